//! Dates and times as DMIS writes them.

use jiff::civil::DateTime;

use crate::engine::{Fault, Outcome};

pub(crate) fn date(at: DateTime) -> String {
    at.strftime("%Y/%m/%d").to_string()
}

pub(crate) fn time(at: DateTime) -> String {
    at.strftime("%H:%M:%S").to_string()
}

pub(super) fn date_and_time(at: DateTime) -> String {
    format!("{} {}.{:03}", date(at), time(at), at.millisecond())
}

/// `SELAPSETIME`: `DDDD HH:mm:SS.sss` if `long`, else `HHHH:mm:SS.sss`.
pub(super) fn elapsed(start: &str, stop: &str, long: bool) -> Outcome<String> {
    let read = |text: &str| {
        DateTime::strptime("%Y/%m/%d %H:%M:%S%.f", text.trim())
            .map_err(|_| Fault::bad_value(format!("'{text}' is not a time of the form YYYY/MM/DD HH:mm:SS.sss")))
    };
    let span = read(stop)?.duration_since(read(start)?);
    if span.is_negative() {
        return Err(Fault::bad_value(format!("the stop time '{stop}' is before the start time '{start}'")));
    }
    let (hours, seconds) = (span.as_hours(), span.as_secs());
    let rest = format!("{:02}:{:02}.{:03}", seconds / 60 % 60, seconds % 60, span.subsec_millis());
    Ok(if long { format!("{:04} {:02}:{rest}", hours / 24, hours % 24) } else { format!("{hours:04}:{rest}") })
}
