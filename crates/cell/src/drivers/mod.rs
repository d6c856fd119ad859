//! The drivers that need no machine: the simulator, and hits recorded earlier.

mod recorded;
mod simulator;
mod surface;

pub(crate) use recorded::{Aim, Recorded, Take, Takes, misfit};
pub(crate) use simulator::Simulator;
