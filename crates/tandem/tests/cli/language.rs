//! `check`, `fmt`, `import` and `chfile`.

use crate::support::{Bench, repository};

const SOUND: &str = "dmismn/'a',05.2\ngoto/ 1, 2, 3\nendfil\n";
const OUTPUT: &str = "FILNAM/'hub'\nUNITS/MM,ANGDEC\nDATE = 2020/02/03\nPS(1)='17'\nFA(B)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,8.2\n\
                      TA(D)=TOL/DIAM,0.2,OUTOL\nENDFIL\n";

#[test]
fn check_reports_every_file_and_quotes_the_line() {
    let bench = Bench::new();
    let utf16: Vec<u8> =
        "\u{feff}DMISMN/'a'\nGOTOO/1,2,3\nENDFIL\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    bench.write("good.dmi", SOUND).write("bad.dmi", utf16);
    assert_eq!(bench.tandem(&["check", "good.dmi"]).exits(0).stdout, "1 program checked: 0 errors, 0 warnings\n");
    let shown = bench.tandem(&["check", "bad.dmi"]).exits(2).stderr;
    assert!(shown.contains("GOTOO/1,2,3") && shown.contains("did you mean GOTO?"), "{shown}");
    let errors = bench.tandem(&["check", "none.dmi", "good.dmi", "bad.dmi", "--json"]).exits(2).errors();
    assert_eq!(errors, [("io".into(), None), ("syntax".into(), Some(2))]);
}

#[test]
fn check_takes_sensors_and_folders_from_the_cell_and_can_be_strict() {
    let bench = Bench::new();
    let cell = "name = 'c'\nfolders = ['library']\n[[carriage]]\nname = 'ARM'\n[[carriage.sensor]]\nname = 'TIP'\n";
    bench.write("cell/cell.toml", cell).write("cell/library/hold.dmi", "PAUSE\n");
    bench.write("a.dmi", "DMISMN/'a'\nSNSLCT/S(TIP)\nINCLUD/DMIS,'hold.dmi'\nENDFIL\n");
    bench.tandem(&["check", "a.dmi"]).exits(2);
    bench.tandem(&["check", "a.dmi", "--cell", "cell/cell.toml"]).exits(0);
    let strict = bench.tandem(&["check", "a.dmi", "--cell", "cell/cell.toml", "--strict", "--json"]).exits(2);
    assert_eq!(strict.errors(), [("vendor".into(), Some(1))]);
}

#[test]
fn check_finds_a_carriage_that_the_cell_lacks() {
    let bench = Bench::new();
    bench.write("cell.toml", "name = 'c'\n[[carriage]]\nname = 'left'\n");
    bench.write("a.dmi", "DMISMN/'a',05.2\nCR(LEFT)=CRGDEF\nCR(RIGHT)=CRGDEF\nENDFIL\n");
    bench.write("b.dmi", "DMISMN/'b',05.2\nIF/(1.EQ.2)\nCR(RIGHT)=CRGDEF\nENDIF\nENDFIL\n");
    bench.tandem(&["check", "a.dmi"]).exits(0);
    let errors = bench.tandem(&["check", "a.dmi", "--cell", "cell.toml", "--json"]).exits(2).errors();
    assert_eq!(errors, [("undefined".into(), Some(3))]);
    bench.tandem(&["check", "b.dmi", "--cell", "cell.toml"]).exits(0);
}

#[test]
fn fmt_writes_only_when_told_to_and_when_every_file_parses() {
    let bench = Bench::new();
    let canonical = "DMISMN/'a',05.2\nGOTO/1,2,3\nENDFIL\n";
    bench.write("a.dmi", SOUND).write("bad.dmi", "GOTO/1\n");
    assert_eq!(bench.tandem(&["fmt", "a.dmi"]).exits(0).stdout, canonical);
    assert_eq!(bench.tandem(&["fmt", "a.dmi", "--check"]).exits(1).stdout, "a.dmi\n");
    bench.tandem(&["fmt", "a.dmi", "bad.dmi", "--write"]).exits(2);
    assert_eq!(bench.read("a.dmi"), SOUND);
    bench.tandem(&["fmt", "a.dmi", "--write"]).exits(0);
    assert_eq!(bench.read("a.dmi"), canonical);
    bench.tandem(&["fmt", "a.dmi", "--check"]).exits(0);
}

#[test]
fn import_prints_a_line_for_each_file_even_after_a_bad_one() {
    let bench = Bench::new();
    bench.write("a.dmo", OUTPUT).write("notes.txt", "call the supplier\n");
    let printed = bench.tandem(&["import", "notes.txt", "a.dmo", "--json"]).exits(2).stdout;
    let lines: Vec<serde_json::Value> = printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (lines.len(), &lines[0]["diagnostics"][0]["code"], &lines[1]["verdict"]),
        (2, &"syntax".into(), &"fail".into())
    );
}

#[test]
fn the_same_inspection_imported_twice_is_one_job() {
    let bench = Bench::new();
    bench
        .write("a.dmo", OUTPUT)
        .write("copy.dmo", OUTPUT.replace('\n', "\r\n"))
        .write("next.dmo", OUTPUT.replace("17", "18"));
    let printed = bench.tandem(&["import", "a.dmo", "copy.dmo", "next.dmo", "--db", "t.db"]).exits(1).stdout;
    let jobs: Vec<_> = printed.lines().map(|line| line.rsplit("; ").next().unwrap()).collect();
    assert_eq!(jobs, ["now job 1", "already job 1", "now job 2"]);
    assert!(printed.contains("serial 17; measured 2020-02-03T00:00:00"), "{printed}");
}

#[test]
fn chfile_prints_the_file_in_the_docs() {
    let committed = std::fs::read_to_string(repository().join("docs/tandem.chf")).unwrap();
    assert_eq!(Bench::new().tandem(&["chfile"]).exits(0).stdout, committed);
}
