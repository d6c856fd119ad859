//! Position and profile: bonus, datum shift, patterns, composites, simultaneous requirements and soft gauges.

use tandem_record::Code;
use tandem_record::Status::{In, Out};

use crate::workpiece::{ABC, Spot, UP, Workpiece, Xyz, bore, face, shifted};

#[test]
fn position_follows_its_datums_and_not_the_active_system() {
    let run = Workpiece::block()
        .hole("H", [30.0, 40.0], [0.03, 0.04], 0.0)
        .then(&format!("T(TP)=TOL/POS,2D,0.2,{ABC}\nT(X)=TOL/POS,2D,0.05,{ABC},XAXIS\nT(R)=TOL/POS,2D,0.2,{ABC},RADIAL"))
        .then("OUTPUT/FA(H),TA(TP),TA(X),TA(R)\nD(ELSEWHERE)=ROTATE/XAXIS,70\nD(FAR)=TRANS/YORIG,500\nOUTPUT/FA(H),TA(TP)")
        .run();
    run.measures("TP", &[(0.1, In), (0.1, In)]).measures("X", &[(0.06, Out)]).measures("R", &[(0.1, In)]);
}

#[test]
fn a_projected_zone_sees_the_lean_above_the_part() {
    let run = Workpiece::aligned()
        .then("F(ABOVE)=FEAT/PLANE,CART,0,0,50,0,0,-1")
        .measure("C", "CYLNDR,INNER,CART,50,40,0,0,0,-1,20,20", &bore([50.0, 40.0], 20.0, 6, &[-2.0, -18.0]), |[x, y, z]| [x + 1e-4 * z, y, z])
        .then(&format!("T(IN)=TOL/POS,3D,0.005,{ABC}\nT(UP)=TOL/POS,3D,0.005,{ABC}\nBOUND/T(UP),F(TOP),F(ABOVE)\nOUTPUT/FA(C),TA(IN),TA(UP)"))
        .run();
    run.measures("IN", &[(0.004, In)]).measures("UP", &[(0.01, Out)]);
}

#[test]
fn bonus_needs_a_size_tolerance_and_never_exceeds_it() {
    let run = Workpiece::aligned()
        .hole("H", [30.0, 40.0], [0.1, 0.0], 0.3)
        .then(&format!(
            "DECPL/ALL,2\nT(D)=TOL/DIAM,0,0.12\nT(TP)=TOL/POS,2D,0.1,MMC,{ABC}\nOUTPUT/FA(H),TA(TP),TA(D),TA(TP)"
        ))
        .run();
    run.measures("TP", &[(0.2, Out), (0.2, In)]).writes("TA(TP)=TOL/POS,2D,0.20,INTOL,MMC,0.22,DAT(A),DAT(B),DAT(C)");
    assert!(run.document.diagnostics.iter().any(|warning| warning.message.contains("no size tolerance")));
}

#[test]
fn a_datum_at_maximum_material_lets_the_frame_shift() {
    let run = Workpiece::block()
        .hole("PILOT", [20.0, 40.0], [0.0; 2], 0.04)
        .hole("H", [70.0, 40.0], [0.03, 0.04], 0.0)
        .then("DATDEF/FA(PILOT),DAT(D)\nT(D)=TOL/DIAM,0,0.1\nEVAL/FA(PILOT),T(D)\nT(FAST)=TOL/POS,2D,0.08,DAT(A),DAT(D),DAT(B)")
        .then("T(PLAY)=TOL/POS,2D,0.08,DAT(A),DAT(D),MMC,DAT(B)\nT(SWING)=TOL/POS,2D,0.08,DAT(A),DAT(D)")
        .then("OUTPUT/FA(H),TA(FAST),TA(PLAY),TA(SWING)")
        .run();
    run.measures("FAST", &[(0.1, Out)])
        .measures("PLAY", &[(0.06, In)])
        .measures("SWING", &[(2.0 * (50.03f64.hypot(0.04) - 50.0), In)]);
}

