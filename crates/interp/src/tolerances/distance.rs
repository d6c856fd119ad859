//! `DISTB` and `DISTWRT`.

use tandem_dmis::statement::DistanceExtent;
use tandem_metrology::{Direction, Element, Error, Point, Vector, direction, extremes};

use super::direct::PARALLEL;
use super::{Reading, Tier};
use crate::features::{Ends, Form, Geometry};
use crate::frames::{Measured, reduced};

/// A drawing that is this near a distance's limits has the side of it right too.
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

/// How far a feature's surface reaches from its centre, axis or centre plane in a direction. Without one, the radius of
/// a round feature.
fn reach(geometry: &Geometry, towards: Option<Direction>) -> f64 {
    let radius = geometry.form.diameter().unwrap_or(0.0) / 2.0;
    let Some(towards) = towards else { return radius };
    let (up, along) = (geometry.direction.dot(&towards).abs(), geometry.secondary.dot(&towards).abs());
    let (level, side) = (geometry.direction.cross(&towards).norm(), geometry.direction.cross(&geometry.secondary));
    let aside = side.dot(&towards).abs();
    match geometry.form {
        Form::Sphere { .. } | Form::SphereSegment { .. } => radius,
        Form::Ellipse { major, minor, .. } => (major * along).hypot(minor * aside) / 2.0,
        Form::Torus { major, minor } => (major * level + minor) / 2.0,
        Form::TorusSegment { major, minor, .. } => major * level + minor,
        Form::Slot { ends: Ends::Round, length, width } => ((length - width) * along + width * level) / 2.0,
        Form::Slot { length, width, .. } => (length * along + width * aside) / 2.0,
        Form::ParallelPlanes { width } | Form::SymmetricPlanes { width, .. } => width * up / 2.0,
        _ => radius * level,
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
    let is_swapped = rank(pair[0])? < rank(pair[1])?;
    let [base, other] = if is_swapped { [pair[1], pair[0]] } else { pair };
    let (from, to) = (base.element()?, other.element()?);
    let is_plane = matches!(from, Element::Plane(..));
    let is_signed = is_plane || along.is_some();
    // How deep each was touched is the program's choice, and no part of the way from one to the other.
    let from = if is_signed { from } else { from.through(from.point() - base.sunk + other.sunk) };
    let (drawn_from, drawn_to) = (reduced(&base.drawn)?, reduced(&other.drawn)?);
    let directions = drawn_from.direction().zip(drawn_to.direction());
    let skew = matches!(from, Element::Line(..)) && directions.is_some_and(|(a, b)| a.cross(&b).norm() > PARALLEL);
    let crossing = to.approach(&from).filter(|_| skew);
    let center = crossing.unwrap_or(to.point());
    let (middle, drawn) = (offset(&from, along, &center), offset(&drawn_from, along, &drawn_to.point()));

    let stated = nominal.unwrap_or(tier.upper.midpoint(tier.lower.unwrap_or(0.0)));
    let [least, most] = [tier.lower.unwrap_or(0.0), tier.upper].map(|limit| nominal.unwrap_or(0.0) + limit);
    let is_allowed = |distance: f64| (least.min(stated) - AS_DRAWN..=most.max(stated) + AS_DRAWN).contains(&distance);
    // A distance has no sign, unless the statement gives it one.
    let sense = if stated < 0.0 { -1.0 } else { 1.0 };
    let is_reversed = along.is_none() && base.actual.direction.dot(&base.drawn.direction) < 0.0;
    let sign = match keeps_side && is_signed && !is_reversed && is_allowed(sense * drawn.abs()) {
        true if drawn.abs() > AS_DRAWN => sense * drawn.signum(),
        true if is_swapped => -1.0,
        true => 1.0,
        false => sense * middle.signum(),
    };
    let lengthwise = matches!((along, to), (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() < 0.1);
    let ends = if crossing.is_some() || lengthwise { vec![] } else { other.extent()? };
    let distances = ends.iter().map(|end| offset(&from, along, end)).chain([middle]);
    let (low, high) = extremes(distances.map(|distance| sign * distance));

    let [one, two] = pair.map(|feature| reach(&feature.drawn, None));
    let is_round = |feature: &&Measured| reach(&feature.drawn, along) >= 0.9 * reach(&feature.drawn, None);
    let is_nested =
        !is_plane && offset(&drawn_from, None, &drawn_to.point()) < (one - two).abs() && pair.iter().all(is_round);
    let between: Vector = if is_nested { Vector::zeros() } else { from.offset(&center) };
    let towards = along.or(from.direction().filter(|_| is_plane)).or(direction(between));
    let [first, second] = pair.map(|feature| reach(&feature.actual, towards));
    let (value, spread) = match extent {
        None => (sign * middle, (ends.len() > 1).then_some([low, high])),
        Some(DistanceExtent::Average) => (sign * middle, None),
        Some(DistanceExtent::Min) if is_nested => ((first - second).abs() - high, None),
        Some(DistanceExtent::Min) => (low - first - second, None),
        Some(DistanceExtent::Max) => (high + first + second, None),
    };
    Ok(Reading { nominal: stated, spread, ..tier.read(nominal.unwrap_or(0.0), value) })
}
