//! A tolerance joined with its features and its datums, as they are when `EVAL` or `OUTPUT` applies it.

use tandem_gdt::{self as gdt, Case, Measured, Reference, Source, Standard};
use tandem_metrology::Frame;
use tandem_record::Name;

use super::requirement::condition_of;
use super::{Requirement, Tier, applied};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Feature, InDmis, Nominal};

/// It owns all its numbers, which are in the active coordinate system, so that it can be evaluated away from the interpreter.
#[derive(Clone)]
pub(super) struct Application {
    pub label: Name,
    pub requirement: Requirement,
    pub case: Case,
    pub line: u32,
    /// Unless it is the main one.
    pub file: Option<Name>,
}

/// The rules of the job's standard.
pub(super) fn standard(cx: &Context) -> Standard {
    match cx.standard() {
        Some(tandem_record::Standard::Asme) => Standard::Asme,
        Some(tandem_record::Standard::Iso) => Standard::Iso,
        _ => Standard::Fitted,
    }
}

impl Application {
    /// That of `T(label)` to one feature or a pair.
    pub(super) fn prepare(cx: &Context, label: &Name, mut features: Vec<Measured>) -> Outcome<Self> {
        let requirement = Requirement::clone(&*cx.get(label)?);
        let relates = matches!(requirement.kind(), "DISTB" | "ANGLB");
        if features.len() != 1 + usize::from(relates)
            || features.iter().all(|feature| feature.source == Source::Nominal)
        {
            let needs = if relates { "two features, at least one of them an actual" } else { "one actual feature" };
            return Err(Fault::wrong_type(format!(
                "T({label}) is a TOL/{}, which applies to {needs}",
                requirement.kind()
            )));
        }
        features.iter_mut().for_each(|feature| follow_redefinition(cx, feature));
        if requirement.tiers.iter().any(|tier| condition_of(tier.condition).is_some()) {
            applied::look_up(cx, &mut features[0], None)?;
        }
        let mut this = Self::new(cx, label.clone(), requirement, features)?;
        applied::note(cx, &this.case)?;
        if this.case.is_absolute() {
            this.case.features[0].use_bare_numbers();
        }
        Ok(this)
    }

    pub(super) fn new(cx: &Context, label: Name, requirement: Requirement, features: Vec<Measured>) -> Outcome<Self> {
        let to_active = cx.frames().actual.inverse();
        let case = Case {
            test: requirement.test,
            tiers: requirement.tiers.iter().map(|tier| with_datums(cx, tier)).collect::<Outcome<_>>()?,
            features,
            bounds: requirement.bounds.iter().map(|(_, plane)| plane.transformed(&to_active)).collect(),
            plane: cx.modal.plane.axes(),
            standard: standard(cx),
        };
        Ok(Self { label, requirement, case, line: cx.origin().line, file: cx.job.included_file(&cx.origin()) })
    }

    /// Whether it is the same tolerance on the same actuals.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.label == other.label
            && self.requirement.line == other.requirement.line
            && self.case.has_inputs_of(&other.case)
    }

    /// How messages begin that are about it.
    pub(super) fn subject(&self) -> String {
        format!("T({}) on {}", self.label, self.case.feature().name)
    }
}

fn with_datums(cx: &Context, tier: &Tier) -> Outcome<gdt::Tier> {
    let mut datums: Vec<Reference> = vec![];
    for datum in &tier.datums {
        let (mut feature, condition) = (cx.measured_by_name(datum.kind, &datum.name)?, condition_of(datum.condition));
        if condition.is_some() {
            applied::look_up(cx, &mut feature, Some(&datums))?;
        }
        datums.push(Reference { feature, condition });
    }
    let Tier { lower, upper, most, average, .. } = *tier;
    Ok(gdt::Tier {
        lower,
        upper,
        condition: condition_of(tier.condition),
        most,
        datums,
        unit: tier.unit.clone(),
        average,
    })
}

/// A program may give a measured feature its proper nominal afterwards, once the part is aligned.
fn follow_redefinition(cx: &Context, feature: &mut Measured) {
    let (Ok(Some(now)), Ok(Some(then))) = (cx.find::<Nominal>(&feature.feature), cx.find::<Feature>(&feature.feature))
    else {
        return;
    };
    let same_type = now.geometry.form.word() == feature.numbers.form.word();
    if feature.name == feature.feature
        && feature.source == Source::Actual
        && same_type
        && !now.blank
        && now.geometry != then.nominal.geometry
    {
        (feature.numbers, feature.drawn, feature.expected) =
            (now.geometry.clone(), now.geometry.clone(), Frame::identity());
    }
}
