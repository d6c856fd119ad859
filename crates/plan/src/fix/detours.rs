//! `GOTO`s that lead a move round the model.

use std::collections::HashMap;

use tandem_cell::{Deed, NominalRun};
use tandem_dmis::statement::Goto;
use tandem_dmis::{Kind, Program};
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
        count += usize::from(!corners.is_empty());
        for corner in corners {
            let local = values.frame.inverse_transform_point(&corner) / values.unit;
            let [x, y, z] = [local.x, local.y, local.z].map(|value| (value * DECIMALS).round() / DECIMALS + 0.0);
            insertions.push(Insertion::before(program, statement, format!("GOTO/{x},{y},{z}")));
        }
    }
    (insertions, count)
}
