//! What a lane that is being stepped can tell of the statement ahead of it, for tools that rewrite programs.

use nalgebra::Isometry3;
use tandem_dmis::Expr;
use tandem_dmis::statement::Parameter;

use crate::engine::{Context, Outcome};
use crate::language::Value;
use crate::output::Field;

/// A lane at a [`Step::Statement`](crate::Step::Statement).
#[derive(Clone, Debug)]
pub struct Inspection {
    /// The statement's place in [`Program::statements`](tandem_dmis::Program::statements).
    pub statement: usize,
    /// How many calls the lane is inside; a carriage's lane counts from its section.
    pub depth: usize,
    /// The statement with exact values for its expressions and labels; `None` if one of them has no value, or if
    /// it was not asked for.
    pub text: Option<String>,
    /// Millimetres in the program's present unit of length.
    pub unit: f64,
    /// From the active coordinate system (its `DA()`) to the machine, with the tables where they stand.
    pub frame: Isometry3<f64>,
}

impl Inspection {
    pub(crate) fn of(cx: &Context, with_text: bool) -> Self {
        let (random, idle) = (cx.thread.random.get(), cx.thread.idle.get());
        let print = || cx.job.kind(cx.thread.at).print_with(|parameter| exact(cx, parameter)).ok();
        let text = with_text.then(print).flatten();
        cx.thread.random.set(random);
        cx.thread.idle.set(idle);
        let frame = cx.tables().mount().actual * cx.frames().actual;
        Self {
            statement: cx.thread.at,
            depth: cx.thread.calls.len() - 1,
            text,
            unit: cx.modal.units.millimetres(),
            frame,
        }
    }
}

fn exact(cx: &Context, parameter: Parameter<'_>) -> Outcome<Option<String>> {
    let field = match parameter {
        Parameter::Value(_, Expr::Integer(_) | Expr::Real(..) | Expr::Dms(_)) => return Ok(None),
        Parameter::Value(_, expr) => match cx.value(expr)? {
            Value::Real(real) => return Ok(Some(real.to_string())),
            value => Field::from(value),
        },
        Parameter::Label(..) => cx.field(parameter)?,
        _ => return Ok(None),
    };
    Ok(Some(field.to_text(cx.modal.units, cx.modal.decimals)))
}
