//! A result uses all that the touches show, and nothing that they do not.

use std::f64::consts::TAU;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_record::Code;
use tandem_record::Status::{In, Out};

use crate::rig::Run;
use crate::workpiece::{ABC, Spot, UP, Workpiece, Xyz, bore, face, shifted};

/// Two holes 60 apart along X and the line `ROW` through them. The second is `aside` off in Y.
fn row_of_holes(part: Workpiece, aside: f64) -> Workpiece {
    part.hole("H1", [20.0, 40.0], [0.0; 2], 0.0)
        .hole("H2", [80.0, 40.0], [0.0, aside], 0.0)
        .then("F(ROW)=FEAT/LINE,UNBND,CART,20,40,-3,1,0,0,0,0,1\nCONST/LINE,F(ROW),BF,FA(H1),FA(H2)")
}

/// The block with a `SLOT` of 40 by 10 along X, about (50, 40).
fn with_slot(flaw: impl Fn(Xyz) -> Xyz) -> Workpiece {
    let walls = [[40.0, 35.0, 1.0], [60.0, 35.0, 1.0], [60.0, 45.0, -1.0], [40.0, 45.0, -1.0]];
    let mut spots: Vec<Spot> = walls.map(|[x, y, side]| ([x, y, -3.0], [0.0, side, 0.0])).into();
    spots.extend([([30.0, 40.0, -3.0], [1.0, 0.0, 0.0]), ([70.0, 40.0, -3.0], [-1.0, 0.0, 0.0])]);
    Workpiece::aligned().measure("SLOT", "CPARLN,INNER,ROUND,CART,50,40,-3,0,0,1,1,0,0,40,10", &spots, flaw)
}

#[test]
fn a_turned_slot_has_its_distance_from_a_face_at_its_ends() {
    let run = with_slot(|[x, y, z]| [x, y + 0.01 * (x - 49.0), z])
        .then("T(ACROSS)=TOL/DISTB,NOMINL,40,-0.05,0.05,PT2PT\nT(ALONG)=TOL/DISTB,NOMINL,50,-0.05,0.05,PT2PT")
        .then("OUTPUT/FA(FRONT),FA(SLOT),TA(ACROSS)\nOUTPUT/FA(LEFT),FA(SLOT),TA(ALONG)")
        .run();
    run.reads("ACROSS", 40.16, 1e-3).reads("ALONG", 50.0, 1e-3);
}

#[test]
fn a_slot_is_symmetric_along_its_length_by_its_centre() {
    let run = with_slot(shifted([0.05, 0.0, 0.0]))
        .then("F(MID)=FEAT/PLANE,CART,50,40,0,1,0,0\nT(S)=TOL/SYM,0.05,F(MID)\nOUTPUT/FA(SLOT),TA(S)")
        .run();
    run.measures("S", &[(0.1, Out)]);
}

#[test]
fn a_face_that_is_askew_is_not_at_one_distance_from_a_hole() {
    let spots: Vec<Spot> =
        [10.0, 70.0].into_iter().flat_map(|y| [-4.0, -26.0].map(|z| ([100.0, y, z], [1.0, 0.0, 0.0]))).collect();
    let part = Workpiece::aligned().hole("H", [50.0, 40.0], [0.0; 2], 0.0).measure(
        "END",
        "PLANE,CART,100,40,-15,1,0,0",
        &spots,
        |[x, y, z]| [x + 0.01 * (y - 39.0), y, z],
    );
    let own = part.clone().then("T(D)=TOL/DISTWRT,NOMINL,50,-0.05,0.05,FA(H),XAXIS\nOUTPUT/FA(END),TA(D)").run();
    own.reads("D", 50.31, 1e-3);
    let between = part.then("T(D)=TOL/DISTB,NOMINL,50,-0.05,0.05,XAXIS\nOUTPUT/FA(END),FA(H),TA(D)").run();
    assert!(between.reads("D", 50.01, 1e-3).warns("which is askew"));
}

