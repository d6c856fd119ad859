//! The store against real SQLite files.

mod file;
mod history;
mod queue;
mod recording;
mod support;
