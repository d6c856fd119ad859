//! The cell file: carriages, tables, protection zones and inputs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tandem_dmis::Options;
use tandem_expr::{Watch, WatchCommand};
use tandem_motion::{Bounds, Vector};
use tandem_record::{Diagnostic, Reaction, Standard, Xyz, same_name};

use super::checks::{Checks, Problem};
use super::devices::{CarriageConfig, SIMULATED, TableConfig};
use super::text::{parse_toml, read_toml};
use super::zone::ZoneConfig;

/// How far apart carriages start that have neither a home nor limits.
const UNLIMITED_HOME_SPACING: f64 = 10_000.0;

/// A cell, as its file describes it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CellConfig {
    /// What the plant calls it.
    pub name: String,
    /// What a ram keeps from other carriages and from zones.
    #[serde(default = "default_clearance")]
    pub clearance: f64,
    /// The standard by which tolerances are judged, unless a job or its program chooses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standard: Option<Standard>,
    /// Folders that programs may read, besides their own.
    #[serde(default)]
    pub folders: Vec<String>,
    /// Commands that `CALL/EXTERN,SYS` may run.
    #[serde(default)]
    pub commands: Vec<String>,
    /// Watch rules that hold for every job.
    #[serde(default)]
    pub watch: Vec<String>,
    /// A box that holds the part and its fixture. Only `balance` reads it.
    #[serde(default)]
    pub envelope: Option<Envelope>,
    /// At least one.
    #[serde(default = "default_carriages", rename = "carriage")]
    pub carriages: Vec<CarriageConfig>,
    /// The rotary tables.
    #[serde(default, rename = "table")]
    pub tables: Vec<TableConfig>,
    /// The protection zones.
    #[serde(default, rename = "zone")]
    pub zones: Vec<ZoneConfig>,
    /// The inputs, such as a light curtain.
    #[serde(default, rename = "input")]
    pub inputs: Vec<InputConfig>,
    /// The temperature sensors.
    #[serde(default, rename = "thermometer")]
    pub thermometers: Vec<ThermometerConfig>,
    /// The part and the fixture that stand in it for one job. No cell file has them.
    #[doc(hidden)]
    #[serde(skip)]
    pub model: Option<std::sync::Arc<tandem_model::Model>>,
}

fn default_clearance() -> f64 {
    20.0
}

fn default_carriages() -> Vec<CarriageConfig> {
    vec![CarriageConfig::named("CMM")]
}

/// A box in machine coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Envelope {
    /// Its least corner.
    pub min: Xyz,
    /// Its greatest corner.
    pub max: Xyz,
}

/// A signal from outside the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct InputConfig {
    /// The name that `SETINT` uses.
    pub name: String,
    /// The number of the alarm that it raises when no routine deals with it.
    pub alarm: Option<u32>,
    /// What that alarm does; a pause if absent.
    pub reaction: Option<Reaction>,
}

/// A temperature sensor on the part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ThermometerConfig {
    /// The name that `TECOMP` uses.
    pub name: String,
    /// A text file in which a logger keeps the present reading, in degrees Celsius. Only a real cell reads it.
    pub file: Option<String>,
}

