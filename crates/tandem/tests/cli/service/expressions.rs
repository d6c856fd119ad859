//! Expressions on stored jobs, and disposition rules.

use serde_json::{Value, json};

use super::programs::one_bore;
use super::served::{Served, each};
use crate::support::Bench;

fn measure(server: &Served, oversize: f64) -> Value {
    let simulate = json!({ "feature": { "BORE": { "size": oversize } } });
    server.finish(server.submit(json!({ "program": "hub", "order": "WO-1", "simulate": simulate })))
}

#[test]
fn an_expression_is_answered_for_one_job_or_for_each_of_the_history() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("hub", &one_bore());
    let jobs = [0.0, 0.02].map(|oversize| measure(&server, oversize)["id"].clone());
    let ask = |path: &str, expression: &str| server.post(path, json!({ "expression": expression }));
    let on_job = format!("/jobs/{}/eval", jobs[1]);
    assert_eq!(
        ask(&on_job, "GETTRACEVALUE(\"Order\")+FORMAT(\" %.3f\",BORE.D)").is(200),
        json!({ "value": "WO-1 20.020" })
    );
    assert_eq!(ask(&on_job, "1+BORE.DD").is(422)["diagnostics"][0]["column"], 3);
    assert_eq!(ask(&on_job, "F=FUNCTION((N),F(N));F(1)").is(422)["diagnostics"][0]["code"], "limit");
    assert_eq!(server.post(&on_job, json!({ "expression": "BORE.DD", "lenient": true })).is(200)["value"], 0);
    ask("/jobs/99/eval", "1").is(404);

    let history = ask("/eval?program=hub", "ROUND(1/ROUND(D_BORE.DEV*100)*10)").is(200);
    assert_eq!((each(&history["items"], "job"), each(&history["items"], "value")), (json!(jobs), json!([null, 5.0])));
    assert_eq!(history["items"][0]["error"], "division by zero");
    assert_eq!(ask("/eval?limit=1", "1").is(200)["truncated"], true);
}

#[test]
fn disposition_rules_sort_finished_parts() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("hub", &one_bore());
    let set = |rules: &str| server.call("PUT", "/programs/hub/disposition", json!({ "rules": rules }));
    assert_eq!(measure(&server, 0.0)["disposition"], Value::Null);
    assert_eq!(set("ACCEPT IF 1\nSCRAP IF (").is(422)["diagnostics"][0]["line"], 2);

    let rules = "ACCEPT IF GETPROGRAMINFO(\"VERDICT\")==\"pass\"\nREWORK IF D_BORE.DEV<0\nSCRAP";
    set(rules).is(200);
    assert_eq!(server.get("/programs/hub/disposition")["rules"], rules);
    assert_eq!(
        [0.0, -0.1, 0.1].map(|oversize| measure(&server, oversize)["disposition"].clone()),
        ["accept", "rework", "scrap"]
    );

    set("SCRAP IF BOER.D>21\nACCEPT").is(200);
    let job = measure(&server, 0.0);
    assert_eq!(job["disposition"], Value::Null);
    assert!(server.results(job["id"].as_i64().unwrap())["diagnostics"].to_string().contains("BOER"));
}

#[test]
fn a_derived_characteristic_is_exported_and_studied_like_any_other() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("hub", &one_bore().replace("ENDFIL", "DMESW/COMAND,'CHECK WALL=(30-BORE.D)/2,4.9,5.1'\nENDFIL"));
    let jobs = [0.0, 0.02, 0.04].map(|oversize| measure(&server, oversize)["id"].clone());
    for format in ["csv", "qif", "dfq", "html"] {
        let exported = server.call("GET", &format!("/jobs/{}/results?format={format}", jobs[1]), "").text;
        assert!(exported.contains("WALL") && exported.contains("4.99"), "{exported}");
    }
    let listed = server.get("/characteristics");
    let wall = listed["items"].as_array().unwrap().iter().find(|found| found["label"] == "WALL").unwrap();
    let study = &server.get(&format!("/characteristics/{}/spc", wall["id"]))["study"];
    assert!((study["mean"].as_f64().unwrap() - 4.99).abs() < 1e-9, "{study}");
}
