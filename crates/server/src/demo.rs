//! `serve --demo`: the example cell with some days of simulated history, and a steady supply of parts.
//!
//! The story in the numbers: the tool that bores the hubs wears until lot 4711 is out of tolerance, is changed, and
//! begins to wear again.

use std::time::Duration;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_cell::Part;
use tandem_record::{Diagnostic, Event, JobState};
use tandem_store::{JobFilter, NewJob, SourceFile, Time};

use crate::app::App;
use crate::http::problem::Reply;
use crate::models::ModelFiles;
use crate::served_cell::ServedCell;

const CELL: &str = include_str!("../../../examples/body-side/cell.toml");

struct Example<'a> {
    name: &'static str,
    part_id: &'static str,
    serial_prefix: &'static str,
    first_lot: u32,
    program: &'a str,
    part: &'static str,
    /// The rules that sort its parts.
    rules: &'static str,
    /// The names and contents of its model's files.
    model: [(&'static str, &'static [u8]); 3],
}

const BODY_SIDE: Example = Example {
    name: "body-side",
    part_id: "BS-220-L",
    serial_prefix: "BS",
    first_lot: 8801,
    program: include_str!("../../../examples/body-side/program.dmi"),
    part: include_str!("../../../examples/body-side/part.toml"),
    rules: include_str!("../../../examples/body-side/disposition.txt"),
    model: [
        ("model.toml", include_bytes!("../../../examples/body-side/model.toml")),
        ("side.3mf", include_bytes!("../../../examples/body-side/side.3mf")),
        ("posts.3mf", include_bytes!("../../../examples/body-side/posts.3mf")),
    ],
};

const HUB: Example = Example {
    name: "rotary-hub",
    part_id: "HUB-80",
    serial_prefix: "H",
    first_lot: 4706,
    program: include_str!("../../../examples/rotary-hub/program.dmi"),
    part: include_str!("../../../examples/rotary-hub/part.toml"),
    rules: include_str!("../../../examples/rotary-hub/disposition.txt"),
    model: [
        ("model.toml", include_bytes!("../../../examples/rotary-hub/model.toml")),
        ("hub.3mf", include_bytes!("../../../examples/rotary-hub/hub.3mf")),
        ("chuck.3mf", include_bytes!("../../../examples/rotary-hub/chuck.3mf")),
    ],
};

const SUBMITTER: &str = "demo";
const HISTORY_JOBS: u32 = 260;
const HISTORY_SECONDS: f64 = 5.0 * 86_400.0;
const PARTS_PER_LOT: u32 = 20;
/// How many hubs a boring tool makes before it is changed: up to the end of lot 4711.
const TOOL_LIFE: u32 = 6 * PARTS_PER_LOT;
const KEPT_QUEUED: usize = 3;

pub(crate) fn cell() -> Result<ServedCell, Vec<Diagnostic>> {
    ServedCell::recorded(Some(CELL.into()))
}

/// Fills an empty database, and then keeps the queue supplied until the server stops.
pub(crate) fn run(app: &App) {
    if let Err(problem) = supply(app) {
        tracing::error!("the demo has stopped: {}", problem.detail);
    }
}

fn supply(app: &App) -> Reply<()> {
    for example in [BODY_SIDE, HUB] {
        upload(app, &example)?;
        app.store.set_disposition_rules(example.name, &example.rules)?;
    }
    // Never run: it is there for the verifier's findings.
    let unlocked: String = BODY_SIDE.program.split_inclusive('\n').filter(|line| !line.contains("CZSLCT/")).collect();
    upload(app, &Example { name: "body-side-without-zones", program: &unlocked, ..BODY_SIDE })?;
    if let Some(job) = app.store.interrupted()?.filter(|job| job.submitted_by.as_deref() == Some(SUBMITTER)) {
        app.store.cancel(job.id)?;
    }
    let newest = app.store.jobs(&JobFilter::default(), None, 1)?.items.pop();
    let mut number = newest.map_or(0, |job| job.id as u32);
    if number == 0 {
        number = write_history(app)?;
    }
    while !app.is_stopping() {
        if app.store.queue(KEPT_QUEUED as u32)?.len() < KEPT_QUEUED {
            // Below the default priority, so that a visitor's own job is the next to run.
            app.store.submit(NewJob { priority: -1, ..job(number)? }, None, app.config.limits.queue)?;
            number += 1;
        }
        app.station.wake();
        std::thread::sleep(Duration::from_millis(250));
    }
    Ok(())
}

fn upload(app: &App, example: &Example) -> Reply<()> {
    let mut model = ModelFiles::new();
    for (name, bytes) in example.model {
        model.insert(name.into(), app.library.models.add(name, bytes.into())?.0);
    }
    let files = vec![SourceFile { name: example.name.into(), bytes: example.program.into() }];
    app.library.upload(example.name.into(), files, Some(model), SUBMITTER.into()).map(drop)
}

fn write_history(app: &App) -> Reply<u32> {
    let start = Time::now().plus(-HISTORY_SECONDS);
    for number in (0..HISTORY_JOBS).take_while(|_| !app.is_stopping()) {
        let began = start.plus(HISTORY_SECONDS * f64::from(number) / f64::from(HISTORY_JOBS));
        let job = NewJob { backdated: Some(began), ..job(number)? };
        let recorder = app.store.begin_on(job.into(), app.cell.text.clone(), app.cell.standard())?;
        // Now and then an operator has called a part off.
        if number % 101 == 57 {
            recorder.record(Event::State { state: JobState::Aborted, time: 0.0 })?;
        } else {
            app.workshop.simulate(&recorder)?;
        }
    }
    Ok(HISTORY_JOBS)
}

/// The job with this number: body sides and hubs take turns.
fn job(number: u32) -> Reply<NewJob> {
    let (example, nth) = (if number.is_multiple_of(2) { BODY_SIDE } else { HUB }, number / 2);
    let lot = example.first_lot + nth / PARTS_PER_LOT;
    Ok(NewJob {
        program: example.name.into(),
        simulated: true,
        serial: Some(format!("{}-{:05}", example.serial_prefix, nth + 1)),
        part_id: Some(example.part_id.into()),
        lot: Some(lot.to_string()),
        order: Some(format!("PO-{}", lot / 3)),
        part: Some(serde_json::json!(part(&example, number, nth)?)),
        submitted_by: Some(SUBMITTER.into()),
        ..NewJob::default()
    })
}

/// The example's part, with the scatter of a production line.
fn part(example: &Example, number: u32, nth: u32) -> Reply<Part> {
    let mut part = Part::read("part.toml", example.part.as_bytes())?;
    let mut random = ChaCha8Rng::seed_from_u64(number.into());
    let mut scatter = |sigma: f64| sigma * random.sample::<f64, _>(rand_distr::StandardNormal);
    part.seed = number.into();
    part.pose.shift = part.pose.shift.map(|shift| shift + scatter(0.05));
    for deviation in part.features.values_mut() {
        deviation.shift = deviation.shift.map(|shift| shift * (1.0 + scatter(0.17)));
        deviation.size *= 1.0 + scatter(0.17);
        deviation.form *= (1.0 + scatter(0.1)).abs();
    }
    if let Some(bore) = part.features.get_mut("BORE_MAIN") {
        let wear = f64::from(nth % TOOL_LIFE) / f64::from(TOOL_LIFE);
        bore.size = 0.002 - 0.041 * wear.powi(3) + scatter(0.002);
    }
    if let Some(hole) = part.features.get_mut("DAMPER") {
        hole.missing = nth % 47 == 31;
    }
    Ok(part)
}
