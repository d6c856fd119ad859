//! Variables, their scopes, and which carriage may read and change them (clauses 5.1.2.7 and 5.4.5.1).

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tandem_dmis::statement::{self, DataType, Decl};
use tandem_dmis::{Expr, Variable};
use tandem_record::{Code, Name};

use super::Value;
use crate::command::{Lane, Origin};
use crate::engine::{Context, Fault, Outcome, names};
use crate::setup::Limits;

/// What a variable can hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    Bool,
    /// `INTGR`, which has 32 bits.
    Integer,
    Long,
    /// `REAL` and `DOUBLE`, which both have 64 bits.
    Real,
    /// Up to this many characters.
    Text(usize),
    Vector,
    /// A macro's parameter that was given a value rather than a variable.
    Any,
}

/// How much the job's variables hold.
pub(crate) struct Memory {
    limits: Limits,
    elements: Cell<usize>,
    text_bytes: Cell<usize>,
}

impl Memory {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { limits, elements: Cell::new(0), text_bytes: Cell::new(0) }
    }
}

/// A variable or a whole array.
struct Storage {
    holds: Type,
    dimensions: Vec<usize>,
    /// Grows as elements are assigned.
    values: RefCell<Vec<Option<Value>>>,
    owner: Lane,
    /// The last epoch in which its carriage changed it, and the statement.
    changed: Cell<Option<(u64, usize)>>,
    /// The last epoch in which another carriage read it, and the statement.
    shared: Cell<Option<(u64, usize)>>,
    memory: Rc<Memory>,
}

impl Drop for Storage {
    fn drop(&mut self) {
        let Memory { elements, text_bytes, .. } = &*self.memory;
        elements.set(elements.get() - self.dimensions.iter().product::<usize>());
        text_bytes.set(text_bytes.get() - self.values.get_mut().iter().map(text_size).sum::<usize>());
    }
}

fn text_size(value: &Option<Value>) -> usize {
    if let Some(Value::Text(text)) = value { text.len() } else { 0 }
}

/// What a name stands for in a scope.
#[derive(Clone)]
pub(super) struct Binding {
    storage: Rc<Storage>,
    /// Set where the name is a macro's parameter that was given one element of an array.
    element: Option<usize>,
    /// The lane, epoch and statement that made the name.
    made: (Lane, u64, usize),
}

impl Binding {
    fn dimensions(&self) -> &[usize] {
        if self.element.is_some() { &[] } else { &self.storage.dimensions }
    }

    /// Where in its storage the element with these indices lies.
    fn place(&self, name: &str, indices: impl ExactSizeIterator<Item = Outcome<i64>>) -> Outcome<usize> {
        let dimensions = self.dimensions();
        if indices.len() != dimensions.len() {
            let message = format!("{name} has {} dimensions, but is given {} indices", dimensions.len(), indices.len());
            return Err(Fault::wrong_type(message));
        }
        indices.zip(dimensions).try_fold(self.element.unwrap_or(0), |element, (index, &size)| match index? {
            index if (1..=size as i64).contains(&index) => Ok(element * size + index as usize - 1),
            index => Err(Fault::bad_value(format!("{name} has indices from 1 to {size}, but is given {index}"))),
        })
    }
}

/// The names of the main program, or of one run of a macro or module.
#[derive(Default)]
pub(crate) struct Scope {
    /// Each lane that declares a name has its own variable.
    bindings: RefCell<FxHashMap<tandem_dmis::Name, Vec<Binding>>>,
    labels: Vec<(tandem_dmis::Name, Name)>,
    /// The scope in which the macro was defined.
    outer: Option<Rc<Scope>>,
}

impl Scope {
    pub(super) fn inside(outer: Rc<Scope>, labels: Vec<(tandem_dmis::Name, Name)>) -> Rc<Self> {
        Rc::new(Self { bindings: RefCell::default(), labels, outer: Some(outer) })
    }

    pub(super) fn bind(&self, name: &tandem_dmis::Name, binding: Binding) {
        let mut bindings = self.bindings.borrow_mut();
        let of_name = bindings.entry(name.clone()).or_default();
        let lane = binding.made.0;
        of_name.retain(|earlier| lane != Lane::Common && earlier.made.0 != lane);
        of_name.push(binding);
    }

    /// What a macro's label parameter stands for.
    pub(super) fn label(&self, parameter: &str) -> Option<Name> {
        let mut labels = self.outwards().flat_map(|scope| &scope.labels);
        labels.find(|(name, _)| name.as_str() == parameter).map(|(_, label)| label.clone())
    }

    fn outwards(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(self), |scope| scope.outer.as_deref())
    }
}

