//! One tolerance on one feature or pair, with everything that its evaluation needs.

use std::borrow::Cow;

use tandem_metrology::{Conformance, Element, Error, Frame, Vector};

use crate::derived::Scope;
use crate::families::{coaxial, direct, distance, form, location, orientation, runout, straightness};
use crate::{Caveat, Fixes, Form, Measured, Profile, Reading, Standard, Test, Tier, size};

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
    let located: Vec<Cow<Case>> = cases.iter().filter(|case| case.is_located()).map(|case| case.in_space()).collect();
    location::shared_motion(&located.iter().map(Cow::as_ref).collect::<Vec<_>>())
}

fn passes(reading: &Reading) -> bool {
    reading.conformance(0.0) == Conformance::Proven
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
        self.all_features().into_iter().map(Measured::point_count).sum()
    }

    /// Whether its features and datums are those of `other`, and lie as they do there.
    pub fn has_inputs_of(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&Measured, &Measured)| {
            own.feature == other.feature && own.actual == other.actual && own.drawn == other.drawn
        };
        let (own, others) = (self.all_features(), other.all_features());
        own.len() == others.len() && own.into_iter().zip(others).all(is_same) && self.standard == other.standard
    }

    fn all_features(&self) -> Vec<&Measured> {
        let datums = self.tiers.iter().flat_map(|tier| &tier.datums).map(|datum| &datum.feature);
        self.features.iter().chain(datums).flat_map(Measured::each).collect()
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

    /// The same with a line that has a depth as a line in space instead of a wall, if the tolerance sees that depth.
    fn in_space(&self) -> Cow<'_, Self> {
        let sees_depth = match self.test {
            Test::Position { spatial, along } => spatial || along.is_some(),
            test => matches!(test, Test::Orientation { .. }),
        };
        if !(sees_depth && self.feature().is_line_with_depth()) {
            return Cow::Borrowed(self);
        }
        let mut case = self.clone();
        case.features[0].evidence.fixes = Fixes::All;
        Cow::Owned(case)
    }

    /// One reading for each tier. With `shared`, a first tier that is located is judged at that motion.
    pub fn evaluate(&self, shared: Option<&Frame>) -> Result<Vec<Reading>, Error> {
        let readings = self.readings(shared)?;
        if self.standard == Standard::Fitted
            || self.all_features().iter().all(|feature| feature.algorithm.is_none())
            || !self.may_differ(&readings, shared)
        {
            return Ok(readings);
        }
        // A program may name an algorithm only to have a filter with it.
        let mut unasked = self.clone();
        unasked.inputs().for_each(Measured::forget_algorithm);
        let mut failures = unasked.failures_of(&readings, shared).into_iter();
        let noted =
            |reading: Reading| reading.noting(failures.next().flatten().map(|other| Caveat::Outranked(other.shown())));
        Ok(readings.into_iter().map(noted).collect())
    }

    pub(crate) fn readings(&self, shared: Option<&Frame>) -> Result<Vec<Reading>, Error> {
        let (case, mut readings) = (self.in_space(), vec![]);
        for (k, tier) in case.tiers.iter().enumerate() {
            let reading = if case.is_located() {
                location::judge(&case, k, shared.filter(|_| k == 0))?
            } else {
                let each = case.feature().each().into_iter().map(|feature| case.judge(feature, tier));
                case.together(each.collect::<Result<_, _>>()?)?
            };
            readings.push(reading.reworded());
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
            Test::Distance { .. } => self.all_features().into_iter().any(distance::has_form),
            Test::Straightness { .. } => tier.condition.is_some(),
            Test::Profile(_) => !tier.datums.is_empty(),
            Test::Orientation { .. } | Test::Position { .. } | Test::Concentricity | Test::Symmetry { .. } => true,
            Test::Runout { .. } => true,
            _ => false,
        }
    }

    /// For each of its `readings` that passes, the reading of the same tier by Y14.5 if that does not.
    pub fn failures_by_asme(&self, readings: &[Reading], shared: Option<&Frame>) -> Vec<Option<Reading>> {
        if !self.may_differ(readings, shared) {
            return vec![];
        }
        Self { standard: Standard::Asme, ..self.clone() }.failures_of(readings, shared)
    }

    fn may_differ(&self, readings: &[Reading], shared: Option<&Frame>) -> bool {
        readings.iter().any(passes) && ((shared.is_some() && self.is_located()) || self.may_depend_on_standard())
    }

    /// For each of some `others` that passes, its own reading of the same tier if that does not.
    fn failures_of(&self, others: &[Reading], shared: Option<&Frame>) -> Vec<Option<Reading>> {
        let own = self.readings(shared).unwrap_or_default();
        others.iter().zip(own).map(|(other, own)| (passes(other) && !passes(&own)).then_some(own)).collect()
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
                distance::judge(pair()?, tier, nominal, along, extent, (reference.is_some(), self.standard))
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
