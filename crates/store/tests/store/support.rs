use std::path::PathBuf;

use serde_json::{from_value, json};
use tandem_record::{Characteristic, Event, Feature, JobState};
use tandem_store::{JobId, NewJob, NewProgram, SourceFile, Store};
use tempfile::TempDir;

/// A new database that holds the program `part`.
pub(crate) struct Fixture {
    pub store: Store,
    pub path: PathBuf,
    pub folder: TempDir,
}

pub(crate) fn fixture() -> Fixture {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("cell.db");
    let store = Store::open(&path).unwrap();
    store.add_program(program("ENDFIL")).unwrap();
    Fixture { store, path, folder }
}

pub(crate) fn program(text: &str) -> NewProgram {
    let files = vec![SourceFile { name: "part.dmi".into(), bytes: text.into() }];
    NewProgram { name: "part".into(), files, ..NewProgram::default() }
}

pub(crate) fn job() -> NewJob {
    NewJob { program: "part".into(), simulated: true, ..NewJob::default() }
}

pub(crate) fn feature(index: usize, label: &str) -> Event {
    Event::Feature { index, feature: Box::new(Feature { label: label.into(), ..Feature::default() }) }
}

pub(crate) fn diameter(feature: &str, measured: f64) -> Event {
    let status = if (measured - 20.0).abs() <= 0.05 { "in" } else { "out" };
    let fields = json!({
        "label": "DIA", "type": "DIAM", "features": [feature], "line": 9, "nominal": 20.0, "measured": measured,
        "deviation": measured - 20.0, "lower": 19.95, "upper": 20.05, "status": status, "uncertainty": 0.002,
    });
    Event::Characteristic(Box::new(from_value::<Characteristic>(fields).unwrap()))
}

pub(crate) fn hit(carriage: &str, touch: u32, x: f64) -> Event {
    let fields = json!({
        "carriage": carriage, "touch": touch, "feature": "BORE", "line": 5, "center": [x, 0.1 + 0.2, -5.0], "direction": [0.0, 0.0, 1.0],
        "radius": 1.0, "time": x,
    });
    Event::Hit(from_value(fields).unwrap())
}

pub(crate) fn completed() -> Event {
    Event::State { state: JobState::Completed, time: 12.5 }
}

/// Runs a job that tells these events and completes.
pub(crate) fn run(store: &Store, job: NewJob, events: impl IntoIterator<Item = Event>) -> JobId {
    let recorder = store.begin(job, None).unwrap();
    for event in events.into_iter().chain([completed()]) {
        recorder.record(event).unwrap();
    }
    recorder.job().id
}
