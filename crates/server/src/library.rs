//! Programs on their way into the database, and out of it again ready to run.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use tandem_dmis::{FileError, Files, Folder, Loaded, Options, Program};
use tandem_record::Diagnostic;
use tandem_store::{Error, NewProgram, ProgramVersion, SourceFile, Store};

use crate::app::lock;
use crate::http::problem::Reply;
use crate::served_cell::ServedCell;

/// How many versions stay parsed. A cell alternates between a few programs.
const KEPT_READY: usize = 8;

/// A stored version, parsed and checked.
pub(crate) struct Ready {
    pub version: ProgramVersion,
    pub program: Arc<Program>,
    /// All its files, for the data that it reads while it runs.
    pub files: BTreeMap<String, Vec<u8>>,
    /// What the check found.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Library {
    store: Store,
    cell: Arc<ServedCell>,
    ready: Mutex<VecDeque<Arc<Ready>>>,
}

impl Library {
    pub(crate) fn new(store: Store, cell: Arc<ServedCell>) -> Self {
        Self { store, cell, ready: Mutex::default() }
    }

    /// Checks a program, whose main file comes first, and stores it with every file that it turned out to need.
    pub(crate) fn upload(&self, name: String, mut files: Vec<SourceFile>, who: String) -> Reply<ProgramVersion> {
        let gathering = Gathering { own: by_name(&files), library: self, found: RefCell::default() };
        let Loaded { program, diagnostics } = self.load(&files, &gathering);
        let Some(_program) = program else { return Err(diagnostics.into()) };
        files.extend(gathering.found.take().into_iter().map(|(name, bytes)| SourceFile { name, bytes }));
        Ok(self.store.add_program(NewProgram { name, files, diagnostics, cycle_time: None, uploaded_by: Some(who) })?)
    }

    /// A stored version, ready to run. It can still be refused, if the cell has changed since it was uploaded.
    pub(crate) fn ready(&self, name: &str, version: Option<u32>) -> Result<Arc<Ready>, Vec<Diagnostic>> {
        let is_wanted = |ready: &&Arc<Ready>| ready.version.name == name && Some(ready.version.version) == version;
        if let Some(ready) = lock(&self.ready).iter().find(is_wanted) {
            return Ok(Arc::clone(ready));
        }
        let unreadable = |error: Error| vec![Diagnostic::from(error)];
        let version = self.store.program(name, version).map_err(unreadable)?;
        let stored = self.store.program_files(&version).map_err(unreadable)?;
        let files = by_name(&stored);
        let Loaded { program, diagnostics } = self.load(&stored, &files);
        let Some(program) = program else { return Err(diagnostics) };
        let ready = Arc::new(Ready { version, program: Arc::new(program), files, warnings: diagnostics });
        let mut kept = lock(&self.ready);
        kept.push_front(Arc::clone(&ready));
        kept.truncate(KEPT_READY);
        Ok(ready)
    }

    fn load(&self, files: &[SourceFile], others: &dyn Files) -> Loaded {
        let carriages = self.cell.config.iter().flat_map(|config| &config.carriages);
        let sensors = carriages.flat_map(|carriage| &carriage.sensors).map(|sensor| sensor.name.clone()).collect();
        tandem_dmis::load(
            &files[0].name,
            files[0].bytes.clone(),
            others,
            &Options { sensors, commands: Some(tandem_interp::check_command), ..Options::default() },
        )
    }

    /// The main file of the newest uploaded program with this name, or with this name less its extension.
    fn uploaded(&self, path: &str) -> Result<Vec<u8>, FileError> {
        for name in [path, path.rsplit_once('.').map_or(path, |(stem, _)| stem)] {
            match self.store.program(name, None).and_then(|version| self.store.program_files(&version)) {
                Ok(mut files) => return Ok(files.swap_remove(0).bytes),
                Err(Error::NotFound(_)) => {}
                Err(error) => return Err(FileError::Io(error.to_string())),
            }
        }
        Err(FileError::NotFound)
    }

    fn in_folders(&self, path: &str) -> Result<Vec<u8>, FileError> {
        let (first, others) = self.cell.folders.split_first().ok_or(FileError::NotFound)?;
        Folder::of(&first.join("program")).with_libraries(others.iter().cloned()).read(path)
    }
}

fn by_name(files: &[SourceFile]) -> BTreeMap<String, Vec<u8>> {
    files.iter().map(|file| (file.name.clone(), file.bytes.clone())).collect()
}

/// Offers an upload its own files, then other programs, then the cell's folders, and notes what it takes of the latter.
struct Gathering<'a> {
    own: BTreeMap<String, Vec<u8>>,
    library: &'a Library,
    found: RefCell<BTreeMap<String, Vec<u8>>>,
}

impl Files for Gathering<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, FileError> {
        self.own.read(path).or_else(|_| {
            let bytes = match self.library.uploaded(path) {
                Err(FileError::NotFound) => self.library.in_folders(path),
                found => found,
            }?;
            self.found.borrow_mut().insert(path.to_owned(), bytes.clone());
            Ok(bytes)
        })
    }
}
