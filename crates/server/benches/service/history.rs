//! Questions to a long history, while a job runs.

use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use serde_json::json;
use tandem_record::{Characteristic, Event, JobState, Status};
use tandem_store::{NewJob, NewProgram, SourceFile, Store, Time};

use crate::program;
use crate::served::Served;

const CHARACTERISTICS: u32 = 100;
const JOBS_PER_LOT: u32 = 200;
const REQUESTS: u32 = 200;
const WRITERS: u32 = 16;

pub(crate) fn measure(db: &Path, jobs: u32) {
    let mut stored = 0;
    for jobs in [jobs / 10, jobs] {
        fill(db, stored..jobs);
        stored = jobs;
        let server = Served::start(db, "50");
        server.post("/programs?name=long", None, program(20_000));
        let running: serde_json::Value =
            serde_json::from_str(&server.post("/jobs", None, json!({ "program": "long" }).to_string())).unwrap();
        let running = format!("/jobs/{}", running["id"]);
        println!("history of {jobs} jobs and {} characteristics, while a job runs:", jobs * CHARACTERISTICS);
        ask(&server, jobs);
        assert!(server.get(&running).contains(r#""state":"running""#));
        server.post(&format!("{running}/abort"), None, String::new());
        println!("  {}", server.memory());
    }
}

/// One job every five minutes.
fn time(job: u32) -> Time {
    "2025-01-01".parse::<Time>().unwrap().plus(300.0 * f64::from(job))
}

fn ask(server: &Served, jobs: u32) {
    let lot = |job| job / JOBS_PER_LOT;
    let series = |job| 1 + job % CHARACTERISTICS;
    let questions: [(&str, &dyn Fn(u32) -> String); 14] = [
        ("baseline, who am I", &|_| "/me".into()),
        ("any page", &|job| format!("/jobs?cursor={job}")),
        ("page of a program's failed parts", &|job| format!("/jobs?program=part&verdict=fail&cursor={job}")),
        ("page of a lot", &|job| format!("/jobs?lot=L{}", lot(job))),
        ("page of a serial number", &|job| format!("/jobs?serial=SN-{job}")),
        ("page before a date", &|job| format!("/jobs?to={}", time(job))),
        ("page that no job matches", &|_| "/jobs?program=part&verdict=undecided".into()),
        ("SPC of the newest 1000 values", &|job| format!("/characteristics/{}/spc", series(job))),
        ("SPC of a lot", &|job| format!("/characteristics/{}/spc?lot=L{}", series(job), lot(job))),
        ("SPC before a date", &|job| format!("/characteristics/{}/spc?to={}", series(job), time(job))),
        ("SPC of failed parts", &|job| format!("/characteristics/{}/spc?verdict=fail", series(job))),
        ("SPC that no job matches", &|job| format!("/characteristics/{}/spc?part_id=none", series(job))),
        ("Pareto of everything", &|_| "/pareto".into()),
        ("one job's results", &|job| format!("/jobs/{job}/results")),
    ];
    for (what, path) in questions {
        let timed = |n: u32| {
            let (path, began) = (path(1 + n * 7919 % jobs), Instant::now());
            server.get(&path);
            began.elapsed().as_secs_f64() * 1e3
        };
        let mut times: Vec<f64> = (0..REQUESTS).map(timed).collect();
        times.sort_by(f64::total_cmp);
        println!("  {what}: median {:.1} ms, p99 {:.1} ms", times[times.len() / 2], times[times.len() * 99 / 100]);
    }
}

/// Stores these jobs the way a running one is stored. One part in twenty fails.
fn fill(db: &Path, jobs: Range<u32>) {
    let store = Store::open(db).unwrap();
    let files = vec![SourceFile { name: "part".into(), bytes: program(1).into() }];
    store.add_program(NewProgram { name: "part".into(), files, ..NewProgram::default() }).unwrap();
    let drawn = |n| {
        let fields = json!({ "label": "SIZE", "type": "DIAM", "features": [format!("B{n}")], "line": n, "status": "in",
            "nominal": 20.0, "lower": 19.95, "upper": 20.05 });
        serde_json::from_value(fields).unwrap()
    };
    let drawing: Vec<Characteristic> = (0..CHARACTERISTICS).map(drawn).collect();
    std::thread::scope(|scope| {
        for writer in 0..WRITERS {
            let share = jobs.clone().skip(writer as usize).step_by(WRITERS as usize);
            scope.spawn(|| share.for_each(|job| store_job(&store, &drawing, job)));
        }
    });
}

fn store_job(store: &Store, drawing: &[Characteristic], job: u32) {
    let (serial, lot) = (Some(format!("SN-{job}")), Some(format!("L{}", job / JOBS_PER_LOT)));
    let new = NewJob {
        program: "part".into(),
        simulated: true,
        serial,
        lot,
        backdated: Some(time(job)),
        ..NewJob::default()
    };
    let recorder = store.begin(new, None).unwrap();
    for (n, drawn) in (0..).zip(drawing) {
        let is_out = job.is_multiple_of(20) && job / 20 % CHARACTERISTICS == n;
        let deviation = if is_out { 0.07 } else { rand::random_range(-0.03..0.03) };
        let (measured, status) = (Some(20.0 + deviation), if is_out { Status::Out } else { Status::In });
        let found = Characteristic { measured, deviation: Some(deviation), status, ..drawn.clone() };
        recorder.record(Event::Characteristic(found.into())).unwrap();
    }
    recorder.record(Event::State { state: JobState::Completed, time: 200.0 }).unwrap();
}
