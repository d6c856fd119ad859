//! `SAVE`, `RECALL`, `DELETE` and `EQUATE`.

use tandem_dmis::statement::{Delete, DeletedItem, Equate, Equated, Stored, StoredItem};
use tandem_dmis::{Label, LabelKind};
use tandem_metrology::Frame;
use tandem_record::Code;

use super::state::System;
use super::{Frames, with_matrix};
use crate::Stand;
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing, names};
use crate::features;
use crate::output::Line;

/// Marks a coordinate system that this job has saved, as against one that an earlier job did for another part.
struct SavedNow;

impl Definition for SavedNow {}

impl Labelled for SavedNow {
    const KIND: &'static str = "the saved DA";
    const SHARING: Sharing = Sharing::LastActual;
}

fn is_frame(label: &Label) -> bool {
    matches!(label.kind, LabelKind::D | LabelKind::Da)
}

fn item(statement: &Stored) -> Outcome<(&Label, Option<&Label>)> {
    match &statement.item {
        StoredItem::Label(label) => Ok((label, statement.device.as_deref())),
        StoredItem::Dml { .. } => Err(Fault::unsupported("Tandem reads and writes no DML").help("export QIF instead")),
    }
}

pub(crate) fn save(cx: &Context, statement: &Stored) -> Outcome {
    let (label, device) = item(statement)?;
    if !is_frame(label) {
        return features::save(cx, label, device);
    }
    let name = cx.name(label)?;
    let system = cx.get::<System>(&name)?;
    let frames = if system.stand == Stand::Bed { Frames::default() } else { cx.homed(system.frames)?.1 };
    cx.save(&("DA", name.clone()), device, &frames)?;
    cx.define(&name, SavedNow)
}

/// `D()` and `DA()` are saved and recalled together. One that was made in this job needs no `SAVE`.
pub(crate) fn recall(cx: &mut Context, statement: &Stored) -> Outcome {
    let (label, device) = item(statement)?;
    if !is_frame(label) {
        return features::recall(cx, label, device).and_then(|()| cx.echo());
    }
    let name = cx.name(label)?;
    let made = cx.find::<System>(&name)?.map(|system| system.frames);
    let saved = cx.recall::<Frames>(&("DA", name.clone()), device)?;
    let is_the_machines = saved.is_some_and(|saved| [saved.nominal, saved.actual] == [Frame::identity(); 2]);
    let stand = if is_the_machines { Stand::Bed } else { Stand::Part };
    let saved = saved.map(|frames| System::seen(cx, stand, frames));
    let frames =
        if device.is_some() || cx.find::<SavedNow>(&name)?.is_some() { saved.or(made) } else { made.or(saved) };
    let frames =
        frames.ok_or_else(|| Fault::new(Code::Undefined, format!("DA({name}) has been neither made nor saved")))?;
    cx.echo()?;
    let line = cx.activate(&name, frames)?;
    // Several carriages may recall one system at once, so it is defined only where it is new.
    if let Some(made) = made {
        if made.actual != frames.actual {
            crate::cad::tell_of_place(cx, &name, &cx.frames().actual);
        }
        return Ok(());
    }
    let system = System::new(cx, cx.frames(), line);
    cx.define_system(&name, if is_the_machines { System { stand, ..system } } else { system })
}

pub(crate) fn delete(cx: &Context, Delete { item, device }: &Delete) -> Outcome {
    let device = device.as_deref();
    let label = match item {
        DeletedItem::AllSensors { except } => {
            return features::delete_all_sensors(cx, except.as_deref().unwrap_or_default(), device);
        }
        DeletedItem::Label(label) => label,
    };
    let key = match label.kind {
        LabelKind::D => ("DA", cx.name(label)?),
        LabelKind::S => ("SA", cx.name(label)?),
        _ => cx.key(label)?,
    };
    if !cx.delete_saved(&key, device)? {
        cx.warn(Code::Undefined, format!("{} was not saved, so there is nothing to delete", names::show(&key)));
    }
    Ok(())
}

/// The part has been moved so that what was `with` is now `frame`. Part space moves with it, which keeps every
/// earlier feature and coordinate system true.
pub(crate) fn equate(cx: &mut Context, Equate { frame, with }: &Equate) -> Outcome {
    let Equated::Frame(earlier) = with else { return crate::cad::equate(cx, frame, with) };
    let name = cx.name(frame)?;
    let (now, before) = (cx.get::<System>(&name)?, cx.get::<System>(&cx.name(earlier)?)?.frames);
    let moved = now.frames * before.inverse();
    cx.echo()?;
    cx.write(&with_matrix(Line::new("EQUATE"), &(before.actual.inverse() * now.frames.actual)));
    cx.define_system(&name, System::new(cx, before, now.line.clone()))?;
    cx.set_modal(|modal| {
        let tables = &mut modal.probing.tables;
        tables.change(tables.active, |turned| turned.mount = (turned.mount * moved).renormalized());
        modal.frames.frames = (moved.inverse() * modal.frames.frames).renormalized();
    });
    crate::cad::tell_of_system(cx, None)
}
