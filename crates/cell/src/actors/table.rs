//! A rotary table: it owns its angle and its motion.

use actix::{Actor, Context, Handler};

use super::drive::{Drive, Instruction, News};
use super::scheduler::{Notice, Tether};
use crate::driver::Device;

pub(super) struct Table {
    pub(super) device: Device,
    pub(super) drive: Drive,
    pub(super) scheduler: Tether,
}

impl Actor for Table {
    type Context = Context<Self>;
}

impl Handler<Instruction> for Table {
    type Result = ();

    fn handle(&mut self, instruction: Instruction, _: &mut Context<Self>) {
        match self.drive.obey(instruction) {
            Some(News::Ended(_, report)) => self.scheduler.tell(Notice::Report(report)),
            Some(News::Signal(signal)) => self.scheduler.tell(Notice::Signal(self.device, signal)),
            None => {}
        }
    }
}
