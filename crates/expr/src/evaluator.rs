//! The stack machine that runs an expression.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use tandem_record::Code;

use crate::code::{Member, Op, PathStep, Routine};
use crate::context::Context;
use crate::error::{Error, Mistake, Outcome, suggestion};
use crate::parser::Expression;
use crate::source::Source;
use crate::value::{Closure, Value};
use crate::{access, functions, limits, operators, references};

/// Evaluates expressions, and keeps the variables they assign from one to the next.
#[derive(Debug, Clone)]
pub struct Evaluator {
    lenient: bool,
    most_steps: usize,
    variables: BTreeMap<String, Value>,
    /// From `ARRAY INDICES`: the bounds of all but the last index of an instance.
    instance_bounds: Vec<RangeInclusive<i32>>,
}

/// The value of an expression.
#[derive(Debug, Clone, PartialEq)]
pub struct Evaluation {
    /// That of its last statement.
    pub value: Value,
    /// The mistakes that a lenient evaluator forgave.
    pub warnings: Vec<Error>,
    /// How much work it was.
    pub steps: usize,
}

impl Evaluator {
    /// An evaluator for which a mistake is an error.
    pub fn strict() -> Self {
        Self::within(limits::STEPS)
    }

    pub(crate) fn within(most_steps: usize) -> Self {
        Self { lenient: false, most_steps, variables: BTreeMap::new(), instance_bounds: Vec::new() }
    }

    /// An evaluator that turns a mistake into 0 as PC-DMIS does, with a warning.
    pub fn lenient() -> Self {
        Self { lenient: true, ..Self::strict() }
    }

    /// Parses and evaluates `text`.
    pub fn run(&mut self, text: &str, source: &dyn Source) -> Result<Evaluation, Error> {
        match Expression::parse(text) {
            Ok(expression) => self.evaluate(&expression, source),
            Err(error) if self.lenient && error.code == Code::Syntax => {
                Ok(Evaluation { value: Value::Integer(0), warnings: vec![error], steps: 0 })
            }
            Err(error) => Err(error),
        }
    }

    /// Evaluates `expression`, whose references are answered by `source`.
    pub fn evaluate(&mut self, expression: &Expression, source: &dyn Source) -> Result<Evaluation, Error> {
        let cx = Context::new(source, self.lenient, self.most_steps);
        Machine { evaluator: self, cx, stack: Vec::new(), warnings: Vec::new() }.run(&expression.0)
    }

    /// Evaluates `expression` as a condition.
    pub(crate) fn holds(&mut self, expression: &Expression, source: &dyn Source) -> Result<bool, Error> {
        Ok(self.number(expression, source)? != 0.0)
    }

    /// Evaluates `expression`, which must give an integer or a real.
    pub(crate) fn number(&mut self, expression: &Expression, source: &dyn Source) -> Result<f64, Error> {
        let value = self.evaluate(expression, source)?.value;
        value.as_number().ok_or_else(|| expression.blame(Mistake::wrong_type("a number", &value)))
    }
}

/// A call in progress.
struct Frame {
    routine: Arc<Routine>,
    next: usize,
    parameters: Vec<Value>,
}

/// What an instruction asks for.
enum Flow {
    Push(Value),
    Next,
    Jump(usize),
    Call(Frame),
}

struct Machine<'e, 's> {
    evaluator: &'e mut Evaluator,
    cx: Context<'s>,
    stack: Vec<Value>,
    warnings: Vec<Error>,
}

