//! `--model`: what is checked, what is said to be unchecked, and the ways that are found.

use serde_json::Value;

use crate::support::{Bench, Ran, repository};

pub(crate) const CELL: &str = "name = 'bay'\n[[carriage]]\nname = 'CMM'\nmin = [-500, -500, -100]\nmax = [900, 500, 500]\n\
    home = [0, 0, 300]\n";

/// Its own lines begin with the sixth.
pub(crate) fn program(body: &str) -> String {
    let probe = "S(TIP)=SNSDEF/PROBE,INDEX,POL,0,0,0,0,-1,150,4\nSNSLCT/S(TIP)";
    format!("DMISMN/'test',05.2\nFILNAM/'test',05.2\nUNITS/MM,ANGDEC\n{probe}\n{body}ENDFIL\n")
}

/// An OBJ file.
pub(crate) fn block(min: [f64; 3], max: [f64; 3]) -> String {
    let corner = |bits: usize| [0, 1, 2].map(|k| [min, max][bits >> k & 1][k].to_string()).join(" ");
    let corners: String = (0..8).map(|bits| format!("v {}\n", corner(bits))).collect();
    corners + "o TOP\nf 5 6 8 7\no REST\nf 1 3 4 2\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"
}

pub(crate) fn point(label: &str, at: &str) -> String {
    format!("F({label})=FEAT/POINT,CART,{at}\nMEAS/POINT,F({label}),1\nPTMEAS/CART,{at}\nENDMES\n")
}

/// With a block from X = 100 to 200, 60 high.
fn bench(body: &str, placing: &str) -> Bench {
    let bench = Bench::new();
    bench.write("cell.toml", CELL).write("p.dmi", program(body));
    bench.write("cad/block.obj", block([100.0, -50.0, 0.0], [200.0, 50.0, 60.0]));
    bench.write("model.toml", format!("[[body]]\nname = 'BLOCK'\nfile = 'cad\\block.obj'\n{placing}"));
    bench
}

fn with_model(bench: &Bench, args: &[&str]) -> Ran {
    bench.tandem(&[args, &["--cell", "cell.toml", "--model", "model.toml", "--json"]].concat())
}

