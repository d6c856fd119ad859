//! The distance between convex shapes.

use parry3d_f64::math::{Pose as ParryPose, Vector as ParryVector};
use parry3d_f64::query::gjk::{self, CsoPoint, GJKResult, VoronoiSimplex};
use parry3d_f64::shape::SupportMap;

use crate::{Bounds, Point, Pose, Vector};

/// How far apart two surfaces are, and where.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    /// The distance; zero or less when they touch or overlap. It is never overestimated.
    pub distance: f64,
    /// The nearest point of the first surface, or a point near the overlap.
    pub from: Point,
    /// The nearest point of the second.
    pub to: Point,
}

impl Gap {
    /// The smaller of two gaps.
    pub fn least(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }
}

/// A convex core and the thickness of the skin around it.
pub trait Convex {
    /// The point of the core that lies farthest along `direction`.
    fn support(&self, direction: Vector) -> Point;

    /// How far its surface lies from the core.
    fn skin(&self) -> f64 {
        0.0
    }

    /// The box around it, skin included.
    fn bounds(&self) -> Bounds {
        let reach = |sign: f64| Point::from([0, 1, 2].map(|axis| self.support(Vector::ith(axis, sign))[axis]));
        Bounds { min: reach(-1.0), max: reach(1.0) }.grown(self.skin())
    }
}

/// One convex part of a solid.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Piece {
    Hull(Vec<Point>),
    Cylinder { base: Point, height: Vector, radius: f64 },
}

impl Piece {
    pub(crate) fn placed(&self, pose: &Pose) -> Self {
        match self {
            Self::Hull(corners) => Self::Hull(corners.iter().map(|corner| pose * corner).collect()),
            Self::Cylinder { base, height, radius } => {
                Self::Cylinder { base: pose * base, height: pose * height, radius: *radius }
            }
        }
    }
}

impl Convex for Piece {
    fn support(&self, direction: Vector) -> Point {
        match self {
            Self::Hull(corners) => {
                let reach = |corner: &Point| corner.coords.dot(&direction);
                corners.iter().copied().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or_default()
            }
            Self::Cylinder { base, height, radius } => {
                let end = if height.dot(&direction) > 0.0 { base + height } else { *base };
                let across = height.cross(&direction).cross(height) / height.norm_squared();
                end + across.try_normalize(1e-12).unwrap_or_default() * *radius
            }
        }
    }
}

struct Core<'a, T>(&'a T);

impl<T: Convex> SupportMap for Core<'_, T> {
    fn local_support_point(&self, direction: ParryVector) -> ParryVector {
        let point = self.0.support(Vector::from(direction.to_array()));
        ParryVector::new(point.x, point.y, point.z)
    }
}

/// The gap between two shapes' skins.
///
/// GJK supplies only the direction. The distance is the width of the empty slice across that direction, which holds
/// however well the iteration converged.
pub fn gap(a: &impl Convex, b: &impl Convex) -> Gap {
    let (first, second, pose) = (Core(a), Core(b), ParryPose::IDENTITY);
    let mut simplex = VoronoiSimplex::new();
    simplex.reset(CsoPoint::from_shapes(&pose, &first, &second, ParryVector::X));
    let skins = a.skin() + b.skin();
    match gjk::closest_points(&pose, &first, &second, f64::MAX, true, &mut simplex) {
        GJKResult::ClosestPoints(from, to, direction) => {
            let direction = Vector::from(direction.to_array());
            let slice = (b.support(-direction) - a.support(direction)).dot(&direction);
            Gap {
                distance: slice.max(0.0) - skins,
                from: Point::from(from.to_array()) + direction * a.skin(),
                to: Point::from(to.to_array()) - direction * b.skin(),
            }
        }
        _ => {
            let (a, b) = (a.bounds(), b.bounds());
            let middle = nalgebra::center(&a.min.sup(&b.min), &a.max.inf(&b.max));
            // Cores that meet overlap even when they have no skin.
            Gap { distance: -skins.max(f64::EPSILON), from: middle, to: middle }
        }
    }
}
