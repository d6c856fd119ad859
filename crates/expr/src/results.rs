//! A result document as the source of references.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use nalgebra::{Isometry3, Point3, Rotation3, Vector3};
use tandem_record::{Characteristic, Document, Event, Feature, Geometry, Name, Placement, Status, Xyz};

use crate::error::Mistake;
use crate::source::{ProbedPoint, Source, Topic};
use crate::value::Value;

/// Answers references from a result document.
///
/// Its features can lie in different coordinate systems. All are read in that of the last one, which stands in for
/// PC-DMIS's current alignment, so that a difference of two coordinates always means something.
#[derive(Debug)]
pub struct Results<D = Document> {
    document: D,
    /// Places in the document, by label.
    features: BTreeMap<Name, Vec<usize>>,
    dimensions: BTreeMap<Name, Vec<usize>>,
    traces: BTreeMap<String, Value>,
    program: BTreeMap<&'static str, Value>,
}

impl Results {
    /// Follows a running job.
    pub fn apply(&mut self, event: Event) {
        let known = (self.document.features.len(), self.document.characteristics.len());
        self.document.apply(event);
        self.index_from(known);
    }
}

impl<D: Borrow<Document>> Results<D> {
    /// Indexes a document, owned or borrowed.
    pub fn new(document: D) -> Self {
        let (features, dimensions, traces, program) = Default::default();
        let mut results = Self { document, features, dimensions, traces, program };
        results.index_from((0, 0));
        results
    }

    /// The document that it reads.
    pub fn document(&self) -> &Document {
        self.document.borrow()
    }

    fn index_from(&mut self, (features, characteristics): (usize, usize)) {
        let document = self.document.borrow();
        for (place, feature) in (features..).zip(&document.features[features..]) {
            self.features.entry(feature.label.clone()).or_default().push(place);
        }
        for (place, characteristic) in (characteristics..).zip(&document.characteristics[characteristics..]) {
            self.dimensions.entry(characteristic.label.clone()).or_default().push(place);
        }
    }

    /// Adds what the job knows and its document does not, such as its order, for `GETTRACEVALUE`.
    pub fn with_trace(mut self, name: &str, value: Value) -> Self {
        self.traces.insert(name.to_uppercase().replace(' ', ""), value);
        self
    }

    /// Names the program, for `GETPROGRAMINFO`.
    pub fn with_program(mut self, name: &str, version: u32) -> Self {
        self.program.extend([("FILENAME", name.into()), ("PRGVERSION", (version as usize).into())]);
        self
    }

    /// Says how long the program's run before this one took, for `LASTEXECUTIONTIME`.
    pub fn with_last_cycle_time(mut self, seconds: Option<f64>) -> Self {
        self.program.extend(seconds.map(|seconds| ("LASTCYCLETIME", seconds.into())));
        self
    }

    fn stored(&self, label: &str, instance: usize) -> Option<&Feature> {
        self.document().features.get(*self.features.get(label)?.get(instance)?)
    }

    /// From the coordinate system of `feature` to the current one, where they differ.
    fn to_current(&self, feature: &Feature) -> Option<Isometry3<f64>> {
        let (own, current) = (feature.frame?, self.document().features.last()?.frame?);
        (own != current).then(|| isometry(current).inv_mul(&isometry(own)))
    }

    fn count(&self, status: Status) -> Value {
        self.document().characteristics.iter().filter(|c| c.status == status).count().into()
    }

    fn trace(&self, key: &str) -> Option<Value> {
        let header = &self.document().header;
        let text = match key {
            "SERIAL" => header.serial.as_ref(),
            "PART_ID" => header.part_id.as_ref(),
            "LOT" => header.lot.as_ref(),
            "OPERATOR" => header.operator.as_ref(),
            _ => header.qis.get(key),
        };
        text.map(|text| text.as_str().into())
    }
}

fn isometry(placement: Placement) -> Isometry3<f64> {
    let (x, z) = (Vector3::from(placement.x), Vector3::from(placement.z));
    let rotation = Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]);
    Isometry3::from_parts(placement.origin.into(), rotation.into())
}

fn moved(point: Xyz, by: Option<Isometry3<f64>>) -> Xyz {
    by.map_or(point, |by| (by * Point3::from(point)).into())
}

fn moved_geometry(geometry: &Geometry, by: Option<Isometry3<f64>>) -> Geometry {
    let turned = |direction: Xyz| by.map_or(direction, |by| (by * Vector3::from(direction)).into());
    Geometry {
        point: geometry.point.map(|point| moved(point, by)),
        direction: geometry.direction.map(turned),
        orientation: geometry.orientation.map(turned),
        ..*geometry
    }
}

impl<D: Borrow<Document>> Source for Results<D> {
    fn feature_labels(&self) -> Vec<String> {
        self.features.keys().map(ToString::to_string).collect()
    }

    fn feature_count(&self, label: &str, _by_carriage: bool) -> Result<usize, Mistake> {
        Ok(self.features.get(label).map_or(0, Vec::len))
    }

    fn feature(&self, label: &str, instance: usize) -> Option<Feature> {
        let feature = self.stored(label, instance)?;
        let by = self.to_current(feature);
        Some(Feature {
            label: feature.label.clone(),
            kind: feature.kind.clone(),
            carriages: feature.carriages.clone(),
            hits: feature.hits,
            nominal: moved_geometry(&feature.nominal, by),
            actual: moved_geometry(&feature.actual, by),
            ..Feature::default()
        })
    }

    fn hit(&self, label: &str, instance: usize, index: usize) -> Option<ProbedPoint> {
        let feature = self.stored(label, instance)?;
        // The document shows only some points of a long scan, which would be the wrong ones by their index.
        let is_whole = feature.points.len() == feature.hits as usize;
        let point = moved(*feature.points.get(index).filter(|_| is_whole)?, self.to_current(feature));
        Some(ProbedPoint { point, ..ProbedPoint::default() })
    }

    fn dimension_count(&self, label: &str) -> Result<usize, Mistake> {
        Ok(self.dimensions.get(label).map_or(0, Vec::len))
    }

    fn dimension(&self, label: &str, instance: usize) -> Option<Characteristic> {
        self.document().characteristics.get(*self.dimensions.get(label)?.get(instance)?).cloned()
    }

    fn fact(&self, topic: Topic, key: &str, _subject: Option<&str>) -> Option<Value> {
        match (topic, key) {
            (Topic::Trace, _) => self.trace(key).or_else(|| self.traces.get(key).cloned()),
            (Topic::Program, "SERIALNUM") => self.trace("SERIAL"),
            (Topic::Program, "PARTNAME") => self.trace("PART_ID"),
            (Topic::Program, "REVISION") => self.trace("PARTRV"),
            (Topic::Program, "NUMMEAS") => Some(self.document().characteristics.len().into()),
            (Topic::Program, "NUMOOT") => Some(self.count(Status::Out)),
            (Topic::Program, "NUMUNDECIDED") => Some(self.count(Status::Undecided)),
            (Topic::Program, "VERDICT") => Some(self.document().verdict.as_str().into()),
            (Topic::Program, "CYCLETIME") => Some(self.document().cycle_time.into()),
            (Topic::Program, _) => self.program.get(key).cloned(),
            _ => None,
        }
    }
}
