//! The guard: reservations, travel, protection zones and table loads.

use tandem_record::{Code, SpanKind};

use crate::rig::*;

const CLAMP: &str = "[[zone]]\nname = \"clamp\"\nmin = [400, 400, 0]\nmax = [500, 600, 200]\n";
const TABLE: &str = "[[table]]\nname = \"T1\"\ncenter = [1000, 500, 0]\naxis = [0, 0, 1]\n";
const ROTDEF: &str = "RT(T1)=ROTDEF/1000,500,0,0,0,1\n";

fn one_arm(extra: &str) -> String {
    cell(&[100.0]) + extra
}

#[test]
fn a_move_waits_until_its_way_is_clear() {
    let body = [&*arm(1, "GOTO/1000,500,100\nGOTO/100,500,100\n"), &arm(2, "GOTO/1010,500,100\n")];
    let run = run(&carriages(2, "SIMUL", &body), &twin(), "").completes();
    assert_eq!(run.spans("ARM2", SpanKind::Move)[0].start, run.spans("ARM1", SpanKind::Move)[1].end);
    assert_near(run.waited("ARM2", "guard ARM1"), 4.6);
}

#[test]
fn two_that_block_each_other_stop_with_both_lines() {
    let text = carriages(2, "SIMUL", &[&arm(1, "GOTO/1950,500,100\n"), &arm(2, "GOTO/50,500,100\n")]);
    let run = run(&text, &twin(), "");
    run.fails(Code::Collision, &[line_of(&text, "GOTO/1950"), line_of(&text, "GOTO/50")]);
    assert!(run.document.timeline.is_empty());
}

#[test]
fn a_carriage_that_the_program_never_names_is_in_the_way() {
    let text = program("GOTO/1780,500,100\nGOTO/1781,500,100\n");
    let message = run(&text, &twin(), "").fails(Code::Collision, &[line_of(&text, "1781")]).message.clone();
    assert!(message.contains("ARM2") && message.contains("(1900, 500, 100)"), "{message}");
}

#[test]
fn under_seqntl_a_later_section_cannot_clear_the_way() {
    let text = carriages(2, "SEQNTL", &[&arm(1, "GOTO/1850,500,100\n"), &arm(2, "GOTO/3000,500,100\n")]);
    assert!(run(&text, &twin(), "").fails(Code::Collision, &[line_of(&text, "1850")]).message.contains("only later"));
    run(&text.replace("SEQNTL", "SIMUL"), &twin(), "").completes();
}

#[test]
fn the_search_beyond_the_surface_counts_against_a_zone() {
    let under = "[[zone]]\nname = \"BED\"\nmin = [0, 0, -50]\nmax = [900, 900, -9]\n";
    let text = program(&format!("{PROBE}{}", point("A", [100.0, 500.0, 0.0])));
    run(&text, &one_arm(under), "").fails(Code::Collision, &[line_of(&text, "PTMEAS")]);
    run(&text.replace("SEARCH,8", "SEARCH,6"), &one_arm(under), "").completes();
}

#[test]
fn styli_face_each_other_across_a_thin_wall() {
    let side = |n: usize, y: i32| {
        format!("[[carriage]]\nname = \"ARM{n}\"\nhome = [0, {}, 0]\nram = [0, {}, 0]\n", 300 * y, -y)
    };
    let touch = |n: usize, y: i32| {
        let at = format!("CART,0,{},0,0,{y},0", f64::from(y) * 0.4);
        arm(n, &format!("F(P{n})=FEAT/POINT,{at}\nMEAS/POINT,F(P{n}),1\nPTMEAS/{at}\nENDMES\n"))
    };
    let text = carriages(2, "SYNC", &[&touch(1, -1), &touch(2, 1)]).replace("0,0,-50,0,0,-1", "0,0,0,0,0,-1");
    let run = run(&text, &format!("name = \"wall\"\n{}{}", side(1, -1), side(2, 1)), "").completes();
    assert_near(run.hits[0].time, run.hits[1].time);
    assert_eq!(run.waited("ARM1", "guard") + run.waited("ARM2", "guard"), 0.0);
}

#[test]
fn a_sensor_change_that_puts_the_tip_into_a_neighbour_is_stopped() {
    let text =
        program(&format!("{PROBE}GOTO/1750,500,100\nS(P2)=SNSDEF/PROBE,FIXED,CART,150,0,-50,0,0,-1,4\nSNSLCT/S(P2)\n"));
    run(&text, &twin(), "").fails(Code::Collision, &[line_of(&text, "SNSLCT/S(P2)")]);
    run(&text.replace("CART,150", "CART,-150"), &twin(), "").completes();
}

#[test]
fn travel_is_an_error_with_a_cell_file_and_a_warning_without() {
    let text = program("GOTO/100,500,600\nGOTO/100,500,601\n");
    let stopped = run(&text, &one_arm(""), "");
    assert!(stopped.fails(Code::Travel, &[line_of(&text, "601")]).message.contains("Z travel at 600"));
    assert_eq!(stopped.document.timeline.len(), 1);
    let free =
        run(&program("CR(A)=CRGDEF/0,0,0,100,100,100,1,0,0,0,1,0,0,0,1,0,0,-1\nGOTO/50,50,101\n"), "", "").completes();
    assert!(free.warns("Z travel at 100") && free.warns("no bodies"));
}