#[test]
fn hits_that_no_unit_can_judge_get_a_warning() {
    let warns = |xs: &[f64]| {
        let spots: Vec<Spot> = xs.iter().map(|&x| ([x, 80.0, -3.0], [0.0, 1.0, 0.0])).collect();
        let part = Workpiece::aligned().measure("E", "LINE,BND,CART,0,80,-3,100,80,-3,0,0,1", &spots, |at| at);
        part.then("T(S)=TOL/STRGHT,0.05,25\nOUTPUT/FA(E),TA(S)").run().completes().warns("too far from the others")
    };
    assert_eq!([warns(&[0.0, 12.0, 24.0, 36.0, 48.0]), warns(&[0.0, 12.0, 24.0, 38.0, 52.0])], [false, true]);
}

#[test]
fn a_line_that_is_projected_onto_a_face_has_its_height() {
    let pad = face(&[10.0, 90.0], &[10.0, 70.0], 10.0);
    let part =
        Workpiece::aligned().measure("PAD", "PLANE,CART,50,40,10,0,0,1", &pad, |[x, y, z]| [x, y, z + 0.005 * x]);
    let run = row_of_holes(part, 0.0)
        .then("F(ON)=FEAT/LINE,UNBND,CART,20,40,10,1,0,0,0,0,1\nCONST/LINE,F(ON),PROJLI,FA(ROW),FA(PAD)")
        .then(&format!("T(SPACE)=TOL/POS,3D,0.1,{ABC}\nT(UP)=TOL/POS,3D,0.1,{ABC},ZAXIS\nT(PAR)=TOL/PARLEL,0.1,DAT(A)"))
        .then("OUTPUT/FA(ON),TA(SPACE),TA(UP),TA(PAR)")
        .run();
    // The projection leans with the face, which takes the holes 0.07 along it.
    run.reads("SPACE", 0.8, 0.002).reads("UP", 0.8, 0.002).reads("PAR", 0.3, 0.002);
}

#[test]
fn a_line_through_holes_has_no_slope_to_judge() {
    let run =
        row_of_holes(Workpiece::aligned(), 0.6).then("T(PAR)=TOL/PARLEL,0.1,DAT(A)\nOUTPUT/FA(ROW),TA(PAR)").run();
    assert!(run.measures("PAR", &[(0.0, In)]).warns("could not have failed"));
}

#[test]
fn a_plane_through_holes_says_that_it_is_where_the_probe_was_sent() {
    let run = row_of_holes(Workpiece::aligned(), 0.0)
        .hole("H3", [50.0, 70.0], [0.0; 2], 0.0)
        .then("F(PL)=FEAT/PLANE,CART,50,40,-3,0,0,1\nCONST/PLANE,F(PL),BF,FA(H1),FA(H2),FA(H3)")
        .run();
    assert!(run.completes().warns("as deep as the probe was sent"));
}

#[test]
fn a_hole_that_was_touched_before_the_alignment_is_not_moved_along_the_machines_axis() {
    // The hits lie at one height of the machine, though the part is tilted.
    let pose = Workpiece::askew().pose;
    let level = |[x, y, _]: Xyz| [x, y, -8.0 - (pose * nalgebra::Point3::new(x, y, 0.0)).z];
    let run = Workpiece::block()
        .measure("H", "CIRCLE,INNER,CART,50,40,0,0,0,1,10", &bore([50.0, 40.0], 10.0, 8, &[-8.0]), level)
        .then("T(D)=TOL/DISTB,NOMINL,40,-0.01,0.01,PT2PT\nOUTPUT/FA(H),FA(FRONT),TA(D)")
        .then("D(PART)=DATSET/DAT(A),ZDIR,ZORIG,DAT(B),-YDIR,YORIG,DAT(C),XORIG")
        .then("T(Y)=TOL/CORTOL,YAXIS,-0.01,0.01\nOUTPUT/FA(H),TA(Y)")
        .run();
    run.reads("D", 40.0, 1e-4).reads("Y", 40.0, 1e-4);
}

#[test]
fn a_gap_between_two_touches_is_not_widened_by_where_they_landed() {
    let run = Workpiece::aligned()
        .point("P", ([40.0, 40.0, -3.0], [1.0, 0.0, 0.0]), [0.1, 0.8, -0.6])
        .point("Q", ([45.0, 40.0, -3.0], [-1.0, 0.0, 0.0]), [0.0; 3])
        .then("T(GAP)=TOL/DISTB,NOMINL,5,-0.05,0.05,PT2PT\nOUTPUT/FA(P),FA(Q),TA(GAP)")
        .run();
    run.measures("GAP", &[(4.9, Out)]);
}

