//! Where planes and lines cut curved surfaces.

use nalgebra::{Point3, Unit, UnitVector3, Vector3, center};

use super::{Constructed, Ellipse, Impossible, Line, Plane, line_and_plane};
use crate::{Form, Shape};

/// The ellipse in which a plane cuts a sphere, a cylinder or a cone.
pub fn section(solid: &Shape, plane: &Plane) -> Constructed<Ellipse> {
    let (point, axis) = (solid.point(), solid.direction());
    let major_axis = shadow(&axis, &plane.normal);
    match solid.form {
        Form::Sphere { radius } => {
            let squared = Some(radius.powi(2) - plane.distance(&point).powi(2)).filter(|&squared| squared > 0.0);
            let radius = squared.ok_or(Impossible("the plane misses the sphere"))?.sqrt();
            Ok(Ellipse { center: plane.project(&point), major_axis, major_radius: radius, minor_radius: radius })
        }
        Form::Cylinder { radius } => {
            let center = line_and_plane(&Line { point, direction: axis }, plane)?;
            Ok(Ellipse {
                center,
                major_axis,
                major_radius: radius / axis.dot(&plane.normal).abs(),
                minor_radius: radius,
            })
        }
        Form::Cone { angle, .. } => {
            let (outward, (sine, cosine)) = (shadow(&major_axis, &axis), (angle / 2.0).sin_cos());
            let end = |sign: f64| {
                let found = line_and_plane(&Line::new((point, *axis * cosine + *outward * sine * sign)), plane).ok();
                found
                    .filter(|end| (end - point).dot(&axis) > 0.0)
                    .ok_or(Impossible("the plane does not cut the cone all round"))
            };
            let (near, far) = (end(-1.0)?, end(1.0)?);
            let center = center(&near, &far);
            let (height, aside) = ((center - point).dot(&axis), (center - point).dot(&outward));
            let minor_radius = ((height * sine / cosine).powi(2) - aside.powi(2)).sqrt();
            Ok(Ellipse { center, major_axis, major_radius: (far - near).norm() / 2.0, minor_radius })
        }
        _ => Err(Impossible("only a sphere, a cylinder or a cone has an ellipse for its section")),
    }
}

/// The direction of `vector`'s shadow on the plane with this normal; any direction in the plane if it has none.
fn shadow(vector: &UnitVector3<f64>, normal: &UnitVector3<f64>) -> UnitVector3<f64> {
    Unit::try_new(**vector - **normal * vector.dot(normal), 1e-9)
        .unwrap_or_else(|| Unit::new_normalize(normal.cross(&Vector3::ith(normal.iamin(), 1.0))))
}

/// The point nearest to `near` at which a line passes through a surface, given as the signed distance from it.
pub fn pierce(line: &Line, near: &Point3<f64>, distance: impl Fn(&Point3<f64>) -> f64) -> Constructed<Point3<f64>> {
    const LEAST_STEP: f64 = 1e-3;
    const REACH: f64 = 1e6;
    let start = line.project(near);
    let at = |along: f64| distance(&(start + *line.direction * along));
    // A step of the distance itself cannot leap over the surface.
    let search = |sign: f64| {
        let (mut from, mut gap) = (0.0_f64, at(0.0));
        for _ in 0..10_000 {
            let to = from + sign * gap.abs().max(LEAST_STEP);
            let next = at(to);
            if gap * next <= 0.0 {
                return Some(bisect(&at, from, to));
            }
            (from, gap) = Some((to, next)).filter(|_| to.abs() < REACH)?;
        }
        None
    };
    let along = [1.0, -1.0].into_iter().filter_map(search).min_by(|a, b| a.abs().total_cmp(&b.abs()));
    along.map(|along| start + *line.direction * along).ok_or(Impossible("the line does not pass through the surface"))
}

fn bisect(function: &impl Fn(f64) -> f64, mut from: f64, mut to: f64) -> f64 {
    let first = function(from);
    for _ in 0..64 {
        let middle = (from + to) / 2.0;
        *(if first * function(middle) > 0.0 { &mut from } else { &mut to }) = middle;
    }
    to
}
