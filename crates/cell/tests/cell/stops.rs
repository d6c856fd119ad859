//! How real carriages go on after an input, a pause or a crash, where a person may be standing beside them.

use tandem_cell::{Failure, JobSpec};
use tandem_record::{Control, Event};

use crate::controller::{BOSS, Told, input, real};
use crate::rig::*;

fn with_curtain(body: &str) -> String {
    format!("M(AWAY)=MACRO\nGOTO/0,500,100\nENDMAC\n{}{body}", command("SETINT(CURTAIN,AWAY)"))
}

#[test]
fn under_blsync_a_carriage_finishes_one_move_and_then_runs_its_routine() {
    for moves in ["GOTO/200,500,100\nGOTO/900,500,100\n", "GOTO/200,500,100\n"] {
        let (spec, [left, _right]) =
            real(&program(&with_curtain(moves).replace("AWAY)'", "AWAY,BLSYNC)'")), [100.0, 1900.0]);
        let mut run = Run::start(spec);
        left.hears_move(200.0);
        run.tell(input("CURTAIN", true));
        left.arrives();
        left.hears_move(0.0);
        run.tell(Control::Abort);
        run.finish();
    }
}

#[test]
fn a_ball_that_was_jogged_out_of_its_search_is_not_sent_back_before_a_routine() {
    let (spec, [left, _right]) =
        real(&program(&with_curtain(&format!("{PROBE}{}", point("A", [100.0, 500.0, 0.0])))), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ..spec });
    left.obeys();
    left.hears();
    run.tell(Control::Pause);
    left.hears();
    left.fails_at(Failure::Stopped, [100.0, 500.0, -4.0]);
    run.until_paused().tell(input("CURTAIN", true));
    left.is_jogged_to([200.0, 500.0, 200.0], &mut run);
    run.tell(Control::Resume);
    assert_eq!(left.travels_to([0.0, 500.0, 100.0]), [[200.0, 500.0, 200.0], [0.0, 500.0, 100.0]]);
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn a_routine_runs_in_the_last_move_of_a_program_or_a_section() {
    let last = with_curtain("GOTO/900,500,100\n");
    let (routine, section) = last.split_at(last.find("DMESW").unwrap());
    for text in [program(&format!("{PROBE}{last}")), carriages(2, "SIMUL", &[routine, &arm(1, section)])] {
        let (spec, [left, right]) = real(&text, [100.0, 1900.0]);
        let mut run = Run::start(spec);
        left.obeys();
        if text.contains("CRSLCT") {
            right.obeys();
        }
        left.hears_move(900.0);
        run.tell(input("CURTAIN", true));
        assert!(matches!(left.hears(), Told::Stop));
        left.stops_at(300.0);
        left.travels_to([0.0, 500.0, 100.0]);
        run.tell(input("CURTAIN", false));
        assert_eq!(left.travels_to([900.0, 500.0, 100.0]), [[300.0, 500.0, 100.0], [900.0, 500.0, 100.0]]);
        run.completes();
    }
}

#[test]
fn an_input_that_came_and_went_during_a_pause_runs_no_routine() {
    let (spec, [left, _right]) = real(&program(&with_curtain("GOTO/900,500,100\n")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ..spec });
    left.hears_move(900.0);
    run.tell(Control::Pause);
    left.hears();
    left.stops_at(300.0);
    run.until_paused().tell(input("CURTAIN", true));
    assert!(run.handle.control(Control::Step).is_err());
    run.tell(input("CURTAIN", false));
    run.tell(Control::Resume);
    assert_eq!(left.travels_to([900.0, 500.0, 100.0]).len(), 1);
    run.completes();
}

#[test]
fn an_input_whose_carriage_has_finished_stops_the_others() {
    let routine = "M(AWAY)=MACRO\nENDMAC\n";
    let sections = [routine, &arm(1, &command("SETINT(CURTAIN,AWAY)")), &arm(2, "GOTO/1500,500,100\n")];
    let (spec, [left, right]) = real(&carriages(2, "SEQNTL", &sections), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ..spec });
    assert_eq!([left.obeys(), right.obeys()], ["select"; 2]);
    right.hears_move(1500.0);
    run.tell(input("CURTAIN", true));
    assert!(matches!(right.hears(), Told::Stop));
    run.tell(Control::Abort);
    assert!(run.finish().warns("input CURTAIN is raised"));
}

