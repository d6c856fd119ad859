//! Concentricity and symmetry: the middle of a feature against the middle of its datum.

use tandem_metrology::{DatumFrame, Direction, Element, Error, Point, Role, Vector, direction, extremes};

use super::{ACROSS, BLIND, OFF_CENTRE, lies_about, of_itself};
use crate::datum::{Held, Offer, keep_upright};
use crate::derived::{Derived, Piece, Scope, medians};
use crate::gauge::{Demand, Placed};
use crate::measured::is_inside;
use crate::size::{Dimension, opposed};
use crate::{Case, Caveat, Form, Measured, Reading, Standard, Wall, across, unit};

const ALL_ROUND: Dimension = Dimension { value: 0.0, across: None };

/// The frame, the datum as drawn, and what is judged of the feature.
struct Setting {
    frame: DatumFrame,
    caveats: Vec<Caveat>,
    datum: Offer,
    derived: Derived,
}

impl Setting {
    fn of(case: &Case, feature: &Measured) -> Result<Self, Error> {
        let tier = &case.tiers[0];
        let datum = Offer::of(&tier.datums.first().ok_or(Error::Unsuitable("this tolerance needs a datum"))?.feature)?;
        let Held { frame, caveats } = Held::by(&tier.datums, &[feature], case.standard)?;
        // Both standards judge median points here, and no envelope.
        let standard = if case.standard == Standard::Fitted { Standard::Fitted } else { Standard::Iso };
        let derived = Derived::of(feature, Scope { standard, ..case.scope(tier, &frame.motion) })?;
        Ok(Self { frame, caveats, datum, derived })
    }

    /// Judges `points` in a zone about `ideal`, unless the feature has nothing to do with that.
    fn read(
        self,
        case: &Case,
        feature: &Measured,
        ideal: Element,
        points: Vec<Point>,
        apart: Error,
    ) -> Result<Reading, Error> {
        let (tier, motion) = (&case.tiers[0], self.frame.motion);
        let found: Vec<Point> = points.iter().map(|point| motion.inverse_transform_point(point)).collect();
        let on_drawing = |piece: &Piece| -> Vec<Point> {
            piece.points.iter().map(|point| piece.drawn.nearest(&motion.inverse_transform_point(point))).collect()
        };
        let drawn: Vec<Point> = self.derived.pieces.iter().flat_map(on_drawing).collect();
        if !lies_about(&ideal, &drawn, &found) {
            return Err(apart);
        }
        let demand = Demand::centred((0, feature), tier, &self.derived, Piece { drawn: ideal, points }, ideal, &motion);
        let placed = Placed::find(&self.frame, std::slice::from_ref(&demand), true)?;
        let reading = demand.read(tier, &placed.motion);
        let caveat = of_itself(feature, tier, &reading);
        Ok(reading.noting(self.caveats).noting(placed.caveat).noting(caveat))
    }
}

/// The points half way between opposed points of a round feature, which Y14.5 5.11.3 judges where ISO takes the centres
/// of its sections.
fn median_points(case: &Case, feature: &Measured) -> Vec<Point> {
    if case.standard != Standard::Asme {
        return vec![];
    }
    let pairs = opposed(feature, ALL_ROUND);
    pairs.into_iter().map(|pair| pair.median).filter(|point| is_inside(&case.bounds, point)).collect()
}

/// Of a slot, an ellipse or a block, only its centre.
fn centre_of(feature: &Measured) -> Piece {
    Piece { drawn: Element::Point(feature.drawn.point), points: vec![feature.actual.point] }
}

pub(crate) fn concentricity(case: &Case, feature: &Measured) -> Result<Reading, Error> {
    const APART: Error =
        Error::Unsuitable("the feature is neither drawn nor found about the axis or centre of its datum");
    let mut setting = Setting::of(case, feature)?;
    if [setting.datum.drawn, feature.element()?].iter().any(|element| matches!(element, Element::Plane(..))) {
        return Err(Error::Unsuitable("concentricity compares centres and axes; planes have symmetry"));
    }
    let is_centre = matches!(feature.element()?, Element::Point(_));
    if is_centre && setting.derived.pieces.len() > 1 {
        setting.derived.pieces = vec![centre_of(feature)];
    }
    let mut ideal = setting.datum.drawn;
    if let Element::Point(center) = ideal {
        let is_ring_elsewhere = feature.drawn_up().is_some() && (feature.drawn.center() - center).norm() > OFF_CENTRE;
        if !is_centre || is_ring_elsewhere {
            return Err(Error::Unsuitable("only a centre can be concentric with a centre; take the axis as the datum"));
        }
        keep_upright(&mut setting.frame, &[feature]);
        ideal = feature.drawn_up().map_or(ideal, |up| Element::Line(center, unit(up)));
    }
    let points = [setting.derived.points(), median_points(case, feature)].concat();
    let reading = setting.read(case, feature, ideal, points, APART)?;
    let is_unproven = case.standard == Standard::Asme && hides_medians(feature, &reading);
    Ok(reading.noting(is_unproven.then(|| Caveat::NoMedians(feature.feature.clone()))))
}

