//! The statements that Tandem only records, or refuses. Every other one is executed.
//!
//! This is the one source of the support table in the docs, of the characterization file, and of the `unsupported` errors
//! that are found before anything moves.

use crate::parameter::Parameter;
use crate::statement::{Kind, Major};

/// How far a statement is carried out, short of being executed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// It is checked, kept for `OBTAIN` and passed to the output where the standard says so, and has no other effect.
    Recorded,
    /// A program that contains it does not start.
    Refused,
}

/// Some forms of one statement.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    /// The statement.
    pub major: Major,
    /// The row is about the forms that contain all these minor words.
    pub words: &'static [&'static str],
    /// What becomes of them.
    pub level: Level,
    /// Why, as the end of a sentence.
    pub reason: &'static str,
}

const fn recorded(major: Major, words: &'static [&'static str], reason: &'static str) -> Row {
    Row { major, words, level: Level::Recorded, reason }
}

const fn refused(major: Major, words: &'static [&'static str], reason: &'static str) -> Row {
    Row { major, words, level: Level::Refused, reason }
}

/// The first row that matches a statement applies.
pub const ROWS: &[Row] = &[
    refused(Major::Includ, &["DME"], "the file is in one controller's own language"),
    recorded(Major::Extfil, &["DME"], "only calling one of its routines would need the file"),
    recorded(Major::Extfil, &["SYS"], "the cell file says which commands may run"),
    refused(Major::Call, &["EXTERN", "DME"], "the routine is in one controller's own language; write it as a macro"),
    refused(Major::Open, &["CAD"], "Tandem works from the program's nominals, and has no CAD model"),
    refused(Major::Open, &["DML"], NO_DML),
    refused(Major::Save, &["DML"], NO_DML),
    refused(Major::Recall, &["DML"], NO_DML),
    recorded(Major::Disply, &[], "a job's DMIS output is always kept whole"),
    recorded(Major::Dmehw, &["JOINTCONFIG"], "it is meant for articulated arms"),
    recorded(Major::Vform, &["HIST"], CHARTS),
    recorded(Major::Vform, &["PLOT"], CHARTS),
    recorded(Major::Vform, &["STAT"], CHARTS),
    recorded(Major::Vform, &["DME"], "it names another system's report"),
];

const NO_DML: &str = "DML has been superseded by QIF, which `tandem export` writes";
const CHARTS: &str = "charts and statistics are in the dashboard and the HTML report";

/// The numbers that `ERROR` can name.
pub const ERROR_CODES: [(i64, &str); 6] = [
    (1, "a touch where none was expected (ILLEGALTOUCH)"),
    (2, "no touch within the search distance (NOTOUCH)"),
    (3, "hits or features that do not determine the result"),
    (4, "a move outside the travel"),
    (5, "a file that cannot be read or written"),
    (6, "a value that cannot be used"),
];

impl Row {
    /// `INCLUD/DME`
    pub fn title(&self) -> String {
        let slash = if self.words.is_empty() { "" } else { "/" };
        format!("{}{slash}{}", self.major, self.words.join(","))
    }
}

/// The row about a statement, or `None` if it is executed.
#[inline]
pub fn row(kind: &Kind) -> Option<&'static Row> {
    const HAS_ROWS: [bool; 256] = {
        let (mut table, mut index) = ([false; 256], 0);
        while index < ROWS.len() {
            table[ROWS[index].major as usize] = true;
            index += 1;
        }
        table
    };
    let major = kind.major();
    if !HAS_ROWS[major as usize] {
        return None;
    }
    let parameters = kind.parameters();
    let has =
        |word: &&str| parameters.iter().any(|parameter| matches!(parameter, Parameter::Word(found) if found == word));
    ROWS.iter().find(|row| row.major == major && row.words.iter().all(has))
}
