//! What is toleranced of each kind of feature: its surface, axis, median line, centre plane or centre, over its whole
//! extent. Every tolerance of orientation and location starts from here, so that none can see less than another.

use tandem_metrology::{Element, Ends, Error, Frame, Point, Vector};

use crate::measured::{SCATTER, crossings, is_inside};
use crate::size::{Envelope, Hull, widths};
use crate::surface::{Round, Walls};
use crate::{Caveat, Condition, Form, Geometry, Measured, Shared, Standard, unit};

/// A line's drawn end that is further than this beyond its points, in millimetres, is judged as well.
const BEYOND_THE_POINTS: f64 = 0.5;

/// Points of the part, and the element of the drawing that they should lie on.
#[derive(Clone)]
pub(crate) struct Piece {
    pub drawn: Element,
    pub points: Vec<Point>,
}

/// How a feature is looked at.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub standard: Standard,
    pub condition: Option<Condition>,
    /// The planes that bound the tolerance.
    pub bounds: &'a [Element],
    /// Where the drawing lies.
    pub motion: &'a Frame,
}

pub(crate) struct Derived {
    /// One; or the two ends of a slot's centre line; or a block's centre and its three centre planes.
    pub pieces: Vec<Piece>,
    /// Those that the pieces come from. Without any they come from the fitted feature.
    pub envelopes: Vec<Envelope>,
    pub caveats: Vec<Caveat>,
    /// Whether the tolerance has bounds of its own.
    pub is_bounded: bool,
}

impl Derived {
    pub(crate) fn of(feature: &Measured, scope: Scope) -> Result<Self, Error> {
        // Y14.5 1.3.11 and 5.3.2.1: an axis is that of the mating envelope. ISO 1101 takes the median line instead,
        // but under a material condition ISO 2692 asks for a gauge as well.
        let envelopes = match (scope.standard, scope.condition) {
            (Standard::Fitted, _) | (Standard::Iso, None) => vec![],
            (_, condition) => Envelope::all(feature, condition.unwrap_or(Condition::MostMaterial))?,
        };
        let actual = enveloped(&feature.actual, &envelopes);
        let mut derived = Self { pieces: vec![], envelopes, caveats: vec![], is_bounded: !scope.bounds.is_empty() };
        let drawn = &feature.drawn;
        derived.pieces = match actual.form {
            Form::Slot { .. } | Form::Ellipse { .. } => slot_ends(feature, &actual),
            Form::ElongatedCylinder { .. } => derived.elongated(feature, &actual, scope),
            Form::Prism { .. } => block(drawn, &actual),
            Form::Line { .. } => vec![line(feature, scope)?],
            _ => vec![match (drawn.reduced()?, actual.reduced()?) {
                (Element::Point(center), own) => derived.center(feature, center, own.point(), scope),
                (drawn, axis @ Element::Line(..)) => Piece { drawn, points: derived.axis(feature, &axis, scope) },
                (drawn, plane) => Piece { drawn, points: plane_points(feature, &plane, scope) },
            }],
        };
        if scope.standard == Standard::Asme
            && let Some(envelope) = Envelope::of_middle(feature)?
        {
            for point in derived.pieces.iter_mut().flat_map(|piece| &mut piece.points) {
                *point = envelope.motion * *point;
            }
        }
        // The common axis or centre is a mean, and each member has its own. A common plane has its members' hits already.
        if let (Form::Compound { shared: Shared::Axis | Shared::Center, .. }, [whole]) =
            (&actual.form, &mut derived.pieces[..])
        {
            for member in &feature.members {
                let own = Self::of(member, Scope { bounds: &[], ..scope })?.points();
                whole.points.extend(own.into_iter().filter(|point| is_inside(scope.bounds, point)));
            }
        }
        if derived.pieces.iter().any(|piece| piece.points.is_empty()) {
            return Err(Error::Degenerate("nothing of the feature lies where the zone is"));
        }
        Ok(derived)
    }

    /// The points of all its pieces.
    pub(crate) fn points(&self) -> Vec<Point> {
        self.pieces.iter().flat_map(|piece| piece.points.iter().copied()).collect()
    }

    /// A centre that is `drawn` there and `found` here. A touch counts as if it had landed beside its nominal.
    fn center(&mut self, feature: &Measured, drawn: Point, found: Point, scope: Scope) -> Piece {
        let aside = feature.landed_aside(&(scope.motion * drawn)).unwrap_or_default();
        if aside.norm() > SCATTER && feature.actual.form == Form::Point {
            self.caveats.push(Caveat::TouchedAside(feature.feature.clone()));
        }
        Piece { drawn: place(feature, drawn), points: vec![found - aside] }
    }

