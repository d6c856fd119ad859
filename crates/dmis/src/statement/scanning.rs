//! Scan settings, paths and scans.

use super::*;

/// 6.167
#[syntax]
pub enum Scnset {
    #[word("DRAG")]
    Drag { sampling: Sampling, contact: Option<Contact> },
    #[word("NONCON")]
    NonContact(Sampling),
    #[word("PECK")]
    Peck(Sampling),
    #[word("STOP", "PLANE")]
    StopAtPlane {
        normal: Direction,
        #[word("RADIUS")]
        radius: Option<Length>,
        #[word("COUNT")]
        count: Option<Integer>,
    },
    #[word("STOP", "SPHERE")]
    StopAtSphere { radius: Length },
    #[word("VENDOR")]
    Vendor(ScanPurpose),
}

#[syntax]
pub enum Sampling {
    #[word("DIST")]
    Distance { step: Length, axis: Option<Axis> },
    #[word("CHORD")]
    Chord { height: Length, max_step: Option<Length> },
    #[word("TIME")]
    Time(Real),
    #[word("ANGLE")]
    Angle(Angle),
    #[word("DEFALT")]
    Default,
}

#[syntax]
pub enum Contact {
    #[word("FORCE")]
    Force(Real),
    #[word("DEFLECTION")]
    Deflection(Length),
}

#[syntax]
pub enum ScanPurpose {
    Form,
    #[word("POS")]
    Position,
    Size,
}

/// 6.136
#[syntax]
pub struct Path {
    #[target]
    pub label: label::P,
    pub shape: PathShape,
}

#[syntax]
#[allow(clippy::large_enum_variant, reason = "a statement holds one, boxed")]
pub enum PathShape {
    #[word("POINT")]
    Point { at: Position, normal: Direction },
    #[word("ARC")]
    Arc { center: Position, axis: Direction, radius: Length, start: Angle, sweep: Angle, zero: Option<Direction> },
    #[word("HELICAL")]
    Helix {
        center: Position,
        axis: Direction,
        radius: Length,
        start: Angle,
        sweep: Angle,
        zero: Option<Direction>,
        pitch: Length,
        taper: Option<Angle>,
    },
    #[word("LINE", "BND", "CART", "START")]
    Line {
        start: Point,
        start_attitude: Option<Attitude>,
        #[word("END")]
        end: Point,
        end_attitude: Option<Attitude>,
        #[word("VEC")]
        normal: Direction,
    },
    /// The polar form, and the Cartesian one of DMIS 5.0.
    #[word("LINE", "BND")]
    PlainLine {
        start: Position,
        end: Point,
        #[word("VEC")]
        normal: Direction,
    },
    #[word("CURVE")]
    AimedCurve(#[count(2..)] Vec<CurvePoint>),
    #[word("CURVE")]
    Curve(#[count(2..)] Vec<SurfacePoint>),
    #[word("SURFACE")]
    Surface(Vec<SweepPoint>),
    #[word("UNKNOWN")]
    Unknown { start: Point, toward: Point, end: Point, normal: Option<Direction> },
}

#[syntax]
pub struct CurvePoint {
    #[word("PTDATA")]
    pub at: SurfacePoint,
    pub attitude: Option<Attitude>,
}

#[syntax]
pub struct SweepPoint {
    #[word("PTDATA")]
    pub at: SurfacePoint,
    pub width: Length,
    pub height: Length,
    pub attitude: Option<Attitude>,
}

/// One path of `PAMEAS` (6.132).
#[syntax]
pub struct PathScan {
    #[word("DISTANCE")]
    pub spacing: Option<Length>,
    #[word("SCNVEL")]
    pub speed: Option<Feed>,
    #[word("PITCH")]
    pub pitch: Option<Length>,
    #[word("NODATA")]
    pub no_data: bool,
    pub path: label::P,
    pub approach: Option<Direction>,
    #[word("SELFCENTER")]
    pub self_center: Option<SelfCenter>,
    #[word("REMOVE")]
    pub remove: Option<Trim>,
    #[word("ROTARY")]
    pub table: Option<label::Rt>,
}

#[syntax]
pub struct SelfCenter {
    pub direction: Direction,
    pub contact: Option<Contact>,
}

/// The points dropped at the start and at the end of a scan.
#[syntax]
pub enum Trim {
    #[word("COUNT")]
    Count(Integer, Integer),
    #[word("DIST")]
    Distance(Length, Length),
    All,
}
