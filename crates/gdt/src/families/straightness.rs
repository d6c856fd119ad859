//! Straightness: of a line, of the rows of a plane, of a median line and of a centre plane.

use std::f64::consts::TAU;

use tandem_metrology::{self as metrology, Direction, Element, Error, Hit, Point, Shape, Vector, extremes, layers};

use super::form::{EXACT, NO_POINTS, Width, bare};
use super::{ACROSS, BLIND};
use crate::derived::medians;
use crate::measured::is_inside;
use crate::size::{Allowance, Envelope, departure, opposed};
use crate::surface::Round;
use crate::{Case, Condition, Form, Measured, Reading, Standard, Tier, across, turn_between, unit};

/// The fewest points that can show a bend.
const LEAST_IN_A_ROW: usize = 3;
/// Points whose width is under this share of their length are one row.
const ONE_ROW: f64 = 0.02;
/// The cosine of 45 degrees.
const ALONG_THE_AXIS: f64 = 0.7;

const NO_ROWS: Error =
    Error::Degenerate("straightness needs rows of three hits, three sections, or a dozen hits that go round twice");

/// `across_zone` makes the zone two planes with that normal; `along` is the direction of a plane's line elements.
pub(crate) fn judge(
    case: &Case,
    feature: &Measured,
    tier: &Tier,
    across_zone: Option<Direction>,
    along: Option<Direction>,
) -> Result<Reading, Error> {
    let own_or_medians = || -> Result<Vec<Point>, Error> {
        let is_own = feature.actual.side.is_none() && feature.point_count() > 0;
        let mut points = if is_own { feature.all_points() } else { medians(feature) };
        points.retain(|point| is_inside(&case.bounds, point));
        if points.is_empty() { Err(NO_POINTS) } else { Ok(points) }
    };
    let mut caveat = None;
    let width = match (feature.element()?, feature.facing()) {
        (_, Some([_, facing]))
            if across_zone
                .is_some_and(|way| feature.evidence.fixes.is_blind_along(&way) && way.dot(&facing).abs() < ACROSS) =>
        {
            caveat = Some(BLIND);
            Width::default()
        }
        (_, Some([_, facing])) => {
            let (points, way) = (own_or_medians()?, feature.actual.directed()?.direction().unwrap_or(facing));
            caveat = (stations(&points, &way) < LEAST_IN_A_ROW).then_some(EXACT);
            row(&points, &way, Some(facing), tier)?
        }
        (Element::Line(_, way), _) if matches!(feature.actual.form, Form::Line { .. } | Form::Compound { .. }) => {
            let mut points = own_or_medians()?;
            let of_members = feature.members.iter().filter_map(Round::of).flat_map(|round| round.median_line());
            points.extend(of_members.filter(|point| is_inside(&case.bounds, point)));
            caveat = (points.len() < LEAST_IN_A_ROW).then_some(EXACT);
            row(&points, &way, across_zone, tier)?
        }
        (axis @ Element::Line(..), _) => of_axis(feature, &axis, across_zone, tier)?,
        (Element::Plane(_, normal), _) => of_plane(feature, &own_or_medians()?, normal, along, tier)?,
        (Element::Point(_), _) => return Err(Error::Unsuitable("straightness applies to lines, axes and planes")),
    };
    Ok(with_bonus(case.standard, feature, tier, width.value)?.noting(caveat).noting(width.caveat()))
}

/// At how many different places along `way` there are `points`.
fn stations(points: &[Point], way: &Vector) -> usize {
    let level = |point: &Point| way.dot(&point.coords);
    layers(points, level, |_| true).map_or(points.len(), |found| found.len())
}

/// The zone of `points` along `way`: two lines or planes across `normal`, or else a cylinder.
fn row(points: &[Point], way: &Vector, normal: Option<Direction>, tier: &Tier) -> Result<Width, Error> {
    let mut hits = bare(points);
    if let Some(normal) = normal {
        if normal.cross(way).norm() < ACROSS {
            return Err(Error::Unsuitable("the zone's axis must lie across the feature, not along it"));
        }
        let (normal, unseen) = (across(way, &normal), normal.cross(way).normalize());
        for hit in &mut hits {
            *hit = Hit { normal, ..Hit::at(hit.center - unseen * unseen.dot(&(hit.center - points[0]))) };
        }
    }
    let line = Shape::new(metrology::Form::Line, points[0], unit(*way));
    match tier.unit.first() {
        Some(&length) => Width::of(&hits, &line, &[&[(*way, length)]]),
        None => Width::of(&hits, &line, &[]),
    }
}

