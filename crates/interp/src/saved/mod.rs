//! The format in which `SAVE` and `CALIB` keep things between jobs.
//!
//! Users' calibrations outlive our types, so nothing outside this folder is serialised. `format1` is the layout, and
//! `features` and `machine` convert to and from it. A released layout never changes: a change is a new file with the next
//! number, and [`read`] goes on reading every earlier one. `tests/released` holds samples of each.

mod features;
mod format1;
mod machine;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The key that every saved object has beside its own.
const FORMAT_KEY: &str = "format";

/// The format that is written. Data that names none, as that of release 0.1, is in format 1.
const FORMAT: u64 = 1;

/// Something that can be kept between jobs.
pub(crate) trait Savable: Sized {
    /// Its layout in the present format.
    type Record: Serialize + DeserializeOwned;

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

pub(crate) fn write(item: &impl Savable) -> serde_json::Result<Value> {
    let mut value = serde_json::to_value(item.to_record())?;
    value[FORMAT_KEY] = FORMAT.into();
    Ok(value)
}

pub(crate) fn read<T: Savable>(value: Value) -> Result<T, Unreadable> {
    match value.get(FORMAT_KEY) {
        Some(format) if *format != FORMAT => Err(Unreadable::LaterFormat(format.clone())),
        _ => T::from_record(serde_json::from_value(value)?),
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

    fn released() -> BTreeMap<String, Value> {
        serde_json::from_str(RELEASED).unwrap()
    }

    #[test]
    fn what_release_0_1_saved_is_read_whole() {
        assert!(released().len() > 30);
        for (key, mut value) in released() {
            let again = rewritten(&key, value.clone()).unwrap();
            value[FORMAT_KEY] = FORMAT.into();
            assert!(is_same(&again, &value), "{key}: {value} became {again}");
            assert!(is_same(&rewritten(&key, again).unwrap(), &value), "{key}");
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
