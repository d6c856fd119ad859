//! The way by which a real carriage leaves a block after the operator's retry or skip. The straight line from the
//! middle of a block to its start, or to what follows it, often leads through the feature.

use tandem_interp::{Again, Recovery, Rest};
use tandem_motion::{Point, Rate};

use super::Scheduler;
use super::control::wrong_state;
use super::halting::{ON_PATH, points_passed};
use super::track::{Purpose, Task};
use crate::driver::Operation;
use crate::job::Refusal;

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

    /// After a skip a real carriage goes on through the rest of its block, and after a retry back the way that it came.
    /// One that was jogged clear is the operator's business. Refuses what has no safe way.
    pub(super) fn leave_block(&mut self, track: usize, recovery: Recovery) -> Result<(), Refusal> {
        let device = self.tracks[track].device();
        let Some(way_out) = self.operator.way_out.as_ref().filter(|_| self.is_real(device)) else { return Ok(()) };
        let (own, mut here) = (&self.tracks[track], self.layout.place_of(device).tip());
        let arm = &self.layout.arms[own.carriage.0];
        let way = match (recovery, &way_out.again, &way_out.rest) {
            (Recovery::Skip, _, Rest::Needed) => {
                return wrong_state(
                    "what follows needs the rest of this block, which calibrates, turns a table, changes the sensor \
                     or assigns a variable",
                );
            }
            (Recovery::Retry, Again::TurnedBlock, _) => {
                return wrong_state(
                    "this calibration has turned its table or changed its sensor, and cannot begin again; abort",
                );
            }
            _ if self.is_shared(track) || self.was_jogged_clear(device) => return Ok(()),
            (Recovery::Skip, _, Rest::Unknown) | (Recovery::Retry, Again::Stretch, _) => {
                return wrong_state(format!(
                    "no safe way from here is known; jog {} clear of the part first",
                    arm.name
                ));
            }
            (Recovery::Skip, _, Rest::Way(rest)) => {
                rest.iter().map(|(point, away)| point + away * arm.probe.radius()).collect()
            }
            (Recovery::Skip, _, Rest::Generated) | (Recovery::Retry, Again::Block, _) => own.trail.back_from(here),
            (Recovery::Retry, Again::Step, _) => return Ok(()),
        };
        let rate = own.trail.rate.unwrap_or(self.layout.top_rate(device));
        let own = &mut self.tracks[track];
        for to in way {
            if (to - here).norm() > ON_PATH {
                let task = Task::new(device, Operation::Move { to, rate, exit_speed: 0.0 }, own.origin.clone());
                own.backlog.push_back(Task { purpose: Purpose::Detour, ..task });
                here = to;
            }
        }
        own.trail = Trail { points: vec![here], ..Trail::default() };
        Ok(())
    }
}
