//! What a server says (6.2.2).

use std::fmt;

use super::data::{check_answer, check_event};
use super::errors::{ErrorCode, ErrorReport, Malformed};
use super::item::{Item, List};
use super::tag::Tag;

/// One line from a server.
#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    /// The transaction that it belongs to.
    pub tag: Tag,
    /// What it says.
    pub body: Body,
}

/// What a line says about its transaction.
#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// `&`: the command is accepted, and the next may be sent.
    Accepted,
    /// `#`
    Data(Vec<Item>),
    /// `!`
    Error(ErrorReport),
    /// `%`: the transaction is over, well or badly.
    Finished,
}

impl Reply {
    /// Parses a line without its CR LF.
    pub fn parse(line: &[u8]) -> Result<Self, Malformed> {
        let (tag, text) = Tag::split(line)?;
        let body = match (text.trim_end(), text.split_at_checked(2)) {
            ("&", _) if tag != Tag::Unsolicited => Body::Accepted,
            ("%", _) if tag != Tag::Unsolicited => Body::Finished,
            (_, Some(("! ", error))) => Body::Error(error_report(&Item::parse_list(error)?)?),
            (_, Some(("# ", data))) => {
                let items = Item::parse_list(data)?;
                if tag == Tag::Unsolicited { check_event(&items) } else { check_answer(&items) }?;
                Body::Data(items)
            }
            _ => return Err(Malformed::new(ErrorCode::PROTOCOL, "it is no acknowledgement, data, error or end")),
        };
        Ok(Self { tag, body })
    }
}

/// Number, severity and text are not held against the protocol's table: whatever a controller has to say about a fault
/// must reach the operator. The method may be bare, as in the specification's examples.
fn error_report(items: &[Item]) -> Result<ErrorReport, Malformed> {
    let is_whole = |number: f64, most: f64| number.fract() == 0.0 && (0.0..=most).contains(&number);
    if let [Item::Call(name, inside)] = items
        && let [Item::Number(severity), Item::Number(code), Item::Text(method) | Item::Word(method), Item::Text(text)] =
            &inside[..]
        && name == "Error"
        && is_whole(*severity, 9.0)
        && is_whole(*code, 9999.0)
    {
        let (method, text) = (method.clone(), text.clone());
        return Ok(ErrorReport { severity: *severity as u8, code: ErrorCode(*code as u16), method, text });
    }
    Err(Malformed::arguments("an error has a severity, a number, a method and a text"))
}

/// As on the wire, without the CR LF.
impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.tag)?;
        match &self.body {
            Body::Accepted => f.write_str("&"),
            Body::Finished => f.write_str("%"),
            Body::Data(items) => write!(f, "# {}", List(items)),
            Body::Error(ErrorReport { severity, code, method, text }) => {
                write!(f, "! Error({severity}, {:04}, \"{method}\", \"{text}\")", code.0)
            }
        }
    }
}
