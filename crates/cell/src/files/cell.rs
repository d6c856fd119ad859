//! The cell file: carriages, tables, protection zones and inputs.

use serde::{Deserialize, Serialize};
use tandem_expr::{Watch, WatchCommand};
use tandem_motion::{Body, Bounds, Point, Solid, Vector};
use tandem_record::{Diagnostic, Reaction, Xyz};

use super::checks::{Checks, Problem};
use super::ipp::{CarriageIpp, TableIpp};
use super::text::read_toml;

/// The `driver` of a simulated device.
pub const SIMULATED: &str = "sim";
/// How far apart carriages start that have neither a home nor limits.
const UNLIMITED_HOME_SPACING: f64 = 10_000.0;

/// A cell, as its file describes it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CellConfig {
    /// What the plant calls it.
    pub name: String,
    /// What a ram keeps from other carriages and from zones.
    #[serde(default = "default_clearance")]
    pub clearance: f64,
    /// Folders that programs may read, besides their own.
    #[serde(default)]
    pub folders: Vec<String>,
    /// Commands that `CALL/EXTERN,SYS` may run.
    #[serde(default)]
    pub commands: Vec<String>,
    /// Watch rules that hold for every job.
    #[serde(default)]
    pub watch: Vec<String>,
    /// A box that holds the part and its fixture. Only `balance` reads it.
    #[serde(default)]
    pub envelope: Option<Envelope>,
    /// At least one.
    #[serde(default = "default_carriages", rename = "carriage")]
    pub carriages: Vec<CarriageConfig>,
    /// The rotary tables.
    #[serde(default, rename = "table")]
    pub tables: Vec<TableConfig>,
    /// The protection zones.
    #[serde(default, rename = "zone")]
    pub zones: Vec<ZoneConfig>,
    /// The inputs, such as a light curtain.
    #[serde(default, rename = "input")]
    pub inputs: Vec<InputConfig>,
    /// The temperature sensors.
    #[serde(default, rename = "thermometer")]
    pub thermometers: Vec<ThermometerConfig>,
}

fn default_clearance() -> f64 {
    20.0
}

fn default_carriages() -> Vec<CarriageConfig> {
    vec![CarriageConfig::named("CMM")]
}

/// One carriage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CarriageConfig {
    /// Its `CR()` label.
    pub name: String,
    /// The least corner of the tip's travel; unlimited if absent.
    pub min: Option<Xyz>,
    /// The greatest corner.
    pub max: Option<Xyz>,
    /// Where a simulated carriage starts; see [`Self::home`].
    pub home: Option<Xyz>,
    /// The way the ram points, towards the tip.
    pub ram: Xyz,
    /// The ram's radius.
    pub ram_radius: f64,
    /// The ram's length.
    pub ram_length: f64,
    /// From the tip's centre to the ram.
    pub stylus_length: f64,
    /// The top speed along the path, and the default for moves.
    pub speed: f64,
    /// The top acceleration, and the default.
    pub accel: f64,
    /// The default speed of a touch.
    pub touch_speed: f64,
    /// The standard deviation of one hit, from which measurement uncertainty is simulated.
    pub probing_error: Option<f64>,
    /// The default speed of a scan.
    pub scan_speed: f64,
    /// How long turning the same stylus to other angles takes.
    pub index_time: f64,
    /// How long changing to another stylus takes.
    pub change_time: f64,
    /// [`SIMULATED`], or the address of a controller.
    pub driver: String,
    /// Settings that only the I++ DME driver reads.
    pub ipp: CarriageIpp,
    /// Sensors for programs that recall one that they do not define.
    #[serde(rename = "sensor")]
    pub sensors: Vec<SensorConfig>,
}

impl Default for CarriageConfig {
    fn default() -> Self {
        Self {
            name: String::new(),
            min: None,
            max: None,
            home: None,
            ram: [0.0, 0.0, -1.0],
            ram_radius: 50.0,
            ram_length: 2000.0,
            stylus_length: 80.0,
            speed: 500.0,
            accel: 1000.0,
            touch_speed: 5.0,
            probing_error: None,
            scan_speed: 20.0,
            index_time: 3.0,
            change_time: 10.0,
            driver: SIMULATED.into(),
            ipp: CarriageIpp::default(),
            sensors: vec![],
        }
    }
}

