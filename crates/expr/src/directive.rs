//! The `DMESW/COMAND` texts that are written in this dialect.

use std::sync::Arc;

use tandem_record::Code;

use crate::error::{Error, Mistake};
use crate::lexer::Token;
use crate::parser::Expression;
use crate::reader::Reader;
use crate::watch::WatchCommand;

/// What a program asks for in this dialect.
#[derive(Debug, Clone)]
pub enum Directive {
    /// `LET name=expression`, or `LET name[index,...]=expression`.
    Let {
        /// A DMIS variable.
        name: String,
        /// Its element, if it is an array.
        indices: Vec<Expression>,
        /// What it gets.
        value: Expression,
    },
    /// `CHECK label=expression,lower,upper`.
    Check(Check),
    /// A watch rule, or `CANCEL(id)`.
    Watch(WatchCommand),
}

/// A derived characteristic.
#[derive(Debug, Clone)]
pub struct Check {
    /// In upper case.
    pub label: String,
    /// The quantity.
    pub value: Expression,
    /// Its absolute lower limit; one of the limits may be left empty.
    pub lower: Option<Expression>,
    /// Its absolute upper limit.
    pub upper: Option<Expression>,
    /// What it measures.
    pub quantity: Quantity,
}

/// What a derived characteristic measures, which decides whether the program's unit is converted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// In the program's unit of length. The default.
    Length,
    /// `ANGLE`: in degrees.
    Angle,
    /// `NUMBER`: without a unit.
    Number,
}

impl Directive {
    /// Parses the text of a `DMESW/COMAND`. `None` where it does not begin like a directive.
    pub fn parse(text: &str) -> Option<Result<Self, Error>> {
        let word: String = text.trim_start().chars().take_while(char::is_ascii_alphanumeric).collect();
        let rest = &text.trim_start()[word.len()..];
        let is_assignment = rest.starts_with(char::is_whitespace) && rest.contains('=');
        let (text, start) = (Arc::<str>::from(text), text.len() - rest.len());
        match word.to_uppercase().as_str() {
            "LET" if is_assignment => Some(Reader::new(text, start).and_then(assignment)),
            "CHECK" if is_assignment => Some(check(text, start).map(Self::Check)),
            "WHEN" | "WHENEVER" | "EVERY" | "FROM" if rest.to_uppercase().contains("DO") => Some(watch(&text)),
            "ID" if rest.trim_start().starts_with('=') => Some(watch(&text)),
            "CANCEL" if rest.trim_start().starts_with('(') => Some(watch(&text)),
            _ => None,
        }
    }
}

fn watch(text: &str) -> Result<Directive, Error> {
    WatchCommand::parse(text).map(Directive::Watch)
}

fn assignment(mut reader: Reader) -> Result<Directive, Error> {
    let Token::Name(name) = reader.token().clone() else { return Err(reader.expected("a variable")) };
    reader.eat(&name);
    let mut indices = Vec::new();
    if reader.eat("[") {
        while indices.is_empty() || reader.eat(",") {
            indices.push(reader.expression(&[",", "]"])?);
        }
        reader.expect("]")?;
    }
    reader.expect("=")?;
    Ok(Directive::Let { name, indices, value: reader.expression(&[])? })
}

/// The label is any DMIS label, so it is not read as a name of this dialect.
fn check(text: Arc<str>, start: usize) -> Result<Check, Error> {
    const LONGEST_LABEL: usize = 64;
    let end = start + text[start..].find('=').unwrap_or_default();
    let label = text[start..end].trim().to_uppercase();
    if !(1..=LONGEST_LABEL).contains(&label.chars().count())
        || label.contains(|c: char| "()\"'$@[],".contains(c) || c.is_control())
    {
        let message = format!("expected a label of 1 to {LONGEST_LABEL} characters, as a tolerance has");
        return Err(Mistake::new(Code::Syntax, message).at(&text, start..end));
    }
    let mut reader = Reader::new(text, end + 1)?;
    let value = reader.expression(&[","])?;
    let mut limit = || {
        if !reader.eat(",") {
            return Err(reader.expected("`,lower,upper`"));
        }
        let is_empty = reader.token().is(",") || *reader.token() == Token::End;
        (!is_empty).then(|| reader.expression(&[","])).transpose()
    };
    let (lower, upper) = (limit()?, limit()?);
    if lower.is_none() && upper.is_none() {
        return Err(reader.expected("a limit"));
    }
    let quantity = match reader.eat(",") {
        false => Quantity::Length,
        true if reader.eat("ANGLE") => Quantity::Angle,
        true if reader.eat("NUMBER") => Quantity::Number,
        true => return Err(reader.expected("ANGLE or NUMBER")),
    };
    reader.finish(Check { label, value, lower, upper, quantity })
}
