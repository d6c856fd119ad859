//! `[[carriage]]`, `[[carriage.sensor]]` and `[[table]]` of the cell file.

use serde::{Deserialize, Serialize};
use tandem_interp::Sensor;
use tandem_motion::{Body, Bounds, Point, Vector};
use tandem_record::{Xyz, same_name};

use super::body::{SolidConfig, VariantConfig};
use super::cell::Envelope;
use super::checks::Checks;
use super::ipp::{CarriageIpp, TableIpp};

/// The `driver` of a simulated device.
pub const SIMULATED: &str = "sim";

/// One carriage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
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
    /// The least distance along the probe from the tip's centre to the ram.
    pub stylus_length: f64,
    /// The radius of a head that turns.
    pub head_radius: f64,
    /// The radius of extensions, and of a probe up to its stem.
    pub probe_radius: f64,
    /// How much of a probe, from the ball's centre, is as thin as the ball.
    pub stem_length: f64,
    /// How thick that part is against a model; 60 % of the ball if absent.
    pub stem_diameter: Option<f64>,
    /// The name of a rail that it shares with others.
    pub rail: Option<String>,
    /// How much of that it takes, centred on its ram.
    pub width: f64,
    /// The rail's direction.
    pub along: Xyz,
    /// Where its tip goes during a change of sensors.
    pub rack: Option<Envelope>,
    /// Its column, its bridge and the like.
    #[serde(rename = "solid")]
    pub solids: Vec<SolidConfig>,
    /// Whether its file has the key `ram`.
    #[serde(skip)]
    pub(crate) states_ram: bool,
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
            head_radius: 0.0,
            probe_radius: 0.0,
            stem_length: 20.0,
            stem_diameter: None,
            rail: None,
            width: 0.0,
            along: [1.0, 0.0, 0.0],
            rack: None,
            solids: vec![],
            states_ram: false,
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

    /// Whether both are on one rail.
    #[doc(hidden)]
    pub fn shares_rail_with(&self, other: &Self) -> bool {
        self.rail.as_ref().zip(other.rail.as_ref()).is_some_and(|(own, theirs)| same_name(own, theirs))
    }

    /// Whether it leaves its ram for a `CRGDEF` to say.
    pub(crate) fn is_silent_on_ram(&self) -> bool {
        !self.states_ram && self.ram == Self::default().ram
    }

    /// How long it takes to go from one sensor to another: by turning the head, or at the rack.
    pub fn selection_time(&self, old: &Sensor, new: &Sensor) -> f64 {
        if old.radius == new.radius && old.direction != new.direction {
            self.index_time
        } else if old.name == new.name {
            0.0
        } else {
            self.change_time
        }
    }

    pub(super) fn check(&self, checks: &mut Checks) {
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
        checks.not_negative("head_radius", self.head_radius);
        checks.not_negative("probe_radius", self.probe_radius);
        checks.not_negative("stem_length", self.stem_length);
        checks.not_negative("stem_diameter", self.stem_diameter.unwrap_or_default());
        checks.not_negative("width", self.width);
        checks.require("width", self.rail.is_some() || self.width == 0.0, "means nothing without a `rail`");
        checks.require(
            "rail",
            self.rail.is_none() || self.width > 0.0,
            "needs a `width`: how much of the rail the carriage takes",
        );
        checks.direction("along", self.along);
        self.rack.into_iter().for_each(|rack| checks.within("rack", |checks| checks.box_of(rack.min, rack.max)));
        checks.list("solid", &self.solids, |checks, solid, _| solid.check(checks));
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

/// A sensor that the cell has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SensorConfig {
    /// Its `S()` label.
    pub name: String,
    /// The ball's diameter; 0 for a non-contact sensor.
    pub diameter: f64,
    /// From the end of the ram to the ball's centre.
    pub offset: Xyz,
    /// Its name on the controller, if that is not `name`.
    pub tool: Option<String>,
    /// Its own, if that is not the carriage's.
    pub probe_radius: Option<f64>,
    /// Its own, if that is not the carriage's.
    pub stem_length: Option<f64>,
    /// Likewise.
    pub stem_diameter: Option<f64>,
    /// The controller's tools for its other tips, and for settings of its head.
    #[serde(rename = "variant")]
    pub variants: Vec<VariantConfig>,
}

impl Default for SensorConfig {
    fn default() -> Self {
        Self {
            name: String::new(),
            diameter: 2.0,
            offset: [0.0; 3],
            tool: None,
            probe_radius: None,
            stem_length: None,
            stem_diameter: None,
            variants: vec![],
        }
    }
}

impl SensorConfig {
    pub(super) fn check(checks: &mut Checks, sensor: &Self) {
        checks.not_negative("diameter", sensor.diameter);
        checks.numbers("offset", &sensor.offset);
        checks.not_negative("probe_radius", sensor.probe_radius.unwrap_or_default());
        checks.not_negative("stem_length", sensor.stem_length.unwrap_or_default());
        checks.not_negative("stem_diameter", sensor.stem_diameter.unwrap_or_default());
        checks.list("variant", &sensor.variants, VariantConfig::check);
    }
}

/// One rotary table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableConfig {
    /// Its `RT()` label.
    pub name: String,
    /// A point on its axis, at its face; if absent, the program's `ROTDEF` says.
    pub center: Option<Xyz>,
    /// Its axis; if absent, the program's `ROTDEF` says.
    pub axis: Option<Xyz>,
    /// The table that it rides on, in a cascade; if absent, the program's `ROTDEF` says.
    pub base: Option<String>,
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
            base: None,
            speed: 45.0,
            accel: 90.0,
            load_radius: 0.0,
            load_height: 0.0,
            driver: SIMULATED.into(),
            ipp: TableIpp::default(),
        }
    }
}

impl TableConfig {
    pub(super) fn check(&self, checks: &mut Checks) {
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