/// A sensor that the cell has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SensorConfig {
    /// Its `S()` label.
    pub name: String,
    /// The ball's diameter; 0 for a non-contact sensor.
    pub diameter: f64,
    /// From the end of the ram to the ball's centre.
    pub offset: Xyz,
    /// Its name on the controller, if that is not `name`.
    pub tool: Option<String>,
}

impl Default for SensorConfig {
    fn default() -> Self {
        Self { name: String::new(), diameter: 2.0, offset: [0.0; 3], tool: None }
    }
}

/// One rotary table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TableConfig {
    /// Its `RT()` label.
    pub name: String,
    /// A point on its axis, at its face; if absent, the program's `ROTDEF` says.
    pub center: Option<Xyz>,
    /// Its axis; if absent, the program's `ROTDEF` says.
    pub axis: Option<Xyz>,
    /// Degrees a second.
    pub speed: f64,
    /// Degrees a second squared.
    pub accel: f64,
    /// The radius of the cylinder that holds its load; 0 for no load.
    pub load_radius: f64,
    /// That cylinder's height, from `center` along `axis`.
    pub load_height: f64,
    /// [`SIMULATED`], or the address of a controller, which may be a carriage's.
    pub driver: String,
    /// Settings that only the I++ DME driver reads.
    pub ipp: TableIpp,
}

impl Default for TableConfig {
    fn default() -> Self {
        Self {
            name: String::new(),
            center: None,
            axis: None,
            speed: 45.0,
            accel: 90.0,
            load_radius: 0.0,
            load_height: 0.0,
            driver: SIMULATED.into(),
            ipp: TableIpp::default(),
        }
    }
}

/// A space that no tip or ram may enter: a box, a cylinder or an extruded contour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ZoneConfig {
    /// The name that `CPROT` uses.
    pub name: String,
    /// A box's least corner.
    pub min: Option<Xyz>,
    /// A box's greatest corner.
    pub max: Option<Xyz>,
    /// The centre of a cylinder's base.
    pub center: Option<Xyz>,
    /// A cylinder's axis; Z if absent.
    pub axis: Option<Xyz>,
    /// A cylinder's radius.
    pub radius: Option<f64>,
    /// A cylinder's or a contour's height.
    pub height: Option<f64>,
    /// The X and Y of a contour's corners, in order.
    pub contour: Option<Vec<[f64; 2]>>,
    /// The Z of a contour's lower face; 0 if absent.
    pub bottom: Option<f64>,
    /// The table that it rides on. Its shape is then given for that table at angle 0.
    pub table: Option<String>,
    /// Whether it is on when a job starts; true if absent.
    pub active: Option<bool>,
}

/// A box in machine coordinates, outside which a carriage may travel freely.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Envelope {
    /// Its least corner.
    pub min: Xyz,
    /// Its greatest corner.
    pub max: Xyz,
}

/// A signal from outside the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InputConfig {
    /// The name that `SETINT` uses.
    pub name: String,
    /// The number of the alarm that it raises when no routine deals with it.
    pub alarm: Option<u32>,
    /// What that alarm does; a pause if absent.
    pub reaction: Option<Reaction>,
}

/// A temperature sensor on the part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ThermometerConfig {
    /// The name that `TECOMP` uses.
    pub name: String,
    /// A text file in which a logger keeps the present reading, in degrees Celsius. Only a real cell reads it.
    pub file: Option<String>,
}

