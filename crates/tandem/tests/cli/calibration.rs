//! Calibration and temperature compensation take out the errors that the simulator is told to make.

use crate::support::Bench;

const PROBE: &str = "S(P1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,4\nSNSLCT/S(P1)\n";
const SPHERE: &str = "F(BALL)=FEAT/SPHERE,OUTER,CART,650,400,60,25\n";
const BORE: &str = "F(BORE)=FEAT/CIRCLE,INNER,CART,700,450,0,0,0,1,60\nMEAS/CIRCLE,F(BORE),6\nENDMES\n";

/// The largest error of the bore's X, Y and diameter. Jobs on one bench share a database.
fn error(bench: &Bench, body: &str, part: &str) -> f64 {
    bench.write("job.dmi", format!("DMISMN/'job',05.2\nFILNAM/'job',05.2\n{body}ENDFIL\n")).write("part.toml", part);
    let document =
        bench.tandem(&["run", "job.dmi", "--part", "part.toml", "--db", "cell.db", "--json"]).exits(0).json();
    let bore = &document["features"].as_array().unwrap().last().unwrap()["actual"];
    let found = [&bore["point"][0], &bore["point"][1], &bore["diameter"]].map(|number| number.as_f64().unwrap());
    found.iter().zip([700.0, 450.0, 60.0]).map(|(found, drawn)| (found - drawn).abs()).fold(0.0, f64::max)
}

#[test]
fn a_misplaced_tip_is_corrected_in_this_job_and_the_next() {
    let (bench, part) = (Bench::new(), "[sensor.P1]\nshift = [0.3, -0.2, 0.1]\nsize = -0.012\n");
    assert!(error(&bench, &format!("{PROBE}{BORE}"), part) > 0.2);
    assert!(error(&bench, &format!("{PROBE}{SPHERE}CALIB/SENS,S(P1),F(BALL),9\nENDMES\n{BORE}"), part) < 1e-6);
    assert!(error(&bench, &format!("RECALL/SA(P1)\nSNSLCT/SA(P1)\n{BORE}"), part) < 1e-6);
}

#[test]
fn a_misplaced_table_axis_is_corrected() {
    let (bench, part) = (Bench::new(), "[table.T]\nshift = [0.25, -0.15, 0.0]\nrotate = [0.02, -0.03, 0.0]\n");
    let (head, turned) =
        (format!("RT(T)=ROTDEF/500,400,0,0,0,1\n{PROBE}"), format!("ROTAB/RT(T),ABSL,CCW,ROTTOT,140\n{BORE}"));
    assert!(error(&bench, &format!("{head}{turned}"), part) > 0.2);
    assert!(error(&bench, &format!("{head}{SPHERE}CALIB/RTAB,RT(T),F(BALL),4\nENDMES\n{turned}"), part) < 1e-6);
    assert!(error(&bench, &format!("{head}RECALL/RT(T)\n{turned}"), part) < 1e-6);
}

#[test]
fn a_misplaced_carriage_is_mapped_onto_the_other() {
    let (bench, part) = (Bench::new(), "[carriage.B]\nshift = [0.4, 0.3, -0.2]\n");
    let job = |master: &str| {
        format!(
            "CR(A)=CRGDEF\nCR(B)=CRGDEF\n{SPHERE}CRSLCT/CR(A)\n{PROBE}{master}CRSLCT/ALL\nCRSLCT/CR(B)\n{PROBE}{master}{BORE}"
        )
    };
    assert!(error(&bench, &job(""), part) > 0.2);
    assert!(error(&bench, &job("CALIB/MASTER,'BALL'\nENDMES\n"), part) < 1e-6);
    assert!(error(&bench, &job(""), part) < 1e-6);
}

#[test]
fn a_warm_part_is_measured_as_at_twenty_degrees() {
    let (bench, part) = (Bench::new(), "temperature = 35.0\nexpansion = 0.000023\n");
    assert!(error(&bench, &format!("{PROBE}{BORE}"), part) > 0.2);
    assert!(error(&bench, &format!("TECOMP/PART,ON,0.000023,ALL\n{PROBE}{BORE}"), part) < 1e-5);
}

#[test]
fn a_scan_with_the_table_as_its_axis_finds_an_eccentric_bore() {
    let scan = "RT(T)=ROTDEF/700,450,0,0,0,1\nF(BORE)=FEAT/CIRCLE,INNER,CART,700,450,0,0,0,1,60\n\
        P(LAP)=PATH/ARC,CART,700,450,0,0,0,1,30,0,360\nMEAS/CIRCLE,F(BORE),3\nPAMEAS/P(LAP),ROTARY,RT(T)\nENDMES\n";
    let found = error(&Bench::new(), &format!("{PROBE}{scan}"), "[feature.BORE]\nshift = [0.0, 0.07, 0.0]\n");
    assert!((found - 0.07).abs() < 1e-6, "{found}");
}
