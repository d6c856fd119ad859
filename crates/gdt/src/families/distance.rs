//! Distances between the middles of two features, or between their surfaces.

use tandem_metrology::{Direction, Element, Ends, Error, Point, Vector, direction, extremes};

use super::direct::PARALLEL;
use super::{ACROSS, BLIND};
use crate::evidence::ALIKE;
use crate::surface::Walls;
use crate::{Extent, Fixes, Form, Geometry, Measured, Reading, Standard, Tier, across, unit};

/// A drawing that is this near a distance's limits, in millimetres, has the side of it right too.
const AS_DRAWN: f64 = 0.005;
/// Drawn distances that differ by less than this, in millimetres, are one.
const SAME_DISTANCE: f64 = 1e-3;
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

/// How far a feature's surface reaches from its centre, axis or centre plane in a direction. Without one, the radius of
/// a round feature.
fn reach(geometry: &Geometry, towards: Option<Direction>) -> f64 {
    let radius = geometry.form.diameter().unwrap_or(0.0) / 2.0;
    let Some(towards) = towards else { return radius };
    let [up, along, aside] =
        [geometry.direction, geometry.secondary, geometry.third()].map(|way| way.dot(&towards).abs());
    let level = geometry.direction.cross(&towards).norm();
    match geometry.form {
        Form::Sphere { .. } | Form::SphereSegment { .. } => radius,
        Form::Ellipse { major, minor, .. } => (major * along).hypot(minor * aside) / 2.0,
        Form::Torus { major, minor } => (major * level + minor) / 2.0,
        Form::TorusSegment { major, minor, .. } => major * level + minor,
        Form::Slot { ends: Ends::Round, length, width } => ((length - width) * along + width * level) / 2.0,
        Form::Slot { length, width, .. } => (length * along + width * aside) / 2.0,
        Form::Prism { widths } => (widths[0] * up + widths[1] * along + widths[2] * aside) / 2.0,
        Form::ElongatedCylinder { size, radius, .. } => (size / 2.0 - radius) * aside + radius * up.hypot(aside),
        Form::ParallelPlanes { width } | Form::SymmetricPlanes { width, .. } => width * up / 2.0,
        _ => radius * level,
    }
}

/// A feature's middle and the ends of its extent, at the depth at which it is drawn wherever the probe chose that.
struct Placed {
    element: Element,
    ends: Vec<Point>,
}

impl Placed {
    fn of(feature: &Measured, other: &Measured, along: Option<Direction>) -> Result<Self, Error> {
        if matches!(feature.evidence.fixes, Fixes::Along(_)) {
            let point = feature.at_depth_of(&feature.drawn.transformed(&feature.expected)).point;
            return Ok(Self { element: Element::Point(point), ends: vec![point] });
        }
        let placed = Self { element: feature.element()?, ends: feature.extent()? };
        let Some(up) = feature.chosen_depth() else { return Ok(placed) };
        // From a wall or a bore that runs along the depth, it is measured where it was touched. That needs no alignment.
        let runs_along = other.actual.reduced()?.normals().iter().all(|way| way.dot(&up).abs() < ACROSS);
        if runs_along && other.chosen_depth().is_none() && along.is_none_or(|way| way.dot(&up).abs() < ACROSS) {
            return Ok(placed);
        }
        Ok(placed.at_depth(feature.expected * feature.drawn.center(), up))
    }

    /// The same as it is seen along `up`, at the depth of `point`.
    fn at_depth(self, point: Point, up: Vector) -> Self {
        let depth = Element::Plane(point, unit(up));
        let element = match self.element {
            Element::Line(point, way) if way.dot(&up).abs() < ALIKE => Element::Line(point, unit(across(&up, &way))),
            other => other,
        };
        Self {
            element: element.through(depth.nearest(&element.point())),
            ends: self.ends.iter().map(|end| depth.nearest(end)).collect(),
        }
    }

    /// Two features that both have no depth are as far apart in it as they are drawn, however the part lay.
    fn pair([base, other]: [&Measured; 2], along: Option<Direction>) -> Result<[Self; 2], Error> {
        let is_outline = |feature: &Measured| feature.actual.form.is_outline() && feature.chosen_depth().is_some();
        if !(is_outline(base) && is_outline(other) && other.is_blind_along(&base.actual.direction)) {
            return Ok([Self::of(base, other, along)?, Self::of(other, base, along)?]);
        }
        let (up, from) = (base.actual.direction, base.actual.point);
        let drawn_rise = base.drawn.direction.dot(&(other.drawn.point - base.drawn.point));
        let to = other.actual.point + up * (drawn_rise - up.dot(&(other.actual.point - from)));
        Ok([from, to].map(|point| Self { element: Element::Point(point), ends: vec![point] }))
    }
}

/// The direction of the `drawn` way between two features, if one is a touch on a surface that is square to it. Where that
/// touch landed on its surface is then no part of their distance.
fn square_to_a_touch(pair: [&Measured; 2], drawn: Vector) -> Option<Direction> {
    let way = direction(pair[0].expected * drawn)?;
    let faces =
        |feature: &&Measured| matches!(feature.evidence.fixes, Fixes::Along(own) if own.dot(&way).abs() > ALIKE);
    pair.iter().any(faces).then_some(way)
}

