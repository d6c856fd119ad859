//! Parses expressions by precedence (Table 7), and works out their types as it goes (5.3.1).

use super::scanner::Scanner;
use super::{Fault, Parsed};
use crate::expr::{BinaryOp, Expr, Type, UnaryOp, Variable};
use crate::function::{Function, Takes};
use crate::label::{Label, LabelKind};
use crate::limits::EXPRESSION_DEPTH;
use crate::name::Name;
use crate::suggest::either;
use crate::word::Word;
use std::ops::Range;
use std::sync::Arc;
use tandem_record::Code;

pub(super) struct Typed {
    pub(super) expr: Expr,
    pub(super) value_type: Type,
    depth: usize,
}

impl From<(Expr, Type)> for Typed {
    fn from((expr, value_type): (Expr, Type)) -> Self {
        Typed { expr, value_type, depth: 0 }
    }
}

impl Scanner<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Typed> {
        self.binary(0)
    }

    /// An expression that must be of one type.
    pub(super) fn typed(&mut self, wanted: Type) -> Parsed<Typed> {
        self.peek();
        let start = self.at;
        let value = self.expression()?;
        if value.value_type.fits(wanted) {
            return Ok(value);
        }
        Err(super::explain::wrong_type(start..self.at, wanted, value.value_type))
    }

    /// Operands joined by operators that bind tighter than `above`.
    fn binary(&mut self, above: u8) -> Parsed<Typed> {
        let mut left = self.operand()?;
        let mut compared = false;
        while let Some(operator) = self.operator().filter(|operator| operator.precedence() > above) {
            let place = self.at..self.at + operator.symbol().len();
            let compares = operator.precedence() == BinaryOp::Equal.precedence();
            if std::mem::replace(&mut compared, compares) && compares {
                return Err(Fault::error(Code::Syntax, place, "comparisons cannot be chained; join them with .AND."));
            }
            self.at = place.end;
            let right = self.binary(operator.precedence())?;
            let Some(value_type) = result(operator, left.value_type, right.value_type) else {
                let message = format!("{} cannot join {} and {}", operator.symbol(), left.value_type, right.value_type);
                let joins_texts = operator == BinaryOp::Add && left.value_type == Type::Text;
                return Err(Fault::error(Code::Type, place, message).with_help(joins_texts.then_some("use CONCAT")));
            };
            let depth = left.depth.max(right.depth);
            left = self.node(Expr::Binary(operator, Arc::new([left.expr, right.expr])), value_type, depth)?;
        }
        Ok(left)
    }

    fn operator(&mut self) -> Option<BinaryOp> {
        if !matches!(self.peek(), b'*' | b'/' | b'+' | b'-' | b'.') {
            return None;
        }
        BinaryOp::ALL.iter().copied().find(|operator| self.starts_with(operator.symbol()))
    }

    fn starts_with(&self, symbol: &str) -> bool {
        let ahead = self.text.as_bytes().get(self.at..self.at + symbol.len());
        ahead.is_some_and(|ahead| ahead.eq_ignore_ascii_case(symbol.as_bytes()))
    }

    fn eat_symbol(&mut self, symbol: &str) -> bool {
        let found = self.starts_with(symbol);
        self.at += if found { symbol.len() } else { 0 };
        found
    }

    /// A tree whose deepest branch is `below` deep.
    fn node(&self, expr: Expr, value_type: Type, below: usize) -> Parsed<Typed> {
        if below >= EXPRESSION_DEPTH {
            return Err(self.too_deep());
        }
        Ok(Typed { expr, value_type, depth: below + 1 })
    }

    #[cold]
    fn too_deep(&self) -> Box<Fault> {
        let message = format!("the expression is more than {EXPRESSION_DEPTH} operations deep");
        Fault::error(Code::Limit, self.at..self.at, message).with_help(Some("assign parts of it to variables"))
    }

    fn operand(&mut self) -> Parsed<Typed> {
        self.nesting += 1;
        if self.nesting > EXPRESSION_DEPTH {
            return Err(self.too_deep());
        }
        let operand = match self.peek() {
            b'-' => self.unary(UnaryOp::Minus),
            b'+' => self.unary(UnaryOp::Plus),
            b'(' => self.group(),
            b'\'' => self.string(),
            b'A'..=b'Z' | b'a'..=b'z' => self.named(),
            _ if self.at_number() => self.number(false).map(Typed::from),
            _ if self.starts_with(UnaryOp::Not.symbol()) => self.unary(UnaryOp::Not),
            _ if self.eat_symbol(".TRUE.") => Ok((Expr::Bool(true), Type::Bool).into()),
            _ if self.eat_symbol(".FALSE.") => Ok((Expr::Bool(false), Type::Bool).into()),
            _ => Err(self.unexpected("a value")),
        };
        self.nesting -= 1;
        operand
    }

    fn at_number(&mut self) -> bool {
        self.peek().is_ascii_digit() || self.byte(0) == b'.' && self.byte(1).is_ascii_digit()
    }

    /// A sign binds tighter than every other operator, so it can become part of its number.
    fn unary(&mut self, operator: UnaryOp) -> Parsed<Typed> {
        let place = self.at..self.at + operator.symbol().len();
        self.at = place.end;
        if operator != UnaryOp::Not && self.at_number() {
            return self.number(operator == UnaryOp::Minus).map(Typed::from);
        }
        let Typed { expr, value_type, depth } = self.operand()?;
        let allowed = match operator {
            UnaryOp::Not => value_type.fits(Type::Bool),
            _ => value_type.fits(Type::Real) || value_type == Type::Vector,
        };
        if !allowed {
            let message = format!("{} cannot stand before {value_type}", operator.symbol());
            let help = "it binds tighter than a comparison: write .NOT.(A .EQ. B)";
            return Err(Fault::error(Code::Type, place, message).with_help((operator == UnaryOp::Not).then_some(help)));
        }
        match (operator, expr) {
            (UnaryOp::Plus, expr @ (Expr::Integer(_) | Expr::Real(..))) => Ok((expr, value_type).into()),
            (UnaryOp::Minus, Expr::Integer(value)) => Ok((Expr::Integer(-value), value_type).into()),
            (UnaryOp::Minus, Expr::Real(value, decimals)) => Ok((Expr::Real(-value, decimals), value_type).into()),
            (_, expr) => self.node(Expr::Unary(operator, Arc::new(expr)), value_type, depth),
        }
    }

    fn group(&mut self) -> Parsed<Typed> {
        self.at += 1;
        let inner = self.expression()?;
        self.expect(b')')?;
        self.node(Expr::Group(Arc::new(inner.expr)), inner.value_type, inner.depth)
    }

    fn string(&mut self) -> Parsed<Typed> {
        let open = self.at;
        let mut text = String::new();
        loop {
            let rest = &self.text[self.at + 1..];
            let Some(length) = rest.find('\'') else {
                let help = "end it with an apostrophe, and double any apostrophe inside it";
                let fault = Fault::error(Code::Syntax, open..self.text.len(), "this text is not closed");
                return Err(fault.with_help(Some(help)));
            };
            text.push_str(&rest[..length]);
            self.at += length + 2;
            if self.byte(0) != b'\'' {
                return Ok((Expr::Text(Arc::new(text)), Type::Text).into());
            }
            text.push('\'');
        }
    }

    fn named(&mut self) -> Parsed<Typed> {
        let start = self.at;
        let word = self.word();
        let name = start..self.at;
        if self.peek() != b'(' {
            let (variable, value_type, depth) = self.variable(name)?;
            return self.node(Expr::Variable(variable), value_type, depth);
        }
        match Function::from_word(word) {
            Some(function) => self.call(function, name),
            None if LabelKind::from_word(word).is_some() => {
                let help = "read a label's numbers with OBTAIN or VALUE";
                Err(Fault::error(Code::Type, name, "a label has no value").with_help(Some(help)))
            }
            None => Err(self.unknown_call(name)),
        }
    }

    /// The variable after an `@`.
    pub(super) fn text_variable(&mut self) -> Parsed<Arc<Variable>> {
        if !self.peek().is_ascii_alphabetic() {
            return Err(self.unexpected("a CHAR variable"));
        }
        let start = self.at;
        self.word();
        let (variable, value_type, _) = self.variable(start..self.at)?;
        if !value_type.fits(Type::Text) {
            return Err(super::explain::wrong_type(start..self.at, Type::Text, value_type));
        }
        Ok(variable)
    }

    /// Reads the indices after a variable's name.
    fn variable(&mut self, name: Range<usize>) -> Parsed<(Arc<Variable>, Type, usize)> {
        let (mut indices, mut depth) = (vec![], 0);
        if self.eat(b'[') {
            let declaring = std::mem::take(&mut self.symbols.declaring);
            while indices.is_empty() || self.eat(b',') {
                let index = self.typed(Type::Integer)?;
                depth = depth.max(index.depth);
                indices.push(index.expr);
            }
            self.symbols.declaring = declaring;
            self.expect(b']')?;
        }
        let variable = Variable { name: Name::new(&self.text[name.clone()]), indices: indices.into() };
        let value_type = self.symbols.use_variable(&variable, name)?;
        Ok((Arc::new(variable), value_type, depth))
    }

    fn call(&mut self, function: Function, name: Range<usize>) -> Parsed<Typed> {
        let signature = function.signature();
        let (mut arguments, mut depth, mut widest) = (vec![], 0, Type::Integer);
        let widths = std::mem::replace(&mut self.widths, function == Function::Str);
        self.at += 1;
        let mut more = self.peek() != b')';
        while more {
            let takes = signature.takes.get(arguments.len()).or(signature.takes.last());
            let argument = self.argument(takes.copied().unwrap_or(Takes::Value(Type::Unknown)))?;
            depth = depth.max(argument.depth);
            widest = result(BinaryOp::Add, widest, argument.value_type).unwrap_or(Type::Unknown);
            arguments.push(argument.expr);
            more = self.eat(b',') || function == Function::Str && arguments.len() == 2 && self.eat(b':');
        }
        self.widths = widths;
        if !self.eat(b')') {
            return Err(self.unexpected("a comma or `)`"));
        }
        if !signature.count.contains(&arguments.len()) {
            let count = match signature.count.into_inner() {
                (least, most) if least == most => least.to_string(),
                (least, usize::MAX) => format!("at least {least}"),
                (least, most) => format!("{least} to {most}"),
            };
            let message = format!("{} takes {count} argument(s), not {}", function.word(), arguments.len());
            return Err(Fault::error(Code::Type, name, message));
        }
        if let (Function::Exist, [Expr::Label(label)]) = (function, &arguments[..]) {
            self.symbols.tested.push(Label::clone(label));
        }
        self.node(Expr::Call(function, Arc::new(arguments)), signature.gives.unwrap_or(widest), depth)
    }

    fn argument(&mut self, takes: Takes) -> Parsed<Typed> {
        self.peek();
        let start = self.at;
        let expected = match takes {
            Takes::Value(wanted) => return self.typed(wanted),
            Takes::LongOrShort => match self.word() {
                word if word == Word::new("LONG") || word == Word::new("SHORT") => {
                    return Ok((Expr::Text(Arc::new(word.to_string())), Type::Text).into());
                }
                _ => "LONG or SHORT".to_owned(),
            },
            Takes::Label(kinds) => match LabelKind::from_word(self.word()) {
                Some(kind) if kinds.contains(&kind) && self.peek() == b'(' => {
                    let label = Label { kind, name: self.label_name()? };
                    return Ok((Expr::Label(Arc::new(label)), Type::Unknown).into());
                }
                _ => either(&kinds.iter().map(|kind| format!("{}(label)", kind.prefix())).collect::<Vec<_>>()),
            },
        };
        self.at = start;
        Err(self.unexpected(&expected))
    }
}

/// The type that an operator gives, if it takes these.
fn result(operator: BinaryOp, left: Type, right: Type) -> Option<Type> {
    use BinaryOp::{Add, And, Divide, Equal, Multiply, NotEqual, Or, Power, Subtract};
    let both = |wanted| left.fits(wanted) && right.fits(wanted);
    let unknown = left == Type::Unknown || right == Type::Unknown;
    match operator {
        And | Or => both(Type::Bool).then_some(Type::Bool),
        Equal | NotEqual if both(Type::Bool) || both(Type::Vector) => Some(Type::Bool),
        Add | Subtract | Multiply | Divide | Power if both(Type::Real) => Some(match (left, right) {
            _ if unknown => Type::Unknown,
            (Type::Integer, Type::Integer) => Type::Integer,
            _ => Type::Real,
        }),
        Add | Subtract => both(Type::Vector).then_some(Type::Vector),
        Multiply if left.fits(Type::Real) && right == Type::Vector => Some(Type::Vector),
        Multiply | Divide => (left == Type::Vector && right.fits(Type::Real)).then_some(Type::Vector),
        Power => None,
        _ => (both(Type::Real) || both(Type::Text)).then_some(Type::Bool),
    }
}
