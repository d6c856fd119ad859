//! Executes DMIS as a resumable state machine that yields canonical commands.
//!
//! Millimetres, radians and seconds throughout. Start with [`Command`].

mod command;
mod extension;
mod features;
mod probing;

pub use command::*;
pub use extension::{Extension, Routine};
pub use probing::*;
