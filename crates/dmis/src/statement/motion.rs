//! Moves, speeds and accelerations.

use super::*;

/// 6.111
#[syntax]
pub enum Goto {
    #[word("INCR")]
    Relative {
        distance: Length,
        direction: Direction,
    },
    #[word("ARC")]
    Arc {
        via: Point,
        to: Point,
        aim: Option<Box<Aim>>,
    },
    Axes(#[count(1..=3)] Vec<AxisTarget>),
    Aim(Box<Aim>),
    To {
        to: Destination,
        sensor: Option<Box<SensorMove>>,
    },
}

/// `x,y,z`, with or without `CART`, or `POL,r,a,h`. Also the whole of `GOTARG` (6.110).
#[syntax]
pub struct Destination {
    pub system: Option<System>,
    pub point: Point,
}

#[syntax]
pub struct AxisTarget {
    pub axis: Axis,
    pub to: Length,
}

/// A change of the sensor's orientation during a move.
#[syntax]
pub enum SensorMove {
    Sensor(label::Sa),
    Wrists(Vec<WristSetting>),
    Aim(Aim),
}

/// `FROM` (6.106)
#[syntax]
#[allow(clippy::large_enum_variant, reason = "a statement holds one, boxed")]
pub enum Home {
    Dme,
    Scale,
    At {
        at: Destination,
        #[word("RAM")]
        ram: bool,
    },
}

/// 6.105
#[syntax]
pub enum Fly {
    Off,
    Radius(Length),
}

/// What `FEDRAT` sets (6.99).
#[syntax]
pub enum Velocity {
    #[word("MESVEL")]
    Touch,
    #[word("POSVEL")]
    Move,
    #[word("ROTVEL")]
    Table,
    #[word("SCNVEL")]
    Scan,
    #[word("HEDMESVEL")]
    HeadTouch,
    #[word("HEDROTVEL")]
    HeadRotation,
    #[word("HEDSCNVEL")]
    HeadScan,
}

#[syntax]
pub enum Feed {
    #[word("MPM")]
    MetresPerMinute(Real),
    #[word("MMPS")]
    MillimetresPerSecond(Real),
    #[word("IPM")]
    InchesPerMinute(Real),
    #[word("IPS")]
    InchesPerSecond(Real),
    #[word("RPM")]
    TurnsPerMinute(Real),
    #[word("PCENT")]
    Share(Real),
    High,
    Low,
    #[word("DEFALT")]
    Default,
}

/// What `ACLRAT` sets (6.1).
#[syntax]
pub enum Acceleration {
    #[word("MESACL")]
    Touch,
    #[word("POSACL")]
    Move,
    #[word("ROTACL")]
    Table,
    #[word("SCNACL")]
    Scan,
    #[word("HEDMESACL")]
    HeadTouch,
    #[word("HEDROTACL")]
    HeadRotation,
    #[word("HEDSCNACL")]
    HeadScan,
}

#[syntax]
pub enum Ramp {
    #[word("MPMM")]
    MetresPerMinuteSquared(Real),
    #[word("MMPSS")]
    MillimetresPerSecondSquared(Real),
    #[word("IPMM")]
    InchesPerMinuteSquared(Real),
    #[word("IPSS")]
    InchesPerSecondSquared(Real),
    #[word("RPMM")]
    TurnsPerMinuteSquared(Real),
    #[word("PCENT")]
    Share(Real),
    High,
    Low,
    #[word("DEFALT")]
    Default,
}
