//! The numbers of one feature, whatever its type.

mod shape;
mod wall;

use std::sync::Arc;

use nalgebra::{Isometry3, Point3, Rotation3, Vector3};
use tandem_metrology::{Direction, Element, Ends, Error, Side, centroid};
pub use wall::{Foot, Wall, nearest, outside};

/// A point on a surface, with the unit normal that points out of the material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfacePoint {
    pub point: Point3<f64>,
    pub normal: Vector3<f64>,
}

/// What the members of a compound feature have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shared {
    Axis,
    Plane,
    Center,
}

/// The latitudes and longitudes that bound a segment of a sphere or torus, each from start to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub latitude: [f64; 2],
    pub longitude: [f64; 2],
}

/// The type of a feature and its sizes. Each variant says what [`Geometry`]'s point and vectors mean for it.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// The direction is the surface normal.
    Point,
    /// The direction is the normal of the edge, the secondary that of the adjacent surface.
    EdgePoint,
    /// A bounded line runs from the point for `length`. The secondary is the normal of the plane it lies in.
    Line { length: Option<f64> },
    /// The direction is the normal.
    Plane,
    /// The direction is the normal of its plane.
    Circle { diameter: f64 },
    /// Runs counter-clockwise about the direction, from `start` past the secondary, for `sweep`.
    Arc { radius: f64, start: f64, sweep: f64 },
    /// Whole axes, the major along the secondary. `by_minor` says which of them is the feature's diameter.
    Ellipse { major: f64, minor: f64, by_minor: bool },
    /// The direction is the normal of its plane, and its length runs along the secondary.
    Slot { ends: Ends, length: f64, width: f64 },
    /// The direction is the pole; what lies above `latitude` can be touched.
    Sphere { diameter: f64, latitude: Option<f64> },
    /// A bounded cylinder runs from the point for `length`.
    Cylinder { diameter: f64, length: Option<f64> },
    /// The point is the apex, the direction leads to the open end and `angle` is the full one.
    Cone { angle: f64 },
    /// Diameters of the centre line and of the tube.
    Torus { major: f64, minor: f64 },
    /// The point and direction are those of the centre plane.
    ParallelPlanes { width: f64 },
    /// As parallel planes, each wall leaning by `draft` so that the width grows along the secondary.
    SymmetricPlanes { width: f64, draft: f64 },
    /// The point and direction are those of the centre plane; the axis is the secondary.
    ElongatedCylinder { size: f64, radius: f64, length: Option<f64> },
    /// Widths along the direction, the secondary and their cross product.
    Prism { widths: [f64; 3] },
    /// Runs from the point for `length`, and counter-clockwise from the secondary for `sweep`.
    CylinderSegment { radius: f64, length: f64, sweep: f64 },
    /// As a cylinder segment, with a radius at either end.
    ConeSegment { radii: [f64; 2], length: f64, sweep: f64 },
    /// The direction is the north pole and the secondary the prime meridian.
    SphereSegment { radius: f64, patch: Patch },
    /// As a sphere segment; `major` and `minor` are radii.
    TorusSegment { major: f64, minor: f64, patch: Patch },
    /// A polyline of (radius, height along the axis), written in the half plane of the secondary.
    Revolution { profile: Arc<[[f64; 2]]> },
    /// A free curve. The point and direction are those of its plane.
    Curve { points: Arc<[SurfacePoint]> },
    /// A free surface.
    Surface { points: Arc<[SurfacePoint]> },
    /// The labels of its members. An actual's point is their centroid.
    Pattern { members: Arc<[String]> },
    /// The point and direction are those of what its members share.
    Compound { shared: Shared, members: Arc<[String]> },
    /// Parameters that only their author understands, as text.
    Object { parameters: Arc<[String]> },
}

/// A feature's shape and place. The vectors have unit length.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub form: Form,
    pub side: Option<Side>,
    pub point: Point3<f64>,
    pub direction: Vector3<f64>,
    pub secondary: Vector3<f64>,
}

/// A point and a unit vector: a line along it, or a plane across it.
pub type Located = (Point3<f64>, Vector3<f64>);

