//! Heads that swing, solid probes, rails, columns and racks, at the distances where they begin to meet.

use tandem_record::{Code, JobState, SpanKind};

use crate::rig::*;

/// B turns about the ram, and A then tilts towards +X. The ball of 4 mm is 300 from their axes, which cross at the mount.
const HEAD: &str = "SW(H)=WRIST/ROTCEN,0,0,0,0,0,1,1,0,0,ANGLE,'B',-180,180,7.5,$\n\
    ROTCEN,0,0,0,0,-1,0,0,0,-1,ANGLE,'A',0,105,7.5,MNTLEN,0,0,0\n\
    SS(T)=SENSOR/PROBE,0,0,-300,0,0,-1,4\nS(L)=SNSDEF/BUILD,SW(H),SS(T)\n";

fn index(b: f64, a: f64) -> String {
    format!("SNSLCT/S(L),SW(H),'B',{b},'A',{a}\n")
}

fn zone(min: [f64; 3], max: [f64; 3]) -> String {
    format!("[[zone]]\nname = \"POST\"\nmin = {min:?}\nmax = {max:?}\n")
}

/// The twin, with these keys for both carriages.
fn twin_with(keys: &str) -> String {
    twin().replace("min = ", &format!("{keys}\nmin = "))
}

#[track_caller]
fn is_safe(text: &str, cell: &str) -> bool {
    let document = run(text, cell, "").document;
    let errors: Vec<_> = document.diagnostics.iter().filter(|found| found.is_error()).collect();
    assert!(errors.iter().all(|error| error.code == Code::Collision), "{errors:#?}");
    document.state == JobState::Completed
}

#[test]
fn an_index_move_leaves_the_head_and_moves_the_tip() {
    let text = program(&format!("{HEAD}{}{}GOTO/INCR,10,0,0,1\n", index(0.0, 0.0), index(90.0, 90.0)));
    let run = run(&text, &cell(&[100.0]), "").completes();
    let reached = tip(run.spans("ARM1", SpanKind::Move)[0].to);
    reached.into_iter().zip([100.0, 800.0, 410.0]).for_each(|(got, want)| assert_near(got, want));
}

#[test]
fn the_arc_counts_where_both_its_ends_are_free() {
    // Half way, the ball is 212.1 out and 212.1 down from the mount at (100, 500, 400).
    let text = program(&format!("{HEAD}{}{}", index(0.0, 0.0), index(0.0, 90.0)));
    let corner = |out: f64| cell(&[100.0]) + &zone([100.0 + out, 400.0, 0.0], [600.0, 600.0, 400.0 - out]);
    assert_eq!([213.0, 214.5].map(|out| is_safe(&text, &corner(out))), [false, true]);
}

#[test]
fn the_axes_of_a_head_may_turn_in_either_order() {
    // Only a probe that tilts first, and then turns, ever points along +X.
    let text = program(&format!("{HEAD}{}{}", index(0.0, 0.0), index(90.0, 90.0)));
    let beside = |x: f64| cell(&[100.0]) + &zone([x, 490.0, 390.0], [600.0, 510.0, 410.0]);
    assert_eq!([401.0, 404.0].map(|x| is_safe(&text, &beside(x))), [false, true]);
}

#[test]
fn a_probe_is_as_thick_as_the_cell_file_says_up_to_its_stem() {
    let text = program(&format!("{HEAD}{}", index(0.0, 0.0) + "GOTO/500,500,100\n"));
    let wall = |y: f64, top: f64| cell(&[100.0]) + "probe_radius = 10\n" + &zone([300.0, y, 0.0], [310.0, 600.0, top]);
    let walls = [(509.0, 200.0), (511.0, 200.0), (503.0, 119.0), (501.0, 119.0)];
    assert_eq!(walls.map(|(y, top)| is_safe(&text, &wall(y, top))), [false, true, true, false]);
}

#[test]
fn a_tip_of_a_star_that_is_not_selected_is_there_too() {
    let star = "SS(T)=SENSOR/MLTPRB,2,'DOWN',0,0,-200,0,0,-1,4,'SIDE',0,90,-150,0,1,0,4\nSX(E)=EXTENS/0,0,-10\nS(X)=SNSDEF/BUILD,SX(E),SS(T)\n";
    let text = program(&format!("{star}SNSLCT/S(X),'DOWN'\nGOTO/500,500,100\n"));
    let post = |y: f64| cell(&[100.0]) + &zone([300.0, y, 0.0], [310.0, 700.0, 160.0]);
    assert_eq!([591.0, 593.0].map(|y| is_safe(&text, &post(y))), [false, true]);
}

