//! Where to touch a feature when the program does not say.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::{Point3, Vector2, Vector3};

use crate::features::{Ends, Form, Geometry, Nominal, Patch, Side, SurfacePoint, Wall};

/// How far touches spread from the nominal's point where neither the nominal nor a `BOUND` gives an extent.
pub(super) const SPREAD: f64 = 5.0;

/// The share of an extent that touches keep clear at either end, where edges and burrs are.
const MARGIN: f64 = 0.1;

/// What touches that cover `touched` millimetres leave clear at either end.
pub(super) fn margin_of(touched: f64) -> f64 {
    touched * MARGIN / (1.0 - 2.0 * MARGIN)
}

/// Whether the nominal says how far its surface extends, so that generated touches are sure to lie on it.
pub(super) fn has_extent(nominal: &Nominal) -> bool {
    let Geometry { form, direction, secondary, .. } = &nominal.geometry;
    let bounded = |along: Vector3<f64>| reach(nominal, &along).zip(reach(nominal, &-along)).is_some();
    !nominal.blank
        && match form {
            Form::Line { length } | Form::Cylinder { length, .. } => length.is_some() || bounded(*direction),
            Form::ElongatedCylinder { length, .. } => length.is_some() || bounded(*secondary),
            Form::Cone { .. } => reach(nominal, direction).is_some(),
            Form::Plane | Form::ParallelPlanes { .. } | Form::SymmetricPlanes { .. } => {
                bounded(*secondary) && bounded(direction.cross(secondary))
            }
            Form::Curve { points } | Form::Surface { points } => !points.is_empty(),
            Form::Pattern { .. } | Form::Compound { .. } | Form::Object { .. } => false,
            _ => true,
        }
}

/// `count` touches spread over the nominal, in its own numbers; `None` if it has no surface to find them on.
pub(crate) fn generate(nominal: &Nominal, count: usize) -> Option<Vec<SurfacePoint>> {
    let geometry = &nominal.geometry;
    if let Form::Curve { points } | Form::Surface { points } = &geometry.form {
        let count = count.min(points.len());
        return (count > 1).then(|| (0..count).map(|k| points[k * (points.len() - 1) / (count - 1)]).collect());
    }
    let (pose, wall) = (geometry.pose(), Wall::of(geometry));
    spots(nominal, count)?.into_iter().map(|spot| wall.project(&(pose * Point3::from(spot)))).collect()
}

