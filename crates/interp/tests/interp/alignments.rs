//! Coordinate systems.

use nalgebra::{Isometry3, Vector3};
use tandem_record::{Code, Status::In};

use crate::rig::run;
use crate::workpiece::{ABC, UP, Workpiece, bore, face, shifted};

/// Measures a perfect hole at (30, 20) and checks that the active system finds it there.
#[track_caller]
fn finds_the_part(workpiece: Workpiece) {
    workpiece.hole("CHECK", [30.0, 20.0], [0.0; 2], 0.0).run().completes().places("CHECK", [30.0, 20.0, -3.0]);
}

#[test]
fn one_step_and_three_steps_give_the_same_system() {
    finds_the_part(Workpiece::aligned());
    finds_the_part(Workpiece::block().then(
        "D(ONE)=DATSET/DAT(A),ZDIR\nD(TWO)=ROTATE/ZAXIS,DAT(B),-YDIR\nD(THREE)=TRANS/XORIG,DAT(C),YORIG,FA(FRONT),ZORIG,DAT(A)",
    ));
    finds_the_part(Workpiece::block().then("D(PART)=DATSET/DAT(C),XORIG,DAT(B),-YDIR,YORIG,DAT(A),ZDIR,ZORIG"));
}

#[test]
fn rotating_to_a_hole_points_the_axis_at_it() {
    let holes = Workpiece::aligned().hole("H1", [10.0, 10.0], [0.0; 2], 0.0).hole("H2", [40.0, 50.0], [0.0; 2], 0.0);
    let run = holes.then("D(T)=TRANS/XORIG,FA(H1),YORIG,FA(H1)\nD(R)=ROTATE/ZAXIS,FA(H2),XDIR\nOUTPUT/FA(H2)").run();
    run.completes().places("H2", [50.0, 0.0, -3.0]);
}

#[test]
fn a_second_hole_gives_the_direction_from_the_one_at_the_origin() {
    let holes = Workpiece::block().hole("H1", [10.0, 10.0], [0.0; 2], 0.0).hole("H2", [40.0, 50.0], [0.0; 2], 0.0);
    let run = holes
        .then("DATDEF/FA(H1),DAT(D)\nDATDEF/FA(H2),DAT(E)")
        .then("D(P)=DATSET/DAT(A),ZDIR,ZORIG,DAT(D),XORIG,YORIG,DAT(E),YDIR\nOUTPUT/FA(H2)")
        .run();
    run.completes().places("H2", [0.0, 50.0, -3.0]);
}

#[test]
fn the_matrix_takes_old_coordinates_to_new_ones() {
    let run = run("DECPL/ALL,1\nDECL/DOUBLE,X\nDECL/VECTOR,V\nF(P)=FEAT/POINT,CART,1,2,3,0,0,1\nFA(P)=FEAT/POINT,CART,1,2,3,0,0,1\n\
        D(A)=ROTATE/ZAXIS,90\nD(B)=DATSET/TRMATX,0,1,0,-1,0,0,0,0,1,10,0,0\nOUTPUT/FA(P)\nX=OBTAIN/DA(B),11\n\
        V=ASSIGN/VMCS(VCART(X,0,4))\nTEXT/OUTFIL,STR(VMAG(V),3,1)\n")
    .completes();
    run.writes("DA(A)=ROTATE/TRMATX,0.0,-1.0,0.0,1.0,0.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0").places("P", [11.0, 2.0, 3.0]);
    assert_eq!(run.texts(), ["4.0"]);
}

#[test]
fn impossible_systems_are_refused() {
    run("D(A)=DATSET/TRMATX,1,0,0,0,1,0,0,0,-1,0,0,0\n").fails(Code::Value, 1);
    let block = Workpiece::block().then("DATDEF/FA(TOP),DAT(D)");
    let line = block.next_line();
    assert!(
        block.then("D(X)=DATSET/DAT(A),ZDIR,DAT(D),XDIR").run().fails(Code::Degenerate, line).message.contains('D')
    );
}

#[test]
fn a_saved_system_comes_back_and_the_tip_radius_shifts_one() {
    let run = Workpiece::aligned()
        .hole("H", [30.0, 20.0], [0.0; 2], 0.0)
        .then("DECPL/ALL,1\nSAVE/DA(PART)\nD(PART)=DATSET/MCS\nRECALL/DA(PART)\nD(UP)=TRANS/XORIG,-PRBRAD,ZORIG,1\nOUTPUT/FA(H)")
        .run();
    run.completes().places("H", [32.0, 20.0, -4.0]).writes("D(UP)=TRANS/XORIG,-PRBRAD,2.0,ZORIG,1.0");
}

