use std::path::PathBuf;

use rusqlite::ErrorCode;
use tandem_record::{Code, Diagnostic, JobState};

use crate::JobId;

/// The outcome of a call to the store.
pub type Result<T> = std::result::Result<T, Error>;

/// Why the store could not do something. A change that failed has left no trace.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message is the variant's documentation")]
pub enum Error {
    #[error("cannot use {}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("{} has schema version {found}, and this Tandem knows only {known}; upgrade Tandem", path.display())]
    NewerSchema { path: PathBuf, found: i64, known: i64 },
    #[error("another server is using {}; stop it, or name another database", .0.display())]
    InUse(PathBuf),
    #[error("the database cannot be written ({0}); check that its disk has free space")]
    Disk(String),
    #[error("the database is locked by another program; close that program")]
    Locked,
    #[error("there is no {0}")]
    NotFound(String),
    #[error("job {job} is {state}")]
    WrongState { job: JobId, state: JobState },
    #[error("this idempotency key was used for a different request; give each request a key of its own")]
    KeyReused,
    #[error("the queue is at its limit of {0} jobs; try again when some have run")]
    QueueFull(u32),
    #[error("there is already a token named `{0}`; revoke it, or choose another name")]
    TokenExists(String),
    #[error("the database failed: {0}")]
    Sqlite(String),
    #[error("the database holds a record that cannot be read: {0}")]
    Unreadable(String),
    #[error("the database's writer has stopped; restart Tandem")]
    Stopped,
}

impl Error {
    pub(crate) fn file(path: &std::path::Path, cause: impl ToString) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => Self::Disk(error.to_string()),
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Locked,
            _ => Self::Sqlite(error.to_string()),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self::error(Code::Io, error.to_string())
    }
}
