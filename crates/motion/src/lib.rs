//! Trajectories, bodies and clearance: how long a move takes and what space it needs.
//!
//! Start with [`Profile`] for time and [`Body`] for space. A body moved along a line is a [`Sweep`]; two sweeps, or a
//! sweep and a [`Solid`], are either clear of each other or not. A cell's carriages have more parts, and are each a `Figure`.
//! Units are millimetres, radians and seconds, and
//! positions are those of the tip's centre in machine coordinates. The crate knows neither DMIS nor actors.

mod body;
mod bounds;
mod convex;
mod figure;
mod part;
mod path;
mod profile;
mod solid;
mod sweep;

pub use body::Body;
#[doc(hidden)]
pub use body::LEAST_STYLUS_RADIUS;
pub use bounds::Bounds;
pub use convex::Gap;
#[doc(hidden)]
pub use convex::{Convex, gap};
#[doc(hidden)]
pub use figure::Figure;
#[doc(hidden)]
pub use part::{Moving, Part, Role};
#[doc(hidden)]
pub use path::{chords, distance_to_chord};
pub use path::{path_length, point_along};
pub use profile::{Profile, Rate, corner_speed};
pub use solid::{Axis, ContourError, Solid};
pub use sweep::Sweep;

/// A position.
pub type Point = nalgebra::Point3<f64>;
/// A direction or displacement.
pub type Vector = nalgebra::Vector3<f64>;
/// A rigid placement.
pub type Pose = nalgebra::Isometry3<f64>;

/// Lengths that differ by less than this are the same, so a ram at exactly its clearance is clear.
pub const TOLERANCE: f64 = 1e-6;
