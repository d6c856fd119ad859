//! The mathematics of coordinate measuring: fits, constructions, datum frames and tolerance zones.
//!
//! Lengths are millimetres and angles radians. The crate knows no DMIS words and does no I/O.
//!
//! Start with [`Shape`], a [`Form`] placed by a [`Frame`], and [`fit()`], which turns [`Hit`]s into one. A [`DatumFrame`]
//! lays the drawing on the part, for alignments and for tolerance [`Zone`]s. Everything
//! that is optimised goes through the solvers in `solve`: least squares, with or without constraints, and minimax.

pub mod construct;
mod datum;
mod distance;
mod element;
mod error;
mod filter;
mod fit;
mod form;
mod hit;
mod layers;
mod shape;
mod solve;
mod space;
mod track;
mod uncertainty;

#[doc(hidden)]
pub use datum::Seat;
pub use datum::{Datum, DatumFrame, Freedom, Gap, Ideal, Role, Zone, at_angle};
pub use element::Element;
pub use error::Error;
pub use filter::{Conditioning, Filter, Kernel, Pass};
pub use fit::{Algorithm, Fit, Primitive, fit, fit_points};
#[doc(hidden)]
pub use form::per_unit_seeing;
pub use form::{minimum_zone, per_unit, section_circle, sections};
pub use hit::{Hit, Side};
#[doc(hidden)]
pub use layers::{Rings, layers, rings, widest_gap};
pub use shape::{Ends, Form, Shape};
#[doc(hidden)]
pub use solve::linear_least_squares;
#[doc(hidden)]
pub use space::Spread;
pub use space::{Direction, Frame, Point, Vector, centroid, direction, extremes, frame_from_axes};
pub use uncertainty::{Conformance, Uncertainty};
