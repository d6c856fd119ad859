//! The one standard by which a job's tolerances are judged, and `DMESW/COMAND,'STANDARD(...)'`.

use tandem_record::{Code, Standard};

use crate::command::{Lane, Origin};
use crate::engine::{Context, Fault, Outcome};
use crate::output::Entry;

/// What is chosen outside the program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Standards {
    /// For this job. It outranks the program's choice.
    pub job: Option<Standard>,
    /// In the cell file. The program's choice outranks it.
    pub cell: Option<Standard>,
}

impl Standards {
    /// What holds until the program chooses.
    pub fn at_start(self) -> Option<Standard> {
        self.job.or(self.cell)
    }
}

/// A running job's choice.
pub(crate) struct Choice {
    standard: Option<Standard>,
    outranks_program: bool,
    /// The first evaluation in program order, with its epoch and section.
    first_use: Option<((u64, usize), Origin)>,
}

impl Choice {
    pub(crate) fn new(standards: Standards) -> Self {
        Self { standard: standards.at_start(), outranks_program: standards.job.is_some(), first_use: None }
    }
}

impl Context {
    /// The standard to evaluate a tolerance by, or `None` if nobody has chosen. From now on it cannot change.
    pub(crate) fn standard(&self) -> Option<Standard> {
        let mut choice = self.job.standard.borrow_mut();
        // Not the first in time, so that a fault names the same line in every CRMODE.
        let order = (self.job.epoch.get(), if self.lane == Lane::Common { 0 } else { self.place().section });
        if choice.first_use.as_ref().is_none_or(|(first, _)| order < *first) {
            choice.first_use = Some((order, self.origin()));
        }
        choice.standard
    }
}

pub(super) fn choose(cx: &Context, wanted: Standard) -> Outcome {
    // Whether another carriage's tolerances came before it would depend on their timing.
    if cx.lane != Lane::Common {
        return Err(Fault::new(Code::Section, "STANDARD belongs in a common section")
            .help("return to the common section first, with CRSLCT/ALL"));
    }
    let mut choice = cx.job.standard.borrow_mut();
    if choice.outranks_program {
        return Ok(());
    }
    let present = choice.standard.unwrap_or_default();
    if wanted != present
        && let Some((_, origin)) = &choice.first_use
    {
        let message = format!("the standard cannot become {wanted}: line {} was judged by {present}", origin.line);
        return Err(Fault::bad_value(message)
            .related(origin, "the first tolerance is evaluated here")
            .help("a job has one standard; choose it before the first tolerance is evaluated"));
    }
    choice.standard = Some(wanted);
    cx.record(Entry::Standard(wanted));
    Ok(())
}
