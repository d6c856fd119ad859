//! The built-in functions, one table for each family.

mod arrays;
mod clock;
mod format;
mod machine;
mod maths;
mod points;
mod segments;
mod text;

use std::ops::RangeInclusive;

use tandem_record::Code;

use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::value::Value;

type Body = fn(&mut Context, &[Value]) -> Outcome<Value>;

#[derive(Debug)]
pub(crate) struct Builtin {
    name: &'static str,
    arguments: RangeInclusive<usize>,
    /// `None` for a function that is left out.
    body: Option<Body>,
}

const ANY: usize = usize::MAX;

const fn builtin(name: &'static str, arguments: RangeInclusive<usize>, body: Body) -> Builtin {
    Builtin { name, arguments, body: Some(body) }
}

const fn left_out(name: &'static str) -> Builtin {
    Builtin { name, arguments: 0..=ANY, body: None }
}

static LEFT_OUT: &[Builtin] = &[
    left_out("GETCOMMAND"),
    left_out("GETTEXT"),
    left_out("EOF"),
    left_out("EOL"),
    left_out("PCDMISAPPLICATIONPATH"),
    left_out("PCDMISUSERHIDDENDATAPATH"),
    left_out("PCDMISUSERVISIBLEDATAPATH"),
    left_out("PCDMISSYSTEMHIDDENDATAPATH"),
    left_out("PCDMISSYSTEMVISIBLEDATAPATH"),
    left_out("PCDMISSYSTEMREPORTINGPATH"),
];

fn all() -> impl Iterator<Item = &'static Builtin> {
    [maths::ALL, points::ALL, arrays::ALL, text::ALL, clock::ALL, machine::ALL, segments::ALL, LEFT_OUT]
        .into_iter()
        .flatten()
}

pub(crate) fn find(name: &str) -> Option<&'static Builtin> {
    all().find(|builtin| builtin.name == name)
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    all().map(|builtin| builtin.name)
}

/// "1 argument", "2 arguments".
pub(crate) fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

impl Builtin {
    /// Checks a call with `count` arguments before anything runs.
    pub(crate) fn admits(&self, count: usize) -> Outcome<()> {
        self.body()?;
        let wanted = match (*self.arguments.start(), *self.arguments.end()) {
            _ if self.arguments.contains(&count) => return Ok(()),
            (least, ANY) => format!("at least {}", arguments(least)),
            (least, most) if least == most => arguments(least),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(Mistake::new(Code::Syntax, format!("{} takes {wanted}, not {count}", self.name)))
    }

    pub(crate) fn call(&self, cx: &mut Context, arguments: &[Value]) -> Outcome<Value> {
        self.body()?(cx, arguments).map_err(|mistake| Mistake::new(mistake.code, format!("{}: {mistake}", self.name)))
    }

    fn body(&self) -> Outcome<Body> {
        self.body.ok_or_else(|| {
            let message = format!("{} belongs to PC-DMIS's own editor, files or installation", self.name);
            Mistake::new(Code::Unsupported, message)
        })
    }
}
