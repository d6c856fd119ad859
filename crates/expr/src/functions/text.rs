//! Functions of strings. They count characters, not bytes.

use super::{Builtin, builtin, format};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("STR", 1..=1, |cx, a| cx.text(&a[0]).map(Value::Text)),
    builtin("FORMAT", 2..=2, format::format),
    builtin("LOWERCASE", 1..=1, |cx, a| Ok(cx.text(&a[0])?.to_lowercase().into())),
    builtin("UPPERCASE", 1..=1, |cx, a| Ok(cx.text(&a[0])?.to_uppercase().into())),
    builtin("CHR", 1..=1, |cx, a| {
        let code = cx.integer(&a[0])?;
        let character = u32::try_from(code).ok().and_then(char::from_u32);
        Ok(character.ok_or_else(|| Mistake::value(format!("no character has the code {code}")))?.to_string().into())
    }),
    builtin("ORD", 1..=1, |cx, a| {
        let first = cx.text(&a[0])?.chars().next().ok_or_else(|| Mistake::value("the string is empty"))?;
        Ok((first as usize).into())
    }),
    builtin("INDEX", 2..=2, |cx, a| {
        let text = cx.text(&a[0])?;
        Ok(text.find(&*cx.text(&a[1])?).map_or(0, |at| text[..at].chars().count() + 1).into())
    }),
    builtin("LEFT", 2..=2, |cx, a| Ok(part(&cx.text(&a[0])?, 0, count(cx, &a[1])?))),
    builtin("RIGHT", 2..=2, |cx, a| {
        let (text, count) = (cx.text(&a[0])?, count(cx, &a[1])?);
        Ok(part(&text, text.chars().count().saturating_sub(count), count))
    }),
    // Unlike INDEX, MID counts from 0.
    builtin("MID", 2..=3, |cx, a| {
        let length = a.get(2).map_or(Ok(usize::MAX), |length| count(cx, length))?;
        Ok(part(&cx.text(&a[0])?, count(cx, &a[1])?, length))
    }),
    builtin("ELEMENT", 3..=3, element),
];

fn count(cx: &mut Context, value: &Value) -> Outcome<usize> {
    let count = cx.integer(value)?;
    usize::try_from(count).or_else(|_| cx.forgive(Mistake::value(format!("a count cannot be {count}")), 0))
}

fn part(text: &str, skip: usize, take: usize) -> Value {
    text.chars().skip(skip).take(take).collect::<String>().into()
}

/// The n-th field, from 1, without the blanks around it.
fn element(cx: &mut Context, a: &[Value]) -> Outcome<Value> {
    let (place, delimiter, text) = (count(cx, &a[0])?, cx.text(&a[1])?, cx.text(&a[2])?);
    if delimiter.is_empty() {
        return Err(Mistake::value("the delimiter is empty"));
    }
    cx.spend(place.min(text.len()))?;
    let field = place.checked_sub(1).and_then(|at| text.split(&*delimiter).nth(at));
    field.map(|field| field.trim().into()).ok_or_else(|| Mistake::value(format!("the string has no field {place}")))
}
