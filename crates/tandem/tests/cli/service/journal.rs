//! What a stored job remembers of the world, and what it refuses without.

use serde_json::{Value, json};

use super::machine::Machine;
use super::programs::*;
use super::served::*;
use crate::support::Bench;

const LOOK: &str = "DECL/BOOL,THERE\nDID(IN)=DEVICE/STOR,'limit.txt'\nTHERE=ASSIGN/EXIST(DID(IN))\n";

fn judged_again(server: &Served, id: i64) -> Value {
    server.results(server.command(id, "reevaluate").is(201)["id"].as_i64().unwrap())
}

/// A wall through the table's axis, 400 mm out, is measured after each of two turns, with a question after each.
fn on_the_table(slack: &str) -> String {
    let wall = |label: &str| {
        format!(
            "ROTAB/RT(T1),INCR,CCW,ROTTOT,40{slack}\nF({label})=FEAT/POINT,CART,400,0,0,0,1,0\nMEAS/POINT,F({label}),1\n\
             PTMEAS/CART,400,0,0,0,1,0\nENDMES\nGO=PROMPT/'Go on?'\n"
        )
    };
    program(&format!("DECL/INTGR,GO\nRT(T1)=ROTDEF/0,0,0,0,0,1\n{}{}", wall("A"), wall("B")))
}

fn heights(results: &Value) -> Vec<f64> {
    results["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|feature| feature["actual"]["point"][1].as_f64().unwrap())
        .collect()
}

#[test]
fn the_angles_that_a_table_reached_serve_the_job_its_resumption_and_its_reevaluation() {
    let bench = Bench::new();
    bench.write("p.dmi", on_the_table("")).write("part.toml", "[feature.A]\nshift = [0, 0.02, 0]\n");
    let options = ["--table-miss", "0.009", "--part", "part.toml", "--program", "p.dmi", "--set", "GO=1"];
    let mut machine = Machine::start(&bench, "", &options);
    let server = machine.serve(&bench);
    server.upload("p", &on_the_table(""));
    let id = server.submit(json!({ "program": "p" }));
    server.await_state(id, "paused");
    drop(server);

    // The way back turns the table to where it was from the other side, so it misses the other way at first.
    machine.by_hand("turn T1 70");
    let server = machine.serve(&bench);
    eventually("the table", || (server.get("/cell")["tables"][0]["angle"] == 70.0).then_some(()));
    server.command(id, "resume").is(200);
    for name in ["WAY_BACK", "GO", "GO"] {
        eventually(name, || (server.get("/cell")["prompts"][0]["name"] == name).then_some(()));
        server.answer(id, json!(1));
    }
    assert_eq!(server.finish(id)["state"], "completed", "{}", server.results(id)["diagnostics"]);
    let measured = heights(&server.results(id));
    assert!((measured[0] - 0.02).abs() < 1e-6 && measured[1].abs() < 1e-6, "{measured:?}");
    assert_eq!(heights(&judged_again(&server, id)), measured);

    // The next job finds the table at 80.009 degrees.
    let next = server.submit(json!({ "program": "p", "parameters": { "GO": 1 } }));
    assert_eq!(server.finish(next)["state"], "completed");
    assert_eq!(judged_again(&server, next)["features"], server.results(next)["features"]);

    server.upload("tight", &on_the_table(",FZ,0.005"));
    let tight = server.submit(json!({ "program": "tight" }));
    assert_eq!(server.finish(tight)["state"], "failed");
    assert!(server.results(tight)["diagnostics"].to_string().contains("0.0090° from its angle, and FZ allows 0.0050°"));
}

#[test]
fn a_table_that_is_turned_during_a_hold_stops_the_job_before_the_next_touch() {
    let bench = Bench::new();
    let mut machine = Machine::start(&bench, "", &[]);
    let server = machine.serve(&bench);
    server.upload("p", &asking(&bore("BORE", 50, 0.05)));
    let id = server.submit(json!({ "program": "p" }));
    server.await_state(id, "paused");
    machine.by_hand("turn T1 0.01");
    eventually("the table", || (server.get("/cell")["tables"][0]["angle"] != 0.0).then_some(()));
    server.answer(id, json!(1));
    assert_eq!((&server.finish(id)["state"], &server.job(id)["hits"]), (&json!("failed"), &json!(0)));
    assert!(server.results(id)["diagnostics"].to_string().contains("table T1 stands at 0.0100°"));
}

#[test]
fn a_resumed_job_runs_no_command_twice_and_warns_of_a_part_that_has_cooled() {
    let bench = Bench::new();
    bench.write("part.txt", "28.0\n");
    let settings = "commands = ['mktemp']\n[[thermometer]]\nname = 'PART'\nfile = 'part.txt'";
    let machine = Machine::start(&bench, settings, &[]);
    let server = machine.serve(&bench);
    let head = "CALL/EXTERN,SYS,'mktemp',WAIT,'ran.XXXXXX'\nTECOMP/PART,ON,0.0001,ALL\n";
    server.upload("p", &program(&format!("{head}{}DMEHW/PAUSE\n{}", bore("A", 50, 0.05), bore("B", 90, 0.05))));
    let id = server.submit(json!({ "program": "p" }));
    server.await_state(id, "paused");
    drop(server);

    bench.write("part.txt", "20.0\n");
    let server = machine.serve(&bench);
    server.command(id, "resume").is(200);
    server.answer(id, Value::Null);
    eventually("the hold", || (server.command(id, "resume").status == 200).then_some(()));
    server.finish(id);
    for results in [server.results(id), judged_again(&server, id)] {
        let sizes = each(&results["characteristics"], "measured");
        assert!(
            sizes.as_array().unwrap().iter().all(|size| (size.as_f64().unwrap() - 20.0 / 1.0008).abs() < 1e-6),
            "{sizes}"
        );
    }
    assert!(
        server.results(id)["diagnostics"]
            .to_string()
            .contains("read 28 °C before the job was cut off, and reads 20 °C now")
    );
    let names = bench.path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().starts_with("ran.")).count(), 1);
}

