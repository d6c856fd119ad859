//! Dimensions: `DIA.MEAS`, `POS1.X.DEV`. A dimension is a DMIS tolerance, and each evaluation of it an instance.

use tandem_record::{Characteristic, Status};

use super::{Choice, feature, selection};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::value::Value;

const ELEMENTS: [&str; 10] = ["NOM", "MEAS", "DEV", "PTOL", "MTOL", "OUTTOL", "BTOL", "MAX", "MIN", "STATUS"];

/// The axes on which a feature has a value of its own, and that value's extension.
const FEATURE_AXES: [(&str, &str); 10] = [
    ("X", "X"),
    ("Y", "Y"),
    ("Z", "Z"),
    ("PR", "PR"),
    ("PA", "PA"),
    ("D", "D"),
    ("DF", "D"),
    ("R", "R"),
    ("A", "A"),
    ("L", "L"),
];

pub(crate) fn is_element(name: &str) -> bool {
    ELEMENTS.contains(&name)
}

pub(super) fn member(cx: &mut Context, characteristic: &Characteristic, name: &str) -> Outcome<Value> {
    let Characteristic { label, kind, .. } = characteristic;
    if is_element(name) {
        let missing = || Mistake::undefined(format!("the {kind} dimension {label} has no .{name}"));
        return element(characteristic, name).ok_or_else(missing);
    }
    if name == "ALL" || is_own_axis(characteristic, name) {
        return Ok(all_elements(characteristic));
    }
    let Some([nominal, measured]) = on_feature_axis(cx, characteristic, name)? else {
        return Err(Mistake::undefined(format!(
            "the {kind} dimension {label} has no axis or element {name}; its elements are {}",
            ELEMENTS.join(", ")
        )));
    };
    Ok(Value::structure([("NOM", nominal.into()), ("MEAS", measured.into()), ("DEV", (measured - nominal).into())]))
}

/// Whether `axis` names the toleranced quantity itself.
fn is_own_axis(characteristic: &Characteristic, axis: &str) -> bool {
    let qualified = |word: &str| characteristic.qualifiers.iter().any(|qualifier| **qualifier == *word);
    match (&*characteristic.kind, axis) {
        (_, "M") | ("DIAM" | "WIDTH", "D") | ("RAD", "R") | ("WIDTH", "L") | ("PROFP", "T") => true,
        ("ANGL" | "ANGLB" | "ANGLWRT", "A") | ("POS" | "COMPOS", "TP") => true,
        ("CORTOL", "X" | "Y" | "Z") => qualified(&format!("{axis}AXIS")),
        ("CORTOL", "PR") => qualified("RADIAL"),
        ("CORTOL", "PA") => qualified("ANGLE"),
        _ => false,
    }
}

/// The nominal and measured value of the dimension's feature on an axis.
fn on_feature_axis(cx: &mut Context, characteristic: &Characteristic, axis: &str) -> Outcome<Option<[f64; 2]>> {
    let extension = FEATURE_AXES.iter().find(|(known, _)| *known == axis);
    let (Some((_, extension)), [label]) = (extension, characteristic.features.as_slice()) else { return Ok(None) };
    if cx.source.feature_count(label, false)? > 1 {
        let message = format!("{label} was made several times; name the instance, as in {label}[1].{extension}");
        return Err(Mistake::value(message));
    }
    let Some(instance) = selection::select(cx, label, &Choice::Default)?.pop() else { return Ok(None) };
    let mut read = |name: &str| Ok(feature::quantity(cx, &instance, name)?.and_then(|value| value.as_number()));
    Ok(read(&format!("T{extension}"))?.zip(read(extension)?).map(<[f64; 2]>::from))
}

fn all_elements(characteristic: &Characteristic) -> Value {
    Value::structure(ELEMENTS.into_iter().filter_map(|name| Some((name, element(characteristic, name)?))))
}

/// `PTOL` and `MTOL` are distances from the nominal, so both are positive for a tolerance of plus and minus.
fn element(characteristic: &Characteristic, name: &str) -> Option<Value> {
    let Characteristic { nominal, measured, deviation, lower, upper, bonus, status, .. } = *characteristic;
    let bonus = bonus.unwrap_or(0.0);
    let is_form = ["FLAT", "STRGHT", "CIRLTY", "CYLCTY"].contains(&&*characteristic.kind);
    Some(Value::Real(match name {
        "NOM" => nominal?,
        "MEAS" => measured?,
        "DEV" => deviation?,
        "PTOL" => upper? - bonus - nominal?,
        "MTOL" => lower.map_or(Some(0.0), |lower| Some(nominal? - lower))?,
        "BTOL" => bonus,
        "OUTTOL" if status == Status::In => 0.0,
        "OUTTOL" => {
            let measured = measured?;
            (measured - upper.unwrap_or(measured)).max(lower.unwrap_or(measured) - measured).max(0.0)
        }
        // A minimum zone lies evenly about its feature.
        "MAX" if is_form => measured? / 2.0,
        "MIN" if is_form => -measured? / 2.0,
        "MAX" | "MIN" if ["PROFS", "PROFL"].contains(&&*characteristic.kind) => return None,
        "MAX" | "MIN" => deviation?,
        _ => return Some(status.as_str().into()),
    }))
}
