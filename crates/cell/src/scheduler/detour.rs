//! The way by which a real carriage leaves a block after the operator's retry or skip. The straight line from the
//! middle of a block to its start, or to what follows it, often leads through the feature.

use tandem_interp::Recovery;
use tandem_motion::{Point, Rate};

use super::Scheduler;
use super::halting::{ON_PATH, points_passed};
use super::track::Task;
use crate::driver::Operation;

/// How far apart, in millimetres, the points of a scan are kept.
const SCAN_STRIDE: f64 = 2.0;

/// Where the program has sent a carriage since its present block began.
#[derive(Default)]
pub(super) struct Trail {
    points: Vec<Point>,
    /// The place among them of the latest task's first.
    latest: usize,
    /// How fast that task travels.
    rate: Option<Rate>,
}

impl Trail {
    /// From a place on the latest task's way back to the first point.
    fn back_from(&self, here: Point) -> Vec<Point> {
        let (earlier, latest) = self.points.split_at(self.latest);
        let Some(&from) = earlier.last() else { return vec![] };
        let passed = &latest[..points_passed(from, latest, here)];
        earlier.iter().chain(passed).rev().copied().collect()
    }
}

/// The points that an operation leads through, clear of the surface, and its speed between them. `None` for one after
/// which the earlier ways no longer hold: a turn, or a change of sensors.
fn way_of(operation: &Operation) -> Option<(Vec<Point>, Rate)> {
    match operation {
        Operation::Move { to, rate, .. } => return Some((vec![*to], *rate)),
        Operation::Follow { path, rate } => return Some((path.to_vec(), *rate)),
        Operation::Scan(scan, ..) if scan.turn.is_some() => return None,
        _ => {}
    }
    let ((touch, probing), stations) = operation.probe().zip(operation.stations())?;
    let outside = probing.tip_radius + touch.approach;
    let mut way: Vec<_> = operation.aims().iter().map(|(target, normal)| target + normal.scale(outside)).collect();
    way.dedup_by(|next, kept| (*next - *kept).norm() < SCAN_STRIDE);
    way.push(stations.retract);
    Some((way, probing.travel))
}

impl Scheduler {
    /// Adds a task of the program to its track's trail.
    pub(super) fn extend_trail(&mut self, track: usize, task: &Task, opens_block: bool) {
        let own = &mut self.tracks[track];
        // A routine ends where it began.
        if self.real.is_empty() || !own.suspended.is_empty() {
            return;
        }
        let Some((way, rate)) = way_of(&task.operation) else {
            own.trail = Trail::default();
            return;
        };
        if opens_block || own.trail.points.is_empty() {
            let is_at_rest = own.is_at_rest();
            let heading_for = own.trail.points.last().copied().filter(|_| !is_at_rest);
            own.trail.points = vec![heading_for.unwrap_or(self.layout.place_of(task.device).tip())];
        }
        (own.trail.latest, own.trail.rate) = (own.trail.points.len(), Some(rate));
        own.trail.points.extend(way);
    }

    /// After a skip the carriage goes on through the rest of its block, where that is known. Otherwise, and after a
    /// retry, it goes back the way that it came. One that was jogged clear is the operator's business.
    pub(super) fn leave_block(&mut self, track: usize, recovery: Recovery) {
        let device = self.tracks[track].device();
        let Some(way_out) = self.interpreter.take_way_out(self.tracks[track].lane) else { return };
        if !self.is_real(device) || self.is_shared(track) || self.was_jogged_clear(device) {
            return;
        }
        let (own, mut here) = (&mut self.tracks[track], self.layout.place_of(device).tip());
        let Some(rate) = own.trail.rate else { return };
        let radius = self.layout.arms[own.carriage.0].body.tip_radius;
        let way = match (recovery, way_out.rest) {
            (Recovery::Skip, Some(rest)) => rest.into_iter().map(|(point, away)| point + away * radius).collect(),
            _ if way_out.is_own => own.trail.back_from(here),
            _ => return,
        };
        for to in way {
            if (to - here).norm() > ON_PATH {
                let operation = Operation::Move { to, rate, exit_speed: 0.0 };
                own.backlog.push_back(Task::new(device, operation, own.origin.clone()));
                here = to;
            }
        }
        own.trail = Trail { points: vec![here], ..Trail::default() };
    }
}
