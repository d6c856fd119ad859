use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::{Bench, Ran, repository};

const STARTER: [&str; 4] = ["run", "program.dmi", "--cell", "cell.toml"];

fn starter() -> Bench {
    let bench = Bench::new();
    bench.tandem(&["init"]).exits(0);
    bench
}

/// Puts statements before the starter program's `ENDFIL`.
fn append(bench: &Bench, statements: &str) {
    bench.write("program.dmi", bench.read("program.dmi").replace("ENDFIL", &format!("{statements}\nENDFIL")));
}

fn run(bench: &Bench, extra: &[&str]) -> Ran {
    bench.tandem(&[&STARTER, extra].concat())
}

fn typing(bench: &Bench, extra: &[&str], lines: &str) -> Ran {
    let mut command = bench.command(&[&STARTER, extra].concat());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn init_replaces_nothing() {
    let bench = Bench::new();
    bench.write("cell.toml", "mine").tandem(&["init"]).exits(2);
    assert_eq!((bench.read("cell.toml").as_str(), bench.path("program.dmi").exists()), ("mine", false));
}

#[test]
fn the_table_shows_a_bore_that_is_out() {
    let bench = starter();
    bench.write("part.toml", "[feature.RIGHT]\nsize = 0.08\n");
    let shown = run(&bench, &["--part", "part.toml"]).exits(1).stdout;
    let row: Vec<_> = shown.lines().find(|line| line.starts_with(" RIGHT")).unwrap().split_whitespace().collect();
    assert_eq!(row[3..], ["30.0000", "30.0800", "+0.0800", "29.9500", "30.0500", "160%", "[.....|#####>", "OUT"]);
    assert!(shown.contains("FAIL: 2 in, 1 out") && shown.contains("ARM2"), "{shown}");
}

#[test]
fn every_example_passes_verifies_and_is_standard() {
    let entries = std::fs::read_dir(repository().join("examples")).unwrap().map(|entry| entry.unwrap().path());
    for example in entries.filter(|entry| entry.is_dir()) {
        let [program, cell, part] =
            ["program.dmi", "cell.toml", "part.toml"].map(|name| example.join(name).display().to_string());
        let bench = Bench::new();
        bench.tandem(&["check", &program, "--strict"]).exits(0);
        bench.tandem(&["verify", &program, "--cell", &cell]).exits(0);
        assert_eq!(
            bench.tandem(&["run", &program, "--cell", &cell, "--part", &part, "--json"]).json()["verdict"],
            "pass"
        );
    }
}

#[test]
fn errors_in_the_program_and_the_part_file_come_together() {
    let bench = starter();
    bench.write("program.dmi", "DMISMN/'x',05.2\nGOTO/1,2\nENDFIL\n").write("part.toml", "seed = 1\nnoize = 2\n");
    let refused = run(&bench, &["--part", "part.toml", "--json"]).exits(2);
    assert_eq!(refused.errors().into_iter().map(|(_, line)| line).collect::<Vec<_>>(), [Some(2), Some(2)]);
    assert!(run(&bench, &[]).exits(2).stderr.contains("GOTO/1,2"));
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_motion() {
    let bench = starter();
    for output in ["nowhere/out.dmo", "./program.dmi"] {
        let refused = run(&bench, &["--output", output, "--json"]).exits(2);
        assert_eq!((refused.errors()[0].0.as_str(), refused.json()["timeline"].as_array().unwrap().len()), ("io", 0));
    }
}

#[test]
fn a_program_cannot_replace_the_files_of_its_job() {
    let bench = starter();
    append(&bench, "DID(LOG)=DEVICE/STOR,'cell.toml'\nOPEN/DID(LOG),DIRECT,OUTPUT,OVERWR\nWRITE/DID(LOG),'gone'");
    assert_eq!(run(&bench, &["--json"]).exits(3).errors()[0].0, "denied");
    assert!(bench.read("cell.toml").contains("[[carriage]]"));
}

#[test]
fn trace_lists_the_commands_and_leaves_the_json_alone() {
    let traced = run(&starter(), &["--trace", "--json"]).exits(0);
    assert_eq!(traced.json()["state"], "completed");
    assert_eq!(traced.stderr.matches("TOUCH").count(), 8);
    assert!(traced.stderr.contains("ARM2     MOVE to (1400, 500, 130)"), "{}", traced.stderr);
}

#[test]
fn a_step_is_one_statement() {
    let bench = starter();
    let stepped = typing(&bench, &["--step", "--json"], "\nstep\n\nabort\n").exits(3);
    let shown: Vec<_> =
        stepped.stderr.lines().filter_map(|line| line.split_whitespace().nth(1)?.split('/').next()).collect();
    assert_eq!((shown, stepped.json()["state"].as_str()), (vec!["DMISMN", "FILNAM", "UNITS"], Some("aborted")));
    assert!(run(&bench, &["--step"]).exits(0).stdout.contains("ENDFIL"));
}

#[test]
fn the_operator_retries_skips_or_leaves_a_missed_feature() {
    let bench = starter();
    let attended = ["--part", "part.toml", "--attended", "--json"];
    bench.write("part.toml", "[feature.LEFT]\nmisses = 1\n");
    assert_eq!(typing(&bench, &attended, "what\nretry\n").exits(0).json()["verdict"], "pass");
    assert_eq!(typing(&bench, &attended, "skip\n").exits(1).json()["skipped"][0], "LEFT");
    assert_eq!(typing(&bench, &attended, "").exits(3).errors()[0].0, "no-touch");
    // The raised input keeps the job paused after the skip, so the next lines must still be read.
    let held = typing(&bench, &attended, "input DOOR on\nskip\ninput DOOR off\nresume\n");
    assert_eq!(held.exits(1).json()["skipped"][0], "LEFT");
}

#[test]
fn a_question_is_answered_by_the_operator_or_by_set_or_is_an_error() {
    let bench = starter();
    append(&bench, "DECL/INTGR,SHIFT\nSHIFT=PROMPT/'Which shift?'\nTEXT/OUTFIL,STR(SHIFT)");
    for answered in [
        typing(&bench, &["--attended", "--output", "a.dmo"], "2\n"),
        run(&bench, &["--set", "SHIFT=2", "--output", "b.dmo"]),
    ] {
        answered.exits(0);
    }
    assert!(bench.read("a.dmo").contains("TEXT/OUTFIL,'2'") && bench.read("b.dmo").contains("TEXT/OUTFIL,'2'"));
    assert_eq!(typing(&bench, &["--attended", "--json"], "abort\n").exits(3).json()["state"], "aborted");
    for unanswered in [run(&bench, &[]), typing(&bench, &["--attended"], "")] {
        assert!(unanswered.exits(3).stderr.contains("--set SHIFT="));
    }
}

#[test]
fn a_stored_job_can_be_exported() {
    let bench = starter();
    let ran = run(&bench, &["--db", "cell.db", "--serial", "SN-9", "--json"]).exits(0).json();
    let stored = bench.tandem(&["export", "1", "--db", "cell.db", "--format", "json"]).exits(0).json();
    assert_eq!((&stored["characteristics"], stored["serial"].as_str()), (&ran["characteristics"], Some("SN-9")));
}

#[test]
fn verify_fixes_a_program_and_balance_improves_one() {
    let bench = Bench::new();
    let example = repository().join("examples/body-side");
    let (program, cell) = (
        std::fs::read_to_string(example.join("program.dmi")).unwrap(),
        example.join("cell.toml").display().to_string(),
    );
    bench.write("bare.dmi", program.split_inclusive('\n').filter(|line| !line.starts_with("CZ")).collect::<String>());
    let found = bench.tandem(&["verify", "bare.dmi", "--cell", &cell, "--fix", "fixed.dmi"]).exits(1);
    assert!(found.stderr.contains("CALL/M(PILLAR),(STRIKER_2)") && found.stdout.contains("New zones: 1"), "{found:?}");
    bench.tandem(&["verify", "fixed.dmi", "--cell", &cell]).exits(0);

    let [program, cell] =
        ["program.dmi", "cell.toml"].map(|file| repository().join("examples/rail").join(file).display().to_string());
    let times = bench.tandem(&["balance", &program, "--cell", &cell, "--output", "new.dmi", "--json"]).exits(0).json();
    assert!(times["after"]["cycle_time"].as_f64() < times["before"]["cycle_time"].as_f64(), "{times}");
    bench.tandem(&["verify", "new.dmi", "--cell", &cell]).exits(0);
    bench.tandem(&["check", "new.dmi", "--strict"]).exits(0);
}

#[test]
fn results_name_the_included_file_that_a_line_is_in() {
    let bench = Bench::new();
    let point = "F(P)=FEAT/POINT,CART,0,0,0,0,0,1\nMEAS/POINT,F(P),1\nPTMEAS/CART,0,0,0,0,0,1\nENDMES\n";
    bench.write("point.dmi", format!("{point}OUTPUT/FA(P),TA(Z)\n")).write(
        "main.dmi",
        "DMISMN/'a'\nS(P)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(P)\nT(Z)=TOL/CORTOL,ZAXIS,-1,1\n\
         INCLUD/DMIS,'point.dmi'\nGOTO/0,0,50\nOUTPUT/FA(P),TA(Z)\nENDFIL\n",
    );
    let document = bench.tandem(&["run", "main.dmi", "--json", "--db", "cell.db"]).exits(0).json();
    let places = |list: &str| {
        let place = |item: &serde_json::Value| format!("{}:{}", item["file"].as_str().unwrap_or(""), item["line"]);
        let mut places: Vec<_> = document[list].as_array().unwrap().iter().map(place).collect();
        places.dedup();
        places
    };
    assert_eq!(places("characteristics"), ["point.dmi:5", ":7"]);
    assert_eq!(places("timeline"), ["point.dmi:3", ":6"]);
    assert_eq!(bench.tandem(&["export", "1", "--db", "cell.db", "--format", "json"]).exits(0).json(), document);
}

#[test]
fn a_rewritten_program_never_replaces_the_cell_file() {
    let bench = starter();
    let cell = bench.read("cell.toml");
    for (command, flag) in [("balance", "--output"), ("verify", "--fix")] {
        bench.tandem(&[command, "program.dmi", "--cell", "cell.toml", flag, "./cell.toml"]).exits(2);
        assert_eq!(bench.read("cell.toml"), cell);
        bench.tandem(&[command, "program.dmi", "--cell", "cell.toml", flag, "program.dmi"]).exits(0);
    }
}

#[test]
fn slips_that_would_falsify_or_lose_a_result_are_warned_of() {
    let bench = starter();
    let program = bench.read("program.dmi");
    bench.write("a.dmi", program.replace("CART,400,15,-5,0,-1,0", "CART,400,15,-5,0,1,0"));
    let shown = bench.tandem(&["verify", "a.dmi", "--cell", "cell.toml"]).exits(0).stderr;
    assert!(shown.contains("touch 2 of F(RIGHT)"), "{shown}");
    bench.write("b.dmi", program.replace("DIAM,-0.05,0.05", "DIAM,0.05,-0.05"));
    let shown = bench.tandem(&["check", "b.dmi"]).exits(0).stderr;
    assert!(shown.contains("the lower limit is above the upper"), "{shown}");
    bench.write("c.dmi", program.replace("FA(LEFT),TA(SIZE)", "FA(LEFT),T(SIZE)"));
    let shown = bench.tandem(&["check", "c.dmi"]).exits(0).stderr;
    assert!(shown.contains("judges nothing"), "{shown}");
}

#[test]
fn a_signal_aborts_the_job_and_keeps_its_results() {
    for signal in ["INT", "TERM"] {
        let bench = starter();
        append(&bench, "PAUSE");
        let mut command = bench.command(&[&STARTER[..], &["--attended", "--json"]].concat());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (_keyboard, mut said) = (child.stdin.take(), BufReader::new(child.stderr.take().unwrap()).lines());
        assert!(said.any(|line| line.unwrap().contains("Paused")));
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let ended = child.wait_with_output().unwrap();
        let results: serde_json::Value = serde_json::from_slice(&ended.stdout).unwrap();
        assert_eq!((ended.status.code(), results["state"].as_str()), (Some(3), Some("aborted")), "{signal}");
        assert!(results["characteristics"][0].is_object());
    }
}

#[test]
fn a_pattern_says_which_hole_is_out_and_which_way() {
    let hole = |label: &str, x: f64| {
        let touches = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]
            .map(|[i, j]: [f64; 2]| format!("PTMEAS/CART,{},{},0,{},{},0\n", x + 5.0 * i, 5.0 * j, -i, -j));
        format!(
            "F({label})=FEAT/CIRCLE,INNER,CART,{x},0,0,0,0,1,10\nMEAS/CIRCLE,F({label}),4\n{}ENDMES\n",
            touches.concat()
        )
    };
    let program = format!(
        "DMISMN/'holes',05.2\nFILNAM/'holes',05.2\nS(P)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(P)\n{}{}\
         F(BOTH)=FEAT/PATERN,F(H1),F(H2)\nT(P)=TOL/POS,2D,0.05\nOUTPUT/FA(BOTH),TA(P)\nENDFIL\n",
        hole("H1", 20.0),
        hole("H2", 60.0)
    );
    let bench = Bench::new();
    bench.write("p.dmi", program).write("part.toml", "[feature.H2]\nshift = [0.03, -0.04, 0]\n");
    let document = bench.tandem(&["run", "p.dmi", "--part", "part.toml", "--json"]).json();
    let members = document["characteristics"][0]["members"].as_array().unwrap();
    let verdicts: Vec<_> = members.iter().map(|member| [&member["feature"], &member["status"]]).collect();
    assert_eq!(verdicts, [["H1", "in"], ["H2", "out"]]);
    let components: [f64; 3] = serde_json::from_value(members[1]["components"].clone()).unwrap();
    assert!((components[0] - 0.03).hypot(components[1] + 0.04) < 1e-4, "{components:?}");
}
