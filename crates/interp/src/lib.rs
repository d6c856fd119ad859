//! Executes DMIS as a resumable state machine that yields canonical commands.
//!
//! An [`Interpreter`] has no clock and no thread, and does no I/O but through its [`Host`]. It asks a cell for
//! [`Command`]s and produces [`tandem_record::Event`]s in program order. Millimetres, radians and seconds throughout.
//!
//! Start with [`Interpreter`] and [`Command`]. Inside, `engine/dispatch.rs` leads from each statement to its handler.

mod aside;
mod cad;
mod command;
mod construction;
mod derived;
mod dialog;
mod engine;
mod extension;
mod features;
mod frames;
mod host;
mod inspection;
mod interpreter;
mod language;
mod measurement;
mod motion;
mod output;
mod probing;
mod saved;
mod scanning;
mod sensors;
mod setup;
mod tolerances;

#[doc(hidden)]
pub use aside::{Aside, Load, PlacedSystem, Stand};
pub use command::*;
pub use extension::{Extension, Routine};
pub use host::{Host, HostError, MemoryHost};
pub use inspection::Inspection;
pub use interpreter::{Interpreter, Recovery};
pub use language::software::check_command;
#[doc(hidden)]
pub use language::standard::Standards;
#[doc(hidden)]
pub use measurement::{Again, Rest, WayOut};
pub use probing::*;
#[doc(hidden)]
pub use sensors::{Assembly, Limb};
pub use setup::{CarriageSetup, Limits, Setup};
