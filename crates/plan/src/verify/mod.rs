//! Finds every hazard that any relative speed of the carriages could produce.
//!
//! For each phase, `tracks` cuts every carriage's work into steps at its zones, markers and rendezvous, and `order`
//! works out which steps of two carriages can be under way together. `collisions` and `deadlocks` search those.

mod collisions;
mod coverage;
mod deadlocks;
mod order;
mod tracks;
mod unchecked;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::Serialize;
use tandem_cell::{CellConfig, NominalRun};
use tandem_dmis::Program;
use tandem_interp::Setup;
use tandem_record::{Code, Diagnostic, JobState, Span, SpanKind, Usage};
use utoipa::ToSchema;

pub(crate) use self::collisions::Conflicts;
pub(crate) use self::order::Phase;

/// Past this many findings, the rest are only counted.
const MOST_FINDINGS: usize = 1000;

/// What [`verify`] found.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Verification {
    /// The hazards are errors; lines that were not reached are warnings, and what the cell file leaves out is a note.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the nominal run reached `ENDFIL`. If not, its fault is among the diagnostics and the rest of the program
    /// is not verified.
    pub completed: bool,
    /// Seconds, with the cell's own speeds and its guard; null if that run stops.
    pub cycle_time: Option<f64>,
    /// How each device spends that run.
    pub usage: Vec<Usage>,
    /// Its waits, the costliest first.
    pub waits: Vec<Wait>,
}

/// What waiting at one line costs one device.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Wait {
    /// The carriage or table.
    pub device: String,
    /// Where it waits.
    pub line: u32,
    /// What for.
    pub reason: String,
    /// How often.
    pub count: u32,
    /// How long in all.
    pub seconds: f64,
}

impl Verification {
    /// Whether there is no hazard and no fault.
    pub fn passes(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// Verifies a program against a cell. No machine is touched and no external command is run.
pub fn verify(program: &Arc<Program>, cell: &Arc<CellConfig>, setup: &Setup) -> Verification {
    let run = tandem_cell::nominal_run(program, cell, setup, false);
    let (mut diagnostics, completed) = (hazards(&run, cell), run.completed);
    tracing::debug!(phases = run.stages.len(), completed, findings = diagnostics.len(), "every timing is checked");
    if completed {
        diagnostics.extend(coverage::not_verified(program, &run));
    }
    diagnostics.extend(unchecked::notes(&run, cell));
    drop(run);
    let mut verification = Verification { diagnostics, completed, cycle_time: None, usage: vec![], waits: vec![] };
    if completed {
        let timed = tandem_cell::dry_run(program, cell, setup, None);
        if timed.state == JobState::Completed {
            verification.cycle_time = Some(timed.cycle_time);
            (verification.usage, verification.waits) = (tandem_record::usage(&timed.timeline), waits(&timed.timeline));
        } else if verification.passes() {
            verification.diagnostics.extend(timed.diagnostics.into_iter().filter(Diagnostic::is_error));
        }
    }
    verification
}

/// The run's own diagnostics, and then every collision and deadlock.
pub(crate) fn hazards(run: &NominalRun, cell: &CellConfig) -> Vec<Diagnostic> {
    let mut found = vec![];
    for_each_phase(run, |phase| {
        found.extend(collisions::find(phase, cell.clearance));
        found.extend(deadlocks::find(phase));
    });
    // A loop or a macro shows the same hazard on every pass.
    let mut seen = HashSet::new();
    found.retain(|finding| {
        let mut lines: Vec<_> = finding.related.iter().map(|related| related.line).chain(finding.line).collect();
        lines.sort_unstable();
        let devices: Vec<_> = finding.places.iter().map(|place| place.device.clone()).collect();
        seen.insert((finding.code, finding.file.clone(), lines, devices))
    });
    if found.len() > MOST_FINDINGS {
        let message = format!("{} more hazards are not listed", found.len() - MOST_FINDINGS);
        found.truncate(MOST_FINDINGS);
        found.push(Diagnostic::warning(Code::Limit, message));
    }
    [run.diagnostics.clone(), found].concat()
}

pub(crate) fn for_each_phase<'a>(run: &'a NominalRun, mut visit: impl FnMut(&Phase<'a>)) {
    let mut carried = tracks::Carried::new(run.carriages.len());
    for stage in &run.stages {
        visit(&Phase::new(run, tracks::lay(stage, &mut carried)));
    }
}

fn waits(timeline: &[Span]) -> Vec<Wait> {
    let mut sums = BTreeMap::new();
    for span in timeline.iter().filter(|span| span.kind == SpanKind::Wait) {
        let (count, seconds) = sums.entry((&*span.device, span.line, span.reason.as_deref())).or_insert((0, 0.0));
        (*count, *seconds) = (*count + 1, *seconds + span.end - span.start);
    }
    let waits = sums.into_iter().map(|((device, line, reason), (count, seconds))| Wait {
        device: device.into(),
        line,
        reason: reason.unwrap_or_default().into(),
        count,
        seconds,
    });
    let mut waits: Vec<_> = waits.collect();
    waits.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    waits
}
