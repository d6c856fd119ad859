//! The statements that Tandem executes only in part, only records, or refuses. Every other one is executed.
//!
//! This is the one source of the support table in the docs, of the characterization file, and of the `unsupported`
//! errors that are found before anything moves.

use crate::parse::{Item, Token};
use crate::statement::Major;
use crate::word::Word;

/// How far a statement is carried out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    /// It is executed, with an exception that shows only when it runs.
    Partly,
    /// It is checked, kept for `OBTAIN` and passed to the output where the standard says so, and does nothing else.
    Recorded,
    /// A program that contains it does not start.
    Refused,
}

/// Some forms of one statement.
pub(crate) struct Row {
    pub(crate) major: Major,
    /// The row is about the forms that have these minor words and types of label, in this order.
    pub(crate) words: &'static [&'static str],
    pub(crate) level: Level,
    /// Why, as the end of a sentence.
    pub(crate) reason: &'static str,
}

const fn partly(major: Major, words: &'static [&'static str], reason: &'static str) -> Row {
    Row { major, words, level: Level::Partly, reason }
}

const fn recorded(major: Major, words: &'static [&'static str], reason: &'static str) -> Row {
    Row { major, words, level: Level::Recorded, reason }
}

const fn refused(major: Major, words: &'static [&'static str], reason: &'static str) -> Row {
    Row { major, words, level: Level::Refused, reason }
}

const CHARTS: &str = "charts and statistics are in the dashboard and the HTML report";
const HEAD: &str = "a probe head indexes at its own pace, and takes no touch by turning";
const NEEDS_MODEL: &str = "the job must have a model";
const NO_DML: &str = "DML has been superseded by QIF, which `tandem export` writes";
const NO_SPLINE: &str = "a free form is judged at its own points, and no spline is laid through them";
const ONE_ATTITUDE: &str = "the angles must be the same all along, as a wrist does not turn during a scan";
const OWN_FORCE: &str = "the scan runs, with the force that its controller sets";
const OWN_SCALES: &str = "a controller corrects its own scales";
const VIDEO: &str = "a video sensor delivers points as its controller is set up";

/// In alphabetical order.
pub(crate) const ROWS: &[Row] = &[
    recorded(Major::Aclrat, &["HEDMESACL"], HEAD),
    recorded(Major::Aclrat, &["HEDROTACL"], HEAD),
    recorded(Major::Aclrat, &["HEDSCNACL"], HEAD),
    recorded(Major::Algdef, &[], VIDEO),
    refused(Major::Call, &["EXTERN", "DME"], "the routine is in one controller's own language; write it as a macro"),
    partly(Major::Call, &["EXTERN", "SYS"], "only the commands that the cell file lists are run"),
    partly(Major::Const, &["GEOM"], NEEDS_MODEL),
    recorded(Major::Croscl, &[], "it is meant for machines with only two linear axes"),
    partly(Major::Device, &["COMM"], "what is written becomes a file of the job; no port is opened or read"),
    recorded(Major::Disply, &[], "a job's DMIS output is always kept whole"),
    recorded(Major::Dmehw, &["JOINTCONFIG"], "it is meant for articulated arms"),
    partly(Major::Dmesw, &["COMAND"], "Tandem's own commands are run; any other text gets a warning"),
    partly(Major::Equate, &["CADCS"], NEEDS_MODEL),
    recorded(Major::Extfil, &["DME"], "only calling one of its routines would need the file"),
    recorded(Major::Extfil, &["SYS"], "the cell file says which commands may run"),
    partly(Major::Feat, &["GEOM"], NEEDS_MODEL),
    recorded(Major::Fedrat, &["HEDMESVEL"], HEAD),
    recorded(Major::Fedrat, &["HEDROTVEL"], HEAD),
    recorded(Major::Fedrat, &["HEDSCNVEL"], HEAD),
    recorded(Major::Fildef, &[], VIDEO),
    recorded(Major::Gecomp, &[], OWN_SCALES),
    recorded(Major::Geoalg, &["BEZIER"], NO_SPLINE),
    recorded(Major::Geoalg, &["BSPLIN"], NO_SPLINE),
    recorded(Major::Geoalg, &["NURBS"], NO_SPLINE),
    refused(Major::Geoalg, &["EXTERN"], "an outside routine cannot be given the hits; use a built-in fit"),
    partly(Major::Geom, &["DID()"], NEEDS_MODEL),
    partly(Major::Geom, &["ENTITY"], NEEDS_MODEL),
    partly(Major::Geom, &["OFFSET"], NEEDS_MODEL),
    refused(Major::Includ, &["DME"], "the file is in one controller's own language"),
    recorded(Major::Litdef, &[], VIDEO),
    partly(Major::Matdef, &["G()"], NEEDS_MODEL),
    partly(Major::Meas, &["COMP", "FEAT", "G()"], NEEDS_MODEL),
    partly(Major::Open, &["CAD"], NEEDS_MODEL),
    refused(Major::Open, &["DML"], NO_DML),
    refused(Major::Pameas, &["SELFCENTER"], "no driver can steer by the probing force"),
    partly(Major::Path, &["HEADCS"], ONE_ATTITUDE),
    partly(Major::Path, &["PCS"], ONE_ATTITUDE),
    partly(Major::Path, &["UNKNOWN"], "it follows the feature's nominal, which must describe a surface"),
    refused(Major::Recall, &["DML"], NO_DML),
    partly(Major::Report, &["HUMID"], "that line is left out, as a cell has no humidity sensor"),
    refused(Major::Save, &["DML"], NO_DML),
    partly(Major::Scan, &[], "only `ON`, `OFF`, `PAUSE` and `CONTIN`; the standard no longer describes the rest"),
    recorded(Major::Scnpln, &[], "a scan follows its touches over the feature's nominal"),
    partly(Major::Scnset, &["DEFLECTION"], OWN_FORCE),
    partly(Major::Scnset, &["FORCE"], OWN_FORCE),
    refused(Major::Snsdef, &["XRAY"], "the standard has deleted it, and no longer describes it"),
    partly(Major::Snset, &[], "the settings for video have no effect"),
    refused(Major::Snslct, &["S()", "S()"], "a carriage measures with one sensor at a time; select each in turn"),
    recorded(Major::Tecomp, &["MACH"], OWN_SCALES),
    recorded(Major::Thldef, &[], "a controller finds its own way to its rack"),
    recorded(Major::Tol, &["USETOL"], "its meaning is another system's, so it stays undecided"),
    recorded(Major::Vform, &["DME"], "it names another system's report"),
    recorded(Major::Vform, &["HIST"], CHARTS),
    recorded(Major::Vform, &["PLOT"], CHARTS),
    recorded(Major::Vform, &["STAT"], CHARTS),
    recorded(Major::Windef, &[], VIDEO),
];

