//! Operations under way: their reports and their place in time.

use tandem_interp::{Mishap, Reply};
use tandem_record::{Code, Diagnostic, Event, JobState, Severity, Span, SpanKind};

use super::halting::way_out_after_miss;
use super::track::{Claim, Flight, Purpose, Sync, Task, Wait};
use super::{Effect, Fallible, Report, Scheduler};
use crate::course::{self, Leg};
use crate::driver::{Device, Failure, Operation, Outcome, Place};
use crate::layout::{error_at, turn_of};

/// How far apart in time the real contacts of one `SYNC` round have been.
#[derive(Default)]
pub(super) struct Skew {
    first_contact: Option<f64>,
    largest: Option<f64>,
}

impl Skew {
    pub(super) fn begin_round(&mut self) {
        self.first_contact = None;
    }

    fn record(&mut self, contact: f64) {
        match self.first_contact {
            Some(first) => self.largest = Some((contact - first).abs().max(self.largest.unwrap_or(0.0))),
            None => self.first_contact = Some(contact),
        }
    }

    pub(super) fn summary(&self) -> Option<Diagnostic> {
        let message = format!("touches under SYNC made contact at most {:.1} ms apart", self.largest? * 1000.0);
        Some(Diagnostic::new(Severity::Note, Code::Machine, message))
    }
}

impl Flight {
    /// How long after its start a simulated touch under `SYNC` makes contact.
    fn lead(&self) -> Option<f64> {
        let legs = &self.report.as_ref().filter(|_| self.task.sync == Sync::Released)?.legs;
        Some(course::duration(&legs[..course::legs_before_contact(legs)?]))
    }

    /// The place in its report of the leg that a simulated flight is on, and how long it has been on it.
    pub(super) fn leg_at(&self, time: f64) -> Option<(usize, &Leg, f64)> {
        let (legs, mut elapsed) = (&self.report.as_ref()?.legs, (time - self.start).max(0.0));
        for (place, leg) in legs.iter().enumerate() {
            if elapsed < leg.duration || place + 1 == legs.len() {
                return Some((place, leg, elapsed.min(leg.duration)));
            }
            elapsed -= leg.duration;
        }
        None
    }

    /// Whether a simulated flight is only travelling: on a move or a turn, or on its way to an approach point.
    pub(super) fn is_travelling(&self, time: f64) -> bool {
        let approach = self.task.operation.stations().map(|stations| Place::Tip(stations.approach));
        let approaches = |(place, leg, _): (usize, &Leg, f64)| place == 0 && Some(leg.to) == approach;
        self.task.is_travel()
            || matches!(self.task.operation, Operation::Rotate { .. })
            || self.leg_at(time).is_some_and(approaches)
    }
}

impl Scheduler {
    /// Takes a device's report on its oldest operation.
    pub(crate) fn report(&mut self, mut report: Box<Report>) {
        let track = report.ticket.0;
        let Some(flight) = self.tracks[track].flights.front() else { return };
        let (real, start) = (self.is_real(flight.task.device), flight.start);
        if real {
            // A controller says only when it has finished, and perhaps when it made contact.
            let contact = report.contact_age.map(|age| (self.now - age).max(start));
            let (split, contact) = course::legs_before_contact(&report.legs).zip(contact).unwrap_or((0, start));
            course::stretch(&mut report.legs[..split], contact - start);
            course::stretch(&mut report.legs[split..], self.now - contact);
        }
        self.tracks[track].flights[0].report = Some(report);
        if real {
            self.land(track);
            self.consult_watch();
            return self.settle();
        }
        self.outstanding -= 1;
        if self.outstanding == 0 {
            self.time_launches();
            if self.is_ending() || self.is_paused() {
                self.halt_moves();
                self.settle();
            }
        }
    }