/// The rows in which `points` lie by their `level`, if each can show a bend along `way`.
fn rows(points: &[Point], level: impl Fn(&Point) -> f64, way: &Vector) -> Option<Vec<Vec<Point>>> {
    let shows_bend = |row: &[Point]| stations(row, way) >= LEAST_IN_A_ROW;
    let range = |of: &dyn Fn(&Point) -> f64| {
        let (low, high) = extremes(points.iter().map(of));
        high - low
    };
    if range(&level) < ONE_ROW * range(&|point| way.dot(&point.coords)) && shows_bend(points) {
        return Some(vec![points.to_vec()]);
    }
    layers(points, &level, |found| found.iter().all(|row| shows_bend(row)))
}

/// The line elements of a plane along a direction; or, without one, the whole centre plane (Y14.5 6.4.1.1.3).
fn of_plane(
    feature: &Measured,
    points: &[Point],
    normal: Direction,
    along: Option<Direction>,
    tier: &Tier,
) -> Result<Width, Error> {
    let is_centre_plane = feature.actual.side.is_some() || feature.point_count() == 0;
    let way = match (along, feature.evidence.fixes.up()) {
        (Some(along), _) => across(&normal, &along),
        (None, Some(up)) if is_centre_plane => normal.cross(&across(&normal, &up)),
        (None, None) if is_centre_plane && tier.unit.is_empty() => {
            return Width::of(&bare(points), &Shape::new(metrology::Form::Plane, points[0], normal), &[]);
        }
        (None, _) => return Err(Error::Unsuitable("the straightness of a plane needs the direction of its lines")),
    };
    let found = rows(points, |point| normal.cross(&way).dot(&point.coords), &way).ok_or(NO_ROWS)?;
    found.iter().try_fold(Width::default(), |worst, points| Ok(row(points, &way, Some(normal), tier)?.or_wider(worst)))
}

/// The median line of a surface of revolution (Y14.5 6.4.1.1.2); or its generators, where it was touched along those.
fn of_axis(feature: &Measured, axis: &Element, across_zone: Option<Direction>, tier: &Tier) -> Result<Width, Error> {
    let (round, way) = (Round::of(feature).ok_or(NO_POINTS)?, feature.actual.direction);
    let (centers, points) = (round.median_line(), feature.all_points());
    let median = if centers.len() >= LEAST_IN_A_ROW { Some(row(&centers, &way, across_zone, tier)?) } else { None };
    // A grid has both rings and generators. The order of its hits tells which were meant.
    let goes_along = |pair: &&[Point]| (pair[1] - pair[0]).normalize().dot(&way).abs() > ALONG_THE_AXIS;
    let is_by_generators = tier.condition.is_none() && 2 * points.windows(2).filter(goes_along).count() > points.len();
    if median.is_some() && round.is_in_rings && !is_by_generators {
        return median.ok_or(NO_ROWS);
    }
    // Angles count from beside the first hit, so that no generator is cut in two.
    let (first, radius) = (axis.offset(&points[0]), axis.offset(&points[0]).norm());
    let arc = |point: &Point| (turn_between(&way, &first, &axis.offset(point)) + 0.1).rem_euclid(TAU) * radius;
    let mut worst = median;
    for generator in rows(&points, arc, &way).unwrap_or_default() {
        let own = Shape::new(metrology::Form::Line, generator[0], unit(way));
        let along =
            *metrology::fit(&bare(&generator), &own, metrology::Side::Outer, Default::default())?.shape.direction();
        let outwards = across_zone.unwrap_or(unit(axis.offset(&generator[0])));
        worst = Some(row(&generator, &along, Some(outwards), tier)?.or_wider(worst.unwrap_or_default()));
    }
    worst.ok_or(NO_ROWS)
}

/// The bonus of a bent feature comes from its two-point sizes, since its envelope has the bend in it. That envelope must
/// still clear the virtual condition.
fn with_bonus(standard: Standard, feature: &Measured, tier: &Tier, width: f64) -> Result<Reading, Error> {
    let Some(condition) = tier.condition else { return Ok(tier.read(0.0, width)) };
    let envelopes = if standard == Standard::Fitted { vec![] } else { Envelope::all(feature, condition)? };
    let way = crate::size::widths(&feature.actual).first().and_then(|width| width.across);
    let Some(mating) = departure(feature, condition, way, &envelopes).filter(|found| found.envelope.is_some()) else {
        return Ok(Allowance::new(tier, feature, departure(feature, condition, way, &[])).read(width));
    };
    let is_from_lower = (condition == Condition::MostMaterial) == (feature.actual.side == Some(metrology::Side::Inner));
    let (least, most) = extremes(opposed(feature, mating.of).iter().map(|pair| pair.excess).chain([0.0]));
    let local = departure(feature, condition, way, &[]).map(|mut fitted| {
        fitted.amount += if is_from_lower { least } else { -most };
        fitted
    });
    let reading = Allowance::new(tier, feature, local).read(width);
    let interference = -(tier.upper + mating.amount);
    if reading.is_within_limits() && interference > super::NOTHING {
        return Ok(Reading { value: reading.upper + interference, ..reading });
    }
    Ok(reading)
}
