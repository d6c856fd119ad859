//! The balancer's new moves, against obstacles that only the input's own moves show.

use tandem_record::{JobState, Position, SpanKind};

use crate::parts::*;
use crate::promises::*;
use crate::support::simulate_shifted;

const FRONT: Xyz = [0.0, -1.0, 0.0];

const HOOK: &str = "S(HOOK)=SNSDEF/PROBE,FIXED,CART,0,100,0,0,0,-1,4\nSNSLCT/S(HOOK)\n";

/// It stands across the middle of the gantry, taller than the homes.
const CLAMP: [Xyz; 2] = [[980.0, -200.0, -50.0], [1020.0, 1200.0, 180.0]];

#[track_caller]
fn assert_misses(moves: impl Iterator<Item = (Xyz, Xyz)>, [min, max]: [Xyz; 2]) {
    for (from, to) in moves {
        let is_inside = |share: f64| {
            (0..3).all(|axis| (min[axis]..max[axis]).contains(&(from[axis] + (to[axis] - from[axis]) * share)))
        };
        assert!(!(0..=2000).any(|step| is_inside(f64::from(step) / 2000.0)), "{from:?} to {to:?}");
    }
}

/// Points 40 mm apart, from this X on.
fn cluster(name: &str, x: f64, count: u32) -> String {
    (0..count).map(|n| point(&format!("{name}{n}"), [x + 40.0 * f64::from(n), 300.0, 0.0], UP)).collect()
}

fn envelope([min, max]: [Xyz; 2]) -> String {
    format!("[envelope]\nmin = {min:?}\nmax = {max:?}\n")
}

#[test]
fn a_cranked_stylus_is_never_drawn_back_from_under_the_part() {
    let sideways = "S(SIDE)=SNSDEF/PROBE,FIXED,CART,0,40,-60,0,1,0,4\nSNSLCT/S(SIDE)\n";
    let pocket = |x: f64| {
        let inside =
            [0.0, 30.0].map(|dx| point(&format!("U{}", x + dx), [x + dx, 600.0, 10.0], [0.0, -1.0, 0.0])).concat();
        format!("GOTO/{x},400,80\nGOTO/{x},400,10\n{inside}GOTO/{x},400,10\nGOTO/{x},400,80\n")
    };
    let top = point("TOP", [50.0, 600.0, 50.0], UP);
    let (result, run) =
        on_gantry(&format!("{top}GOTO/50,400,80\n{sideways}{}", [100.0, 400.0, 1500.0, 1800.0].map(pocket).concat()));
    assert_gain(&result, 1.3);
    assert!(
        moves(&run)
            .filter(|(from, to)| from[2].min(to[2]) < 11.0 && from[2].max(to[2]) > 11.0)
            .all(|(from, _)| from[1] == 400.0)
    );
}

#[test]
fn travel_passes_over_a_protection_zone_and_may_drop_to_the_envelope() {
    let post = "[[zone]]\nname = \"POST\"\nmin = [1690, 400, 0]\nmax = [1710, 600, 60]\n";
    let round_it = format!("{}GOTO/1500,100,25\nGOTO/1900,100,25\n", point("A", [1500.0, 500.0, 0.0], UP));
    let text = format!(
        "{HEAD}{DOWN}{}{round_it}{}ENDFIL\n",
        point("L", [100.0, 500.0, 0.0], UP),
        point("B", [1900.0, 500.0, 0.0], UP)
    );
    promised(&text, &(gantry(2, 2000.0) + post), &gantry(1, 2000.0));

    let hopping = (0..8).map(|n| {
        format!("GOTO/{},500,400\n{}", 250 * n, point(&format!("P{n}"), [250.0 * f64::from(n), 500.0, 0.0], UP))
    });
    let text = format!("{HEAD}{DOWN}{}ENDFIL\n", hopping.collect::<String>());
    let enveloped = gantry(2, 2000.0) + "[envelope]\nmin = [-50, 0, -50]\nmax = [2050, 1000, 5]\n";
    let [high, low] =
        [gantry(2, 2000.0), enveloped].map(|cell| promised(&text, &cell, &gantry(1, 2000.0)).0.after.cycle_time);
    assert!(low < 0.8 * high, "{low} {high}");
}

