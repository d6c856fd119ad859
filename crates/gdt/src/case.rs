//! One tolerance on one feature or pair, with everything that its evaluation needs.

use tandem_metrology::{Conformance, Element, Error, Frame, Vector};

use crate::derived::Scope;
use crate::families::{coaxial, direct, distance, form, location, orientation, runout, straightness};
use crate::{Form, Measured, Profile, Reading, Standard, Test, Tier, size};

/// Everything is in one coordinate system.
#[derive(Clone)]
pub struct Case {
    pub test: Test,
    /// One, or two for a composite tolerance and for one that also applies per unit.
    pub tiers: Vec<Tier>,
    /// The feature, and for a distance or angle between two the second one.
    pub features: Vec<Measured>,
    /// Each plane's normal points to the side that the tolerance applies to.
    pub bounds: Vec<Element>,
    /// The working plane: the axis that its angles count from, the next one, and its normal.
    pub plane: [Vector; 3],
    pub standard: Standard,
}

/// The one motion of the drawing under which the first tiers of all `cases` that are located fit best. Those have the same
/// datums.
pub fn shared_motion(cases: &[&Case]) -> Result<Frame, Error> {
    location::shared_motion(&cases.iter().copied().filter(|case| case.is_located()).collect::<Vec<_>>())
}

impl Case {
    pub fn feature(&self) -> &Measured {
        &self.features[0]
    }

    /// Every feature that its result depends on.
    pub(crate) fn inputs(&mut self) -> impl Iterator<Item = &mut Measured> {
        let datums = self.tiers.iter_mut().flat_map(|tier| &mut tier.datums);
        self.features.iter_mut().chain(datums.map(|datum| &mut datum.feature))
    }

    /// How many points its features and datums have.
    pub fn point_count(&self) -> usize {
        let datums = self.tiers.iter().flat_map(|tier| &tier.datums).map(|datum| &datum.feature);
        self.features.iter().chain(datums).map(Measured::point_count).sum()
    }

    /// Whether it is a position or a profile, which can share their frame with others.
    pub fn is_located(&self) -> bool {
        matches!(self.test, Test::Position { .. } | Test::Profile(_))
    }

    /// Whether it is judged in its coordinate system, for want of datums. A surface is then free instead.
    pub fn is_absolute(&self) -> bool {
        let is_lone_point = matches!(self.feature().actual.form, Form::Point | Form::EdgePoint);
        let floats = matches!(self.test, Test::Profile(profile) if profile != Profile::Point && !is_lone_point);
        self.is_located() && self.tiers[0].datums.is_empty() && !floats
    }

    pub(crate) fn scope<'a>(&'a self, tier: &Tier, motion: &'a Frame) -> Scope<'a> {
        Scope { standard: self.standard, condition: tier.condition, bounds: &self.bounds, motion }
    }

    /// One reading for each tier. With `shared`, a first tier that is located is judged at that motion.
    pub fn evaluate(&self, shared: Option<&Frame>) -> Result<Vec<Reading>, Error> {
        let mut readings = vec![];
        for (k, tier) in self.tiers.iter().enumerate() {
            readings.push(if self.is_located() {
                location::judge(self, k, shared.filter(|_| k == 0))?
            } else {
                self.together(
                    self.feature()
                        .each()
                        .into_iter()
                        .map(|feature| self.judge(feature, tier))
                        .collect::<Result<_, _>>()?,
                )?
            });
        }
        Ok(readings)
    }

    /// The worst of the readings of the feature's members, with each member's own beside it.
    pub(crate) fn together(&self, readings: Vec<Reading>) -> Result<Reading, Error> {
        let mut worst = Reading::worst_of(readings.iter())?;
        if self.feature().is_pattern() {
            worst.members = self.feature().each().iter().map(|member| member.feature.clone()).zip(readings).collect();
        }
        Ok(worst)
    }

    /// Whether Y14.5 could judge it otherwise than the fitted features do. This is much quicker than finding out.
    fn may_depend_on_standard(&self) -> bool {
        let tier = &self.tiers[0];
        match self.test {
            Test::Size { size, local: false, average: false } => {
                !self.feature().each().iter().all(|feature| size::is_clear(feature, tier, size))
            }
            Test::Straightness { .. } => tier.condition.is_some(),
            Test::Profile(_) => !tier.datums.is_empty(),
            Test::Orientation { .. } | Test::Position { .. } | Test::Concentricity | Test::Symmetry { .. } => true,
            Test::Runout { .. } => true,
            _ => false,
        }
    }

    /// For each of its `readings` that passes, the reading of the same tier by Y14.5 if that does not.
    pub fn failures_by_asme(&self, readings: &[Reading], shared: Option<&Frame>) -> Vec<Option<Reading>> {
        let passes = |reading: &Reading| reading.conformance(0.0) == Conformance::Proven;
        if !readings.iter().any(passes) || !((shared.is_some() && self.is_located()) || self.may_depend_on_standard()) {
            return vec![];
        }
        let by_asme = Self { standard: Standard::Asme, ..self.clone() }.evaluate(shared).unwrap_or_default();
        readings.iter().zip(by_asme).map(|(own, other)| (passes(own) && !passes(&other)).then_some(other)).collect()
    }

    /// Judges a tolerance that takes the features of a pattern one by one.
    fn judge(&self, feature: &Measured, tier: &Tier) -> Result<Reading, Error> {
        let reference = tier.datums.first().map(|datum| &datum.feature);
        let pair = || match (self.features.get(1), reference) {
            (Some(second), None) => Ok([feature, second]),
            (None, Some(reference)) => Ok([reference, feature]),
            _ => Err(Error::Unsuitable("this tolerance relates two features")),
        };
        let bounded = || feature.within(&self.bounds);
        match self.test {
            Test::Size { size, local, average } => size::judge(feature, tier, (size, local, average), self.standard),
            Test::IncludedAngle => direct::included_angle(feature, tier),
            Test::Coordinate { along, station } => {
                direct::coordinate(feature, tier, along, reference.map(|plane| (plane, station)), &self.plane)
            }
            Test::AngleTo { nominal, seen_along } => direct::angle(pair()?, tier, nominal, seen_along),
            Test::Distance { nominal, along, extent } => {
                distance::judge(pair()?, tier, nominal, along, extent, reference.is_some())
            }
            Test::Circularity => form::circularity(&bounded(), tier),
            Test::Cylindricity => form::cylindricity(&bounded(), tier),
            Test::Flatness => form::flatness(&bounded(), tier, &self.bounds),
            Test::Straightness { across, along } => straightness::judge(self, &bounded(), tier, across, along),
            Test::Orientation { angle, form, across } => orientation::judge(self, feature, angle, form, across),
            Test::Concentricity => coaxial::concentricity(self, feature),
            Test::Symmetry { along } => coaxial::symmetry(self, feature, along),
            Test::Runout { total, along } => runout::judge(self, &bounded(), total, along),
            Test::Position { .. } | Test::Profile(_) | Test::Gauge { .. } | Test::UserDefined => {
                Err(Error::Unsuitable("a soft gauge is applied to a soft part, and not to a feature"))
            }
        }
    }
}
