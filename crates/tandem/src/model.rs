//! The `--model` option.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indicatif::ProgressBar;
use tandem_cell::{base_name, model_of, read_mesh, read_model};
use tandem_model::{MOST_BYTES, Model, Reading};
use tandem_record::{Code, Diagnostic};
use tandem_store::SourceFile;

use crate::console;
use crate::exit::Failure;
use crate::inputs::folder_of;

#[derive(clap::Args)]
pub(crate) struct ModelOption {
    /// The part and its fixture: an STL, OBJ, 3MF or STEP file in machine coordinates, or a TOML file that places several
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
}

/// A model, and the paths of the files that it was read from.
#[derive(Default)]
pub(crate) struct ModelFiles {
    pub(crate) model: Option<Arc<Model>>,
    pub(crate) paths: Vec<PathBuf>,
}

impl ModelOption {
    pub(crate) fn read(&self) -> Result<ModelFiles, Failure> {
        let Some(path) = &self.model else { return Ok(ModelFiles::default()) };
        let is_placed = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
        let (bar, mut paths) = (ProgressBar::new_spinner(), Vec::from_iter(is_placed.then(|| path.clone())));
        let mut meshes = |file: &str, unit| {
            // A model file that was written on Windows has its slashes.
            let own = if is_placed { folder_of(path).join(file.replace('\\', "/")) } else { path.clone() };
            let name = own.display().to_string();
            let progress = |doing: &str| {
                bar.set_message(format!("reading {}: {doing}", console::printable(&name)));
                bar.enable_steady_tick(Duration::from_millis(200));
            };
            let mesh =
                read_mesh(&name, &read_bounded(&own)?, unit, &Reading { progress: &progress, ..Reading::default() });
            paths.push(own);
            mesh
        };
        let name = path.display().to_string();
        let model = if is_placed {
            read_model(&name, &console::read(path)?, &mut meshes)
        } else {
            model_of(&[&name], &mut meshes)
        };
        bar.finish_and_clear();
        Ok(ModelFiles { model: Some(Arc::new(model?)), paths })
    }
}

impl ModelFiles {
    /// As a version of a program carries them.
    pub(crate) fn to_store(&self) -> Result<Vec<SourceFile>, Failure> {
        let mut files: Vec<SourceFile> = vec![];
        for path in &self.paths {
            let file =
                SourceFile::of_model(base_name(&path.to_string_lossy()), read_bounded(path).map_err(|error| *error)?);
            match files.iter().find(|other| other.name.eq_ignore_ascii_case(&file.name)) {
                None => files.push(file),
                Some(other) if other.bytes == file.bytes => {}
                Some(_) => return Err(Failure::file("store", path, "another file of the model has the same name")),
            }
        }
        Ok(files)
    }
}

/// A file that is past the limit is refused without being read.
fn read_bounded(path: &Path) -> Result<Vec<u8>, Box<Diagnostic>> {
    let refusal = |why: String| {
        let name = path.display().to_string();
        Box::new(Diagnostic::error(Code::Input, format!("the model {name} cannot be used: {why}")).in_file(&name))
    };
    match path.metadata().map_err(|cause| refusal(cause.to_string()))? {
        found if !found.is_file() => Err(refusal("it is no file".into())),
        found if found.len() > MOST_BYTES as u64 => {
            Err(refusal(format!("it is too large: the limit is {} MB", MOST_BYTES >> 20)))
        }
        _ => std::fs::read(path).map_err(|cause| refusal(cause.to_string())),
    }
}
