//! Where everything in the cell is: the carriages' tips and bodies, the tables' angles and the protection zones.
//!
//! The layout turns commands into operations and knows the space that each needs. It knows nothing of time, so the
//! scheduler and the rehearsal of a program share it.

mod limits;
mod model;
mod operations;
mod selection;
mod tables;
mod turns;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use tandem_interp::{Assembly, CarriageId, CarriageSetup, Origin, Reply, Sensor, Setup, Standards, TableId};
use tandem_motion::{Bounds, Figure, Point, Solid, Vector};
use tandem_record::{Code, Diagnostic, Name};

pub use self::limits::sweeps_of;
pub(crate) use self::limits::turn_of;
pub(crate) use self::operations::Resolved;
use self::operations::TouchCounter;
pub(crate) use self::tables::Tables;
use crate::anatomy::{Anatomy, Probes};
use crate::driver::{Device, Operation, Outcome, Place};
use crate::files::{CellConfig, Part};

/// A carriage, as far as space is concerned.
pub(crate) struct Arm {
    pub(crate) name: Name,
    /// Where its tip is once the operations begun so far have ended.
    pub(crate) position: Point,
    /// The statement that brought it there.
    pub(crate) last_motion: Option<Origin>,
    pub(crate) anatomy: Anatomy,
    pub(crate) sensor: Option<Arc<Sensor>>,
    /// What that is built from, with the radius that the controller has given its ball.
    pub(crate) probe: Arc<Assembly>,
    /// Its body with that probe.
    pub(crate) figure: Arc<Figure>,
    /// The same as it counts against a model.
    slim: OnceLock<Arc<Figure>>,
    /// The probe that each tool of its controller has stood for.
    tools: HashMap<String, Arc<Assembly>>,
    /// The way a real carriage's stylus points, until the job has set its head.
    pub(crate) found_pointing: Option<Vector>,
    /// The radius within which it may round corners.
    pub(crate) fly: Option<f64>,
    pub(crate) touches: TouchCounter,
    /// What the feature of its latest touch rides.
    pub(crate) stand: tandem_interp::Stand,
    pub(crate) travel: Bounds,
    /// Which of the cell's zones it must keep out of.
    pub(crate) zones_on: Vec<bool>,
}

impl Arm {
    pub(crate) fn hold(&mut self, probe: Arc<Assembly>) {
        (self.figure, self.probe) = (Arc::new(self.anatomy.figure(&probe)), probe);
        self.slim.take();
    }

    fn slim(&self) -> &Arc<Figure> {
        self.slim.get_or_init(|| Arc::new(self.anatomy.slim().figure(&self.probe)))
    }

    /// Where a routine that is to `retract` first takes its tip from `at`: back along the stylus, as far as its travel allows.
    pub(crate) fn lifted(&self, at: Point, retract: f64) -> Point {
        let wanted = at + self.anatomy.way_out(&self.probe) * retract;
        at.lerp(&wanted, self.travel.share_inside(&at, &wanted))
    }
}

/// A protection zone.
pub(crate) struct Zone {
    pub(crate) name: Name,
    /// Where it is now.
    pub(crate) solid: Arc<Solid>,
    /// The table that it rides on, and its shape with every table at 0.
    rides: Option<(TableId, Solid)>,
}

/// The cell's geometry at one point of a program.
pub(crate) struct Layout {
    pub(crate) config: Arc<CellConfig>,
    /// Whether a cell file gives the carriages bodies and limits.
    pub(crate) guarded: bool,
    /// For the interpreter of every run on this layout, since a rehearsal must branch as its job does.
    pub(crate) standards: Standards,
    pub(crate) arms: Vec<Arm>,
    pub(crate) tables: Tables,
    pub(crate) zones: Vec<Zone>,
    pub(crate) probes: Probes,
    pub(crate) obstacles: Option<model::Obstacles>,
    hindrances: turns::Hindrances,
    /// The features that the part file changes and no touch has come to yet.
    untouched: BTreeSet<Name>,
    warnings: Vec<Diagnostic>,
    /// A statement in a loop is warned about once.
    warned: HashSet<Origin>,
}

