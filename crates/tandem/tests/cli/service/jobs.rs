use serde_json::json;

use super::programs::*;
use super::served::*;
use crate::support::Bench;

#[test]
fn a_job_runs_and_its_results_come_in_every_format() {
    let bench = Bench::new();
    bench.write("cell.toml", CELL);
    let server = Served::start(&bench, &["--speed", "max", "--cell", "cell.toml"]);
    server.upload("part", &one_bore());
    let simulate = json!({ "feature": { "BORE": { "size": 0.07 } } });
    let id = server.submit(json!({ "program": "part", "serial": "SN 1", "simulate": simulate }));

    let job = server.finish(id);
    assert_eq!([&job["state"], &job["verdict"], &job["source"]], ["completed", "fail", "simulated"]);
    assert_eq!([&job["hits"], &job["characteristics"], &job["out"], &job["version"]], [4, 1, 1, 1]);
    assert_eq!(server.results(id)["serial"], "SN 1");
    assert_eq!(each(&server.get(&format!("/jobs/{id}/hits"))["items"], "touch"), json!([0, 1, 2, 3]));
    assert_eq!(each(&server.get(&format!("/jobs/{id}/timeline?kind=touch"))["items"], "kind"), json!(vec!["touch"; 4]));
    assert_eq!(server.get(&format!("/jobs/{id}/measurements"))["timeline"], json!([]));
    assert_eq!(server.get(&format!("/jobs/{id}/details"))["cell"]["name"], "gauge");
    for format in ["dmo", "csv", "qif", "dfq", "html"] {
        let export = server.call("GET", &format!("/jobs/{id}/results?format={format}"), "");
        assert!(export.status == 200 && export.text.contains("20.0"), "{format}: {export:?}");
    }
}

#[test]
fn a_refusal_names_its_field_and_stores_nothing() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    for (body, field) in [
        (json!({}), "program"),
        (json!([]), "body"),
        (json!({ "program": "nowhere" }), "program"),
        (json!({ "program": "part", "version": 2 }), "program"),
        (json!({ "program": "part", "seriall": "x" }), "seriall"),
        (json!({ "program": "part", "priority": "high" }), "priority"),
        (json!({ "program": "part", "serial": "x".repeat(257) }), "serial"),
        (json!({ "program": "part", "parameters": { "N": [1] } }), "parameters.N"),
        (json!({ "program": "part", "simulate": { "noise": -1 } }), "simulate"),
        (json!({ "program": "part", "simulate": { "feature": { "B": { "sise": 1 } } } }), "simulate.feature.B.sise"),
    ] {
        assert_eq!(server.post("/jobs", &body).is(422)["field"], field, "{body}");
    }
    for (query, field) in
        [("limit=0", "limit"), ("limit=1001", "limit"), ("state=done", "state"), ("lott=1", "lott"), ("to=x", "to")]
    {
        assert_eq!(server.call("GET", &format!("/jobs?{query}"), "").is(422)["field"], field);
    }
    server.post("/jobs", "{\"program\": ").is(400);
    server.call("GET", "/jobs/7", "").is(404);
    server.call("GET", "/jobs/seven", "").is(404);
    server.call("GET", "/nothing", "").is(404);
    server.call("DELETE", "/jobs", "").is(405);
    assert_eq!(server.get("/jobs")["items"], json!([]));
}

#[test]
fn a_key_makes_one_job_under_concurrent_retries_and_across_a_restart() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    let client = server.with("Idempotency-Key", "order-7");
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| assert_eq!(client.submit(json!({ "program": "part", "serial": "7" })), 1));
        }
    });
    drop(server);

    let server = Served::fast(&bench);
    let client = server.with("Idempotency-Key", "order-7");
    let again = client.post("/jobs", r#"{ "serial": "7", "program": "part" }"#);
    assert!(again.is(202)["id"] == 1 && again.headers["idempotent-replayed"] == "true");
    assert_eq!(client.post("/jobs", json!({ "program": "part", "serial": "8" })).is(422)["field"], "Idempotency-Key");
    assert_eq!(each(&server.get("/jobs")["items"], "id"), json!([1]));
}

