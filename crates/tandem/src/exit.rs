//! Exit statuses, and the failures that end a subcommand early.

use std::path::Path;

use tandem_record::{Code, Diagnostic, Document, JobState, Verdict};

use crate::{console, snippet};

/// The process's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    /// Done, and nothing out of tolerance.
    Done = 0,
    /// Done, with a characteristic out or undecided, or a hazard found.
    Findings = 1,
    /// Refused before any motion.
    Refused = 2,
    /// Stopped during the run.
    Stopped = 3,
}

impl Exit {
    /// The status for a job that was started.
    pub(crate) fn of(document: &Document) -> Self {
        match (document.state, document.verdict) {
            (JobState::Completed, Verdict::Pass | Verdict::None) if document.skipped.is_empty() => Self::Done,
            (JobState::Completed, _) => Self::Findings,
            _ => Self::Stopped,
        }
    }
}

/// Why a subcommand gave up. `main` prints it, as JSON under `--json`.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) exit: Exit,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Failure {
    /// A refusal that is about no line of any file.
    pub(crate) fn refused(code: Code, message: impl Into<String>) -> Self {
        Diagnostic::error(code, message).into()
    }

    /// A file that could not be used; `action` is a verb such as "read".
    pub(crate) fn file(action: &str, path: &Path, cause: impl std::fmt::Display) -> Self {
        let path = path.display().to_string();
        Diagnostic::error(Code::Io, format!("cannot {action} {path}: {cause}")).in_file(path).into()
    }

    pub(crate) fn report(self, json: bool) -> Exit {
        let printed = json && console::json(&serde_json::json!({ "diagnostics": self.diagnostics })).is_ok();
        if !printed {
            snippet::show(&self.diagnostics);
        }
        self.exit
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { exit: Exit::Refused, diagnostics }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic].into()
    }
}
