//! The store against real SQLite files.

mod annex;
mod file;
mod history;
mod queue;
mod recording;
mod support;
