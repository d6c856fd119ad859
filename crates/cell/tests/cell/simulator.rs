//! The simulated part, and the errors that calibration must find.

use tandem_record::{Code, SpanKind, Xyz};

use crate::rig::*;

fn hits(body: &str, part: &str) -> Vec<Xyz> {
    run(&program(&format!("{PROBE}{body}")), "", part).completes().hits.iter().map(|hit| hit.center).collect()
}

fn one_touch(kind: &str, nominal: &str, touch: &str, count: usize) -> String {
    format!(
        "F(A)=FEAT/{kind},{nominal}\nMEAS/{kind},F(A),{count}\n{}ENDMES\n",
        format!("PTMEAS/CART,{touch}\n").repeat(count)
    )
}

/// The first hit of a feature, which need not be one that can be fitted.
fn first_hit(body: &str, part: &str) -> Xyz {
    run(&program(&format!("{PROBE}{body}")), "", part).hits[0].center
}

#[test]
fn without_a_part_file_every_touch_lands_on_its_target() {
    assert_eq!(hits(&point("A", [10.0, 20.0, 30.0]), ""), [[10.0, 20.0, 32.0]]);
}

#[test]
fn size_and_lobes_change_a_bore() {
    let found = hits(&bore("B", [0.0; 3], 20.0), "[feature.b]\nsize = 0.2\nlobes = 2\nform = 0.04\n");
    assert_near(found[0][0], 8.12);
    assert_near(found[1][1], 8.08);
}

#[test]
fn a_shifted_bore_is_met_on_its_curve() {
    let found = hits(&bore("B", [0.0; 3], 20.0), "[feature.B]\nshift = [0, 1, 0]\n");
    assert_near(found[0][0], 63f64.sqrt());
    assert_near(found[1][1], 9.0);
}

#[test]
fn size_is_a_diameter_of_spheres_cones_and_tori_and_a_width_of_slots() {
    let part = "[feature.A]\nsize = 0.2\n";
    assert_near(first_hit(&one_touch("SPHERE", "OUTER,CART,0,0,0,20", "0,0,10,0,0,1", 4), part)[2], 12.1);
    let cone = first_hit(&one_touch("CONE", "OUTER,CART,0,0,0,0,0,1,90", "10,0,10,1,0,-1", 6), part);
    assert_near((cone[0] - 0.1 - cone[2]) / 2f64.sqrt(), 2.0);
    assert_near(first_hit(&one_touch("TORUS", "OUTER,CART,0,0,0,0,0,1,100,20", "50,0,10,0,0,1", 9), part)[2], 12.1);
    let slot = one_touch("CPARLN", "INNER,FLAT,CART,0,0,0,0,0,1,1,0,0,60,20", "0,10,0,0,-1,0", 5);
    assert_near(first_hit(&slot, part)[1], 8.1);
}

#[test]
fn the_pose_turns_about_x_then_y_then_z_and_then_shifts() {
    let found = hits(&point("A", [100.0, 0.0, 0.0]), "[pose]\nrotate = [0, -1, 0]\nshift = [0, 0, 0.5]\n");
    let tilt = 1f64.to_radians();
    assert_near(found[0][2], 0.5 + 100.0 * tilt.tan() + 2.0 / tilt.cos());
}

#[test]
fn a_misplaced_part_turns_with_its_table() {
    let turned =
        "RT(T1)=ROTDEF/0,0,0,0,0,1\nROTAB/RT(T1),INCR,CCW,ROTTOT,90\n".to_owned() + &bore("B", [50.0, 0.0, 0.0], 20.0);
    assert_near(hits(&turned, "[pose]\nshift = [0.3, 0, 0]\n")[0][1], 58.3);
}

#[test]
fn a_warm_part_is_larger() {
    let found = hits(&point("A", [0.0, 0.0, 1000.0]), "temperature = 30\nexpansion = 20e-6\n");
    assert_near(found[0][2], 1002.2);
}

