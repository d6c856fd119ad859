//! Spellings and habits of other systems. They are tried only on a statement that does not parse as it stands.
#![allow(clippy::ptr_arg, reason = "the habits share one signature, and one of them adds an item")]

use super::{Cursor, Fault, Item, Symbols, Token};
use crate::expr::{Expr, Type};
use crate::label::{LabelKind, LabelName};
use crate::statement::{Kind, Major};
use crate::word::Word;
use std::ops::Range;

/// Another way to write a word.
pub(crate) struct Spelling {
    pub(crate) written: &'static str,
    pub(crate) meant: &'static str,
    /// Whether the standard's own text has it, so that it deserves no warning.
    pub(crate) standard: bool,
}

const fn vendor(written: &'static str, meant: &'static str) -> Spelling {
    Spelling { written, meant, standard: false }
}

const fn either_way(written: &'static str, meant: &'static str) -> Spelling {
    Spelling { written, meant, standard: true }
}

pub(crate) const SPELLINGS: &[Spelling] = &[
    either_way("DEFAULT", "DEFALT"),
    either_way("CURRENT", "CURENT"),
    either_way("PATTERN", "PATERN"),
    either_way("CONRADSEGMENT", "CONRADSEGMNT"),
    either_way("CYLRADSEGMENT", "CYLRADSEGMNT"),
    either_way("SPHRADSEGMENT", "SPHRADSEGMNT"),
    either_way("TORRADSEGMENT", "TORRADSEGMNT"),
    either_way("INCLUDE", "INCLUD"),
    vendor("SNSSET", "SNSET"),
    vendor("CYLINDER", "CYLNDR"),
    vendor("ELLIPSE", "ELLIPS"),
    vendor("RADIUS", "RADIAL"),
    vendor("INTEGER", "INTGR"),
    vendor("BOOLEAN", "BOOL"),
    vendor("COMMAND", "COMAND"),
    vendor("CONTINUE", "CONTIN"),
    vendor("APPROACH", "APPRCH"),
    vendor("RETRACT", "RETRCT"),
    vendor("FEATURE", "FEATUR"),
    vendor("OUTFILE", "OUTFIL"),
    vendor("OUTTOL", "OUTOL"),
    vendor("XYPLANE", "XYPLAN"),
    vendor("YZPLANE", "YZPLAN"),
    vendor("ZXPLANE", "ZXPLAN"),
    vendor("XZPLAN", "ZXPLAN"),
    vendor("XYZAXIS", "XYZAXI"),
];

/// The abbreviations of DMIS 3.0 and 4.0. Each holds in one statement only, because elsewhere it may name a variable.
const ABBREVIATIONS: &[(Major, Spelling)] = &[
    (Major::Units, vendor("M", "METER")),
    (Major::Text, vendor("A", "ALPHA")),
    (Major::Text, vendor("N", "NUMERIC")),
    (Major::Text, vendor("AN", "PRNTCHAR")),
    (Major::Text, vendor("L", "LEFT")),
    (Major::Text, vendor("R", "RIGHT")),
];

fn spelling(word: Word) -> Option<&'static Spelling> {
    SPELLINGS.iter().find(|spelling| Word::new(spelling.written) == word)
}

/// The standard's word for an upper-case word.
pub(crate) fn standard_spelling(word: &str) -> &str {
    SPELLINGS.iter().find(|spelling| spelling.written == word).map_or(word, |spelling| spelling.meant)
}

impl Spelling {
    fn warning(&self, place: Range<usize>) -> Option<Fault> {
        (!self.standard).then(|| Fault::vendor(place, format!("{} is read as {}", self.written, self.meant)))
    }
}

/// A major word in another spelling.
pub(super) fn major(word: Word, place: Range<usize>, faults: &mut Vec<Fault>) -> Option<Major> {
    let spelling = spelling(word)?;
    let major = Major::from_word(Word::new(spelling.meant))?;
    faults.extend(spelling.warning(place));
    Some(major)
}

