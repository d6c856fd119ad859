//! What real carriages do round a fault or an input, where a person may be standing beside them.

use tandem_cell::{Failure, JobSpec, Place, Signal};
use tandem_record::{Control, Event, JobState};

use crate::controller::{Controller, Told, real};
use crate::rig::*;

/// A boss of 30 mm at X = 300, which the program goes round. The third touch comes from the west.
const BOSS: &str = "GOTO/330,500,50\nF(B)=FEAT/CIRCLE,OUTER,CART,300,500,-30,0,0,1,30\nMEAS/CIRCLE,F(B),4\nGOTO/330,500,-30\n\
    PTMEAS/CART,315,500,-30,1,0,0\nGOTO/330,530,-30\nPTMEAS/CART,300,515,-30,0,1,0\nGOTO/270,530,-30\n\
    PTMEAS/CART,285,500,-30,-1,0,0\nGOTO/270,470,-30\nPTMEAS/CART,300,485,-30,0,-1,0\nGOTO/300,470,50\nENDMES\nGOTO/400,500,50\n";

fn input(name: &str, raised: bool) -> Control {
    Control::Input { name: name.into(), raised }
}

fn with_curtain(body: &str) -> String {
    format!("M(AWAY)=MACRO\nGOTO/0,500,100\nENDMAC\n{}{body}", command("SETINT(CURTAIN,AWAY)"))
}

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

impl Controller {
    /// Carries out moves up to the one that ends here, and gives their ends to a tenth of a millimetre.
    fn travels_to(&self, end: [f64; 3]) -> Vec<[f64; 3]> {
        let mut ends = vec![];
        while ends.last() != Some(&end) {
            ends.push(self.hears_way()[0].map(|value| (value * 10.0).round() / 10.0));
            self.arrives();
        }
        ends
    }

    /// Returns once the job has heard of it.
    fn is_jogged_to(&self, tip: [f64; 3], run: &mut Run) {
        self.says(Signal::Position(Place::Tip(tip.into())));
        self.says(Signal::Warning("heard".into()));
        run.until(|event| matches!(event, Event::Diagnostic(remark) if remark.message.contains("heard")));
    }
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

#[test]
fn a_way_back_that_is_confirmed_under_an_open_door_shows_the_machine_and_is_asked_for_again() {
    let text = program(&format!("{PROBE}{}{BOSS}", point("A", [100.0, 500.0, 0.0])));
    let before = run(&text, &twin(), "").completes().hits;
    let (spec, [left, _right]) = real(&text, [270.0, 1900.0]);
    let mut run = Run::start(JobSpec { resume: before[..3].to_vec(), attended: true, ..spec });
    let prompt = run.until_paused().handle.state().prompts.remove(0);
    run.tell(input("DOOR", true));
    run.tell(Control::Answer { prompt: prompt.id, value: String::new() });
    run.tell(input("DOOR", false));
    assert_eq!(run.handle.state().carriages[0].position, [270.0, 500.0, 100.0]);
    run.tell(Control::Resume);
    assert!(run.handle.state().prompts.len() == 1 && left.told.is_empty());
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
