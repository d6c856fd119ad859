//! The program and the cell file, read alike by every command that takes them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tandem_cell::{CellConfig, FolderHost};
use tandem_dmis::{Folder, Options, Program};
use tandem_interp::Setup;
use tandem_record::Diagnostic;

use crate::console;
use crate::exit::Failure;

/// A cell file.
pub(crate) struct CellFile {
    pub(crate) config: Arc<CellConfig>,
    pub(crate) text: String,
    /// The folders that it lets programs read.
    libraries: Vec<PathBuf>,
}

impl CellFile {
    pub(crate) fn read(path: &Path) -> Result<Self, Failure> {
        let bytes = console::read(path)?;
        let config = CellConfig::read(&path.display().to_string(), &bytes)?;
        let libraries = config.folders_from(path);
        Ok(Self { config: Arc::new(config), text: tandem_dmis::decode(bytes), libraries })
    }
}

/// How the program at a path is read, and what it may use.
pub(crate) struct Surroundings {
    pub(crate) files: Folder,
    pub(crate) options: Options,
    pub(crate) host: FolderHost,
}

impl Surroundings {
    pub(crate) fn of(program: &Path, cell: Option<&CellFile>, strict: bool) -> Self {
        let libraries = cell.map(|cell| cell.libraries.clone()).unwrap_or_default();
        let host = FolderHost {
            folders: [folder_of(program).to_owned()].into_iter().chain(libraries.iter().cloned()).collect(),
            output: None,
            commands: cell.map(|cell| cell.config.commands.clone()).unwrap_or_default(),
        };
        Self {
            files: Folder::of(program).with_libraries(libraries),
            options: Options { strict, ..CellConfig::reading(cell.map(|cell| &*cell.config)) },
            host,
        }
    }

    /// The program and its warnings.
    pub(crate) fn load(&self, path: &Path) -> Result<(Arc<Program>, Vec<Diagnostic>), Failure> {
        let loaded = tandem_dmis::load(&path.display().to_string(), read_program(path)?, &self.files, &self.options);
        match loaded.program {
            Some(program) => Ok((Arc::new(program), loaded.diagnostics)),
            None => Err(loaded.diagnostics.into()),
        }
    }

    pub(crate) fn setup(&self, answers: &Answers) -> Setup {
        let (host, answers) = (Arc::new(self.host.clone()), answers.set.iter().cloned().collect());
        Setup { answers, host, ..Setup::default() }
    }
}

pub(crate) fn read_program(path: &Path) -> Result<Vec<u8>, Failure> {
    tandem_dmis::read_file(path).map_err(|cause| tandem_dmis::unreadable(&path.display().to_string(), &cause).into())
}

/// The folder that holds a file.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The same for every spelling of a path, also where the file does not exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let by_folder = |_| folder_of(path).canonicalize().map(|folder| folder.join(path.file_name().unwrap_or_default()));
    path.canonicalize().or_else(by_folder).unwrap_or_else(|_| path.to_owned())
}

/// A rewritten program may replace its own main file, but nothing else that it was made from.
pub(crate) fn keep_inputs(output: &Path, cell: &Path, model: &[PathBuf], program: &Program) -> Result<(), Failure> {
    let mut inputs = program.files()[1..]
        .iter()
        .map(|file| Path::new(&file.name))
        .chain([cell])
        .chain(model.iter().map(PathBuf::as_path));
    if inputs.any(|input| resolved(input) == resolved(output)) {
        return Err(Failure::file("write", output, "it is the cell file, a model, or a file that the program uses"));
    }
    Ok(())
}

/// The `--set` option.
#[derive(clap::Args)]
pub(crate) struct Answers {
    /// Answer the program's question NAME; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    pub(crate) set: Vec<(String, String)>,
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or("write NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
