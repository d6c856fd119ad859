//! Says why a statement does not parse: what the grammar expected at the furthest point that it reached.

use super::cursor::{Expected, Failure};
use super::{Cursor, Fault, Item, Symbols, Token, is_reserved};
use crate::expr::{Type, Variable};
use crate::name::Name;
use crate::statement::Major;
use crate::suggest::{either, excerpt, nearest};
use crate::syntax::{Rule, Terminal, label_kinds};
use std::ops::Range;
use tandem_record::Code;

/// A longer list of choices is cut short.
const MOST_LISTED: usize = 12;

pub(super) fn wrong_type(place: Range<usize>, wanted: Type, found: Type) -> Box<Fault> {
    let help = match (wanted, found) {
        (Type::Integer, Type::Real) => Some("INT() and NINT() make an integer"),
        (Type::Text, Type::Integer | Type::Real) => Some("STR() makes a text of a number"),
        (Type::Integer | Type::Real | Type::Angle, Type::Text) => Some("VAL() reads a number from a text"),
        (Type::Real, Type::Vector) => Some("VECX(), VECY() and VECZ() give a vector's components"),
        _ => None,
    };
    let message = format!("expected {}, found {found}", describe(Expected::Value(wanted)).concat());
    Fault::error(Code::Type, place, message).with_help(help)
}

/// For a statement that lacks its target, or has one that it should not.
pub(super) fn target(major: Major, word: Range<usize>) -> Box<Fault> {
    if !major.has_target() {
        return Fault::error(Code::Syntax, 0..word.start, format!("{major} takes no label or variable before it"));
    }
    let mut target = None;
    major.rule().visit(&mut |rule| match *rule {
        Rule::Label { kinds, .. } => drop(target.get_or_insert(Expected::Label(kinds))),
        Rule::Other(terminal) => drop(target.get_or_insert(Expected::Other(terminal))),
        _ => {}
    });
    let target = target.filter(|_| major != Major::Prompt).unwrap_or(Expected::Other(Terminal::Variable));
    Fault::error(Code::Syntax, word, format!("expected {} and `=` before {major}", list(&[target])))
}

/// For a statement whose items fit none of its forms.
pub(super) fn parameters(major: Major, text: &str, items: &mut [Item], symbols: &mut Symbols) -> Box<Fault> {
    let mut cursor = Cursor::new(text, items, symbols);
    cursor.failure = Some(Failure::default());
    cursor.statement(major);
    let Failure { at, expected } = cursor.failure.unwrap_or_default();
    let Some(item) = items.get(at) else {
        let message = format!("{major} is incomplete: expected {}", list(&expected));
        return Fault::error(Code::Syntax, text.len()..text.len(), message);
    };
    let written = &text[item.range()];
    let words: Vec<_> = (expected.iter())
        .filter_map(|expected| if let Expected::Word(word) = expected { Some(word.to_string()) } else { None })
        .collect();
    let wanted = expected.iter().find_map(|expected| match expected {
        Expected::Value(wanted) => Some(*wanted),
        Expected::Other(Terminal::Variable) => Some(Type::Unknown),
        _ => None,
    });
    let mut help = None;
    if let Token::Word(word) = item.token {
        help = nearest(written, words.iter().map(String::as_str)).map(|word| format!("did you mean {word}?"));
        let variable = Variable { name: Name::new(written), indices: Box::new([]) };
        if wanted.is_some() && help.is_none() {
            if let Err(fault) = symbols.type_of(&variable, item.range()) {
                return fault;
            }
            if !symbols.is_declared(&variable.name) && (!is_reserved(word) || at == 0 && major.has_target()) {
                let diagnostic = symbols.undeclared_variable(&variable.name, true);
                return Box::new(Fault { range: item.range(), diagnostic });
            }
        }
    }
    match (wanted, item.value_type) {
        (Some(wanted), Some(found)) if !found.fits(wanted) => wrong_type(item.range(), wanted, found),
        _ => {
            let message = format!("expected {}, found `{}`", list(&expected), excerpt(written));
            Fault::error(Code::Syntax, item.range(), message).with_help(help)
        }
    }
}

fn list(expected: &[Expected]) -> String {
    let mut choices = vec![];
    for choice in expected.iter().flat_map(|&expected| describe(expected)) {
        if !choices.contains(&choice) {
            choices.push(choice);
        }
    }
    if choices.len() > MOST_LISTED {
        let others = choices.drain(MOST_LISTED - 2..).count();
        choices.push(format!("one of {others} others"));
    }
    either(&choices)
}

fn describe(expected: Expected) -> Vec<String> {
    vec![match expected {
        Expected::Label(kinds) => return label_kinds(kinds).map(|kind| format!("{}(label)", kind.prefix())).collect(),
        Expected::Word(word) => word.to_string(),
        Expected::Value(Type::Real) => "a number".into(),
        Expected::Value(wanted) => wanted.to_string(),
        Expected::Other(terminal) => terminal.describe().into(),
        Expected::End => "the end of the statement".into(),
    }]
}
