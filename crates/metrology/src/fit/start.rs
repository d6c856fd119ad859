//! Starting values: algebraic fits, which need no iteration but weigh the points unevenly.

use std::f64::consts::PI;

use crate::solve::linear_least_squares;
use crate::space::Spread;
use crate::{Direction, Form, Hit, Point, Shape, Vector, frame_from_axes};

/// `like` with its orientation kept, and its place and size taken from the hits.
pub(super) fn reseated(like: &Shape, hits: &[Hit], spread: &Spread) -> Option<Shape> {
    let frame = frame_from_axes(spread.center, like.direction(), *like.x_axis());
    let reach = spread.reach();
    // In units of the cloud's size, so that the squared terms are as well scaled as the others.
    let local: Vec<Vector> = hits.iter().map(|hit| frame.inverse_transform_point(&hit.center).coords / reach).collect();
    let (center, form) = match like.form {
        Form::Circle { .. } | Form::Cylinder { .. } => {
            let (center, radius) = circle(local.iter().map(|p| (p.x, p.y)))?;
            let mut form = like.form;
            *form.sizes_mut()[0] = radius * reach;
            (center, form)
        }
        Form::Sphere { .. } => {
            let [x, y, z, c] = linear_least_squares(local.iter().map(|p| ([p.x, p.y, p.z, 1.0], p.norm_squared())))?;
            let center = Vector::new(x, y, z) / 2.0;
            (center, Form::Sphere { radius: (c + center.norm_squared()).sqrt() * reach })
        }
        Form::Cone { .. } => {
            let center = axis_of_revolution(&local)?;
            let profile = Spread::of(local.iter().map(|p| Point::new((p - center).xy().norm(), 0.0, p.z)));
            let slope = *profile.axes[0] * profile.axes[0].z.signum();
            let offset = (profile.center.x * slope.z - profile.center.z * slope.x) * reach;
            (center, Form::Cone { angle: 2.0 * slope.x.atan2(slope.z), offset })
        }
        Form::Torus { .. } => {
            let center = axis_of_revolution(&local)?;
            let (tube, minor) = circle(local.iter().map(|p| ((p - center).xy().norm(), p.z)))?;
            (center + Vector::z() * tube.y, Form::Torus { major: tube.x * reach, minor: minor * reach })
        }
        // The middle of the hits' bounding box, since hits are seldom spread evenly over a slot or a block.
        form => {
            let (low, high) = local.iter().fold((local[0], local[0]), |(low, high), p| (low.inf(p), high.sup(p)));
            let middle = (low + high) / 2.0;
            (if form.is_planar_curve() { middle.xy().push(0.0) } else { middle }, form)
        }
    };
    Some(Shape { frame, form }.moved_to(frame * Point::from(center * reach)))
}

/// The centre and radius of the algebraic circle through points of a plane.
fn circle(points: impl Iterator<Item = (f64, f64)>) -> Option<(Vector, f64)> {
    let [x, y, c] = linear_least_squares(points.map(|(x, y)| ([x, y, 1.0], x * x + y * y)))?;
    let center = Vector::new(x, y, 0.0) / 2.0;
    Some((center, (c + center.norm_squared()).sqrt()))
}

/// Where an axis along Z crosses the XY plane, if the squared distance from it is quadratic in Z, as a cone's is.
fn axis_of_revolution(points: &[Vector]) -> Option<Vector> {
    let rows = points.iter().map(|p| ([p.x, p.y, 1.0, p.z, p.z * p.z], p.xy().norm_squared()));
    linear_least_squares(rows).map(|[x, y, ..]| Vector::new(x, y, 0.0) / 2.0)
}

/// The torus that the cylinder `tube` becomes when it is bent to follow the hits: the start for a short piece of one.
pub(super) fn bent(tube: &Shape, hits: &[Hit]) -> Option<Shape> {
    let rows = hits.iter().map(|hit| {
        let p = tube.frame.inverse_transform_point(&hit.center);
        let (outward, s) = (p.coords.xy().normalize(), p.z);
        let [x, y] = [outward.x, outward.y];
        ([x * s * s, y * s * s, x * s, y * s, x, y, 1.0], tube.distance(&hit.center))
    });
    let [bend_x, bend_y, _, _, x, y, _] = linear_least_squares(rows)?;
    let curvature = 2.0 * Vector::new(bend_x, bend_y, 0.0);
    let center = Point::new(x, y, 0.0) + curvature / curvature.norm_squared();
    let form = Form::Torus { major: curvature.norm().recip(), minor: tube.form.radius()? };
    Some(Shape::new(form, center, crate::direction(curvature.cross(&Vector::z()))?).transformed(&tube.frame))
}

/// Directions to try as an unknown axis: the cloud's principal axes, then an even spiral over a hemisphere.
///
/// They are laid out on the principal axes, so that they move with the part.
pub(super) fn trial_axes(spread: &Spread) -> impl Iterator<Item = Direction> {
    const COUNT: u32 = 160;
    let frame = frame_from_axes(spread.center, spread.axes[2], *spread.axes[0]);
    let golden_angle = PI * (3.0 - 5f64.sqrt());
    let spiral = (0..COUNT).map(move |k| {
        let z = (f64::from(k) + 0.5) / f64::from(COUNT);
        let (sin, cos) = (golden_angle * f64::from(k)).sin_cos();
        let rho = (1.0 - z * z).sqrt();
        frame * Direction::new_normalize(Vector::new(rho * cos, rho * sin, z))
    });
    spread.axes.into_iter().chain(spiral)
}

/// At most `count` of the hits, picked by the golden ratio so that no period in a scan can alias with the choice.
pub(super) fn sample(hits: &[Hit], count: usize) -> Vec<Hit> {
    if hits.len() <= count {
        return hits.to_vec();
    }
    let ratio = (5f64.sqrt() - 1.0) / 2.0;
    (0..count).map(|k| hits[((k as f64 * ratio).fract() * hits.len() as f64) as usize]).collect()
}
