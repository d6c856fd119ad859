//! Text to tokens. Names come out in upper case.

use std::ops::Range;
use std::sync::Arc;

use tandem_record::Code;

use crate::error::{Error, Mistake};
use crate::limits;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Token {
    Number(f64),
    Text(String),
    Name(String),
    /// An ID with `*` or `?` in it.
    Pattern(String),
    Sign(&'static str),
    End,
}

#[derive(Debug, Clone)]
pub(crate) struct Lexeme {
    pub(crate) token: Token,
    pub(crate) span: Range<usize>,
}

impl Token {
    /// Whether it is this sign or word.
    pub(crate) fn is(&self, spelling: &str) -> bool {
        match self {
            Self::Sign(sign) => *sign == spelling,
            Self::Name(word) => word == spelling,
            _ => false,
        }
    }
}

impl Lexeme {
    /// The error for finding it where `wanted` should stand.
    pub(crate) fn unexpected(&self, text: &Arc<str>, wanted: &str) -> Error {
        let found = if self.span.is_empty() { "the end".into() } else { format!("`{:.40}`", &text[self.span.clone()]) };
        Mistake::new(Code::Syntax, format!("expected {wanted}, found {found}")).at(text, self.span.clone())
    }
}

/// Longer signs first, so that `<=` is not read as `<`.
const SIGNS: [&str; 25] = [
    "==", "<>", "<=", ">=", "..", "+", "-", "*", "/", "%", "^", "!", "<", ">", "=", "(", ")", "[", "]", "{", "}", ",",
    ";", ".", "`",
];

/// The tokens of `text[range]`, ending with [`Token::End`].
pub(crate) fn lex(text: &Arc<str>, range: Range<usize>) -> Result<Vec<Lexeme>, Error> {
    let mut lexemes: Vec<Lexeme> = Vec::new();
    let mut at = range.start;
    loop {
        let rest = text[at..range.end].trim_start();
        at = range.end - rest.len();
        let Some(first) = rest.chars().next() else {
            lexemes.push(Lexeme { token: Token::End, span: at..at });
            return Ok(lexemes);
        };
        let previous = lexemes.last().map(|lexeme| &lexeme.token);
        let (token, length) = next_token(rest, first, previous)
            .map_err(|message| Mistake::new(Code::Syntax, message).at(text, at..at + first.len_utf8()))?;
        lexemes.push(Lexeme { token, span: at..at + length });
        at += length;
    }
}

fn next_token(rest: &str, first: char, previous: Option<&Token>) -> Result<(Token, usize), String> {
    let after_operand = match previous {
        Some(Token::Name(word)) => word != "AND" && word != "OR",
        Some(Token::Sign(sign)) => [")", "]", "}"].contains(sign),
        other => other.is_some(),
    };
    if first == '"' {
        return string(rest);
    }
    if let length @ 1.. = number_length(rest) {
        return match rest[..length].parse::<f64>() {
            Ok(number) if number.is_finite() => Ok((Token::Number(number), length)),
            _ => Err("this number is too large".into()),
        };
    }
    if first.is_alphabetic() || first == '?' || (first == '*' && !after_operand && starts_pattern(&rest[1..])) {
        let (token, length) = word(rest, previous != Some(&Token::Sign(".")));
        return if length <= limits::NAME { Ok((token, length)) } else { Err("this name is too long".into()) };
    }
    if rest.starts_with("!=") {
        return Err("write <> for \"not equal\"".into());
    }
    match SIGNS.iter().find(|sign| rest.starts_with(**sign)) {
        Some(sign) => Ok((Token::Sign(sign), sign.len())),
        None if first == '\'' => Err("a string stands in double quotes".into()),
        None if first == '&' || first == '|' => Err("write AND or OR".into()),
        None => Err(format!("{first:?} has no meaning in an expression")),
    }
}

/// Whether a `*` in the place of an operand opens a pattern. `2**3` is DMIS's power, and a mistake here.
fn starts_pattern(after_star: &str) -> bool {
    after_star.starts_with(char::is_alphabetic) || !starts_operand(after_star)
}

/// A quote inside a string is written twice.
fn string(rest: &str) -> Result<(Token, usize), String> {
    let mut end = 0;
    while rest[end..].starts_with('"') {
        end += rest[end + 1..].find('"').ok_or("this string has no closing quote")? + 2;
    }
    Ok((Token::Text(rest[1..end - 1].replace("\"\"", "\"")), end))
}

/// The length of the unsigned number that `text` starts with, or 0. `1..4` starts with `1`.
pub(crate) fn number_length(text: &str) -> usize {
    let digits = |from: usize| text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let mut end = whole;
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end += 1 + digits(end + 1);
    }
    if whole == 0 && end <= 1 {
        return 0;
    }
    if text[end..].starts_with(['e', 'E']) {
        let start = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(start) > 0 {
            end = start + digits(start);
        }
    }
    end
}

/// A name, or a pattern. A `*` belongs to it only where it cannot be a multiplication.
fn word(rest: &str, may_be_pattern: bool) -> (Token, usize) {
    let mut is_pattern = false;
    let mut length = 0;
    for (at, c) in rest.char_indices() {
        let after = &rest[at + c.len_utf8()..];
        match c {
            '?' => is_pattern = true,
            '*' if at == 0 || is_pattern || (may_be_pattern && !starts_operand(after)) => is_pattern = true,
            ':' if after.starts_with(|c: char| c.is_alphabetic() || c == '*' || c == '?') => {}
            c if c.is_alphanumeric() || c == '_' => {}
            _ => break,
        }
        length = at + c.len_utf8();
    }
    let word = rest[..length].to_uppercase();
    (if is_pattern { Token::Pattern(word) } else { Token::Name(word) }, length)
}

fn starts_operand(text: &str) -> bool {
    let text = text.trim_start();
    number_length(text) > 0 || text.starts_with(|c: char| c.is_alphabetic() || "\"({-+!*".contains(c))
}
