//! `GOTO`s that lead a move round the model.

use std::collections::HashMap;

use tandem_cell::{Deed, NominalRun};
use tandem_dmis::statement::{Fly, Goto, Switch};
use tandem_dmis::{Kind, Program};
use tandem_interp::Lane;
use tandem_model::Effort;
use tandem_motion::Sweep;

use super::lines::Insertion;

/// The decimals of a new coordinate. A route has far more room than that.
const DECIMALS: f64 = 1e4;

/// The new lines, and how many moves they lead round. `run` has its statements' values.
pub(super) fn detours(program: &Program, run: &NominalRun) -> (Vec<Insertion>, usize) {
    let mut passes: HashMap<usize, usize> = HashMap::new();
    run.steps.iter().for_each(|step| *passes.entry(step.statement).or_default() += 1);
    let (mut insertions, mut count) = (vec![], 0);
    for act in run.stages.iter().flat_map(|stage| &stage.acts) {
        let (Deed::Motion(motion), step) = (&act.deed, &run.steps[act.step]) else { continue };
        let statement = &program.statements()[step.statement];
        // Any other would end elsewhere after a detour, or begin with another probe.
        let has_fixed_goal = match &statement.kind {
            Kind::Goto(goto) => matches!(**goto, Goto::To { sensor: None, .. }),
            Kind::Ptmeas(touch) => touch.attitude.is_none(),
            kind => matches!(kind, Kind::Gohome | Kind::Pameas(_)),
        };
        // In a loop or a macro, the lines would be passed on ways that they do not suit.
        let is_own = has_fixed_goal && statement.file() == 0 && passes[&step.statement] == 1;
        let Some((navigator, values)) = motion.navigator.as_ref().zip(step.values.as_ref()).filter(|_| is_own) else {
            continue;
        };
        let goal = motion.sweeps.first().map_or(motion.from, Sweep::to);
        let corners = navigator.route(motion.from, goal, Effort::Thorough).unwrap_or_default();
        if corners.is_empty() {
            continue;
        }
        count += 1;
        let settings = Settings::before(program, run, act.step);
        let mut lines = vec![];
        for corner in corners {
            let local = values.frame.inverse_transform_point(&corner) / values.unit;
            let [x, y, z] = [local.x, local.y, local.z].map(|value| (value * DECIMALS).round() / DECIMALS + 0.0);
            lines.push(format!("GOTO/{x},{y},{z}"));
            lines.extend(settings.rapid.clone());
        }
        // The way is free only with its corners sharp.
        if settings.flies {
            lines.insert(0, "FINPOS/ON".into());
            lines.push("FINPOS/OFF".into());
        }
        insertions.extend(lines.into_iter().map(|line| Insertion::before(program, statement, line)));
    }
    (insertions, count)
}

/// What is in force for a move, and must be written round its detour.
#[derive(Default)]
struct Settings {
    /// A `RAPID` that no move has used up. Each new one would.
    rapid: Option<String>,
    /// Whether corners are rounded.
    flies: bool,
}

impl Settings {
    fn before(program: &Program, run: &NominalRun, step: usize) -> Self {
        let lanes = [run.steps[step].lane, Lane::Common];
        let (mut rapid, mut flies, mut is_in_block) = (None, false, false);
        for earlier in run.steps[..step].iter().filter(|earlier| lanes.contains(&earlier.lane)) {
            match &program.statements()[earlier.statement].kind {
                kind @ Kind::Rapid(_) => rapid = Some(kind),
                Kind::Goto(_) | Kind::Gohome => rapid = None,
                Kind::Fly(fly) => flies = matches!(fly, Fly::Radius(_)),
                Kind::Gotarg(_) => is_in_block = true,
                Kind::Endgo => is_in_block = false,
                _ => {}
            }
        }
        // A `GOTARG` block takes nothing but `GOTO`s, and its `RAPID` lasts to its end.
        if is_in_block {
            return Self::default();
        }
        // A new `FINPOS/OFF` could undo one of the program's own.
        let uses_finpos = program.statements().iter().any(|own| matches!(own.kind, Kind::Finpos(Switch::On)));
        Self { rapid: rapid.map(Kind::to_string), flies: flies && !uses_finpos }
    }
}