#[test]
fn the_way_back_ends_where_the_unfinished_block_begins() {
    let text = program(&format!("{PROBE}{}{BOSS}", point("A", [100.0, 500.0, 0.0])));
    let before = run(&text, &twin(), "").completes().hits;
    let (spec, [left, right]) = real(&text, [270.0, 1900.0]);
    let mut run = Run::start(JobSpec { resume: before[..3].to_vec(), attended: true, ..spec });
    let prompt = run.until_paused().handle.state().prompts.remove(0);
    assert!(prompt.text.contains("to (330, 500, 50)"), "{}", prompt.text);
    assert!(run.handle.control(Control::Answer { prompt: prompt.id, value: "No".into() }).is_err());
    run.tell(Control::Answer { prompt: prompt.id, value: String::new() });
    assert_eq!([left.obeys(), left.obeys(), right.obeys()], ["select", "move", "move"]);
    assert_eq!(left.hears_way(), [[330.0, 500.0, -30.0]]);
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn a_way_back_that_is_confirmed_under_a_raised_input_shows_the_machine_and_is_asked_for_again() {
    let text = program(&with_curtain(&format!("{PROBE}{}{BOSS}", point("A", [100.0, 500.0, 0.0]))));
    let before = run(&text, &twin(), "").completes().hits;
    for name in ["DOOR", "CURTAIN"] {
        let (spec, [left, _right]) = real(&text, [270.0, 1900.0]);
        let mut run = Run::start(JobSpec { resume: before[..3].to_vec(), attended: true, ..spec });
        let prompt = run.until_paused().handle.state().prompts.remove(0);
        run.tell(input(name, true));
        run.tell(Control::Answer { prompt: prompt.id, value: String::new() });
        assert_eq!(run.handle.state().carriages[0].position, [270.0, 500.0, 100.0]);
        run.tell(input(name, false));
        run.tell(Control::Resume);
        assert!(run.handle.state().prompts.len() == 1 && left.told.is_empty());
        run.tell(Control::Abort);
        assert!(!run.finish().warns("interrupted ARM1"));
    }
}

#[test]
fn a_step_after_a_routine_makes_one_move_of_the_way_back() {
    let (spec, [left, _right]) = real(&program(&with_curtain("GOTO/900,500,100\n")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ..spec });
    left.hears_move(900.0);
    run.tell(input("CURTAIN", true));
    left.hears();
    left.stops_at(300.0);
    left.travels_to([0.0, 500.0, 100.0]);
    run.until(|event| matches!(event, Event::Span(span) if tip(span.to)[0] == 0.0));
    run.tell(Control::Pause);
    run.until_paused().tell(input("CURTAIN", false));
    run.tell(Control::Step);
    left.travels_to([300.0, 500.0, 100.0]);
    run.until_paused();
    assert!(left.told.is_empty());
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn each_step_after_a_pause_makes_one_of_the_moves_that_were_queued() {
    let ends = [200.0, 300.0, 400.0, 500.0, 600.0, 700.0, 800.0];
    let (spec, [left, _right]) = real(&program(&ends.map(|x| format!("GOTO/{x},500,100\n")).concat()), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ..spec });
    ends[..4].iter().for_each(|x| left.hears_move(*x));
    run.tell(Control::Pause);
    left.hears();
    (0..4).for_each(|_| left.stops_at(160.0));
    for x in ends {
        run.until_paused();
        assert!(left.told.is_empty(), "before {x}");
        run.tell(Control::Step);
        left.hears_move(x);
        left.arrives();
    }
    run.until_paused().tell(Control::Resume);
    run.completes();
}

#[test]
fn a_stepped_touch_that_misses_backs_out_in_the_same_step() {
    let (spec, [left, _right]) =
        real(&program(&format!("{PROBE}{}", point("A", [100.0, 500.0, 0.0]))), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    left.obeys();
    left.hears();
    run.tell(Control::Pause);
    left.hears();
    left.stops_at(100.0);
    run.until_paused().tell(Control::Step);
    left.hears();
    left.fails_at(Failure::NoTouch, [100.0, 500.0, -4.0]);
    left.travels_to([100.0, 500.0, 4.9]);
    assert!(run.until_paused().handle.state().fault.is_some());
    run.tell(Control::Abort);
    run.finish();
}
