//! Distances between the middles of two features, or between their surfaces.

mod local;
mod placed;
mod reach;

use local::between_surfaces;
pub(crate) use local::has_form;
use placed::{Placed, depth_left_out, square_to_a_touch};
use reach::{gain_aside, reach};
use tandem_metrology::{Direction, Element, Error, Point, Vector, direction, extremes};

use super::direct::PARALLEL;
use super::{ACROSS, BLIND};
use crate::{Caveat, Extent, Form, Measured, Reading, Standard, Tier};

/// A drawing that is this near a distance's limits, in millimetres, has the side of it right too.
const AS_DRAWN: f64 = 0.005;
/// A feature that reaches this share of its radius in a direction is round in it.
const ROUND: f64 = 0.9;

/// How far `point` is from an element, in the direction asked for; with a sign wherever that has a sense.
fn offset(from: &Element, along: Option<Direction>, point: &Point) -> f64 {
    match (along, *from) {
        (None, Element::Plane(origin, normal)) => normal.dot(&(point - origin)),
        (None, _) => from.offset(point).norm(),
        (Some(axis), Element::Plane(origin, normal)) if normal.dot(&axis).abs() > ACROSS => {
            normal.dot(&(point - origin)) / normal.dot(&axis)
        }
        (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() > ACROSS => axis.dot(&from.offset(point)),
        (Some(axis), _) => axis.dot(&(point - from.point())),
    }
}

/// With `keeps_side`, a feature that is on the other side of its reference than it is drawn has the opposite sign.
pub(crate) fn judge(
    pair: [&Measured; 2],
    tier: &Tier,
    nominal: Option<f64>,
    along: Option<Direction>,
    extent: Option<Extent>,
    (keeps_side, standard): (bool, Standard),
) -> Result<Reading, Error> {
    // The second feature is measured from the first, unless the first is the lesser kind of element.
    let is_swapped = pair[0].actual.reduced()?.normals().len() > pair[1].actual.reduced()?.normals().len();
    let [base, other] = if is_swapped { [pair[1], pair[0]] } else { pair };
    let [Placed { element: from, ends: base_ends }, mut other_placed] = Placed::pair([base, other], along)?;
    let axis_word = along;
    let is_plane = matches!(from, Element::Plane(..));
    let (drawn_from, drawn_to) = (base.drawn.reduced()?, other.drawn.reduced()?);
    let directions = drawn_from.direction().zip(drawn_to.direction());
    let is_skew = matches!(from, Element::Line(..)) && directions.is_some_and(|(a, b)| a.cross(&b).norm() > PARALLEL);
    let stated = nominal.unwrap_or(tier.upper.midpoint(tier.lower.unwrap_or(0.0)));
    let mut along = along;
    if along.is_none() && !is_plane && !is_skew && matches!(extent, None | Some(Extent::Average)) {
        let drawn_way = drawn_from.offset(&drawn_to.point());
        along = square_to_a_touch([base, other], drawn_way);
        if let Some(up) = depth_left_out(pair, drawn_way, stated).filter(|_| along.is_none()) {
            other_placed = other_placed.at_depth(from.nearest(&other.actual.point), up);
        }
    }
    let Placed { element: to, ends } = other_placed;
    let crossing = if is_skew { to.approach(&from) } else { None };
    // A plane and an axis that runs beside it each have their own extent. That of the datum is not the one that is toleranced.
    let runs_beside = directions.is_some_and(|(normal, axis)| normal.dot(&axis).abs() < PARALLEL);
    let over_plane: Vec<f64> = match (from, to) {
        (Element::Plane(_, normal), Element::Line(..)) if runs_beside && along.is_none() => {
            base_ends.iter().map(|end| normal.dot(&(to.nearest(end) - end))).collect()
        }
        _ => vec![],
    };
    let is_plane_toleranced = keeps_side && is_swapped && !over_plane.is_empty();
    let center = if is_plane_toleranced { to.nearest(&from.point()) } else { crossing.unwrap_or(to.point()) };
    let middle = offset(&from, along, &center);
    let drawn = offset(&drawn_from, along, &drawn_to.nearest(&other.expected.inverse_transform_point(&center)));

    let [least, most] = [tier.lower.unwrap_or(0.0), tier.upper].map(|limit| nominal.unwrap_or(0.0) + limit);
    let is_allowed = |distance: f64| (least.min(stated) - AS_DRAWN..=most.max(stated) + AS_DRAWN).contains(&distance);
    // A distance has no sign, unless the statement gives it one.
    let sense = if stated < 0.0 { -1.0 } else { 1.0 };
    let is_reversed = along.is_none() && base.actual.direction.dot(&base.drawn.direction) < 0.0;
    let has_side = keeps_side && (is_plane || along.is_some()) && !is_reversed && is_allowed(sense * drawn.abs());
    let sign = match has_side {
        true if drawn.abs() > AS_DRAWN => sense * drawn.signum(),
        true if is_swapped => -1.0,
        true => 1.0,
        false => sense * middle.signum(),
    };
    let is_lengthwise = matches!((along, to), (Some(axis), Element::Line(_, own)) if own.cross(&axis).norm() < ACROSS);
    let ends = if crossing.is_some() || is_lengthwise || is_plane_toleranced { vec![] } else { ends };
    let mut distances: Vec<f64> = ends.iter().map(|end| offset(&from, along, end)).chain([middle]).collect();
    let mut unproven = vec![];
    if standard != Standard::Fitted && !is_skew {
        let way = along.or(direction(from.offset(&center)));
        let local = way.map(|way| between_surfaces([base, other], way, from.offset(&center), keeps_side));
        // They are changes of the way from one to the other, whichever sense `middle` has.
        let (local, distance) = (local.unwrap_or_default(), |gain: f64| middle + gain * middle.signum());
        distances.extend(local.known.into_iter().map(distance));
        unproven.extend(local.possible.into_iter().map(distance));
    }
    if extent.is_none() {
        let drawn_way = along.or(direction(drawn_from.offset(&drawn_to.point())));
        let turned = drawn_way.filter(|_| along.is_some() || !matches!(from, Element::Point(_)));
        let ends = turned.map_or(vec![], |way| local::ends_of_slot(other, center, &way));
        distances.extend(ends.iter().map(|end| offset(&from, along, end)));
    }
    // Along an axis, the larger feature has its own distances from the other. They count if the tolerance is its own.
    let is_square = |way: &Direction| drawn_from.offset(&(drawn_from.point() + **way)).norm() > 1.0 - PARALLEL.powi(2);
    let over_base: Vec<f64> = match axis_word.filter(|way| base_ends.len() > 1 && is_square(way) && !is_skew) {
        Some(way) => base_ends.iter().map(|end| way.dot(&(center - end))).collect(),
        None => vec![],
    };
    if keeps_side && is_swapped {
        distances.extend(over_base.iter().chain(&over_plane));
    }
    let is_local = distances.len() > 2;
    let (low, high) = extremes(distances.iter().map(|distance| sign * distance));

    let [one, two] = pair.map(|feature| reach(&feature.drawn, None));
    let is_round = |feature: &&Measured| reach(&feature.drawn, along) >= ROUND * reach(&feature.drawn, None);
    let is_nested =
        !is_plane && offset(&drawn_from, None, &drawn_to.point()) < (one - two).abs() && pair.iter().all(is_round);
    let between: Vector = if is_nested { Vector::zeros() } else { from.offset(&center) };
    let fixed_way = along.or(if is_plane { from.direction() } else { None });
    let towards = fixed_way.or(direction(between));
    let [first, second] = pair.map(|feature| reach(&feature.actual, towards));
    // Beside a slot or a block, the surfaces are not nearest on the way between the middles.
    let is_oblong = |feature: &&Measured| {
        matches!(feature.actual.form, Form::Slot { .. } | Form::Ellipse { .. } | Form::Prism { .. })
    };
    let gain = |sense: f64| match (fixed_way, towards) {
        (None, Some(towards)) if pair.iter().any(is_oblong) => gain_aside(pair, &from, between, towards, sense),
        _ => 0.0,
    };
    let (value, spread) = match extent {
        None => (sign * middle, is_local.then_some([low, high])),
        Some(Extent::Average) => (sign * middle, None),
        Some(Extent::Least) if is_nested => ((first - second).abs() - high, None),
        Some(Extent::Least) => (low - first - second + gain(-1.0), None),
        Some(Extent::Greatest) => (high + first + second + gain(1.0), None),
    };
    let is_blind = towards.is_some_and(|way| pair.iter().any(|feature| feature.is_blind_along(&way)));
    let reading = Reading { nominal: stated, spread, ..tier.read(nominal.unwrap_or(0.0), value) };
    let fails_there = |distance: &f64| {
        !Reading { spread: None, value: value + sign * (distance - middle), ..reading.clone() }.is_within_limits()
    };
    // Of two alike features either could have been named first. A small one is too short to judge a large one by.
    let mut from_base = [over_base, over_plane].concat();
    if !is_swapped && !is_skew && drawn_from.normals().len() == drawn_to.normals().len() && base_ends.len() > 1 {
        let has_hits = standard != Standard::Fitted && is_plane && has_form(base);
        let points = if has_hits { base.all_points() } else { base_ends };
        from_base.extend(points.iter().map(|point| offset(&to, axis_word, point).abs() * middle.signum()));
    }
    let is_askew = extent != Some(Extent::Average)
        && !keeps_side
        && reading.is_within_limits()
        && from_base.iter().any(fails_there);
    let is_unopposed = extent.is_none() && reading.is_within_limits() && unproven.iter().any(fails_there);
    let caveats = [
        is_blind.then_some(BLIND),
        is_askew.then(|| Caveat::OnlyBeside(base.feature.clone())),
        is_unopposed.then_some(Caveat::UnopposedWalls),
    ];
    Ok(reading.noting(caveats.into_iter().flatten()))
}