#[test]
fn the_nominal_chain_does_not_follow_the_part() {
    // The origin is put on a hole that is out of place. The other hole's true position is still judged from the faces.
    let run = Workpiece::aligned()
        .hole("H1", [10.0, 10.0], [0.2, 0.0], 0.0)
        .then("D(LOCAL)=TRANS/XORIG,FA(H1),YORIG,FA(H1)")
        .measure(
            "H2",
            "CIRCLE,INNER,CART,30,0,-3,0,0,1,10",
            &bore([30.0, 0.0], 10.0, 4, &[-3.0]),
            shifted([10.0, 10.0, 0.0]),
        )
        .then(&format!("T(FACES)=TOL/POS,2D,1,{ABC}\nT(LOCAL)=TOL/POS,2D,1\nOUTPUT/FA(H2),TA(FACES),TA(LOCAL)"))
        .run();
    run.measures("FACES", &[(0.0, In)]).measures("LOCAL", &[(0.4, In)]);
}

/// Three pads at different heights, a hole and a slot: how a pressed panel is located.
fn panel(start: Workpiece) -> Workpiece {
    let slot = [(78.0, 1.0), (82.0, 1.0), (78.0, -1.0), (82.0, -1.0)]
        .map(|(x, side)| ([x, 10.0 + 4.0 * side, 0.0], [0.0, -side, 0.0]));
    let ends = [1.0, -1.0].map(|side| ([80.0 + 10.0 * side, 10.0, 0.0], [-side, 0.0, 0.0]));
    start
        .point("P1", ([5.0, 30.0, 0.0], UP), [0.3, 0.2, 0.0])
        .point("P2", ([95.0, 30.0, 4.0], UP), [-0.2, 0.1, 0.0])
        .point("P3", ([50.0, 70.0, 9.0], UP), [0.1, -0.3, 0.0])
        .hole("PIN", [10.0, 10.0], [0.0; 2], 0.0)
        .measure(
            "SLOT",
            "CPARLN,INNER,ROUND,CART,80,10,0,0,0,1,1,0,0,20,8",
            &[&slot[..], &ends].concat(),
            shifted([0.4, 0.0, 0.0]),
        )
}

fn slid() -> Workpiece {
    let mut workpiece = Workpiece::square();
    workpiece.pose = Isometry3::new(Vector3::new(0.4, -0.3, 0.2), Vector3::z() * 0.004);
    workpiece
}

#[test]
fn locate_uses_each_feature_only_where_it_locates() {
    finds_the_part(panel(slid()).then("D(RPS)=LOCATE/XYZDIR,XYZAXI,FA(P1),FA(P2),FA(P3),FA(PIN),FA(SLOT)"));
    finds_the_part(Workpiece::block().then(&format!("D(FIT)=LOCATE/XYZDIR,XYZAXI,{ABC}")));
    finds_the_part(Workpiece::block().then("D(FIT)=LOCATE/FA(TOP),FA(FRONT),FA(LEFT)"));
}

#[test]
fn locate_moves_only_as_it_is_allowed() {
    let holes = Workpiece::square().hole("H1", [10.0, 0.0], [0.1, 0.3], 0.0).hole("H2", [50.0, 0.0], [0.3, 0.5], 0.0);
    let run = holes.then("D(X)=LOCATE/XDIR,NOROT,FA(H1),FA(H2)\nOUTPUT/FA(H1)").run();
    run.completes().places("H1", [9.9, 0.3, -3.0]);
}

#[test]
fn datum_targets_keep_their_offsets() {
    finds_the_part(panel(slid()).then(
        "DATTRGDEF/FA(P1),DATTRG(A1)\nDATTRGDEF/F(P2),DATTRG(A2)\nDATTRGDEF/FA(P3),DATTRG(A3)\nF(BASE)=FEAT/PLANE,CART,0,0,0,0,0,1\n\
         DATDEF/DATTRG(A1),DATTRG(A2),DATTRG(A3),F(BASE),DAT(A)\nDATDEF/FA(PIN),DAT(B)\nDATDEF/FA(SLOT),DAT(C)\n\
         D(LEVEL)=DATSET/DAT(A),ZDIR,ZORIG\nD(FIT)=LOCATE/XYDIR,ZAXIS,DAT(B),DAT(C)",
    ));
}

#[test]
fn matings_hold_exactly_or_share_the_error() {
    let sides = Workpiece::square().point("L", ([0.0, 0.0, 0.0], [-1.0, 0.0, 0.0]), [0.1, 0.0, 0.0]).point(
        "R",
        ([50.0, 0.0, 0.0], [1.0, 0.0, 0.0]),
        [0.5, 0.0, 0.0],
    );
    let mate = |left: &str, right: &str| {
        let matings = format!("MA(L)=MATDEF/F(L),FA(L),PT2PL,{left}\nMA(R)=MATDEF/F(R),FA(R),PT2PL,{right}");
        sides.clone().then(&matings).then("D(FIT)=LOCATE/XDIR,NOROT,MA(L),MA(R)\nOUTPUT/FA(L)").run()
    };
    mate("BF,1,-1", "BF,1,-1").places("L", [-0.2, 0.0, 0.0]);
    mate("BF,0,0", "BF,1,-1").places("L", [0.0; 3]);
    mate("FZ,0.1", "FZ,0.1").fails(Code::Degenerate, sides.next_line() + 2);
}

