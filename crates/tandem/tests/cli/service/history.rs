use serde_json::json;

use super::programs::*;
use super::served::*;
use crate::support::Bench;

#[test]
fn a_drifting_bore_shows_in_its_study_the_pareto_and_the_yield() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("row", &row(2));
    for n in 0..12 {
        let simulate = json!({ "feature": { "B1": { "size": 0.005 + 0.006 * f64::from(n) } } });
        server.submit(json!({ "program": "row", "lot": format!("L{}", n / 6), "simulate": simulate }));
    }
    server.finish(12);

    let pareto = server.get("/pareto?program=row");
    assert_eq!(
        (each(&pareto["items"], "failures"), &pareto["items"][0]["cause"]["label"]),
        (json!([4]), &json!("D_B1"))
    );
    let id = &server.get("/characteristics?program=row&label=d_b1")["items"][0]["id"];
    let trend = server.get(&format!("/characteristics/{id}/spc"));
    assert!((trend["study"]["mean"].as_f64().unwrap() - 20.038).abs() < 1e-9, "{trend}");
    assert!(trend["study"]["location"]["violations"] != json!([]) && trend["truncated"] == false);

    let part = server.get(&format!("/characteristics/{id}/spc?lot=L0&limit=4&subgroup=2"));
    assert_eq!((each(&part["samples"], "job"), &part["truncated"]), (json!([3, 4, 5, 6]), &json!(true)));
    let periods = server.get("/production?period=hour")["periods"].clone();
    assert_eq!(periods.as_array().unwrap().iter().map(|period| period["passed"].as_u64().unwrap()).sum::<u64>(), 8);
}

#[test]
fn imported_and_simulated_results_are_never_mixed() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("test", &one_bore());
    let simulated = server.submit(json!({ "program": "test" }));
    server.finish(simulated);
    bench.write("test.dmo", server.call("GET", &format!("/jobs/{simulated}/results?format=dmo"), "").text);
    bench.tandem(&["import", "test.dmo", "--db", "cell.db"]).exits(0);

    for (query, source, job) in [("", "simulated", simulated), ("?source=imported", "imported", simulated + 1)] {
        let trend = server.get(&format!("/characteristics/1/spc{query}"));
        assert_eq!((&trend["source"], each(&trend["samples"], "job")), (&json!(source), json!([job])));
        assert_eq!(trend["sources"], json!(["simulated", "imported"]));
    }
}

#[test]
fn the_demo_has_days_of_history_in_which_lot_4711_fails_and_goes_on_measuring() {
    let bench = Bench::new();
    let server = Served::start(&bench, &["--demo", "--speed", "max"]);
    let live = eventually("a queued job", || {
        server.get("/cell")["queue"][0]["id"].as_i64().or(server.get("/cell")["job"]["id"].as_i64())
    });
    assert_eq!(server.finish(live)["state"], "completed");

    assert!(server.get("/production")["periods"].as_array().unwrap().len() >= 5);
    let worst = &server.get("/pareto?lot=4711")["items"][0];
    assert!(worst["cause"]["label"] == "BORE_SIZE" && worst["failures"].as_u64() > Some(5), "{worst}");
    assert_eq!(server.get("/jobs?lot=4707&verdict=fail")["items"], json!([]));
    let body_side = server.get("/jobs?program=body-side&verdict=pass&limit=1")["items"][0]["id"].as_i64().unwrap();
    let devices = each(&server.results(body_side)["timeline"], "device");
    assert!(["ARM1", "ARM2"].iter().all(|arm| devices.as_array().unwrap().contains(&json!(arm))));
}