impl Machine<'_, '_> {
    fn run(mut self, routine: &Arc<Routine>) -> Result<Evaluation, Error> {
        let mut frame = Frame { routine: Arc::clone(routine), next: 0, parameters: Vec::new() };
        let mut callers = Vec::new();
        loop {
            let Some(instruction) = frame.routine.instructions.get(frame.next) else {
                match callers.pop() {
                    Some(caller) => frame = caller,
                    None => return Ok(Evaluation { value: self.pop(), warnings: self.warnings, steps: self.cx.steps }),
                }
                continue;
            };
            let place = |mistake: Mistake| mistake.at(&frame.routine.text, instruction.span.clone());
            // An instruction takes its operands before it can fail, so 0 can stand in for its result.
            let flow = match self.execute(&instruction.op, &frame.parameters) {
                Ok(flow) => flow,
                Err(mistake) => self.cx.forgive(mistake, Flow::Push(Value::Integer(0))).map_err(place)?,
            };
            if let Some(mistake) = self.cx.forgiven.take() {
                self.warn(place(mistake));
            }
            match flow {
                Flow::Push(value) => self.stack.push(value),
                Flow::Next => {}
                Flow::Jump(to) => {
                    frame.next = to;
                    continue;
                }
                Flow::Call(_) if callers.len() == limits::CALLS => {
                    let message = format!("functions call each other more than {} deep", limits::CALLS);
                    return Err(place(Mistake::limit(message)));
                }
                Flow::Call(callee) => {
                    frame.next += 1;
                    callers.push(std::mem::replace(&mut frame, callee));
                    continue;
                }
            }
            frame.next += 1;
        }
    }

    /// Keeps one warning for a place, so that `NOSUCH.X` gives one and not two.
    fn warn(&mut self, warning: Error) {
        let known = self.warnings.iter().any(|known| known.span.start == warning.span.start);
        if !known && self.warnings.len() < limits::WARNINGS {
            self.warnings.push(warning);
        }
    }

    fn execute(&mut self, op: &Op, parameters: &[Value]) -> Outcome<Flow> {
        self.cx.spend(1)?;
        let value = match op {
            Op::Push(value) => return Ok(Flow::Push(value.clone())),
            Op::Parameter(slot) => return Ok(Flow::Push(parameters[*slot].clone())),
            Op::Discard => {
                self.pop();
                return Ok(Flow::Next);
            }
            Op::Jump(to) => return Ok(Flow::Jump(*to)),
            Op::JumpIf(truth, to) => return Ok(if self.pop_truth()? == *truth { Flow::Jump(*to) } else { Flow::Next }),
            Op::Call(count) => return self.call(*count),
            Op::Name(name) => self.name(name)?,
            Op::Pattern(pattern) => references::pointer(&mut self.cx, pattern)?,
            Op::PointerTo(name) => match self.variable(name)? {
                Some(value) if !references::exists(&mut self.cx, name)? => self.pointer(value)?,
                _ => references::pointer(&mut self.cx, name)?,
            },
            Op::Pointer => {
                let value = self.pop();
                self.pointer(value)?
            }
            Op::Negate => {
                let value = self.pop();
                operators::negate(&mut self.cx, &value)?
            }
            Op::Not => (!self.pop_truth()?).into(),
            Op::Truth => self.pop_truth()?.into(),
            Op::Binary(operator) => {
                let (right, left) = (self.pop(), self.pop());
                operator.apply(&mut self.cx, &left, &right)?
            }
            Op::Member(member) => self.member(member, parameters)?,
            Op::Index(count) => {
                let (indices, base) = (self.pop_many(*count), self.pop());
                access::index(&mut self.cx, base, &indices, &self.evaluator.instance_bounds)?
            }
            Op::Slice => {
                let (last, first, base) = (self.pop(), self.pop(), self.pop());
                let range = self.cx.integer(&first)?..=self.cx.integer(&last)?;
                access::slice(&mut self.cx, &base, range)?
            }
            Op::Builtin(builtin, count) => {
                let arguments = self.pop_many(*count);
                builtin.call(&mut self.cx, &arguments)?
            }
            Op::Function(body) => {
                self.cx.spend_on_elements(parameters.len())?;
                Value::Function(Arc::new(Closure::new(Arc::clone(body), parameters.to_vec())))
            }
            Op::Assign(name, path) => self.assign(name, path)?,
            Op::InstanceBounds(count) => self.set_instance_bounds(*count)?,
        };
        value.bounded().map(Flow::Push)
    }

