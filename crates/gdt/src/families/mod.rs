//! One file for each family of tolerances. None finds an axis or a frame by itself: `derived`, `datum` and `gauge` do.

pub(crate) mod coaxial;
pub(crate) mod direct;
pub(crate) mod distance;
pub(crate) mod form;
pub(crate) mod location;
pub(crate) mod orientation;
mod position;
mod profile;
pub(crate) mod runout;
pub(crate) mod soft_gauge;
pub(crate) mod straightness;

use tandem_metrology::{Element, Point};

use crate::{Caveat, Measured, Reading, Tier};

/// The sine of 6 degrees. A zone's direction that is nearer than this to lying in a feature measures nothing of it.
const ACROSS: f64 = 0.1;
/// A feature that is both drawn and found further than this from its datum, in millimetres, is not meant to be on it.
const OFF_CENTRE: f64 = 1.0;
/// A result that is smaller than this, in millimetres, is zero by construction.
const NOTHING: f64 = 1e-7;

const BLIND: Caveat = Caveat::CannotFail("in this direction the feature is where the probe was sent");

/// Whether a feature lies about `middle`: by its `drawn` points, or by its `found` ones, which are on the drawing too.
fn lies_about(middle: &Element, drawn: &[Point], found: &[Point]) -> bool {
    [drawn, found].iter().any(|points| points.iter().all(|point| middle.offset(point).norm() <= OFF_CENTRE))
}

/// The caveat of a feature that reads nothing because it is its own datum.
fn of_itself(feature: &Measured, tier: &Tier, reading: &Reading) -> Option<Caveat> {
    let is_datum = tier.datums.iter().any(|datum| datum.feature.feature == feature.feature);
    let has_form = feature.actual.side.is_none() && feature.point_count() > 3;
    (is_datum && !has_form && reading.value.abs() < NOTHING)
        .then_some(Caveat::CannotFail("the feature is its own datum"))
}
