//! The statements that name CAD geometry, against closed forms.

use serde_json::Value;

use crate::model::{block, point, program};
use crate::support::{Bench, Ran};

const OPEN: &str = "DID(CAD)=DEVICE/STOR,'C:\\cad\\puck.CATPart'\nOPEN/DID(CAD),CAD\nG(ALL)=GEOM/DID(CAD)\n";

fn run(body: &str, model: &str, part: &str) -> Ran {
    let bench = Bench::new();
    bench.write("p.dmi", program(&format!("{OPEN}{body}"))).write("part.toml", part);
    bench.write("puck.stp", include_str!("../../../../tests/models/puck.stp"));
    bench.write("puck.obj", block([-20.0, -20.0, 0.0], [20.0, 20.0, 10.0]));
    bench.tandem(&["run", "p.dmi", "--model", model, "--part", "part.toml", "--json"])
}

/// Measures `at`, and makes `N` from it on the geometry `G(ON)`.
fn nearest(at: &str) -> String {
    point("P", at)
        + "F(N)=FEAT/GEOM,G(ON),CART\nCONST/GEOM,F(N),NEARPT,FA(P)\nT(T)=TOL/PROFP,-0.1,0.1\nOUTPUT/FA(N),TA(T)\n"
}

#[track_caller]
fn assert_at(found: &Value, expected: [f64; 3]) {
    assert!((0..3).all(|k| (found[k].as_f64().unwrap() - expected[k]).abs() < 1e-6), "{found}");
}

fn last_feature(ran: &Ran) -> Value {
    ran.json()["features"].as_array().unwrap().last().unwrap().clone()
}

#[test]
fn the_nearest_point_is_on_the_exact_surface_and_its_deviation_is_judged() {
    let on_rim = format!("G(ON)=GEOM/G(ALL),ENTITY,'RIM'\n{}", nearest("12.09,16.12,5,0.6,0.8,0"));
    let ran = run(&on_rim, "puck.stp", "").exits(1);
    assert_at(&last_feature(&ran)["nominal"]["point"], [12.0, 16.0, 5.0]);
    assert!((ran.json()["characteristics"][0]["measured"].as_f64().unwrap() - 0.15).abs() < 1e-6);
    assert!(!ran.stdout.contains("chords"));

    let thickened = format!("G(ON)=GEOM/G(ALL),OFFSET,0.2\n{}", nearest("12.09,16.12,5,0.6,0.8,0"));
    assert_at(&last_feature(&run(&thickened, "puck.stp", "").exits(0))["nominal"]["point"], [12.12, 16.16, 5.0]);
}

#[test]
fn a_mesh_serves_too_and_says_that_its_chords_are_in_the_numbers() {
    let ran =
        run(&format!("G(ON)=GEOM/G(ALL),ENTITY,'top'\n{}", nearest("19.99,3,10.05,0,0,1")), "puck.obj", "").exits(0);
    assert_at(&last_feature(&ran)["nominal"]["point"], [19.99, 3.0, 10.0]);
    assert!(ran.stdout.contains("its chords are in the numbers"));
}

#[test]
fn equate_puts_the_geometry_into_a_system() {
    for (system, top) in [("'ON_TOP'", 0.0), ("1,0,0,0,1,0,0,0,1,0,0,-7", 3.0)] {
        let equate =
            format!("D(W)=TRANS/XORIG,500,ZORIG,40\nEQUATE/DA(W),CADCS,DID(CAD),{system}\nG(ON)=GEOM/G(ALL)\n");
        let ran = run(&(equate + &nearest(&format!("2,3,{},0,0,1", top + 0.04))), "puck.stp", "").exits(0);
        assert_at(&last_feature(&ran)["nominal"]["point"], [2.0, 3.0, top]);
    }
}

#[test]
fn points_that_slide_on_the_geometry_find_the_part() {
    let targets = ["20,0,5,1,0,0", "0,20,5,0,1,0", "-12,-16,5,-0.6,-0.8,0", "5,0,10,0,0,1"];
    let mut body: String = targets.iter().enumerate().map(|(k, at)| point(&format!("P{k}"), at)).collect();
    body += "MA(M)=MATDEF/G(ALL),FA(P0),FA(P1),FA(P2),FA(P3)\nD(FIT)=LOCATE/XYZDIR,NOROT,MA(M)\n";
    let ran =
        run(&(body + &point("LAST", "0,0,10,0,0,1")), "puck.stp", "[pose]\nshift = [0.02, -0.01, 0.5]\n").exits(0);
    // The simulator's surface at a point is flat, which here is up to 0.01 um from the cylinder.
    let origin = last_feature(&ran)["frame"]["origin"].clone();
    assert!((0..3).all(|k| (origin[k].as_f64().unwrap() - [0.02, -0.01, 0.5][k]).abs() < 5e-5), "{origin}");
}

