//! Evaluates expressions and their operators (clause 5.3.1).

use std::cmp::Ordering;

use tandem_dmis::{BinaryOp, Expr, UnaryOp};

use super::value::overflow;
use super::{Value, intrinsics};
use crate::engine::{Context, Fault, Outcome};

impl Context {
    pub(crate) fn value(&self, expr: &Expr) -> Outcome<Value> {
        match expr {
            Expr::Integer(integer) => Ok(Value::Integer(*integer)),
            Expr::Real(real, _) => Ok(Value::Real(*real)),
            Expr::Bool(truth) => Ok(Value::Bool(*truth)),
            Expr::Text(text) => self.new_text(text.as_str()),
            Expr::Dms(angle) => Ok(Value::Real(self.modal.units.angle_of(angle.degrees().to_radians()))),
            Expr::Variable(variable) => self.read(variable),
            Expr::Group(inner) => self.value(inner),
            Expr::Unary(operator, operand) => unary(*operator, &self.value(operand)?),
            Expr::Binary(operator, operands) => {
                // The right operand of a decided .AND. or .OR. is left alone, so that the left one can guard it.
                match (operator, self.value(&operands[0])?) {
                    (BinaryOp::And, Value::Bool(false)) => Ok(false.into()),
                    (BinaryOp::Or, Value::Bool(true)) => Ok(true.into()),
                    (_, left) => binary(*operator, &left, &self.value(&operands[1])?),
                }
            }
            Expr::Call(function, arguments) => intrinsics::call(self, *function, arguments),
            Expr::Label(_) => Err(Fault::wrong_type("expected a value, found a label")),
        }
    }
}

fn unary(operator: UnaryOp, operand: &Value) -> Outcome<Value> {
    match (operator, operand) {
        (UnaryOp::Not, Value::Bool(truth)) => Ok(Value::Bool(!truth)),
        (UnaryOp::Plus, Value::Integer(_) | Value::Real(_) | Value::Vector(_)) => Ok(operand.clone()),
        (UnaryOp::Minus, Value::Integer(integer)) => integer.checked_neg().map(Value::Integer).ok_or_else(overflow),
        (UnaryOp::Minus, Value::Real(real)) => Ok(Value::Real(-real)),
        (UnaryOp::Minus, Value::Vector(vector)) => Ok(Value::Vector(-vector)),
        _ => Err(Fault::wrong_type(format!("{} cannot be applied to {}", operator.symbol(), operand.noun()))),
    }
}

fn binary(operator: BinaryOp, left: &Value, right: &Value) -> Outcome<Value> {
    use BinaryOp::*;
    use Value::{Bool, Integer, Real, Text, Vector};
    match (operator, left, right) {
        (And | Or, Bool(_), Bool(right)) => Ok(Bool(*right)),
        (Equal | NotEqual, Bool(_), Bool(_)) | (Equal | NotEqual, Vector(_), Vector(_)) => {
            Ok(Bool((left == right) == (operator == Equal)))
        }
        (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, _, _) => {
            let order = match (left, right) {
                (Integer(left), Integer(right)) => Some(left.cmp(right)),
                (Text(left), Text(right)) => Some(left.cmp(right)),
                _ => left.real().ok().zip(right.real().ok()).and_then(|(left, right)| left.partial_cmp(&right)),
            };
            order.map(|order| Bool(holds(operator, order))).ok_or_else(|| mismatch(operator, left, right))
        }
        (Add, Vector(left), Vector(right)) => Value::finite_vector(left + right),
        (Subtract, Vector(left), Vector(right)) => Value::finite_vector(left - right),
        (Multiply, Vector(vector), factor @ (Integer(_) | Real(_)))
        | (Multiply, factor @ (Integer(_) | Real(_)), Vector(vector)) => Value::finite_vector(vector * factor.real()?),
        (Divide, Integer(_) | Real(_) | Vector(_), Integer(0) | Real(0.0)) => Err(Fault::bad_value("division by zero")),
        (Divide, Vector(vector), Integer(_) | Real(_)) => Value::finite_vector(vector / right.real()?),
        (Add | Subtract | Multiply | Divide | Power, Integer(left), Integer(right)) => whole(operator, *left, *right),
        (Add | Subtract | Multiply | Divide | Power, Integer(_) | Real(_), Integer(_) | Real(_)) => {
            real(operator, left.real()?, right.real()?)
        }
        _ => Err(mismatch(operator, left, right)),
    }
}

fn holds(relation: BinaryOp, order: Ordering) -> bool {
    match relation {
        BinaryOp::Equal => order.is_eq(),
        BinaryOp::NotEqual => order.is_ne(),
        BinaryOp::Less => order.is_lt(),
        BinaryOp::LessOrEqual => order.is_le(),
        BinaryOp::Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}

/// Integers give an integer, so a division or a negative power is truncated.
fn whole(operator: BinaryOp, left: i64, right: i64) -> Outcome<Value> {
    let result = match operator {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Subtract => left.checked_sub(right),
        BinaryOp::Multiply => left.checked_mul(right),
        BinaryOp::Divide => left.checked_div(right),
        _ => match u32::try_from(right) {
            Ok(power) => left.checked_pow(power),
            Err(_) => return Value::truncated(real(operator, left as f64, right as f64)?.real()?),
        },
    };
    result.map(Value::Integer).ok_or_else(overflow)
}

fn real(operator: BinaryOp, left: f64, right: f64) -> Outcome<Value> {
    Value::finite(match operator {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        _ if (left < 0.0 && right.fract() != 0.0) || (left == 0.0 && right < 0.0) => {
            return Err(Fault::bad_value(format!("{left} to the power of {right} is not a real number")));
        }
        _ => left.powf(right),
    })
}

fn mismatch(operator: BinaryOp, left: &Value, right: &Value) -> Fault {
    Fault::wrong_type(format!("{} cannot be applied to {} and {}", operator.symbol(), left.noun(), right.noun()))
}
