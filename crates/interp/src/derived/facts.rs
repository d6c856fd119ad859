//! What `GETSETTING`, `GETPROGRAMINFO`, `GETTRACEVALUE`, `GETROTABDATA` and their like say in a program.

use nalgebra::Vector3;
use tandem_expr::{Topic, Value};
use tandem_record::{Name, Status, same_name};

use crate::command::Rate;
use crate::engine::Context;
use crate::motion::Table;
use crate::sensors;

pub(super) fn find(cx: &Context, topic: Topic, key: &str, subject: Option<&str>) -> Option<Value> {
    match topic {
        Topic::Setting => setting(cx, key),
        Topic::Program => program(cx, key, subject),
        Topic::Trace => trace(cx, key),
        Topic::Probe => sensors::probe_fact(cx, key, subject),
        Topic::Artefact => sensors::artefact_fact(cx, key, subject),
        Topic::Table => table(cx, key, subject),
        Topic::Input => None,
    }
}

/// Millimetres in the program's unit.
pub(crate) fn length(cx: &Context, millimetres: f64) -> Value {
    (millimetres / cx.modal.units.millimetres()).into()
}

pub(crate) fn position(cx: &Context, millimetres: Vector3<f64>) -> Value {
    Value::Point((millimetres / cx.modal.units.millimetres()).into())
}

fn setting(cx: &Context, key: &str) -> Option<Value> {
    let (probing, normal) = (&cx.modal.probing, cx.modal.plane.axes()[2].imax());
    // A share of the carriage's own speed is a percentage, as PC-DMIS has it.
    let speed = |rate| match rate {
        Rate::Default => 100.0.into(),
        Rate::Share(share) => (100.0 * share).into(),
        Rate::Absolute(speed) => length(cx, speed),
    };
    Some(match key {
        "DCCMODE" => (cx.modal.mode_word() != "MAN").into(),
        "MANUALMODE" => (cx.modal.mode_word() == "MAN").into(),
        "MANUALCMM" | "EXTENDEDSHEETMETAL" => false.into(),
        "FLYMODE" => probing.moving.fly.is_some().into(),
        "PH9PRESENT" => sensors::probe_fact(cx, "A", None).is_some().into(),
        "CURRENTALIGNMENT" => cx.modal.frames.label.as_deref().unwrap_or("STARTUP").into(),
        "CURRENTWORKPLANE" => ["XPLUS", "YPLUS", "ZPLUS"][normal].into(),
        "WORKPLANEVALUE" => ((normal + 1) % 3).into(),
        "PREHIT" => length(cx, probing.distances.approach),
        "RETRACT" => length(cx, probing.distances.retract),
        "CHECK" => length(cx, probing.distances.search),
        "LASTHITMOVE(X)" | "LASTHITMOVE(Y)" | "LASTHITMOVE(Z)" => {
            let hit = cx.frames().actual.inverse_transform_point(&probing.last_contact?);
            length(cx, hit[["(X)", "(Y)", "(Z)"].iter().position(|axis| key.ends_with(axis))?])
        }
        "MOVESPEED" => speed(probing.paces.travel.speed),
        "TOUCHSPEED" => speed(probing.paces.touch.speed),
        _ => return None,
    })
}

fn program(cx: &Context, key: &str, subject: Option<&str>) -> Option<Value> {
    let judged = |wanted: fn(Status) -> bool| {
        cx.job.history.borrow().characteristics.all(cx).filter(|c| wanted(c.status)).count()
    };
    match (key, subject) {
        ("PARTNAME", _) => trace(cx, "PART_ID"),
        ("SERIALNUM", _) => trace(cx, "SERIAL"),
        ("REVISION", _) => trace(cx, "PARTRV"),
        ("FILENAME", _) => cx.job.program.files().first().map(|file| file.name.as_str().into()),
        ("NUMMEAS", _) => Some(judged(|_| true).into()),
        ("NUMOOT", _) => Some(judged(|status| status == Status::Out).into()),
        ("NUMUNDECIDED", _) => Some(judged(|status| status == Status::Undecided).into()),
        ("TEMP", Some("TEMPP")) => {
            cx.modal.probing.thermal.part.map(|part| cx.modal.units.temperature_of(part.temperature).into())
        }
        ("TEMP", Some("REF_TEMP")) => Some(cx.modal.units.temperature_of(20.0).into()),
        _ => None,
    }
}

/// What the job says of the part, else the lane's latest QIS statement of that word, else a parameter of the job.
fn trace(cx: &Context, key: &str) -> Option<Value> {
    let (setup, header) = (cx.setup(), &cx.setup().header);
    let (given, word) = match key {
        "SERIAL" => (header.serial.as_ref(), "PARTSN"),
        "PART_ID" => (header.part_id.as_ref(), "PARTID"),
        "LOT" => (header.lot.as_ref(), "LOTID"),
        "OPERATOR" => (header.operator.as_ref(), "OPERID"),
        _ => (None, key),
    };
    let history = cx.job.history.borrow();
    let stated = || history.identities.get(cx, word, history.identities.count(cx, word).checked_sub(1)?);
    let answered = || setup.answers.iter().find(|(name, _)| same_name(name, key)).map(|(_, answer)| answer);
    given.or_else(stated).or_else(answered).map(|text| text.as_str().into())
}

/// PC-DMIS calls its first table W and its second V.
fn table(cx: &Context, key: &str, subject: Option<&str>) -> Option<Value> {
    let mut tables: Vec<_> =
        cx.visible::<Table>().into_iter().filter_map(|name| Some((cx.find::<Table>(&name).ok()??, name))).collect();
    tables.sort_by_key(|(table, _)| table.id);
    let named = tables.iter().position(|(_, name): &(_, Name)| Some(&**name) == subject);
    let (table, _) =
        tables.get(named.or_else(|| ["W", "V"].iter().position(|letter| *letter == subject.unwrap_or("W")))?)?;
    match key {
        "CENTER" => Some(position(cx, table.actual().center.coords)),
        "VECTOR" => Some(Value::Point(table.actual().direction.into())),
        "ANGLE" => Some(table.reading().to_degrees().into()),
        _ => None,
    }
}
