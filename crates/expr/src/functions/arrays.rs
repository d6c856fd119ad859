//! Functions of arrays. Several arguments count as one array of them.

use std::cmp::Ordering;

use super::{ANY, Builtin, builtin};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::operators::{Operator, same};
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("ARRAY", 0..=ANY, |cx, a| cx.spend_on_elements(a.len() + 4).map(|()| Value::array(a.iter().cloned()))),
    builtin("LEN", 1..=1, length),
    builtin("EQUAL", 2..=2, equal),
    builtin("SUM", 1..=ANY, |cx, a| Ok(sum(cx, a)?.0)),
    builtin("AVERAGE", 1..=ANY, |cx, a| match sum(cx, a)? {
        (_, 0) => Err(empty()),
        (sum, count) => Operator::Divide.apply(cx, &sum, &Value::Real(count as f64)),
    }),
    builtin("MIN", 1..=ANY, |cx, a| Ok(extreme(cx, a, UP)?.1)),
    builtin("MAX", 1..=ANY, |cx, a| Ok(extreme(cx, a, DOWN)?.1)),
    builtin("MININDEX", 1..=ANY, |cx, a| Ok(Value::Integer(extreme(cx, a, UP)?.0))),
    builtin("MAXINDEX", 1..=ANY, |cx, a| Ok(Value::Integer(extreme(cx, a, DOWN)?.0))),
    builtin("SORTUP", 1..=ANY, |cx, a| Ok(Value::array(sorted(cx, a, UP)?.map(|(_, value)| value)))),
    builtin("SORTDOWN", 1..=ANY, |cx, a| Ok(Value::array(sorted(cx, a, DOWN)?.map(|(_, value)| value)))),
    builtin("MININDICES", 1..=ANY, |cx, a| Ok(Value::array(sorted(cx, a, UP)?.map(|(at, _)| Value::Integer(at))))),
    builtin("MAXINDICES", 1..=ANY, |cx, a| Ok(Value::array(sorted(cx, a, DOWN)?.map(|(at, _)| Value::Integer(at))))),
];

type Direction = fn(Ordering) -> Ordering;
const UP: Direction = |order| order;
const DOWN: Direction = Ordering::reverse;

fn empty() -> Mistake {
    Mistake::value("the array is empty")
}

/// The elements with their indices.
fn elements(cx: &mut Context, arguments: &[Value]) -> Outcome<Vec<(i32, Value)>> {
    let elements: Vec<_> = match arguments {
        [Value::Array(array)] => array.items().iter().map(|(at, value)| (*at, value.clone())).collect(),
        _ => (1..).zip(arguments.iter().cloned()).collect(),
    };
    cx.spend_on_elements(elements.len())?;
    Ok(elements)
}

fn length(cx: &mut Context, a: &[Value]) -> Outcome<Value> {
    Ok(Value::from(match &a[0] {
        Value::Array(array) => array.items().len(),
        Value::Pointer(pointer) => pointer.len(cx)?,
        other @ (Value::Structure(_) | Value::Function(_)) => {
            return Err(Mistake::wrong_type("a string, an array or a pointer", other));
        }
        other => cx.text(other)?.chars().count(),
    }))
}

/// Two strings are equal whatever their case.
fn equal(cx: &mut Context, a: &[Value]) -> Outcome<Value> {
    a.iter().try_for_each(|value| cx.spend_on(value))?;
    Ok(Value::from(match a {
        [Value::Text(left), Value::Text(right)] => left.to_lowercase() == right.to_lowercase(),
        _ => same(&a[0], &a[1]),
    }))
}

/// The sum of numbers or of points, and how many there were.
fn sum(cx: &mut Context, arguments: &[Value]) -> Outcome<(Value, usize)> {
    let elements = elements(cx, arguments)?;
    let of_points = matches!(elements.first(), Some((_, Value::Point(_))));
    let mut sum = if of_points { Value::Point([0.0; 3]) } else { Value::Real(0.0) };
    for (_, element) in &elements {
        let term = if matches!(element, Value::Point(_)) { element.clone() } else { cx.real(element)?.into() };
        sum = Operator::Add.apply(cx, &sum, &term)?;
    }
    Ok((sum, elements.len()))
}

fn extreme(cx: &mut Context, arguments: &[Value], direction: Direction) -> Outcome<(i32, Value)> {
    sorted(cx, arguments, direction)?.next().ok_or_else(empty)
}

/// By the alphabet if all are strings, else as numbers. Equal elements keep their order.
fn sorted(
    cx: &mut Context,
    arguments: &[Value],
    direction: Direction,
) -> Outcome<impl Iterator<Item = (i32, Value)> + use<>> {
    let elements = elements(cx, arguments)?;
    let all_text = elements.iter().all(|(_, value)| matches!(value, Value::Text(_)));
    let mut keyed = Vec::with_capacity(elements.len());
    for (at, value) in elements {
        let key = if all_text { (0.0, Some(cx.text(&value)?)) } else { (cx.real(&value)? + 0.0, None) };
        keyed.push((key, at, value));
    }
    cx.spend_on_elements(keyed.len())?;
    keyed.sort_by(|(a, ..), (b, ..)| direction(a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1))));
    Ok(keyed.into_iter().map(|(_, at, value)| (at, value)))
}