#[test]
fn two_heads_cannot_be_in_one_place() {
    // The rams are thin, so that only the heads can meet.
    let side = |n: usize, y: i32| {
        let home = format!("home = [0, {}, 0]\nram = [0, {}, 0]", 500 * y, -y);
        format!("[[carriage]]\nname = \"ARM{n}\"\n{home}\nram_radius = 5\nstylus_length = 0\nhead_radius = 40\n")
    };
    let machine = format!("name = \"facing\"\n{}{}", side(1, -1), side(2, 1));
    let select = |x: i32| format!("S(I)=SNSDEF/PROBE,INDEX,VEC,{x},0,0,{x},0,0,200,4\nSNSLCT/S(I)\n");
    let text = |y: f64| {
        let sections =
            [arm(1, &format!("{}GOTO/200,-{y},0\n", select(1))), arm(2, &format!("{}GOTO/-200,{y},0\n", select(-1)))];
        program(&format!("CR(ARM1)=CRGDEF\nCR(ARM2)=CRGDEF\n{}", sections.concat()))
    };
    assert_eq!([39.0, 41.0].map(|y| is_safe(&text(y), &machine)), [false, true]);
}

#[test]
fn carriages_on_one_rail_keep_their_widths_apart() {
    let text = |x: f64| program(&format!("GOTO/{x},1000,100\n"));
    let machine = twin_with("rail = \"BED\"\nwidth = 400");
    assert_eq!([1479.0, 1481.0, 3000.0].map(|x| is_safe(&text(x), &machine)), [true, false, false]);
    assert!(is_safe(&program("GOTO/100,1000,100\nGOTO/3000,1000,100\n"), &twin()));
}

#[test]
fn a_column_meets_a_zone_that_the_ram_is_far_from() {
    let column = "[[carriage.solid]]\nfollows = \"X\"\nmin = [-100, 1200, 0]\nmax = [100, 1400, 2000]\n";
    let machine = cell(&[100.0]) + column + &zone([1000.0, 1300.0, 0.0], [1100.0, 1500.0, 50.0]);
    let text = |x: f64| program(&format!("GOTO/{x},0,500\n"));
    assert_eq!([879.0, 881.0].map(|x| is_safe(&text(x), &machine)), [true, false]);
}

#[test]
fn a_change_waits_until_the_way_to_the_rack_is_free_and_an_index_move_does_not() {
    let machine = twin_with("rack = { min = [1800, 450, 50], max = [1850, 550, 100] }");
    let waited = |selection: &str| {
        let sections =
            [arm(1, &format!("{HEAD}{}", index(0.0, 0.0))), arm(2, PROBE), "CRSLCT/ALL\nCRMODE/SIMUL\n".into()];
        let work = [arm(1, selection), arm(2, "GOTO/2900,500,100\n")];
        let text = program(&format!("CR(ARM1)=CRGDEF\nCR(ARM2)=CRGDEF\n{}{}", sections.concat(), work.concat()));
        run(&text, &machine, "").completes().waited("ARM1", "guard ARM2")
    };
    assert_eq!([PROBE, &index(0.0, 45.0)].map(waited), [2.5, 0.0]);
}

#[test]
fn liftfast_draws_back_along_the_stylus() {
    let routine = format!("M(REST)=MACRO\nENDMAC\n{}", command("SETINT(DOOR,REST,LIFTFAST=40)"));
    let text = program(&format!("{HEAD}{}{routine}GOTO/100,1000,100\n", index(0.0, 90.0)));
    let run = run(&text, &cell(&[100.0]), "[[input]]\nname = \"DOOR\"\nat = 0.5\nduration = 1\n").completes();
    let lift = run.spans("ARM1", SpanKind::Move)[1];
    [0, 1, 2]
        .into_iter()
        .zip([-40.0, 0.0, 0.0])
        .for_each(|(k, want)| assert_near(tip(lift.to)[k] - tip(lift.from)[k], want));
}

