//! Features found among scanned points: `XTRACT`, and `CONST ... RETRIEVE` (input format 15).

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use tandem_dmis::statement::Length;
use tandem_dmis::{Label, label};
use tandem_metrology::construct::{Impossible, Line, Plane, line_and_plane};

use super::Goal;
use crate::engine::{Context, Outcome};
use crate::features::{
    Form, Geometry, Hit, Made, Nominal, Operand, SurfacePoint, Wall, centroid, nearest, selected_hits,
};
use crate::measurement::{Taken, fit, fit_plainly};

/// `XTRACT` takes the points that lie within this many millimetres of the nominal.
const NEAR: f64 = 2.0;

/// A point belongs to a surface only if its normal is within 45 degrees of that surface's.
const FACING: f64 = std::f64::consts::FRAC_1_SQRT_2;

/// The hits of a scanned feature; for a free form that was given or constructed, its points.
fn cloud(cx: &Context, label: &Label) -> Outcome<Vec<Hit>> {
    let source = Operand::read(cx, label)?;
    match (source.hits(cx), &source.geometry.form) {
        (Err(_), Form::Curve { points } | Form::Surface { points }) => {
            Ok(points.iter().copied().map(Hit::at).collect())
        }
        (hits, _) => hits,
    }
}

pub(crate) async fn xtract(cx: &mut Context, feature: &Label, from: &label::IndexedFeature) -> Outcome {
    let (goal, source) = (Goal::read(cx, feature)?, Operand::read(cx, from)?);
    let mut hits = from.points.as_ref().map_or_else(|| cloud(cx, from), |points| selected_hits(cx, from, points))?;
    let drawn = goal.drawn();
    let made = if let Form::Point = drawn.form {
        let on = interpolate(&source.geometry, &drawn.point).ok_or_else(|| source.is_not("a curve or a surface"))?;
        Made::exactly(Geometry::new(Form::Point, on.point, on.normal))
    } else {
        let covers = covers(&goal.nominal);
        hits.retain(covers);
        fit(cx, &goal.name, &goal.nominal, hits, Taken::ByProgram).await?
    };
    goal.into_feature(cx, made).store(cx)
}

