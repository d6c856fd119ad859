//! The operator's controls, alarms, questions and faults.

use std::sync::{Arc, Mutex};

use tandem_cell::{JobSpec, Refusal, Trace};
use tandem_record::{CellState, Code, Control, Event, JobState, SpanKind, Verdict};

use crate::rig::*;

/// One move of more than an hour.
const CRAWL: &str = "FEDRAT/POSVEL,MMPS,1\nGOTO/5000,500,100\n";

fn paced(body: &str) -> Run {
    Run::start(JobSpec { speed: Some(1.0), ..job(&program(body), &cell(&[100.0]), "") })
}

fn wait_for(run: &Run, condition: impl Fn(&CellState) -> bool) -> CellState {
    for _ in 0..12_000 {
        match run.handle.state() {
            state if !state.carriages.is_empty() && condition(&state) => return state,
            _ => std::thread::sleep(std::time::Duration::from_millis(10)),
        }
    }
    panic!("the cell never came to that state: {:#?}", run.handle.state());
}

#[test]
fn a_pause_stops_a_move_on_its_way_and_an_abort_ends_the_job_there() {
    let mut run = paced(CRAWL);
    wait_for(&run, |state| state.carriages[0].position[0] > 100.0);
    assert!(matches!(run.handle.control(Control::Resume), Err(Refusal::State(_))));
    let stopped = run.tell(Control::Pause).until_paused().handle.state().carriages[0].position;
    assert_eq!(tip(run.document.timeline[0].to), stopped);
    run.tell(Control::Resume);
    wait_for(&run, |state| state.carriages[0].position[0] > stopped[0]);
    run.tell(Control::Abort);
    let run = run.finish();
    assert_eq!(run.states, [JobState::Running, JobState::Paused, JobState::Running, JobState::Aborted]);
    let moves = run.spans("ARM1", SpanKind::Move);
    assert_eq!((tip(moves[1].from), tip(moves[1].to)), (stopped, run.handle.state().carriages[0].position));
    assert!(matches!(run.handle.control(Control::Resume), Err(Refusal::State(_))));
}

#[test]
fn a_pause_lets_a_touch_go_on_and_an_abort_does_not() {
    let mut run = paced(&format!("{PROBE}FEDRAT/MESVEL,MMPS,0.001\n{}", point("A", [100.0, 500.0, 95.0])));
    let is_touching =
        |state: &CellState| state.carriages[0].activity.as_ref().is_some_and(|now| now.kind == SpanKind::Touch);
    wait_for(&run, is_touching);
    let paused_at = run.tell(Control::Pause).handle.state().time;
    wait_for(&run, |state| is_touching(state) && state.time > paused_at);
    run.tell(Control::Abort);
    let run = run.finish();
    assert_eq!((run.states, run.hits.len()), (vec![JobState::Running, JobState::Aborted], 0));
}

#[test]
fn each_step_executes_one_statement() {
    let text = program("GOTO/200,500,100\nGOTO/300,500,100\nGOTO/400,500,100\n");
    let lines = Arc::new(Mutex::new(vec![]));
    let seen = lines.clone();
    let tracer = Box::new(move |trace: Trace| {
        if let Trace::Statement(origin) = trace {
            seen.lock().unwrap().push(origin.line);
        }
    });
    let mut run = Run::start(JobSpec { paused: true, tracer: Some(tracer), ..job(&text, &cell(&[100.0]), "") });
    run.until_paused();
    let second = line_of(&text, "GOTO/300");
    for _ in 0..second {
        run.tell(Control::Step).until_paused();
    }
    assert_eq!(*lines.lock().unwrap(), Vec::from_iter(1..=second));
    assert_eq!(run.handle.state().carriages[0].position, [300.0, 500.0, 100.0]);
    run.tell(Control::Resume);
    assert_eq!(run.completes().document.timeline.len(), 3);
}

#[test]
fn stepping_gets_through_a_program_for_two_carriages_in_every_mode() {
    let meet = command("WAITM(1,ARM1,ARM2)");
    for mode in ["SEQNTL", "SIMUL", "SYNC"] {
        let side = |n: usize, x| arm(n, &(meet.clone() + &point(&format!("P{n}"), [x, 500.0, 0.0])));
        let text = carriages(2, mode, &[&side(1, 100.0), &side(2, 1900.0)]);
        let mut run = Run::start(JobSpec { paused: true, ..job(&text, &twin(), "") });
        while !run.until_paused().document.state.has_ended() {
            run.tell(Control::Step);
        }
        assert_eq!(run.completes().labels(), ["P1", "P2"], "{mode}");
    }
}

fn faulty(part: &str, ask_on_fault: bool) -> (String, Run) {
    let tolerance = "T(Z)=TOL/CORTOL,ZAXIS,-1,1\nEVAL/FA(GOOD),T(Z)\n";
    let left = point("GOOD", [100.0, 500.0, 0.0]) + tolerance + &point("BAD", [150.0, 500.0, 0.0]);
    let text = carriages(
        2,
        "SIMUL",
        &[&arm(1, &left), &arm(2, &format!("GOTO/8000,500,100\n{}", point("FAR", [8000.0, 500.0, 0.0])))],
    );
    let run = Run::start(JobSpec { ask_on_fault, ..job(&text, &twin(), part) });
    (text, run)
}