#[test]
fn a_point_is_judged_along_its_normal() {
    let run = |aside: f64| {
        Workpiece::aligned()
            .point("P", ([50.0, 40.0, 0.0], UP), [aside, 0.0, 0.004])
            .then(&format!("T(P)=TOL/POS,3D,0.01,{ABC}\nT(X)=TOL/CORTOL,XAXIS,-0.005,0.005\nOUTPUT/FA(P),TA(P),TA(X)"))
            .run()
    };
    assert!(!run(0.006).measures("P", &[(0.008, In)]).measures("X", &[(50.0, In)]).warns("beside its nominal"));
    assert!(run(0.5).measures("P", &[(0.008, In)]).measures("X", &[(50.5, Out)]).warns("beside its nominal"));
}

#[test]
fn a_distance_along_a_face_says_nothing_of_the_part() {
    let run = |aside: f64| {
        Workpiece::aligned()
            .point("P", ([50.0, 40.0, 0.0], UP), [aside, 0.0, 0.0])
            .point("Q", ([70.0, 40.0, 0.0], UP), [0.0; 3])
            .then("T(D)=TOL/DISTB,NOMINL,20,-0.1,0.1,PT2PT\nOUTPUT/FA(P),FA(Q),TA(D)")
            .run()
    };
    assert!(run(0.0).measures("D", &[(20.0, In)]).warns("could not have failed"));
    assert!(run(0.5).measures("D", &[(19.5, Out)]).warns("says nothing of the part"));
}

#[test]
fn edges_at_two_depths_are_as_far_apart_as_the_statement_means() {
    let edge = |part: Workpiece, label: &str, [y, z, side]: Xyz, error: f64| {
        let spots = [10.0, 90.0].map(|x| ([x, y, z], [0.0, side, 0.0]));
        part.measure(label, &format!("LINE,BND,CART,10,{y},{z},90,{y},{z},0,0,1"), &spots, shifted([0.0, error, 0.0]))
    };
    let run = edge(edge(Workpiece::aligned(), "E1", [30.0, -3.0, 1.0], 0.0), "E2", [50.0, -6.0, -1.0], -0.22)
        .then("T(WALLS)=TOL/DISTB,NOMINL,20,-0.1,0.1,PT2PT\nT(SPACE)=TOL/DISTB,NOMINL,20.224,-0.1,0.1,PT2PT")
        .then("OUTPUT/FA(E1),FA(E2),TA(WALLS)\nOUTPUT/FA(E1),FA(E2),TA(SPACE)")
        .run();
    run.measures("WALLS", &[(19.78, Out)]).measures("SPACE", &[(19.78f64.hypot(3.0), Out)]);
}

#[test]
fn an_ellipse_as_the_last_datum_stops_the_turn_about_it() {
    let spot = |k: i32| {
        let (sin, cos) = (TAU * f64::from(k) / 12.0).sin_cos();
        let inwards = -nalgebra::Vector3::new(cos / 20.0, sin / 10.0, 0.0).normalize();
        ([50.0 + 20.0 * cos, 40.0 + 10.0 * sin, -3.0], inwards.into())
    };
    let [first, second] = [-1.0, 1.0].map(|side| 50.0 + side * 300f64.sqrt());
    let definition = format!("ELLIPS,INNER,CART,{first},40,-3,{second},40,-3,MAJOR,0,0,1,40");
    let run = Workpiece::aligned()
        .measure("OVAL", &definition, &(0..12).map(spot).collect::<Vec<Spot>>(), |at| at)
        .hole("H", [90.0, 40.0], [0.0, 0.5], 0.0)
        .then("T(P)=TOL/POS,2D,0.1,DAT(A),FA(OVAL)\nOUTPUT/FA(H),TA(P)")
        .run();
    run.measures("P", &[(1.0, Out)]);
}

#[test]
fn a_point_on_a_side_face_is_judged_in_that_face_or_gets_a_warning() {
    let spots: Vec<Spot> = bore([0.0; 2], 10.0, 8, &[3.0])
        .into_iter()
        .map(|([x, z, y], [u, w, _])| ([50.0 + x, y, z - 15.0], [u, 0.0, w]))
        .collect();
    let run = |datums: &str| {
        Workpiece::aligned()
            .measure("H", "CIRCLE,INNER,CART,50,3,-15,0,-1,0,10", &spots, shifted([0.0, 0.0, 0.1]))
            .then("F(K)=FEAT/POINT,CART,50,0,-15,0,-1,0\nCONST/POINT,F(K),PROJPT,FA(H),FA(FRONT)")
            .then(&format!("T(P)=TOL/POS,2D,0.1,{datums}\nOUTPUT/FA(K),TA(P)"))
            .run()
    };
    assert!(!run("DAT(B),DAT(A),DAT(C)").measures("P", &[(0.2, Out)]).warns("working plane"));
    assert!(run(ABC).measures("P", &[(0.0, In)]).warns("stands on the working plane"));
}

