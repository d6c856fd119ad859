//! Coordinates and angles.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use tandem_metrology::{Direction, Element, Error, Point, Vector};

use super::requirement::Along;
use super::{Reading, Tier};
use crate::features::{Form, Geometry, turn_between};
use crate::frames::{Measured, unit};
use crate::language::WorkPlane;

/// Drawn directions that differ by a smaller sine than this are meant to be parallel.
pub(super) const PARALLEL: f64 = 0.01;

/// The plane or axis by which Table F.1 takes a feature's angles.
pub(super) fn directed(geometry: &Geometry) -> Result<Element, Error> {
    let plane = geometry.as_plane().map(|(point, normal)| Element::Plane(point, unit(normal)));
    let line = || geometry.as_line().map(|(point, axis)| Element::Line(point, unit(axis)));
    plane.or_else(line).ok_or(Error::Unsuitable("this needs a feature that has an axis or a plane"))
}

pub(super) fn included_angle(feature: &Measured, tier: &Tier) -> Result<Reading, Error> {
    let angle = |geometry: &Geometry| match geometry.form {
        Form::Cone { angle } | Form::Arc { sweep: angle, .. } => Ok(angle),
        Form::ConeSegment { radii: [start, end], length, .. } => Ok(2.0 * (end - start).abs().atan2(length.abs())),
        Form::SymmetricPlanes { draft, .. } => Ok(2.0 * draft),
        _ => Err(Error::Unsuitable("ANGL applies to cones, arcs and symmetric planes; for two features use ANGLB")),
    };
    Ok(tier.read(angle(&feature.numbers)?, angle(&feature.actual)?))
}

/// `CORTOL`. With a `station`, an axis is judged where it crosses that plane, moved along its normal.
pub(super) fn coordinate(
    feature: &Measured,
    tier: &Tier,
    along: Along,
    station: Option<(&Measured, f64)>,
    plane: WorkPlane,
) -> Result<Reading, Error> {
    let place = |pick: fn(&Measured) -> &Geometry| -> Result<Point, Error> {
        let geometry = pick(feature);
        let Some((station, beyond)) = station else {
            return match geometry.form {
                Form::Surface { .. } | Form::Object { .. } => Err(Error::Unsuitable("this feature has no coordinates")),
                _ => Ok(geometry.point),
            };
        };
        let (point, normal) = pick(station).as_plane().ok_or(Error::Unsuitable("AXIAL needs a plane"))?;
        let crossing = directed(geometry)?.approach(&Element::Plane(point + normal * beyond, unit(normal)));
        crossing.ok_or(Error::Degenerate("AXIAL needs an axis that crosses the plane"))
    };
    let [nominal, actual] = [place(|m| &m.numbers)?, place(|m| &m.actual)?].map(|point| match along {
        Along::Fixed(axis) => axis.dot(&point.coords),
        Along::Radius => plane.polar(point).0,
        Along::Angle => plane.polar(point).1,
    });
    Ok(tier.read(nominal, if along == Along::Angle { nearest_turn(actual, nominal) } else { actual }))
}

/// `angle`, give or take whole turns, as near to `like` as it can be.
fn nearest_turn(angle: f64, like: f64) -> f64 {
    like + (angle - like + PI).rem_euclid(TAU) - PI
}

/// `ANGLB` and `ANGLWRT`. Of the angles that two features make, it is the one that the drawing has nearest `nominal`.
pub(super) fn angle(
    pair: [&Measured; 2],
    tier: &Tier,
    nominal: f64,
    seen_along: Option<Direction>,
) -> Result<Reading, Error> {
    let between = |[a, b]: [&Geometry; 2]| -> Result<f64, Error> {
        let (a, b) = (directed(a)?, directed(b)?);
        let is_plane = |element: &Element| matches!(element, Element::Plane(..));
        let [u, v] = [a, b].map(|element| element.direction().map_or(Vector::zeros(), |direction| *direction));
        let Some(view) = seen_along else {
            let angle = u.cross(&v).norm().atan2(u.dot(&v));
            return Ok(if is_plane(&a) == is_plane(&b) { angle } else { FRAC_PI_2 - angle });
        };
        // A plane is seen as its trace.
        let seen = |element, v: Vector| if is_plane(element) { view.cross(&v) } else { v };
        if [u, v].iter().any(|vector| vector.cross(&view).norm() < PARALLEL) {
            return Err(Error::Degenerate("a feature has no direction in the plane in which the angle is taken"));
        }
        Ok(turn_between(&view, &seen(&a, u), &seen(&b, v)))
    };
    let (drawn, actual) = (between(pair.map(|m| &m.drawn))?, between(pair.map(|m| &m.actual))?);
    let readings = [(0.0, 1.0), (0.0, -1.0), (PI, -1.0), (PI, 1.0)];
    let read = |(start, sign): (f64, f64), angle: f64| nearest_turn(start + sign * angle, nominal);
    let misfit = |reading| ((read(reading, drawn) - nominal).abs() * 1e3).round();
    let best = readings.into_iter().min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or(readings[0]);
    Ok(tier.read(nominal, read(best, actual)))
}
