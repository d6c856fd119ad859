use crate::support::Bench;

/// The subcommands that a help text lists.
fn subcommands(help: &str) -> Vec<&str> {
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect()
}

#[test]
fn every_help_has_an_example() {
    fn visit(bench: &Bench, path: &[&str]) -> usize {
        let help = bench.tandem(&[path, &["--help"]].concat()).exits(0).stdout;
        assert!(help.contains("Example"), "tandem {path:?} --help has no example");
        1 + subcommands(&help).into_iter().map(|name| visit(bench, &[path, &[name]].concat())).sum::<usize>()
    }
    assert!(visit(&Bench::new(), &[]) > 1);
}

#[test]
fn a_usage_error_is_json_when_json_was_asked_for() {
    let ran = Bench::new().tandem(&["frobnicate", "--json"]).exits(2);
    assert_eq!(ran.errors(), [("input".to_owned(), None)]);
}

#[test]
fn every_subcommand_gets_a_man_page_and_completions() {
    let bench = Bench::new();
    bench.tandem(&["manual", "share"]).exits(0);
    let completions = bench.read("share/bash-completion/completions/tandem.bash");
    for name in subcommands(&bench.tandem(&["--help"]).stdout) {
        assert!(bench.read(&format!("share/man/man1/tandem-{name}.1")).contains(".SH SYNOPSIS"));
        assert!(completions.contains(name));
    }
}