#[test]
fn a_hop_counts_whatever_statements_it_is_made_of() {
    let hops = [
        "GOTARG/1100,300,25\nGOTO/900,300,200\nGOTO/1100,300,200\nGOTO/1100,300,25\nENDGO\n",
        "GOTO/900,300,200\nRAPID/1\nGOTO/1100,300,200\nGOTO/1100,300,25\n",
        "GOTO/ARC,1000,300,225,1200,300,25\n",
        "GOTO/900,300,200\nGOTO/1100,300,200\nGOTO/1100,300,25\nSNSLCT/S(FINE)\n",
    ];
    for hop in hops {
        let fine = "S(FINE)=SNSDEF/PROBE,FIXED,CART,0,0,-60,0,0,-1,2\n";
        let (left, right) = (cluster("L", 200.0, 16), cluster("R", 1200.0, 16));
        let (result, run) = on_gantry(&format!("{fine}{left}{hop}{right}"));
        assert_gain(&result, 1.1);
        // The timeline has only the ends of an arc.
        let arc = hop.contains("ARC").then_some(([800.0, 300.0, 25.0], [1200.0, 300.0, 25.0]));
        assert_misses(moves(&run).filter(|&ends| Some(ends) != arc), CLAMP);
    }
}

#[test]
fn the_way_from_home_is_as_high_as_the_programs_first_moves() {
    let first = "GOTO/0,500,200\nGOTO/1100,300,200\nGOTO/1100,300,60\n";
    let (result, run) = on_gantry(&format!("{first}{}", cluster("R", 1100.0, 20)));
    assert_gain(&result, 1.4);
    assert_misses(moves(&run), CLAMP);
}

#[test]
fn a_block_that_is_only_touched_from_the_side_is_crossed_above() {
    let side = |name: &str, y: f64, facing: f64| -> Vec<String> {
        let at = |n: u32| [300.0 + 100.0 * f64::from(n), y, 20.0];
        (0..15).map(|n| point(&format!("{name}{n}"), at(n), [0.0, facing, 0.0])).collect()
    };
    let (front, mut back) = (side("F", 400.0, -1.0).concat(), side("B", 600.0, 1.0));
    back.reverse();
    let round_the_end = format!("GOTO/1850,375,20\nGOTO/1850,625,20\n{}GOTO/300,625,110\n", back.concat());
    for rest in ["GOTO/1700,375,40\nGOTO/1700,375,110\n", &round_the_end] {
        let (result, run) = on_gantry(&format!("GOTO/300,375,110\nGOTO/300,375,40\n{front}{rest}"));
        assert_gain(&result, 1.4);
        assert_misses(moves(&run), [[200.0, 400.0, -50.0], [1800.0, 600.0, 100.0]]);
    }
}

#[test]
fn new_travel_crosses_above_an_envelope_that_is_taller_than_the_programs_moves() {
    let round_it = "GOTO/900,-150,25\nGOTO/1100,-150,25\n";
    let text = format!("{HEAD}{DOWN}{}{round_it}{}ENDFIL\n", cluster("L", 700.0, 4), cluster("R", 1100.0, 20));
    let cell = gantry(2, 2000.0) + &envelope([[100.0, 0.0, -50.0], [1900.0, 1000.0, 180.0]]);
    let (result, run) = promised(&text, &cell, &gantry(1, 2000.0));
    assert_gain(&result, 1.2);
    assert_misses(moves(&run), [[980.0, 0.0, -50.0], CLAMP[1]]);
}

#[test]
fn a_fixed_cranked_stylus_leaves_a_lip_by_the_programs_own_moves() {
    let under: String =
        (0..15).map(|n| point(&format!("U{n}"), [300.0 + 100.0 * f64::from(n), 400.0, 20.0], FRONT)).collect();
    let (result, run) =
        on_gantry(&format!("{HOOK}GOTO/300,300,110\nGOTO/300,300,20\n{under}GOTO/1700,300,20\nGOTO/1700,300,110\n"));
    assert_misses(moves(&run), [[200.0, 350.0, 35.0], [1800.0, 600.0, 60.0]]);
    assert_says(&result, "a cranked stylus may be under the part");
}

#[test]
fn a_fixed_cranked_stylus_faces_a_side_hole() {
    let visit = |n: u32| {
        let x = 200.0 + 200.0 * f64::from(n);
        format!("GOTO/{x},375,110\n{}GOTO/{x},375,110\n", hole(&format!("H{n}"), [x, 400.0, 20.0], FRONT))
    };
    let (result, run) = on_gantry(&format!("{HOOK}{}", (0..8).map(visit).collect::<String>()));
    assert_gain(&result, 1.7);
    assert!(moves(&run).all(|(from, to)| from[1].max(to[1]) < 376.0 || (from[2] > 100.0) == (to[2] > 100.0)));
}

