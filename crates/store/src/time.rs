use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rusqlite::types::{FromSql, FromSqlResult, ToSql, ToSqlOutput, ValueRef};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::ToSchema;

/// A moment, to the millisecond. In JSON it is RFC 3339 text in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ToSchema)]
#[schema(value_type = String, format = DateTime)]
pub struct Time(pub(crate) i64);

impl Time {
    /// The present.
    pub fn now() -> Self {
        Self(Timestamp::now().as_millisecond())
    }

    /// Reads a date and time that names no zone as the time of this computer's clock.
    pub(crate) fn local(text: &str) -> Option<Self> {
        Some(Self(TimeZone::system().to_timestamp(text.parse().ok()?).ok()?.as_millisecond()))
    }

    /// So many seconds later.
    pub fn plus(self, seconds: f64) -> Self {
        Self(self.0.saturating_add((seconds * 1000.0).round() as i64))
    }

    /// The same moment, for calendars and time zones.
    pub fn timestamp(self) -> Timestamp {
        Timestamp::from_millisecond(self.0).unwrap_or(Timestamp::MAX)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3}", self.timestamp())
    }
}

/// Reads RFC 3339, or a date and perhaps a time without a zone, which are then UTC.
impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let utc = |_| TimeZone::UTC.to_timestamp(text.parse()?);
        match text.parse::<Timestamp>().or_else(utc) {
            Ok(moment) => Ok(Self(moment.as_millisecond())),
            Err(_) => Err(format!("`{text}` is not a time such as 2026-03-01 or 2026-03-01T06:00:00Z")),
        }
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl ToSql for Time {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.0.into())
    }
}

impl FromSql for Time {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_i64().map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_and_offsets_are_read_as_moments_in_utc() {
        let read = |text: &str| text.parse::<Time>().map(|time| time.to_string());
        assert_eq!(read("2026-03-01").unwrap(), "2026-03-01T00:00:00.000Z");
        assert_eq!(read("2026-03-01T06:00:00.25+02:00").unwrap(), "2026-03-01T04:00:00.250Z");
        assert!(read("yesterday").unwrap_err().contains("yesterday"));
    }
}
