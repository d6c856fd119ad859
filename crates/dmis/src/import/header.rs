//! What an output file says about its part, its program and its date.

use super::record::{Field, Record};
use crate::label::LabelKind;
use jiff::civil::{Date, Time};
use tandem_record::Header;

#[derive(Default)]
pub(super) struct Heading {
    header: Header,
    program: Option<String>,
    file: Option<String>,
    date: Option<Date>,
    time: Option<Time>,
}

/// What `OUTPUT/R()` writes as `WORD = value`, besides the date and the time (6.152).
const REPORTED: [&str; 7] = ["ALGOR", "HUMID", "MODE", "TEMPC", "TEMPF", "TEMPWC", "TEMPWF"];

impl Heading {
    /// Returns whether the line is one of its own, or why its date or time is of no use.
    pub(super) fn read(&mut self, record: &Record) -> Result<bool, String> {
        let mut texts = record.fields.iter().filter_map(|field| match field {
            Field::Text(text) => Some(text.trim().to_owned()),
            _ => None,
        });
        let value = record.rest.trim_matches(['\'', '"', ' ']);
        match (record.label.as_ref(), record.word.as_str()) {
            (None, "DATE") if self.date.is_none() => {
                let clock = value.split_once(':').and_then(|(before, _)| before.rfind([' ', 'T']));
                let (day, clock) = value.split_at(clock.unwrap_or(value.len()));
                self.date = Some(date(day)?);
                self.time = self.time.or_else(|| time(clock.get(1..)?));
            }
            (None, "TIME") if self.time.is_none() => {
                self.time = Some(time(value).ok_or_else(|| format!("`{value}` is not a time of day"))?);
            }
            (None, "DATE" | "TIME") => {}
            (None, "DMISMN") => self.program = self.program.take().or(texts.next()),
            (None, "FILNAM") => self.file = self.file.take().or(texts.next()),
            (None, word) => return Ok(REPORTED.contains(&word)),
            (Some((LabelKind::Q, _)), _) => self.header.qis.extend(texts.next().zip(texts.next())),
            (Some((kind, _)), _) => {
                // Some systems leave the apostrophes out.
                let bare = || if record.rest.is_empty() { record.word.clone() } else { record.rest.to_owned() };
                let value = Some(texts.next().unwrap_or_else(bare)).filter(|value| !value.is_empty());
                match kind {
                    LabelKind::Ps => self.header.serial = value,
                    LabelKind::Pn => self.header.part_id = value,
                    LabelKind::Li => self.header.lot = value,
                    LabelKind::Op => self.header.operator = value,
                    _ => self.header.qis.extend(qis_word(*kind).map(str::to_owned).zip(value)),
                }
            }
        }
        Ok(true)
    }

    /// The program's name, without a folder or an extension, and the header.
    pub(super) fn finish(self) -> (Option<String>, Header) {
        let named = [self.program, self.file].into_iter().flatten().find(|name| !name.is_empty());
        let program = named.map(|name| {
            let is_extension = |end: &str| ["dmi", "dms", "dmo", "dmis"].contains(&end.to_lowercase().as_str());
            match name.rsplit_once('.') {
                Some((path, end)) if is_extension(end) => path.rsplit(['/', '\\']).next().unwrap_or(path).to_owned(),
                _ => name,
            }
        });
        let moment = self.date.map(|date| date.to_datetime(self.time.unwrap_or_default()));
        (program, Header { measured_at: moment.map(|moment| moment.to_string()), ..self.header })
    }
}

/// Table 5
fn qis_word(kind: LabelKind) -> Option<&'static str> {
    Some(match kind {
        LabelKind::Ci => "CLMPID",
        LabelKind::Cs => "CLMPSN",
        LabelKind::Di => "DMEID",
        LabelKind::Ds => "DMESWI",
        LabelKind::Dv => "DMESWV",
        LabelKind::Fi => "FIXTID",
        LabelKind::Fs => "FIXTSN",
        LabelKind::Md => "MFGDEV",
        LabelKind::Pc => "PROCID",
        LabelKind::Pl => "PLANID",
        LabelKind::Pr => "PARTRV",
        LabelKind::Pv => "PREVOP",
        LabelKind::Tl => "TOOLDF",
        _ => return None,
    })
}

/// The standard's `2024/03/14`, and other orders where only one reading is possible.
fn date(text: &str) -> Result<Date, String> {
    let text = text.trim();
    let read = |formats: &[&str]| -> Vec<Date> {
        let dates = formats.iter().filter_map(|format| Date::strptime(format, text).ok());
        dates.filter(|date| date.year() >= 1900).collect()
    };
    let certain = read(&[
        "%Y/%m/%d",
        "%Y-%m-%d",
        "%Y.%m.%d",
        "%Y%m%d",
        "%d.%m.%Y",
        "%d-%b-%Y",
        "%d %b %Y",
        "%d %B %Y",
        "%b %d, %Y",
        "%B %d, %Y",
    ]);
    match (certain.first(), &read(&["%m/%d/%Y", "%d/%m/%Y", "%m-%d-%Y", "%d-%m-%Y"])[..]) {
        (Some(&date), _) | (None, &[date]) => Ok(date),
        (None, &[one, other]) if one == other => Ok(one),
        (None, [one, other]) => {
            Err(format!("`{text}` may be {one} or {other}, so it is not used; write it as yyyy/mm/dd"))
        }
        _ => Err(format!("`{}` is not used as the date; write it as yyyy/mm/dd", crate::suggest::excerpt(text))),
    }
}

fn time(text: &str) -> Option<Time> {
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p", "%H.%M.%S"];
    let time = formats.iter().find_map(|format| Time::strptime(format, text.trim()).ok())?;
    time.with().subsec_nanosecond(0).build().ok()
}
