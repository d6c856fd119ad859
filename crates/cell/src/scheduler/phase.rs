//! Phases and their three modes (clause 5.4.5.1).

use tandem_interp::{CarriageMode, Reply, Section};

use super::Scheduler;
use super::track::{COMMON, Status, Sync, Wait, track_of};

impl Scheduler {
    pub(super) fn begin_phase(&mut self, mode: CarriageMode, sections: Vec<Section>) {
        (self.phase, self.had_phase) = (Some(mode), true);
        self.tracks[COMMON].status = Status::Busy;
        for (rank, section) in sections.into_iter().enumerate() {
            let track = track_of(section.carriage);
            let own = &mut self.tracks[track];
            if own.is_idle() {
                (own.status, own.rank, own.origin) = (Status::Ready, rank, section.origin);
                self.wake(track);
            } else {
                own.sections.push_back((rank, section.origin));
            }
        }
        self.join();
    }

    pub(super) fn end_section(&mut self, track: usize) {
        let own = &mut self.tracks[track];
        if let Some((rank, origin)) = own.sections.pop_front() {
            (own.rank, own.origin) = (rank, origin);
        }
    }

    /// The carriage has no section left in this phase.
    pub(super) fn retire(&mut self, track: usize) {
        self.tracks[track].status = Status::Idle;
        self.begin_wait(track, Wait::Join);
        self.wake_waiting(Wait::can_deadlock);
        self.join();
    }

    /// Returns to the common section if every carriage has finished.
    fn join(&mut self) {
        if self.tracks[COMMON + 1..].iter().all(|track| track.is_idle()) {
            (COMMON + 1..self.tracks.len()).for_each(|track| self.end_wait(track));
            self.phase = None;
            self.markers.end_phase();
            self.reply(COMMON, Reply::Done);
            self.wake(COMMON);
        }
    }

    pub(super) fn has_turn(&self, track: usize) -> bool {
        track == COMMON || self.phase != Some(CarriageMode::Sequential) || self.turn_holder() == Some(track)
    }

    /// Under `SEQNTL`: whoever is moving, or else the earliest section that is not waiting for a later one.
    fn turn_holder(&self) -> Option<usize> {
        let can_run = |&track: &usize| {
            let own = &self.tracks[track];
            !own.is_idle() && !own.blocked_by().is_some_and(Wait::yields_turn)
        };
        let precedence = |&track: &usize| (self.tracks[track].flights.is_empty(), self.tracks[track].rank);
        (COMMON + 1..self.tracks.len()).filter(can_run).min_by_key(precedence)
    }

    pub(super) fn pass_turn(&mut self) {
        if self.phase == Some(CarriageMode::Sequential)
            && !(self.is_paused() || self.is_ending())
            && let Some(holder) = self.turn_holder().filter(|&holder| self.tracks[holder].waits_for(&Wait::Turn))
        {
            self.wake(holder);
        }
    }

    /// Under `SYNC`: this track is at its approach point. If all that have not finished are, they are released.
    pub(super) fn gather(&mut self, track: usize) -> bool {
        let is_ready = |other: usize| {
            other == track || self.tracks[other].is_idle() || self.tracks[other].waits_for(&Wait::Rendezvous)
        };
        if !(COMMON + 1..self.tracks.len()).all(is_ready) {
            return false;
        }
        for other in COMMON + 1..self.tracks.len() {
            if let Some(task) = self.tracks[other].backlog.front_mut() {
                task.sync = Sync::Released;
                self.wake(other);
            }
        }
        self.skew.begin_round();
        true
    }
}
