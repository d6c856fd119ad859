//! Tests of reading, checking, printing and importing, through the crate's public face.

mod checks;
mod errors;
mod files;
mod format;
mod forms;
mod import;
mod properties;
mod reference;
mod saving;
mod sections;
mod structure;
mod support;
