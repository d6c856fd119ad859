//! The measured part that docs/expressions.md describes.

use std::f64::consts::PI;

use serde_json::{Value, json};
use tandem_expr::{Evaluator, Results};
use tandem_record::Document;

fn feature(label: &str, kind: &str, carriage: &str, nominal: Value, actual: Value, points: &[[f64; 3]]) -> Value {
    json!({
        "label": label, "type": kind, "line": 1, "carriages": [carriage], "hits": points.len(),
        "nominal": nominal, "actual": actual, "points": points,
    })
}

fn profile() -> Vec<[f64; 3]> {
    let out = (0..20).map(|k| [f64::from(k), 0.0, 0.0]);
    let bend = (0..30).map(|k| f64::from(k) * PI / 30.0).map(|a| [20.0 + 10.0 * a.sin(), 10.0 - 10.0 * a.cos(), 0.0]);
    out.chain(bend).chain((0..=20).map(|k| [f64::from(20 - k), 20.0, 0.0])).collect()
}

pub(crate) fn part() -> Document {
    let circle = |x: f64, y: f64, d: f64| json!({ "point": [x, y, 0], "direction": [0, 0, 1], "diameter": d });
    let top = json!({ "point": [0, 0, 0], "direction": [0, 0, 1] });
    let edge = json!({ "point": [20, -9, 0], "direction": [1, 0, 0], "orientation": [0, 0, 1] });
    let ring = [[14.0, 0.0, 0.0], [10.0, 4.0, 0.0], [6.0, 0.0, 0.0], [10.0, -4.0, 0.0]];
    let mut features = vec![
        feature("B1", "CIRCLE", "ARM1", circle(10.0, 0.0, 8.0), circle(10.0, 0.0, 8.0), &ring),
        feature("B2", "CIRCLE", "ARM2", circle(50.0, 0.0, 12.0), circle(50.03, 0.04, 12.02), &[]),
        feature("TOP", "PLANE", "ARM1", top.clone(), top, &[]),
        feature("EDGE", "LINE", "ARM1", edge.clone(), edge, &[[35.0, -9.0, 0.0], [5.0, -9.0, 0.0]]),
        feature("PROFILE", "GCURVE", "ARM1", json!({}), json!({}), &profile()),
    ];
    let point =
        |z: i32| feature("P", "POINT", "ARM1", json!({ "point": [0, 0, 0] }), json!({ "point": [0, 0, z] }), &[]);
    features.extend((1..=6).map(point));
    let document = json!({
        "schema": 1, "state": "completed", "verdict": "fail", "simulated": true, "cycle_time": 75.4, "lot": "L-7",
        "features": features, "timeline": [], "diagnostics": [],
        "characteristics": [
            { "label": "DIA", "type": "DIAM", "features": ["B2"], "line": 2, "nominal": 12, "measured": 12.02,
              "deviation": 0.02, "lower": 11.97, "upper": 12.01, "status": "out" },
            { "label": "POS2", "type": "POS", "features": ["B2"], "line": 3, "nominal": 0, "measured": 0.1,
              "deviation": 0.1, "lower": null, "upper": 0.2, "status": "in" },
        ],
    });
    serde_json::from_value(document).unwrap()
}

/// The value as it is printed, or `error[code]`.
pub(crate) fn answer(mut evaluator: Evaluator, document: &Document, text: &str) -> String {
    match evaluator.run(text, &Results::new(document)) {
        Ok(evaluation) => evaluation.value.to_string(),
        Err(error) => format!("error[{}]", error.code),
    }
}
