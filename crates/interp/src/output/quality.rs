//! Quality information: what identifies the part, the lot, the operator and so on (clause 5.2.2.7).

use std::rc::Rc;

use tandem_dmis::statement::Parameter;
use tandem_dmis::{Label, LabelKind};

use super::{Entry, Field, Line};
use crate::engine::{Context, Outcome, Sharing};
use crate::language::AsWritten;

/// `PARTID` and its like, and `QISDEF`.
pub(crate) fn identify(cx: &Context) -> Outcome {
    defined_label(cx).map_or(Ok(()), |label| keep(cx, label, cx.evaluated()?))
}

fn defined_label(cx: &Context) -> Option<&Label> {
    if let Some(Parameter::Label(label, _)) = cx.job.kind(cx.thread.at).target() { Some(label) } else { None }
}

/// Gives a QIS variable the text that an operator answered (6.142).
pub(crate) fn answer(cx: &Context, label: &Label, text: &str) -> Outcome {
    let key = cx.key(label)?;
    let mut line = match (cx.find_key(&key)?, label.kind) {
        (Some(earlier), _) => earlier.statement(&key.1, cx)?,
        (None, LabelKind::Ps) => Line::labelled(key.0, &key.1, "PARTSN"),
        (None, LabelKind::Pn) => Line::labelled(key.0, &key.1, "PARTID"),
        (None, LabelKind::Li) => Line::labelled(key.0, &key.1, "LOTID"),
        (None, LabelKind::Op) => Line::labelled(key.0, &key.1, "OPERID"),
        (None, _) => return Err(cx.undefined(&key).help("define it before the PROMPT, with an empty text")),
    };
    line.fields.truncate(usize::from(matches!(label.kind, LabelKind::Q | LabelKind::Tl | LabelKind::Cc)));
    keep(cx, label, line.text(text))
}

/// What the job itself says of a QIS variable.
pub(crate) fn given<'a>(cx: &'a Context, label: &Label) -> Option<&'a str> {
    let header = &cx.setup().header;
    match label.kind {
        LabelKind::Ps => header.serial.as_deref(),
        LabelKind::Pn => header.part_id.as_deref(),
        LabelKind::Li => header.lot.as_deref(),
        LabelKind::Op => header.operator.as_deref(),
        _ => None,
    }
}

/// The job outranks the program, in the output file as in the history.
fn keep(cx: &Context, label: &Label, mut line: Line) -> Outcome {
    if let Some(given) = given(cx, label) {
        line.fields = vec![Field::Text(given.into())];
    }
    match &line.fields[..] {
        [Field::Text(value)] if label.kind != LabelKind::Q => {
            cx.record(Entry::Identity(line.major().into(), value.clone()))
        }
        [Field::Text(subject), Field::Text(value)] => cx.record(Entry::Identity(subject.clone(), value.clone())),
        _ => {}
    }
    cx.thread.spend(20);
    cx.define_key(cx.key(label)?, Sharing::Nominal, Rc::new(AsWritten(line)))
}

/// `TOOLDF` and `CUTCOM`, which a report passes on to a manufacturing device.
pub(crate) fn adjust(cx: &Context) -> Outcome {
    for parameter in cx.job.kind(cx.thread.at).parameters() {
        if let Parameter::Label(used, _) = parameter {
            cx.get_key(&cx.key(used)?)?;
        }
    }
    defined_label(cx).map_or(Ok(()), |label| cx.define_as_written(label))
}
