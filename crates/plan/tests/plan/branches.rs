//! Balanced programs on a part that takes another branch than the nominal one.

use tandem_plan::Balanced;
use tandem_record::{Document, JobState, SpanKind};

use crate::parts::*;
use crate::promises::*;
use crate::support::simulate_shifted;

fn holes(name: &str, count: u32) -> String {
    let at = |n: u32| [200.0 + 1600.0 * f64::from(n) / f64::from(count), 500.0, 0.0];
    (0..count).map(|n| hole(&format!("{name}{n}"), at(n), UP)).collect()
}

/// Balances a program in which `RAISED` says whether the part stands high, and compares the results either way. Returns
/// the new program's run on the high part.
fn either_way(body: &str) -> (Balanced, Document) {
    let text = format!(
        "{HEAD}DECL/DOUBLE,SEEN\nDECL/BOOL,RAISED\nS(FINE)=SNSDEF/PROBE,FIXED,CART,0,0,-60,0,0,-1,2\n{DOWN}{}\
         SEEN=OBTAIN/FA(FIRST),5\nRAISED=ASSIGN/SEEN.GT.0.2\n{body}ENDFIL\n",
        point("FIRST", [100.0, 200.0, 0.0], UP)
    );
    let (cell, alone) = (gantry(2, 2000.0), gantry(1, 2000.0));
    let (result, _) = promised(&text, &cell, &alone);
    let [old, new] =
        [(&text, &alone), (&result.text, &cell)].map(|(text, cell)| simulate_shifted(text, cell, [0.3; 3]));
    assert_eq!((new.state, new.characteristics.len()), (JobState::Completed, old.characteristics.len()));
    for (old, new) in old.characteristics.iter().zip(&new.characteristics) {
        assert!((old.measured.unwrap() - new.measured.unwrap()).abs() < 1e-6, "{old:?} {new:?}\n{}", result.text);
    }
    (result, new)
}

#[test]
fn a_setting_that_a_branch_may_make_is_not_written_again() {
    for branch in [
        "IF/(RAISED)\nGEOALG/CIRCLE,MINCIR\nELSE\nGEOALG/CIRCLE,LSTSQR\nENDIF\n",
        "IF/(.NOT.RAISED)\nGEOALG/CIRCLE,MAXINS\nENDIF\n",
        "IF/(RAISED)\nGEOALG/CIRCLE,MAXINS\nENDIF\n",
    ] {
        let (before, after) = (holes("A", 6), holes("C", 6));
        let body = format!("{before}{branch}{}GEOALG/CIRCLE,MINMAX\n{after}", holes("B", 8));
        assert_gain(&either_way(&body).0, 1.5);
    }
}

#[test]
fn a_branch_that_sets_nothing_leaves_every_carriage_with_the_setting_before_it() {
    let branch = "GEOALG/CIRCLE,DEFALT\nIF/(.NOT.RAISED)\nGEOALG/CIRCLE,MAXINS\nENDIF\n";
    let body = format!("{}GEOALG/CIRCLE,MINCIR\n{}{branch}{}", holes("A", 4), holes("B", 6), holes("C", 8));
    assert_gain(&either_way(&body).0, 1.5);
}

#[test]
fn work_stays_on_the_carriage_whose_sensor_a_branch_may_select_until_one_is_selected_again() {
    for condition in ["RAISED", ".NOT.RAISED"] {
        let branch = format!("IF/({condition})\nSNSLCT/S(FINE)\nENDIF\n");
        let (result, run) = either_way(&format!("{branch}{}SNSLCT/S(DOWN)\n{}", holes("A", 4), holes("B", 24)));
        assert_gain(&result, 1.2);
        assert_says(&result, "may select a sensor");
        assert!(run.features.iter().filter(|f| f.label.starts_with('A')).all(|f| &*f.carriages[0] == "A1"));
    }
}

#[test]
fn a_speed_that_is_worked_out_from_a_measurement_is_not_replaced_by_its_nominal() {
    let slow = "FEDRAT/MESVEL,MMPS,4-10*SEEN\n";
    let (_, run) = either_way(&format!("{slow}{}FEDRAT/MESVEL,DEFALT\n{}", holes("A", 4), holes("B", 16)));
    let slow = run.timeline.iter().filter(|span| span.kind == SpanKind::Touch && span.end - span.start > 2.0);
    assert_eq!(slow.count(), 16);
}

#[test]
fn a_program_is_left_as_it_is_where_a_branch_leaves_too_much_unknown() {
    for (inside, reason) in [
        ("D(UP)=TRANS/ZORIG,0.3\n", "which coordinate system"),
        ("UNITS/MM,ANGRAD\n", "which units"),
        ("MODE/AUTO,PROG,MAN\n", "which mode"),
        ("GOTO/100,200,60\nGEOALG/CIRCLE,MINCIR\n", "cannot be passed on"),
    ] {
        let (result, _) = either_way(&format!("{}IF/(RAISED)\n{inside}ENDIF\n{}", holes("A", 12), holes("B", 4)));
        assert_says(&result, reason);
        assert!(!result.text.contains("CRSLCT"), "{}", result.text);
    }
}

#[test]
fn a_branch_that_may_move_is_left_by_the_programs_own_move() {
    let next = point("NEXT", [1500.0, 900.0, 0.0], UP);
    let (result, run) = either_way(&format!("IF/(RAISED)\nGOTO/600,900,10\nENDIF\n{next}{}", holes("A", 20)));
    assert_gain(&result, 1.4);
    assert_eq!(moves(&run).find(|(from, _)| *from == [600.0, 900.0, 10.0]).unwrap().1, [1500.0, 900.0, 25.0]);
}

#[test]
fn no_new_move_is_made_until_a_carriage_that_may_have_strayed_is_at_a_known_place() {
    for between in ["DMEHW/PAUSE\n", "GOTO/INCR,5,0,0,1\nDMEHW/PAUSE\n", "GOTO/INCR,5,0,0,1\nGOTO/INCR,5,0,0,1\n"] {
        let text = format!(
            "IF/(RAISED)\nGOTO/600,900,10\nENDIF\n{between}GOTO/ZAXIS,110\nGOTO/1500,900,110\n{}",
            holes("A", 20)
        );
        let (result, run) = either_way(&text);
        assert_gain(&result, 1.3);
        let leaves = moves(&run).find(|(from, to)| from[..2] == [600.0, 900.0] && to[..2] != from[..2]);
        assert_eq!(leaves, Some(([600.0, 900.0, 110.0], [1500.0, 900.0, 110.0])), "{}", result.text);
    }
}

#[test]
fn a_calibration_that_a_branch_may_make_keeps_the_work_from_a_carriage_without_one() {
    let branch = "F(M)=FEAT/SPHERE,OUTER,CART,100,900,30,25\nIF/(RAISED)\nCALIB/SENS,S(DOWN),F(M),5\nENDMES\nENDIF\n";
    let (_, run) = either_way(&format!("{branch}{}", holes("A", 12)));
    assert!(run.features.iter().all(|feature| feature.carriages.iter().all(|carriage| &**carriage == "A1")));
}
