//! From the text of one statement to a [`Kind`].
//!
//! [`scanner`] cuts the text into items, one for each comma-separated parameter, and [`expression`] parses and types
//! the values among them. The statement's generated parser then takes the items from a [`Cursor`]. Only if that fails
//! is there more work: [`vendor`] tries known spellings, and [`explain`] parses again to say what was expected.

mod cursor;
mod explain;
mod expression;
mod leaves;
mod number;
mod precedents;
mod scanner;
mod symbols;
mod vendor;

pub(crate) use cursor::Cursor;
pub(crate) use scanner::{Item, Token, closing_parenthesis};
pub(crate) use symbols::{Symbols, is_reserved};
pub(crate) use vendor::{SPELLINGS, standard_spelling};

use crate::label::{Label, LabelKind, Of};
use crate::limits;
use crate::statement::{Kind, Major};
use crate::suggest::{excerpt, nearest};
use crate::word::Word;
use precedents::Precedents;
use scanner::Scanner;
use std::ops::Range;
use tandem_record::{Code, Diagnostic};

/// A diagnostic about a range of a statement's text.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) range: Range<usize>,
    pub(crate) diagnostic: Diagnostic,
}

impl Fault {
    #[cold]
    fn error(code: Code, range: Range<usize>, message: impl Into<String>) -> Box<Fault> {
        Box::new(Fault { range, diagnostic: Diagnostic::error(code, message) })
    }

    #[cold]
    fn vendor(range: Range<usize>, message: impl Into<String>) -> Fault {
        Fault { range, diagnostic: Diagnostic::warning(Code::Vendor, message) }
    }

    fn with_help(mut self: Box<Self>, help: Option<impl Into<String>>) -> Box<Fault> {
        self.diagnostic.help = help.map(Into::into);
        self
    }
}

type Parsed<T> = Result<T, Box<Fault>>;

/// Parses statements one after another, remembering their declarations. The other fields describe the last one.
#[derive(Default)]
pub(crate) struct Parser {
    pub(crate) symbols: Symbols,
    /// Its major word; after a typing error, the one most likely meant.
    pub(crate) major: Option<Major>,
    /// Its target and parameters, as far as they could be read.
    pub(crate) items: Vec<Item>,
    /// Its warnings, and its error if it has one.
    pub(crate) faults: Vec<Fault>,
    /// Where a comment began after it on the same line.
    pub(crate) comment: Option<usize>,
    precedents: Option<Precedents>,
}

impl Parser {
    /// One that may give a move or a touch the coordinates of an earlier one, which makes no difference to any check.
    pub(crate) fn for_checking() -> Parser {
        Parser { precedents: Some(Precedents::default()), ..Parser::default() }
    }

    /// Parses one statement. `None` means that `faults` ends with an error.
    pub(crate) fn statement(&mut self, text: &str) -> Option<Kind> {
        self.skip();
        if let Some(kind) = self.precedents.as_ref().and_then(|precedents| precedents.find(text)) {
            return Some(kind.clone());
        }
        match self.parse(text) {
            Ok(kind) => {
                self.symbols.learn(&kind, &self.items, &mut self.faults);
                if let Some(precedents) = self.precedents.as_mut().filter(|_| self.faults.is_empty()) {
                    precedents.remember(text, &kind, &self.items);
                }
                Some(kind)
            }
            Err(fault) => {
                self.faults.push(*fault);
                self.symbols.learn_from_broken(self.major, text);
                None
            }
        }
    }

    /// Forgets the last statement.
    #[inline]
    pub(crate) fn skip(&mut self) {
        self.major = None;
        self.comment = None;
        self.items.clear();
        self.faults.clear();
        self.symbols.begin_statement();
    }