/// Reads `DAT(A)=DATDEF/FA(X)` as `DATDEF/FA(X),DAT(A)`.
pub(super) fn move_target(major: Major, items: &mut [Item], faults: &mut Vec<Fault>) -> bool {
    let moves =
        major == Major::Datdef && matches!(&items[0].token, Token::Label(label, _) if label.kind == LabelKind::Dat);
    if moves {
        faults.push(Fault::vendor(items[0].range(), "the datum should be the last parameter of DATDEF"));
        items.rotate_left(1);
    }
    moves
}

/// Parses a statement after undoing each habit in turn. The items keep the changes that made it parse.
#[cold]
pub(super) fn repair(
    major: Major,
    text: &str,
    items: &mut Vec<Item>,
    symbols: &mut Symbols,
    faults: &mut Vec<Fault>,
) -> Option<Kind> {
    let mut warnings = vec![];
    let mut repaired = items.clone();
    for habit in [respell, complete_mode, whole_count, label_as_text] {
        if habit(major, &mut repaired, &mut warnings)
            && let Some(kind) = Cursor::new(text, &mut repaired, symbols).statement(major)
        {
            *items = repaired;
            faults.append(&mut warnings);
            return Some(kind);
        }
    }
    // The explanation should point at the real fault, not at a known spelling before it.
    for (item, repaired) in items.iter_mut().zip(repaired) {
        if matches!(repaired.token, Token::Word(_)) {
            item.token = repaired.token;
        }
    }
    None
}

fn respell(major: Major, items: &mut Vec<Item>, warnings: &mut Vec<Fault>) -> bool {
    let mut changed = false;
    for item in items {
        let Token::Word(word) = item.token else { continue };
        let found = match spelling(word) {
            None => ABBREVIATIONS
                .iter()
                .find(|(of, short)| *of == major && Word::new(short.written) == word)
                .map(|(_, short)| short),
            Some(Spelling { written: "RADIUS", .. }) if major != Major::Tol => None,
            found => found,
        };
        if let Some(spelling) = found {
            item.token = Token::Word(Word::new(spelling.meant));
            warnings.extend(spelling.warning(item.range()));
            changed = true;
        }
    }
    changed
}

/// `MODE/PROG` and `MODE/AUTO`, without the fallback to `MAN`.
fn complete_mode(major: Major, items: &mut Vec<Item>, warnings: &mut Vec<Fault>) -> bool {
    let Some(last) = items.last().filter(|_| major == Major::Mode) else { return false };
    warnings.push(Fault::vendor(last.range(), "MODE should end with MAN"));
    items.push(Item { token: Token::Word(Word::new("MAN")), ..last.clone() });
    true
}

/// `MEAS/CIRCLE,F(C1),4.000`, from writers that print every number alike.
fn whole_count(major: Major, items: &mut Vec<Item>, warnings: &mut Vec<Fault>) -> bool {
    let count = items
        .iter_mut()
        .skip_while(|item| !matches!(item.token, Token::Label(..)))
        .find(|item| item.value_type.is_some());
    let Some(item) = count.filter(|_| matches!(major, Major::Meas | Major::Rmeas)) else { return false };
    let Token::Value(Expr::Real(count, _)) = item.token else { return false };
    if count.fract() != 0.0 {
        return false;
    }
    (item.token, item.value_type) = (Token::Value(Expr::Integer(count as i64)), Some(Type::Integer));
    warnings.push(Fault::vendor(item.range(), "the number of touches should be written as an integer"));
    true
}

/// `CALL/EXTERN,SYS,'program',(NAME)` passes the name.
fn label_as_text(major: Major, items: &mut Vec<Item>, warnings: &mut Vec<Fault>) -> bool {
    for item in items.iter_mut().filter(|_| major == Major::Call) {
        if let Token::Bracketed(LabelName::Fixed(name), None) = &item.token {
            (item.token, item.value_type) = (Token::Value(Expr::Text(name.to_string().into())), Some(Type::Text));
            warnings.push(Fault::vendor(item.range(), "only a macro takes a label; its name is passed as a text"));
        }
    }
    major == Major::Call
}
