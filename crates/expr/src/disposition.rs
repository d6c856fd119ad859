//! Disposition rules, which sort a finished part into accept, rework or scrap.

use std::sync::Arc;

use tandem_record::Code;

use crate::error::{Error, Mistake};
use crate::evaluator::Evaluator;
use crate::limits;
use crate::parser::Expression;
use crate::source::Source;

/// What is to become of a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disposition {
    /// It can be used.
    Accept,
    /// It can be made good.
    Rework,
    /// It cannot.
    Scrap,
}

impl Disposition {
    /// The word that a MES gets.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Accept => "accept",
            Self::Rework => "rework",
            Self::Scrap => "scrap",
        }
    }
}

/// The rule that held for a part.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decision {
    /// What it says.
    pub disposition: Disposition,
    /// Its line in the rules, from 1.
    pub line: usize,
    /// Its text.
    pub rule: String,
}

/// One rule a line: `SCRAP IF BORE.D > 20.1`, or the bare word for a rule that always holds. A `LET name=expression`
/// line defines a variable for the lines below it, and `$$` begins a comment line.
#[derive(Debug, Clone)]
pub struct DispositionRules {
    lines: Vec<Line>,
}

#[derive(Debug, Clone)]
enum Line {
    Let(Expression),
    Rule(Option<Expression>, Decision),
}

impl DispositionRules {
    /// Parses the rules.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let text: Arc<str> = text.trim_start_matches('\u{feff}').into();
        let (mut lines, mut end) = (Vec::new(), 0);
        for (number, line) in (1..).zip(text.split_inclusive('\n')) {
            end += line.len();
            let (word, rest) = first_word(line);
            let refuse = |message: &str, at: &str| {
                let start = end - at.trim_start().len();
                Mistake::new(Code::Syntax, message).at(&text, start..start + first_word(at).0.len())
            };
            let after = |rest: &str| end - rest.len()..end - rest.len() + rest.trim_end().len();
            if word.is_empty() || word.starts_with("$$") {
                continue;
            }
            if matches!(lines.last(), Some(Line::Rule(None, _))) {
                return Err(refuse("this line is never reached, because the rule above it always holds", line));
            }
            if lines.len() == limits::RULES {
                return Err(
                    Mistake::limit(format!("there are more than {} rules", limits::RULES)).at(&text, after(line))
                );
            }
            let disposition = match word.to_uppercase().as_str() {
                "ACCEPT" => Disposition::Accept,
                "REWORK" => Disposition::Rework,
                "SCRAP" => Disposition::Scrap,
                "LET" => {
                    lines.push(Line::Let(Expression::parse_part(&text, after(rest))?));
                    continue;
                }
                _ => return Err(refuse("a rule begins with ACCEPT, REWORK, SCRAP or LET", line)),
            };
            let condition = match first_word(rest) {
                ("", _) => None,
                (word, condition) if word.eq_ignore_ascii_case("IF") => {
                    Some(Expression::parse_condition(&text, after(condition))?)
                }
                _ => return Err(refuse("expected IF and a condition, or the end of the line", rest)),
            };
            lines.push(Line::Rule(condition, Decision { disposition, line: number, rule: line.trim().to_owned() }));
        }
        Ok(Self { lines })
    }

    /// The first rule that holds. A mistake in a rule ends the search, so that no later rule accepts the part in its place.
    pub fn decide(&self, source: &dyn Source) -> Result<Option<Decision>, Error> {
        let mut evaluator = Evaluator::strict();
        for line in &self.lines {
            match line {
                Line::Let(assignment) => drop(evaluator.evaluate(assignment, source)?),
                Line::Rule(Some(condition), _) if !evaluator.holds(condition, source)? => {}
                Line::Rule(_, decision) => return Ok(Some(decision.clone())),
            }
        }
        Ok(None)
    }
}

/// The first word of `text`, and what follows it.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let end = text.char_indices().find(|(at, c)| c.is_whitespace() || (*c == '(' && *at > 0)).map(|(at, _)| at);
    text.split_at(end.unwrap_or(text.len()))
}
