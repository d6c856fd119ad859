//! Carriages and rotary tables.

use super::*;

/// 6.29
#[syntax]
pub struct Crgdef {
    #[target]
    pub label: label::Cr,
    pub volume: Option<Volume>,
}

/// A carriage's work zone, in machine coordinates.
#[syntax]
pub struct Volume {
    pub corner: Offset,
    pub size: Offset,
    pub x: Direction,
    pub y: Direction,
    pub z: Direction,
    pub ram: Direction,
}

/// 6.32
#[syntax]
pub enum Crslct {
    All,
    Carriage(label::Cr),
}

/// 6.30
#[syntax]
pub enum CarriageMode {
    #[word("SEQNTL")]
    Sequential,
    #[word("SIMUL")]
    Simultaneous,
    #[word("SYNC")]
    Synchronous,
}

/// 6.163
#[syntax]
pub struct Rotdef {
    #[target]
    pub label: label::Rt,
    pub center: Offset,
    pub axis: Direction,
    pub parent: Option<label::Rt>,
}

/// 6.161
#[syntax]
pub struct Rotab {
    pub table: label::Rt,
    pub turn: Turn,
}

#[syntax]
pub enum Turn {
    #[word("ABSL")]
    Absolute {
        way: Way,
        update: FrameUpdate,
        angle: Angle,
        #[word("FZ")]
        slack: Option<Angle>,
    },
    #[word("INCR")]
    Relative {
        sense: Sense,
        update: FrameUpdate,
        angle: Angle,
        #[word("FZ")]
        slack: Option<Angle>,
    },
    ToFeature {
        feature: label::Feature,
        update: FrameUpdate,
        way: Way,
    },
}

#[syntax]
pub enum Sense {
    Cw,
    Ccw,
}

#[syntax]
pub enum Way {
    Cw,
    Ccw,
    Short,
}

/// How much of the coordinate system turns with the table.
#[syntax]
pub enum FrameUpdate {
    #[word("ROTTOT")]
    Total,
    #[word("ROTORG")]
    Origin,
    #[word("ROTNUL")]
    None,
}