impl CellConfig {
    /// Reads a cell file; `file` is what diagnostics call it.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Vec<Diagnostic>> {
        let mut cell = read_toml(file, bytes, Self::problems)?;
        cell.spread_homes();
        Ok(cell)
    }

    /// Keeps carriages that have no `home` from all starting in one place.
    fn spread_homes(&mut self) {
        let count = self.carriages.len() as f64;
        for (place, carriage) in self.carriages.iter_mut().enumerate().filter(|(_, carriage)| carriage.home.is_none()) {
            let (Bounds { min, max }, mut home) = (carriage.travel(), carriage.home());
            if !(max.x - min.x).is_finite() {
                home.x = (home.x + place as f64 * UNLIMITED_HOME_SPACING).min(max.x);
            } else if carriage.ram[0] == 0.0 {
                home.x = min.x + (max.x - min.x) * (place as f64 + 0.5) / count;
            }
            carriage.home = Some(home.into());
        }
    }

    /// Whether no device has a real controller.
    pub fn is_simulated(&self) -> bool {
        let carriages = self.carriages.iter().map(|carriage| &carriage.driver);
        carriages.chain(self.tables.iter().map(|table| &table.driver)).all(|driver| driver == SIMULATED)
    }

    /// A cell with every default: one carriage without limits.
    pub(crate) fn named(name: &str) -> Self {
        Self {
            watch: vec![],
            envelope: None,
            name: name.into(),
            clearance: default_clearance(),
            folders: vec![],
            commands: vec![],
            carriages: default_carriages(),
            tables: vec![],
            zones: vec![],
            inputs: vec![],
            thermometers: vec![],
        }
    }

    /// The names of its temperature sensors. A simulated cell that lists none has one all the same.
    pub(crate) fn thermometer_names(&self, simulated: bool) -> Vec<&str> {
        let listed = self.thermometers.iter().map(|thermometer| thermometer.name.as_str());
        listed.chain((simulated && self.thermometers.is_empty()).then_some("PART")).collect()
    }

    /// The place of a carriage in [`Self::carriages`].
    pub(crate) fn carriage_named(&self, name: &str) -> Option<usize> {
        self.carriages.iter().position(|carriage| carriage.name.to_uppercase() == name.to_uppercase())
    }

    /// The place of a table in [`Self::tables`].
    pub(crate) fn table_named(&self, name: &str) -> Option<usize> {
        self.tables.iter().position(|table| table.name.eq_ignore_ascii_case(name))
    }

    fn problems(&self) -> Vec<Problem> {
        let mut checks = Checks::default();
        checks.not_negative("clearance", self.clearance);
        let is_box =
            |Envelope { min, max }| (0..3).all(|axis| min[axis] <= max[axis] && (max[axis] - min[axis]).is_finite());
        checks.require("envelope", self.envelope.is_none_or(is_box), "needs numbers, and no `max` below its `min`");
        let mut rules = Watch::default();
        for text in &self.watch {
            let command = WatchCommand::parse(text).map_err(|error| format!("{error:#}"));
            let added = command.and_then(|command| rules.apply(command, ()).map_err(|mistake| mistake.message));
            checks.require(
                "watch",
                added.is_ok(),
                format!("has a wrong rule: {}", added.clone().err().unwrap_or_default()),
            );
        }
        checks.require("carriage", !self.carriages.is_empty(), "is empty; a cell needs a carriage");
        checks.named("carriage", &self.carriages, |carriage| &carriage.name, |checks, carriage| carriage.check(checks));
        checks.named("table", &self.tables, |table| &table.name, |checks, table| table.check(checks));
        checks.named("zone", &self.zones, |zone| &zone.name, |checks, zone| zone.check(checks, self));
        checks.named("input", &self.inputs, |input| &input.name, |_, _| {});
        checks.named("thermometer", &self.thermometers, |thermometer| &thermometer.name, |_, _| {});
        checks.problems
    }
}

impl CarriageConfig {
    /// A carriage with every default.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Where its tip may go.
    pub fn travel(&self) -> Bounds {
        let corner = |given: Option<Xyz>, unlimited| given.map_or(unlimited, Point::from);
        Bounds { min: corner(self.min, Bounds::UNLIMITED.min), max: corner(self.max, Bounds::UNLIMITED.max) }
    }

    /// Where it starts. By default that is the middle of its travel with the ram drawn back; along an axis with no
    /// limits it is 0.
    pub fn home(&self) -> Point {
        let Bounds { min, max } = self.travel();
        let along = |axis: usize| match self.ram[axis] {
            _ if !(max[axis] - min[axis]).is_finite() => 0f64.max(min[axis]).min(max[axis]),
            ram if ram < 0.0 => max[axis],
            ram if ram > 0.0 => min[axis],
            _ => min[axis].midpoint(max[axis]),
        };
        self.home.unwrap_or_else(|| [0, 1, 2].map(along)).into()
    }

    /// Its body before a sensor is selected.
    pub fn body(&self) -> Body {
        Body {
            ram: Vector::from(self.ram).normalize(),
            ram_radius: self.ram_radius,
            ram_length: self.ram_length,
            stylus_length: self.stylus_length,
            tip_radius: SensorConfig::default().diameter / 2.0,
            offset: Vector::zeros(),
        }
    }