    /// Gives the simulated flights their times. Under `SYNC` each starts so that all make contact together.
    fn time_launches(&mut self) {
        let lead = |track: &usize| self.tracks[*track].flights.front()?.lead();
        let longest = self.launched.iter().filter_map(lead).fold(0.0, f64::max);
        for track in self.launched.drain(..) {
            if let Some(flight) = self.tracks[track].flights.front_mut() {
                flight.start += flight.lead().map_or(0.0, |lead| longest - lead);
                let legs = flight.report.iter().flat_map(|report| &report.legs);
                self.due[track] = legs.fold(flight.start, |time, leg| time + leg.duration);
            }
        }
    }

    /// The track's oldest flight, or its delay, has ended.
    pub(super) fn land(&mut self, track: usize) {
        self.wake(track);
        let Some(mut flight) = self.tracks[track].flights.pop_front() else { return };
        let mut report = flight.report.take().expect("a flight lands only once its device has reported");
        let _carriage = self.carriage_span(track).entered();
        self.log_end(&flight.task, &report.outcome, report.place);
        let contact = self.record_flight(track, &flight, &report.legs);
        if flight.task.sync == Sync::Released && self.is_real(flight.task.device) {
            self.skew.record(contact);
        }
        self.hits += report.hits.len() as u64;
        for hit in &mut report.hits {
            (hit.line, hit.time) = (flight.task.origin.line, contact);
        }
        self.emit_hits(std::mem::take(&mut report.hits));
        if !self.back_out(track, &mut flight.task, &report) {
            self.come_to(track, &flight.task, report.place);
            let mounted = matches!(report.outcome, Outcome::Mounted { .. }).then_some(flight.task.device);
            if let Err(fault) = self.conclude(track, flight, *report) {
                self.fail(*fault);
            }
            if let Some(Device::Carriage(carriage)) = mounted {
                self.reshape(carriage);
            }
        }
        let own = &mut self.tracks[track];
        match own.flights.front_mut() {
            Some(next) => (next.launched, next.start) = (self.now, self.now),
            None => own.halting = None,
        }
    }

    /// After a miss that left the ball in its search, sends it out again inside the touch's own reservation.
    fn back_out(&mut self, track: usize, task: &mut Task, report: &Report) -> bool {
        let Outcome::Failed { failure: Failure::NoTouch, position: Some(place) } = report.outcome else { return false };
        let Some(way_out) = way_out_after_miss(task, place.tip()) else { return false };
        self.layout.put(task.device, place);
        let claim = std::mem::replace(&mut task.claim, Claim::Unchecked);
        self.tracks[track].backlog.push_front(Task { claim, ..way_out });
        if self.faulting.is_none() && !self.interpreter.handles_errors(self.tracks[track].lane) {
            self.faulting = Some(track);
            self.halt_moves();
        }
        true
    }

    /// Puts a flight's legs on the timeline, and returns the time of its contact.
    pub(super) fn record_flight(&mut self, track: usize, flight: &Flight, legs: &[Leg]) -> f64 {
        let Task { device, origin, operation, .. } = &flight.task;
        if flight.start > flight.launched {
            let times = (flight.launched, flight.start.min(self.now));
            self.record_wait(track, origin, times, flight.from, Wait::Rendezvous.reason(&self.layout));
        }
        let (mut start, mut contact) = (flight.start, flight.start);
        for leg in legs {
            let (from, to, end) = (leg.from.recorded(), leg.to.recorded(), start + leg.duration);
            let name = self.layout.name_of(*device).clone();
            let (kind, line, file) = (leg.kind, origin.line, self.interpreter.included_file(origin));
            let span = Span { device: name, kind, line, file, start, end, from, to, reason: None };
            match (leg.kind, turn_of(*device, operation)) {
                (SpanKind::Scan, Some((table, by))) => {
                    let table = &self.layout.tables[table];
                    let [from, to] = [table.angle - by, table.angle].map(|angle| Place::Angle(angle).recorded());
                    let turn = Span { device: table.name.clone(), kind: SpanKind::Rotate, from, to, ..span.clone() };
                    self.emit(Event::Span(turn));
                    contact = start;
                }
                (SpanKind::Scan, None) => contact = start,
                (SpanKind::Touch, _) => contact = end,
                _ => {}
            }
            self.emit(Event::Span(span));
            start = end;
        }
        contact
    }

