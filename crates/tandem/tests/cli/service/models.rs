//! Versions that carry a model.

use serde_json::{Value, json};

use super::served::*;
use crate::model::{CELL, block, point, program};
use crate::support::Bench;

const THROUGH: &str = "GOTO/0,0,30\nGOTO/300,0,30\n";

fn serve(bench: &Bench) -> Served {
    bench.write("cell.toml", CELL);
    Served::start(bench, &["--speed", "max", "--cell", "cell.toml"])
}

fn digest(server: &Served, name: &str, content: &str) -> Value {
    server.post(&format!("/models?name={name}"), content).is(201)["sha256"].clone()
}

fn block_digest(server: &Served) -> Value {
    digest(server, "block.obj", &block([100.0, -50.0, 0.0], [200.0, 50.0, 60.0]))
}

fn upload(server: &Served, body: &str, models: Value) -> Answer {
    server
        .with("content-type", "application/json")
        .post("/programs?name=p", json!({ "text": program(body), "models": models }))
}

fn measure(server: &Served, request: Value) -> Value {
    server.finish(server.submit(request))
}

#[test]
fn a_model_is_verified_on_upload_guards_every_job_and_stays_with_a_corrected_text() {
    let bench = Bench::new();
    let server = serve(&bench);
    let first = upload(&server, THROUGH, json!({ "block.obj": block_digest(&server) })).is(201);
    assert_eq!(each(&first["diagnostics"], "code"), json!(["collision"]));
    let second = server.upload("p", &program(&THROUGH.replace("300", "310")));
    assert_eq!((&second["version"], &second["files"][1]), (&json!(2), &first["files"][1]));
    assert_eq!(each(&server.get("/programs/p/versions/2/source")["items"], "name"), json!(["p"]));
    assert!(server.call("GET", "/programs/p/versions/2/files/:model%2Fblock.obj", "").text.starts_with("v 100 -50 0"));

    drop(server);
    let server = serve(&bench);
    assert_eq!(measure(&server, json!({ "program": "p" }))["state"], "failed");
    assert_eq!(server.post("/programs/p/versions/2/verify", "").is(200)["diagnostics"][0]["code"], "collision");
    assert_eq!(server.post("/programs/p/versions/2/model", json!({ "models": {} })).is(201)["version"], 3);
    assert_eq!(measure(&server, json!({ "program": "p" }))["state"], "completed");
}

#[test]
fn a_model_that_is_unreadable_or_incomplete_makes_no_version() {
    let bench = Bench::new();
    let server = serve(&bench);
    assert!(server.post("/models?name=door.stl", "solid door\n").is(422)["detail"].to_string().contains("door.stl"));
    let (shape, placer) = (block_digest(&server), digest(&server, "m.toml", "[[body]]\nfile = 'cad/block.obj'\n"));
    for models in [
        json!({ "block.obj": "0".repeat(64) }),
        json!({ "block.stl": shape }),
        json!({ "m.toml": placer }),
        json!({ "m.toml": placer, "block.obj": shape, "clamp.obj": shape }),
        json!({ "m.toml": placer, "n.toml": placer, "block.obj": shape }),
    ] {
        upload(&server, THROUGH, models).is(422);
    }
    assert_eq!(upload(&server, THROUGH, json!({ "m.toml": placer, "Block.OBJ": shape })).is(201)["version"], 1);
}

#[test]
fn a_job_tells_where_its_own_alignment_has_the_model() {
    let bench = Bench::new();
    let server = serve(&bench);
    let placer = digest(&server, "m.toml", "[[body]]\nfile = 'block.obj'\nshift = [0, 0, -60]\nsystem = 'PART'\n");
    let body =
        format!("GOTO/150,0,100\n{}D(PART)=TRANS/ZORIG,FA(TOP)\nGOTO/150,0,50\n", point("TOP", "150,0,60,0,0,1"));
    upload(&server, &body, json!({ "m.toml": placer, "block.obj": block_digest(&server) })).is(201);
    let height = |placing: &Value| (placing["frame"]["origin"][2].as_f64().unwrap() * 1e6).round() / 1e6;

    let drawn = &server.get("/programs/p/versions/1/model")["items"][0];
    assert_eq!((drawn["triangles"].as_array().unwrap().len(), height(&drawn["placing"])), (36, 0.0));
    let job = measure(&server, json!({ "program": "p", "simulate": { "pose": { "shift": [0, 0, 0.75] } } }));
    assert_eq!(height(&server.get(&format!("/jobs/{}/placings", job["id"]))["items"][0]), 0.75);
}

#[test]
fn a_job_is_re_evaluated_whether_it_or_the_other_version_has_a_model() {
    let bench = Bench::new();
    let server = serve(&bench);
    let automatic =
        |label: &str, at: &str| format!("F({label})=FEAT/POINT,CART,{at}\nMEAS/POINT,F({label}),1\nENDMES\n");
    let body = format!("MODE/AUTO,PROG,MAN\n{}{}", automatic("W", "100,0,30,-1,0,0"), automatic("E", "200,0,30,1,0,0"));
    upload(&server, &body, json!({})).is(201);
    upload(&server, &body, json!({ "block.obj": block_digest(&server) })).is(201);
    for (measured, other) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
        let job = measure(&server, json!({ "program": "p", "version": measured, "simulate": { "noise": 0.01 } }));
        let again = server.post(&format!("/jobs/{}/reevaluate", job["id"]), json!({ "version": other })).is(201);
        let features = |job: &Value| server.results(job["id"].as_i64().unwrap())["features"].clone();
        assert_eq!((&again["state"], features(&again)), (&json!("completed"), features(&job)), "{measured} {other}");
        let said = server.results(again["id"].as_i64().unwrap())["diagnostics"].to_string();
        assert_eq!(said.contains("has no model"), (measured, other) == (2, 1), "{said}");
    }
}
