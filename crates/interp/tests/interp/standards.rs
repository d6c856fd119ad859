//! Sizes, datums and bonuses by each standard. The first three tests are the worked examples of `docs/metrology.md`.

use tandem_record::Status::{self, In, Out, Undecided};

use crate::rig::{Rig, Run};
use crate::workpiece::{ABC, Spot, Workpiece, Xyz, bore, face, shifted};

const HOLE: &str = "CIRCLE,INNER,CART,50,40,-3,0,0,1,10";
const BORE: &str = "CYLNDR,INNER,CART,50,40,0,0,0,-1,20,20";

/// Runs `part` and then `statements` by `asme`, `iso` and `fitted`, in that order.
fn by_each(part: &Workpiece, statements: &str) -> [Run; 3] {
    ["asme", "iso", "fitted"].map(|standard| part.clone().by(standard).then(statements).run().completes())
}

#[track_caller]
fn each_measures(runs: &[Run; 3], label: &str, want: [(f64, Status); 3]) {
    for (run, want) in runs.iter().zip(want) {
        run.measures(label, &[want]);
    }
}

/// The flaw of a surface about (50, 40) whose radius grows by a function of the angle and the height.
fn widened(by: impl Fn(f64, f64) -> f64) -> impl Fn(Xyz) -> Xyz {
    move |[x, y, z]| {
        let angle = (y - 40.0).atan2(x - 50.0);
        [x + by(angle, z) * angle.cos(), y + by(angle, z) * angle.sin(), z]
    }
}

fn lobed_hole(oversize: f64, lobes: f64, off: f64) -> Workpiece {
    let flaw = widened(move |angle, _| oversize / 2.0 + lobes * (3.0 * angle).cos());
    let spots = bore([50.0, 40.0], 10.0, 36, &[-3.0]);
    Workpiece::aligned().measure("H", HOLE, &spots, |at| shifted([off, 0.0, 0.0])(flaw(at)))
}

#[test]
fn only_asme_judges_the_pin_that_goes_into_a_lobed_hole() {
    let runs = by_each(&lobed_hole(0.01, 0.02, 0.0), "T(D)=TOL/DIAM,0,0.05\nOUTPUT/FA(H),TA(D)");
    each_measures(&runs, "D", [(9.97, Out), (10.01, In), (10.01, In)]);
}

#[test]
fn a_leaning_second_datum_rests_on_its_high_points() {
    let spots: Vec<Spot> =
        [[8.0, -5.0], [92.0, -5.0], [92.0, -25.0], [8.0, -25.0]].map(|[x, z]| ([x, 0.0, z], [0.0, -1.0, 0.0])).into();
    let part = Workpiece::aligned()
        .measure("SIDE", "PLANE,CART,50,0,-15,0,-1,0", &spots, |[x, y, z]| [x, y + 0.005 * (z + 15.0), z])
        .hole("H", [50.0, 40.0], [0.0, 0.02], 0.0);
    let runs = by_each(&part, "T(P)=TOL/POS,2D,0.1,DAT(A),FA(SIDE),DAT(C)\nOUTPUT/FA(H),TA(P)");
    // The ball meets the leaning wall a little beside its target.
    for (run, want) in runs.iter().zip([0.14, 0.14, 0.04]) {
        run.reads("P", want, 3e-4);
    }
}

#[test]
fn a_bonus_comes_from_the_mating_size() {
    let statements = format!("T(D)=TOL/DIAM,0,0.15\nT(P)=TOL/POS,2D,0.05,MMC,{ABC}\nOUTPUT/FA(H),TA(D),TA(P)");
    let runs = by_each(&lobed_hole(0.06, 0.025, 0.05), &statements);
    each_measures(&runs, "P", [(0.1, Out), (0.1, Out), (0.1, In)]);
    for (run, bonus) in runs.iter().zip([0.01, 0.01, 0.06]) {
        assert!((run.results("P")[0].bonus.unwrap() - bonus).abs() < 1e-6, "{:?}", run.results("P"));
    }
}

#[test]
fn a_pass_that_asme_would_fail_gets_a_warning_until_a_standard_is_chosen() {
    let judged = |part: Workpiece| part.then("T(D)=TOL/DIAM,0,0.05\nOUTPUT/FA(H),TA(D)").run();
    let unchosen = judged(lobed_hole(0.01, 0.02, 0.0));
    assert!(unchosen.measures("D", &[(10.01, In)]).warns("fails by ASME Y14.5, with 9.9700"));
    assert!(!judged(lobed_hole(0.01, 0.02, 0.0).by("fitted")).warns("ASME"));
    assert!(!judged(lobed_hole(0.03, 0.005, 0.0)).warns("ASME"));
}