#[test]
fn a_version_may_correct_a_nominal_but_not_move_a_feature() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("p", &one_bore());
    let id = server.submit(json!({ "program": "p" }));
    server.finish(id);
    server.upload("p", &one_bore().replace("0,0,1,20", "0,0,1,21").replace("CART,60,", "CART,60.5,"));
    assert_eq!(judged_again(&server, id)["verdict"], "fail");
    server.upload("p", &program(&bore("BORE", 53, 0.05)));
    let moved = judged_again(&server, id);
    assert!(
        moved["state"] == "failed"
            && moved["diagnostics"].to_string().contains("the stored hit was aimed at (50, 10, 0)"),
        "{moved}"
    );
}

#[test]
fn a_job_whose_last_feature_was_skipped_is_judged_again() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("p", &row(2));
    let id = server
        .submit(json!({ "program": "p", "on_fault": "ask", "simulate": { "feature": { "B1": { "missing": true } } } }));
    server.await_state(id, "paused");
    server.command(id, "skip").is(200);
    let verdict = server.finish(id)["verdict"].clone();
    let again = judged_again(&server, id);
    assert_eq!(json!([again["state"], again["skipped"], again["verdict"]]), json!(["completed", ["B1"], verdict]));
}

#[test]
fn a_job_without_a_journal_is_judged_again_only_if_it_needs_none() {
    let bench = Bench::new();
    bench.write("cell.toml", format!("folders = ['data']\n{CELL}")).write("data/limit.txt", "0.01\n");
    let server = Served::start(&bench, &["--cell", "cell.toml", "--speed", "max"]);
    let read = "DECL/DOUBLE,BAND\nDID(IN)=DEVICE/STOR,'limit.txt'\nOPEN/DID(IN),DIRECT,INPUT\nREAD/DID(IN),BAND\nCLOSE/DID(IN)\n";
    server.upload("reads", &program(&format!("{read}{}", bore("A", 50, 0.05))));
    server.upload("warm", &asking(&format!("TECOMP/PART,ON,0.0001,ALL\n{}", bore("A", 50, 0.05))));
    server.upload("looks", &program(&format!("{LOOK}{}", bore("A", 50, 0.05))));
    let looks = server.submit(json!({ "program": "looks" }));
    let reads = server.submit(json!({ "program": "reads" }));
    let warm = server.submit(json!({ "program": "warm", "simulate": { "temperature": 28 } }));
    server.answer(warm, json!(2));
    server.finish(warm);

    // As release 0.1 left them.
    let database = rusqlite::Connection::open(bench.path("cell.db")).unwrap();
    database.execute_batch("PRAGMA busy_timeout = 60000; DELETE FROM journal").unwrap();
    for id in [reads, looks] {
        assert!(server.command(id, "reevaluate").is(409)["detail"].as_str().unwrap().contains("limit.txt"));
    }
    assert_eq!(judged_again(&server, warm)["characteristics"], server.results(warm)["characteristics"]);
    database.execute("UPDATE jobs SET source = 'real' WHERE id = ?", [warm]).unwrap();
    assert!(server.command(warm, "reevaluate").is(409)["detail"].as_str().unwrap().contains("temperatures"));
}

#[test]
fn another_version_gets_no_answer_and_no_file_that_was_meant_for_something_else() {
    let bench = Bench::new();
    bench.write("cell.toml", format!("folders = ['data']\n{CELL}")).write("data/limit.txt", "0.01\n");
    let server = Served::start(&bench, &["--cell", "cell.toml", "--speed", "max"]);
    let version = |head: &str| {
        let tolerance = "T(ASKED)=TOL/DIAM,-1,X\nOUTPUT/FA(A),TA(ASKED)\n";
        program(&format!("DECL/DOUBLE,X\n{head}{}{tolerance}", bore("A", 50, 1.0)))
    };
    server.upload("p", &version("X=PROMPT/'Operator'\nX=PROMPT/'Limit'\n"));
    let id = server.submit(json!({ "program": "p", "simulate": { "feature": { "A": { "size": 0.08 } } } }));
    server.answer(id, json!(17));
    server.answer(id, json!(0.01));
    assert_eq!(server.finish(id)["verdict"], "fail");

    let asked = "X=PROMPT/'Operator'\nX=PROMPT/'Limit'\n";
    server.upload("p", &version(&format!("{asked}GOTO/0,0,60\n")));
    let again = judged_again(&server, id);
    assert_eq!(json!([again["state"], again["verdict"]]), json!(["completed", "fail"]));
    for (head, reason) in [
        ("X=PROMPT/'Limit'\n", "other PROMPT or READ statements"),
        (&format!("JUMPTO/(ON)\n{}", asked.replacen('\n', "\n(ON)\n", 1)), "asks other questions"),
        (&format!("{asked}{LOOK}"), "did not keep file 'limit.txt'"),
    ] {
        assert_refused(&server, id, &version(head), reason);
    }
}

