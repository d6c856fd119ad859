//! The walk-through in docs/mes.md, run as it is written.

use std::process::Command;

use super::served::Served;
use crate::support::{Bench, Ran, repository};

#[test]
fn the_walk_through_prints_what_it_says() {
    let page = std::fs::read_to_string(repository().join("docs/mes.md")).unwrap();
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let script: String = blocks.collect();
    let expected: Vec<_> = script.lines().filter_map(|line| line.strip_prefix("#> ")).collect();
    assert!(expected.len() > 8, "the walk-through is gone");

    let bench = Bench::new();
    for name in ["program.dmi", "cell.toml"] {
        let name = format!("examples/rotary-hub/{name}");
        bench.write(&name, std::fs::read(repository().join(&name)).unwrap());
    }
    let server = Served::start(&bench, &["--cell", "examples/rotary-hub/cell.toml", "--speed", "max"]);
    let mut shell = Command::new("bash");
    let prelude = r#"tandem() { "$TANDEM_BINARY" "$@"; }"#;
    shell.args([
        "-euo",
        "pipefail",
        "-c",
        &format!("{prelude}\n{}", script.replace("http://127.0.0.1:8080", &server.url)),
    ]);
    shell.env("TANDEM_BINARY", env!("CARGO_BIN_EXE_tandem")).env("no_proxy", "*").current_dir(bench.path(""));
    let ran = Ran::from(shell.output().unwrap()).exits(0);
    assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), expected);
}
