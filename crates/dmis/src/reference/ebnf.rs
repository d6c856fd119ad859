//! Writes rules in the EBNF of clause 5.5.3.

use crate::parameter::Quantity;
use crate::statement::Major;
use crate::syntax::{Rule, Terminal, label_kinds};
use std::collections::BTreeMap;

/// Collects the productions that the statements refer to.
#[derive(Default)]
pub(super) struct Grammar {
    productions: BTreeMap<String, Vec<String>>,
}

/// `aclratStm`, as Table 15 names it.
pub(super) fn symbol(major: Major) -> String {
    format!("{}Stm", major.word().to_lowercase())
}

pub(super) fn production(name: &str, alternatives: &[String]) -> String {
    format!("{name} =\n    {}\n  ;\n", alternatives.join("\n  | "))
}

impl Grammar {
    /// The production of one statement.
    pub(super) fn statement(&mut self, major: Major) -> String {
        let mut parts = match major.rule() {
            Rule::Named(_, mut only) if only.len() == 1 => sequence_of(only.remove(0)),
            rule => sequence_of(rule),
        };
        let target = if major.has_target() { format!("{}, '=', ", self.term(&parts.remove(0))) } else { String::new() };
        let parameters = match &parts[..] {
            [] => String::new(),
            [Rule::Repeat { rule, min: 0, max }] => format!(", ['/', {}]", self.repeated(rule, 1, *max)),
            parts => format!(", '/', {}", self.sequence(parts)),
        };
        production(&symbol(major), &[format!("{target}{major}{parameters}, #")])
    }

    /// The productions of the parts of every statement written so far.
    pub(super) fn parts(&self) -> String {
        self.productions.iter().map(|(name, alternatives)| production(name, alternatives)).collect()
    }

    /// An optional part takes its comma with it: after itself before the first required part, and else before itself.
    fn sequence(&mut self, parts: &[Rule]) -> String {
        let mut begun = false;
        let terms = parts.iter().map(|part| match part {
            Rule::Repeat { rule, min: 0, max } if begun => brackets(*max, &format!("c, {}", self.term(rule))),
            Rule::Repeat { rule, min: 0, max } => brackets(*max, &format!("{}, c", self.term(rule))),
            _ if std::mem::replace(&mut begun, true) => format!("c, {}", self.term(part)),
            _ => self.term(part),
        });
        terms.collect::<Vec<_>>().join(", ")
    }

    fn repeated(&mut self, rule: &Rule, min: usize, max: usize) -> String {
        let term = self.term(rule);
        let required = vec![term.as_str(); min].join(", c, ");
        let more = if max == usize::MAX { max } else { max - min };
        if more == 0 { required } else { format!("{required}, {}", brackets(more, &format!("c, {term}"))) }
    }

    fn term(&mut self, rule: &Rule) -> String {
        match rule {
            Rule::Word(word) if word.starts_with(char::is_alphabetic) && !word.contains('_') => (*word).to_owned(),
            Rule::Word(word) => format!("'{word}'"),
            Rule::Value(Quantity::Length | Quantity::Component | Quantity::Real) => "realVal".into(),
            Rule::Value(Quantity::Angle) => "angleVal".into(),
            Rule::Value(Quantity::Integer) => "intVal".into(),
            Rule::Value(Quantity::Text) => "stringVal".into(),
            Rule::Value(Quantity::Condition) => "boolVal".into(),
            Rule::Value(Quantity::Any) => "anyVal".into(),
            Rule::Label { kinds, indexed } => {
                let prefixes: Vec<_> = label_kinds(*kinds).map(|kind| kind.prefix()).collect();
                let points = if *indexed { ", [pointRange]" } else { "" };
                match &prefixes[..] {
                    [""] => "labelName".into(),
                    [only] => format!("{only}, labelName{points}"),
                    several => format!("({}), labelName{points}", several.join(" | ")),
                }
            }
            Rule::Other(Terminal::Variable | Terminal::Declared) => "variable".into(),
            Rule::Other(Terminal::MacroParameter) => "(VarName | CharString)".into(),
            Rule::Other(Terminal::Argument) => "(anyVal | labelName)".into(),
            Rule::Other(Terminal::Field) => "anyVal, 2*[':', intVal]".into(),
            Rule::Other(Terminal::Version) => "RealString".into(),
            Rule::Other(Terminal::Loose | Terminal::Line) => "AnyText".into(),
            Rule::Sequence(parts) => self.sequence(parts),
            Rule::Repeat { rule, min, max } => self.repeated(rule, *min, *max),
            Rule::Named(name, alternatives) => {
                let name = name[..1].to_lowercase() + &name[1..];
                if !self.productions.contains_key(&name) {
                    let alternatives = alternatives.iter().map(|alternative| self.term(alternative)).collect();
                    self.productions.insert(name.clone(), alternatives);
                }
                name
            }
        }
    }
}

fn sequence_of(rule: Rule) -> Vec<Rule> {
    if let Rule::Sequence(parts) = rule { parts } else { vec![rule] }
}

/// Up to `max` times.
fn brackets(max: usize, inside: &str) -> String {
    match max {
        1 => format!("[{inside}]"),
        usize::MAX => format!("{{{inside}}}"),
        _ => format!("{max}*[{inside}]"),
    }
}
