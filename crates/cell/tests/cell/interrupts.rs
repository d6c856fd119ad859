//! Inputs, and the routines that they interrupt a carriage with.

use tandem_cell::{JobSpec, Refusal};
use tandem_record::{Code, Control, JobState, SpanKind, Xyz};

use crate::rig::*;

const ROUTINES: &str = "M(NOTE)=MACRO\nTEXT/OUTFIL,'note'\nENDMAC\n\
    M(PARK)=MACRO\nTEXT/OUTFIL,'park'\nGOTO/100,0,300\nTEXT/OUTFIL,'parked'\nENDMAC\n";
const CROSS: &str = "GOTO/1100,500,100\n";

fn input(name: &str, at: f64, duration: f64) -> String {
    format!("[[input]]\nname = \"{name}\"\nat = {at}\nduration = {duration}\n")
}

fn interrupted(commands: &[&str], body: &str, script: &str) -> Run {
    let commands: String = commands.iter().map(|text| command(text)).collect();
    run(&program(&format!("{PROBE}{ROUTINES}{commands}{body}")), &cell(&[100.0]), script)
}

fn stops(run: &Run) -> Vec<Xyz> {
    run.spans("ARM1", SpanKind::Move).iter().map(|span| tip(span.to).map(f64::round)).collect()
}

fn texts(run: &Run) -> Vec<&str> {
    run.output
        .lines()
        .filter_map(|line| line.strip_prefix("TEXT/OUTFIL,"))
        .map(|text| text.trim_matches('\''))
        .collect()
}

#[test]
fn a_routine_retracts_runs_and_returns_to_the_path_once_its_input_has_dropped() {
    let run = interrupted(&["SETINT(curtain,PARK,LIFTFAST=50)"], CROSS, &input("CURTAIN", 1.25, 10.0)).completes();
    let (left, lifted) = ([600.0, 500.0, 100.0], [600.0, 500.0, 150.0]);
    assert_eq!(stops(&run), [left, lifted, [100.0, 0.0, 300.0], lifted, left, [1100.0, 500.0, 100.0]]);
    assert_eq!(run.spans("ARM1", SpanKind::Move)[3].start, 11.25);
    assert_eq!(texts(&run), ["park", "parked"]);
}

#[test]
fn blsync_finishes_the_move_first() {
    let run =
        interrupted(&["SETINT(HOLD,PARK,BLSYNC)"], &format!("{CROSS}GOTO/1100,0,100\n"), &input("HOLD", 1.0, 0.0));
    let end = [1100.0, 500.0, 100.0];
    assert_eq!(stops(&run.completes()), [end, [100.0, 0.0, 300.0], end, [1100.0, 0.0, 100.0]]);
}

#[test]
fn only_a_more_urgent_input_interrupts_a_routine() {
    let script = input("LOW", 1.0, 0.0) + &input("AIR", 1.5, 0.0);
    let order =
        |binding| texts(&interrupted(&["SETINT(LOW,PARK,PRIO=5)", binding], CROSS, &script).completes()).join(" ");
    assert_eq!(order("SETINT(AIR,NOTE,PRIO=1)"), "park note parked");
    assert_eq!(order("SETINT(AIR,NOTE,PRIO=9)"), "park parked note");
}

#[test]
fn a_disabled_input_is_masked_and_a_cleared_one_pauses() {
    let script = input("HOLD", 1.25, 3.0);
    let masked = interrupted(&["SETINT(HOLD,NOTE)", "DISABLE(HOLD)"], CROSS, &script).completes();
    assert_eq!((texts(&masked).len(), masked.document.cycle_time), (0, 2.5));
    let cleared = interrupted(&["SETINT(HOLD,NOTE)", "CLRINT(HOLD)"], CROSS, &script).completes();
    assert_eq!((texts(&cleared).len(), cleared.waited("ARM1", "pause")), (0, 3.0));
    assert_eq!(cleared.states, [JobState::Running, JobState::Paused, JobState::Running, JobState::Completed]);
}

#[test]
fn an_interrupt_anywhere_in_a_measurement_changes_no_result() {
    let body = format!("GOTO/300,500,-5\n{}", bore("B", [300.0, 500.0, -5.0], 30.0));
    let measure = |script: &str| {
        interrupted(&["SETINT(X,PARK,LIFTFAST=40)"], &body, &format!("noise = 0.01\n{script}")).completes()
    };
    let unbroken = measure("");
    for tenth in 1..35 {
        let run = measure(&input("X", f64::from(tenth) / 10.0, 0.5));
        assert_eq!((texts(&run).len(), &run.document.features), (2, &unbroken.document.features), "{tenth}");
    }
}

#[test]
fn the_way_back_goes_through_the_guard() {
    let left = arm(1, &format!("{}{CROSS}GOTO/100,500,100\n", command("SETINT(X,PARK)")));
    let right = arm(2, "DMESW/DELAY,4\nGOTO/620,500,100\nDMESW/DELAY,5\nGOTO/1900,500,100\n");
    let run = run(&carriages(2, "SIMUL", &[ROUTINES, &left, &right]), &twin(), &input("X", 1.25, 5.0)).completes();
    assert_eq!(run.spans("ARM1", SpanKind::Move)[2].start, run.spans("ARM2", SpanKind::Move)[1].end);
    assert!(run.waited("ARM1", "guard ARM2") > 5.0);
}

#[test]
fn a_routine_may_not_measure() {
    let probe = format!("M(PROBE)=MACRO\n{}ENDMAC\n{}{CROSS}", point("P", [0.0, 0.0, 0.0]), command("SETINT(X,PROBE)"));
    interrupted(&[], &probe, &input("X", 1.0, 0.0)).fails(Code::Unsupported, &[]);
}

#[test]
fn the_cell_file_gives_an_input_its_alarm() {
    let cell = cell(&[100.0]) + "[[input]]\nname = \"air\"\nalarm = 700\nreaction = \"abort\"\n";
    let run = run(&program(CROSS), &cell, &input("AIR", 1.25, 0.0));
    assert_eq!(run.fails(Code::Operator, &[]).message, "alarm 700: input AIR is raised");
    assert_eq!(stops(&run), [[600.0, 500.0, 100.0]]);
}

#[test]
fn an_operator_resumes_only_after_the_input_has_dropped() {
    let mut run = Run::start(JobSpec { attended: true, paused: true, ..job(&program(CROSS), &cell(&[100.0]), "") });
    run.until_paused().tell(Control::Input { name: "door".into(), raised: true });
    assert_eq!(run.handle.control(Control::Resume), Err(Refusal::State("input DOOR is still raised".into())));
    run.tell(Control::Input { name: "DOOR".into(), raised: false }).tell(Control::Resume);
    run.completes();
}