#[test]
fn a_datum_bore_that_is_drawn_nearly_square_leaves_the_clocking_to_the_third_datum() {
    let lean = 0.46f64.to_radians().tan();
    let leaning = |[x, y, z]: Xyz| [x - lean * z, y, z];
    let spots: Vec<Spot> =
        bore([20.0, 40.0], 20.0, 8, &[-3.0, -17.0]).into_iter().map(|(at, n)| (leaning(at), n)).collect();
    // It also leans by a micrometre sideways, which as a clocking would be half a degree.
    let run = Workpiece::aligned()
        .measure("D", &format!("CYLNDR,INNER,CART,20,40,0,{lean},0,-1,20,20"), &spots, |[x, y, z]| {
            [x, y + 7e-5 * (z + 10.0), z]
        })
        .hole("H", [80.0, 40.0], [0.0, 0.005], 0.0)
        .then("T(P)=TOL/POS,2D,0.1,DAT(A),FA(D),DAT(B)\nOUTPUT/FA(H),TA(P)")
        .run();
    run.reads("P", 0.01, 2e-4);
}

#[test]
fn the_coordinate_of_a_slanted_plane_does_not_depend_on_where_it_was_touched() {
    let normal = [-0.6, 0.0, 0.8];
    let spots: Vec<Spot> = [[60.0, 10.0], [76.0, 10.0], [76.0, 30.0], [60.0, 30.0]]
        .map(|[x, y]| ([x, y, 0.75 * (x - 50.0)], normal))
        .into();
    let run = Workpiece::aligned()
        .measure("RAMP", "PLANE,CART,50,40,0,-0.6,0,0.8", &spots, shifted([0.0, 0.0, 0.03]))
        .then("T(X)=TOL/CORTOL,XAXIS,-0.1,0.1\nT(Z)=TOL/CORTOL,ZAXIS,-0.1,0.1\nOUTPUT/FA(RAMP),TA(X),TA(Z)")
        .run();
    run.measures("X", &[(49.96, In)]).measures("Z", &[(0.03, In)]);
}

#[test]
fn bounds_keep_flatness_and_parallelism_to_their_side() {
    let spots = face(&[10.0, 30.0, 50.0, 70.0, 90.0], &[10.0, 40.0, 70.0], 5.0);
    let flaw =
        |[x, y, z]: Xyz| [x, y, z + if x > 80.0 { 0.3 } else { 0.0 } + if (x, y) == (30.0, 40.0) { 0.02 } else { 0.0 }];
    let run = Workpiece::aligned()
        .measure("PAD", "PLANE,CART,50,40,5,0,0,1", &spots, flaw)
        .then("F(END)=FEAT/PLANE,CART,60,0,0,-1,0,0\nT(F)=TOL/FLAT,0.05\nT(P)=TOL/PARLEL,0.05,DAT(A)")
        .then("OUTPUT/FA(PAD),TA(P)\nBOUND/T(F),F(END)\nBOUND/T(P),F(END)\nOUTPUT/FA(PAD),TA(F),TA(P)")
        .run();
    run.measures("F", &[(0.02, In)]).measures("P", &[(0.3, Out), (0.02, In)]);
}

#[test]
fn a_helix_shows_the_bend_of_its_axis() {
    let spot = |k: i32| {
        let (sin, cos) = (TAU * f64::from(k) / 24.0).sin_cos();
        ([50.0 + 10.0 * cos, 40.0 + 10.0 * sin, -40.0 * f64::from(k) / 96.0], [-cos, -sin, 0.0])
    };
    let bent = |[x, y, z]: Xyz| [x + 0.05 * (z / 20.0 + 1.0).powi(2), y, z];
    let run = Workpiece::aligned()
        .measure("B", "CYLNDR,INNER,CART,50,40,0,0,0,-1,20,40", &(0..=96).map(spot).collect::<Vec<Spot>>(), bent)
        .then("T(S)=TOL/STRGHT,0.03\nOUTPUT/FA(B),TA(S)")
        .run();
    run.reads("S", 0.05, 5e-4);
}

