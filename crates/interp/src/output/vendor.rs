//! Tandem's vendor format (`VFORM`): a plain table with one row for each characteristic.

use tandem_record::Characteristic;

use super::line::push_fixed;

/// A column of the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Column {
    Nominal,
    Actual,
    Deviation,
    /// How far the actual lies beyond its limits.
    Excess,
}

/// The columns that a `VFORM` asks for.
#[derive(Clone, Debug)]
pub(crate) struct VendorFormat(pub(crate) Vec<Column>);

impl VendorFormat {
    pub(super) fn heading(&self) -> String {
        let titles = self.0.iter().map(|column| match column {
            Column::Nominal => "NOMINAL",
            Column::Actual => "ACTUAL",
            Column::Deviation => "DEVIATION",
            Column::Excess => "OUT BY",
        });
        lay_out(["FEATURE", "TOLERANCE", "TYPE"], titles.map(str::to_owned), "UNIT", "STATUS")
    }

    pub(super) fn row(&self, found: &Characteristic) -> String {
        let numbers = self.0.iter().map(|column| {
            let value = match column {
                Column::Nominal => found.nominal,
                Column::Actual => found.measured,
                Column::Deviation => found.deviation,
                Column::Excess => found.measured.map(|measured| {
                    measured - measured.max(found.lower.unwrap_or(measured)).min(found.upper.unwrap_or(measured))
                }),
            };
            let mut text = String::new();
            value.into_iter().for_each(|value| push_fixed(&mut text, value, 4));
            text
        });
        let unit = if found.angular { "deg" } else { "mm" };
        lay_out([&found.features.join("+"), &found.label, &found.kind], numbers, unit, found.status.as_str())
    }
}

fn lay_out(
    [feature, label, kind]: [&str; 3],
    numbers: impl Iterator<Item = String>,
    unit: &str,
    status: &str,
) -> String {
    let numbers: String = numbers.map(|number| format!(" {number:>12}")).collect();
    format!("{feature:<20} {label:<20} {kind:<8}{numbers} {unit:<4} {status}\n")
}
