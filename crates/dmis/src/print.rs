//! Canonical text: capitals, no blanks, one line. Parsing what is printed gives the same statement.

use crate::expr::{BinaryOp, Dms, Expr, Variable};
use crate::function::Function;
use crate::label::{Label, LabelName, PointRange};
use crate::parameter::{MacroParameter, Parameter};
use crate::statement::{Kind, Major};
use std::convert::Infallible;
use std::fmt::{self, Display, Formatter, Write};

/// A string as DMIS writes it: in apostrophes, with its own doubled.
pub fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

impl Kind {
    /// What stands before the `=`.
    pub fn target(&self) -> Option<Parameter<'_>> {
        self.split().0
    }

    /// What stands after the slash, in order; `OBTAIN` counts these from 1.
    pub fn parameters(&self) -> Vec<Parameter<'_>> {
        self.split().1
    }

    /// The canonical text, with whatever `substitute` returns in place of a parameter or of the target.
    pub fn print_with<'a, E>(
        &'a self,
        mut substitute: impl FnMut(Parameter<'a>) -> Result<Option<String>, E>,
    ) -> Result<String, E> {
        let mut print = |parameter| Ok(substitute(parameter)?.unwrap_or_else(|| parameter.to_string()));
        let (target, parameters) = self.split();
        let mut text = match target {
            Some(target) => print(target)? + "=",
            None => String::new(),
        };
        let word = self.major().word();
        text += word;
        for (index, parameter) in parameters.into_iter().enumerate() {
            if !word.is_empty() {
                text.push(if index == 0 { '/' } else { ',' });
            }
            text += &print(parameter)?;
        }
        Ok(text)
    }

    fn split(&self) -> (Option<Parameter<'_>>, Vec<Parameter<'_>>) {
        let mut parameters = Vec::with_capacity(16);
        self.walk(&mut parameters);
        (self.major().has_target().then(|| parameters.remove(0)), parameters)
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Ok(text) = self.print_with(|_| Ok::<_, Infallible>(None));
        f.write_str(&text)
    }
}

impl Display for Major {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl Display for Parameter<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Parameter::Word(text) | Parameter::Literal(text) => f.write_str(text),
            Parameter::Value(_, value) => value.fmt(f),
            Parameter::Label(label, None) => label.fmt(f),
            Parameter::Label(label, Some(PointRange { first, last: None })) => write!(f, "{label}[{first}]"),
            Parameter::Label(label, Some(PointRange { first, last: Some(last) })) => {
                write!(f, "{label}[{first},{last}]")
            }
            Parameter::Variable(variable) => variable.fmt(f),
            Parameter::Argument(argument) => match (&argument.label, &argument.value) {
                (Some(name), _) => write!(f, "({name})"),
                (None, value) => value.iter().try_for_each(|value| value.fmt(f)),
            },
            Parameter::Field(field) => {
                field.value.fmt(f)?;
                field.width.iter().chain(&field.decimals).try_for_each(|part| write!(f, ":{part}"))
            }
            Parameter::MacroParameter(MacroParameter::Value(name)) => name.fmt(f),
            Parameter::MacroParameter(MacroParameter::Label(name)) => f.write_str(&quote(name)),
        }
    }
}

impl Display for Label {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.kind.prefix(), self.name)
    }
}

impl Display for LabelName {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            LabelName::Fixed(name) | LabelName::Parameter(name) => f.write_str(name),
            LabelName::Indirect(variable) => write!(f, "@{variable}"),
        }
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        for (place, index) in self.indices.iter().enumerate() {
            write!(f, "{}{index}", if place == 0 { '[' } else { ',' })?;
        }
        if self.indices.is_empty() { Ok(()) } else { f.write_char(']') }
    }
}

impl Display for Dms {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let padding = if self.seconds < 10.0 { "0" } else { "" };
        write!(f, "{sign}{}:{:02}:{padding}{}", self.whole, self.minutes, self.seconds)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Integer(value) => write!(f, "{value}"),
            Expr::Real(value, Some(decimals)) => write!(f, "{value:.*}", usize::from(*decimals)),
            Expr::Real(value, None) => write!(f, "{value:E}"),
            Expr::Bool(value) => f.write_str(if *value { ".TRUE." } else { ".FALSE." }),
            Expr::Text(text) => f.write_str(&quote(text)),
            Expr::Dms(angle) => angle.fmt(f),
            Expr::Variable(variable) => variable.fmt(f),
            Expr::Group(inner) => write!(f, "({inner})"),
            Expr::Unary(operator, operand) => write!(f, "{}{operand}", operator.symbol()),
            Expr::Binary(operator, operands) => {
                let blank = if operator.precedence() < BinaryOp::Add.precedence() { " " } else { "" };
                write!(f, "{}{blank}{}{blank}{}", operands[0], operator.symbol(), operands[1])
            }
            Expr::Call(function, arguments) => {
                write!(f, "{}(", function.word())?;
                for (index, argument) in arguments.iter().enumerate() {
                    match (function, index, argument) {
                        (_, 0, _) => argument.fmt(f)?,
                        (Function::Str, 2, _) => write!(f, ":{argument}")?,
                        (Function::Selapsetime, 2, Expr::Text(word)) => write!(f, ",{word}")?,
                        _ => write!(f, ",{argument}")?,
                    }
                }
                f.write_char(')')
            }
            Expr::Label(label) => label.fmt(f),
        }
    }
}
