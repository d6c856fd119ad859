//! Lines and planes that pass given points at given distances.

use nalgebra::{Matrix2, Point3, Unit, UnitVector3, Vector2, Vector3};

use super::{Constructed, Impossible, unit};
use super::{Line, Plane};

const UNFIXED: &str = "the points and their offsets do not fix it";

/// The plane from which each point is its own signed distance away, by least squares. Of the two that three points
/// allow, it is the one whose normal is near `start`.
pub fn offset_plane(points: &[(Point3<f64>, f64)], start: UnitVector3<f64>) -> Constructed<Plane> {
    solve(points, start, None)
}

/// The same for a line that runs square to `normal`. Distances count along `normal` × `start`.
pub fn offset_line(
    points: &[(Point3<f64>, f64)],
    start: UnitVector3<f64>,
    normal: UnitVector3<f64>,
) -> Constructed<Line> {
    let side = unit(normal.cross(&start), "the line's direction and normal are parallel")?;
    let wall = solve(points, side, Some(normal))?;
    Ok(Line { point: wall.point, direction: Unit::new_normalize(wall.normal.cross(&normal)) })
}

/// Gauss-Newton on the normal, which may only turn about `hinge` if there is one.
fn solve(
    points: &[(Point3<f64>, f64)],
    mut normal: UnitVector3<f64>,
    hinge: Option<UnitVector3<f64>>,
) -> Constructed<Plane> {
    let count = points.len() as f64;
    let centroid = Point3::from(points.iter().map(|(point, _)| point.coords).sum::<Vector3<f64>>() / count);
    let mean = points.iter().map(|(_, offset)| offset).sum::<f64>() / count;
    for _ in 0..100 {
        let pivot = hinge.map_or_else(|| Vector3::ith(normal.iamin(), 1.0), Unit::into_inner);
        let u = pivot.cross(&normal).normalize();
        let v = if hinge.is_some() { Vector3::zeros() } else { normal.cross(&u) };
        let (mut matrix, mut gradient) = (Matrix2::zeros(), Vector2::zeros());
        for (point, offset) in points {
            let arm = point - centroid;
            let row = Vector2::new(arm.dot(&u), arm.dot(&v));
            matrix += row * row.transpose();
            gradient += row * (arm.dot(&normal) - (offset - mean));
        }
        if hinge.is_some() {
            matrix.m22 = matrix.m11;
        }
        let fixed = matrix.determinant() > 1e-12 * matrix.trace().powi(2) && matrix.trace() > 1e-12;
        let step = matrix.try_inverse().filter(|_| fixed).ok_or(Impossible(UNFIXED))? * gradient;
        normal = Unit::new_normalize(*normal - u * step.x - v * step.y);
        if step.norm() < 1e-12 {
            return Ok(Plane { point: centroid - *normal * mean, normal });
        }
    }
    Err(Impossible(UNFIXED))
}
