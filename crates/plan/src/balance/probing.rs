//! Checks that a new program holds its probes as the input does. The simulator's results cannot show that, since they
//! depend on the ball alone.

use std::collections::{HashMap, HashSet};

use tandem_cell::{Act, Deed, Motion, NominalRun, Operation};
use tandem_interp::{CarriageId, Sensor};
use tandem_motion::{Sweep, Vector};
use tandem_record::Name;

use super::arm::NEAR;

/// How far beside the middle of its rack a carriage may start for it, in millimetres: it keeps off the ends of its travel.
const ABOVE_RACK: f64 = 10.0;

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
    /// Where the tip is before and after each selection, and the carriage if that goes to its rack meanwhile.
    selections: HashSet<([Rounded; 2], Option<CarriageId>)>,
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

fn selection_of(act: &Act, motion: &Motion) -> ([Rounded; 2], Option<CarriageId>) {
    let ends = [motion.from, motion.rest.from()].map(|tip| rounded(&tip.coords));
    (ends, motion.sweeps.iter().any(Sweep::is_into_box).then_some(act.carriage))
}

impl Holds {
    pub(super) fn of(run: &NominalRun) -> Self {
        let mut holds = Self::default();
        for (act, motion, sensor) in motions(run) {
            if let (Some(target), Some(sensor)) = (target_of(motion), sensor) {
                holds.touches.entry(target).or_default().push(rounded(&sensor.offset));
            } else if matches!(motion.operation, Operation::Select { .. }) {
                holds.selections.insert(selection_of(act, motion));
            }
        }
        holds
    }

    /// Whether `plan` touches with the same probes, and selects only where the input does, or else above all its touches and
    /// its rack.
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
            // Against a model of the whole part, the verifier has checked each selection itself.
            let is_verified = plan.is_on_model && motion.scene.as_ref().is_some_and(|scene| scene.is_whole);
            if is_verified
                || !matches!(motion.operation, Operation::Select { .. })
                || self.selections.contains(&selection_of(act, motion))
            {
                return true;
            }
            let is_along_ram = |way: Vector, slack: f64| way.cross(&ram(act)).norm() <= slack;
            let is_high =
                |sweep: &&Sweep| sweep.probe_reach(&ram(act)) - sensor.radius <= highest[act.carriage.0] + NEAR;
            let (to_rack, in_place): (Vec<&Sweep>, Vec<&Sweep>) =
                motion.sweeps.iter().partition(|own| own.is_into_box());
            let is_above_rack = to_rack.first().is_none_or(|sweep| is_along_ram(sweep.to() - sweep.from(), ABOVE_RACK));
            (is_above_rack || to_rack.iter().all(is_high))
                && (is_along_ram(motion.rest.from() - motion.from, NEAR) || in_place.iter().all(is_high))
        })
    }
}
