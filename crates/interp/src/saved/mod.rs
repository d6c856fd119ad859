//! The format in which `SAVE` and `CALIB` keep things between jobs.
//!
//! Users' calibrations outlive our types, so nothing outside this folder is serialised. `format1` and `format2` are the
//! layouts, and `features` and `machine` convert to and from them. A released layout never changes: a change is a new file with the next
//! number, and [`read`] goes on reading every earlier one. `tests/released` holds samples of each.

mod features;
mod format1;
mod format2;
mod machine;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The key that every saved object has beside its own.
const FORMAT_KEY: &str = "format";

/// Data that names no format, as that of release 0.1, is in this one.
const FIRST_FORMAT: u64 = 1;

/// Something that can be kept between jobs.
pub(crate) trait Savable: Sized {
    /// Its layout in the present format.
    type Record: Serialize + DeserializeOwned;
    /// The format that it is written in.
    const FORMAT: u64 = FIRST_FORMAT;

    /// Its record, from the first format.
    fn upgrade(first: Value) -> serde_json::Result<Self::Record> {
        serde_json::from_value(first)
    }

    fn to_record(&self) -> Self::Record;

    fn from_record(record: Self::Record) -> Result<Self, Unreadable>;
}

/// Why saved data cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("it is in format {0}, which a later release of Tandem wrote")]
    LaterFormat(Value),
    #[error("{0}")]
    Damaged(#[from] serde_json::Error),
    #[error("it names a tip that its sensor does not have")]
    NoSuchTip,
}

pub(crate) fn write<T: Savable>(item: &T) -> serde_json::Result<Value> {
    let mut value = serde_json::to_value(item.to_record())?;
    value[FORMAT_KEY] = T::FORMAT.into();
    Ok(value)
}

pub(crate) fn read<T: Savable>(value: Value) -> Result<T, Unreadable> {
    match value.get(FORMAT_KEY) {
        Some(format) if *format == T::FORMAT => T::from_record(serde_json::from_value(value)?),
        Some(format) if *format != FIRST_FORMAT => Err(Unreadable::LaterFormat(format.clone())),
        _ => T::from_record(T::upgrade(value)?),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::features::Feature;
    use crate::frames::Frames;
    use crate::sensors::{Calibration, Mapping, TableCalibration};

    /// All that release 0.1 saved for `saved.dmi` beside it: every kind of item, and every type of feature.
    const RELEASED: &str = include_str!("../../../../tests/released/0.1/saved.json");

    fn rewritten(key: &str, value: Value) -> Result<Value, Unreadable> {
        fn through<T: Savable>(value: Value) -> Result<Value, Unreadable> {
            Ok(write(&read::<T>(value)?)?)
        }
        match &key[key.find('(').unwrap() - 2..][..2] {
            "FA" => through::<Feature>(value),
            "DA" => through::<Frames>(value),
            "SA" => through::<Calibration>(value),
            "RT" => through::<TableCalibration>(value),
            "CR" => through::<Mapping>(value),
            other => panic!("{other}"),
        }
    }

    /// A rotation goes through a quaternion, which may change its last digit.
    fn is_same(a: &Value, b: &Value) -> bool {
        match (a, b) {
            (Value::Number(a), Value::Number(b)) => (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 1e-12,
            (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b)),
            (Value::Object(a), Value::Object(b)) => {
                a.keys().eq(b.keys()) && a.iter().all(|(key, a)| is_same(a, &b[key]))
            }
            _ => a == b,
        }
    }

    /// An item of any format with what all of them have. A feature's `level` follows from its targets.
    fn comparable(mut item: Value) -> Value {
        let fields = item.as_object_mut().unwrap();
        fields.retain(|key, _| ![FORMAT_KEY, "level", "algorithm"].contains(&key.as_str()));
        if let Some(evidence) = fields.remove("evidence") {
            let reach = evidence["reach"].as_array().unwrap().iter().map(|at| at["point"].clone());
            fields.insert("reach".into(), reach.collect());
        }
        if let Some(Value::Array(members)) = fields.get_mut("members") {
            members.iter_mut().for_each(|member| *member = comparable(member.take()));
        }
        fields.sort_keys();
        item
    }

    fn released() -> BTreeMap<String, Value> {
        serde_json::from_str(RELEASED).unwrap()
    }

    #[test]
    fn what_release_0_1_saved_is_read_whole() {
        assert!(released().len() > 30);
        for (key, value) in released() {
            let again = rewritten(&key, value.clone()).unwrap();
            assert!(is_same(&comparable(again.clone()), &comparable(value.clone())), "{key}: {value} became {again}");
            assert!(is_same(&rewritten(&key, again.clone()).unwrap(), &again), "{key}");
        }
    }

    #[test]
    fn a_later_format_and_damaged_data_are_refused() {
        let sensor = released().remove("A/SA(P1)").unwrap();
        let changed = |key: &str, new: Value| {
            let mut value = sensor.clone();
            value[key] = new;
            rewritten("SA(P1)", value)
        };
        assert!(matches!(changed(FORMAT_KEY, 2.into()), Err(Unreadable::LaterFormat(_))));
        assert!(matches!(changed("poses", "none".into()), Err(Unreadable::Damaged(_))));
        assert!(matches!(changed("sensor", serde_json::json!({"chain": [], "tips": []})), Err(Unreadable::NoSuchTip)));
    }
}
