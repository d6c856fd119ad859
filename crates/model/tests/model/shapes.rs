//! Things to meet, and distances to them that owe nothing to the product.

use std::sync::Arc;

use tandem_model::{Mesh, Placed, Scene, Triangle};
use tandem_motion::{Point, Pose};

/// Facing outwards.
pub(crate) fn block(min: [f64; 3], max: [f64; 3]) -> Vec<Triangle> {
    let corner = |bits: usize| Point::from([0, 1, 2].map(|k| [min, max][bits >> k & 1][k]));
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    sides.iter().flat_map(|&[a, b, c, d]| [[a, b, c].map(corner), [a, c, d].map(corner)]).collect()
}

pub(crate) fn scene(triangles: Vec<Triangle>, pose: Pose, clearance: f64) -> Scene {
    let body = Placed { name: "PART".into(), mesh: Arc::new(Mesh::new(triangles)), pose };
    Scene { bodies: vec![body], clearance, is_whole: true }
}

/// Of a closed surface.
pub(crate) fn volume(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.coords.dot(&b.coords.cross(&c.coords)) / 6.0).sum()
}

fn to_triangle(point: &Point, [a, b, c]: &Triangle) -> f64 {
    let (normal, sides) = ((b - a).cross(&(c - a)), [(a, b), (b, c), (c, a)]);
    if normal.norm() > 1e-9 && sides.iter().all(|&(p, q)| (q - p).cross(&(point - p)).dot(&normal) >= 0.0) {
        return (point - a).dot(&normal).abs() / normal.norm();
    }
    let to_side = |(p, q): (&Point, &Point)| {
        let share = (point - p).dot(&(q - p)) / (q - p).norm_squared().max(1e-30);
        (p.lerp(q, share.clamp(0.0, 1.0)) - point).norm()
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

/// The least distance from `triangles` of `place(u, v)` over the unit square, to within `accuracy`. `speeds` bound how fast
/// the place moves with each of the two, so that a square whose middle is far enough need not be looked into.
pub(crate) fn least_distance(
    triangles: &[Triangle],
    place: impl Fn(f64, f64) -> Point,
    speeds: [f64; 2],
    accuracy: f64,
) -> f64 {
    let (mut least, mut squares) = (f64::INFINITY, std::collections::VecDeque::from([([0.5; 2], [0.5; 2])]));
    while let Some((middle, half)) = squares.pop_front() {
        let point = place(middle[0], middle[1]);
        let own = triangles.iter().map(|corners| to_triangle(&point, corners)).fold(f64::INFINITY, f64::min);
        least = least.min(own);
        let strays = [0, 1].map(|k| speeds[k] * half[k]);
        if (own - strays[0] - strays[1]).max(0.0) < least - accuracy {
            let longer = usize::from(strays[1] > strays[0]);
            for side in [-1.0, 1.0] {
                let (mut middle, mut half) = (middle, half);
                half[longer] /= 2.0;
                middle[longer] += side * half[longer];
                squares.push_back((middle, half));
            }
        }
    }
    least
}