#[test]
fn a_datum_that_does_not_go_on_its_gauge_leaves_a_pass_unproven() {
    let part = lobed_hole(0.01, 0.02, 0.0).hole("G", [80.0, 40.0], [0.0; 2], 0.0);
    let statements = "T(D)=TOL/DIAM,0,0.05\nEVAL/FA(H),T(D)\nDATDEF/FA(H),DAT(D)
T(P)=TOL/POS,2D,0.1,RFS,DAT(A),DAT(D),MMC\nOUTPUT/FA(G),TA(P)";
    let runs = by_each(&part, statements);
    each_measures(&runs, "P", [(0.0, Undecided), (0.0, Undecided), (0.0, In)]);
    assert!(runs[0].warns("does not fit a gauge"));
}

#[test]
fn a_gauge_that_could_rock_in_a_taper_is_not_tipped_by_uneven_depths() {
    let mut spots = bore([50.0, 40.0], 20.0, 6, &[-3.0, -17.0]);
    spots.iter_mut().for_each(|(at, normal)| at[2] -= normal[0]);
    let part = Workpiece::aligned().measure("B", BORE, &spots, widened(|_, z| 0.02 - 0.002 * z));
    let statements =
        "T(AXIS)=TOL/PERP,0.01,DAT(A)\nOUTPUT/FA(B),TA(AXIS)\nT(FACE)=TOL/PERP,0.02,FA(B)\nOUTPUT/FA(TOP),TA(FACE)";
    for run in by_each(&part, statements) {
        run.reads("AXIS", 0.0, 0.002).reads("FACE", 0.0, 0.01);
    }
}

#[test]
fn each_journal_of_a_common_axis_centres_its_own_end() {
    let journal = |part: Workpiece, label: &str, z: f64, flaw: &dyn Fn(Xyz) -> Xyz| {
        let definition = format!("CYLNDR,INNER,CART,50,40,{z},0,0,1,20,10");
        part.measure(label, &definition, &bore([50.0, 40.0], 20.0, 24, &[z + 2.0, z + 8.0]), flaw)
    };
    let part = journal(Workpiece::aligned(), "LEANING", 0.0, &|[x, y, z]| [x + 0.005 * (z - 5.0), y, z]);
    let part = journal(journal(part, "TRUE", 90.0, &|at| at), "SEAT", 70.0, &shifted([-0.03, 0.0, 0.0]));
    let statements = "F(AXIS)=FEAT/COMPOUND,AXIAL,CART,50,40,0,0,0,1,F(LEANING),F(TRUE)\nCONST/COMPOUND,F(AXIS),BUILD
T(R)=TOL/CRNOUT,0.05,FA(AXIS)\nT(OWN)=TOL/CRNOUT,0.05,FA(AXIS)\nOUTPUT/FA(SEAT),TA(R)\nOUTPUT/FA(TRUE),TA(OWN)";
    for run in &by_each(&part, statements)[..2] {
        run.reads("R", 0.06, 0.001).reads("OWN", 0.0, 0.001);
    }
}

#[test]
fn a_saved_feature_keeps_its_evidence_and_its_algorithm() {
    // Neither shows in the features' numbers: the crooked row's form, and that the program chose the hole's fit.
    let row = [20.0, 50.0, 80.0].into_iter().zip([0.0, 0.09, 0.0]).enumerate();
    let part =
        row.fold(Workpiece::square(), |part, (k, (x, off))| part.hole(&format!("H{k}"), [x, 20.0], [0.0, off], 0.0));
    let lobes = widened(|angle, _| 0.005 + 0.02 * (3.0 * angle).cos());
    let first = part
        .then("F(ROW)=FEAT/LINE,UNBND,CART,20,20,-3,1,0,0,0,0,1\nCONST/LINE,F(ROW),BF,FA(H0),FA(H1),FA(H2)")
        .measure("FREE", HOLE, &bore([50.0, 40.0], 10.0, 36, &[-3.0]), &lobes)
        .then("GEOALG/CIRCLE,LSTSQR")
        .measure("CHOSEN", HOLE, &bore([50.0, 40.0], 10.0, 36, &[-3.0]), &lobes)
        .then("SAVE/FA(ROW)\nSAVE/FA(FREE)\nSAVE/FA(CHOSEN)")
        .run()
        .completes();
    let later = Workpiece::square().by("asme").then(
        "RECALL/FA(ROW)\nRECALL/FA(FREE)\nRECALL/FA(CHOSEN)\nT(S)=TOL/STRGHT,0.05\nT(D)=TOL/DIAM,0,0.05
OUTPUT/FA(ROW),TA(S)\nOUTPUT/FA(FREE),TA(D)\nOUTPUT/FA(CHOSEN),TA(D)",
    );
    let later = later.run_on(Rig::default().setup(|setup| setup.saved = first.saved));
    later.measures("S", &[(0.09, Out)]).measures("D", &[(9.97, Out), (10.01, In)]);
}

