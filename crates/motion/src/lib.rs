//! Trajectories, bodies and clearance: how long a move takes and what space it needs.
//!
//! Start with [`Profile`] for time and [`Body`] for space. A body moved along a line is a [`Sweep`]; two sweeps, or a
//! sweep and a [`Solid`], are either clear of each other or not. Units are millimetres, radians and seconds, and
//! positions are those of the tip's centre in machine coordinates. The crate knows neither DMIS nor actors.

mod body;
mod bounds;
mod convex;
mod path;
mod profile;
mod solid;

pub use body::{Body, Sweep};
pub use bounds::Bounds;
pub use convex::Gap;
#[doc(hidden)]
pub use path::distance_to_chord;
pub use path::{path_length, point_along};
pub use profile::{Profile, Rate, corner_speed};
pub use solid::{Axis, ContourError, Solid};

/// A position.
pub type Point = nalgebra::Point3<f64>;
/// A direction or displacement.
pub type Vector = nalgebra::Vector3<f64>;
/// A rigid placement.
pub type Pose = nalgebra::Isometry3<f64>;

/// Lengths that differ by less than this are the same, so a ram at exactly its clearance is clear.
pub const TOLERANCE: f64 = 1e-6;
