//! A program as text, for the tools that rewrite it.

use std::sync::Arc;

use tandem_cell::CellConfig;
use tandem_dmis::{Files, Options, Program};
use tandem_interp::Setup;
use tandem_record::Diagnostic;

/// A program's main file, and all that it takes to read it and run it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// What diagnostics call it.
    pub name: &'a str,
    /// Its content, in any encoding.
    pub bytes: &'a [u8],
    /// Its includes and modules.
    pub files: &'a dyn Files,
    /// How to read it.
    pub options: &'a Options,
    /// The cell that it is to run in.
    pub cell: &'a Arc<CellConfig>,
    /// The answers to its questions, and what it may read.
    pub setup: &'a Setup,
}

impl Source<'_> {
    pub(crate) fn load(&self) -> Result<Arc<Program>, Vec<Diagnostic>> {
        let loaded = tandem_dmis::load(self.name, self.bytes.to_vec(), self.files, self.options);
        loaded.program.map(Arc::new).ok_or(loaded.diagnostics)
    }
}