/// Points on the surface, in the feature's own coordinates.
fn spots(nominal: &Nominal, count: usize) -> Option<Vec<Vector3<f64>>> {
    let geometry = &nominal.geometry;
    let axial = |along| axial_range(nominal, along);
    let rings = if count < 12 { 2 } else { 3 };
    Some(match geometry.form {
        Form::Point | Form::EdgePoint => vec![Vector3::zeros()],
        Form::Line { .. } => spread(count).map(|v| Vector3::z() * within(axial(&geometry.direction), v)).collect(),
        Form::Plane => flat(nominal, count).collect(),
        Form::Circle { diameter } => grid(count, 1).map(|(u, _)| round(diameter / 2.0, TAU * u, 0.0)).collect(),
        Form::Arc { radius, start, sweep } => {
            spread(count).map(|u| round(radius, within([start, start + sweep], u), 0.0)).collect()
        }
        Form::Ellipse { major, minor, .. } => {
            let stretch = Vector3::new(major / 2.0, minor / 2.0, 0.0);
            grid(count, 1).map(|(u, _)| round(1.0, TAU * u, 0.0).component_mul(&stretch)).collect()
        }
        Form::Slot { ends, length, width } => slot(ends, length, width, count).iter().map(|p| p.push(0.0)).collect(),
        Form::Sphere { diameter, latitude } => {
            let lowest = latitude.unwrap_or(0.0);
            // A socket's surface lies behind its opening.
            let up = geometry.side.map_or(1.0, Side::sign);
            let lower = grid(count - 1, if count < 9 { 1 } else { 2 });
            let angles = lower.map(|(u, v)| (TAU * u, lowest + (FRAC_PI_2 - lowest) * v / 2.0));
            [(0.0, FRAC_PI_2)].into_iter().chain(angles).map(|(u, v)| tube(0.0, diameter / 2.0, u, up * v)).collect()
        }
        Form::Cylinder { diameter, .. } => {
            let range = axial(&geometry.direction);
            grid(count, rings).map(|(u, v)| round(diameter / 2.0, TAU * u, within(range, v))).collect()
        }
        Form::Cone { angle } => {
            let slope = (angle / 2.0).tan();
            let end = reach(nominal, &geometry.direction).unwrap_or(2.0 * SPREAD / slope);
            let start = reach(nominal, &-geometry.direction).map_or(end / 2.0, |back| (-back).max(0.0));
            let at = |u: f64, height: f64| round(height * slope, TAU * u, height);
            grid(count, rings).map(|(u, v)| at(u, within([start, end], v))).collect()
        }
        Form::Torus { major, minor } => {
            let up = geometry.side.map_or(1.0, Side::sign);
            grid(count, 3)
                .map(|(u, v)| tube(major / 2.0, minor / 2.0, TAU * u, up * within([0.0, TAU / 2.0], v)))
                .collect()
        }
        Form::ParallelPlanes { width } => walls(nominal, count, width, 0.0),
        Form::SymmetricPlanes { width, draft } => walls(nominal, count, width, draft),
        Form::ElongatedCylinder { size, radius, .. } => {
            let (range, outline) =
                (axial(&geometry.secondary), slot(Ends::Round, size, 2.0 * radius, count.div_ceil(2)));
            let level = |v| outline.iter().map(move |p| Vector3::new(within(range, v), p.x, p.y));
            level(0.0).chain(level(1.0)).take(count).collect()
        }
        Form::Prism { widths } => prism(Vector3::new(widths[1], widths[2], widths[0]) / 2.0, count),
        Form::CylinderSegment { radius, length, sweep } => segment([radius; 2], length, sweep, count),
        Form::ConeSegment { radii, length, sweep } => segment(radii, length, sweep, count),
        Form::SphereSegment { radius, patch } => patch_spots(0.0, radius, patch, count, 2),
        Form::TorusSegment { major, minor, patch } => patch_spots(major, minor, patch, count, 3),
        Form::Revolution { ref profile } => {
            let pieces = profile.len().checked_sub(1).filter(|&pieces| pieces > 0)?;
            let at = |u: f64, place: f64| {
                let [from, to] = [profile[place as usize], profile[place as usize + 1]].map(Vector2::from);
                let on = from.lerp(&to, place.fract().clamp(MARGIN, 1.0 - MARGIN));
                round(on.x, TAU * u, on.y)
            };
            let rows = (count / 3).min(pieces + 1);
            grid(count, rows).map(|(u, v)| at(u, within([0.0, pieces as f64], v))).collect()
        }
        _ => return None,
    })
}

/// How far one can go from the nominal's point before a `BOUND` plane.
fn reach(nominal: &Nominal, along: &Vector3<f64>) -> Option<f64> {
    let facing = nominal.bounds.iter().filter(|bound| bound.normal.dot(along) > 1e-9);
    facing.map(|b| (b.point - nominal.geometry.point).dot(&b.normal) / b.normal.dot(along)).min_by(f64::total_cmp)
}

fn axial_range(nominal: &Nominal, along: &Vector3<f64>) -> [f64; 2] {
    match (nominal.geometry.form.axial_length(), reach(nominal, &-along), reach(nominal, along)) {
        (Some(length), back, on) => [back.map_or(0.0, |back| (-back).max(0.0)), on.map_or(length, |on| on.min(length))],
        (None, Some(back), Some(on)) => [-back, on],
        (None, Some(back), None) => [-back, SPREAD - back],
        (None, None, Some(on)) => [on - SPREAD, on],
        (None, None, None) => [-SPREAD / 2.0, SPREAD / 2.0],
    }
}

/// The place at `share` of the range without its margins.
fn within([start, end]: [f64; 2], share: f64) -> f64 {
    start + (end - start) * (MARGIN + share * (1.0 - 2.0 * MARGIN))
}

/// Even shares from 0 to 1; a lone one lies in the middle.
fn spread(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |k| if count == 1 { 0.5 } else { k as f64 / (count - 1) as f64 })
}

fn row_lengths(count: usize, rows: usize) -> impl Iterator<Item = (usize, usize, f64)> {
    let rows = rows.max(1);
    (0..rows).map(move |row| (row, (count + rows - 1 - row) / rows, row as f64 / (rows - 1).max(1) as f64))
}

/// Shares of a full turn and of the height, in staggered rings.
fn grid(count: usize, rows: usize) -> impl Iterator<Item = (f64, f64)> {
    row_lengths(count, rows)
        .flat_map(|(row, length, v)| (0..length).map(move |k| ((k as f64 + (row % 2) as f64 / 2.0) / length as f64, v)))
}

