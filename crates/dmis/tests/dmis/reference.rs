//! The generated parts of the docs are up to date. `TANDEM_UPDATE_DOCS=1 cargo test -p tandem-dmis` rewrites them.

use std::collections::BTreeSet;
use std::path::Path;
use tandem_dmis::reference::{characterization_file, limit_table, spelling_table, support_table};

/// Compares a file of the docs with what `regenerate` makes of it.
fn assert_current(name: &str, regenerate: impl Fn(&str) -> String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(name);
    let committed = std::fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    let current = regenerate(&committed);
    if std::env::var_os("TANDEM_UPDATE_DOCS").is_some() {
        return std::fs::write(path, current).unwrap();
    }
    assert!(committed == current, "docs/{name} is stale: run TANDEM_UPDATE_DOCS=1 cargo test -p tandem-dmis");
}

#[test]
fn the_tables_in_the_docs_are_current() {
    assert_current("dmis.md", |page| {
        let tables = [("support", support_table()), ("spellings", spelling_table()), ("limits", limit_table())];
        tables.iter().fold(page.to_owned(), |page, (name, table)| {
            let (before, rest) = page.split_once(&format!("<!-- generated: {name} -->\n")).unwrap();
            let (_, after) = rest.split_once("<!-- end -->").unwrap();
            format!("{before}<!-- generated: {name} -->\n{table}<!-- end -->{after}")
        })
    });
}

#[test]
fn the_characterization_file_is_current() {
    assert_current("tandem.chf", |_| characterization_file());
}

#[test]
fn every_symbol_of_the_characterization_file_is_defined_once() {
    let file = characterization_file();
    let lines = file.lines().filter(|line| !line.starts_with("$$"));
    let without_comments: String =
        lines.collect::<Vec<_>>().join("\n").split("(*").map(|part| part.rsplit("*)").next().unwrap()).collect();
    let grammar: String = without_comments.split('\'').step_by(2).collect();
    let words = grammar.split(|c: char| !c.is_ascii_alphanumeric());
    let used: BTreeSet<_> = words.filter(|word| word.contains(char::is_lowercase)).collect();
    let mut defined: Vec<_> = grammar.lines().filter_map(|line| Some(line.split_once(" =")?.0)).collect();
    defined.sort_unstable();
    assert_eq!(defined, Vec::from_iter(used));
}