#[test]
fn a_program_switches_protection_zones() {
    let (off, on) = (command("CPROT(CLAMP,OFF)"), command("CPROT(CLAMP,ON)"));
    let text = program(&format!("{off}GOTO/900,500,100\n{on}GOTO/100,500,100\n"));
    run(&text, &one_arm(CLAMP), "").fails(Code::Collision, &[line_of(&text, "GOTO/100")]);
    let text = program(&format!("GOTO/450,500,100\n{on}"));
    run(&text, &one_arm(&format!("{CLAMP}active = false\n")), "").fails(Code::Collision, &[line_of(&text, "CPROT")]);
    let text = program(&command("CPROT(VICE,ON)"));
    run(&text, &one_arm(CLAMP), "").fails(Code::Undefined, &[line_of(&text, "CPROT")]);
}

#[test]
fn a_zone_switched_off_in_a_section_stays_on_for_the_others() {
    let first = arm(1, &format!("{}GOTO/900,500,100\nGOTO/900,1000,100\n", command("CPROT(CLAMP,OFF)")));
    let text = carriages(2, "SEQNTL", &[&first, &arm(2, "GOTO/100,500,100\n")]);
    run(&text, &(twin() + CLAMP), "").fails(Code::Collision, &[line_of(&text, "GOTO/100")]);
}

#[test]
fn a_table_does_not_turn_with_a_carriage_inside_its_load() {
    let cell = one_arm(&format!("{TABLE}load_radius = 300\nload_height = 200\n"));
    let text = program(&format!("{ROTDEF}GOTO/800,500,100\nROTAB/RT(T1),INCR,CW,ROTNUL,10\n"));
    assert!(run(&text, &cell, "").fails(Code::Collision, &[line_of(&text, "ROTAB")]).message.contains("its load"));
    run(&text.replace("800,500,100", "800,500,203"), &cell, "").completes();
}

#[test]
fn a_zone_rides_its_table() {
    let post = "[[zone]]\nname = \"POST\"\ntable = \"T1\"\ncenter = [1300, 500, 0]\nradius = 20\nheight = 150\n";
    let cell = one_arm(&format!("{TABLE}{post}"));
    let turn = |way: &str| format!("ROTAB/RT(T1),INCR,{way},ROTNUL,180\n");
    let text = program(&format!("{ROTDEF}GOTO/1000,800,100\n{}", turn("CCW")));
    run(&text, &cell, "").fails(Code::Collision, &[line_of(&text, "ROTAB")]);
    let text = program(&format!("{ROTDEF}GOTO/1000,800,100\n{}GOTO/1300,500,100\nGOTO/700,500,100\n", turn("CW")));
    run(&text, &cell, "").fails(Code::Collision, &[line_of(&text, "GOTO/700")]);
}

#[test]
fn an_arc_is_checked_along_its_curve() {
    let text = program("GOTO/450,200,100\nGOTO/ARC,750,500,100,450,800,100\n");
    let arc = run(&text, &one_arm(CLAMP), "").completes();
    assert!(arc.spans("ARM1", SpanKind::Move)[1].end - arc.spans("ARM1", SpanKind::Move)[1].start > 2.3);
    let outside = "[[zone]]\nname = \"POST\"\ncontour = [[740, 490], [760, 490], [750, 510]]\nheight = 150\n";
    run(&text, &one_arm(outside), "").fails(Code::Collision, &[line_of(&text, "GOTO/ARC")]);
}

#[test]
fn absurd_numbers_stop_the_job_on_their_line() {
    let far = format!("{PROBE}SNSET/SEARCH,10.0**300\n{}", point("A", [100.0, 500.0, 0.0]));
    for body in ["GOTO/10.0**300,0,0\n", &far] {
        for cell in [String::new(), twin()] {
            let text = program(body);
            run(&text, &cell, "").fails(Code::Value, &[line_of(&text, "10.0**300")]);
        }
    }
}

#[test]
fn carriages_that_start_too_close_do_not_move() {
    let run = run(&program("GOTO/0,500,100\n"), &cell(&[100.0, 210.0]), "");
    assert!(run.fails(Code::Collision, &[]).message.contains("from the start"));
}

#[test]
fn a_base_table_swings_the_load_of_the_table_on_it() {
    let upper =
        "[[table]]\nname = \"T2\"\nbase = \"T1\"\ncenter = [1400, 500, 0]\nload_radius = 50\nload_height = 150\n";
    let cell = one_arm(&format!("{TABLE}{upper}"));
    let defined = format!("{ROTDEF}RT(T2)=ROTDEF/1400,500,0,0,0,1,RT(T1)\nGOTO/1000,900,100\n");
    let turn = |table: &str| run(&program(&format!("{defined}ROTAB/RT({table}),INCR,CCW,ROTNUL,180\n")), &cell, "");
    turn("T2").completes();
    assert!(turn("T1").fails(Code::Collision, &[]).message.contains("its load"));
}
