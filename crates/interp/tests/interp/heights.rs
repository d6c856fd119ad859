//! Where along a wall a feature is touched must not change what is found.

use tandem_record::Status::{In, Out};

use crate::rig::Run;
use crate::workpiece::{Spot, Workpiece, bore, face, shifted};

/// An edge along X that faces `side`, touched `drop` lower at its far end, which stands `out` further along Y.
fn edge(part: Workpiece, label: &str, [y, side]: [f64; 2], drop: f64, out: f64) -> Workpiece {
    let spots = [[0.0, y, -5.0], [100.0, y, -5.0 - drop]].map(|at| (at, [0.0, side, 0.0]));
    part.measure(label, &format!("LINE,BND,CART,0,{y},-5,100,{y},-5,0,0,1"), &spots, |[x, y, z]| {
        [x, y + out * x / 100.0, z]
    })
}

/// The end of the block, which stands `out` further along X at its far corner.
fn end(part: Workpiece, drop: f64, out: f64) -> Workpiece {
    let spots = [[0.0, 0.0, -5.0], [0.0, 80.0, -5.0 - drop]].map(|at| (at, [-1.0, 0.0, 0.0]));
    part.measure("END", "LINE,BND,CART,0,0,-5,0,80,-5,0,0,1", &spots, |[x, y, z]| [x + out * y / 80.0, y, z])
}

/// To a tenth of a micron: a ball meets a wall that is askew a little beside its target.
#[track_caller]
fn fails_with(run: &Run, expected: &[(&str, f64)]) {
    for &(label, value) in expected {
        let found = run.results(label)[0];
        assert!(found.status == Out && (found.measured.unwrap() - value).abs() < 1e-4, "{found:?}");
    }
}

#[test]
fn edges_are_judged_across_their_walls() {
    for (datum_drop, drop) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (2.0, 8.0)] {
        let part = edge(Workpiece::aligned(), "NEAR", [0.0, -1.0], datum_drop, 0.0);
        let run = end(edge(part, "FAR", [80.0, 1.0], drop, 0.3), drop, 0.12)
            .then("T(PAR)=TOL/PARLEL,0.05,FA(NEAR)\nT(POS)=TOL/POS,2D,0.1,FA(NEAR)\nT(PRO)=TOL/PROFL,-0.1,0.1,FA(NEAR)")
            .then("T(SQ)=TOL/PERP,0.05,FA(NEAR)\nT(ANG)=TOL/ANGLB,90,-0.05,0.05")
            .then("OUTPUT/FA(FAR),TA(PAR),TA(POS),TA(PRO)\nOUTPUT/FA(END),TA(SQ)\nOUTPUT/FA(NEAR),FA(END),TA(ANG)")
            .run();
        let angle = 90.0 - 0.0015f64.atan().to_degrees();
        fails_with(&run, &[("PAR", 0.3), ("POS", 0.6), ("PRO", 0.3), ("SQ", 0.12), ("ANG", angle)]);
    }
}

#[test]
fn uneven_edges_align_a_tilted_part_exactly() {
    let top =
        Workpiece::askew().measure("TOP", "PLANE,CART,50,40,0,0,0,1", &face(&[8.0, 92.0], &[8.0, 72.0], 0.0), |at| at);
    let part = end(edge(top, "NEAR", [0.0, -1.0], 9.0, 0.0), 6.0, 0.0)
        .then("DATDEF/FA(TOP),DAT(A)\nDATDEF/FA(NEAR),DAT(B)\nDATDEF/FA(END),DAT(C)");
    for alignment in [
        "DATSET/DAT(A),ZDIR,ZORIG,DAT(B),XDIR,YORIG,DAT(C),XORIG",
        "LOCATE/XYZDIR,XYZAXI,DAT(A),DAT(B),DAT(C)",
        "LOCATE/XYZDIR,XYZAXI,FA(TOP),FA(NEAR),FA(END)",
    ] {
        let run = (part.clone().then(&format!("D(PART)={alignment}")).hole("H", [80.0, 60.0], [0.0; 2], 0.0))
            .then("T(HERE)=TOL/POS,2D,0.1\nT(ABC)=TOL/POS,2D,0.1,DAT(A),DAT(B),DAT(C)\nOUTPUT/FA(H),TA(HERE),TA(ABC)")
            .run();
        for label in ["HERE", "ABC"] {
            let found = run.results(label)[0].measured.unwrap();
            assert!(found < 2e-4, "{label} is {found} after {alignment}");
        }
    }
}

/// Four touches in a hole of 10, the first higher and the third lower by `tilt`.
fn uneven(at: [f64; 2], z: f64, tilt: f64) -> Vec<Spot> {
    let mut spots = bore(at, 10.0, 4, &[z]);
    (spots[0].0[2], spots[2].0[2]) = (z + tilt, z - tilt);
    spots
}

