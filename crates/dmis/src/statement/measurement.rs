//! Measurement blocks and touches.

use super::*;

/// 6.125
#[syntax]
pub struct Meas {
    pub shape: FeatureType,
    #[word("COMP")]
    pub compensation: Option<Compensation>,
    pub label: label::F,
    pub touches: Integer,
}

/// The direction in which a point is offset by the tip's radius.
#[syntax]
pub enum Compensation {
    #[word("AXDIR")]
    NearestAxis,
    Dme,
    #[word("FEAT")]
    Feature(label::FeatureOrGeometry),
    #[word("POL")]
    Polar,
    #[word("SPH")]
    Spherical,
    #[word("VEC")]
    Along(Direction),
}

/// 6.154 to 6.160
#[syntax]
pub struct Rmeas {
    pub shape: FeatureType,
    pub label: label::F,
    pub touches: Integer,
    pub reference: Reference,
    #[word("ORIENT")]
    pub orient: bool,
}

/// What a relative measurement corrects its targets by.
#[syntax]
pub enum Reference {
    Feature {
        label: label::Feature,
        axis: Option<Axis>,
    },
    Axis(Axis),
    /// The last three belong to `EDGEPT` alone.
    #[word("VECBLD")]
    Surface {
        radius: Length,
        touches: Integer,
        edge_offset: Option<Length>,
        direction: Option<PositiveDirection>,
        axis: Option<Axis>,
    },
}

/// 6.145
#[syntax]
pub struct Ptmeas {
    pub at: Position,
    pub normal: Option<Direction>,
    pub attitude: Option<Box<Attitude>>,
    pub touch: Option<TouchMotion>,
}

#[syntax]
pub enum TouchMotion {
    #[word("HEADTOUCH")]
    Head,
    #[word("ALLAXESTOUCH")]
    AllAxes,
}
