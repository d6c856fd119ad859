//! Results for people and for other systems: exports of one job, and statistics over many.
//!
//! Start with [`Report::export`] and [`spc::Study::of`]. Everything is in millimetres, degrees and seconds, as in the
//! result document. This crate knows nothing of HTTP or of the store.

mod export;
pub mod spc;

pub use export::{Format, JobFacts, Report};
