//! Coordinates and angles, which compare with the nominal's bare numbers.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use tandem_metrology::{Direction, Element, Error, Point, Vector};

use super::{ACROSS, BLIND};
use crate::{Along, Caveat, Form, Geometry, Measured, Reading, Tier, turn_between, unit};

/// Drawn directions that differ by a smaller sine than this are meant to be parallel.
pub(super) const PARALLEL: f64 = 0.01;
/// The cosine of 25 degrees. A nominal that is further from its actual than that does not describe it.
const DESCRIBES: f64 = 0.9;
/// Angles that the drawing has equally near the nominal, to this many radians, are not chosen between by rounding.
const EQUALLY_NEAR: f64 = 1e-3;

/// In radians.
const ROUNDING: f64 = 1e-12;

const ALONG_ITSELF: Caveat = Caveat::CannotFail("the feature runs along this direction, and has no place in it");

pub(crate) fn included_angle(feature: &Measured, tier: &Tier) -> Result<Reading, Error> {
    let angle = |geometry: &Geometry| match geometry.form {
        Form::Cone { angle } | Form::Arc { sweep: angle, .. } => Ok(angle),
        Form::ConeSegment { radii: [start, end], length, .. } => Ok(2.0 * (end - start).abs().atan2(length.abs())),
        Form::SymmetricPlanes { draft, .. } => Ok(2.0 * draft),
        _ => Err(Error::Unsuitable("only cones, arcs and symmetric planes have an angle of their own")),
    };
    Ok(tier.read(angle(&feature.numbers)?, angle(&feature.actual)?))
}

/// With a `station`, an axis is judged where it crosses that plane, moved along its normal. Polar coordinates are in `plane`.
pub(crate) fn coordinate(
    feature: &Measured,
    tier: &Tier,
    along: Along,
    station: Option<(&Measured, f64)>,
    plane: &[Vector; 3],
) -> Result<Reading, Error> {
    let way = if let Along::Fixed(way) = along { Some(*way) } else { None };
    let (nominal, actual, caveat) = match station {
        Some((station, beyond)) => {
            let nominal = crossing(&feature.numbers, &station.numbers, beyond)?;
            (nominal, crossing(&feature.at_depth_of(&feature.numbers), &station.actual, beyond)?, None)
        }
        None => {
            let (actual, caveat) = place(feature, way)?;
            (feature.numbers.point, actual, caveat)
        }
    };
    let [nominal, actual] = [nominal, actual].map(|point| {
        let (x, y) = (plane[0].dot(&point.coords), plane[1].dot(&point.coords));
        match along {
            Along::Fixed(axis) => axis.dot(&point.coords),
            Along::Radius => x.hypot(y),
            // Rounding must not turn an angle of 0 into a full turn.
            Along::Angle => (y.atan2(x) + ROUNDING).rem_euclid(TAU) - ROUNDING,
        }
    });
    let is_blind = way.is_some_and(|way| feature.is_blind_along(&way));
    let actual = if along == Along::Angle { nearest_turn(actual, nominal) } else { actual };
    Ok(tier.read(nominal, actual).noting(if is_blind { Some(BLIND) } else { caveat }))
}

fn crossing(geometry: &Geometry, station: &Geometry, beyond: f64) -> Result<Point, Error> {
    let (point, normal) = station.as_plane().ok_or(Error::Unsuitable("a coordinate is taken on a plane"))?;
    let crossing = geometry.directed()?.approach(&Element::Plane(point + normal * beyond, unit(normal)));
    crossing.ok_or(Error::Degenerate("a coordinate on a plane needs an axis that crosses it"))
}

/// The point of the actual that stands for its nominal's point, for a coordinate along `way`.
///
/// Any point of an unbounded plane or axis defines the same nominal. So it is the nominal's point, moved as the middle of
/// what was measured is.
fn place(feature: &Measured, way: Option<Vector>) -> Result<(Point, Option<Caveat>), Error> {
    let (numbers, actual) = (&feature.numbers, feature.at_depth_of(&feature.numbers));
    if matches!(actual.form, Form::Surface { .. } | Form::Object { .. }) {
        return Err(Error::Unsuitable("this feature has no coordinates"));
    }
    let is_bounded = numbers.form.axial_length().is_some() || matches!(numbers.form, Form::Cone { .. });
    let is_described = numbers.direction.dot(&actual.direction).abs() > DESCRIBES;
    let drawn = match (numbers.reduced(), feature.chosen_depth()) {
        _ if is_bounded || !is_described => return Ok((actual.point, None)),
        (Ok(Element::Line(point, along)), Some(up)) => Element::Plane(point, unit(along.cross(&up))),
        (Ok(drawn @ (Element::Line(..) | Element::Plane(..))), _) => drawn,
        _ => return Ok((actual.point, None)),
    };
    let error = drawn.offset(&feature.element()?.point());
    let share = way.map_or(1.0, |way| drawn.offset(&(numbers.point + way)).norm());
    Ok(match (drawn, way) {
        // A slanted plane has its coordinate where the line through the nominal's point meets it.
        (Element::Plane(_, normal), Some(way)) if share > ACROSS => {
            (numbers.point + way * normal.dot(&error) / normal.dot(&way), None)
        }
        _ => (numbers.point + error, (share < PARALLEL).then_some(ALONG_ITSELF)),
    })
}

/// `angle`, give or take whole turns, as near to `like` as it can be.
fn nearest_turn(angle: f64, like: f64) -> f64 {
    like + (angle - like + PI).rem_euclid(TAU) - PI
}

/// Of the angles that two features make, the one that the drawing has nearest `nominal`.
pub(crate) fn angle(
    pair: [&Measured; 2],
    tier: &Tier,
    nominal: f64,
    seen_along: Option<Direction>,
) -> Result<Reading, Error> {
    let found = pair.map(|feature| feature.at_depth_of(&feature.actual));
    let (drawn, actual) = (between(pair.map(|m| &m.drawn), seen_along)?, between(found.each_ref(), seen_along)?);
    let readings = [(0.0, 1.0), (0.0, -1.0), (PI, -1.0), (PI, 1.0)];
    let read = |(start, sign): (f64, f64), angle: f64| nearest_turn(start + sign * angle, nominal);
    let misfit = |reading| ((read(reading, drawn) - nominal).abs() / EQUALLY_NEAR).round();
    let best = readings.into_iter().min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or(readings[0]);
    // The slope of an edge against the face beside it is where the probe was sent.
    let is_slope =
        |[edge, face]: [&Measured; 2]| face.actual.as_plane().is_some_and(|(_, normal)| edge.is_blind_along(&normal));
    let is_blind = is_slope(pair) || is_slope([pair[1], pair[0]]);
    Ok(tier.read(nominal, read(best, actual)).noting(is_blind.then_some(BLIND)))
}

fn between([a, b]: [&Geometry; 2], seen_along: Option<Direction>) -> Result<f64, Error> {
    let (a, b) = (a.directed()?, b.directed()?);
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
}
