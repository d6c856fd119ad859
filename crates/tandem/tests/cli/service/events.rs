use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use super::programs::*;
use super::served::*;
use crate::support::Bench;

/// The data of each event of a stream.
pub(super) fn follow(client: &Client) -> impl Iterator<Item = Value> + use<> {
    let stream = client.open("GET", "/api/v1/events", b"").unwrap().into_body().into_reader();
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines.filter_map(|line| line.strip_prefix("data: ").map(|data| serde_json::from_str(data).unwrap()))
}

#[test]
fn the_stream_starts_at_the_present_and_resumes_across_a_restart() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    let stream = follow(&server);
    server.submit(json!({ "program": "part", "serial": "a\nb" }));
    let events = Value::from_iter(stream.take(3));
    assert_eq!(each(&events, "type"), json!(["job.queued", "job.running", "job.completed"]));
    assert_eq!([&events[2]["data"]["verdict"], &events[2]["data"]["serial"]], ["pass", "a\nb"]);
    drop(server);

    let server = Served::fast(&bench);
    let resumed = follow(&server.with("Last-Event-ID", &events[0]["id"].to_string()));
    assert_eq!(resumed.take(2).collect::<Vec<_>>(), events.as_array().unwrap()[1..]);
    assert_eq!(follow(&server.with("Last-Event-ID", "999")).next().unwrap()["type"], "gap");
}

#[test]
fn a_reader_that_reads_nothing_holds_up_no_job_and_misses_no_event() {
    let bench = Bench::new();
    let server = Served::fast(&bench);
    server.upload("part", &one_bore());
    let stalled = follow(&server);
    // Each control character takes six bytes in JSON: in all, more than the sockets' buffers hold.
    let long = "\u{1}".repeat(256);
    let job = json!({ "program": "part", "wait_for_part": true, "lot": long, "order": long, "part_id": long });
    for _ in 0..3 {
        server.post("/batches", json!({ "job": job, "count": 1000 })).is(202);
    }
    assert_eq!(server.finish(server.submit(json!({ "program": "part" })))["state"], "completed");
    let ids: Vec<_> = stalled.take(3003).map(|event| event["id"].as_i64().unwrap()).collect();
    assert_eq!(ids, (2..3005).collect::<Vec<_>>());
}

#[test]
fn a_reader_is_told_when_the_events_that_it_asks_for_are_gone() {
    let bench = Bench::new();
    bench.write("tandem.toml", "speed = 'max'\n[limits]\nevents = 2");
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    server.upload("part", &one_bore());
    server.finish(server.submit(json!({ "program": "part" })));
    eventually("a gap", || follow(&server.with("Last-Event-ID", "0")).next().filter(|first| first["type"] == "gap"));
}
