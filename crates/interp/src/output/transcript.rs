//! Keeps a DMIS output file true to whoever reads it from the top.
//!
//! Units and the working plane can change without a statement in the output: from one carriage's section to another's,
//! at a `POP`, or before a file was opened. The statement is then put in, ahead of the first line that needs it.

use super::Decimals;
use crate::language::{Units, WorkPlane};

/// The settings without which a line of output cannot be read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notation {
    pub(crate) units: Units,
    pub(crate) plane: WorkPlane,
}

impl Notation {
    /// Appends `line`, written in `notation`, to a file whose reader has got to `self`.
    pub(super) fn append(&mut self, out: &mut String, line: &str, notation: Self) {
        let before = std::mem::replace(self, notation);
        let units = (before.units != notation.units && !line.starts_with("UNITS/")).then(|| notation.units.statement());
        let plane =
            (before.plane != notation.plane && !line.starts_with("WKPLAN/")).then(|| notation.plane.statement());
        for statement in units.into_iter().chain(plane) {
            out.extend([&statement.print(notation.units, Decimals::default()), "\n"]);
        }
        out.extend([line, "\n"]);
    }
}
