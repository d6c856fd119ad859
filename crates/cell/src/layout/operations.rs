//! From the interpreter's commands to the devices' operations.

use std::sync::Arc;

use tandem_interp::{CarriageId, Command, Extension, Interpreter, Lane, Origin, Pace, Reply, Stand, Touch};
use tandem_motion::{Axis, Bounds, Point, Rate, Sweep, Vector};
use tandem_record::{Code, Diagnostic, Name};

use super::{Layout, error_at};
use crate::driver::{Device, Operation, Probing};

/// How far a `CRGDEF` may differ from the cell file before it is worth a warning: in millimetres, and as a sine.
const SAME_TRAVEL: f64 = 1.0;
const SAME_RAM: f64 = 0.02;

/// What the layout makes of a command.
pub(crate) enum Resolved {
    /// A device must do this.
    Operation(Device, Operation),
    /// It was about the layout alone, and is done.
    Done(Reply),
    /// It may have changed this carriage's body, and is done.
    Reshaped(CarriageId),
    /// It is none of the layout's business.
    Other(Command),
}

/// Numbers a carriage's touches and scans, so that a replay can tell which of them each stored hit belongs to.
#[derive(Default)]
pub(crate) struct TouchCounter {
    pub(crate) next: u32,
    /// The number of the first touch of the present measurement.
    pub(crate) first_of_feature: u32,
    /// That measurement's label and occurrence, and the index of its first hit.
    feature: Option<(Name, u32, u64)>,
    /// The index of the latest touch's hit.
    last_index: u64,
    /// The operator has asked for a retry, so the touches that are made again take their numbers again.
    pub(crate) retrying: bool,
}

impl TouchCounter {
    fn count(&mut self, touch: &Touch) -> u32 {
        let subject = &touch.subject;
        let same_label = self.feature.as_ref().filter(|(label, ..)| *label == subject.label);
        let same_measurement = same_label.is_some_and(|&(_, occurrence, _)| occurrence == subject.occurrence);
        if let (true, Some(&(.., first_index))) = (std::mem::take(&mut self.retrying), same_label) {
            // A retry repeats the whole block, or only the statement that failed, which may have been a move.
            if touch.index == first_index {
                self.next = self.first_of_feature;
            } else if touch.index == self.last_index {
                self.next -= 1;
            }
        }
        self.last_index = touch.index;
        if !same_measurement {
            self.feature = Some((subject.label.clone(), subject.occurrence, touch.index));
            self.first_of_feature = self.next;
        }
        self.next += 1;
        self.next - 1
    }
}