#[test]
fn a_fault_stops_the_other_carriage_and_keeps_what_was_measured() {
    let (text, run) = faulty("[feature.BAD]\nmissing = true\n", false);
    let run = run.finish();
    run.fails(Code::NoTouch, &[line_of(&text, "PTMEAS/CART,150")]);
    assert_eq!(run.labels(), ["GOOD"]);
    let stopped = run.spans("ARM2", SpanKind::Move)[0];
    assert!(stopped.end == run.document.cycle_time && tip(stopped.to)[0] < 8000.0);
}

#[test]
fn a_retried_feature_can_pass() {
    let (_, mut run) = faulty("[feature.BAD]\nmisses = 2\n", true);
    assert_eq!(run.until_paused().handle.state().fault.map(|fault| fault.code), Some(Code::NoTouch));
    assert!(matches!(run.handle.control(Control::Resume), Err(Refusal::State(_))));
    run.tell(Control::Retry).until_paused().tell(Control::Retry);
    let run = run.completes();
    assert_eq!((run.labels(), run.document.verdict), (vec!["GOOD", "BAD", "FAR"], Verdict::Pass));
}

#[test]
fn a_job_with_a_skipped_feature_never_passes() {
    let (_, mut run) = faulty("[feature.BAD]\nmissing = true\n", true);
    run.until_paused().tell(Control::Skip);
    let run = run.completes();
    assert_eq!((run.labels(), run.document.verdict), (vec!["GOOD", "FAR"], Verdict::Undecided));
}

#[test]
fn a_question_holds_the_job_until_it_has_a_fitting_answer() {
    let text = program("DECL/DOUBLE,X\nX=PROMPT/'Where to?'\nGOTO/X,500,100\n");
    run(&text, &cell(&[100.0]), "").fails(Code::Input, &[line_of(&text, "PROMPT")]);
    let mut run = Run::start(JobSpec { attended: true, ..job(&text, &cell(&[100.0]), "") });
    let prompt = run.until_paused().handle.state().prompts[0].id;
    assert!(matches!(run.handle.control(Control::Answer { prompt, value: "far".into() }), Err(Refusal::Value(_))));
    run.tell(Control::Answer { prompt, value: "250".into() });
    assert_eq!(tip(run.completes().document.timeline[0].to)[0], 250.0);
}

#[test]
fn alarms_show_pause_or_abort() {
    let text = |reaction: &str| {
        program(&format!("{}GOTO/200,500,100\n", command(&format!("SETAL(65001,{reaction},Clamp open)"))))
    };
    let start = |reaction: &str| Run::start(JobSpec { attended: true, ..job(&text(reaction), "", "") });
    let shown = start("DISPLAY").completes();
    assert!(shown.warns("alarm 65001: Clamp open") && shown.handle.state().alarms[0].number == Some(65001));
    let mut paused = start("PAUSE");
    assert!(paused.until_paused().document.timeline.is_empty());
    paused.tell(Control::Resume);
    assert_eq!(paused.completes().document.timeline.len(), 1);
    start("ABORT").finish().fails(Code::Operator, &[line_of(&text(""), "SETAL")]);
}

#[test]
fn the_feed_override_scales_speeds_up_to_the_carriages_own() {
    let time = |body: &str, feed_override| {
        let spec =
            JobSpec { feed_override, ..job(&program(&format!("{body}GOTO/1100,500,100\n")), &cell(&[100.0]), "") };
        Run::start(spec).completes().document.cycle_time
    };
    assert_eq!([time("", 0.5), time(&command("OVR(50)"), 1.0), time("", 2.0)], [4.25, 4.25, 2.5]);
    let mut run = paced(CRAWL);
    assert!(matches!(run.handle.control(Control::FeedOverride(0.0)), Err(Refusal::Value(_))));
    run.tell(Control::Abort);
}

#[test]
fn a_new_feed_override_applies_to_the_move_under_way() {
    let mut run = paced(CRAWL);
    wait_for(&run, |state| state.carriages[0].position[0] > 100.0);
    let changed = run.tell(Control::FeedOverride(0.01)).handle.state();
    let later = wait_for(&run, |state| state.time > changed.time + 0.1);
    let speed = (later.carriages[0].position[0] - changed.carriages[0].position[0]) / (later.time - changed.time);
    assert!((speed - 0.01).abs() < 1e-4, "{speed}");
    run.tell(Control::Abort);
}

#[test]
fn a_sink_that_fails_stops_the_job_with_an_alarm() {
    let (sender, events) = crossbeam_channel::unbounded();
    let moves = "GOTO/200,500,100\nGOTO/100,500,100\n".repeat(20);
    let handle = tandem_cell::start(job(&program(&moves), "", ""), move |event| {
        let is_span = matches!(event, Event::Span(_));
        sender.send(event).unwrap();
        if is_span { Err("the disk is full".into()) } else { Ok(()) }
    });
    assert_eq!(handle.wait(), JobState::Failed);
    let events: Vec<_> = events.iter().collect();
    assert!(events.iter().any(|event| matches!(event, Event::Alarm(alarm) if alarm.text.contains("the disk is full"))));
    assert!(events.iter().filter(|event| matches!(event, Event::Span(_))).count() <= 2);
}

#[test]
fn a_hold_waits_for_an_operator_and_a_simulation_without_one_goes_on() {
    let text = program("DMEHW/PAUSE\nGOTO/200,500,100\n");
    let mut held = Run::start(JobSpec { attended: true, ..job(&text, "", "") });
    assert!(held.until_paused().document.timeline.is_empty());
    held.tell(Control::Resume);
    assert_eq!(held.completes().document.timeline, run(&text, "", "").completes().document.timeline);
}
