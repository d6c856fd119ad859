//! Starting the first task of a backlog: limits, the guard, `SYNC` and flying corners.

use tandem_interp::{CarriageId, Mishap, Reply};
use tandem_motion::{Point, corner_speed};
use tandem_record::{Code, Diagnostic};

use super::halting::ON_PATH;
use super::track::{Claim, Flight, Purpose, Sync, Task, Wait};
use super::{Effect, Fallible, Progress, Scheduler, Ticket};
use crate::course::NO_LENGTH;
use crate::driver::{Device, Operation};
use crate::layout::{error_at, turn_of};

/// How many operations a controller is given at once, so that it does not idle between them.
const QUEUE_DEPTH: usize = 4;

impl Scheduler {
    /// Starts the track's next task if it may start. `None` if the interpreter should be heard first.
    pub(super) fn dispatch(&mut self, track: usize) -> Fallible<Option<Progress>> {
        let own = &self.tracks[track];
        let Some(task) = own.backlog.front() else { return Ok(None) };
        if !self.has_room(track, task) {
            return Ok(Some(Progress::Later));
        }
        if self.waits_for_replay(track, task) {
            return Ok(Some(Progress::Waits(Wait::Replay)));
        }
        // Tables turn only in common sections, when every other track is at rest (clause 5.4.5.2).
        let turn = turn_of(task.device, &task.operation);
        if turn.is_some_and(|(table, _)| self.is_real(Device::Table(table)) != self.is_real(task.device)) {
            let message = "a scan on a turning table needs the carriage and the table both real or both simulated";
            return Err(error_at(Code::Unsupported, &task.origin, message).into());
        }
        if self.fly_radius(task).is_some() && own.backlog.len() == 1 && self.may_run_on(track) {
            return Ok(None);
        }
        let (device, moving) = (task.device, !own.flights.is_empty());
        let from = self.layout.place_of(device).tip();
        self.check_tables(task)?;
        self.aim_turn(track);
        match self.reserve(track, 0, from) {
            Ok(None) => {}
            Ok(Some(other)) => return Ok(Some(Progress::Waits(Wait::Way(other)))),
            // The moves before it are sound, and may end.
            Err(_) if moving => return Ok(Some(Progress::Later)),
            Err(fault) => return self.refuse(track, fault).map(Some),
        }
        let task = &self.tracks[track].backlog[0];
        let gathers = task.sync == Sync::Gathering;
        // A controller cannot be stopped in a scan, so the way there must not be part of it.
        let is_real_scan =
            self.is_real(device) && matches!(&task.operation, Operation::Scan(scan, ..) if !scan.start.manual);
        if (gathers || is_real_scan) && self.go_to_approach(track, from) {
            return Ok(Some(Progress::Made));
        }
        if gathers && !self.gather(track) {
            return Ok(Some(Progress::Waits(Wait::Rendezvous)));
        }
        let exit_speed = self.split_before_marker(track, from).or_else(|| self.plan_corner(track, from)).unwrap_or(0.0);
        self.launch(track, exit_speed);
        Ok(Some(Progress::Made))
    }

    /// A turn starts from where its table is, which after a stop or a miss is not where the program had it.
    fn aim_turn(&mut self, track: usize) {
        let task = &mut self.tracks[track].backlog[0];
        if let Operation::Rotate { to, by, .. } = &mut task.operation {
            let left = *to - self.layout.place_of(task.device).angle();
            if (left - *by).abs() > NO_LENGTH {
                *by = left;
            }
        }
    }

    /// The program's `ERROR` handler may deal with a move beyond the travel, but never with a collision.
    fn refuse(&mut self, track: usize, fault: Box<Diagnostic>) -> Fallible<Progress> {
        if fault.code != Code::Travel || self.tracks[track].backlog.pop_front_if(|task| task.answers).is_none() {
            return Err(fault);
        }
        self.reply(track, Reply::Failed(Mishap::Other(fault)));
        Ok(Progress::Made)
    }

