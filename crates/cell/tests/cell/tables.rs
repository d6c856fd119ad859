//! What a table takes along when it turns, and when it may not turn.

use tandem_record::{Code, SpanKind, Xyz};

use crate::rig::*;

const ROTDEFS: &str = "RT(T1)=ROTDEF/500,500,0,0,0,1\nRT(T2)=ROTDEF/1500,500,0,0,0,1\n";
const QUARTER: &str = "ROTAB/RT(T1),INCR,CCW,ROTTOT,90\n";

fn with_tables(carriages: String, first: &str) -> String {
    format!("{carriages}[[table]]\nname = \"T1\"\n{first}[[table]]\nname = \"T2\"\n")
}

/// Where the last move of a program for one carriage ends.
#[track_caller]
fn assert_ends_at(body: &str, want: Xyz) {
    let run = run(&program(&format!("{ROTDEFS}{PROBE}{body}")), &with_tables(cell(&[100.0]), ""), "").completes();
    let got = tip(run.spans("ARM1", SpanKind::Move).last().unwrap().to);
    assert!((0..3).all(|axis| (got[axis] - want[axis]).abs() < 1e-6), "got {got:?}, want {want:?}");
}

#[test]
fn a_system_turns_with_its_own_table_only() {
    let systems = "D(ONE)=TRANS/XORIG,600,YORIG,500\nSAVE/D(ONE)\nD(TWO)=TRANS/XORIG,1000\nSAVE/D(TWO)\n";
    assert_ends_at(&format!("{systems}{QUARTER}GOTO/10,0,50\n"), [1610.0, 500.0, 50.0]);
    assert_ends_at(&format!("{systems}{QUARTER}RECALL/D(ONE)\nGOTO/10,0,50\n"), [500.0, 610.0, 50.0]);
    assert_ends_at(&format!("{systems}RECALL/D(ONE)\n{QUARTER}RECALL/D(TWO)\nGOTO/10,0,50\n"), [1610.0, 500.0, 50.0]);
}

#[test]
fn a_feature_turns_with_its_own_table_only() {
    let bores = bore("A", [600.0, 500.0, 0.0], 20.0) + &bore("B", [1500.0, 600.0, 0.0], 20.0);
    let distance = "T(D)=TOL/DISTB,NOMINL,1000,-1,1,PT2PT\nOUTPUT/FA(A),FA(B),TA(D)\n";
    let text = program(&format!("{ROTDEFS}{PROBE}{bores}{QUARTER}{distance}"));
    let run = run(&text, &with_tables(cell(&[100.0]), ""), "").completes();
    assert_near(run.document.characteristics[0].measured.unwrap(), 1000.0);
}

#[test]
fn the_machines_system_is_the_machines_after_a_turn() {
    let part = "D(MACHINE)=DATSET/MCS\nSAVE/D(MACHINE)\nD(ONE)=TRANS/XORIG,600,YORIG,500\n";
    for back in ["RECALL/D(MACHINE)", "D(AGAIN)=DATSET/MCS"] {
        assert_ends_at(&format!("{part}{QUARTER}{back}\nGOTO/50,60,400\n"), [50.0, 60.0, 400.0]);
    }
}

#[test]
fn a_master_sphere_turns_only_if_a_load_holds_it() {
    let sphere = "F(M)=FEAT/SPHERE,OUTER,CART,700,500,50,25\nGOTO/100,500,500\n";
    let text = program(&format!("{ROTDEFS}{PROBE}{sphere}{QUARTER}CALIB/SENS,S(P1),F(M),5\nENDMES\n"));
    for (load, center) in [("", [700.0, 500.0]), ("load_radius = 250\nload_height = 100\n", [500.0, 700.0])] {
        let run = run(&text, &with_tables(cell(&[100.0]), load), "").completes();
        let touches = run.spans("ARM1", SpanKind::Touch);
        let ends = touches.iter().map(|touch| tip(touch.to));
        assert!(
            !touches.is_empty() && ends.into_iter().all(|[x, y, _]| (x - center[0]).hypot(y - center[1]) < 20.0),
            "{load}"
        );
    }
}

#[test]
fn a_table_is_not_calibrated_while_another_carriage_works() {
    let calibration = arm(1, "F(M)=FEAT/SPHERE,OUTER,CART,700,500,50,25\nCALIB/RTAB,RT(T1),F(M),3\nENDMES\n");
    let text = |mode: &str| carriages(2, mode, &[ROTDEFS, &calibration, &arm(2, "GOTO/1900,900,100\n")]);
    let machine = with_tables(twin(), "");
    run(&text("SIMUL"), &machine, "").fails(Code::Section, &[]);
    run(&text("SEQNTL"), &machine, "").completes();
}

#[test]
fn a_table_that_a_carriage_holds_does_not_turn() {
    let text = |held: &str| carriages(2, "SIMUL", &[ROTDEFS, &arm(1, &command(held)), "CRSLCT/ALL\n", QUARTER]);
    let (machine, held) = (with_tables(twin(), ""), text("GET(T1)"));
    run(&held, &machine, "").fails(Code::Deadlock, &[line_of(&held, "ROTAB"), line_of(&held, "GET")]);
    run(&text("GET(T2)"), &machine, "").completes();
}

#[test]
fn a_calibration_lifts_the_tip_out_of_the_load_before_each_turn() {
    let sphere = "F(M)=FEAT/SPHERE,OUTER,CART,700,500,50,25\nCALIB/RTAB,RT(T1),F(M),3\nENDMES\n";
    let machine = with_tables(cell(&[100.0]), "load_radius = 300\nload_height = 300\n");
    run(&program(&format!("{ROTDEFS}{PROBE}{sphere}")), &machine, "").completes();
}

#[test]
fn turning_the_machines_own_system_gets_a_warning() {
    let warns = |systems: &str| {
        let text = program(&format!("{ROTDEFS}D(M)=DATSET/MCS\n{systems}{QUARTER}"));
        run(&text, &with_tables(cell(&[100.0]), ""), "").completes().warns("the machine's system is active")
    };
    assert_eq!(["", "D(ONE)=TRANS/XORIG,600,YORIG,500\n"].map(warns), [true, false]);
}
