//! Measured features, tolerances and coordinate systems across carriages.

use tandem_record::Code;

use crate::carriages::{either_way, fails_either_way, twin};
use crate::rig::{PROBE, Rig};

/// Ends in a common section, on line 10.
fn probes() -> String {
    format!("A\n{PROBE}B\n{PROBE}ALL\n")
}

/// Four lines.
fn point(label: &str, x: u32) -> String {
    format!("F({label})=FEAT/POINT,CART,{x},0,0,0,0,1\nMEAS/POINT,F({label}),1\nPTMEAS/CART,{x},0,0,0,0,1\nENDMES\n")
}

#[test]
fn features_keep_their_text_order_when_they_are_output_later() {
    let (one, two, three) = (point("ONE", 1), point("TWO", 2), point("THREE", 3));
    let run =
        either_way(&format!("{}A\n{one}B\n{two}A\n{three}ALL\nD(OFF_BY)=TRANS/XORIG,10\nOUTPUT/FA(TWO)", probes()));
    let found: Vec<_> = run.document.features.iter().map(|f| (&*f.label, f.actual.point.unwrap()[0])).collect();
    assert_eq!(found, [("ONE", 1.0), ("TWO", -8.0), ("THREE", 3.0)]);
}

#[test]
fn the_hits_of_a_shared_feature_are_in_text_order() {
    let touch = |x: u32| format!("PTMEAS/CART,{x},0,0,0,0,1\n");
    let (one, two, three, four) = (touch(1), touch(2), touch(3), touch(4));
    let block = format!("MEAS/LINE,F(EDGE),4\nB\n{one}A\n{two}B\n{three}ALL\nA\n{four}ENDMES");
    let run = either_way(&format!("{}F(EDGE)=FEAT/LINE,UNBND,CART,0,0,0,1,0,0,0,0,1\n{block}", probes()));
    assert!(run.document.features[0].points.iter().map(|point| point[0].round()).eq([1.0, 2.0, 3.0, 4.0]));
}

#[test]
fn an_actual_is_not_used_while_another_carriage_measures_it_again() {
    let again = point("SPOT", 1);
    fails_either_way(&format!("{}A\n{again}ALL\nA\n{again}B\nOUTPUT/FA(SPOT)\nALL", probes()), Code::Ownership, 23);
}

#[test]
fn a_feature_of_two_carriages_is_ambiguous_but_the_last_tolerance_stands() {
    let judged = |x| format!("{}OUTPUT/FA(SPOT),TA(ALONG)\n", point("SPOT", x));
    let body = format!("{}T(ALONG)=TOL/CORTOL,XAXIS,-1,1\nB\n{}A\n{}ALL\n", probes(), judged(5), judged(7));
    fails_either_way(&format!("{body}OUTPUT/FA(SPOT)"), Code::Ownership, 25);

    let off_by_x = |touch: &tandem_interp::Touch| Some(touch.target * 1.1);
    let ask = "DECL/DOUBLE,GOT\nGOT=VALUE/TA(ALONG),DEV\nTEXT/OUTFIL,STR(GOT,3:1)";
    for rig in [Rig::default(), Rig::default().backwards()] {
        assert_eq!(rig.touching(off_by_x).run(&twin(&format!("{body}{ask}"))).completes().texts(), ["0.7"]);
    }
}

#[test]
fn a_coordinate_system_is_the_carriages_until_a_common_section_sets_one() {
    let both = |label| format!("A\n{}B\n{}ALL\n", point(&format!("A{label}"), 0), point(&format!("B{label}"), 0));
    let body = format!(
        "{}D(BASE)=TRANS/XORIG,100\nA\nD(OWN)=TRANS/XORIG,20\nALL\n{}RECALL/DA(BASE)\n{}",
        probes(),
        both(1),
        both(2)
    );
    let run = Rig::default().run(&twin(&body)).completes();
    assert!(run.touches().iter().map(|touch| touch.target.x).eq([120.0, 100.0, 100.0, 100.0]));
}

#[test]
fn a_label_counts_its_measurements_whichever_carriage_took_them() {
    let spot = point("SPOT", 1);
    let run = either_way(&format!("{}A\n{spot}{spot}ALL\nB\n{spot}ALL", probes()));
    assert!(run.touches().iter().map(|touch| touch.subject.occurrence).eq([0, 1, 2]));
}
