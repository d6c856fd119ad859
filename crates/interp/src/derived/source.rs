//! What one lane can see, as the source of an expression's references.

use std::cell::RefCell;
use std::rc::Rc;

use nalgebra::Point3;
use tandem_expr::{self as expr, Alignment, Evaluator, Expression, Mistake, ProbedPoint, Source, Topic};
use tandem_record::{self as record, Characteristic, Code, Name, Xyz};

use super::{UNITLESS, facts};
use crate::command::Lane;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Feature, InDmis, numbers, placement};
use crate::language::Value;

/// An expression's steps that count as one statement towards the limit on endless loops.
const STEPS_PER_STATEMENT: usize = 4;

pub(super) struct LaneSource<'c> {
    cx: &'c Context,
    /// The whole fault behind the last refusal, with its related lines and its cause.
    refusal: RefCell<Option<Fault>>,
    /// The last name that meant nothing.
    missed: RefCell<Option<Name>>,
    read: RefCell<Vec<Name>>,
}

impl<'c> LaneSource<'c> {
    pub(super) fn new(cx: &'c Context) -> Self {
        Self { cx, refusal: RefCell::default(), missed: RefCell::default(), read: RefCell::default() }
    }

    pub(super) fn evaluate(&self, expression: &Expression) -> Outcome<expr::Value> {
        let evaluation = Evaluator::strict().evaluate(expression, self).map_err(|error| self.explain(error))?;
        self.cx.thread.spend(10 + evaluation.steps / STEPS_PER_STATEMENT);
        Ok(evaluation.value)
    }

    pub(super) fn number(&self, expression: &Expression) -> Outcome<f64> {
        let value = self.evaluate(expression)?;
        let wrong = || Fault::wrong_type(format!("{} is {}, not a number", expression.text(), value.type_name()));
        value.as_number().ok_or_else(wrong)
    }

    /// The features that the expressions so far have read, in alphabetical order.
    pub(super) fn features_read(&self) -> Vec<Name> {
        self.read.take()
    }

    /// A name may mean nothing only because another carriage has not made it yet.
    fn explain(&self, error: expr::Error) -> Fault {
        let missed = self.missed.take().filter(|_| error.code == Code::Undefined);
        let elsewhere = missed.and_then(|name| {
            let faults = ["", "FA", "TA", "DA"].into_iter().map(|kind| self.cx.undefined(&(kind, name.clone())));
            faults.into_iter().find(|fault| fault.code() == Code::Ownership)
        });
        self.refusal.take().or(elsewhere).unwrap_or_else(|| error.into())
    }

    fn refuse(&self, fault: Fault) -> Mistake {
        let mistake = Mistake::new(fault.code(), fault.message());
        self.refusal.replace(Some(fault));
        mistake
    }

    /// `count` if the lane may use this label, and 0 if it means nothing.
    fn checked(&self, kind: &'static str, label: &str, count: usize) -> Result<usize, Mistake> {
        let found = self.cx.find_key(&(kind, label.into())).map_err(|fault| self.refuse(fault))?;
        if found.is_none() {
            self.missed.replace(Some(label.into()));
        }
        Ok(found.map_or(0, |_| count))
    }

    /// One that was recalled rather than made is its label's only instance.
    fn instance(&self, label: &str, instance: usize) -> Option<Rc<Feature>> {
        let made = self.cx.job.history.borrow().features.get(self.cx, label, instance).cloned();
        let made = made.map(|feature| feature.seen(self.cx).map_or(feature, Rc::new));
        made.or_else(|| self.cx.find::<Feature>(&label.into()).ok().flatten())
    }

    fn point(&self, point: Point3<f64>) -> Xyz {
        (point / self.unit()).into()
    }

    fn in_program_units(&self, geometry: record::Geometry) -> record::Geometry {
        let length = |millimetres: Option<f64>| millimetres.map(|length| length / self.unit());
        record::Geometry {
            point: geometry.point.map(|point| self.point(point.into())),
            diameter: length(geometry.diameter),
            minor_diameter: length(geometry.minor_diameter),
            length: length(geometry.length),
            width: length(geometry.width),
            form: length(geometry.form),
            ..geometry
        }
    }
}

fn translate(value: &Value) -> expr::Value {
    match value {
        Value::Bool(truth) => (*truth).into(),
        Value::Integer(integer) => i32::try_from(*integer).map_or((*integer as f64).into(), expr::Value::Integer),
        Value::Real(real) => (*real).into(),
        Value::Text(text) => (**text).into(),
        Value::Vector(vector) => expr::Value::Point((*vector).into()),
    }
}