#[test]
fn a_home_at_the_end_of_the_travel_is_reached_however_the_part_lies() {
    let arm =
        |number, x| carriage(number, [x, 1000.0, 300.0], [0.0, 0.0, -1.0], [0.0, 0.0, -50.0], [2000.0, 1000.0, 300.0]);
    let cell = format!("name = \"corners\"\n{}{}", arm(1, 0.0), arm(2, 2000.0));
    let datums = [("X", [1.0, 0.0, 0.0]), ("Y", [0.0, 1.0, 0.0]), ("Z", UP)]
        .map(|(axis, normal)| point(axis, [100.0, 100.0, 0.0], normal) + "GOTO/100,100,40\n");
    let align = "D(ON)=TRANS/XORIG,FA(X),YORIG,FA(Y),ZORIG,FA(Z)\nD(PART)=TRANS/XORIG,-100,YORIG,-100\n";
    for from in ["", "FROM/200,200,200\n"] {
        let text = format!("{HEAD}{DOWN}{from}{}{align}{}GOHOME\nENDFIL\n", datums.concat(), cluster("P", 200.0, 40));
        let (result, _) = promised(&text, &cell, &cell);
        assert_gain(&result, 1.4);
        for shift in [[-0.5, 0.5, 0.5], [0.5, -0.5, -0.5]] {
            let run = simulate_shifted(&result.text, &cell, shift);
            assert_eq!(run.state, JobState::Completed, "{:?}\n{}", run.diagnostics, result.text);
        }
    }
}

#[test]
fn carriages_that_end_in_each_others_way_still_go_home() {
    // Each can reach only the point that lies beyond the other's, so that both ways home are blocked.
    let arm = |number, x, [near, far]: [f64; 2]| {
        carriage(number, [x, 500.0, 120.0], [0.0, 0.0, -1.0], [-300.0, near, -50.0], [2300.0, far, 500.0])
    };
    let cell = format!("name = \"lanes\"\n{}{}", arm(1, 0.0, [0.0, 520.0]), arm(2, 2000.0, [480.0, 1000.0]));
    let lane = |name: &str, stops: [[f64; 2]; 3]| -> String {
        stops.iter().enumerate().map(|(n, &[x, y])| point(&format!("{name}{n}"), [x, y, 0.0], UP)).collect()
    };
    let near = lane("N", [[500.0, 100.0], [1100.0, 100.0], [1500.0, 470.0]]);
    let far = lane("F", [[1500.0, 900.0], [900.0, 900.0], [500.0, 530.0]]);
    let (result, run) = promised(&format!("{HEAD}{DOWN}{near}{far}GOHOME\nENDFIL\n"), &cell, &gantry(1, 2000.0));
    assert!([0.0, 2000.0].iter().all(|&x| moves(&run).any(|(_, to)| to == [x, 500.0, 120.0])), "{}", result.text);
}

/// A bar on the table, drawn with that at 0.
const BAR: [Xyz; 2] = [[550.0, 400.0, -50.0], [1450.0, 600.0, 60.0]];

fn on_table(body: &str, more: &str) -> tandem_record::Document {
    let text = format!("{HEAD}RT(T1)=ROTDEF/1000,500,0,0,0,1\n{DOWN}{body}ENDFIL\n");
    let (result, run) = promised(&text, &(gantry(2, 2000.0) + TABLE + more), &(gantry(1, 2000.0) + TABLE));
    assert_gain(&result, 1.1);
    run
}

#[test]
fn a_table_turns_with_no_tip_beside_a_part_that_the_input_only_backs_away_from() {
    let side = |name: &str| {
        let row = [600.0, 1400.0, 700.0, 1300.0].map(|x| point(&format!("{name}{x}"), [x, 400.0, 30.0], FRONT));
        format!("GOTO/400,375,30\n{}GOTO/400,375,30\n", row.concat())
    };
    let body = format!("{}ROTAB/RT(T1),ABSL,CCW,ROTNUL,180\n{}", side("A"), side("B"));
    for more in [String::new(), envelope(BAR)] {
        let run = on_table(&body, &more);
        let turn = run.timeline.iter().find(|span| span.kind == SpanKind::Rotate).unwrap();
        for carriage in ["A1", "A2"] {
            let last = run.timeline.iter().rfind(|span| &*span.device == carriage && span.end <= turn.start + 1e-9);
            let Position::Tip([x, y, z]) = last.unwrap().to else { panic!() };
            assert!(z > BAR[1][2] || (x - 1000.0).hypot(y - 500.0) > 461.0, "{carriage} at {x}, {y}, {z}");
        }
    }
}

#[test]
fn an_envelope_turns_with_the_table() {
    let face = |x: f64, y: f64| point(&format!("P{x}_{y}"), [x, y, 30.0], [(x - 1000.0).signum(), 0.0, 0.0]);
    let over = |y: f64| {
        format!(
            "GOTO/875,{y},200\n{}GOTO/875,{y},200\nGOTO/1125,{y},200\n{}GOTO/1125,{y},200\n",
            face(900.0, y),
            face(1100.0, y)
        )
    };
    let body = format!("ROTAB/RT(T1),ABSL,CCW,ROTNUL,90\n{}", [900.0, 100.0, 880.0, 120.0].map(over).concat());
    assert_misses(moves(&on_table(&body, &envelope(BAR))), [[900.1, 50.0, -50.0], [1099.9, 950.0, 60.0]]);
}

