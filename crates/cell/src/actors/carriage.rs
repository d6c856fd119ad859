//! A carriage: it owns its position and its motion, and leaves every contact to its sensor.

use actix::{Actor, Addr, Context, Handler};

use super::drive::{Drive, Instruction, News};
use super::scheduler::{Notice, Tether};
use super::sensor::{Sensor, Stimulus};
use crate::driver::{Device, Operation, Outcome};

pub(super) struct Carriage {
    pub(super) device: Device,
    pub(super) drive: Drive,
    pub(super) sensor: Addr<Sensor>,
    pub(super) scheduler: Tether,
}

impl Actor for Carriage {
    type Context = Context<Self>;
}

impl Handler<Instruction> for Carriage {
    type Result = ();

    fn handle(&mut self, instruction: Instruction, _: &mut Context<Self>) {
        match self.drive.obey(instruction) {
            Some(News::Ended(Operation::Select { sensor, .. }, report)) => {
                self.sensor.do_send(Stimulus::Mounted(sensor, report));
            }
            Some(News::Ended(ref operation, report)) if let Some((touch, probing)) = operation.probe() => {
                let (feature, touch) = (touch.subject.label.clone(), probing.number);
                self.sensor.do_send(Stimulus::Probed { feature, touch, report });
            }
            Some(News::Ended(_, report)) if matches!(report.outcome, Outcome::Contact { .. }) => {
                self.sensor.do_send(Stimulus::Struck(report));
            }
            Some(News::Ended(_, report)) => self.scheduler.tell(Notice::Report(report)),
            Some(News::Signal(signal)) => self.scheduler.tell(Notice::Signal(self.device, signal)),
            None => {}
        }
    }
}
