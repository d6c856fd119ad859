//! `tandem eval`

use std::fs::File;

use serde_json::json;

use crate::support::{Bench, Ran};

#[test]
fn a_value_is_printed_as_text_or_as_json() {
    let bench = Bench::new();
    assert_eq!(bench.tandem(&["eval", "A=1;A+2"]).exits(0).stdout, "3\n");
    assert_eq!(bench.tandem(&["eval", "-2^2", "--json"]).exits(0).json(), json!({ "value": 4.0 }));
}

#[test]
fn a_mistake_gets_a_caret_and_lenient_turns_it_into_a_warning() {
    let bench = Bench::new();
    let strict = bench.tandem(&["eval", "1+SQRT(-4)"]).exits(2);
    assert_eq!(strict.stderr, "error[value]: SQRT: -4 is outside its domain\n    1+SQRT(-4)\n      ^^^^^^^^\n");
    let lenient = bench.tandem(&["eval", "1+SQRT(-4)", "--lenient", "--json"]).exits(0).json();
    assert_eq!(lenient["value"], 1.0);
    assert_eq!(lenient["diagnostics"][0]["severity"], "warning");
    assert_eq!(lenient["diagnostics"][0]["column"], 3);
}

#[test]
fn lines_from_stdin_share_their_variables_and_go_on_after_a_mistake() {
    let bench = Bench::new();
    bench.write("lines", "HALF=FUNCTION((N),N/2);0\r\n\nHALF(\nHALF(9)\n");
    let stdin = File::open(bench.path("lines")).unwrap();
    let ran = Ran::from(bench.command(&["eval"]).stdin(stdin).output().unwrap()).exits(2);
    assert_eq!(ran.stdout, "0\n4.5\n");
    assert!(ran.stderr.contains("expected a value, found the end"), "{}", ran.stderr);
}

#[test]
fn a_file_that_is_no_result_is_named() {
    let ran = Bench::new().write("part.json", "{}").tandem(&["eval", "1", "--result", "part.json"]).exits(2);
    assert!(ran.stderr.contains("part.json is not one result document"), "{}", ran.stderr);
}