/// `DECL`. Declaring a variable again just as it is, as a loop or a macro will, leaves its value alone.
pub(crate) fn declare(cx: &Context, decl: &Decl) -> Outcome {
    let holds = match &decl.data_type {
        DataType::Bool => Type::Bool,
        DataType::Integer => Type::Integer,
        DataType::Long => Type::Long,
        DataType::Real | DataType::Double => Type::Real,
        DataType::Char(length) => Type::Text(size(cx, length)?),
        DataType::Vector => Type::Vector,
    };
    let scope = match decl.scope {
        Some(statement::Scope::Global | statement::Scope::Common) => &cx.job.globals,
        Some(statement::Scope::Local) | None => cx.thread.scope(),
    };
    for Variable { name, indices } in decl.variables.iter().map(|declared| &declared.0) {
        let dimensions = indices.iter().map(|index| size(cx, index)).collect::<Outcome<Vec<_>>>()?;
        let is_same =
            |b: &Binding| b.made.0 == cx.lane && b.storage.holds == holds && b.storage.dimensions == dimensions;
        if !scope.bindings.borrow().get(name).is_some_and(|bindings| bindings.iter().any(is_same)) {
            scope.bind(name, cx.allocate(holds, dimensions)?);
        }
    }
    Ok(())
}

fn size(cx: &Context, expr: &Expr) -> Outcome<usize> {
    match cx.count(expr, "a declared size")? {
        0 => Err(Fault::bad_value("a declared size must be at least 1")),
        size => Ok(size),
    }
}

impl Context {
    pub(crate) fn read(&self, variable: &Variable) -> Outcome<Value> {
        let binding = self.binding(&variable.name)?;
        let element = self.element(&binding, &variable.name, &variable.indices)?;
        self.load(&binding.storage, element, &variable.name)
    }

    pub(crate) fn assign(&self, variable: &Variable, value: Value) -> Outcome {
        let binding = self.binding(&variable.name)?;
        let element = self.element(&binding, &variable.name, &variable.indices)?;
        self.store(&binding.storage, element, value, &variable.name)
    }

    pub(crate) fn assign_element(&self, name: &str, indices: &[i64], value: Value) -> Outcome {
        let binding = self.binding(name)?;
        self.store(&binding.storage, binding.place(name, indices.iter().copied().map(Ok))?, value, name)
    }

    /// Shows `view` the dimensions and the elements of a variable, if there is one of this name.
    pub(crate) fn read_whole<T>(
        &self,
        name: &str,
        view: impl Fn(&[usize], &[Option<Value>]) -> T,
    ) -> Outcome<Option<T>> {
        let Some(binding) = self.find_binding(name)? else { return Ok(None) };
        self.check_read(&binding.storage, name)?;
        let values = binding.storage.values.borrow();
        Ok(Some(view(binding.dimensions(), values.get(binding.element.unwrap_or(0)..).unwrap_or_default())))
    }

    pub(crate) fn type_of(&self, variable: &Variable) -> Outcome<Type> {
        self.type_named(&variable.name)
    }

    pub(crate) fn type_named(&self, name: &str) -> Outcome<Type> {
        Ok(self.binding(name)?.storage.holds)
    }

    /// What a macro's parameter stands for: a variable or an array itself (6.123), else a value.
    pub(super) fn pass(&self, argument: &Expr) -> Outcome<Binding> {
        let Expr::Variable(variable) = argument else { return self.pass_value(self.value(argument)?) };
        let binding = self.binding(&variable.name)?;
        let element = if variable.indices.is_empty() {
            binding.element
        } else {
            Some(self.element(&binding, &variable.name, &variable.indices)?)
        };
        Ok(Binding { element, made: self.here(), ..binding })
    }

    pub(super) fn pass_value(&self, value: Value) -> Outcome<Binding> {
        let binding = self.allocate(Type::Any, vec![])?;
        self.store(&binding.storage, 0, value, "an argument")?;
        Ok(binding)
    }

    fn here(&self) -> (Lane, u64, usize) {
        (self.lane, self.job.epoch.get(), self.thread.at)
    }

    fn allocate(&self, holds: Type, dimensions: Vec<usize>) -> Outcome<Binding> {
        let memory = self.job.memory.clone();
        let elements = dimensions.iter().fold(1usize, |all, size| all.saturating_mul(*size));
        let limit = memory.limits.elements;
        if elements.saturating_add(memory.elements.get()) > limit {
            return Err(Fault::new(Code::Limit, format!("the variables would have more than {limit} elements")));
        }
        memory.elements.set(memory.elements.get() + elements);
        self.thread.spend(elements / 64);
        let (values, changed, shared) = Default::default();
        let storage = Rc::new(Storage { holds, dimensions, values, owner: self.lane, changed, shared, memory });
        Ok(Binding { storage, element: None, made: self.here() })
    }

    fn binding(&self, name: &str) -> Outcome<Binding> {
        self.find_binding(name)?.ok_or_else(|| self.undefined(&("", name.into())))
    }