#[test]
fn a_surface_out_of_reach_is_a_miss_and_one_too_near_an_illegal_touch() {
    let text = program(&format!("{PROBE}{}", point("A", [0.0; 3])));
    let shifted = |z: f64| run(&text, "", &format!("[feature.A]\nshift = [0, 0, {z}]\n"));
    assert_near(shifted(-10.0).completes().hits[0].center[2], -8.0);
    shifted(-10.1).fails(Code::NoTouch, &[line_of(&text, "PTMEAS")]);
    assert!(
        shifted(3.1)
            .document
            .diagnostics
            .iter()
            .any(|found| found.is_error() && found.line == Some(line_of(&text, "PTMEAS")))
    );
    let by_hand = run(&text.replace("SNSET/APPRCH", "MODE/MAN\nSNSET/APPRCH"), "", "[feature.A]\nshift = [0, 0, 30]\n");
    assert_near(by_hand.completes().hits[0].center[2], 32.0);
}

#[test]
fn noise_has_its_sigma_and_differs_with_the_seed_and_the_repeat() {
    let body = format!("DECL/INTGR,K\nDO/K,1,400\n{}ENDDO\n", point("A", [0.0; 3]));
    let errors = |seed: u64| {
        hits(&body, &format!("seed = {seed}\nnoise = 0.01\n")).iter().map(|hit| hit[2] - 2.0).collect::<Vec<_>>()
    };
    let first = errors(1);
    let sigma = (first.iter().map(|error| error * error).sum::<f64>() / 400.0).sqrt();
    assert!((sigma - 0.01).abs() < 0.001, "{sigma}");
    assert!(first == errors(1) && first != errors(2));
}

#[test]
fn a_label_that_nothing_touches_is_warned_of() {
    let run = run(&program(&format!("{PROBE}{}", point("A", [0.0; 3]))), "", "[feature.a]\n[feature.TYPO]\nsize = 1\n");
    assert!(run.completes().warns("changes TYPO, but"));
}

#[test]
fn a_scan_takes_its_length_at_the_scan_speed() {
    let body = "SCNSET/DRAG,DIST,0.1\nF(B)=FEAT/CIRCLE,INNER,CART,100,500,0,0,0,1,20\nP(LAP)=PATH/ARC,CART,100,500,0,0,0,1,10,0,360\n\
        GOTO/100,500,0\nMEAS/CIRCLE,F(B),4\nPAMEAS/P(LAP)\nENDMES\n";
    let run =
        run(&program(&format!("{PROBE}{body}")), &(cell(&[100.0]) + "scan_speed = 10\n"), "[feature.B]\nsize = 0.2\n")
            .completes();
    let scan = run.spans("ARM1", SpanKind::Scan)[0];
    assert!((scan.end - scan.start - std::f64::consts::TAU * 0.81).abs() < 0.02, "{scan:?}");
    assert!(run.hits.len() > 600 && run.hits.iter().all(|hit| hit.touch == 0));
}

#[test]
fn a_scan_on_a_turning_table_finds_the_bore_and_minds_an_idle_carriage() {
    let scan = "RT(T1)=ROTDEF/300,500,0,0,0,1\nSCNSET/DRAG,DIST,1\nF(B)=FEAT/CIRCLE,INNER,CART,300,500,0,0,0,1,40\n\
        P(LAP)=PATH/ARC,CART,300,500,0,0,0,1,20,0,360\nGOTO/300,500,0\nMEAS/CIRCLE,F(B),4\nPAMEAS/P(LAP),ROTARY,RT(T1)\nENDMES\n";
    let text = program(&format!("{PROBE}{scan}"));
    let cell = |radius: u32| format!("{}[[table]]\nname = \"T1\"\nload_radius = {radius}\nload_height = 150\n", twin());
    run(&text, &cell(1700), "").fails(Code::Collision, &[line_of(&text, "PAMEAS")]);
    let run = run(&text, &cell(100), "[feature.B]\nsize = 0.2\nshift = [0.1, 0, 0]\n").completes();
    let (turn, actual) = (run.spans("T1", SpanKind::Rotate)[0], &run.document.features[0].actual);
    assert_eq!(turn.end, run.spans("ARM1", SpanKind::Scan)[0].end);
    assert!(turn.end - turn.start >= 8.0, "the table outran its own speed: {turn:?}");
    assert_near(actual.diameter.unwrap(), 40.2);
    assert_near(actual.point.unwrap()[0], 300.1);
}
