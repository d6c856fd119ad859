//! A model of the part and its fixture: reading it, and distances, sweeps and free ways among its bodies.
//!
//! [`read()`] gives a [`Mesh`], and a [`Model`] says how some meshes are to be placed. A [`Scene`] is where they are at one
//! moment. [`route()`] finds a way through whatever its caller takes to be free. Units are millimetres and radians. The crate
//! knows neither DMIS nor actors.
//!
//! It serves Tandem's own crates, and is no part of the promise on public interfaces.
#![doc(hidden)]

mod mesh;
mod read;
mod route;
mod scene;
mod sketch;
mod surface;

use std::sync::Arc;

use tandem_motion::Pose;

pub use mesh::{Mesh, Triangle};
pub use read::{Format, MOST_BYTES, ReadError, Reading, Unit, read};
pub use route::{Effort, Journey, route};
pub use scene::{Meeting, Placed, Scene};
pub use sketch::Sketch;
pub use surface::Foot;

/// The part and its fixture.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// What all of a carriage but its balls and stems keeps from them.
    pub clearance: f64,
    /// At least one.
    pub bodies: Vec<Body>,
}

/// One file of a model, and where it lies.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// What findings call it.
    pub name: String,
    /// The name of its file.
    pub file: String,
    /// Its shape.
    pub mesh: Arc<Mesh>,
    /// From the mesh to its `system`, or else to the machine with every table at 0.
    pub pose: Pose,
    /// The table that it rides.
    pub table: Option<String>,
    /// The program's coordinate system that it lies in.
    pub system: Option<String>,
}
