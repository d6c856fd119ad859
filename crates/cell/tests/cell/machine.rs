//! Real devices: the test is the controller.

use tandem_cell::{Failure, JobSpec, Operation, Outcome, Place, Signal};
use tandem_record::{Code, Control, JobState, SpanKind};

use crate::controller::{Told, real};
use crate::rig::*;

#[test]
fn moves_are_queued_ahead_as_far_as_the_guard_has_cleared_them() {
    let text = carriages(
        2,
        "SIMUL",
        &[&arm(2, "GOTO/1900,500,100\n"), &arm(1, "GOTO/200,500,100\nGOTO/300,500,100\nGOTO/900,500,100\n")],
    );
    let (spec, [left, right]) = real(&text, [150.0, 1000.0]);
    let mut run = Run::start(spec);
    assert_eq!([left.obeys(), right.obeys()], ["select"; 2]);
    left.hears_move(200.0);
    left.hears_move(300.0);
    right.hears_move(1900.0);
    left.arrives();
    left.arrives();
    run.until(|event| matches!(event, tandem_record::Event::Span(span) if span.kind == SpanKind::Move && tip(span.to)[0] == 300.0));
    run.tell(Control::FeedOverride(1.0));
    assert!(left.told.is_empty());
    right.arrives();
    assert_eq!(left.obeys(), "move");
    assert_eq!(tip(run.completes().spans("ARM1", SpanKind::Move)[0].from)[0], 150.0);
    assert!(matches!(left.told.try_recv(), Ok(Told::Close)));
}

#[test]
fn sync_releases_the_touches_when_all_are_at_their_approach_points() {
    let side = |n: usize, x| arm(n, &point(&format!("P{n}"), [x, 500.0, 0.0]));
    let (spec, [left, right]) = real(&carriages(2, "SYNC", &[&side(1, 200.0), &side(2, 1800.0)]), [100.0, 1900.0]);
    let mut run = Run::start(spec);
    assert_eq!([left.obeys(), right.obeys(), left.obeys()], ["select", "select", "move"]);
    right.hears_move(1800.0);
    run.until(|event| matches!(event, tandem_record::Event::Span(span) if span.kind == SpanKind::Move));
    run.tell(Control::FeedOverride(1.0));
    assert!(left.told.is_empty());
    right.arrives();
    assert_eq!([left.obeys(), right.obeys()], ["touch"; 2]);
    let run = run.completes();
    assert!(run.warns("under SYNC made contact at most") && run.hits.iter().all(|hit| hit.radius == 1.9));
}

#[test]
fn a_pause_stops_the_queued_moves_and_they_go_on_from_where_the_carriage_is() {
    let (spec, [left, _right]) = real(&program("GOTO/200,500,100\nGOTO/300,500,100\n"), [100.0, 1900.0]);
    let mut run = Run::start(spec);
    left.hears_move(200.0);
    left.hears_move(300.0);
    run.tell(Control::Pause);
    assert!(matches!(left.hears(), Told::Stop));
    left.stops_at(160.0);
    left.stops_at(160.0);
    run.until_paused().tell(Control::Resume);
    left.hears_move(200.0);
    left.arrives();
    assert_eq!(left.obeys(), "move");
    let ends: Vec<_> = run.completes().spans("ARM1", SpanKind::Move).iter().map(|span| tip(span.to)[0]).collect();
    assert_eq!(ends, [160.0, 200.0, 300.0]);
}

#[test]
fn a_controllers_fault_stops_every_carriage_in_its_own_words() {
    let text = carriages(2, "SIMUL", &[&arm(1, "GOTO/200,500,100\n"), &arm(2, "GOTO/1800,500,100\n")]);
    let (spec, [left, right]) = real(&text, [100.0, 1900.0]);
    let run = Run::start(spec);
    assert_eq!([left.obeys(), right.obeys()], ["select"; 2]);
    left.hears_move(200.0);
    right.hears_move(1800.0);
    right.says(Signal::Fault("Emergency stop".into()));
    assert_eq!(run.finish().fails(Code::Machine, &[line_of(&text, "GOTO/1800")]).message, "ARM2: Emergency stop");
    assert!(matches!((left.hears(), left.hears()), (Told::Stop, Told::Close)));
}

#[test]
fn an_illegal_touch_on_a_move_reaches_the_programs_handler() {
    let text = program(
        "ERROR/(OOPS),ILLEGALTOUCH\nGOTO/200,500,100\nJUMPTO/(DONE)\n(OOPS)\nGOTO/50,500,100\nRESUME/NEXT\n(DONE)\n",
    );
    let (spec, [left, _right]) = real(&text, [100.0, 1900.0]);
    let run = Run::start(spec);
    left.hears_move(200.0);
    let position = Some(Place::Tip([140.0, 500.0, 100.0].into()));
    left.says(Signal::Ended(Outcome::Failed { failure: Failure::IllegalTouch, position }));
    left.hears_move(50.0);
    left.arrives();
    assert_eq!(tip(run.completes().spans("ARM1", SpanKind::Move)[1].from)[0], 140.0);
}

