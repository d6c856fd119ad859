//! Descriptions of the language as Tandem reads it, generated from the statements' types and from `support.rs`.

mod characterization;
mod ebnf;

pub use characterization::characterization_file;

use crate::statement::Major;
use crate::support::{Level, ROWS, Row};
use crate::{limits, parse};

/// Every major word, in alphabetical order.
fn majors() -> Vec<Major> {
    let mut majors = Major::ALL.to_vec();
    majors.sort_by_key(|major| major.word());
    majors
}

fn rows_of(major: Major) -> impl Iterator<Item = &'static Row> {
    ROWS.iter().filter(move |row| row.major == major)
}

/// A Markdown table of what is executed, recorded only and refused.
pub fn support_table() -> String {
    let mut table = String::from("| Statement | Support | Why |\n|---|---|---|\n");
    for major in majors() {
        if rows_of(major).all(|row| !row.words.is_empty()) {
            let other = if rows_of(major).next().is_some() { ", other forms" } else { "" };
            table += &format!("| `{major}`{other} | executed | |\n");
        }
        for row in rows_of(major) {
            let level = match row.level {
                Level::Partly => "executed in part",
                Level::Recorded => "recorded only",
                Level::Refused => "refused",
            };
            table += &format!("| `{}` | {level} | {} |\n", row.title(), row.reason);
        }
    }
    table
}

/// A Markdown table of the other spellings that are understood.
pub fn spelling_table() -> String {
    let rows = parse::SPELLINGS.iter().map(|spelling| {
        let warning = if spelling.standard { "no" } else { "yes" };
        format!("| `{}` | `{}` | {warning} |\n", spelling.written, spelling.meant)
    });
    format!("| Written | Read as | Warning |\n|---|---|---|\n{}", rows.collect::<String>())
}

/// Each limit on reading a program, in words.
fn reading_limits() -> [(&'static str, String); 7] {
    [
        ("A program with all its files", format!("{} MiB", limits::PROGRAM_BYTES >> 20)),
        ("One statement with its continuation lines", format!("{} MiB", limits::STATEMENT_BYTES >> 20)),
        ("Files in one program", limits::FILES.to_string()),
        ("Depth of included files", limits::INCLUDE_DEPTH.to_string()),
        ("Depth of blocks", limits::BLOCK_DEPTH.to_string()),
        ("Depth of an expression, counting each operator of a chain", limits::EXPRESSION_DEPTH.to_string()),
        ("Errors listed, and warnings listed", limits::DIAGNOSTICS.to_string()),
    ]
}

/// A Markdown table of the limits on reading a program.
pub fn limit_table() -> String {
    let rows = reading_limits().map(|(what, most)| format!("| {what} | {most} |\n"));
    format!("| When reading | At most |\n|---|---|\n{}", rows.concat())
}
