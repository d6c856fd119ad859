use std::time::Duration;

use tandem_plan::{Search, balance};
use tandem_record::{Code, Document, SpanKind};

use crate::parts::*;
use crate::promises::*;
use crate::support::{codes, line_of, phase, simulate, verify, with_source};

fn carriage_of<'a>(run: &'a Document, label: &str) -> &'a str {
    &run.features.iter().find(|feature| &*feature.label == label).unwrap().carriages[0]
}

#[test]
fn a_panel_is_shared_at_the_programs_own_clearance() {
    for (carriages, even, least) in [(2, true, 1.9), (2, false, 1.9), (4, true, 3.5)] {
        let (result, run) = promised(&panel(120, 4000.0, even, 1), &gantry(carriages, 4000.0), &gantry(1, 4000.0));
        assert_gain(&result, least);
        for (from, to) in moves(&run).filter(|(from, to)| (from[0] - to[0]).hypot(from[1] - to[1]) > 14.0) {
            assert!(from[2].min(to[2]) > 25.0 - 1e-6, "{from:?} to {to:?}");
        }
    }
}

#[test]
fn the_same_input_gives_the_same_output_and_a_time_limit_a_safe_one() {
    let (text, cell) = (panel(16, 2000.0, true, 2), gantry(2, 2000.0));
    assert_eq!(attempt(&text, &cell).unwrap().text, attempt(&text, &cell).unwrap().text);
    let search = Search { time_limit: Some(Duration::ZERO), progress: None };
    let hurried = with_source(text.as_bytes(), &cell, |source| balance(source, &search)).unwrap();
    assert_eq!((hurried.diagnostics[0].code, codes(&verify(&hurried.text, &cell))), (Code::Limit, vec![]));
}

#[test]
fn each_side_of_a_body_goes_to_the_arm_that_faces_it() {
    let anywhere = |cell: String| cell.lines().filter(|line| !line.starts_with('m')).collect::<Vec<_>>().join("\n");
    let alone = anywhere(gantry(1, 0.0)).replace("[0.0, 500.0, 120.0]", "[0.0, -900.0, 500.0]");
    for cell in [opposing_arms(1, 3000.0), anywhere(opposing_arms(1, 3000.0))] {
        let (result, run) = promised(&body(60, 3000.0, true, 3), &cell, &alone);
        assert_gain(&result, 1.9);
        assert!(
            run.features.iter().all(|feature| feature.label.starts_with("LEFT") == (&*feature.carriages[0] == "A1"))
        );
    }
}

#[test]
fn features_out_of_reach_are_all_listed() {
    let text = format!(
        "{HEAD}{DOWN}{}{}{}ENDFIL\n",
        point("FAR", [9000.0, 0.0, 0.0], UP),
        row("R", 2),
        point("UNDER", [500.0, 500.0, 50.0], [0.0, 0.0, -1.0])
    );
    let lines: Vec<_> =
        attempt(&text, &gantry(2, 2000.0)).unwrap_err().iter().map(|error| error.line.unwrap()).collect();
    assert_eq!(lines, [line_of(&text, "PTMEAS/CART,9000"), line_of(&text, "PTMEAS/CART,500,500,50")]);
}

#[test]
fn a_feature_that_no_carriage_reaches_whole_is_shared() {
    let corners = ["100,100", "100,900", "1900,900", "1900,100"]
        .map(|at| format!("GOTO/{at},25\nPTMEAS/CART,{at},0,0,0,1\nGOTO/{at},25\n"));
    let deck = format!("F(DECK)=FEAT/PLANE,CART,0,0,0,0,0,1\nMEAS/PLANE,F(DECK),4\n{}ENDMES\n", corners.concat());
    let cell = gantry(2, 2000.0).replacen("[2300.0", "[1200.0", 1);
    let at = cell.rfind("[-300.0").unwrap();
    let cell = format!("{}[800.0{}", &cell[..at], &cell[at + 7..]);
    let result = attempt(&format!("{HEAD}{DOWN}{deck}ENDFIL\n"), &cell).unwrap();
    let deck = &simulate(&result.text, &cell).features[0];
    assert_eq!((deck.hits, deck.carriages.len()), (4, 2));
}