impl SurfacePoint {
    pub fn transformed(&self, by: &Isometry3<f64>) -> Self {
        Self { point: by * self.point, normal: by * self.normal }
    }
}

impl Form {
    /// Whether it is an outline in a plane, which has no depth of its own.
    pub fn is_outline(&self) -> bool {
        matches!(self, Self::Circle { .. } | Self::Arc { .. } | Self::Ellipse { .. } | Self::Slot { .. })
    }

    /// Whether it is a generic curve or surface, which is nothing but its points.
    pub fn is_free(&self) -> bool {
        matches!(self, Self::Curve { .. } | Self::Surface { .. })
    }

    /// The diameter of a round feature.
    pub fn diameter(&self) -> Option<f64> {
        match *self {
            Self::Circle { diameter } | Self::Sphere { diameter, .. } | Self::Cylinder { diameter, .. } => {
                Some(diameter)
            }
            Self::Arc { radius, .. } | Self::CylinderSegment { radius, .. } | Self::SphereSegment { radius, .. } => {
                Some(2.0 * radius)
            }
            Self::Ellipse { major, minor, by_minor } => Some(if by_minor { minor } else { major }),
            Self::Torus { major, .. } => Some(major),
            Self::TorusSegment { major, .. } => Some(2.0 * major),
            _ => None,
        }
    }

    /// The distance between the long walls of a slot or block.
    pub fn width(&self) -> Option<f64> {
        match *self {
            Self::Slot { width, .. } | Self::ParallelPlanes { width } | Self::SymmetricPlanes { width, .. } => {
                Some(width)
            }
            Self::ElongatedCylinder { radius, .. } => Some(2.0 * radius),
            _ => None,
        }
    }

    /// How far a bounded line or axis runs from the feature's point.
    pub fn axial_length(&self) -> Option<f64> {
        match *self {
            Self::Line { length } | Self::Cylinder { length, .. } | Self::ElongatedCylinder { length, .. } => length,
            Self::CylinderSegment { length, .. } | Self::ConeSegment { length, .. } => Some(length),
            _ => None,
        }
    }
}

impl Geometry {
    /// A feature with no side, whose secondary is any vector across its direction.
    pub fn new(form: Form, point: Point3<f64>, direction: Vector3<f64>) -> Self {
        Self { form, side: None, point, direction, secondary: across(&direction, &Vector3::x()) }
    }

    /// A generic surface, placed at the centroid of its points.
    pub fn surface(points: Arc<[SurfacePoint]>) -> Self {
        let point = centroid(points.iter().map(|at| at.point));
        Self::new(Form::Surface { points }, point, Vector3::z())
    }

