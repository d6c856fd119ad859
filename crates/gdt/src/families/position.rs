//! The zones of a position: round, or between two planes or two arcs.

use tandem_metrology::{Direction, Element, Error, Frame, Point, Vector, direction};

use super::direct::PARALLEL;
use super::{ACROSS, BLIND};
use crate::datum::{Offer, first_axis};
use crate::derived::{Derived, Piece, slot_medians};
use crate::evidence::ALIKE;
use crate::gauge::Demand;
use crate::size::departure;
use crate::{Along, Case, Caveat, Fixes, Form, Measured, Tier, unit};

/// Planes that are drawn nearer than this, in millimetres, are one.
const SAME_PLANE: f64 = 1e-3;

/// What tier `k` asks of one feature, when the drawing lies at about `motion`.
pub(super) fn demands(
    case: &Case,
    k: usize,
    member: (usize, &Measured),
    motion: &Frame,
    spatial: bool,
    along: Option<Along>,
) -> Result<Vec<Demand>, Error> {
    let (tier, feature) = (&case.tiers[k], member.1);
    let derived = Derived::of(feature, case.scope(tier, motion))?;
    let demand = |tier: &Tier, piece: Piece, ideal| Demand::centred(member, tier, &derived, piece, ideal, motion);
    let pole = pole(case, tier);
    let medians = slot_medians(feature, case.scope(tier, motion)).map(|piece| demand(tier, piece.clone(), piece.drawn));
    let Some(way) = zone_direction(feature, along, &pole)? else {
        let mut demands = vec![];
        for piece in &derived.pieces {
            let ideal = round_zone(case, tier, feature, piece.drawn, spatial);
            let is_depth =
                matches!(ideal, Element::Plane(_, normal) if !spatial && normal.dot(&case.plane[2]).abs() > ALIKE);
            if !(is_depth && matches!(feature.drawn.form, Form::Prism { .. })) {
                let caveat = is_blind(feature, &ideal).or(is_edge_on(feature, &piece.drawn, &ideal));
                demands.push(demand(tier, Piece { drawn: ideal, ..piece.clone() }, ideal).noting(caveat));
            }
        }
        demands.extend(medians);
        // A slot's width gives nothing to its place along its length (Y14.5 5.10.1).
        if let Some((piece, ideal)) = unearned_length(feature, tier, &derived) {
            demands.push(demand(&Tier { upper: tier.upper, ..Tier::default() }, piece, ideal));
        }
        return Ok(demands);
    };
    let mut zones: Vec<(Piece, Element)> = vec![];
    for piece in &derived.pieces {
        // The zone's planes run along the feature, however that is slanted.
        let normal = piece.drawn.offset(&(piece.drawn.point() + *way));
        let is_other_wall = matches!(feature.drawn.form, Form::Prism { .. }) && normal.norm() < ALIKE;
        if normal.norm() < ACROSS || is_other_wall {
            continue;
        }
        let ideal = Element::Plane(piece.drawn.point(), unit(normal));
        match zones.last_mut() {
            Some((earlier, same)) if is_same_plane(same, &ideal) && is_alike(&earlier.drawn, &piece.drawn) => {
                *earlier = Piece { drawn: ideal, points: [&earlier.points[..], &piece.points].concat() };
            }
            _ => zones.push((piece.clone(), ideal)),
        }
    }
    if zones.is_empty() {
        if feature.chosen_depth().is_none_or(|up| up.dot(&(motion * *way)).abs() < ALIKE) {
            return Err(Error::Unsuitable("the zone's direction must lie across the feature, not along it"));
        }
        let ideal = Element::Plane(feature.drawn.point, way);
        let unmoved = Piece { drawn: ideal, points: vec![motion * feature.drawn.point] };
        return Ok(vec![demand(tier, unmoved, ideal).noting(Some(BLIND))]);
    }
    // Y14.5 5.9.2: a radial zone lies between two arcs, so that no turn of the frame about the pole changes it.
    let is_arc =
        along == Some(Along::Radius) && derived.pieces.len() == 1 && runs_along(&derived.pieces[0].drawn, &pole);
    let lengthwise = along.is_none().then(|| off_lengthwise(feature, tier, &derived, motion)).flatten();
    let finished = |(piece, ideal): (Piece, Element)| {
        let demand = demand(tier, piece, ideal).noting(is_blind(feature, &ideal)).noting(lengthwise.clone());
        if is_arc { demand.bent_about(pole) } else { demand }
    };
    let mut demands: Vec<Demand> = zones.into_iter().map(finished).collect();
    if !is_arc && way.cross(&feature.drawn.third()).norm() < PARALLEL {
        demands.extend(medians);
    }
    Ok(demands)
}

/// The axis of polar zones: the datum axis, or a datum's centre, or else the origin.
fn pole(case: &Case, tier: &Tier) -> Element {
    let offers = tier.datums.iter().filter_map(|datum| Offer::of(&datum.feature).ok());
    let center = offers.map(|offer| offer.drawn).find(|drawn| matches!(drawn, Element::Point(_)));
    let upright = Element::Line(center.map_or(Point::origin(), |center| center.point()), unit(case.plane[2]));
    first_axis(&tier.datums).unwrap_or(upright)
}

