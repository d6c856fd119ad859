//! The intrinsic functions of strings. Positions count characters from 1.

use tandem_record::Code;

use super::{Value, parse_real};
use crate::engine::{Context, Fault, Outcome};

/// The widest field, and the most decimals, that a number can be given.
const MAX_FIELD: usize = 1_000;

impl Context {
    /// A string that a program has made, within the limit on its length.
    pub(crate) fn new_text(&self, text: &str) -> Outcome<Value> {
        self.check_text(text.len())?;
        self.thread.spend(text.len() / 64);
        self.check_idle()?;
        Ok(text.into())
    }

    pub(crate) fn check_text(&self, bytes: usize) -> Outcome {
        let limit = self.setup().limits.string_length;
        if bytes <= limit {
            Ok(())
        } else {
            Err(Fault::new(Code::Limit, format!("a string is longer than {limit} bytes")))
        }
    }
}

/// `CHR`
pub(super) fn character(code: i64) -> Outcome<Value> {
    let byte = u8::try_from(code).ok().filter(|&byte| byte > 0);
    let byte = byte.ok_or_else(|| Fault::bad_value(format!("CHR needs a number from 1 to 255, not {code}")))?;
    Ok(char::from(byte).to_string().into())
}

/// `ORD`
pub(super) fn ordinal(value: &Value) -> Outcome<Value> {
    match value {
        Value::Bool(truth) => Ok(Value::Integer(i64::from(*truth))),
        Value::Text(text) => (text.chars().next().map(|first| Value::Integer(u32::from(first).into())))
            .ok_or_else(|| Fault::bad_value("ORD needs a string that is not empty")),
        _ => Err(value.is_not("a string or a logical value")),
    }
}

/// `ELEMNT`
pub(super) fn element(place: i64, separator: &str, list: &str) -> Outcome<Value> {
    if separator.chars().count() != 1 {
        return Err(Fault::bad_value(format!("ELEMNT needs one character to separate by, not '{separator}'")));
    }
    Ok(list.split(separator).nth(offset("ELEMNT", place)?).unwrap_or_default().into())
}

/// `INDX`
pub(super) fn position(text: &str, wanted: &str) -> usize {
    text.find(wanted).map_or(0, |byte| text[..byte].chars().count() + 1)
}

/// `SUBSTR`. Both ends are included, except that 6.115 makes equal ends give nothing.
pub(super) fn part(cx: &Context, text: &str, first: i64, last: Option<i64>) -> Outcome<Value> {
    let start = offset("SUBSTR", first)?;
    let end = last.map_or(Ok(usize::MAX), |last| offset("SUBSTR", last).map(|last| last + 1))?;
    if last == Some(first) {
        let surprise = Fault::new(Code::Assumed, "SUBSTR with equal ends is empty in DMIS, though some systems differ");
        cx.warn_of(surprise.help("CHR(ORD(SUBSTR(text,place))) gives the one character"));
        return Ok("".into());
    }
    Ok(text.chars().take(end).skip(start).collect::<String>().into())
}

fn offset(function: &str, place: i64) -> Outcome<usize> {
    let offset = usize::try_from(place).ok().and_then(|place| place.checked_sub(1));
    offset.ok_or_else(|| Fault::bad_value(format!("{function} counts from 1, and was given {place}")))
}

/// `STR`
pub(crate) fn number(value: &Value, width: Option<usize>, places: Option<usize>) -> Outcome<String> {
    value.real()?;
    if width.max(places) > Some(MAX_FIELD) {
        return Err(Fault::new(Code::Limit, format!("a number's field is wider than {MAX_FIELD} characters")));
    }
    Ok(format!("{:>1$}", value.plain(places), width.unwrap_or(0)))
}

/// `VAL`
pub(super) fn to_number(text: &str) -> Outcome<Value> {
    parse_real(text).map(Value::Real).ok_or_else(|| Fault::bad_value(format!("VAL cannot read '{text}' as a number")))
}