    /// The ends of an axis, and where the standard asks for it the median line between them.
    fn axis(&mut self, feature: &Measured, axis: &Element, scope: Scope) -> Vec<Point> {
        let mut points = self.ends(feature, axis, scope);
        if takes_medians(scope) && crossings(axis, scope.bounds).len() < 2 {
            let medians = Round::of(feature).map_or(vec![], |round| round.median_line());
            points.extend(medians.into_iter().filter(|point| is_inside(scope.bounds, point)));
        }
        points
    }

    /// Between the tolerance's bounds, which may project it out of the part; else as drawn; else as touched.
    fn ends(&mut self, feature: &Measured, axis: &Element, scope: Scope) -> Vec<Point> {
        let at_bounds = crossings(axis, scope.bounds);
        if at_bounds.len() > 1 {
            return at_bounds;
        }
        let touched = feature.touched(axis);
        let mut ends = feature.drawn_ends(axis, scope.motion).unwrap_or_else(|| touched.clone());
        if feature.point_count() > 0 && are_apart(&ends, &touched) {
            self.caveats.push(Caveat::Untouched(feature.feature.clone()));
            ends.extend(touched);
        }
        ends.retain(|point| is_inside(scope.bounds, point));
        [ends, at_bounds].concat()
    }

    /// The axes of its two round ends.
    fn elongated(&mut self, feature: &Measured, actual: &Geometry, scope: Scope) -> Vec<Piece> {
        let drawn = &feature.drawn;
        let half =
            widths(drawn).iter().map(|width| width.value).reduce(|width, size| size - width).unwrap_or(0.0) / 2.0;
        let ends = self.ends(feature, &Element::Line(actual.point, unit(actual.secondary)), scope);
        let piece = |reach: f64| Piece {
            drawn: Element::Line(drawn.point + drawn.third() * reach, unit(drawn.secondary)),
            points: ends.iter().map(|end| end + actual.third() * reach).collect(),
        };
        vec![piece(-half), piece(half)]
    }
}

/// Whether what lies between the walls counts point by point (ISO 1101, extracted median line and surface).
fn takes_medians(scope: Scope) -> bool {
    scope.standard == Standard::Iso && scope.condition.is_none()
}

/// The median points of a slot, which its two ends do not show, if the standard asks for them.
pub(crate) fn slot_medians(feature: &Measured, scope: Scope) -> Option<Piece> {
    if !takes_medians(scope) || !matches!(feature.actual.form, Form::Slot { .. }) {
        return None;
    }
    let drawn = Element::Plane(feature.drawn.point, unit(feature.drawn.third()));
    Some(Piece { drawn, points: medians(feature) }).filter(|piece| !piece.points.is_empty())
}

/// `fitted`, moved onto its envelopes. The first may turn it; the others, such as a slot's ends, only shift it.
fn enveloped(fitted: &Geometry, envelopes: &[Envelope]) -> Geometry {
    let mut actual = fitted.clone();
    for (place, envelope) in envelopes.iter().enumerate() {
        match envelope.of.across {
            Some(across) if place > 0 || matches!(fitted.form, Form::Prism { .. }) => {
                actual.point += across * across.dot(&(envelope.motion * fitted.point - fitted.point));
            }
            _ => actual = actual.transformed(&envelope.motion),
        }
    }
    actual
}

/// Whether two stretches of one line, each given by its ends, have nothing in common.
fn are_apart(first: &[Point], second: &[Point]) -> bool {
    let [start, end] = first else { return false };
    let share = |point: &Point| (point - start).dot(&(end - start)) / (end - start).norm_squared();
    second.iter().all(|point| share(point) <= 0.0) || second.iter().all(|point| share(point) >= 1.0)
}

/// Where a centre that is drawn at `center` may be without any error: at any depth that the program chose.
fn place(feature: &Measured, center: Point) -> Element {
    match (feature.chosen_depth(), feature.drawn_up()) {
        (None, _) => Element::Point(center),
        (Some(_), up) => Element::Line(center, unit(up.unwrap_or(feature.drawn.secondary))),
    }
}