#[test]
fn a_plane_rests_on_a_tooling_ball() {
    let pad = Workpiece::square().measure(
        "PAD",
        "PLANE,CART,0,0,0,0,0,1",
        &face(&[0.0, 9.0], &[0.0, 9.0], 0.0),
        shifted([0.0, 0.0, 0.25]),
    );
    let run = pad.then("F(BALL)=FEAT/SPHERE,OUTER,CART,4,4,3,6\nMA(M)=MATDEF/F(BALL),FA(PAD),PT2PL,BF,0,0\nD(FIT)=LOCATE/ZDIR,NOROT,MA(M)\nOUTPUT/FA(PAD)").run();
    assert!(run.completes().document.features[0].actual.point.unwrap()[2].abs() < 1e-9);
}

#[test]
fn iterat_repeats_until_the_alignment_settles_or_gives_up() {
    let program = |alignment: &str, test: &str| {
        let start = Workpiece::square().then("DECPL/ALL,2\nDECL/DOUBLE,REACHED\n(AGAIN)").point(
            "P",
            ([0.0; 3], UP),
            [0.0, 0.0, 0.5],
        );
        let ending = "TEXT/OUTFIL,'settled'\n(FAILED)";
        start
            .then(&format!("{alignment}REACHED=ITERAT/(AGAIN),(FAILED),0.01,{test},3,ZAXIS,FA(P)\n{ending}"))
            .run()
            .completes()
    };
    let follow = "D(Z)=TRANS/ZORIG,FA(P)\n";
    for (run, touches, settled) in
        [(program(follow, "ABSL"), 1, 1), (program(follow, "INCR"), 2, 1), (program("", "ABSL"), 3, 0)]
    {
        assert_eq!((run.touches().len(), run.texts().len()), (touches, settled));
    }
    program("", "ABSL").writes("ITERAT/(AGAIN),(FAILED),0.50,ABSL,3");
}

#[test]
fn equate_carries_earlier_systems_to_the_moved_part() {
    let mut workpiece = Workpiece::square()
        .hole("H1", [10.0, 10.0], [0.0; 2], 0.0)
        .then("D(PART)=TRANS/ZORIG,0\nD(OLD)=TRANS/XORIG,FA(H1),YORIG,FA(H1)");
    workpiece.pose = Isometry3::translation(200.0, -50.0, 0.0);
    let moved = workpiece.then("RECALL/DA(PART)").hole("H2", [10.0, 10.0], [0.0; 2], 0.0);
    let equated =
        moved.then("D(NEW)=TRANS/XORIG,FA(H2),YORIG,FA(H2)\nEQUATE/DA(NEW),DA(OLD)\nRECALL/DA(PART)\nOUTPUT/FA(H1)");
    let run = equated.hole("H3", [30.0, 20.0], [0.0; 2], 0.0).run().completes();
    run.places("H1", [10.0, 10.0, -3.0]).places("H3", [30.0, 20.0, -3.0]);
    assert!((run.touches().last().unwrap().target.x - 230.0).abs() < 5.0);
}

#[test]
fn a_tolerances_frame_can_become_the_coordinate_system() {
    let judged = Workpiece::block()
        .hole("H", [60.0, 20.0], [0.1, 0.0], 0.0)
        .then(&format!("T(TP)=TOL/POS,2D,1,{ABC}\nEVAL/FA(H),T(TP)"));
    finds_the_part(judged.then("D(DRF)=DATSET/DRF,TA(TP),ZDIR,-YDIR"));
}

#[test]
fn one_point_of_a_feature_can_be_a_datum() {
    let ramp = face(&[0.0, 50.0], &[0.0, 50.0], 0.0);
    let ramp = Workpiece::square()
        .then("PTBUFF/ON")
        .measure("P", "PLANE,CART,0,0,0,0,0,1", &ramp, |[x, y, _]| [x, y, 1e-5 * x]);
    let run =
        ramp.then("DATDEF/FA(P)[2],DAT(A)\nD(Z)=TRANS/ZORIG,DAT(A)\nDECPL/ALL,4\nD(M)=DATSET/MCS").run().completes();
    assert!(run.output.iter().any(|line| line.starts_with("DA(M)=") && line.ends_with(",0.0005")), "{:?}", run.output);
}
