//! Putting tracks to sleep, waking them, and accounting for the time between.

use tandem_interp::Origin;
use tandem_record::{Event, Name, Span, SpanKind};

use super::Scheduler;
use super::track::{Wait, Waiting};
use crate::driver::Place;

impl Scheduler {
    pub(super) fn wake(&mut self, track: usize) {
        if !std::mem::replace(&mut self.tracks[track].awake, true) {
            self.awake.push(track);
        }
    }

    /// Wakes the tracks whose wait may have ended.
    pub(super) fn wake_waiting(&mut self, concerned: impl Fn(&Wait) -> bool) {
        for track in 0..self.tracks.len() {
            if self.tracks[track].waiting.as_ref().is_some_and(|waiting| concerned(&waiting.wait)) {
                self.wake(track);
            }
        }
    }

    pub(super) fn wake_all(&mut self) {
        (0..self.tracks.len()).for_each(|track| self.wake(track));
    }

    /// A track that is still moving does not wait yet; it looks again when it has arrived.
    pub(super) fn begin_wait(&mut self, track: usize, wait: Wait) {
        let own = &self.tracks[track];
        if !own.flights.is_empty() {
            return;
        }
        self.newly_blocked |= wait.can_deadlock();
        let origin = own.backlog.front().map_or(&own.origin, |task| &task.origin).clone();
        if own.waiting.as_ref().is_none_or(|waiting| waiting.wait != wait) {
            self.end_wait(track);
            self.log_wait(&origin, &wait);
            let place = self.layout.place_of(self.tracks[track].device());
            self.tracks[track].waiting = Some(Waiting { wait, origin, since: self.now, place });
        }
    }

    pub(super) fn end_wait(&mut self, track: usize) {
        if let Some(waiting) = self.tracks[track].waiting.take()
            && self.now > waiting.since
            && !self.is_shared(track)
        {
            let reason = waiting.wait.reason(&self.layout);
            self.log(&waiting.origin, || format!("has waited {:.3} s ({reason})", self.now - waiting.since));
            self.record_wait(track, &waiting.origin, (waiting.since, self.now), waiting.place, reason);
        }
    }

    pub(super) fn record_wait(
        &mut self,
        track: usize,
        origin: &Origin,
        (start, end): (f64, f64),
        place: Place,
        reason: Name,
    ) {
        let (device, at) = (self.layout.name_of(self.tracks[track].device()).clone(), place.recorded());
        let (kind, line, reason) = (SpanKind::Wait, origin.line, Some(reason));
        let file = self.interpreter.included_file(origin);
        self.emit(Event::Span(Span { device, kind, line, file, start, end, from: at, to: at, reason }));
    }
}
