//! A job's results as an inspector reads them.

use comfy_table::CellAlignment::Right;
use tandem_record::{Annex, Characteristic, Detailed, Document, JobState, Status, Usage, Verdict, Xyz};

use crate::console::{self, printable};

/// Places on each side of a bar's middle.
const HALF_BAR: usize = 5;
/// Rows under one header. Laying out a row takes kilobytes, so a long table is laid out a page at a time.
const PAGE: usize = 1000;

pub(super) fn render<'a>(
    document: &Document,
    annex: &Annex,
    features: usize,
    usage: impl Iterator<Item = &'a Usage>,
) -> String {
    let mut text = String::new();
    let components = if annex.has_components() { "Off in X, Y, Z" } else { "" };
    let mut rows = annex.detailed(&document.characteristics).flat_map(rows_of).peekable();
    while rows.peek().is_some() {
        let header = [
            "Feature",
            "Tolerance",
            "Type",
            "Nominal",
            "Measured",
            "Deviation",
            "Lower",
            "Upper",
            "Used",
            "",
            "Status",
            components,
        ];
        let mut table = console::table(header, rows.by_ref().take(PAGE));
        table.column_iter_mut().skip(3).take(6).for_each(|column| column.set_cell_alignment(Right));
        text += &format!("{}\n\n", table.trim_fmt());
    }
    text += &console::usage(usage);
    if !document.skipped.is_empty() {
        text += &format!(" Skipped: {}\n", printable(&document.skipped.join(", ")));
    }
    if let Some(standard) = annex.standard {
        text += &format!(" Standard: {standard}\n");
    }
    let simulated = if document.simulated { ", simulated" } else { "" };
    text + &format!(" Cycle time {:.1} s{simulated}\n {}\n", document.cycle_time, verdict(document, features))
}

/// The characteristic's own row, and below it one for each member of a pattern.
fn rows_of(Detailed { characteristic, details }: Detailed) -> Vec<[String; 12]> {
    let mut rows = vec![row(characteristic, details.components)];
    for member in &details.members {
        let mut cells = row(&member.within(characteristic), member.components);
        cells[..3].clone_from_slice(&[format!("  {}", member.feature), String::new(), String::new()]);
        rows.push(cells);
    }
    rows
}

fn row(characteristic: &Characteristic, components: Option<Xyz>) -> [String; 12] {
    let unit = if characteristic.angular { "°" } else { "" };
    let rounded = |value: f64| console::rounded(value, 4);
    let plain = |value: Option<f64>| value.map_or_else(String::new, |value| format!("{:.4}{unit}", rounded(value)));
    let used = characteristic.used();
    [
        characteristic.features.join(", "),
        characteristic.label.to_string(),
        characteristic.kind.to_string(),
        plain(characteristic.nominal),
        plain(characteristic.measured),
        characteristic.deviation.map_or_else(String::new, |value| format!("{:+.4}{unit}", rounded(value))),
        plain(characteristic.lower),
        plain(characteristic.upper),
        used.map_or_else(String::new, |used| format!("{:.0}%", used.abs() * 100.0)),
        used.map_or_else(String::new, |used| bar(used, characteristic.lower.is_some())),
        match characteristic.status {
            Status::In => "in",
            Status::Out => "OUT",
            Status::Undecided => "UNDECIDED",
        }
        .to_owned(),
        components.map_or_else(String::new, |vector| vector.map(|value| format!("{:+.4}", rounded(value))).join(" ")),
    ]
}

/// The brackets are the limits, and an arrow in place of one means past it. With two limits the bar grows from the
/// middle, and with one from the left.
fn bar(used: f64, two_sided: bool) -> String {
    let fill = |share: f64, places: usize| "#".repeat((share.clamp(0.0, 1.0) * places as f64).round() as usize);
    let inside = match two_sided {
        true => format!("{:.>HALF_BAR$}|{:.<HALF_BAR$}", fill(-used, HALF_BAR), fill(used, HALF_BAR)),
        false => format!("{:.<width$}", fill(used, 2 * HALF_BAR + 1), width = 2 * HALF_BAR + 1),
    };
    format!("{}{inside}{}", if used < -1.0 { '<' } else { '[' }, if used > 1.0 { '>' } else { ']' })
}

fn verdict(document: &Document, features: usize) -> String {
    let count = |status| document.characteristics.iter().filter(|c| c.status == status).count();
    let ending = match document.state {
        JobState::Completed => String::new(),
        state => format!("The job did not complete ({state}). "),
    };
    if document.verdict == Verdict::None {
        return format!("{ending}No verdict: nothing was toleranced. Features: {features}");
    }
    let [within, out, undecided] = [Status::In, Status::Out, Status::Undecided].map(count);
    let word = document.verdict.as_str().to_uppercase();
    format!("{ending}{word}: {within} in, {out} out, {undecided} undecided. Features: {features}")
}

#[cfg(test)]
mod tests {
    use tandem_record::{Details, Member};

    use super::*;

    #[test]
    fn a_pattern_shows_which_member_is_out_and_which_way() {
        let mut document = Document::new(JobState::Completed, true);
        let pattern = Characteristic::undecided("TP".into(), "POS".into(), vec!["HOLES".into()], 7);
        document.characteristics.push(Characteristic { nominal: Some(0.0), ..pattern });
        let components = Some([0.06, -0.08, -0.0]);
        let (feature, status) = ("H2".into(), Status::Out);
        let member = Member { feature, measured: 0.2, upper: 0.1, status, components, ..Member::default() };
        let annex =
            Annex { standard: None, details: [(0, Details { components: None, members: vec![member] })].into() };
        let text = render(&document, &annex, 0, std::iter::empty());
        let lines: Vec<_> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        assert!(lines[0].ends_with("Status Off in X, Y, Z"), "{text}");
        assert_eq!(lines[2], "H2 0.0000 0.2000 +0.2000 0.1000 200% [###########> OUT +0.0600 -0.0800 +0.0000");
    }

    #[test]
    fn a_bar_shows_the_side_and_the_share() {
        assert_eq!(bar(0.4, true), "[.....|##...]");
        assert_eq!(bar(-1.2, true), "<#####|.....]");
        assert_eq!(bar(0.27, false), "[###........]");
        assert_eq!(bar(3.0, false), "[###########>");
    }
}
