//! The text of a watch rule: `ID=1 WHENEVER CLEARANCE<50 DO OVERRIDE(20)`.

use crate::error::Error;
use crate::lexer::Token;
use crate::parser::Expression;
use crate::reader::Reader;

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

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Deed {
    Alarm { number: Option<Expression>, text: Expression },
    Pause,
    Override(Expression),
    Cancel(u32),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Rule {
    pub(super) id: Option<u32>,
    pub(super) trigger: Trigger,
    pub(super) condition: Expression,
    pub(super) deeds: Vec<Deed>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Order {
    Add(Rule),
    Cancel(u32),
}

/// A parsed rule, or `CANCEL(id)`.
#[derive(Debug, Clone, PartialEq)]
pub struct WatchCommand(pub(super) Order);

impl WatchCommand {
    /// Parses `[ID=n] WHEN|WHENEVER|EVERY|FROM condition DO action...` or `CANCEL(n)`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut reader = Reader::new(text.into(), 0)?;
        let order = if reader.eat("CANCEL") {
            Order::Cancel(bracketed_id(&mut reader)?)
        } else {
            Order::Add(rule(&mut reader)?)
        };
        reader.finish(Self(order))
    }
}

const TRIGGERS: [(&str, Trigger); 4] =
    [("WHEN", Trigger::When), ("WHENEVER", Trigger::Whenever), ("EVERY", Trigger::Every), ("FROM", Trigger::From)];

fn rule(reader: &mut Reader) -> Result<Rule, Error> {
    let id = reader.eat("ID").then(|| reader.expect("=").and_then(|()| reader.whole_number())).transpose()?;
    let trigger = TRIGGERS.into_iter().find(|(word, _)| reader.eat(word));
    let (_, trigger) = trigger.ok_or_else(|| reader.expected("WHEN, WHENEVER, EVERY or FROM"))?;
    let condition = reader.condition(&["DO"])?;
    reader.expect("DO")?;
    let mut deeds = vec![deed(reader)?];
    while reader.eat(",") || *reader.token() != Token::End {
        deeds.push(deed(reader)?);
    }
    Ok(Rule { id, trigger, condition, deeds })
}

fn deed(reader: &mut Reader) -> Result<Deed, Error> {
    if reader.eat("PAUSE") {
        return Ok(Deed::Pause);
    }
    if reader.eat("CANCEL") {
        return bracketed_id(reader).map(Deed::Cancel);
    }
    let is_alarm = reader.eat("ALARM");
    if !is_alarm && !reader.eat("OVERRIDE") {
        return Err(reader.expected("ALARM(text), PAUSE, OVERRIDE(percent) or CANCEL(id)"));
    }
    reader.expect("(")?;
    let first = reader.expression(&[",", ")"])?;
    let deed = match is_alarm {
        true if reader.eat(",") => Deed::Alarm { number: Some(first), text: reader.expression(&[")"])? },
        true => Deed::Alarm { number: None, text: first },
        false => Deed::Override(first),
    };
    reader.expect(")").map(|()| deed)
}

fn bracketed_id(reader: &mut Reader) -> Result<u32, Error> {
    reader.expect("(")?;
    let id = reader.whole_number()?;
    reader.expect(")").map(|()| id)
}
