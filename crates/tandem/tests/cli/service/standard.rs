//! Who chooses a job's standard, and that the job keeps it and shows it.

use serde_json::{Value, json};

use super::programs::*;
use super::served::*;
use crate::support::Bench;

fn choosing(word: &str) -> String {
    format!("DMESW/COMAND,'Standard({word})'\n")
}

fn by_program(word: &str) -> String {
    program(&(choosing(word) + &bore("BORE", 50, 0.05)))
}

fn cell_choosing(word: &str) -> String {
    format!("standard = \"{word}\"{CELL}")
}

fn serve(bench: &Bench, word: &str) -> Served {
    bench.write("cell.toml", cell_choosing(word));
    Served::start(bench, &["--speed", "max", "--cell", "cell.toml"])
}

#[test]
fn the_option_outranks_the_program_and_that_the_cell_file() {
    let bench = Bench::new();
    bench.write("plain.dmi", one_bore()).write("iso.dmi", by_program("iso")).write("cell.toml", cell_choosing("asme"));
    let runs: [(&[&str], &str); 4] = [
        (&["plain.dmi"], "fitted"),
        (&["plain.dmi", "--cell", "cell.toml"], "asme"),
        (&["iso.dmi", "--cell", "cell.toml"], "iso"),
        (&["iso.dmi", "--cell", "cell.toml", "--standard", "FITTED"], "fitted"),
    ];
    for (id, (args, standard)) in (1..).zip(runs) {
        let document = bench.tandem(&[&["run", "--json", "--db", "cell.db"], args].concat()).exits(0).json();
        assert_eq!(document["standard"], standard, "{args:?}");
        assert_eq!(bench.tandem(&["export", &id.to_string(), "--db", "cell.db"]).json()["standard"], standard);
        let table = bench.tandem(&[&["run"], args].concat()).stdout;
        assert!(table.contains(&format!("Standard: {standard}\n")), "{table}");
    }
    bench.tandem(&["run", "plain.dmi", "--standard", "din"]).exits(2);
    bench.write("cell.toml", cell_choosing("din"));
    let refused = bench.tandem(&["run", "plain.dmi", "--cell", "cell.toml", "--json"]).exits(2);
    assert_eq!(refused.errors(), [("input".into(), Some(1))]);
}

#[test]
fn a_wrong_word_and_a_carriages_choice_are_found_before_anything_moves() {
    let bench = Bench::new();
    bench.write("wrong.dmi", by_program("DIN"));
    assert_eq!(bench.tandem(&["check", "wrong.dmi", "--json"]).exits(2).errors(), [("syntax".into(), Some(6))]);

    let in_section = |statement: &str| {
        format!(
            "DMISMN/'t',05.2\nDECL/CHAR,20,WORDS\nWORDS=ASSIGN/'STANDARD(ISO)'\nCR(A)=CRGDEF\nCR(B)=CRGDEF\n\
             CRSLCT/CR(A)\n{statement}CRSLCT/ALL\nENDFIL\n"
        )
    };
    bench.write("written.dmi", in_section(&choosing("ISO"))).write("computed.dmi", in_section("DMESW/COMAND,WORDS\n"));
    assert_eq!(bench.tandem(&["check", "written.dmi", "--json"]).exits(2).errors(), [("section".into(), Some(7))]);
    assert_eq!(bench.tandem(&["run", "computed.dmi", "--json"]).errors(), [("section".into(), Some(7))]);
}

#[test]
fn a_change_after_the_first_tolerance_names_both_lines_in_every_mode() {
    let probe = "S(TIP)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(TIP)\n";
    // The second carriage comes to its tolerance first, unless they take turns.
    let text = format!(
        "DMISMN/'t',05.2\nCR(A)=CRGDEF\nCR(B)=CRGDEF\nCRSLCT/CR(A)\n{probe}DMESW/DELAY,60\n{}CRSLCT/CR(B)\n{probe}{}\
         CRSLCT/ALL\n{}{}ENDFIL\n",
        bore("LEFT", 50, 0.05),
        bore("RIGHT", 500, 0.05),
        choosing("FITTED"),
        choosing("ISO"),
    );
    let line_of = |needle: &str| text.lines().position(|line| line.contains(needle)).unwrap() as u64 + 1;
    let bench = Bench::new();
    bench.write("p.dmi", &text);
    for mode in ["seqntl", "simul"] {
        let ran = bench.tandem(&["run", "p.dmi", "--json", "--mode", mode]).exits(3);
        assert_eq!(ran.errors(), [("value".into(), Some(line_of("(ISO)")))]);
        let fault = ran.json()["diagnostics"].as_array().unwrap().last().unwrap().clone();
        assert_eq!(fault["related"][0]["line"], line_of("TA(D_LEFT)"), "{mode}");
    }
    // Outranked, the command changes nothing.
    bench.tandem(&["run", "p.dmi", "--standard", "asme"]).exits(0);
}

