//! Where the controllers say that their devices are. That outranks where the job expects them.

use tandem_interp::CarriageId;
use tandem_record::{Code, Diagnostic, JobState};

use super::track::{Purpose, Task, Wait};
use super::{Effect, Fallible, Scheduler};
use crate::driver::{Device, Operation, Place};
use crate::layout::{error_at, show_place};

/// A standing carriage's scales wander by less than this, in millimetres.
const STANDING_STILL: f64 = 0.01;

/// A carriage that is further than this from its reserved way, in millimetres, is going another.
const OFF_ITS_WAY: f64 = 5.0;

/// A carriage that was moved by less than this, in millimetres, has only settled.
const MOVED_BY_HAND: f64 = 1.0;

/// A carriage that was moved by more than this, in millimetres, has been taken off its way on purpose.
const JOGGED_CLEAR: f64 = 10.0;

/// How far a table may be from where the program has it: 0.001°, which is 7 µm at 400 mm.
pub(super) const TABLE_DRIFT: f64 = 0.001 * std::f64::consts::PI / 180.0;

impl Place {
    /// Whether a device has been moved from one to the other, as against having settled.
    pub(crate) fn is_far_from(self, other: Self) -> bool {
        (self.tip() - other.tip()).norm() > MOVED_BY_HAND || (self.angle() - other.angle()).abs() > TABLE_DRIFT
    }
}

impl Scheduler {
    /// Takes a controller's word for where a device is.
    pub(super) fn observe(&mut self, device: Device, place: Place) {
        if self.replay.is_under_way() {
            // The layout is the replay's. The way back will start from here.
            for (_, known) in self.real.iter_mut().filter(|(real, _)| *real == device) {
                *known = place;
            }
            return;
        }
        let mut flights = self.tracks.iter_mut().filter_map(|track| track.flights.front_mut());
        match (flights.find(|flight| flight.task.device == device), device) {
            (Some(flight), Device::Table(_)) => flight.passing = Some(place),
            (Some(flight), Device::Carriage(carriage)) => {
                flight.passing = Some(place);
                // As in a manual hit, or a tool change that goes by the controller's own path.
                if !self.guard.expects(carriage, place.tip(), OFF_ITS_WAY) {
                    self.free_space(carriage, 0, place.tip());
                    self.keep_others_off(carriage);
                }
            }
            (None, _) => self.observe_at_rest(device, place),
        }
        self.settle();
    }

    fn observe_at_rest(&mut self, device: Device, place: Place) {
        let expected = self.layout.place_of(device);
        if (place.tip() - expected.tip()).norm() < STANDING_STILL && place.angle() == expected.angle() {
            return;
        }
        if !self.moved_in_hold.iter().any(|(moved, _)| *moved == device) {
            self.moved_in_hold.push((device, expected));
        }
        self.layout.displace(device, place);
        self.effects.push(Effect::Put(device, place));
        let is_clear = self.was_jogged_clear(device);
        for track in 0..self.tracks.len() {
            if let Some(task) = self.tracks[track].backlog.front_mut().filter(|task| task.device == device) {
                // To back out of a search from here would be to go back into it.
                if let (true, Purpose::BackOut(_), Operation::Move { to, .. }) =
                    (is_clear, &task.purpose, &mut task.operation)
                {
                    *to = place.tip();
                }
                self.give_up_claims(track);
                self.tracks[track].backlog.retain(|task| !(is_clear && task.purpose == Purpose::Detour));
                self.wake(track);
            }
        }
        if let Device::Carriage(carriage) = device {
            self.free_space(carriage, usize::MAX, place.tip());
            self.keep_others_off(carriage);
        }
    }

    /// Stops whoever was cleared to go where this carriage has turned up. They then ask the guard again.
    pub(super) fn keep_others_off(&mut self, carriage: CarriageId) {
        for other in self.guard.heading_for(carriage) {
            let device = Device::Carriage(other);
            let drives = |track: &usize| {
                let own = &self.tracks[*track];
                own.flights.iter().map(|flight| &flight.task).chain(&own.backlog).any(|task| task.device == device)
            };
            let Some(track) = (0..self.tracks.len()).find(drives) else { continue };
            if self.tracks[track].flights.is_empty() {
                self.give_up_claims(track);
                self.wake(track);
            } else if !self.halt_move(track) {
                let (name, other) = (&self.layout.arms[carriage.0].name, &self.layout.arms[other.0].name);
                let message =
                    format!("{name} has come into the way of {other}, which cannot pause in what it is doing");
                let fault = error_at(Code::Collision, &self.tracks[track].origin, message);
                return self.stop_at_once(Some(fault), JobState::Failed);
            }
        }
        self.wake_waiting(|wait| matches!(wait, Wait::Way(_)));
    }

    /// Whether the operator has taken a carriage away from where it stopped, as against freeing its ball.
    pub(super) fn was_jogged_clear(&self, device: Device) -> bool {
        let here = self.layout.place_of(device).tip();
        self.moved_in_hold.iter().any(|(moved, from)| *moved == device && (from.tip() - here).norm() > JOGGED_CLEAR)
    }

    /// Says so if a device that is to go on was moved while it stood.
    pub(super) fn tell_of_move_by_hand(&mut self, device: Device) {
        let Some(place) = self.moved_in_hold.iter().position(|(moved, _)| *moved == device) else { return };
        let (_, from) = self.moved_in_hold.remove(place);
        let (name, to) = (self.layout.name_of(device), self.layout.place_of(device));
        if to.is_far_from(from) {
            let (from, to) = (show_place(from), show_place(to));
            let message = format!("{name} was moved from {from} to {to} during a hold; the job goes on from there");
            self.remark(Diagnostic::warning(Code::Machine, message));
        }
    }

    /// A carriage must not go near a part that something has turned behind the program's back.
    pub(super) fn check_tables(&self, task: &Task) -> Fallible<()> {
        // On a resumed job's way back, the turn that puts a table right may be yet to come.
        if matches!(task.device, Device::Table(_)) || self.real.is_empty() || task.is_way_back() {
            return Ok(());
        }
        let turned = self.layout.tables.iter().find(|table| (table.angle - table.believed).abs() > TABLE_DRIFT);
        let Some(table) = turned else { return Ok(()) };
        let [is, was] = [table.angle, table.believed].map(|angle| show_place(Place::Angle(angle)));
        let message =
            format!("table {} stands at {is}, but the program's coordinate systems have it at {was}", table.name);
        let help = "it was turned by hand, or has crept; measure the part again";
        Err(error_at(Code::Machine, &task.origin, message).with_help(help).into())
    }
}
