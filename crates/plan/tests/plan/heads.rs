//! The balancer turns a head only where that is safe, and measures at the input's angles.

use tandem_plan::Balanced;
use tandem_record::{Document, Position, SpanKind};

use crate::parts::*;
use crate::promises::*;

/// A tilts towards +Y.
const WRIST: &str = "SW(H)=WRIST/ROTCEN,0,0,0,0,0,1,1,0,0,ANGLE,'B',-180,180,7.5,$\n\
    ROTCEN,0,0,0,1,0,0,0,0,-1,ANGLE,'A',0,105,7.5,MNTLEN,0,0,0\n\
    SS(T)=SENSOR/PROBE,0,0,-120,0,0,-1,3\nS(L)=SNSDEF/BUILD,SW(H),SS(T)\nSNSLCT/S(L)\n";

fn balanced(body: &str) -> (Balanced, Document) {
    let (result, run) = promised(&format!("{HEAD}{WRIST}{body}ENDFIL\n"), &gantry(2, 2000.0), &gantry(1, 2000.0));
    assert_gain(&result, 1.2);
    (result, run)
}

/// Each carriage that turns its head, with the lower of the tip's heights before and after.
fn swings(run: &Document) -> Vec<(&str, f64)> {
    let changes = run.timeline.iter().filter(|span| span.kind == SpanKind::Change);
    let heights = changes.filter_map(|span| match (span.from, span.to) {
        (Position::Tip(from), Position::Tip(to)) if from != to => Some((&*span.device, from[2].min(to[2]))),
        _ => None,
    });
    heights.collect()
}

/// Points of a front wall, each from above.
fn wall() -> String {
    let one = |number: u32| {
        let x = 100.0 + 160.0 * f64::from(number);
        format!(
            "GOTO/{x},275,160\n{}GOTO/{x},275,160\n",
            point(&format!("W{number}"), [x, 300.0, 0.0], [0.0, -1.0, 0.0])
        )
    };
    (0..12).map(one).collect()
}

#[test]
fn an_angle_that_a_move_has_set_goes_with_the_work() {
    let (result, run) = balanced(&format!("GOTO/100,275,160\nGOTO/100,275,160,SW(H),'B',0,'A',90\n{}", wall()));
    assert!(result.text.contains("SNSLCT/S(L),HEADCS,0,90"), "{}", result.text);
    assert!(swings(&run).iter().all(|(_, lowest)| *lowest > 100.0), "{:?}", swings(&run));
}

#[test]
fn a_definition_that_is_moved_does_not_bring_its_sensor() {
    let bore = |number: u32| {
        let x = 100.0 + 300.0 * f64::from(number);
        let whole = hole(&format!("H{number}"), [x, 500.0, 0.0], UP);
        let (definition, rest): (Vec<_>, Vec<_>) = whole.split_inclusive('\n').partition(|line| line.contains("=FEAT"));
        let turn = if number == 0 { "GOTO/1860,275,400\nSNSLCT/S(L)\nGOTO/100,500,160\n" } else { "" };
        definition.concat() + turn + &rest.concat()
    };
    let (_, run) = balanced(&format!("SNSLCT/S(L),SW(H),'A',90\n{}{}", wall(), (0..6).map(bore).collect::<String>()));
    assert!(swings(&run).iter().all(|(_, lowest)| *lowest > 100.0), "{:?}", swings(&run));
}

#[test]
fn a_ledge_stays_with_the_arm_from_whose_side_it_is_reached() {
    let ledge = |number: u32| {
        let (x, at) = (100 * number, format!("CART,{},0,800,0,0,1", 100 * number));
        let touch = format!("F(P{number})=FEAT/POINT,{at}\nMEAS/POINT,F(P{number}),1\nPTMEAS/{at}\nENDMES\n");
        format!("GOTO/{x},-50,810\nGOTO/{x},0,810\n{touch}GOTO/{x},0,810\nGOTO/{x},-50,810\n")
    };
    let probe = "S(P)=SNSDEF/PROBE,FIXED,CART,0,0,0,0,1,0,3\nSNSLCT/S(P)\n";
    let text = format!("{HEAD}{probe}{}ENDFIL\n", (0..16).map(ledge).collect::<String>());
    let (_, run) = promised(&text, &opposing_arms(1, 2000.0), &opposing_arms(1, 2000.0));
    assert!(run.timeline.iter().all(|span| &*span.device == "A1" || span.kind == SpanKind::Wait));
}

#[test]
fn a_probe_is_changed_above_the_rack() {
    let rack =
        |x: f64| format!("rack = {{ min = [{}, 1000, 0], max = [{}, 1020, 20] }}\nhome = [{x:?}", x - 10.0, x + 10.0);
    let with_racks = |count| {
        [0.0, 2000.0].iter().fold(gantry(count, 2000.0), |cell, x| cell.replace(&format!("home = [{x:?}"), &rack(*x)))
    };
    let change = "GOTO/0,1010,120\nS(FINE)=SNSDEF/PROBE,FIXED,CART,0,0,-60,0,0,-1,2\nSNSLCT/S(FINE)\n";
    let text = format!("{HEAD}{DOWN}{}{change}{}ENDFIL\n", row("A", 20), row("B", 20));
    let (result, run) = promised(&text, &with_racks(2), &with_racks(1));
    assert_gain(&result, 1.2);
    for span in run.timeline.iter().filter(|span| span.kind == SpanKind::Change) {
        assert!(matches!(span.from, Position::Tip([_, y, _]) if (y - 1010.0).abs() < 1e-6), "{span:?}");
    }
}