#[test]
fn a_face_is_a_datum_by_least_squares_or_by_its_narrowest_zone() {
    // A flat face has a ridge along X at y = 20, which is 0.04 high. A plane rocks on that.
    let rows = [0.0, 20.0, 65.0, 70.0, 75.0, 80.0];
    let height = |y: f64| if y == 20.0 { 0.04 } else { 0.0 };
    let part = Workpiece::aligned().measure(
        "RIDGE",
        "PLANE,CART,50,40,0,0,0,1",
        &face(&[8.0, 92.0], &rows, 0.0),
        |[x, y, _]| [x, y, height(y)],
    );
    let runs = by_each(&part, "T(P)=TOL/PARLEL,1,FA(RIDGE)\nOUTPUT/FA(TOP),TA(P)");
    // A plane on the ridge with the slope s has the gaps 0.04 + s (y - 20). The top was touched over 64 mm.
    let levers = rows.map(|y| y - 20.0);
    let resting = 0.04 * levers.iter().sum::<f64>() / levers.iter().map(|lever| lever * lever).sum::<f64>();
    runs[0].reads("P", 64.0 * resting, 1e-5);
    runs[1].reads("P", 0.0, 1e-5);
}

#[test]
fn rings_of_five_hits_show_a_bell_mouth() {
    let spots = bore([50.0, 40.0], 20.0, 5, &[-2.0, -10.0, -18.0]);
    let part = Workpiece::aligned().measure("B", BORE, &spots, widened(|_, z| if z > -5.0 { 0.06 } else { 0.005 }));
    let runs = by_each(&part, "T(D)=TOL/DIAM,0,0.05\nOUTPUT/FA(B),TA(D)");
    each_measures(&runs, "D", [(20.12, Out), (20.12, Out), (20.0 + 0.14 / 3.0, In)]);
}

#[test]
fn a_size_that_its_hits_cannot_prove_gets_a_warning() {
    let run = |count: usize, oval: f64| {
        let (spots, flaw) =
            (bore([50.0, 40.0], 10.0, count, &[-3.0]), widened(move |angle, _| oval * (2.0 * angle).cos()));
        Workpiece::aligned()
            .by("iso")
            .measure("H", HOLE, &spots, flaw)
            .then("T(D)=TOL/DIAM,-0.05,0.05\nOUTPUT/FA(H),TA(D)")
            .run()
    };
    let found =
        [run(5, 0.04), run(5, 0.01), run(8, 0.04)].map(|run| (run.results("D")[0].status, run.warns("none opposite")));
    assert_eq!(found, [(In, true), (In, false), (Out, false)]);
}

#[test]
fn drafted_walls_that_spread_along_their_length_are_not_of_one_width() {
    let (sin, cos) = 5f64.to_radians().sin_cos();
    let spot = |[x, z, side]: Xyz| ([x, 40.0 + side * (10.0 + (z + 10.0) * sin / cos), z], [0.0, -side * cos, sin]);
    let places = [20.0, 80.0].into_iter().flat_map(|x| [-4.0, -16.0].map(|z| [[x, z, 1.0], [x, z, -1.0]])).flatten();
    let definition = format!("SYMPLN,INNER,CART,50,40,-10,50,30,-10,0,{cos},{sin},50,50,-10,0,-{cos},{sin},20");
    let wedged = |[x, y, z]: Xyz| [x, y + (y - 40.0).signum() * 0.004 * (x - 50.0), z];
    let part = Workpiece::aligned().measure("S", &definition, &places.map(spot).collect::<Vec<Spot>>(), wedged);
    let [asme, iso, fitted] = by_each(&part, "T(W)=TOL/WIDTH,-0.1,0.2\nOUTPUT/FA(S),TA(W)");
    asme.reads("W", 19.76, 0.002);
    iso.reads("W", 19.76, 0.002);
    fitted.reads("W", 20.0, 0.002);
}