/// The direction of a depth that one of two features lacks, if the `stated` distance leaves that out of the `drawn` way.
fn depth_left_out(pair: [&Measured; 2], drawn: Vector, stated: f64) -> Option<Vector> {
    let up = pair.iter().find_map(|feature| feature.chosen_depth())?;
    let misfit = |distance: f64| (distance - stated.abs()).abs();
    (misfit(drawn.cross(&up).norm()) < misfit(drawn.norm()) - SAME_DISTANCE).then_some(up)
}

/// Whether a feature is a face or an edge that was touched along `way`.
fn faces(feature: &Measured, way: &Vector) -> bool {
    let surface = feature.surface();
    matches!(feature.actual.form, Form::Plane | Form::Line { .. })
        && !surface.is_empty()
        && surface.iter().all(|at| at.normal.dot(way).abs() > ALIKE)
}

/// Whether a standard may find other distances between two features than their fitted elements have.
pub(crate) fn has_form(feature: &Measured) -> bool {
    matches!(feature.actual.form, Form::Plane | Form::Line { .. }) && feature.surface().len() > 2
}

/// By how much the hits of faces and edges are further apart along `way` than the fitted features, which are `apart` so.
///
/// Two walls of one body or gap are taken point against point, as a size is. Otherwise each one's hits count against the
/// other's fitted feature, except those of an `origin` that is measured from.
fn between_surfaces([base, other]: [&Measured; 2], way: Direction, apart: Vector, is_origin: bool) -> Option<Vec<f64>> {
    let way = if way.dot(&apart) < 0.0 { -way } else { way };
    let plane = |feature: &Measured| {
        let normal = feature.facing().map_or(feature.actual.direction, |[_, facing]| *facing);
        Some(Element::Plane(feature.element().ok()?.point(), unit(normal))).filter(|_| faces(feature, &way))
    };
    let (near, far) = (plane(base), plane(other));
    if let (Some(near), Some(far), false) = (near, far, is_origin) {
        let (half, width) = (near.offset(&far.point()) / 2.0, near.offset(&far.point()).norm());
        let walls = Walls::of_pair([base, other], near.through(near.point() + half), width);
        if let Some(walls) = walls.filter(|walls| !walls.turns().is_empty()) {
            return Some(walls.opposed().iter().map(|pair| pair.excess).collect());
        }
    }
    let mut gains = vec![];
    if let Some(far) = far {
        // From a face they count with their own feature's lean, and from a centre or an axis without.
        let lean = |point: &Point| {
            near.map_or(0.0, |near| way.dot(&(near.offset(&far.nearest(point)) - near.offset(&far.point()))))
        };
        gains.extend(other.surface().iter().map(|at| way.dot(&far.offset(&at.point)) + lean(&at.point)));
    }
    if let Some(near) = near.filter(|_| far.is_some() && !is_origin) {
        gains.extend(base.surface().iter().map(|at| -way.dot(&near.offset(&at.point))));
    }
    Some(gains)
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
    let [base_placed, mut other_placed] = Placed::pair([base, other], along)?;
    let from = base_placed.element;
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
    let center = crossing.unwrap_or(to.point());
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
    let ends = if crossing.is_some() || is_lengthwise { vec![] } else { ends };
    let mut distances: Vec<f64> = ends.iter().map(|end| offset(&from, along, end)).chain([middle]).collect();
    if standard != Standard::Fitted && !is_skew {
        let way = along.or(direction(from.offset(&center)));
        let local = way.and_then(|way| between_surfaces([base, other], way, from.offset(&center), keeps_side));
        // They are changes of the way from one to the other, whichever sense `middle` has.
        distances.extend(local.unwrap_or_default().into_iter().map(|gain| middle + gain * middle.signum()));
    }
    let is_local = distances.len() > 2;
    let distances = distances.into_iter();
    let (low, high) = extremes(distances.map(|distance| sign * distance));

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
    Ok(Reading { nominal: stated, spread, ..tier.read(nominal.unwrap_or(0.0), value) }
        .noting(is_blind.then_some(BLIND)))
}

/// How much more two convex features measure in their best direction than `towards`, which is along the way `between`
/// their middles. With a `sense` of -1 that is the gap between them, and with 1 the size over both.
fn gain_aside(pair: [&Measured; 2], from: &Element, between: Vector, towards: Direction, sense: f64) -> f64 {
    const STEPS: i32 = 8;
    const ZOOMS: i32 = 20;
    let measure = |way: Direction| {
        way.dot(&between) + sense * pair.iter().map(|feature| reach(&feature.actual, Some(way))).sum::<f64>()
    };
    // A way from an axis is square to it.
    let asides = match from.direction() {
        Some(axis) => vec![axis.cross(&towards)],
        None => Element::Line(Point::origin(), towards).normals(),
    };
    let second_steps = if asides.len() > 1 { STEPS } else { 0 };
    let mut best = towards;
    for zoom in 0..ZOOMS {
        let (around, step) = (best, 4.0 / f64::from(STEPS) / 2f64.powi(zoom));
        for (i, j) in (-STEPS..=STEPS).flat_map(|i| (-second_steps..=second_steps).map(move |j| (i, j))) {
            let way = unit(*around + (asides[0] * f64::from(i) + asides[asides.len() - 1] * f64::from(j)) * step);
            if measure(way) > measure(best) {
                best = way;
            }
        }
    }
    measure(best) - measure(towards)
}
