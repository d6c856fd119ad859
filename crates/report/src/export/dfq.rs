//! The Q-DAS ASCII transfer format: one part, with one value for each characteristic.

use tandem_record::{Annex, Characteristic};

use super::{Report, decimal, one_line, qualified_type, unit};

const VARIABLE: &str = "0";
const SPECIFIED_LIMIT: &str = "1";
const NATURAL_LIMIT: &str = "2";
const VALID_VALUE: &str = "0";
const NO_VALUE: &str = "255";

const LOT_LENGTH: usize = 14;
const SERIAL_LENGTH: usize = 40;
const ORDER_LENGTH: usize = 20;

pub(super) fn write(report: &Report, annex: &Annex) -> String {
    let Report { job, document, .. } = report;
    let header = &document.header;
    let mut file = File(format!("K0100 {}\r\n", document.characteristics.len()));
    file.text("K1001", 1, header.part_id.as_deref().unwrap_or(&job.program), 30);
    file.text("K1002", 1, &job.program, 80);
    file.field("K1004", 1, &job.version.map(|version| version.to_string()).unwrap_or_default());
    file.text("K1202", 1, job.cell.as_deref().unwrap_or_default(), 40);
    if let Some(standard) = annex.standard {
        file.field("K1900", 1, &format!("standard {standard}"));
    }

    for (index, characteristic) in (1..).zip(&document.characteristics) {
        file.describe(index, characteristic);
    }

    let time = report.measured_at().map(|time| time.strftime("%d.%m.%Y/%H:%M:%S").to_string()).unwrap_or_default();
    let remark = remark(report);
    for (index, characteristic) in (1..).zip(&document.characteristics) {
        file.number("K0001", index, Some(characteristic.measured.unwrap_or(0.0)));
        file.field("K0002", index, if characteristic.measured.is_some() { VALID_VALUE } else { NO_VALUE });
        file.field("K0004", index, &time);
        file.text("K0006", index, header.lot.as_deref().unwrap_or_default(), LOT_LENGTH);
        file.text("K0009", index, &remark, 255);
        file.text("K0014", index, header.serial.as_deref().unwrap_or_default(), SERIAL_LENGTH);
        file.text("K0053", index, job.order.as_deref().unwrap_or_default(), ORDER_LENGTH);
    }
    // Without a byte order mark, readers assume the Windows code page.
    if file.0.is_ascii() { file.0 } else { format!("\u{feff}{}", file.0) }
}

/// What the format has no field for, and in full whatever is too long for its own field.
fn remark(report: &Report) -> String {
    let Report { job, document, .. } = report;
    let mut remark = format!("{}, {}, job {}", report.source(), document.state, job.id);
    let header = &document.header;
    for (name, value, length) in [
        ("serial", &header.serial, SERIAL_LENGTH),
        ("lot", &header.lot, LOT_LENGTH),
        ("order", &job.order, ORDER_LENGTH),
    ] {
        if let Some(value) = value.as_ref().filter(|value| value.chars().count() > length) {
            remark += &format!(", {name} {value}");
        }
    }
    remark
}

struct File(String);

impl File {
    fn describe(&mut self, index: usize, c: &Characteristic) {
        self.field("K2001", index, &index.to_string());
        self.text("K2002", index, format!("{} {}", c.label, c.features.join(" ")).trim_end(), 80);
        self.field("K2004", index, VARIABLE);
        self.field("K2022", index, "4");
        self.number("K2101", index, c.nominal);
        // No zone is narrower than zero. Said so, the reader computes no lower capability index.
        let is_zone = c.lower.is_none() && c.nominal == Some(0.0) && c.measured.is_none_or(|value| value >= 0.0);
        self.number("K2110", index, if is_zone { Some(0.0) } else { c.lower });
        self.number("K2111", index, c.upper);
        if is_zone || c.lower.is_some() {
            self.field("K2120", index, if is_zone { NATURAL_LIMIT } else { SPECIFIED_LIMIT });
        }
        if c.upper.is_some() {
            self.field("K2121", index, SPECIFIED_LIMIT);
        }
        self.field("K2142", index, unit(c));
        self.text("K2900", index, &qualified_type(c), 255);
    }

    fn number(&mut self, key: &str, index: usize, value: Option<f64>) {
        self.field(key, index, &value.map(decimal).unwrap_or_default());
    }

    fn text(&mut self, key: &str, index: usize, value: &str, length: usize) {
        self.field(key, index, &one_line(value).chars().take(length).collect::<String>());
    }

    /// A field without a value is left out.
    fn field(&mut self, key: &str, index: usize, value: &str) {
        if !value.is_empty() {
            self.0 += &format!("{key}/{index} {value}\r\n");
        }
    }
}
