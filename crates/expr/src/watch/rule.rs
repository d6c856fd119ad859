//! The text of a watch rule: `ID=1 WHENEVER CLEARANCE<50 DO OVERRIDE(20)`.

use std::sync::Arc;

use crate::error::Error;
use crate::lexer::{Lexeme, Token, lex};
use crate::parser::Expression;

/// When a rule acts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Trigger {
    /// The first time its condition holds.
    When,
    /// As long as it holds.
    Whenever,
    /// Each time it comes to hold.
    Every,
    /// From the first time it holds.
    From,
}

#[derive(Debug, Clone)]
pub(super) enum Deed {
    Alarm { number: Option<Expression>, text: Expression },
    Pause,
    Override(Expression),
    Cancel(u32),
}

#[derive(Debug, Clone)]
pub(super) struct Rule {
    pub(super) id: Option<u32>,
    pub(super) trigger: Trigger,
    pub(super) condition: Expression,
    pub(super) deeds: Vec<Deed>,
}

#[derive(Debug, Clone)]
pub(super) enum Order {
    Add(Rule),
    Cancel(u32),
}

/// A parsed rule, or `CANCEL(id)`.
#[derive(Debug, Clone)]
pub struct WatchCommand(pub(super) Order);

impl WatchCommand {
    /// Whether `text` begins like a rule or a `CANCEL`.
    pub fn is_meant(text: &str) -> bool {
        let mut words = text.trim_start().splitn(2, |c: char| !c.is_ascii_alphabetic());
        let first = words.next().unwrap_or_default().to_uppercase();
        let rest = text.trim_start()[first.len()..].trim_start();
        trigger(&first).is_some()
            || (first == "ID" && rest.starts_with('='))
            || (first == "CANCEL" && rest.starts_with('('))
    }

    /// Parses `[ID=n] WHEN|WHENEVER|EVERY|FROM condition DO action...` or `CANCEL(n)`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let text: Arc<str> = text.into();
        let mut reader = Reader { lexemes: lex(&text, 0..text.len())?, text, at: 0 };
        let order =
            if reader.eat("CANCEL") { Order::Cancel(reader.bracketed_id()?) } else { Order::Add(reader.rule()?) };
        match reader.token() {
            Token::End => Ok(Self(order)),
            _ => Err(reader.expected("the end")),
        }
    }
}

fn trigger(word: &str) -> Option<Trigger> {
    match word {
        "WHEN" => Some(Trigger::When),
        "WHENEVER" => Some(Trigger::Whenever),
        "EVERY" => Some(Trigger::Every),
        "FROM" => Some(Trigger::From),
        _ => None,
    }
}

struct Reader {
    text: Arc<str>,
    lexemes: Vec<Lexeme>,
    at: usize,
}

impl Reader {
    fn rule(&mut self) -> Result<Rule, Error> {
        let id = if self.eat("ID") { self.expect("=").and_then(|()| self.id()).map(Some)? } else { None };
        let trigger = if let Token::Name(word) = self.token() { trigger(word) } else { None };
        let trigger = trigger.ok_or_else(|| self.expected("WHEN, WHENEVER, EVERY or FROM"))?;
        self.at += 1;
        let condition = self.until(&["DO"]);
        let condition = Expression::parse_condition(&self.text, condition)?;
        self.expect("DO")?;
        let mut deeds = vec![self.deed()?];
        while self.eat(",") || *self.token() != Token::End {
            deeds.push(self.deed()?);
        }
        Ok(Rule { id, trigger, condition, deeds })
    }

    fn deed(&mut self) -> Result<Deed, Error> {
        if self.eat("PAUSE") {
            return Ok(Deed::Pause);
        }
        if self.eat("CANCEL") {
            return self.bracketed_id().map(Deed::Cancel);
        }
        let is_alarm = self.eat("ALARM");
        if !is_alarm && !self.eat("OVERRIDE") {
            return Err(self.expected("ALARM(text), PAUSE, OVERRIDE(percent) or CANCEL(id)"));
        }
        self.expect("(")?;
        let first = self.argument()?;
        let deed = match is_alarm {
            true if self.eat(",") => Deed::Alarm { number: Some(first), text: self.argument()? },
            true => Deed::Alarm { number: None, text: first },
            false => Deed::Override(first),
        };
        self.expect(")")?;
        Ok(deed)
    }

    fn argument(&mut self) -> Result<Expression, Error> {
        let part = self.until(&[",", ")"]);
        Expression::parse_part(&self.text, part)
    }

    /// The text up to the first of `stops` that is outside any bracket.
    fn until(&mut self, stops: &[&str]) -> std::ops::Range<usize> {
        let (start, mut depth) = (self.lexemes[self.at].span.start, 0_usize);
        while *self.token() != Token::End && (depth > 0 || !stops.iter().any(|stop| self.token().is(stop))) {
            match self.token() {
                Token::Sign("(" | "[" | "{") => depth += 1,
                Token::Sign(")" | "]" | "}") => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.at += 1;
        }
        start..self.lexemes[self.at].span.start
    }

    fn bracketed_id(&mut self) -> Result<u32, Error> {
        self.expect("(")?;
        let id = self.id()?;
        self.expect(")").map(|()| id)
    }

    fn id(&mut self) -> Result<u32, Error> {
        match *self.token() {
            Token::Number(id) if id.fract() == 0.0 && id <= f64::from(u32::MAX) => {
                self.at += 1;
                Ok(id as u32)
            }
            _ => Err(self.expected("a whole number")),
        }
    }

    fn token(&self) -> &Token {
        &self.lexemes[self.at].token
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let found = self.token().is(spelling);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, spelling: &str) -> Result<(), Error> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        self.lexemes[self.at].unexpected(&self.text, what)
    }
}