#[test]
fn a_distance_holds_at_the_hits_of_a_bowed_face() {
    let bow = |x: f64| if x == 50.0 { 0.08 } else { -0.04 };
    let spots = face(&[8.0, 50.0, 92.0], &[8.0, 72.0], 20.0);
    let under: Vec<Spot> = spots.iter().map(|&([x, y, _], _)| ([x, y, 10.0], [0.0, 0.0, -1.0])).collect();
    let part = Workpiece::aligned()
        .measure("STEP", "PLANE,CART,50,40,20,0,0,1", &spots, |[x, y, z]| [x, y, z + bow(x)])
        .measure("BENT", "PLANE,CART,50,40,10,0,0,-1", &under, |[x, y, z]| [x, y, z + bow(x)])
        .measure("THICK", "PLANE,CART,50,40,10,0,0,-1", &under, |[x, y, z]| [x, y, z - bow(x)]);
    let runs = by_each(
        &part,
        "T(STEP)=TOL/DISTB,NOMINL,20,-0.05,0.05,PT2PT\nT(BENT)=TOL/DISTB,NOMINL,10,-0.05,0.05,PT2PT
T(THICK)=TOL/DISTB,NOMINL,10,-0.1,0.1,PT2PT\nT(BACK)=TOL/DISTB,NOMINL,20,-0.05,0.05,ZAXIS
OUTPUT/FA(TOP),FA(STEP),TA(STEP)\nOUTPUT/FA(STEP),FA(TOP),TA(BACK)
OUTPUT/FA(STEP),FA(BENT),TA(BENT)\nOUTPUT/FA(STEP),FA(THICK),TA(THICK)",
    );
    for step in ["STEP", "BACK"] {
        each_measures(&runs, step, [(20.08, Out), (20.08, Out), (20.0, In)]);
    }
    each_measures(&runs, "BENT", [(10.0, In); 3]);
    each_measures(&runs, "THICK", [(10.16, Out), (10.16, Out), (10.0, In)]);
}

#[test]
fn a_pass_that_is_owed_to_the_programs_algorithm_gets_a_warning() {
    let lobes = widened(|angle, _| 0.005 + 0.02 * (3.0 * angle).cos());
    let part = Workpiece::aligned().then("GEOALG/CIRCLE,LSTSQR");
    let part = part.measure("H", HOLE, &bore([50.0, 40.0], 10.0, 36, &[-3.0]), lobes);
    let runs = by_each(&part, "T(D)=TOL/DIAM,0,0.05\nOUTPUT/FA(H),TA(D)");
    each_measures(&runs, "D", [(10.01, In); 3]);
    assert_eq!(runs.map(|run| run.warns("it reads 9.9700 mm")), [true, false, false]);
}

#[test]
fn a_proud_hit_lengthens_a_part_though_none_is_opposite() {
    let wall = |ys: &[f64], x: f64, out: f64| -> Vec<Spot> {
        ys.iter().flat_map(|&y| [-4.0, -15.0, -26.0].map(|z| ([x, y, z], [out, 0.0, 0.0]))).collect()
    };
    let proud = |[x, y, z]: Xyz| [x + if (y, z) == (40.0, -15.0) { 0.3 } else { 0.0 }, y, z];
    let part = Workpiece::aligned().measure(
        "END",
        "PLANE,CART,100,40,-15,1,0,0",
        &wall(&[8.0, 40.0, 72.0], 100.0, 1.0),
        proud,
    );
    let runs = by_each(&part, "T(L)=TOL/DISTB,NOMINL,100,-0.05,0.05,PT2PT\nOUTPUT/FA(LEFT),FA(END),TA(L)");
    each_measures(&runs, "L", [(100.3, Out), (100.3, Out), (100.0 + 0.3 / 9.0, In)]);
}

#[test]
fn a_concentricity_that_its_hits_cannot_prove_gets_a_warning() {
    let run = |count: usize, lobes: f64| {
        let (spots, flaw) =
            (bore([50.0, 40.0], 10.0, count, &[-3.0]), widened(move |angle, _| lobes * (3.0 * angle).cos()));
        let part =
            Workpiece::aligned()
                .by("asme")
                .measure("AXIS", BORE, &bore([50.0, 40.0], 20.0, 8, &[-8.0, -18.0]), |at| at);
        part.measure("H", HOLE, &spots, flaw).then("T(C)=TOL/CONCEN,0.05,FA(AXIS)\nOUTPUT/FA(H),TA(C)").run()
    };
    let found =
        [run(5, 0.2), run(5, 0.005), run(12, 0.2)].map(|run| (run.results("C")[0].status, run.warns("none opposite")));
    assert_eq!(found, [(In, true), (In, false), (Out, false)]);
}

