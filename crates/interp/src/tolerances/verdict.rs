//! From a tolerance and its features to `TA()` and a characteristic.

use std::rc::Rc;

use tandem_dmis::Label;
use tandem_dmis::statement::{self as dmis, ToleranceQuery};
use tandem_metrology::{Conformance, Frame, Uncertainty};
use tandem_record::{Characteristic, Code, Details, Name, Status};

use super::requirement::Along;
use super::uncertainty::{self, COVERAGE, Policy, Rule};
use super::{Case, Reading, Reference, Requirement, Test, location, size, written};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::Nominal;
use crate::frames::{Frames, Measured, Source, degenerate};
use crate::language::Value;
use crate::output::Line;

/// With more hits than this, an evaluation is done away from the other carriages.
const MANY_HITS: usize = 500;
/// How many results of `EVAL` a lane remembers.
const REMEMBERED: usize = 64;
/// The words of a tolerance that tell one of its type from another.
const QUALIFIERS: [&str; 14] = [
    "XAXIS", "YAXIS", "ZAXIS", "RADIAL", "ANGLE", "PT2PT", "2D", "3D", "MAJOR", "MINOR", "SHORT", "LONG", "MIN", "MAX",
];

/// A reading and what was made of it.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub reading: Reading,
    pub uncertainty: Option<Uncertainty>,
    pub policy: Option<Policy>,
}

impl Verdict {
    fn expanded(&self) -> Option<f64> {
        let coverage = if let Some(Policy { rule: Rule::Guarded(k), .. }) = self.policy { k } else { COVERAGE };
        self.uncertainty.map(|uncertainty| uncertainty.expanded(coverage))
    }

    /// A rule that was asked for and cannot be applied proves nothing.
    pub(super) fn conformance(&self) -> Conformance {
        match (self.policy.map(|policy| policy.rule), self.expanded()) {
            (None | Some(Rule::None | Rule::Simple), _) => self.reading.conformance(0.0),
            (Some(Rule::Guarded(_)), Some(guard_band)) => self.reading.conformance(guard_band),
            _ => self.reading.conformance(0.0).max(Conformance::Undecided),
        }
    }
}

/// `TA()`
pub(super) struct Evaluated {
    pub line: Line,
    /// One for each tier, with its frame in part space.
    pub verdicts: Vec<Verdict>,
    pub angular: bool,
}

impl Labelled for Evaluated {
    const KIND: &'static str = "TA";
    const SHARING: Sharing = Sharing::LastActual;
}

