//! What the interpreter and our own cell tell each other beside the commands, whose released types cannot grow.

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_record::Name;

use crate::{Assembly, Lane, Origin, TableId};

/// More about the latest commands for one carriage.
#[derive(Clone, Debug, Default)]
pub struct Aside {
    /// What the sensor of its last `SelectSensor` is built from.
    pub assembly: Option<Assembly>,
    /// A tip that was added to that star afterwards, and its `SNSDEF`.
    pub late_tip: Option<(Name, Origin)>,
    /// The way its ram points by its last `DefineVolume`.
    pub ram: Option<Vector3<f64>>,
    /// What its last touch or scan is aimed at stands on.
    pub stand: Stand,
    /// Its last `Locate` asks not where it is, but for the next corner of a free way to this point. The answer is that point
    /// at last, or where it is if there is no way. A journal keeps it like any position, so that a replay goes the same way.
    pub goal: Option<Point3<f64>>,
}

/// A coordinate system in which a body of the model lies, as it was just made or recalled.
#[derive(Clone, Debug)]
pub struct PlacedSystem {
    /// Its label.
    pub name: Name,
    /// Who made it.
    pub lane: Lane,
    /// Where.
    pub origin: Origin,
    /// From it to the machine.
    pub pose: Isometry3<f64>,
}

/// What a feature or a coordinate system rides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stand {
    /// The one table or cascade, if there is any.
    #[default]
    Part,
    /// Among separate tables, the one at the bottom of its cascade.
    Table(TableId),
    /// Nothing.
    Bed,
}

/// The cylinder that holds a table's load, as the cell file gives it. Where that is silent, `ROTDEF` says where it stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    /// The middle of its foot.
    pub center: Option<Point3<f64>>,
    /// The way it rises.
    pub axis: Option<Vector3<f64>>,
    /// 0 for no load.
    pub radius: f64,
    /// Its height.
    pub height: f64,
}