impl Layout {
    /// Makes an operation of a command, or carries it out if it only changes the layout.
    pub(crate) fn resolve(
        &mut self,
        interpreter: &Interpreter,
        lane: Lane,
        carriage: CarriageId,
        origin: &Origin,
        command: Command,
    ) -> Result<Resolved, Box<Diagnostic>> {
        self.follow_systems(interpreter);
        if let (Command::Locate, Some(goal)) = (&command, interpreter.aside(carriage).goal) {
            return Ok(Resolved::Done(Reply::At(self.next_corner(carriage, goal))));
        }
        let is_travel = matches!(command, Command::Move { .. } | Command::Home(_) | Command::Follow { .. });
        if self.guarded
            && (is_travel || matches!(command, Command::Touch(_) | Command::Scan(_)))
            && let Some((tip, defined)) = &interpreter.aside(carriage).late_tip
        {
            let message =
                format!("S({tip}) is added to a star that is selected, so that tip is not checked for collisions");
            self.warn(Code::Assumed, defined, message + " until the next SNSLCT; define it before the first");
        }
        let turned = match &command {
            Command::Rotate { table, .. } => Some(*table),
            Command::Scan(scan) => scan.turn.map(|(table, _)| table),
            _ => None,
        };
        turned.map_or(Ok(()), |table| self.check_hindrances(lane, table, origin))?;
        let config = &self.config.carriages[carriage.0];
        let (top, home) = (Rate { speed: config.speed, accel: config.accel }, config.home());
        let scan_speed = config.scan_speed;
        let operation = match command {
            Command::Move { to, pace } => {
                Operation::Move { to, rate: self.rate(pace, top.speed, top, origin), exit_speed: 0.0 }
            }
            Command::Home(pace) => {
                Operation::Move { to: home, rate: self.rate(pace, top.speed, top, origin), exit_speed: 0.0 }
            }
            Command::Follow { path, pace } => {
                Operation::Follow { path: path.into(), rate: self.rate(pace, top.speed, top, origin) }
            }
            Command::Touch(touch) => {
                let probing = self.probing(carriage, &touch, interpreter.aside(carriage).stand, origin);
                Operation::Touch(touch, probing.into())
            }
            Command::Scan(scan) => {
                let turning =
                    scan.turn.map(|(table, _)| (self.tables.real_axis(table), self.top_rate(Device::Table(table))));
                let probing = Probing {
                    turning,
                    ..self.probing(carriage, &scan.start, interpreter.aside(carriage).stand, origin)
                };
                let rate = self.rate(scan.pace, scan_speed, top, origin);
                Operation::Scan(scan, probing.into(), rate)
            }
            Command::SelectSensor(sensor) => {
                let sensor = Arc::from(sensor);
                interpreter
                    .aside(carriage)
                    .assembly
                    .iter()
                    .for_each(|assembly| self.probes.add(&sensor, assembly.clone()));
                self.note_moves_without(carriage, &sensor);
                self.selection(carriage, sensor)
            }
            Command::DefineVolume { carriage, corners: [a, b] } => {
                self.define_carriage(carriage, Bounds::between(a, b), interpreter.aside(carriage).ram, origin);
                return Ok(Resolved::Reshaped(carriage));
            }
            Command::Rotate { table, by, pace } => {
                let top = self.top_rate(Device::Table(table));
                let sent_to = self.tables[table].believed - self.tables[table].off_target;
                let (to, rate) = (sent_to + by, self.rate(pace, top.speed, top, origin));
                return Ok(Resolved::Operation(Device::Table(table), Operation::Rotate { to, by, rate }));
            }
            other => return self.rearrange(lane, carriage, origin, other),
        };
        Ok(Resolved::Operation(Device::Carriage(carriage), operation))
    }

    fn rearrange(
        &mut self,
        lane: Lane,
        carriage: CarriageId,
        origin: &Origin,
        command: Command,
    ) -> Result<Resolved, Box<Diagnostic>> {
        match command {
            Command::Locate => return Ok(Resolved::Done(Reply::At(self.arms[carriage.0].position))),
            Command::Fly(radius) => {
                for carriage in self.concerned(lane) {
                    self.arms[carriage.0].fly = radius.filter(|&radius| radius > 0.0);
                }
            }
            Command::DefineTable { table, center, axis, base } => {
                if !self.tables.define(table, Axis { point: center, direction: *axis }, base) {
                    let name = &self.tables[table].name;
                    let message = format!("this is not the axis that the cell file gives table {name}");
                    self.warn(Code::Assumed, origin, message + "; loads and zones turn about the cell file's");
                }
                self.place_riders();
            }
            Command::Extension(Extension::Protect { zone, on }) => self.protect(lane, origin, &zone, on)?,
            other => {
                self.note_hindrance(lane, carriage, origin, &other);
                return Ok(Resolved::Other(other));
            }
        }
        Ok(Resolved::Done(Reply::Done))
    }

    /// Takes from a `CRGDEF` what the cell file is silent on. Where it speaks, it knows the machine better.
    fn define_carriage(&mut self, carriage: CarriageId, volume: Bounds, ram: Option<Vector>, origin: &Origin) {
        let (config, arm) = (&self.config.carriages[carriage.0], &mut self.arms[carriage.0]);
        arm.travel =
            Bounds { min: config.min.map_or(volume.min, Point::from), max: config.max.map_or(volume.max, Point::from) };
        if let Some(ram) = ram.filter(|_| config.is_silent_on_ram()) {
            arm.anatomy.ram = ram;
            arm.hold(arm.probe.clone());
        }
        let is_other_volume =
            (arm.travel.min - volume.min).amax().max((arm.travel.max - volume.max).amax()) > SAME_TRAVEL;
        let is_other_ram = ram.is_some_and(|ram| ram.cross(&arm.anatomy.ram).norm() > SAME_RAM);
        let what = match (is_other_ram, is_other_volume) {
            (false, false) => return,
            (true, false) => "ram",
            (false, true) => "travel",
            (true, true) => "ram and travel",
        };
        let message = format!("the cell file gives {} another {what} than this; the cell file's counts", arm.name);
        self.warn(Code::Assumed, origin, message);
    }

