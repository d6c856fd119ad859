//! The world outside a program: files that it may read, commands that it may run, and the date.
//!
//! A program is untrusted. What it writes never goes through a host: it leaves as an
//! [`Event::File`](tandem_record::Event::File) under its base name.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use jiff::civil::DateTime;

/// The largest data file that a program may read.
const MAX_FILE_BYTES: u64 = 256 << 20;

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

impl From<io::Error> for HostError {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::NotFound { Self::NotFound } else { Self::Failed(error.to_string()) }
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
        jiff::Zoned::now().datetime()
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
    /// The files, by name. A path finds its file by base name, in any letter case.
    pub files: BTreeMap<String, Vec<u8>>,
    /// A date and time to give in place of the system's.
    pub time: Option<DateTime>,
}

impl Host for MemoryHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        let by_base_name = || self.files.iter().find(|(name, _)| base_name(name).eq_ignore_ascii_case(base_name(path)));
        self.files.get(path).or_else(|| by_base_name().map(|(_, bytes)| bytes)).cloned().ok_or(HostError::NotFound)
    }

    fn now(&self) -> DateTime {
        self.time.unwrap_or_else(|| jiff::Zoned::now().datetime())
    }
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

impl FolderHost {
    /// Reads `path` if, with every link followed, it lies in one of `folders`.
    fn read_within(path: &Path, folders: &[PathBuf]) -> Result<Vec<u8>, HostError> {
        let real = path.canonicalize()?;
        if !folders.iter().filter_map(|folder| canonical(folder)).any(|folder| real.starts_with(folder)) {
            return Err(HostError::Denied(OUTSIDE));
        }
        if !real.is_file() {
            return Err(HostError::Failed("it is not a plain file".into()));
        }
        let mut bytes = vec![];
        std::fs::File::open(real)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(HostError::Failed(format!("it is larger than {} MB", MAX_FILE_BYTES >> 20)));
        }
        Ok(bytes)
    }
}

const OUTSIDE: &str = "it lies outside the program's folder and the folders that the cell file lists";

/// The parent of a bare file name is the empty path, which means the working folder.
fn canonical(folder: &Path) -> Option<PathBuf> {
    Path::new(".").join(folder).canonicalize().ok()
}

impl Host for FolderHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        let written = PathBuf::from(path.replace('\\', "/"));
        // A path of another computer, such as `C:\data\x.txt`, finds the file of that name beside the program.
        for name in [written.as_path(), Path::new(base_name(path))] {
            for folder in &self.folders {
                match Self::read_within(&folder.join(name), &self.folders) {
                    Err(HostError::NotFound) => {}
                    found => return found,
                }
            }
        }
        // Answer alike for every path that leads out, so that a program cannot learn which files exist there.
        let leads_out = written.components().any(|part| matches!(part, Component::ParentDir | Component::RootDir));
        Err(if leads_out { HostError::Denied(OUTSIDE) } else { HostError::NotFound })
    }

    fn earlier_files(&self) -> Vec<String> {
        let entries = self.output.as_deref().and_then(canonical).and_then(|folder| folder.read_dir().ok());
        entries.into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
    }

    fn read_earlier(&self, name: &str) -> Result<Vec<u8>, HostError> {
        let folder = self.output.as_ref().ok_or(HostError::NotFound)?;
        Self::read_within(&folder.join(base_name(name)), std::slice::from_ref(folder))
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