/// The direction across a zone of two planes; `None` for the feature's usual zone.
fn zone_direction(feature: &Measured, along: Option<Along>, pole: &Element) -> Result<Option<Direction>, Error> {
    let radial = || {
        direction(pole.offset(&feature.drawn.center()))
            .ok_or(Error::Degenerate("a feature on the pole has no radial or angular direction"))
    };
    Ok(match along {
        Some(Along::Fixed(way)) => Some(way),
        Some(Along::Radius) => Some(radial()?),
        Some(Along::Angle) => Some(unit(pole.direction().unwrap_or(Vector::z_axis()).cross(&*radial()?))),
        None if matches!(feature.drawn.form, Form::ElongatedCylinder { .. }) => Some(unit(feature.drawn.direction)),
        None => None,
    })
}

/// What the usual zone of a piece that is `drawn` so is centred on. In two dimensions a centre has no depth.
fn round_zone(case: &Case, tier: &Tier, feature: &Measured, drawn: Element, spatial: bool) -> Element {
    let Element::Point(center) = drawn else { return drawn };
    let primary = tier.datums.first().and_then(|datum| datum.feature.drawn.as_plane());
    let is_on_primary = is_constructed_point(feature)
        && primary.is_some_and(|(_, normal)| normal.dot(&feature.drawn.direction).abs() > ALIKE)
        && case.plane[2].dot(&feature.drawn.direction).abs() < ACROSS;
    let has_own_plane = feature.drawn.form.is_outline() || feature.drawn.as_plane().is_some() || is_on_primary;
    match (spatial, has_own_plane) {
        (true, _) => drawn,
        (false, true) => Element::Line(center, unit(feature.drawn.direction)),
        (false, false) => Element::Line(center, unit(case.plane[2])),
    }
}

/// DMIS locates an elongated cylinder by its centre plane (clause 6.82), which is not all that its drawing may mean.
fn off_lengthwise(feature: &Measured, tier: &Tier, derived: &Derived, motion: &Frame) -> Option<Caveat> {
    let is_off = |piece: &Piece| {
        let offset = |point| piece.drawn.offset(&motion.inverse_transform_point(point));
        piece.points.iter().any(|point| 2.0 * feature.drawn.third().dot(&offset(point)).abs() > tier.upper)
    };
    derived.pieces.iter().any(is_off).then(|| Caveat::OffLengthwise(feature.feature.clone()))
}

fn is_constructed_point(feature: &Measured) -> bool {
    feature.drawn.form == Form::Point && feature.evidence.fixes == Fixes::All
}

/// The caveat of a constructed point that is `drawn` on a surface, along which its `ideal` leaves it free.
fn is_edge_on(feature: &Measured, drawn: &Element, ideal: &Element) -> Option<Caveat> {
    let (Element::Point(_), Element::Line(_, unseen)) = (drawn, ideal) else { return None };
    (is_constructed_point(feature) && unseen.dot(&feature.drawn.direction).abs() < ACROSS).then_some(Caveat::SeenEdgeOn)
}

/// The caveat of one touch whose zone lies wholly along the surface.
fn is_blind(feature: &Measured, ideal: &Element) -> Option<Caveat> {
    let is_touch = matches!(feature.evidence.fixes, Fixes::Along(_));
    (is_touch && ideal.normals().iter().all(|way| feature.is_blind_along(&(feature.expected * way)))).then_some(BLIND)
}

/// The centre of a closed slot and its zone along the length, if only its width has limits to give a bonus.
fn unearned_length(feature: &Measured, tier: &Tier, derived: &Derived) -> Option<(Piece, Element)> {
    let ([first, second], condition) = (&derived.pieces[..], tier.condition?) else { return None };
    let has_limits = |way| departure(feature, condition, way, &[]).is_some();
    if matches!(first.drawn, Element::Plane(..)) || !has_limits(None) {
        return None;
    }
    let ways = [(feature.actual.secondary, feature.drawn.secondary), (feature.actual.third(), feature.drawn.third())];
    let (_, way) = ways.into_iter().find(|(found, _)| !has_limits(Some(*found)))?;
    let ideal = Element::Plane(feature.drawn.point, unit(way));
    let is_across = way == feature.drawn.third();
    let points = if is_across { derived.points() } else { vec![nalgebra::center(&first.points[0], &second.points[0])] };
    Some((Piece { drawn: ideal, points }, ideal))
}

fn is_same_plane(first: &Element, second: &Element) -> bool {
    first.offset(&second.point()).norm() < SAME_PLANE && first.normals()[0].dot(&second.normals()[0]) > ALIKE
}

fn is_alike(first: &Element, second: &Element) -> bool {
    std::mem::discriminant(first) == std::mem::discriminant(second)
}

/// Whether `drawn` is a centre, or an axis that is parallel to `pole`.
fn runs_along(drawn: &Element, pole: &Element) -> bool {
    match (drawn, pole.direction()) {
        (Element::Line(_, own), Some(axis)) => own.cross(&axis).norm() < 1e-6,
        _ => matches!(drawn, Element::Point(_)),
    }
}
