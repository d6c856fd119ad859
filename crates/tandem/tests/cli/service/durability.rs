use std::collections::BTreeMap;
use std::process::Command;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::machine::Machine;
use super::programs::*;
use super::served::*;
use crate::support::{Bench, repository};

fn noisy(program: &str) -> Value {
    json!({ "program": program, "simulate": { "seed": 3, "noise": 0.004 } })
}

/// All that must be the same in a job that was cut off as in one that was not.
fn findings(client: &Client, id: i64) -> [Value; 5] {
    let mut results = client.results(id);
    let output = client.call("GET", &format!("/jobs/{id}/results?format=dmo"), "").text;
    let hits = each(&client.get(&format!("/jobs/{id}/hits"))["items"], "center");
    [results["verdict"].take(), results["features"].take(), results["characteristics"].take(), output.into(), hits]
}

fn assert_intact(bench: &Bench) {
    let db = rusqlite::Connection::open(bench.path("cell.db")).unwrap();
    assert_eq!(db.query_row("PRAGMA integrity_check", [], |row| row.get::<_, String>(0)).unwrap(), "ok");
}

/// Starts a job that takes minutes, and waits until it has stored some of its results.
fn begin_long_job(bench: &Bench) -> (Served, i64) {
    let server = Served::start(bench, &["--speed", "8"]);
    server.upload("long", &row(400));
    let id = server.submit(noisy("long"));
    eventually("two features", || (server.job(id)["features"].as_u64() >= Some(2)).then_some(()));
    (server, id)
}

/// Serves again, resumes the job, and compares it with an unbroken run.
fn assert_resumable(bench: &Bench, id: i64) {
    let server = Served::fast(bench);
    let unbroken = server.submit(noisy("long"));
    assert_eq!(server.get(&format!("/jobs/{unbroken}?wait=0.3"))["state"], "queued");
    assert_eq!(server.get("/cell")["job"]["state"], "interrupted");
    server.command(id, "resume").is(200);
    assert_eq!([&server.finish(id)["state"], &server.finish(unbroken)["state"]], ["completed"; 2]);
    assert!(findings(&server, id) == findings(&server, unbroken));
    assert_intact(bench);
}

/// What a client has been told, and so must never be lost.
#[derive(Default)]
struct Witness {
    /// The job of each idempotency key; the keys count from 0.
    jobs: Vec<i64>,
    features: BTreeMap<i64, Vec<Value>>,
}

impl Witness {
    /// Keeps the queue supplied and reads the results of the job on the cell, until the server has gone.
    fn watch(&mut self, client: &Client) -> Result<(), ureq::Error> {
        loop {
            let cell = client.attempt("GET", "/api/v1/cell", b"")?.is(200);
            if cell["queued"].as_u64() < Some(2) {
                let keyed = client.with("Idempotency-Key", &self.jobs.len().to_string());
                let job = keyed.attempt("POST", "/api/v1/jobs", noisy("row").to_string().as_bytes())?.is(202);
                self.jobs.push(job["id"].as_i64().unwrap());
            }
            if let Some(id) = cell["job"]["id"].as_i64() {
                self.see(id, &client.attempt("GET", &format!("/api/v1/jobs/{id}/results"), b"")?.is(200));
                if cell["job"]["state"] == "interrupted" {
                    client.attempt("POST", &format!("/api/v1/jobs/{id}/resume"), b"")?.is(200);
                }
            }
        }
    }

    fn see(&mut self, id: i64, results: &Value) {
        // A feature is told again when it is output, so only its numbers count.
        let now = each(&results["features"], "actual").as_array().unwrap().clone();
        assert!(now.starts_with(self.features.get(&id).map_or(&[], Vec::as_slice)), "job {id} has lost a result");
        self.features.insert(id, now);
    }
}