    fn check(&self, checks: &mut Checks) {
        for (key, corner) in [("min", self.min), ("max", self.max), ("home", self.home)] {
            checks.numbers(key, &corner.unwrap_or_default());
        }
        let travel = self.travel();
        let is_box = (0..3).all(|axis| travel.min[axis] <= travel.max[axis]);
        checks.require("max", is_box, "must not be below `min` on any axis");
        checks.require("home", !is_box || travel.exceeded_by(&self.home()).is_none(), "lies outside `min` and `max`");
        checks.direction("ram", self.ram);
        checks.not_negative("ram_radius", self.ram_radius);
        checks.not_negative("ram_length", self.ram_length);
        checks.not_negative("stylus_length", self.stylus_length);
        checks.positive("speed", self.speed);
        checks.positive("accel", self.accel);
        checks.positive("touch_speed", self.touch_speed);
        self.probing_error.into_iter().for_each(|sigma| checks.positive("probing_error", sigma));
        checks.positive("scan_speed", self.scan_speed);
        checks.not_negative("index_time", self.index_time);
        checks.not_negative("change_time", self.change_time);
        check_driver(checks, &self.driver);
        checks.within("ipp", |checks| self.ipp.check(checks));
        checks.named("sensor", &self.sensors, |sensor| &sensor.name, SensorConfig::check);
    }
}

impl SensorConfig {
    fn check(checks: &mut Checks, sensor: &Self) {
        checks.not_negative("diameter", sensor.diameter);
        checks.numbers("offset", &sensor.offset);
    }
}

impl TableConfig {
    fn check(&self, checks: &mut Checks) {
        checks.numbers("center", &self.center.unwrap_or_default());
        checks.direction("axis", self.axis.unwrap_or([0.0, 0.0, 1.0]));
        checks.positive("speed", self.speed);
        checks.positive("accel", self.accel);
        if self.load_radius != 0.0 || self.load_height != 0.0 {
            checks.positive("load_radius", self.load_radius);
            checks.positive("load_height", self.load_height);
        }
        check_driver(checks, &self.driver);
        checks.within("ipp", |checks| self.ipp.check(checks));
    }
}

fn check_driver(checks: &mut Checks, driver: &str) {
    let address = driver.strip_prefix("ipp://").and_then(|address| address.trim_end_matches('/').rsplit_once(':'));
    let is_controller = address.is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
    checks.require("driver", driver == SIMULATED || is_controller, "must be \"sim\" or \"ipp://HOST:PORT\"");
}

impl ZoneConfig {
    /// Its shape, or the key at fault and what is wrong with it.
    pub(crate) fn solid(&self) -> Result<Solid, (&'static str, String)> {
        let extras = (self.axis.is_some(), self.bottom.is_some());
        match (self.min, self.max, self.center, self.radius, self.height, &self.contour, extras) {
            (Some(min), Some(max), None, None, None, None, (false, false)) => {
                if (0..3).any(|axis| min[axis] > max[axis]) {
                    return Err(("max", "must not be below `min` on any axis".into()));
                }
                Ok(Solid::cuboid(min.into(), max.into()))
            }
            (None, None, Some(center), Some(radius), Some(height), None, (_, false)) => {
                let axis = self.axis.map_or(Vector::z(), |axis| Vector::from(axis).normalize());
                Ok(Solid::cylinder(center.into(), axis * height, radius))
            }
            (None, None, None, None, Some(height), Some(contour), (false, _)) => {
                let bottom = self.bottom.unwrap_or(0.0);
                Solid::extrusion(contour, bottom, bottom + height)
                    .map_err(|error| ("contour", format!("cannot be used: {error}")))
            }
            _ => {
                let shapes = "`min` and `max`; or `center`, `radius` and `height`; or `contour` and `height`";
                Err(("name", format!("needs exactly one shape: {shapes}")))
            }
        }
    }

    fn check(&self, checks: &mut Checks, cell: &CellConfig) {
        for (key, point) in [("min", self.min), ("max", self.max), ("center", self.center)] {
            checks.numbers(key, &point.unwrap_or_default());
        }
        checks.direction("axis", self.axis.unwrap_or([0.0, 0.0, 1.0]));
        checks.positive("radius", self.radius.unwrap_or(1.0));
        checks.positive("height", self.height.unwrap_or(1.0));
        checks.numbers("bottom", self.bottom.as_slice());
        checks.numbers("contour", self.contour.as_deref().unwrap_or_default().as_flattened());
        if let Err((key, message)) = self.solid() {
            checks.require(key, false, message);
        }
        if let Some(table) = &self.table {
            checks.require("table", cell.table_named(table).is_some(), format!("names {table}, which is no [[table]]"));
        }
    }
}
