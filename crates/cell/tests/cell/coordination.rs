//! Zones, resources, markers, and waits that can never end.

use tandem_record::{Code, SpanKind};

use crate::rig::*;

fn triple() -> String {
    cell(&[100.0, 1000.0, 1900.0])
}

fn first_start(run: &Run, device: &str) -> f64 {
    run.spans(device, SpanKind::Move)[0].start
}

#[test]
fn a_resource_goes_to_whoever_asked_first() {
    let visit = |delay: f64, x: i32| {
        format!("DMESW/DELAY,{delay}\n{}GOTO/{x},1000,100\n{}", command("GET(rack)"), command("RELEASE(RACK)"))
    };
    let body = [&*arm(1, &visit(0.2, 100)), &arm(2, &visit(0.0, 1000)), &arm(3, &visit(0.1, 1900))];
    let run = run(&carriages(3, "SIMUL", &body), &triple(), "").completes();
    assert_eq!(["ARM2", "ARM3", "ARM1"].map(|device| first_start(&run, device)), [0.0, 1.5, 3.0]);
    assert_near(run.waited("ARM1", "resource RACK"), 2.8);
}

#[test]
fn a_deadlock_is_reported_while_a_third_carriage_still_works() {
    let both = |first: &str, second: &str, x: i32| {
        format!(
            "CZSLCT/CZ({first}),ON\nGOTO/{x},510,100\nCZSLCT/CZ({second}), ON\nCZSLCT/CZ(A),OFF\nCZSLCT/CZ(B),OFF\n"
        )
    };
    let third = arm(3, "GOTO/8000,500,100\n");
    let text = carriages(
        3,
        "SIMUL",
        &["CZ(A)=CZONE\nCZ(B)=CZONE\n", &arm(1, &both("A", "B", 100)), &arm(2, &both("B", "A", 1000)), &third],
    );
    let stuck = run(&text, &triple(), "");
    stuck.fails(Code::Deadlock, &[line_of(&text, "(B), ON"), line_of(&text, "(A), ON"), line_of(&text, "(A),ON")]);
    assert_near(stuck.document.cycle_time, 0.2);
    assert_near(tip(stuck.spans("ARM3", SpanKind::Move)[0].to)[0], 1920.0);
    run(&text.replace("SIMUL", "SEQNTL"), &triple(), "").completes();
}

#[test]
fn sync_and_a_zone_can_deadlock() {
    let visit = |n: usize, x| {
        arm(n, &format!("CZSLCT/CZ(A),ON $$ {n}\n{}CZSLCT/CZ(A),OFF\n", point(&format!("P{n}"), [x, 500.0, 0.0])))
    };
    let text = carriages(2, "SYNC", &["CZ(A)=CZONE\n", &visit(1, 100.0), &visit(2, 1900.0)]);
    run(&text, &twin(), "").fails(Code::Deadlock, &[line_of(&text, "PTMEAS/CART,100"), line_of(&text, "$$ 2")]);
}

#[test]
fn a_marker_holds_only_those_that_it_names_and_serves_again_in_a_loop() {
    let meet = command("WAITM(1,ARM1,ARM2)");
    let rounds = |n: usize, x: i32, step: i32| {
        arm(n, &format!("DECL/INTGR,K{n}\nDO/K{n},1,3\nGOTO/{x},500+{step}*K{n},100\n{meet}ENDDO\n"))
    };
    let body = [&*rounds(1, 100, 90), &rounds(2, 1000, 10), &arm(3, "GOTO/1900,600,100\n")];
    let run = run(&carriages(3, "SIMUL", &body), &triple(), "").completes();
    let starts = |device| run.spans(device, SpanKind::Move).iter().map(|span| span.start).collect::<Vec<_>>();
    assert_eq!((starts("ARM2"), starts("ARM3")), (starts("ARM1"), vec![0.0]));
    assert_near(run.waited("ARM2", "marker 1"), 1.2);
}

#[test]
fn under_seqntl_a_marker_yields_to_the_next_section_and_then_takes_its_turn_back() {
    let meet = command("WAITM(7,ARM1,ARM2)");
    let at = |label, x| point(label, [x, 500.0, 0.0]);
    let (left, right) = (at("A", 100.0) + &meet + &at("B", 110.0), at("C", 1900.0) + &meet + &at("D", 1910.0));
    let run = run(&carriages(2, "SEQNTL", &[&arm(1, &left), &arm(2, &right)]), &twin(), "").completes();
    assert_eq!(run.hits.iter().map(|hit| &*hit.feature).collect::<Vec<_>>(), ["A", "C", "B", "D"]);
    assert_eq!(run.labels(), ["A", "B", "C", "D"]);
}

