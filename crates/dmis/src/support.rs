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

const NO_CAD: &str = "it needs a CAD model, and Tandem works from the program's nominals";
const NO_SPLINE: &str = "a free form is judged at its own points, and no spline is laid through them";
const HEAD: &str = "a probe head indexes at its own pace, and takes no touch by turning";
const OWN_SCALES: &str = "a controller corrects its own scales";
const VIDEO: &str = "a video sensor delivers points as its controller is set up";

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
    refused(Major::Feat, &["GEOM"], NO_CAD),
    refused(Major::Const, &["GEOM"], NO_CAD),
    refused(Major::Geom, &["ENTITY"], NO_CAD),
    refused(Major::Geom, &["OFFSET"], NO_CAD),
    refused(
        Major::Geoalg,
        &["EXTERN"],
        "an outside routine cannot be given the hits; use one of the four built-in fits",
    ),
    recorded(Major::Geoalg, &["BSPLIN"], NO_SPLINE),
    recorded(Major::Geoalg, &["BEZIER"], NO_SPLINE),
    recorded(Major::Geoalg, &["NURBS"], NO_SPLINE),
    refused(Major::Pameas, &["SELFCENTER"], "no driver can steer by the probing force"),
    refused(Major::Snsdef, &["XRAY"], "the standard has deleted it, and no longer describes it"),
    recorded(Major::Fedrat, &["HEDMESVEL"], HEAD),
    recorded(Major::Fedrat, &["HEDROTVEL"], HEAD),
    recorded(Major::Fedrat, &["HEDSCNVEL"], HEAD),
    recorded(Major::Aclrat, &["HEDMESACL"], HEAD),
    recorded(Major::Aclrat, &["HEDROTACL"], HEAD),
    recorded(Major::Aclrat, &["HEDSCNACL"], HEAD),
    recorded(Major::Croscl, &[], "it is meant for machines with only two linear axes"),
    recorded(Major::Tecomp, &["MACH"], OWN_SCALES),
    recorded(Major::Gecomp, &[], OWN_SCALES),
    recorded(Major::Scnpln, &[], "a scan follows its touches over the feature's nominal"),
    recorded(Major::Thldef, &[], "a controller finds its own way to its rack"),
    recorded(Major::Algdef, &[], VIDEO),
    recorded(Major::Fildef, &[], VIDEO),
    recorded(Major::Litdef, &[], VIDEO),
    recorded(Major::Windef, &[], VIDEO),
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
