//! Sensors: definition, assembly from components, selection, settings and calibration.

use super::*;

/// 6.171 to 6.176
#[syntax]
pub struct Snsdef {
    #[target]
    pub label: label::S,
    pub sensor: SensorDefinition,
}

#[syntax]
pub enum SensorDefinition {
    #[word("PROBE")]
    Probe { mounting: Mounting, location: ProbeLocation, diameter: Length, tip: Option<TipShape> },
    #[word("VIDEO")]
    Video { mounting: Mounting, location: SensorLocation, focal: Length, magnification: Real, aperture: Real },
    #[word("LASER")]
    Laser { mounting: Mounting, location: SensorLocation, power: Real, shutter: Real },
    #[word("INFRED")]
    Infrared {
        mounting: Mounting,
        location: SensorLocation,
        field_x: Length,
        field_y: Length,
        frequency: Real,
        dwell: Real,
    },
    #[word("NONCON")]
    NonContact { mounting: Mounting, location: SensorLocation, number: Integer },
    #[word("BUILD")]
    Build { parts: Vec<BuildPart>, sensor: label::SensorComponent },
    /// Deleted (G.4.1).
    #[word("XRAY")]
    Xray(Vec<Loose>),
}

#[syntax]
pub enum Mounting {
    Fixed,
    Index,
}

#[syntax]
pub enum ProbeLocation {
    #[word("CART")]
    Cartesian { offset: Offset, socket: Direction },
    #[word("POL")]
    Polar { tilt: Angle, rotation: Angle, socket: Direction, length: Length },
    #[word("VEC")]
    Vector { direction: Direction, socket: Direction, length: Length },
    OffsetFrom {
        sensor: label::Sensor,
        #[word("CART")]
        offset: Offset,
    },
    AlongFrom {
        sensor: label::Sensor,
        #[word("VEC")]
        direction: Direction,
        length: Length,
    },
}

#[syntax]
pub enum SensorLocation {
    #[word("CART")]
    Cartesian { offset: Offset, socket: Direction },
    #[word("POL")]
    Polar { tilt: Angle, rotation: Angle, socket: Direction },
    #[word("VEC")]
    Vector { direction: Direction, socket: Direction },
}

#[syntax]
pub enum TipShape {
    Sphere,
    #[word("CYLNDR")]
    Cylinder(Length),
    #[word("DISK")]
    Disk(Length),
}

#[syntax]
pub enum BuildPart {
    Wrist(WristSetting),
    Component(label::Component),
}

/// A wrist and the angles to set on it.
#[syntax]
pub struct WristSetting {
    pub wrist: label::Sw,
    pub angles: Vec<WristAngle>,
}

/// Only `SNSLCT` may aim an angle instead of giving it.
#[syntax]
pub struct WristAngle {
    pub name: Text,
    pub to: WristTarget,
}

#[syntax]
pub enum WristTarget {
    Toward(Toward),
    Angle(Angle),
}

/// The direction of a feature or vector, within `slack`.
#[syntax]
pub enum Toward {
    Feature {
        label: label::Feature,
        #[word("FZ")]
        slack: Option<Angle>,
    },
    #[word("VEC")]
    Vector {
        direction: Direction,
        #[word("FZ")]
        slack: Option<Angle>,
    },
}

/// Euler angles (about Z, Y and Z) in the part's or the head's coordinate system.
#[syntax]
pub enum Attitude {
    #[word("PCS")]
    Part(Angle, Angle, Angle),
    #[word("HEADCS")]
    Head(Angle, Angle, Option<Angle>),
}

/// The way a sensor is to point.
#[syntax]
pub enum Aim {
    Toward(Toward),
    Attitude(Attitude),
}

/// One tip of a star probe.
#[syntax]
pub enum Tip {
    Name(Text),
    Number(Integer),
}

/// 6.179
#[syntax]
pub enum Snslct {
    Group {
        group: label::Gsa,
        toward: Toward,
    },
    Sensors {
        sensors: Vec<label::Sensor>,
        tip: Option<Tip>,
        #[count(0..)]
        wrists: Vec<WristSetting>,
        aim: Option<Aim>,
    },
}

/// One setting of `SNSET` (6.177).
#[syntax]
pub enum SensorSetting {
    #[word("APPRCH")]
    Approach(Length),
    #[word("RETRCT")]
    Retract(Length),
    #[word("SEARCH")]
    Search(Length),
    #[word("CLRSRF")]
    Clearance(Standoff),
    #[word("DEPTH")]
    Depth(Standoff),
    Video(label::VideoSetting),
    Light {
        label: label::Vl,
        intensity: Real,
    },
    #[word("FOCUSY")]
    FocusOn,
    #[word("FOCUSN")]
    FocusOff,
    #[word("SCALEX")]
    ScaleX(Real),
    #[word("SCALEY")]
    ScaleY(Real),
    #[word("MINCON")]
    MinConfidence(Real),
}