#[test]
fn waiting_for_a_carriage_that_has_finished_is_a_deadlock() {
    for (wait, other) in [("WAITM(1,ARM2)", String::new()), ("GET(RACK)", command("GET(rack)"))] {
        let text = carriages(2, "SIMUL", &[&arm(2, &(other + "GOTO/1900,600,100\n")), &arm(1, &command(wait))]);
        let run = run(&text, &twin(), "");
        assert!(run.fails(Code::Deadlock, &[line_of(&text, wait)]).message.contains("nothing more to do"));
    }
}

#[test]
fn setm_signals_without_waiting_and_outlasts_its_phase_until_cleared() {
    let (set, wait) = (command("SETM(3)"), command("WAITM(3,ARM1)"));
    let phase =
        arm(1, &format!("GOTO/100,590,100\n{set}GOTO/100,1000,100\n")) + &arm(2, &format!("{wait}GOTO/1900,0,100\n"));
    let again = format!("CRSLCT/ALL\n{}", arm(2, &wait));
    let passed = run(&carriages(2, "SIMUL", &[&phase, &again]), &twin(), "").completes();
    assert_near(first_start(&passed, "ARM2"), 0.6);
    assert_eq!(passed.waited("ARM1", "marker"), 0.0);
    let cleared = carriages(2, "SIMUL", &[&phase, "CRSLCT/ALL\n", &arm(1, &command("CLEARM()")), &again]);
    run(&cleared, &twin(), "").fails(Code::Deadlock, &[]);
}

#[test]
fn waite_waits_for_all_of_a_carriages_sections() {
    let waiter = arm(2, &format!("{}GOTO/1900,0,100\n", command("WAITE(ARM1)")));
    let text = carriages(2, "SIMUL", &[&arm(1, "GOTO/100,590,100\n"), &waiter, &arm(1, "GOTO/100,680,100\n")]);
    assert_near(first_start(&run(&text, &twin(), "").completes(), "ARM2"), 1.2);
}

#[test]
fn waitmc_brakes_only_for_a_partner_that_is_late() {
    let timing = |word: &str, delay: f64| {
        let meet = command(&format!("{word}(1,ARM1,ARM2)"));
        let flier = arm(1, &format!("DMESW/DELAY,1\nFLY/5\nGOTO/600,500,100\n{meet}GOTO/1100,500,100\n"));
        let partner = arm(2, &format!("DMESW/DELAY,{delay}\n{meet}GOTO/1900,510,100\n"));
        let run = run(&carriages(2, "SIMUL", &[&flier, &partner]), &twin(), "").completes();
        (run.spans("ARM1", SpanKind::Move).last().unwrap().end, first_start(&run, "ARM2"))
    };
    assert_eq!(timing("WAITM", 0.0), (4.0, 2.5));
    assert_eq!(timing("WAITMC", 0.0), (3.5, 2.25));
    assert_eq!(timing("WAITMC", 1.5), (3.5, 2.25));
    assert_eq!(timing("WAITMC", 3.0), (4.5, 3.0));
}

#[test]
fn in_a_common_section_every_carriage_is_at_the_marker() {
    let body = [&*command("WAITM(1,ARM1,ARM2)"), &command("SETM(2)"), &arm(1, &command("WAITM(2,ARM2)"))];
    assert_eq!(run(&carriages(2, "SIMUL", &body), &twin(), "").completes().document.cycle_time, 0.0);
}

#[test]
fn a_near_miss_of_a_coordinating_word_is_an_error_and_other_softwares_commands_are_not() {
    let with = |text: &str| carriages(2, "SIMUL", &[&arm(1, &command(text))]);
    for slip in [
        "WAIT_M(1,ARM1,ARM2)",
        "WIATM(1,ARM1,ARM2)",
        "WAITM 1,ARM1,ARM2",
        "WAITM[1,ARM1,ARM2]",
        "RELASE(RACK)",
        "GTE(RACK)",
        "WAITMC1,ARM1,ARM2",
        "DISABEL(DOOR)",
    ] {
        assert_eq!(run(&with(slip), &twin(), "").document.state, tandem_record::JobState::Failed, "{slip}");
    }
    for foreign in ["WAIT FOR COOLING", "SET(LAMP)", "GET TOOL LIST"] {
        run(&with(foreign), &twin(), "").completes();
    }
}