#[test]
fn every_job_object_and_result_has_its_standard() {
    let bench = Bench::new();
    let server = serve(&bench, "asme");
    server.upload("plain", &one_bore());
    server.upload("iso", &by_program("ISO"));
    for (request, queued, judged) in [
        (json!({ "program": "plain", "wait_for_part": true }), Value::Null, "asme"),
        (json!({ "program": "iso", "wait_for_part": true }), Value::Null, "iso"),
        (json!({ "program": "iso", "wait_for_part": true, "standard": "fitted" }), json!("fitted"), "fitted"),
    ] {
        let job = server.post("/jobs", request).is(202);
        assert_eq!(job.get("standard"), Some(&queued));
        assert_eq!(server.get("/cell")["queue"][0].get("standard"), Some(&queued));
        assert!(server.post("/cell/part-loaded", "").is(200).get("standard").is_some());
        let id = job["id"].as_i64().unwrap();
        assert_eq!(server.finish(id)["standard"], judged);
        assert_eq!(server.results(id)["standard"], judged);
        assert_eq!(server.get(&format!("/jobs/{id}/measurements"))["standard"], judged);
    }
    assert_eq!(each(&server.get("/jobs")["items"], "standard"), json!(["fitted", "iso", "asme"]));

    let batch = json!({ "job": { "program": "plain", "standard": "iso" }, "serials": ["A", "B"] });
    let first = server.post("/batches", batch).is(202)["id"].as_i64().unwrap();
    assert_eq!(server.finish(first + 1)["standard"], "iso");
    server.post("/jobs", json!({ "program": "plain", "standard": "din" })).is(422);
}

#[test]
fn a_stored_job_keeps_its_standard_when_the_cell_file_changes() {
    let bench = Bench::new();
    let server = serve(&bench, "iso");
    server.upload("p", &asking(&bore("BORE", 50, 0.05)));
    let id = server.submit(json!({ "program": "p" }));
    server.await_state(id, "paused");
    drop(server);

    let server = serve(&bench, "asme");
    server.command(id, "resume").is(200);
    server.answer(id, json!(1));
    let job = server.finish(id);
    assert_eq!(json!([job["state"], job["standard"]]), json!(["completed", "iso"]));

    server.upload("p", &asking(&(choosing("FITTED") + &bore("BORE", 50, 0.05))));
    assert_eq!(server.command(id, "reevaluate").is(201)["standard"], "iso");
    let other = server.post(&format!("/jobs/{id}/reevaluate"), json!({ "standard": "asme", "version": 1 })).is(201);
    assert_eq!(json!([other["state"], other["standard"]]), json!(["completed", "asme"]));
    assert_eq!(server.command(other["id"].as_i64().unwrap(), "reevaluate").is(201)["standard"], "asme");
    assert_eq!(server.job(id)["standard"], "iso");

    let cancelled = server.submit(json!({ "program": "p", "standard": "iso", "wait_for_part": true }));
    server.command(cancelled, "abort").is(200);
    assert_eq!(server.command(cancelled, "requeue").is(202)["standard"], "iso");
}

#[test]
fn an_imported_result_claims_no_standard() {
    let bench = Bench::new();
    bench.write("p.dmi", by_program("ISO"));
    bench.tandem(&["run", "p.dmi", "--output", "p.dmo"]).exits(0);
    bench.tandem(&["import", "p.dmo", "--db", "cell.db"]).exits(0);
    let server = Served::fast(&bench);
    assert_eq!(server.job(1).get("standard"), Some(&Value::Null));
    assert_eq!(server.results(1).get("standard"), None);
}

#[test]
fn a_request_without_the_new_fields_has_the_digest_that_release_0_1_gave_it() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("p", &one_bore());
    server.with("Idempotency-Key", "k").submit(json!({ "program": "p", "simulate": {} }));
    let released = json!({
        "program": "p", "version": null, "serial": null, "part_id": null, "lot": null, "order": null, "priority": null,
        "parameters": null, "simulate": tandem_cell::Part::default(), "wait_for_part": null, "on_fault": null,
    });
    let db = rusqlite::Connection::open(bench.path("cell.db")).unwrap();
    let digest: String = db.query_row("SELECT digest FROM submissions", [], |row| row.get(0)).unwrap();
    assert_eq!(digest, tandem_store::sha256(released.to_string().as_bytes()));
}
