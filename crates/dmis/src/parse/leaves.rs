//! The syntax of the single parameters that are more than a value.

use super::cursor::Expected;
use super::{Cursor, Token, is_reserved};
use crate::expr::{Expr, Type, Variable};
use crate::label::{Indexed, Label, LabelKind, Of};
use crate::name::Name;
use crate::parameter::{
    Argument, Declared, Field, Loose, MacroParameter, Parameter, Point, Quantity, System, Verbatim, Version,
};
use crate::syntax::{Rule, Syntax, Terminal};
use crate::word::Word;

impl<const KINDS: u64> Syntax for Of<KINDS> {
    #[inline]
    fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
        let label = match cursor.token() {
            Some(Token::Label(label, None)) if label.kind.bit() & KINDS != 0 => Some(label.clone()),
            Some(Token::Bracketed(name, _)) => [LabelKind::Jump, LabelKind::Question]
                .into_iter()
                .find(|kind| kind.bit() & KINDS != 0)
                .map(|kind| Label { kind, name: name.clone() }),
            _ => None,
        };
        cursor.take(label.map(Of), Expected::Label(KINDS))
    }

    fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
        out.push(Parameter::Label(self, None));
    }

    fn rule() -> Rule {
        Rule::Label { kinds: KINDS, indexed: false }
    }
}

impl<const KINDS: u64> Syntax for Indexed<KINDS> {
    fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
        let found = match cursor.token() {
            Some(Token::Label(label, points))
                if label.kind.bit() & KINDS != 0
                    && (points.is_none() || matches!(label.kind, LabelKind::F | LabelKind::Fa)) =>
            {
                Some(Indexed { label: label.clone(), points: points.clone() })
            }
            _ => None,
        };
        cursor.take(found, Expected::Label(KINDS))
    }

    fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
        out.push(Parameter::Label(self, self.points.as_deref()));
    }

    fn rule() -> Rule {
        Rule::Label { kinds: KINDS, indexed: true }
    }
}

impl System {
    /// As it is written.
    pub const fn word(self) -> &'static str {
        match self {
            System::Cartesian => "CART",
            System::Polar => "POL",
        }
    }

    fn quantities(self) -> [Quantity; 3] {
        [Quantity::Length, if self == System::Polar { Quantity::Angle } else { Quantity::Length }, Quantity::Length]
    }
}

impl Syntax for System {
    #[inline]
    fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
        cursor.system = match cursor.word(const { Word::new(System::Cartesian.word()) }) {
            Some(()) => System::Cartesian,
            None => cursor.word(const { Word::new(System::Polar.word()) }).map(|()| System::Polar)?,
        };
        Some(cursor.system)
    }

    fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
        out.push(Parameter::Word(self.word()));
    }

    fn rule() -> Rule {
        Rule::Named("System", [System::Cartesian, System::Polar].map(|system| Rule::Word(system.word())).into())
    }
}

impl Syntax for Point {
    #[inline]
    fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
        let system = cursor.system;
        let [first, second, third] = system.quantities().map(Quantity::wants);
        Some(Point { system, coordinates: [cursor.value(first)?, cursor.value(second)?, cursor.value(third)?] })
    }

    fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
        let quantities = self.system.quantities().into_iter();
        out.extend(quantities.zip(&self.coordinates).map(|(quantity, value)| Parameter::Value(quantity, value)));
    }

    fn rule() -> Rule {
        Rule::Named("Point", vec![Rule::Sequence(vec![Rule::Value(Quantity::Length); 3])])
    }
}

/// Implements [`Syntax`] for a parameter that is one item.
macro_rules! terminal {
    ($type:ty as $terminal:ident, read |$cursor:ident| $read:expr, walk |$this:ident| $walk:expr) => {
        impl Syntax for $type {
            fn parse(cursor: &mut Cursor<'_>) -> Option<Self> {
                let read = |$cursor: &mut Cursor<'_>| $read;
                let found = read(cursor);
                cursor.take(found, Expected::Other(Terminal::$terminal))
            }

            fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
                let $this = self;
                out.push($walk);
            }

            fn rule() -> Rule {
                Rule::Other(Terminal::$terminal)
            }
        }
    };
}

