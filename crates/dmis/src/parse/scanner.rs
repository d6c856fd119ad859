//! Cuts a statement into its target, its major word and one item for each parameter.

use super::number::plain_number;
use super::symbols::Symbols;
use super::{Fault, Parsed};
use crate::expr::{Expr, Type};
use crate::label::{Label, LabelKind, LabelName, PointRange};
use crate::lines::trim_start;
use crate::parameter::Field;
use crate::statement::Major;
use crate::suggest::{excerpt, nearest};
use crate::word::Word;
use std::ops::Range;
use std::sync::Arc;
use tandem_record::Code;

/// One parameter, before the grammar gives it a role.
#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) token: Token,
    pub(crate) start: u32,
    pub(crate) end: u32,
    /// The type of its value. A word has one once it has been taken for a variable.
    pub(crate) value_type: Option<Type>,
}

#[derive(Clone)]
pub(crate) enum Token {
    /// A minor word or a plain variable.
    Word(Word),
    Value(Expr),
    Label(Label, Option<Arc<PointRange>>),
    /// `(name)`, which may also be an expression.
    Bracketed(LabelName, Option<Box<Expr>>),
    /// A value with a width.
    Field(Box<Field>),
}

impl Item {
    pub(crate) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub(super) struct Scanner<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    pub(super) symbols: &'a mut Symbols,
    /// Whether a colon begins a width, rather than an angle's minutes.
    pub(super) widths: bool,
    /// How many expressions are open around the one being read.
    pub(super) nesting: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, symbols: &'a mut Symbols) -> Self {
        Scanner { text, at: 0, symbols, widths: false, nesting: 0 }
    }

    /// The byte at an offset from here, or 0 past the end.
    #[inline]
    pub(super) fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    /// The next byte that is not blank.
    #[inline]
    pub(super) fn peek(&mut self) -> u8 {
        match self.byte(0) {
            byte @ b'!'..=b'~' => byte,
            _ if self.at == self.text.len() => 0,
            _ => {
                self.at = self.text.len() - trim_start(&self.text[self.at..]).len();
                self.byte(0)
            }
        }
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        // Not `self.at += usize::from(found)`: when optimising, rustc 1.95 drops a comparison that is both cast and
        // branched on.
        if self.peek() != byte {
            return false;
        }
        self.at += 1;
        true
    }

    pub(super) fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.unexpected(&format!("`{}`", byte as char))) }
    }

    /// Letters, digits and underscores.
    #[inline]
    pub(super) fn word(&mut self) -> Word {
        self.word_after(Word::default())
    }

    #[inline]
    fn word_after(&mut self, prefix: Word) -> Word {
        let (word, length) = prefix.extend(&self.text.as_bytes()[self.at..]);
        self.at += length;
        word
    }

    #[cold]
    pub(super) fn unexpected(&mut self, expected: &str) -> Box<Fault> {
        self.peek();
        let rest = &self.text[self.at..];
        let Some(first) = rest.chars().next() else {
            return Fault::error(
                Code::Syntax,
                self.at..self.at,
                format!("expected {expected}, but the statement ends"),
            );
        };
        let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
        let length = if is_part(first) { rest.find(|c| !is_part(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
        let help = match first {
            '"' | '‘' | '’' | '“' | '”' | '`' | '´' => Some("a text stands between plain apostrophes: 'text'"),
            '$' => Some("a `$` continues a statement only at the end of a line, and with another line after it"),
            ';' => Some("parameters are separated by commas, and the decimal mark is a point"),
            '<' | '>' | '=' | '!' => Some("values are compared with .EQ. .NE. .LT. .LE. .GT. and .GE."),
            '−' | '–' | '—' => Some("type the minus sign as a plain hyphen"),
            _ => None,
        };
        let message = format!("expected {expected}, found `{}`", excerpt(&rest[..length]).escape_debug());
        Fault::error(Code::Syntax, self.at..self.at + length, message).with_help(help)
    }

    /// Reads up to the major word. A target before it becomes the first item.
    pub(super) fn head(&mut self, items: &mut Vec<Item>) -> Parsed<(Word, Range<usize>)> {
        if !self.peek().is_ascii_alphabetic() {
            return Err(self.unexpected("a statement").with_help(Some("a comment begins with $$")));
        }
        let word = self.word();
        let range = 0..self.at;
        match self.peek() {
            b'(' if let Some(kind) = LabelKind::from_word(word) => self.label(kind, 0, items)?,
            b'(' if !self.text.contains('=') => return Ok((word, range)),
            b'=' => items.push(Item { token: Token::Word(word), start: 0, end: range.end as u32, value_type: None }),
            b'(' | b'[' => {
                self.at = 0;
                self.item(items, false)?;
            }
            _ => return Ok((word, range)),
        }
        self.expect(b'=')?;
        if !self.peek().is_ascii_alphabetic() {
            let help = matches!(items[0].token, Token::Word(_) | Token::Value(_));
            return Err(self.unexpected("a major word").with_help(help.then_some("write NAME=ASSIGN/value")));
        }
        let start = self.at;
        Ok((self.word(), start..self.at))
    }

    /// Reads the slash and what follows it.
    pub(super) fn parameters(&mut self, major: Major, items: &mut Vec<Item>, faults: &mut Vec<Fault>) -> Parsed<()> {
        if self.at_end() {
            return Ok(());
        }
        self.expect(b'/')?;
        if self.at_end() {
            faults.push(Fault::vendor(self.at - 1..self.at, "a slash should be followed by parameters"));
            return Ok(());
        }
        self.widths = matches!(major, Major::Read | Major::Write);
        self.symbols.declaring = matches!(major, Major::Decl | Major::Macro);
        self.symbols.calling = major == Major::Call;
        let bare_labels =
            matches!(major, Major::Jumpto | Major::Error | Major::Resume | Major::Iterat | Major::Text | Major::Call);
        loop {
            if self.plain_items(items) {
                return Ok(());
            }
            self.item(items, bare_labels)?;
            if !self.eat(b',') {
                return Ok(());
            }
        }
    }

    /// Checks that nothing is left but a comment, and returns where that begins.
    pub(super) fn end(&mut self, faults: &mut Vec<Fault>) -> Parsed<Option<usize>> {
        if !self.at_end() {
            return Err(self.unexpected("a comma or the end of the statement"));
        }
        if self.at == self.text.len() {
            return Ok(None);
        }
        faults.push(Fault::vendor(self.at..self.at + 2, "a comment should have a line of its own"));
        Ok(Some(self.at))
    }

    #[inline]
    fn at_end(&mut self) -> bool {
        self.peek() == b'$' && self.byte(1) == b'$' || self.at == self.text.len()
    }

    #[inline]
    fn at_item_end(&mut self) -> bool {
        matches!(self.peek(), b',' | b'=') || self.at_end()
    }

    /// Reads words and short numbers, which make up most of a program, for as long as a comma follows each at once.
    /// Returns whether that has reached the end of the statement.
    #[inline]
    fn plain_items(&mut self, items: &mut Vec<Item>) -> bool {
        let bytes = self.text.as_bytes();
        let mut start = self.at;
        loop {
            let (token, value_type, length) = match bytes.get(start..) {
                Some([b' ', ..]) => {
                    start += 1;
                    continue;
                }
                Some(rest @ [b'A'..=b'Z' | b'a'..=b'z', ..]) => {
                    let (word, length) = Word::default().extend(rest);
                    (Token::Word(word), None, length)
                }
                Some(rest) if let Some((number, value_type, length)) = plain_number(rest) => {
                    (Token::Value(number), Some(value_type), length)
                }
                _ => return false,
            };
            let end = start + length;
            if bytes.get(end).is_some_and(|&next| next != b',') {
                return false;
            }
            items.push(Item { token, start: start as u32, end: end as u32, value_type });
            if end == bytes.len() {
                self.at = end;
                return true;
            }
            start = end + 1;
            self.at = start;
        }
    }

    #[inline]
    fn item(&mut self, items: &mut Vec<Item>, bare_labels: bool) -> Parsed<()> {
        let first = self.peek();
        let start = self.at;
        let word = first.is_ascii_alphabetic().then(|| self.word());
        let mut end = self.at;
        let (token, value_type) = match word {
            Some(word)
                if self.peek() == b'('
                    && let Some(kind) = LabelKind::from_word(word) =>
            {
                return self.label(kind, start, items);
            }
            Some(word) if self.at_item_end() => (Token::Word(word), None),
            _ => {
                self.at = start;
                let found = self.uncommon_item(bare_labels)?;
                end = self.text[..self.at].trim_end().len();
                found
            }
        };
        items.push(Item { token, start: start as u32, end: end as u32, value_type });
        Ok(())
    }

    /// The rest of a label, after its type.
    #[inline]
    fn label(&mut self, kind: LabelKind, start: usize, items: &mut Vec<Item>) -> Parsed<()> {
        let label = Label { kind, name: self.label_name()? };
        let name_end = self.at;
        let points = if self.eat(b'[') { Some(self.point_range()?) } else { None };
        let end = if points.is_some() { self.at } else { name_end };
        items.push(Item { token: Token::Label(label, points), start: start as u32, end: end as u32, value_type: None });
        Ok(())
    }

    fn uncommon_item(&mut self, bare_labels: bool) -> Parsed<(Token, Option<Type>)> {
        const ODD_WORDS: [Word; 8] = [
            Word::new("2D"),
            Word::new("3D"),
            Word::new("2RC"),
            Word::new("4POINT"),
            Word::new("-XDIR"),
            Word::new("-YDIR"),
            Word::new("-ZDIR"),
            Word::new("-PRBRAD"),
        ];
        let start = self.at;
        let sign = if self.eat(b'-') { Word::new("-") } else { Word::default() };
        self.peek();
        let word = self.word_after(sign);
        if ODD_WORDS.contains(&word) && self.at_item_end() {
            return Ok((Token::Word(word), None));
        }
        self.at = start;
        if bare_labels && self.eat(b'(') && self.peek() == b'@' {
            self.at = start;
            return Ok((Token::Bracketed(self.label_name()?, None), None));
        }
        self.at = start;
        if bare_labels && let Some(found) = self.bracketed() {
            return Ok(found);
        }
        self.at = start;
        let value = self.expression()?;
        if !(self.widths && self.eat(b':')) {
            return Ok((Token::Value(value.expr), Some(value.value_type)));
        }
        let width = Some(self.typed(Type::Integer)?.expr);
        let decimals = if self.eat(b':') { Some(self.typed(Type::Integer)?.expr) } else { None };
        Ok((Token::Field(Box::new(Field { value: value.expr, width, decimals })), Some(value.value_type)))
    }

    /// `(text)` alone in its place, read as a label and, if it can be, as an expression.
    fn bracketed(&mut self) -> Option<(Token, Option<Type>)> {
        let start = self.at;
        let name = (self.byte(0) == b'(').then(|| self.label_name().ok()).flatten().filter(|_| self.at_item_end())?;
        let end = std::mem::replace(&mut self.at, start);
        let known = self.symbols.undeclared.len();
        let value = self.expression().ok().filter(|_| self.at_item_end() && self.symbols.undeclared.len() == known);
        self.symbols.undeclared.truncate(known);
        (self.at, self.nesting) = (end, 0);
        let value_type = value.as_ref().map(|value| value.value_type);
        Some(match value {
            // Upper case would change a string, and no label holds one.
            Some(value) if self.text[start..end].contains('\'') => (Token::Value(value.expr), value_type),
            value => (Token::Bracketed(name, value.map(|value| Box::new(value.expr))), value_type),
        })
    }

    /// Reads from the opening parenthesis to the closing one.
    pub(super) fn label_name(&mut self) -> Parsed<LabelName> {
        let open = self.at;
        self.at += 1;
        if self.eat(b'@') {
            let variable = self.text_variable()?;
            self.expect(b')')?;
            return Ok(LabelName::Indirect(variable));
        }
        let rest = &self.text[self.at..];
        let Some(length) = closing_parenthesis(rest) else {
            return Err(Fault::error(Code::Syntax, open..open + 1, "this parenthesis is not closed"));
        };
        self.at += length + 1;
        if length == 0 {
            return Err(Fault::error(Code::Syntax, open..self.at, "a label needs a name"));
        }
        Ok(self.symbols.label_name(&rest[..length]))
    }

    fn point_range(&mut self) -> Parsed<Arc<PointRange>> {
        let first = self.typed(Type::Integer)?.expr;
        let last = if self.eat(b',') { Some(self.typed(Type::Integer)?.expr) } else { None };
        self.expect(b']')?;
        Ok(Arc::new(PointRange { first, last }))
    }

    /// The fault for `NAME(` where the name is neither a function's nor a label type's.
    #[cold]
    pub(super) fn unknown_call(&self, name: Range<usize>) -> Box<Fault> {
        let typed = &self.text[name.clone()];
        let functions = crate::Function::ALL.iter().map(|function| function.word());
        let prefixes = LabelKind::ALL.iter().map(|kind| kind.prefix()).filter(|prefix| !prefix.is_empty());
        let help = nearest(typed, functions.chain(prefixes)).map(|word| format!("did you mean {word}?"));
        let message = format!("`{}` is neither a function nor a type of label", excerpt(typed));
        Fault::error(Code::Syntax, name, message).with_help(help)
    }
}

/// Where the parenthesis that is open before `text` closes.
#[inline]
pub(crate) fn closing_parenthesis(text: &str) -> Option<usize> {
    let mut inner = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b')' if inner == 0 => return Some(at),
            b')' => inner -= 1,
            b'(' => inner += 1,
            _ => {}
        }
    }
    None
}
