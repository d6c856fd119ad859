//! A real cell starts by itself only from a known state, and tells of every change.

use serde_json::{Value, json};

use super::events::follow;
use super::machine::Machine;
use super::programs::*;
use super::served::*;
use crate::support::Bench;

fn hold_of(server: &Served) -> Value {
    eventually("a hold", || Some(server.get("/cell")["hold"].clone()).filter(|hold| !hold.is_null()))
}

fn submit(server: &Served, program: &str) -> i64 {
    server.submit(json!({ "program": program, "on_fault": "fail" }))
}

#[test]
fn an_abort_a_failure_an_emergency_stop_and_an_aborting_input_each_hold_the_queue_across_a_restart() {
    let bench = Bench::new();
    let mut machine = Machine::start(&bench, "", &[]);
    let mut server = machine.serve(&bench);
    server.upload("asking", &asking("DMESW/COMAND,'SETAL(65000,ABORT)'\n"));
    server.upload("part", &one_bore());
    for trouble in ["aborted", "65000", "Emergency stop", "ESTOP"] {
        let first = submit(&server, "asking");
        server.await_state(first, "paused");
        let next = submit(&server, "part");
        match trouble {
            "aborted" => drop(server.command(first, "abort").is(200)),
            "65000" => server.answer(first, json!(1)),
            "Emergency stop" => machine.by_hand("estop CMM"),
            _ => [true, false]
                .into_iter()
                .for_each(|raised| drop(server.post("/cell/inputs/estop", json!({ "raised": raised })).is(204))),
        }
        server.finish(first);
        assert!(server.get("/cell")["hold"].to_string().contains(trouble), "{}", server.get("/cell")["hold"]);
        drop(server);
        server = machine.serve(&bench);
        eventually("the controller", || (server.get("/cell")["devices"][0]["state"] == "ready").then_some(()));
        assert_eq!(
            (&server.job(next)["state"], hold_of(&server).to_string().contains(trouble)),
            (&json!("queued"), true)
        );
        server.post("/cell/release", "").is(204);
        let job = server.finish(next);
        assert_eq!([&job["verdict"], &job["source"]], ["pass", "simulated"]);
    }
}

#[test]
fn a_controller_that_is_not_homed_or_off_holds_the_queue_and_costs_no_job() {
    let bench = Bench::new();
    let mut machine = Machine::start(&bench, "", &["--unhomed"]);
    let server = machine.serve(&bench);
    let await_device =
        |state: &str| eventually(state, || (server.get("/cell")["devices"][0]["state"] == state).then_some(()));
    server.upload("part", &one_bore());
    let id = submit(&server, "part");
    assert!(hold_of(&server)["reason"].as_str().unwrap().contains("is not homed"));
    assert!(server.get("/cell")["alarms"].to_string().contains("is not homed"));
    await_device("not-homed");

    bench.tandem(&["home", "CMM", "--cell", "cell.toml"]).exits(0);
    await_device("ready");
    machine.by_hand("jog CMM 10 20 60");
    eventually("the new place", || {
        (server.get("/cell")["carriages"][0]["position"] == json!([10.0, 20.0, 60.0])).then_some(())
    });
    assert_eq!(server.job(id)["state"], "queued");
    server.post("/cell/release", "").is(204);
    assert_eq!(server.finish(id)["verdict"], "pass");
    assert_eq!(
        server.results(id)["timeline"].as_array().unwrap().iter().find(|span| span["kind"] == "move").unwrap()["from"],
        json!([10.0, 20.0, 60.0])
    );

    drop(machine);
    await_device("offline");
    let id = submit(&server, "part");
    assert!(hold_of(&server)["reason"].as_str().unwrap().contains("cannot be reached"));
    assert_eq!(server.job(id)["state"], "queued");
}

#[test]
fn an_abort_while_the_database_is_locked_stops_the_machine_and_ends_as_aborted() {
    let bench = Bench::new();
    let machine = Machine::start(&bench, "", &["--speed", "1"]);
    let server = machine.serve(&bench);
    server.upload("far", &program("FEDRAT/POSVEL,MPM,0.6\nGOTO/5000,0,50\n"));
    let id = submit(&server, "far");
    let x = || server.get("/cell")["carriages"][0]["position"][0].as_f64().unwrap();
    eventually("motion", || (x() > 1.0).then_some(()));
    let intruder = rusqlite::Connection::open(bench.path("cell.db")).unwrap();
    eventually("the lock", || intruder.execute_batch("BEGIN IMMEDIATE").ok());
    assert_eq!(server.command(id, "abort").is(200)["state"], "aborted");
    eventually("the alarm", || server.get("/cell")["alarms"].to_string().contains("locked").then_some(()));
    let stopped_at = x();
    drop(intruder);
    eventually("health", || (server.page("/healthz").status == 200).then_some(()));
    server.post("/cell/acknowledge", "").is(204);
    drop(server);

    let server = machine.serve(&bench);
    eventually("the controller", || (server.get("/cell")["devices"][0]["state"] == "ready").then_some(()));
    assert_eq!((&server.job(id)["state"], &hold_of(&server)["job"]), (&json!("aborted"), &json!(id)));
    assert_eq!(server.get("/cell")["carriages"][0]["position"][0], stopped_at);
}

