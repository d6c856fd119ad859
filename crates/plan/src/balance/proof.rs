//! Checks a new program against its input, by means that share nothing with the search.

use std::sync::Arc;

use tandem_cell::{CellConfig, Deed, NominalRun, Part, PartPose, dry_run};
use tandem_dmis::{Options, Program};
use tandem_motion::Solid;
use tandem_record::{Characteristic, Code, Diagnostic, Document, JobState};

use super::Timing;
use super::envelope::{has_solid_in, space_of_part};
use super::probing::Holds;
use crate::fix::fix_after;
use crate::source::Source;

/// Values that differ by less than this, in millimetres or degrees, are the same.
const SAME: f64 = 1e-6;

/// What the input does.
pub(super) struct Baseline {
    pub(super) timing: Timing,
    /// An imperfect part, on which a feature that is mistaken for another shows. `None`, for a perfect one, if the
    /// input does not run to its end on that.
    part: Option<Part>,
    results: Vec<Characteristic>,
    holds: Holds,
    /// Where the part is, if no model shows that and the input keeps the carriages' solids out of there.
    out_of_bounds: Option<Solid>,
    /// Whether it takes them in there, so that nothing shows where they may go.
    pub(super) has_unchecked_solids: bool,
}

impl Baseline {
    pub(super) fn of(
        source: &Source,
        program: &Arc<Program>,
        run: &NominalRun,
        shares_a_feature: bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut cell = CellConfig::clone(source.cell);
        let mut timed = dry_run(program, &cell, source.setup, None);
        if timed.state != JobState::Completed {
            lift_limits(&mut cell, run);
            timed = dry_run(program, &cell, source.setup, None);
        }
        if timed.state != JobState::Completed {
            return Err(timed.diagnostics.into_iter().filter(Diagnostic::is_error).collect());
        }
        // Simulated noise is keyed to a hit's place in its feature, which sharing the feature changes.
        let noise = if shares_a_feature { 0.0 } else { 0.001 };
        let part =
            Part { noise, pose: PartPose { shift: [0.011, -0.007, 0.005], rotate: [0.0; 3] }, ..Part::default() };
        let imperfect = dry_run(program, &cell, source.setup, Some(part.clone()));
        let (part, results) = match imperfect.state {
            JobState::Completed => (Some(part), imperfect.characteristics),
            _ => (None, timed.characteristics.clone()),
        };
        let has_solids = source.cell.carriages.iter().any(|carriage| !carriage.solids.is_empty());
        let space = if has_solids && !run.is_on_model { space_of_part(source.cell, run) } else { None };
        let has_unchecked_solids = space.as_ref().is_some_and(|space| has_solid_in(space, run));
        let out_of_bounds = if has_unchecked_solids { None } else { space };
        Ok(Self { timing: timed.into(), part, results, holds: Holds::of(run), out_of_bounds, has_unchecked_solids })
    }

    /// Adds the zones that a planned program needs, and times it. The error says what is wrong with it.
    pub(super) fn prove(&self, source: &Source, text: &str) -> Result<(String, Timing), String> {
        let refusal = |errors: &[Diagnostic]| {
            let first = errors.iter().find(|error| error.is_error()).map_or("", |error| &error.message);
            format!("no plan was found that runs safely ({first})")
        };
        let planned = Source { bytes: text.as_bytes(), ..*source };
        let program = planned.load().map_err(|errors| refusal(&errors))?;
        let nominal = tandem_cell::nominal_run(&program, source.cell, source.setup, false);
        if !self.holds.are_kept_by(&nominal) {
            return Err("no plan was found that turns its heads clear of the part".into());
        }
        if self.out_of_bounds.as_ref().is_some_and(|space| has_solid_in(space, &nominal)) {
            return Err("no plan was found that keeps the carriages' solids clear of the part".into());
        }
        let fixed = fix_after(&planned, &program, &nominal);
        drop(nominal);
        if !fixed.remaining.is_empty() {
            return Err(refusal(&fixed.remaining));
        }
        let run = |part| dry_run(&fixed.program, source.cell, source.setup, part);
        let timed: Document = run(None);
        if timed.state != JobState::Completed {
            return Err(refusal(&timed.diagnostics));
        }
        let Document { state, characteristics: results, diagnostics, .. } = run(self.part.clone());
        if state != JobState::Completed {
            return Err(refusal(&diagnostics));
        }
        if results.len() != self.results.len() || !results.iter().zip(&self.results).all(|(a, b)| is_same(a, b)) {
            return Err("no plan was found that gives the same results".into());
        }
        Ok((tandem_dmis::decode(fixed.bytes), timed.into()))
    }
}

/// Leaves only the carriages that the program moves, free to go anywhere.
fn lift_limits(cell: &mut CellConfig, run: &NominalRun) {
    let acts = || run.stages.iter().flat_map(|stage| &stage.acts).filter(|act| matches!(act.deed, Deed::Motion(_)));
    if let Some(only) = acts().next().map(|act| act.carriage).filter(|_| run.stages.iter().all(|s| s.mode.is_none())) {
        cell.carriages = vec![cell.carriages[only.0].clone()];
    }
    for carriage in &mut cell.carriages {
        (carriage.home, carriage.min, carriage.max) = (Some(carriage.home().into()), None, None);
    }
    cell.zones.iter_mut().for_each(|zone| zone.active = Some(false));
    cell.tables.iter_mut().for_each(|table| (table.load_radius, table.load_height) = (0.0, 0.0));
}

fn is_same(one: &Characteristic, other: &Characteristic) -> bool {
    let numbers = |c: &Characteristic| [c.nominal, c.measured, c.lower, c.upper];
    let is_near = |pair| match pair {
        (Some::<f64>(a), Some(b)) => f64::abs(a - b) < SAME,
        (a, b) => a == b,
    };
    (&one.label, &one.features) == (&other.label, &other.features)
        && numbers(one).into_iter().zip(numbers(other)).all(is_near)
}

/// A warning if the text has kept something of the input's that `check --strict` refuses.
pub(super) fn not_standard(source: &Source, text: &str) -> Option<Diagnostic> {
    let strict = Options { strict: true, ..source.options.clone() };
    let first =
        tandem_dmis::check(source.name, text.into(), source.files, &strict).into_iter().find(Diagnostic::is_error)?;
    let message = format!("the new program keeps something that is not standard DMIS: {}", first.message);
    Some(Diagnostic::warning(Code::Vendor, message))
}
