use serde_json::json;

use super::programs::*;
use super::served::*;
use crate::support::Bench;

/// A server on which the program `long` takes many minutes.
fn slow(bench: &Bench) -> Served {
    bench.write("cell.toml", CELL);
    let server = Served::start(bench, &["--speed", "4", "--cell", "cell.toml"]);
    server.upload("long", &row(400));
    server
}

#[test]
fn commands_work_in_their_states_and_are_refused_in_others() {
    let bench = Bench::new();
    let server = slow(&bench);
    let [id, queued] = [(); 2].map(|()| server.submit(json!({ "program": "long" })));
    server.await_state(id, "running");
    for (job, command) in [(id, "resume"), (id, "retry"), (id, "start"), (queued, "pause"), (queued, "resume")] {
        server.command(job, command).is(409);
    }
    server.command(id, "pause").is(200);
    server.await_state(id, "paused");
    let hits = server.job(id)["hits"].clone();
    eventually("a step that touches", || {
        server.command(id, "step");
        (server.job(id)["hits"] != hits).then_some(())
    });
    eventually("the job's resumption", || (server.command(id, "resume").status == 200).then_some(()));
    assert_eq!(server.command(queued, "abort").is(200)["state"], "aborted");
    server.command(id, "abort").is(200);
    assert_eq!(server.finish(id)["state"], "aborted");
    server.command(id, "abort").is(409);
    assert!(server.job(queued)["started_at"].is_null());
}

#[test]
fn the_queue_runs_by_priority_then_age() {
    let bench = Bench::new();
    let server = slow(&bench);
    let first = server.submit(json!({ "program": "long" }));
    server.await_state(first, "running");
    let [old, young, urgent, raised] =
        [0, 0, 5, -1].map(|priority| server.submit(json!({ "program": "long", "priority": priority })));
    server.call("PATCH", &format!("/jobs/{raised}"), json!({ "priority": 3 })).is(200);
    assert_eq!(each(&server.get("/cell")["queue"], "id"), json!([urgent, raised, old, young]));
    for id in [first, urgent, raised, old, young] {
        server.await_state(id, "running");
        server.command(id, "abort").is(200);
    }
}

#[test]
fn a_running_job_tells_its_progress_and_obeys_the_feed_override() {
    let bench = Bench::new();
    let server = slow(&bench);
    server.post("/cell/feed-override", json!({ "value": 0.5 })).is(204);
    server.post("/cell/feed-override", json!({ "value": 9 })).is(422);
    server.submit(json!({ "program": "long" }));
    let cell = eventually("a hit", || Some(server.get("/cell")).filter(|cell| cell["hits"] != 0));
    assert_eq!(cell["feed_override"], 0.5);
    let number = |field: &str| cell["job"][field].as_f64().unwrap();
    assert!(number("progress") > 0.0 && number("progress") < 1.0 && number("remaining") > 0.0, "{cell}");
}

#[test]
fn a_prompt_is_answered_by_a_parameter_or_by_the_operator() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("asking", &asking(""));
    let given = server.submit(json!({ "program": "asking", "parameters": { "HEIGHT": 12.5 } }));
    let asked = server.submit(json!({ "program": "asking" }));
    server.answer(asked, json!(7));
    server.finish(asked);
    let again = server.command(asked, "reevaluate").is(201)["id"].as_i64().unwrap();
    for (id, height) in [(given, 12.5), (asked, 7.0), (again, 7.0)] {
        let z = server.results(id)["features"][0]["actual"]["point"][2].as_f64().unwrap();
        assert!((z - height).abs() < 1e-9, "job {id}: {z}");
    }
}

#[test]
fn after_a_fault_the_operator_retries_or_skips_and_a_skipping_job_never_passes() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("row", &row(3));
    let submit = |b1, on_fault| {
        server.submit(json!({ "program": "row", "on_fault": on_fault, "simulate": { "feature": { "B1": b1 } } }))
    };
    assert_eq!(server.finish(submit(json!({ "missing": true }), None))["state"], "failed");

    for (b1, command, verdict, features) in
        [(json!({ "misses": 1 }), "retry", "pass", 3), (json!({ "missing": true }), "skip", "undecided", 2)]
    {
        let id = submit(b1, Some("ask"));
        server.await_state(id, "paused");
        eventually("the fault", || (server.get("/cell")["fault"]["code"] == "no-touch").then_some(()));
        server.command(id, command).is(200);
        let job = server.finish(id);
        assert_eq!((&job["verdict"], &job["features"]), (&json!(verdict), &json!(features)), "{command}");
        assert_eq!(server.command(id, "reevaluate").is(201)["verdict"], verdict, "{command}");
    }
}

#[test]
fn a_raised_input_pauses_the_job_with_an_alarm_and_holds_the_queue() {
    let bench = Bench::new();
    let server = slow(&bench);
    let curtain = |raised| server.post("/cell/inputs/curtain", json!({ "raised": raised })).is(204);
    server.post("/cell/inputs/door", json!({ "raised": true })).is(404);
    let [first, second] = [(); 2].map(|()| server.submit(json!({ "program": "long" })));
    server.await_state(first, "running");
    curtain(true);
    server.await_state(first, "paused");
    server.command(first, "abort").is(200);

    assert_eq!(server.get(&format!("/jobs/{second}?wait=0.3"))["state"], "queued");
    let cell = server.get("/cell");
    assert!(cell["inputs"] == json!(["CURTAIN"]) && cell["alarms"][0]["reaction"] == "pause", "{cell}");
    server.post("/cell/acknowledge", "").is(204);
    assert_eq!(server.get("/cell")["alarms"], json!([]));
    curtain(false);
    server.await_state(second, "running");
}

#[test]
fn an_idle_cell_says_what_would_block_a_move() {
    let bench = Bench::new();
    let server = slow(&bench);
    assert_eq!(server.get("/cell")["carriages"][0]["position"], json!([0.0, 0.0, 50.0]));
    assert_eq!(server.get("/cell/check-move?carriage=CMM&x=450&y=0&z=50")["possible"], true);
    let blocked = server.get("/cell/check-move?carriage=CMM&x=450&y=250&z=50");
    assert!(blocked["possible"] == false && blocked.to_string().contains("CLAMP"), "{blocked}");
    assert!(server.get("/cell/clearance").to_string().contains("CLAMP"));
    server.call("GET", "/cell/check-move?carriage=ARM9&x=0&y=0&z=0", "").is(422);
}
