//! Numbers, and angles in degrees, minutes and seconds.

use super::scanner::Scanner;
use super::{Fault, Parsed};
use crate::expr::{Dms, Expr, Type};
use std::sync::Arc;
use tandem_record::Code;

/// A mantissa of this many digits and its power of ten are both exact, so their quotient is correctly rounded.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// The quick way, for a sign, a few digits and a decimal point. Also returns how many bytes that is.
#[inline]
pub(super) fn plain_number(bytes: &[u8]) -> Option<(Expr, Type, usize)> {
    let (negative, signs) = match bytes.first()? {
        b'-' => (true, 1),
        b'+' => (false, 1),
        _ => (false, 0),
    };
    let (mantissa, point) = digits(bytes, signs, 0);
    if bytes.get(point) != Some(&b'.') {
        let value = if negative { mantissa.wrapping_neg() } else { mantissa };
        return (1..=EXACT_DIGITS).contains(&(point - signs)).then_some((Expr::Integer(value), Type::Integer, point));
    }
    let (mantissa, end) = digits(bytes, point + 1, mantissa);
    let decimals = end - point - 1;
    if decimals == 0 || point - signs + decimals > EXACT_DIGITS {
        return None;
    }
    let value = mantissa as f64 / POWERS_OF_TEN[decimals];
    Some((Expr::Real(if negative { -value } else { value }, Some(decimals as u8)), Type::Real, end))
}

/// Appends the digits from `at` on to a mantissa, and says where they end.
#[inline]
fn digits(bytes: &[u8], mut at: usize, mut mantissa: i64) -> (i64, usize) {
    while let Some(&digit @ b'0'..=b'9') = bytes.get(at) {
        mantissa = mantissa.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        at += 1;
    }
    (mantissa, at)
}

impl Scanner<'_> {
    /// Passes over digits, and counts them.
    fn digits(&mut self) -> usize {
        let start = self.at;
        (_, self.at) = digits(self.text.as_bytes(), start, 0);
        self.at - start
    }

    /// Any number without its sign.
    pub(super) fn number(&mut self, negative: bool) -> Parsed<(Expr, Type)> {
        let start = self.at;
        self.digits();
        if self.byte(0) == b':' && !self.widths {
            return self.sexagesimal(start, negative);
        }
        // The point of `1.EQ.2` belongs to the operator.
        let has_point = self.byte(0) == b'.' && (!self.byte(1).is_ascii_alphabetic() || self.exponent_at(1) > 0);
        self.at += usize::from(has_point);
        let decimals = self.digits();
        let exponent = self.exponent_at(0);
        if exponent > 0 {
            self.at += exponent;
            self.digits();
        }
        let text = &self.text[start..self.at];
        if let Ok(value) = text.parse::<i64>() {
            return Ok((Expr::Integer(if negative { -value } else { value }), Type::Integer));
        }
        let value = text.parse::<f64>().ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| Fault::error(Code::Value, start..self.at, "this number is too large"))?;
        let decimals = u8::try_from(decimals.max(1)).ok().filter(|_| exponent == 0);
        Ok((Expr::Real(if negative { -value } else { value }, decimals), Type::Real))
    }

    /// The length of an `E` and its sign, if digits follow them.
    fn exponent_at(&self, ahead: usize) -> usize {
        let length = 1 + usize::from(matches!(self.byte(ahead + 1), b'+' | b'-'));
        let is_exponent = matches!(self.byte(ahead), b'E' | b'e') && self.byte(ahead + length).is_ascii_digit();
        if is_exponent { length } else { 0 }
    }

    fn sexagesimal(&mut self, start: usize, negative: bool) -> Parsed<(Expr, Type)> {
        while matches!(self.byte(0), b':' | b'.' | b'0'..=b'9') {
            self.at += 1;
        }
        let angle = parse_dms(&self.text[start..self.at], negative).ok_or_else(|| {
            let message = "expected degrees:minutes:seconds, with minutes and seconds below 60";
            Fault::error(Code::Syntax, start..self.at, message)
        })?;
        Ok((Expr::Dms(Arc::new(angle)), Type::Angle))
    }
}

fn parse_dms(text: &str, negative: bool) -> Option<Dms> {
    let mut parts = text.splitn(3, ':');
    let (whole, minutes) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let seconds = parts.next().map_or(Ok(0.0), str::parse).ok()?;
    // Systems that round their seconds write 60.
    (minutes < 60 && seconds <= 60.0).then_some(Dms { negative, whole, minutes, seconds })
}
