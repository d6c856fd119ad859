//! What every part of a statement can do, and the description of the grammar that results.

use crate::label::LabelKind;
use crate::parameter::{Parameter, Quantity};
use crate::parse::Cursor;
use crate::statement::Major;
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// One or more parameters of a statement. `#[syntax]` implements it; `parse::leaves` has the single parameters.
pub(crate) trait Syntax: Sized {
    /// Whether the first parameter stands before the `=`.
    const HAS_TARGET: bool = false;

    /// Takes it from the cursor. After a failure the cursor may be anywhere.
    fn parse(cursor: &mut Cursor<'_>) -> Option<Self>;

    /// Lists its parameters in the order in which they are written.
    fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>);

    fn rule() -> Rule;
}

impl<T: Syntax> Syntax for Box<T> {
    const HAS_TARGET: bool = T::HAS_TARGET;

    #[inline]
    fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
        T::parse(cursor).map(Box::new)
    }

    fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
        T::walk(self, out);
    }

    fn rule() -> Rule {
        T::rule()
    }
}

/// Carries a word that must be there and says nothing.
impl Syntax for () {
    fn parse(_: &mut Cursor<'_>) -> Option<Self> {
        Some(())
    }

    fn walk<'a>(&'a self, _: &mut Vec<Parameter<'a>>) {}

    fn rule() -> Rule {
        Rule::Sequence(vec![])
    }
}

/// The grammar of some parameters.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Rule {
    Word(&'static str),
    Value(Quantity),
    Label {
        kinds: u64,
        indexed: bool,
    },
    Other(Terminal),
    Sequence(Vec<Rule>),
    Repeat {
        rule: Box<Rule>,
        min: usize,
        max: usize,
    },
    /// A type, with its alternatives.
    Named(&'static str, Vec<Rule>),
}

/// The single parameters that are neither words, values nor labels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Terminal {
    Variable,
    Declared,
    MacroParameter,
    Argument,
    Field,
    Version,
    Loose,
    Line,
}

impl Terminal {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Terminal::Variable => "a variable",
            Terminal::Declared => "a name for a variable",
            Terminal::MacroParameter => "a name for a parameter",
            Terminal::Argument => "a value or a (label)",
            Terminal::Field => "a variable or a value",
            Terminal::Version => "a version such as 05.2",
            Terminal::Loose => "a parameter",
            Terminal::Line => "a line",
        }
    }
}

impl Rule {
    pub(crate) fn sequence(words: &[&'static str], rest: Vec<Rule>) -> Rule {
        let mut parts: Vec<_> = words.iter().map(|word| Rule::Word(word)).collect();
        for rule in rest {
            match rule {
                Rule::Sequence(inner) => parts.extend(inner),
                rule => parts.push(rule),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Rule::Sequence(parts) }
    }

    pub(crate) fn repeat(self, min: usize, max: usize) -> Rule {
        Rule::Repeat { rule: Box::new(self), min, max }
    }

    /// Calls `visit` with this rule and with every rule inside it.
    pub(crate) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Rule)) {
        visit(self);
        match self {
            Rule::Sequence(rules) | Rule::Named(_, rules) => rules.iter().for_each(|rule| rule.visit(visit)),
            Rule::Repeat { rule, .. } => rule.visit(visit),
            _ => {}
        }
    }
}

/// The kinds in a bit set.
pub(crate) fn label_kinds(kinds: u64) -> impl Iterator<Item = LabelKind> {
    LabelKind::ALL.iter().copied().filter(move |kind| kinds & kind.bit() != 0)
}

/// Every minor word of the grammar.
pub(crate) static MINOR_WORDS: LazyLock<BTreeSet<&'static str>> = LazyLock::new(|| {
    let mut words = BTreeSet::new();
    for major in Major::ALL {
        major.rule().visit(&mut |rule| {
            if let Rule::Word(word) = rule {
                words.insert(*word);
            }
        });
    }
    words
});
