//! I++ DME 1.4.3, the protocol of CMM controllers: a driver for real machines, and a server that plays one.
//!
//! [`connect`] opens a cell's controllers for a job, and [`Server`] serves simulated ones. Both stand on [`wire`],
//! the lines of the protocol. On the wire and in the server, units are millimetres, **degrees** and seconds. A bare
//! number in a comment is a section of the specification.

mod driver;
mod server;
mod stations;
pub mod wire;

#[doc(hidden)]
pub use driver::{Controllers, DeviceReport, Readiness};
pub use driver::{connect, home};
#[doc(hidden)]
pub use server::Conditions;
pub use server::{Idle, Port, Server, ServerOptions};

/// What the virtual CMM adds to its machine class, by which a job knows that it is a rehearsal.
const REHEARSAL: &str = "_TandemRehearsal";
