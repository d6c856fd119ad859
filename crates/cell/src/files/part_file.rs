//! All the keys of a part file: those of the released [`Part`], which cannot get more, and the later ones.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tandem_record::Diagnostic;

use super::checks::{Checks, Problem};
use super::part::{CarriageError, Deviation, Part, PartPose, ScriptedInput, TableError, TipError};
use super::text::read_toml;

/// A simulated part, and how exactly it is probed.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Keys")]
pub struct PartFile {
    #[serde(flatten)]
    pub part: Part,
    /// One standard deviation of each touch's line, in each direction across it. It is left out when 0, so that a
    /// request keeps the idempotency digest that it had in release 0.1.
    #[serde(skip_serializing_if = "is_zero")]
    pub scatter: f64,
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl PartFile {
    /// Reads a part file; `file` is what diagnostics call it.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Vec<Diagnostic>> {
        read_toml(file, bytes, Self::problems)
    }

    /// What is wrong with the values. [`Self::read`] has checked this; a part that came as JSON needs it.
    pub fn problems(&self) -> Vec<Problem> {
        let mut checks = Checks::default();
        checks.not_negative("scatter", self.scatter);
        checks.problems.extend(self.part.problems());
        checks.problems
    }
}

/// Reading through `flatten` would let unknown keys pass, and lose the lines of mistakes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the keys of a part file")]
struct Keys {
    #[serde(default)]
    seed: u64,
    #[serde(default)]
    noise: f64,
    #[serde(default)]
    scatter: f64,
    #[serde(default = "default_temperature")]
    temperature: f64,
    #[serde(default = "default_expansion")]
    expansion: f64,
    #[serde(default)]
    pose: PartPose,
    #[serde(default, rename = "feature")]
    features: BTreeMap<String, Deviation>,
    #[serde(default, rename = "sensor")]
    sensors: BTreeMap<String, TipError>,
    #[serde(default, rename = "table")]
    tables: BTreeMap<String, TableError>,
    #[serde(default, rename = "carriage")]
    carriages: BTreeMap<String, CarriageError>,
    #[serde(default, rename = "input")]
    inputs: Vec<ScriptedInput>,
}

fn default_temperature() -> f64 {
    Part::default().temperature
}

fn default_expansion() -> f64 {
    Part::default().expansion
}

impl From<Keys> for PartFile {
    fn from(keys: Keys) -> Self {
        let Keys { seed, noise, scatter, temperature, expansion, pose, features, sensors, tables, carriages, inputs } =
            keys;
        let part = Part { seed, noise, temperature, expansion, pose, features, sensors, tables, carriages, inputs };
        Self { part, scatter }
    }
}
