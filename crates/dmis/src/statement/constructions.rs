//! `CONST`, input formats 1 to 15 (6.14 to 6.28).

use super::*;

#[syntax]
pub enum Const {
    #[word("SGAGE")]
    SoftGauge {
        label: label::Se,
        features: Vec<label::F>,
    },
    #[word("SPART")]
    SoftPart {
        label: label::St,
        features: Vec<label::Fa>,
    },
    Feature {
        shape: FeatureType,
        label: label::F,
        method: Construction,
    },
}

#[syntax]
#[allow(clippy::large_enum_variant, reason = "a statement holds one, boxed")]
pub enum Construction {
    #[word("BF")]
    BestFit(Vec<label::IndexedFeature>),
    #[word("INTOF")]
    Intersection(label::Feature, label::Feature),
    #[word("MIDLI")]
    MidLine(label::Feature, label::Feature),
    #[word("MIDPL")]
    MidPlane(label::Feature, label::Feature),
    #[word("MIDPT")]
    MidPoint(label::IndexedFeature, label::IndexedFeature),
    #[word("PROJLI")]
    ProjectLine {
        of: label::Feature,
        onto: Option<label::Feature>,
    },
    #[word("PROJPT")]
    ProjectPoint {
        of: label::IndexedFeature,
        onto: Option<label::Feature>,
    },
    #[word("PROJCT")]
    Project {
        of: label::Feature,
        onto: Option<label::Feature>,
    },
    #[word("PIERCE")]
    Pierce(label::Feature, label::Feature),
    #[word("VERTEX")]
    Vertex(label::Feature),
    #[word("MOVEPT")]
    Move {
        from: label::IndexedFeature,
        by: Displacement,
    },
    #[word("CURVE")]
    Curve(label::Feature, label::Feature),
    #[word("EXTREM")]
    Extreme {
        end: MinMax,
        of: label::Feature,
        along: ExtremeDirection,
    },
    #[word("COG")]
    Centroid(Vec<label::IndexedFeature>),
    #[word("TANTO")]
    TangentThrough {
        to: label::Feature,
        #[word("THRU")]
        through: label::Feature,
    },
    #[word("TANTO")]
    Tangent(label::Feature, label::Feature),
    #[word("PERPTO")]
    Perpendicular {
        to: label::Feature,
        #[word("THRU")]
        through: label::Feature,
    },
    #[word("PARTO")]
    Parallel {
        to: label::Feature,
        #[word("THRU")]
        through: label::Feature,
    },
    #[word("OFFSET")]
    Offset(Vec<label::Feature>),
    #[word("TR")]
    Transform {
        of: label::Feature,
        frame: Option<label::Frame>,
    },
    #[word("CONE", "DIAM")]
    ConeAtDiameter {
        diameter: Length,
        cone: label::Feature,
    },
    #[word("CONE", "DIST")]
    ConeAtDistance {
        distance: Length,
        cone: label::Feature,
    },
    #[word("NEARPT")]
    NearestPoint(label::Feature),
    Build,
    /// `lengths` are the search radius, then a depth for `CIRCLE` and `CPARLN`; for `EDGEPT` they are the distance,
    /// patch radius, depth and search radius; for `SPHERE` the search radius and an optional `i,j,k`.
    #[word("RETRIEVE")]
    Retrieve {
        #[count(1..=4)]
        lengths: Vec<Length>,
        from: Vec<label::Fa>,
    },
}

#[syntax]
pub enum Displacement {
    By(Offset),
    Along { feature: label::Feature, distance: Length },
}

#[syntax]
pub enum MinMax {
    Min,
    Max,
}

#[syntax]
pub enum ExtremeDirection {
    Axis(PositiveDirection),
    #[word("VEC")]
    Vector(Direction),
    Feature(label::Feature),
    Radial,
}
