//! Why a statement could not be executed.

use tandem_record::{Code, Diagnostic, Name};

use crate::command::{Mishap, Origin};
use crate::host::HostError;

/// What a statement's handler returns.
pub(crate) type Outcome<T = ()> = Result<T, Fault>;

/// An error in a running program. Unless it names a line itself, it is about the statement being executed.
#[derive(Clone, Debug)]
pub(crate) struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    diagnostic: Diagnostic,
    related: Vec<(Origin, String)>,
    cause: Cause,
}

/// What recovery needs to know of a fault beyond its code.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    Other,
    /// The sensor triggered during a move.
    IllegalTouch,
    /// The statement needs this feature, which was left unmeasured after an earlier fault.
    Unmeasured(Name),
    /// The program itself has given up.
    Stopped,
}

impl Fault {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Diagnostic::error(code, message).into()
    }

    /// A value or a feature of the wrong type.
    pub(crate) fn wrong_type(message: impl Into<String>) -> Self {
        Self::new(Code::Type, message)
    }

    /// A value of the right type that cannot be used.
    pub(crate) fn bad_value(message: impl Into<String>) -> Self {
        Self::new(Code::Value, message)
    }

    /// Valid DMIS that is not executed. The message says why.
    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(Code::Unsupported, message)
    }

    /// A host's refusal to `act`, as in "read 'a.txt'".
    pub(crate) fn from_host(act: &str, error: &HostError) -> Self {
        let code = if matches!(error, HostError::Denied(_)) { Code::Denied } else { Code::Io };
        Self::new(code, format!("cannot {act}: {error}"))
    }

    /// Says what to do next.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.diagnostic.help = Some(help.into());
        self
    }

    /// Blames this line rather than the statement being executed.
    pub(crate) fn at(mut self, origin: &Origin) -> Self {
        self.0.diagnostic = self.0.diagnostic.at(&*origin.file, origin.line);
        self
    }

    /// Names another line that takes part.
    pub(crate) fn related(mut self, origin: &Origin, message: impl Into<String>) -> Self {
        self.0.related.push((origin.clone(), message.into()));
        self
    }

    pub(crate) fn code(&self) -> Code {
        self.0.diagnostic.code
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.diagnostic.message
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.0.cause
    }

    pub(crate) fn caused_by(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub(crate) fn without_place(self) -> Diagnostic {
        self.0.diagnostic
    }

    /// The diagnostic for this fault in the statement at `origin`.
    pub(crate) fn into_diagnostic(self, origin: &Origin) -> Diagnostic {
        let Details { mut diagnostic, related, .. } = *self.0;
        if diagnostic.line.is_none() {
            diagnostic = diagnostic.at(&*origin.file, origin.line);
        }
        related
            .into_iter()
            .fold(diagnostic, |all, (origin, message)| all.with_related(&origin.file, origin.line, message))
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { diagnostic, related: vec![], cause: Cause::Other }))
    }
}

impl From<Mishap> for Fault {
    fn from(mishap: Mishap) -> Self {
        match mishap {
            Mishap::NoTouch => Self::new(Code::NoTouch, "the sensor found no surface within its search distance")
                .help("check that the part is in place and has this feature, or raise SNSET/SEARCH"),
            Mishap::IllegalTouch => Self::new(Code::Collision, "the sensor touched something during a move")
                .help("clear the way, or add a GOTO that leads round the obstacle")
                .caused_by(Cause::IllegalTouch),
            Mishap::Other(diagnostic) => (*diagnostic).into(),
        }
    }
}
