//! Small programs, and what reading them finds.

use tandem_dmis::{NoFiles, Options, Program, load, load_text};
use tandem_record::{Code, Diagnostic};

pub(crate) const DECLARATIONS: &str =
    "DECL/DOUBLE,R1,R2,CELLS[3,3]\nDECL/INTGR,N1,N2\nDECL/CHAR,40,TAG\nDECL/BOOL,OK\nDECL/VECTOR,WAY\n";

pub(crate) const HOLE: &str = "F(HOLE)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,10\n";
pub(crate) const MEASURED: &str = "MEAS/CIRCLE,F(HOLE),4\nENDMES\n";
pub(crate) const TOUCH: &str = "PTMEAS/CART,5,0,0,-1,0,0\n";

/// The statements of `forms.txt`, each with the heading above it.
pub(crate) fn forms() -> Vec<(&'static str, &'static str)> {
    let mut heading = "";
    let lines = include_str!("forms.txt").lines().filter_map(|line| {
        heading = line.strip_prefix("# ").unwrap_or(heading);
        (!line.starts_with('#')).then_some((heading, line))
    });
    lines.collect()
}

pub(crate) fn program(body: &str) -> String {
    format!("DMISMN/'test',05.2\n{DECLARATIONS}{body}ENDFIL\n")
}

#[track_caller]
pub(crate) fn sound(text: &str) -> Program {
    let loaded = load_text(text);
    loaded.program.unwrap_or_else(|| panic!("{:#?}", loaded.diagnostics))
}

pub(crate) fn printed(program: &Program) -> Vec<String> {
    program.statements().iter().map(|statement| statement.kind.to_string()).collect()
}

pub(crate) fn strictly(text: &str) -> Vec<Diagnostic> {
    load("program.dmi", text.into(), &NoFiles, &Options { strict: true, ..Options::default() }).diagnostics
}

/// The code of each error, and the text of its line.
pub(crate) fn errors(text: &str) -> Vec<(Code, String)> {
    let errors = load_text(text).diagnostics.into_iter().filter(Diagnostic::is_error);
    errors
        .map(|error| (error.code, text.lines().nth(error.line.unwrap() as usize - 1).unwrap_or("").to_owned()))
        .collect()
}

/// Asserts that a whole file has one error, on the line that begins with `culprit`, and returns it.
#[track_caller]
pub(crate) fn only_error(text: &str, code: Code, culprit: &str) -> Diagnostic {
    let found = errors(text);
    let diagnostics = load_text(text).diagnostics;
    assert!(
        matches!(&found[..], [(c, line)] if *c == code && line.starts_with(culprit)),
        "{found:?}\n{diagnostics:#?}"
    );
    diagnostics.into_iter().find(Diagnostic::is_error).unwrap()
}

/// [`only_error`] for the body of a program.
#[track_caller]
pub(crate) fn refused(body: &str, code: Code, culprit: &str) -> Diagnostic {
    only_error(&program(body), code, culprit)
}

/// Asserts that a body has neither errors nor warnings.
#[track_caller]
pub(crate) fn clean(body: &str) {
    assert_eq!(load_text(&program(body)).diagnostics, []);
}
