//! What a person can do at a virtual machine.

use std::time::Instant;

use tandem_motion::Point;
use tandem_record::same_name;

use super::motion::Axes;
use super::{Port, lock};

#[doc(hidden)]
impl Port {
    /// Whether its carriage has this name.
    pub fn has_carriage(&self, name: &str) -> bool {
        self.station.carriage.as_ref().is_some_and(|(_, carriage)| same_name(&carriage.name, name))
    }

    /// Whether its table has this name.
    pub fn has_table(&self, name: &str) -> bool {
        self.station.table.as_ref().is_some_and(|(_, table)| same_name(&table.name, name))
    }

    /// Where its tip really is.
    pub fn tip(&self) -> Point {
        let shared = &mut *lock(&self.shared);
        let now = shared.now();
        shared.controller.advance(now);
        shared.controller.axes_at(now).tip
    }

    /// Puts its tip here. Returns false if the machine is busy.
    pub fn jog(&self, tip: Point) -> bool {
        self.move_by_hand(|axes| Axes { tip, ..axes })
    }

    /// Puts its table at this `R`. Returns false if the machine is busy.
    pub fn turn(&self, r: f64) -> bool {
        self.move_by_hand(|axes| Axes { r, ..axes })
    }

    fn move_by_hand(&self, change: impl FnOnce(Axes) -> Axes) -> bool {
        let shared = &mut *lock(&self.shared);
        let now = shared.now();
        shared.controller.advance(now);
        shared.controller.jog(change(shared.controller.axes_at(now)), now)
    }

    /// Presses the emergency stop, and lets it go.
    pub fn emergency_stop(&self) {
        let shared = &mut *lock(&self.shared);
        let now = shared.now();
        shared.controller.emergency_stop(now);
    }

    /// Stops the machine's clock, or lets it run again. While it stands no move gets further, except that one which is
    /// aborted brakes from the speed that it had.
    pub fn stall(&self, is_stalled: bool) {
        let shared = &mut *lock(&self.shared);
        if is_stalled {
            shared.stalled_since.get_or_insert_with(Instant::now);
        } else if let Some(since) = shared.stalled_since.take() {
            shared.lost += since.elapsed();
        }
        let now = shared.now();
        shared.controller.stall(is_stalled, now);
    }
}
