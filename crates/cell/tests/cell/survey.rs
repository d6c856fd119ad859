//! Can this move run, and how near is the nearest thing?

use tandem_cell::{Blocker, Survey, SurveyError};

use crate::rig::*;

const CLAMP: &str = "[[zone]]\nname = \"CLAMP\"\nmin = [0, 800, 0]\nmax = [200, 900, 400]\n";

#[test]
fn a_move_is_cut_at_the_first_thing_in_its_way() {
    let survey = Survey::new(&read_cell(&(twin() + CLAMP)), None);
    let check = |to| {
        let check = survey.check_move("arm1", to).unwrap();
        (check.possible, check.reachable.map(|value| (value * 100.0).round() / 100.0), check.blocker)
    };
    assert_eq!(check([500.0, 500.0, 600.0]), (true, [500.0, 500.0, 600.0], None));
    assert_eq!(
        check([10_000.0, 500.0, 100.0]),
        (false, [1780.0, 500.0, 100.0], Some(Blocker::Carriage("ARM2".into())))
    );
    assert_eq!(check([100.0, 1000.0, 100.0]), (false, [100.0, 730.0, 100.0], Some(Blocker::Zone("CLAMP".into()))));
    assert_eq!(check([-150.0, 500.0, 1100.0]), (false, [-25.0, 500.0, 600.0], Some(Blocker::Travel("Z".into()))));
    assert_eq!(survey.check_move("ARM3", [0.0; 3]), Err(SurveyError::NoCarriage("ARM3".into())));
    assert_eq!(survey.check_move("ARM1", [f64::NAN; 3]), Err(SurveyError::NoPlace));
}

#[test]
fn the_least_clearance_follows_a_job() {
    let cell = twin() + CLAMP;
    let at_home = Survey::new(&read_cell(&cell), None).clearance().unwrap();
    assert_eq!((at_home.distance.round(), &*at_home.carriage, &*at_home.other), (250.0, "ARM1", "CLAMP"));
    let cranked = "S(P)=SNSDEF/PROBE,FIXED,CART,-40,0,-50,0,0,-1,4\nSNSLCT/S(P)\nGOTO/1700,500,100\n";
    let state = run(&program(cranked), &cell, "").completes().handle.state();
    let after = Survey::new(&read_cell(&cell), Some(&state)).clearance().unwrap();
    assert_eq!((after.distance.round(), &*after.other, state.clearance), (60.0, "ARM2", Some(after.distance)));
    assert_near(after.to[0] - after.from[0], 60.0);
}
