//! Evaluated DMIS tolerances as QIF characteristics.

use std::collections::HashMap;

use tandem_record::{Characteristic, Feature, Name, Status};

use super::{AspectIds, Aspects, DatumFrames, Element, Ids, features::FeatureIndex};
use crate::export::{decimal, has_qualifier, qualified_type, unit};

/// The name under which the file declares the unit of a plain number.
pub(super) const NO_UNIT: &str = "number";

pub(super) fn describe(
    all: &[Characteristic],
    index: &FeatureIndex,
    frames: &mut DatumFrames,
    ids: &mut Ids,
) -> Aspects {
    let mut aspects = Aspects::default();
    let mut instances = Instances::new(all, index);
    for c in all {
        let id = ids.of_aspects();
        let judged = instances.judged_by(c);
        let feature_ids = |name, id: fn(&AspectIds) -> u32| Element::ids(name, judged.iter().map(|(_, ids)| id(ids)));
        let feature_type = judged.first().map_or("", |(feature, _)| &feature.kind);
        let kind = Kind::plain_number(c)
            .or_else(|| Kind::dimension(c))
            .or_else(|| Kind::zone(c, feature_type, || frames.reference(&c.datums, ids)))
            .unwrap_or_else(|| Kind::user_defined(c));
        let status = match c.status {
            Status::In => "PASS",
            Status::Out => "FAIL",
            Status::Undecided => "INDETERMINATE",
        };

        let aspect = |aspect, id| Element::new(format!("{}Characteristic{aspect}", kind.name)).attribute("id", id);
        aspects.definitions.push(aspect("Definition", id.definition).all(kind.definition.into_iter().flatten()));
        aspects.nominals.push(
            aspect("Nominal", id.nominal)
                .with(Element::text("CharacteristicDefinitionId", id.definition))
                .with(feature_ids("FeatureNominalIds", |ids| ids.nominal))
                .all(kind.nominal.into_iter().flatten()),
        );
        aspects.items.push(
            aspect("Item", id.item)
                .with(Element::facts(c.uncertainty.map(|value| ("ExpandedUncertainty", decimal(value)))))
                .with(Element::text(
                    "Description",
                    format!("{} {}", qualified_type(c), c.features.join(" ")).trim_end(),
                ))
                .with(Element::text("Name", &c.label))
                .with(feature_ids("FeatureItemIds", |ids| ids.item))
                .with(Element::text("CharacteristicNominalId", id.nominal)),
        );
        aspects.measurements.push(
            aspect("Measurement", id.measurement)
                .with(Element::new("Status").with(Element::text("CharacteristicStatusEnum", status)))
                .with(Element::text("CharacteristicItemId", id.item))
                .with(feature_ids("FeatureMeasurementIds", |ids| ids.measurement))
                .with(kind.name.ends_with("Coordinate").then(|| coordinates(c)))
                .with(if kind.name == "UserDefinedUnit" {
                    without_unit("Value", c.measured)
                } else {
                    Element::number("Value", c.measured)
                })
                .with(Element::number("Bonus", kind.bonus)),
        );
    }
    aspects
}

/// Finds which measurement of a label a characteristic judged. A link is made only where that is certain: the label
/// was measured once, or as often as the tolerance was evaluated on it.
struct Instances<'a> {
    index: &'a FeatureIndex<'a>,
    evaluations: HashMap<(&'a Name, &'a Name), Evaluations>,
}

#[derive(Default)]
struct Evaluations {
    total: usize,
    seen: usize,
}

impl<'a> Instances<'a> {
    fn new(all: &'a [Characteristic], index: &'a FeatureIndex) -> Self {
        let mut evaluations = HashMap::<_, Evaluations>::new();
        for c in all {
            c.features.iter().for_each(|feature| evaluations.entry((&c.label, feature)).or_default().total += 1);
        }
        Self { index, evaluations }
    }

    fn judged_by(&mut self, c: &'a Characteristic) -> Vec<(&'a Feature, AspectIds)> {
        let instance = |label: &'a Name| {
            let evaluations = self.evaluations.get_mut(&(&c.label, label))?;
            evaluations.seen += 1;
            match self.index.get(&**label)?.as_slice() {
                [only] => Some(*only),
                many => (many.len() == evaluations.total).then(|| many[evaluations.seen - 1]),
            }
        };
        c.features.iter().filter_map(instance).collect()
    }
}

/// The elements that are peculiar to one type of characteristic.
struct Kind {
    name: &'static str,
    definition: Vec<Option<Element>>,
    nominal: Vec<Option<Element>>,
    bonus: Option<f64>,
}

impl Kind {
    /// A derived value without a unit. QIF demands a target and a limit for it.
    fn plain_number(c: &Characteristic) -> Option<Self> {
        let limit = c.upper.or(c.lower).filter(|_| unit(c).is_empty())?;
        let nominal = vec![
            without_unit("TargetValue", c.nominal.or(Some(limit))),
            without_unit("MaxValue", c.upper),
            without_unit("MinValue", c.lower),
            Some(Element::text("DefinedAsLimit", true)),
        ];
        Some(Self { name: "UserDefinedUnit", definition: vec![], nominal, bonus: None })
    }