#[test]
fn crgdef_speaks_where_the_cell_file_is_silent() {
    let text =
        |goal: &str| program(&format!("CR(ARM1)=CRGDEF/0,0,0,900,900,900,1,0,0,0,1,0,0,0,1,0,1,0\nGOTO/{goal}\n"));
    // Only a level ram reaches back to this.
    let post = zone([400.0, 0.0, 50.0], [410.0, 100.0, 150.0]);
    let machine =
        |keys: &str| format!("name = \"c\"\n[[carriage]]\nname = \"ARM1\"\nhome = [100, 500, 100]\n{keys}{post}");
    assert!(!is_safe(&text("800,500,100"), &machine("")));
    assert!(run(&text("800,500,100"), &machine("ram = [0, 0, -1]\n"), "").completes().warns("another ram"));
    let beyond = text("100,901,100");
    run(&beyond, &machine(""), "").fails(Code::Travel, &[line_of(&beyond, "901")]);
}

#[test]
fn sensors_that_are_defined_from_one_master_are_one_star() {
    let star =
        "S(M)=SNSDEF/PROBE,FIXED,CART,0,0,-200,0,0,-1,4\nS(N)=SNSDEF/PROBE,FIXED,S(M),CART,0,90,20,4\nSNSLCT/S(M)\n";
    let text = program(&format!("{star}GOTO/500,500,100\n"));
    let post = |y: f64| cell(&[100.0]) + &zone([300.0, y, 0.0], [310.0, 700.0, 130.0]);
    assert_eq!([591.0, 593.0].map(|y| is_safe(&text, &post(y))), [false, true]);
    // The way to this rack is never free.
    let machine = twin_with("rack = { min = [1800, 450, 50], max = [1850, 550, 100] }");
    let run = run(&program(&format!("{star}SNSLCT/S(N)\nGOTO/INCR,10,0,0,1\n")), &machine, "").completes();
    assert_eq!(tip(run.spans("ARM1", SpanKind::Move)[0].to).map(f64::round), [100.0, 590.0, 130.0]);
}

#[test]
fn a_cylindrical_tip_reaches_half_its_length_beyond_its_centre() {
    let text = program("S(C)=SNSDEF/PROBE,FIXED,CART,0,0,-100,0,0,-1,3,CYLNDR,30\nSNSLCT/S(C)\nGOTO/500,500,100\n");
    let floor = |top: f64| cell(&[100.0]) + &zone([300.0, 400.0, 0.0], [310.0, 600.0, top]);
    assert_eq!([84.5, 85.5].map(|top| is_safe(&text, &floor(top))), [true, false]);
}

#[test]
fn a_tilt_of_nothing_hangs_down_whichever_way_the_mount_is_given() {
    for up in [1, -1] {
        let probe = |name: &str, tilt: u32| {
            format!("S({name})=SNSDEF/PROBE,INDEX,POL,{tilt},0,0,0,{up},200,4\nSNSLCT/S({name})\n")
        };
        let text =
            program(&format!("SNSMNT/XVEC,1,0,0,ZVEC,0,0,{up},MNTLEN,0,0,0\n{}{}", probe("D", 0), probe("X", 90)));
        let run = run(&text, &cell(&[100.0]), "").completes();
        assert_eq!(tip(run.spans("ARM1", SpanKind::Change)[0].to).map(f64::round), [300.0, 500.0, 300.0]);
    }
}

#[test]
fn a_probe_hangs_from_the_ram_that_the_cell_file_gives_however_the_program_names_its_socket() {
    let machine = cell(&[100.0]) + "ram = [0, 1, 0]\n" + &zone([300.0, 350.0, 90.0], [310.0, 400.0, 110.0]);
    let machine = machine.replace("ram = ", "ram_radius = 1\nram_length = 1\nram = ");
    let mount = "SNSMNT/XVEC,1,0,0,ZVEC,0,-1,0,MNTLEN,0,0,0\n";
    for (before, probe) in
        [("", "INDEX,POL,0,0,0,0,1,200"), ("", "FIXED,CART,0,200,0,0,-1,0"), (mount, "INDEX,POL,0,0,0,-1,0,200")]
    {
        let text = program(&format!("{before}S(P)=SNSDEF/PROBE,{probe},3\nSNSLCT/S(P)\nGOTO/500,500,100\n"));
        assert!(!is_safe(&text, &machine), "{probe}");
    }
}