    /// A task is over, and has left its device at `place`.
    fn come_to(&mut self, track: usize, task: &Task, place: Place) {
        if self.tracks[track].flights.is_empty() && self.layout.place_of(task.device) != place {
            self.layout.put(task.device, place);
        }
        if let (Device::Carriage(carriage), &Claim::Reserved(count)) = (task.device, &task.claim) {
            self.free_space(carriage, count, place.tip());
            if self.is_real(task.device) {
                self.keep_others_off(carriage);
            }
        }
        if let Some((table, _)) = turn_of(task.device, &task.operation) {
            self.effects.push(Effect::Put(Device::Table(table), self.layout.place_of(Device::Table(table))));
        }
    }

    /// Tells the interpreter how a task went, if it waits for that.
    fn conclude(&mut self, track: usize, flight: Flight, report: Report) -> Fallible<()> {
        let (task, outcome) = (flight.task, report.outcome);
        if let (Outcome::Failed { failure: Failure::Stopped, .. }, Some(place)) = (&outcome, self.tracks[track].halting)
            && !self.is_ending()
        {
            self.put_back_stopped(track, place, task, [flight.from.tip(), report.place.tip()]);
            return Ok(());
        }
        if let Some((_, probing)) = task.operation.probe() {
            self.replay.note_touch(self.tracks[track].carriage, probing.number);
        }
        if let Outcome::Failed { failure, .. } = outcome {
            if let Some(mishap) = self.mishap(track, task, failure)? {
                self.reply(track, Reply::Failed(mishap));
            }
            return Ok(());
        }
        let reply = match (&task.purpose, task.device) {
            (Purpose::BackOut(Some(mishap)), _) => Reply::Failed(mishap.clone()),
            (Purpose::WayBack | Purpose::TurnBack { .. }, Device::Table(_)) => {
                self.end_turn_back(&task);
                Reply::Done
            }
            _ => self.layout.reply(task.device, &task.operation, outcome),
        };
        if let Some((marker, partners)) = &task.reaches {
            self.reach_marker(self.tracks[track].carriage, *marker, partners);
        }
        if task.answers {
            self.reply(track, reply);
        }
        self.end_return();
        Ok(())
    }

    /// What the program is to hear of a failure.
    fn mishap(&mut self, track: usize, task: Task, failure: Failure) -> Fallible<Option<Mishap>> {
        if let (Failure::NoTouch | Failure::IllegalTouch, Device::Carriage(_)) = (&failure, task.device)
            && let Some((table, by)) = turn_of(task.device, &task.operation)
        {
            // A scan that never began has not turned its table.
            let place = Place::Angle(self.layout.tables[table].angle - by);
            self.layout.put(Device::Table(table), place);
            self.effects.push(Effect::Put(Device::Table(table), place));
        }
        if matches!(failure, Failure::IllegalTouch) && task.purpose == Purpose::LeadIn {
            // The way to the approach point is a task of its own, but its failure is the touch's.
            self.give_up_claims(track);
            self.tracks[track].backlog.clear();
            return Ok(Some(Mishap::IllegalTouch));
        }
        let name = self.layout.name_of(task.device);
        let fault = match failure {
            Failure::NoTouch if task.answers => return Ok(Some(Mishap::NoTouch)),
            Failure::IllegalTouch if task.answers => return Ok(Some(Mishap::IllegalTouch)),
            Failure::Stopped if self.is_ending() => return Ok(None),
            Failure::Stopped => error_at(Code::Machine, &task.origin, format!("{name} stopped before it got there")),
            Failure::NoTouch | Failure::IllegalTouch => {
                error_at(Code::Machine, &task.origin, format!("the sensor of {name} triggered during a move"))
            }
            Failure::Fault(fault) if fault.line.is_some() => *fault,
            Failure::Fault(fault) => fault.at(&*task.origin.file, task.origin.line),
        };
        if fault.code == Code::Machine {
            self.stop_at_once(Some(fault), JobState::Failed);
            return Ok(None);
        }
        Err(fault.into())
    }
}
