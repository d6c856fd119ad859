use std::process::Command;

use serde_json::json;
use tandem_record::Document;
use tandem_report::Format;

use crate::sample::{AWKWARD, annex, bore, characteristic, document, export_with, feature};

const FEATURES: &str = "POINT EDGEPT LINE PLANE CIRCLE CYLNDR CONE SPHERE TORUS ELLIPS CPARLN PARPLN ARC COMPOUND \
    CONRADSEGMNT CYLRADSEGMNT ELONGCYL GCURVE GEOM GSURF OBJECT PATERN RCTNGL REVSURF SPHRADSEGMNT SYMPLN TORRADSEGMNT";
const TOLERANCES: &str = "ANGL ANGLB ANGLR ANGLWRT CIRLTY COMPOS CONCEN CORTOL CPROFL CPROFS CRNOUT CYLCTY DIAM DISTB \
    DISTWRT FLAT GTOL PARLEL PERP POS PROFL PROFP PROFS RAD STRGHT SYM TRNOUT USETOL WIDTH CHECK";

fn xmllint(document: &Document, configure: impl FnOnce(&mut Command) -> &mut Command) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("job.qif");
    std::fs::write(&path, export_with(document, &annex(), Format::Qif)).unwrap();
    let run = configure(Command::new("xmllint").arg("--nonet")).arg(path).output().expect("xmllint is needed");
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    String::from_utf8(run.stdout).unwrap().trim_end().to_owned()
}

/// The text of the first element at a path such as `Tolerance/MaxValue`.
fn text_at(document: &Document, path: &str) -> String {
    let steps: Vec<_> = path.split('/').map(|name| format!("*[local-name()='{name}']")).collect();
    xmllint(document, |command| command.arg("--xpath").arg(format!("string(//{})", steps.join("/"))))
}

/// Every type of feature with all, some and none of its numbers, and every type of tolerance in every form.
fn everything() -> Document {
    let full = json!({"point": [1e-12, 2, 3e20], "direction": [0, 0, 1], "orientation": [1, 0, 0], "diameter": 20,
        "minor_diameter": 4, "angle": 30, "length": 50, "width": 8, "form": 1e-7});
    let (bare, none) = (json!({"point": [1, 2, 3]}), json!({}));
    let mut features = vec![];
    for kind in FEATURES.split(' ') {
        features.push(feature(kind, kind, &full, &full));
        for (nominal, actual) in [(&full, &none), (&full, &bare), (&bare, &full), (&none, &full)] {
            features.push(feature(AWKWARD, kind, nominal, actual));
        }
    }
    let forms = [
        json!({"nominal": 0, "measured": 1e-8, "upper": 0.1, "features": ["CYLNDR"]}),
        json!({"measured": 0.1, "upper": 0.1, "features": ["PLANE"], "datums": ["A"]}),
        json!({"measured": 0.2, "upper": 0.1, "bonus": 0.02, "uncertainty": 0.003, "features": ["SPHERE"],
            "datums": ["A-B", "C D", AWKWARD], "qualifiers": ["MMC"], "status": "out"}),
        json!({"nominal": 5, "measured": 5, "lower": 4, "upper": 6, "qualifiers": ["YAXIS"], "datums": ["A"],
            "features": ["POINT", "LINE"]}),
        json!({"nominal": 5, "measured": 5, "lower": 4, "upper": 6, "angular": true, "features": ["LINE", "LINE"]}),
        json!({"lower": 4, "features": [AWKWARD], "status": "undecided"}),
        json!({"measured": 2, "lower": 1, "upper": 3, "qualifiers": ["NUMBER"]}),
        json!({"features": []}),
    ];
    let of_kind = |kind| forms.iter().map(move |form| characteristic(AWKWARD, kind, form.clone()));
    document(features, TOLERANCES.split(' ').flat_map(of_kind).collect())
}

#[test]
fn every_kind_of_result_is_valid_against_the_schema() {
    let Some(schemas) = tandem_testkit::outside_data("qif/xsd") else { return };
    for document in [everything(), document(vec![], vec![])] {
        xmllint(&document, |command| {
            command.env("XML_CATALOG_FILES", schemas.join("catalog.xml"));
            command.args(["--noout", "--schema"]).arg(schemas.join("QIFApplications/QIFDocument.xsd"))
        });
    }
}

#[test]
fn values_limits_and_bonus_are_where_a_reader_looks() {
    for (path, expected) in [
        ("CircleFeatureMeasurement/Location", "50.1 40 -5"),
        ("DiameterCharacteristicDefinition/Tolerance/MinValue", "19.95"),
        ("DiameterCharacteristicNominal/TargetValue", "20"),
        ("DiameterCharacteristicMeasurement/Value", "19.98"),
        ("PositionCharacteristicDefinition/ToleranceValue", "0.1"),
        ("PositionCharacteristicDefinition/MaterialCondition", "MAXIMUM"),
        ("PositionCharacteristicMeasurement/Bonus", "0.03"),
        ("AngleBetweenCharacteristicMeasurement/Status/CharacteristicStatusEnum", "INDETERMINATE"),
        ("InspectionStatus/InspectionStatusEnum", "FAIL"),
        ("SerialNumber", "=1+1<b>&'\"  K0001/1 9 ;@Ü"),
    ] {
        assert_eq!(text_at(&bore(), path), expected, "{path}");
    }
}

#[test]
fn a_characteristic_in_a_loop_points_at_its_own_measurement() {
    let point = json!({"point": [0, 0, 0]});
    let twice = |value: serde_json::Value| vec![value.clone(), value];
    let mut looped = document(
        twice(feature("BORE", "POINT", &point, &point)),
        twice(characteristic("D", "DIAM", json!({"upper": 1}))),
    );
    let second = "string((//*[local-name()='FeatureMeasurementIds'])[2]/*) = (//*[local-name()='PointFeatureMeasurement'])[2]/@id";
    assert_eq!(xmllint(&looped, |command| command.args(["--xpath", second])), "true");

    looped.characteristics.pop();
    assert_eq!(text_at(&looped, "FeatureMeasurementIds/Id"), "", "either instance may have been judged");
}
