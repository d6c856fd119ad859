//! QIF 3.0 Results (ISO 23952).
//!
//! QIF says each feature and characteristic four times, linked by ids: its definition, its nominal, the item to be
//! inspected, and the measurement.

mod characteristics;
mod datums;
mod element;
mod features;

use tandem_record::{Annex, Standard, Verdict};
use uuid::Uuid;

use super::Report;
use datums::DatumFrames;
use element::Element;

/// Hands out the ids, which are unique across the document.
#[derive(Default)]
struct Ids(u32);

impl Ids {
    fn next(&mut self) -> u32 {
        self.0 += 1;
        self.0
    }

    fn of_aspects(&mut self) -> AspectIds {
        AspectIds { definition: self.next(), nominal: self.next(), item: self.next(), measurement: self.next() }
    }
}

#[derive(Clone, Copy)]
struct AspectIds {
    definition: u32,
    nominal: u32,
    item: u32,
    measurement: u32,
}

/// The four lists that describe all features, or all characteristics.
#[derive(Default)]
struct Aspects {
    definitions: Vec<Element>,
    nominals: Vec<Element>,
    items: Vec<Element>,
    measurements: Vec<Element>,
}

pub(super) fn write(report: &Report, annex: &Annex) -> String {
    let document = report.document;
    let mut ids = Ids::default();
    let (standard, component, results) = (ids.next(), ids.next(), ids.next());
    let (features, feature_index) = features::describe(&document.features, &mut ids);
    let mut frames = DatumFrames::default();
    let characteristics = characteristics::describe(&document.characteristics, &feature_index, &mut frames, &mut ids);

    let measurements = Element::new("MeasurementResults")
        .attribute("id", results)
        .with(Element::facts(report.facts(annex)))
        .with(traceability(report))
        .with(Element::list("MeasuredFeatures", features.measurements))
        .with(
            Element::list("CharacteristicMeasurements", characteristics.measurements)
                .map(|list| Element::new("MeasuredCharacteristics").with(list)),
        )
        .with(status("InspectionStatus", document.verdict))
        .with(Element::ids("ActualComponentIds", [component]));
    let part = Element::new("ActualComponent")
        .attribute("id", component)
        .with(document.header.serial.as_ref().map(|serial| Element::text("SerialNumber", serial)))
        .with(status("Status", document.verdict))
        .with(
            document.header.lot.as_ref().map(|lot| Element::new("Traceability").with(Element::text("LotNumber", lot))),
        );
    let application = Element::text("Name", concat!("Tandem ", env!("CARGO_PKG_VERSION")));

    Element::new("QIFDocument")
        .attribute("xmlns", "http://qifstandards.org/xsd/qif3")
        .attribute("versionQIF", "3.0.0")
        .attribute("idMax", ids.0)
        .with(Element::text("QPId", persistent_id(report)))
        .with(Element::new("Header").with(Element::new("Application").with(application)))
        .with(Element::list("StandardsDefinitions", [formal_standard(standard, annex.standard)]))
        .with(units())
        .with(Element::list("DatumDefinitions", frames.definitions))
        .with(Element::list("DatumReferenceFrames", frames.frames))
        .with(Element::list("FeatureDefinitions", features.definitions).map(|definitions| {
            Element::new("Features")
                .with(definitions)
                .with(Element::list("FeatureNominals", features.nominals))
                .with(Element::list("FeatureItems", features.items))
        }))
        .with(Element::list("CharacteristicDefinitions", characteristics.definitions).map(|definitions| {
            Element::new("Characteristics")
                .with(Element::text("FormalStandardId", standard))
                .with(definitions)
                .with(Element::list("CharacteristicNominals", characteristics.nominals))
                .with(Element::list("CharacteristicItems", characteristics.items))
        }))
        .with(
            Element::new("Results")
                .with(Element::list("MeasurementResultsSet", [measurements]))
                .with(Element::list("ActualComponentSets", Element::list("ActualComponentSet", [part]))),
        )
        .to_document()
}

/// The same for every export of the same results, so that a receiver can drop a repeat.
fn persistent_id(report: &Report) -> Uuid {
    let name = format!("{:?} {}", report.identity().collect::<Vec<_>>(), report.document.characteristics.len());
    Uuid::new_v5(&Uuid::NAMESPACE_OID, name.as_bytes())
}

fn formal_standard(id: u32, standard: Option<Standard>) -> Element {
    let (organization, designator) = match standard {
        Some(Standard::Asme) => ("ASME", "Y14.5"),
        Some(Standard::Iso) => ("ISO", "1101"),
        // Without a drawing standard, the tolerances mean what DMIS says they mean.
        _ => ("ISO", "22093"),
    };
    Element::new("Standard")
        .attribute("id", id)
        .with(Element::new("Organization").with(Element::text("StandardsOrganizationEnum", organization)))
        .with(Element::text("Designator", designator))
}

fn units() -> Element {
    let unit = |element, si_name, name, factor: f64| {
        Element::new(element)
            .with(Element::text("SIUnitName", si_name))
            .with(Element::text("UnitName", name))
            .with(Element::new("UnitConversion").with(Element::text("Factor", factor)))
    };
    let primary = Element::new("PrimaryUnits")
        .with(unit("AngularUnit", "radian", "degree", 1f64.to_radians()))
        .with(unit("LinearUnit", "meter", "mm", 0.001));
    let plain_number = Element::new("UserDefinedUnit")
        .with(Element::text("WhatIsMeasured", "A value without a unit"))
        .with(Element::text("UnitName", characteristics::NO_UNIT));
    Element::new("FileUnits").with(primary).with(Element::list("UserDefinedUnits", [plain_number]))
}

fn traceability(report: &Report) -> Element {
    let errors = report.document.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    Element::new("InspectionTraceability")
        .with(report.job.order.as_ref().map(|order| Element::text("OrderNumber", order)))
        .with(Element::text("ReportNumber", &report.job.id))
        .with(report.measured_at_iso().map(|time| Element::text("InspectionEnd", time)))
        .with(Element::list("Errors", errors.map(|error| Element::text("Error", error))))
}

fn status(name: &str, verdict: Verdict) -> Element {
    let word = match verdict {
        Verdict::Pass => "PASS",
        Verdict::Fail => "FAIL",
        Verdict::Undecided => "UNKNOWN",
        Verdict::None => "NOT_CALCULATED",
    };
    Element::new(name).with(Element::text("InspectionStatusEnum", word))
}
