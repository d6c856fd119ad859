//! What a probe reports.

use crate::{Frame, Point, Vector};

/// One contact of a ball with the part.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hit {
    /// The centre of the ball.
    pub center: Point,
    /// The radius to compensate for; zero for a point that is on the surface already.
    pub radius: f64,
    /// The unit probing normal, out of the material; zero when unknown.
    pub normal: Vector,
}

impl Hit {
    /// A bare point, with nothing to compensate.
    pub fn at(point: Point) -> Self {
        Self { center: point, radius: 0.0, normal: Vector::zeros() }
    }

    /// The same hit in the parent coordinates of `frame`.
    pub fn transformed(&self, frame: &Frame) -> Self {
        Self { center: frame * self.center, radius: self.radius, normal: frame * self.normal }
    }
}

/// Which side of a closed shape is air.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Side {
    /// A hole: the ball is inside the shape.
    Inner,
    /// A boss: the ball is outside. Also right for points, lines and planes.
    #[default]
    Outer,
}

impl Side {
    /// +1 where a larger size adds material, -1 where it removes some.
    pub fn sign(self) -> f64 {
        match self {
            Self::Inner => -1.0,
            Self::Outer => 1.0,
        }
    }
}