impl Layout {
    pub(crate) fn new(config: Arc<CellConfig>, guarded: bool, part: Option<&Part>) -> Self {
        let zones = config.zones.iter().filter_map(|zone| {
            let solid = zone.solid().ok()?;
            let table = zone.table.as_ref().and_then(|name| config.table_named(name));
            let rides = table.map(|table| (TableId(table), solid.clone()));
            Some((Zone { name: upper(&zone.name), solid: Arc::new(solid), rides }, zone.active.unwrap_or(true)))
        });
        let (zones, zones_on): (Vec<_>, Vec<_>) = zones.unzip();
        let arms = config.carriages.iter().map(|carriage| {
            let anatomy = Anatomy::new(&config, carriage);
            Arm {
                name: upper(&carriage.name),
                position: carriage.home(),
                last_motion: None,
                sensor: None,
                probe: anatomy.bare().into(),
                figure: anatomy.figure(&anatomy.bare()).into(),
                anatomy,
                slim: OnceLock::new(),
                tools: HashMap::new(),
                found_pointing: None,
                fly: None,
                stand: Default::default(),
                touches: TouchCounter::default(),
                travel: carriage.travel(),
                zones_on: zones_on.clone(),
            }
        });
        let (arms, tables) = (arms.collect(), Tables::new(&config, part));
        let untouched = part.iter().flat_map(|part| part.features.keys()).map(|label| upper(label)).collect();
        let standards = Standards { job: None, cell: config.standard };
        let mut layout = Self {
            obstacles: model::Obstacles::of(&config),
            config,
            guarded,
            standards,
            arms,
            tables,
            zones,
            probes: Probes::default(),
            hindrances: Default::default(),
            untouched,
            warnings: vec![],
            warned: HashSet::new(),
        };
        layout.place_bodies();
        layout
    }

    /// Tells an interpreter's setup about the devices.
    pub(crate) fn describe(&self, setup: &mut Setup) {
        let carriages = self.arms.iter().zip(&self.config.carriages).map(|(arm, config)| {
            let sensors = config.sensors.iter().map(|sensor| Sensor {
                name: upper(&sensor.name),
                radius: sensor.diameter / 2.0,
                offset: Vector::from(sensor.offset),
                direction: None,
            });
            CarriageSetup { name: arm.name.clone(), sensors: sensors.collect(), probing_error: config.probing_error }
        });
        setup.carriages = carriages.collect();
        setup.tables = self.tables.iter().map(|table| table.name.clone()).collect();
        setup.table_angles = self.tables.iter().map(|table| table.angle).collect();
        setup.has_cell_file = self.guarded;
    }

    pub(crate) fn carriages(&self) -> impl Iterator<Item = CarriageId> + use<> {
        (0..self.arms.len()).map(CarriageId)
    }

    pub(crate) fn name_of(&self, device: Device) -> &Name {
        match device {
            Device::Carriage(carriage) => &self.arms[carriage.0].name,
            Device::Table(table) => &self.tables[table].name,
        }
    }

    pub(crate) fn place_of(&self, device: Device) -> Place {
        match device {
            Device::Carriage(carriage) => Place::Tip(self.arms[carriage.0].position),
            Device::Table(table) => Place::Angle(self.tables[table].angle),
        }
    }

    /// A device is here, and the program knows or will be told.
    pub(crate) fn put(&mut self, device: Device, place: Place) {
        self.displace(device, place);
        if let Device::Table(table) = device {
            self.tables[table].believed = place.angle();
        }
    }

    /// A device is here, though the program did not send it there.
    pub(crate) fn displace(&mut self, device: Device, place: Place) {
        match device {
            Device::Carriage(carriage) => self.arms[carriage.0].position = place.tip(),
            Device::Table(table) => {
                self.tables.turn_to(table, place.angle());
                self.place_riders();
            }
        }
    }

    /// Takes it that an operation will be completed.
    pub(crate) fn commit(&mut self, device: Device, operation: &Operation, origin: &Origin) {
        self.put(device, self.destination(device, operation));
        let Device::Carriage(carriage) = device else { return };
        let arm = &mut self.arms[carriage.0];
        match operation {
            Operation::Select { sensor, .. } => {
                arm.hold(self.probes.of(sensor));
                (arm.sensor, arm.found_pointing) = (Some(sensor.clone()), None);
            }
            _ => arm.last_motion = Some(origin.clone()),
        }
        if let Some((table, by)) = turn_of(device, operation) {
            self.put(Device::Table(table), Place::Angle(self.tables[table].angle + by));
        }
    }