/// Two holes that are 0.1 too far along X, turned about their middle, and 0.02 too far apart.
fn two_holes() -> Workpiece {
    Workpiece::aligned().hole("H1", [20.0, 40.0], [0.09, -0.03], 0.0).hole("H2", [80.0, 40.0], [0.11, 0.03], 0.0)
}

#[test]
fn the_lower_tier_of_a_composite_floats() {
    let run = two_holes()
        .then("DECPL/ALL,3\nF(P)=FEAT/PATERN,F(H1),F(H2)\nCONST/PATERN,F(P),BUILD")
        .then(&format!("T(A)=TOL/COMPOS,PATERN,0.3,{ABC},FEATUR,0.05,DAT(A)\nT(AB)=TOL/COMPOS,PATERN,0.3,{ABC},FEATUR,0.05,DAT(A),DAT(B)"))
        .then("OUTPUT/FA(P),TA(A),TA(AB)")
        .run();
    let upper = (2.0 * 0.11f64.hypot(0.03), In);
    run.measures("A", &[upper, (60.02f64.hypot(0.06) - 60.0, In)])
        .measures("AB", &[upper, (2.0 * 0.01f64.hypot(0.03), Out)]);
    run.writes("TA(A)=TOL/COMPOS,PATERN,0.228,INTOL,0.300,DAT(A),DAT(B),DAT(C),FEATUR,0.020,INTOL,0.050,DAT(A)");
}

#[test]
fn simultaneous_requirements_share_one_frame() {
    let start =
        two_holes().then("T(TP)=TOL/POS,2D,0.061,DAT(A),DAT(B)\nT(D)=TOL/DIAM,-1,1\nT(OTHER)=TOL/POS,2D,1,DAT(B)");
    let outputs = "OUTPUT/FA(H1),TA(TP),TA(D)\nOUTPUT/FA(H2),TA(TP)";
    start.clone().then(outputs).run().measures("TP", &[(0.06, In); 2]);
    let run = start.clone().then(&format!("SR(BOTH)=SIMREQT/OPTIMAL\n{outputs}\nENDSIMREQT")).run();
    run.measures("TP", &[(2.0 * 0.01f64.hypot(0.03), Out); 2]);
    let order: Vec<&str> =
        run.output.iter().rev().skip(1).take(9).map(|line| &line[..line.find(['=', '/']).unwrap()]).collect();
    assert_eq!(order, ["SRA(BOTH)", "TA(TP)", "FA(H2)", "OUTPUT", "TA(D)", "TA(TP)", "FA(H1)", "OUTPUT", "SR(BOTH)"]);
    let mixed = start.clone().then("SR(X)=SIMREQT/FIRST\nEVAL/FA(H1),T(TP)\nEVAL/FA(H2),T(OTHER)\nENDSIMREQT");
    mixed.run().fails(Code::Value, start.next_line() + 2);
}

#[test]
fn profile_is_placed_by_datums_and_floats_without_them() {
    let humped = |[x, y, z]: Xyz| [x, y, z + 0.2 + 1e-4 * x + if (x, y) == (50.0, 40.0) { 0.02 } else { 0.0 }];
    let run = Workpiece::aligned()
        .measure("P", "PLANE,CART,50,40,10,0,0,1", &face(&[20.0, 50.0, 80.0], &[20.0, 40.0, 60.0], 10.0), humped)
        .then(&format!("DECPL/ALL,3\nT(HELD)=TOL/PROFS,-0.1,0.1,{ABC}\nT(FREE)=TOL/PROFS,-0.05,0.06\nT(MEAN)=TOL/PROFS,0,0.3,{ABC},AVGDEV"))
        .then(&format!("T(BOTH)=TOL/CPROFS,-0.3,0.3,{ABC},-0.02,0.02,DAT(A)\nT(ROWS)=TOL/PROFL,-0.05,0.05,ZXPLAN"))
        .then("OUTPUT/FA(P),TA(HELD),TA(FREE),TA(MEAN),TA(BOTH),TA(ROWS)")
        .run();
    run.measures("HELD", &[(0.225, Out)]).measures("MEAN", &[(0.205 + 0.02 / 9.0, In)]);
    run.writes("TA(FREE)=TOL/PROFS,-0.005,0.015,INTOL").writes("TA(ROWS)=TOL/PROFL,-0.010,0.010,INTOL,ZXPLAN");
    assert!(
        run.output
            .iter()
            .any(|line| line.starts_with("TA(BOTH)=TOL/CPROFS,0.202,0.225,INTOL,DAT(A),DAT(B),DAT(C),-0.01"))
    );
}