#[test]
fn by_asme_a_tangent_plane_lies_as_a_plate_would() {
    let height = |x: f64| if x < 20.0 { 0.0 } else { 0.13 - x / 1000.0 };
    let spots = face(&[10.0, 30.0, 50.0, 70.0, 90.0], &[10.0, 70.0], 5.0);
    let part =
        Workpiece::aligned().measure("PAD", "PLANE,CART,50,40,5,0,0,1", &spots, |[x, y, z]| [x, y, z + height(x)]);
    let [asme, ..] = by_each(&part, "T(P)=TOL/PARLEL,0.05,DAT(A),TANGPL\nOUTPUT/FA(PAD),TA(P)");
    // It pivots on the row at 30, with the slope that leaves the least squared gaps: 0.1 before it, and a slope of 0.001 behind.
    let slope = (0.001 * (400.0 + 1600.0 + 3600.0) - 0.1 * 20.0) / (400.0 + 400.0 + 1600.0 + 3600.0);
    asme.reads("P", 80.0 * slope, 1e-5);
}

#[test]
fn a_plate_whose_hollows_are_not_opposed_gets_a_warning() {
    let warns = |depth: f64| {
        let dish = move |x: f64, y: f64| if (x - 50.0).hypot(y - 40.0) < 10.0 { depth } else { 0.0 };
        let upper = face(&[10.0, 50.0, 90.0], &[10.0, 40.0, 70.0], 20.0);
        let lower: Vec<Spot> = upper.iter().map(|&([x, y, _], _)| ([x + 6.0, y, 10.0], [0.0, 0.0, -1.0])).collect();
        let part = Workpiece::aligned()
            .by("iso")
            .measure("UP", "PLANE,CART,50,40,20,0,0,1", &upper, |[x, y, z]| [x, y, z - dish(x, y)])
            .measure("DOWN", "PLANE,CART,50,40,10,0,0,-1", &lower, |[x, y, z]| [x, y, z + dish(x, y)]);
        let run = part.then("T(D)=TOL/DISTB,NOMINL,10,-0.05,0.05,PT2PT\nOUTPUT/FA(UP),FA(DOWN),TA(D)").run();
        assert_eq!(run.results("D")[0].status, In);
        run.warns("none opposite")
    };
    assert_eq!([0.02, 0.03].map(warns), [false, true]);
}

#[test]
fn sparse_rings_at_uneven_depths_show_one_that_is_off_the_axis() {
    let mut spots = bore([50.0, 40.0], 20.0, 6, &[-3.0, -6.0, -9.0, -12.0, -15.0]);
    spots.iter_mut().enumerate().for_each(|(k, (at, _))| at[2] += 1.2 * (2.4 * k as f64).sin());
    let part = Workpiece::aligned()
        .measure("B", BORE, &spots, |[x, y, z]| [x + if (z + 9.0).abs() < 1.5 { 0.024 } else { 0.0 }, y, z]);
    let [_, iso, _] = by_each(&part, &format!("T(P)=TOL/POS,3D,0.04,{ABC}\nOUTPUT/FA(B),TA(P)"));
    iso.reads("P", 0.048, 0.003);
}

#[test]
fn a_helix_shows_the_size_at_its_ends() {
    let spot = |k: i32| {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(k) / 36.0).sin_cos();
        ([50.0 + 10.0 * cos, 40.0 + 10.0 * sin, -20.0 * f64::from(k) / 144.0], [-cos, -sin, 0.0])
    };
    let bell_mouths = widened(|_, z| 0.002 + 0.038 * (z / 10.0 + 1.0).powi(2));
    let part = Workpiece::aligned().measure("B", BORE, &(0..=144).map(spot).collect::<Vec<Spot>>(), bell_mouths);
    let [_, iso, _] = by_each(&part, "T(D)=TOL/DIAM,0,0.05\nOUTPUT/FA(B),TA(D)");
    iso.reads("D", 20.08, 1e-3);
}

#[test]
fn an_arc_beside_a_port_leaves_the_whole_rings_their_size_and_form() {
    let mut spots = bore([50.0, 40.0], 20.0, 7, &[-2.0, -18.0]);
    spots.extend(&bore([50.0, 40.0], 20.0, 14, &[-10.0])[..6]);
    let part = Workpiece::aligned()
        .measure("AXIS", BORE, &bore([50.0, 40.0], 20.0, 8, &[-2.0, -18.0]), |at| at)
        .measure("B", BORE, &spots, widened(|_, z| 0.03 + 0.00175 * (z + 2.0)));
    let statements =
        "T(D)=TOL/DIAM,0,0.05\nT(C)=TOL/CIRLTY,0.005\nT(R)=TOL/CRNOUT,0.005,FA(AXIS)\nOUTPUT/FA(B),TA(D),TA(C),TA(R)";
    let [_, iso, _] = by_each(&part, statements);
    iso.reads("D", 20.06, 1e-4).reads("C", 0.0, 1e-4).reads("R", 0.0, 1e-4);
}

