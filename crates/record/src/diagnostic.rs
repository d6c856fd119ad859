use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Name, Xyz, words};

words! {
    /// How much a diagnostic matters.
    Severity {
        /// The job cannot start, or cannot go on.
        Error = "error",
        /// The job goes on, but somebody should look.
        Warning = "warning",
        /// For information.
        Note = "note",
    }
}

words! {
    /// The kind of fault, for programs that react to diagnostics. Later versions may add codes.
    #[non_exhaustive]
    Code {
        /// The text is not well formed.
        Syntax = "syntax",
        /// A label, variable or file is used but not defined.
        Undefined = "undefined",
        /// A value or a feature is of the wrong type.
        Type = "type",
        /// A value is of the right type but cannot be used, such as a zero direction.
        Value = "value",
        /// A statement stands in a section or block that does not allow it.
        Section = "section",
        /// A carriage uses or changes data that is not its own.
        Ownership = "ownership",
        /// Carriages wait for each other.
        Deadlock = "deadlock",
        /// A body would come too close to another body or a zone.
        Collision = "collision",
        /// A move leaves a carriage's travel.
        Travel = "travel",
        /// A touch found no surface.
        NoTouch = "no-touch",
        /// The hits or features do not determine the result.
        Degenerate = "degenerate",
        /// A size, depth or count is past its limit.
        Limit = "limit",
        /// The program asked for a file or command that it may not use.
        Denied = "denied",
        /// A controller reported a fault, or could not be reached.
        Machine = "machine",
        /// A spelling that is not standard DMIS.
        Vendor = "vendor",
        /// Valid DMIS that Tandem does not execute.
        Unsupported = "unsupported",
        /// A file or the database could not be read or written.
        Io = "io",
        /// A cell, part or hits file, an option or an answer is wrong or missing.
        Input = "input",
        /// The operator or an alarm stopped or changed the job.
        Operator = "operator",
        /// Something that Tandem assumed, or could not check.
        Assumed = "assumed",
    }
}

/// A fault or remark, and the place that it is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The kind of fault.
    pub code: Code,
    /// The file that it is about, if any.
    pub file: Option<String>,
    /// The physical line, from 1.
    pub line: Option<u32>,
    /// The column in characters, from 1.
    pub column: Option<u32>,
    /// How many characters are at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length: Option<u32>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// Other lines that take part.
    #[serde(default)]
    pub related: Vec<Related>,
    /// Where in the cell it happens.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub places: Vec<Place>,
}

/// Where a carriage is when a fault happens.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Place {
    /// The carriage.
    #[schema(value_type = String)]
    pub device: Name,
    /// The centre of its tip, in machine coordinates.
    #[schema(value_type = [f64; 3])]
    pub position: Xyz,
}

/// Another line that takes part in a fault.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Related {
    /// Its file, where that is not the diagnostic's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The physical line, from 1.
    pub line: u32,
    /// Its part in the fault.
    pub message: String,
}

impl Diagnostic {
    /// A diagnostic with no place yet.
    pub fn new(severity: Severity, code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity,
            code,
            file: None,
            line: None,
            column: None,
            length: None,
            message,
            help: None,
            related: vec![],
            places: vec![],
        }
    }

    /// An error with no place yet.
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    /// A warning with no place yet.
    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// Names the file.
    pub fn in_file(mut self, file: impl Into<String>) -> Self {
        self.file = Some(file.into());
        self
    }

    /// Names the file and the line.
    pub fn at(mut self, file: impl Into<String>, line: u32) -> Self {
        self.line = Some(line);
        self.column.get_or_insert(1);
        self.in_file(file)
    }

    /// Points at `length` characters of the line.
    pub fn columns(mut self, column: u32, length: u32) -> Self {
        (self.column, self.length) = (Some(column), Some(length));
        self
    }

    /// Says what to do next.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Names another line that takes part.
    pub fn with_related(mut self, file: &str, line: u32, message: impl Into<String>) -> Self {
        let file = (self.file.as_deref() != Some(file)).then(|| file.to_owned());
        self.related.push(Related { file, line, message: message.into() });
        self
    }

    /// Says where a carriage's tip is.
    pub fn with_place(mut self, device: &Name, position: Xyz) -> Self {
        self.places.push(Place { device: device.clone(), position });
        self
    }

    /// Whether this stops a job.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        write!(f, "{} ({}): {}", self.severity, self.code, self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// A deserialiser's message, with plain words for Rust's types.
pub fn plain_words(message: &str) -> String {
    let whole = ["u8", "u16", "u32", "u64", "usize"].map(|name| (name, "a whole number that is not negative"));
    let others = [("i32", "a whole number"), ("i64", "a whole number"), ("f64", "a number"), ("a sequence", "a list")];
    for (name, words) in whole.into_iter().chain(others) {
        if let Some(start) = message.strip_suffix(name).filter(|start| start.ends_with("expected ")) {
            return format!("{start}{words}");
        }
    }
    match message {
        "invalid float literal" | "cannot parse float from empty string" => "expected a number",
        "invalid digit found in string" | "cannot parse integer from empty string" => "expected a whole number",
        other => other,
    }
    .to_owned()
}
