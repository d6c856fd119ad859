//! Going on from where a job's record ends.
//!
//! A real cell is simulated while its record is replayed. Then the operator confirms the way from where each device is
//! to where the program has it, the devices go there one after another, and the job goes on.

use std::f64::consts::TAU;

use tandem_interp::{CarriageId, Command, Extension, Lane, Origin, Step, TableId};
use tandem_record::{Prompt, PromptKind, Reaction};

use super::positions::TABLE_DRIFT;
use super::replay::Stage;
use super::track::{COMMON, Purpose, Status, Task, Wait};
use super::{Effect, Fallible, Scheduler};
use crate::driver::{Device, Operation, Place};
use crate::drivers::misfit;
use crate::layout::show;

/// How far a table backs off to correct its angle, and how often.
const RUN_UP: f64 = 0.5 * TAU / 360.0;
const MOST_CORRECTIONS: u32 = 3;

impl Scheduler {
    /// Tells the journal of a touch's number, and whether a resumed simulation leaves its record with it.
    pub(super) fn number_touch(&mut self, track: usize, number: u32) {
        let (lane, carriage) = (self.tracks[track].lane, self.tracks[track].carriage);
        self.interpreter.numbered(lane, number, self.layout.arms[carriage.0].touches.first_of_feature);
        let leaves = self.replay.in_record.get(carriage.0) == Some(&true) && number >= self.replay.ends[carriage.0];
        if leaves && self.real.is_empty() {
            self.replay.in_record[carriage.0] = false;
            self.interpreter.leave_record(lane, Some((carriage, number)));
        }
    }

    /// Tells the journal that every lane leaves its record where it stands.
    pub(super) fn leave_record(&mut self) {
        self.interpreter.leave_record(Lane::Common, None);
        for carriage in self.layout.carriages() {
            let tasks = self.tracks.iter().flat_map(|track| &track.backlog);
            let waiting =
                tasks.filter(|task| task.device == Device::Carriage(carriage)).find_map(|task| task.operation.probe());
            let number = waiting.map_or(self.layout.arms[carriage.0].touches.next, |(_, probing)| probing.number);
            self.interpreter.leave_record(Lane::Carriage(carriage), Some((carriage, number)));
        }
    }

    fn is_behind(&self, carriage: CarriageId) -> bool {
        self.layout.arms[carriage.0].touches.next < self.replay.ends[carriage.0]
    }

    /// Whether a track is past its last recorded hit while the simulator still stands in for the machine.
    pub(super) fn is_past_its_hits(&self, track: usize) -> bool {
        self.replay.stands_in() && !self.layout.concerned(self.tracks[track].lane).any(|id| self.is_behind(id))
    }

    /// Whether a task is the first that needs the real machine.
    pub(super) fn waits_for_replay(&self, track: usize, task: &Task) -> bool {
        match (self.replay.stage, task.device) {
            (Stage::ThenReal, _) if task.ends_replay => true,
            (Stage::ThenReal, Device::Carriage(carriage)) => {
                task.operation.probe().is_some_and(|(_, probing)| probing.number >= self.replay.ends[carriage.0])
            }
            (Stage::ThenReal, Device::Table(_)) => {
                self.is_past_its_hits(track) && !self.interpreter.has_recorded_turn(self.tracks[track].lane)
            }
            _ => false,
        }
    }

    /// Whether a step must wait for the real machine. A hold, a question or an external command counts on the carriages
    /// being where the program has sent them, and so does whatever follows the program's end.
    pub(super) fn needs_machine(&self, track: usize, step: &Step) -> bool {
        if !self.is_past_its_hits(track) || self.tracks[track].step_is_past {
            return false;
        }
        match step {
            Step::Finished => track == COMMON,
            Step::Command(order) => matches!(
                order.command,
                Command::Hold
                    | Command::Ask(_)
                    | Command::Compute(_)
                    | Command::Extension(Extension::Alarm { reaction: Reaction::Pause, .. })
            ),
            _ => false,
        }
    }

    /// The replay can go no further by itself. Returns false if there is no replay to end.
    pub(super) fn end_replay(&mut self) -> bool {
        if !self.replay.stands_in() {
            return false;
        }
        // If another carriage got further than it can without this step, the step was taken before.
        let holds_step = |&track: &usize| {
            let own = &self.tracks[track];
            own.waits_for(&Wait::Replay) && own.backlog.is_empty() && matches!(own.status, Status::Holding(_))
        };
        if self.layout.carriages().any(|carriage| self.is_behind(carriage))
            && let Some(track) = (COMMON + 1..self.tracks.len()).find(holds_step)
        {
            self.tracks[track].step_is_past = true;
            self.wake(track);
            return true;
        }
        let Some(origin) = self.resume_point() else { return false };
        self.ask_for_way_back(&origin);
        true
    }

    fn ask_for_way_back(&mut self, origin: &Origin) {
        let way = |&(device, place): &(Device, Place)| {
            let name = self.layout.name_of(device);
            match device {
                Device::Carriage(_) => {
                    let to = self.layout.place_of(device).tip();
                    format!("{name} in a straight line from {} to {}", show(place.tip()), show(to))
                }
                Device::Table(table) => match self.pending_turn(table) {
                    Some((to, _)) => {
                        format!("{name} on from {:.3}° to {:.3}°", place.angle().to_degrees(), to.to_degrees())
                    }
                    None => {
                        let [from, to] = [place, self.layout.place_of(device)].map(|place| place.angle().to_degrees());
                        format!("{name} the short way from {from:.3}° to {to:.3}°")
                    }
                },
            }
        };
        let mut in_order = self.real.clone();
        in_order.sort_by_key(|(device, _)| matches!(device, Device::Carriage(_)));
        let ways = in_order.iter().map(way).collect::<Vec<_>>().join("; ");
        let text = format!(
            "To go on, the cell moves, in this order: {ways}. Before it moves, each carriage selects the program's sensor, \
             which may turn its wrist or change its tool. The part is not modelled. Confirm that there is room for all that."
        );
        let (name, kind) = ("WAY_BACK".to_owned(), PromptKind::Confirm);
        self.replay.shown = self.real.clone();
        self.put_question(None, Prompt { id: 0, name, text, kind, choices: vec![], line: origin.line });
    }

