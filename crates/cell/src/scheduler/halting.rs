//! Stopping a move on its way, so that the rest of it can be done later.

use tandem_interp::Mishap;
use tandem_motion::{Point, distance_to_chord, path_length};
use tandem_record::SpanKind;

use super::track::{Claim, Purpose, Task};
use super::{Effect, Scheduler};
use crate::course::Leg;
use crate::driver::{Device, Operation};
use crate::drivers::Aim;

/// A real carriage that is this near to a line or a point, in millimetres, is on it.
pub(super) const ON_PATH: f64 = 0.5;

impl Task {
    /// Whether a controller may be stopped in the middle of it. From the middle of a scan or a change of sensors there is
    /// no safe way back to its start.
    fn can_be_redone(&self) -> bool {
        !matches!(self.operation, Operation::Scan(..) | Operation::Select { .. })
    }
}

impl Scheduler {
    /// Stops every carriage that travels and every table that turns. Scans and changes of sensors finish.
    pub(super) fn halt_moves(&mut self) {
        for track in 0..self.tracks.len() {
            self.halt_move(track);
        }
    }

    /// Stops one track likewise. Returns false if it goes on moving.
    pub(super) fn halt_move(&mut self, track: usize) -> bool {
        let own = &self.tracks[track];
        let Some(flight) = own.flights.front() else { return true };
        let device = flight.task.device;
        if !self.is_real(device) {
            let can_stop = self.outstanding == 0 && flight.is_travelling(self.now) && self.now < self.due[track];
            if can_stop {
                self.cut_short(track);
            }
            return can_stop;
        }
        // A controller does not say whether a touch still travels or already probes, so it is stopped in either.
        let can_stop = own.flights.iter().all(|flight| flight.task.can_be_redone());
        if can_stop && own.halting.is_none() {
            self.log(&flight.task.origin, || format!("{} is told to stop", self.layout.name_of(device)));
            self.tracks[track].halting = Some(0);
            self.effects.push(Effect::Halt(device));
        }
        can_stop
    }

    /// Ends a flight where it is now, and puts what is left of it back in the backlog.
    pub(super) fn cut_short(&mut self, track: usize) {
        let Some(mut flight) = self.tracks[track].flights.pop_front() else { return };
        let mut legs = vec![];
        let mut place = flight.passing.unwrap_or(flight.from);
        if let (Some((count, leg, elapsed)), Some(report)) = (flight.leg_at(self.now), &flight.report) {
            place = leg.place_at(elapsed);
            legs.extend_from_slice(&report.legs[..count]);
            let kind = if leg.kind == SpanKind::Touch { SpanKind::Move } else { leg.kind };
            legs.extend((elapsed > 0.0).then(|| Leg { kind, to: place, duration: elapsed, ..leg.clone() }));
            if let (Operation::Follow { path, rate }, Some(whole)) = (&flight.task.operation, &leg.path) {
                let gone = leg.distance_at(elapsed);
                let mut walked = 0.0;
                let passed = whole.windows(2).take_while(|pair| {
                    walked += path_length(pair);
                    walked < gone
                });
                flight.task.operation = Operation::Follow { path: path[passed.count()..].into(), rate: *rate };
            }
        }
        self.record_flight(track, &flight, &legs);
        self.due[track] = f64::INFINITY;
        self.layout.put(flight.task.device, place);
        self.effects.extend([Effect::Halt(flight.task.device), Effect::Put(flight.task.device, place)]);
        self.put_back(track, 0, flight.task);
        self.wake(track);
    }

    pub(super) fn put_back(&mut self, track: usize, place: usize, task: Task) {
        let own = &mut self.tracks[track];
        let device = task.device;
        own.backlog.insert(place, task);
        own.backlog.iter_mut().for_each(|task| task.claim = Claim::Unchecked);
        if let (Device::Carriage(carriage), true) = (device, own.flights.is_empty()) {
            self.free_space(carriage, usize::MAX, self.layout.arms[carriage.0].position);
        }
    }

    /// Puts back what is left of a task that a controller was stopped in. It began at `from`, and got as far as `at`.
    pub(super) fn put_back_stopped(&mut self, track: usize, place: usize, mut task: Task, [from, at]: [Point; 2]) {
        let mut tasks = vec![];
        // Only the first of the stopped tasks had begun.
        if place == 0 {
            if let Operation::Follow { path, .. } = &mut task.operation {
                *path = path[points_passed(from, path, at)..].into();
            }
            tasks.extend(self.way_out_of_search(&task, at));
        }
        tasks.push(task);
        self.tracks[track].halting = Some(place + tasks.len());
        for (offset, task) in tasks.into_iter().enumerate() {
            self.put_back(track, place + offset, task);
        }
    }

    /// The move back to the approach point, for a ball that was stopped between there and the end of its search.
    fn way_out_of_search(&self, task: &Task, at: Point) -> Option<Task> {
        let ((touch, probing), stations) = task.operation.probe().zip(task.operation.stations())?;
        let is_searching = distance_to_chord(&at, stations.approach, stations.search_end) < ON_PATH;
        if touch.manual || !is_searching || (at - stations.approach).norm() < ON_PATH {
            return None;
        }
        let operation = Operation::Move { to: stations.approach, rate: probing.travel, exit_speed: 0.0 };
        Some(Task { purpose: Purpose::BackOut(None), ..Task::new(task.device, operation, task.origin.clone()) })
    }
}

/// The move that a missed touch or scan still needs. A controller leaves the ball at the end of its search, below the
/// surface, from where any other way may lead through the part (I++ DME 6.3.2.13).
pub(super) fn way_out_after_miss(task: &Task, at: Point) -> Option<Task> {
    let (touch, probing) = task.operation.probe()?;
    // A scan is sent in parts, and any of them may have missed.
    let searches = task.operation.aims();
    let outside = probing.tip_radius + touch.approach;
    let off_line = |(target, normal): &Aim| {
        distance_to_chord(&at, target + normal.scale(outside), target - normal.scale(touch.search))
    };
    let (target, normal) = searches.into_iter().min_by(|a, b| off_line(a).total_cmp(&off_line(b)))?;
    // Some controllers back out by themselves.
    let retract = probing.tip_radius + touch.retract;
    if (at - target).dot(&normal) > retract.min(outside) - ON_PATH {
        return None;
    }
    let operation = Operation::Move { to: target + normal.scale(retract), rate: probing.travel, exit_speed: 0.0 };
    let purpose = Purpose::BackOut(Some(Mishap::NoTouch));
    Some(Task { answers: task.answers, purpose, ..Task::new(task.device, operation, task.origin.clone()) })
}

/// How many points of a path from `from` lie behind a carriage at `at`. Where the path comes by there twice, as a whole
/// circle does, the earlier counts: to go round again is safe, and to cut across is not.
pub(super) fn points_passed(from: Point, path: &[Point], at: Point) -> usize {
    const AS_NEAR: f64 = 1e-3;
    let starts = std::iter::once(&from).chain(path);
    let distances: Vec<f64> = starts.zip(path).map(|(start, end)| distance_to_chord(&at, *start, *end)).collect();
    let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
    distances.iter().position(|distance| *distance <= least + AS_NEAR).unwrap_or(0)
}
