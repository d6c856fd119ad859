//! Executes DMIS as a resumable state machine that yields canonical commands.
//!
//! Millimetres, radians and seconds throughout. Start with [`Command`].

mod command;
mod features;
mod probing;

pub use command::*;
pub use probing::*;
