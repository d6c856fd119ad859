//! Reading and replacing the parts of a value: `.FIELD`, `[index]` and `[first..last]`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use tandem_record::Code;

use crate::code::PathStep;
use crate::context::Context;
use crate::error::{Mistake, Outcome, suggestion};
use crate::operators::map_elements;
use crate::references;
use crate::value::{Collection, Value};

/// `base.name`. On an array it gives the array of each element's member.
pub(crate) fn member(cx: &mut Context, base: &Value, name: &str, is_axis: bool) -> Outcome<Value> {
    match base {
        // A DMIS `PROMPT` leaves its answer in a variable, where PC-DMIS has a comment's input.
        Value::Text(_) | Value::Integer(_) | Value::Real(_) if name == "INPUT" => Ok(base.clone()),
        Value::Point(_) if name == "XYZ" || name == "IJK" => Ok(base.clone()),
        Value::Point(point) => Ok(point[component(name)?].into()),
        Value::Structure(fields) => {
            match fields.items().get(name).or(fields.items().get(&references::short_name(name))) {
                Some(value) => Ok(value.clone()),
                None => {
                    cx.spend_on_elements(fields.items().len() * 10)?;
                    Err(Mistake::undefined(format!(
                        "there is no field {name}{}",
                        suggestion(name, fields.items().keys())
                    )))
                }
            }
        }
        Value::Array(array) => map_elements(cx, array, |cx, _, item| member(cx, item, name, is_axis)),
        Value::Pointer(pointer) => pointer.member(cx, name, is_axis),
        Value::Text(label) => {
            let pointer = references::pointer(cx, label)?;
            member(cx, &pointer, name, is_axis)
        }
        other => Err(Mistake::new(Code::Type, format!("{} has no .{name}", other.type_name()))),
    }
}

fn component(name: &str) -> Outcome<usize> {
    match name {
        "X" | "I" => Ok(0),
        "Y" | "J" => Ok(1),
        "Z" | "K" => Ok(2),
        _ => Err(Mistake::undefined(format!("a point has .X, .Y and .Z (or .I, .J and .K), but no .{name}"))),
    }
}

/// `base[a,b]`: nested arrays, outer index first, or an instance laid out by `bounds`.
pub(crate) fn index(
    cx: &mut Context,
    mut base: Value,
    mut indices: &[Value],
    bounds: &[RangeInclusive<i32>],
) -> Outcome<Value> {
    while let [first, rest @ ..] = indices {
        base = match &base {
            Value::Array(array) => element(array, cx.integer(first)?)?,
            Value::Pointer(pointer) => {
                let place = flatten(cx, indices, bounds)?;
                return pointer.index(place);
            }
            Value::Text(label) => {
                base = references::pointer(cx, label)?;
                continue;
            }
            other => return Err(Mistake::wrong_type("an array or a feature", other)),
        };
        indices = rest;
    }
    Ok(base)
}

fn element(array: &Collection<i32>, at: i32) -> Outcome<Value> {
    array.items().get(&at).cloned().ok_or_else(|| Mistake::undefined(format!("element {at} of the array is not set")))
}

/// The place of an instance among all of them. The first index varies fastest.
fn flatten(cx: &mut Context, indices: &[Value], bounds: &[RangeInclusive<i32>]) -> Outcome<i32> {
    let [inner @ .., last] = indices else { return Ok(1) };
    if !inner.is_empty() && inner.len() != bounds.len() {
        return Err(Mistake::value("several indices need their bounds first, as in ARRAY INDICES/1..5,.."));
    }
    let mut place = i64::from(cx.integer(last)?) - 1;
    for (index, range) in inner.iter().zip(bounds).rev() {
        let index = cx.integer(index)?;
        if !range.contains(&index) {
            return Err(Mistake::undefined(format!("index {index} is outside {}..{}", range.start(), range.end())));
        }
        let (low, high) = (i64::from(*range.start()), i64::from(*range.end()));
        place = place.saturating_mul(high - low + 1).saturating_add(i64::from(index) - low);
    }
    Ok(place.saturating_add(1).clamp(i32::MIN.into(), i32::MAX.into()) as i32)
}

/// `base[first..last]`.
pub(crate) fn slice(cx: &mut Context, base: &Value, range: RangeInclusive<i32>) -> Outcome<Value> {
    if range.is_empty() {
        return Err(Mistake::value(format!("the range {}..{} is empty", range.start(), range.end())));
    }
    match base {
        Value::Array(array) => {
            let elements = range.map(|at| cx.spend_on_elements(1).and_then(|()| element(array, at)));
            Ok(Value::array(elements.collect::<Outcome<Vec<_>>>()?))
        }
        Value::Pointer(pointer) => pointer.slice(range),
        Value::Text(label) => {
            let pointer = references::pointer(cx, label)?;
            slice(cx, &pointer, range)
        }
        other => Err(Mistake::wrong_type("an array or a feature", other)),
    }
}

/// Follows a path that arrives as a string, such as `SIDE[4].X`.
pub(crate) fn follow(cx: &mut Context, mut base: Value, path: &str) -> Outcome<Value> {
    cx.spend(path.len())?;
    for part in path.to_uppercase().split('.') {
        let mut pieces = part.split(['[', ',', ']']).map(str::trim);
        base = member(cx, &base, pieces.next().unwrap_or_default(), false)?;
        let indices: Vec<Value> = pieces.filter(|piece| !piece.is_empty()).map(Value::from).collect();
        base = index(cx, base, &indices, &[])?;
    }
    Ok(base)
}

/// `old` with the part at `path` replaced by `value`. What is not an array or structure yet becomes one.
pub(crate) fn replace(
    cx: &mut Context,
    old: Option<&Value>,
    path: &[PathStep],
    indices: &[Value],
    value: Value,
) -> Outcome<Value> {
    let [step, rest @ ..] = path else { return Ok(value) };
    let new = match (step, old) {
        (_, Some(Value::Pointer(pointer))) => return Err(read_only(&pointer.to_string())),
        (PathStep::Field(_), Some(Value::Text(label))) if references::exists(cx, label)? => {
            return Err(read_only(label));
        }
        (PathStep::Field(name), Some(Value::Point(point))) if rest.is_empty() => {
            let mut point = *point;
            point[component(name)?] = cx.real(&value)?;
            Value::Point(point)
        }
        (PathStep::Field(name), _) => {
            let fields = if let Some(Value::Structure(fields)) = old { Some(&**fields) } else { None };
            Value::Structure(with_item(cx, fields, name.clone(), |cx, old| replace(cx, old, rest, indices, value))?)
        }
        (PathStep::Index, _) => {
            let array = if let Some(Value::Array(array)) = old { Some(&**array) } else { None };
            let at = cx.integer(&indices[0])?;
            Value::Array(with_item(cx, array, at, |cx, old| replace(cx, old, rest, &indices[1..], value))?)
        }
    };
    new.bounded()
}

fn with_item<K: Ord + Clone>(
    cx: &mut Context,
    old: Option<&Collection<K>>,
    key: K,
    item: impl FnOnce(&mut Context, Option<&Value>) -> Outcome<Value>,
) -> Outcome<Arc<Collection<K>>> {
    let mut collection = old.cloned().unwrap_or_else(|| Collection::from_iter([]));
    cx.spend(collection.items().len())?;
    let item = item(cx, collection.items().get(&key))?;
    collection.insert(key, item);
    Ok(Arc::new(collection))
}

fn read_only(what: &str) -> Mistake {
    Mistake::new(Code::Denied, format!("measurements are read-only; to change a copy of {what}, assign its .ALL first"))
}
