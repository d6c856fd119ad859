//! The fields of `READ` and `WRITE` (6.149, 6.224).

use crate::engine::{Fault, Outcome};
use crate::language::variables::Type;
use crate::language::{Value, parse_real};

const BLANKS: [char; 2] = [' ', '\t'];

/// A text that is read field by field. A `READ` goes on where the last one stopped, across line ends.
#[derive(Default)]
pub(super) struct Reader {
    text: String,
    at: usize,
}

impl Reader {
    pub(super) fn new(text: &str) -> Self {
        Self { text: text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"), at: 0 }
    }

    pub(super) fn at_end_of_file(&self) -> bool {
        self.text[self.at..].chars().all(char::is_whitespace)
    }

    pub(super) fn at_end_of_line(&self) -> bool {
        self.text[self.at..].trim_start_matches(BLANKS).chars().next().is_none_or(|next| next == '\n')
    }

    /// The line of the field that was read last, from 1.
    pub(super) fn line(&self) -> usize {
        self.text[..self.at].matches('\n').count() + 1
    }

    /// The next field for a variable of this type. A string that is `alone` in its `READ` takes the rest of the line.
    pub(super) fn field(&mut self, holds: Type, width: Option<usize>, alone: bool) -> Option<&str> {
        if self.at_end_of_file() {
            return None;
        }
        while self.at_end_of_line() {
            self.at += self.text[self.at..].find('\n')? + 1;
        }
        let rest = &self.text[self.at..];
        let line = rest.split('\n').next().unwrap_or(rest);
        let (field, used) = match (width, holds) {
            (Some(width), _) => {
                let end = line.char_indices().nth(width).map_or(line.len(), |(end, _)| end);
                (line[..end].trim_end_matches(BLANKS), end)
            }
            (None, Type::Text(_)) if alone => (line.trim_end_matches(BLANKS), line.len()),
            (None, _) => delimited(line, matches!(holds, Type::Text(_))),
        };
        self.at += used;
        Some(field)
    }
}

/// The first field of `line`, and how many bytes it takes with its delimiter.
fn delimited(line: &str, is_text: bool) -> (&str, usize) {
    let start = line.trim_start_matches(BLANKS);
    let quoted = ['\'', '"'].into_iter().find_map(|quote| start.strip_prefix(quote)?.split_once(quote));
    let (field, rest) = quoted.unwrap_or_else(|| {
        // Between commas a string may have blanks.
        let delimiters: &[char] = if is_text && start.contains(',') { &[','] } else { &[',', ' ', '\t'] };
        start.split_at(start.find(delimiters).unwrap_or(start.len()))
    });
    let rest = rest.trim_start_matches(BLANKS);
    (field.trim_end_matches(BLANKS), line.len() - rest.strip_prefix(',').unwrap_or(rest).len())
}

/// A field or an answer as the value of a variable of this type, or what it should have been.
pub(crate) fn parse(text: &str, holds: Type) -> Result<Value, &'static str> {
    match holds {
        Type::Text(_) | Type::Any => Ok(text.into()),
        Type::Real => parse_real(text).map(Value::Real).ok_or("a number"),
        Type::Integer | Type::Long => {
            let whole =
                || parse_real(text).filter(|real| real.fract() == 0.0).and_then(|real| Value::truncated(real).ok());
            text.trim().parse().ok().map(Value::Integer).or_else(whole).ok_or("a whole number")
        }
        Type::Bool => match text.trim().trim_matches('.').to_uppercase().as_str() {
            "TRUE" | "T" | "YES" | "Y" | "1" => Ok(true.into()),
            "FALSE" | "F" | "NO" | "N" | "0" => Ok(false.into()),
            _ => Err("TRUE or FALSE"),
        },
        Type::Vector => Err("a vector, which has no written form"),
    }
}

/// One field of a `WRITE`.
pub(super) fn format(value: &Value, width: Option<usize>, places: Option<usize>) -> Outcome<String> {
    let is_number = matches!(value, Value::Integer(_) | Value::Real(_));
    if places.is_some() && !is_number {
        return Err(Fault::wrong_type(format!("{} has no decimal places", value.noun())));
    }
    let text = value.plain(places);
    let Some(width) = width else { return Ok(text) };
    if !is_number {
        return Ok(format!("{text:<width$.width$}"));
    }
    let fitting = match places {
        // Given only a width, a real number has the decimals that it needs and that fit (A.37).
        None if matches!(value, Value::Real(_)) => {
            let needed = text.trim_end_matches('0').split_once('.').map_or(0, |(_, decimals)| decimals.len());
            (0..=needed).rev().map(|places| value.plain(Some(places))).find(|text| text.len() <= width)
        }
        _ => Some(text).filter(|text| text.len() <= width),
    };
    Ok(fitting.map_or_else(|| "*".repeat(width), |text| format!("{text:>width$}")))
}
