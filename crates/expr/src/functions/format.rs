//! `FORMAT`: C's `%[flags][width][.precision]type` for numbers, with Microsoft's three-digit exponent.

use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::value::Value;

/// The greatest width and precision.
const WIDEST: usize = 1000;

struct Specifier<'p> {
    flags: &'p str,
    width: usize,
    precision: Option<usize>,
    kind: char,
}

pub(super) fn format(cx: &mut Context, a: &[Value]) -> Outcome<Value> {
    let pattern = cx.text(&a[0])?;
    let numbers = match (&a[1], a[1].as_number()) {
        (Value::Point(point), _) => point.to_vec(),
        (_, Some(number)) => vec![number],
        (other, None) => return Err(Mistake::wrong_type("a number or a point", other)),
    };
    cx.spend(pattern.len() + 50)?;
    let (mut text, mut rest, mut used) = (String::new(), &*pattern, 0);
    while let Some((before, after)) = rest.split_once('%') {
        let specifier;
        (specifier, rest) = Specifier::parse(after)?;
        text += before;
        if !"diouxXeEfgG".contains(specifier.kind) {
            text.push(specifier.kind);
            continue;
        }
        if let Some(number) = numbers.get(used) {
            cx.spend(specifier.width + specifier.precision.unwrap_or(0))?;
            text += &specifier.write(cx, *number)?;
        }
        used += 1;
    }
    if used != numbers.len() {
        let message = format!("{} needs {} of the % specifiers, not {used}", a[1].type_name(), numbers.len());
        return Err(Mistake::value(message));
    }
    Ok((text + rest).into())
}

impl<'p> Specifier<'p> {
    /// Reads what follows a `%`, and gives the rest.
    fn parse(text: &'p str) -> Outcome<(Self, &'p str)> {
        let (flags, text) = text.split_at(text.len() - text.trim_start_matches(['-', '+', '0', ' ', '#']).len());
        let (width, mut text) = size(text)?;
        let mut precision = None;
        if let Some(after_point) = text.strip_prefix('.') {
            (precision, text) = size(after_point).map(|(digits, rest)| (Some(digits), rest))?;
        }
        let mut rest = text.chars();
        let kind =
            rest.next().ok_or_else(|| Mistake::value("the format ends inside a specifier; %% is a percent sign"))?;
        Ok((Self { flags, width, precision, kind }, rest.as_str()))
    }

    fn write(&self, cx: &mut Context, number: f64) -> Outcome<String> {
        let is_integer = "diouxX".contains(self.kind);
        let (prefix, digits) = if is_integer {
            self.integer(cx.integer(&number.into())?)
        } else {
            (self.sign(number < 0.0), self.real(number.abs()))
        };
        let padding = self.width.saturating_sub(prefix.len() + digits.len());
        let text = if self.flags.contains('-') {
            format!("{prefix}{digits}{}", " ".repeat(padding))
        } else if self.flags.contains('0') && !(is_integer && self.precision.is_some()) {
            format!("{prefix}{}{digits}", "0".repeat(padding))
        } else {
            format!("{}{prefix}{digits}", " ".repeat(padding))
        };
        Ok(if self.kind.is_uppercase() { text.to_uppercase() } else { text })
    }

    fn sign(&self, negative: bool) -> &'static str {
        if negative { "-" } else { ["+", " "].into_iter().find(|flag| self.flags.contains(flag)).unwrap_or_default() }
    }

    fn integer(&self, integer: i32) -> (&'static str, String) {
        let (bits, least) = (integer.cast_unsigned(), self.precision.unwrap_or(1));
        let marked = |prefix| if self.flags.contains('#') && bits != 0 { prefix } else { "" };
        match self.kind {
            'o' => (marked("0"), format!("{bits:0least$o}")),
            'u' => ("", format!("{bits:0least$}")),
            'x' | 'X' => (marked("0x"), format!("{bits:0least$x}")),
            _ => (self.sign(integer < 0), format!("{:0least$}", integer.unsigned_abs())),
        }
    }

    fn real(&self, magnitude: f64) -> String {
        let precision = self.precision.unwrap_or(6);
        let is_general = self.kind.eq_ignore_ascii_case(&'g');
        let decimals = if is_general { precision.max(1) - 1 } else { precision };
        let scientific = format!("{magnitude:.decimals$e}");
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
        let exponent: isize = exponent.parse().unwrap_or_default();
        let (mut digits, suffix) = match decimals.checked_add_signed(-exponent) {
            _ if self.kind == 'f' => (format!("{magnitude:.decimals$}"), String::new()),
            Some(decimals) if is_general && exponent >= -4 => (format!("{magnitude:.decimals$}"), String::new()),
            _ => (mantissa.to_owned(), format!("e{exponent:+04}")),
        };
        match (self.flags.contains('#'), digits.contains('.')) {
            (true, false) => digits.push('.'),
            (false, true) if is_general => digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len()),
            _ => {}
        }
        digits + &suffix
    }
}

fn size(text: &str) -> Outcome<(usize, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    match &text[..text.len() - rest.len()] {
        "" => Ok((0, rest)),
        digits => match digits.parse() {
            Ok(size) if size <= WIDEST => Ok((size, rest)),
            _ => Err(Mistake::limit(format!("a width or precision is at most {WIDEST}"))),
        },
    }
}
