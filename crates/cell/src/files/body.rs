//! `[[carriage.solid]]` and `[[carriage.sensor.variant]]` of the cell file.

use serde::{Deserialize, Serialize};
use tandem_record::Xyz;

use super::checks::Checks;

/// A box that belongs to a carriage, such as its column or its bridge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SolidConfig {
    /// The axes along which it moves with the carriage, as any of the letters X, Y and Z.
    pub follows: String,
    /// Its least corner: from the sensor's mount along those axes, and in machine coordinates along the others.
    pub min: Xyz,
    /// Its greatest corner.
    pub max: Xyz,
}

impl SolidConfig {
    pub(crate) fn follows(&self) -> [bool; 3] {
        ['X', 'Y', 'Z'].map(|axis| self.follows.to_uppercase().contains(axis))
    }

    pub(super) fn check(&self, checks: &mut Checks) {
        let is_axes = self.follows.chars().all(|letter| "XYZxyz".contains(letter));
        checks.require("follows", is_axes, "must be made of the letters X, Y and Z, such as \"XZ\"");
        checks.box_of(self.min, self.max);
    }
}

/// A tool of the controller that stands for one tip of a sensor, or for one setting of its head.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VariantConfig {
    /// Its name on the controller.
    pub tool: String,
    /// The name or number of the tip; the first if absent.
    #[serde(default, deserialize_with = "name_or_number")]
    pub tip: Option<String>,
    /// The head's angles that the tool has built in, from the mount on. Without them the controller is told to align it.
    #[serde(default)]
    pub angles: Option<Vec<f64>>,
    /// From the mount to its ball's centre, for the virtual CMM.
    #[serde(default)]
    pub offset: Option<Xyz>,
    /// Likewise that of its ball, if it is not its sensor's.
    #[serde(default)]
    pub diameter: Option<f64>,
}

fn name_or_number<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a tip is a name in quotes, or a whole number")]
    enum Tip {
        Name(String),
        Number(i64),
    }
    Ok(Option::deserialize(deserializer)?.map(|tip| match tip {
        Tip::Name(name) => name,
        Tip::Number(number) => number.to_string(),
    }))
}

impl VariantConfig {
    pub(super) fn check(checks: &mut Checks, variant: &Self, earlier: &[Self]) {
        checks.require("tool", !variant.tool.trim().is_empty(), "is empty");
        let is_new = !earlier.iter().any(|other| other.tool == variant.tool);
        checks.require("tool", is_new, "is that of an earlier variant, so the controller could not tell them apart");
        checks.require(
            "tool",
            variant.tip.is_some() || variant.angles.is_some(),
            "needs a `tip` or `angles` beside it",
        );
        checks.numbers("angles", variant.angles.as_deref().unwrap_or_default());
        checks.not_negative("diameter", variant.diameter.unwrap_or_default());
        checks.numbers("offset", &variant.offset.unwrap_or_default());
    }
}