#[track_caller]
fn assert_refused(server: &Served, id: i64, version: &str, reason: &str) {
    server.upload("p", version);
    let again = judged_again(server, id);
    assert!(again["state"] == "failed" && again["diagnostics"].to_string().contains(reason), "{again}");
}

#[test]
fn another_version_must_hold_the_machine_and_read_the_world_as_the_job_did() {
    let bench = Bench::new();
    bench.write("part.txt", "28.0\n").write("data/limit.txt", "0.01\n");
    let settings = "folders = ['data']\ncommands = ['true']\n[[thermometer]]\nname = 'PART'\nfile = 'part.txt'";
    let machine = Machine::start(&bench, settings, &[]);
    let server = machine.serve(&bench);
    let (warm, write) = ("TECOMP/PART,ON,0.0001,ALL\n", "CALL/EXTERN,SYS,'true',WAIT\n");
    let turn = "RT(T1)=ROTDEF/0,0,0,0,0,1\nROTAB/RT(T1),INCR,CCW,ROTTOT,90\n";
    let text = program(&format!("{warm}{warm}{write}{LOOK}{turn}{}", bore("A", 50, 0.05)));
    server.upload("p", &text);
    let id = server.submit(json!({ "program": "p", "parameters": { "X": 1 } }));
    assert_eq!(server.finish(id)["state"], "completed");
    for (from, to, reason) in [
        ("ROTTOT,90", "ROTTOT,90.1", "at another table angle"),
        (warm, "", "reads the temperatures at other points"),
        (write, "", "reads files or runs commands otherwise"),
        (write, "DECL/DOUBLE,X\nX=PROMPT/'Limit'\n", "other PROMPT or READ statements"),
    ] {
        assert_refused(&server, id, &text.replacen(from, to, 1), reason);
    }
    assert_refused(&server, id, &text.replace("S(TIP)", "S(OTHER)"), "with another sensor");
    server.upload("p", &text.replace(warm, ""));
    assert_eq!(judged_again(&server, id)["state"], "completed");
}

#[test]
fn a_job_that_was_cut_off_in_a_command_asks_how_that_ended() {
    let bench = Bench::new();
    bench.write("cell.toml", format!("commands = ['sh']\n{CELL}"));
    bench.write("slow.sh", "echo ran >> runs\nwhile [ -e slow.sh ]; do sleep 0.1; done\n");
    let serve = || Served::start(&bench, &["--cell", "cell.toml", "--speed", "max"]);
    let server = serve();
    server.upload("p", &program(&format!("CALL/EXTERN,SYS,'sh',WAIT,'slow.sh'\n{}", bore("A", 50, 0.05))));
    let id = server.submit(json!({ "program": "p" }));
    eventually("the command", || bench.path("runs").exists().then_some(()));
    drop(server);
    std::fs::remove_file(bench.path("slow.sh")).unwrap();

    let server = serve();
    server.command(id, "resume").is(200);
    eventually("the question", || (server.get("/cell")["prompts"][0]["name"] == "CUT_OFF").then_some(()));
    let prompt = server.get("/cell")["prompts"][0]["id"].take();
    server.post(&format!("/jobs/{id}/answer"), json!({ "prompt": prompt, "value": false })).is(422);
    server.answer(id, Value::Null);
    assert_eq!(server.finish(id)["verdict"], "pass");
    assert_eq!(judged_again(&server, id)["verdict"], "pass");
    assert_eq!(std::fs::read_to_string(bench.path("runs")).unwrap(), "ran\n");
}

#[test]
fn a_wider_tolerance_may_spare_a_question() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    let version = |limit: f64| {
        let why = format!("DECL/INTGR,WHY\nIF/({limit} .LT. 0.08)\nWHY=PROMPT/'Why?'\nENDIF\n");
        asking(&format!("{}{why}", bore("A", 50, limit)))
    };
    server.upload("p", &version(0.05));
    let id = server.submit(json!({ "program": "p", "simulate": { "feature": { "A": { "size": 0.08 } } } }));
    server.answer(id, json!(2));
    server.answer(id, json!(7));
    assert_eq!(server.finish(id)["verdict"], "fail");
    server.upload("p", &version(0.1));
    assert_eq!(judged_again(&server, id)["verdict"], "pass");
}
