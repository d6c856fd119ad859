//! Where a job's DMIS output and its own files go.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tandem_record::{Code, Diagnostic};

use crate::console;
use crate::exit::Failure;
use crate::inputs::{folder_of, resolved};

pub(super) struct JobFiles {
    output: Option<PathBuf>,
    /// The files that the job was started with, which it must not replace.
    inputs: Vec<PathBuf>,
}

impl JobFiles {
    /// Refuses an output that could not be written, so that no measurement is made in vain.
    pub(super) fn new<'a>(output: Option<&Path>, inputs: impl Iterator<Item = &'a Path>) -> Result<Self, Failure> {
        let files = Self { output: output.map(Path::to_owned), inputs: inputs.map(resolved).collect() };
        if let Some(output) = output {
            if files.inputs.contains(&resolved(output)) {
                return Err(Failure::file("write", output, "it is one of this job's inputs"));
            }
            let trial = match output.exists() {
                true => std::fs::File::options().append(true).open(output),
                false => tempfile::tempfile_in(folder_of(output)),
            };
            trial.map_err(|cause| Failure::file("write", output, cause))?;
        }
        Ok(files)
    }

    pub(super) fn folder(&self) -> &Path {
        self.output.as_deref().map_or(Path::new("."), folder_of)
    }

    /// Writes all that it can, and returns what went wrong.
    pub(super) fn write(&self, output: &str, files: &BTreeMap<String, String>) -> Vec<Diagnostic> {
        let own = files.iter().map(|(name, text)| self.write_own(name, text));
        // Last, because it is whole and a file of the program's with the same name may not be.
        let output = self.output.iter().map(|path| console::write(path, output.as_bytes()));
        own.chain(output).filter_map(Result::err).flat_map(|failure| failure.diagnostics).collect()
    }

    fn write_own(&self, name: &str, text: &str) -> Result<(), Failure> {
        let path = self.folder().join(name);
        let reason = if name.starts_with('.') {
            "it is a hidden file"
        } else if path.is_symlink() {
            "it is a link"
        } else if self.inputs.contains(&resolved(&path)) {
            "it is one of this job's inputs"
        } else {
            return console::write(&path, text.as_bytes());
        };
        Err(Failure::refused(Code::Denied, format!("the program may not write {name}: {reason}")))
    }
}
