//! Reads a text that has expressions between words and signs of its own.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Error;
use crate::lexer::{Lexeme, Token, lex};
use crate::parser::Expression;

pub(crate) struct Reader {
    text: Arc<str>,
    lexemes: Vec<Lexeme>,
    at: usize,
}

impl Reader {
    /// Reads `text` from the byte `start` on.
    pub(crate) fn new(text: Arc<str>, start: usize) -> Result<Self, Error> {
        Ok(Self { lexemes: lex(&text, start..text.len())?, text, at: 0 })
    }

    /// The expression up to the first of `stops` that is outside any bracket, or to the end.
    pub(crate) fn expression(&mut self, stops: &[&str]) -> Result<Expression, Error> {
        let part = self.until(stops);
        Expression::parse_part(&self.text, part)
    }

    pub(crate) fn condition(&mut self, stops: &[&str]) -> Result<Expression, Error> {
        let part = self.until(stops);
        Expression::parse_condition(&self.text, part)
    }

    fn until(&mut self, stops: &[&str]) -> Range<usize> {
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

    pub(crate) fn whole_number(&mut self) -> Result<u32, Error> {
        match *self.token() {
            Token::Number(number) if number.fract() == 0.0 && number <= f64::from(u32::MAX) => {
                self.at += 1;
                Ok(number as u32)
            }
            _ => Err(self.expected("a whole number")),
        }
    }

    pub(crate) fn token(&self) -> &Token {
        &self.lexemes[self.at].token
    }

    pub(crate) fn eat(&mut self, spelling: &str) -> bool {
        let found = self.token().is(spelling);
        if found {
            self.at += 1;
        }
        found
    }

    pub(crate) fn expect(&mut self, spelling: &str) -> Result<(), Error> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        self.lexemes[self.at].unexpected(&self.text, what)
    }

    /// Gives `result` if the whole text has been read.
    pub(crate) fn finish<T>(self, result: T) -> Result<T, Error> {
        if *self.token() == Token::End { Ok(result) } else { Err(self.expected("the end")) }
    }
}
