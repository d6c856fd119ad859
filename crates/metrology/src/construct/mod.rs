//! The geometry of constructions: features made from other features rather than from hits.
//!
//! Where a construction has several solutions, all are returned and the caller picks the one nearest to its nominal.
//! Measured features are never exactly coplanar or parallel, so such conditions hold to within [`SKEW`].

mod flat;
mod motion;
mod offset;
mod section;
mod tangent;

pub use flat::{closest_points, line_and_plane, mid_lines, mid_plane_of_lines, mid_planes, project_line, two_planes};
#[doc(hidden)]
pub use motion::settle_at_any_size;
pub use motion::{rigid_motion, settle};
pub use offset::{offset_line, offset_plane};
pub use section::{pierce, section};
pub use tangent::{Outline, circle_touching, circles_touching, crossings, tangents_of, tangents_through};

use crate::{Direction, Element, Point, Vector};

/// Directions nearer than this many radians do not fix a crossing: it would lie kilometres away.
const PARALLEL: f64 = 1e-6;

/// Features that a construction needs parallel or square may be off by this many radians, about three degrees.
pub const SKEW: f64 = 0.05;

/// Why the given features have no such construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Impossible(pub &'static str);

/// A construction's result.
pub type Constructed<T> = Result<T, Impossible>;

/// A line without ends.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Any of its points.
    pub point: Point,
    /// Along it.
    pub direction: Direction,
}

/// A plane without edges.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// Any of its points.
    pub point: Point,
    /// Across it.
    pub normal: Direction,
}

/// A circle in space.
#[derive(Clone, Copy, Debug)]
pub struct Circle {
    /// Its centre.
    pub center: Point,
    /// The normal of its plane.
    pub normal: Direction,
    /// Its radius.
    pub radius: f64,
}

/// An ellipse in a plane that the caller knows.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse {
    /// Its centre.
    pub center: Point,
    /// Along its longest diameter.
    pub major_axis: Direction,
    /// Half that diameter.
    pub major_radius: f64,
    /// Half its shortest diameter.
    pub minor_radius: f64,
}

impl Line {
    /// Through a point, along a vector that is not zero.
    pub fn new((point, direction): (Point, Vector)) -> Self {
        Self { point, direction: Direction::new_normalize(direction) }
    }

    /// Its point that is nearest to `point`.
    pub fn project(&self, point: &Point) -> Point {
        Element::Line(self.point, self.direction).nearest(point)
    }
}

impl Plane {
    /// Through a point, across a vector that is not zero.
    pub fn new((point, normal): (Point, Vector)) -> Self {
        Self { point, normal: Direction::new_normalize(normal) }
    }

    /// How far `point` lies off it, along its normal.
    pub fn distance(&self, point: &Point) -> f64 {
        self.normal.dot(&(point - self.point))
    }

    /// Its point that is nearest to `point`.
    pub fn project(&self, point: &Point) -> Point {
        Element::Plane(self.point, self.normal).nearest(point)
    }
}

fn unit(vector: Vector, otherwise: &'static str) -> Constructed<Direction> {
    Direction::try_new(vector, PARALLEL).ok_or(Impossible(otherwise))
}
