//! Size, coordinates, distances, angles, form, orientation and runout, on flaws whose size is known.

use tandem_record::Code;
use tandem_record::Status::{In, Out};

use crate::workpiece::{Spot, UP, Workpiece, Xyz, bore, face, shifted};

const BORE: &str = "CYLNDR,INNER,CART,50,40,0,0,0,-1,20,20";

fn bore_spots() -> Vec<Spot> {
    bore([50.0, 40.0], 20.0, 12, &[-2.0, -10.0, -18.0])
}

/// Moves a point of the bore outwards by what `by` gives for its angle and height.
fn swollen(by: impl Fn(f64, f64) -> f64) -> impl Fn(Xyz) -> Xyz {
    move |[x, y, z]| {
        let angle = (y - 40.0).atan2(x - 50.0);
        [x + by(angle, z) * angle.cos(), y + by(angle, z) * angle.sin(), z]
    }
}

#[test]
fn a_diameter_may_be_judged_at_every_point() {
    let run = Workpiece::aligned()
        .measure("C", BORE, &bore_spots(), swollen(|angle, _| 0.01 + 0.02 * (2.0 * angle).cos()))
        .then("DECPL/ALL,3\nT(D)=TOL/DIAM,-0.05,0.05\nT(M)=TOL/DIAM,-0.05,0.05,MINMAX\nT(R)=TOL/RAD,-0.05,0.05,CRAD,MINMAX")
        .then("OUTPUT/FA(C),TA(D),TA(M),TA(R)")
        .run();
    run.measures("D", &[(20.02, In)]).measures("M", &[(20.06, Out)]).measures("R", &[(10.01, In)]);
    run.writes("TA(M)=TOL/DIAM,0.020,OUTOL,MINMAX,-0.020,0.060")
        .writes("TA(R)=TOL/RAD,0.010,MINMAX,-0.010,0.030,INTOL,CRAD");
}

#[test]
fn widths_angles_and_minor_diameters() {
    let run = Workpiece::square()
        .then(&given("S", "CPARLN,INNER,ROUND,CART,0,0,0,0,0,1,1,0,0,20,8", "CPARLN,INNER,ROUND,CART,0,0,0,0,0,1,1,0,0,20.3,8.1"))
        .then(&given("K", "CONE,INNER,CART,0,0,0,0,0,1,60", "CONE,INNER,CART,0,0,0,0,0,1,60.25"))
        .then(&given("O", "TORUS,OUTER,CART,0,0,0,0,0,1,40,6", "TORUS,OUTER,CART,0,0,0,0,0,1,40.5,5.9"))
        .then("DECPL/ALL,2\nT(W)=TOL/WIDTH,-0.2,0.2,SHORT\nT(L)=TOL/WIDTH,-0.2,0.2,LONG\nT(V)=TOL/WIDTH,-1,1,1,0,0\nT(A)=TOL/ANGL,-0.5,0.5")
        .then("T(TUBE)=TOL/DIAM,-0.2,0.2,MINOR\nOUTPUT/FA(S),TA(W),TA(L),TA(V)\nOUTPUT/FA(K),TA(A)\nOUTPUT/FA(O),TA(TUBE)")
        .run();
    run.measures("W", &[(8.1, In)]).measures("L", &[(20.3, Out)]).measures("V", &[(20.3, In)]);
    run.measures("A", &[(60.25, In)]).measures("TUBE", &[(5.9, In)]);
    run.writes("TA(L)=TOL/WIDTH,0.30,OUTOL,LONG")
        .writes("TA(A)=TOL/ANGL,0.25,INTOL")
        .writes("TA(TUBE)=TOL/DIAM,-0.10,MINOR,INTOL");
}

#[test]
fn coordinates_are_cartesian_polar_or_where_an_axis_crosses_a_plane() {
    let run = Workpiece::aligned()
        .hole("H", [40.0, 0.0], [0.0, -0.07], 0.0)
        .measure("C", BORE, &bore_spots(), |[x, y, z]| [x - 1e-4 * z, y, z])
        .then("DECPL/ALL,3\nT(R)=TOL/CORTOL,RADIAL,-0.1,0.1\nT(A)=TOL/CORTOL,ANGLE,-0.2,0.2\nT(X)=TOL/CORTOL,XAXIS,-0.1,0.1,AXIAL,FA(TOP),-100")
        .then("OUTPUT/FA(H),TA(R),TA(A)\nOUTPUT/FA(C),TA(X)")
        .run();
    run.measures("R", &[(40f64.hypot(0.07), In)])
        .measures("A", &[((-0.07f64).atan2(40.0).to_degrees(), In)])
        .measures("X", &[(50.01, In)]);
    run.writes("TA(X)=TOL/CORTOL,XAXIS,AXIAL,FA(TOP),-100.000,0.010,INTOL");
}

