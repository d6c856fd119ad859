//! The world outside a program: files that it may read, commands that it may run, and the date.
//!
//! A program is untrusted. What it writes never goes through a host: it leaves as an
//! [`Event::File`](tandem_record::Event::File) under its base name.

use std::collections::BTreeMap;

use jiff::civil::DateTime;
use tandem_dmis::{FileError, fetch};

/// Why a host did not do what a program asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HostError {
    /// There is no such file.
    #[error("there is no such file")]
    NotFound,
    /// The program may not use this file or command.
    #[error("{0}")]
    Denied(&'static str),
    /// The system refused, or the command failed.
    #[error("{0}")]
    Failed(String),
    /// The job was cut off while the command ran, and does not run it again.
    #[doc(hidden)]
    #[error("the job was cut off while it ran")]
    CutOff,
}

impl HostError {
    /// The refusal of a command that a program may not run.
    pub const UNLISTED_COMMAND: Self = Self::Denied("the cell file does not list this command");
}

impl From<FileError> for HostError {
    fn from(error: FileError) -> Self {
        match error {
            FileError::NotFound => Self::NotFound,
            FileError::Denied => Self::Denied("it is outside the folders that this program may read"),
            other => Self::Failed(other.to_string()),
        }
    }
}

/// What a program can reach outside the cell.
pub trait Host: Send + Sync {
    /// The bytes of the file that the program calls `path`.
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError>;

    /// The base names of the files that earlier jobs left where this job's files go.
    fn earlier_files(&self) -> Vec<String> {
        vec![]
    }

    /// One of the [`earlier_files`](Host::earlier_files), for a program that appends to it or reads it back.
    fn read_earlier(&self, _name: &str) -> Result<Vec<u8>, HostError> {
        Err(HostError::NotFound)
    }

    /// Runs a command without a shell (`CALL/EXTERN,SYS`), and waits for its end if asked to.
    fn run(&self, _command: &str, _arguments: &[String], _wait: bool) -> Result<(), HostError> {
        Err(HostError::UNLISTED_COMMAND)
    }

    /// The local date and time.
    fn now(&self) -> DateTime;
}

/// A host whose files and time are given in advance, and which runs no commands.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    /// The files, by their paths from the program's folder.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The date and time, which stand still.
    pub time: DateTime,
}

impl Host for MemoryHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        Ok(fetch(&self.files, "", path)?.1)
    }

    fn now(&self) -> DateTime {
        self.time
    }
}
