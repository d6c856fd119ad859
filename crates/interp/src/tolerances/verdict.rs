//! From a tolerance and its features to `TA()` and a characteristic.

use std::rc::Rc;
use std::sync::Arc;

use tandem_dmis::Label;
use tandem_dmis::statement::{self as dmis, ToleranceQuery};
use tandem_gdt::{Case, Caveat, Condition, Reading, Standard, Test, shared_motion};
use tandem_metrology::{Conformance, Error, Frame, Uncertainty};
use tandem_record::{Characteristic, Code, Details, Member, Name, Status};

use super::uncertainty::{COVERAGE, Policy, Rule};
use super::{Application, written};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::frames::{Frames, degenerate};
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
#[derive(Clone)]
pub(super) struct Verdict {
    pub reading: Reading,
    pub uncertainty: Option<Uncertainty>,
    pub policy: Option<Policy>,
    /// While nobody has chosen a standard: the reading by Y14.5, if that fails where this one passes.
    pub by_asme: Option<Box<Reading>>,
}

impl Verdict {
    fn expanded(&self) -> Option<f64> {
        let coverage = if let Some(Policy { rule: Rule::Guarded(k), .. }) = self.policy { k } else { COVERAGE };
        self.uncertainty.map(|uncertainty| uncertainty.expanded(coverage))
    }

    pub(super) fn conformance(&self) -> Conformance {
        self.decide(&self.reading)
    }

    /// Applies its rule to its own reading or to a member's. A rule that was asked for and cannot be applied proves nothing.
    fn decide(&self, reading: &Reading) -> Conformance {
        match (self.policy.map(|policy| policy.rule), self.expanded()) {
            (None | Some(Rule::None | Rule::Simple), _) => reading.conformance(0.0),
            (Some(Rule::Guarded(_)), Some(guard_band)) => reading.conformance(guard_band),
            _ => reading.conformance(0.0).max(Conformance::Undecided),
        }
    }

    fn details(&self, angular: bool) -> Details {
        let shown = |value: f64| if angular { value.to_degrees() } else { value };
        let member = |(feature, reading): &(Name, Reading)| Member {
            feature: feature.clone(),
            measured: shown(reading.shown()),
            lower: reading.lower.map(shown),
            upper: shown(reading.upper),
            bonus: reading.bonus,
            status: status_of(self.decide(reading)),
            components: reading.components.map(Into::into),
        };
        Details {
            components: self.reading.components.map(Into::into),
            members: self.reading.members.iter().map(member).collect(),
        }
    }
}

