//! What goes wrong in an expression, and where.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use tandem_record::{Code, Diagnostic, Severity};

use crate::value::Value;

/// A mistake that has no place yet. A [`Source`](crate::Source) refuses a reference with one.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Mistake {
    /// The kind of mistake.
    pub code: Code,
    /// The cause, for a person.
    pub message: String,
}

pub(crate) type Outcome<T> = Result<T, Mistake>;

impl Mistake {
    /// A mistake of the given kind.
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub(crate) fn undefined(message: impl Into<String>) -> Self {
        Self::new(Code::Undefined, message)
    }

    pub(crate) fn value(message: impl Into<String>) -> Self {
        Self::new(Code::Value, message)
    }

    pub(crate) fn wrong_type(wanted: &str, found: &Value) -> Self {
        Self::new(Code::Type, format!("expected {wanted}, found {}", found.type_name()))
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(Code::Limit, message)
    }

    /// Whether PC-DMIS would turn it into 0. Bounds, ownership and refused writes hold in every mode.
    pub(crate) fn is_forgivable(&self) -> bool {
        matches!(self.code, Code::Syntax | Code::Undefined | Code::Type | Code::Value)
    }

    pub(crate) fn at(self, text: &Arc<str>, span: Range<usize>) -> Error {
        Error { code: self.code, message: self.message, text: Arc::clone(text), span }
    }
}

/// A mistake and its place. `{}` prints the cause; `{:#}` adds the line with a caret under the place.
#[derive(Debug, Clone, PartialEq)]
pub struct Error {
    /// The kind of mistake.
    pub code: Code,
    /// The cause, for a person.
    pub message: String,
    /// The text that holds the mistake; for one inside a function, the text that defined it.
    pub text: Arc<str>,
    /// The bytes of `text` at fault.
    pub span: Range<usize>,
}

/// How many characters of a long line are shown on either side of the caret.
const CONTEXT: usize = 60;

impl Error {
    /// The line of `text` that holds the mistake, from 1.
    pub fn line(&self) -> usize {
        self.text[..self.span.start].matches('\n').count() + 1
    }

    /// The column in that line, in characters from 1.
    pub fn column(&self) -> usize {
        self.before().chars().count() + 1
    }

    /// Two lines: the text around the mistake, and carets under it.
    pub fn caret(&self) -> String {
        let indent = (self.column() - 1).min(CONTEXT);
        let before = self.before().chars().skip(self.column() - 1 - indent);
        let after = self.text[self.span.start..].lines().next().unwrap_or_default();
        let width = self.text[self.span.clone()].chars().count().min(after.chars().count()).clamp(1, CONTEXT);
        let shown: String =
            before.chain(after.chars().take(width + CONTEXT)).map(|c| if c.is_control() { ' ' } else { c }).collect();
        format!("{shown}\n{}{}", " ".repeat(indent), "^".repeat(width))
    }

    /// The same as a diagnostic, whose line and column count within the expression.
    pub fn diagnostic(&self, severity: Severity) -> Diagnostic {
        let length = self.text[self.span.clone()].chars().count().max(1);
        let placed = Diagnostic::new(severity, self.code, &self.message).columns(self.column() as u32, length as u32);
        Diagnostic { line: Some(self.line() as u32), ..placed }
    }

    fn before(&self) -> &str {
        self.text[..self.span.start].rsplit('\n').next().unwrap_or_default()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if f.alternate() {
            for line in self.caret().lines() {
                write!(f, "\n    {line}")?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// "; did you mean ...?" when one of `known` is a slip of the finger away from `name`.
pub(crate) fn suggestion<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    const LONGEST_NAME: usize = 64;
    if name.len() > LONGEST_NAME {
        return String::new();
    }
    known
        .into_iter()
        .map(|candidate| (strsim::osa_distance(name, candidate.as_ref()), candidate))
        .filter(|(distance, _)| (1..=name.len() / 3).contains(distance))
        .min_by_key(|(distance, _)| *distance)
        .map_or_else(String::new, |(_, candidate)| format!("; did you mean {}?", candidate.as_ref()))
}