    /// What the interpreter is told of an operation that was completed.
    pub(crate) fn reply(&mut self, device: Device, operation: &Operation, outcome: Outcome) -> Reply {
        match (device, outcome) {
            (_, Outcome::Contact { contacts, .. }) if matches!(operation, Operation::Touch(..)) => {
                Reply::Hit(contacts[0])
            }
            (_, Outcome::Contact { contacts, .. }) => Reply::Hits(contacts),
            (Device::Carriage(carriage), Outcome::Mounted { radius }) => {
                let arm = &mut self.arms[carriage.0];
                if let Some(radius) = radius {
                    arm.hold(Assembly::clone(&arm.probe).with_radius(radius).into());
                }
                Reply::Sensor { radius: arm.probe.radius() }
            }
            (Device::Carriage(carriage), _) => Reply::At(self.arms[carriage.0].position),
            (Device::Table(table), _) => {
                let table = &mut self.tables[table];
                table.off_target = table.angle - operation.destination(Place::Angle(table.angle)).angle();
                Reply::turned(table.off_target)
            }
        }
    }

    /// Where an operation that starts now leaves its device.
    pub(crate) fn destination(&self, device: Device, operation: &Operation) -> Place {
        match (device, operation) {
            (Device::Carriage(carriage), Operation::Select { sensor, .. }) => {
                Place::Tip(self.arms[carriage.0].position + self.shift_of(carriage, sensor))
            }
            _ => operation.destination(self.place_of(device)),
        }
    }

    /// A carriage's body once an operation has ended.
    pub(crate) fn figure_after(&self, carriage: CarriageId, operation: &Operation) -> Arc<Figure> {
        let arm = &self.arms[carriage.0];
        let Operation::Select { sensor, .. } = operation else { return arm.figure.clone() };
        Arc::new(arm.anatomy.figure(&self.probes.of(sensor)))
    }

    /// At the end of a program: a label in the part file that nothing touched is probably misspelt.
    pub(crate) fn warn_of_untouched(&mut self) {
        if !self.untouched.is_empty() {
            let labels = Vec::from_iter(std::mem::take(&mut self.untouched)).join(", ");
            let message = format!("the part file changes {labels}, but the program touches nothing so labelled");
            self.warnings.push(Diagnostic::warning(Code::Input, message));
        }
    }

    /// The warnings since the last call.
    pub(crate) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    pub(crate) fn warn(&mut self, code: Code, origin: &Origin, message: String) {
        if self.warned.insert(origin.clone()) {
            self.warnings.push(Diagnostic::warning(code, message).at(&*origin.file, origin.line));
        }
    }

    /// Puts all that rides the tables where they now have it.
    fn place_riders(&mut self) {
        self.place_bodies();
        for zone in &mut self.zones {
            if let Some((table, shape)) = &zone.rides {
                zone.solid = Arc::new(shape.placed(&self.tables.pose(*table)));
            }
        }
    }
}

/// Labels are upper case in programs and results, however a file writes them.
pub(crate) fn upper(name: &str) -> Name {
    name.to_uppercase().into()
}

/// An error on a line of the program.
pub(crate) fn error_at(code: Code, origin: &Origin, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(code, message).at(&*origin.file, origin.line)
}

/// A diagnostic on a line of the program, if it has one.
pub(crate) fn located(diagnostic: Diagnostic, origin: Option<&Origin>) -> Diagnostic {
    match origin {
        Some(origin) => diagnostic.at(&*origin.file, origin.line),
        None => diagnostic,
    }
}

/// A position as messages show it.
pub(crate) fn show(point: Point) -> String {
    let [x, y, z] = [point.x, point.y, point.z].map(|value| (value * 1000.0).round() / 1000.0 + 0.0);
    format!("({x}, {y}, {z})")
}

/// A tip's position or a table's angle as messages show it.
pub(crate) fn show_place(place: Place) -> String {
    match place {
        Place::Tip(tip) => show(tip),
        Place::Angle(angle) => format!("{:.4}°", angle.to_degrees()),
    }
}
