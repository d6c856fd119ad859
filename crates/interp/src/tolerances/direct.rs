//! Coordinates, angles and distances.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use tandem_dmis::statement::DistanceExtent;
use tandem_metrology::{Direction, Element, Error, Point, Vector, extremes};

use super::requirement::Along;
use super::{Reading, Tier};
use crate::features::{Form, Geometry, turn_between};
use crate::frames::{Measured, reduced, unit};
use crate::language::WorkPlane;

/// Drawn directions that differ by a smaller sine than this are meant to be parallel.
const PARALLEL: f64 = 0.01;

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

/// `DISTB` and `DISTWRT`.
pub(super) fn distance(
    pair: [&Measured; 2],
    tier: &Tier,
    nominal: Option<f64>,
    along: Option<Direction>,
    extent: Option<DistanceExtent>,
) -> Result<Reading, Error> {
    let rank = |feature: &Measured| {
        reduced(&feature.actual).map(|element| match element {
            Element::Point(_) => 0,
            Element::Line(..) => 1,
            Element::Plane(..) => 2,
        })
    };
    // The second feature is measured from the first, unless the first is the lesser kind of element.
    let [base, other] = if rank(pair[0])? < rank(pair[1])? { [pair[1], pair[0]] } else { pair };
    let (from, to) = (base.element()?, other.element()?);
    let drawn = [reduced(&base.drawn)?, reduced(&other.drawn)?].map(|element| element.direction());
    let skew = matches!((from, drawn), (Element::Line(..), [Some(a), Some(b)]) if a.cross(&b).norm() > PARALLEL);
    let crossing = to.approach(&from).filter(|_| skew);
    let offset = |point: &Point| match (along, from) {
        (None, Element::Plane(origin, normal)) => normal.dot(&(point - origin)),
        (None, _) => from.offset(point).norm(),
        (Some(axis), Element::Plane(origin, normal)) if normal.dot(&axis).abs() > 0.1 => {
            normal.dot(&(point - origin)) / normal.dot(&axis)
        }
        (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() > 0.1 => axis.dot(&from.offset(point)),
        (Some(axis), _) => axis.dot(&(point - from.point())),
    };
    let middle = offset(&crossing.unwrap_or(to.point()));
    // A distance has no sign, unless its nominal has one.
    let sign = if nominal.is_some_and(|nominal| nominal < 0.0) { -middle.signum() } else { middle.signum() };
    let lengthwise = matches!((along, to), (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() < 0.1);
    let ends = if crossing.is_some() || lengthwise { vec![] } else { other.extent()? };
    let (low, high) = extremes(ends.iter().map(offset).chain([middle]).map(|distance| sign * distance));
    let radius = |feature: &&Measured| match feature.actual.form {
        Form::Ellipse { .. } | Form::Torus { .. } | Form::TorusSegment { .. } => 0.0,
        ref form => form.diameter().unwrap_or(0.0) / 2.0,
    };
    let radii: f64 = pair.iter().map(radius).sum();
    let (value, spread) = match extent {
        None => (sign * middle, (ends.len() > 1).then_some([low, high])),
        Some(DistanceExtent::Average) => (sign * middle, None),
        Some(DistanceExtent::Min) => (low - radii, None),
        Some(DistanceExtent::Max) => (high + radii, None),
    };
    let reading = Reading { spread, ..tier.read(nominal.unwrap_or(0.0), value) };
    Ok(Reading { nominal: nominal.unwrap_or((reading.lower.unwrap_or(0.0) + reading.upper) / 2.0), ..reading })
}