    /// The lane's own variable of this name, else the common one, else the latest of another carriage's earlier phases.
    ///
    /// A macro is text put in place of its call (5.2.4.3.2), so what is not declared around it may be its callers'.
    fn find_binding(&self, name: &str) -> Outcome<Option<Binding>> {
        let epoch = self.job.epoch.get();
        for scope in self.thread.calls.iter().rev().flat_map(|call| call.scope.outwards()) {
            let bindings = scope.bindings.borrow();
            let Some(bindings) = bindings.get(name) else { continue };
            let made_by = |lane| bindings.iter().find(|binding| binding.made.0 == lane);
            if let Some(found) = made_by(self.lane).or_else(|| made_by(Lane::Common)) {
                return Ok(Some(found.clone()));
            }
            let settled = || bindings.iter().filter(|binding| binding.made.1 < epoch);
            let Some(latest) = settled().max_by_key(|binding| binding.made.1) else { continue };
            let makers = || settled().filter(|binding| binding.made.1 == latest.made.1);
            if makers().nth(1).is_some() {
                let makers: Vec<Origin> = makers().map(|binding| self.job.origin(binding.made.2)).collect();
                return Err(names::ambiguous(&("", name.into()), &makers));
            }
            return Ok(Some(latest.clone()));
        }
        Ok(None)
    }

    fn element(&self, binding: &Binding, name: &str, indices: &[Expr]) -> Outcome<usize> {
        binding.place(name, indices.iter().map(|index| self.integer(index)))
    }

    fn check_read(&self, storage: &Storage, name: &str) -> Outcome {
        if ![self.lane, Lane::Common].contains(&storage.owner) && self.lane != Lane::Common {
            let epoch = self.job.epoch.get();
            if let Some((_, at)) = storage.changed.get().filter(|(when, _)| *when == epoch) {
                return Err(names::made_meanwhile(&("", name.into()), &self.job.origin(at)));
            }
            storage.shared.set(Some((epoch, self.thread.at)));
        }
        Ok(())
    }

    fn load(&self, storage: &Storage, element: usize, name: &str) -> Outcome<Value> {
        self.check_read(storage, name)?;
        let value = storage.values.borrow().get(element).cloned().flatten();
        self.thread.spend(text_size(&value) / 64);
        value.ok_or_else(|| {
            Fault::new(Code::Undefined, format!("{name} is used before it has a value")).help("ASSIGN it first")
        })
    }

    fn store(&self, storage: &Storage, element: usize, value: Value, name: &str) -> Outcome {
        if self.lane != Lane::Common {
            self.check_change(storage, name)?;
        }
        let value = Some(convert(value, storage.holds, name)?);
        let mut values = storage.values.borrow_mut();
        if values.len() <= element {
            values.resize(element + 1, None);
        }
        let Memory { limits, text_bytes, .. } = &*storage.memory;
        let total = text_bytes.get() - text_size(&values[element]) + text_size(&value);
        if total > limits.text_bytes {
            let message = format!("the variables would hold more than {} bytes of text", limits.text_bytes);
            return Err(Fault::new(Code::Limit, message));
        }
        text_bytes.set(total);
        values[element] = value;
        Ok(())
    }

    fn check_change(&self, storage: &Storage, name: &str) -> Outcome {
        if storage.owner != self.lane {
            let whose =
                if storage.owner == Lane::Common { "is common to all carriages" } else { "is another carriage's" };
            return Err(Fault::new(Code::Ownership, format!("{name} {whose}, so this carriage cannot change it"))
                .help("declare a variable in this carriage's section, or change this one after CRSLCT/ALL"));
        }
        let epoch = self.job.epoch.get();
        if let Some((_, reader)) = storage.shared.get().filter(|(when, _)| *when == epoch) {
            return Err(names::made_meanwhile(&("", name.into()), &self.origin()).at(&self.job.origin(reader)));
        }
        storage.changed.set(Some((epoch, self.thread.at)));
        Ok(())
    }
}

/// A value as a variable of this type keeps it (6.3).
fn convert(value: Value, holds: Type, name: &str) -> Outcome<Value> {
    match (holds, &value) {
        (Type::Any, _) | (Type::Bool, Value::Bool(_)) | (Type::Vector, Value::Vector(_)) => Ok(value),
        (Type::Real, Value::Integer(_) | Value::Real(_)) => Value::finite(value.real()?),
        (Type::Integer | Type::Long, Value::Real(real)) => convert(Value::truncated(*real)?, holds, name),
        (Type::Integer, Value::Integer(integer)) if i32::try_from(*integer).is_err() => {
            Err(Fault::bad_value(format!("{integer} does not fit the INTGR {name}")).help("declare it LONG"))
        }
        (Type::Integer | Type::Long, Value::Integer(_)) => Ok(value),
        (Type::Text(length), Value::Text(text)) => {
            Ok(text.char_indices().nth(length).map_or_else(|| value.clone(), |(end, _)| text[..end].into()))
        }
        _ => {
            let wanted = match holds {
                Type::Bool => "a logical value",
                Type::Text(_) => "a string",
                Type::Vector => "a vector",
                _ => "a number",
            };
            Err(Fault::wrong_type(format!("{name} holds {wanted}, and cannot take {}", value.noun())))
        }
    }
}
