//! Tolerance definitions (6.184 to 6.212) and key characteristics.

use super::*;

#[syntax]
pub struct Tol {
    #[target]
    pub label: label::T,
    pub tolerance: Tolerance,
}

#[syntax]
pub enum Tolerance {
    #[word("DIAM")]
    Diameter {
        limits: Limits,
        of: Option<MajorMinor>,
        #[word("AVG")]
        average: bool,
        #[word("MINMAX")]
        min_max: bool,
    },
    #[word("CORTOL", "ANGLE")]
    PolarAngle(AngleLimits),
    #[word("CORTOL", "RADIAL")]
    PolarRadius(Limits),
    #[word("CORTOL")]
    Coordinate {
        axis: Axis,
        limits: Limits,
        #[word("AXIAL")]
        axial: Option<AxialStation>,
    },
    /// DMIS 3.0 programs may leave `dimensions` out.
    #[word("POS")]
    Position { dimensions: Option<Dimensions>, segment: Segment, direction: Option<PositionZone> },
    #[word("FLAT")]
    Flatness(Flatness),
    #[word("ANGL")]
    Angle(AngleLimits),
    #[word("ANGLB")]
    AngleBetween { nominal: Angle, limits: AngleLimits, plane: Option<Projection> },
    #[word("ANGLR")]
    Angularity { angle: Angle, orientation: Orientation },
    #[word("ANGLWRT")]
    AngleTo { nominal: Angle, limits: AngleLimits, reference: label::FeatureOrDatum, plane: Option<Projection> },
    #[word("CIRLTY")]
    Circularity(Length),
    #[word("COMPOS")]
    CompositePosition {
        #[word("PATERN")]
        pattern: Segment,
        #[word("FEATUR")]
        feature: Segment,
    },
    #[word("CONCEN")]
    Concentricity { zone: Length, datum: label::FeatureOrDatum },
    #[word("CPROFL")]
    CompositeLineProfile { pattern: Profile, feature: Profile },
    #[word("CPROFS")]
    CompositeSurfaceProfile { pattern: Profile, feature: Profile },
    #[word("CRNOUT")]
    CircularRunout {
        zone: Length,
        #[count(1..=3)]
        datums: Vec<label::FeatureOrDatum>,
        #[word("VEC")]
        direction: Option<Direction>,
    },
    #[word("CYLCTY")]
    Cylindricity(Length),
    #[word("DISTB")]
    DistanceBetween { limits: DistanceLimits, along: DistanceAxis, extent: Option<DistanceExtent> },
    #[word("DISTWRT")]
    DistanceTo {
        limits: DistanceLimits,
        reference: label::FeatureOrDatum,
        along: DistanceAxis,
        extent: Option<DistanceExtent>,
    },
    #[word("GTOL")]
    Gauge {
        translations: Translations,
        rotations: Rotations,
        iterations: Integer,
        min_shift: Length,
        min_rotation: Angle,
        report: Option<GaugeReport>,
    },
    #[word("PARLEL")]
    Parallelism(Orientation),
    #[word("PERP")]
    Perpendicularity(Orientation),
    #[word("PROFL")]
    LineProfile { profile: Profile, plane: Option<Projection> },
    #[word("PROFP")]
    PointProfile(Profile),
    #[word("PROFS")]
    SurfaceProfile(Profile),
    #[word("RAD")]
    Radius {
        limits: Limits,
        method: Option<RadiusMethod>,
        #[word("MINMAX")]
        min_max: bool,
    },
    #[word("STRGHT")]
    Straightness { zone: Straightness, axis: Option<Axis>, direction: Option<ZoneDirection> },
    #[word("SYM")]
    Symmetry { zone: Length, datum: DatumReference, direction: Option<ZoneDirection> },
    #[word("TRNOUT")]
    TotalRunout {
        zone: Length,
        #[count(1..=3)]
        datums: Vec<label::FeatureOrDatum>,
    },
    #[word("USETOL")]
    UserDefined(Vec<Any>),
    #[word("WIDTH")]
    Width {
        limits: Limits,
        across: Option<WidthDirection>,
        #[word("MINMAX")]
        min_max: bool,
    },
}

/// Signed deviations from the nominal.
#[syntax]
pub struct Limits {
    pub lower: Length,
    pub upper: Length,
}

