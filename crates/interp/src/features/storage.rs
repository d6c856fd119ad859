//! `SAVE`, `RECALL` and `DELETE` of actuals, sensors and rotary tables.

use std::rc::Rc;

use tandem_dmis::{Label, LabelKind, label};
use tandem_record::Code;

use super::{Feature, Nominal};
use crate::engine::{Context, Fault, Outcome};
use crate::motion::Table;
use crate::sensors::{self, TableCalibration};

/// Saves `FA()`, `S()`, `SA()` or `RT()`. A sensor is kept under `SA()` either way.
pub(crate) fn save(cx: &Context, label: &Label, device: Option<&Label>) -> Outcome {
    let key = cx.key(label)?;
    match label.kind {
        LabelKind::Fa => {
            let feature = cx.get::<Feature>(&key.1)?;
            cx.save(&key, device, feature.homed(cx)?.as_ref().unwrap_or(&feature))
        }
        LabelKind::Rt => {
            let table = cx.get::<Table>(&key.1)?;
            cx.save(
                &key,
                device,
                &*table.calibration.clone().unwrap_or_else(|| TableCalibration::none(table.nominal).into()),
            )
        }
        _ => cx.save(&("SA", key.1.clone()), device, &*sensors::to_save(cx, &key.1)?),
    }
}

/// Recalls `FA()`, `S()`, `SA()` or `RT()`. What was not saved but is defined in this job stays as it is.
pub(crate) fn recall(cx: &Context, label: &Label, device: Option<&Label>) -> Outcome {
    let (key, name) = (cx.key(label)?, cx.name(label)?);
    match label.kind {
        LabelKind::Fa => match cx.recall::<Feature>(&key, device)? {
            Some(feature) => {
                if cx.find::<Nominal>(&name)?.is_none() {
                    cx.define::<Nominal>(&name, feature.nominal.clone())?;
                }
                cx.define(&name, Feature { line: cx.origin().line, ..feature })
            }
            None if cx.find::<Feature>(&name)?.is_some() => Ok(()),
            None => Err(Fault::new(Code::Undefined, format!("FA({name}) has not been saved"))),
        },
        LabelKind::Rt => {
            let table = cx
                .get::<Table>(&name)
                .map_err(|fault| fault.help("define the table with ROTDEF before recalling its calibration"))?;
            let calibration =
                cx.recall::<TableCalibration>(&key, device)?.map(Rc::new).or_else(|| table.calibration.clone());
            match &calibration {
                Some(calibration) => calibration.check(&table.nominal)?,
                None => cx.warn(Code::Assumed, format!("RT({name}) has not been calibrated; its ROTDEF is used")),
            }
            cx.define(&name, Table { calibration, ..Table::clone(&table) })
        }
        _ => sensors::recall(cx, label, device),
    }
}

/// `DELETE/ALLSA`
pub(crate) fn delete_all_sensors(cx: &Context, except: &[label::Sa], device: Option<&Label>) -> Outcome {
    let kept = except.iter().map(|label| cx.name(label)).collect::<Outcome<Vec<_>>>()?;
    let mut names = cx.saved_names("SA", device)?.into_iter().filter(|name| !kept.contains(name));
    names.try_for_each(|name| cx.delete_saved(&("SA", name), device).map(drop))
}