#[test]
fn a_cross_hole_is_symmetric_to_the_axis_that_it_crosses() {
    let across: Vec<Spot> = bore([0.0; 2], 6.0, 8, &[35.0, 65.0])
        .into_iter()
        .map(|([y, z, x], [v, w, _])| ([x, 40.0 + y, z - 10.0], [0.0, v, w]))
        .collect();
    let run = Workpiece::aligned()
        .measure("AXIS", "CYLNDR,INNER,CART,50,40,0,0,0,-1,20,20", &bore([50.0, 40.0], 20.0, 8, &[-2.0, -18.0]), |at| {
            at
        })
        .measure("CROSS", "CYLNDR,INNER,CART,35,40,-10,1,0,0,6,30", &across, shifted([0.0, 0.04, 0.3]))
        .then("T(S)=TOL/SYM,0.05,FA(AXIS)\nOUTPUT/FA(CROSS),TA(S)")
        .run();
    run.measures("S", &[(0.08, Out)]);
}

#[test]
fn every_flawless_shallow_surface_fits_its_drawing_without_datums() {
    for seed in 0..500 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let [a, b, c] = [(); 3].map(|()| random.random_range(-1.0..1.0) * 10f64.powf(random.random_range(-5.0..-3.0)));
        let spot = |_| {
            let [x, y] = [(); 2].map(|()| random.random_range(-40.0..40.0));
            let normal = nalgebra::Vector3::new(-2.0 * a * x - b * y, -b * x - 2.0 * c * y, 1.0).normalize();
            ([x, y, a * x * x + b * x * y + c * y * y], normal.into())
        };
        let spots: Vec<Spot> = (0..8 + seed % 13).map(spot).collect();
        let run = Workpiece::askew()
            .measure("G", "GSURF", &spots, |at| at)
            .then("T(P)=TOL/PROFS,-0.05,0.05\nOUTPUT/FA(G),TA(P)");
        let run = run.run().completes();
        // The part lies 0.5 mm off, and a slide that changes it by less than a two-hundredth is not used.
        assert!(run.results("P")[0].measured.unwrap().abs() < 0.002, "seed {seed}: {:?}", run.results("P"));
    }
}

#[test]
fn an_output_after_a_simultaneous_requirement_keeps_its_result() {
    let judged = |between: &dyn Fn(Workpiece) -> Workpiece| -> Run {
        // A turn about the datum hole would bring either of the others home, but not both.
        let part = Workpiece::aligned()
            .hole("D", [50.0, 40.0], [0.0; 2], 0.0)
            .hole("H1", [20.0, 40.0], [0.0, 0.05], 0.0)
            .hole("H2", [80.0, 40.0], [0.0, 0.05], 0.0)
            .then("T(P)=TOL/POS,2D,0.05,DAT(A),FA(D)\nSR(R)=SIMREQT/OPTIMAL\nEVAL/FA(H1),T(P)\nEVAL/FA(H2),T(P)\nENDSIMREQT");
        between(part).then("OUTPUT/FA(H1),TA(P)").run()
    };
    let kept = judged(&|part| part);
    kept.measures("P", &[(0.1, Out), (0.1, Out)]);
    assert!(kept.output.iter().any(|line| line.starts_with("TA(P)") && line.contains("OUTOL")), "{:?}", kept.output);
    let again = judged(&|part| part.hole("D", [50.0, 40.0], [0.0, 0.05], 0.0));
    again.measures("P", &[(0.1, Out), (0.1, Out), (0.0, In)]);
}

