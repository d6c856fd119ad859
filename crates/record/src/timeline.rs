use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Name, words};

words! {
    /// What a device did during a span.
    SpanKind {
        /// Travelled.
        Move = "move",
        /// Probed, up to the instant of contact.
        Touch = "touch",
        /// Scanned.
        Scan = "scan",
        /// Turned.
        Rotate = "rotate",
        /// Changed or indexed its sensor.
        Change = "change",
        /// Stood still, for the span's `reason`.
        Wait = "wait",
    }
}

/// Where a device is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Position {
    /// The centre of a carriage's tip, in machine coordinates.
    Tip([f64; 3]),
    /// A table's angle.
    Angle(f64),
}

/// One stretch of one device's time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Span {
    /// The carriage or table.
    #[schema(value_type = String)]
    pub device: Name,
    /// What it did.
    pub kind: SpanKind,
    /// The program line that asked for it.
    pub line: u32,
    /// The included file that holds that line; none for the main file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub file: Option<Name>,
    /// Seconds since the job began.
    pub start: f64,
    /// Seconds since the job began.
    pub end: f64,
    /// Where it began.
    pub from: Position,
    /// Where it ended.
    pub to: Position,
    /// Why it waited.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub reason: Option<Name>,
}

/// How one device spent a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Usage {
    /// The carriage or table.
    #[schema(value_type = String)]
    pub device: Name,
    /// Seconds in motion or changing sensors.
    pub busy: f64,
    /// Seconds waiting for something else.
    pub waiting: f64,
}

impl Usage {
    /// A device that has done nothing yet.
    pub fn of(device: &Name) -> Self {
        Self { device: device.clone(), busy: 0.0, waiting: 0.0 }
    }

    /// Counts one of the device's spans.
    pub fn add(&mut self, span: &Span) {
        *(if span.kind == SpanKind::Wait { &mut self.waiting } else { &mut self.busy }) += span.end - span.start;
    }
}

/// Sums a timeline by device, in the order of their names.
pub fn usage(timeline: &[Span]) -> Vec<Usage> {
    let mut devices = std::collections::BTreeMap::new();
    for span in timeline {
        devices.entry(&span.device).or_insert_with(|| Usage::of(&span.device)).add(span);
    }
    devices.into_values().collect()
}