impl CellConfig {
    /// Reads a cell file; `file` is what diagnostics call it.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Vec<Diagnostic>> {
        let mut cell = read_toml(file, bytes, Self::problems)?;
        cell.spread_homes();
        cell.note_stated_rams(file, bytes);
        Ok(cell)
    }

    /// `ram` has a default, so its value does not show whether the file has it.
    fn note_stated_rams(&mut self, file: &str, bytes: &[u8]) {
        let Ok((written, _)) = parse_toml::<toml::Table>(file, bytes) else { return };
        let written = written.get("carriage").and_then(toml::Value::as_array).into_iter().flatten();
        for (carriage, written) in self.carriages.iter_mut().zip(written) {
            carriage.states_ram = written.get("ram").is_some();
        }
    }

    /// Keeps carriages that have no `home` from all starting in one place.
    fn spread_homes(&mut self) {
        let count = self.carriages.len() as f64;
        for (place, carriage) in self.carriages.iter_mut().enumerate().filter(|(_, carriage)| carriage.home.is_none()) {
            let (Bounds { min, max }, mut home) = (carriage.travel(), carriage.home());
            if !(max.x - min.x).is_finite() {
                home.x = (home.x + place as f64 * UNLIMITED_HOME_SPACING).min(max.x);
            } else if carriage.ram[0] == 0.0 {
                home.x = min.x + (max.x - min.x) * (place as f64 + 0.5) / count;
            }
            carriage.home = Some(home.into());
        }
    }

    /// Where its programs may read, given the cell file's own path: relative folders start beside it.
    pub fn folders_from(&self, file: &Path) -> Vec<PathBuf> {
        let home = file.parent().unwrap_or(Path::new(""));
        self.folders.iter().map(|folder| home.join(folder)).collect()
    }

    /// How programs are read for a cell, or without a cell file.
    pub fn reading(cell: Option<&Self>) -> Options {
        let carriages = cell.into_iter().flat_map(|cell| &cell.carriages);
        let sensors = carriages.flat_map(|carriage| &carriage.sensors).map(|sensor| sensor.name.clone()).collect();
        Options { sensors, commands: Some(tandem_interp::check_command), ..Options::default() }
    }

    /// Whether no device has a real controller.
    pub fn is_simulated(&self) -> bool {
        let carriages = self.carriages.iter().map(|carriage| &carriage.driver);
        carriages.chain(self.tables.iter().map(|table| &table.driver)).all(|driver| driver == SIMULATED)
    }

    /// A cell with every default: one carriage without limits.
    pub(crate) fn named(name: &str) -> Self {
        Self {
            watch: vec![],
            envelope: None,
            name: name.into(),
            clearance: default_clearance(),
            standard: None,
            folders: vec![],
            commands: vec![],
            carriages: default_carriages(),
            tables: vec![],
            zones: vec![],
            inputs: vec![],
            thermometers: vec![],
            model: None,
        }
    }

    /// The names of its temperature sensors. A simulated cell that lists none has one all the same.
    pub(crate) fn thermometer_names(&self, simulated: bool) -> Vec<&str> {
        let listed = self.thermometers.iter().map(|thermometer| thermometer.name.as_str());
        listed.chain((simulated && self.thermometers.is_empty()).then_some("PART")).collect()
    }

    /// The place of a carriage in [`Self::carriages`].
    pub(crate) fn carriage_named(&self, name: &str) -> Option<usize> {
        self.carriages.iter().position(|carriage| same_name(&carriage.name, name))
    }

    /// The place of a table in [`Self::tables`].
    pub(crate) fn table_named(&self, name: &str) -> Option<usize> {
        self.tables.iter().position(|table| same_name(&table.name, name))
    }

    fn problems(&self) -> Vec<Problem> {
        let mut checks = Checks::default();
        checks.not_negative("clearance", self.clearance);
        let is_box =
            |Envelope { min, max }| (0..3).all(|axis| min[axis] <= max[axis] && (max[axis] - min[axis]).is_finite());
        checks.require("envelope", self.envelope.is_none_or(is_box), "needs numbers, and no `max` below its `min`");
        let mut rules = Watch::default();
        for text in &self.watch {
            let command = WatchCommand::parse(text).map_err(|error| format!("{error:#}"));
            let added = command.and_then(|command| rules.apply(command, ()).map_err(|mistake| mistake.message));
            checks.require(
                "watch",
                added.is_ok(),
                format!("has a wrong rule: {}", added.clone().err().unwrap_or_default()),
            );
        }
        checks.require("carriage", !self.carriages.is_empty(), "is empty; a cell needs a carriage");
        checks.named("carriage", &self.carriages, |carriage| &carriage.name, |checks, carriage| carriage.check(checks));
        checks.list("carriage", &self.carriages, |checks, carriage, earlier| {
            let along = |carriage: &CarriageConfig| Vector::from(carriage.along).normalize();
            let mut fellows = earlier.iter().filter(|other| other.shares_rail_with(carriage));
            let is_alike = fellows.all(|other| along(other).cross(&along(carriage)).norm() < 1e-6);
            checks.require("along", is_alike, "must be that of the other carriages on its rail");
        });
        checks.named("table", &self.tables, |table| &table.name, |checks, table| table.check(checks));
        checks.list("table", &self.tables, |checks, table, earlier| {
            let is_known = |base: &String| earlier.iter().any(|other| same_name(&other.name, base));
            checks.require("base", table.base.iter().all(is_known), "must name a table that is listed before this one");
        });
        checks.named("zone", &self.zones, |zone| &zone.name, |checks, zone| zone.check(checks, self));
        checks.named("input", &self.inputs, |input| &input.name, |_, _| {});
        checks.named("thermometer", &self.thermometers, |thermometer| &thermometer.name, |_, _| {});
        checks.problems
    }
}
