//! The mathematics of coordinate measuring: fits, constructions, datum frames and tolerance zones.
//!
//! Lengths are millimetres and angles radians. The crate knows no DMIS words and does no I/O.
//!
//! Start with [`Shape`], a [`Form`] placed by a [`Frame`], and [`fit()`], which turns [`Hit`]s into one. Everything
//! that is optimised goes through one of two solvers in `solve`: least squares or minimax.

mod distance;
mod error;
mod fit;
mod hit;
mod shape;
mod solve;
mod space;

pub use error::Error;
pub use fit::{Algorithm, Fit, Primitive, fit, fit_points};
pub use hit::{Hit, Side};
pub use shape::{Ends, Form, Shape};
pub use space::{Direction, Frame, Point, Vector, centroid, direction, frame_from_axes};
