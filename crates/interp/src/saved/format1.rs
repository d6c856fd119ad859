//! Format 1 of saved data, as JSON. It is released: no name, type or meaning in this file may change.
//!
//! Millimetres and radians. Each name means what it does in the type that it is converted to.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) type Xyz = [f64; 3];

/// A shift, and a rotation vector.
pub(crate) type Motion = [Xyz; 2];

/// Under `DA(name)`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Frames {
    pub nominal: Motion,
    pub actual: Motion,
}

/// Under `FA(name)`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Feature {
    pub label: Arc<str>,
    pub nominal: Nominal,
    pub nominal_frame: Motion,
    pub actual_frame: Motion,
    pub actual: Geometry,
    pub hits: Vec<Hit>,
    #[serde(default)]
    pub level: Option<Level>,
    pub form: Option<f64>,
    pub buffered: bool,
    pub members: Vec<Feature>,
    #[serde(default)]
    pub reach: Vec<Xyz>,
    pub carriages: Vec<Arc<str>>,
    pub line: u32,
}

/// Under `CARRIAGE/SA(name)`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Calibration {
    pub sensor: Sensor,
    pub poses: Vec<Calibrated>,
}

/// Under `RT(name)`.
#[derive(Serialize, Deserialize)]
pub(crate) struct TableCalibration {
    pub axis: TableAxis,
    pub date: String,
    pub artefact: Option<(Arc<str>, Geometry)>,
}

/// Under `CR(name)`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Mapping {
    pub correction: Motion,
    pub date: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Nominal {
    pub geometry: Geometry,
    pub notation: Notation,
    pub blank: bool,
    pub bounds: Vec<SurfacePoint>,
    pub bound_by: Vec<Arc<str>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Notation {
    pub polar: bool,
    pub long: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Hit {
    pub center: Xyz,
    pub radius: f64,
    pub normal: Xyz,
    pub surface: Xyz,
    pub target: SurfacePoint,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Level {
    pub up: Xyz,
    pub height: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Geometry {
    pub form: Form,
    pub side: Option<Side>,
    pub point: Xyz,
    pub direction: Xyz,
    pub secondary: Xyz,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SurfacePoint {
    pub point: Xyz,
    pub normal: Xyz,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Patch {
    pub latitude: [f64; 2],
    pub longitude: [f64; 2],
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Side {
    Inner,
    Outer,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Ends {
    Round,
    Flat,
    Open,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Shared {
    Axis,
    Plane,
    Center,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Form {
    Point,
    EdgePoint,
    Line { length: Option<f64> },
    Plane,
    Circle { diameter: f64 },
    Arc { radius: f64, start: f64, sweep: f64 },
    Ellipse { major: f64, minor: f64, by_minor: bool },
    Slot { ends: Ends, length: f64, width: f64 },
    Sphere { diameter: f64, latitude: Option<f64> },
    Cylinder { diameter: f64, length: Option<f64> },
    Cone { angle: f64 },
    Torus { major: f64, minor: f64 },
    ParallelPlanes { width: f64 },
    SymmetricPlanes { width: f64, draft: f64 },
    ElongatedCylinder { size: f64, radius: f64, length: Option<f64> },
    Prism { widths: [f64; 3] },
    CylinderSegment { radius: f64, length: f64, sweep: f64 },
    ConeSegment { radii: [f64; 2], length: f64, sweep: f64 },
    SphereSegment { radius: f64, patch: Patch },
    TorusSegment { major: f64, minor: f64, patch: Patch },
    Revolution { profile: Arc<[[f64; 2]]> },
    Curve { points: Vec<SurfacePoint> },
    Surface { points: Vec<SurfacePoint> },
    Pattern { members: Arc<[String]> },
    Compound { shared: Shared, members: Arc<[String]> },
    Object { parameters: Arc<[String]> },
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Sensor {
    pub chain: Vec<Link>,
    pub tips: Vec<Tip>,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Link {
    Rigid(Motion),
    Joint(Joint),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Joint {
    pub wrist: Arc<str>,
    pub name: String,
    pub axis: Xyz,
    pub range: Option<[f64; 2]>,
    pub step: Option<f64>,
    pub angle: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Tip {
    pub id: Option<String>,
    pub offset: Xyz,
    pub direction: Xyz,
    pub radius: f64,
    pub rim: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Calibrated {
    pub tip: usize,
    pub angles: Vec<f64>,
    pub shift: Xyz,
    pub growth: f64,
    pub artefact: Arc<str>,
    pub known: Geometry,
    pub form: f64,
    pub date: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct TableAxis {
    pub center: Xyz,
    pub direction: Xyz,
}
