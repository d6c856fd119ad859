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
    let block = "GOTO/0,0,30\nGOTARG/300,0,30\nGOTO/150,0,30\nGOTO/300,0,30\nENDGO\n";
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
