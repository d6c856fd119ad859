//! `CONST` and `XTRACT`, on features whose answers are known by construction.

use tandem_record::{Code, Geometry};

use crate::part::{given, near, ptmeas};
use crate::rig::{PROBE, Run, run};

const SCENE: &[(&str, &str)] = &[
    ("O", "POINT,CART,0,0,0,0,0,1"),
    ("P", "POINT,CART,30,40,0,0,0,1"),
    ("Q", "POINT,CART,60,0,0,0,0,1"),
    ("UP", "POINT,CART,3,4,12,0,0,1"),
    ("FAR", "POINT,CART,25,0,0,0,0,1"),
    ("X", "LINE,UNBND,CART,0,0,0,1,0,0,0,0,1"),
    ("Y", "LINE,UNBND,CART,0,0,0,0,1,0,0,0,1"),
    ("BESIDE", "LINE,UNBND,CART,5,6,0,-1,0,0,0,0,1"),
    ("SKEW", "LINE,UNBND,CART,7,0,4,0,1,0,0,0,1"),
    ("SLOPE", "LINE,BND,CART,0,0,5,8,0,11,0,1,0"),
    ("FLOOR", "PLANE,CART,9,9,0,0,0,1"),
    ("ROOF", "PLANE,CART,0,0,10,0,0,-1"),
    ("WALL", "PLANE,CART,20,0,0,-1,0,0"),
    ("RAMP", "PLANE,CART,0,0,10,0,0.6,0.8"),
    ("RING", "CIRCLE,OUTER,CART,0,0,0,0,0,1,30"),
    ("NEXT", "CIRCLE,OUTER,CART,24,0,0,0,0,1,30"),
    ("HIGH", "CIRCLE,INNER,CART,1,2,7,0,0.1,1,9"),
    ("BALL", "SPHERE,OUTER,CART,0,0,6,20"),
    ("PIPE", "CYLNDR,OUTER,CART,0,0,0,0,0,1,16,30"),
    ("CONE", "CONE,OUTER,CART,0,0,30,0,0,-1,90"),
];

fn construct(nominal: &str, method: &str) -> Run {
    let scene: String = SCENE.iter().map(|(label, definition)| given(label, definition)).collect();
    let word = nominal.split(',').next().unwrap();
    run(&format!("{scene}F(NEW)=FEAT/{nominal}\nCONST/{word},F(NEW),{method}\n"))
}

#[track_caller]
fn made(nominal: &str, method: &str) -> Geometry {
    construct(nominal, method).completes().actual("NEW").clone()
}

#[track_caller]
fn gives(nominal: &str, method: &str, wanted: &[f64]) {
    let made = made(nominal, method);
    let found: Vec<f64> = made
        .point
        .into_iter()
        .chain(made.direction)
        .flatten()
        .chain(made.diameter)
        .chain(made.minor_diameter)
        .collect();
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6), "{method} gave {found:?}, not {wanted:?}");
    assert!(found.len() >= wanted.len());
}

#[test]
fn points() {
    for (near, method, wanted) in [
        ("0,0,0", "MIDPT,FA(P),F(Q)", [45.0, 20.0, 0.0, 0.0, 0.0, 1.0]),
        ("0,0,0", "COG,FA(O),FA(P),FA(Q)", [30.0, 40.0 / 3.0, 0.0, 0.0, 0.0, 1.0]),
        ("0,0,0", "MOVEPT,FA(P),1,2,3", [31.0, 42.0, 3.0, 0.0, 0.0, 1.0]),
        ("0,0,0", "MOVEPT,FA(P),FA(SLOPE),5", [34.0, 40.0, 3.0, 0.0, 0.0, 1.0]),
        ("0,0,0", "PROJPT,FA(UP)", [3.0, 4.0, 0.0, 0.0, 0.0, 1.0]),
        ("0,0,0", "PROJPT,FA(UP),FA(WALL)", [20.0, 4.0, 12.0, -1.0, 0.0, 0.0]),
        ("0,0,0", "PROJPT,FA(UP),FA(PIPE)", [0.0, 0.0, 12.0, 0.6, 0.8, 0.0]),
        ("0,0,0", "VERTEX,FA(CONE)", [0.0, 0.0, 30.0, 0.0, 0.0, -1.0]),
        ("-5,0,0", "PIERCE,FA(X),FA(BALL)", [-8.0, 0.0, 0.0, -0.8, 0.0, -0.6]),
        ("99,0,0", "PIERCE,FA(X),FA(PIPE)", [8.0, 0.0, 0.0, 1.0, 0.0, 0.0]),
        ("0,0,0", "PIERCE,FA(SLOPE),FA(WALL)", [20.0, 0.0, 20.0, -1.0, 0.0, 0.0]),
        ("1,7,1", "CURVE,FA(FLOOR),FA(WALL)", [20.0, 7.0, 0.0, 0.0, 0.0, 1.0]),
        ("0,0,0", "INTOF,FA(X),FA(SKEW)", [7.0, 0.0, 2.0, 0.0, 0.0, -1.0]),
        ("0,0,0", "INTOF,FA(ROOF),FA(PIPE)", [0.0, 0.0, 10.0, 0.0, 0.0, -1.0]),
        ("-9,0,0", "INTOF,FA(X),FA(RING)", [-15.0, 0.0, 0.0, -1.0, 0.0, 0.0]),
        ("9,-9,0", "INTOF,FA(RING),FA(NEXT)", [12.0, -9.0, 0.0, -0.8, -0.6, 0.0]),
        ("0,0,0", "TR,FA(BALL)", [0.0, 0.0, 6.0, 0.0, 0.0, 1.0]),
    ] {
        gives(&format!("POINT,CART,{near},0,0,1"), method, &wanted);
    }
}

