//! The models that versions carry: their files in the database, and their meshes in memory.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use tandem_cell::{base_name, model_of, read_mesh, read_model};
use tandem_model::{Mesh, Model, Reading, Unit};
use tandem_record::{Code, Diagnostic};
use tandem_store::{ProgramVersion, SourceFile, Store};

use crate::app::lock;
use crate::http::problem::{Problem, Reply};

/// Meshes stay read until they have so many triangles together, which take about a gigabyte.
const KEPT_TRIANGLES: usize = 6_000_000;

/// The digest of each file of a model, by its name.
pub(crate) type ModelFiles = BTreeMap<String, String>;

/// A file's digest and the ending of its name, and the unit in which it was read.
type MeshKey = (String, String, Unit);

pub(crate) struct Models {
    store: Store,
    /// The last used first.
    kept: Mutex<VecDeque<(MeshKey, Arc<Mesh>)>>,
}

/// Whether a file places others, and has no shape itself.
pub(crate) fn is_model_file(name: &str) -> bool {
    ending_of(name) == "toml"
}

fn ending_of(name: &str) -> String {
    name.rsplit_once('.').map(|(_, ending)| ending.to_ascii_lowercase()).unwrap_or_default()
}

pub(crate) fn files_of(version: &ProgramVersion) -> ModelFiles {
    version.files.iter().filter_map(|file| Some((file.in_model()?.to_owned(), file.sha256.clone()))).collect()
}

fn refusal(file: &str, message: String) -> Diagnostic {
    Diagnostic::error(Code::Input, message).in_file(file)
}

impl Models {
    pub(crate) fn new(store: Store) -> Self {
        Self { store, kept: Mutex::default() }
    }

    /// Stores a file that can be read, and gives its digest and, unless it is a model file, its mesh.
    pub(crate) fn add(&self, name: &str, bytes: Vec<u8>) -> Reply<(String, Option<Arc<Mesh>>)> {
        let mut mesh = None;
        if !is_model_file(name) {
            let key = (tandem_store::sha256(&bytes), ending_of(name), Unit::Millimetre);
            let read = || read_mesh(name, &bytes, Unit::Millimetre, &Reading::default());
            mesh = Some(self.kept_or(key, read).map_err(|error| vec![*error])?);
        }
        Ok((self.store.add_file(bytes)?, mesh))
    }

    /// As a version carries them.
    pub(crate) fn contents(&self, files: &ModelFiles) -> Reply<Vec<SourceFile>> {
        let load = |(name, digest): (&String, &String)| {
            let bytes = self.store.file_by_digest(digest).map_err(Problem::naming("models"))?;
            Ok(SourceFile::of_model(name, bytes))
        };
        files.iter().map(load).collect()
    }

    /// The model that these files make. Without a model file among them, each lies in machine coordinates.
    pub(crate) fn model(&self, files: &ModelFiles) -> Result<Option<Arc<Model>>, Vec<Diagnostic>> {
        let (placers, shapes): (Vec<&str>, Vec<&str>) =
            files.keys().map(String::as_str).partition(|name| is_model_file(name));
        let mut meshes = |file: &str, unit| self.mesh(files, file, unit);
        let model = match placers[..] {
            [] if shapes.is_empty() => return Ok(None),
            [] => model_of(&shapes, &mut meshes)?,
            [only] => {
                let bytes = self.store.file_by_digest(&files[only]).map_err(|error| vec![error.into()])?;
                read_model(only, &bytes, &mut meshes)?
            }
            [first, second, ..] => {
                return Err(vec![refusal(second, format!("a model has one TOML file, not both {first} and {second}"))]);
            }
        };
        // Whoever sent it takes it to be guarded.
        let is_placed = |name: &str| model.bodies.iter().any(|body| base_name(&body.file).eq_ignore_ascii_case(name));
        if let Some(stray) = shapes.iter().find(|name| !is_placed(name)) {
            let error = refusal(stray, format!("no [[body]] of the model file has the file {stray}"));
            return Err(vec![error.with_help("give it one, or leave the file out")]);
        }
        Ok(Some(Arc::new(model)))
    }

    /// A version has no folders, so a model file's paths count by their last part.
    fn mesh(&self, files: &ModelFiles, path: &str, unit: Unit) -> Result<Arc<Mesh>, Box<Diagnostic>> {
        let Some((name, digest)) = files.iter().find(|(name, _)| name.eq_ignore_ascii_case(base_name(path))) else {
            let error = refusal(path, format!("the model file names {path}, which the version does not carry"));
            return Err(error.with_help("upload it together with the model file").into());
        };
        self.kept_or((digest.clone(), ending_of(name), unit), || {
            let bytes = self.store.file_by_digest(digest).map_err(Diagnostic::from)?;
            read_mesh(name, &bytes, unit, &Reading::default())
        })
    }

    fn kept_or(
        &self,
        key: MeshKey,
        read: impl FnOnce() -> Result<Arc<Mesh>, Box<Diagnostic>>,
    ) -> Result<Arc<Mesh>, Box<Diagnostic>> {
        let known = lock(&self.kept).iter().find(|(own, _)| *own == key).map(|(_, mesh)| Arc::clone(mesh));
        // Not under the lock: a STEP file can take minutes, and a job may be waiting for another mesh.
        let mesh = known.map_or_else(read, Ok)?;
        let mut kept = lock(&self.kept);
        kept.retain(|(own, _)| *own != key);
        kept.push_front((key, Arc::clone(&mesh)));
        while kept.iter().map(|(_, mesh)| mesh.triangles().len()).sum::<usize>() > KEPT_TRIANGLES {
            kept.pop_back();
        }
        Ok(mesh)
    }
}
