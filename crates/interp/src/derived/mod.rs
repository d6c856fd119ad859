//! `LET` and `CHECK`: the PC-DMIS dialect inside a program.
//!
//! Expressions read what the lane itself may read, in its active coordinate system and its unit of length.

mod facts;
mod history;
mod source;

use std::rc::Rc;

use nalgebra::Vector3;
use tandem_expr::{self as expr, Check, Directive, Expression, Quantity};
use tandem_record::{Characteristic, Event, Name, Status};

pub(crate) use self::facts::{length, position};
pub(crate) use self::history::History;
use self::source::LaneSource;
use crate::command::Command;
use crate::engine::{Context, Definition, Fault, Outcome, Sharing};
use crate::extension::Extension;
use crate::language::Value;
use crate::language::variables::Type;
use crate::output::Line;

/// A value this near a limit is on it; rounding in a few operations is smaller, and any measurement's error larger.
const ON_THE_LIMIT: f64 = 1e-9;

/// Marks a derived characteristic that has no unit.
const UNITLESS: &str = "NUMBER";

pub(crate) async fn execute(cx: &mut Context, directive: Directive) -> Outcome {
    match directive {
        Directive::Let { name, indices, value } => {
            let source = LaneSource::new(cx);
            let indices = indices.iter().map(|index| Ok(source.number(index)? as i64)).collect::<Outcome<_>>()?;
            assign(cx, &name, indices, &source.evaluate(&value)?)
        }
        Directive::Check(check) => record(cx, &check),
        Directive::Watch(command) => cx.issue(Command::Extension(Extension::Watch(command))).await.map(drop),
    }
}

/// An array goes into the elements with the same indices.
fn assign(cx: &Context, name: &str, indices: Vec<i64>, value: &expr::Value) -> Outcome {
    let value = match (value, cx.type_named(name)?) {
        (expr::Value::Array(array), _) => {
            let deeper = |at: &i32| [&indices[..], &[i64::from(*at)]].concat();
            return array.items().iter().try_for_each(|(at, element)| assign(cx, name, deeper(at), element));
        }
        (expr::Value::Integer(_) | expr::Value::Real(_), Type::Bool) => Value::Bool(value.as_number() != Some(0.0)),
        (expr::Value::Text(_), _) | (_, Type::Text(_)) => value.to_string().into(),
        (expr::Value::Integer(integer), _) => Value::Integer((*integer).into()),
        (expr::Value::Real(real), _) => Value::Real(*real),
        (expr::Value::Point(point), _) => Value::Vector(Vector3::from(*point)),
        (other, _) => return Err(Fault::wrong_type(format!("{name} cannot take {}", other.type_name()))),
    };
    cx.assign_element(name, &indices, value)
}

/// `TA()` of a `CHECK`, which the output file has as a user's tolerance (6.211).
struct Checked(Line);

impl Definition for Checked {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.0.clone())
    }
}

fn record(cx: &Context, check: &Check) -> Outcome {
    let source = LaneSource::new(cx);
    let unit = if check.quantity == Quantity::Length { cx.modal.units.millimetres() } else { 1.0 };
    let number = |expression: &Expression| Value::finite(source.number(expression)? * unit)?.real();
    let measured = number(&check.value)?;
    let features = source.features_read();
    let (lower, upper) = (check.lower.as_ref().map(number).transpose()?, check.upper.as_ref().map(number).transpose()?);
    if lower.zip(upper).is_some_and(|(lower, upper)| lower > upper) {
        return Err(Fault::bad_value("the lower limit lies above the upper one")
            .help("the limits are absolute, not plus and minus"));
    }
    let is_in = lower.is_none_or(|lower| measured >= lower - ON_THE_LIMIT)
        && upper.is_none_or(|upper| measured <= upper + ON_THE_LIMIT);
    let nominal = lower.zip(upper).map_or(0.0, |(lower, upper)| lower.midpoint(upper));
    let label: Name = check.label.as_str().into();
    let what = match check.quantity {
        Quantity::Length => "CHECK",
        Quantity::Angle => "CHECK ANGLE",
        Quantity::Number => "CHECK NUMBER",
    };
    let line =
        Line::labelled("TA", &label, "TOL").word("USETOL").word(if is_in { "INTOL" } else { "OUTOL" }).text(what);
    let line = [Some(measured), lower, upper].into_iter().fold(line, |line, value| match value {
        Some(value) if check.quantity == Quantity::Length => line.length(value),
        Some(value) => line.real(value),
        None => line.text("NONE"),
    });
    cx.define_key(("TA", label.clone()), Sharing::LastActual, Rc::new(Checked(line.clone())))?;
    cx.write(&line);
    cx.emit(Event::Characteristic(Box::new(Characteristic {
        label,
        kind: "CHECK".into(),
        qualifiers: (check.quantity == Quantity::Number).then(|| UNITLESS.into()).into_iter().collect(),
        features,
        line: cx.origin().line,
        file: cx.job.included_file(&cx.origin()),
        nominal: Some(nominal),
        measured: Some(measured),
        deviation: Some(measured - nominal),
        lower,
        upper,
        status: if is_in { Status::In } else { Status::Out },
        angular: check.quantity == Quantity::Angle,
        bonus: None,
        uncertainty: None,
        datums: vec![],
    })));
    Ok(())
}

impl From<expr::Error> for Fault {
    fn from(error: expr::Error) -> Self {
        Self::new(error.code, &error.message).help(error.caret())
    }
}