#[test]
fn distances_between_centres_walls_and_planes() {
    let run = Workpiece::aligned()
        .hole("H1", [10.0, 10.0], [0.0; 2], 0.2)
        .hole("H2", [40.0, 50.0], [0.0; 2], 0.0)
        .measure("STEP", "PLANE,CART,50,40,10,0,0,1", &face(&[20.0, 80.0], &[20.0, 60.0], 10.0), |[x, y, z]| [x, y, z + 1e-4 * (x - 20.0)])
        .then("DECPL/ALL,3\nT(WEB)=TOL/DISTB,NOMINL,40,-0.2,0.2,PT2PT,MIN\nT(EDGE)=TOL/DISTWRT,LIMIT,49.9,50.1,DAT(B),PT2PT")
        .then("T(HIGH)=TOL/DISTB,NOMINL,10,-0.004,0.004,PT2PT\nT(MEAN)=TOL/DISTB,NOMINL,10,-0.004,0.004,ZAXIS,AVG")
        .then("OUTPUT/FA(H1),FA(H2),TA(WEB)\nOUTPUT/FA(H2),TA(EDGE)\nOUTPUT/DAT(A),FA(STEP),TA(HIGH)\nOUTPUT/FA(TOP),FA(STEP),TA(MEAN)")
        .run();
    run.measures("WEB", &[(39.9, In)])
        .measures("EDGE", &[(50.0, In)])
        .measures("HIGH", &[(10.006, Out)])
        .measures("MEAN", &[(10.003, In)]);
    run.writes("TA(HIGH)=TOL/DISTB,OUTOL,NOMINL,10.003,0.000,0.006,PT2PT")
        .writes("TA(EDGE)=TOL/DISTWRT,INTOL,LIMIT,50.000,50.000,DAT(B),PT2PT");
}

#[test]
fn an_angle_is_the_one_that_the_drawing_means() {
    let (sin, cos) = 30.2f64.to_radians().sin_cos();
    let run = Workpiece::aligned()
        .then(&format!("F(L)=FEAT/LINE,UNBND,CART,0,0,0,0.866025,0,0.5,0,1,0\nFA(L)=FEAT/LINE,UNBND,CART,0,0,0,{cos},0,{sin},0,1,0"))
        .then("T(RISE)=TOL/ANGLWRT,30,-0.5,0.5,DAT(A)\nT(OPEN)=TOL/ANGLB,150,-0.1,0.1\nT(SEEN)=TOL/ANGLB,60,-0.5,0.5,ZXPLAN")
        .then("OUTPUT/FA(L),TA(RISE)\nOUTPUT/FA(L),FA(TOP),TA(OPEN)\nOUTPUT/FA(L),FA(LEFT),TA(SEEN)")
        .run();
    run.measures("RISE", &[(30.2, In)]).measures("OPEN", &[(149.8, Out)]).measures("SEEN", &[(59.8, In)]);
}

#[test]
fn a_bent_bore_is_round_in_every_section_but_not_straight() {
    let bent = |[x, y, z]: Xyz| [x + if z == -10.0 { 0.02 } else { 0.0 }, y, z];
    let run = Workpiece::aligned()
        .measure("C", BORE, &bore_spots(), |at| bent(swollen(|_, _| 0.02)(at)))
        .then("DECPL/ALL,3\nT(D)=TOL/DIAM,0,0.1\nT(RND)=TOL/CIRLTY,0.01\nT(CYL)=TOL/CYLCTY,0.01\nT(AXIS)=TOL/STRGHT,0.01,MMC")
        .then("OUTPUT/FA(C),TA(D),TA(RND),TA(CYL),TA(AXIS)")
        .run();
    run.writes("TA(RND)=TOL/CIRLTY,0.000,INTOL")
        .measures("AXIS", &[(0.02, In)])
        .writes("TA(AXIS)=TOL/STRGHT,0.020,INTOL,MMC,0.050");
    run.writes("TA(CYL)=TOL/CYLCTY,0.020,OUTOL");
}

