//! One row per characteristic. Each row names its job, so the files of many jobs can be stacked.

use tandem_record::Annex;

use super::{Report, decimal, qualified_type, unit};

#[rustfmt::skip]
const COLUMNS: [&str; 26] = [
    "job", "program", "version", "part_id", "serial", "lot", "order", "time", "source", "state", "verdict",
    "characteristic", "type", "features", "datums", "line", "unit",
    "nominal", "measured", "deviation", "lower", "upper", "bonus", "uncertainty", "status",
    "standard",
];

pub(super) fn write(report: &Report, annex: &Annex) -> String {
    const IN_MEMORY: &str = "rows of equal length are written to memory";
    let Report { job, document, .. } = report;
    let optional = |value: &Option<String>| text(value.as_deref().unwrap_or_default());
    let of_job = [
        text(&job.id),
        text(&job.program),
        job.version.map(|version| version.to_string()).unwrap_or_default(),
        optional(&document.header.part_id),
        optional(&document.header.serial),
        optional(&document.header.lot),
        optional(&job.order),
        report.measured_at_iso().unwrap_or_default(),
        report.source().to_owned(),
        document.state.to_string(),
        document.verdict.to_string(),
    ];
    let standard = annex.standard.map(|standard| standard.to_string()).unwrap_or_default();

    let mut file = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    file.write_record(COLUMNS).expect(IN_MEMORY);
    for c in &document.characteristics {
        let names = [text(&c.label), text(&qualified_type(c)), text(&c.features.join(" ")), text(&c.datums.join(" "))];
        let place = [c.line.to_string(), unit(c).to_owned()];
        let numbers = [c.nominal, c.measured, c.deviation, c.lower, c.upper, c.bonus, c.uncertainty]
            .map(|number| number.map(decimal).unwrap_or_default());
        let status = c.status.to_string();
        file.write_record(of_job.iter().chain(&names).chain(&place).chain(&numbers).chain([&status, &standard]))
            .expect(IN_MEMORY);
    }
    String::from_utf8(file.into_inner().expect(IN_MEMORY)).expect("every field is text")
}

/// Puts an apostrophe before whatever a spreadsheet could take for a formula. One that splits cells at semicolons or
/// tabs ignores our quotes, so the text after each of those is guarded too.
fn text(value: &str) -> String {
    let guard = |cell: &str| {
        let formula =
            cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(['=', '+', '-', '@']);
        if formula { format!("'{cell}") } else { cell.to_owned() }
    };
    value.split_inclusive([';', '\t', '\r', '\n']).map(guard).collect()
}
