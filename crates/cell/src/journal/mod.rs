//! The journal: all that enters a job from outside, besides its hits. The program, its hits and its journal give the
//! results again, so neither resuming nor re-evaluating looks at the present world.
//!
//! `entry` is what is stored. A [`Tape`] holds the entries of one run, and [`Journaled`] stands between the interpreter
//! and whoever drives it: it answers from the tape what the tape knows, and notes the rest. `host` does the same for files,
//! commands and the clock.

mod entry;
mod host;
mod interpreter;
mod keeper;
mod tape;
mod wants;

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::civil::DateTime;
use tandem_dmis::Program;
use tandem_record::Standard;

pub(crate) use self::entry::Start;
pub(crate) use self::interpreter::Journaled;
pub(crate) use self::tape::{Playing, SharedTape, Tape};
pub(crate) use self::wants::Wants;

/// The contents of files, by name.
type Files = BTreeMap<String, Vec<u8>>;

/// Asks a job to keep a journal, and gives it the one that it has so far.
#[derive(Clone, Default)]
pub struct Journal {
    /// The files that came with the program. They belong to its version, and are no outside input.
    pub own_files: Files,
    /// For a job that is resumed or re-evaluated.
    pub past: Option<Past>,
}

/// What is stored of an earlier run, besides its hits.
#[derive(Clone, Default)]
pub struct Past {
    /// The text of each entry, in order.
    pub entries: Vec<String>,
    /// What stands in for the entries of a job that release 0.1 began.
    pub unjournaled: Unjournaled,
    /// The program that took the hits and its own files, where another version or standard is to judge them.
    pub measured_by: Option<(Arc<Program>, Files)>,
    /// The standard that was chosen for that program.
    pub measured_under: Option<Standard>,
    /// The version that took the hits had no model, so its journal has no ways round one.
    pub had_no_model: bool,
}

/// All that release 0.1 stored of a job's outside inputs.
#[derive(Clone, Default)]
pub struct Unjournaled {
    /// The name of each question and its answer, in order.
    pub answers: Vec<(String, String)>,
    /// When it began, in local time.
    pub started: DateTime,
    /// The simulated part's temperature; none for a real machine.
    pub simulated_temperature: Option<f64>,
}
