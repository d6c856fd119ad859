//! Replaying recorded hits, and going on from where they end.
//!
//! A real cell is simulated while its hits are replayed. Then the operator confirms the way from where each device is
//! to where the program has it, the devices go there one after another, and the job goes on.

use std::f64::consts::{PI, TAU};

use tandem_interp::{CarriageId, Origin};
use tandem_record::{Code, Diagnostic, Prompt, PromptKind};

use super::track::{COMMON, Task, Wait};
use super::{Effect, Fallible, Scheduler};
use crate::driver::{Device, Operation, Place};
use crate::drivers::misfit;
use crate::layout::{Layout, show};

/// A table this near to its angle, in radians, is not turned on the way back.
const SAME_ANGLE: f64 = 1e-5;

/// How far a job has got with its recorded hits.
#[derive(Default)]
pub(crate) struct Replay {
    stage: Stage,
    /// For each carriage, the number of the first touch that is not recorded.
    ends: Vec<u32>,
    /// Which carriages have touches left to replay.
    behind: Vec<bool>,
    /// The last fault that was skipped, so that one that cannot be is not skipped for ever.
    last_skipped: Option<(CarriageId, u32, Option<u32>)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Live,
    /// There is nothing but the record.
    Recorded,
    /// The simulator measures on when the record ends.
    ThenSimulated,
    /// Real devices will.
    ThenReal,
    /// They are on their way back.
    Returning,
}

impl Replay {
    /// A job that has only recorded hits, which end at these touches.
    pub(crate) fn recorded(ends: Vec<u32>) -> Self {
        Self { stage: Stage::Recorded, ends, ..Self::default() }
    }

    /// A job that goes on from these touches.
    pub(crate) fn resumed(ends: Vec<u32>, real: bool) -> Self {
        let behind: Vec<_> = ends.iter().map(|&end| end > 0).collect();
        let stage = match () {
            () if !behind.contains(&true) => Stage::Live,
            () if real => Stage::ThenReal,
            () => Stage::ThenSimulated,
        };
        Self { stage, ends, behind, last_skipped: None }
    }

    /// Whether a resumed job is still catching up.
    pub(crate) fn is_under_way(&self) -> bool {
        matches!(self.stage, Stage::ThenSimulated | Stage::ThenReal)
    }

    pub(super) fn is_returning(&self) -> bool {
        self.stage == Stage::Returning
    }

    pub(super) fn has_no_machine(&self) -> bool {
        self.stage == Stage::Recorded
    }

    pub(super) fn note_touch(&mut self, carriage: CarriageId, number: u32) {
        if self.stage == Stage::ThenSimulated {
            self.behind[carriage.0] = number + 1 < self.ends[carriage.0];
            if !self.behind.contains(&true) {
                self.stage = Stage::Live;
            }
        }
    }

    /// Whether the recorded job went on after this fault, which it can only have done by skipping the feature.
    pub(crate) fn skipped(&mut self, carriage: CarriageId, layout: &Layout, fault: &Diagnostic) -> bool {
        let next = layout.arms[carriage.0].touches.next;
        let could_be = match fault.code {
            Code::NoTouch => self.has_no_machine() || self.is_under_way(),
            Code::Degenerate => self.is_under_way(),
            _ => false,
        };
        let place = Some((carriage, next, fault.line));
        could_be && next < self.ends[carriage.0] && std::mem::replace(&mut self.last_skipped, place) != place
    }
}

impl Scheduler {
    /// Whether a task is the first that needs the real machine.
    pub(super) fn waits_for_replay(&self, task: &Task) -> bool {
        let (Stage::ThenReal, Device::Carriage(carriage)) = (self.replay.stage, task.device) else { return false };
        task.operation.probe().is_some_and(|(_, probing)| probing.number >= self.replay.ends[carriage.0])
    }

