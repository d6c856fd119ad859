//! The tolerances that have been applied to a feature of size, which a material condition needs later (clause 5.3.3.1.4).
//!
//! Each is kept under a name of its own and noting one reads nothing, so that two carriages may judge the same feature.

use tandem_dmis::statement::MaterialCondition;
use tandem_gdt::{Case, Control, Measured, Reference, SizeLimits};
use tandem_metrology::Point;
use tandem_record::Name;

use super::requirement::condition_of;
use super::{Requirement, application};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::Geometry;
use crate::frames::degenerate;

/// No more datums than this can come before another.
const MOST_EARLIER: usize = 2;

/// A tolerance, and the nominal that it was applied to. A label that is defined anew is another feature.
struct Applied<T> {
    tolerance: T,
    nominal: Geometry,
    place: Point,
}

impl<T: 'static> Definition for Applied<T> {}

impl Labelled for Applied<SizeLimits> {
    const KIND: &'static str = "the size tolerance of FA";
    const SHARING: Sharing = Sharing::LastActual;
}

impl Labelled for Applied<Control> {
    const KIND: &'static str = "the geometric tolerance of FA";
    const SHARING: Sharing = Sharing::LastActual;
}

impl<T: Clone + 'static> Applied<T>
where
    Self: Labelled,
{
    fn keep(cx: &Context, name: &Name, feature: &Measured, tolerance: T) -> Outcome {
        cx.define(name, Self { tolerance, nominal: feature.numbers.clone(), place: feature.place })
    }

    fn find(cx: &Context, name: &Name, feature: &Measured) -> Outcome<Option<T>> {
        const SAME_PLACE: f64 = 1e-6;
        let is_of_it =
            |applied: &Self| applied.nominal == feature.numbers && (applied.place - feature.place).norm() < SAME_PLACE;
        Ok(cx.find::<Self>(name)?.filter(|applied| is_of_it(applied)).map(|applied| applied.tolerance.clone()))
    }
}

fn size_name(feature: &Measured, place: usize) -> Name {
    if place == 0 { feature.feature.clone() } else { format!("{}, size {place}", feature.feature).into() }
}

/// That of the last position, or else straightness or orientation, whose datums begin with these.
fn control_name(feature: &Measured, locates: bool, datums: &[Name]) -> Name {
    let kind = if locates { "position" } else { "attitude" };
    format!("{}, {kind} to {}", feature.feature, datums.join("|")).into()
}

/// Notes that the tolerance of `case`, if it is one that a material condition may need, now belongs to its feature.
pub(super) fn note(cx: &Context, case: &Case) -> Outcome {
    let tier = &case.tiers[0];
    let (limits, control) = (SizeLimits::of(&case.test, tier.lower, tier.upper), Control::of(&case.test, tier));
    for feature in case.feature().each().into_iter().filter(|feature| feature.actual.side.is_some()) {
        if let Some(limits) = limits {
            Applied::keep(cx, &size_name(feature, limits.place(feature)), feature, limits)?;
        }
        let Some(control) = &control else { continue };
        for count in control.datums.len().min(1)..=control.datums.len().min(MOST_EARLIER) {
            Applied::keep(
                cx,
                &control_name(feature, control.locates, &control.datums[..count]),
                feature,
                control.clone(),
            )?;
        }
    }
    Ok(())
}

/// Gives `feature` its size tolerances; and if it is a datum after some `earlier` ones, its tolerances to those.
pub(super) fn look_up(cx: &Context, feature: &mut Measured, earlier: Option<&[Reference]>) -> Outcome {
    feature.members.iter_mut().try_for_each(|member| look_up(cx, member, earlier))?;
    for place in 0..SizeLimits::PLACES {
        let limits = Applied::<SizeLimits>::find(cx, &size_name(feature, place), feature)?;
        feature.sizes.extend(limits);
    }
    let Some(earlier) = earlier else { return Ok(()) };
    let names: Vec<Name> = earlier.iter().map(|datum| datum.feature.feature.clone()).collect();
    for count in 0..=names.len().min(MOST_EARLIER) {
        for locates in [false, true] {
            let control = Applied::<Control>::find(cx, &control_name(feature, locates, &names[..count]), feature)?;
            feature.controls.extend(control);
        }
    }
    Ok(())
}

/// The bonus that `feature` has under the size tolerance `T(tolerance)`.
pub(crate) fn bonus_under(
    cx: &Context,
    feature: &Measured,
    modifier: MaterialCondition,
    tolerance: &Name,
) -> Outcome<f64> {
    let unfit =
        || Fault::wrong_type(format!("T({tolerance}) is not a size tolerance that fits FA({})", feature.feature));
    let Requirement { test, tiers, .. } = &*cx.get(tolerance)?;
    let (limits, condition) =
        SizeLimits::of(test, tiers[0].lower, tiers[0].upper).zip(condition_of(Some(modifier))).ok_or_else(unfit)?;
    let bonus = limits.bonus(feature, condition, application::standard(cx));
    bonus.map_err(|error| degenerate(&feature.feature, &error))?.ok_or_else(unfit)
}
