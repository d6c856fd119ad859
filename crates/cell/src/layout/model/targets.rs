//! Whether the program and the model are of one part: its targets lie on the bodies, and their sizes agree.

use tandem_interp::{Origin, Touch};
use tandem_model::{Model, Scene};
use tandem_motion::{Bounds, Point};
use tandem_record::{Code, Diagnostic};

use crate::driver::Operation;
use crate::layout::{Layout, show};

/// A target that is further than this from every body, in millimetres, is not on the model.
pub(super) const OFF_THE_MODEL: f64 = 1.0;
/// How many points of a scan are looked for.
const SCAN_SAMPLES: usize = 32;
/// More warnings than these say no more than that the model is in the wrong place.
const MOST_WARNINGS: usize = 20;
/// A model that has none of the targets, and is so many times larger or smaller than the program's reach, has a wrong unit.
const WRONG_SIZE: f64 = 10.0;
/// Between the ratio of an inch and that of a metre.
const INCH_OR_METRE: f64 = 160.0;

pub(super) struct Targets {
    on_model: usize,
    off_model: usize,
    warnings: usize,
    /// The box around all places that tips are sent to.
    reach: Bounds,
}

impl Default for Targets {
    fn default() -> Self {
        Self { on_model: 0, off_model: 0, warnings: 0, reach: Bounds::EMPTY }
    }
}

impl Targets {
    pub(super) fn note_place(&mut self, place: Point) {
        self.reach = self.reach.union(&Bounds::between(place, place));
    }

    pub(super) fn are_all_on_model(&self) -> bool {
        self.off_model == 0
    }

    pub(super) fn wrong_scale(&self, model: &Model) -> Option<Diagnostic> {
        let largest = model.bodies.iter().max_by(|a, b| a.mesh.size().total_cmp(&b.mesh.size()))?;
        let (size, reach) = (largest.mesh.size(), (self.reach.max - self.reach.min).norm());
        let ratio = (size / reach).max(reach / size);
        if self.on_model > self.off_model || !ratio.is_finite() || ratio < WRONG_SIZE {
            return None;
        }
        // A few short moves over a large part are no sign of anything.
        if size > reach && self.off_model == 0 {
            return None;
        }
        let (factor, unit) = if ratio < INCH_OR_METRE { (25.4, "inch") } else { (1000.0, "m") };
        let (how, help) = match size < reach {
            true => ("small", format!("if so, give it `unit = \"{unit}\"` in a model file")),
            false => ("large", "if so, take its `unit` away, or export it in millimetres".to_owned()),
        };
        let message = format!(
            "{} measures {size:.1} mm across and the program's moves {reach:.0} mm, so it may be {factor} times too {how}",
            largest.name
        );
        Some(Diagnostic::warning(Code::Input, message).with_help(help))
    }
}

/// The target of a touch, or some of a scan's with its first and last, each with its distance from the model.
fn distances(scene: &Scene, operation: &Operation, touch: &Touch) -> Vec<(Point, f64)> {
    let mut targets = vec![touch.target];
    // The later points of a scan on a turning table are where the table will have brought them.
    if let Operation::Scan(scan, ..) = operation
        && scan.turn.is_none()
    {
        let some = scan.path.iter().step_by(scan.path.len() / SCAN_SAMPLES + 1).chain(scan.path.last());
        targets.extend(some.map(|point| point.target));
    }
    targets.into_iter().map(|target| (target, scene.distance_to(&target))).collect()
}

impl Layout {
    /// Warns of a target that is off the model. Gives how far the first and the last are from the surface that they mean.
    pub(super) fn check_targets(
        &mut self,
        scene: &Scene,
        operation: &Operation,
        touch: &Touch,
        origin: &Origin,
    ) -> Option<[f64; 2]> {
        let obstacles = self.obstacles.as_mut()?;
        let found = distances(scene, operation, touch);
        let turns = matches!(operation, Operation::Scan(scan, ..) if scan.turn.is_some());
        let ends = [found.first()?.1, if turns { f64::INFINITY } else { found.last()?.1 }];
        // An operator touches the part wherever it is.
        if touch.manual {
            return Some(ends);
        }
        // Here a target that is on no body means a calibration's sphere or a body without a place, and all others count in full.
        if touch.subject.artefact || !scene.is_whole {
            let of_meant = |off: f64| if off > OFF_THE_MODEL { 0.0 } else { off };
            return Some([of_meant(ends[0]), if turns { ends[1] } else { of_meant(ends[1]) }]);
        }
        let (target, off) = found.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let targets = &mut obstacles.targets;
        if off <= OFF_THE_MODEL {
            targets.on_model += 1;
            return Some(ends);
        }
        targets.off_model += 1;
        if targets.warnings < MOST_WARNINGS && !self.warned.contains(origin) {
            targets.warnings += 1;
            let last = if targets.warnings == MOST_WARNINGS { "; further ones are not listed" } else { "" };
            let message = format!(
                "the target of F({}) at {} is {off:.1} mm off the model, so ball and stem are not checked on its approach{last}",
                touch.subject.label,
                show(target)
            );
            self.warn(Code::Assumed, origin, message);
        }
        Some(ends)
    }
}