    /// Only a controller takes an operation while it is busy, and only behind moves.
    fn has_room(&self, track: usize, task: &Task) -> bool {
        let own = &self.tracks[track];
        own.flights.back().is_none_or(|last| {
            self.is_real(task.device)
                && own.flights.len() < QUEUE_DEPTH
                && own.halting.is_none()
                && !self.finishes_moves(own.carriage)
                && last.task.device == task.device
                && last.task.is_travel()
                && (task.is_travel() || (matches!(task.operation, Operation::Touch(..)) && task.sync == Sync::Alone))
        })
    }

    /// Checks the task at `place` in the backlog and reserves its space, or names the carriage that is in the way.
    fn reserve(&mut self, track: usize, place: usize, from: Point) -> Fallible<Option<CarriageId>> {
        let task = &mut self.tracks[track].backlog[place];
        if matches!(task.claim, Claim::Unchecked) {
            let sweeps = self.layout.sweeps(task.device, from, &task.operation);
            self.layout.check(task.device, &task.operation, &sweeps, &task.origin)?;
            task.claim = Claim::Checked(sweeps);
        }
        if let (Claim::Checked(sweeps), Device::Carriage(carriage)) = (&task.claim, task.device) {
            if let Err(other) = self.guard.reserve(carriage, sweeps) {
                return Ok(Some(other));
            }
            task.claim = Claim::Reserved(sweeps.len());
        }
        self.collect_news();
        Ok(None)
    }

    /// Frees all that a track at a standstill has reserved; its tasks will ask again from wherever it then is.
    pub(super) fn give_up_claims(&mut self, track: usize) {
        let own = &mut self.tracks[track];
        let mut held = false;
        for task in &mut own.backlog {
            held |= matches!(std::mem::replace(&mut task.claim, Claim::Unchecked), Claim::Reserved(_));
        }
        if let Some(Device::Carriage(carriage)) = own.backlog.front().map(|task| task.device).filter(|_| held) {
            self.free_space(carriage, usize::MAX, self.layout.arms[carriage.0].position);
        }
    }

    /// The carriage is through the oldest `count` of its sweeps, with its tip at `tip`.
    pub(super) fn free_space(&mut self, carriage: CarriageId, count: usize, tip: Point) {
        if self.layout.guarded {
            self.guard.release(carriage, count, self.layout.arms[carriage.0].figure.at(tip));
            self.wake_waiting(|wait| matches!(wait, Wait::Way(other) if *other == carriage));
        }
    }

    /// Makes the way to the approach point a move of its own, inside the touch's reservation.
    fn go_to_approach(&mut self, track: usize, from: Point) -> bool {
        let near_enough = if self.is_real(self.tracks[track].backlog[0].device) { ON_PATH } else { NO_LENGTH };
        let backlog = &mut self.tracks[track].backlog;
        let touch = &backlog[0];
        let (Some(stations), Some((_, probing))) = (touch.operation.stations(), touch.operation.probe()) else {
            return false;
        };
        if (stations.approach - from).norm() <= near_enough {
            return false;
        }
        let operation = Operation::Move { to: stations.approach, rate: probing.travel, exit_speed: 0.0 };
        let task = Task::new(touch.device, operation, touch.origin.clone());
        backlog.push_front(Task { claim: Claim::Reserved(0), purpose: Purpose::LeadIn, ..task });
        true
    }

    fn fly_radius(&self, task: &Task) -> Option<f64> {
        match (task.device, &task.operation) {
            (Device::Carriage(carriage), Operation::Move { .. }) => self.layout.arms[carriage.0].fly,
            _ => None,
        }
    }

