//! Soft gauges: perfect surfaces that move together, and that the part must not reach into.

use std::sync::Arc;

use tandem_metrology::{DatumFrame, Element, Error, Frame, Freedom, Ideal, Point, Vector, Zone, extremes};

use super::profile::{surface, zones_on};
use crate::datum::keep_upright;
use crate::size::{Dimension, Hull};
use crate::{Condition, Form, Geometry, Measured};

/// The search for a better seat stops once the part clears the gauge by this much everywhere, in millimetres.
const AMPLE_CLEARANCE: f64 = 1.0;

const OUTSIDE: [f64; 2] = [f64::NEG_INFINITY, 0.0];

/// How a gauge sits best on a part.
pub struct Seating {
    /// From the gauge's numbers to the part.
    pub motion: Frame,
    /// The deepest interference, between the hits too. At most zero goes.
    pub worst: f64,
    /// That of each point of each feature.
    pub depths: Vec<Vec<f64>>,
}

/// Moves `gauge` by the `shifts` and `turns` that it may, until the features of `part` reach into it as little as they can.
pub fn seat_gauge(
    gauge: &[Geometry],
    part: &[Measured],
    shifts: [bool; 3],
    turns: [bool; 3],
) -> Result<Seating, Error> {
    if part.iter().any(|feature| feature.point_count() == 0) {
        return Err(Error::Degenerate("every feature of a soft part needs measured points"));
    }
    // The gauge's features are the drawing here.
    let as_gauged = |(gauge, feature): (&Geometry, &Measured)| {
        let facing =
            if gauge.direction.dot(&feature.actual.direction) < 0.0 && gauge.side.is_none() { -1.0 } else { 1.0 };
        let drawn = Geometry {
            side: gauge.side.and(feature.actual.side),
            direction: gauge.direction * facing,
            ..gauge.clone()
        };
        Measured { drawn, expected: Frame::identity(), ..feature.clone() }
    };
    let ends: Vec<Vec<Point>> = gauge.iter().zip(part).map(|(gauge, feature)| engaged(gauge, feature)).collect();
    let part: Vec<Measured> = gauge.iter().zip(part).map(as_gauged).collect();
    let points: Vec<Point> = part.iter().flat_map(Measured::drawn_points).collect();
    let mut frame = DatumFrame::new(Frame::identity(), Freedom::new(shifts, turns, &points));
    keep_upright(&mut frame, &part.iter().collect::<Vec<_>>());

    let mut zones = vec![];
    for (feature, ends) in part.iter().zip(&ends) {
        zones.extend(room(feature, ends)?.into_iter().map(|zone| Zone { band: OUTSIDE, ..zone }));
    }
    let floor = Ideal::Surface(Arc::new(|_: &Point| (-AMPLE_CLEARANCE, Vector::zeros())));
    let floor = Zone { ideal: floor, points: vec![points[0]], band: OUTSIDE, weight: 1.0 };
    let motion = frame.settle(&[&zones[..], &[floor]].concat())?;
    let depths = |feature: &Measured| {
        let zone =
            Zone { ideal: surface(feature.drawn.clone())?, points: feature.all_points(), band: OUTSIDE, weight: 1.0 };
        Ok(zone.deviations(&motion).collect())
    };
    let worst = extremes(zones.iter().flat_map(|zone| zone.deviations(&motion))).1;
    Ok(Seating { motion, worst, depths: part.iter().map(depths).collect::<Result<_, Error>>()? })
}

/// The ends of the length over which a cylinder of the part is on its `gauge`.
fn engaged(gauge: &Geometry, feature: &Measured) -> Vec<Point> {
    let (Form::Cylinder { length, .. }, Ok(ends)) = (&gauge.form, feature.extent()) else { return vec![] };
    let (low, high) = length.map_or((f64::NEG_INFINITY, f64::INFINITY), |length| extremes([0.0, length]));
    let on_gauge = |end: &Point| {
        let depth = gauge.direction.dot(&(end - gauge.point));
        end + gauge.direction * (depth.clamp(low, high) - depth)
    };
    if matches!(feature.actual.form, Form::Cylinder { .. }) { ends.iter().map(on_gauge).collect() } else { vec![] }
}

/// The surface of `feature` against its gauge feature. A round one is filled in, since a pin would slip between its hits.
fn room(feature: &Measured, ends: &[Point]) -> Result<Vec<Zone>, Error> {
    let (gauge, start) = (&feature.drawn, Frame::identity());
    if let Form::Circle { diameter } | Form::Cylinder { diameter, .. } = gauge.form
        && let Some(hull) = Hull::filled(feature, Dimension { value: diameter, across: None }, ends)
    {
        let axis = Element::Line(gauge.point, crate::unit(gauge.direction));
        return Ok(hull.zones(&axis, &start, diameter, Condition::MostMaterial));
    }
    zones_on(feature, gauge, &start)
}
