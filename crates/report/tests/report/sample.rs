//! Results to export.

use serde_json::{Value, json};
use tandem_record::{Annex, Document, JobState, Standard};
use tandem_report::{Format, JobFacts, Report};

/// Text that is a formula, markup, a line break and a DFQ field all at once.
pub(crate) const AWKWARD: &str = "=1+1<b>&'\"\r\nK0001/1 9\u{f};@Ü";

pub(crate) fn characteristic(label: &str, kind: &str, details: Value) -> Value {
    let mut base = json!({"label": label, "type": kind, "features": ["BORE"], "line": 7, "status": "in"});
    base.as_object_mut().unwrap().extend(details.as_object().unwrap().clone());
    base
}

pub(crate) fn feature(label: &str, kind: &str, nominal: &Value, actual: &Value) -> Value {
    json!({"label": label, "type": kind, "line": 3, "carriages": ["A"], "hits": 4, "nominal": nominal, "actual": actual})
}

pub(crate) fn document(features: Vec<Value>, characteristics: Vec<Value>) -> Document {
    let mut document = Document::new(JobState::Completed, true);
    document.features = serde_json::from_value(features.into()).unwrap();
    document.characteristics = serde_json::from_value(characteristics.into()).unwrap();
    document.header.serial = Some(AWKWARD.to_owned());
    document.header.lot = Some("a lot with a long name".to_owned());
    document.judge();
    document
}

/// A bore whose size is in, whose position is out in spite of a bonus, and whose angle was not evaluated.
pub(crate) fn bore() -> Document {
    let circle = |x, diameter| json!({"point": [x, 40, -5], "direction": [0, 0, 1], "diameter": diameter});
    let size = json!({"nominal": 20, "measured": 19.98, "deviation": -0.02, "lower": 19.95, "upper": 20.05});
    let position = json!({"nominal": 0, "measured": 0.2, "deviation": 0.2, "upper": 0.13, "bonus": 0.03,
        "status": "out", "datums": ["A", "B"], "qualifiers": ["2D", "MMC"]});
    let angle = json!({"nominal": 30, "lower": 29, "upper": 31, "angular": true, "status": "undecided"});
    document(
        vec![feature("BORE", "CIRCLE", &circle(50.0, 20.0), &circle(50.1, 19.98))],
        vec![
            characteristic("DIA", "DIAM", size),
            characteristic("TP", "POS", position),
            characteristic("-A", "ANGLB", angle),
        ],
    )
}

/// Judged by ASME, where the second characteristic is of a pattern with one hole out.
pub(crate) fn annex() -> Annex {
    let details = json!({"components": [0.06, -0.08, 0.0], "members": [
        {"feature": "H1", "measured": 0.01, "lower": null, "upper": 0.1, "status": "in"},
        {"feature": "H<2>", "measured": 0.2, "lower": null, "upper": 0.13, "bonus": 0.03, "status": "out",
            "components": [0.06, -0.08, 0.0]},
    ]});
    Annex { standard: Some(Standard::Asme), details: [(1, serde_json::from_value(details).unwrap())].into() }
}

pub(crate) fn export(document: &Document, format: Format) -> String {
    export_with(document, &Annex::default(), format)
}

pub(crate) fn export_with(document: &Document, annex: &Annex, format: Format) -> String {
    let job = JobFacts {
        id: "41".to_owned(),
        program: "bracket".to_owned(),
        version: Some(2),
        order: Some("PO 7".to_owned()),
        time: Some("2025-03-21T14:05:09Z".parse().unwrap()),
        ..JobFacts::default()
    };
    Report { job: &job, document, dmis_output: "ENDFIL\r\n" }.export_with(annex, format)
}