/// The two ends of a slot's centre line, which are those of its straight walls; or an ellipse's foci. They are as far apart
/// as they are drawn, since size is no part of position.
fn slot_ends(feature: &Measured, actual: &Geometry) -> Vec<Piece> {
    let drawn = &feature.drawn;
    let half = match drawn.form {
        Form::Slot { ends: Ends::Round, length, width } => (length - width).max(0.0) / 2.0,
        Form::Slot { length, .. } => length / 2.0,
        Form::Ellipse { major, minor, .. } => (major.powi(2) - minor.powi(2)).max(0.0).sqrt() / 2.0,
        _ => 0.0,
    };
    let is_open = matches!(drawn.form, Form::Slot { ends: Ends::Open, .. }) && feature.point_count() > 0;
    let piece = |reach: f64| {
        let end = drawn.point + drawn.secondary * reach;
        Piece {
            drawn: if is_open { Element::Plane(end, unit(drawn.third())) } else { place(feature, end) },
            points: vec![actual.point + actual.secondary * reach],
        }
    };
    vec![piece(-half), piece(half)]
}

fn block(drawn: &Geometry, actual: &Geometry) -> Vec<Piece> {
    let half_edges = |geometry: &Geometry| -> Vec<Vector> {
        let ways = widths(geometry).into_iter().filter_map(|width| width.across);
        ways.zip(widths(drawn)).map(|(way, width)| way * width.value / 2.0).collect()
    };
    let (normals, edges) = ([drawn.direction, drawn.secondary, drawn.third()], half_edges(actual));
    let mut pieces = vec![Piece { drawn: Element::Point(drawn.point), points: vec![actual.point] }];
    for (k, normal) in normals.into_iter().enumerate() {
        let (first, second) = (edges[(k + 1) % 3], edges[(k + 2) % 3]);
        let corners = [first + second, first - second, second - first, -first - second];
        pieces.push(Piece {
            drawn: Element::Plane(drawn.point, unit(normal)),
            points: corners.map(|to| actual.point + to).into(),
        });
    }
    pieces
}

/// A line's own points, and its ends where it is drawn or bounded beyond them.
fn line(feature: &Measured, scope: Scope) -> Result<Piece, Error> {
    let (fitted, drawn) = (feature.element()?, &feature.drawn);
    let touched = feature.touched(&fitted);
    let mut points = feature.all_points();
    let is_beyond = |end: &Point| {
        let [first, last] = touched[..] else { return true };
        let way = (last - first).normalize();
        way.dot(&(first - end)).max(way.dot(&(end - last))) > BEYOND_THE_POINTS
    };
    match (feature.drawn_ends(&fitted, scope.motion), points.is_empty()) {
        (Some(ends), true) => points = ends,
        (Some(ends), false) => points.extend(ends.into_iter().filter(is_beyond)),
        (None, true) => points.clone_from(&touched),
        (None, false) => {}
    }
    if takes_medians(scope) {
        points.extend(medians(feature));
    }
    let at_bounds = crossings(&fitted, scope.bounds);
    points.retain(|point| is_inside(scope.bounds, point));
    // An edge is judged only where it is; an axis may be projected beyond itself.
    if feature.surface().is_empty() {
        points.extend(at_bounds);
    }
    let drawn = match feature.facing() {
        Some([facing, _]) => Element::Plane(drawn.point, facing),
        None => Element::Line(drawn.point, unit(drawn.direction)),
    };
    Ok(Piece { drawn, points })
}

/// A plane's own points; or a centre plane or constructed one, beside the points that it comes from.
fn plane_points(feature: &Measured, plane: &Element, scope: Scope) -> Vec<Point> {
    let is_own = feature.actual.side.is_none() && feature.point_count() > 0;
    let mut points = if is_own { feature.all_points() } else { feature.touched(plane) };
    if takes_medians(scope) {
        points.extend(medians(feature));
    }
    points.retain(|point| is_inside(scope.bounds, point));
    points
}

/// The points half way between the two walls that a feature is the middle of; none if it is no such thing.
pub(crate) fn medians(feature: &Measured) -> Vec<Point> {
    Walls::around(feature).map_or(vec![], |walls| walls.opposed().iter().map(|pair| pair.median).collect())
}

/// The surface that a gauge for a zone about `ideal` meets, filled in out to `ends`.
pub(crate) fn gauged_hull(
    feature: &Measured,
    envelope: &Envelope,
    ideal: &Element,
    motion: &Frame,
    ends: &[Point],
) -> Option<Hull> {
    let hull = Hull::filled(feature, envelope.of, ends).filter(|hull| hull.suits(ideal))?;
    let directions = hull.middle.direction().zip(ideal.direction());
    directions.is_none_or(|(own, ideal)| own.dot(&(motion * ideal)).abs() > crate::evidence::ALIKE).then_some(hull)
}
