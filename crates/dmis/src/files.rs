//! Where a program's other files come from. A program is untrusted, so it reads only what its source offers.

use crate::limits;
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use tandem_record::{Code, Diagnostic};

/// Why a file cannot be had.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// There is no such file.
    #[error("there is no such file")]
    NotFound,
    /// It lies outside the folders that the program may read.
    #[error("it is outside the folders that this program may read")]
    Denied,
    /// It is larger than a program may be.
    #[error("it is larger than {} MiB", limits::PROGRAM_BYTES >> 20)]
    TooLarge,
    /// The system's reason.
    #[error("{0}")]
    Io(String),
}

impl FileError {
    /// The error for a statement that names this file.
    pub fn diagnostic(&self, path: &str) -> Diagnostic {
        let message = format!("cannot read '{}': {self}", crate::suggest::excerpt(path));
        match self {
            FileError::NotFound => Diagnostic::error(Code::Undefined, message).with_help("put it beside the program"),
            FileError::Denied => Diagnostic::error(Code::Denied, message)
                .with_help("put it beside the program, or list its folder in the cell file"),
            FileError::TooLarge => Diagnostic::error(Code::Limit, message),
            FileError::Io(_) => Diagnostic::error(Code::Io, message),
        }
    }
}

impl From<std::io::Error> for FileError {
    fn from(cause: std::io::Error) -> Self {
        match cause.kind() {
            std::io::ErrorKind::NotFound => FileError::NotFound,
            _ => FileError::Io(cause.to_string()),
        }
    }
}

/// The files that a program may read.
pub trait Files {
    /// `path` has forward slashes and no `.`; it is absolute, or begins with `..`, only if it leaves the program's folder.
    fn read(&self, path: &str) -> Result<Vec<u8>, FileError>;

    /// What diagnostics call that file.
    fn name(&self, path: &str) -> String {
        path.to_owned()
    }
}

/// Reads a file by the path that a program gives it, and returns the path under which it was found.
///
/// A relative path starts in `folder`, which is relative to the program's, or else in the program's own. An absolute path
/// belongs to the machine on which the program was written, so its last part is also looked for in those two places.
pub fn fetch(files: &dyn Files, folder: &str, written: &str) -> Result<(String, Vec<u8>), FileError> {
    let written = written.trim().replace('\\', "/");
    let absolute = written.starts_with('/') || written.as_bytes().get(1) == Some(&b':');
    let relative = if absolute { written.rsplit(['/', ':']).next().unwrap_or_default() } else { &written };
    let beside = if folder.is_empty() { relative.to_owned() } else { format!("{folder}/{relative}") };
    let mut outside = absolute;
    for path in absolute.then_some(written.as_str()).into_iter().chain([beside.as_str(), relative]).map(normalise) {
        outside |= path.starts_with("../");
        match files.read(&path) {
            Ok(bytes) => return Ok((path, bytes)),
            Err(FileError::NotFound) => {}
            Err(FileError::Denied) => outside = true,
            Err(other) => return Err(other),
        }
    }
    Err(if outside { FileError::Denied } else { FileError::NotFound })
}

fn normalise(path: &str) -> String {
    let mut parts: Vec<&str> = vec![];
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part == ".." && parts.last().is_some_and(|last| *last != "..") {
            parts.pop();
        } else {
            parts.push(part);
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

/// For a program that has no other files.
#[derive(Debug, Clone, Copy)]
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &str) -> Result<Vec<u8>, FileError> {
        Err(FileError::NotFound)
    }
}

/// Files in memory, by path. As on the machines that most programs come from, letter case need not match.
impl Files for BTreeMap<String, Vec<u8>> {
    fn read(&self, path: &str) -> Result<Vec<u8>, FileError> {
        let any_case = || self.iter().find(|(name, _)| same_name(name, path)).map(|(_, bytes)| bytes);
        self.get(path).or_else(any_case).cloned().ok_or(FileError::NotFound)
    }
}

fn same_name(one: &str, other: &str) -> bool {
    one.to_lowercase() == other.to_lowercase()
}

/// A program's folder on disk, and any further folders that it may read. Links that lead out of them are denied.
#[derive(Debug, Clone)]
pub struct Folder {
    /// The program's own comes first.
    roots: Vec<PathBuf>,
}

impl Folder {
    /// The folder that holds this program.
    pub fn of(program: &Path) -> Folder {
        Folder { roots: vec![program.parent().unwrap_or(Path::new("")).to_owned()] }
    }

    /// Also allows these folders, and searches them in order after the program's own.
    pub fn with_libraries(mut self, folders: impl IntoIterator<Item = PathBuf>) -> Folder {
        self.roots.extend(folders);
        self
    }

    fn locate(&self, path: &str) -> Result<PathBuf, FileError> {
        let allowed: Vec<_> =
            self.roots.iter().filter_map(|root| Path::new(".").join(root).canonicalize().ok()).collect();
        let mut failure = FileError::NotFound;
        for found in self.roots.iter().filter_map(|root| find_in_any_case(root, Path::new(path))) {
            let real = found.canonicalize()?;
            if !allowed.iter().any(|root| real.starts_with(root)) {
                failure = FileError::Denied;
            } else if real.is_file() {
                return Ok(found);
            }
        }
        Err(failure)
    }
}

impl Files for Folder {
    fn read(&self, path: &str) -> Result<Vec<u8>, FileError> {
        read_file(&self.locate(path)?)
    }

    fn name(&self, path: &str) -> String {
        self.locate(path).map_or_else(|_| path.to_owned(), |found| found.display().to_string())
    }
}

fn find_in_any_case(root: &Path, path: &Path) -> Option<PathBuf> {
    path.components()
        .try_fold(root.to_owned(), |folder, part| {
            let exact = folder.join(part);
            let (Component::Normal(name), false) = (part, exact.exists()) else { return Some(exact) };
            let entries = Path::new(".").join(&folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
            let found = entries.filter(|entry| same_name(&entry.to_string_lossy(), &name.to_string_lossy())).min()?;
            Some(folder.join(found))
        })
        .filter(|found| found.exists())
}

/// Reads a file, or a pipe, that is no larger than a program may be.
pub fn read_file(path: &Path) -> Result<Vec<u8>, FileError> {
    let most = limits::PROGRAM_BYTES as u64;
    let file = std::fs::File::open(path)?;
    let size = file.metadata()?.len();
    if size > most {
        return Err(FileError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(most + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most { Err(FileError::TooLarge) } else { Ok(bytes) }
}
