//! The signed distance to each form and its derivatives, from which every fit and zone is built.
//!
//! A placed form has nine parameters: shifts along its X, Y and Z (0 to 2), turns about them (3 to 5), and up to three
//! sizes (6 to 8). Each form uses only some.

use crate::{Ends, Form, Vector};

/// The index of the first size among the parameters.
pub(crate) const FIRST_SIZE: usize = 6;

/// The distance of one point from a form.
pub(crate) struct Distance {
    pub(crate) value: f64,
    /// The derivative of the value with respect to the point.
    pub(crate) normal: Vector,
    /// The derivatives with respect to the form's sizes.
    pub(crate) by_size: [f64; 3],
}

impl Form {
    /// The parameters that change the surface. A planar curve stays in its plane.
    pub(crate) fn unknowns(&self) -> &'static [usize] {
        match self {
            Self::Point => &[2],
            Self::Line => &[0, 1, 3, 4],
            Self::Plane => &[2, 3, 4],
            Self::Circle { .. } => &[0, 1, 6],
            Self::Slot { ends: Ends::Open, .. } => &[1, 5, 7],
            Self::Ellipse { .. } | Self::Slot { .. } => &[0, 1, 5, 6, 7],
            Self::Sphere { .. } => &[0, 1, 2, 6],
            Self::Cylinder { .. } => &[0, 1, 3, 4, 6],
            Self::ElongatedCylinder { .. } => &[0, 1, 3, 4, 5, 6, 7],
            Self::Cone { .. } => &[0, 1, 3, 4, 6, 7],
            Self::Torus { .. } => &[0, 1, 2, 3, 4, 6, 7],
            Self::ParallelPlanes { .. } => &[2, 3, 4, 6],
            Self::Block { .. } => &[0, 1, 2, 3, 4, 5, 6, 7, 8],
        }
    }

    /// Its sizes, in the order of [`Distance::by_size`].
    pub(crate) fn sizes_mut(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Point | Self::Line | Self::Plane => vec![],
            Self::Circle { radius } | Self::Sphere { radius } | Self::Cylinder { radius } => vec![radius],
            Self::Ellipse { semi_major, semi_minor } => vec![semi_major, semi_minor],
            Self::Slot { length, width, .. } | Self::ElongatedCylinder { length, width } => vec![length, width],
            Self::Cone { angle, offset } => vec![offset, angle],
            Self::Torus { major, minor } => vec![minor, major],
            Self::ParallelPlanes { width } => vec![width],
            Self::Block { widths } => widths.iter_mut().collect(),
        }
    }

    /// The distance of `p`, given in the form's own frame.
    #[inline]
    pub(crate) fn distance(&self, p: &Vector) -> Distance {
        let distance = |value, normal, by_size| Distance { value, normal, by_size };
        match *self {
            Self::Point | Self::Plane => distance(p.z, Vector::z(), [0.0; 3]),
            Self::Line => {
                let (rho, outward) = polar(p.x, p.y);
                distance(rho, outward, [0.0; 3])
            }
            Self::Circle { radius } | Self::Cylinder { radius } => {
                let (rho, outward) = polar(p.x, p.y);
                distance(rho - radius, outward, [-1.0, 0.0, 0.0])
            }
            Self::Sphere { radius } => {
                let length = p.norm();
                distance(length - radius, if length > 0.0 { p / length } else { Vector::z() }, [-1.0, 0.0, 0.0])
            }
            Self::Cone { angle, offset } => {
                let (rho, outward) = polar(p.x, p.y);
                let (sin, cos) = (angle / 2.0).sin_cos();
                let by_angle = -(rho * sin + p.z * cos) / 2.0;
                distance(rho * cos - p.z * sin - offset, outward * cos - Vector::z() * sin, [-1.0, by_angle, 0.0])
            }
            Self::Torus { major, minor } => {
                let (rho, outward) = polar(p.x, p.y);
                let (tube, way) = polar(rho - major, p.z);
                distance(tube - minor, outward * way.x + Vector::z() * way.y, [-1.0, -way.x, 0.0])
            }
            Self::Ellipse { semi_major, semi_minor } => ellipse(p, semi_major, semi_minor),
            Self::Slot { length, width, ends: Ends::Round } | Self::ElongatedCylinder { length, width } => {
                let beyond = (p.x.abs() - (length - width) / 2.0).max(0.0);
                let (rho, outward) = polar(beyond.copysign(p.x), p.y);
                let endwise = outward.x.abs() / 2.0;
                distance(rho - width / 2.0, outward, [-endwise, endwise - 0.5, 0.0])
            }
            Self::Slot { length, width, ends: Ends::Flat } => faces(p, [length, width, f64::INFINITY]),
            Self::Slot { width, ends: Ends::Open, .. } => faces(p, [f64::INFINITY, width, f64::INFINITY]),
            Self::ParallelPlanes { width } => {
                distance(p.z.abs() - width / 2.0, Vector::z() * p.z.signum(), [-0.5, 0.0, 0.0])
            }
            Self::Block { widths } => faces(p, widths),
        }
    }
}

/// The length and direction of (x, y); X stands in for the direction of the origin.
#[inline]
pub(crate) fn polar(x: f64, y: f64) -> (f64, Vector) {
    let length = (x * x + y * y).sqrt();
    (length, if length > 0.0 { Vector::new(x / length, y / length, 0.0) } else { Vector::x() })
}

/// The distance to the nearest face of a block.
fn faces(p: &Vector, widths: [f64; 3]) -> Distance {
    let (axis, value) = (p.abs() - Vector::from(widths) / 2.0).argmax();
    let mut by_size = [0.0; 3];
    by_size[axis] = -0.5;
    Distance { value, normal: Vector::ith(axis, p[axis].signum()), by_size }
}

/// The distance to the ellipse (a cos t, b sin t), whose foot point is found by bisection in the point's quadrant.
fn ellipse(p: &Vector, a: f64, b: f64) -> Distance {
    let (x, y) = (p.x.abs(), p.y.abs());
    // Halving the chord between two unit vectors halves the angle without trigonometry.
    let (mut low, mut high) = (Vector::x(), Vector::y());
    for _ in 0..52 {
        let middle = (low + high).normalize();
        let (cos, sin) = (middle.x, middle.y);
        let receding = (b * b - a * a) * sin * cos + a * x * sin - b * y * cos > 0.0;
        *(if receding { &mut high } else { &mut low }) = middle;
    }
    let (cos, sin) = (low.x, low.y);
    let (_, normal) = polar(b * cos, a * sin);
    Distance {
        value: (x - a * cos) * normal.x + (y - b * sin) * normal.y,
        normal: Vector::new(normal.x.copysign(p.x), normal.y.copysign(p.y), 0.0),
        by_size: [-normal.x * cos, -normal.y * sin, 0.0],
    }
}
