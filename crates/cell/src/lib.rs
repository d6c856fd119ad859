//! The scheduler, the device actors and the simulator.

mod driver;
mod files;
mod watch;

pub use driver::{Connect, Device, Driver, Failure, Link, Operation, Outcome, Place, Probing, Reporter, Signal};
pub use files::*;
pub use watch::{Intervention, Watch};
