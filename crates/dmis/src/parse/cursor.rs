//! What the generated parsers take their parameters from.

use super::symbols::{Symbols, is_reserved};
use super::{Item, Token};
use crate::expr::{Expr, Type, Variable};
use crate::name::Name;
use crate::parameter::System;
use crate::statement::{Kind, Major};
use crate::syntax::{Syntax, Terminal};
use crate::word::Word;
use std::sync::Arc;

/// Something that would have fitted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Expected {
    Word(Word),
    Value(Type),
    Label(u64),
    Other(Terminal),
    End,
}

/// The furthest item that no alternative could take.
#[derive(Default)]
pub(super) struct Failure {
    pub(super) at: usize,
    pub(super) expected: Vec<Expected>,
}

pub(crate) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) items: &'a mut [Item],
    pub(super) symbols: &'a mut Symbols,
    pub(super) at: usize,
    /// The `CART` or `POL` that was read last.
    pub(super) system: System,
    /// Kept only while a statement is parsed again to explain its error.
    pub(super) failure: Option<Failure>,
    /// Whether a word has been tried as a variable.
    took_variable: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, items: &'a mut [Item], symbols: &'a mut Symbols) -> Self {
        Cursor { text, items, symbols, at: 0, system: System::Cartesian, failure: None, took_variable: false }
    }

    /// Takes all the items.
    #[inline]
    pub(super) fn statement(&mut self, major: Major) -> Option<Kind> {
        let kind = major.parse(self)?;
        if self.at < self.items.len() {
            return self.miss(Expected::End);
        }
        if self.took_variable {
            self.note_undeclared();
        }
        Some(kind)
    }

    /// Only now is it settled which words are variables.
    fn note_undeclared(&mut self) {
        for item in self.items.iter().filter(|item| matches!(item.token, Token::Word(_)) && item.value_type.is_some()) {
            let name = Name::new(&self.text[item.range()]);
            if !self.symbols.is_declared(&name) {
                self.symbols.undeclared.push((name, item.range()));
            }
        }
    }

    /// Runs `parse`, and goes back if it fails.
    #[inline]
    pub(crate) fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = parse(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    pub(crate) fn list<T: Syntax>(&mut self, min: usize, max: usize) -> Option<Vec<T>> {
        let mut list = vec![];
        while list.len() < max
            && let Some(item) = self.attempt(T::parse)
        {
            if list.is_empty() {
                // Most lists have one entry, and a program keeps millions of them.
                list.reserve_exact(min.max(1));
            }
            list.push(item);
        }
        (list.len() >= min).then_some(list)
    }

    #[inline]
    pub(crate) fn word(&mut self, word: Word) -> Option<()> {
        match self.items.get_mut(self.at) {
            Some(Item { token: Token::Word(found), value_type, .. }) if *found == word => {
                *value_type = None;
                self.at += 1;
                Some(())
            }
            _ => self.miss(Expected::Word(word)),
        }
    }

    #[inline]
    pub(crate) fn value(&mut self, wanted: Type) -> Option<Expr> {
        let number = match (self.token(), wanted) {
            (Some(&Token::Value(Expr::Real(value, decimals))), Type::Real | Type::Angle) => Expr::Real(value, decimals),
            (Some(&Token::Value(Expr::Integer(value))), Type::Real | Type::Angle | Type::Integer) => {
                Expr::Integer(value)
            }
            _ => return self.other_value(wanted),
        };
        self.at += 1;
        Some(number)
    }

    fn other_value(&mut self, wanted: Type) -> Option<Expr> {
        let found = match self.items.get(self.at) {
            Some(Item { token: Token::Value(value), value_type: Some(found), .. }) if found.fits(wanted) => {
                Some(value.clone())
            }
            Some(Item { token: Token::Word(_) | Token::Bracketed(..), .. }) => self.named_value(wanted),
            _ => None,
        };
        self.take(found, Expected::Value(wanted))
    }

    fn named_value(&mut self, wanted: Type) -> Option<Expr> {
        let value = match &self.items[self.at].token {
            Token::Bracketed(_, value) => value.as_deref()?.clone(),
            _ => Expr::Variable(Arc::new(self.word_as_variable()?)),
        };
        self.items[self.at].value_type?.fits(wanted).then_some(value)
    }

    /// A word is a variable if it is declared as one, or could be nothing else.
    pub(super) fn word_as_variable(&mut self) -> Option<Variable> {
        let item = self.items.get_mut(self.at)?;
        let Token::Word(word) = item.token else { return None };
        let variable = Variable { name: Name::new(&self.text[item.range()]), indices: Box::new([]) };
        // In an explanation, an unknown word is more likely a mistyped minor word than a variable.
        if !self.symbols.is_declared(&variable.name) && (self.failure.is_some() || is_reserved(word)) {
            return None;
        }
        item.value_type = Some(self.symbols.type_of(&variable, item.range()).ok()?);
        self.took_variable = true;
        Some(variable)
    }

    #[inline]
    pub(super) fn token(&self) -> Option<&Token> {
        self.items.get(self.at).map(|item| &item.token)
    }

    /// Moves on if the item gave something.
    #[inline]
    pub(super) fn take<T>(&mut self, found: Option<T>, expected: Expected) -> Option<T> {
        if found.is_none() {
            return self.miss(expected);
        }
        self.at += 1;
        found
    }

    #[inline]
    fn miss<T>(&mut self, expected: Expected) -> Option<T> {
        if let Some(failure) = &mut self.failure {
            failure.record(self.at, expected);
        }
        None
    }
}

impl Failure {
    #[cold]
    fn record(&mut self, at: usize, expected: Expected) {
        if at > self.at {
            self.at = at;
            self.expected.clear();
        }
        if at == self.at && !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
    }
}
