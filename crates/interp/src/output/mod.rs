//! What a program writes and reads: its DMIS output, reports, quality information, files and devices (clause 5.1.9).

pub(crate) mod devices;
pub(crate) mod fields;
mod files;
mod journal;
mod line;
pub(crate) mod quality;
pub(crate) mod report;
pub(crate) mod results;
mod transcript;
mod vendor;

pub(crate) use journal::{Entry, FeatureSlot, Journal, View};
pub(crate) use line::{Decimals, Field, Line, push_fixed, push_quoted};
pub(crate) use transcript::Notation;
