//! Scanning: `SCNMOD`, `SCNSET`, `PATH` and `PAMEAS` (clause 5.4.7.7).
//!
//! A scan is worked out here as a list of targets, so the cell only has to follow them.

mod course;
mod pameas;
mod path;
mod scan;
mod settings;

pub(crate) use pameas::pameas;
pub(crate) use path::path;
pub(crate) use scan::{add_waypoint, end_scan, scan_automatically};
pub(crate) use settings::{Scanning, scan, scnmod, scnset};
