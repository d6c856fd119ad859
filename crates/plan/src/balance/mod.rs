//! Shares a program's work among the carriages of a cell.
//!
//! `read` turns the nominal run into plain statements and those into stretches of independent tasks. `search` gives each
//! task a carriage and a place in its route, travelling only as `arm` allows. `write` makes DMIS of that. The zones come
//! from `fix`, and nothing is returned that has not passed the verifier and given the input's results in the simulator.

mod arm;
mod compose;
mod envelope;
mod probing;
mod proof;
mod read;
mod routes;
mod search;
mod settings;
mod way;
mod write;

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use tandem_cell::NominalRun;
use tandem_dmis::Program;
use tandem_record::{Code, Diagnostic, Document, JobState, Span, Usage};
use utoipa::ToSchema;

use self::proof::Baseline;
use self::read::Outline;
use crate::fix::fix_after;
use crate::source::Source;

/// Bounds the search, and reports on it.
#[derive(Clone, Copy, Default)]
pub struct Search<'a> {
    /// After this long the best plan so far is taken. Only a search that it cuts short can differ from run to run.
    pub time_limit: Option<Duration>,
    /// Is told as the work goes on.
    pub progress: Option<&'a dyn Fn(Progress)>,
}

/// How far [`balance`] has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    /// It is running the input.
    Reading,
    /// It has planned this share of the features, from 0 to 1.
    Planning(f64),
    /// It is verifying and simulating its result.
    Proving,
}

/// A program's simulated run.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Timing {
    /// Seconds.
    pub cycle_time: f64,
    /// Each device's busy and waiting time.
    pub usage: Vec<Usage>,
    /// What each device does.
    pub timeline: Vec<Span>,
}

impl From<Document> for Timing {
    fn from(run: Document) -> Self {
        Self { cycle_time: run.cycle_time, usage: tandem_record::usage(&run.timeline), timeline: run.timeline }
    }
}

/// What [`balance`] made of a program.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Balanced {
    /// The new program; the input itself if nothing faster was found.
    pub text: String,
    /// The seconds that the features themselves take, shared evenly. No plan is faster.
    pub lower_bound: f64,
    /// The input's run. Where it cannot run in this cell, that of one carriage alone with unlimited travel.
    pub before: Timing,
    /// The new program's run.
    pub after: Timing,
    /// What was left as it is, and why. The lines are the input's.
    pub diagnostics: Vec<Diagnostic>,
}

/// The clock and the listener of one search.
struct Watch<'a> {
    deadline: Option<Instant>,
    progress: Option<&'a dyn Fn(Progress)>,
    was_cut_short: std::cell::Cell<bool>,
}

impl Watch<'_> {
    fn is_out_of_time(&self) -> bool {
        self.was_cut_short.set(self.deadline.is_some_and(|deadline| Instant::now() >= deadline));
        self.was_cut_short.get()
    }

    fn tell(&self, progress: Progress) {
        tracing::debug!(?progress, "balancing");
        self.progress.into_iter().for_each(|listener| listener(progress));
    }
}

/// Writes the fastest safe program that it finds for the whole cell, with the same characteristics in the same order.
///
/// Fails if the input has an error, if no carriage can measure one of its features, or if neither the input nor any
/// plan is safe in this cell.
pub fn balance(source: &Source, search: &Search) -> Result<Balanced, Vec<Diagnostic>> {
    let deadline = search.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let watch = Watch { deadline, progress: search.progress, was_cut_short: false.into() };
    watch.tell(Progress::Reading);
    let program = source.load()?;
    let run = tandem_cell::nominal_run(&program, source.cell, source.setup, true);
    if !run.completed {
        return Err(run.diagnostics.last().cloned().into_iter().collect());
    }
    let outline = Outline::of(&program, &run, source.cell)?;
    let baseline = Baseline::of(source, &program, &run, outline.shares_a_feature)?;
    let (lower_bound, mut diagnostics) = (outline.lower_bound(), outline.script.remarks.clone());

    if source.cell.model.is_some() && !run.is_on_model {
        let message =
            "some targets are off the model, so it may not show the whole part; new ways go by heights instead";
        diagnostics.push(Diagnostic::warning(Code::Assumed, message).with_help("`tandem verify` lists those targets"));
    }

    let mut warning = None;
    let planned = compose::compose(&outline, &watch).and_then(|(text, own)| {
        watch.tell(Progress::Proving);
        warning = own;
        baseline.prove(source, &text)
    });
    match &planned {
        Ok((_, after)) => {
            tracing::debug!(
                before = baseline.timing.cycle_time,
                after = after.cycle_time,
                lower_bound,
                "the plan is proved"
            );
        }
        Err(reason) => tracing::debug!(reason, "there is no plan"),
    }
    if watch.was_cut_short.get() {
        diagnostics.push(Diagnostic::warning(Code::Limit, "the time limit cut the search short"));
    }
    let beats_input = planned.as_ref().is_ok_and(|(_, after)| after.cycle_time < baseline.timing.cycle_time);
    let input = (!beats_input).then(|| secured_input(source, &program, &run)).flatten();
    let (text, after) = match (planned, input) {
        (Ok(planned), input) if input.as_ref().is_none_or(|input| planned.1.cycle_time < input.timing.cycle_time) => {
            diagnostics.extend(warning);
            if baseline.has_unchecked_solids {
                let message = "the carriages' solids come among the part, and were not checked against it on new moves";
                diagnostics.push(Diagnostic::warning(Code::Assumed, message).with_help("give a --model"));
            }
            planned
        }
        (planned, Some(Input { text, timing, zones })) => {
            let reason = planned.err().unwrap_or_else(|| "no faster plan was found".into());
            let change = if zones == 0 { "is left as it is" } else { "only gets the collision zones that it lacks" };
            diagnostics.push(Diagnostic::warning(Code::Assumed, format!("the program {change}: {reason}")));
            (text, timing)
        }
        (planned, None) => {
            let message =
                format!("the program is not safe in this cell as it is, and {}", planned.err().unwrap_or_default());
            let hazards = crate::verify::hazards(&run, source.cell).into_iter().filter(Diagnostic::is_error);
            return Err([Diagnostic::error(Code::Collision, message)].into_iter().chain(hazards).collect());
        }
    };
    if after.cycle_time > baseline.timing.cycle_time + 1e-6 {
        let message = "this is slower than the input, but the input is not safe in this cell";
        diagnostics.push(Diagnostic::warning(Code::Assumed, message));
    }
    diagnostics.extend(proof::not_standard(source, &text));
    Ok(Balanced { text, lower_bound, before: baseline.timing, after, diagnostics })
}

/// The input as a plan of its own.
struct Input {
    text: String,
    timing: Timing,
    /// How many zones it was given.
    zones: usize,
}

/// The input with any zones that it lacks, if it is then safe in this cell and runs to its end.
fn secured_input(source: &Source, program: &Arc<Program>, run: &NominalRun) -> Option<Input> {
    let fixed = Some(fix_after(source, program, run)).filter(|fixed| fixed.remaining.is_empty())?;
    let timed = tandem_cell::dry_run(&fixed.program, source.cell, source.setup, None);
    let (text, zones) = (tandem_dmis::decode(fixed.bytes), fixed.zones);
    (timed.state == JobState::Completed).then(|| Input { text, timing: timed.into(), zones })
}
