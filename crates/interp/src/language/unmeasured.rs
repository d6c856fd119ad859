//! Giving up a feature after a fault, and what then becomes of the statements that need it.

use std::rc::Rc;

use tandem_dmis::statement::Parameter;
use tandem_dmis::{Kind, LabelKind};
use tandem_record::{Characteristic, Code, Event, Name};

use super::recovery::feature_in_hand;
use crate::command::Origin;
use crate::engine::{Cause, Context, Definition, Fault, Measuring, Outcome, Sharing, first_label};
use crate::output::Field;

/// Stands under the `FA()` of a feature that was given up, so that an earlier actual is never taken for it.
pub(crate) struct Unmeasured {
    feature: Name,
    given_up: Origin,
}

impl Definition for Unmeasured {}

impl Unmeasured {
    pub(super) fn here(cx: &Context, feature: &Name) -> Self {
        Self { feature: feature.clone(), given_up: cx.origin() }
    }

    pub(crate) fn fault(&self) -> Fault {
        let name = &self.feature;
        Fault::new(Code::Undefined, format!("FA({name}) was left unmeasured after a fault"))
            .related(&self.given_up, "given up here")
            .caused_by(Cause::Unmeasured(name.clone()))
    }
}

/// Leaves the open block's feature unmeasured, as too few of its touches remain. `ENDMES` returns this fault.
pub(crate) fn spoil(cx: &mut Context) -> Fault {
    cx.thread.measuring.iter_mut().for_each(|measuring| measuring.spoiled = true);
    let feature = feature_in_hand(cx).into();
    report_skipped(cx, &feature);
    Unmeasured::here(cx, &feature).fault()
}

/// Output and constructions that need an unmeasured feature are left out. Anything else might move on a wrong number.
pub(super) fn pass_over_dependent(cx: &mut Context, fault: Fault) -> Outcome {
    let kind = cx.job.kind(cx.thread.at);
    let Cause::Unmeasured(name) = fault.cause() else { return Err(fault) };
    match kind {
        Kind::Eval(_) | Kind::Output(_) => {
            report_skipped(cx, name);
            leave_undecided(cx, kind, name)?;
        }
        Kind::Const(_) => {
            let Some(made) = first_label(kind).filter(|label| label.kind == LabelKind::F) else { return Err(fault) };
            mark_unmeasured(cx, &cx.name(made)?)?;
        }
        Kind::Endmes if cx.thread.measuring.as_ref().is_some_and(|measuring| measuring.spoiled) => return give_up(cx),
        _ => return Err(fault),
    }
    cx.warn_of(fault);
    Ok(())
}

/// Records the tolerances of an `OUTPUT` or `EVAL` as not evaluated, in place of any earlier `TA()`.
fn leave_undecided(cx: &Context, statement: &Kind, feature: &Name) -> Outcome {
    for parameter in statement.parameters() {
        let Parameter::Label(label, _) = parameter else { continue };
        if !matches!(label.kind, LabelKind::T | LabelKind::Ta) {
            continue;
        }
        let name = cx.name(label)?;
        let definition = cx.get_key(&("T", name.clone()))?.statement(&name, cx)?;
        let kind = if let Some(Field::Word(word)) = definition.fields.first() { word.as_ref() } else { "" };
        cx.define_key(("TA", name.clone()), Sharing::LastActual, Rc::new(Unmeasured::here(cx, feature)))?;
        let (features, line) = (vec![feature.clone()], cx.origin().line);
        cx.emit(Event::Characteristic(Box::new(Characteristic::undecided(name, kind.into(), features, line))));
    }
    Ok(())
}

pub(super) fn mark_unmeasured(cx: &Context, name: &Name) -> Outcome {
    cx.define_key(("FA", name.clone()), Sharing::Actual, Rc::new(Unmeasured::here(cx, name)))
}

/// Keeps the job from passing.
fn report_skipped(cx: &Context, name: &Name) {
    cx.emit(Event::Skipped(name.to_string()));
}

/// Leaves the open block unmeasured, and goes on after it.
pub(super) fn give_up(cx: &mut Context) -> Outcome {
    cx.thread.errors.has_recovered = true;
    let Some(measuring) = cx.thread.measuring.take() else { return Ok(()) };
    if let (0, Some(section)) = (measuring.depth, &cx.thread.section) {
        // Other carriages share the block. This one ends its section, and the common lane gives up at ENDMES.
        cx.thread.next = section.end;
        cx.thread.calls.truncate(1);
        cx.thread.measuring = Some(Measuring { spoiled: true, ..measuring });
        return Ok(());
    }
    cx.block = None;
    cx.thread.calls.truncate(measuring.depth);
    cx.thread.next = cx.job.partner(measuring.at)? + 1;
    if matches!(cx.job.kind(measuring.at), Kind::Calib(_)) { Ok(()) } else { mark_unmeasured(cx, &measuring.label) }
}

/// As [`give_up`], and the job cannot pass.
pub(super) fn skip(cx: &mut Context) -> Outcome {
    if let Some(measuring) = &cx.thread.measuring {
        report_skipped(cx, &measuring.label);
    }
    give_up(cx)
}