#[test]
fn form_applies_overall_and_per_unit() {
    let xs: Vec<f64> = (0..=10).map(|k| 10.0 * f64::from(k)).collect();
    let bowed = |[x, y, z]: Xyz| [x, y, z + 1e-5 * (x - 50.0).powi(2)];
    let run = Workpiece::square()
        .measure("P", "PLANE,CART,0,0,0,0,0,1", &face(&xs, &[0.0, 10.0, 20.0], 0.0), bowed)
        .measure("L", "LINE,UNBND,CART,0,0,0,1,0,0,0,1,0", &face(&xs, &[0.0], 0.0), bowed)
        .then("DECPL/ALL,3\nT(F)=TOL/FLAT,0.02,0.002,20,20\nT(X)=TOL/STRGHT,0.1,XDIR\nT(Y)=TOL/STRGHT,0.1,YDIR\nT(U)=TOL/STRGHT,0.003,40")
        .then("OUTPUT/FA(P),TA(F),TA(X),TA(Y)\nOUTPUT/FA(L),TA(U)")
        .run();
    run.measures("F", &[(0.025, Out), (0.001, In)])
        .measures("X", &[(0.025, In)])
        .measures("Y", &[(0.0, In)])
        .measures("U", &[(0.004, Out)]);
    run.writes("TA(F)=TOL/FLAT,0.025,OUTOL,0.001,INTOL").writes("TA(X)=TOL/STRGHT,0.025,INTOL,XDIR");
}

#[test]
fn an_axis_leans_in_a_round_zone_or_between_two_planes() {
    let run = Workpiece::block()
        .measure("C", BORE, &bore_spots(), |[x, y, z]| [x + 3e-4 * z, y + 4e-4 * z, z])
        .then("DECPL/ALL,3\nT(D)=TOL/DIAM,-0.1,0.1\nT(SQ)=TOL/PERP,0.001,MMC,MAX,0.005,DAT(A)\nT(X)=TOL/PERP,0.1,DAT(A),DAT(B),XAXIS")
        .then("T(PAR)=TOL/PARLEL,0.1,DAT(B)\nOUTPUT/FA(C),TA(D),TA(SQ),TA(X),TA(PAR)")
        .run();
    run.measures("SQ", &[(0.01, Out)]).measures("X", &[(0.006, In)]).measures("PAR", &[(0.008, In)]);
    run.writes("TA(SQ)=TOL/PERP,0.010,OUTOL,MMC,MAX,0.005,0.005,DAT(A)");
}

#[test]
fn a_secondary_datum_stops_a_zone_from_turning() {
    let (sin, cos) = 30f64.to_radians().sin_cos();
    let ramp: Vec<Spot> = face(&[0.0, 20.0, 40.0], &[0.0, 50.0], 0.0)
        .iter()
        .map(|([x, y, _], _)| ([x * cos, *y, x * sin], [-sin, 0.0, cos]))
        .collect();
    let turn = nalgebra::Rotation3::new(nalgebra::Vector3::z() * 4e-4);
    let run = Workpiece::aligned()
        .measure("R", "PLANE,CART,0,0,0,-0.5,0,0.866", &ramp, |at| (turn * nalgebra::Point3::from(at)).into())
        .then("T(FREE)=TOL/ANGLR,30,0.005,DAT(A)\nT(HELD)=TOL/ANGLR,30,0.005,DAT(A),DAT(B)\nOUTPUT/FA(R),TA(FREE),TA(HELD)")
        .run();
    run.measures("FREE", &[(0.0, In)]).measures("HELD", &[(50.0 * 4e-4 * sin + 40.0 * cos * sin * 8e-8, Out)]);
}

#[test]
fn a_tangent_plane_ignores_a_hollow() {
    let dished = |[x, y, z]: Xyz| [x, y, z - if (x, y) == (50.0, 40.0) { 0.03 } else { 0.0 }];
    let run = Workpiece::aligned()
        .measure("P", "PLANE,CART,50,40,10,0,0,1", &face(&[20.0, 50.0, 80.0], &[20.0, 40.0, 60.0], 10.0), dished)
        .then("T(ALL)=TOL/PARLEL,0.02,DAT(A)\nT(TAN)=TOL/PARLEL,0.02,DAT(A),TANGPL\nOUTPUT/FA(P),TA(ALL),TA(TAN)")
        .run();
    run.measures("ALL", &[(0.03, Out)]).measures("TAN", &[(0.0, In)]);
}