/// The elements of a DMIS array, which lie with the last index varying fastest. Unassigned ones stay unset.
fn translate_array(dimensions: &[usize], elements: &[Option<Value>]) -> Option<expr::Value> {
    let Some((_, inner)) = dimensions.split_first() else { return elements.first()?.as_ref().map(translate) };
    let rows = (1..).zip(elements.chunks(inner.iter().product()));
    let set = rows.filter_map(|(at, row)| Some((at, translate_array(inner, row)?)));
    Some(expr::Value::Array(set.collect::<expr::Collection<i32>>().into()))
}

impl Source for LaneSource<'_> {
    fn variable(&self, name: &str) -> Result<Option<expr::Value>, Mistake> {
        let whole = self.cx.read_whole(name, translate_array).map_err(|fault| self.refuse(fault))?;
        let unassigned = || Mistake::new(Code::Undefined, format!("{name} is used before it has a value"));
        whole.map(|value| value.ok_or_else(unassigned)).transpose()
    }

    fn feature_labels(&self) -> Vec<String> {
        self.cx.visible::<Feature>().iter().map(ToString::to_string).collect()
    }

    fn feature_count(&self, label: &str, by_carriage: bool) -> Result<usize, Mistake> {
        let count = self.cx.job.history.borrow().features.count(self.cx, label);
        let is_ambiguous =
            || self.cx.find::<Feature>(&label.into()).is_err_and(|fault| fault.code() == Code::Ownership);
        if by_carriage && self.cx.lane == Lane::Common && is_ambiguous() {
            return Ok(count);
        }
        self.checked("FA", label, count.max(1))
    }

    fn feature(&self, label: &str, instance: usize) -> Option<record::Feature> {
        let (feature, active) = (self.instance(label, instance)?, self.cx.frames().inverse());
        let mut read = self.read.borrow_mut();
        if let Err(place) = read.binary_search(&feature.label) {
            read.insert(place, feature.label.clone());
        }
        let actual = record::Geometry { form: feature.form, ..numbers(&feature.actual.transformed(&active.actual)) };
        Some(record::Feature {
            label: feature.label.clone(),
            kind: feature.actual.form.word().into(),
            carriages: feature.carriages.clone(),
            hits: feature.hits.len() as u32,
            nominal: self.in_program_units(numbers(&feature.drawn().transformed(&active.nominal))),
            actual: self.in_program_units(actual),
            ..record::Feature::default()
        })
    }

    fn hit(&self, label: &str, instance: usize, index: usize) -> Option<ProbedPoint> {
        let (feature, active) = (self.instance(label, instance)?, self.cx.frames().inverse());
        let (hit, from_nominal) =
            (feature.hits.get(index)?.transformed(&active.actual), active.nominal * feature.nominal_frame);
        Some(ProbedPoint {
            point: self.point(hit.surface),
            center: Some(self.point(hit.center)),
            direction: Some(hit.normal.into()),
            target: Some(self.point(from_nominal * hit.target.point)),
            target_direction: Some((from_nominal * hit.target.normal).into()),
        })
    }

    fn dimension_count(&self, label: &str) -> Result<usize, Mistake> {
        self.checked("TA", label, self.cx.job.history.borrow().characteristics.count(self.cx, label))
    }

    fn dimension(&self, label: &str, instance: usize) -> Option<Characteristic> {
        let mut found = self.cx.job.history.borrow().characteristics.get(self.cx, label, instance)?.clone();
        if !found.angular && !found.qualifiers.iter().any(|qualifier| &**qualifier == UNITLESS) {
            let Characteristic { nominal, measured, deviation, lower, upper, bonus, .. } = &mut found;
            [nominal, measured, deviation, lower, upper, bonus]
                .into_iter()
                .flatten()
                .for_each(|length| *length /= self.unit());
        }
        Some(found)
    }

    fn alignment_count(&self, label: &str) -> Result<usize, Mistake> {
        self.checked("DA", label, self.cx.job.history.borrow().systems.count(self.cx, label))
    }

    fn alignment(&self, label: &str, instance: usize) -> Option<Alignment> {
        let seen = self.cx.frames().inverse() * *self.cx.job.history.borrow().systems.get(self.cx, label, instance)?;
        let [measured, theoretical] = [seen.actual, seen.nominal].map(|frame| {
            let placed = placement(&frame);
            record::Placement { origin: self.point(placed.origin.into()), ..placed }
        });
        Some(Alignment { measured, theoretical })
    }

    fn fact(&self, topic: Topic, key: &str, subject: Option<&str>) -> Option<expr::Value> {
        facts::find(self.cx, topic, key, subject)
    }

    fn unit(&self) -> f64 {
        self.cx.modal.units.millimetres()
    }
}
