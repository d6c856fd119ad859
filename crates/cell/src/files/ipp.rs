//! `[carriage.ipp]` and `[table.ipp]`: the ways in which I++ DME controllers differ.

use serde::{Deserialize, Serialize};

use super::checks::Checks;

/// How to talk to a carriage's controller.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CarriageIpp {
    /// How long the controller may be silent, beyond twice what a motion should take.
    pub timeout: f64,
    /// How long homing, changing a tool or aligning it may take.
    pub change_timeout: f64,
    /// Work in `MultipleArmCsy`, the system in which the controller has coupled its arms, rather than in `MachineCsy`.
    pub coupled: bool,
    /// By how many degrees a head may miss the direction that it is aligned to.
    pub align_tolerance: f64,
    /// The controller takes a second vector in `AlignTool`, which says to which side a probe is cranked.
    pub aligns_fully: bool,
    /// The probe can scan. Otherwise each point of a scan is a touch of its own.
    pub scanning: bool,
    /// An operator takes the hits of `MODE/MAN`. Otherwise the machine does, as in a rehearsal.
    pub jog_box: bool,
    /// The controller adds the tip's radius to the approach distance, as the specification says. Otherwise Tandem does.
    pub adds_tip_radius: bool,
    /// How long the controller is left alone after it has finished an `AbortE`.
    pub abort_delay: f64,
    /// How often an idle server asks for the controller's state and position; 0 for only when a job is due.
    pub poll: f64,
}

impl Default for CarriageIpp {
    fn default() -> Self {
        Self {
            timeout: 10.0,
            change_timeout: 120.0,
            coupled: false,
            align_tolerance: 2.0,
            aligns_fully: false,
            scanning: true,
            jog_box: true,
            adds_tip_radius: true,
            abort_delay: 0.0,
            poll: 2.0,
        }
    }
}

/// How a controller counts and commands a rotary table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableIpp {
    /// 1 where the controller's `R` rises as the table turns right-handed about its axis, else -1.
    pub sign: f64,
    /// Which angles the controller takes.
    pub range: AngleRange,
    /// Which command turns the table.
    pub command: TableCommand,
}

impl Default for TableIpp {
    fn default() -> Self {
        Self { sign: 1.0, range: AngleRange::Continuous, command: TableCommand::Goto }
    }
}

/// How a controller writes a quarter turn back from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AngleRange {
    /// -90, and it counts on through whole turns.
    Continuous,
    /// -90; angles lie above -180 and up to 180.
    Signed,
    /// 270; angles lie from 0 to below 360.
    Positive,
}

impl AngleRange {
    /// `degrees` as the controller writes it.
    pub fn wrap(self, degrees: f64) -> f64 {
        // Rounded, so that a hair below a whole turn is not sent as 360.
        let degrees = (degrees * 1e8).round() / 1e8;
        match self {
            Self::Continuous => degrees,
            Self::Signed => 180.0 - (180.0 - degrees).rem_euclid(360.0),
            Self::Positive => degrees.rem_euclid(360.0),
        }
    }
}

/// The command that turns a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TableCommand {
    /// `GoTo(R(angle))`.
    Goto,
    /// `AlignPart`, which turns one direction onto another.
    AlignPart,
}

impl CarriageIpp {
    pub(super) fn check(&self, checks: &mut Checks) {
        checks.positive("timeout", self.timeout);
        checks.positive("change_timeout", self.change_timeout);
        checks.not_negative("align_tolerance", self.align_tolerance);
        checks.require("abort_delay", (0.0..=60.0).contains(&self.abort_delay), "must be from 0 to 60 seconds");
        checks.require(
            "poll",
            self.poll == 0.0 || (0.1..=3600.0).contains(&self.poll),
            "must be 0, or from 0.1 to 3600 seconds",
        );
    }
}

impl TableIpp {
    pub(super) fn check(&self, checks: &mut Checks) {
        checks.require("sign", self.sign.abs() == 1.0, "must be 1 or -1");
    }
}