#[test]
fn two_hundred_kills_at_random_moments_lose_nothing_and_change_no_result() {
    let seed = std::env::var("TANDEM_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut random = rand::rngs::ChaCha8Rng::seed_from_u64(seed);
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("row", &row(8));
    let reference = server.submit(noisy("row"));
    server.finish(reference);
    drop(server);

    let (mut witness, mut interruptions) = (Witness::default(), 0);
    for kill in 0.. {
        // On a slow machine more kills miss the jobs, and then there are more of them.
        if kill >= 200 && interruptions >= 50 {
            break;
        }
        let began = Instant::now();
        let server = Served::start(&bench, &["--speed", "1000"]);
        let cell = server.get("/cell");
        // The slower the machine, the longer a server needs to get anything done.
        let life = (Duration::from_millis(40) + began.elapsed()).mul_f64(random.random());
        interruptions += u32::from(cell["job"]["state"] == "interrupted");
        let client = server.client.clone();
        std::thread::scope(|scope| {
            scope.spawn(|| witness.watch(&client));
            std::thread::sleep(life);
            drop(server);
        });
    }

    let server = Served::fast(&bench);
    let last = server.with("Idempotency-Key", &witness.jobs.len().to_string()).submit(noisy("row"));
    if let Some(id) = server.get("/jobs?state=interrupted")["items"][0]["id"].as_i64() {
        server.command(id, "resume").is(200);
    }
    assert_eq!(witness.jobs, (reference + 1..last).collect::<Vec<_>>(), "a job was lost or made twice (seed {seed})");
    let expected = findings(&server, reference);
    for id in reference + 1..=last {
        assert_eq!(
            server.finish(id)["state"],
            "completed",
            "job {id} (seed {seed}): {}",
            server.results(id)["diagnostics"]
        );
        witness.see(id, &server.results(id));
        assert_eq!(findings(&server, id), expected, "job {id} (seed {seed})");
    }
    assert_eq!(server.get("/counters")["items"][0]["measured"], last);
    assert_intact(&bench);
    println!("{} jobs, found interrupted {interruptions} times", last - reference);
}

#[test]
fn sigterm_exits_cleanly_and_leaves_the_job_to_be_resumed() {
    let bench = Bench::new();
    let (server, id) = begin_long_job(&bench);
    let _open_stream = server.open("GET", "/api/v1/events", b"").unwrap();
    assert!(server.terminate().success());
    assert!(!bench.path("cell.db-wal").exists(), "the database was not closed");
    assert_resumable(&bench, id);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_stops_the_job_with_an_alarm_and_corrupts_nothing() {
    let bench = Bench::new();
    let (server, id) = begin_long_job(&bench);
    // No file of the server can grow past this limit, so its writes fail as they do on a full disk.
    let limit_files =
        |limit| assert!(Command::new("prlimit").args(["--pid", &server.pid(), limit]).status().unwrap().success());
    limit_files("--fsize=1:");
    server.await_state(id, "interrupted");
    assert!(server.get("/cell")["alarms"].to_string().contains("free space"));
    server.post("/jobs", noisy("long")).is(503);
    server.page("/healthz").is(503);

    limit_files("--fsize=unlimited:");
    eventually("health", || (server.page("/healthz").status == 200).then_some(()));
    assert_eq!(each(&server.get("/jobs?state=interrupted")["items"], "id"), json!([id]));
    drop(server);
    assert_resumable(&bench, id);
}

#[test]
fn a_locked_database_stops_the_job_with_an_alarm_and_corrupts_nothing() {
    let bench = Bench::new();
    let (server, id) = begin_long_job(&bench);
    let intruder = rusqlite::Connection::open(bench.path("cell.db")).unwrap();
    eventually("the lock", || intruder.execute_batch("BEGIN IMMEDIATE").ok());
    server.await_state(id, "interrupted");
    assert!(server.get("/cell")["alarms"].to_string().contains("locked"));
    drop(intruder);
    eventually("health", || (server.page("/healthz").status == 200).then_some(()));
    drop(server);
    assert_resumable(&bench, id);
}

#[test]
fn a_resumed_job_does_not_ask_again_and_needs_its_own_cell() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("asking", &asking("HEIGHT=PROMPT/'And now?'\nTEXT/OUTFIL,STR(HEIGHT)\n"));
    let id = server.submit(json!({ "program": "asking" }));
    server.answer(id, json!(7));
    eventually("the second question", || (server.get("/cell")["prompts"][0]["text"] == "And now?").then_some(()));
    drop(server);

    bench.write("cell.toml", CELL);
    Served::start(&bench, &["--cell", "cell.toml"]).command(id, "resume").is(409);
    let server = Served::fast(&bench);
    server.command(id, "resume").is(200);
    eventually("the second question", || (server.get("/cell")["prompts"][0]["text"] == "And now?").then_some(()));
    server.answer(id, json!(9));
    assert_eq!(server.finish(id)["state"], "completed");
    assert_eq!(each(&server.get(&format!("/jobs/{id}/details"))["answers"], "value"), json!(["7", "9"]));
}

#[test]
fn on_a_real_machine_a_resumed_job_waits_for_the_operator_to_confirm_the_way_back() {
    let bench = Bench::new();
    let (_controller, address) = listening(bench.command(&["ipp-server", "--listen", "127.0.0.1:0"]));
    let sensor = "[[carriage.sensor]]\nname = 'TIP'\ntool = 'Probe1'";
    bench.write(
        "cell.toml",
        format!("name = 'real'\n[[carriage]]\nname = 'CMM'\ndriver = '{}'\n{sensor}", address.unwrap()),
    );
    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    let question = "DECL/INTGR,GO\nGO=PROMPT/'Go on?'\n";
    server.upload("two", &program(&format!("{}{question}{}", bore("FIRST", 50, 0.05), bore("SECOND", 90, 0.05))));
    let id = server.submit(json!({ "program": "two" }));
    eventually("the first bore", || (server.job(id)["characteristics"] == 1).then_some(()));
    let first = server.results(id)["features"][0].clone();
    drop(server);

    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    server.command(id, "resume").is(200);
    eventually("the way back", || (server.get("/cell")["prompts"][0]["name"] == "WAY_BACK").then_some(()));
    assert_eq!(server.job(id)["hits"], 4);
    server.answer(id, Value::Null);
    eventually("the question", || (server.get("/cell")["prompts"][0]["name"] == "GO").then_some(()));
    server.answer(id, json!(1));
    let job = server.finish(id);
    assert_eq!([&job["verdict"], &job["source"]], ["pass", "simulated"], "{}", server.results(id)["diagnostics"]);
    assert_eq!((&job["hits"], &server.results(id)["features"][0]), (&json!(8), &first));
}

#[test]
fn a_job_whose_controller_cannot_be_reached_stays_interrupted() {
    let bench = Bench::new();
    let machine = Machine::start(&bench, "", &[]);
    let server = machine.serve(&bench);
    server.upload("part", &asking(""));
    let id = server.submit(json!({ "program": "part" }));
    server.await_state(id, "paused");
    drop((server, machine));

    let server = Served::start(&bench, &["--cell", "cell.toml"]);
    server.command(id, "resume").is(200);
    eventually("an alarm", || server.get("/cell")["alarms"].to_string().contains("cannot be resumed").then_some(()));
    server.await_state(id, "interrupted");
    assert_eq!(server.command(id, "abort").is(200)["state"], "aborted");
    assert_eq!(server.get("/cell")["hold"]["job"], id);
}

#[test]
fn a_job_for_two_arms_survives_crashes_in_its_phases() {
    let bench = Bench::new();
    let example = |name| std::fs::read_to_string(repository().join("examples/body-side").join(name)).unwrap();
    bench.write("cell.toml", example("cell.toml"));
    let start = |speed| Served::start(&bench, &["--cell", "cell.toml", "--speed", speed]);
    let mut server = start("50");
    server.upload("side", &example("program.dmi"));
    let id = server.submit(noisy("side"));
    for hits in [10, 45, 80] {
        eventually("more hits", || (server.job(id)["hits"].as_u64() >= Some(hits)).then_some(()));
        drop(server);
        server = start(if hits < 80 { "50" } else { "max" });
        server.command(id, "resume");
    }
    let unbroken = server.submit(noisy("side"));
    assert_eq!([&server.finish(id)["state"], &server.finish(unbroken)["state"]], ["completed"; 2]);
    assert!(findings(&server, id) == findings(&server, unbroken));
}

#[test]
fn a_second_server_is_refused_and_a_backup_is_made_while_a_job_runs() {
    let bench = Bench::new();
    let (server, id) = begin_long_job(&bench);
    assert!(
        bench
            .tandem(&["serve", "--db", "cell.db", "--listen", "127.0.0.1:0"])
            .exits(2)
            .stderr
            .contains("another server")
    );
    let elsewhere = Bench::new();
    bench.tandem(&["backup", elsewhere.path("cell.db").to_str().unwrap(), "--db", "cell.db"]).exits(0);
    assert_eq!(server.job(id)["state"], "running");
    assert_resumable(&elsewhere, id);
}

#[test]
fn the_database_of_every_schema_version_still_serves() {
    let migrations = repository().join("migrations");
    let scripts = migrations.read_dir().unwrap().filter(|entry| entry.as_ref().unwrap().path().is_file());
    for version in 1..=scripts.count() {
        let bench = Bench::new();
        let dump = std::fs::read_to_string(migrations.join(format!("fixtures/version-{version}.sql"))).unwrap();
        rusqlite::Connection::open(bench.path("cell.db")).unwrap().execute_batch(&dump).unwrap();
        let server = Served::fast(&bench);
        assert_eq!(server.results(1)["characteristics"][0]["status"], "out", "version {version}");
        assert_eq!(json!([server.job(1)["standard"], server.results(1)["standard"]]), json!(["fitted", "fitted"]));
        let timeline = server.results(1)["timeline"].take();
        let last = json!({ "device": "CMM", "kind": "move", "line": 10, "start": 2.574288902319812,
            "end": 2.684742512491685, "from": [-9.050000000000027, 0.0, 0.0], "to": [-6.0, 0.0, 0.0] });
        assert_eq!((timeline.as_array().unwrap().len(), &timeline[8]), (9, &last), "version {version}");
        if version >= 2 {
            let cell = server.get("/cell");
            assert_eq!(json!([cell["hold"]["reason"], cell["feed_override"]]), json!(["cleaning", 0.5]));
            server.post("/cell/release", "").is(204);
            let again = server.results(server.command(3, "reevaluate").is(201)["id"].as_i64().unwrap());
            assert_eq!(again["characteristics"], server.results(3)["characteristics"], "version {version}");
            assert_eq!(again["features"], server.results(3)["features"], "version {version}");
        }
        if version >= 3 {
            assert_eq!(server.job(4)["standard"], "asme", "version {version}");
            assert_eq!(server.get("/jobs/4/bodies")[0]["parts"][0]["kind"], "ram", "version {version}");
            assert_eq!(server.get("/jobs/4/placings")["items"][0]["body"], "POSTS", "version {version}");
        }
        server.command(2, "start").is(200);
        assert_eq!(server.finish(2)["verdict"], "pass", "version {version}");
        assert_eq!(server.command(1, "reevaluate").is(201)["verdict"], "fail", "version {version}");
    }
}
