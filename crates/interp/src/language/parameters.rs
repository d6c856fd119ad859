//! A statement's parameters as the interpreter needs them: millimetres, radians, points and names.

use std::rc::Rc;

use nalgebra::{Point3, Unit, Vector3};
use tandem_dmis::statement::{Argument, Direction, Offset, Parameter, Point, Quantity, System};
use tandem_dmis::{Expr, Label, LabelName, canonical_name};
use tandem_record::{Code, Name};

use super::Value;
use crate::engine::names::Key;
use crate::engine::{Context, Definition, Fault, Outcome, Sharing};
use crate::output::{Field, Line};

/// A definition of which nothing is needed but its parameters.
pub(crate) struct AsWritten(pub(crate) Line);

impl Definition for AsWritten {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.0.clone())
    }
}

impl Context {
    pub(crate) fn real(&self, expr: &Expr) -> Outcome<f64> {
        expr.number().map_or_else(|| self.value(expr)?.real(), Ok)
    }

    pub(crate) fn integer(&self, expr: &Expr) -> Outcome<i64> {
        self.value(expr)?.integer()
    }

    /// An integer that is not negative; `what` it is goes into the message.
    pub(crate) fn count(&self, expr: &Expr, what: &str) -> Outcome<usize> {
        self.value(expr)?.count(what)
    }

    pub(crate) fn text(&self, expr: &Expr) -> Outcome<Rc<str>> {
        self.value(expr)?.text().cloned()
    }

    /// In millimetres.
    pub(crate) fn length(&self, expr: &Expr) -> Outcome<f64> {
        measurable(self.real(expr)? * self.modal.units.millimetres())
    }

    /// In radians.
    pub(crate) fn angle(&self, expr: &Expr) -> Outcome<f64> {
        measurable(self.modal.units.to_radians(self.real(expr)?))
    }

    /// Cartesian, in the active coordinate system.
    pub(crate) fn point(&self, point: &Point) -> Outcome<Point3<f64>> {
        let [first, second, third] = &point.coordinates;
        Ok(match point.system {
            System::Cartesian => Point3::new(self.length(first)?, self.length(second)?, self.length(third)?),
            System::Polar => self.modal.plane.cartesian(self.length(first)?, self.angle(second)?, self.length(third)?),
        })
    }

    pub(crate) fn offset(&self, offset: &Offset) -> Outcome<Vector3<f64>> {
        Ok(Vector3::new(self.length(&offset.x)?, self.length(&offset.y)?, self.length(&offset.z)?))
    }

    /// `i,j,k` as written, which may be of any length.
    pub(crate) fn components(&self, direction: &Direction) -> Outcome<Vector3<f64>> {
        let component = |expr: &Expr| measurable(self.real(expr)?);
        Ok(Vector3::new(component(&direction.i)?, component(&direction.j)?, component(&direction.k)?))
    }

    /// `i,j,k` made a unit vector.
    pub(crate) fn direction(&self, direction: &Direction) -> Outcome<Unit<Vector3<f64>>> {
        Unit::try_new(self.components(direction)?, 1e-12)
            .ok_or_else(|| Fault::bad_value("a direction's i,j,k cannot all be zero"))
    }

    /// What stands in a label's parentheses, after `@` and macro parameters.
    pub(crate) fn name(&self, label: &Label) -> Outcome<Name> {
        self.resolve(&label.name)
    }

    /// A label's type and name.
    pub(crate) fn key(&self, label: &Label) -> Outcome<Key> {
        Ok((label.kind.prefix(), self.name(label)?))
    }

    pub(super) fn resolve(&self, name: &LabelName) -> Outcome<Name> {
        match name {
            LabelName::Fixed(name) => Ok(name.as_str().into()),
            LabelName::Parameter(name) => (self.thread.scope().label(name))
                .ok_or_else(|| Fault::new(Code::Undefined, format!("the label parameter '{name}' has no value here"))),
            LabelName::Indirect(variable) => label_from(self.read(variable)?.text()?),
        }
    }

    /// Passes the present statement to the output file, with values in place of its expressions (clause 5.1.9).
    pub(crate) fn echo(&self) -> Outcome {
        self.write_text(self.echoed()?);
        Ok(())
    }

