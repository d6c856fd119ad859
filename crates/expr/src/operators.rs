//! Arithmetic and comparison, with PC-DMIS's implicit coercions.

use std::cmp::Ordering;
use std::sync::Arc;

use nalgebra::Vector3;

use crate::context::{Context, is_numeric};
use crate::error::{Mistake, Outcome};
use crate::value::{Collection, Value};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    pub(crate) fn apply(self, cx: &mut Context, left: &Value, right: &Value) -> Outcome<Value> {
        Ok(Value::from(match self {
            Self::Equal => equal(cx, left, right)?,
            Self::Unequal => !equal(cx, left, right)?,
            Self::Less => order(cx, left, right)?.is_lt(),
            Self::AtMost => order(cx, left, right)?.is_le(),
            Self::Greater => order(cx, left, right)?.is_gt(),
            Self::AtLeast => order(cx, left, right)?.is_ge(),
            _ => return self.arithmetic(cx, left, right),
        }))
    }

    fn arithmetic(self, cx: &mut Context, left: &Value, right: &Value) -> Outcome<Value> {
        match (left, right) {
            _ if self == Self::Add && concatenates(left, right) => {
                Ok([cx.text(left)?, cx.text(right)?].concat().into())
            }
            (Value::Array(left), Value::Array(right)) => {
                if !left.items().keys().eq(right.items().keys()) {
                    return Err(Mistake::value("the two arrays do not have the same indices"));
                }
                map_elements(cx, left, |cx, at, item| self.arithmetic(cx, item, &right.items()[&at]))
            }
            (Value::Array(left), _) => map_elements(cx, left, |cx, _, item| self.arithmetic(cx, item, right)),
            (_, Value::Array(right)) => map_elements(cx, right, |cx, _, item| self.arithmetic(cx, left, item)),
            (Value::Point(_), _) | (_, Value::Point(_)) => self.on_points(cx, left, right),
            (Value::Integer(left), Value::Integer(right)) if self != Self::Power => self.on_integers(*left, *right),
            _ if self == Self::Remainder => self.on_integers(cx.integer(left)?, cx.integer(right)?),
            _ => self.on_reals(cx.real(left)?, cx.real(right)?).map(Value::Real),
        }
    }

    fn on_integers(self, left: i32, right: i32) -> Outcome<Value> {
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            _ if right == 0 => return Err(Mistake::value("division by zero")),
            Self::Divide => left.checked_div(right),
            _ => left.checked_rem(right),
        };
        result.map(Value::Integer).ok_or_else(|| Mistake::value("the result does not fit a 32-bit integer"))
    }

    fn on_reals(self, left: f64, right: f64) -> Outcome<f64> {
        match self {
            Self::Add => Ok(left + right),
            Self::Subtract => Ok(left - right),
            Self::Multiply => Ok(left * right),
            Self::Divide if right == 0.0 => Err(Mistake::value("division by zero")),
            Self::Divide => Ok(left / right),
            _ => Ok(left.powf(right)),
        }
    }

    fn on_points(self, cx: &mut Context, left: &Value, right: &Value) -> Outcome<Value> {
        let result = match (self, left, right) {
            (Self::Add, Value::Point(a), Value::Point(b)) => Vector3::from(*a) + Vector3::from(*b),
            (Self::Subtract, Value::Point(a), Value::Point(b)) => Vector3::from(*a) - Vector3::from(*b),
            (_, Value::Point(_), Value::Point(_)) => {
                return Err(Mistake::value("two points can be added or subtracted; DOT and CROSS multiply them"));
            }
            (Self::Multiply, Value::Point(point), factor) | (Self::Multiply, factor, Value::Point(point)) => {
                Vector3::from(*point) * cx.real(factor)?
            }
            (Self::Divide, Value::Point(point), divisor) => match cx.real(divisor)? {
                0.0 => return Err(Mistake::value("division by zero")),
                divisor => Vector3::from(*point) / divisor,
            },
            _ => return Err(Mistake::value("a point can only be scaled by a number; DOUBLE gives its length")),
        };
        Ok(Value::Point(result.into()))
    }
}

/// `"2"+2` adds; `"CIR"+1` and `"2"+"2"` join.
fn concatenates(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Text(text), other) | (other, Value::Text(text)) => other.as_number().is_none() || !is_numeric(text),
        _ => false,
    }
}

/// An array with the same indices and `change` of each element.
pub(crate) fn map_elements(
    cx: &mut Context,
    array: &Collection<i32>,
    mut change: impl FnMut(&mut Context, i32, &Value) -> Outcome<Value>,
) -> Outcome<Value> {
    cx.spend_on_elements(array.items().len() + 1)?;
    let changed = array.items().iter().map(|(&at, item)| Ok((at, change(cx, at, item)?.bounded()?)));
    Ok(Value::Array(Arc::new(changed.collect::<Outcome<_>>()?)))
}

pub(crate) fn negate(cx: &mut Context, value: &Value) -> Outcome<Value> {
    Operator::Multiply.apply(cx, value, &Value::Integer(-1))
}

/// Two points are equal when their components are; a point and a number, when its length is the number.
fn equal(cx: &mut Context, left: &Value, right: &Value) -> Outcome<bool> {
    if std::mem::discriminant(left) == std::mem::discriminant(right) {
        cx.spend_on(left)?;
        return Ok(same(left, right));
    }
    Ok(order(cx, left, right)?.is_eq())
}

/// Equality of elements: an integer may equal a real, and nothing else is coerced.
pub(crate) fn same(left: &Value, right: &Value) -> bool {
    fn all_same<K: Ord>(left: &Collection<K>, right: &Collection<K>) -> bool {
        let (left, right) = (left.items(), right.items());
        left.len() == right.len() && left.iter().zip(right).all(|((a, x), (b, y))| a == b && same(x, y))
    }
    match (left, right) {
        (Value::Array(left), Value::Array(right)) => all_same(left, right),
        (Value::Structure(left), Value::Structure(right)) => all_same(left, right),
        _ => left == right || left.as_number().is_some_and(|number| right.as_number() == Some(number)),
    }
}

/// Two strings go by the alphabet; everything else as numbers, so points by their distance from the origin.
fn order(cx: &mut Context, left: &Value, right: &Value) -> Outcome<Ordering> {
    if let (Value::Text(a), Value::Text(b)) = (left, right) {
        cx.spend_on(left)?;
        return Ok(a.cmp(b));
    }
    Ok(cx.real(left)?.partial_cmp(&cx.real(right)?).unwrap_or(Ordering::Equal))
}