fn said(ran: &Ran) -> Vec<String> {
    let line =
        |found: &Value| format!("{} {}: {}", found["severity"], found["line"], found["message"]).replace('"', "");
    ran.json()["diagnostics"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn a_finding_names_the_line_the_body_the_part_of_the_machine_and_the_place() {
    let bench = bench("GOTO/0,0,30\nGOTO/300,0,30\n", "");
    let expected = "error 7: the ball of CMM would hit BLOCK at (100, 0, 30), with its tip at (98, 0, 30)";
    assert_eq!(said(&with_model(&bench, &["verify", "p.dmi"]).exits(1)), [expected]);
    assert_eq!(said(&with_model(&bench, &["run", "p.dmi"]).exits(3)), [expected]);
}

#[test]
fn a_swing_a_scan_and_a_rounded_corner_are_checked_between_their_ends() {
    let swing = "GOTO/40,0,10\nS(ASIDE)=SNSDEF/PROBE,INDEX,VEC,1,0,0,0,0,-1,150,4\nSNSLCT/S(ASIDE)\n";
    let corner = "FLY/40\nGOTO/96,0,300\nGOTO/96,0,64\nGOTO/96,0,0\nGOTO/96,0,64\nGOTO/300,0,64\n";
    let scan = "GOTO/0,0,10\nF(L)=FEAT/GCURVE,CART,0,0,0,0,1,0\nP(L)=PATH/LINE,BND,CART,START,0,0,0,END,80,0,0,VEC,0,0,1\n\
        MEAS/GCURVE,F(L),10\nPAMEAS/DISTANCE,5,P(L),0,0,1\nENDMES\n";
    let with_thick_probe = CELL.to_owned() + "probe_radius = 16\n";
    for (body, cell, line) in [(swing, CELL, 8), (corner, CELL, 11), (scan, &with_thick_probe, 10)] {
        let bench = bench(body, "");
        bench.write("cell.toml", cell);
        bench.tandem(&["verify", "p.dmi", "--cell", "cell.toml"]).exits(0);
        assert_eq!(with_model(&bench, &["verify", "p.dmi"]).exits(1).errors(), [("collision".into(), Some(line))]);
    }
}

#[test]
fn a_body_follows_the_real_alignment_and_earlier_moves_are_said_to_be_unchecked() {
    let align = format!("GOTO/150,0,100\n{}D(PART)=TRANS/ZORIG,FA(TOP)\n", point("TOP", "150,0,60,0,0,1"));
    // The second pass is in the machine's own numbers, and clears only a part that lies as drawn.
    let passes = "GOTO/150,0,3\nGOTO/300,0,3\nD(BED)=DATSET/MCS\nGOTO/300,0,63\nGOTO/0,0,63\n";
    let bench = bench(&(align + passes), "shift = [0, 0, -60]\nsystem = 'part'\n");
    let note =
        "note 6: the motions from here to line 9 come before D(PART) is made, and so were not checked against BLOCK";
    assert_eq!(said(&with_model(&bench, &["verify", "p.dmi"]).exits(0)), [note]);
    bench.write("high.toml", "[pose]\nshift = [0, 0, 1.5]\n");
    assert_eq!(
        with_model(&bench, &["run", "p.dmi", "--part", "high.toml"]).exits(3).errors(),
        [("collision".into(), Some(16))]
    );
}

/// Adds a second body, in machine coordinates.
fn with_clamp(body: &str, placing: &str, [min, max]: [[f64; 3]; 2]) -> Bench {
    let bench = bench(body, &format!("{placing}[[body]]\nname = 'CLAMP'\nfile = 'clamp.obj'\n"));
    bench.write("clamp.obj", block(min, max));
    bench
}

/// The lines on which both `verify` and a job find a collision.
#[track_caller]
fn collisions(bench: &Bench) -> Vec<u64> {
    let [verified, run] = ["verify", "run"].map(|command| with_model(bench, &[command, "p.dmi"]).errors());
    assert!(
        verified.first() == run.first() && verified.iter().all(|(code, _)| code == "collision"),
        "{verified:?} {run:?}"
    );
    verified.into_iter().filter_map(|(_, line)| line).take(1).collect()
}

#[test]
fn a_retract_counts_though_its_target_is_off_the_model_or_on_a_body_without_a_place() {
    let sheet = [[80.0, -9.0, 0.0], [80.5, 9.0, 40.0]];
    for (x, placing) in [(100.0, "system = 'PART'\n"), (101.5, ""), (97.0, "")] {
        let touch = |retract: u32| {
            let before = format!("SNSET/APPRCH,3\nSNSET/RETRCT,{retract}\nGOTO/90,0,99\nGOTO/90,0,30\n");
            before + &point("P", &format!("{x},0,30,-1,0,0")) + "D(PART)=TRANS/XORIG,0\n"
        };
        let found = [5, 25].map(|retract| collisions(&with_clamp(&touch(retract), placing, sheet)));
        assert_eq!(found, [vec![], vec![12]], "{x}");
    }
}

#[test]
fn after_a_short_retract_a_ball_may_draw_back_but_not_go_on() {
    let touch = format!("SNSET/RETRCT,0.2\nGOTO/90,0,30\n{}", point("P", "100,0,30,-1,0,0"));
    let found = [97.7, 90.0, 99.5].map(|x| collisions(&bench(&format!("{touch}GOTO/{x},0,30\n"), "")));
    assert_eq!(found, [vec![], vec![], vec![12]]);
}

#[test]
fn a_sensor_of_the_cell_file_is_as_thick_as_that_says_without_an_offset_too() {
    let found = ["", "probe_radius = 20\n"].map(|size| {
        let bench = bench("SNSLCT/SA(K)\nGOTO/85,0,99\nGOTO/85,0,10\n", "");
        bench.write("cell.toml", format!("{CELL}[[carriage.sensor]]\nname = 'K'\n{size}"));
        collisions(&bench)
    });
    assert_eq!(found, [vec![], vec![8]]);
}

#[test]
fn a_scan_may_cross_a_body_that_is_flush_but_not_one_that_stands_on_its_path() {
    let scan = "GOTO/110,0,99\nF(L)=FEAT/GCURVE,CART,110,0,60,0,1,0\n\
        P(L)=PATH/LINE,BND,CART,START,110,0,60,END,190,0,60,VEC,0,0,1\nMEAS/GCURVE,F(L),10\nPAMEAS/DISTANCE,5,P(L),0,0,1\nENDMES\n";
    let found = [60.0, 60.3].map(|top| collisions(&with_clamp(scan, "", [[140.0, -9.0, 50.0], [160.0, 9.0, top]])));
    assert_eq!(found, [vec![], vec![10]]);

    let just_over = with_clamp(scan, "", [[140.0, 1.3, 64.2], [160.0, 9.0, 70.0]]);
    assert_eq!(said(&with_model(&just_over, &["verify", "p.dmi"])), [""; 0]);

    // One body that both lies just under the surface and stands on it, as a fixture does on thin sheet.
    let bench = with_clamp(scan, "", [[140.0, -9.0, 50.0], [160.0, 9.0, 70.0]]);
    bench.write("clamp.obj", bench.read("clamp.obj") + "v 100 -9 59.2\nv 100 9 59.2\nv 120 0 59.2\nf -1 -2 -3\n");
    assert_eq!(collisions(&bench), [10]);
}

#[test]
fn a_scan_into_its_own_body_or_one_that_turns_gets_a_warning() {
    let warns =
        |bench: &Bench| said(&with_model(bench, &["verify", "p.dmi"]).exits(0)).concat().contains("may run into");
    let line = "GOTO/110,0,99\nF(L)=FEAT/GCURVE,CART,110,0,60,0,1,0\n\
        P(L)=PATH/LINE,BND,CART,START,110,0,60,END,190,0,60,VEC,0,0,1\nMEAS/GCURVE,F(L),10\nPAMEAS/DISTANCE,5,P(L),0,0,1\nENDMES\n";
    let ribbed = bench(line, "");
    assert!(!warns(&ribbed));
    ribbed.write("cad/block.obj", ribbed.read("cad/block.obj") + "v 150 -9 60\nv 150 9 60\nv 150 0 70\nf -1 -2 -3\n");
    assert!(warns(&ribbed));

    let circle = "RT(T1)=ROTDEF/150,0,0,0,0,1\nGOTO/180,0,99\nF(C)=FEAT/PLANE,CART,150,0,60,0,0,1\n\
        P(C)=PATH/ARC,CART,150,0,60,0,0,1,30,0,270,1,0,0\nMEAS/PLANE,F(C),10\nPAMEAS/P(C),0,0,1,ROTARY,RT(T1)\nENDMES\n";
    let found = [60.0, 70.0].map(|top| {
        let bench = with_clamp(circle, "table = 'T1'\n", [[110.0, -5.0, 50.0], [125.0, 5.0, top]]);
        bench.write("model.toml", bench.read("model.toml") + "table = 'T1'\n");
        bench.write("cell.toml", format!("{CELL}[[table]]\nname = 'T1'\n"));
        warns(&bench)
    });
    assert_eq!(found, [false, true]);
}

#[test]
fn a_cylindrical_tip_is_as_thick_above_its_centre_as_below() {
    let body =
        "S(PIN)=SNSDEF/PROBE,FIXED,CART,0,0,-150,0,0,-1,10,CYLNDR,30\nSNSLCT/S(PIN)\nGOTO/0,0,30\nGOTO/50,0,30\n";
    let ledge = |z: f64| collisions(&with_clamp(body, "", [[54.0, -9.0, z], [70.0, 9.0, z + 1.0]]));
    assert_eq!([21.0, 38.0, 46.0].map(ledge), [vec![9], vec![9], vec![]]);
}

#[test]
fn a_body_goes_with_a_saved_system_that_is_recalled() {
    let body = "D(PART)=TRANS/XORIG,0\nSAVE/DA(PART)\nD(B)=TRANS/XORIG,400\nEQUATE/DA(B),DA(PART)\nRECALL/DA(PART)\n\
        GOTO/0,0,30\nGOTO/300,0,30\n";
    assert_eq!(collisions(&bench(body, "system = 'PART'\n")), [12]);
}

#[test]
fn each_carriage_has_a_body_where_its_own_section_has_aligned_it() {
    let sections = "CRSLCT/CR(CMM)\nD(PART)=TRANS/XORIG,-100\nGOTO/0,0,30\nGOTO/300,0,30\n\
        CRSLCT/CR(FAR)\nD(PART)=TRANS/XORIG,600\nGOTO/150,0,200\nCRSLCT/ALL\n";
    let bench = bench("", "system = 'PART'\n");
    let head = "DMISMN/'test',05.2\nUNITS/MM,ANGDEC\nCR(CMM)=CRGDEF\nCR(FAR)=CRGDEF\nCRMODE/SIMUL\n";
    bench.write("p.dmi", format!("{head}{sections}ENDFIL\n"));
    let far = "[[carriage]]\nname = 'FAR'\nmin = [0, -500, 0]\nmax = [900, 500, 500]\nhome = [800, 0, 300]\n";
    bench.write("cell.toml", CELL.to_owned() + far);
    assert_eq!(collisions(&bench), [9]);
}

#[test]
fn a_body_in_a_system_rides_only_a_table_that_may_hold_it() {
    let body = "RT(T1)=ROTDEF/0,0,0,0,0,1\nD(PART)=TRANS/XORIG,0\nROTAB/RT(T1),INCR,CW,ROTNUL,180\nGOTO/150,0,99\nGOTO/150,0,30\n";
    let load = |radius: u32| format!("load_radius = {radius}\nload_height = 70\n");
    for (load, table, stays, guess) in [
        (load(250), "", false, None),
        (load(50), "", true, Some("stand on the bed")),
        (String::new(), "", false, Some("ride the nearest table")),
        (String::new(), "table = ''\n", true, None),
    ] {
        let bench = bench(body, &format!("system = 'PART'\n{table}"));
        bench.write("cell.toml", format!("{CELL}[[table]]\nname = 'T1'\n{load}"));
        assert_eq!(collisions(&bench) == [10], stays, "{load}");
        let warning =
            said(&with_model(&bench, &["verify", "p.dmi"])).into_iter().find(|line| line.contains("is taken to"));
        assert_eq!(warning.is_some(), guess.is_some());
        assert!(warning.zip(guess).is_none_or(|(warning, guess)| warning.contains(guess)));
    }
}

#[test]
fn a_system_that_has_not_turned_with_the_table_does_not_turn_its_body_back() {
    let turn = "RT(T1)=ROTDEF/0,0,0,0,0,1\nD(PART)=TRANS/XORIG,0\nROTAB/RT(T1),INCR,CCW,ROTNUL,90\n";
    for (again, at) in [("D(PART)=TRANS/ZORIG,0", "0,150"), ("D(PART)=ROTATE/ZAXIS,90", "150,0")] {
        let bench = bench(&format!("{turn}{again}\nGOTO/{at},99\nGOTO/{at},30\n"), "system = 'PART'\ntable = 'T1'\n");
        bench.write("cell.toml", format!("{CELL}[[table]]\nname = 'T1'\n"));
        assert_eq!(collisions(&bench), [11], "{again}");
    }
}

#[test]
fn a_fixture_that_lies_over_a_table_without_riding_it_is_pointed_out() {
    let load = "load_radius = 100\nload_height = 70\n";
    for (x, load, placing, warns) in
        [(20, load, "", true), (20, load, "table = ''", false), (-150, load, "", false), (-150, "", "", true)]
    {
        let bench = bench(&format!("RT(T1)=ROTDEF/{x},0,0,0,0,1\nROTAB/RT(T1),INCR,CCW,ROTNUL,90\n"), placing);
        bench.write("cell.toml", format!("{CELL}[[table]]\nname = 'T1'\n{load}"));
        assert_eq!(
            said(&with_model(&bench, &["verify", "p.dmi"])).concat().contains("taken to stand still"),
            warns,
            "{x}"
        );
    }
}

#[test]
fn a_way_round_is_not_flown_and_keeps_the_speed_of_its_move() {
    let bench = bench("FLY/40\nGOTO/50,0,30\nRAPID/0.2\nGOTO/250,0,30\n", "");
    with_model(&bench, &["verify", "p.dmi", "--fix", "fixed.dmi"]).exits(1);
    with_model(&bench, &["verify", "fixed.dmi"]).exits(0);
    let fixed = bench.read("fixed.dmi");
    assert_eq!(fixed.matches("RAPID/0.2").count(), fixed.matches("GOTO").count() - 1, "{fixed}");

    bench.write(
        "p.dmi",
        program(&format!("MODE/AUTO,PROG,MAN\nFLY/40\nGOTO/50,0,30\n{}", point("P", "200,0,30,1,0,0"))),
    );
    with_model(&bench, &["verify", "p.dmi"]).exits(0);
}

#[test]
fn a_body_that_could_never_be_met_is_refused() {
    for (placing, word) in
        [("system = 'CAR'", "never names"), ("table = 'T9'", "does not have"), ("units = 'm'", "units")]
    {
        let bench = bench("GOTO/0,0,30\nGOTO/300,0,30\n", placing);
        for command in ["verify", "run"] {
            let ran = with_model(&bench, &[command, "p.dmi"]);
            assert!(ran.code != Some(0) && said(&ran).iter().any(|line| line.contains(word)), "{ran:?}");
        }
    }
}

#[test]
fn a_model_in_the_wrong_unit_is_pointed_out() {
    let bench = bench(&format!("GOTO/0,0,100\nGOTO/150,0,100\n{}", point("TOP", "150,0,60,0,0,1")), "");
    for (factor, word) in
        [(1.0 / 25.4, "25.4 times too small"), (0.001, "1000 times too small"), (25.4, "25.4 times too large")]
    {
        bench.write(
            "cad/block.obj",
            block([100.0, -50.0, 0.0].map(|x| x * factor), [200.0, 50.0, 60.0].map(|x| x * factor)),
        );
        let found = said(&with_model(&bench, &["verify", "p.dmi"]));
        assert!(found.iter().any(|line| line.contains(word)), "{found:?}");
    }
}

#[test]
fn a_fix_is_in_the_units_and_the_system_of_its_place_and_says_what_it_cannot_mend() {
    let turned = "D(A)=TRANS/XORIG,150\nD(B)=ROTATE/ZAXIS,90\nUNITS/INCH,ANGDEC\nGOTO/0,3,1\nGOTO/0,-3,1\n";
    let bench = bench(turned, "");
    assert_eq!(with_model(&bench, &["verify", "p.dmi", "--fix", "fixed.dmi"]).exits(1).json()["fix"]["detours"], 1);
    with_model(&bench, &["verify", "fixed.dmi"]).exits(0);

    bench.write("p.dmi", program("GOTO/0,0,30\nGOTO/150,0,30\n"));
    let fix = &with_model(&bench, &["verify", "p.dmi", "--fix", "fixed.dmi"]).exits(1).json()["fix"];
    assert_eq!((&fix["detours"], &fix["remaining"][0]["code"]), (&0.into(), &"collision".into()));
}

#[test]
fn gotarg_finds_its_own_way_only_in_automatic_mode() {
    let block = "GOTO/0,0,30\nGOTARG/300,0,30\nGOTO/150,0,30\nGOTO/INCR,150,1,0,0\nENDGO\n";
    with_model(&bench(&format!("MODE/PROG,MAN\n{block}"), ""), &["run", "p.dmi"]).exits(3);
    let document = with_model(&bench(&format!("MODE/AUTO,PROG,MAN\n{block}"), ""), &["run", "p.dmi"]).exits(0).json();
    assert_eq!(document["timeline"].as_array().unwrap().last().unwrap()["to"], serde_json::json!([300.0, 0.0, 30.0]));
}

#[test]
fn the_examples_clear_their_models_and_touch_only_them() {
    for example in ["body-side", "rotary-hub"] {
        let [program, cell, model, part] = ["program.dmi", "cell.toml", "model.toml", "part.toml"]
            .map(|file| repository().join("examples").join(example).join(file).display().to_string());
        let ran =
            Bench::new().tandem(&["run", &program, "--cell", &cell, "--model", &model, "--part", &part, "--json"]);
        let found = said(&ran.exits(0));
        assert!(found.len() == 1 && found[0].contains("were not checked against"), "{found:?}");
    }
}
