//! A short cut for when statements are only checked, not kept.
//!
//! Most lines of a large program are moves and touches that differ from an earlier one only in their coordinates. Nothing
//! that is checked depends on those, so the earlier statement can stand in for them.

use super::{Item, Token};
use crate::expr::Expr;
use crate::statement::Kind;

/// More would take longer to search than to parse.
const MOST: usize = 6;

/// A sound statement that has only words, and then only numbers.
struct Precedent {
    words: Box<[u8]>,
    numbers: usize,
    kind: Kind,
}

#[derive(Default)]
pub(crate) struct Precedents(Vec<Precedent>);

impl Precedents {
    /// A statement that is the same as `text` but for its numbers.
    #[inline]
    pub(super) fn find(&self, text: &str) -> Option<&Kind> {
        let text = text.as_bytes();
        let candidates = self.0.iter().filter(|precedent| precedent.words.first() == text.first());
        let mut matching = candidates.filter(|precedent| {
            text.strip_prefix(&*precedent.words).is_some_and(|rest| count_numbers(rest) == Some(precedent.numbers))
        });
        matching.next().map(|precedent| &precedent.kind)
    }

    /// Takes a statement that has parsed without a warning.
    #[inline]
    pub(super) fn remember(&mut self, text: &str, kind: &Kind, items: &[Item]) {
        if self.0.len() == MOST || !matches!(kind, Kind::Ptmeas(_) | Kind::Goto(_)) {
            return;
        }
        let is_word = |item: &&Item| matches!(item.token, Token::Word(_)) && item.value_type.is_none();
        let numbers = &items[items.iter().take_while(is_word).count()..];
        if let Some(first @ Item { token: Token::Value(Expr::Integer(_) | Expr::Real(..)), .. }) = numbers.first()
            && let (words, rest) = text.as_bytes().split_at(first.range().start)
            && count_numbers(rest) == Some(numbers.len())
        {
            self.0.push(Precedent { words: words.into(), numbers: numbers.len(), kind: kind.clone() });
        }
    }
}

/// How many plain numbers there are, if there is nothing else but commas, and a blank after each.
#[inline]
fn count_numbers(mut bytes: &[u8]) -> Option<usize> {
    /// No number this short overflows.
    const LONGEST_LINE: usize = 300;
    if bytes.len() > LONGEST_LINE {
        return None;
    }
    let mut count = 1;
    loop {
        bytes = after_digits(if let [b'-' | b'+', rest @ ..] = bytes { rest } else { bytes })?;
        if let [b'.', decimals @ ..] = bytes {
            bytes = after_digits(decimals)?;
        }
        match bytes {
            [] => return Some(count),
            [b',', b' ', rest @ ..] | [b',', rest @ ..] => bytes = rest,
            _ => return None,
        }
        count += 1;
    }
}

/// What follows one digit or more.
#[inline]
fn after_digits(bytes: &[u8]) -> Option<&[u8]> {
    let digits = bytes.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(bytes.len());
    (digits > 0).then(|| &bytes[digits..])
}
