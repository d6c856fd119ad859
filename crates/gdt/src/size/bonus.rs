//! What a feature's size gives to a zone at a material condition, and to a frame that it is a datum of.

use tandem_metrology::{Error, Side, Vector};

use super::{Dimension, Envelope, Size};
use crate::evidence::ALIKE;
use crate::{Caveat, Condition, Measured, Name, Reading, Reference, Standard, Test, Tier};

/// The sine of 6 degrees. A size that leans further than this towards a zone's direction has a say in its bonus.
const HAS_A_SAY: f64 = 0.1;

/// A size tolerance that has been applied to a feature.
#[derive(Clone, Copy)]
pub struct SizeLimits {
    size: Size,
    deviations: [f64; 2],
}

/// A geometric tolerance that has been applied to a feature of size. It widens that feature's boundary as a datum.
#[derive(Clone, PartialEq)]
pub struct Control {
    width: f64,
    condition: Option<Condition>,
    /// The features that are its datums.
    pub datums: Vec<Name>,
    /// Whether it is a position.
    pub locates: bool,
}

/// How far a size has moved from its limit at a material condition towards the other limit, as a diameter or width.
#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub of: Dimension,
    /// Negative for a size that is beyond the first limit.
    pub amount: f64,
    /// From one limit to the other.
    pub most: f64,
    /// The envelope that it was taken from, unless that was the fitted size.
    pub envelope: Option<Envelope>,
}

impl Departure {
    pub(crate) fn bonus(&self) -> f64 {
        self.amount.clamp(0.0, self.most)
    }
}

impl SizeLimits {
    /// `None` unless this is a size tolerance.
    pub fn of(test: &Test, lower: Option<f64>, upper: f64) -> Option<Self> {
        let Test::Size { size, .. } = *test else { return None };
        Some(Self { size, deviations: [lower?, upper] })
    }

    /// A feature has at most so many sizes, one along each of its own axes.
    pub const PLACES: usize = 3;

    /// Which of the sizes of `feature` they limit. Later limits of the same size take the place of these.
    pub fn place(&self, feature: &Measured) -> usize {
        let (actual, dimension) = (&feature.actual, self.size.of(&feature.actual, &feature.actual));
        let Some(across) = dimension.and_then(|dimension| dimension.across) else { return 0 };
        [actual.direction, actual.secondary, actual.third()]
            .iter()
            .position(|axis| axis.dot(&across).abs() > ALIKE)
            .unwrap_or(0)
    }

    fn departure(&self, feature: &Measured, condition: Condition, envelopes: &[Envelope]) -> Option<Departure> {
        let (fitted, nominal) =
            self.size.of(&feature.actual, &feature.actual).zip(self.size.of(&feature.numbers, &feature.actual))?;
        let envelope = envelopes.iter().find(|envelope| is_same(envelope.of, fitted)).copied();
        let as_diameter = 2.0 / self.size.rate();
        let beyond_fitted = envelope.map_or(0.0, |envelope| envelope.size - envelope.of.value);
        let deviation = (fitted.value - nominal.value) * as_diameter + beyond_fitted;
        let [lower, upper] = self.deviations.map(|limit| limit * as_diameter);
        let is_from_lower = (condition == Condition::MostMaterial) == (feature.actual.side? == Side::Inner);
        let amount = if is_from_lower { deviation - lower } else { upper - deviation };
        Some(Departure {
            of: Dimension { value: fitted.value * as_diameter, ..fitted },
            amount,
            most: upper - lower,
            envelope,
        })
    }

    /// The bonus that `feature` has under these limits. `None` if it has no such size.
    pub fn bonus(&self, feature: &Measured, condition: Condition, standard: Standard) -> Result<Option<f64>, Error> {
        let envelopes = if standard == Standard::Fitted { vec![] } else { Envelope::all(feature, condition)? };
        Ok(self.departure(feature, condition, &envelopes).map(|departure| departure.bonus()))
    }
}

fn is_same(first: Dimension, second: Dimension) -> bool {
    match (first.across, second.across) {
        (Some(first), Some(second)) => first.dot(&second).abs() > ALIKE,
        (first, second) => first.is_none() && second.is_none(),
    }
}

