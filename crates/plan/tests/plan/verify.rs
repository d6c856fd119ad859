use tandem_record::Code::{Collision, Deadlock, Travel};
use tandem_record::{Code, Severity};

use crate::parts::{TABLE, gantry};
use crate::support::{codes, line_of, phase, verify};

/// A1 starts at X = 0 and A2 at 2000; their rams need 100 mm between their axes.
fn found(mode: &str, one: &str, two: &str) -> Vec<Code> {
    codes(&verify(&phase(mode, &[(1, one), (2, two)]), &gantry(2, 2000.0)))
}

#[test]
fn a_finding_names_both_lines_and_the_place() {
    let text = phase("SIMUL", &[(1, "400;980;401"), (2, "DMESW/DELAY,60;1600;1040;1601")]);
    let verification = verify(&text, &gantry(2, 2000.0));
    let [finding, _columns] = &verification.diagnostics[..] else { panic!("{verification:?}") };
    assert_eq!((finding.line, finding.related[0].line), (Some(line_of(&text, "/980")), line_of(&text, "/1040")));
    let [here, there] = [0, 1].map(|side| finding.places[side].position[0]);
    assert!((900.0..=980.0).contains(&here) && (1040.0..1080.0).contains(&there), "{finding:?}");
}

#[test]
fn exactly_the_clearance_is_enough() {
    assert_eq!(found("SIMUL", "950;0", "1050;2000"), []);
    assert_eq!(found("SIMUL", "951;0", "1050;2000"), [Collision]);
}

#[test]
fn only_a_zone_that_both_hold_throughout_separates() {
    assert_eq!(found("SIMUL", "+X;1000;0;-X", "+X;1000;2000;-X"), []);
    assert_eq!(found("SIMUL", "+X;1000;0;-X", "+Y;1000;2000;-Y"), [Collision]);
    assert_eq!(found("SIMUL", "+X;1000;-X;0", "+X;1000;2000;-X"), [Collision]);
    assert_eq!(found("SIMUL", "@GET(RACK);1000;0;@RELEASE(RACK)", "@GET(RACK);1000;2000;@RELEASE(RACK)"), []);
}

#[test]
fn resting_places_count_also_of_carriages_that_are_not_used() {
    assert_eq!(found("SEQNTL", "1000", "1000;2000"), [Collision]);
    assert_eq!(found("SEQNTL", "1000;0", "1000"), []);
    assert_eq!(found("SIMUL", "1950;0", ""), [Collision]);
}

#[test]
fn markers_order_what_comes_before_and_after_them() {
    let meet = "@WAITM(1,A1,A2)";
    assert_eq!(found("SIMUL", &format!("1000;0;{meet}"), &format!("{meet};1000")), []);
    assert_eq!(found("SIMUL", &format!("1000;{meet};0"), &format!("{meet};1000")), [Collision]);
    assert_eq!(found("SIMUL", "1000;0;@SETM(1)", &format!("{meet};1000")), []);
    assert_eq!(found("SIMUL", "1000;0", "@WAITE(A1);1000"), []);
    assert_eq!(found("SEQNTL", &format!("{meet};1000"), &format!("1000;2000;{meet}")), []);
}

#[test]
fn a_zone_held_across_a_marker_orders_what_follows_it() {
    let meet = "@WAITM(1,A1,A2)";
    assert_eq!(found("SIMUL", &format!("+X;{meet};1000;0;-X"), &format!("{meet};+X;-X;1000")), []);
    assert_eq!(found("SIMUL", &format!("{meet};+X;1000;0;-X"), &format!("{meet};+X;-X;1000")), [Collision]);
}

#[test]
fn order_carries_through_a_third_carriage() {
    let chained = |second: &str| {
        let text = phase("SIMUL", &[(1, "480;0;@WAITM(1,A1,A3)"), (3, second), (2, "@WAITM(2,A2,A3);520")]);
        codes(&verify(&text, &gantry(3, 2000.0)))
    };
    assert_eq!(chained("@WAITM(1,A1,A3);@WAITM(2,A2,A3)"), []);
    assert_eq!(chained("@WAITM(2,A2,A3);@WAITM(1,A1,A3)"), [Collision]);
}