fn status_of(conformance: Conformance) -> Status {
    match conformance {
        Conformance::Proven => Status::In,
        Conformance::Disproven => Status::Out,
        Conformance::Undecided => Status::Undecided,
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

/// What evaluating some tolerances gives: the verdicts of each, and the motion of the frame that they shared.
pub(super) type Judged = (Vec<Vec<Verdict>>, Frame);

/// Evaluates `applications`, and if they are `simultaneous` the located ones in one frame.
pub(super) async fn judge(
    cx: &mut Context,
    applications: Vec<Arc<Application>>,
    simultaneous: bool,
) -> Outcome<Judged> {
    let (policy, is_unchosen) = (cx.modal.tolerancing.uncertainty, cx.standard().is_none());
    let hits: usize = applications.iter().map(|application| application.case.point_count()).sum();
    let work = move || evaluate(&applications, simultaneous, policy, is_unchosen);
    let judged = if hits > MANY_HITS || policy.is_some() { cx.compute(work).await? } else { work() };
    judged.map_err(|(subject, error)| degenerate(&subject, &error))
}

/// An error comes with what it is about.
fn evaluate(
    applications: &[Arc<Application>],
    simultaneous: bool,
    policy: Option<Policy>,
    is_unchosen: bool,
) -> Result<Judged, (String, Error)> {
    let (mut shared, mut shared_by_asme) = (None, None);
    if simultaneous {
        let cases: Vec<&Case> = applications.iter().map(|application| &application.case).collect();
        shared = Some(shared_motion(&cases).map_err(|error| ("the simultaneous requirement".into(), error))?);
        if is_unchosen {
            let by_asme: Vec<Case> =
                cases.iter().map(|&case| Case { standard: Standard::Asme, ..case.clone() }).collect();
            shared_by_asme = shared_motion(&by_asme.iter().collect::<Vec<_>>()).ok();
        }
    }
    let mut all = vec![];
    for application in applications {
        let case = &application.case;
        if matches!(case.test, Test::UserDefined) {
            all.push(vec![]);
            continue;
        }
        let readings = case.evaluate(shared.as_ref()).map_err(|error| (application.subject(), error))?;
        let mut failures = if is_unchosen { case.failures_by_asme(&readings, shared_by_asme.as_ref()) } else { vec![] };
        let uncertainties = policy.and_then(|policy| case.uncertainty(policy.sigma?));
        let verdict = |(k, reading)| Verdict {
            reading,
            uncertainty: uncertainties.as_ref().map(|all| all[k]),
            policy,
            by_asme: failures.get_mut(k).and_then(Option::take).map(Box::new),
        };
        all.push(readings.into_iter().enumerate().map(verdict).collect());
    }
    Ok((all, shared.unwrap_or_default()))
}

/// Says where a verdict means less than it seems to.
fn warn(cx: &Context, application: &Application, verdict: &Verdict) {
    for caveat in &verdict.reading.caveats {
        cx.warn_of(match caveat {
            Caveat::NoSizeLimits(feature, condition) => {
                let word = if *condition == Condition::MostMaterial { "MMC" } else { "LMC" };
                let message = format!("FA({feature}) has no size tolerance yet, so {word} gives it no bonus");
                Fault::new(Code::Assumed, message)
                    .help("EVAL or OUTPUT its DIAM or WIDTH tolerance first, across the zone")
            }
            Caveat::Binds { .. } => Fault::new(Code::Assumed, format!("{}: {caveat}", application.subject()))
                .help("if that feature has a tolerance of its own to the earlier datums, EVAL or OUTPUT it first"),
            _ => Fault::new(Code::Assumed, format!("{}: {caveat}", application.subject())),
        });
    }
    let Some(reading) = &verdict.by_asme else { return };
    let limits = match reading.lower {
        Some(lower) => format!("limits of {lower:.4} and {:.4}", reading.upper),
        None => format!("a limit of {:.4}", reading.upper),
    };
    let finding = if reading.conformance(0.0) == Conformance::Disproven { "fails" } else { "is undecided" };
    let message = format!(
        "{} passes as fitted, but {finding} by ASME Y14.5, with {:.4} mm against {limits}",
        application.subject(),
        reading.shown()
    );
    cx.warn_of(
        Fault::new(Code::Assumed, message)
            .help("choose a standard: asme, iso or fitted, in the cell file or for the job"),
    );
}

/// Defines `TA()` and records a characteristic for each tier. With `output`, `TA()` is written too.
pub(super) fn record(cx: &mut Context, application: &Application, mut verdicts: Vec<Verdict>, output: bool) -> Outcome {
    let (label, angular) = (&application.label, application.requirement.is_angular());
    let mut results = vec![];
    for (k, verdict) in verdicts.iter().enumerate() {
        warn(cx, application, verdict);
        results.push((characteristic(application, k, Some(verdict)), verdict.details(angular)));
    }
    if verdicts.is_empty() {
        cx.warn(
            Code::Unsupported,
            format!("T({label}) is user-defined; Tandem cannot evaluate it, so it stays undecided"),
        );
        results.push((characteristic(application, 0, None), Details::default()));
    }
    for (result, details) in results {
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
        cx.emit_characteristic(result, details);
    }
    let line = written::actual(label, &application.requirement, &verdicts);
    if output {
        cx.write(&line);
    }
    let active = cx.frames();
    for Verdict { reading, .. } in &mut verdicts {
        reading.frame = reading.frame.map(|[nominal, actual]| [active.nominal * nominal, active.actual * actual]);
    }
    cx.define(label, Evaluated { line, verdicts, angular })
}

pub(super) fn characteristic(application: &Application, k: usize, verdict: Option<&Verdict>) -> Characteristic {
    let Application { requirement, case, .. } = application;
    let (tier, angular) = (&requirement.tiers[k], requirement.is_angular());
    let shown = |value: f64| if angular { value.to_degrees() } else { value };
    let reading = verdict.map(|verdict| &verdict.reading);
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
        label: application.label.clone(),
        kind: requirement.kind().into(),
        features: case.features.iter().map(|feature| feature.feature.clone()).collect(),
        line: application.line,
        file: application.file.clone(),
        nominal: reading.map(|reading| shown(reading.nominal)),
        measured: reading.map(|reading| shown(reading.shown())),
        deviation: reading.map(|reading| shown(reading.shown() - reading.nominal)),
        lower: reading.and_then(|reading| reading.lower).map(shown),
        upper: reading.map(|reading| shown(reading.upper)),
        status: verdict.map_or(Status::Undecided, |verdict| status_of(verdict.conformance())),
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
    let evaluated = cx.get::<Evaluated>(&name)?;
    let verdict = evaluated.verdicts.get(usize::from(tier == Some(dmis::Tier::Lower)));
    let frame = verdict.and_then(|verdict| verdict.reading.frame);
    frame.map(|[nominal, actual]| Frames { nominal, actual }).ok_or_else(|| {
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
