use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Alarm, Diagnostic, Name, Prompt, SpanKind, Xyz};

/// What a device is doing now.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Activity {
    /// What it does.
    pub kind: SpanKind,
    /// The program line that asked for it.
    pub line: u32,
    /// The included file that holds that line; none for the main file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub file: Option<Name>,
    /// What it waits for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub reason: Option<Name>,
}

/// A carriage at this moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CarriageState {
    /// Its name.
    #[schema(value_type = String)]
    pub name: Name,
    /// The centre of its tip, in machine coordinates.
    #[schema(value_type = [f64; 3])]
    pub position: Xyz,
    /// The label of its sensor.
    #[schema(value_type = Option<String>)]
    pub sensor: Option<Name>,
    /// The radius of that sensor's ball.
    pub tip_radius: f64,
    /// From the end of the ram to the ball's centre.
    #[schema(value_type = [f64; 3])]
    pub offset: Xyz,
    /// Null while it is idle.
    pub activity: Option<Activity>,
    /// The collision zones and resources that it holds.
    #[schema(value_type = Vec<String>)]
    pub holds: Vec<Name>,
}

/// A rotary table at this moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TableState {
    /// Its name.
    #[schema(value_type = String)]
    pub name: Name,
    /// Its angle.
    pub angle: f64,
    /// Null while it is idle.
    pub activity: Option<Activity>,
}

/// The cell at this moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CellState {
    /// Seconds since the job began.
    pub time: f64,
    /// The carriages.
    pub carriages: Vec<CarriageState>,
    /// The rotary tables.
    pub tables: Vec<TableState>,
    /// How many hits the job has taken.
    pub hits: u64,
    /// The least distance between a ram and another body or a zone.
    pub clearance: Option<f64>,
    /// The factor on every speed.
    pub feed_override: f64,
    /// Degrees Celsius, by sensor.
    pub temperatures: BTreeMap<String, f64>,
    /// The protection zones that are switched on.
    #[schema(value_type = Vec<String>)]
    pub active_zones: Vec<Name>,
    /// The alarms that this job has raised.
    pub alarms: Vec<Alarm>,
    /// The questions that wait for an answer.
    pub prompts: Vec<Prompt>,
    /// The fault that waits for a retry, a skip or an abort.
    pub fault: Option<Diagnostic>,
}