#[test]
fn an_answer_that_makes_no_sense_fails_the_job() {
    let (spec, [left, _right]) =
        real(&program(&format!("{PROBE}{}", point("A", [100.0, 500.0, 0.0]))), [100.0, 1900.0]);
    let run = Run::start(spec);
    left.obeys();
    left.hears();
    left.arrives();
    assert!(run.finish().fails(Code::Machine, &[]).message.contains("makes no sense for a touch"));
}

#[test]
fn a_driver_that_panics_takes_down_its_job_alone() {
    let (spec, [left, _right]) = real(&program("GOTO/200,500,100\n"), [100.0, 1900.0]);
    drop(left);
    assert!(Run::start(spec).finish().fails(Code::Machine, &[]).message.contains("internal error"));
}

#[test]
fn a_real_cell_without_its_connections_is_refused() {
    let (spec, _controllers) = real(&program("GOTO/200,500,100\n"), [100.0, 1900.0]);
    assert_eq!(Run::start(JobSpec { connect: None, ..spec }).finish().states, [JobState::Failed]);
}

#[test]
fn a_resumed_machine_moves_only_after_the_operator_has_confirmed_the_way_back() {
    let second = bore("B", [300.0, 500.0, 0.0], 20.0);
    let text = program(&format!("{PROBE}{}GOTO/300,500,0\n{second}", point("A", [100.0, 500.0, 0.0])));
    let before = run(&text, &twin(), "noise = 0.01\n").completes().hits;
    let (spec, [left, right]) = real(&text, [305.0, 1900.0]);
    let mut run = Run::start(JobSpec { resume: before[..3].to_vec(), attended: true, ..spec });
    let prompt = run.until_paused().handle.state().prompts.remove(0);
    assert!(prompt.text.contains("ARM1 in a straight line from (305, 500, 100) to (300, 500, 0)"), "{}", prompt.text);
    assert!(left.told.is_empty() && run.labels() == ["A"]);
    run.tell(Control::Answer { prompt: prompt.id, value: String::new() });
    assert_eq!([left.obeys(), left.obeys(), right.obeys()], ["select", "move", "move"]);
    assert_eq!([(); 4].map(|()| left.obeys()), ["touch"; 4]);
    let run = run.completes();
    assert_eq!((run.hits.len(), run.hits[0].center, run.hits[1].radius), (5, before[0].center, 1.9));
}

#[test]
fn an_illegal_touch_on_the_way_to_a_sync_point_can_be_retried() {
    let (spec, [left, right]) =
        real(&carriages(2, "SYNC", &[&arm(1, &point("P", [200.0, 500.0, 0.0]))]), [100.0, 1900.0]);
    let mut run = Run::start(JobSpec { ask_on_fault: true, ..spec });
    assert_eq!([left.obeys(), right.obeys()], ["select"; 2]);
    left.hears_move(200.0);
    left.says(Signal::Ended(Outcome::Failed { failure: Failure::IllegalTouch, position: None }));
    run.until_paused().tell(Control::Retry);
    assert_eq!([left.obeys(), left.obeys()], ["move", "touch"]);
    assert_eq!(run.completes().labels(), ["P"]);
}

#[test]
fn every_kind_of_stop_reaches_a_move_that_has_a_touch_queued_behind_it() {
    let routine = format!("M(WAIT)=MACRO\nENDMAC\n{}", command("SETINT(CURTAIN,WAIT)"));
    let text = program(&format!("{routine}{PROBE}GOTO/900,500,100\n{}", point("A", [900.0, 500.0, 0.0])));
    let input = |name: &str| Control::Input { name: name.into(), raised: true };
    for stop in [Control::Pause, Control::FeedOverride(0.5), input("DOOR"), input("CURTAIN")] {
        let (spec, [left, _right]) = real(&text, [100.0, 1900.0]);
        let mut run = Run::start(JobSpec { attended: true, ..spec });
        left.obeys();
        left.hears_move(900.0);
        assert!(matches!(left.hears(), Told::Start(touch) if matches!(*touch, Operation::Touch(..))));
        run.tell(stop.clone());
        assert!(matches!(left.hears(), Told::Stop), "{stop:?}");
        run.tell(Control::Abort);
        run.finish();
    }
}