#[test]
fn a_soft_gauge_meets_a_bore_over_the_length_that_both_have() {
    let spots = bore([50.0, 40.0], 10.0, 8, &[-5.0, -15.0]);
    let worst = |length: f64| {
        let run = Workpiece::aligned()
            .measure("B", "CYLNDR,INNER,CART,50,40,0,0,0,-1,10,20", &spots, |[x, y, z]| [x + 0.006 * z, y, z])
            .then(&format!("F(PIN)=FEAT/CYLNDR,INNER,CART,50,40,0,0,0,-1,9.9,{length}"))
            .then("CONST/SGAGE,SE(G),F(PIN)\nCONST/SPART,ST(P),FA(B)")
            .then("T(GO)=TOL/GTOL,XYDIR,NOROT,50,0.001,0.001,PERCNT\nOUTPUT/ST(P),SE(G),TA(GO)")
            .run();
        run.completes().results("GO")[0].measured.unwrap()
    };
    // The axis leans by 0.12 over the bore, and by 0.09 over its first 15 mm. The pin has 0.1 of play.
    for (length, want) in [(20.0, 0.01), (40.0, 0.01), (15.0, -0.005)] {
        assert!((worst(length) - want).abs() < 3e-4, "{} with a pin of {length}", worst(length));
    }
}

#[test]
fn an_elongated_hole_says_when_it_is_off_along_its_length() {
    let outline = [[40.0, 35.0, 0.0, 1.0], [60.0, 35.0, 0.0, 1.0], [60.0, 45.0, 0.0, -1.0], [40.0, 45.0, 0.0, -1.0]];
    let outline = outline.into_iter().chain([[25.0, 40.0, 1.0, 0.0], [75.0, 40.0, -1.0, 0.0]]);
    let spots: Vec<Spot> = outline.flat_map(|[x, y, i, j]| [-3.0, -15.0].map(|z| ([x, y, z], [i, j, 0.0]))).collect();
    let run = |along: f64| {
        Workpiece::aligned()
            .measure("E", "ELONGCYL,INNER,CART,50,40,0,0,1,0,0,0,-1,50,5,20", &spots, shifted([along, 0.02, 0.0]))
            .then(&format!("T(P)=TOL/POS,3D,0.1,{ABC}\nOUTPUT/FA(E),TA(P)"))
            .run()
    };
    let warns = |along| run(along).reads("P", 0.04, 1e-4).warns("further off along its length");
    assert_eq!([0.02, 0.5].map(warns), [false, true]);
}

#[test]
fn a_datum_that_holds_nothing_gets_a_warning() {
    let warns = |datums: &str| {
        let part = Workpiece::aligned().hole("H", [20.0, 40.0], [0.0; 2], 0.0);
        let part = part.measure("PAD", "PLANE,CART,50,40,5,0,0,1", &face(&[10.0, 90.0], &[10.0, 70.0], 5.0), |at| at);
        part.then(&format!("T(P)=TOL/POS,2D,0.1,{datums}\nOUTPUT/FA(H),TA(P)")).run().warns("holds nothing")
    };
    assert_eq!([ABC, "DAT(A),FA(PAD),DAT(C)"].map(warns), [false, true]);
}

#[test]
fn pairings_that_have_no_meaning_are_refused() {
    let part =
        with_slot(|at| at).hole("H", [20.0, 20.0], [0.0; 2], 0.0).then("F(BALL)=FEAT/SPHERE,OUTER,CART,20,20,30,10");
    for (tolerance, feature) in [("PERP,0.1,DAT(A)", "SLOT"), ("CONCEN,0.1,F(BALL)", "H"), ("CONCEN,0.1,FA(H)", "SLOT")]
    {
        let part = part.clone().then(&format!("T(T)=TOL/{tolerance}"));
        let line = part.next_line();
        part.then(&format!("OUTPUT/FA({feature}),TA(T)")).run().fails(Code::Type, line);
    }
}

/// Targets in a row along X at `y`, each a little off the depth of 3, as taught ones are.
fn taught_row(y: f64, facing: f64, rng: &mut ChaCha8Rng, spread: f64) -> [Spot; 3] {
    [30.0, 50.0, 70.0].map(|x| ([x, y, -3.0 + spread * rng.random_range(-1.0..1.0)], [0.0, facing, 0.0]))
}

#[test]
fn a_keyway_that_was_taught_at_about_one_depth_has_its_width() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for spread in [0.003, 0.02, 0.1, 0.2].repeat(5) {
        let spots = [taught_row(44.0, -1.0, &mut rng, spread), taught_row(36.0, 1.0, &mut rng, spread)].concat();
        let bulge = |[x, y, z]: Xyz| [x, if x == 50.0 && y > 40.0 { y + 0.016 } else { y }, z];
        let run = Workpiece::aligned()
            .measure("KEY", "PARPLN,INNER,MIDPL,CART,50,40,-3,0,1,0,8", &spots, bulge)
            .then("T(W)=TOL/WIDTH,-0.01,0.01\nOUTPUT/FA(KEY),TA(W)")
            .run();
        run.reads("W", 8.0 + 0.016 / 3.0, 1e-4);
    }
}