    fn parse(&mut self, text: &str) -> Parsed<Kind> {
        if text.len() > limits::STATEMENT_BYTES {
            let message = format!("the statement is longer than {} MiB", limits::STATEMENT_BYTES >> 20);
            return Err(Fault::error(Code::Limit, 0..1, message));
        }
        let mut scanner = Scanner::new(text, &mut self.symbols);
        if text.starts_with('(') {
            self.major = Some(Major::JumpTarget);
            let name = scanner.label_name()?;
            self.comment = scanner.end(&mut self.faults)?;
            return Ok(Kind::JumpTarget(Of(Label { kind: LabelKind::Jump, name })));
        }
        let (word, range) = scanner.head(&mut self.items).inspect_err(|_| {
            let first = text.split(|c: char| !c.is_ascii_alphabetic()).next();
            self.major = head_word(text).into_iter().chain(first).find_map(|word| Major::from_word(Word::new(word)));
        })?;
        let has_target = !self.items.is_empty();
        let Some(major) = Major::from_word(word).or_else(|| vendor::major(word, range.clone(), &mut self.faults))
        else {
            let meant = nearest(&text[range.clone()], Major::ALL.iter().map(|major| major.word()));
            self.major = meant.and_then(|word| Major::from_word(Word::new(word)));
            let message = format!("`{}` is not a DMIS statement", excerpt(&text[range.clone()]));
            let help = meant.map_or("a comment begins with $$".into(), |word| format!("did you mean {word}?"));
            return Err(Fault::error(Code::Syntax, range, message).with_help(Some(help)));
        };
        self.major = Some(major);
        scanner.parameters(major, &mut self.items, &mut self.faults)?;
        self.comment = scanner.end(&mut self.faults)?;

        if has_target != major.has_target() && !vendor::move_target(major, &mut self.items, &mut self.faults) {
            return Err(explain::target(major, range));
        }
        if let Some(kind) = Cursor::new(text, &mut self.items, &mut self.symbols).statement(major) {
            return Ok(kind);
        }
        let end = text[..self.comment.unwrap_or(text.len())].trim_end().len();
        vendor::repair(major, text, &mut self.items, &mut self.symbols, &mut self.faults)
            .ok_or_else(|| explain::parameters(major, &text[..end], &mut self.items, &mut self.symbols))
    }
}

/// The word in the place of a line's major word, if the line has the outline of a statement.
fn head_word(line: &str) -> Option<&str> {
    let head = line.split(['/', '$']).next()?;
    let word = head.rsplit('=').next()?.trim();
    (!word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphabetic())).then_some(word)
}

/// Whether a line is meant as a statement, rather than as the rest of a comment. A mistyped move counts as one.
pub(crate) fn is_statement(line: &str) -> bool {
    let mut parser = Parser::default();
    if parser.statement(line).is_some() {
        return true;
    }
    let mut scanner = Scanner::new(line, &mut parser.symbols);
    let Ok((word, range)) = scanner.head(&mut vec![]) else {
        // A statement that is itself wrapped may break off inside its label.
        let is_label = |(prefix, _): (&str, _)| LabelKind::from_word(Word::new(prefix.trim())).is_some();
        return line.ends_with('$') && line.split_once('(').is_some_and(is_label);
    };
    let (has_target, typed) = (range.start > 0, line[range].to_ascii_uppercase());
    let is_near = |major: &Major| major.word().len() > 3 && strsim::osa_distance(major.word(), &typed) <= 1;
    match scanner.peek() {
        b'/' => Major::from_word(word).is_some() || Major::ALL.iter().any(is_near),
        b'$' => has_target && Major::ALL.iter().any(|major| major.word().starts_with(&typed)),
        _ => false,
    }
}

/// Parses a statement that stands alone, such as one that was saved. Its variables need no declarations.
pub fn parse_statement(text: &str) -> Result<Kind, Box<Diagnostic>> {
    let mut parser = Parser::default();
    let kind = parser.statement(text.trim());
    kind.ok_or_else(|| parser.faults.swap_remove(parser.faults.len() - 1).diagnostic.into())
}