    /// The speed at which the first task may run into the second. That needs the second move's space, and the space
    /// by which the corner may be cut; where either is not free, the carriage stops at the corner.
    fn plan_corner(&mut self, track: usize, from: Point) -> Option<f64> {
        let backlog = &self.tracks[track].backlog;
        let (first, second) = (backlog.front()?, backlog.get(1)?);
        let (radius, Device::Carriage(carriage)) = (self.fly_radius(first)?, first.device) else { return None };
        let (&Operation::Move { to: corner, .. }, Operation::Move { to, rate, .. }) =
            (&first.operation, self.layout.overridden(second.device, &second.operation, self.feed_override()))
        else {
            return None;
        };
        if first.purpose != Purpose::Plain || second.device != first.device || self.replay.is_returning() {
            return None;
        }
        let (rounding, checked) = self.layout.rounding(carriage, [from, corner, to], radius, &second.origin);
        checked.ok()?;
        let mut sweeps = self.layout.sweeps(second.device, corner, &second.operation);
        self.layout.check(second.device, &second.operation, &sweeps, &second.origin).ok()?;
        sweeps.extend(rounding);
        self.guard.reserve(carriage, &sweeps).ok()?;
        self.tracks[track].backlog[1].claim = Claim::Reserved(sweeps.len());
        Some(corner_speed(corner - from, to - corner, radius, rate))
    }

    /// A simulated move is timed whole when it starts, and the partners of a `WAITMC` after it may arrive on the way. So it goes
    /// as far as where it must begin to brake, inside the whole move's reservation. Gives its speed there.
    fn split_before_marker(&mut self, track: usize, from: Point) -> Option<f64> {
        let backlog = &self.tracks[track].backlog;
        let whole =
            backlog.front().filter(|task| backlog.len() == 1 && task.purpose == Purpose::Plain && !task.is_braking)?;
        self.fly_radius(whole).filter(|_| self.is_before_flying_marker(track) && !self.is_real(whole.device))?;
        let Operation::Move { to, rate, .. } =
            self.layout.overridden(whole.device, &whole.operation, self.feed_override())
        else {
            return None;
        };
        let (way, Operation::Move { rate: own, .. }) = (to - from, &whole.operation) else { return None };
        let braking = (rate.speed.powi(2) / (2.0 * rate.accel)).min(way.norm() / 2.0);
        let operation = Operation::Move { to: to - way.try_normalize(ON_PATH)? * braking, rate: *own, exit_speed: 0.0 };
        let lead = Task {
            claim: Claim::Reserved(0),
            purpose: Purpose::LeadIn,
            ..Task::new(whole.device, operation, whole.origin.clone())
        };
        let backlog = &mut self.tracks[track].backlog;
        backlog[0].is_braking = true;
        backlog.push_front(lead);
        Some((2.0 * rate.accel * braking).sqrt())
    }

    fn launch(&mut self, track: usize, exit_speed: f64) {
        self.end_wait(track);
        let Some(task) = self.tracks[track].backlog.pop_front() else { return };
        let (device, from) = (task.device, self.layout.place_of(task.device));
        let mut operation = self.layout.overridden(device, &task.operation, self.feed_override());
        if let Operation::Move { exit_speed: exit, .. } = &mut operation {
            *exit = exit_speed;
        }
        if !matches!(task.purpose, Purpose::LeadIn | Purpose::BackOut(_)) {
            self.tracks[track].may_launch = self.tracks[track].may_launch.map(|_| false);
        }
        self.tell_of_move_by_hand(device);
        self.log_start(&task, from);
        if let (Device::Carriage(carriage), Operation::Select { sensor, .. }) = (device, &operation) {
            self.effects.push(Effect::Mount(device, self.layout.mounting(carriage, sensor)));
        }
        self.layout.commit(device, &operation, &task.origin);
        if !self.is_real(device) {
            self.outstanding += 1;
            self.launched.push(track);
        }
        let flights = &mut self.tracks[track].flights;
        self.effects.push(Effect::Start { device, ticket: Ticket(track), operation, from_rest: flights.is_empty() });
        flights.push_back(Flight { task, from, launched: self.now, start: self.now, report: None, passing: None });
    }
}
