//! The cell that a server runs, and what its programs may reach.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::DateTime;
use tandem_cell::{CellConfig, FolderHost};
use tandem_interp::{Host, HostError, MemoryHost};
use tandem_record::{Diagnostic, Standard};
use tandem_store::Source;

use crate::config::read_file;
use crate::http::problem::{Problem, Reply};

/// A cell file, or the lack of one: each job's cell is then made from its program.
#[derive(Clone, Default)]
pub(crate) struct ServedCell {
    pub config: Option<Arc<CellConfig>>,
    /// The file as each job records it.
    pub text: Option<String>,
    /// Where programs may read.
    pub folders: Vec<PathBuf>,
}

impl ServedCell {
    pub(crate) fn read(path: &Path) -> Result<Self, Vec<Diagnostic>> {
        let cell = Self::parse(&path.display().to_string(), tandem_dmis::decode(read_file(path)?))?;
        let folders = cell.config.iter().flat_map(|config| config.folders_from(path)).collect();
        Ok(Self { folders, ..cell })
    }

    /// The cell that a job recorded.
    pub(crate) fn recorded(text: Option<String>) -> Result<Self, Vec<Diagnostic>> {
        text.map_or_else(|| Ok(Self::default()), |text| Self::parse("cell.toml", text))
    }

    fn parse(file: &str, text: String) -> Result<Self, Vec<Diagnostic>> {
        let config = CellConfig::read(file, text.as_bytes())?;
        Ok(Self { config: Some(Arc::new(config)), text: Some(text), folders: vec![] })
    }

    /// The cell, for a question that needs its bodies.
    pub(crate) fn described(&self) -> Reply<&Arc<CellConfig>> {
        let bodiless = || Problem::conflict("without a cell file there are no bodies to judge; serve with --cell");
        self.config.as_ref().ok_or_else(bodiless)
    }

    pub(crate) fn source(&self) -> Source {
        if self.is_simulated() { Source::Simulated } else { Source::Real }
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.config.as_ref().map(|config| config.name.as_str())
    }

    pub(crate) fn standard(&self) -> Option<Standard> {
        self.config.as_ref()?.standard
    }

    pub(crate) fn layout(&self) -> Option<CellConfig> {
        self.config.as_deref().cloned()
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.config.as_ref().is_none_or(|config| config.is_simulated())
    }

    /// The world of a program that carries these files. Without `commands`, those that the cell file lists are passed
    /// over, for a run that must have no effect outside.
    pub(crate) fn host(&self, files: BTreeMap<String, Vec<u8>>, commands: Commands) -> Arc<dyn Host> {
        let listed = self.config.as_ref().map(|config| config.commands.clone()).unwrap_or_default();
        let outside = FolderHost { folders: self.folders.clone(), commands: listed, ..FolderHost::default() };
        Arc::new(LibraryHost { own: MemoryHost { files, ..MemoryHost::default() }, outside, commands })
    }
}

/// What becomes of a `CALL/EXTERN,SYS` that the cell file allows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Commands {
    Run,
    PassOver,
}

/// A program's own files first, then the cell's folders.
struct LibraryHost {
    own: MemoryHost,
    outside: FolderHost,
    commands: Commands,
}

impl Host for LibraryHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        self.own.read(path).or_else(|_| self.outside.read(path))
    }

    fn run(&self, command: &str, arguments: &[String], wait: bool) -> Result<(), HostError> {
        if self.commands == Commands::PassOver && self.outside.commands.iter().any(|listed| listed == command) {
            return Ok(());
        }
        self.outside.run(command, arguments, wait)
    }

    fn now(&self) -> DateTime {
        self.outside.now()
    }
}
