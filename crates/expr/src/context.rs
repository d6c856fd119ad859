//! What every operation of one evaluation shares: the source, the budget, and the coercions, which can be forgiven.

use std::sync::Arc;

use nalgebra::Vector3;
use tandem_record::Code;

use crate::error::{Mistake, Outcome};
use crate::lexer::number_length;
use crate::limits;
use crate::source::{Source, Topic};
use crate::value::Value;

pub(crate) struct Context<'s> {
    pub(crate) source: &'s dyn Source,
    lenient: bool,
    pub(crate) steps: usize,
    most_steps: usize,
    /// Forgiven during the present instruction, and not placed yet.
    pub(crate) forgiven: Option<Mistake>,
}

impl<'s> Context<'s> {
    pub(crate) fn new(source: &'s dyn Source, lenient: bool, most_steps: usize) -> Self {
        Self { source, lenient, steps: 0, most_steps, forgiven: None }
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.most_steps {
            return Err(Mistake::limit(format!("the expression takes more than {} steps", self.most_steps)));
        }
        Ok(())
    }

    pub(crate) fn spend_on_elements(&mut self, count: usize) -> Outcome<()> {
        self.spend(count.saturating_mul(limits::STEPS_PER_ELEMENT))
    }

    /// Pays for going through the whole of a value.
    pub(crate) fn spend_on(&mut self, value: &Value) -> Outcome<()> {
        match value {
            Value::Text(text) => self.spend(text.len() / limits::BYTES_PER_STEP),
            _ => self.spend(value.extent().size - 1),
        }
    }

    /// The mistake, or in a lenient evaluation what PC-DMIS gives in its place.
    pub(crate) fn forgive<T>(&mut self, mistake: Mistake, instead: T) -> Outcome<T> {
        if !(self.lenient && mistake.is_forgivable()) {
            return Err(mistake);
        }
        self.forgiven.get_or_insert(mistake);
        Ok(instead)
    }

    /// The axis that the working plane is square to: 0, 1 or 2 for X, Y or Z.
    pub(crate) fn upright_axis(&self) -> usize {
        let workplane = self.source.fact(Topic::Setting, "WORKPLANEVALUE", None).and_then(|value| value.as_number());
        (workplane.unwrap_or(0.0) as usize + 2) % 3
    }

    /// `DOUBLE`: a string gives the number it starts with, a point its length.
    pub(crate) fn real(&mut self, value: &Value) -> Outcome<f64> {
        let mistake = match value {
            Value::Integer(integer) => return Ok(f64::from(*integer)),
            Value::Real(real) => return Ok(*real),
            Value::Point(point) => return Ok(Vector3::from(*point).norm()),
            Value::Text(text) => {
                self.spend_on(value)?;
                match leading_number(text) {
                    Some((number, _)) => return Ok(number),
                    None => Mistake::value(format!("the string \"{text:.40}\" is not a number")),
                }
            }
            Value::Pointer(pointer) => {
                Mistake::new(Code::Type, format!("{pointer} is not a number; add an extension such as .X"))
            }
            other => Mistake::wrong_type("a number", other),
        };
        self.forgive(mistake, 0.0)
    }

    /// `INT`: drops the fraction, towards zero.
    pub(crate) fn integer(&mut self, value: &Value) -> Outcome<i32> {
        let whole = self.real(value)?.trunc();
        if (f64::from(i32::MIN)..=f64::from(i32::MAX)).contains(&whole) {
            return Ok(whole as i32);
        }
        self.forgive(Mistake::value(format!("{} does not fit a 32-bit integer", Value::Real(whole))), 0)
    }

    pub(crate) fn truth(&mut self, value: &Value) -> Outcome<bool> {
        Ok(self.real(value)? != 0.0)
    }

    /// `STR`.
    pub(crate) fn text(&mut self, value: &Value) -> Outcome<Arc<str>> {
        self.spend_on(value)?;
        let text: Arc<str> = match value {
            Value::Text(text) => return Ok(Arc::clone(text)),
            other => other.to_string().into(),
        };
        self.spend(text.len() / 2)?;
        Ok(text)
    }
}

/// The number that `text` starts with, and what follows it.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim_start();
    let sign = usize::from(text.starts_with(['+', '-']));
    let (number, rest) = text.split_at(sign + number_length(&text[sign..]));
    number.parse().ok().filter(|number: &f64| number.is_finite()).map(|number| (number, rest))
}

/// Whether `text` holds a number and nothing else.
pub(crate) fn is_numeric(text: &str) -> bool {
    leading_number(text).is_some_and(|(_, rest)| rest.trim().is_empty())
}
