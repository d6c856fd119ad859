//! Expressions (5.1.2.8, 5.3.1), as trees that already follow the precedence of Table 7.

use crate::function::Function;
use crate::label::Label;
use crate::name::Name;
use std::fmt;
use std::sync::Arc;

/// An expression. No tree is deeper than [`limits::EXPRESSION_DEPTH`](crate::limits::EXPRESSION_DEPTH).
#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    /// A whole number, with its sign.
    Integer(i64),
    /// A finite real number, with its sign.
    Real(f64, Decimals),
    /// `.TRUE.` or `.FALSE.`
    Bool(bool),
    /// A string, without its apostrophes.
    Text(Arc<String>),
    /// `30:15:00`. Only an angle or an argument of a call can be one.
    Dms(Arc<Dms>),
    /// A variable, an element of an array, or a macro's parameter.
    Variable(Arc<Variable>),
    /// An expression in parentheses.
    Group(Arc<Expr>),
    /// An operator and its operand.
    Unary(UnaryOp, Arc<Expr>),
    /// An operator and its left and right operands.
    Binary(BinaryOp, Arc<[Expr; 2]>),
    /// An intrinsic function. `STR(x,w:d)` has three arguments; the last of `SELAPSETIME` is the text `LONG` or `SHORT`.
    Call(Function, Arc<Vec<Expr>>),
    /// The argument of `EOF`, `EOLN`, `EXIST` or `PTDATA`.
    Label(Arc<Label>),
}

impl Expr {
    /// The value of a numeric literal.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Expr::Integer(value) => Some(value as f64),
            Expr::Real(value, _) => Some(value),
            _ => None,
        }
    }

    /// The value of a string literal.
    pub fn text(&self) -> Option<&str> {
        match self {
            Expr::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// How many decimals a number was written with, so that printing keeps them. `None` if it had an exponent.
pub type Decimals = Option<u8>;

/// An angle in degrees, minutes and seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Dms {
    pub(crate) negative: bool,
    pub(crate) whole: u32,
    pub(crate) minutes: u8,
    pub(crate) seconds: f64,
}

impl Dms {
    /// The angle in decimal degrees.
    pub fn degrees(&self) -> f64 {
        let size = f64::from(self.whole) + f64::from(self.minutes) / 60.0 + self.seconds / 3600.0;
        if self.negative { -size } else { size }
    }
}

/// A variable, or one element of an array.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: Name,
    /// One index for each dimension, counted from 1.
    pub indices: Box<[Expr]>,
}

/// An operator before one operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    /// `+`
    Plus,
    /// `-`
    Minus,
    /// `.NOT.`
    Not,
}

impl UnaryOp {
    /// As it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Plus => "+",
            UnaryOp::Minus => "-",
            UnaryOp::Not => ".NOT.",
        }
    }
}

macro_rules! binary_operators {
    ($($name:ident $symbol:literal $precedence:literal,)*) => {
        /// An operator between two operands.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum BinaryOp {
            $(#[doc = concat!("`", $symbol, "`")] $name,)*
        }

        impl BinaryOp {
            pub(crate) const ALL: &[BinaryOp] = &[$(BinaryOp::$name,)*];

            /// As it is written.
            pub fn symbol(self) -> &'static str {
                match self { $(BinaryOp::$name => $symbol,)* }
            }

            pub(crate) fn precedence(self) -> u8 {
                match self { $(BinaryOp::$name => $precedence,)* }
            }
        }
    };
}

binary_operators! {
    Power "**" 6,
    Multiply "*" 5,
    Divide "/" 5,
    Add "+" 4,
    Subtract "-" 4,
    Equal ".EQ." 2,
    NotEqual ".NE." 2,
    Less ".LT." 2,
    LessOrEqual ".LE." 2,
    Greater ".GT." 2,
    GreaterOrEqual ".GE." 2,
    And ".AND." 1,
    Or ".OR." 1,
}

/// What is known of a value before the program runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Integer,
    Real,
    /// Degrees, minutes and seconds; as a parameter, any angle.
    Angle,
    Bool,
    Text,
    Vector,
    /// A macro's parameter, or what is computed from one; as a parameter, any value.
    Unknown,
}

impl Type {
    /// Whether a value of this type may stand where `wanted` is asked for (5.1.2.6).
    pub(crate) fn fits(self, wanted: Type) -> bool {
        self == wanted
            || matches!(
                (self, wanted),
                (Type::Unknown, _)
                    | (_, Type::Unknown)
                    | (Type::Integer, Type::Real | Type::Angle)
                    | (Type::Real, Type::Angle)
            )
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Type::Integer => "an integer",
            Type::Real => "a real number",
            Type::Angle => "an angle",
            Type::Bool => "a logical value",
            Type::Text => "a text",
            Type::Vector => "a vector",
            Type::Unknown => "a value",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.describe())
    }
}
