//! What the drawing asks, with its numbers evaluated.

use tandem_dmis::statement::{self as dmis, MaterialCondition};
use tandem_dmis::{Label, LabelKind, label};
use tandem_gdt::{Along, Condition, Test};
use tandem_metrology::Element;
use tandem_record::Name;

use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::frames::degenerate;
use crate::language::Value;
use crate::output::{Field, Line};

/// `T()`
#[derive(Clone)]
pub(super) struct Requirement {
    pub test: Test,
    /// One, or two for a composite tolerance and for one that also applies per unit.
    pub tiers: Vec<Tier>,
    /// As it was written.
    pub line: Line,
    /// The planes that `BOUND` has given it, in part space, with their names.
    pub bounds: Vec<(Name, Element)>,
}

/// One row of a feature control frame, with its datums as labels.
#[derive(Clone, Default)]
pub(super) struct Tier {
    /// `None` for a zone.
    pub lower: Option<f64>,
    pub upper: f64,
    pub condition: Option<MaterialCondition>,
    /// The most that the zone may grow to with bonus.
    pub most: Option<f64>,
    /// Its datums, or the feature that it is measured from.
    pub datums: Vec<DatumLabel>,
    /// The length, or the two sides of the area, that it applies to.
    pub unit: Vec<f64>,
    /// `AVGDEV`
    pub average: bool,
}

#[derive(Clone)]
pub(super) struct DatumLabel {
    pub kind: LabelKind,
    pub name: Name,
    pub condition: Option<MaterialCondition>,
}

impl Labelled for Requirement {
    const KIND: &'static str = "T";
}

impl Definition for Requirement {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

impl Requirement {
    /// Its minor words, the first of which is its type.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.line.fields.iter().filter_map(|field| if let Field::Word(word) = field { Some(&**word) } else { None })
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.words().any(|own| own == word)
    }

    pub(super) fn kind(&self) -> &str {
        self.words().next().unwrap_or_default()
    }

    pub(super) fn is_angular(&self) -> bool {
        matches!(self.test, Test::IncludedAngle | Test::AngleTo { .. } | Test::Coordinate { along: Along::Angle, .. })
    }
}

/// The limit of size that a modifier names.
pub(super) fn condition_of(modifier: Option<MaterialCondition>) -> Option<Condition> {
    match modifier? {
        MaterialCondition::Mmc => Some(Condition::MostMaterial),
        MaterialCondition::Lmc => Some(Condition::LeastMaterial),
        MaterialCondition::Rfs => None,
    }
}

impl DatumLabel {
    /// What makes two references the same; no modifier means `RFS`.
    pub(super) fn identity(&self) -> (LabelKind, Name, MaterialCondition) {
        (self.kind, self.name.clone(), self.condition.unwrap_or(MaterialCondition::Rfs))
    }
}

/// `BOUND/T()`
pub(crate) fn bound(cx: &Context, label: &Label, planes: &[label::Feature]) -> Outcome {
    let name = cx.name(label)?;
    let mut requirement = Requirement::clone(&*cx.get(&name)?);
    for label in planes {
        let plane = cx.measured(label)?;
        let element = plane.element().map_err(|error| degenerate(&plane.name, &error))?;
        if !matches!(element, Element::Plane(..)) {
            return Err(Fault::wrong_type(format!("{} is not a plane, so it bounds nothing", plane.name)));
        }
        requirement.bounds.push((plane.name, element.transformed(&cx.frames().actual)));
    }
    cx.echo()?;
    planes.iter().try_for_each(|plane| crate::features::output(cx, plane, None))?;
    cx.define(&name, requirement)
}

/// `VALUE/BOUND,T()`
pub(crate) fn bound_value(cx: &Context, label: &Label, query: &dmis::BoundQuery) -> Outcome<Value> {
    let bounds = &cx.get::<Requirement>(&cx.name(label)?)?.bounds;
    let dmis::BoundQuery::Plane(number) = query else { return Ok(Value::Integer(bounds.len() as i64)) };
    let plane = cx.count(number, "the number of the plane")?.checked_sub(1).and_then(|index| bounds.get(index));
    Ok(plane.map_or("NONE", |(name, _)| name).into())
}