/// Shares of two open ranges, row by row.
fn open_grid(count: usize, rows: usize) -> impl Iterator<Item = (f64, f64)> {
    row_lengths(count, rows).flat_map(|(_, length, v)| spread(length).map(move |u| (u, v)))
}

fn round(radius: f64, angle: f64, height: f64) -> Vector3<f64> {
    Vector3::new(radius * angle.cos(), radius * angle.sin(), height)
}

fn tube(major: f64, minor: f64, longitude: f64, latitude: f64) -> Vector3<f64> {
    round(major + minor * latitude.cos(), longitude, minor * latitude.sin())
}

fn flat(nominal: &Nominal, count: usize) -> impl Iterator<Item = Vector3<f64>> {
    let pose = nominal.geometry.pose();
    grid(count, 1).map(move |(u, _)| {
        let ray = round(1.0, TAU * u, 0.0);
        ray * reach(nominal, &(pose * ray)).map_or(SPREAD, |reach| reach * (1.0 - 2.0 * MARGIN))
    })
}

fn walls(nominal: &Nominal, count: usize, width: f64, draft: f64) -> Vec<Vector3<f64>> {
    let first = count.div_ceil(2).max(3);
    let wall = |count, sign: f64| {
        flat(nominal, count).map(move |p| p + Vector3::z() * sign * (width / 2.0 + p.x * draft.tan()))
    };
    wall(first, 1.0).chain(wall(count - first, -1.0)).collect()
}

/// The first two lie on one long side, as `RMEAS ... ORIENT` needs.
fn slot(ends: Ends, length: f64, width: f64, count: usize) -> Vec<Vector2<f64>> {
    let per_end = match ends {
        Ends::Open => 0,
        Ends::Round if count >= 10 => 3,
        _ => 1,
    };
    let straight = if ends == Ends::Open { length } else { (length - width).max(length / 4.0) } / 2.0;
    let on_sides = count - 2 * per_end;
    let side = |count, sign: f64| {
        spread(count).map(move |u| Vector2::new(within([-straight, straight], u), width / 2.0) * sign)
    };
    let end = |sign: f64| {
        let center = Vector2::x() * (length - width) / 2.0;
        spread(per_end).map(move |u| (center + round(width / 2.0, (0.5 - u) * FRAC_PI_2, 0.0).xy()) * sign)
    };
    side(on_sides.div_ceil(2), 1.0).chain(end(1.0)).chain(side(on_sides / 2, -1.0)).chain(end(-1.0)).collect()
}

/// Three on the first face, two on the second and one on each other (clause 6.125); any more go round the faces.
fn prism(half: Vector3<f64>, count: usize) -> Vec<Vector3<f64>> {
    let faces = [(2, 1.0, 3), (0, 1.0, 2), (1, 1.0, 1), (0, -1.0, 1), (1, -1.0, 1), (2, -1.0, 1)];
    let on_face = |(place, (axis, sign, least)): (usize, (usize, f64, usize))| {
        let count = least + (count - 9 + place) / 6;
        grid(count, 1).map(move |(u, _)| {
            let (mut spot, ring) = (Vector3::zeros(), round(if count == 1 { 0.0 } else { 0.6 }, TAU * u, 0.0));
            (spot[axis], spot[(axis + 1) % 3], spot[(axis + 2) % 3]) = (sign, ring.x, ring.y);
            spot.component_mul(&half)
        })
    };
    faces.into_iter().enumerate().flat_map(on_face).collect()
}

fn segment(radii: [f64; 2], length: f64, sweep: f64, count: usize) -> Vec<Vector3<f64>> {
    let at = |(u, v)| round(within(radii, v), within([0.0, sweep], u), within([0.0, length], v));
    open_grid(count, if count < 12 { 2 } else { 3 }).map(at).collect()
}

fn patch_spots(major: f64, minor: f64, patch: Patch, count: usize, rows: usize) -> Vec<Vector3<f64>> {
    // Rows of two would lie on one circle, which does not fix a sphere.
    let shares: Vec<_> = match count {
        ..6 => open_grid(count - 1, 1).chain([(0.5, 1.0)]).collect(),
        _ => open_grid(count, rows).collect(),
    };
    shares.into_iter().map(|(u, v)| tube(major, minor, within(patch.longitude, u), within(patch.latitude, v))).collect()
}
