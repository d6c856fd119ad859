//! Checks that a new program holds its probes as the input does. The simulator's results cannot show that, since they
//! depend on the ball alone.

use std::collections::{HashMap, HashSet};

use tandem_cell::{Act, Deed, Motion, NominalRun, Operation};
use tandem_interp::Sensor;
use tandem_motion::Vector;
use tandem_record::Name;

use super::arm::NEAR;

/// A vector in hundredths of a millimetre.
type Rounded = [i64; 3];

fn rounded(vector: &Vector) -> Rounded {
    [0, 1, 2].map(|axis| (vector[axis] * 100.0).round() as i64)
}

/// How a program holds its probes.
#[derive(Default)]
pub(super) struct Holds {
    /// The offsets with which each target of each feature is touched.
    touches: HashMap<(Name, Rounded), Vec<Rounded>>,
    /// Where the tip is before and after each selection.
    selections: HashSet<[Rounded; 2]>,
}

/// Each motion, with the sensor that its carriage has before it.
fn motions(run: &NominalRun) -> impl Iterator<Item = (&Act, &Motion, Option<&Sensor>)> {
    let mut held = vec![None; run.carriages.len()];
    run.stages.iter().flat_map(|stage| &stage.acts).filter_map(move |act| {
        let Deed::Motion(motion) = &act.deed else { return None };
        let before = held[act.carriage.0];
        if let Operation::Select { sensor, .. } = &motion.operation {
            held[act.carriage.0] = Some(&**sensor);
        }
        Some((act, &**motion, before))
    })
}

fn target_of(motion: &Motion) -> Option<(Name, Rounded)> {
    let (touch, _) = motion.operation.probe()?;
    Some((touch.subject.label.clone(), rounded(&touch.target.coords)))
}

fn ends_of(motion: &Motion) -> [Rounded; 2] {
    [motion.from, motion.rest.from()].map(|tip| rounded(&tip.coords))
}

impl Holds {
    pub(super) fn of(run: &NominalRun) -> Self {
        let mut holds = Self::default();
        for (_, motion, sensor) in motions(run) {
            if let (Some(target), Some(sensor)) = (target_of(motion), sensor) {
                holds.touches.entry(target).or_default().push(rounded(&sensor.offset));
            } else if matches!(motion.operation, Operation::Select { .. }) {
                holds.selections.insert(ends_of(motion));
            }
        }
        holds
    }

    /// Whether `plan` touches with the same probes, and swings them only where the input does or above all its touches.
    pub(super) fn are_kept_by(&self, plan: &NominalRun) -> bool {
        let ram = |act: &Act| plan.arms[act.carriage.0].0.ram;
        // Depths are along the ram, so the highest touch has the least.
        let mut highest = vec![f64::INFINITY; plan.carriages.len()];
        for (act, motion, _) in motions(plan) {
            if let Some((touch, _)) = motion.operation.probe() {
                highest[act.carriage.0] = highest[act.carriage.0].min(ram(act).dot(&touch.target.coords));
            }
        }
        motions(plan).all(|(act, motion, sensor)| {
            let Some(sensor) = sensor else { return true };
            if let Some(offsets) = target_of(motion).and_then(|target| self.touches.get(&target)) {
                return offsets.contains(&rounded(&sensor.offset));
            }
            let swings = matches!(motion.operation, Operation::Select { .. })
                && (motion.rest.from() - motion.from).cross(&ram(act)).norm() > NEAR;
            let mut in_place = motion.sweeps.iter().filter(|sweep| !sweep.is_into_box());
            !swings
                || self.selections.contains(&ends_of(motion))
                || in_place.all(|sweep| sweep.probe_reach(&ram(act)) - sensor.radius <= highest[act.carriage.0] + NEAR)
        })
    }
}
