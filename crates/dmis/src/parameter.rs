//! The single parameters that statements are made of.

use crate::expr::{Expr, Type, Variable};
use crate::label::{Label, LabelName, PointRange};
use crate::name::Name;

macro_rules! quantities {
    ($($(#[$doc:meta])* $name:ident: $wanted:ident,)*) => {
        /// What a value stands for in its statement, which decides its unit and how it is printed.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Quantity {
            $($(#[$doc])* $name,)*
        }

        impl Quantity {
            pub(crate) fn wants(self) -> Type {
                match self { $(Quantity::$name => Type::$wanted,)* }
            }
        }

        $(
            $(#[$doc])*
            #[derive(Debug, Clone, PartialEq)]
            pub struct $name(pub Expr);

            impl std::ops::Deref for $name {
                type Target = Expr;

                fn deref(&self) -> &Expr {
                    &self.0
                }
            }

            impl crate::syntax::Syntax for $name {
                #[inline]
                fn parse(cursor: &mut crate::parse::Cursor<'_>) -> Option<Self> {
                    cursor.value(Type::$wanted).map($name)
                }

                fn walk<'a>(&'a self, out: &mut Vec<Parameter<'a>>) {
                    out.push(Parameter::Value(Quantity::$name, &self.0));
                }

                fn rule() -> crate::syntax::Rule {
                    crate::syntax::Rule::Value(Quantity::$name)
                }
            }
        )*
    };
}

quantities! {
    /// A number in the current unit of length.
    Length: Real,
    /// A number in the current unit of angle, or [`Expr::Dms`].
    Angle: Angle,
    /// One of a direction's `i,j,k`.
    Component: Real,
    /// A number that `UNITS` does not affect.
    Real: Real,
    /// A whole number.
    Integer: Integer,
    /// A string.
    Text: Text,
    /// A logical value.
    Condition: Bool,
    /// A value of any type.
    Any: Unknown,
}

/// One comma-separated parameter of a statement.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Parameter<'a> {
    /// A minor word.
    Word(&'static str),
    /// A value, and what it stands for.
    Value(Quantity, &'a Expr),
    /// A label, and the points selected of it.
    Label(&'a Label, Option<&'a PointRange>),
    /// A variable that is declared or assigned.
    Variable(&'a Variable),
    /// An argument of a macro call.
    Argument(&'a Argument),
    /// A value that `READ` or `WRITE` formats.
    Field(&'a Field),
    /// A macro's own parameter.
    MacroParameter(&'a MacroParameter),
    /// A version, a word of a deleted statement, or a line that is not DMIS.
    Literal(&'a str),
}

/// `CART` or `POL`
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum System {
    /// `x,y,z`
    Cartesian,
    /// `r,a,h`, in the working plane.
    Polar,
}

/// Three coordinates.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    /// The system named last before it in its statement; Cartesian if none is.
    pub system: System,
    /// Three lengths, or a length, an angle and a length.
    pub coordinates: [Expr; 3],
}

/// The version of DMIS that a header names, as written: `05.2`.
#[derive(Debug, Clone, PartialEq)]
pub struct Version(pub Box<str>);

/// A variable of a `DECL`. Its indices are the sizes of its dimensions.
#[derive(Debug, Clone, PartialEq)]
pub struct Declared(pub Variable);

/// A parameter of a `MACRO`.
#[derive(Debug, Clone, PartialEq)]
pub enum MacroParameter {
    /// Stands for a value or a variable.
    Value(Name),
    /// Written in apostrophes; stands for the name of a label.
    Label(Name),
}

/// An argument of a macro call. `(A1)` can be read both ways, so take the reading that the macro's parameter asks for.
#[derive(Debug, Clone, PartialEq)]
pub struct Argument {
    /// As a value. A bare [`Expr::Variable`] is passed by reference, and may be a whole array.
    pub value: Option<Expr>,
    /// As the name of a label.
    pub label: Option<LabelName>,
}

/// `value:width:decimals` in `READ` and `WRITE`. In `READ` the value is always an [`Expr::Variable`].
#[derive(Debug, Clone, PartialEq)]
pub struct Field {
    /// What is read or written.
    pub value: Expr,
    /// The number of characters.
    pub width: Option<Expr>,
    /// The number of decimals.
    pub decimals: Option<Expr>,
}

/// A parameter of a statement that the standard has deleted, and so no longer describes.
#[derive(Debug, Clone, PartialEq)]
pub enum Loose {
    /// A minor word.
    Word(Name),
    /// A label.
    Label(Label),
    /// A value.
    Value(Expr),
}

/// A line that is kept as it was written.
#[derive(Debug, Clone, PartialEq)]
pub struct Verbatim(pub Box<str>);