impl Definition for Evaluated {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

/// Joins `T(label)` with its features and its datums as they are now.
pub(super) fn prepare(cx: &Context, label: &Name, mut features: Vec<Measured>) -> Outcome<Box<Case>> {
    let requirement = Requirement::clone(&*cx.get(label)?);
    let relates = matches!(requirement.kind(), "DISTB" | "ANGLB");
    if features.len() != 1 + usize::from(relates) || features.iter().all(|feature| feature.source == Source::Nominal) {
        let needs = if relates { "two features, at least one of them an actual" } else { "one actual feature" };
        return Err(Fault::wrong_type(format!("T({label}) is a TOL/{}, which applies to {needs}", requirement.kind())));
    }
    features.iter_mut().for_each(|feature| follow_redefinition(cx, feature));
    size::associate(cx, &features[0], &requirement)?;
    let across = match requirement.test {
        Test::Position { along: Some(Along::Fixed(across)), .. } => Some(*across),
        _ => None,
    };
    let mut datums = Vec::new();
    for tier in &requirement.tiers {
        size::look_up(cx, &mut features[0], tier.condition, across)?;
        let reference = |datum: &super::requirement::DatumLabel| {
            let mut feature = Measured::named(cx, datum.kind, &datum.name)?;
            size::look_up(cx, &mut feature, datum.condition, None)?;
            Ok(Reference { feature, condition: datum.condition })
        };
        datums.push(tier.datums.iter().map(reference).collect::<Outcome<_>>()?);
    }
    let bounds = requirement.bounds.iter().map(|(_, plane)| plane.transformed(&cx.frames().actual.inverse())).collect();
    let (plane, line, file) = (cx.modal.plane, cx.origin().line, cx.job.included_file(&cx.origin()));
    let mut case = Case { label: label.clone(), requirement, features, datums, bounds, plane, line, file };
    if case.is_absolute() {
        case.features[0].use_bare_numbers();
    }
    Ok(Box::new(case))
}

/// A program may give a measured feature its proper nominal afterwards, once the part is aligned.
fn follow_redefinition(cx: &Context, feature: &mut Measured) {
    let (Ok(Some(now)), Ok(Some(then))) =
        (cx.find::<Nominal>(&feature.feature), cx.find::<crate::features::Feature>(&feature.feature))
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

/// What evaluating some cases gives: the verdicts of each, and the motion of the frame that they shared.
pub(super) type Judged = (Vec<Vec<Verdict>>, Frame);

/// Evaluates `cases`, and if they are `simultaneous` the located ones in one frame.
pub(super) async fn judge(cx: &mut Context, mut cases: Vec<Case>, simultaneous: bool) -> Outcome<Judged> {
    let _standard = cx.standard();
    let policy = cx.modal.tolerancing.uncertainty;
    let hits: usize = cases.iter_mut().flat_map(Case::inputs).map(|feature| feature.all_points().len()).sum();
    let work = move || -> Result<Judged, (String, tandem_metrology::Error)> {
        let located: Vec<&Case> = cases.iter().filter(|case| simultaneous && case.is_located()).collect();
        let shared =
            location::shared_motion(&located).map_err(|error| ("the simultaneous requirement".into(), error))?;
        let verdicts = |case: &Case| {
            if matches!(case.requirement.test, Test::UserDefined) {
                return Ok(vec![]);
            }
            let subject = |error| (format!("T({}) on {}", case.label, case.feature().name), error);
            let readings = case.evaluate(Some(&shared).filter(|_| simultaneous)).map_err(subject)?;
            let spreads = policy.and_then(|policy| uncertainty::simulate(case, policy.sigma?));
            let verdict = |(k, reading)| Verdict { reading, uncertainty: spreads.as_ref().map(|all| all[k]), policy };
            Ok(readings.into_iter().enumerate().map(verdict).collect())
        };
        Ok((cases.iter().map(verdicts).collect::<Result<_, _>>()?, shared))
    };
    let judged = if hits > MANY_HITS || policy.is_some() { cx.compute(work).await? } else { work() };
    judged.map_err(|(subject, error)| degenerate(&subject, &error))
}

/// Defines `TA()` and records a characteristic for each tier. With `output`, `TA()` is written too.
pub(super) fn record(cx: &mut Context, case: &Case, mut verdicts: Vec<Verdict>, output: bool) -> Outcome {
    let mut results: Vec<Characteristic> =
        verdicts.iter().enumerate().map(|(k, verdict)| characteristic(case, k, Some(verdict))).collect();
    if verdicts.is_empty() {
        cx.warn(
            Code::Unsupported,
            format!("T({}) is user-defined; Tandem cannot evaluate it, so it stays undecided", case.label),
        );
        results.push(characteristic(case, 0, None));
    }
    for caveat in verdicts.iter().filter_map(|verdict| verdict.reading.caveat) {
        cx.warn(Code::Assumed, format!("T({}) on {}: {caveat}", case.label, case.feature().name));
    }
    for result in results {
        let evaluated = &mut cx.modal.tolerancing.evaluated;
        let same = evaluated.iter().position(|earlier| {
            Characteristic { line: earlier.line, file: earlier.file.clone(), ..result.clone() } == **earlier
        });
        if let Some(at) = same.filter(|_| output) {
            evaluated.remove(at);
            continue;
        }
        if !output {
            evaluated.truncate(REMEMBERED);
            evaluated.insert(0, Rc::new(result.clone()));
        }
        cx.emit_characteristic(result, Details::default());
    }
    let line = written::actual(&case.label, &case.requirement, &verdicts);
    if output {
        cx.write(&line);
    }
    verdicts
        .iter_mut()
        .for_each(|verdict| verdict.reading.frame = verdict.reading.frame.map(|frame| cx.frames() * frame));
    cx.define(&case.label, Evaluated { line, verdicts, angular: case.requirement.is_angular() })
}

pub(super) fn characteristic(case: &Case, k: usize, verdict: Option<&Verdict>) -> Characteristic {
    let (requirement, tier) = (&case.requirement, &case.requirement.tiers[k]);
    let angular = requirement.is_angular();
    let shown = |value: f64| if angular { value.to_degrees() } else { value };
    let reading = verdict.map(|verdict| verdict.reading);
    // Where a local value is what fails, that is the value to show.
    let measured = reading.map(|r| if r.conformance(0.0) == Conformance::Proven { r.value } else { r.worst() });
    let tier_word = match k {
        _ if !tier.unit.is_empty() => Some("PERUNIT"),
        0 if requirement.tiers.len() > 1 && case.is_located() => Some("UPTIER"),
        1 => Some("LOTIER"),
        _ => None,
    };
    let own_words =
        requirement.words().filter(|word| QUALIFIERS.contains(word) && (*word != "MAX" || tier.most.is_none()));
    let condition = tier.condition.filter(|&condition| condition != dmis::MaterialCondition::Rfs);
    Characteristic {
        label: case.label.clone(),
        kind: requirement.kind().into(),
        features: case.features.iter().map(|feature| feature.feature.clone()).collect(),
        line: case.line,
        file: case.file.clone(),
        nominal: reading.map(|reading| shown(reading.nominal)),
        measured: measured.map(shown),
        deviation: measured.zip(reading).map(|(measured, reading)| shown(measured - reading.nominal)),
        lower: reading.and_then(|reading| reading.lower).map(shown),
        upper: reading.map(|reading| shown(reading.upper)),
        status: match verdict.map(Verdict::conformance) {
            Some(Conformance::Proven) => Status::In,
            Some(Conformance::Disproven) => Status::Out,
            Some(Conformance::Undecided) | None => Status::Undecided,
        },
        angular,
        bonus: reading.and_then(|reading| reading.bonus),
        uncertainty: verdict.and_then(Verdict::expanded).map(shown),
        datums: tier.datums.iter().map(|datum| datum.name.clone()).collect(),
        qualifiers: own_words
            .chain(condition.map(|condition| condition.word()))
            .chain(tier_word)
            .map(Name::from)
            .collect(),
    }
}

/// The datum reference frame in which `TA(label)` was last evaluated, in part space.
pub(crate) fn reference_frame(cx: &Context, label: &Label, tier: Option<dmis::Tier>) -> Outcome<Frames> {
    let name = cx.name(label)?;
    let verdict = cx.get::<Evaluated>(&name)?.verdicts.get(usize::from(tier == Some(dmis::Tier::Lower))).copied();
    let frame = verdict.and_then(|verdict| verdict.reading.frame);
    frame.ok_or_else(|| {
        Fault::wrong_type(format!("TA({name}) has no such datum reference frame; position and profile have one"))
    })
}

/// `VALUE/TA()`. `number` counts the tolerance's values from 1: each tier's zone, or its lower and upper limits.
pub(crate) fn value(
    cx: &Context,
    label: &Label,
    query: ToleranceQuery,
    number: Option<&tandem_dmis::Expr>,
) -> Outcome<Value> {
    let number = number.map(|number| cx.count(number, "the number of the value")).transpose()?;
    let name = cx.name(label)?;
    let evaluated = cx.get::<Evaluated>(&name)?;
    let mut values = evaluated.verdicts.iter().flat_map(|verdict| {
        let reading = &verdict.reading;
        let [low, high] = reading.spread.unwrap_or([reading.value; 2]);
        reading.lower.map(|lower| (verdict, lower, low)).into_iter().chain([(verdict, reading.upper, high)])
    });
    let chosen = number.unwrap_or(1).checked_sub(1).and_then(|index| values.nth(index));
    let (verdict, limit, local) =
        chosen.ok_or_else(|| Fault::bad_value(format!("TA({name}) has no value with this number")))?;
    let all = || evaluated.verdicts.iter().map(Verdict::conformance).max();
    let conformance = if number.is_some() { Some(verdict.conformance()) } else { all() };
    let reading = &verdict.reading;
    let quantity = match query {
        ToleranceQuery::In => return Ok((conformance == Some(Conformance::Proven)).into()),
        ToleranceQuery::Out => return Ok((conformance == Some(Conformance::Disproven)).into()),
        ToleranceQuery::Actual => limit - reading.nominal,
        ToleranceQuery::Deviation => (if number.is_some() { local } else { reading.value }) - reading.nominal,
        ToleranceQuery::Excess => (-reading.margin()).max(0.0),
    };
    if evaluated.angular { cx.angle_value(quantity) } else { cx.length_value(quantity) }
}