#[test]
fn what_the_model_does_not_have_is_an_error_on_its_line() {
    for body in ["G(ON)=GEOM/G(ALL),ENTITY,'LID'\n", "D(W)=DATSET/MCS\nEQUATE/DA(W),CADCS,DID(CAD),'CAR'\n"] {
        let line = 8 + body.lines().count() as u64;
        assert_eq!(run(body, "puck.stp", "").exits(3).errors(), [("undefined".into(), Some(line))]);
    }
    let bench = Bench::new();
    bench.write("p.dmi", program(OPEN));
    assert!(bench.tandem(&["run", "p.dmi"]).exits(3).stderr.contains("--model"));
}

#[test]
fn a_ball_on_an_edge_touches_that_edge_and_one_beside_a_face_is_off_it() {
    let measured = |ran: Ran| ran.json()["characteristics"][0]["measured"].as_f64().unwrap();
    let on_edge = format!("G(ON)=GEOM/G(ALL)\n{}", nearest("20,3,10,0.6,0,0.8"));
    assert!(measured(run(&on_edge, "puck.obj", "").exits(0)).abs() < 1e-9);
    // The ball's centre is 1.5 aside of the edge and 2 above it.
    let beside = format!("G(ON)=GEOM/G(ALL),ENTITY,'TOP'\n{}", nearest("21.5,3,10,0,0,1"));
    assert!((measured(run(&beside, "puck.obj", "").exits(1)) - 0.5).abs() < 1e-9);
}

#[test]
fn an_offset_of_a_mesh_is_towards_the_probe_whichever_way_its_triangles_face() {
    let under_the_top = format!("G(ON)=GEOM/G(ALL),ENTITY,'TOP',OFFSET,0.8\n{}", nearest("1,3,9.2,0,0,-1"));
    assert_at(&last_feature(&run(&under_the_top, "puck.obj", "").exits(0))["nominal"]["point"], [1.0, 3.0, 9.2]);
}

#[test]
fn a_touch_means_the_face_across_its_way_and_a_constructed_point_is_warned_of_another() {
    // The part is so low that the ball's centre is nearer to the wall than to the top.
    let low = format!("G(ON)=GEOM/G(ALL)\n{}", nearest("19.9,3,7.5,0,0,1"));
    assert_at(&last_feature(&run(&low, "puck.obj", "").exits(1))["nominal"]["point"], [19.9, 3.0, 10.0]);

    for (x, warns) in [(19.9, true), (10.0, false)] {
        let ends = point("A", &format!("{x},0,9.7,0,0,1")) + &point("B", &format!("{x},6,9.7,0,0,1"));
        let middle = "F(M)=FEAT/POINT,CART,0,0,0,0,0,1\nCONST/POINT,F(M),MIDPT,FA(A),FA(B)\n\
            F(N)=FEAT/GEOM,G(ALL),CART\nCONST/GEOM,F(N),NEARPT,FA(M)\n";
        assert_eq!(run(&(ends + middle), "puck.obj", "").stdout.contains("another face"), warns, "{x}");
    }
}

#[test]
fn every_hit_of_a_free_form_slides_on_the_geometry() {
    let touches = ["20,0,5,1,0,0", "0,20,5,0,1,0", "-12,-16,5,-0.6,-0.8,0", "5,0,10,0,0,1"]
        .map(|at| format!("PTMEAS/CART,{at}\n"));
    let body = format!(
        "F(S)=FEAT/GSURF\nMEAS/GSURF,F(S),4\n{}ENDMES\nMA(M)=MATDEF/G(ALL),FA(S)\nD(FIT)=LOCATE/XYZDIR,NOROT,MA(M)\n",
        touches.concat()
    );
    let ran =
        run(&(body + &point("LAST", "0,0,10,0,0,1")), "puck.stp", "[pose]\nshift = [0.02, -0.01, 0.5]\n").exits(0);
    let origin = last_feature(&ran)["frame"]["origin"].clone();
    assert!((0..3).all(|k| (origin[k].as_f64().unwrap() - [0.02, -0.01, 0.5][k]).abs() < 5e-5), "{origin}");
}

#[test]
fn a_ball_that_is_nearest_to_the_back_of_a_thin_wall_gets_a_warning() {
    for (top, warns) in [(-2.5, true), (-0.5, false)] {
        let bench = Bench::new();
        bench.write("p.dmi", program(&format!("{OPEN}G(ON)=GEOM/G(ALL)\n{}", nearest(&format!("1,3,{top},0,0,1")))));
        bench.write("puck.obj", block([-20.0, -20.0, -0.8], [20.0, 20.0, 0.0]));
        let ran = bench.tandem(&["run", "p.dmi", "--model", "puck.obj", "--json"]);
        assert_eq!(ran.stdout.contains("another face"), warns, "{top}");
    }
}
