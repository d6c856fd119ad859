//! The simulator misplaces a tip, a table or a carriage, and calibration takes the error away again.

use tandem_record::Xyz;

use crate::rig::*;

const MASTER: &str = "F(MASTER)=FEAT/SPHERE,OUTER,CART,700,500,60,25\n";

/// How far the last feature was found from its nominal place and size.
fn error(run: Run, nominal: Xyz, diameter: f64) -> f64 {
    let run = run.completes();
    let actual = &run.document.features.last().unwrap().actual;
    let point = actual.point.unwrap();
    (point[0] - nominal[0]).hypot(point[1] - nominal[1]) + (actual.diameter.unwrap() - diameter).abs()
}

#[track_caller]
fn assert_cured(error_with: impl Fn(&str) -> f64, calibration: &str) {
    let (before, after) = (error_with(""), error_with(calibration));
    assert!(before > 0.1 && after < 1e-3, "{before} before and {after} after");
}

#[test]
fn a_misplaced_tip() {
    let at = [300.0, 400.0, 0.0];
    let part = "[sensor.P1]\nshift = [0.2, -0.1, 0.05]\nsize = -0.04\n";
    let measure = |calibration: &str| {
        error(run(&program(&format!("{PROBE}{MASTER}{calibration}{}", bore("B", at, 30.0))), &twin(), part), at, 30.0)
    };
    assert_cured(measure, "CALIB/SENS,S(P1),F(MASTER),9\nENDMES\n");
}

#[test]
fn a_misplaced_table_axis() {
    let at = [600.0, 500.0, 0.0];
    let measure = |calibration: &str| {
        let turn = "GOTO/600,500,300\nROTAB/RT(T1),ABSL,CCW,ROTTOT,120\n";
        let body = format!("RT(T1)=ROTDEF/500,500,0,0,0,1\n{PROBE}{MASTER}{calibration}{turn}{}", bore("B", at, 30.0));
        error(run(&program(&body), "", "[table.T1]\nshift = [0.15, -0.1, 0]\nrotate = [0.01, 0, 0]\n"), at, 30.0)
    };
    assert_cured(measure, "CALIB/RTAB,RT(T1),F(MASTER),4\nENDMES\n");
}

#[test]
fn a_misplaced_carriage() {
    let at = [1500.0, 500.0, 0.0];
    let measure = |calibration: &str| {
        let text = carriages(2, "SIMUL", &[MASTER, calibration, &arm(2, &bore("B", at, 30.0))]);
        error(run(&text, &twin(), "[carriage.ARM2]\nshift = [0.3, 0.2, -0.1]\n"), at, 30.0)
    };
    let tie = "CALIB/MASTER,'MASTER'\nENDMES\n";
    assert_cured(measure, &format!("{}CRSLCT/ALL\n{}", arm(1, &format!("{tie}GOTO/100,500,200\n")), arm(2, tie)));
}

#[test]
fn a_warm_part() {
    let at = [0.0; 3];
    let measure = |compensation: &str| {
        let text = program(&format!("{PROBE}{compensation}{}", bore("B", at, 600.0)));
        error(run(&text, "", "temperature = 35\nexpansion = 23e-6\n"), at, 600.0)
    };
    assert_cured(measure, "TECOMP/PART,ON,0.000023,ALL\n");
}