#[test]
fn loops_and_macros_are_unrolled_with_their_comments() {
    let spot = point("SPOT", [777.0, 500.0, 0.0], UP).replace("777", "PX");
    let (result, _) = on_gantry(&format!(
        "DECL/INTGR,K\nDECL/CHAR,9,TAG\n$$ one point\nM(ONE)=MACRO/'SPOT',PX\n$$ inside\n{spot}ENDMAC\nDO/K,0,19\n\
         TAG=ASSIGN/CONCAT('N',STR(K))\nIF/(K.LT.0)\n$$ never\nGOHOME\nENDIF\nCALL/M(ONE),(@TAG),100*K\nENDDO\n$$ end\n"
    ));
    assert_gain(&result, 1.8);
}

#[test]
fn an_alignment_stays_before_the_features_that_use_it() {
    let align =
        format!("{}D(PART)=TRANS/ZORIG,FA(BASE)\nD(PART2)=TRANS/YORIG,-100\n", point("BASE", [200.0, 300.0, 0.0], UP));
    assert_gain(&on_gantry(&(align + &row("R", 16))).0, 1.5);
}

#[test]
fn a_relative_measurement_stays_with_its_reference() {
    let pair = |number: usize| {
        let (x, near) = (100.0 + 250.0 * number as f64, format!("NEAR{number}"));
        let relative = hole(&format!("H{number}"), [x, 500.0, 0.0], UP).replace("MEAS/CIRCLE", "RMEAS/CIRCLE");
        point(&near, [x, 470.0, 0.0], UP) + &relative.replace("),4\n", &format!("),4,FA({near})\n"))
    };
    let (result, run) = on_gantry(&(0..8).map(pair).collect::<String>());
    assert_gain(&result, 1.8);
    assert!(
        (0..8).all(|number| carriage_of(&run, &format!("H{number}")) == carriage_of(&run, &format!("NEAR{number}")))
    );
}

#[test]
fn a_label_that_is_used_again_keeps_its_results_apart() {
    on_gantry(&(row("R", 6) + &row("R", 6)));
}

#[test]
fn a_loop_with_one_label_is_told_why_it_gains_nothing() {
    let spot = point("SPOT", [777.0, 500.0, 0.0], UP).replace("777", "100*K");
    let (result, _) = on_gantry(&format!("DECL/INTGR,K\nDO/K,0,9\n{spot}ENDDO\n"));
    let told: Vec<_> = result.diagnostics.iter().filter(|w| w.message.contains("FA(SPOT) is measured again")).collect();
    assert!(told.len() == 1 && told[0].help.as_ref().unwrap().contains("F(@NAME)"), "{:?}", result.diagnostics);
}

#[test]
fn what_depends_on_a_measured_value_is_left_as_it_is() {
    let branch = format!("IF/(HEIGHT.LT.1)\nHEIGHT=ASSIGN/2\n{}ENDIF\n", point("EXTRA", [300.0, 200.0, 0.0], UP));
    let first = point("FIRST", [200.0, 200.0, 0.0], UP);
    let (result, _) =
        on_gantry(&format!("DECL/DOUBLE,HEIGHT\n{first}HEIGHT=OBTAIN/FA(FIRST),5\n{branch}{}", row("R", 20)));
    assert_gain(&result, 1.4);
    assert!(
        result.text.contains(&branch) && result.diagnostics[0].message.contains("measured values"),
        "{:?}",
        result.diagnostics
    );
}

#[test]
fn a_derived_characteristic_waits_for_its_features() {
    let (result, _) = on_gantry(&(row("R", 12) + "DMESW/COMAND,'CHECK STEP=R11.Z-R0.Z,-1,1'\n"));
    assert_gain(&result, 1.8);
}

#[test]
fn the_choice_of_a_standard_stays_in_a_common_section_before_the_tolerances() {
    let choice = "DMESW/COMAND,'STANDARD(ISO)'\n";
    let (result, _) = on_gantry(&format!("{choice}{}", row("R", 12)));
    assert_gain(&result, 1.8);
    let (before, _) = result.text.split_once(choice).unwrap();
    let last_selection = before.lines().rfind(|line| line.starts_with("CRSLCT"));
    assert!(matches!(last_selection, None | Some("CRSLCT/ALL")) && !before.contains("OUTPUT/"), "{before}");
}

