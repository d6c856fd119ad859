//! `-v` and `RUST_LOG`.

use crate::support::{Bench, Ran};

const CELL: &str =
    "name = 'c'\n[[carriage]]\nname = 'A'\nhome = [0, 0, 0]\n[[carriage]]\nname = 'B'\nhome = [900, 0, 0]\n";
const PROGRAM: &str = "DMISMN/'t',05.2\nCR(A)=CRGDEF\nCR(B)=CRGDEF\nCRMODE/SIMUL\n\
    CRSLCT/CR(A)\nGOTO/500,0,0\nGOTO/0,0,0\nCRSLCT/CR(B)\nGOTO/500,0,0\nENDFIL\n";

fn run(options: &[&str], setting: &str) -> Ran {
    let bench = Bench::new();
    bench.write("cell.toml", CELL).write("p.dmi", PROGRAM);
    let mut command = bench.command(&[&["run", "p.dmi", "--cell", "cell.toml", "--json"], options].concat());
    let ran = Ran::from(command.env("RUST_LOG", setting).output().unwrap()).exits(0);
    assert_eq!(ran.json()["state"], "completed");
    ran
}

#[test]
fn the_log_says_which_arm_waits_where_and_for_whom() {
    for log in [run(&["-v"], "").stderr, run(&[], "tandem_cell=debug,tandem=info").stderr] {
        let wait = r#"job{program="p.dmi"}:carriage{name=B}:statement{line=9}: waits (guard A) for A, which is in a move at line 6"#;
        assert!(log.contains(wait) && !log.contains("executes"), "{log}");
    }
}

#[test]
fn the_log_is_silent_unless_asked_and_has_every_statement_if_asked_twice() {
    assert_eq!(run(&[], "").stderr, "");
    assert!(run(&["-vv"], "").stderr.contains("carriage{name=A}:statement{line=7}: executes GOTO"));
}
