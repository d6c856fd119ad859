//! Datums and coordinate systems (clauses 5.3.5 and 5.3.6).
//!
//! Every coordinate system is a pair: `D()`, built from nominals, and `DA()`, built from actuals in the same way.

mod axes;
mod datums;
mod iterate;
mod locate;
mod measured;
mod simple;
mod state;
mod storage;

pub(crate) use axes::{Axial, shifts, turns};
pub(crate) use datums::{datdef, dattrgdef};
pub(crate) use iterate::iterat;
pub(crate) use locate::{locate, matdef};
pub(crate) use measured::degenerate;
pub(crate) use simple::{datset, rotate, trans};
pub(crate) use state::{ActiveFrames, Frames, active_to_machine, named, system_frames, with_matrix, with_numbers};
pub(crate) use storage::{delete, equate, recall, save};
