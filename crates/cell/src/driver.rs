//! The seam between a device's actor and whatever moves it: the simulator, recorded hits or a controller.

use std::sync::Arc;
use std::time::Instant;

use tandem_interp::{CarriageId, Contact, Scan, Sensor, TableId, Touch};
use tandem_motion::{Axis, Point, Pose, Rate, Vector};
use tandem_record::Diagnostic;

use crate::files::CellConfig;

/// A carriage or a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Device {
    /// A carriage.
    Carriage(CarriageId),
    /// A rotary table.
    Table(TableId),
}

/// One thing for a device to do. The guard has cleared it, and its speeds are final.
#[derive(Clone, Debug)]
pub enum Operation {
    /// Move the tip's centre along a straight line.
    Move {
        /// Where to.
        to: Point,
        /// How fast.
        rate: Rate,
        /// The speed at which to run into the next move, which follows at once; 0 to stop.
        exit_speed: f64,
    },
    /// Move the tip's centre through these points without stopping.
    Follow {
        /// The points after the present position.
        path: Arc<[Point]>,
        /// How fast.
        rate: Rate,
    },
    /// Move to the approach point, probe, and retract. Ends in [`Outcome::Contact`].
    Touch(Arc<Touch>, Arc<Probing>),
    /// Move to the approach point, probe, scan along the path at this rate, and retract. Ends in [`Outcome::Contact`].
    Scan(Arc<Scan>, Arc<Probing>, Rate),
    /// Change to a sensor, or index it. Ends in [`Outcome::Mounted`].
    Select {
        /// The sensor as the program defines it.
        sensor: Arc<Sensor>,
        /// Its name on the controller.
        tool: String,
        /// How long a simulated carriage takes.
        duration: f64,
    },
    /// Turn a table.
    Rotate {
        /// The angle to end at, counted on through whole turns.
        to: f64,
        /// The signed angle to turn by.
        by: f64,
        /// How fast.
        rate: Rate,
    },
}

/// What the cell adds to a touch or a scan.
#[derive(Clone, Copy, Debug)]
pub struct Probing {
    /// Which of the carriage's touches and scans this is, from 0.
    pub number: u32,
    /// The radius of the ball in use.
    pub tip_radius: f64,
    /// To the approach point and back.
    pub travel: Rate,
    /// While probing.
    pub probing: Rate,
    /// For the simulator: the placement that the tables have given the part, were their axes as defined.
    pub believed: Pose,
    /// For the simulator: the placement that they have really given it.
    pub real: Pose,
    /// For the simulator: the real axis and the top rate of the table that turns during a scan.
    pub turning: Option<(Axis, Rate)>,
}

/// How an operation ended.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The device is where it was sent.
    Arrived,
    /// The sensor met the surface and has retracted.
    Contact {
        /// One for a touch, many for a scan.
        contacts: Vec<Contact>,
        /// When a real sensor first triggered, as nearly as the driver knows.
        at: Option<Instant>,
    },
    /// The sensor is in place.
    Mounted {
        /// Its ball's radius by the controller's calibration, which outranks the program's.
        radius: Option<f64>,
    },
    /// The operation was not completed, and the device stands still. Operations queued behind it end as
    /// [`Failure::Stopped`].
    Failed {
        /// Why.
        failure: Failure,
        /// Where the device now is. Without it, a missed touch is taken to have retracted as usual, and anything else
        /// not to have moved.
        position: Option<Place>,
    },
}

/// Why an operation was not completed.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The touch found no surface within its search distance.
    NoTouch,
    /// The sensor triggered during a move.
    IllegalTouch,
    /// [`Driver::stop`] cut it short, or an operation before it failed.
    Stopped,
    /// The job cannot go on. The cell adds the program's line where the diagnostic has none.
    Fault(Box<Diagnostic>),
}

/// Where a device is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// The centre of a carriage's tip.
    Tip(Point),
    /// A table's angle.
    Angle(f64),
}

/// Moves one device. Dropping a driver ends its session, and may block for that; the job's last event comes after.
pub trait Driver: Send {
    /// Begins an operation, or queues it behind those under way, without blocking.
    ///
    /// A simulated device answers here, and the cell works out how long that took. A real one returns `None`, and later
    /// sends one [`Signal::Ended`] for each operation, in order.
    fn start(&mut self, operation: &Operation) -> Option<Outcome>;

    /// Stops the device at once. Every operation that has not ended must still end, as [`Failure::Stopped`] with the
    /// device's position, and the device must then accept new ones.
    fn stop(&mut self) {}

    /// After a missed or illegal touch a real device ends every new operation as [`Failure::Stopped`], since it was
    /// planned from the wrong place. This says that the cell knows, and that operations may run again.
    fn resume(&mut self) {}

    /// Says how the head is to be set in the [`Operation::Select`] that is started next.
    #[doc(hidden)]
    fn align_next(&mut self, _alignment: Alignment) {}

    /// The way a carriage's stylus pointed when the session began, if its controller said.
    #[doc(hidden)]
    fn found_pointing(&self) -> Option<Vector> {
        None
    }
}

/// How a controller is to set its head for a sensor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Alignment {
    /// Along the sensor's direction, if it has one.
    #[default]
    ByDirection,
    /// The same, with its tip off to this side.
    Cranked(Vector),
    /// The tool is all that it needs to know.
    OfTheTool,
}

/// What a carriage needs to know of a selection besides the operation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mounting {
    /// How far it moves the tip.
    pub(crate) shift: Vector,
    pub(crate) alignment: Alignment,
}

/// What a real device tells the cell.
#[derive(Clone, Debug)]
pub enum Signal {
    /// The oldest operation under way has ended.
    Ended(Outcome),
    /// The device is passing this place; only for the live view.
    Position(Place),
    /// The operation that is about to end has left the device here, as after a tool change or a manual hit.
    Settled(Place),
    /// Something that the controller remarks on, such as a speed that it has lowered.
    Warning(String),
    /// An emergency stop, a timeout or a lost connection, in the controller's own words. Every device is stopped and
    /// the job fails with `machine`. No operation of this device needs to end.
    Fault(String),
}

/// Where drivers send their signals, from any thread.
pub type Reporter = Arc<dyn Fn(Device, Signal) + Send + Sync>;

/// An open session with one real device.
pub struct Link {
    /// Which.
    pub device: Device,
    /// Moves it.
    pub driver: Box<dyn Driver>,
    /// Where its controller says that it is.
    pub position: Place,
}

/// Opens a session with every device whose `driver` is not [`SIMULATED`](crate::SIMULATED). It may block.
pub type Connect = Box<dyn FnOnce(&CellConfig, Reporter) -> Result<Vec<Link>, Box<Diagnostic>> + Send>;