    /// A pattern, placed at the centroid of its members and directed like the first.
    pub fn pattern<'a>(members: Arc<[String]>, of: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let direction = of.clone().next().map_or_else(Vector3::z, |first| first.direction);
        Self::new(Form::Pattern { members }, centroid(of.map(Self::center)), direction)
    }

    /// The same feature in another coordinate system, or moved.
    pub fn transformed(&self, by: &Isometry3<f64>) -> Self {
        let moved = |points: &[SurfacePoint]| points.iter().map(|p| p.transformed(by)).collect();
        let form = match &self.form {
            Form::Curve { points } => Form::Curve { points: moved(points) },
            Form::Surface { points } => Form::Surface { points: moved(points) },
            form => form.clone(),
        };
        Self {
            form,
            side: self.side,
            point: by * self.point,
            direction: by * self.direction,
            secondary: by * self.secondary,
        }
    }

    /// The feature's own coordinate system: Z is its direction and X its secondary, made square to Z.
    pub fn pose(&self) -> Isometry3<f64> {
        let x = across(&self.direction, &self.secondary);
        let axes = Rotation3::from_basis_unchecked(&[x, self.direction.cross(&x), self.direction]);
        Isometry3::from_parts(self.point.into(), axes.into())
    }

    /// The middle of a bounded feature, else its point.
    pub fn center(&self) -> Point3<f64> {
        let along = if matches!(self.form, Form::ElongatedCylinder { .. }) { self.secondary } else { self.direction };
        self.point + along * self.form.axial_length().unwrap_or(0.0) / 2.0
    }

    /// The point that it reduces to. As on most machines, an unbounded cylinder gives its own point.
    pub fn as_point(&self) -> Option<Point3<f64>> {
        match self.form {
            Form::ConeSegment { radii: [start, end], length, .. } => {
                (start != end).then(|| self.point + self.direction * length * start / (start - end))
            }
            Form::Line { .. } | Form::Plane | Form::ParallelPlanes { .. } | Form::SymmetricPlanes { .. } => None,
            Form::ElongatedCylinder { .. } | Form::Revolution { .. } | Form::Object { .. } => None,
            Form::Curve { .. } | Form::Surface { .. } | Form::Pattern { .. } => None,
            Form::Compound { shared, .. } => (shared == Shared::Center).then_some(self.point),
            _ => Some(self.center()),
        }
    }

    /// The line that it reduces to.
    pub fn as_line(&self) -> Option<Located> {
        match self.form {
            Form::Line { .. } | Form::Cylinder { .. } | Form::Cone { .. } | Form::Revolution { .. } => {}
            Form::CylinderSegment { .. }
            | Form::ConeSegment { .. }
            | Form::Torus { .. }
            | Form::TorusSegment { .. } => {}
            Form::Compound { shared: Shared::Axis, .. } => {}
            Form::Slot { .. } | Form::Ellipse { .. } => return Some((self.point, self.secondary)),
            _ => return None,
        }
        Some((self.point, self.direction))
    }

    /// The plane that it reduces to.
    pub fn as_plane(&self) -> Option<Located> {
        use Form::*;
        let planar =
            matches!(self.form, Plane | ParallelPlanes { .. } | SymmetricPlanes { .. } | ElongatedCylinder { .. })
                || matches!(self.form, Torus { .. } | TorusSegment { .. } | Compound { shared: Shared::Plane, .. });
        planar.then_some((self.point, self.direction))
    }

    /// The plane, axis or centre by which it is compared with others.
    pub fn reduced(&self) -> Result<Element, Error> {
        let is_centred = matches!(
            self.form,
            Form::Slot { .. } | Form::Ellipse { .. } | Form::Torus { .. } | Form::TorusSegment { .. }
        );
        let element = self.directed().ok().filter(|_| !is_centred).or(self.as_point().map(Element::Point));
        element.ok_or(Error::Unsuitable("this needs a feature that has a centre, an axis or a plane"))
    }

    /// The plane or axis by which its angles are taken.
    pub(crate) fn directed(&self) -> Result<Element, Error> {
        let plane = self.as_plane().map(|(point, normal)| Element::Plane(point, unit(normal)));
        let line = || self.as_line().map(|(point, axis)| Element::Line(point, unit(axis)));
        plane.or_else(line).ok_or(Error::Unsuitable("this needs a feature that has an axis or a plane"))
    }

    /// The direction that is square to its other two: across a slot.
    pub fn third(&self) -> Vector3<f64> {
        self.direction.cross(&across(&self.direction, &self.secondary))
    }
}

/// The direction of a vector that is known to have one.
pub fn unit(vector: Vector3<f64>) -> Direction {
    Direction::new_normalize(vector)
}

/// The unit vector square to `direction` that is nearest to `wanted`; any square one if they are parallel.
pub fn across(direction: &Vector3<f64>, wanted: &Vector3<f64>) -> Vector3<f64> {
    let square = |v: &Vector3<f64>| (v - direction * direction.dot(v)).try_normalize(1e-6);
    square(wanted).or_else(|| square(&Vector3::x())).or_else(|| square(&Vector3::y())).unwrap_or_else(Vector3::x)
}

/// The counter-clockwise angle about `axis` from one vector to another, from 0 to a full turn.
pub fn turn_between(axis: &Vector3<f64>, from: &Vector3<f64>, to: &Vector3<f64>) -> f64 {
    let cosine = from.dot(to) - from.dot(axis) * to.dot(axis);
    from.cross(to).dot(axis).atan2(cosine).rem_euclid(std::f64::consts::TAU)
}