    /// Asks the operator about the way back, if the job can go no further without the real machine.
    pub(super) fn end_replay(&mut self) -> bool {
        let Some(origin) = self.resume_point().filter(|_| self.replay.stage == Stage::ThenReal) else { return false };
        let ways = self.real.iter().map(|&(device, place)| match (place, self.layout.place_of(device)) {
            (Place::Tip(from), Place::Tip(to)) => {
                format!("{} in a straight line from {} to {}", self.layout.name_of(device), show(from), show(to))
            }
            (from, to) => {
                let [from, to] = [from, to].map(|place| place.angle().to_degrees());
                format!("{} the short way from {from:.3}° to {to:.3}°", self.layout.name_of(device))
            }
        });
        let ways = ways.collect::<Vec<_>>().join("; ");
        let text = format!("To go on, the cell moves {ways}. The part is not modelled. Confirm that the way is clear.");
        let (name, kind) = ("WAY_BACK".to_owned(), PromptKind::Confirm);
        self.put_question(None, Prompt { id: 0, name, text, kind, choices: vec![], line: origin.line });
        true
    }

    /// The line of the first touch that waits for the real machine.
    pub(super) fn resume_point(&self) -> Option<Origin> {
        let waiting = self.tracks.iter().filter_map(|track| track.waiting.as_ref());
        waiting.filter(|waiting| waiting.wait == Wait::Replay).map(|waiting| waiting.origin.clone()).min()
    }

    /// Hands over to the real devices, and sends them back to where the replay has left their stand-ins.
    pub(super) fn go_live(&mut self) {
        let Some(origin) = self.resume_point() else { return };
        (0..self.tracks.len()).for_each(|track| self.give_up_claims(track));
        let (mut turns, mut moves) = (vec![], vec![]);
        for (device, place) in self.real.clone() {
            let planned = self.layout.place_of(device);
            self.effects.push(Effect::GoLive(device));
            match device {
                Device::Table(_) => {
                    let (to, rate) = (planned.angle(), self.layout.top_rate(device));
                    let by = (to - place.angle() + PI).rem_euclid(TAU) - PI;
                    if by.abs() > SAME_ANGLE {
                        self.layout.put(device, Place::Angle(to - by));
                        turns.push(Task::new(device, Operation::Rotate { to, by, rate }, origin.clone()));
                    }
                    self.effects.push(Effect::Put(device, self.layout.place_of(device)));
                }
                Device::Carriage(carriage) => {
                    self.layout.put(device, place);
                    self.effects.push(Effect::Put(device, place));
                    self.free_space(carriage, usize::MAX, place.tip());
                    let sensor = self.layout.arms[carriage.0].sensor.clone();
                    let selection = sensor.map(|sensor| self.layout.selection(carriage, sensor));
                    moves.extend(selection.map(|selection| Task::new(device, selection, origin.clone())));
                    moves.push(self.own_move(carriage, planned.tip(), &origin));
                }
            }
        }
        let backlog = &mut self.tracks[COMMON].backlog;
        let stage = if turns.is_empty() && moves.is_empty() { Stage::Live } else { Stage::Returning };
        *backlog = turns.into_iter().chain(moves).chain(backlog.drain(..)).collect();
        self.replay.stage = stage;
    }

    /// Lets the carriages go on once the last of them is back.
    pub(super) fn end_return(&mut self) {
        let common = &self.tracks[COMMON];
        if self.replay.is_returning() && common.flights.is_empty() && common.backlog.iter().all(|task| task.answers) {
            self.replay.stage = Stage::Live;
            self.wake_all();
        }
    }

    /// A program that has ended must have used every recorded hit.
    pub(super) fn check_leftovers(&self) -> Fallible<()> {
        let mut arms = self.layout.arms.iter().zip(&self.replay.ends).filter(|_| self.replay.has_no_machine());
        let Some((arm, end)) = arms.find(|(arm, end)| arm.touches.next < **end) else { return Ok(()) };
        let message =
            format!("the program has ended, but {} stored touches of {} are unused", end - arm.touches.next, arm.name);
        Err(misfit(message))
    }
}