/// Whether a `reading` passes only if the form error of `feature` is the same on opposite sides, which its hits do not show.
fn hides_medians(feature: &Measured, reading: &Reading) -> bool {
    let wall = Wall::of(&feature.actual);
    let (low, high) = extremes(feature.surface().iter().filter_map(|at| Some(wall.foot(&at.point)?.gap)));
    let could_fail = reading.is_within_limits() && high - low > reading.margin();
    could_fail && opposed(feature, ALL_ROUND).iter().filter(|pair| pair.is_local).count() < feature.surface().len()
}

pub(crate) fn symmetry(case: &Case, feature: &Measured, along: Option<Direction>) -> Result<Reading, Error> {
    const APART: Error =
        Error::Unsuitable("the feature is neither drawn nor found about the centre plane of its datum");
    let mut setting = Setting::of(case, feature)?;
    let (datum, mut slant) = (setting.datum.drawn, 1.0);
    let normal = match datum {
        Element::Plane(_, normal) => {
            slant = along.map_or(1.0, |along| along.dot(&normal).abs());
            normal
        }
        _ => along
            .or_else(|| own_normal(feature, &datum))
            .ok_or(Error::Unsuitable("symmetry needs a centre plane, a hole across the datum axis, or a direction"))?,
    };
    let normal = match datum {
        Element::Line(_, axis) if axis.cross(&normal).norm() < ACROSS => None,
        Element::Line(_, axis) => Some(unit(across(&axis, &normal))),
        _ => Some(normal).filter(|_| slant >= ACROSS),
    };
    let normal = normal.ok_or(Error::Unsuitable("the direction of symmetry must lie across the datum"))?;
    // An axis alone lets the zone turn about it (Y14.5 5.14), unless the tolerance names its direction. A feature that
    // has no depth could not stop that turn, and a centre would let the zone follow any lean.
    if along.is_some() || setting.datum.role == Role::Contact || matches!(datum, Element::Point(_)) {
        [Vector::x(), Vector::y(), Vector::z()].iter().for_each(|axis| setting.frame.keep_view(axis));
    }
    keep_upright(&mut setting.frame, &[feature]);
    if matches!(feature.drawn.form, Form::Prism { .. }) {
        setting
            .derived
            .pieces
            .retain(|piece| piece.drawn.direction().is_none_or(|own| own.cross(&normal).norm() < ACROSS));
    }
    let is_lengthwise = setting.derived.pieces.len() == 2
        && feature.drawn.form.is_outline()
        && feature.drawn.secondary.cross(&normal).norm() < ACROSS;
    if is_lengthwise {
        setting.derived.pieces = vec![centre_of(feature)];
    }
    let mut points = [setting.derived.points(), median_points(case, feature)].concat();
    if case.standard != Standard::Fitted && feature.actual.form.is_outline() && !is_lengthwise {
        points.extend(medians(feature));
    }
    if feature.is_blind_along(&(feature.expected * *normal)) {
        return Ok(case.tiers[0].read(0.0, 0.0).noting([BLIND]));
    }
    let reading = setting.read(case, feature, Element::Plane(datum.point(), normal), points, APART)?;
    Ok(Reading { value: reading.value / slant, ..reading })
}

/// The normal of the plane that holds both the feature and the axis or centre of its `datum`.
fn own_normal(feature: &Measured, datum: &Element) -> Option<Direction> {
    match (Offer::of(feature).ok()?.drawn, datum.direction()) {
        (Element::Plane(_, normal), _) => Some(normal),
        (Element::Line(_, own), Some(axis)) => direction(own.cross(&axis)).filter(|_| own.cross(&axis).norm() > ACROSS),
        _ => None,
    }
}
