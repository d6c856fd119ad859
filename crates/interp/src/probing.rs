//! Touches and scans as a cell is given them, with what a simulator needs to know of the surface.

use std::sync::Arc;

use nalgebra::{Isometry3, Point3, Unit, Vector3};
use tandem_record::Name;

use crate::command::{Pace, TableId};

/// One `PTMEAS`: a move to the approach point, the touch, and a move back.
#[derive(Clone, Debug)]
pub struct Touch {
    /// The point on the surface, where the program believes it is (the actual `DA()` chain).
    pub target: Point3<f64>,
    /// Out of the material; the probe travels against it.
    pub normal: Unit<Vector3<f64>>,
    /// From the ball's position at nominal contact.
    pub approach: f64,
    /// Past the target.
    pub search: f64,
    /// From the ball's position at nominal contact.
    pub retract: f64,
    /// To the approach point and back.
    pub travel: Pace,
    /// While probing.
    pub probing: Pace,
    /// The operator takes this hit (`MODE/MAN`).
    pub manual: bool,
    /// What is being measured.
    pub subject: Arc<Subject>,
    /// The target in the subject's `frame`, as the program wrote it.
    pub nominal_target: Point3<f64>,
    /// The normal in the subject's `frame`, as the program wrote it.
    pub nominal_normal: Unit<Vector3<f64>>,
    /// Tells this hit from the others of its measurement, whatever the timing. It keys the simulated noise.
    pub index: u64,
}

/// One `PAMEAS`: an approach to the first point, contact along the path, and a move back from the last.
#[derive(Clone, Debug)]
pub struct Scan {
    /// The first point and the settings. Later points count their `index` on from this one's.
    pub start: Touch,
    /// Every point to take, the first one too.
    pub path: Vec<ScanPoint>,
    /// Along the path.
    pub pace: Pace,
    /// A table that turns by this angle meanwhile, evenly from the first point to the last. Each point's `target` and
    /// `normal` are then those at its own moment; the subject's `frame` is that of the first.
    pub turn: Option<(TableId, f64)>,
}

/// One point of a scan; the fields are those of a [`Touch`].
#[derive(Clone, Copy, Debug)]
pub struct ScanPoint {
    /// On the surface.
    pub target: Point3<f64>,
    /// Out of the material.
    pub normal: Unit<Vector3<f64>>,
    /// The target in the subject's `frame`.
    pub nominal_target: Point3<f64>,
    /// The normal in the subject's `frame`.
    pub nominal_normal: Unit<Vector3<f64>>,
}

/// The feature that a touch belongs to, as drawn.
#[derive(Clone, Debug)]
pub struct Subject {
    /// Its label.
    pub label: Name,
    /// How often that label has been measured before.
    pub occurrence: u32,
    /// From the coordinate system of its nominal (the nominal `D()` chain) to the machine, with the tables where they
    /// stand now.
    pub frame: Isometry3<f64>,
    /// Its nominal surface, in `frame`.
    pub surface: Surface,
    /// It is a calibration artefact, which keeps its place and size however the part lies.
    pub artefact: bool,
}

/// A nominal surface. `inner` is true where the material lies outside it, as round a bore.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the fields are the usual measures of each shape")]
pub enum Surface {
    /// The plane through each touch's own target: points, lines, planes and free forms.
    Flat,
    /// One wall of a width, through each touch's own target; a change of size moves it by half.
    Wall { inner: bool },
    /// A cylinder, or the wall of a circle or an arc.
    Cylinder { point: Point3<f64>, axis: Unit<Vector3<f64>>, radius: f64, inner: bool },
    /// A sphere.
    Sphere { center: Point3<f64>, radius: f64, inner: bool },
    /// A cone whose axis leads to its wide end.
    Cone { apex: Point3<f64>, axis: Unit<Vector3<f64>>, half_angle: f64, inner: bool },
    /// A torus.
    Torus { center: Point3<f64>, axis: Unit<Vector3<f64>>, major_radius: f64, minor_radius: f64, inner: bool },
}

/// Where a sensor met the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    /// The ball's centre.
    pub center: Point3<f64>,
    /// From the surface to the ball's centre, as probed.
    pub direction: Unit<Vector3<f64>>,
    /// The ball's radius; 0 for a non-contact sensor.
    pub radius: f64,
}