/// The nearest point of a curve's polyline, or of the tangent plane of a surface's nearest point.
fn interpolate(source: &Geometry, near: &Point3<f64>) -> Option<SurfacePoint> {
    let Form::Curve { points } = &source.form else { return Wall::of(source).project(near) };
    let on_piece = |ends: &[SurfacePoint]| {
        let along = ends[1].point - ends[0].point;
        let share = ((near - ends[0].point).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let normal = ends[0].normal.lerp(&ends[1].normal, share).try_normalize(1e-9).unwrap_or(ends[0].normal);
        SurfacePoint { point: ends[0].point + along * share, normal }
    };
    nearest(&points.windows(2).map(on_piece).collect::<Vec<_>>(), near).copied()
}

/// Whether a hit lies on a nominal, within all that bounds it.
fn covers(nominal: &Nominal) -> impl Fn(&Hit) -> bool {
    const EDGE: f64 = 1e-6;
    let (drawn, pose, wall) = (&nominal.geometry, nominal.geometry.pose(), Wall::of(&nominal.geometry));
    let among = |angle: f64, [start, stop]: [f64; 2]| {
        (angle - start.min(stop) + EDGE).rem_euclid(TAU) <= (stop - start).abs() + 2.0 * EDGE
    };
    move |hit| {
        let (contact, local) = (hit.contact(), pose.inverse_transform_point(&hit.contact()));
        let (radius, longitude) = (local.coords.xy().norm(), local.y.atan2(local.x));
        let on_wall = || {
            wall.foot(&contact)
                .is_some_and(|foot| foot.gap.abs() <= NEAR && foot.normal.dot(&hit.normal).abs() > FACING)
        };
        let within = match &drawn.form {
            Form::Curve { points } | Form::Surface { points } => is_among(points, &contact),
            Form::Line { .. } => radius <= NEAR,
            Form::Arc { start, sweep, .. } => on_wall() && among(longitude, [*start, start + sweep]),
            Form::CylinderSegment { sweep, .. } | Form::ConeSegment { sweep, .. } => {
                on_wall() && among(longitude, [0.0, *sweep])
            }
            Form::SphereSegment { patch, .. } => {
                on_wall() && among(longitude, patch.longitude) && among(local.z.atan2(radius), patch.latitude)
            }
            Form::TorusSegment { major, patch, .. } => {
                on_wall() && among(longitude, patch.longitude) && among(local.z.atan2(radius - major), patch.latitude)
            }
            _ => on_wall(),
        };
        let along = if matches!(drawn.form, Form::ElongatedCylinder { .. }) { local.x } else { local.z };
        within
            && drawn.form.axial_length().is_none_or(|length| (-EDGE..=length + EDGE).contains(&along))
            && nominal.bounds.iter().all(|bound| bound.normal.dot(&(contact - bound.point)) <= EDGE)
    }
}

/// Whether a point is near the box round a free form's points. One without points takes everything.
fn is_among(points: &[SurfacePoint], point: &Point3<f64>) -> bool {
    let Some(first) = points.first() else { return true };
    let (low, high) =
        points.iter().fold((first.point, first.point), |(low, high), at| (low.inf(&at.point), high.sup(&at.point)));
    let outside = point - point.sup(&low).inf(&high);
    // Only along the surface's normal may a point be off; sideways the nominal ends where its points do.
    nearest(points, point)
        .is_some_and(|at| outside.norm() <= NEAR && outside.cross(&at.normal).norm() <= 0.1 * outside.norm() + 1e-6)
}

pub(super) async fn retrieve(cx: &mut Context, goal: &Goal, lengths: &[Length], from: &[label::Fa]) -> Outcome<Made> {
    let hits: Vec<Hit> = from.iter().map(|label| cloud(cx, label)).collect::<Outcome<Vec<_>>>()?.concat();
    let (drawn, numbers) = (goal.drawn(), lengths.iter().map(|length| cx.length(length)).collect::<Outcome<Vec<_>>>()?);
    let number = |place: usize| numbers.get(place).copied().unwrap_or(0.0);
    match drawn.form {
        Form::Point => {
            let (patch, points) = patch(goal, &hits, drawn.point, drawn.direction, number(0))?;
            let point = line_and_plane(&Line::new((drawn.point, drawn.direction)), &patch)
                .map_err(|why| goal.blame(why.into()))?;
            Ok(Made { hits: points, ..Made::exactly(Geometry::new(Form::Point, point, *patch.normal)) })
        }
        Form::EdgePoint => edge_point(goal, &hits, [0, 1, 2, 3].map(number)),
        _ => {
            let axis = match numbers[..] {
                [_, i, j, k] => Vector3::new(i, j, k).try_normalize(0.0).unwrap_or(drawn.direction),
                _ => drawn.direction,
            };
            let (wall, depth) = (Wall::of(drawn), if drawn.form.is_outline() { number(1) } else { 0.0 });
            let is_deep_enough =
                |hit: &Hit| depth == 0.0 || axis.dot(&(hit.contact() - drawn.point)).abs() <= depth + 1e-6;
            let on_wall =
                |hit: &Hit| wall.foot(&hit.contact()).is_some_and(|foot| foot.normal.dot(&hit.normal) > FACING);
            let found = within(&hits, drawn.point, axis, number(0)).filter(is_deep_enough).filter(on_wall).collect();
            fit(cx, &goal.name, &goal.nominal, found, Taken::ByProgram).await
        }
    }
}

/// The hits in a cylinder; all of them if its radius is 0.
fn within(hits: &[Hit], point: Point3<f64>, axis: Vector3<f64>, radius: f64) -> impl Iterator<Item = Hit> {
    hits.iter().copied().filter(move |hit| radius == 0.0 || (hit.contact() - point).cross(&axis).norm() <= radius)
}

/// The plane of the hits round a point that face its way.
fn patch(
    goal: &Goal,
    hits: &[Hit],
    point: Point3<f64>,
    normal: Vector3<f64>,
    radius: f64,
) -> Outcome<(Plane, Vec<Hit>)> {
    let near = within(hits, point, normal, radius).filter(|hit| hit.normal.dot(&normal) > FACING).collect();
    let made = fit_plainly(&goal.name, &Geometry::new(Form::Plane, point, normal), near)?;
    Ok((Plane::new((made.geometry.point, made.geometry.direction)), made.hits))
}

/// The edge lies in the plane of a patch of the surface beside it, where the hits on its face say.
fn edge_point(goal: &Goal, hits: &[Hit], [distance, patch_radius, depth, search]: [f64; 4]) -> Outcome<Made> {
    let drawn = goal.drawn();
    let (surface, _) = patch(goal, hits, drawn.point - drawn.direction * distance, drawn.secondary, patch_radius)?;
    let (expected, outward) =
        (surface.project(&drawn.point), crate::features::across(&surface.normal, &drawn.direction));
    let on_face = |hit: &Hit| {
        hit.normal.dot(&outward) > FACING && (depth == 0.0 || surface.distance(&hit.contact()).abs() <= depth + 1e-6)
    };
    let face: Vec<Hit> = within(hits, expected, outward, search).filter(on_face).collect();
    if face.is_empty() {
        return Err(goal.blame(Impossible("no scanned point lies on the face of the edge").into()));
    }
    let point = expected + outward * outward.dot(&(centroid(face.iter().map(Hit::contact)) - expected));
    let geometry = Geometry { point, direction: outward, secondary: *surface.normal, ..drawn.clone() };
    Ok(Made { hits: face, ..Made::exactly(geometry) })
}
