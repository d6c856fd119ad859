//! Datums and coordinate systems (clauses 5.3.5 and 5.3.6).
//!
//! Every coordinate system is a pair: `D()`, built from nominals, and `DA()`, built from actuals in the same way.

mod axes;
mod state;

pub(crate) use axes::{Axial, shifts, turns};
pub(crate) use state::{ActiveFrames, Frames, named, with_matrix};