#[test]
fn a_taper_that_short_arcs_or_staggered_walls_hint_at_gets_a_warning() {
    let half_bore = |slope: f64| {
        let mut spots = bore([50.0, 40.0], 20.0, 24, &[-2.0, -10.0, -18.0]);
        spots.retain(|(at, _)| at[1] > 44.9);
        let part = Workpiece::aligned().by("iso").measure("H", BORE, &spots, widened(move |_, z| slope * (z + 10.0)));
        part.then("T(D)=TOL/DIAM,-0.03,0.03\nOUTPUT/FA(H),TA(D)").run()
    };
    let wedge = |slope: f64| {
        let wall = |x: f64, ys: [f64; 2], way: f64| ys.map(|y| [-3.0, -17.0].map(|z| ([x, y, z], [way, 0.0, 0.0])));
        let spots: Vec<Spot> = [wall(45.0, [10.0, 35.0], 1.0), wall(55.0, [45.0, 70.0], -1.0)].concat().concat();
        let flaw = move |[x, y, z]: Xyz| [if x > 50.0 { x - slope * (y - 40.0) } else { x }, y, z];
        let slot = "PARPLN,INNER,CART,50,40,-10,45,40,-10,1,0,0,55,40,-10,-1,0,0,10";
        let part = Workpiece::aligned().by("iso").measure("S", slot, &spots, flaw);
        part.then("T(D)=TOL/WIDTH,-0.03,0.03\nOUTPUT/FA(S),TA(D)").run()
    };
    let found = [half_bore(0.003), half_bore(0.001), wedge(0.002), wedge(0.0005)]
        .map(|run| (run.results("D")[0].status, run.warns("none opposite")));
    assert_eq!(found, [(In, true), (In, false), (In, true), (In, false)]);
}

#[test]
fn a_position_that_the_datums_only_orient_says_so() {
    let part =
        Workpiece::aligned().measure("H", BORE, &bore([50.0, 40.0], 20.0, 8, &[-2.0, -18.0]), shifted([0.0, 0.5, 0.0]));
    let run = |zone: &str| part.clone().then(&format!("T(P)=TOL/POS,2D,0.05,RFS,{zone}\nOUTPUT/FA(H),TA(P)")).run();
    assert!(run("DAT(A),DAT(C),YAXIS").measures("P", &[(0.0, In)]).warns("only its orientation"));
    assert_eq!(run("DAT(A),DAT(B),YAXIS").measures("P", &[(1.0, Out)]).document.diagnostics, []);
}

#[test]
fn a_lone_hit_beside_the_rings_that_stands_proud_gets_a_warning() {
    let spots = [bore([50.0, 40.0], 20.0, 12, &[-2.0, -8.0]), bore([50.0, 40.0], 20.0, 1, &[-18.0])].concat();
    for (proud, warns) in [(0.2, true), (0.001, false)] {
        let part = Workpiece::aligned()
            .measure("AXIS", BORE, &bore([50.0, 40.0], 20.0, 8, &[-2.0, -18.0]), shifted([0.0; 3]))
            .measure("H", BORE, &spots, widened(move |_, z| if z < -17.0 { proud } else { 0.0 }))
            .then("DATDEF/FA(AXIS),DAT(D)");
        for tolerance in ["CRNOUT,0.02,DAT(D)", "CIRLTY,0.02"] {
            let run = part.clone().then(&format!("T(T)=TOL/{tolerance}\nOUTPUT/FA(H),TA(T)")).run();
            assert_eq!((run.results("T")[0].status, run.warns("too far from the others")), (In, warns), "{tolerance}");
        }
    }
}

#[test]
fn each_member_of_a_compound_axis_must_lie_in_its_zone() {
    let mut part = Workpiece::aligned();
    for (label, top, off) in [("H1", 0.0, 0.0), ("H2", -20.0, 0.09), ("H3", -40.0, 0.0)] {
        let spots = bore([50.0, 40.0], 20.0, 8, &[top - 2.0, top - 8.0]);
        part = part.measure(
            label,
            &format!("CYLNDR,INNER,CART,50,40,{top},0,0,-1,20,10"),
            &spots,
            shifted([off, 0.0, 0.0]),
        );
    }
    let statements = format!(
        "F(ALL)=FEAT/COMPOUND,AXIAL,CART,50,40,0,0,0,-1,F(H1),F(H2),F(H3)\nCONST/COMPOUND,F(ALL),BUILD\n\
         T(P)=TOL/POS,3D,0.1,RFS,{ABC}\nT(O)=TOL/PERP,0.02,RFS,DAT(A)\nOUTPUT/FA(ALL),TA(P),TA(O)"
    );
    let runs = by_each(&part, &statements);
    each_measures(&runs, "P", [(0.18, Out); 3]);
    each_measures(&runs, "O", [(0.09, Out); 3]);
}

