//! Measuring a feature: from `MEAS` through its touches to the fit at `ENDMES` (clause 5.4.7).

mod algorithm;
mod automatic;
mod block;
mod fit;
mod guidance;
mod guide;
mod pattern;
mod queries;
mod relative;
mod route;
mod settings;
mod sideways;
mod solve;
mod targets;
mod thermal;
mod touch;
mod way_out;

pub(crate) use algorithm::{Fitting, geoalg};
pub(crate) use automatic::complete;
pub(crate) use block::{Block, Purpose, block, endmes, may_move, meas, open};
pub(crate) use fit::{bounded_by, fit, fit_plainly};
pub(crate) use guidance::Guidance;
pub(crate) use guide::Guide;
pub(crate) use queries::{buffered_points, sensor_name, value};
pub(crate) use relative::{placed, rmeas};
pub(crate) use settings::{Distances, Probing, prcomp, ptbuff, snset};
pub(crate) use sideways::{Taken, fixes_of};
pub(crate) use thermal::{qtemp, read_for, tecomp};
pub(crate) use touch::{Placement, Target, keep, program_to_machine, ptmeas, take};
pub(crate) use way_out::way_out;
pub use way_out::{Again, Rest, WayOut};