#[test]
fn a_table_keeps_to_the_angles_that_the_input_sweeps() {
    let turns = ["CCW,ROTNUL,200", "CW,ROTNUL,0", "CCW,ROTNUL,200", "CW,ROTNUL,0"].into_iter().enumerate();
    let stations =
        turns.map(|(station, turn)| format!("{}ROTAB/RT(T1),ABSL,{turn}\n", row(&format!("S{station}_"), 4)));
    let run = on_table(&stations.collect::<String>(), "");
    let turned =
        run.timeline.iter().filter(|span| span.kind == SpanKind::Rotate).map(|span| match (span.from, span.to) {
            (Position::Angle(from), Position::Angle(to)) => (to - from).round(),
            other => panic!("{other:?}"),
        });
    assert_eq!(turned.collect::<Vec<_>>(), [200.0, -200.0]);
}

/// A bridge's leg that follows only X, beside the table.
const LEG: &str = "[[carriage.solid]]\nmin = [-50, -20, -50]\nmax = [50, 40, 600]\nfollows = \"X\"\n";

/// Where A1 has its tip when the table first turns.
fn place_at_turn(run: &tandem_record::Document) -> Xyz {
    let turn = run.timeline.iter().find(|span| span.kind == SpanKind::Rotate).unwrap();
    let last = run.timeline.iter().rfind(|span| &*span.device == "A1" && span.end <= turn.start + 1e-9).unwrap();
    let Position::Tip(at) = last.to else { panic!("{last:?}") };
    at
}

#[test]
fn a_carriage_steps_aside_for_a_turn_as_the_input_does_unless_all_of_it_is_known_to_rise_clear() {
    let top = |name: &str| {
        [600.0, 1400.0, 700.0, 1300.0].map(|x| point(&format!("{name}{x}"), [x, 500.0, 60.0], UP)).concat()
    };
    let body = format!("{}GOTO/300,500,100\nROTAB/RT(T1),ABSL,CCW,ROTNUL,180\n{}", top("A"), top("B"));
    let text = format!("{HEAD}RT(T1)=ROTDEF/1000,500,0,0,0,1\n{DOWN}{body}ENDFIL\n");
    let wide = envelope([[550.0, 0.0, -50.0], [1450.0, 1000.0, 60.0]]);
    for (solid, more, steps_aside) in [("", "", true), ("", &*wide, false), (LEG, &*wide, true)] {
        let cell = gantry(1, 2000.0) + solid + TABLE + more;
        let (result, run) = promised(&text, &cell, &cell);
        assert_gain(&result, 1.1);
        assert_eq!(place_at_turn(&run)[0] == 300.0, steps_aside, "{solid}{more}");
    }
}

#[test]
fn a_carriage_that_holds_another_tip_for_a_turn_stands_where_the_input_has_its_star() {
    let star = "S(SIDE)=SNSDEF/PROBE,FIXED,S(DOWN),CART,40,0,0,4\n";
    let top = |name: &str| {
        [600.0, 1400.0, 700.0, 1300.0].map(|x| point(&format!("{name}{x}"), [x, 500.0, 60.0], UP)).concat()
    };
    let turn = "GOTO/300,500,100\nSNSLCT/S(SIDE)\nGOTO/300,500,100\nROTAB/RT(T1),ABSL,CCW,ROTNUL,180\nSNSLCT/S(DOWN)\n";
    let down = DOWN.replace("SNSLCT", &format!("{star}SNSLCT"));
    let text = format!("{HEAD}RT(T1)=ROTDEF/1000,500,0,0,0,1\n{down}{}{turn}{}ENDFIL\n", top("A"), top("B"));
    let cell = gantry(1, 2000.0) + TABLE;
    let (result, run) = promised(&text, &cell, &cell);
    assert_gain(&result, 1.1);
    assert_eq!(place_at_turn(&run), [260.0, 500.0, 100.0]);
}

#[test]
fn a_carriage_whose_solid_would_enter_the_envelope_gets_no_work() {
    let camera = "[[carriage.solid]]\nmin = [30, -10, 0]\nmax = [60, 10, 80]\nfollows = \"XYZ\"\n";
    let text = format!("{HEAD}{DOWN}{}ENDFIL\n", row("P", 8));
    let cell = gantry(2, 2000.0) + camera + &envelope([[0.0, 0.0, -50.0], [2000.0, 1000.0, 90.0]]);
    assert_says(&attempt(&text, &cell).unwrap(), "solids clear of the part");
}
