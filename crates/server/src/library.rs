//! Programs on their way into the database, and out of it again ready to run.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, OnceLock};

use axum::body::Bytes;
use tandem_cell::{CellConfig, JobSpec, Launch};
use tandem_dmis::{FileError, Files, Folder, Loaded, Options, Program};
use tandem_interp::Setup;
use tandem_model::Model;
use tandem_record::{Code, Diagnostic, JobState, Severity};
use tandem_store::{Error, NewProgram, ProgramVersion, SourceFile, Store};

use crate::app::lock;
use crate::http::problem::Reply;
use crate::models::{self, ModelFiles, Models};
use crate::served_cell::{Commands, ServedCell};

/// How many versions stay parsed. A cell alternates between a few programs.
const KEPT_READY: usize = 8;

/// How many moves and touches an upload is followed for, so that it is answered within seconds.
const COMMANDS_TRIED: u64 = 250_000;

/// A stored version, parsed and checked.
pub(crate) struct Ready {
    pub version: ProgramVersion,
    pub program: Arc<Program>,
    /// All its files, for the data that it reads while it runs.
    pub files: BTreeMap<String, Vec<u8>>,
    /// What the check found.
    pub warnings: Vec<Diagnostic>,
    pub model: Option<Arc<Model>>,
    /// That model as the dashboard gets it, once it has been asked for.
    pub sketches: OnceLock<Bytes>,
}

pub(crate) struct Library {
    store: Store,
    cell: Arc<ServedCell>,
    pub models: Models,
    ready: Mutex<VecDeque<Arc<Ready>>>,
}

impl Library {
    pub(crate) fn new(store: Store, cell: Arc<ServedCell>) -> Self {
        Self { models: Models::new(store.clone()), store, cell, ready: Mutex::default() }
    }

    /// Checks a program, whose main file comes first, and stores it with every file that it turned out to need.
    ///
    /// Unless `model` says otherwise it has that of the newest version, so that a corrected text never loses its guard.
    pub(crate) fn upload(
        &self,
        name: String,
        mut files: Vec<SourceFile>,
        model: Option<ModelFiles>,
        who: String,
    ) -> Reply<ProgramVersion> {
        let model_files = match (model, self.store.program(&name, None)) {
            (Some(given), _) => given,
            (None, Err(Error::NotFound(_))) => ModelFiles::new(),
            (None, newest) => models::files_of(&newest?),
        };
        let gathering = Gathering { own: by_name(&files), library: self, found: RefCell::default() };
        let Loaded { program, mut diagnostics } = self.load(&files, &gathering);
        let Some(program) = program else { return Err(diagnostics.into()) };
        files.extend(gathering.found.take().into_iter().map(|(name, bytes)| SourceFile { name, bytes }));
        let (contents, model) = (self.models.contents(&model_files)?, self.models.model(&model_files)?);
        let cycle_time = self.try_out(Arc::new(program), by_name(&files), model, &mut diagnostics)?;
        files.extend(contents);
        let program = NewProgram { name, files, diagnostics: diagnostics.clone(), cycle_time, uploaded_by: Some(who) };
        // The same files may be stored already, with what was found against another cell.
        Ok(ProgramVersion { diagnostics, cycle_time, ..self.store.add_program(program)? })
    }

    /// Verifies an upload against the cell, where there is a cell file, and gives the time of its nominal run.
    fn try_out(
        &self,
        program: Arc<Program>,
        files: BTreeMap<String, Vec<u8>>,
        model: Option<Arc<Model>>,
        found: &mut Vec<Diagnostic>,
    ) -> Reply<Option<f64>> {
        let setup = self.trial(files)?;
        let Some(cell) = &self.cell.config else {
            let mut launch = Launch::new(JobSpec { setup, ..JobSpec::new(program) });
            if model.is_some() {
                let message =
                    "without a cell file the carriages have no bodies, so nothing is checked against the model";
                found.push(Diagnostic::warning(Code::Assumed, message).with_help("serve with --cell"));
            }
            launch.model = model;
            let job = tandem_cell::launch(launch, |_| Ok(()));
            return Ok((job.wait() == JobState::Completed).then(|| job.state().time));
        };
        let verification = tandem_plan::verify(&program, &Arc::clone(cell).with_model(model), &setup);
        found.extend(verification.diagnostics.into_iter().map(|mut finding| {
            // A job has answers and a higher limit, so these two say nothing against the program.
            if finding.is_error() && matches!(finding.code, Code::Input | Code::Limit) {
                finding.severity = Severity::Warning;
                finding.message = format!("not verified from here on: {}", finding.message);
                finding.help = Some("verify this version by its own route, which takes `parameters`".into());
            }
            finding
        }));
        Ok(verification.cycle_time)
    }

    /// The setting for a run that only tries a program out: it sees what a job would, and changes nothing.
    pub(crate) fn rehearsal(
        &self,
        files: BTreeMap<String, Vec<u8>>,
        answers: BTreeMap<String, String>,
    ) -> Reply<Setup> {
        let (host, saved) = (self.cell.host(files, Commands::PassOver), self.store.saved(self.cell.source())?);
        Ok(Setup { answers, host, saved, ..Setup::default() })
    }

    /// The same without answers, and short enough for someone to wait for.
    pub(crate) fn trial(&self, files: BTreeMap<String, Vec<u8>>) -> Reply<Setup> {
        let mut setup = self.rehearsal(files, BTreeMap::new())?;
        setup.limits.commands = COMMANDS_TRIED;
        Ok(setup)
    }

    /// The cell with a version's model in it, for a question that needs the carriages' bodies.
    pub(crate) fn cell_for(&self, ready: &Ready) -> Reply<Arc<CellConfig>> {
        Ok(Arc::clone(self.cell.described()?).with_model(ready.model.clone()))
    }

    /// A version that a request names.
    pub(crate) fn existing(&self, name: &str, version: u32) -> Reply<Arc<Ready>> {
        self.store.program(name, Some(version))?;
        Ok(self.ready(name, Some(version))?)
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
        let (program, model) = (Arc::new(program), self.models.model(&models::files_of(&version))?);
        let ready =
            Arc::new(Ready { version, program, files, warnings: diagnostics, model, sketches: OnceLock::new() });
        let mut kept = lock(&self.ready);
        kept.push_front(Arc::clone(&ready));
        kept.truncate(KEPT_READY);
        Ok(ready)
    }

    fn load(&self, files: &[SourceFile], others: &dyn Files) -> Loaded {
        tandem_dmis::load(&files[0].name, files[0].bytes.clone(), others, &self.options())
    }

    /// How programs are read for this cell.
    pub(crate) fn options(&self) -> Options {
        CellConfig::reading(self.cell.config.as_deref())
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