#[test]
fn sync_keeps_touches_of_different_rounds_apart() {
    let (one, two) = ("!1000;0;!0;!10", "!2000;!1990;1000;!1000");
    assert_eq!(found("SYNC", one, two), []);
    assert_eq!(found("SIMUL", one, two), [Collision]);
}

#[test]
fn deadlocks_are_found_whatever_the_nominal_timing() {
    let late = "DMESW/DELAY,60";
    assert_eq!(found("SIMUL", "+X;+Y;-Y;-X", &format!("{late};+Y;+X;-X;-Y")), [Deadlock]);
    assert_eq!(found("SIMUL", "+Z;+X;+Y;-Y;-X;-Z", "+Z;+Y;+X;-X;-Y;-Z"), []);
    assert_eq!(found("SEQNTL", "+X;+Y;-Y;-X", "+Y;+X;-X;-Y"), []);
    assert_eq!(found("SIMUL", "+X;-X;@WAITM(1,A1,A2)", &format!("{late};+X;@WAITM(1,A1,A2);-X")), [Deadlock]);
    assert_eq!(found("SIMUL", "@WAITM(1,A1,A2);@WAITM(2,A1,A2)", "@WAITM(2,A1,A2);@WAITM(1,A1,A2)"), [Deadlock]);
    assert_eq!(found("SIMUL", "@WAITM(1,A1,A2)", "1900"), [Deadlock]);
    assert_eq!(found("SYNC", "+X;!0;-X", "+X;!2000;-X"), [Deadlock]);
    assert_eq!(found("SIMUL", "@GET(RACK);@RELEASE(RACK)", &format!("{late};@GET(RACK)")), [Deadlock]);
    assert_eq!(found("SIMUL", &format!("@SETM(1);{late};@CLEARM(1)"), "@WAITM(1,A1,A2)"), [Deadlock]);
}

#[test]
fn a_cycle_through_three_carriages_names_all_three() {
    let text = phase("SIMUL", &[(1, "+X;+Y;-Y;-X"), (2, "+Y;+Z;-Z;-Y"), (3, "+Z;+X;-X;-Z")]);
    let verification = verify(&text, &gantry(3, 2000.0));
    assert_eq!((codes(&verification), verification.diagnostics[0].related.len()), (vec![Deadlock], 2));
}

#[test]
fn every_violation_of_travel_zones_and_loads_is_listed() {
    let cell = gantry(2, 2000.0) + TABLE + "load_radius = 300\nload_height = 200\n";
    let cell = cell + "[[zone]]\nname = \"POST\"\nmin = [1700, 450, 0]\nmax = [1750, 550, 300]\n";
    let text = phase("SIMUL", &[(1, "GOTO/0,500,900;GOTO/0,500,901;900"), (2, "1600")]);
    let text = text.replace("ENDFIL", "RT(T1)=ROTDEF/1000,500,0,0,0,1\nROTAB/RT(T1),INCR,CW,ROTNUL,90\nENDFIL");
    assert_eq!(codes(&verify(&text, &cell)), [Travel, Travel, Collision, Collision]);
}

#[test]
fn a_branch_that_was_not_taken_is_listed() {
    let text = phase("SIMUL", &[(1, "IF/(1.GT.2);1000;1001;ELSE;10;ENDIF"), (2, "1000")]);
    let verification = verify(&text, &gantry(2, 2000.0));
    let [warning, _columns] = &verification.diagnostics[..] else { panic!("{verification:?}") };
    let first = line_of(&text, "/1000");
    assert_eq!(warning.severity, Severity::Warning);
    assert!(warning.message.starts_with(&format!("lines {first} to {} are not verified", first + 1)), "{warning}");
}

#[test]
fn each_wait_has_its_cost() {
    let text = phase("SIMUL", &[(1, "+X;1000;0;-X"), (2, "+X;1000;2000;-X")]);
    let verification = verify(&text, &gantry(2, 2000.0));
    let wait = verification.waits.iter().find(|wait| wait.reason == "zone X").unwrap();
    assert_eq!(wait.device, "A2");
    assert!((wait.seconds - 5.0).abs() < 1e-9 && (verification.cycle_time.unwrap() - 10.0).abs() < 1e-9);
}