/// The numbers that `ERROR` can name.
pub(crate) const ERROR_CODES: [(i64, &str); 6] = [
    (1, "a touch where none was expected (ILLEGALTOUCH)"),
    (2, "no touch within the search distance (NOTOUCH)"),
    (3, "hits or features that do not determine the result"),
    (4, "a move outside the travel"),
    (5, "a file that cannot be read or written"),
    (6, "a value that cannot be used"),
];

impl Row {
    /// `INCLUD/DME`
    pub(crate) fn title(&self) -> String {
        let slash = if self.words.is_empty() { "" } else { "/" };
        format!("{}{slash}{}", self.major, self.words.join(","))
    }

    fn is_about(&self, items: &[Item]) -> bool {
        let mut items = items.iter();
        self.words.iter().all(|&wanted| match wanted.strip_suffix("()") {
            // `S()` stands for `SA()` too.
            Some(prefix) => items.any(|item| match &item.token {
                Token::Label(label, _) => matches!(label.kind.prefix().strip_prefix(prefix), Some("" | "A")),
                _ => false,
            }),
            None => {
                let wanted = Word::new(wanted);
                items.any(|item| item.value_type.is_none() && matches!(item.token, Token::Word(word) if word == wanted))
            }
        })
    }
}

/// The row that refuses a statement, if one does.
#[inline]
pub(crate) fn refusal(major: Major, items: &[Item]) -> Option<&'static Row> {
    /// By major word: its first refusing row, or the end.
    const FIRST: [u8; 256] = {
        let (mut first, mut index) = ([ROWS.len() as u8; 256], ROWS.len());
        while index > 0 {
            index -= 1;
            if matches!(ROWS[index].level, Level::Refused) {
                first[ROWS[index].major as usize] = index as u8;
            }
        }
        first
    };
    let mut rows = ROWS[usize::from(FIRST[major as usize])..].iter().take_while(|row| row.major == major);
    rows.find(|row| row.level == Level::Refused && row.is_about(items))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Rule, label_kinds};

    #[test]
    fn the_rows_are_in_order_and_name_only_words_of_their_statement() {
        assert!(ROWS.is_sorted_by_key(|row| row.major.word()));
        for row in ROWS {
            let mut words = vec![];
            row.major.rule().visit(&mut |rule| match *rule {
                Rule::Word(word) => words.push(word.to_owned()),
                Rule::Label { kinds, .. } => {
                    words.extend(label_kinds(kinds).map(|kind| format!("{}()", kind.prefix())))
                }
                _ => {}
            });
            assert!(row.words.iter().all(|word| words.iter().any(|known| known == word)), "{}", row.title());
        }
    }
}
