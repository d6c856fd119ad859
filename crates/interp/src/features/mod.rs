//! Features: what is kept of them, how they are defined and how they are written.

mod feature;
mod geometry;
pub(crate) mod saved;
mod wall;

pub(crate) use feature::{Feature, Hit, Nominal, Notation};
pub(crate) use geometry::{Ends, Form, Geometry, Located, Patch, Shared, Side, SurfacePoint, across, turn_between};
pub(crate) use wall::Wall;