#[test]
fn a_compound_plane_has_its_distance_at_its_hits_and_warns_of_a_drawn_step() {
    let pads = |drawn: f64, high: f64| {
        let mut part = Workpiece::aligned();
        for (label, x, z, error) in [("P1", 10.0, 10.0, 0.0), ("P2", 50.0, drawn, high), ("P3", 90.0, 10.0, 0.0)] {
            let spots = face(&[x - 5.0, x + 5.0], &[30.0, 50.0], z);
            part = part.measure(label, &format!("PLANE,CART,{x},40,{z},0,0,1"), &spots, shifted([0.0, 0.0, error]));
        }
        let under = face(&[0.0, 100.0], &[20.0, 60.0], 0.0);
        let statements = "F(ALL)=FEAT/COMPOUND,PLANE,CART,50,40,10,0,0,1,F(P1),F(P2),F(P3)\nCONST/COMPOUND,F(ALL),BUILD\n\
            T(D)=TOL/DISTB,NOMINL,10,-0.05,0.05,PT2PT\nOUTPUT/FA(ALL),FA(BASE),TA(D)";
        by_each(&part.measure("BASE", "PLANE,CART,50,40,0,0,0,1", &under, shifted([0.0; 3])), statements)
    };
    let level = pads(10.0, 0.12);
    each_measures(&level, "D", [(10.12, Out), (10.12, Out), (10.04, In)]);
    assert_eq!([&level, &pads(10.5, 0.0)].map(|runs| runs[0].warns("fitted as one")), [false, true]);
}

#[test]
fn a_large_face_that_leans_over_a_small_one_fails_or_warns_in_either_order() {
    let part = Workpiece::aligned()
        .measure("BIG", "PLANE,CART,50,40,10,0,0,1", &face(&[10.0, 90.0], &[10.0, 70.0], 10.0), |[x, y, z]| {
            [x, y, z + (x - 50.0) / 200.0]
        })
        .measure("SMALL", "PLANE,CART,50,40,0,0,0,1", &face(&[45.0, 55.0], &[35.0, 45.0], 0.0), shifted([0.0; 3]));
    let judged =
        |pair: &str| by_each(&part, &format!("T(D)=TOL/DISTB,NOMINL,10,-0.05,0.05,PT2PT\nOUTPUT/{pair},TA(D)"));
    assert!(judged("FA(SMALL),FA(BIG)").iter().all(|run| run.results("D")[0].status == Out));
    assert!(judged("FA(BIG),FA(SMALL)").iter().all(|run| run.warns("which is askew")));
}

/// Two rows of five touches in a gap of `width` along X, about Y = 40.
fn facing_rows(width: f64, z: f64) -> [Vec<Spot>; 2] {
    [-1.0, 1.0].map(|side| {
        [30.0, 40.0, 50.0, 60.0, 70.0].map(|x| ([x, 40.0 + side * width / 2.0, z], [0.0, -side, 0.0])).into()
    })
}

#[test]
fn by_iso_a_crooked_slot_is_located_and_oriented_by_its_median_points() {
    let ends = vec![([15.0, 40.0, -3.0], [1.0, 0.0, 0.0]), ([85.0, 40.0, -3.0], [-1.0, 0.0, 0.0])];
    let spots = [facing_rows(10.0, -3.0).concat(), ends].concat();
    let slot = "CPARLN,INNER,FLAT,CART,50,40,-3,0,0,1,1,0,0,70,10";
    let part = Workpiece::aligned().measure("S", slot, &spots, |[x, y, z]| [x, if x == 50.0 { y + 0.1 } else { y }, z]);
    let tolerances =
        format!("T(P)=TOL/POS,2D,0.08,RFS,{ABC}\nT(O)=TOL/PARLEL,0.03,RFS,DAT(B)\nOUTPUT/FA(S),TA(P),TA(O)");
    let [_, iso, fitted] = by_each(&part, &tolerances);
    iso.measures("P", &[(0.2, Out)]).measures("O", &[(0.1, Out)]);
    fitted.measures("P", &[(0.04, In)]);
}

