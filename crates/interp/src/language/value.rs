//! The values of the high-level language (clause 5.2.4.4).

use std::rc::Rc;

use nalgebra::Vector3;

use crate::engine::{Fault, Outcome};
use crate::output::push_fixed;

/// A value. Real numbers are always finite.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(Rc<str>),
    Vector(Vector3<f64>),
}

impl Value {
    /// The result of a calculation, which must have stayed within the range of numbers.
    pub(crate) fn finite(real: f64) -> Outcome<Self> {
        if real.is_finite() { Ok(Self::Real(real)) } else { Err(overflow()) }
    }

    pub(crate) fn finite_vector(vector: Vector3<f64>) -> Outcome<Self> {
        if vector.iter().all(|part| part.is_finite()) { Ok(Self::Vector(vector)) } else { Err(overflow()) }
    }

    /// The whole part of a real number.
    pub(crate) fn truncated(real: f64) -> Outcome<Self> {
        if real.abs() < i64::MAX as f64 { Ok(Self::Integer(real as i64)) } else { Err(overflow()) }
    }

    pub(crate) fn real(&self) -> Outcome<f64> {
        match self {
            Self::Real(real) => Ok(*real),
            Self::Integer(integer) => Ok(*integer as f64),
            _ => Err(self.is_not("a number")),
        }
    }

    pub(crate) fn integer(&self) -> Outcome<i64> {
        match self {
            Self::Integer(integer) => Ok(*integer),
            // MOD(), MN(), MX() and SIGN() give whole numbers as reals.
            Self::Real(real) if real.fract() == 0.0 => Self::truncated(*real)?.integer(),
            Self::Real(_) => Err(self.is_not("an integer").help("INT() and NINT() make an integer of a real number")),
            _ => Err(self.is_not("an integer")),
        }
    }

    /// An integer that is not negative; `what` it is goes into the message.
    pub(crate) fn count(&self, what: &str) -> Outcome<usize> {
        let count = self.integer()?;
        usize::try_from(count).map_err(|_| Fault::bad_value(format!("{what} is {count}, but cannot be negative")))
    }

    pub(crate) fn bool(&self) -> Outcome<bool> {
        if let Self::Bool(truth) = self { Ok(*truth) } else { Err(self.is_not("a logical value")) }
    }

    pub(crate) fn text(&self) -> Outcome<&Rc<str>> {
        if let Self::Text(text) = self { Ok(text) } else { Err(self.is_not("a string")) }
    }

    pub(crate) fn vector(&self) -> Outcome<Vector3<f64>> {
        if let Self::Vector(vector) = self { Ok(*vector) } else { Err(self.is_not("a vector")) }
    }

    /// The type, for messages.
    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Bool(_) => "a logical value",
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real number",
            Self::Text(_) => "a string",
            Self::Vector(_) => "a vector",
        }
    }

    pub(crate) fn is_not(&self, wanted: &str) -> Fault {
        Fault::wrong_type(format!("expected {wanted}, found {}", self.noun()))
    }

    /// The value as `STR()` and `WRITE` give it. Without `places`, a real number has as many as it needs, up to ten.
    pub(crate) fn plain(&self, places: Option<usize>) -> String {
        let mut out = String::new();
        match (self, places) {
            (Self::Bool(truth), _) => out.push_str(if *truth { ".TRUE." } else { ".FALSE." }),
            (Self::Text(text), _) => out.push_str(text),
            (Self::Integer(integer), None) => out = integer.to_string(),
            (Self::Integer(integer), Some(places)) => push_fixed(&mut out, *integer as f64, places),
            (Self::Real(real), Some(places)) => push_fixed(&mut out, *real, places),
            (Self::Real(real), None) => {
                push_fixed(&mut out, *real, 10);
                out.truncate(out.trim_end_matches('0').len().max(out.len() - 9));
            }
            (Self::Vector(vector), _) => {
                out = vector.iter().map(|&part| Self::Real(part).plain(places)).collect::<Vec<_>>().join(",");
            }
        }
        out
    }
}

pub(super) fn overflow() -> Fault {
    Fault::bad_value("the result is too large for a number")
}

/// Reads a decimal number, with an exponent if it has one.
pub(crate) fn parse_real(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|real: &f64| real.is_finite())
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Integer(count as i64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}