#[test]
fn a_bore_that_is_too_large_has_too_little_material() {
    let run = Workpiece::aligned().hole("H", [30.0, 40.0], [0.05, 0.0], 0.2).then("DECPL/ALL,3");
    let run = run.then(&format!("T(C)=TOL/CPROFL,-0.2,0.2,{ABC},-0.05,0.05\nOUTPUT/FA(H),TA(C)")).run();
    run.writes("TA(C)=TOL/CPROFL,-0.150,-0.050,INTOL,DAT(A),DAT(B),DAT(C),-0.100,-0.100,OUTOL");
}

#[test]
fn points_and_free_forms_deviate_along_their_normals() {
    let skin: Vec<Spot> = vec![([10.0, 10.0, 5.0], UP), ([50.0, 10.0, 8.0], [0.6, 0.0, 0.8]), ([30.0, 50.0, 2.0], UP)];
    let run = Workpiece::block()
        .point("P", skin[1], [0.1, 0.4, 0.2])
        .measure("S", "GSURF", &skin, shifted([0.0, 0.0, -0.1]))
        .then(&format!("DECPL/ALL,3\nT(PP)=TOL/PROFP,-0.2,0.2,{ABC}\nT(PS)=TOL/PROFS,-0.2,0.2,{ABC}\nOUTPUT/FA(P),TA(PP)\nOUTPUT/FA(S),TA(PS)"))
        .run();
    run.writes("TA(PP)=TOL/PROFP,0.220,OUTOL,DAT(A),DAT(B),DAT(C)")
        .writes("TA(PS)=TOL/PROFS,-0.100,-0.080,INTOL,DAT(A),DAT(B),DAT(C)");
}

#[test]
fn a_soft_gauge_goes_only_if_it_may_move() {
    let gauged = |motions: &str| {
        two_holes()
            .then("F(G1)=FEAT/CIRCLE,INNER,CART,20,40,-3,0,0,1,9.9\nF(G2)=FEAT/CIRCLE,INNER,CART,80,40,-3,0,0,1,9.9")
            .then("CONST/SGAGE,SE(PINS),F(G1),F(G2)\nCONST/SPART,ST(HOLES),FA(H1),FA(H2)")
            .then(&format!("T(GO)=TOL/GTOL,{motions}\nOUTPUT/ST(HOLES),SE(PINS),TA(GO)"))
            .run()
            .completes()
    };
    let free = gauged("XYDIR,ZAXIS,50,0.001,0.001,PERCNT");
    assert!((free.results("GO")[0].measured.unwrap() + 0.04).abs() < 1e-4);
    assert!(free.output.iter().any(|line| line.starts_with("TA(GO)=TOL/GTOL,1,INTOL,") && line.ends_with(",100")));
    let fixed = gauged("NOTRAN,NOROT,50,0.001,0.001,INTFPT");
    assert_eq!(fixed.results("GO")[0].status, Out);
    assert!(fixed.output.iter().any(|line| line.starts_with("FA(H2)[5]=FEAT/CIRCLE,PTDATA,CART,75.11")));
}