    fn variable(&mut self, name: &str) -> Outcome<Option<Value>> {
        if let Some(value) = self.evaluator.variables.get(name) {
            return Ok(Some(value.clone()));
        }
        let value = self.cx.source.variable(name)?;
        value.iter().try_for_each(|value| self.cx.spend_on(value))?;
        Ok(value)
    }

    fn name(&mut self, name: &str) -> Outcome<Value> {
        if let Some(value) = self.variable(name)? {
            return Ok(value);
        }
        if references::exists(&mut self.cx, name)? {
            return references::pointer(&mut self.cx, name);
        }
        let mut known = self.cx.source.feature_labels();
        known.extend(self.evaluator.variables.keys().cloned().chain(functions::names().map(String::from)));
        self.cx.spend_on_elements(known.len() * 10)?;
        let hint = suggestion(name, known);
        Err(Mistake::undefined(format!("no variable, function, feature, dimension or alignment is named {name}{hint}")))
    }

    fn pointer(&mut self, value: Value) -> Outcome<Value> {
        match value {
            Value::Pointer(_) => Ok(value),
            Value::Text(_) | Value::Integer(_) | Value::Real(_) => {
                let label = self.cx.text(&value)?;
                references::pointer(&mut self.cx, &label)
            }
            other => Err(Mistake::wrong_type("a name", &other)),
        }
    }

    fn member(&mut self, member: &Member, parameters: &[Value]) -> Outcome<Value> {
        let mut base = self.pop();
        let Some(Value::Text(path)) = member.parameter.map(|slot| &parameters[slot]) else {
            return access::member(&mut self.cx, &base, &member.name, member.is_axis);
        };
        // PC-DMIS substitutes parameters as text, so the base may name a variable too.
        if let Value::Text(name) = &base {
            base = self.name(&name.to_uppercase())?;
        }
        access::follow(&mut self.cx, base, path)
    }

    fn call(&mut self, count: usize) -> Outcome<Flow> {
        let (arguments, callee) = (self.pop_many(count), self.pop());
        let Value::Function(closure) = callee else {
            return Err(Mistake::wrong_type("a function", &callee));
        };
        if closure.body.parameters != count {
            let wanted = functions::arguments(closure.body.parameters);
            return Err(Mistake::value(format!("this function takes {wanted}, not {count}")));
        }
        self.cx.spend_on_elements(closure.captured.len())?;
        let parameters = closure.captured.iter().cloned().chain(arguments).collect();
        Ok(Flow::Call(Frame { routine: Arc::clone(&closure.body), next: 0, parameters }))
    }

    fn assign(&mut self, name: &str, path: &[PathStep]) -> Outcome<Value> {
        let value = self.pop();
        let indices = self.pop_many(path.iter().filter(|step| matches!(step, PathStep::Index)).count());
        let old = match path {
            [] => None,
            _ => match self.variable(name)? {
                None if references::exists(&mut self.cx, name)? => Some(references::pointer(&mut self.cx, name)?),
                old => old,
            },
        };
        let new = access::replace(&mut self.cx, old.as_ref(), path, &indices, value.clone())?;
        self.evaluator.variables.insert(name.to_owned(), new);
        Ok(value)
    }

    fn set_instance_bounds(&mut self, count: usize) -> Outcome<Value> {
        let mut bounds = Vec::new();
        for pair in self.pop_many(2 * count).chunks(2) {
            let range = self.cx.integer(&pair[0])?..=self.cx.integer(&pair[1])?;
            if range.is_empty() {
                return Err(Mistake::value("a lower bound lies above its upper bound"));
            }
            bounds.push(range);
        }
        self.evaluator.instance_bounds = bounds;
        Ok((count + 1).into())
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("the parser puts an instruction after its operands")
    }

    fn pop_many(&mut self, count: usize) -> Vec<Value> {
        self.stack.split_off(self.stack.len() - count)
    }

    fn pop_truth(&mut self) -> Outcome<bool> {
        let value = self.pop();
        self.cx.truth(&value)
    }
}