#[test]
fn a_plane_that_was_taught_along_one_line_is_refused() {
    let spots = taught_row(44.0, -1.0, &mut ChaCha8Rng::seed_from_u64(1), 0.02);
    let run = Workpiece::aligned().measure("WALL", "PLANE,CART,50,44,-3,0,-1,0", &spots, |at| at).run();
    assert!(run.document.diagnostics.iter().any(|fault| fault.message.contains("on one line")));
}

#[test]
fn a_plane_in_a_narrow_strip_gets_a_warning() {
    let spots: Vec<Spot> = [(20.0, 0.2), (40.0, -0.1), (60.0, 0.15), (80.0, -0.2)]
        .map(|(x, z)| ([x, 44.0, z - 3.0], [0.0, -1.0, 0.0]))
        .into();
    let run = Workpiece::aligned().measure("WALL", "PLANE,CART,50,44,-3,0,-1,0", &spots, |at| at).run();
    assert!(run.document.diagnostics.iter().any(|warning| warning.message.contains("its lean is unsure")));
}

#[test]
fn the_tilt_of_taught_vectors_does_not_count_with_the_depth_between_two_lines() {
    let wall = |part: Workpiece, label: &str, [y, z]: [f64; 2], out: f64| {
        let spots: Vec<Spot> = [10.0, 50.0, 90.0].map(|x| ([x, y, z], [0.0, -0.999_995_5, 0.003])).into();
        part.measure(label, &format!("LINE,BND,CART,10,{y},{z},90,{y},{z},0,0,1"), &spots, shifted([0.0, -out, 0.0]))
    };
    wall(wall(Workpiece::aligned(), "L1", [0.0, -3.0], 0.0), "L2", [-20.0, -23.0], 0.06)
        .then("T(D)=TOL/DISTB,NOMINL,20,-0.03,0.03,PT2PT\nOUTPUT/FA(L1),FA(L2),TA(D)")
        .run()
        .reads("D", 20.06, 1e-4);
}

#[test]
fn a_circle_on_a_taper_is_round_though_its_targets_differ_in_depth() {
    let spots: Vec<Spot> = (0..6)
        .zip([0.1, -0.08, 0.02, -0.1, 0.09, -0.03])
        .map(|(step, rise)| {
            let ((sin, cos), radius) = ((TAU * f64::from(step) / 6.0).sin_cos(), 15.0 + rise * 0.75);
            ([50.0 + radius * cos, 40.0 + radius * sin, rise - 5.0], [-0.8 * cos, -0.8 * sin, 0.6])
        })
        .collect();
    Workpiece::aligned()
        .measure("SEAT", "CIRCLE,INNER,CART,50,40,-5,0,0,1,30", &spots, |at| at)
        .then("T(R)=TOL/CIRLTY,0.01\nOUTPUT/FA(SEAT),TA(R)")
        .run()
        .reads("R", 0.0, 1e-4);
}

#[test]
fn a_barrel_that_is_touched_generator_by_generator_is_not_straight() {
    let spot = |(sin, cos): (f64, f64), z: f64| ([50.0 + 10.0 * cos, 40.0 + 10.0 * sin, z], [cos, sin, 0.0]);
    let generator = |step: u32| [2.0, 6.0, 10.0, 14.0, 18.0].map(|z| spot((TAU * f64::from(step) / 4.0).sin_cos(), z));
    let barrel = |[x, y, z]: Xyz| {
        let grown = 1.0 + 0.004 * (1.0 - ((z - 10.0) / 8.0).powi(2));
        [50.0 + (x - 50.0) * grown, 40.0 + (y - 40.0) * grown, z]
    };
    Workpiece::aligned()
        .measure(
            "PIN",
            "CYLNDR,OUTER,CART,50,40,0,0,0,1,20,20",
            &(0..4).flat_map(generator).collect::<Vec<_>>(),
            barrel,
        )
        .then("T(S)=TOL/STRGHT,0.03\nOUTPUT/FA(PIN),TA(S)")
        .run()
        .reads("S", 0.04, 1e-4);
}
