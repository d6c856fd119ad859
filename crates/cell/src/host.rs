//! The computer that a job runs on, as far as its program may reach: some folders, some commands and the clock.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use jiff::civil::DateTime;
use tandem_dmis::{FileError, Files, Folder, fetch};
use tandem_interp::{Host, HostError};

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
        Ok(folder(self.output.as_ref().ok_or(HostError::NotFound)?).read(name)?)
    }

    fn run(&self, command: &str, arguments: &[String], wait: bool) -> Result<(), HostError> {
        if !self.commands.iter().any(|listed| listed == command) {
            return Err(HostError::UNLISTED_COMMAND);
        }
        // The command's own output must not get into the JSON on ours.
        let child = Command::new(command).args(arguments).stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        let mut child = child.map_err(FileError::from)?;
        if !wait {
            std::thread::spawn(move || child.wait());
            return Ok(());
        }
        let status = child.wait().map_err(FileError::from)?;
        if status.success() { Ok(()) } else { Err(HostError::Failed(format!("it ended with {status}"))) }
    }

    fn now(&self) -> DateTime {
        jiff::ZonedDateTime::now().datetime()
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