#[test]
fn settings_follow_their_feature() {
    let slow = format!("FEDRAT/MESVEL,MMPS,1\n{}FEDRAT/MESVEL,DEFALT\n", point("SLOW", [1900.0, 300.0, 0.0], UP));
    let (_, run) = on_gantry(&(slow + &row("R", 12)));
    let mut touches: Vec<_> =
        run.timeline.iter().filter(|span| span.kind == SpanKind::Touch).map(|span| span.end - span.start).collect();
    touches.sort_by(f64::total_cmp);
    assert!(touches[11] < 0.7 && touches[12] > 2.9, "{touches:?}");
}

#[test]
fn sensor_changes_and_table_turns_are_gathered() {
    let count = |run: &Document, kind| run.timeline.iter().filter(|span| span.kind == kind).count();
    let select = |number: usize| format!("SNSLCT/S({})\n", ["DOWN", "FINE"][number % 2]);
    let mixed: String =
        (0..8).map(|number| select(number) + &feature("P", number, [50.0 * number as f64, 500.0, 0.0], UP)).collect();
    let text = format!("{HEAD}{DOWN}S(FINE)=SNSDEF/PROBE,FIXED,CART,0,0,-60,0,0,-1,2\n{mixed}ENDFIL\n");
    assert_eq!(count(&promised(&text, &gantry(1, 2000.0), &gantry(1, 2000.0)).1, SpanKind::Change), 1);

    let (cell, alone) = (gantry(2, 2000.0) + TABLE, gantry(1, 2000.0) + TABLE);
    let (result, run) = promised(&disc(24, &[0.0, 90.0, 0.0, 90.0], true, 4), &cell, &alone);
    assert_eq!(count(&run, SpanKind::Rotate), 1);
    assert_gain(&result, 1.8);
}

#[test]
fn a_program_for_several_carriages_is_improved_and_its_sync_phase_kept() {
    let cell = gantry(2, 2000.0);
    let sync = format!(
        "CRMODE/SYNC\nCRSLCT/CR(A1)\n{}CRSLCT/CR(A2)\n{}",
        point("S1", [100.0, 100.0, 0.0], UP),
        point("S2", [1900.0, 100.0, 0.0], UP)
    );
    let lopsided: String =
        (0..16).map(|number| feature("P", number, [100.0 * number as f64, 700.0, 0.0], UP)).collect();
    let text = format!(
        "{HEAD}CR(A1)=CRGDEF\nCR(A2)=CRGDEF\nCRSLCT/CR(A1)\n{DOWN}CRSLCT/CR(A2)\n{DOWN}CRSLCT/ALL\n{sync}CRSLCT/ALL\n\
         CRMODE/SIMUL\nCRSLCT/CR(A1)\n{lopsided}CRSLCT/ALL\nENDFIL\n"
    );
    let (result, _) = promised(&text, &cell, &cell);
    assert_gain(&result, 1.5);
    assert!(result.text.contains(&sync), "{}", result.text);
}

#[test]
fn a_program_that_cannot_be_bettered_comes_back_as_it_is() {
    let text = format!("{HEAD}{DOWN}{}ENDFIL\n", point("ONLY", [100.0, 500.0, 0.0], UP));
    assert_eq!(attempt(&text, &gantry(2, 2000.0)).unwrap().text, text);
}

#[test]
fn an_input_that_only_gets_zones_is_not_said_to_be_left_as_it_is() {
    let text = phase("SYNC", &[(1, "1000; 100"), (2, "1000; 1900")]);
    let result = attempt(&text, &gantry(2, 2000.0)).unwrap();
    let said: Vec<_> = result.diagnostics.iter().map(|warning| &warning.message).collect();
    assert!(result.text.contains("KEEP_APART_1"), "{}", result.text);
    assert!(said.iter().any(|message| message.starts_with("the program only gets the collision zones")), "{said:?}");
}

#[test]
fn the_feature_of_a_compensation_is_not_the_one_that_is_measured() {
    let compensated = row("P", 8).replace("MEAS/POINT,", "MEAS/POINT,COMP,FEAT,F(SKIN),");
    assert_gain(&on_gantry(&format!("F(SKIN)=FEAT/PLANE,CART,0,0,0,0,0,1\n{compensated}")).0, 1.5);
}
