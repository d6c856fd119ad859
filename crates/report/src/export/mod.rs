//! One job's results in the formats that other systems read.

mod csv;
mod dfq;
mod html;
mod qif;

use jiff::{Timestamp, civil::DateTime, tz::Offset};
use serde::Deserialize;
use tandem_record::{Annex, Characteristic, Document};
use utoipa::ToSchema;

/// A file format for one job's results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// The result document.
    #[default]
    Json,
    /// The job's DMIS output.
    Dmo,
    /// One row per characteristic.
    Csv,
    /// QIF 3.0 Results.
    Qif,
    /// The Q-DAS ASCII transfer format.
    Dfq,
    /// A printable report in one file.
    Html,
}

impl Format {
    /// Every format.
    pub const ALL: [Self; 6] = [Self::Json, Self::Dmo, Self::Csv, Self::Qif, Self::Dfq, Self::Html];

    /// The format's name, which is also its file extension.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Dmo => "dmo",
            Self::Csv => "csv",
            Self::Qif => "qif",
            Self::Dfq => "dfq",
            Self::Html => "html",
        }
    }

    /// The format's media type.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Dmo | Self::Dfq => "text/plain; charset=utf-8",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Qif => "application/xml; charset=utf-8",
            Self::Html => "text/html; charset=utf-8",
        }
    }
}

/// What is known of a job besides its result document, which carries the serial, part number and lot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct JobFacts {
    /// The job's id.
    pub id: String,
    /// The program's name.
    pub program: String,
    /// The program's version.
    pub version: Option<u32>,
    /// The cell's name.
    pub cell: Option<String>,
    /// The production order.
    pub order: Option<String>,
    /// Whether the results were read from another system's output file.
    pub imported: bool,
    /// When the job ended, or began if it has not ended.
    pub time: Option<Timestamp>,
}

/// Everything that an export is made from.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    /// The job.
    pub job: &'a JobFacts,
    /// Its results.
    pub document: &'a Document,
    /// Its DMIS output, which only [`Format::Dmo`] reads.
    pub dmis_output: &'a str,
}

impl Report<'_> {
    /// The whole file. The same report always gives the same text.
    pub fn export(&self, format: Format) -> String {
        self.export_with(&Annex::default(), format)
    }

    /// As [`Self::export`], with all that the result document has.
    #[doc(hidden)]
    pub fn export_with(&self, annex: &Annex, format: Format) -> String {
        match format {
            Format::Json => {
                serde_json::to_string(&annex.with(self.document)).expect("a document's maps have text keys")
            }
            Format::Dmo => self.dmis_output.to_owned(),
            Format::Csv => csv::write(self, annex),
            Format::Qif => qif::write(self, annex),
            Format::Dfq => dfq::write(self, annex),
            Format::Html => html::write(self, annex),
        }
    }

    /// Where the numbers come from. Every export but the DMIS output says so.
    fn source(&self) -> &'static str {
        match (self.job.imported, self.document.simulated) {
            (true, _) => "imported",
            (false, true) => "simulated",
            (false, false) => "real",
        }
    }

    /// When the part was measured: by an imported file's own clock, else in UTC.
    fn measured_at(&self) -> Option<DateTime> {
        self.stated_time().or_else(|| Some(Offset::UTC.to_datetime(self.job.time?)))
    }

    /// The same in ISO 8601, with a zone only where it is known.
    fn measured_at_iso(&self) -> Option<String> {
        let zone = if self.stated_time().is_some() { "" } else { "Z" };
        Some(format!("{}{zone}", self.measured_at()?.strftime("%Y-%m-%dT%H:%M:%S")))
    }

    fn stated_time(&self) -> Option<DateTime> {
        self.document.header.measured_at.as_deref()?.parse().ok()
    }

    /// What identifies the job and the part, as far as it is known.
    fn identity(&self) -> impl Iterator<Item = (&'static str, String)> {
        let (job, header) = (self.job, &self.document.header);
        let facts = [
            ("Job", Some(job.id.clone())),
            ("Program", Some(job.program.clone())),
            ("Version", job.version.map(|version| version.to_string())),
            ("Part", header.part_id.clone()),
            ("Serial", header.serial.clone()),
            ("Lot", header.lot.clone()),
            ("Order", job.order.clone()),
            ("Cell", job.cell.clone()),
            ("Operator", header.operator.clone()),
            ("Measured", self.measured_at_iso()),
            ("Source", Some(self.source().to_owned())),
            ("State", Some(self.document.state.to_string())),
        ];
        facts.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }

    /// The identity, and the standard that the part was judged by.
    fn facts(&self, annex: &Annex) -> impl Iterator<Item = (&'static str, String)> {
        self.identity().chain(annex.standard.map(|standard| ("Standard", standard.to_string())))
    }
}

/// A number to nine decimals, never with an exponent: XML decimals and many importers refuse one.
fn decimal(value: f64) -> String {
    match format!("{value:.9}").trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".to_owned(),
        text => text.to_owned(),
    }
}

fn has_qualifier(characteristic: &Characteristic, word: &str) -> bool {
    characteristic.qualifiers.iter().any(|qualifier| &**qualifier == word)
}

/// Empty for a `CHECK` that is a plain number.
fn unit(characteristic: &Characteristic) -> &'static str {
    match (has_qualifier(characteristic, "NUMBER"), characteristic.angular) {
        (true, _) => "",
        (false, true) => "deg",
        (false, false) => "mm",
    }
}

/// The type with the words that qualify it, such as `CORTOL XAXIS`.
fn qualified_type(characteristic: &Characteristic) -> String {
    let words: Vec<&str> = [&characteristic.kind].into_iter().chain(&characteristic.qualifiers).map(|w| &**w).collect();
    words.join(" ")
}

/// Turns line breaks and other control characters, which would end a record or spoil XML, into spaces.
fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}'), " ")
}
