//! Stopping a move on its way, so that the rest of it can be done later.

use tandem_motion::path_length;
use tandem_record::SpanKind;

use super::track::{Claim, Task};
use super::{Effect, Scheduler};
use crate::course::Leg;
use crate::driver::{Device, Operation};

impl Scheduler {
    /// Stops every carriage that is only travelling. Touches, scans, sensor changes and table turns finish.
    pub(super) fn halt_moves(&mut self) {
        (0..self.tracks.len()).for_each(|track| self.halt_move(track));
    }

    pub(super) fn halt_move(&mut self, track: usize) {
        let own = &self.tracks[track];
        let Some(flight) = own.flights.front() else { return };
        let device = flight.task.device;
        if !self.is_real(device) {
            if self.outstanding == 0 && flight.is_travelling(self.now) && self.now < self.due[track] {
                self.cut_short(track);
            }
        } else if own.halting.is_none()
            && own.flights.iter().all(|flight| matches!(flight.task.operation, Operation::Move { .. }))
        {
            self.log(&flight.task.origin, || format!("{} is told to stop", self.layout.name_of(device)));
            self.tracks[track].halting = Some(0);
            self.effects.push(Effect::Halt(device));
        }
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
}
