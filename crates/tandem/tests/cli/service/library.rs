use serde_json::{Value, json};

use super::programs::*;
use super::served::*;
use crate::support::Bench;

#[test]
fn a_program_with_errors_or_a_bad_name_is_refused() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    let refusal = server.post("/programs?name=bad", program("GOTO/1,2\nGOTOO/1,2,3\n")).is(422);
    assert_eq!(each(&refusal["diagnostics"], "line"), json!([6, 7]));
    for query in ["", "?name=", "?name=..", "?name=a%2Fb"] {
        assert_eq!(server.post(&format!("/programs{query}"), one_bore()).is(422)["field"], "name");
    }
    assert_eq!(server.get("/programs")["items"], json!([]));
}

#[test]
fn a_version_keeps_the_files_that_it_was_uploaded_with() {
    let bench = Bench::new();
    bench
        .write("cell.toml", "name = 'gauge'\nfolders = ['shared']")
        .write("shared/second.dmi", bore("SHARED", 90, 0.05));
    let server = Served::start(&bench, &["--speed", "max", "--cell", "cell.toml"]);
    let main = program("INCLUD/DMIS,'first.dmi'\nINCLUD/DMIS,'second.dmi'\n");
    let bundle = json!({ "text": main, "files": { "first.dmi": bore("OWN", 50, 0.05) } });
    let upload = || server.with("Content-Type", "application/json").post("/programs?name=part", &bundle).is(201);

    assert_eq!(each(&upload()["files"], "name"), json!(["part", "first.dmi", "second.dmi"]));
    assert_eq!(upload()["version"], 1);
    bench.write("shared/second.dmi", bore("CHANGED", 90, 0.05));
    assert_eq!(upload()["version"], 2);

    for (version, labels) in [(1, ["OWN", "SHARED"]), (2, ["OWN", "CHANGED"])] {
        let id = server.submit(json!({ "program": "part", "version": version }));
        server.finish(id);
        assert_eq!(each(&server.results(id)["features"], "label"), json!(labels));
    }
    assert_eq!(each(&server.get("/programs/part/versions")["items"], "version"), json!([2, 1]));
    assert_eq!(server.get("/programs/part/versions/1/source")["items"][0]["text"], main);
    assert_eq!(server.call("GET", "/programs/part/versions/1/files/second.dmi", "").text, bore("SHARED", 90, 0.05));
}

#[test]
fn an_upload_cannot_include_a_file_of_the_server() {
    let bench = Bench::new();
    bench.write("private.dmi", bore("PRIVATE", 50, 0.05));
    let server = Served::fast(&bench);
    for path in ["private.dmi".to_owned(), bench.path("private.dmi").display().to_string()] {
        server.post("/programs?name=part", program(&format!("INCLUD/DMIS,'{path}'\n"))).is(422);
    }
}

#[test]
fn an_upload_is_verified_against_the_cell_and_again_on_request_with_answers() {
    let bench = Bench::new();
    bench.write("cell.toml", CELL);
    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    let has = |found: &Value, severity: &str, code: &str| {
        found["diagnostics"].as_array().unwrap().iter().any(|d| d["severity"] == severity && d["code"] == code)
    };
    assert!(server.upload("sound", &one_bore())["cycle_time"].as_f64() > Some(1.0));
    assert!(has(&server.upload("crashing", &program("GOTO/450,250,50\n")), "error", "collision"));

    let unanswered = server.upload("asking", &asking(""));
    assert!(has(&unanswered, "warning", "input") && unanswered["cycle_time"].is_null(), "{unanswered}");
    let verify = |height| {
        server.post("/programs/asking/versions/1/verify", json!({ "parameters": { "HEIGHT": height } })).is(200)
    };
    assert!(!has(&verify(10), "error", "travel") && has(&verify(5000), "error", "travel"));
}

#[test]
fn what_one_job_saves_the_next_recalls_also_after_a_restart() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("fixture", &program("D(FIXTURE)=TRANS/XORIG,100\nSAVE/DA(FIXTURE)\n"));
    server.finish(server.submit(json!({ "program": "fixture" })));
    drop(server);

    let server = Served::fast(&bench);
    server.upload("part", &program(&format!("RECALL/DA(FIXTURE)\n{}", bore("BORE", 50, 0.05))));
    let id = server.submit(json!({ "program": "part" }));
    assert_eq!(server.finish(id)["verdict"], "pass");
    assert_eq!(server.get(&format!("/jobs/{id}/hits"))["items"][0]["center"][0], 159.0);
}

#[test]
fn a_balanced_program_is_faster_and_becomes_a_version_only_when_it_is_uploaded() {
    let bench = Bench::new();
    let carriage = |name, from: i32, home| {
        format!(
            "[[carriage]]\nname = '{name}'\nmin = [{from}, -99, -99]\nmax = [{}, 99, 200]\nhome = [{home}, 0, 50]\n",
            from + 900
        )
    };
    bench.write("cell.toml", format!("name = 'twin'\n{}{}", carriage("A", -99, 0), carriage("B", 200, 1000)));
    let server = Served::start(&bench, &["--speed", "max", "--cell", "cell.toml"]);
    let cleared = |x| format!("GOTO/{x},0,50\n{}GOTO/{x},0,50\n", bore(&format!("B{x}"), x, 0.05));
    server.upload("plate", &program(&[0, 40, 80, 700, 740, 780].map(cleared).concat()));

    let proposal = server.post("/programs/plate/versions/1/balance", "").is(200);
    let seconds = |run: &str| proposal[run]["cycle_time"].as_f64().unwrap();
    assert!(seconds("after") < 0.7 * seconds("before"), "{}", proposal["diagnostics"]);
    assert_eq!(each(&server.get("/programs")["items"], "version"), json!([1]));

    server.upload("plate", proposal["text"].as_str().unwrap());
    let job = server.finish(server.submit(json!({ "program": "plate" })));
    assert!(job["version"] == 2 && job["verdict"] == "pass" && job["characteristics"] == 6, "{job}");
}
