//! What `PROBEDATA` and `QUALTOOLDATA` say in the PC-DMIS dialect.

use tandem_expr::Value;

use super::calibrated::{Calibrated, Calibration};
use super::definition::Sensor;
use super::selection::Selected;
use crate::derived::{length, position};
use crate::engine::Context;

/// About the sensor with this label, or the selected one.
pub(crate) fn probe_fact(cx: &Context, key: &str, label: Option<&str>) -> Option<Value> {
    let choice = match (label, cx.modal.probing.sensor.as_deref()) {
        (Some(label), selected) if selected.is_none_or(|selected| *selected.name != *label) => {
            Selected::new(label.into(), &*cx.find::<Sensor>(&label.into()).ok()??, 0)
        }
        (_, selected) => selected?.clone(),
    };
    let pose = calibrated(cx, &choice);
    Some(match key {
        "ID" => Value::Text(choice.name),
        "TOFFSET" => position(cx, choice.offset()),
        "OFFSET" => position(cx, pose.map_or(choice.offset(), |pose| choice.offset() + pose.shift)),
        // From the tip towards the head.
        "VECTOR" => Value::Point((-choice.direction()).into()),
        "TDIAMETER" => length(cx, 2.0 * choice.radius()),
        "DIAMETER" => length(cx, 2.0 * (choice.radius() + pose.map_or(0.0, |pose| pose.growth))),
        "PRBRDV" => length(cx, pose?.growth),
        "FORM" => length(cx, pose?.form),
        "A" | "B" | "C" => choice.angles().get("ABC".find(key)?)?.to_degrees().into(),
        "DATE" => pose?.date.split(' ').next()?.into(),
        "TIME" => pose?.date.split(' ').nth(1)?.into(),
        _ => return None,
    })
}

/// About the sphere on which the selected sensor was calibrated.
pub(crate) fn artefact_fact(cx: &Context, key: &str, label: Option<&str>) -> Option<Value> {
    let pose = calibrated(cx, cx.modal.probing.sensor.as_deref()?)
        .filter(|pose| label.is_none_or(|label| *pose.artefact == *label))?;
    match key {
        "ID" => Some(Value::Text(pose.artefact)),
        "TYPE" => (!pose.known.form.is_outline()).then_some(Value::Integer(0)),
        "DIAMETER" | "LENGTH" => Some(length(cx, pose.known.form.diameter()?)),
        "XYZ" => Some(position(cx, pose.known.point.coords)),
        _ => None,
    }
}

fn calibrated(cx: &Context, choice: &Selected) -> Option<Calibrated> {
    cx.find::<Calibration>(&choice.name).ok()??.of(choice).cloned()
}
