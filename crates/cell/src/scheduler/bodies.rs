//! What the scheduler does when a carriage's body changes.

use tandem_interp::CarriageId;
use tandem_motion::Vector;
use tandem_record::CarriageBody;
use tandem_record::journal::Told;

use super::Scheduler;
use crate::anatomy::shown;

impl Scheduler {
    /// Takes the way each real carriage's stylus points. The job's first selection will swing it from there.
    pub(crate) fn note_pointings(&mut self, pointings: Vec<(CarriageId, Vector)>) {
        self.pointings = pointings;
        if !self.replay.is_under_way() {
            self.take_pointings();
        }
    }

    /// The real carriages take over.
    pub(super) fn take_pointings(&mut self) {
        for (carriage, direction) in self.pointings.drain(..) {
            self.layout.arms[carriage.0].found_pointing = Some(direction);
        }
    }

    /// A carriage has another sensor or another ram, and stands still.
    pub(super) fn reshape(&mut self, carriage: CarriageId) {
        if !self.layout.guarded {
            return;
        }
        let arm = &self.layout.arms[carriage.0];
        let (tip, body) =
            (arm.position, CarriageBody { carriage: arm.name.clone(), time: self.now, parts: shown(&arm.figure) });
        self.events.push_back(Told::Body(body));
        self.free_space(carriage, 0, tip);
    }
}