#[test]
fn a_point_that_its_datums_do_not_locate_can_still_fail() {
    let point = Workpiece::aligned().point("P", ([100.0, 30.0, -9.0], [1.0, 0.0, 0.0]), [0.3, 0.0, 0.0]);
    let run = point.then("T(PP)=TOL/PROFP,-0.2,0.2,DAT(A),DAT(B)\nOUTPUT/FA(P),TA(PP)").run();
    assert!(run.measures("PP", &[(0.3, Out)]).document.diagnostics[0].message.contains("do not locate"));
}

#[test]
fn a_touch_whose_normal_the_datums_leave_free_can_still_fail_its_position() {
    let point = Workpiece::aligned().point("P", ([100.0, 30.0, -9.0], [1.0, 0.0, 0.0]), [0.3, 0.0, 0.0]);
    for datums in ["DAT(A),DAT(B)", "DAT(B)", "DAT(A)"] {
        let run = point.clone().then(&format!("T(PP)=TOL/POS,3D,0.1,RFS,{datums}\nOUTPUT/FA(P),TA(PP)")).run();
        assert!(run.measures("PP", &[(0.6, Out)]).warns("do not locate"), "{datums}");
    }
}

#[test]
fn a_pattern_at_maximum_material_gives_the_play_of_its_tightest_hole() {
    let run = Workpiece::block()
        .hole("H1", [20.0, 40.0], [0.0; 2], 0.04)
        .hole("H2", [80.0, 40.0], [0.0; 2], 0.08)
        .hole("H", [50.0, 40.0], [0.05, 0.0], 0.0)
        .then("F(P)=FEAT/PATERN,F(H1),F(H2)\nCONST/PATERN,F(P),BUILD\nDATDEF/FA(P),DAT(D)\nT(D)=TOL/DIAM,0,0.1\nEVAL/FA(P),T(D)")
        .then("T(FAST)=TOL/POS,2D,0.08,DAT(A),DAT(D)\nT(PLAY)=TOL/POS,2D,0.08,DAT(A),DAT(D),MMC\nOUTPUT/FA(H),TA(FAST),TA(PLAY)")
        .run();
    run.measures("D", &[(10.08, In)]).measures("FAST", &[(0.1, Out)]).measures("PLAY", &[(0.06, In)]);
}

#[test]
fn a_datum_whose_nominal_is_wrong_gives_no_number() {
    let start = Workpiece::block()
        .then("F(W)=FEAT/PLANE,CART,0,0,0,0,0,1\nFA(W)=FEAT/PLANE,CART,0,0,0,0,-1,0\nDATDEF/FA(W),DAT(W)")
        .hole("H", [30.0, 40.0], [0.0; 2], 0.0);
    start
        .clone()
        .then("T(TP)=TOL/POS,2D,1,DAT(A),DAT(W),DAT(C)\nEVAL/FA(H),T(TP)")
        .run()
        .fails(Code::Degenerate, start.next_line() + 1);
}

#[test]
fn a_pattern_needs_no_construction_and_follows_its_members() {
    let run = two_holes()
        .then(&format!("F(P)=FEAT/PATERN,F(H1),F(H2)\nT(TP)=TOL/POS,2D,0.3,{ABC}\nOUTPUT/FA(P),TA(TP)"))
        .hole("H2", [80.0, 40.0], [0.2, 0.0], 0.0)
        .then("OUTPUT/FA(P),TA(TP)")
        .run();
    run.measures("TP", &[(2.0 * 0.11f64.hypot(0.03), In), (0.4, Out)]);
}