#[test]
fn the_gate_holds_a_batch_until_each_part_is_loaded_and_the_parts_are_counted() {
    let bench = Bench::new();
    bench.write("tandem.toml", "start_gate = true\nspeed = 'max'");
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    server.upload("part", &one_bore());
    let batch = server.post("/batches", json!({ "job": { "program": "part" }, "serials": ["A", "B", "C"] })).is(202);
    assert_eq!([&batch["id"], &batch["open"]], [1, 3]);

    assert_eq!(server.post("/cell/part-loaded", json!({ "serial": "B" })).is(200)["id"], 2);
    assert_eq!(server.finish(2)["state"], "completed");
    assert_eq!(each(&server.get("/cell")["queue"], "serial"), json!(["A", "C"]));
    server.post("/cell/part-loaded", json!({ "serial": "B" })).is(409);
    server.command(3, "abort").is(200);
    server.command(1, "start").is(200);
    server.finish(1);

    assert_eq!(server.get("/batches/1")["states"], json!({ "completed": 2, "aborted": 1 }));
    assert_eq!(each(&server.get("/counters")["items"], "passed"), json!([2]));
    server.post("/counters/reset", "").is(204);
    assert_eq!(server.get("/counters")["items"], json!([]));
}

#[test]
fn the_limits_in_the_config_file_hold() {
    let bench = Bench::new();
    bench.write("tandem.toml", "start_gate = true\n[limits]\nbody = 2000\nqueue = 2\npage = 1");
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    server.post("/programs?name=part", row(10)).is(413);
    server.upload("part", &one_bore());
    let statuses = [(); 3].map(|()| server.post("/jobs", json!({ "program": "part" })).status);
    assert_eq!(statuses, [202, 202, 429]);
    assert_eq!(server.get("/jobs")["next"], "2");
    server.call("GET", "/jobs?limit=2", "").is(422);
}

#[test]
fn a_job_is_evaluated_again_under_new_tolerances_and_counts_once() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    let simulate = json!({ "seed": 5, "noise": 0.002, "feature": { "BORE": { "size": 0.07 } } });
    let id = server.submit(json!({ "program": "part", "serial": "9", "simulate": simulate }));
    server.finish(id);
    server.upload("part", &program(&bore("BORE", 50, 0.1)));

    let again = server.command(id, "reevaluate").is(201);
    assert_eq!([&again["reevaluates"], &again["version"]], [id, 2]);
    assert_eq!([&again["verdict"], &again["serial"], &server.job(id)["verdict"]], ["pass", "9", "fail"]);
    let measured = |id| server.results(id)["characteristics"][0]["measured"].clone();
    assert_eq!(measured(id + 1), measured(id));
    assert_eq!(each(&server.get("/characteristics/1/spc")["samples"], "job"), json!([id]));

    server.upload("part", &row(2));
    assert_eq!(server.command(id, "reevaluate").is(201)["state"], "failed");
    assert_eq!(server.post(&format!("/jobs/{id}/reevaluate"), json!({ "version": 9 })).is(422)["field"], "version");
}

#[test]
fn a_job_for_the_simulator_never_moves_a_real_machine() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    let id = server.submit(json!({ "program": "part", "wait_for_part": true }));
    drop(server);

    let controller = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    controller.set_nonblocking(true).unwrap();
    let address = controller.local_addr().unwrap();
    bench.write(
        "cell.toml",
        format!("name = 'real'\n[[carriage]]\nname = 'CMM'\ndriver = 'ipp://{address}'\nipp.poll = 0"),
    );
    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    server.command(id, "start").is(200);
    assert_eq!(server.finish(id)["state"], "failed");
    assert_eq!(server.post("/jobs", json!({ "program": "part", "simulate": {} })).is(422)["field"], "simulate");
    assert!(controller.accept().is_err(), "the server called the controller");
}

#[test]
fn scatter_is_stored_with_the_part_and_refused_by_the_virtual_cmm() {
    let bench = Bench::new();
    bench.write("p.dmi", one_bore()).write("part.toml", "seed = 4\nscatter = 0.1\n").write("cell.toml", CELL);
    let direct = bench.tandem(&["run", "p.dmi", "--part", "part.toml", "--db", "cell.db", "--json"]).exits(0).json();
    let server = Served::fast(&bench);
    let id = server.submit(json!({ "program": "p", "simulate": { "seed": 4, "scatter": 0.1 } }));
    server.finish(id);
    assert_eq!(server.results(id)["features"], direct["features"]);
    assert_ne!(server.get(&format!("/jobs/{id}/hits"))["items"][0]["center"][2], 0.0);
    for id in [1, id] {
        assert_eq!(server.get(&format!("/jobs/{id}/details"))["simulate"]["scatter"], 0.1);
    }
    server.post("/jobs", json!({ "program": "p", "simulate": { "scatter": -1 } })).is(422);

    let args =
        ["ipp-server", "--listen", "127.0.0.1:0", "--cell", "cell.toml", "--part", "part.toml", "--program", "p.dmi"];
    assert!(bench.tandem(&args).exits(2).stderr.contains("scatter"));
}
