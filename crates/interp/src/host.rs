//! The world outside a program: files that it may read, commands that it may run, and the date.
//!
//! A program is untrusted. What it writes never goes through a host: it leaves as an
//! [`Event::File`](tandem_record::Event::File) under its base name.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use jiff::civil::DateTime;
use tandem_dmis::{FileError, Files, Folder, fetch};

/// Why a host did not do what a program asked.
#[derive(Debug, thiserror::Error)]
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

impl From<io::Error> for HostError {
    fn from(error: io::Error) -> Self {
        FileError::from(error).into()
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
        Err(HostError::Denied(UNLISTED_COMMAND))
    }

    /// The local date and time.
    fn now(&self) -> DateTime {
        jiff::ZonedDateTime::now().datetime()
    }
}

const UNLISTED_COMMAND: &str = "the cell file does not list this command";

/// The last part of a path, whichever system wrote it.
pub(crate) fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path).trim()
}

/// A host whose files are given in advance, and which runs no commands.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    /// The files, by their paths from the program's folder.
    pub files: BTreeMap<String, Vec<u8>>,
    /// A date and time to give in place of the system's.
    pub time: Option<DateTime>,
}

impl Host for MemoryHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        Ok(fetch(&self.files, "", path)?.1)
    }

    fn now(&self) -> DateTime {
        self.time.unwrap_or_else(|| jiff::ZonedDateTime::now().datetime())
    }
}

fn folder(path: &Path) -> Folder {
    Folder::of(&path.join("program"))
}

/// A host that keeps a program inside some folders.
#[derive(Clone, Debug, Default)]
pub struct FolderHost {
    /// Where the program may read: its own folder first, then those that the cell file lists.
    pub folders: Vec<PathBuf>,
    /// Where the job's files go.
    pub output: Option<PathBuf>,
    /// The commands that the cell file lists, exactly as a program must name them.
    pub commands: Vec<String>,
}

impl Host for FolderHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        let (own, libraries) = self.folders.split_first().ok_or(HostError::NotFound)?;
        Ok(fetch(&folder(own).with_libraries(libraries.iter().cloned()), "", path)?.1)
    }

    fn earlier_files(&self) -> Vec<String> {
        let entries = self.output.as_ref().and_then(|output| Path::new(".").join(output).read_dir().ok());
        entries.into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
    }

    fn read_earlier(&self, name: &str) -> Result<Vec<u8>, HostError> {
        Ok(folder(self.output.as_ref().ok_or(HostError::NotFound)?).read(base_name(name))?)
    }

    fn run(&self, command: &str, arguments: &[String], wait: bool) -> Result<(), HostError> {
        if !self.commands.iter().any(|listed| listed == command) {
            return Err(HostError::Denied(UNLISTED_COMMAND));
        }
        // The command's own output must not get into the JSON on ours.
        let mut child = Command::new(command).args(arguments).stdin(Stdio::null()).stdout(Stdio::null()).spawn()?;
        if !wait {
            std::thread::spawn(move || child.wait());
            return Ok(());
        }
        let status = child.wait()?;
        if status.success() { Ok(()) } else { Err(HostError::Failed(format!("it ended with {status}"))) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_host_reads_only_inside_its_folders() {
        let root = tempfile::tempdir().unwrap();
        let parts = root.path().join("parts");
        std::fs::create_dir(&parts).unwrap();
        std::fs::write(parts.join("own.txt"), "own").unwrap();
        std::fs::write(root.path().join("private.txt"), "private").unwrap();
        let host = FolderHost { folders: vec![parts.clone()], ..FolderHost::default() };

        assert_eq!(host.read("own.txt").unwrap(), b"own");
        assert_eq!(host.read(r"C:\data\own.txt").unwrap(), b"own");
        assert!(matches!(host.read("absent.txt"), Err(HostError::NotFound)));
        for path in ["../private.txt", r"..\private.txt", "../absent.txt"] {
            assert!(matches!(host.read(path), Err(HostError::Denied(_))), "{path}");
        }
        #[cfg(unix)]
        {
            std::os::unix::fs::symlink(root.path().join("private.txt"), parts.join("link.txt")).unwrap();
            assert!(matches!(host.read("link.txt"), Err(HostError::Denied(_))));
        }
    }

    #[cfg(unix)]
    #[test]
    fn only_listed_commands_run_and_their_failure_is_reported() {
        let host = FolderHost { commands: vec!["test".into()], ..FolderHost::default() };
        assert!(host.run("test", &["a; b".into()], true).is_ok());
        assert!(matches!(host.run("test", &[], true), Err(HostError::Failed(_))));
        assert!(matches!(host.run("true", &[], true), Err(HostError::Denied(_))));
    }
}