terminal!(Variable as Variable, read | cursor | cursor.variable(), walk | this | Parameter::Variable(this));
terminal!(Declared as Declared, read | cursor | cursor.declared(), walk | this | Parameter::Variable(&this.0));
terminal!(
    MacroParameter as MacroParameter,
    read | cursor | cursor.macro_parameter(),
    walk | this | Parameter::MacroParameter(this)
);
terminal!(Argument as Argument, read | cursor | cursor.argument(), walk | this | Parameter::Argument(this));
terminal!(Field as Field, read | cursor | cursor.field(), walk | this | Parameter::Field(this));
terminal!(Version as Version, read | cursor | cursor.version(), walk | this | Parameter::Literal(&this.0));
terminal!(Verbatim as Line, read | _cursor | None, walk | this | Parameter::Literal(&this.0));
terminal!(
    Loose as Loose,
    read | cursor | cursor.loose(),
    walk | this
        | match this {
            Loose::Word(word) => Parameter::Literal(word),
            Loose::Label(label) => Parameter::Label(label, None),
            Loose::Value(value) => Parameter::Value(Quantity::Any, value),
        }
);

/// Each of these reads the current item without moving on.
impl Cursor<'_> {
    fn name(&self) -> Name {
        Name::new(&self.text[self.items[self.at].range()])
    }

    fn new_name(&mut self) -> Option<Name> {
        self.items[self.at].value_type = None;
        Some(self.name()).filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()))
    }

    fn any_value(&mut self) -> Option<Expr> {
        self.value(Type::Unknown).inspect(|_| self.at -= 1)
    }

    fn variable(&mut self) -> Option<Variable> {
        match self.token()? {
            Token::Value(Expr::Variable(variable)) => Some(Variable::clone(variable)),
            _ => self.word_as_variable(),
        }
    }

    fn declared(&mut self) -> Option<Declared> {
        match self.token()? {
            Token::Value(Expr::Variable(variable)) => Some(Declared(Variable::clone(variable))),
            Token::Word(_) => Some(Declared(Variable { name: self.new_name()?, indices: Box::new([]) })),
            _ => None,
        }
    }

    fn macro_parameter(&mut self) -> Option<MacroParameter> {
        match &self.items.get(self.at)?.token {
            Token::Value(Expr::Text(name)) if !name.trim().is_empty() => Some(MacroParameter::Label(Name::new(name))),
            Token::Word(_) => self.new_name().map(MacroParameter::Value),
            _ => None,
        }
    }

    fn argument(&mut self) -> Option<Argument> {
        Some(match self.token()? {
            Token::Bracketed(name, value) => Argument { value: value.as_deref().cloned(), label: Some(name.clone()) },
            _ => Argument { value: Some(self.any_value()?), label: None },
        })
    }

    fn field(&mut self) -> Option<Field> {
        Some(match self.token()? {
            Token::Field(field) => Field::clone(field),
            _ => Field { value: self.any_value()?, width: None, decimals: None },
        })
    }

    fn version(&mut self) -> Option<Version> {
        let item = self.items.get(self.at)?;
        let text = &self.text[item.range()];
        let is_version = matches!(item.token, Token::Value(_)) && text.bytes().all(|b| b.is_ascii_digit() || b == b'.');
        is_version.then(|| Version(text.into()))
    }

    fn loose(&mut self) -> Option<Loose> {
        Some(match self.token()?.clone() {
            Token::Label(label, None) => Loose::Label(label),
            Token::Word(word) => match self.name() {
                name if is_reserved(word) || !self.symbols.is_declared(&name) => Loose::Word(name),
                _ => Loose::Value(self.any_value()?),
            },
            _ => Loose::Value(self.any_value()?),
        })
    }
}