    /// A modal command in a common section is for every carriage.
    pub(crate) fn concerned(&self, lane: Lane) -> impl Iterator<Item = CarriageId> + use<> {
        self.carriages().filter(move |&carriage| lane == Lane::Common || lane == Lane::Carriage(carriage))
    }

    fn protect(&mut self, lane: Lane, origin: &Origin, name: &Name, on: bool) -> Result<(), Box<Diagnostic>> {
        if !self.guarded {
            self.warn(Code::Assumed, origin, format!("without a cell file there is no protection zone {name}"));
            return Ok(());
        }
        let zone = self.zones.iter().position(|zone| zone.name == *name).ok_or_else(|| {
            error_at(Code::Undefined, origin, format!("the cell file has no protection zone {name}"))
                .with_help("add it as a [[zone]], with `active = false` if it is to start switched off")
        })?;
        for carriage in self.concerned(lane) {
            let arm = &mut self.arms[carriage.0];
            let is_clear = |rest: Sweep| rest.is_clear_of_solid(&self.zones[zone].solid, self.config.clearance);
            if on && !arm.figure.at(arm.position).all(is_clear) {
                let message = format!("protection zone {name} cannot be switched on: {} is in it", arm.name);
                return Err(error_at(Code::Collision, origin, message).with_help("move the carriage out first").into());
            }
            arm.zones_on[zone] = on;
        }
        Ok(())
    }

    fn probing(&mut self, carriage: CarriageId, touch: &Touch, stand: Stand, origin: &Origin) -> Probing {
        let top = self.top_rate(Device::Carriage(carriage));
        self.untouched.remove(&touch.subject.label);
        self.arms[carriage.0].stand = stand;
        let (believed, real) = self.tables.poses_of(stand);
        Probing {
            number: self.arms[carriage.0].touches.count(touch),
            tip_radius: self.arms[carriage.0].probe.radius(),
            travel: self.rate(touch.travel, top.speed, top, origin),
            probing: self.rate(touch.probing, self.config.carriages[carriage.0].touch_speed, top, origin),
            believed,
            real,
            turning: None,
        }
    }

    pub(crate) fn top_rate(&self, device: Device) -> Rate {
        match device {
            Device::Carriage(carriage) => {
                let config = &self.config.carriages[carriage.0];
                Rate { speed: config.speed, accel: config.accel }
            }
            Device::Table(table) => {
                let config = &self.config.tables[table.0];
                Rate { speed: config.speed.to_radians(), accel: config.accel.to_radians() }
            }
        }
    }

    fn rate(&mut self, pace: Pace, usual_speed: f64, top: Rate, origin: &Origin) -> Rate {
        let value = |rate, usual: f64| match rate {
            tandem_interp::Rate::Default => usual,
            tandem_interp::Rate::Share(share) => usual * share,
            tandem_interp::Rate::Absolute(value) => value,
        };
        let asked = Rate { speed: value(pace.speed, usual_speed), accel: value(pace.accel, top.accel) };
        if !self.guarded || (asked.speed <= top.speed * (1.0 + 1e-9) && asked.accel <= top.accel * (1.0 + 1e-9)) {
            return asked;
        }
        let message = "FEDRAT or ACLRAT asks for more than the cell file allows; the device goes at its own limit";
        self.warn(Code::Assumed, origin, message.into());
        Rate { speed: asked.speed.min(top.speed), accel: asked.accel.min(top.accel) }
    }

    /// The operation under a feed override. No device passes its top speed, and no touch is made faster.
    pub(crate) fn overridden(&self, device: Device, operation: &Operation, factor: f64) -> Operation {
        let mut operation = operation.clone();
        if factor == 1.0 {
            return operation;
        }
        let top = self.top_rate(device).speed;
        let scale = |rate: &mut Rate| rate.speed = (rate.speed * factor).min(top.max(rate.speed));
        let scale_probing = |probing: &mut Probing| {
            scale(&mut probing.travel);
            probing.probing.speed *= factor.min(1.0);
        };
        match &mut operation {
            Operation::Move { rate, .. } | Operation::Follow { rate, .. } | Operation::Rotate { rate, .. } => {
                scale(rate)
            }
            Operation::Touch(_, probing) => scale_probing(Arc::make_mut(probing)),
            Operation::Scan(_, probing, rate) => {
                scale_probing(Arc::make_mut(probing));
                rate.speed *= factor.min(1.0);
            }
            Operation::Select { .. } => {}
        }
        operation
    }
}
