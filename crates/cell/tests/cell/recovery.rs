//! The ways that real carriages take after a fault, and the operator's retry or skip.

use tandem_cell::{Failure, JobSpec};
use tandem_record::{Control, JobState};

use crate::controller::{BOSS, Controller, Told, input, real};
use crate::rig::*;

/// Paused at the boss's third touch, which has missed and backed out.
fn missed_at_the_boss() -> (Run, [Controller; 2]) {
    let (spec, [left, right]) = real(&program(&format!("{PROBE}{BOSS}")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    assert_eq!([(); 7].map(|()| left.obeys()), ["select", "move", "move", "touch", "move", "touch", "move"]);
    left.hears();
    left.fails_at(Failure::NoTouch, [290.0, 500.0, -30.0]);
    left.obeys();
    run.until_paused();
    (run, [left, right])
}

#[test]
fn a_retry_goes_back_round_the_feature_the_way_that_it_came() {
    let (mut run, [left, _right]) = missed_at_the_boss();
    run.tell(Control::Retry);
    let back = [
        [270.0, 530.0, -30.0],
        [300.0, 519.9, -30.0],
        [330.0, 530.0, -30.0],
        [319.9, 500.0, -30.0],
        [330.0, 500.0, -30.0],
        [330.0, 500.0, 50.0],
    ];
    assert_eq!(left.travels_to(back[5]), back);
    assert_eq!([left.obeys(), left.obeys()], ["move", "touch"]);
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn a_skip_goes_on_round_the_feature_without_touching_it() {
    let (mut run, [left, _right]) = missed_at_the_boss();
    run.tell(Control::Skip);
    let on = [[270.0, 470.0, -30.0], [300.0, 480.1, -30.0], [300.0, 470.0, 50.0], [400.0, 500.0, 50.0]];
    assert_eq!(left.travels_to(on[3]), on);
    run.completes();
}

#[test]
fn a_carriage_that_was_jogged_clear_does_not_go_back_to_a_skipped_feature() {
    let (mut run, [left, _right]) = missed_at_the_boss();
    left.is_jogged_to([270.0, 500.0, 80.0], &mut run);
    run.tell(Control::Skip);
    assert_eq!(left.travels_to([400.0, 500.0, 50.0]).len(), 1);
    assert!(run.completes().warns("ARM1 was moved"));
}

#[test]
fn a_retry_under_an_open_door_waits_for_a_resume_and_a_jog_cancels_its_detour() {
    let (mut run, [left, _right]) = missed_at_the_boss();
    run.tell(input("DOOR", true));
    run.tell(Control::Retry);
    run.tell(input("DOOR", false));
    left.is_jogged_to([270.0, 500.0, 80.0], &mut run);
    assert!(left.told.is_empty());
    run.tell(Control::Resume);
    assert_eq!(left.hears_way(), [[330.0, 500.0, -30.0]]);
    run.tell(Control::Abort);
    run.finish();
}

/// Paused after the first touch of two has missed, or with `hits` the second.
fn missed_in(between: &str, hits: bool) -> (Run, [Controller; 2]) {
    let other = "S(LONG)=SNSDEF/PROBE,FIXED,CART,0,0,-90,0,0,-1,4\nF(L)=FEAT/LINE,UNBND,CART,100,500,0,1,0,0,0,0,1\n";
    let block =
        format!("MEAS/LINE,F(L),2\nPTMEAS/CART,100,500,0,0,0,1\n{between}PTMEAS/CART,200,500,0,0,0,1\nENDMES\n");
    let (spec, [left, right]) = real(&program(&format!("{PROBE}{other}{block}")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    for _ in 0..if hits { 3 } else { 1 } {
        left.obeys();
    }
    left.hears();
    left.fails_at(Failure::NoTouch, [if hits { 200.0 } else { 100.0 }, 500.0, 4.9]);
    run.until_paused();
    (run, [left, right])
}

#[test]
fn a_retry_after_a_change_of_sensors_repeats_only_its_touch() {
    let (mut run, [left, _right]) = missed_in("SNSLCT/S(LONG)\n", true);
    run.tell(Control::Retry);
    assert_eq!(left.obeys(), "touch");
    let targets: Vec<_> = run.completes().hits.iter().map(|hit| hit.center[0]).collect();
    assert_eq!(targets, [100.0, 200.0]);
}

#[test]
fn a_retry_makes_no_assignment_twice_and_crosses_no_feature_to_the_start_of_a_scan() {
    let block = "DECL/DOUBLE,H\nH=ASSIGN/20\nF(B)=FEAT/CIRCLE,OUTER,CART,300,500,-10,0,0,1,30\nMEAS/CIRCLE,F(B),6\nH=ASSIGN/H-30\n\
        P(R)=PATH/ARC,CART,300,500,H,0,0,1,15,0,180\nPAMEAS/P(R)\nENDMES\n";
    let (spec, [left, _right]) = real(&program(&format!("{PROBE}{block}")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    left.obeys();
    left.travels_to([319.9, 500.0, -10.0]);
    left.hears();
    left.fails_at(Failure::NoTouch, [280.1, 500.0, -10.0]);
    assert!(run.until_paused().handle.control(Control::Retry).unwrap_err().to_string().contains("jog ARM1 clear"));
    left.is_jogged_to([320.0, 500.0, 50.0], &mut run);
    run.tell(Control::Retry);
    assert_eq!(left.travels_to([319.9, 500.0, -10.0]).len(), 1);
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn a_calibration_is_not_skipped() {
    let block = "F(BALL)=FEAT/SPHERE,OUTER,CART,300,500,0,25\nCALIB/SENS,S(P),F(BALL),5\nENDMES\n";
    let sensor = "S(P)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,4\nSNSLCT/S(P)\n";
    let (spec, [left, _right]) = real(&program(&format!("{sensor}ERROR/AUTO,NOTOUCH\n{block}")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    left.obeys();
    left.hears();
    left.fails_at(Failure::IllegalTouch, [200.0, 500.0, 50.0]);
    run.until_paused();
    left.is_jogged_to([100.0, 500.0, 150.0], &mut run);
    assert!(run.handle.control(Control::Skip).unwrap_err().to_string().contains("calibrates"));
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn a_skip_is_refused_without_a_safe_way_and_where_the_rest_of_the_block_is_needed() {
    for (between, reason, is_cured) in [
        ("SNSLCT/S(LONG)\n", "what follows needs", false),
        ("DECL/INTGR,H\nH=ASSIGN/1\n", "what follows needs", false),
        ("DECL/INTGR,H\nDO/H,1,2\nENDDO\n", "what follows needs", false),
        ("GOHOME\n", "jog ARM1 clear", true),
    ] {
        let (mut run, [left, _right]) = missed_in(between, false);
        assert!(run.handle.control(Control::Skip).unwrap_err().to_string().contains(reason));
        left.is_jogged_to([100.0, 500.0, 80.0], &mut run);
        assert_eq!(run.handle.control(Control::Skip).is_ok(), is_cured);
        if !is_cured {
            run.tell(Control::Abort);
        }
        assert_eq!(run.finish().states.contains(&JobState::Completed), is_cured);
    }
}

#[test]
fn a_skip_follows_a_relative_move_from_the_retract() {
    let (mut run, [left, _right]) = missed_in("GOTO/INCR,40,0,0,1\n", false);
    run.tell(Control::Skip);
    assert_eq!(left.travels_to([200.0, 500.0, 4.9]), [[100.0, 500.0, 44.9], [200.0, 500.0, 4.9]]);
    run.completes();
}

#[test]
fn a_miss_stops_the_other_carriage_before_the_ball_has_backed_out() {
    let text = carriages(2, "SIMUL", &[&arm(1, &point("A", [100.0, 500.0, 0.0])), &arm(2, "GOTO/1500,500,100\n")]);
    let (spec, [left, right]) = real(&text, [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    assert_eq!([left.obeys(), right.obeys()], ["select"; 2]);
    left.hears();
    right.hears_move(1500.0);
    left.fails_at(Failure::NoTouch, [100.0, 500.0, -4.0]);
    assert!(matches!(right.hears(), Told::Stop));
    right.stops_at(1700.0);
    left.obeys();
    run.until_paused();
    assert!(right.told.is_empty());
    run.tell(Control::Skip);
    assert_eq!(right.obeys(), "move");
    run.completes();
}

#[test]
fn a_move_that_is_tried_again_takes_no_hit_back() {
    let block = "F(L)=FEAT/LINE,UNBND,CART,100,500,0,1,0,0,0,0,1\nMEAS/LINE,F(L),2\nPTMEAS/CART,100,500,0,0,0,1\n\
        SNSLCT/S(LONG)\nGOTO/150,500,20\nPTMEAS/CART,200,500,0,0,0,1\nENDMES\n";
    let head = "S(LONG)=SNSDEF/PROBE,FIXED,CART,0,0,-90,0,0,-1,4\nERROR/AUTO,NOTOUCH\n";
    let (spec, [left, _right]) = real(&program(&format!("{PROBE}{head}{block}")), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { attended: true, ask_on_fault: true, ..spec });
    assert_eq!([(); 3].map(|()| left.obeys()), ["select", "touch", "select"]);
    left.hears_move(150.0);
    left.fails_at(Failure::IllegalTouch, [120.0, 500.0, 10.0]);
    run.until_paused().tell(Control::Retry);
    assert_eq!([left.obeys(), left.obeys()], ["move", "touch"]);
    assert_eq!(run.completes().hits.iter().map(|hit| hit.touch).collect::<Vec<_>>(), [0, 1]);
}
