//! The carriages' bodies and the model's as the guard checks them, for drawing.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Name, Placement, Xyz};

/// Where a body of the model lies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Placing {
    /// The body's name.
    pub body: String,
    /// The coordinate system of its file, in machine coordinates with every table at zero.
    pub frame: Placement,
    /// The table that it rides.
    #[schema(value_type = Option<String>)]
    pub table: Option<Name>,
}

/// A carriage's body from some time on, until it selects another sensor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CarriageBody {
    /// The carriage's name.
    #[schema(value_type = String)]
    pub carriage: Name,
    /// Seconds since its job began.
    pub time: f64,
    /// All that it is made of.
    pub parts: Vec<BodyPart>,
}

/// One rigid part of a carriage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct BodyPart {
    /// What it is.
    pub kind: PartKind,
    /// One end: from the tip's centre along the axes that it follows, and in machine coordinates along the others.
    #[schema(value_type = [f64; 3])]
    pub from: Xyz,
    /// The other end, likewise.
    #[schema(value_type = [f64; 3])]
    pub to: Xyz,
    /// Its radius.
    pub radius: f64,
    /// Along which of X, Y and Z it moves with the tip.
    pub follows: [bool; 3],
}

/// What a [`BodyPart`] is. The first three are capsules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PartKind {
    /// As thin as its ball.
    Stylus,
    /// A head or an extension.
    Probe,
    /// The ram.
    Ram,
    /// A box between `from` and `to`.
    Solid,
    /// It takes its rail for `radius` to either side of `from`, in the direction of `to`.
    Rail,
}