    /// Where to and by how much the program is about to turn a table, if the replay has stopped at that.
    fn pending_turn(&self, table: TableId) -> Option<(f64, f64)> {
        let task = self.tracks[COMMON].backlog.front().filter(|task| task.device == Device::Table(table))?;
        let Operation::Rotate { to, by, .. } = task.operation else { return None };
        Some((to, by))
    }

    /// The line of the first statement that waits for the real machine.
    fn resume_point(&self) -> Option<Origin> {
        let waiting = self.tracks.iter().filter_map(|track| track.waiting.as_ref());
        waiting.filter(|waiting| waiting.wait == Wait::Replay).map(|waiting| waiting.origin.clone()).min()
    }

    /// The operator has confirmed the way back. That holds only for the way that they were shown.
    pub(super) fn confirm_way_back(&mut self) {
        let Some(origin) = self.resume_point() else { return };
        if self.real.iter().zip(&self.replay.shown).any(|((_, now), (_, shown))| now.is_far_from(*shown)) {
            return self.ask_for_way_back(&origin);
        }
        self.go_live(&origin);
    }

    /// Hands over to the real devices, and sends them back to where the replay has left their stand-ins.
    fn go_live(&mut self, origin: &Origin) {
        (0..self.tracks.len()).for_each(|track| self.give_up_claims(track));
        self.leave_record();
        self.interpreter.go_on_machine();
        self.take_pointings();
        let (mut turns, mut moves) = (vec![], vec![]);
        for (device, place) in self.real.clone() {
            let planned = self.layout.place_of(device);
            self.effects.push(Effect::GoLive(device));
            match device {
                Device::Table(table) => turns.extend(self.turn_back(table, place.angle(), origin)),
                Device::Carriage(carriage) => {
                    self.layout.put(device, place);
                    self.free_space(carriage, usize::MAX, place.tip());
                    let sensor = self.layout.arms[carriage.0].sensor.clone();
                    let selection = sensor.map(|sensor| self.layout.selection(carriage, sensor));
                    moves.extend(selection.map(|selection| Task::new(device, selection, origin.clone())));
                    moves.push(self.own_move(carriage, planned.tip(), origin));
                }
            }
            self.effects.push(Effect::Put(device, self.layout.place_of(device)));
        }
        let backlog = &mut self.tracks[COMMON].backlog;
        let stage = if turns.is_empty() && moves.is_empty() { Stage::Live } else { Stage::Returning };
        let moves = moves.into_iter().map(|task| Task { purpose: Purpose::WayBack, ..task });
        *backlog = turns.into_iter().chain(moves).chain(backlog.drain(..)).collect();
        self.replay.stage = stage;
    }

    /// Takes a real table's angle, and gives the turn that brings it to where the program has it.
    fn turn_back(&mut self, table: TableId, angle: f64, origin: &Origin) -> Option<Task> {
        let (device, pending) = (Device::Table(table), self.pending_turn(table));
        let (to, off_target) = (self.layout.tables[table].angle, self.interpreter.off_target(table));
        // A controller may wrap its angles. In a turn that was cut off, the table stands somewhere along that.
        let near = pending.map_or(to, |(end, by)| end - by / 2.0);
        let angle = angle + ((near - angle) / TAU).round() * TAU;
        self.layout.displace(device, Place::Angle(angle));
        let stand = &mut self.layout.tables[table];
        (stand.believed, stand.off_target) = (to + off_target, off_target);
        if pending.is_some() || (angle - stand.believed).abs() <= TABLE_DRIFT {
            return None;
        }
        let operation = Operation::Rotate { to, by: to - angle, rate: self.layout.top_rate(device) };
        let purpose = Purpose::TurnBack { wanted: to + off_target, corrections: 0 };
        Some(Task { purpose, ..Task::new(device, operation, origin.clone()) })
    }

    /// The program still believes what it was told after its own turn. A table that has settled otherwise this time backs
    /// off and comes again from the same side, aimed so that the same miss leaves it there.
    pub(super) fn end_turn_back(&mut self, task: &Task) {
        let (Purpose::TurnBack { wanted, corrections }, Device::Table(table), Operation::Rotate { to, by, rate }) =
            (task.purpose.clone(), task.device, task.operation.clone())
        else {
            return;
        };
        let error = self.layout.tables[table].angle - wanted;
        self.layout.tables[table].believed = wanted;
        if error.abs() <= TABLE_DRIFT || corrections == MOST_CORRECTIONS {
            return;
        }
        let (to, by) = (to - error, RUN_UP.copysign(by));
        let turn = |purpose, to, by| Task {
            purpose,
            ..Task::new(task.device, Operation::Rotate { to, by, rate }, task.origin.clone())
        };
        let backlog = &mut self.tracks[COMMON].backlog;
        backlog.push_front(turn(Purpose::TurnBack { wanted, corrections: corrections + 1 }, to, by));
        backlog.push_front(turn(Purpose::WayBack, to - by, -by));
    }

    /// Lets the carriages go on once the last of them is back.
    pub(super) fn end_return(&mut self) {
        let common = &self.tracks[COMMON];
        let mut tasks = common.flights.iter().map(|flight| &flight.task).chain(&common.backlog);
        if self.replay.is_returning() && !tasks.any(Task::is_way_back) {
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
