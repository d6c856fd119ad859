//! From the interpreter's commands to the devices' operations.

use std::sync::Arc;

use tandem_interp::{CarriageId, Command, Extension, Lane, Origin, Pace, Reply, Sensor, Touch};
use tandem_motion::{Axis, Bounds, Rate};
use tandem_record::{Code, Diagnostic, Name, same_name};

use super::{Layout, error_at};
use crate::driver::{Device, Operation, Probing};

/// What the layout makes of a command.
pub(crate) enum Resolved {
    /// A device must do this.
    Operation(Device, Operation),
    /// It was about the layout alone, and is done.
    Done(Reply),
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
        lane: Lane,
        carriage: CarriageId,
        origin: &Origin,
        command: Command,
    ) -> Result<Resolved, Box<Diagnostic>> {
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
                let probing = self.probing(carriage, &touch, top, origin);
                Operation::Touch(touch, probing.into())
            }
            Command::Scan(scan) => {
                let turning =
                    scan.turn.map(|(table, _)| (self.tables.real_axis(table), self.top_rate(Device::Table(table))));
                let probing = Probing { turning, ..self.probing(carriage, &scan.start, top, origin) };
                let rate = self.rate(scan.pace, scan_speed, top, origin);
                Operation::Scan(scan, probing.into(), rate)
            }
            Command::SelectSensor(sensor) => self.selection(carriage, sensor.into()),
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
            // A cell file knows the machine better than a program does.
            Command::DefineVolume { .. } if self.guarded => {}
            Command::DefineVolume { carriage, corners: [a, b] } => self.arms[carriage.0].travel = Bounds::between(a, b),
            Command::DefineTable { table, center, axis, base } => {
                if !self.tables.define(table, Axis { point: center, direction: *axis }, base) {
                    let name = &self.tables[table].name;
                    let message = format!("this is not the axis that the cell file gives table {name}");
                    self.warn(Code::Assumed, origin, message + "; loads and zones turn about the cell file's");
                }
                self.place_zones();
            }
            Command::Extension(Extension::Protect { zone, on }) => self.protect(lane, origin, &zone, on)?,
            other => return Ok(Resolved::Other(other)),
        }
        Ok(Resolved::Done(Reply::Done))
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
            if on && !arm.body.at(arm.position).is_clear_of_solid(&self.zones[zone].solid, self.config.clearance) {
                let message = format!("protection zone {name} cannot be switched on: {} is in it", arm.name);
                return Err(error_at(Code::Collision, origin, message).with_help("move the carriage out first").into());
            }
            arm.zones_on[zone] = on;
        }
        Ok(())
    }

    fn probing(&mut self, carriage: CarriageId, touch: &Touch, top: Rate, origin: &Origin) -> Probing {
        self.untouched.remove(&touch.subject.label);
        let (believed, real) = self.tables.part_poses;
        Probing {
            number: self.arms[carriage.0].touches.count(touch),
            tip_radius: self.arms[carriage.0].body.tip_radius,
            travel: self.rate(touch.travel, top.speed, top, origin),
            probing: self.rate(touch.probing, self.config.carriages[carriage.0].touch_speed, top, origin),
            believed,
            real,
            turning: None,
        }
    }

    /// A job's first sensor is taken to be mounted already. The same ball pointing another way is an index move.
    pub(crate) fn selection(&self, carriage: CarriageId, sensor: Arc<Sensor>) -> Operation {
        let config = &self.config.carriages[carriage.0];
        let duration = self.arms[carriage.0].sensor.as_ref().map_or(0.0, |old| config.selection_time(old, &sensor));
        let listed = config.sensors.iter().find(|listed| same_name(&listed.name, &sensor.name));
        let tool = listed.map_or(&*sensor.name, |listed| listed.tool.as_ref().unwrap_or(&listed.name)).to_owned();
        Operation::Select { sensor, tool, duration }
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
