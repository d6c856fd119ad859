//! What the drawing asks. Directions are in the coordinate system that the features are in.

use tandem_metrology::Direction;

use crate::{Reference, Size};

/// By whose rules sizes, datums and bonuses are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// ASME Y14.5: envelopes, and datum planes by constrained least squares.
    Asme,
    /// ISO 1101, 2692, 5459 and 14405: no envelope of size, and datum planes by constrained minimax.
    Iso,
    /// Everything from the fitted features.
    Fitted,
}

/// The limit of size at which a tolerance or a datum applies. Without one it applies regardless of size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    MostMaterial,
    LeastMaterial,
}

/// One row of a feature control frame.
#[derive(Clone, Default)]
pub struct Tier {
    /// `None` for a zone.
    pub lower: Option<f64>,
    pub upper: f64,
    pub condition: Option<Condition>,
    /// The most that the zone may grow to with bonus.
    pub most: Option<f64>,
    /// Its datums, or the feature that it is measured from.
    pub datums: Vec<Reference>,
    /// The length, or the two sides of the area, that it applies to.
    pub unit: Vec<f64>,
    /// Whether a profile is judged by its mean deviation.
    pub average: bool,
}

/// What is measured.
#[derive(Clone, Copy)]
pub enum Test {
    /// With `local`, every point is judged; with `average`, their mean.
    Size {
        size: Size,
        local: bool,
        average: bool,
    },
    IncludedAngle,
    /// An axis is judged `station` beyond the tier's reference plane, if it has one.
    Coordinate {
        along: Along,
        station: f64,
    },
    AngleTo {
        nominal: f64,
        seen_along: Option<Direction>,
    },
    /// Without a `nominal`, the limits are absolute.
    Distance {
        nominal: Option<f64>,
        along: Option<Direction>,
        extent: Option<Extent>,
    },
    Circularity,
    Cylindricity,
    Flatness,
    /// `across` makes the zone two planes with that normal; `along` is the direction of a plane's line elements.
    Straightness {
        across: Option<Direction>,
        along: Option<Direction>,
    },
    Orientation {
        angle: f64,
        form: Option<ZoneForm>,
        across: Option<Direction>,
    },
    Position {
        spatial: bool,
        along: Option<Along>,
    },
    Profile(Profile),
    Concentricity,
    Symmetry {
        along: Option<Direction>,
    },
    Runout {
        total: bool,
        along: Option<Direction>,
    },
    /// A soft gauge that may move so. It is judged by [`seat_gauge`](crate::seat_gauge).
    Gauge {
        shifts: [bool; 3],
        turns: [bool; 3],
    },
    /// Its meaning is known only to its author.
    UserDefined,
}

/// A Cartesian direction, or a polar one.
#[derive(Clone, Copy, PartialEq)]
pub enum Along {
    Fixed(Direction),
    Radius,
    Angle,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Point,
    /// Each section across the direction is judged by itself.
    Line(Option<Direction>),
    Surface,
}

/// Which one of the distances between two features is meant.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Average,
    Least,
    Greatest,
}

/// What an orientation asks besides its usual zone.
#[derive(Clone, Copy, PartialEq)]
pub enum ZoneForm {
    /// Only the plane that rests on the surface is judged.
    TangentPlane,
    /// An axis lies between two planes.
    ParallelPlanes,
}
