//! The canonical commands: all that the interpreter asks of a cell, and the cell's replies.
//!
//! Positions are in machine coordinates, with the tables where they stand when the command is issued.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use nalgebra::{Point3, Unit, Vector3};
use tandem_record::{Diagnostic, Name, Prompt};

use crate::extension::Extension;
use crate::probing::{Contact, Scan, Touch};

/// A carriage, by its place in the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CarriageId(pub usize);

/// A rotary table, by its place in the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TableId(pub usize);

/// One thread of execution through the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    /// The common sections; in a program for one carriage, all of it.
    Common,
    /// One carriage's sections of the present phase.
    Carriage(CarriageId),
}

/// A line of the program or of a file that it includes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin {
    /// The file.
    pub file: Name,
    /// The physical line, from 1.
    pub line: u32,
}

/// What a lane does next.
#[derive(Debug)]
pub enum Step {
    /// Carry out this command, and reply before asking this lane again.
    Command(Order),
    /// A statement is about to be executed. Only yielded while single-stepping; needs no reply.
    Statement(Origin),
    /// The lane has stopped on a fault that the program does not handle.
    Fault(Box<Diagnostic>),
    /// The common lane has reached `ENDFIL`.
    Finished,
}

/// A command, who is to carry it out, and the line that asks for it.
#[derive(Debug)]
pub struct Order {
    /// The lane's own carriage; on the common lane, the carriage that a one-carriage program drives.
    pub carriage: CarriageId,
    /// The statement.
    pub origin: Origin,
    /// What to do.
    pub command: Command,
}

/// How the carriages of a phase share time (`CRMODE`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CarriageMode {
    /// One section at a time, in text order.
    #[default]
    Sequential,
    /// Each carriage at its own pace.
    Simultaneous,
    /// Each at its own pace, but the k-th touches of all make contact together.
    Synchronous,
}

/// One carriage section of a phase.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    /// Whose it is.
    pub carriage: CarriageId,
    /// Its `CRSLCT`.
    pub origin: Origin,
}

/// A speed or an acceleration, as `FEDRAT` and `ACLRAT` give it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Rate {
    /// The device's own.
    #[default]
    Default,
    /// This share of the device's own, from 0 to 1.
    Share(f64),
    /// Millimetres or radians a second, or a second squared.
    Absolute(f64),
}

/// How fast to move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pace {
    /// The top speed along the path.
    pub speed: Rate,
    /// The acceleration along the path.
    pub accel: Rate,
}

/// A sensor as the cell needs to know it.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensor {
    /// Its label.
    pub name: Name,
    /// The ball's radius; 0 for a non-contact sensor.
    pub radius: f64,
    /// From the end of the ram to the ball's centre, along the machine's axes.
    pub offset: Vector3<f64>,
    /// The way the stylus points, where the program says.
    pub direction: Option<Unit<Vector3<f64>>>,
}

/// Work that takes long enough to hold up other carriages, such as a fit to a scan. Run it on another thread.
pub struct Work(pub Box<dyn FnOnce() -> Box<dyn Any + Send> + Send>);

impl fmt::Debug for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Work")
    }
}

