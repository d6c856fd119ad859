//! `DISTB` and `DISTWRT`.

use tandem_dmis::statement::DistanceExtent;
use tandem_metrology::{Direction, Element, Error, Point, Vector, direction, extremes};

use super::direct::PARALLEL;
use super::{Reading, Tier};
use crate::features::{Form, Geometry};
use crate::frames::{Measured, reduced};

/// A drawing that gives a distance to within this has the side of it right too.
const AS_DRAWN: f64 = 0.005;

/// How far `point` is from an element, in the direction asked for; with a sign wherever that has a sense.
fn offset(from: &Element, along: Option<Direction>, point: &Point) -> f64 {
    match (along, *from) {
        (None, Element::Plane(origin, normal)) => normal.dot(&(point - origin)),
        (None, _) => from.offset(point).norm(),
        (Some(axis), Element::Plane(origin, normal)) if normal.dot(&axis).abs() > 0.1 => {
            normal.dot(&(point - origin)) / normal.dot(&axis)
        }
        (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() > 0.1 => axis.dot(&from.offset(point)),
        (Some(axis), _) => axis.dot(&(point - from.point())),
    }
}

/// How far a round feature reaches from its centre or axis in a direction; in the widest one, without any.
fn radius(geometry: &Geometry, towards: Option<Direction>) -> f64 {
    let whole = geometry.form.diameter().unwrap_or(0.0) / 2.0;
    match (&geometry.form, towards) {
        (Form::Ellipse { .. } | Form::Torus { .. } | Form::TorusSegment { .. }, _) => 0.0,
        (Form::Sphere { .. } | Form::SphereSegment { .. }, _) | (_, None) => whole,
        (_, Some(towards)) => whole * geometry.direction.cross(&towards).norm(),
    }
}

/// With `keeps_side`, a feature that is on the other side of its reference than it is drawn has the opposite sign.
pub(super) fn judge(
    pair: [&Measured; 2],
    tier: &Tier,
    nominal: Option<f64>,
    along: Option<Direction>,
    extent: Option<DistanceExtent>,
    keeps_side: bool,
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
    let (drawn_from, drawn_to) = (reduced(&base.drawn)?, reduced(&other.drawn)?);
    let directions = drawn_from.direction().zip(drawn_to.direction());
    let skew = matches!(from, Element::Line(..)) && directions.is_some_and(|(a, b)| a.cross(&b).norm() > PARALLEL);
    let crossing = to.approach(&from).filter(|_| skew);
    let center = crossing.unwrap_or(to.point());
    let (middle, drawn) = (offset(&from, along, &center), offset(&drawn_from, along, &drawn_to.point()));

    let stated = nominal.unwrap_or(tier.upper.midpoint(tier.lower.unwrap_or(0.0)));
    let leeway = if nominal.is_some() { AS_DRAWN } else { tier.upper - stated };
    let is_as_drawn = drawn.abs() > AS_DRAWN && (drawn.abs() - stated.abs()).abs() <= leeway;
    let is_reversed = along.is_none() && base.actual.direction.dot(&base.drawn.direction) < 0.0;
    let side = if keeps_side && is_as_drawn && !is_reversed { drawn.signum() } else { middle.signum() };
    // A distance has no sign, unless its nominal has one.
    let sign = if nominal.is_some_and(|nominal| nominal < 0.0) { -side } else { side };
    let lengthwise = matches!((along, to), (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() < 0.1);
    let ends = if crossing.is_some() || lengthwise { vec![] } else { other.extent()? };
    let distances = ends.iter().map(|end| offset(&from, along, end)).chain([middle]);
    let (low, high) = extremes(distances.map(|distance| sign * distance));

    let is_plane = matches!(from, Element::Plane(..));
    let drawn_radii = pair.map(|feature| radius(&feature.drawn, None));
    let is_nested = along.is_none() && !is_plane && drawn < (drawn_radii[0] - drawn_radii[1]).abs();
    let between: Vector = if is_nested { Vector::zeros() } else { from.offset(&center) };
    let towards = along.or(from.direction().filter(|_| is_plane)).or(direction(between));
    let [first, second] = pair.map(|feature| radius(&feature.actual, towards));
    let (value, spread) = match extent {
        None => (sign * middle, (ends.len() > 1).then_some([low, high])),
        Some(DistanceExtent::Average) => (sign * middle, None),
        Some(DistanceExtent::Min) if is_nested => ((first - second).abs() - high, None),
        Some(DistanceExtent::Min) => (low - first - second, None),
        Some(DistanceExtent::Max) => (high + first + second, None),
    };
    Ok(Reading { nominal: stated, spread, ..tier.read(nominal.unwrap_or(0.0), value) })
}