#[test]
fn lines() {
    let half = std::f64::consts::FRAC_1_SQRT_2;
    for (nominal, method, wanted) in [
        ("19,3,1,0,-1,0", "INTOF,FA(FLOOR),FA(WALL)", [20.0, 3.0, 0.0, 0.0, -1.0, 0.0]),
        ("2,0,0,1,0,0", "MIDLI,FA(X),FA(BESIDE)", [2.0, 3.0, 0.0, 1.0, 0.0, 0.0]),
        ("0,0,0,1,-1,0", "MIDLI,FA(X),FA(Y)", [0.0, 0.0, 0.0, half, -half, 0.0]),
        ("7,0,0,1,1,0", "MIDLI,FA(X),FA(SKEW)", [7.0, 0.0, 2.0, half, half, 0.0]),
        ("0,0,0,1,0,0", "PROJLI,FA(SLOPE),FA(ROOF)", [0.0, 0.0, 10.0, 1.0, 0.0, 0.0]),
        ("0,-14,0,1,0,0", "TANTO,FA(RING),FA(NEXT)", [0.0, -15.0, 0.0, 1.0, 0.0, 0.0]),
        ("9,12,0,0.8,-0.6,0", "TANTO,FA(RING),THRU,FA(FAR)", [9.0, 12.0, 0.0, 0.8, -0.6, 0.0]),
        ("30,40,0,1,0,0", "PARTO,FA(BESIDE),THRU,FA(P)", [30.0, 40.0, 0.0, 1.0, 0.0, 0.0]),
        ("30,0,0,0,1,0", "PERPTO,FA(X),THRU,FA(P)", [30.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ("60,0,0,0.1,1,0", "PERPTO,FA(X),THRU,FA(Q)", [60.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ("30,40,0,0,1,0", "PERPTO,FA(RAMP),THRU,FA(P)", [30.0, 40.0, 0.0, 0.0, 0.6, 0.8]),
        ("0,0,0,1,1,0", "BF,FA(O),FA(P)", [15.0, 20.0, 0.0, 0.6, 0.8, 0.0]),
    ] {
        gives(&format!("LINE,UNBND,CART,{nominal},0,0,1"), method, &wanted);
    }
    near([made("LINE,BND,CART,0,0,0,9,0,0,0,0,1", "PROJLI,FA(SLOPE)").length.unwrap()], [8.0]);
}

#[test]
fn planes() {
    let half = std::f64::consts::FRAC_1_SQRT_2;
    for (nominal, method, wanted) in [
        ("1,2,3,0,0,1", "MIDPL,FA(FLOOR),FA(ROOF)", [1.0, 2.0, 5.0, 0.0, 0.0, 1.0]),
        ("20,0,0,1,0,1", "MIDPL,FA(FLOOR),FA(WALL)", [20.0, 0.0, 0.0, half, 0.0, half]),
        ("0,0,0,0,1,0", "MIDPL,FA(X),FA(BESIDE)", [0.0, 3.0, 0.0, 0.0, 1.0, 0.0]),
        ("0,0,0,0,0,1", "MIDPL,FA(X),FA(SKEW)", [0.0, 0.0, 2.0, 0.0, 0.0, 1.0]),
        ("0,0,0,0,0,1", "PARTO,FA(ROOF),THRU,FA(UP)", [0.0, 0.0, 12.0, 0.0, 0.0, 1.0]),
        ("0,0,0,-1,0,0", "PERPTO,FA(X),THRU,FA(P)", [30.0, 0.0, 0.0, -1.0, 0.0, 0.0]),
        ("9,-12,0,0.6,-0.8,0", "TANTO,FA(RING),THRU,FA(FAR)", [9.0, -12.0, 0.0, 0.6, -0.8, 0.0]),
        ("0,0,14,0,0,1", "OFFSET,FA(ROOF)", [0.0, 0.0, 14.0, 0.0, 0.0, 1.0]),
    ] {
        gives(&format!("PLANE,CART,{nominal}"), method, &wanted);
    }
}

#[test]
fn circles_and_ellipses() {
    for (nominal, method, wanted) in [
        ("30,9,0,0,0,1,62", "BF,FA(O),FA(P),FA(Q)", [30.0, 8.75, 0.0, 0.0, 0.0, 1.0, 62.5]),
        ("0,0,0,0,0,1,9", "PROJCT,FA(HIGH)", [1.0, 2.0, 0.0, 0.0, 0.0, 1.0, 9.0]),
        ("0,0,0,0,0,1,9", "INTOF,FA(FLOOR),FA(BALL)", [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 16.0]),
        ("0,0,0,0,0,1,9", "INTOF,FA(ROOF),FA(CONE)", [0.0, 0.0, 10.0, 0.0, 0.0, 1.0, 40.0]),
        ("-4,4,0,0,0,1,10", "TANTO,FA(X),FA(Y)", [-5.0, 5.0, 0.0, 0.0, 0.0, 1.0, 10.0]),
        ("12,15,0,0,0,1,10", "TANTO,FA(RING),FA(NEXT)", [12.0, 16.0, 0.0, 0.0, 0.0, 1.0, 10.0]),
        ("0,0,0,0,0,1,9", "TANTO,FA(X),THRU,FA(P)", [30.0, 20.0, 0.0, 0.0, 0.0, 1.0, 40.0]),
        ("0,0,0,0,0,1,9", "TANTO,FA(RING),THRU,FA(FAR)", [20.0, 0.0, 0.0, 0.0, 0.0, 1.0, 10.0]),
        ("0,0,0,0,1,0,9", "TANTO,FA(FLOOR),THRU,FA(UP)", [3.0, 4.0, 6.0, 0.0, 1.0, 0.0, 12.0]),
        ("0,0,0,0,0,1,9", "CONE,DIAM,12,FA(CONE)", [0.0, 0.0, 24.0, 0.0, 0.0, 1.0, 12.0]),
        ("0,0,0,0,0,1,9", "CONE,DIST,10,FA(CONE)", [0.0, 0.0, 20.0, 0.0, 0.0, 1.0, 20.0]),
    ] {
        gives(&format!("CIRCLE,OUTER,CART,{nominal}"), method, &wanted);
    }
    let ellipse = "ELLIPS,OUTER,CART,0,-3,0,0,3,0,MAJOR,0,0,1,20";
    gives(ellipse, "INTOF,FA(PIPE),FA(RAMP)", &[0.0, 0.0, 10.0, 0.0, 0.6, 0.8, 20.0, 16.0]);
    // The ramp meets the cone's sides at (y, z) = (80, -50) and (-80/7, 130/7).
    let (major, minor) = (800.0 / 7.0, 2.0 * (80.0_f64 * 80.0 / 7.0).sqrt());
    gives(ellipse, "INTOF,FA(CONE),FA(RAMP)", &[0.0, 240.0 / 7.0, -110.0 / 7.0, 0.0, 0.6, 0.8, major, minor]);
}

#[test]
fn a_best_fit_arc_runs_from_its_first_point_to_its_last() {
    let arc = made("ARC,OUTER,CART,30,9,0,0,0,1,31,0,90", "BF,FA(O),FA(P),FA(Q)");
    near([arc.angle.unwrap()], [180.0 + 2.0 * (8.75_f64 / 30.0).atan().to_degrees()]);
}

#[test]
fn an_offset_plane_keeps_each_points_drawn_distance() {
    let point = |label: &str, drawn: &str, found: &str| {
        format!("F({label})=FEAT/POINT,CART,{drawn},0,0,1\nFA({label})=FEAT/POINT,CART,{found},0,0,1\n")
    };
    // The part is turned about X, so that its Z points along (0, -0.6, 0.8).
    let points =
        [point("A", "0,0,10", "0,-6,8"), point("B", "90,0,20", "90,-12,16"), point("C", "0,100,0", "0,80,60")].concat();
    let plane = "F(N)=FEAT/PLANE,CART,0,0,0,0,0,1\nCONST/PLANE,F(N),OFFSET,FA(A),FA(B),FA(C)\n";
    let line = "F(L)=FEAT/LINE,UNBND,CART,0,0,0,0,1,0,1,0,0\nCONST/LINE,F(L),OFFSET,FA(A),FA(C)\n";
    let run = run(&format!("{points}{plane}{line}")).completes();
    near(run.direction("N"), [0.0, -0.6, 0.8]);
    near(run.direction("L"), [0.0, 0.8, 0.6]);
    near(run.point("N"), [0.0; 3]);
    near(run.point("L"), [0.0; 3]);
}

#[test]
fn what_has_no_solution_is_degenerate_and_names_the_feature() {
    let line = 2 * SCENE.len() as u32 + 2;
    for (nominal, method) in [
        ("LINE,UNBND,CART,0,0,0,1,0,0,0,0,1", "INTOF,FA(FLOOR),FA(ROOF)"),
        ("LINE,UNBND,CART,0,0,0,1,0,0,0,0,1", "TANTO,FA(NEXT),THRU,FA(FAR)"),
        ("POINT,CART,0,0,0,0,0,1", "INTOF,FA(X),FA(BESIDE)"),
        ("POINT,CART,0,0,0,0,0,1", "INTOF,FA(X),FA(ROOF)"),
        ("POINT,CART,0,0,0,0,0,1", "PIERCE,FA(BESIDE),FA(HIGH)"),
        ("CIRCLE,OUTER,CART,0,0,0,0,0,1,9", "INTOF,FA(RAMP),FA(PIPE)"),
        ("CIRCLE,OUTER,CART,0,0,0,0,0,1,9", "BF,FA(O),FA(FAR),FA(Q)"),
        ("PLANE,CART,0,0,0,0,0,1", "OFFSET,FA(O),FA(FAR),FA(Q)"),
    ] {
        assert!(construct(nominal, method).fails(Code::Degenerate, line).message.contains("FA(NEW)"), "{method}");
    }
    construct("POINT,CART,0,0,0,0,0,1", "VERTEX,FA(PIPE)").fails(Code::Type, line);
}

#[test]
fn a_plane_stands_for_its_middle_with_a_warning() {
    let run = construct("POINT,CART,0,0,0,0,0,1", "MIDPT,FA(FLOOR),FA(O)").completes();
    near(run.point("NEW"), [4.5, 4.5, 0.0]);
    assert!(run.warns_of("its middle"));
}

#[test]
fn patterns_and_compounds_are_built_from_their_members_actuals() {
    let holes = "F(A)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,8\nFA(A)=FEAT/CIRCLE,INNER,CART,1,0,0,0,0,1,8\n\
        F(B)=FEAT/CIRCLE,INNER,CART,0,0,40,0,0,1,8\nFA(B)=FEAT/CIRCLE,INNER,CART,31,0,40,0,0,1,8\n";
    let groups = "F(BOTH)=FEAT/PATERN,F(A),F(B)\nCONST/PATERN,F(BOTH),BUILD\n\
        F(AXIS)=FEAT/COMPOUND,AXIAL,CART,0,0,0,0,0,1,F(A),F(B)\nCONST/COMPOUND,F(AXIS),BUILD\n";
    let run = run(&format!("{holes}{groups}")).completes();
    near(run.point("BOTH"), [16.0, 0.0, 20.0]);
    near(run.direction("AXIS"), [0.6, 0.0, 0.8]);
}

#[test]
fn measured_points_are_used_one_by_one_with_their_tips() {
    let touches = ptmeas(&["10,0,0,-1,0,0", "0,10,0,0,-1,0", "-10,0,0,1,0,0", "0,-11,0,0,1,0"]);
    let measured =
        format!("{PROBE}PTBUFF/ON\nF(A)=FEAT/GCURVE,CART,0,0,0,0,0,1\nMEAS/GCURVE,F(A),4\n{touches}ENDMES\n");
    let circle = "F(C)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nCONST/CIRCLE,F(C),BF,FA(A)[1],FA(A)[2,3]\n";
    let point = |label: &str, method: &str| {
        format!("F({label})=FEAT/POINT,CART,5,6,0,0,0,1\nCONST/POINT,F({label}),{method}\n")
    };
    let cut = given("CUT", "PLANE,CART,5,0,0,1,0,0") + &given("RAY", "LINE,UNBND,CART,0,0,0,1,1,0,0,0,1");
    let points = [
        point("MID", "MIDPT,FA(A)[1],FA(A)[2]"),
        point("LOW", "EXTREM,MIN,FA(A),YDIR"),
        point("ON", "INTOF,FA(A),FA(CUT)"),
        point("HIT", "INTOF,FA(RAY),FA(A)"),
    ];
    let run = run(&format!("{measured}{circle}{cut}{}", points.concat())).completes();
    near(run.diameter("C"), [20.0]);
    near(run.point("LOW"), [0.0, -11.0, 0.0]);
    for label in ["MID", "ON", "HIT"] {
        near(run.point(label), [5.0, 5.0, 0.0]);
    }
}

/// A scan along a straight edge and on round a fillet.
const PROFILE: &str = "SCNSET/DRAG,DIST,0.5\nF(EDGE)=FEAT/GCURVE,CART,0,0,0,0,0,1\n\
    P(SIDE)=PATH/LINE,BND,CART,START,10,-20,0,END,10,0,0,VEC,1,0,0\nP(BEND)=PATH/ARC,CART,0,0,0,0,0,1,10,0,90\n\
    MEAS/GCURVE,F(EDGE),2\nPAMEAS/P(SIDE),P(BEND),1,0,0\nENDMES\n";

#[test]
fn bounded_features_are_extracted_from_a_scan() {
    let wanted = [
        ("ARC", "ARC,OUTER,CART,0,0,0,0,0,1,10.2,0,90"),
        ("SIDE", "LINE,BND,CART,10.3,-15,0,10.3,-5,0,0,0,1"),
        ("SPOT", "POINT,CART,10.4,-7.3,0,1,0,0"),
    ];
    let body: String = wanted
        .iter()
        .map(|(label, nominal)| format!("F({label})=FEAT/{nominal}\nXTRACT/F({label}),FA(EDGE)\n"))
        .collect();
    let run = run(&format!("{PROBE}{PROFILE}{body}")).completes();
    near(run.diameter("ARC"), [20.0]);
    near(run.point("SIDE"), [10.0, -15.0, 0.0]);
    assert_eq!(run.feature("SIDE").hits, 21);
    near(run.point("SPOT"), [10.0, -7.3, 0.0]);
}

#[test]
fn features_are_retrieved_from_a_cloud() {
    let top = ["0,0", "1,0", "0,1", "8,0", "7,1", "7,-1"].map(|at| format!("{at},0.2,0,0,1"));
    let others = ["10.3,0,-0.5,1,0,0", "-14,0,-1,-1,0,0", "-20,6,-1,0,-1,0", "-26,0,-1,1,0,0"];
    let touches = ptmeas(&top.iter().map(String::as_str).chain(others).collect::<Vec<_>>());
    let cloud = format!("{PROBE}F(S)=FEAT/GSURF\nMEAS/GSURF,F(S),10\n{touches}ENDMES\n");
    let retrieved = "F(P)=FEAT/POINT,CART,0.3,0.3,0,0,0,1\nCONST/POINT,F(P),RETRIEVE,2,FA(S)\n\
        F(E)=FEAT/EDGEPT,CART,10,0,0,1,0,0,0,0,1\nCONST/EDGEPT,F(E),RETRIEVE,3,2,1,2,FA(S)\n\
        F(C)=FEAT/CIRCLE,INNER,CART,-20.2,0,0,0,0,1,12.5\nCONST/CIRCLE,F(C),RETRIEVE,8,2,FA(S)\n";
    let run = run(&format!("{cloud}{retrieved}")).completes();
    near(run.point("P"), [0.3, 0.3, 0.2]);
    near(run.point("E"), [10.3, 0.0, 0.2]);
    near(run.diameter("C"), [12.0]);
}
