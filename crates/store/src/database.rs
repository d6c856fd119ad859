use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusqlite::Connection;

use crate::writer::Writer;
use crate::{Error, Result, schema};

const IDLE_READERS: usize = 8;

/// An open database. Clones share it; dropping the last one waits for the writes that are still queued.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    path: PathBuf,
    // Dropped first, so that the writer is the last connection and folds the log into the file.
    readers: Mutex<Vec<Connection>>,
    writer: Writer,
}

/// The right to serve a database. It ends with the value or with the process, however that ends.
#[derive(Debug)]
pub struct ServerLock {
    _file: File,
}

impl ServerLock {
    /// Takes the right to serve the database at `path`, unless another server has it.
    pub fn take(path: &Path) -> Result<Self> {
        let mut name = path.canonicalize().unwrap_or_else(|_| path.to_owned()).into_os_string();
        name.push(".lock");
        let file = File::create(&name).map_err(|cause| Error::file(path, cause))?;
        match file.try_lock() {
            Ok(()) => Ok(Self { _file: file }),
            Err(TryLockError::WouldBlock) => Err(Error::InUse(path.to_owned())),
            Err(TryLockError::Error(cause)) => Err(Error::file(name.as_ref(), cause)),
        }
    }
}

impl Store {
    /// Opens the database at `path`, creating it or bringing its schema up to date.
    pub fn open(path: &Path) -> Result<Self> {
        // An absolute path is never one of SQLite's special names, such as `:memory:`.
        let path = std::path::absolute(path).map_err(|cause| Error::file(path, cause))?;
        let writer = Writer::start(schema::open_writer(&path)?).map_err(|cause| Error::file(&path, cause))?;
        Ok(Self(Arc::new(Shared { path, readers: Mutex::default(), writer })))
    }

    /// Opens a database that must be there already.
    pub fn open_existing(path: &Path) -> Result<Self> {
        std::fs::metadata(path).map_err(|cause| Error::file(path, cause))?;
        Self::open(path)
    }

    /// Copies the database at `path`, as it is at one instant, to a new file. A server may go on writing meanwhile.
    pub fn backup(path: &Path, copy: &Path) -> Result<()> {
        std::fs::metadata(path).map_err(|cause| Error::file(path, cause))?;
        schema::check(path)?;
        if copy.exists() {
            return Err(Error::file(copy, "it exists already, and a backup replaces nothing"));
        }
        let mut partial = std::path::absolute(copy).map_err(|cause| Error::file(copy, cause))?.into_os_string();
        partial.push(format!(".{}.partial", std::process::id()));
        let write = || -> std::result::Result<(), Box<dyn std::error::Error>> {
            schema::open_reader(path)?.execute("VACUUM INTO ?", [partial.to_string_lossy()])?;
            File::options().write(true).open(&partial)?.sync_all()?;
            Ok(std::fs::rename(&partial, copy)?)
        };
        write().map_err(|cause| {
            std::fs::remove_file(&partial).ok();
            Error::file(copy, cause)
        })
    }

    /// Calls `listener` with the id of the newest event after each commit. A store keeps its first listener.
    pub fn listen(&self, listener: impl Fn(i64) + Send + Sync + 'static) {
        self.0.writer.listener.get_or_init(|| Box::new(listener));
    }

    /// Reads from one snapshot.
    pub(crate) fn read<T>(&self, read: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let idle = lock(&self.0.readers).pop();
        let mut db = idle.map_or_else(|| schema::open_reader(&self.0.path), Ok)?;
        let outcome = read(&*db.transaction()?);
        let mut readers = lock(&self.0.readers);
        if readers.len() < IDLE_READERS {
            readers.push(db);
        }
        outcome
    }

    /// Makes a change, wholly or not at all, and waits until it is on disk.
    pub(crate) fn write<T: Send + 'static>(
        &self,
        apply: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, outcome) = crossbeam_channel::bounded(1);
        self.writer().queue(apply, move |result| drop(reply.send(result)));
        outcome.recv().unwrap_or(Err(Error::Stopped))
    }

    pub(crate) fn writer(&self) -> &Writer {
        &self.0.writer
    }
}

/// Locks data that stays whole even if a holder has panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