#[test]
fn a_hole_is_neither_tilted_nor_stretched() {
    let run = Workpiece::aligned()
        .measure("UPPER", "CIRCLE,INNER,CART,20,20,-3,0,0,1,10", &uneven([20.0, 20.0], -3.0, 0.5), |at| at)
        .measure(
            "LOWER",
            "CIRCLE,INNER,CART,20,20,-23,0,0,1,10",
            &uneven([20.0, 20.0], -23.0, 0.0),
            shifted([0.2, 0.0, 0.0]),
        )
        .measure(
            "NEXT",
            "CIRCLE,INNER,CART,40,20,-3,0,0,1,10",
            &uneven([40.0, 20.0], -5.0, 0.0),
            shifted([-0.3, 0.0, 0.0]),
        )
        .then("T(D)=TOL/DIAM,-0.01,0.01\nT(C)=TOL/CONCEN,0.2,FA(UPPER)\nT(P)=TOL/DISTB,NOMINL,20,-0.25,0.25,PT2PT")
        .then("OUTPUT/FA(UPPER),TA(D)\nOUTPUT/FA(LOWER),TA(C)\nOUTPUT/FA(UPPER),FA(NEXT),TA(P)")
        .run();
    run.measures("D", &[(10.0, In)]).measures("C", &[(0.4, Out)]).measures("P", &[(19.7, Out)]);
}

#[test]
fn a_free_frame_does_not_tilt_to_shorten_the_way_to_some_holes() {
    let run = edge(Workpiece::aligned(), "NEAR", [0.0, -1.0], 0.0, 0.0)
        .hole("H1", [20.0, 30.0], [0.0, 0.3], 0.0)
        .hole("H2", [80.0, 30.0], [0.0, 0.3], 0.0)
        .then("F(BOTH)=FEAT/PATERN,F(H1),F(H2)\nT(P)=TOL/POS,2D,0.1,FA(NEAR)\nOUTPUT/FA(BOTH),TA(P)")
        .run();
    run.measures("P", &[(0.6, Out)]);
}

#[test]
fn an_edge_that_its_datum_cannot_hold_is_judged_where_it_was_measured() {
    let run = edge(Workpiece::aligned(), "FAR", [80.0, 1.0], 0.0, 0.3)
        .then("T(PAR)=TOL/PARLEL,0.05,DAT(A),YAXIS\nT(POS)=TOL/POS,2D,0.1,DAT(A)\nOUTPUT/FA(FAR),TA(PAR),TA(POS)")
        .run();
    fails_with(&run, &[("PAR", 0.3), ("POS", 0.6)]);
    assert!(run.document.diagnostics.iter().any(|warning| warning.message.contains("stands in")));
}

#[test]
fn half_a_turn_at_one_height_is_no_circle_for_runout() {
    let mut spots = bore([50.0, 40.0], 20.0, 12, &[-5.0]);
    spots[3..9].iter_mut().for_each(|(at, _)| at[2] = -8.0);
    let cylinder = "CYLNDR,INNER,CART,50,40,0,0,0,-1,20,20";
    let run = Workpiece::aligned()
        .measure("AXIS", cylinder, &bore([50.0, 40.0], 20.0, 8, &[-12.0, -18.0]), |at| at)
        .measure("SEAT", cylinder, &spots, shifted([0.1, 0.0, 0.0]))
        .then("T(R)=TOL/CRNOUT,0.15,FA(AXIS)\nOUTPUT/FA(SEAT),TA(R)")
        .run();
    run.measures("R", &[(0.2, Out)]);
}

#[test]
fn a_circle_that_an_operator_tilts_is_set_upright_by_a_spare_hit_or_gets_a_warning() {
    let run = |count: usize, tilt: f64| {
        let flaw = move |[x, y, z]: [f64; 3]| [x, y, z + tilt * (x - 20.0) / 5.0];
        let (part, spots) = (Workpiece::square().then("MODE/MAN"), bore([20.0, 20.0], 10.0, count, &[-3.0]));
        let part = part.measure("H", "CIRCLE,INNER,CART,20,20,-3,0,0,1,10", &spots, flaw);
        part.then("T(D)=TOL/DIAM,-0.01,0.01\nOUTPUT/FA(H),TA(D)").run()
    };
    let warns = |run: Run| run.warns("not touched at one height");
    assert_eq!([run(3, 0.01), run(3, 0.5), run(4, 0.5)].map(warns), [false, true, false]);
    run(4, 0.5).measures("D", &[(10.0, In)]);
}