    /// A size, coordinate, distance or angle between two limits.
    fn dimension(c: &Characteristic) -> Option<Self> {
        let axis = c.qualifiers.iter().find(|word| matches!(&***word, "XAXIS" | "YAXIS" | "ZAXIS" | "RADIAL"));
        let mode = |word| Some(Element::text("AnalysisMode", word));
        let (name, detail) = match (&*c.kind, c.angular) {
            ("DIAM", false) => ("Diameter", None),
            ("RAD", false) => ("Radius", None),
            ("WIDTH", false) => ("Width", None),
            ("ANGL", true) => ("Angle", None),
            ("ANGLB" | "ANGLWRT", true) => ("AngleBetween", mode("THREEDIMENSIONAL")),
            ("DISTB" | "DISTWRT", false) => {
                ("DistanceBetween", mode(if axis.is_some() { "ONEDIMENSIONAL" } else { "THREEDIMENSIONAL" }))
            }
            ("CORTOL", false) => ("LinearCoordinate", Some(Element::text("Direction", axis?))),
            ("CORTOL", true) => ("AngularCoordinate", Some(Element::text("Direction", "ANGULAR"))),
            _ => return None,
        };
        let nominal = vec![Element::number("TargetValue", c.nominal), detail];
        Some(Self { name, definition: vec![Some(limits(c))], nominal, bonus: None })
    }

    /// A geometric tolerance. QIF states its width without the bonus, which belongs to the measurement.
    fn zone(c: &Characteristic, feature_type: &str, mut frame: impl FnMut() -> Option<Element>) -> Option<Self> {
        let upper = c.upper.filter(|_| !c.angular)?;
        let has = |word: &str| has_qualifier(c, word);
        let shape = |name: &str| Some(Element::new("ZoneShape").with(Element::new(name)));
        let modifier = [("MMC", "MAXIMUM"), ("LMC", "LEAST")].into_iter().find(|(word, _)| has(word));
        let condition = || Some(Element::text("MaterialCondition", modifier.map_or("REGARDLESS", |(_, name)| name)));
        let is_axis = matches!(feature_type, "CYLNDR" | "CONE");
        let is_centre = matches!(feature_type, "POINT" | "SPHERE");
        let is_flat = matches!(feature_type, "PLANE" | "PARPLN" | "SYMPLN")
            || ["XAXIS", "YAXIS", "ZAXIS", "RADIAL", "ANGLE", "VEC"].into_iter().any(has);
        let round_zone = || shape(if is_centre && !has("2D") { "SphericalZone" } else { "DiametricalZone" });
        let mut orientation =
            || vec![frame(), condition(), shape(if is_axis { "DiametricalZone" } else { "PlanarZone" })];

        let (name, details, takes_bonus) = match (&*c.kind, c.lower) {
            ("FLAT", None) => ("Flatness", vec![], true),
            ("CIRLTY", None) if feature_type == "SPHERE" => ("Sphericity", vec![], false),
            ("CIRLTY", None) => ("Circularity", vec![], false),
            ("CYLCTY", None) => ("Cylindricity", vec![], false),
            ("STRGHT", None) => (
                "Straightness",
                vec![condition(), shape(if is_axis { "DiametricalZone" } else { "NonDiametricalZone" })],
                true,
            ),
            ("PARLEL", None) => ("Parallelism", orientation(), true),
            ("PERP", None) => ("Perpendicularity", orientation(), true),
            ("ANGLR", None) => ("Angularity", orientation(), true),
            ("POS" | "COMPOS", None) => (
                "Position",
                vec![frame(), condition(), if is_flat { shape("NonDiametricalZone") } else { round_zone() }],
                true,
            ),
            ("CONCEN", None) => ("Concentricity", vec![frame(), round_zone()], false),
            ("SYM", None) => ("Symmetry", vec![frame()], false),
            ("CRNOUT", None) => ("CircularRunout", vec![frame()], false),
            ("TRNOUT", None) => ("TotalRunout", vec![frame()], false),
            ("PROFP" | "PROFS" | "CPROFS", Some(_)) => {
                let name = if &*c.kind == "PROFP" { "PointProfile" } else { "SurfaceProfile" };
                (name, vec![Element::number("OuterDisposition", Some(upper)), frame()], false)
            }
            _ => return None,
        };
        let bonus = c.bonus.filter(|_| takes_bonus);
        let width = Element::number("ToleranceValue", Some(upper - c.lower.unwrap_or(0.0) - bonus.unwrap_or(0.0)));
        Some(Self { name, definition: [width].into_iter().chain(details).collect(), nominal: vec![], bonus })
    }

    /// Whatever QIF has no type for, or cannot describe from a result alone; its value and limits are kept.
    fn user_defined(c: &Characteristic) -> Self {
        Self {
            name: if c.angular { "UserDefinedAngular" } else { "UserDefinedLinear" },
            definition: vec![Some(limits(c)), Some(Element::text("WhatToMeasure", qualified_type(c)))],
            nominal: vec![Element::number("TargetValue", c.nominal)],
            bonus: None,
        }
    }
}

fn without_unit(name: &str, value: Option<f64>) -> Option<Element> {
    Some(Element::number(name, value)?.attribute("unitName", NO_UNIT))
}

fn limits(c: &Characteristic) -> Element {
    if c.lower.is_none() && c.upper.is_none() {
        return Element::text("NonTolerance", "MEASURED");
    }
    Element::new("Tolerance")
        .with(Element::number("MaxValue", c.upper))
        .with(Element::number("MinValue", c.lower))
        .with(Element::text("DefinedAsLimit", true))
}

fn coordinates(c: &Characteristic) -> Element {
    let polar = c.angular || has_qualifier(c, "RADIAL");
    let system = Element::text("CoordinateEnum", if polar { "CYLINDRICAL_3D" } else { "CARTESIAN_3D" });
    Element::new("TypeOfCoordinates").with(system)
}
