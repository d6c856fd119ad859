//! One file as a series of statements, comments and blank lines.

use crate::lines::{Code, Line, Lines, Span, trim_start};
use crate::parse::{Parser, is_statement};
use crate::statement::{Dmesw, Kind, Switch, Verbatim};

pub(crate) enum Entry<'a> {
    Blank,
    Comment {
        text: &'a str,
        wrapped: Option<Span>,
    },
    /// The parser has the rest of what is known about it. Without a `kind` it has an error.
    Statement {
        code: Code<'a>,
        kind: Option<Kind>,
    },
}

pub(crate) struct Reader<'a> {
    lines: Lines<'a>,
    /// The statement that ends a stretch which is not DMIS.
    resumes_at: Option<&'static str>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Reader { lines: Lines::new(text, is_statement), resumes_at: None }
    }

    #[inline]
    pub(crate) fn next(&mut self, parser: &mut Parser) -> Option<Entry<'_>> {
        if let Some(end) = self.resumes_at {
            if !spells(self.lines.peek()?, end) {
                let code = self.lines.next_verbatim()?;
                parser.skip();
                return Some(Entry::Statement { kind: Some(Kind::Verbatim(Verbatim(code.text.into()))), code });
            }
            self.resumes_at = None;
        }
        Some(match self.lines.next()? {
            Line::Blank => Entry::Blank,
            Line::Comment { text, wrapped } => Entry::Comment { text, wrapped },
            Line::Code(code) => {
                let kind = parser.statement(code.text);
                match kind {
                    Some(Kind::Dmis(Switch::Off)) => self.resumes_at = Some("DMIS/ON"),
                    Some(Kind::Dmesw(Dmesw::Pause)) => self.resumes_at = Some("DMESW/CONTIN"),
                    _ => {}
                }
                Entry::Statement { code, kind }
            }
        })
    }
}

/// Whether a line is this statement, in any case and spacing.
fn spells(line: &str, statement: &str) -> bool {
    let code = trim_start(line).split("$$").next().unwrap_or_default();
    code.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_ascii_uppercase()).eq(statement.chars())
}
