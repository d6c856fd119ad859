//! `OUTPUT` (6.131) and `EVAL` (6.68).

use tandem_dmis::statement::{Eval, Output};
use tandem_dmis::{Label, LabelKind};

use super::report::{self, KeyCharacteristic};
use crate::engine::{Context, Outcome};
use crate::{construction, features, sensors, tolerances};

pub(crate) async fn output(cx: &mut Context, output: &Output) -> Outcome {
    cx.echo()?;
    match output {
        Output::Features { subjects, tolerances, report } => {
            for subject in subjects.iter().filter(|subject| subject.kind != LabelKind::Dat) {
                gather(cx, subject)?;
                features::output(cx, subject, subject.points.as_deref())?;
            }
            let labels: Vec<&Label> = subjects.iter().map(|subject| &subject.label).collect();
            // With a range of points, no tolerance is evaluated or written.
            if subjects.iter().all(|subject| subject.points.is_none()) {
                apply(cx, &labels, tolerances.iter().map(|label| &**label), true).await?;
            }
            let Some(report) = report else { return Ok(()) };
            let names = labels.iter().map(|label| cx.name(label)).collect::<Outcome<Vec<_>>>()?;
            report::write(cx, report, &names).await
        }
        Output::Report(label) => report::write(cx, label, &[]).await,
        Output::Tolerance(label) => write_definition(cx, label),
        Output::SoftGauge(label) => write_definition(cx, label),
        Output::SoftPart(label) => write_definition(cx, label),
        Output::KeyCharacteristic(label) => key_characteristic(cx, label, label.kind == LabelKind::Kca, true).await,
        Output::Sensor { label, current, tip, wrists } => sensors::output(cx, label, *current, tip.as_ref(), wrists),
        Output::Gauged { tolerance, .. } if tolerance.kind == LabelKind::T => write_definition(cx, tolerance),
        Output::Gauged { part, gauge, tolerance } => tolerances::gauge(cx, part, gauge, tolerance).await,
    }
}

pub(crate) async fn eval(cx: &mut Context, eval: &Eval) -> Outcome {
    match eval {
        Eval::KeyCharacteristic(label) => key_characteristic(cx, label, true, false).await,
        Eval::Features { subjects, tolerances } => {
            let subjects: Vec<&Label> = subjects.iter().map(|label| &**label).collect();
            subjects.iter().try_for_each(|subject| gather(cx, subject))?;
            apply(cx, &subjects, tolerances.iter().map(|label| &**label), false).await
        }
    }
}

fn gather(cx: &Context, subject: &Label) -> Outcome {
    if subject.kind == LabelKind::Fa { construction::gather_pattern(cx, &cx.name(subject)?) } else { Ok(()) }
}

/// Evaluates each tolerance on `subjects`. In `OUTPUT`, `T()` asks only for the definition to be written.
async fn apply(cx: &mut Context, subjects: &[&Label], labels: impl Iterator<Item = &Label>, output: bool) -> Outcome {
    for label in labels {
        if output && label.kind == LabelKind::T {
            write_definition(cx, label)?;
        } else {
            let features = subjects.iter().map(|subject| cx.measured(subject)).collect::<Outcome<_>>()?;
            tolerances::apply(cx, &cx.name(label)?, features, output).await?;
        }
    }
    Ok(())
}

async fn key_characteristic(cx: &mut Context, label: &Label, actual: bool, output: bool) -> Outcome {
    let name = cx.name(label)?;
    let key = cx.get::<KeyCharacteristic>(&name)?;
    let feature_kind = if actual { LabelKind::Fa } else { LabelKind::F };
    if actual {
        key.features.iter().try_for_each(|name| construction::gather_pattern(cx, name))?;
    }
    if output {
        cx.write(&key.line(&name, actual));
        key.features.iter().try_for_each(|name| features::write(cx, feature_kind, name))?;
    }
    for tolerance in &key.tolerances {
        if actual {
            let features =
                key.features.iter().map(|name| cx.measured_by_name(feature_kind, name)).collect::<Outcome<_>>()?;
            tolerances::apply(cx, tolerance, features, output).await?;
        } else {
            cx.write(&cx.get_key(&("T", tolerance.clone()))?.statement(tolerance, cx)?);
        }
    }
    Ok(())
}

fn write_definition(cx: &Context, label: &Label) -> Outcome {
    let key = cx.key(label)?;
    cx.write(&cx.get_key(&key)?.statement(&key.1, cx)?);
    Ok(())
}