#[syntax]
pub enum Standoff {
    Off,
    From { plane: label::FeatureOrDatum, distance: Option<Length> },
    Distance(Length),
}

/// `SNSMNT` and `REFMNT` (6.151, 6.180)
#[syntax]
pub struct Mount {
    #[word("XVEC")]
    pub x: Direction,
    #[word("ZVEC")]
    pub z: Direction,
    #[word("MNTLEN")]
    pub offset: Offset,
}

/// 6.169
#[syntax]
pub struct Sensor {
    #[target]
    pub label: label::Ss,
    pub head: SensorHead,
    pub data: Option<DataReference>,
}

#[syntax]
pub enum SensorHead {
    #[word("PROBE")]
    Probe { stylus: Stylus, tip: Option<TipShape> },
    #[word("MLTPRB")]
    Star { count: Integer, tips: Vec<StarTip> },
    #[word("VIDEO")]
    Video { optics: Optics, focal: Length, magnification: Real, aperture: Real },
    #[word("LASER")]
    Laser { optics: Optics, power: Real, shutter: Real },
    #[word("INFRED")]
    Infrared { optics: Optics, field_x: Length, field_y: Length, frequency: Real, dwell: Real },
    #[word("NONCON")]
    NonContact { optics: Optics, number: Integer },
    #[word("POINT")]
    Point { optics: Optics, depth: Length },
    #[word("LINE")]
    Line { optics: Optics, depth: Length, width: Length },
    #[word("AREA")]
    Area { optics: Optics, width: Length, height: Length, depth: Length },
}

#[syntax]
pub struct Stylus {
    pub offset: Offset,
    pub normal: Direction,
    pub diameter: Length,
}

#[syntax]
pub struct StarTip {
    pub id: Tip,
    pub stylus: Stylus,
}

#[syntax]
pub struct Optics {
    pub offset: Offset,
    pub normal: Direction,
    pub across: Direction,
}

/// Where a vendor keeps its own data about a component.
#[syntax]
pub struct DataReference {
    pub store: Text,
    pub list: Text,
    pub item: Tip,
}

/// 6.69
#[syntax]
pub enum Extension {
    #[word("VEC")]
    Along {
        direction: Direction,
        length: Length,
    },
    Offset(Offset),
}

/// 6.223
#[syntax]
pub struct Wrist {
    #[target]
    pub label: label::Sw,
    pub joints: Vec<Joint>,
    #[word("MNTLEN")]
    pub mount: Offset,
    pub data: Option<DataReference>,
}

#[syntax]
pub struct Joint {
    #[word("ROTCEN")]
    pub center: Offset,
    pub axis: Direction,
    pub zero: Direction,
    #[word("ANGLE")]
    pub name: Text,
    pub range: JointRange,
    pub step: JointStep,
}

#[syntax]
pub enum JointRange {
    #[word("THRU")]
    Endless,
    Between(Angle, Angle),
}

#[syntax]
pub enum JointStep {
    #[word("CONTIN")]
    Continuous,
    Every(Angle),
}

/// 6.178
#[syntax]
pub struct Snsgrp {
    #[target]
    pub label: label::Sgs,
    #[word("BUILD")]
    pub components: Vec<label::Component>,
    pub sensor: label::SensorComponent,
}

/// One pocket of `THLDEF` (6.183).
#[syntax]
pub struct Pocket {
    pub holds: label::Holdable,
    pub number: Integer,
}

/// 6.6
#[syntax]
pub enum Calib {
    #[word("SENS", "RECALIB")]
    SensorAgain,
    #[word("SENS")]
    Sensor { sensor: label::S, artefact: label::Feature, routine: Option<Text>, touches: Option<Integer> },
    #[word("RTAB", "RECALIB")]
    TableAgain,
    #[word("RTAB")]
    Table { table: label::Rt, artefact: label::F, touches: Integer },
    #[word("RTAB")]
    TableFrom { table: label::Rt, first: label::Fa, second: label::Fa },
    #[word("MASTER")]
    Master(Text),
}

/// 6.119, 6.120
#[syntax]
pub struct Litdef {
    #[target]
    pub label: label::Vl,
    pub light: Light,
    pub direction: Direction,
}

#[syntax]
pub enum Light {
    #[word("SURF")]
    Surface,
    Back,
    Grid,
    #[word("OBLQ")]
    Oblique,
    #[word("STROBE", "CYCLE")]
    Cycled {
        cycle: Real,
        duration: Real,
    },
    #[word("STROBE", "TRIGGER")]
    Triggered {
        duration: Real,
    },
}

/// 6.220, 6.221
#[syntax]
pub struct Windef {
    #[target]
    pub label: label::Vw,
    pub window: Window,
}

#[syntax]
pub enum Window {
    #[word("EDGELN")]
    Edge { center: Point, angle: Angle, length: Length },
    #[word("BOX")]
    Rectangle { center: Point, width: Length, height: Length, angle: Angle },
}