#[test]
fn an_arc_that_is_stopped_goes_on_along_the_arc() {
    let text = program("GOTO/200,500,100\nGOTO/ARC,300,600,100,400,500,100\n");
    let (spec, [left, _right]) = real(&text, [200.0, 1900.0]);
    let mut run = Run::start(spec);
    left.obeys();
    let arc = left.hears_way();
    run.tell(Control::Pause);
    assert!(matches!(left.hears(), Told::Stop));
    let half = arc.len() / 2;
    left.fails_at(Failure::Stopped, std::array::from_fn(|axis| (arc[half - 1][axis] + arc[half][axis]) / 2.0));
    run.until_paused().tell(Control::Resume);
    assert_eq!(left.hears_way(), arc[half..]);
    left.arrives();
    run.completes();
}

#[test]
fn a_ball_that_is_stopped_in_its_search_backs_out_before_a_routine_moves_it() {
    let routine = format!("M(AWAY)=MACRO\nGOTO/0,500,100\nENDMAC\n{}", command("SETINT(CURTAIN,AWAY)"));
    let (spec, [left, _right]) =
        real(&program(&format!("{routine}{PROBE}{}", point("A", [100.0, 500.0, 0.0]))), [100.0, 1900.0]);
    let mut run = Run::start(spec);
    left.obeys();
    left.hears();
    run.tell(Control::Input { name: "CURTAIN".into(), raised: true });
    assert!(matches!(left.hears(), Told::Stop));
    left.fails_at(Failure::Stopped, [100.0, 500.0, -4.0]);
    assert_eq!(left.hears_way(), [[100.0, 500.0, 4.9]]);
    left.arrives();
    left.hears_move(0.0);
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn the_way_to_a_scan_can_be_stopped() {
    let scan = "F(B)=FEAT/CIRCLE,INNER,CART,900,500,0,0,0,1,40\nP(R)=PATH/ARC,CART,900,500,0,0,0,1,20,0,360\nMEAS/CIRCLE,F(B),6\nPAMEAS/P(R)\nENDMES\n";
    let (spec, [left, _right]) = real(&program(&format!("{PROBE}{scan}")), [100.0, 1900.0]);
    let mut run = Run::start(spec);
    left.obeys();
    assert_near(left.hears_way()[0][0], 915.1);
    run.tell(Control::Pause);
    assert!(matches!(left.hears(), Told::Stop));
    run.tell(Control::Abort);
    run.finish();
}

#[test]
fn a_carriage_that_is_jogged_into_a_reserved_way_stops_the_one_that_has_it() {
    let text = carriages(2, "SIMUL", &[&arm(1, "GOTO/1200,500,100\n")]);
    let (spec, [left, right]) = real(&text, [100.0, 1900.0]);
    let run = Run::start(spec);
    assert_eq!([left.obeys(), right.obeys()], ["select"; 2]);
    left.hears_move(1200.0);
    right.says(Signal::Position(Place::Tip([1000.0, 500.0, 100.0].into())));
    assert!(matches!(left.hears(), Told::Stop));
    left.stops_at(300.0);
    let run = run.finish();
    run.fails(Code::Collision, &[line_of(&text, "GOTO/1200")]);
    assert_eq!(run.handle.state().carriages[1].position, [1000.0, 500.0, 100.0]);
}

#[test]
fn a_resumed_machine_neither_passes_a_hold_nor_ends_before_it_is_back() {
    for tail in ["DMEHW/PAUSE\nGOTO/500,500,100\n", ""] {
        let text = program(&format!("{PROBE}{}GOTO/300,500,100\n{tail}", point("A", [100.0, 500.0, 0.0])));
        let before = run(&text, &twin(), "").completes().hits;
        let (spec, [left, right]) = real(&text, [100.0, 1900.0]);
        let mut run = Run::start(JobSpec { resume: before, attended: true, ..spec });
        let shown = run.until_paused().handle.state().prompts.remove(0);
        assert!(shown.text.contains("from (100, 500, 100) to (300, 500, 100)"), "{}", shown.text);

        // A confirmation is of the way that was shown.
        left.says(Signal::Position(Place::Tip([150.0, 500.0, 100.0].into())));
        left.says(Signal::Warning("heard".into()));
        run.until(
            |event| matches!(event, tandem_record::Event::Diagnostic(remark) if remark.message.contains("heard")),
        );
        run.tell(Control::Answer { prompt: shown.id, value: String::new() });
        let prompt = run.handle.state().prompts.remove(0);
        assert!(prompt.text.contains("from (150, 500, 100)") && left.told.is_empty(), "{}", prompt.text);
        assert_eq!(run.handle.state().carriages[0].position, [150.0, 500.0, 100.0]);
        run.tell(Control::Answer { prompt: prompt.id, value: String::new() });
        assert_eq!([left.obeys(), left.obeys(), right.obeys()], ["select", "move", "move"]);
        if !tail.is_empty() {
            run.until_paused().tell(Control::Resume);
            assert_eq!(left.obeys(), "move");
        }
        run.completes();
    }
}