#[test]
fn a_circle_at_maximum_material_lets_the_frame_shift_but_not_lean() {
    let run = Workpiece::aligned()
        .hole("PILOT", [20.0, 40.0], [0.0; 2], 0.04)
        .measure(
            "SEAT",
            "CIRCLE,INNER,CART,20,40,-25,0,0,1,8",
            &bore([20.0, 40.0], 8.0, 4, &[-25.0]),
            shifted([0.1, 0.0, 0.0]),
        )
        .then("DATDEF/FA(PILOT),DAT(D)\nT(D)=TOL/DIAM,0,0.1\nEVAL/FA(PILOT),T(D)")
        .then("T(TP)=TOL/POS,2D,0.1,DAT(D),MMC\nOUTPUT/FA(SEAT),TA(TP)")
        .run();
    run.measures("TP", &[(0.16, Out)]);
}

#[test]
fn a_primary_datum_with_play_may_lean_towards_the_feature() {
    let spots = |x| bore([x, 40.0], 20.0, 6, &[-2.0, -18.0]);
    let run = Workpiece::aligned()
        .measure("PILOT", "CYLNDR,INNER,CART,20,40,0,0,0,-1,20,20", &spots(20.0), |at| at)
        .measure("C", "CYLNDR,INNER,CART,70,40,0,0,0,-1,20,20", &spots(70.0), |[x, y, z]| [x, y + 5e-4 * z, z])
        .then("DATDEF/FA(PILOT),DAT(D)\nT(D)=TOL/DIAM,-0.004,0.1\nEVAL/FA(PILOT),T(D)")
        .then("T(FAST)=TOL/PARLEL,0.008,DAT(D)\nT(PLAY)=TOL/PARLEL,0.008,DAT(D),MMC\nOUTPUT/FA(C),TA(FAST),TA(PLAY)")
        .run();
    run.measures("FAST", &[(0.01, Out)]).measures("PLAY", &[(0.006, In)]);
}

#[test]
fn a_slot_has_the_bonus_of_the_size_that_lies_across_its_zone() {
    let run = Workpiece::aligned()
        .then("F(S)=FEAT/CPARLN,INNER,ROUND,CART,50,40,0,0,0,1,1,0,0,24,8")
        .then("FA(S)=FEAT/CPARLN,INNER,ROUND,CART,50.1,40.1,0,0,0,1,1,0,0,24.3,8.05")
        .then("T(W)=TOL/WIDTH,0,0.1,SHORT\nT(L)=TOL/WIDTH,0,0.5,LONG\nEVAL/FA(S),T(W),T(L)\nDECPL/ALL,2")
        .then("T(X)=TOL/POS,2D,0.1,MMC,XAXIS\nT(Y)=TOL/POS,2D,0.1,MMC,YAXIS\nOUTPUT/FA(S),TA(X),TA(Y)")
        .run();
    run.writes("TA(X)=TOL/POS,2D,0.20,INTOL,MMC,0.40,XAXIS").writes("TA(Y)=TOL/POS,2D,0.20,OUTOL,MMC,0.15,YAXIS");
}

#[test]
fn a_constructed_plane_or_line_reaches_as_far_as_its_sources() {
    let spots = face(&[10.0, 90.0], &[10.0, 70.0], 20.0);
    let run = Workpiece::aligned()
        .measure("LID", "PLANE,CART,50,40,20,0,0,1", &spots, |[x, y, z]| [x, y, z + 2e-4 * (x - 50.0)])
        .then("F(MID)=FEAT/PLANE,CART,50,40,10,0,0,1\nCONST/PLANE,F(MID),MIDPL,FA(TOP),FA(LID)")
        .then("F(RIM)=FEAT/LINE,UNBND,CART,50,0,20,1,0,0,0,0,1\nCONST/LINE,F(RIM),INTOF,FA(FRONT),FA(LID)")
        .then(&format!("T(PAR)=TOL/PARLEL,0.01,DAT(A)\nT(TP)=TOL/POS,3D,0.005,{ABC}"))
        .then("OUTPUT/FA(MID),TA(PAR),TA(TP)\nOUTPUT/FA(RIM),TA(PAR)")
        .run();
    run.measures("PAR", &[(0.0084, In), (0.0168, Out)]).measures("TP", &[(0.0084, Out)]);
}