/// One thing for the cell to do. The reply is [`Reply::Done`] unless the command names another.
#[derive(Debug)]
pub enum Command {
    /// Run these sections on their carriages' lanes; reply when all have ended. Only the common lane yields it.
    Phase {
        /// How they share time.
        mode: CarriageMode,
        /// In text order.
        sections: Vec<Section>,
    },
    /// This carriage's present section has ended. Reply when its next section of the phase, if any, may begin.
    SectionEnd,
    /// Move the tip's centre along a straight line. Replies [`Reply::At`].
    Move {
        /// Where to.
        to: Point3<f64>,
        /// How fast.
        pace: Pace,
    },
    /// Move the tip's centre through these points without stopping, as along an arc. Replies [`Reply::At`].
    Follow {
        /// The points after the present position.
        path: Vec<Point3<f64>>,
        /// How fast.
        pace: Pace,
    },
    /// From now on this carriage rounds the corners between moves within this radius (`FLY`), or stops at each.
    Fly(Option<f64>),
    /// Move to the carriage's home in the cell file. Replies [`Reply::At`].
    Home(Pace),
    /// Say where the tip's centre is. Replies [`Reply::At`].
    Locate,
    /// Approach, probe and retract. Replies [`Reply::Hit`].
    Touch(Arc<Touch>),
    /// Scan along a path. Replies [`Reply::Hits`].
    Scan(Arc<Scan>),
    /// Change to this sensor. Replies [`Reply::Sensor`].
    SelectSensor(Box<Sensor>),
    /// Turn a table, once every carriage stands still.
    Rotate {
        /// Which.
        table: TableId,
        /// By how much, right-handed about its axis.
        by: f64,
        /// How fast.
        pace: Pace,
    },
    /// A `CRGDEF` gives this carriage a work volume.
    DefineVolume {
        /// Which.
        carriage: CarriageId,
        /// Two opposite corners.
        corners: [Point3<f64>; 2],
    },
    /// A `ROTDEF` says where a table is while every table stands at its starting angle.
    DefineTable {
        /// Which.
        table: TableId,
        /// A point on its axis.
        center: Point3<f64>,
        /// Its axis.
        axis: Unit<Vector3<f64>>,
        /// The table that it rides on.
        base: Option<TableId>,
    },
    /// Read every temperature sensor of the cell. Replies [`Reply::Temperatures`].
    ReadTemperatures,
    /// Take this collision zone, first come first served.
    EnterZone(Name),
    /// Give up this collision zone.
    LeaveZone(Name),
    /// A `DMESW/COMAND` extension that the cell carries out.
    Extension(Extension),
    /// The interrupt routine has ended. The reply is the reply to the command that it interrupted.
    Return,
    /// Stand still for this long.
    Delay(f64),
    /// Hold until the operator goes on. The simulator goes on by itself.
    Hold,
    /// Ask the operator. Replies [`Reply::Answer`]. The cell gives the prompt its `id`.
    Ask(Box<Prompt>),
    /// Do this without holding up the other lanes; it takes no simulated time. Replies [`Reply::Computed`].
    Compute(Work),
}

impl Command {
    /// Whether `DMEHW/PAUSE` holds it back (6.45).
    #[doc(hidden)]
    pub fn is_motion(&self) -> bool {
        use Command::{Follow, Home, Move, Rotate, Scan, SelectSensor, Touch};
        matches!(self, Move { .. } | Follow { .. } | Home(_) | Touch(_) | Scan(_) | SelectSensor(_) | Rotate { .. })
    }
}

/// How a command ended.
#[derive(Debug)]
pub enum Reply {
    /// It was done.
    Done,
    /// The tip's centre is here.
    At(Point3<f64>),
    /// The touch made contact.
    Hit(Contact),
    /// The scan's points, in order.
    Hits(Vec<Contact>),
    /// The sensor is in place.
    Sensor {
        /// Its ball's radius; a controller's outranks the program's.
        radius: f64,
    },
    /// Degrees Celsius, by sensor name.
    Temperatures(Vec<(Name, f64)>),
    /// Not done yet: first run this macro on the same lane, then yield [`Command::Return`].
    Interrupt(Name),
    /// What the operator typed.
    Answer(String),
    /// What the work returned.
    Computed(Box<dyn Any + Send>),
    /// It failed in a way that the program's `ERROR` handler may deal with. Without a handler the lane faults.
    Failed(Mishap),
}

/// What [`Reply::turned`] carries. `Reply` is released and exhaustive, so it cannot have a variant of its own.
struct OffTarget(f64);

#[doc(hidden)]
impl Reply {
    /// The reply to a [`Command::Rotate`] whose table came to rest so far past the angle that it was sent to.
    pub fn turned(off_target: f64) -> Self {
        if off_target == 0.0 { Self::Done } else { Self::Computed(Box::new(OffTarget(off_target))) }
    }

    /// What [`Self::turned`] was given.
    pub fn off_target(&self) -> f64 {
        let Self::Computed(carried) = self else { return 0.0 };
        carried.downcast_ref::<OffTarget>().map_or(0.0, |off| off.0)
    }
}

/// A failed command.
#[derive(Clone, Debug, PartialEq)]
pub enum Mishap {
    /// The touch found no surface within its search distance.
    NoTouch,
    /// The sensor triggered during a move.
    IllegalTouch,
    /// Anything else; the interpreter adds the line.
    Other(Box<Diagnostic>),
}
