//! One tolerance on one feature or pair, with everything that its evaluation needs.

use tandem_metrology::{Conformance, Element, Error, Frame, Zone};
use tandem_record::Name;

use super::{Reference, Requirement, Test, Tier, direct, distance, form, location, orientation, runout, size};
use crate::features::Form;
use crate::frames::{Frames, Measured};
use crate::language::WorkPlane;

/// Everything is in the coordinate system that was active when the tolerance was applied.
#[derive(Clone)]
pub(super) struct Case {
    pub(super) label: Name,
    pub(super) requirement: Requirement,
    /// The feature, and for `DISTB` and `ANGLB` the second one.
    pub(super) features: Vec<Measured>,
    /// For each tier.
    pub(super) datums: Vec<Vec<Reference>>,
    pub(super) bounds: Vec<Element>,
    pub(super) plane: WorkPlane,
    pub(super) line: u32,
    /// Unless it is the main one.
    pub(super) file: Option<Name>,
}

/// What was found for one tier. Limits are absolute.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub nominal: f64,
    pub value: f64,
    /// The least and greatest local values, where those must be within the limits too.
    pub spread: Option<[f64; 2]>,
    pub lower: Option<f64>,
    pub upper: f64,
    pub bonus: Option<f64>,
    /// The datum reference frame: Z along its primary direction and X along its secondary.
    pub frame: Option<Frames>,
    /// Why it says less than the tolerance asks.
    pub caveat: Option<&'static str>,
}

impl Tier {
    /// The reading of a quantity that is drawn as `nominal`; for a zone that is 0.
    pub(super) fn read(&self, nominal: f64, value: f64) -> Reading {
        let (lower, upper) = (self.lower.map(|lower| nominal + lower), nominal + self.upper);
        Reading { nominal, value, spread: None, lower, upper, bonus: None, frame: None, caveat: None }
    }
}

impl Reading {
    /// How far `value` is inside the nearer limit.
    fn room(&self, value: f64) -> f64 {
        (self.upper - value).min(self.lower.map_or(f64::INFINITY, |lower| value - lower))
    }

    /// The value, or the end of the spread that comes nearer to a limit.
    pub(super) fn worst(&self) -> f64 {
        self.spread.map_or(self.value, |[low, high]| if self.room(low) < self.room(high) - 1e-12 { low } else { high })
    }

    /// How far the worst value is inside the limits.
    pub(super) fn margin(&self) -> f64 {
        self.room(self.worst())
    }

    pub(super) fn conformance(&self, guard_band: f64) -> Conformance {
        Conformance::of(self.worst(), self.lower, self.upper, guard_band)
    }

    /// The one of `readings` that has the least share of its tolerance left.
    pub(super) fn worst_of(readings: impl Iterator<Item = Result<Self, Error>>) -> Result<Self, Error> {
        let readings = readings.collect::<Result<Vec<_>, _>>()?;
        let share = |r: &Self| r.margin() / (r.upper - r.lower.unwrap_or(0.0)).max(Zone::NARROWEST);
        let least = readings.iter().map(share).fold(f64::INFINITY, f64::min);
        // A best fit leaves several with the same share, and rounding must not choose between them.
        let tied = |reading: &&Self| share(reading) <= least + 1e-5 && (share(reading) < 0.0) == (least < 0.0);
        let worst = readings.iter().filter(tied).max_by(|a, b| a.value.total_cmp(&b.value)).copied();
        worst.ok_or(Error::Degenerate("there is nothing to judge"))
    }
}

/// The features of a pattern, or else the feature itself.
pub(super) fn each(feature: &Measured) -> Vec<&Measured> {
    match feature.actual.form {
        Form::Pattern { .. } => feature.members.iter().flat_map(each).collect(),
        _ => vec![feature],
    }
}

impl Case {
    pub(super) fn feature(&self) -> &Measured {
        &self.features[0]
    }

    /// Every feature that its result depends on.
    pub(super) fn inputs(&mut self) -> impl Iterator<Item = &mut Measured> {
        self.features.iter_mut().chain(self.datums.iter_mut().flatten().map(|datum| &mut datum.feature))
    }

    /// One reading for each tier. With `shared`, the first tier is judged in that frame.
    pub(super) fn evaluate(&self, shared: Option<&Frame>) -> Result<Vec<Reading>, Error> {
        let reading = |k| {
            let reading = match self.requirement.test {
                Test::Position { .. } | Test::Profile(_) => location::judge(self, k, shared.filter(|_| k == 0)),
                _ => Reading::worst_of(each(self.feature()).into_iter().map(|feature| self.judge(feature, k))),
            }?;
            let finite = (reading.value + reading.worst() + reading.upper).is_finite();
            finite.then_some(reading).ok_or(Error::Degenerate("the result is not a number"))
        };
        (0..self.requirement.tiers.len()).map(reading).collect()
    }

    /// Judges a tolerance that takes the features of a pattern one by one.
    fn judge(&self, feature: &Measured, k: usize) -> Result<Reading, Error> {
        let (tier, datums) = (&self.requirement.tiers[k], &self.datums[k][..]);
        let reference = datums.first().map(|datum| &datum.feature);
        let pair = || match (self.features.get(1), reference) {
            (Some(second), None) => Ok([feature, second]),
            (None, Some(reference)) => Ok([reference, feature]),
            _ => Err(Error::Unsuitable("this tolerance relates two features")),
        };
        let width = match self.requirement.test {
            Test::Size { size, local, average } => return size::judge(feature, tier, size, local, average),
            Test::IncludedAngle => return direct::included_angle(feature, tier),
            Test::Coordinate { along, station } => {
                return direct::coordinate(feature, tier, along, reference.map(|plane| (plane, station)), self.plane);
            }
            Test::AngleTo { nominal, seen_along } => return direct::angle(pair()?, tier, nominal, seen_along),
            Test::Distance { nominal, along, extent } => {
                return distance::judge(pair()?, tier, nominal, along, extent, reference.is_some());
            }
            Test::Circularity => form::circularity(feature),
            Test::Cylindricity => form::cylindricity(feature),
            Test::Flatness => form::flatness(feature, &tier.unit),
            Test::Straightness { across, along } => form::straightness(feature, &tier.unit, across, along),
            Test::Orientation { angle, form, across } => {
                let (width, caveat) = orientation::width(self, feature, angle, form, across)?;
                return Ok(Reading { caveat, ..tier.read_zone(feature, width) });
            }
            Test::Concentricity => runout::concentricity(pair()?),
            Test::Symmetry { along } => runout::symmetry(pair()?, along),
            Test::Runout { total, along } => runout::runout(feature, datums, total, along),
            _ => Err(Error::Unsuitable("a soft gauge is applied with OUTPUT/ST(),SE(),TA()")),
        }?;
        let is_form = matches!(
            self.requirement.test,
            Test::Circularity | Test::Cylindricity | Test::Flatness | Test::Straightness { .. }
        );
        let spare = feature.actual.shape().is_none_or(|shape| feature.all_points().len() > shape.form.minimum_points());
        let caveat = (is_form && !spare).then_some("so few points always fit exactly, and can show no form error");
        Ok(Reading { caveat, ..tier.read_zone(feature, width) })
    }
}
