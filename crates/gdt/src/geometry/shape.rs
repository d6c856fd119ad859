//! Features as the shapes that are fitted and toleranced, and back.

use tandem_metrology::{self as metrology, Direction, Shape};

use super::{Form, Geometry, Shared, across};

impl Geometry {
    /// The whole shape of which it is a piece. Free forms, drafted walls and patterns have none.
    pub fn shape(&self) -> Option<Shape> {
        use metrology::Form as Whole;
        let placed = |form, point, z, x| Some(Shape::oriented(form, point, Direction::new_normalize(z), x));
        let form = match self.form {
            Form::Point | Form::EdgePoint | Form::Compound { shared: Shared::Center, .. } => Whole::Point,
            Form::Line { .. } | Form::Compound { shared: Shared::Axis, .. } => Whole::Line,
            Form::Plane | Form::Compound { shared: Shared::Plane, .. } => Whole::Plane,
            Form::Circle { diameter } => Whole::Circle { radius: diameter / 2.0 },
            Form::Arc { radius, .. } => Whole::Circle { radius },
            Form::Ellipse { major, minor, .. } => Whole::Ellipse { semi_major: major / 2.0, semi_minor: minor / 2.0 },
            Form::Slot { ends, length, width } => Whole::Slot { length, width, ends },
            Form::Sphere { diameter, .. } => Whole::Sphere { radius: diameter / 2.0 },
            Form::SphereSegment { radius, .. } => Whole::Sphere { radius },
            Form::Cylinder { diameter, .. } => Whole::Cylinder { radius: diameter / 2.0 },
            Form::CylinderSegment { radius, .. } => Whole::Cylinder { radius },
            Form::Cone { angle } => Whole::Cone { angle, offset: 0.0 },
            Form::ConeSegment { radii: [start, end], length, .. } => match self.as_point() {
                Some(apex) => {
                    let cone = Whole::Cone { angle: 2.0 * (end - start).abs().atan2(length), offset: 0.0 };
                    return placed(cone, apex, self.direction * (end - start).signum(), self.secondary);
                }
                None => Whole::Cylinder { radius: start },
            },
            Form::Torus { major, minor } => Whole::Torus { major: major / 2.0, minor: minor / 2.0 },
            Form::TorusSegment { major, minor, .. } => Whole::Torus { major, minor },
            Form::ParallelPlanes { width } => Whole::ParallelPlanes { width },
            Form::ElongatedCylinder { size, radius, .. } => {
                let form = Whole::ElongatedCylinder { length: size, width: 2.0 * radius };
                return placed(form, self.point, self.secondary, self.direction.cross(&self.secondary));
            }
            Form::Prism { widths: [z, x, y] } => Whole::Block { widths: [x, y, z] },
            Form::SymmetricPlanes { .. } | Form::Revolution { .. } | Form::Curve { .. } | Form::Surface { .. } => {
                return None;
            }
            Form::Pattern { .. } | Form::Object { .. } => return None,
        };
        placed(form, self.point, self.direction, self.secondary)
    }

    /// This feature with the place and the sizes of `shape`, which has the form of its own [`shape`](Self::shape).
    /// What bounds it, such as a cylinder's length or an arc's angles, stays.
    pub fn with_shape(&self, shape: &Shape) -> Self {
        use metrology::Form as Whole;
        let (point, direction, secondary) = (shape.point(), *shape.direction(), *shape.x_axis());
        let mut fitted = Self { point, direction, secondary, ..self.clone() };
        match (&mut fitted.form, shape.form) {
            (Form::Ellipse { major, minor, .. }, Whole::Ellipse { semi_major: a, semi_minor: b })
            | (Form::Torus { major, minor }, Whole::Torus { major: a, minor: b }) => {
                (*major, *minor) = (2.0 * a, 2.0 * b)
            }
            (Form::TorusSegment { major, minor, .. }, Whole::Torus { major: a, minor: b }) => (*major, *minor) = (a, b),
            (Form::Slot { length, width, .. }, Whole::Slot { length: l, width: w, .. }) => (*length, *width) = (l, w),
            (Form::ParallelPlanes { width }, Whole::ParallelPlanes { width: w }) => *width = w,
            (Form::Prism { widths }, Whole::Block { widths: [x, y, z] }) => *widths = [z, x, y],
            (Form::Cone { angle }, Whole::Cone { angle: a, .. }) => *angle = a,
            (Form::ElongatedCylinder { size, radius, .. }, Whole::ElongatedCylinder { length, width }) => {
                (*size, *radius) = (length, width / 2.0);
                (fitted.direction, fitted.secondary) = (direction.cross(&secondary), direction);
            }
            (Form::ConeSegment { radii, length, .. }, Whole::Cone { angle, .. }) => {
                let sign = direction.dot(&self.direction).signum();
                let start = (self.point - point).dot(&direction);
                *radii = [start, start + sign * *length].map(|height| height * (angle / 2.0).tan());
                (fitted.point, fitted.direction) = (point + direction * start, direction * sign);
                fitted.secondary = across(&fitted.direction, &self.secondary);
            }
            (form, whole) => match (form, whole.radius()) {
                (
                    Form::Circle { diameter } | Form::Sphere { diameter, .. } | Form::Cylinder { diameter, .. },
                    Some(r),
                ) => {
                    *diameter = 2.0 * r;
                }
                (
                    Form::Arc { radius, .. }
                    | Form::SphereSegment { radius, .. }
                    | Form::CylinderSegment { radius, .. },
                    Some(r),
                ) => {
                    *radius = r;
                }
                (Form::ConeSegment { radii, .. }, Some(r)) => *radii = [r; 2],
                _ => {}
            },
        }
        if matches!(self.form, Form::EdgePoint) {
            fitted.secondary = self.secondary;
        }
        fitted
    }
}
