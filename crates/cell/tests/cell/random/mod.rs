//! Random programs on 2 to 8 carriages, with random heads, extensions, rails, racks, speeds, pauses, interrupts and faults, in all three modes.
//!
//! `TANDEM_SEEDS=FIRST..END` chooses the seeds; a failure names the seed that replays it.

mod distance;
mod kinematics;
mod over_ipp;
mod scene;

use std::cell::Cell;

use tandem_interp::CarriageMode;
use tandem_record::{Code, Control, Event, Feature, JobState, Reaction, SpanKind};

use self::scene::Scene;
use crate::rig::{Run, job, read_cell};

const MODES: [CarriageMode; 3] = [CarriageMode::Sequential, CarriageMode::Simultaneous, CarriageMode::Synchronous];
const USUAL_SEEDS: std::ops::Range<u64> = 0..200;

/// How often each kind of thing happened, to show that the seeds reach it.
#[derive(Debug, Default)]
struct Tally {
    runs: u64,
    completed: u64,
    collisions: u64,
    deadlocks: u64,
    guard_waits: u64,
    zone_waits: u64,
    pauses: u64,
    interrupts: u64,
    recoveries: u64,
    selections: u64,
    compared: u64,
    verified: u64,
    fixed: u64,
}

/// Runs a scene with an operator who retries a missed touch, and skips a feature that is not there.
fn operate(scene: &Scene, mode: CarriageMode) -> Run {
    let mut spec = job(&scene.program, &scene.cell, &scene.part);
    (spec.setup.mode, spec.ask_on_fault) = (Some(mode), true);
    let (mut run, fault_line) = (Run::start(spec), Cell::new(None));
    let needs_decision = |event: &Event| {
        if let Event::Alarm(alarm) = event
            && alarm.reaction == Reaction::Pause
        {
            fault_line.set(alarm.line.or(fault_line.get()));
        }
        matches!(event, Event::State { state: JobState::Paused, .. }) && fault_line.get().is_some()
    };
    while !run.until(needs_decision).document.state.has_ended() {
        let opening = scene.program.lines().nth(fault_line.take().unwrap() as usize - 2).unwrap();
        let is_missing = scene.missing.iter().any(|label| opening.contains(&format!("F({label})")));
        run.tell(if is_missing { Control::Skip } else { Control::Retry });
    }
    run.finish()
}

fn check_zones(scene: &Scene, run: &Run) -> Result<(), String> {
    let time_of = |visit: &scene::Visit| {
        let spans = run.document.timeline.iter().filter(|span| {
            *span.device == scene.arms[visit.arm].name
                && visit.lines.contains(&span.line)
                && span.kind != SpanKind::Wait
        });
        spans.fold((f64::INFINITY, 0.0f64), |(start, end), span| (start.min(span.start), end.max(span.end)))
    };
    let visits: Vec<_> = scene.visits.iter().map(|visit| (visit, time_of(visit))).collect();
    for (place, (a, a_time)) in visits.iter().enumerate() {
        for (b, b_time) in visits[place + 1..].iter().filter(|(b, _)| b.zone == a.zone) {
            if a_time.0.max(b_time.0) + 1e-9 < a_time.1.min(b_time.1) {
                return Err(format!("lines {:?} and {:?} were in zone {} together", a.lines, b.lines, a.zone));
            }
        }
    }
    Ok(())
}

/// The interrupt routine's own line in the output is left out, since an input comes when it comes.
fn results(run: &Run) -> (Vec<&str>, &[Feature]) {
    (run.output.lines().filter(|line| !line.starts_with("DMESW/DELAY")).collect(), &run.document.features)
}