#[test]
fn by_asme_a_mid_plane_lies_where_the_jaws_close() {
    let [near, far] = [0, 1].map(|side| [-3.0, -17.0].map(|z| facing_rows(20.0, z)[side].clone()).concat());
    let part = Workpiece::aligned()
        .measure("N", "PLANE,CART,50,30,-10,0,1,0", &near, |[x, y, z]| [x, if x == 50.0 { y + 0.2 } else { y }, z])
        .measure("F", "PLANE,CART,50,50,-10,0,-1,0", &far, shifted([0.0; 3]));
    let statements = format!(
        "F(M)=FEAT/PLANE,CART,50,40,-10,0,1,0\nCONST/PLANE,F(M),MIDPL,FA(N),FA(F)\nT(P)=TOL/POS,3D,0.05,RFS,{ABC}\nOUTPUT/FA(M),TA(P)"
    );
    each_measures(&by_each(&part, &statements), "P", [(0.2, Out), (0.2, Out), (0.04, In)]);
}

#[test]
fn a_compound_axis_is_no_straighter_than_its_members() {
    let bowed = |[x, y, z]: Xyz| [if z == -10.0 { x + 0.05 } else { x }, y, z];
    let part =
        Workpiece::aligned().measure("H1", BORE, &bore([50.0, 40.0], 20.0, 8, &[-2.0, -10.0, -18.0]), bowed).measure(
            "H2",
            "CYLNDR,INNER,CART,50,40,-40,0,0,-1,20,20",
            &bore([50.0, 40.0], 20.0, 8, &[-42.0, -58.0]),
            shifted([0.0; 3]),
        );
    let statements = "F(ALL)=FEAT/COMPOUND,AXIAL,CART,50,40,0,0,0,-1,F(H1),F(H2)\nCONST/COMPOUND,F(ALL),BUILD\n\
        T(S)=TOL/STRGHT,0.03,RFS\nOUTPUT/FA(ALL),TA(S)";
    each_measures(&by_each(&part, statements), "S", [(0.05, Out); 3]);
}

#[test]
fn a_slot_across_the_datum_axis_clocks_the_frame_by_its_direction() {
    let wall = |x: f64, way: f64| [20.0, 70.0].map(|y| [-3.0, -9.0].map(|z| ([x, y, z], [way, 0.0, 0.0]))).concat();
    let slot = "PARPLN,INNER,CART,50,40,-6,45,40,-6,1,0,0,55,40,-6,-1,0,0,10";
    let part = Workpiece::aligned()
        .measure("BORE", BORE, &bore([50.0, 40.0], 20.0, 8, &[-2.0, -18.0]), shifted([0.0; 3]))
        .measure("DRIVE", slot, &[wall(45.0, 1.0), wall(55.0, -1.0)].concat(), shifted([0.05, 0.0, 0.0]))
        .hole("H", [80.0, 40.0], [0.0, -0.3], 0.0);
    let statements = "DATDEF/FA(BORE),DAT(D)\nDATDEF/FA(DRIVE),DAT(E)\nT(P)=TOL/POS,2D,0.1,RFS,DAT(A),DAT(D),DAT(E)\nOUTPUT/FA(H),TA(P)";
    each_measures(&by_each(&part, statements), "P", [(0.6, Out); 3]);
}

#[test]
fn a_flat_is_judged_from_its_datum_axis_over_its_own_extent() {
    let flat = |slope: f64, level_at: f64| {
        let spots: Vec<Spot> =
            [-40.0, -60.0].into_iter().flat_map(|z| [36.0, 44.0].map(|y| ([60.0, y, z], [1.0, 0.0, 0.0]))).collect();
        Workpiece::aligned()
            .measure("AXIS", BORE, &bore([50.0, 40.0], 20.0, 8, &[-2.0, -18.0]), shifted([0.0; 3]))
            .measure("FLAT", "PLANE,CART,60,40,-50,1,0,0", &spots, |[x, y, z]| [x + slope * (level_at - z), y, z])
    };
    let from_axis = "DATDEF/FA(AXIS),DAT(D)\nT(D)=TOL/DISTWRT,NOMINL,10,-0.05,0.05,DAT(D),PT2PT\nOUTPUT/FA(FLAT),TA(D)";
    for (level_at, distance, status) in [(-10.0, 10.2, Out), (-50.0, 10.0, In)] {
        for run in by_each(&flat(0.004, level_at), from_axis) {
            // It is taken square to the leaning flat, which is 0.08 um shorter.
            assert_eq!(run.reads("D", distance, 1e-4).results("D")[0].status, status);
        }
    }
    let between = "T(D)=TOL/DISTB,NOMINL,10,-0.05,0.05,PT2PT\nOUTPUT/FA(FLAT),FA(AXIS),TA(D)";
    assert!(by_each(&flat(0.004, -10.0), between).iter().all(|run| run.warns("which is askew")));
}
