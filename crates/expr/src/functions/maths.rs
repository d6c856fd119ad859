//! Functions of one number. Trigonometry is in radians. Given an array, they work on each element.

use super::{Builtin, builtin};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::operators::map_elements;
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("ABS", 1..=1, |cx, a| match a[0] {
        Value::Integer(integer) if integer > i32::MIN => Ok(Value::Integer(integer.abs())),
        _ => apply(cx, &a[0], f64::abs),
    }),
    builtin("EXP", 1..=1, |cx, a| apply(cx, &a[0], f64::exp)),
    builtin("LOG", 1..=1, |cx, a| apply(cx, &a[0], f64::log10)),
    builtin("LN", 1..=1, |cx, a| apply(cx, &a[0], f64::ln)),
    builtin("ROUND", 1..=1, |cx, a| apply(cx, &a[0], f64::round)),
    builtin("SQRT", 1..=1, |cx, a| apply(cx, &a[0], f64::sqrt)),
    builtin("ACOS", 1..=1, |cx, a| apply(cx, &a[0], f64::acos)),
    builtin("ASIN", 1..=1, |cx, a| apply(cx, &a[0], f64::asin)),
    builtin("ATAN", 1..=1, |cx, a| apply(cx, &a[0], f64::atan)),
    builtin("COS", 1..=1, |cx, a| apply(cx, &a[0], f64::cos)),
    builtin("SIN", 1..=1, |cx, a| apply(cx, &a[0], f64::sin)),
    builtin("TAN", 1..=1, |cx, a| apply(cx, &a[0], f64::tan)),
    builtin("DEG2RAD", 1..=1, |cx, a| apply(cx, &a[0], f64::to_radians)),
    builtin("RAD2DEG", 1..=1, |cx, a| apply(cx, &a[0], f64::to_degrees)),
    builtin("DOUBLE", 1..=1, |cx, a| apply(cx, &a[0], |x| x)),
    builtin("INT", 1..=1, |cx, a| cx.integer(&a[0]).map(Value::Integer)),
];

fn apply(cx: &mut Context, value: &Value, function: fn(f64) -> f64) -> Outcome<Value> {
    if let Value::Array(array) = value {
        return map_elements(cx, array, |cx, _, element| apply(cx, element, function));
    }
    let argument = cx.real(value)?;
    match function(argument) {
        result if result.is_finite() => Ok(Value::Real(result)),
        _ => Err(Mistake::value(format!("{} is outside its domain", Value::Real(argument)))),
    }
}
