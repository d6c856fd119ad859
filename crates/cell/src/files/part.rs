//! The part file: how a simulated part, and the cell around it, differ from their drawings.

use std::collections::BTreeMap;

use nalgebra::{Translation3, UnitQuaternion};
use serde::{Deserialize, Serialize};
use tandem_motion::Pose;
use tandem_record::{Diagnostic, Xyz};

use super::checks::{Checks, Problem};
use super::text::read_toml;

/// A simulated part. The default is a perfect one, perfectly placed, at 20 °C.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Part {
    /// Keys the noise.
    pub seed: u64,
    /// One standard deviation of each hit, along the probing direction.
    pub noise: f64,
    /// Degrees Celsius; every temperature sensor reads this.
    pub temperature: f64,
    /// How much the part grows per kelvin above 20 °C, about the machine's origin.
    pub expansion: f64,
    /// Where it lies.
    pub pose: PartPose,
    /// How its features differ, by label.
    #[serde(rename = "feature")]
    pub features: BTreeMap<String, Deviation>,
    /// How tips differ from their definitions, by sensor label.
    #[serde(rename = "sensor")]
    pub sensors: BTreeMap<String, TipError>,
    /// How tables' axes differ from their `ROTDEF`, by name.
    #[serde(rename = "table")]
    pub tables: BTreeMap<String, TableError>,
    /// How carriages' scales are offset, by name.
    #[serde(rename = "carriage")]
    pub carriages: BTreeMap<String, CarriageError>,
    /// Inputs that rise during the job.
    #[serde(rename = "input")]
    pub inputs: Vec<ScriptedInput>,
}

impl Default for Part {
    fn default() -> Self {
        Self {
            seed: 0,
            noise: 0.0,
            temperature: Self::REFERENCE_TEMPERATURE,
            expansion: 11.5e-6,
            pose: PartPose::default(),
            features: BTreeMap::new(),
            sensors: BTreeMap::new(),
            tables: BTreeMap::new(),
            carriages: BTreeMap::new(),
            inputs: vec![],
        }
    }
}

/// A rotation about machine X, then Y, then Z, and then a shift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PartPose {
    /// Degrees, through the machine's origin.
    pub rotate: Xyz,
    /// Applied after the rotation.
    pub shift: Xyz,
}

/// How one feature differs from its nominal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Deviation {
    /// In the coordinate system of its nominal.
    pub shift: Xyz,
    /// Added to the diameter or width.
    pub size: f64,
    /// How many waves its form error has.
    pub lobes: u32,
    /// The form error, peak to valley.
    pub form: f64,
    /// No touch ever finds it.
    pub missing: bool,
    /// This many touches of each carriage find nothing before one does.
    pub misses: u32,
    /// It stands on the machine, as a calibration sphere does, so the part's pose and temperature leave it alone.
    pub fixed: bool,
}

/// How a tip differs from its definition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TipError {
    /// From where the ball should be to where it is.
    pub shift: Xyz,
    /// Added to its diameter.
    pub size: f64,
}

/// How a table's axis differs from its `ROTDEF`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableError {
    /// From where its centre should be to where it is.
    pub shift: Xyz,
    /// Its tilt: degrees about machine X, then Y, then Z, through its centre.
    pub rotate: Xyz,
}

/// How a carriage's scales are offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CarriageError {
    /// From where it reports its tip to where the tip is.
    pub shift: Xyz,
}

/// An input that rises at a set time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ScriptedInput {
    /// The input's name.
    pub name: String,
    /// Seconds after the start of the job.
    pub at: f64,
    /// How long it stays raised.
    #[serde(default)]
    pub duration: f64,
}

impl PartPose {
    pub(crate) fn isometry(&self) -> Pose {
        let [x, y, z] = self.rotate.map(f64::to_radians);
        Pose::from_parts(Translation3::from(self.shift), UnitQuaternion::from_euler_angles(x, y, z))
    }
}

impl Part {
    /// The temperature at which a drawing holds, in degrees Celsius.
    pub(crate) const REFERENCE_TEMPERATURE: f64 = 20.0;

    /// Reads a part file without `scatter`; `file` is what diagnostics call it.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Vec<Diagnostic>> {
        read_toml(file, bytes, Self::problems)
    }

    /// What is wrong with the values. [`Self::read`] has checked this; a part that came as JSON needs it.
    pub fn problems(&self) -> Vec<Problem> {
        let mut checks = Checks::default();
        checks.not_negative("noise", self.noise);
        checks.require("temperature", (-273.15..=2000.0).contains(&self.temperature), "must be in degrees Celsius");
        checks.require("expansion", self.expansion.abs() <= 4e-4, "must be per kelvin, such as 11.5e-6 for steel");
        checks.within("pose", |checks| {
            checks.numbers("rotate", &self.pose.rotate);
            checks.numbers("shift", &self.pose.shift);
        });
        checks.labelled("feature", &self.features, |checks, feature| {
            checks.numbers("shift", &feature.shift);
            checks.numbers("size", &[feature.size]);
            checks.not_negative("form", feature.form);
        });
        checks.labelled("sensor", &self.sensors, |checks, tip| {
            checks.numbers("shift", &tip.shift);
            checks.numbers("size", &[tip.size]);
        });
        checks.labelled("table", &self.tables, |checks, table| {
            checks.numbers("shift", &table.shift);
            checks.numbers("rotate", &table.rotate);
        });
        checks.labelled("carriage", &self.carriages, |checks, carriage| checks.numbers("shift", &carriage.shift));
        checks.list("input", &self.inputs, |checks, input, _| {
            checks.not_negative("at", input.at);
            checks.not_negative("duration", input.duration);
        });
        checks.problems
    }
}
