//! An inspection report for paper or mail: one file, no script, nothing fetched.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use tandem_record::{Annex, Characteristic, Detailed, Diagnostic, Document, Feature, JobState, Status, Verdict, Xyz};

use super::{Report, qualified_type, unit};

pub(super) fn write(report: &Report, annex: &Annex) -> String {
    let Report { job, document, .. } = report;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { "Inspection report: " (job.program) ", job " (job.id) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                header {
                    h1 { small { "Inspection report" } (job.program) }
                    (verdict(document))
                }
                @if document.simulated { p.notice { "Simulated: no real part was measured." } }
                @if document.state != JobState::Completed {
                    p.notice { "Partial results: the job is " (document.state) "." }
                }
                @if !document.skipped.is_empty() { p.notice { "Not measured: " (document.skipped.join(", ")) } }
                dl {
                    @for (name, value) in report.facts(annex) { div { dt { (name) } dd { (value) } } }
                    @if !job.imported { div { dt { "Cycle time" } dd { (format!("{:.1} s", document.cycle_time)) } } }
                }
                (characteristics(&document.characteristics, annex))
                (features(&document.features))
                (diagnostics(&document.diagnostics))
            }
        }
    };
    page.into_string()
}

fn verdict(document: &Document) -> Markup {
    let count = |status| document.characteristics.iter().filter(|c| c.status == status).count();
    let word = match document.verdict {
        Verdict::Pass => "✓ Pass",
        Verdict::Fail => "✕ Fail",
        Verdict::Undecided => "? Undecided",
        Verdict::None => "No verdict",
    };
    html! {
        p.verdict.(document.verdict) {
            strong { (word) }
            (count(Status::In)) " in, " (count(Status::Out)) " out, " (count(Status::Undecided)) " undecided"
        }
    }
}

fn characteristics(all: &[Characteristic], annex: &Annex) -> Markup {
    let has_components = annex.has_components();
    let cells = |c: &Characteristic, components: Option<Xyz>| {
        html! {
            (values(c))
            @if has_components { @for axis in 0..3 { (number(components.map(|vector| vector[axis]))) } }
        }
    };
    html! {
        h2 { "Characteristics" }
        @if all.is_empty() { p { "Nothing was toleranced." } } @else {
            table {
                thead { tr {
                    @for name in ["Label", "Features", "Type"] { th { (name) } }
                    @for name in ["Nominal", "Lower", "Upper", "Measured", "Deviation"] { th.number { (name) } }
                    @for name in ["Unit", "Tolerance used", "Status"] { th { (name) } }
                    @if has_components { @for name in ["Off in X", "Y", "Z"] { th.number { (name) } } }
                } }
                tbody { @for Detailed { characteristic: c, details } in annex.detailed(all) {
                    tr.(c.status) {
                        td { (c.label) }
                        td { (c.features.join(", ")) }
                        td { (qualified_type(c)) @for datum in &c.datums { " | " (datum) } }
                        (cells(c, details.components))
                    }
                    @for member in &details.members { tr.member.(member.status) {
                        td {}
                        td colspan="2" { (member.feature) }
                        (cells(&member.within(c), member.components))
                    } }
                } }
            }
        }
    }
}

/// The cells from the nominal to the status.
fn values(c: &Characteristic) -> Markup {
    html! {
        @for value in [c.nominal, c.lower, c.upper, c.measured, c.deviation] { (number(value)) }
        td { (unit(c)) }
        td { @if let Some(used) = c.used() { (tolerance_bar(used)) } }
        td.status {
            (match c.status { Status::In => "✓ in", Status::Out => "✕ OUT", Status::Undecided => "? undecided" })
        }
    }
}

/// The limits stand at -1 and 1; the bar ends at the edge when the value is far outside.
fn tolerance_bar(used: f64) -> Markup {
    let end = 30.0 * used.clamp(-1.5, 1.5);
    html! {
        svg viewBox="-46 0 92 12" width="70" height="10" role="img" aria-label=(format!("{:.0}%", used * 100.0)) {
            rect x=(format!("{:.1}", end.min(0.0))) y="3" width=(format!("{:.1}", end.abs())) height="6" {}
            path d="M-30 0v12M30 0v12M0 2v8M-30 6h60" {}
        }
    }
}

fn features(all: &[Feature]) -> Markup {
    html! {
        @if !all.is_empty() {
            h2 { "Features as measured" }
            table {
                thead { tr {
                    @for name in ["Label", "Type"] { th { (name) } }
                    @for name in ["Hits", "X", "Y", "Z", "I", "J", "K", "Size", "Form"] { th.number { (name) } }
                } }
                tbody { @for feature in all { tr {
                    @let actual = &feature.actual;
                    td { (feature.label) }
                    td { (feature.kind) }
                    td.number { (feature.hits) }
                    @for vector in [actual.point, actual.direction] {
                        @for axis in 0..3 { (number(vector.map(|vector| vector[axis]))) }
                    }
                    (number(actual.diameter.or(actual.width).or(actual.angle)))
                    (number(actual.form))
                } } }
            }
        }
    }
}

fn diagnostics(all: &[Diagnostic]) -> Markup {
    html! {
        @if !all.is_empty() {
            h2 { "Messages" }
            ul { @for diagnostic in all { li { (diagnostic) } } }
        }
    }
}

fn number(value: Option<f64>) -> Markup {
    let text = value.map(|value| format!("{value:.4}").replace("-0.0000", "0.0000"));
    html! { td.number { (text.unwrap_or_default()) } }
}
