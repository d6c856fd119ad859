//! Tokens to instructions, in one pass. This file has the operators.

mod operands;
mod statements;

use std::ops::Range;
use std::sync::Arc;

use tandem_record::Code;

use crate::code::{Instruction, Op, Routine};
use crate::error::{Error, Mistake};
use crate::lexer::{Lexeme, Token, lex};
use crate::limits;
use crate::operators::Operator;

/// A parsed expression: statements separated by `;`, the last of which gives the value.
#[derive(Debug, Clone)]
pub struct Expression(pub(crate) Arc<Routine>);

impl Expression {
    /// Parses `text`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_part(&text.into(), 0..text.len())
    }

    /// Parses a part of `text`, so that a caret can point into the whole.
    pub(crate) fn parse_part(text: &Arc<str>, part: Range<usize>) -> Result<Self, Error> {
        if text.len() > limits::TEXT {
            return Err(Mistake::limit(format!("the text is longer than {} bytes", limits::TEXT)).at(text, 0..0));
        }
        let lexemes = lex(text, part.clone())?;
        let mut parser = Parser { text, lexemes, at: 0, nesting: 0, parameters: Vec::new(), code: Vec::new() };
        parser.statements()?;
        Ok(Self(Arc::new(Routine { text: Arc::clone(text), span: part, parameters: 0, instructions: parser.code })))
    }

    /// Like [`Self::parse_part`], but `A=1` as the last statement is refused: it would always hold.
    pub(crate) fn parse_condition(text: &Arc<str>, part: Range<usize>) -> Result<Self, Error> {
        let expression = Self::parse_part(text, part)?;
        match expression.0.instructions.last() {
            Some(Instruction { op: Op::Assign(..), span }) => {
                Err(Mistake::new(Code::Syntax, "= assigns; write == to compare").at(text, span.clone()))
            }
            _ => Ok(expression),
        }
    }

    /// The text it was parsed from.
    pub fn text(&self) -> &str {
        self.0.text[self.0.span.clone()].trim()
    }

    /// Places a mistake that concerns the whole expression.
    pub(crate) fn blame(&self, mistake: Mistake) -> Error {
        let start = self.0.span.end - self.0.text[self.0.span.clone()].trim_start().len();
        mistake.at(&self.0.text, start..start + self.text().len())
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

/// Binary operators, loosest first. All group from the left. A `=` that cannot assign compares.
const LEVELS: [&[(&str, Operator)]; 4] = [
    &[
        ("==", Operator::Equal),
        ("=", Operator::Equal),
        ("<>", Operator::Unequal),
        ("<", Operator::Less),
        ("<=", Operator::AtMost),
        (">", Operator::Greater),
        (">=", Operator::AtLeast),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)],
    &[("^", Operator::Power)],
];

type Parsed<T = ()> = Result<T, Error>;

struct Parser<'t> {
    text: &'t Arc<str>,
    lexemes: Vec<Lexeme>,
    at: usize,
    nesting: usize,
    /// Of every function around the present place, outermost first.
    parameters: Vec<String>,
    code: Vec<Instruction>,
}

impl Parser<'_> {
    fn expression(&mut self) -> Parsed {
        self.nested(|parser| parser.logical("OR", true, |parser| parser.logical("AND", false, |p| p.binary(0))))
    }

    /// A chain of `AND` or of `OR`, which stops at the first operand whose truth is `decisive`.
    fn logical(&mut self, word: &str, decisive: bool, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut start = self.start();
        operand(self)?;
        let mut exits = Vec::new();
        while self.is(0, word) {
            exits.push(self.emit(Op::JumpIf(decisive, 0), start));
            self.at += 1;
            start = self.start();
            operand(self)?;
        }
        if !exits.is_empty() {
            self.emit(Op::Truth, start);
            let done = self.emit(Op::Jump(0), start);
            exits.into_iter().for_each(|exit| self.land(exit));
            self.emit(Op::Push(decisive.into()), start);
            self.land(done);
        }
        Ok(())
    }

    fn binary(&mut self, level: usize) -> Parsed {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let start = self.start();
        self.binary(level + 1)?;
        while let Some((_, operator)) = operators.iter().find(|(sign, _)| self.is(0, sign)) {
            self.at += 1;
            self.binary(level + 1)?;
            self.emit(Op::Binary(*operator), start);
        }
        Ok(())
    }

    /// A sign binds tighter than `^`, so `-2^2` is 4.
    fn unary(&mut self) -> Parsed {
        let start = self.start();
        let op = match self.peek(0) {
            Token::Sign("-") => Some(Op::Negate),
            Token::Sign("!") => Some(Op::Not),
            Token::Sign("+") => None,
            _ => return self.postfix(),
        };
        self.at += 1;
        self.nested(Self::unary)?;
        if let Some(op) = op {
            self.emit(op, start);
        }
        Ok(())
    }

    /// At least `least` expressions separated by commas, then `close`. Gives their number.
    fn list(&mut self, close: &str, least: usize) -> Parsed<usize> {
        let mut count = 0;
        while count < least || !self.eat(close) {
            if count > 0 && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            self.expression()?;
            count += 1;
        }
        Ok(count)
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        if self.nesting == limits::NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        parse(self)?;
        self.nesting -= 1;
        Ok(())
    }

    fn parameter(&self, name: &str) -> Option<usize> {
        self.parameters.iter().rposition(|parameter| parameter == name)
    }

    /// Adds an instruction for the text from `start` to the last token read, and gives its place.
    fn emit(&mut self, op: Op, start: usize) -> usize {
        self.code.push(Instruction { op, span: start..self.end().max(start) });
        self.code.len() - 1
    }

    /// Aims the jump at `from` at the next instruction.
    fn land(&mut self, from: usize) {
        let here = self.code.len();
        if let Op::Jump(to) | Op::JumpIf(_, to) = &mut self.code[from].op {
            *to = here;
        }
    }

    fn peek(&self, ahead: usize) -> &Token {
        self.lexemes.get(self.at + ahead).map_or(&Token::End, |lexeme| &lexeme.token)
    }

    fn is(&self, ahead: usize, spelling: &str) -> bool {
        self.peek(ahead).is(spelling)
    }

    fn eat(&mut self, sign: &str) -> bool {
        let found = self.is(0, sign);
        if found {
            self.at += 1;
        }
        found
    }

    fn expect(&mut self, sign: &str) -> Parsed {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn name(&mut self, what: &str) -> Parsed<String> {
        let Token::Name(name) = self.peek(0).clone() else { return Err(self.expected(what)) };
        self.at += 1;
        Ok(name)
    }

    fn start(&self) -> usize {
        self.lexemes[self.at].span.start
    }

    fn end(&self) -> usize {
        self.lexemes[self.at.saturating_sub(1)].span.end
    }

    fn expected(&self, what: &str) -> Error {
        self.lexemes[self.at].unexpected(self.text, what)
    }

    fn too_deep(&self) -> Error {
        Mistake::limit(format!("nested more than {} deep", limits::NESTING)).at(self.text, self.start()..self.start())
    }
}
