//! `DATDEF` and `DATTRGDEF`.

use std::rc::Rc;

use tandem_dmis::statement::Datdef;
use tandem_dmis::{Label, LabelKind, label};
use tandem_gdt::{Measured, Source};
use tandem_metrology::{DatumFrame, Freedom};
use tandem_record::Name;

use super::degenerate;
use crate::construction::gather_pattern;
use crate::engine::{Context, Definition, Labelled, Outcome};
use crate::features::{Evidence, Feature, Fixes, Nominal, Operand};

/// A feature that a datum or a target stands for.
#[derive(Clone)]
enum Part {
    /// `FA()` as it was at the definition. Measuring the label again does not move the datum.
    Actual(Rc<Feature>),
    /// `F()`, which stands for its `FA()` once there is one.
    Nominal(Name),
}

impl Part {
    fn new(cx: &Context, label: &label::IndexedFeature) -> Outcome<Self> {
        let name = cx.name(label)?;
        if label.points.is_some() {
            return one_point(cx, label, &*cx.get(&name)?).map(|point| Self::Actual(point.into()));
        }
        if label.kind == LabelKind::F {
            cx.measured(label).map(|_| Self::Nominal(name))
        } else {
            gather_pattern(cx, &name)?;
            cx.get(&name).map(Self::Actual)
        }
    }

    fn measured(&self, cx: &Context) -> Outcome<Measured> {
        match self {
            Self::Actual(feature) => Ok(cx.beside_its_drawing(feature)),
            Self::Nominal(name) => cx.measured_by_name(LabelKind::Fa, name),
        }
    }
}

/// The point of `whole` that `label` selects, as a feature of its own (clause 5.3.2.6).
fn one_point(cx: &Context, label: &label::IndexedFeature, whole: &Feature) -> Outcome<Feature> {
    let point = Operand::read_indexed(cx, label)?;
    let actual = point.geometry.transformed(&cx.frames().actual);
    let evidence = Evidence { fixes: Fixes::Along(actual.direction), ..Evidence::default() };
    let nominal = Nominal::plain(point.drawn).into();
    Ok(Feature { nominal, actual, evidence, hits: vec![], members: vec![], ..whole.clone() })
}

/// `DAT()`
struct Datum {
    feature: Part,
    targets: Vec<Part>,
}

/// `DATTRG()`
struct Target(Vec<Part>);

impl Definition for Datum {}
impl Definition for Target {}

impl Labelled for Datum {
    const KIND: &'static str = "DAT";
}

impl Labelled for Target {
    const KIND: &'static str = "DATTRG";
}

pub(crate) fn dattrgdef(cx: &Context, features: &[label::IndexedFeature], target: &Label) -> Outcome {
    let parts = features.iter().map(|label| Part::new(cx, label)).collect::<Outcome<_>>()?;
    cx.define(&cx.name(target)?, Target(parts))?;
    cx.echo()
}

pub(crate) fn datdef(cx: &Context, statement: &Datdef) -> Outcome {
    let mut targets = Vec::new();
    for label in &statement.targets {
        targets.extend_from_slice(&cx.get::<Target>(&cx.name(label)?)?.0);
    }
    cx.define(&cx.name(&statement.datum)?, Datum { feature: Part::new(cx, &statement.feature)?, targets })?;
    cx.echo()
}

/// The feature that `DAT(name)` stands for.
pub(super) fn read(cx: &Context, name: &Name) -> Outcome<Measured> {
    let datum = cx.get::<Datum>(name)?;
    let feature = match &datum.feature {
        Part::Nominal(feature) if !datum.targets.is_empty() => {
            let targets = datum.targets.iter().map(|part| part.measured(cx)).collect::<Outcome<_>>()?;
            on_targets(cx.measured_by_name(LabelKind::F, feature)?, targets)
                .map_err(|error| degenerate(&format!("DAT({name})"), &error))?
        }
        Part::Nominal(feature) if cx.find::<Feature>(feature)?.is_none() => {
            cx.measured_by_name(LabelKind::F, feature)?
        }
        part => part.measured(cx)?,
    };
    Ok(Measured { name: name.clone(), ..feature })
}

/// Lays `nominal` on the part so that its targets, each with its drawn offset, fit best.
fn on_targets(nominal: Measured, targets: Vec<Measured>) -> Result<Measured, tandem_metrology::Error> {
    // The datum's nominal is read in the coordinate system that its targets were measured in.
    let first = &targets[0];
    let drawn = nominal.numbers.transformed(&(first.drawn.pose() * first.numbers.pose().inverse()));
    let mut datum = Measured { drawn, expected: first.expected, members: targets, source: Source::Targets, ..nominal };
    let drawn_points: Vec<_> = datum.members.iter().map(|target| target.drawn.point).collect();
    let mut frame = DatumFrame::new(datum.expected, Freedom::all(&drawn_points));
    frame.best_fit(&datum.ties()?)?;
    datum.actual = datum.drawn.transformed(&frame.motion);
    Ok(datum)
}
