//! A temperature sensor on the part.

use std::path::PathBuf;
use std::time::Duration;

use actix::{Actor, AsyncContext, Context};
use tandem_record::Name;

use super::scheduler::{Notice, Tether};

const READING_INTERVAL: Duration = Duration::from_secs(1);

/// Where a thermometer's readings come from.
pub(super) enum Gauge {
    /// The simulated part's temperature, in degrees Celsius.
    Simulated(f64),
    /// A file that a logger keeps.
    File(PathBuf),
}

impl Gauge {
    pub(super) fn read(&self) -> Result<f64, String> {
        match self {
            Self::Simulated(celsius) => Ok(*celsius),
            Self::File(path) => {
                let text = std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
                let last = text.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
                let celsius =
                    last.trim().replace(',', ".").parse().ok().filter(|value| (-50.0..=150.0).contains(value));
                celsius.ok_or_else(|| format!("the last line of {} is not a temperature in °C", path.display()))
            }
        }
    }
}

/// Tells the scheduler whenever its reading changes.
pub(super) struct Thermometer {
    pub(super) name: Name,
    pub(super) gauge: Gauge,
    pub(super) reading: Result<f64, String>,
    pub(super) scheduler: Tether,
}

impl Actor for Thermometer {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        context.run_interval(READING_INTERVAL, |thermometer, _| {
            let reading = thermometer.gauge.read();
            if reading != thermometer.reading {
                thermometer.reading = reading.clone();
                thermometer.scheduler.tell(Notice::Temperature(thermometer.name.clone(), reading));
            }
        });
    }
}