/// The least departure of those sizes of `feature` that lie along `way`, or of all its sizes (Y14.5 5.10.1).
pub(crate) fn departure(
    feature: &Measured,
    condition: Condition,
    way: Option<Vector>,
    envelopes: &[Envelope],
) -> Option<Departure> {
    let has_a_say =
        |departure: &Departure| way.zip(departure.of.across).is_none_or(|(a, b)| a.dot(&b).abs() > HAS_A_SAY);
    let all = feature.sizes.iter().filter_map(|limits| limits.departure(feature, condition, envelopes));
    all.filter(has_a_say).min_by(|a, b| a.amount.total_cmp(&b.amount))
}

/// How wide a feature's zone may be.
#[derive(Clone)]
pub(crate) struct Allowance {
    /// With its bonus.
    pub upper: f64,
    bonus: Option<f64>,
    /// By how much the feature's envelope is beyond its limit of size. A gauge has that much less room.
    pub shortfall: f64,
    caveat: Option<Caveat>,
}

impl Allowance {
    pub(crate) fn new(tier: &Tier, feature: &Measured, departure: Option<Departure>) -> Self {
        let most = tier.most.map_or(f64::INFINITY, |most| (most - tier.upper).max(0.0));
        let bonus = departure.map(|departure| departure.bonus().min(most));
        let of_envelope = departure.filter(|departure| departure.envelope.is_some());
        let lacking = tier.condition.filter(|_| departure.is_none());
        Self {
            upper: tier.upper + bonus.unwrap_or(0.0),
            bonus,
            shortfall: of_envelope.map_or(0.0, |departure| (-departure.amount).max(0.0)),
            caveat: lacking.map(|condition| Caveat::NoSizeLimits(feature.feature.clone(), condition)),
        }
    }

    /// The reading of a zone of this `width`.
    pub(crate) fn read(&self, width: f64) -> Reading {
        Reading { value: width, upper: self.upper, bonus: self.bonus, ..Reading::default() }.noting(self.caveat.clone())
    }
}

impl Control {
    /// `None` unless the tolerance controls an axis or a centre plane, by itself or from datums.
    pub fn of(test: &Test, tier: &Tier) -> Option<Self> {
        let locates = match test {
            Test::Straightness { .. } if tier.unit.is_empty() => false,
            Test::Orientation { .. } => false,
            Test::Position { .. } if !tier.datums.is_empty() => true,
            _ => return None,
        };
        let datums = tier.datums.iter().map(|datum| datum.feature.feature.clone()).collect();
        Some(Self { width: tier.upper, condition: tier.condition, datums, locates })
    }

    /// By how much the boundary of a datum feature lies beyond its limit of size (Y14.5 2.11.3, and 4.11.6 of 2009).
    ///
    /// That is by the tightest tolerance that ties it to the `earlier` datums. If they say where it must be, only a
    /// position does that. A tolerance that the drawing does not have cannot be made up, so a lesser one then stands in.
    pub(crate) fn widening(
        datum: &Measured,
        earlier: &[Reference],
        condition: Condition,
        departure: &Departure,
    ) -> f64 {
        let earlier_names: Vec<Name> = earlier.iter().map(|datum| datum.feature.feature.clone()).collect();
        let is_located = earlier.len() > 1 || earlier.iter().any(|datum| datum.feature.drawn.as_plane().is_none());
        let ties_to_all = |control: &&Self| match earlier {
            [] => control.datums.is_empty(),
            _ => control.datums.starts_with(&earlier_names) && (control.locates || !is_located),
        };
        let ties_to_some = |control: &&Self| earlier_names.starts_with(&control.datums);
        // At the other limit of size, the tolerance has all its bonus here.
        let width = |control: &Self| match control.condition {
            Some(own) if own != condition => control.width + departure.most,
            _ => control.width,
        };
        let tightest =
            |is_wanted: &dyn Fn(&&Self) -> bool| datum.controls.iter().filter(is_wanted).map(width).reduce(f64::min);
        tightest(&ties_to_all).or_else(|| tightest(&ties_to_some)).unwrap_or(0.0)
    }
}