#[test]
fn runout_about_a_compound_axis() {
    let journal = |label: &str, z: f64, workpiece: Workpiece| {
        workpiece.measure(
            label,
            &format!("CYLNDR,INNER,CART,50,40,{z},0,0,1,20,6"),
            &bore([50.0, 40.0], 20.0, 6, &[z, z + 6.0]),
            |at| at,
        )
    };
    let ring: Vec<Spot> =
        [30.0, 40.0].iter().flat_map(|&d| bore([50.0, 40.0], d, 4, &[0.0])).map(|(at, _)| (at, UP)).collect();
    let run = journal("J1", -60.0, journal("J2", 30.0, Workpiece::askew()))
        .measure("C", BORE, &bore_spots(), |at| shifted([0.005, 0.0, 0.0])(swollen(|_, z| -1e-4 * z)(at)))
        .measure("F", "PLANE,CART,50,40,0,0,0,1", &ring, |[x, y, z]| [x, y, z + 1e-4 * (x - 50.0) + 1e-3 * (x - 50.0).hypot(y - 40.0)])
        .then("F(AB)=FEAT/COMPOUND,AXIAL,CART,50,40,0,0,0,1,F(J1),F(J2)\nCONST/COMPOUND,F(AB),BUILD\nDATDEF/FA(AB),DAT(A-B)")
        .then("T(CR)=TOL/CRNOUT,0.1,DAT(A-B)\nT(TR)=TOL/TRNOUT,0.1,DAT(A-B)\nT(CON)=TOL/CONCEN,0.1,DAT(A-B)")
        .then("OUTPUT/FA(C),TA(CR),TA(TR),TA(CON)\nOUTPUT/FA(F),TA(CR),TA(TR)")
        .run();
    run.measures("CR", &[(0.01, In), (0.004, In)])
        .measures("TR", &[(0.0116, In), (0.0085, In)])
        .measures("CON", &[(0.01, In)]);
}

#[test]
fn symmetry_of_a_groove_about_a_width() {
    let walls = |half: f64, sign: f64| -> Vec<Spot> {
        let corners = [[10.0, -2.0], [60.0, -2.0], [60.0, -8.0], [10.0, -8.0]];
        [1.0, -1.0]
            .iter()
            .flat_map(|side| corners.map(|[y, z]| ([50.0 + side * half, y, z], [side * sign, 0.0, 0.0])))
            .collect()
    };
    let run = Workpiece::askew()
        .measure("W", "PARPLN,OUTER,CART,50,35,-5,100,35,-5,1,0,0,0,35,-5,-1,0,0,100", &walls(50.0, 1.0), |at| at)
        .measure("G", "PARPLN,INNER,CART,50,35,-5,55,35,-5,-1,0,0,45,35,-5,1,0,0,10", &walls(5.0, -1.0), |[x, y, z]| {
            [x + 1e-4 * y, y, z]
        })
        .then("DATDEF/FA(W),DAT(A)\nT(S)=TOL/SYM,0.01,DAT(A)\nOUTPUT/FA(G),TA(S)")
        .run();
    run.measures("S", &[(0.012, Out)]);
}

#[test]
fn a_tolerance_that_does_not_fit_its_feature_stops_the_job() {
    let start = Workpiece::block().then("F(G)=FEAT/PLANE,CART,0,0,0,0,0,1\nFA(G)=FEAT/PLANE,CART,0,0,0,0,0,1");
    let cases = [
        ("DIAM,-1,1", "TOP", Code::Type),
        ("CYLCTY,1", "TOP", Code::Type),
        ("TRNOUT,1,DAT(A)", "LEFT", Code::Type),
        ("FLAT,1", "G", Code::Degenerate),
    ];
    for (tolerance, feature, code) in cases {
        let run = start.clone().then(&format!("T(X)=TOL/{tolerance}\nOUTPUT/FA({feature}),TA(X)")).run();
        assert!(run.fails(code, start.next_line() + 1).message.contains(feature) && run.results("X").is_empty());
    }
    start.clone().then("T(X)=TOL/DIAM,0.1,-0.1").run().fails(Code::Value, start.next_line());
}

#[test]
fn a_small_face_far_from_its_datum_may_still_turn_to_fit() {
    let wall: Vec<Spot> =
        [[0.0, -1.0], [3.0, -1.0], [3.0, -4.0], [0.0, -4.0]].map(|[y, z]| ([4000.0, y, z], [1.0, 0.0, 0.0])).into();
    let run = Workpiece::block()
        .measure("W", "PLANE,CART,4000,0,0,1,0,0", &wall, |[x, y, z]| [x + 1e-3 * y + 4e-4 * z, y, z]);
    run.then("T(SQ)=TOL/PERP,0.002,DAT(A)\nOUTPUT/FA(W),TA(SQ)").run().measures("SQ", &[(0.0012, In)]);
}

/// A feature that is given rather than measured.
fn given(label: &str, nominal: &str, actual: &str) -> String {
    format!("F({label})=FEAT/{nominal}\nFA({label})=FEAT/{actual}")
}

