//! The model file, which places the bodies of the part and its fixture.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tandem_dmis::Program;
use tandem_model::{Body, Format, Mesh, Model, ReadError, Reading, Unit};
use tandem_record::{Code, Diagnostic, Xyz, same_name};

use super::checks::{Checks, Problem};
use super::text::read_toml;
use super::{CellConfig, PartPose};

const USUAL_CLEARANCE: f64 = 5.0;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ModelFile {
    clearance: Option<f64>,
    #[serde(default, rename = "body")]
    bodies: Vec<BodyEntry>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BodyEntry {
    name: Option<String>,
    file: String,
    #[serde(default)]
    unit: UnitName,
    #[serde(default)]
    rotate: Xyz,
    #[serde(default)]
    shift: Xyz,
    table: Option<String>,
    system: Option<String>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum UnitName {
    #[default]
    Mm,
    Inch,
    M,
}

/// Gives the mesh of a file in a unit, for example by [`read_mesh`].
pub type Meshes<'a> = &'a mut dyn FnMut(&str, Unit) -> Result<Arc<Mesh>, Box<Diagnostic>>;

impl ModelFile {
    fn problems(&self) -> Vec<Problem> {
        let mut checks = Checks::default();
        checks.not_negative("clearance", self.clearance.unwrap_or_default());
        checks.require("body", !self.bodies.is_empty(), "is missing: a model needs at least one [[body]]");
        checks.list("body", &self.bodies, |checks, body, earlier| {
            checks.require("file", Format::of(&body.file).is_some(), "must end in .stl, .obj, .3mf, .step or .stp");
            let is_new = body.name.is_none() || !earlier.iter().any(|other| same_name(&other.name(), &body.name()));
            checks.require("name", is_new, "is that of an earlier body");
            checks.numbers("rotate", &body.rotate);
            checks.numbers("shift", &body.shift);
        });
        checks.problems
    }

    fn into_model(self, meshes: Meshes) -> Result<Model, Vec<Diagnostic>> {
        let (mut bodies, mut errors) = (vec![], vec![]);
        for entry in self.bodies {
            let unit = match entry.unit {
                UnitName::Mm => Unit::Millimetre,
                UnitName::Inch => Unit::Inch,
                UnitName::M => Unit::Metre,
            };
            let (name, pose) = (entry.name(), PartPose { rotate: entry.rotate, shift: entry.shift }.isometry());
            let [table, system] = [entry.table, entry.system].map(|name| name.map(|name| name.trim().to_uppercase()));
            match meshes(&entry.file, unit) {
                Ok(mesh) => bodies.push(Body { name, file: entry.file, mesh, pose, table, system }),
                Err(error) => errors.push(*error),
            }
        }
        if errors.is_empty() {
            Ok(Model { clearance: self.clearance.unwrap_or(USUAL_CLEARANCE), bodies })
        } else {
            Err(errors)
        }
    }
}

impl BodyEntry {
    fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| base_name(&self.file).to_owned())
    }
}

/// A file's name without its folders, as any system writes them.
pub fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Reads a model file; `file` is what diagnostics call it.
pub fn read_model(file: &str, bytes: &[u8], meshes: Meshes) -> Result<Model, Vec<Diagnostic>> {
    read_toml(file, bytes, ModelFile::problems)?.into_model(meshes)
}

/// The model whose bodies are these files as they are, in machine coordinates.
pub fn model_of(files: &[&str], meshes: Meshes) -> Result<Model, Vec<Diagnostic>> {
    let bodies = files.iter().map(|file| BodyEntry { file: (*file).to_owned(), ..BodyEntry::default() });
    ModelFile { clearance: None, bodies: bodies.collect() }.into_model(meshes)
}

/// Reads one body's file, whose name tells its format.
pub fn read_mesh(file: &str, bytes: &[u8], unit: Unit, reading: &Reading) -> Result<Arc<Mesh>, Box<Diagnostic>> {
    let refusal =
        |why: String| Diagnostic::error(Code::Input, format!("the model {file} cannot be used: {why}")).in_file(file);
    let Some(format) = Format::of(file) else {
        return Err(refusal("its name does not end in .stl, .obj, .3mf, .step or .stp".into()).into());
    };
    tandem_model::read(format, bytes, unit, reading).map(Arc::new).map_err(|error| {
        let help = match error {
            ReadError::TooLarge(_) => "export a coarser mesh; chords of 0.1 mm are fine enough",
            ReadError::CutOff(_) => "copy it again, or export a mesh anew",
            _ => "export a mesh from the CAD system, as binary STL",
        };
        refusal(error.to_string()).with_help(help).into()
    })
}

impl CellConfig {
    /// The same cell with a model standing in it, if one is given.
    #[doc(hidden)]
    pub fn with_model(self: Arc<Self>, model: Option<Arc<Model>>) -> Arc<Self> {
        if model.is_some() { Arc::new(Self { model, ..Self::clone(&self) }) } else { self }
    }

    /// Refuses a model that names a table or a system that is not there, since its body would never be met.
    pub(crate) fn check_model(&self, program: &Program) -> Result<(), String> {
        let is_named = |name: &str| program.files().iter().any(|file| file.text.to_uppercase().contains(name));
        for Body { name, table, system, .. } in self.model.iter().flat_map(|model| &model.bodies) {
            if let Some(table) = table.as_ref().filter(|table| !table.is_empty() && self.table_named(table).is_none()) {
                return Err(format!("the model puts {name} on table {table}, which the cell does not have"));
            }
            if let Some(system) = system.as_ref().filter(|system| !is_named(system)) {
                return Err(format!("the model puts {name} in the system {system}, which the program never names"));
            }
        }
        Ok(())
    }
}
