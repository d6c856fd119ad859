//! The hook for rules that look at a running cell.

use tandem_record::{Alarm, CellState, Event};

/// What a rule can do to the job.
#[derive(Clone, Debug, PartialEq)]
pub enum Intervention {
    /// Raise an alarm; its reaction may pause or abort the job.
    Alarm(Alarm),
    /// Scale every speed; 1 is as programmed.
    FeedOverride(f64),
}

/// Rules over live values. It is called on the job's thread at fixed points of the simulated time, so a job with rules
/// still repeats exactly.
pub trait Watch: Send {
    /// Whether there is any rule now. While there is none, the job spares itself the work of describing the cell.
    fn is_active(&self) -> bool;

    /// Sees every event before the sink does.
    fn observe(&mut self, event: &Event);

    /// Looks at the cell each time that a device has finished something.
    fn check(&mut self, state: &CellState) -> Vec<Intervention>;
}