#[test]
fn a_zone_with_a_direction_does_not_turn_towards_a_lean_in_the_other() {
    let top = "PLANE,CART,0,0,0,0,0,1";
    for other in [0.0, 0.0075] {
        let run = Workpiece::square()
            .then(&given("LID", top, top))
            .then(&given(
                "H",
                "CYLNDR,INNER,CART,80,20,0,0,0,-1,10,40",
                &format!("CYLNDR,INNER,CART,80,20,0,0.0025,{other},-1,10,40"),
            ))
            .then("T(X)=TOL/PERP,0.05,FA(LID),XAXIS\nT(P)=TOL/POS,3D,0.05,FA(LID),XAXIS\nOUTPUT/FA(H),TA(X),TA(P)")
            .run();
        run.measures("X", &[(0.1, Out)]).measures("P", &[(0.1, Out)]);
    }
}

#[test]
fn a_label_that_is_defined_anew_has_no_bonus_from_its_earlier_feature() {
    let large = "CIRCLE,INNER,CART,0,0,0,0,0,1,30";
    let run = Workpiece::square()
        .then("T(WIDE)=TOL/DIAM,-0.5,0.5\nT(POS)=TOL/POS,2D,0.1,MMC")
        .then(&given("K", large, large))
        .then("OUTPUT/FA(K),TA(WIDE)")
        .then(&given("K", "CIRCLE,INNER,CART,50,0,0,0,0,1,8", "CIRCLE,INNER,CART,50.25,0,0,0,0,1,8"))
        .then("OUTPUT/FA(K),TA(POS)\nOUTPUT/FA(K),TA(WIDE)\nD(NEXT)=TRANS/XORIG,40")
        .then(&given("K", "CIRCLE,INNER,CART,50,0,0,0,0,1,8", "CIRCLE,INNER,CART,50.2,0,0,0,0,1,8"))
        .then("OUTPUT/FA(K),TA(POS)")
        .run();
    run.measures("POS", &[(0.5, Out), (0.4, Out)]);
}

#[test]
fn distances_keep_their_side_and_take_only_the_radii_that_lie_along_them() {
    let (top, ring) = ("PLANE,CART,0,0,0,0,0,1", "CIRCLE,OUTER,CART,0,0,-5,0,0,1,30");
    let slot = "CPARLN,INNER,ROUND,CART,0,0,-9,0,1,0,1,0,0,20,8";
    let run = Workpiece::square()
        .then(&given("LID", top, top))
        .then(&given("STEP", "PLANE,CART,9,0,-0.2,0,0,1", "PLANE,CART,9,0,0.2,0,0,1"))
        .then(&given("RING", ring, ring))
        .then(&given("EYE", "CIRCLE,INNER,CART,0,0,-5,0,0,1,10", "CIRCLE,INNER,CART,0.2,0,-5,0,0,1,10"))
        .then("DECPL/DIST,1,DEV,3\nT(SIDE)=TOL/DISTWRT,NOMINL,-0.2,-0.05,0.05,FA(LID),ZAXIS\nOUTPUT/FA(STEP),TA(SIDE)")
        .then("T(BELOW)=TOL/DISTWRT,LIMIT,-0.3,-0.1,FA(LID),ZAXIS\nOUTPUT/FA(STEP),TA(BELOW)")
        .then(&given("PLUG", top, "PLANE,CART,0,0,-0.08,0,0,1"))
        .then("T(FLUSH)=TOL/DISTWRT,NOMINL,0,0,0.1,FA(LID),ZAXIS\nOUTPUT/FA(PLUG),TA(FLUSH)")
        .then(&given("SLOT", slot, slot))
        .then("T(WEB)=TOL/DISTB,LIMIT,6,99,PT2PT,MIN\nOUTPUT/FA(LID),FA(SLOT),TA(WEB)")
        .then("T(WALL)=TOL/DISTB,LIMIT,9.9,10.1,PT2PT,MIN\nOUTPUT/FA(RING),FA(EYE),TA(WALL)")
        .then("T(DEPTH)=TOL/DISTB,NOMINL,5,-0.05,0.05,PT2PT,MAX\nOUTPUT/FA(LID),FA(EYE),TA(DEPTH)\nOUTPUT/F(LID),F(EYE),T(DEPTH)")
        .run();
    run.measures("BELOW", &[(0.2, Out)]).measures("FLUSH", &[(-0.08, Out)]).measures("WEB", &[(5.0, Out)]);
    run.measures("SIDE", &[(0.2, Out)]).measures("WALL", &[(9.8, Out)]).measures("DEPTH", &[(5.0, In)]);
    run.writes("T(DEPTH)=TOL/DISTB,NOMINL,5.0,-0.050,0.050,PT2PT,MAX");
}
