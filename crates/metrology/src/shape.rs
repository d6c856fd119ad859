//! Ideal geometry: a form of some size, placed by a frame.

use crate::{Direction, Frame, Hit, Point, Side, Vector, direction, frame_from_axes};

/// How the two sides of a slot are joined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ends {
    /// By half circles.
    Round,
    /// By straight lines.
    Flat,
    /// Not at all; the length is not measured.
    Open,
}

/// A kind of shape and its size, centred on the origin of its own frame with Z as its axis or normal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the fields are the sizes that their names say")]
pub enum Form {
    /// The origin, on a surface whose normal is Z.
    Point,
    /// The Z axis. X is the normal of the plane in which it lies.
    Line,
    /// The XY plane.
    Plane,
    /// A circle, or an arc of one, in the XY plane.
    Circle { radius: f64 },
    /// An ellipse in the XY plane with its major axis along X.
    Ellipse { semi_major: f64, semi_minor: f64 },
    /// The outline of a slot in the XY plane, with its overall length along X.
    Slot { length: f64, width: f64, ends: Ends },
    /// A sphere.
    Sphere { radius: f64 },
    /// A cylinder about Z.
    Cylinder { radius: f64 },
    /// A round-ended slot drawn out along Z.
    ElongatedCylinder { length: f64, width: f64 },
    /// A cone of full `angle` that widens along Z. `offset` is the distance from the origin to the surface. It is
    /// zero, with the apex at the origin, except while a fit runs: the apex of a slender cone is too far away to steer.
    Cone { angle: f64, offset: f64 },
    /// A tube of radius `minor` round a circle of radius `major` in the XY plane.
    Torus { major: f64, minor: f64 },
    /// Two planes, one on each side of the XY plane.
    ParallelPlanes { width: f64 },
    /// A rectangular block with these widths along X, Y and Z.
    Block { widths: [f64; 3] },
}

impl Form {
    /// What a message calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Line => "line",
            Self::Plane => "plane",
            Self::Circle { .. } => "circle",
            Self::Ellipse { .. } => "ellipse",
            Self::Slot { .. } => "slot",
            Self::Sphere { .. } => "sphere",
            Self::Cylinder { .. } => "cylinder",
            Self::ElongatedCylinder { .. } => "elongated cylinder",
            Self::Cone { .. } => "cone",
            Self::Torus { .. } => "torus",
            Self::ParallelPlanes { .. } => "pair of parallel planes",
            Self::Block { .. } => "block",
        }
    }

    /// The fewest points that can fix it.
    pub fn minimum_points(&self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            _ => self.unknowns().len(),
        }
    }

    /// The radius of a circle, sphere or cylinder.
    pub fn radius(&self) -> Option<f64> {
        match *self {
            Self::Circle { radius } | Self::Sphere { radius } | Self::Cylinder { radius } => Some(radius),
            _ => None,
        }
    }

    /// Whether it is a curve in its own XY plane.
    pub(crate) fn is_planar_curve(&self) -> bool {
        matches!(self, Self::Circle { .. } | Self::Ellipse { .. } | Self::Slot { .. })
    }
}

/// A form in its place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    /// Where the form's own axes lie.
    pub frame: Frame,
    /// Its kind and size.
    pub form: Form,
}

impl Shape {
    /// `form` at `point`, with `direction` as its axis or normal.
    pub fn new(form: Form, point: Point, direction: Direction) -> Self {
        Self::oriented(form, point, direction, Vector::zeros())
    }

    /// Like [`Shape::new`], with `x` as the form's X axis: the length of a slot, say, or the start of an arc.
    pub fn oriented(form: Form, point: Point, direction: Direction, x: Vector) -> Self {
        Self { frame: frame_from_axes(point, direction, x), form }
    }

    /// Its centre, apex or reference point.
    pub fn point(&self) -> Point {
        self.frame.translation.vector.into()
    }

    /// Its axis or normal.
    pub fn direction(&self) -> Direction {
        self.frame * Vector::z_axis()
    }

    /// The X axis of its form.
    pub fn x_axis(&self) -> Direction {
        self.frame * Vector::x_axis()
    }

    /// The same shape in the parent coordinates of `frame`.
    pub fn transformed(&self, frame: &Frame) -> Self {
        Self { frame: frame * self.frame, form: self.form }
    }

    /// The same shape moved so that its reference point is `point`.
    pub fn moved_to(mut self, point: Point) -> Self {
        self.frame.translation.vector = point.coords;
        self
    }

    /// The signed distance from the surface to `point`: positive outside a closed shape, or along a plane's normal.
    ///
    /// A planar curve is taken as a wall along its normal, a point as its tangent plane. For a line there is no sign.
    pub fn distance(&self, point: &Point) -> f64 {
        self.form.distance(&self.frame.inverse_transform_point(point).coords).value
    }

    /// The direction in which [`Shape::distance`] grows at `point`.
    pub fn normal_at(&self, point: &Point) -> Vector {
        self.frame * self.form.distance(&self.frame.inverse_transform_point(point).coords).normal
    }

    /// The point of the surface, in the sense of [`Shape::distance`], that is nearest to `point`.
    pub fn nearest(&self, point: &Point) -> Point {
        point - self.normal_at(point) * self.distance(point)
    }

    /// Where the ball of `hit` touched this shape: a point with no radius left, and the normal out of the material.
    pub fn contact(&self, hit: &Hit, side: Side) -> Hit {
        let axis = self.direction();
        let normal = match self.form {
            Form::Point => direction(hit.normal).unwrap_or(axis).into_inner(),
            Form::Line => direction(hit.normal - *axis * axis.dot(&hit.normal)).map_or(Vector::zeros(), |n| *n),
            Form::Plane if axis.dot(&hit.normal) < 0.0 => -*axis,
            Form::Plane => *axis,
            _ => self.normal_at(&hit.center) * side.sign(),
        };
        Hit { center: hit.center - normal * hit.radius, radius: 0.0, normal }
    }

    /// The same surface with its reference point slid as near to `target` as the form allows.
    pub fn anchored_near(mut self, target: &Point) -> Self {
        let local = self.frame.inverse_transform_point(target).coords;
        let slide = match self.form {
            Form::Plane | Form::ParallelPlanes { .. } => Vector::new(local.x, local.y, 0.0),
            Form::Line | Form::Cylinder { .. } | Form::ElongatedCylinder { .. } => Vector::z() * local.z,
            Form::Slot { ends: Ends::Open, .. } => Vector::x() * local.x,
            _ => Vector::zeros(),
        };
        self.frame.translation.vector += self.frame * slide;
        self
    }
}
