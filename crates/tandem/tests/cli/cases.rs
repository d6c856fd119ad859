//! Every folder in `tests/cases` is a job, and `expected.snap` in it is what the job must give.

use crate::support::{Bench, repository};

#[test]
fn each_case_gives_what_was_reviewed() {
    let folders: Vec<_> =
        std::fs::read_dir(repository().join("tests/cases")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!folders.is_empty());
    for folder in folders {
        let (bench, mut args) = (Bench::new(), vec!["run", "program.dmi", "--output", "out.dmo"]);
        for file in std::fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            bench.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        let options = [["--cell", "cell.toml"], ["--part", "part.toml"], ["--hits", "hits.csv"]];
        args.extend(options.iter().filter(|[_, file]| folder.join(file).exists()).flatten());
        let ran = bench.tandem(&args);
        let output = std::fs::read_to_string(bench.path("out.dmo")).unwrap_or_default().replace("\r\n", "\n");
        let all = format!(
            "exit {:?}\n--- stdout\n{}--- stderr\n{}--- output\n{output}",
            ran.code.unwrap(),
            ran.stdout,
            ran.stderr
        );
        insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!("expected", all);
        });
    }
}
