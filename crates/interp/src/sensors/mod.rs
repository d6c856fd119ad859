//! Sensors: how they are built, selected, set and calibrated (clause 5.4.4).

mod assembly;
mod calibrated;
mod calibration;
mod cluster;
mod components;
mod definition;
mod facts;
mod mapping;
mod selection;
mod table;
mod wrist;

pub use assembly::{Assembly, Limb};
pub(crate) use calibrated::{Calibrated, Calibration, diameter, group, output, recall, to_save};
pub(crate) use calibration::{Task, calib, calibrate};
pub(crate) use cluster::Clusters;
pub(crate) use components::{cmpntgrp, extens, refmnt, sensor, snsgrp, thldef, wrist};
pub(crate) use definition::{Sensor, Tip, snsdef, snsmnt};
pub(crate) use facts::{artefact_fact, probe_fact};
pub(crate) use mapping::Mapping;
pub(crate) use selection::{Attitude, Selected, aim, attitude, change_during_move, selected, snslct};
pub(crate) use table::TableCalibration;
pub(crate) use wrist::{Joint, Link};
