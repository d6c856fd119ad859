use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Name, Xyz};

/// One raw contact. A program and its hits give the whole result again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Hit {
    /// The carriage that took it. Each carriage takes its hits in the same order in every `CRMODE`.
    #[schema(value_type = String)]
    pub carriage: Name,
    /// Which of that carriage's touches and scans gave it, from 0. One that found nothing leaves a gap, and a retry
    /// counts again from the start of its feature.
    #[serde(default)]
    pub touch: u32,
    /// The feature's label.
    #[schema(value_type = String)]
    pub feature: Name,
    /// The line of the `PTMEAS` or `PAMEAS`.
    pub line: u32,
    /// The ball's centre in machine coordinates, at the moment of contact.
    #[schema(value_type = [f64; 3])]
    pub center: Xyz,
    /// The unit vector from the surface to the ball's centre, as probed.
    #[schema(value_type = [f64; 3])]
    pub direction: Xyz,
    /// The ball's radius; 0 for a non-contact sensor.
    pub radius: f64,
    /// Seconds since the job began.
    pub time: f64,
}
