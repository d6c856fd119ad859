//! Finding waits that can never end, and saying who waits for whom.

use tandem_interp::CarriageId;
use tandem_record::{Code, Diagnostic};

use super::Scheduler;
use super::track::{COMMON, Wait, track_of};
use crate::layout::{error_at, show};

impl Scheduler {
    /// The fault, if some tracks wait for each other or for a carriage that has finished.
    pub(super) fn find_deadlock(&self) -> Option<Diagnostic> {
        let is_blocked = |track: usize| self.tracks[track].blocked_by().is_some_and(Wait::can_deadlock);
        let mut stuck: Vec<usize> = (0..self.tracks.len()).filter(|&track| is_blocked(track)).collect();
        if stuck.iter().all(|&track| self.tracks[track].waits_for(&Wait::Rendezvous)) {
            return None;
        }
        // Strike out whoever waits only for carriages that can still get on; those who remain never will.
        loop {
            let is_hopeless = |other: CarriageId| {
                let track = track_of(other);
                self.tracks[track].is_idle() || stuck.contains(&track)
            };
            match stuck.iter().position(|&track| !self.awaited_by(track).into_iter().any(is_hopeless)) {
                Some(place) => stuck.remove(place),
                None => return self.describe_waits(&stuck),
            };
        }
    }

    /// The fault when nothing can happen any more, though the waits form no cycle: under `SEQNTL`, a carriage that is
    /// in the way does not get its turn.
    pub(super) fn explain_stall(&self) -> Diagnostic {
        let is_blocked = |&track: &usize| self.tracks[track].blocked_by().is_some_and(Wait::can_deadlock);
        let blocked: Vec<usize> = (0..self.tracks.len()).filter(is_blocked).collect();
        self.describe_waits(&blocked).unwrap_or_else(|| Diagnostic::error(Code::Deadlock, "no carriage can go on"))
    }

    /// The carriages that must all get on before this track can.
    fn awaited_by(&self, track: usize) -> Vec<CarriageId> {
        match self.tracks[track].blocked_by() {
            Some(Wait::Way(other)) => vec![*other],
            Some(Wait::Lock(key)) => self.locks.holder(key).map(|(holder, _)| *holder).into_iter().collect(),
            Some(Wait::Marker(_, others) | Wait::End(others)) => others.clone(),
            Some(Wait::Rendezvous) => {
                let others = self.tracks[COMMON + 1..].iter();
                others
                    .filter(|other| !other.is_idle() && !other.waits_for(&Wait::Rendezvous))
                    .map(|other| other.carriage)
                    .collect()
            }
            _ => vec![],
        }
    }

    /// One diagnostic with every blocked line. It is a `collision` if some carriage's way is blocked by another's body.
    fn describe_waits(&self, tracks: &[usize]) -> Option<Diagnostic> {
        let is_way = |track: usize| matches!(self.tracks[track].blocked_by(), Some(Wait::Way(_)));
        let first = *tracks.iter().min_by_key(|&&track| (!is_way(track), self.tracks[track].rank))?;
        let (code, help) = if is_way(first) {
            (
                Code::Collision,
                "move the other carriage clear first, or put both visits in one CZONE; `tandem verify` finds them all",
            )
        } else {
            (Code::Deadlock, "take zones and resources in one order everywhere, and give every marker all its partners")
        };
        let sentences: Vec<_> = tracks.iter().map(|&track| self.describe_wait(track)).collect();
        let origin = |track: usize| self.tracks[track].waiting.as_ref().map(|waiting| &waiting.origin);
        let mut fault = error_at(code, origin(first)?, sentences.join("; ")).with_help(help);
        for (&track, sentence) in tracks.iter().zip(sentences).filter(|&(&track, _)| track != first) {
            fault = fault.with_related(&origin(track)?.file, origin(track)?.line, sentence);
        }
        let mut others: Vec<_> = tracks.iter().flat_map(|&track| self.awaited_by(track)).collect();
        others.sort();
        others.dedup();
        for other in others {
            let name = &self.layout.arms[other.0].name;
            for (key, taken) in self.locks.held_by(other) {
                if tracks.iter().any(|&track| self.tracks[track].waits_for(&Wait::Lock(key.clone()))) {
                    fault = fault.with_related(&taken.file, taken.line, format!("{name} took {key} here"));
                }
            }
            if let Some(moved) = self.layout.arms[other.0].last_motion.as_ref()
                && tracks.iter().any(|&track| self.tracks[track].waits_for(&Wait::Way(other)))
            {
                fault = fault.with_related(&moved.file, moved.line, format!("{name} came to where it stands here"));
            }
        }
        Some(fault)
    }

    fn describe_wait(&self, track: usize) -> String {
        let own = &self.tracks[track];
        let named = |other: CarriageId| {
            let (name, track) = (&self.layout.arms[other.0].name, &self.tracks[track_of(other)]);
            match () {
                () if track.is_idle() => format!("{name}, which has nothing more to do here"),
                () if track.waits_for(&Wait::Turn) => format!("{name}, whose section runs only later"),
                () => name.to_string(),
            }
        };
        let others = self.awaited_by(track).into_iter().map(named).collect::<Vec<_>>().join(" and ");
        let task = own.backlog.front();
        let name = self.layout.name_of(task.map_or(own.device(), |task| task.device));
        match own.blocked_by() {
            Some(Wait::Way(other)) => {
                let goal = task.map(|task| {
                    let planned = || task.operation.destination(self.layout.place_of(task.device)).tip();
                    task.operation.stations().map_or_else(planned, |stations| stations.contact)
                });
                let (goal, there) = (show(goal.unwrap_or_default()), show(self.layout.arms[other.0].position));
                let (layout, mover) = (&self.layout, own.carriage);
                let theirs = layout.at_rest(*other);
                let is_clear = |own: &tandem_motion::Sweep| {
                    theirs.iter().all(|theirs| own.is_clear_of(theirs, layout.config.clearance))
                };
                if task.is_some_and(|task| matches!(task.operation, crate::driver::Operation::Select { .. })) {
                    format!("{name} has no room to select its sensor at {goal}: at {there} stands {others}")
                } else if layout.at_rest(mover).iter().all(is_clear) {
                    format!("{name} cannot get to {goal}: at {there} stands {others}")
                } else {
                    format!(
                        "{name} cannot move at all: it is within its clearance of {} from the start",
                        layout.arms[other.0].name
                    )
                }
            }
            Some(Wait::Lock(key)) => format!("{name} waits for {key}, held by {others}"),
            Some(Wait::Marker(marker, _)) => format!("{name} waits at marker {marker} for {others}"),
            Some(Wait::End(_)) => format!("{name} waits for the end of {others}"),
            _ => format!("{name} waits to touch together with {others}"),
        }
    }
}