#[test]
fn every_change_of_the_panel_is_an_event_in_order_and_outlives_a_restart() {
    let bench = Bench::new();
    bench.write("cell.toml", CELL);
    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    server.upload("asking", &asking(""));
    let id = submit(&server, "asking");
    server.await_state(id, "paused");
    let stream = follow(&server);
    server.post("/cell/hold", json!({ "reason": " " })).is(422);
    server.post("/cell/hold", json!({ "reason": "<b>cleaning</b>" })).is(204);
    server.post("/cell/feed-override", json!({ "value": 0.25 })).is(204);
    server.post("/cell/inputs/curtain", json!({ "raised": true })).is(204);
    let events = Value::from_iter(stream.take(4));
    assert_eq!(each(&events, "type"), json!(["cell.held", "cell.feed", "cell.input", "alarm"]));
    server.post("/cell/feed-override", json!({ "value": 0.25 })).is(204);
    drop(server);

    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    let cell = server.get("/cell");
    assert_eq!(
        json!([cell["hold"]["reason"], cell["feed_override"], cell["inputs"]]),
        json!(["<b>cleaning</b>", 0.25, ["CURTAIN"]])
    );
    assert_eq!(cell["alarms"][0]["text"], "input CURTAIN is raised");
    let stream = follow(&server);
    server.post("/cell/inputs/curtain", json!({ "raised": false })).is(204);
    server.command(id, "resume").is(409);
    server.post("/cell/acknowledge", "").is(204);
    server.post("/cell/release", "").is(204);
    assert_eq!(
        each(&Value::from_iter(stream.take(3)), "type"),
        json!(["cell.input", "alarm.cleared", "cell.released"])
    );
}

#[test]
fn a_command_that_is_repeated_with_its_key_does_nothing_again() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    let keyed = |server: &Served, path: &str| server.with("Idempotency-Key", "k").post(path, "");
    server.upload("part", &one_bore());
    let gated = json!({ "program": "part", "wait_for_part": true, "serial": "S", "lot": "L" });
    keyed(&server, "/cell/part-loaded").is(409);
    let [first, second] = [(); 2].map(|()| server.submit(gated.clone()));
    keyed(&server, "/cell/part-loaded").is(200);
    server.finish(first);
    keyed(&server, "/cell/release").is(204);
    server.post("/cell/hold", json!({ "reason": "later" })).is(204);
    let judged = keyed(&server, &format!("/jobs/{first}/reevaluate")).is(201);
    server.command(first, "requeue").is(409);
    server.command(second, "abort").is(200);
    let again = keyed(&server, &format!("/jobs/{second}/requeue")).is(202);
    assert_eq!(json!([again["serial"], again["lot"], again["waiting_for_part"]]), json!(["S", "L", true]));
    drop(server);

    let server = Served::fast(&bench);
    assert_eq!(keyed(&server, "/cell/part-loaded").is(200)["id"], first);
    keyed(&server, "/cell/release").is(204);
    assert_eq!(keyed(&server, &format!("/jobs/{first}/reevaluate")).is(201), judged);
    assert_eq!(keyed(&server, &format!("/jobs/{second}/requeue")).is(202), again);
    keyed(&server, &format!("/jobs/{first}/requeue")).is(422);
    let cell = server.get("/cell");
    assert_eq!(
        json!([cell["hold"]["reason"], cell["queued"], cell["queue"][0]["waiting_for_part"]]),
        json!(["later", 1, true])
    );
}

#[test]
fn a_table_turns_straight_after_a_miss_on_its_controller_and_the_far_side_of_the_miss_is_free() {
    let bench = Bench::new();
    let wall = "RT(T1)=ROTDEF/0,0,0,0,0,1\nF(A)=FEAT/POINT,CART,50,0,0,1,0,0\nMEAS/POINT,F(A),1\nPTMEAS/CART,50,0,0,1,0,0\nENDMES\n";
    let text = program(&format!("{wall}ROTAB/RT(T1),INCR,CCW,ROTNUL,90\nGOTO/60,0,50\nGOTO/0,0,0\nGOTO/0,0,50\n"));
    bench.write("p.dmi", &text);
    for (part, is_jogged) in [("shift = [8, 0, 0]", true), ("missing = true", false)] {
        bench.write("part.toml", format!("[feature.A]\n{part}\n"));
        let mut machine = Machine::start(&bench, "", &["--part", "part.toml", "--program", "p.dmi"]);
        let server = machine.serve(&bench);
        server.upload("p", &text);
        let id = server.submit(json!({ "program": "p" }));
        server.await_state(id, "paused");
        if is_jogged {
            machine.by_hand("jog CMM 90 0 50");
            eventually("the jog", || (server.get("/cell")["carriages"][0]["position"][0] == 90.0).then_some(()));
        }
        server.command(id, "skip").is(200);
        assert_eq!(server.finish(id)["state"], "completed", "{}", server.results(id)["diagnostics"]);
    }
}