    pub(crate) fn echoed(&self) -> Outcome<String> {
        self.job.kind(self.thread.at).print_with(|parameter| {
            let field = match parameter {
                Parameter::Value(_, Expr::Integer(_) | Expr::Real(..) | Expr::Dms(_)) => return Ok(None),
                Parameter::Argument(Argument {
                    value: Some(Expr::Integer(_) | Expr::Real(..) | Expr::Dms(_)), ..
                }) => {
                    return Ok(None);
                }
                Parameter::Word(_) | Parameter::Literal(_) => return Ok(None),
                parameter => self.field(parameter)?,
            };
            Ok(Some(field.to_text(self.modal.units, self.modal.decimals)))
        })
    }

    /// The present statement with all its parameters evaluated.
    pub(crate) fn evaluated(&self) -> Outcome<Line> {
        let kind = self.job.kind(self.thread.at);
        let line = match kind.target() {
            Some(Parameter::Label(label, _)) => {
                Line::labelled(label.kind.prefix(), &self.name(label)?, kind.major().word())
            }
            _ => Line::new(kind.major().word()),
        };
        kind.parameters().into_iter().try_fold(line, |line, parameter| Ok(line.field(self.field(parameter)?)))
    }

    /// Defines `label` as the present statement, for `OBTAIN` and for output.
    pub(crate) fn define_as_written(&self, label: &Label) -> Outcome {
        self.define_key(self.key(label)?, Sharing::Nominal, Rc::new(AsWritten(self.evaluated()?)))
    }

    pub(crate) fn field(&self, parameter: Parameter<'_>) -> Outcome<Field> {
        Ok(match parameter {
            Parameter::Word(word) => Field::Word(word.into()),
            Parameter::Literal(text) => Field::Word(text.to_owned().into()),
            Parameter::Value(Quantity::Length, expr) => Field::Length(self.length(expr)?),
            Parameter::Value(Quantity::Angle, expr) => Field::Angle(self.angle(expr)?),
            Parameter::Value(Quantity::Component, expr) => Field::Component(self.real(expr)?),
            Parameter::Value(_, expr) => self.value(expr)?.into(),
            Parameter::Label(label, None) => Field::Label(label.kind.prefix(), self.name(label)?),
            Parameter::Label(label, Some(points)) => {
                let ends = [Some(&points.first), points.last.as_ref()].into_iter().flatten();
                let ends = ends.map(|end| Ok(self.integer(end)?.to_string())).collect::<Outcome<Vec<_>>>()?;
                Field::Word(format!("{}({})[{}]", label.kind.prefix(), self.name(label)?, ends.join(",")).into())
            }
            Parameter::Argument(argument) => self.argument_field(argument)?,
            Parameter::Variable(variable) => Field::Word(variable.name.to_string().into()),
            Parameter::Field(field) => self.value(&field.value)?.into(),
            Parameter::MacroParameter(_) => return Err(Fault::unsupported("a MACRO has no output format")),
        })
    }

    /// An array, or a variable that the macro is to fill, has no value to show and goes by its name.
    fn argument_field(&self, argument: &Argument) -> Outcome<Field> {
        match (&argument.label, &argument.value) {
            (Some(label), _) => Ok(Field::Label("", self.resolve(label)?)),
            (None, Some(Expr::Variable(variable))) => {
                Ok(self.read(variable).map_or_else(|_| Field::Word(variable.name.to_string().into()), Field::from))
            }
            (None, Some(expr)) => Ok(self.value(expr)?.into()),
            (None, None) => Err(Fault::wrong_type("an argument is neither a value nor a label")),
        }
    }
}

/// Refuses a coordinate so large that geometry would lose all its digits, or overflow.
fn measurable(number: f64) -> Outcome<f64> {
    if number.abs() <= 1e12 {
        return Ok(number);
    }
    Err(Fault::bad_value(format!("{number:e} is too large for a length, an angle or a direction")))
}

/// The label that a string names.
pub(super) fn label_from(text: &str) -> Outcome<Name> {
    let name = canonical_name(text);
    if name.is_empty() || name.contains(|c: char| c.is_control() || "\"$'()@[]".contains(c)) {
        return Err(Fault::bad_value(format!("{text:?} cannot be a label"))
            .help("a label has at least one character, and none of \" $ ' ( ) @ [ ]"));
    }
    Ok(name.into())
}

impl From<Value> for Field {
    fn from(value: Value) -> Self {
        match value {
            Value::Integer(integer) => Self::Integer(integer),
            Value::Real(real) => Self::Real(real),
            Value::Text(text) => Self::Text(text.to_string()),
            Value::Bool(_) => Self::Word(value.plain(None).into()),
            Value::Vector(_) => Self::Word(format!("VCART({})", value.plain(None)).into()),
        }
    }
}