/// A program that `verify` passes, as it is or once fixed, never makes the guard wait and never deadlocks.
fn check_verify(scene: &Scene, mode: CarriageMode, tally: &mut Tally) -> Result<(), String> {
    let spec = |program: &str| {
        let mut spec = job(program, &scene.cell, &scene.pauses);
        spec.setup.mode = Some(mode);
        spec
    };
    let (mut job, cell) = (spec(&scene.program), read_cell(&scene.cell));
    if tandem_plan::verify(&job.program, &cell, &job.setup).passes() {
        tally.verified += 1;
    } else {
        let (name, bytes, options) = ("program.dmi", scene.program.as_bytes(), &Default::default());
        let source =
            tandem_plan::Source { name, bytes, files: &tandem_dmis::NoFiles, options, cell: &cell, setup: &job.setup };
        let fixed = tandem_plan::fix(&source).map_err(|errors| format!("{errors:?}"))?;
        if !fixed.remaining.is_empty() {
            return Ok(());
        }
        job = spec(&String::from_utf8_lossy(&fixed.bytes));
        tally.fixed += 1;
    }
    let run = Run::start(job).finish();
    match scene.arms.iter().find(|arm| run.waited(&arm.name, "guard") > 0.0) {
        Some(arm) => Err(format!("{mode:?}: verify passed, but {} waited for the guard", arm.name)),
        None if run.document.state == JobState::Completed => Ok(()),
        None => Err(format!("{mode:?}: verify passed, but the job ended with {:?}", run.document.diagnostics)),
    }
}

fn check_seed(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let (scene, mut reference) = (Scene::new(seed), None::<Run>);
    check_verify(&scene, MODES[seed as usize % MODES.len()], tally)?;
    for mode in MODES {
        let (run, in_mode) = (operate(&scene, mode), |problem: String| format!("{mode:?}: {problem}"));
        distance::check(&scene.arms, &run.document.timeline).map_err(in_mode)?;
        check_zones(&scene, &run).map_err(in_mode)?;
        let waited = |reason| u64::from(scene.arms.iter().any(|arm| run.waited(&arm.name, reason) > 0.0));
        tally.runs += 1;
        tally.selections += run.document.timeline.iter().filter(|span| span.kind == SpanKind::Change).count() as u64;
        tally.guard_waits += waited("guard");
        tally.zone_waits += waited("zone");
        tally.pauses += waited("pause");
        tally.interrupts += u64::from(run.warns("interrupted"));
        tally.recoveries += u64::from(run.warns("the operator"));
        match run.document.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
            None if run.document.state == JobState::Completed => tally.completed += 1,
            Some(error) if error.code == Code::Collision && error.line.is_some() => tally.collisions += 1,
            Some(error) if error.code == Code::Deadlock && error.line.is_some() => tally.deadlocks += 1,
            other => return Err(in_mode(format!("the job ended {} with {other:?}", run.document.state))),
        }
        match &reference {
            _ if run.document.state != JobState::Completed => {}
            Some(first) if results(first) == results(&run) => tally.compared += 1,
            Some(_) => return Err(in_mode("the results differ from those of an earlier mode".into())),
            None => reference = Some(run),
        }
    }
    Ok(())
}

fn chosen_seeds() -> Option<std::ops::Range<u64>> {
    std::env::var("TANDEM_SEEDS").ok().map(|range| {
        let (first, end) = range.split_once("..").expect("TANDEM_SEEDS is FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

#[test]
fn bodies_stay_apart_zones_have_one_holder_runs_end_and_modes_agree() {
    let chosen = chosen_seeds();
    let mut tally = Tally::default();
    for seed in chosen.clone().unwrap_or(USUAL_SEEDS) {
        if let Err(problem) = check_seed(seed, &mut tally) {
            let Scene { cell, part, program, .. } = Scene::new(seed);
            panic!("{cell}\n{part}\n{program}\nTANDEM_SEEDS={seed}..{}: {problem}", seed + 1);
        }
    }
    println!("{tally:?}");
    let endings = [tally.completed, tally.collisions, tally.deadlocks, tally.compared, tally.verified, tally.fixed];
    let mishaps =
        [tally.guard_waits, tally.zone_waits, tally.pauses, tally.interrupts, tally.recoveries, tally.selections];
    let reaches_all = endings.iter().chain(&mishaps).all(|&count| count >= 5);
    assert!(chosen.is_some() || reaches_all, "the seeds are too tame: {tally:?}");
}