/// Signed deviations from the nominal.
#[syntax]
pub struct AngleLimits {
    pub lower: Angle,
    pub upper: Angle,
}

#[syntax]
pub enum MaterialCondition {
    Mmc,
    Lmc,
    Rfs,
}

/// One compartment of a feature control frame. Only orientation tolerances have a `max`.
#[syntax]
pub struct DatumReference {
    pub label: label::FeatureOrDatum,
    pub condition: Option<MaterialCondition>,
    #[word("MAX")]
    pub max: Option<Length>,
}

/// One row of a position tolerance.
#[syntax]
pub struct Segment {
    pub zone: Length,
    pub condition: Option<MaterialCondition>,
    #[count(0..=3)]
    pub datums: Vec<DatumReference>,
}

#[syntax]
pub enum Dimensions {
    #[word("2D")]
    Two,
    #[word("3D")]
    Three,
}

#[syntax]
pub enum PositionZone {
    Axis(Axis),
    Radial,
    Angle,
    #[word("VEC")]
    Vector(Direction),
}

/// Where an axis is judged: at its crossing of `plane`, or `distance` from there.
#[syntax]
pub struct AxialStation {
    pub plane: label::Feature,
    pub distance: Option<Length>,
}

#[syntax]
pub enum Flatness {
    Both { zone: Length, unit_zone: Length, unit1: Length, unit2: Length },
    PerUnit { unit_zone: Length, unit1: Length, unit2: Length },
    Overall(Length),
}

#[syntax]
pub enum Straightness {
    Both { zone: Length, unit_zone: Length, unit: Length },
    PerUnit { unit_zone: Length, unit: Length },
    Overall { zone: Length, condition: Option<MaterialCondition> },
}

/// What `ANGLR`, `PARLEL` and `PERP` share.
#[syntax]
pub struct Orientation {
    pub zone: Length,
    pub condition: Option<MaterialCondition>,
    #[word("MAX")]
    pub max: Option<Length>,
    #[count(1..=2)]
    pub datums: Vec<DatumReference>,
    pub form: Option<ZoneForm>,
    pub direction: Option<OrientationZone>,
}

#[syntax]
pub enum ZoneForm {
    #[word("TANGPL")]
    TangentPlane,
    #[word("PARPLN")]
    ParallelPlanes,
}

#[syntax]
pub enum OrientationZone {
    Axis(Axis),
    #[word("VEC")]
    Vector(Direction),
}

#[syntax]
pub enum ZoneDirection {
    Axis(PositiveDirection),
    #[word("VEC")]
    Vector(Direction),
}

/// The plane in which something is judged.
#[syntax]
pub enum Projection {
    Plane(Plane),
    #[word("VEC")]
    Normal(Direction),
}

/// One row of a profile tolerance. `PROFL` and `PROFP` have no `average`.
#[syntax]
pub struct Profile {
    pub limits: Limits,
    #[count(0..=3)]
    pub datums: Vec<DatumReference>,
    #[word("AVGDEV")]
    pub average: bool,
}

#[syntax]
pub enum DistanceLimits {
    #[word("NOMINL")]
    Nominal { distance: Length, limits: Limits },
    #[word("LIMIT")]
    Absolute { lower: Length, upper: Length },
}

#[syntax]
pub enum DistanceAxis {
    Axis(Axis),
    #[word("PT2PT")]
    PointToPoint,
}

#[syntax]
pub enum DistanceExtent {
    #[word("AVG")]
    Average,
    Max,
    Min,
}

#[syntax]
pub enum GaugeReport {
    #[word("PERCNT")]
    Percent,
    #[word("INTFPT")]
    Interference,
}

#[syntax]
pub enum RadiusMethod {
    #[word("AVG")]
    Average,
    #[word("CRAD")]
    Controlled,
}

#[syntax]
pub enum WidthDirection {
    Short,
    Long,
    Vector(Direction),
}

/// 6.118
#[syntax]
pub struct Keychar {
    #[target]
    pub label: label::Kc,
    #[count(1..=2)]
    pub features: Vec<label::F>,
    pub tolerances: Vec<label::T>,
    pub criticality: Option<Criticality>,
}

#[syntax]
pub enum Criticality {
    Critical,
    Major,
    Minor,
}

/// 6.170
#[syntax]
pub enum SimultaneousFit {
    First,
    Optimal,
}
