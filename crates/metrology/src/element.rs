//! The points, lines and planes that features reduce to, and the distances between them.

use crate::{Direction, Frame, Point, Vector, direction, frame_from_axes};

/// Geometry without a size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Element {
    /// A centre.
    Point(Point),
    /// An axis, through a point.
    Line(Point, Direction),
    /// A plane, through a point and across a normal.
    Plane(Point, Direction),
}

impl Element {
    /// The point that it goes through.
    #[inline]
    pub fn point(&self) -> Point {
        match *self {
            Self::Point(point) | Self::Line(point, _) | Self::Plane(point, _) => point,
        }
    }

    /// Its axis or normal.
    pub fn direction(&self) -> Option<Direction> {
        match *self {
            Self::Point(_) => None,
            Self::Line(_, direction) | Self::Plane(_, direction) => Some(direction),
        }
    }

    /// A parallel element through `point`.
    pub fn through(mut self, point: Point) -> Self {
        let (Self::Point(own) | Self::Line(own, _) | Self::Plane(own, _)) = &mut self;
        *own = point;
        self
    }

    /// The same element in the parent coordinates of `frame`.
    pub fn transformed(&self, frame: &Frame) -> Self {
        match *self {
            Self::Point(point) => Self::Point(frame * point),
            Self::Line(point, axis) => Self::Line(frame * point, frame * axis),
            Self::Plane(point, normal) => Self::Plane(frame * point, frame * normal),
        }
    }

    /// The shortest vector from the element to `point`.
    #[inline]
    pub fn offset(&self, point: &Point) -> Vector {
        let offset = point - self.point();
        match self {
            Self::Point(_) => offset,
            Self::Line(_, axis) => offset - **axis * axis.dot(&offset),
            Self::Plane(_, normal) => **normal * normal.dot(&offset),
        }
    }

    /// The point of the element that is nearest to `point`.
    #[inline]
    pub fn nearest(&self, point: &Point) -> Point {
        point - self.offset(point)
    }

    /// The point of this line that is nearest to `other`; `None` if it is no line, or is parallel to `other`.
    pub fn approach(&self, other: &Self) -> Option<Point> {
        let Self::Line(point, axis) = *self else { return None };
        let closing = other.offset(&(other.point() + *axis));
        direction(closing * 1e-6).map(|_| point - *axis * (closing.dot(&other.offset(&point)) / closing.norm_squared()))
    }

    /// Mutually square unit vectors that span the ways of leaving the element.
    pub fn normals(&self) -> Vec<Vector> {
        match *self {
            Self::Point(_) => vec![Vector::x(), Vector::y(), Vector::z()],
            Self::Line(_, axis) => square_to(axis).to_vec(),
            Self::Plane(_, normal) => vec![*normal],
        }
    }
}

/// Two unit vectors square to `axis` and to each other.
pub(crate) fn square_to(axis: Direction) -> [Vector; 2] {
    let frame = frame_from_axes(Point::origin(), axis, Vector::zeros());
    [frame * Vector::x(), frame * Vector::y()]
}
