//! `TECOMP`: bringing hits back to what they would be at 20 °C (clause 6.181).

use nalgebra::Point3;
use tandem_dmis::statement::{Tecomp, ThermalOrigin, Thermometers};
use tandem_record::Code;

use crate::command::{Command, Reply};
use crate::engine::{Context, Fault, Outcome, wrong_reply};
use crate::features::Hit;

/// The temperature at which drawings hold, in degrees Celsius (ISO 1).
const REFERENCE: f64 = 20.0;

/// No part's material expands by more than this per degree. A larger number was meant as parts per million.
const MOST_EXPANSION: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Thermal {
    /// `TECOMP/MACH`. A controller corrects its own scales.
    pub machine: bool,
    pub part: Option<Expansion>,
}

/// How the part has grown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expansion {
    /// What stays in place, in part space.
    origin: Point3<f64>,
    /// Per degree Celsius.
    pub coefficient: f64,
    /// In degrees Celsius.
    pub temperature: f64,
}

impl Expansion {
    /// Moves a hit in part space to where it would be on the part at the reference temperature. The ball keeps its size.
    pub(super) fn undo(&self, hit: &mut Hit) {
        let contact = hit.contact();
        let cold = self.origin + (contact - self.origin) / (1.0 + self.coefficient * (self.temperature - REFERENCE));
        hit.center += cold - contact;
    }
}

pub(crate) async fn tecomp(cx: &mut Context, statement: &Tecomp) -> Outcome {
    let part = match statement {
        Tecomp::Machine(switch) => {
            cx.set_modal(|modal| modal.probing.thermal.machine = switch.is_on());
            return cx.echo();
        }
        Tecomp::PartOff => None,
        Tecomp::Part { origin, expansion, sensors, .. } => {
            let coefficient = cx.real(expansion)? * if cx.modal.units.fahrenheit { 1.8 } else { 1.0 };
            if coefficient.abs() > MOST_EXPANSION {
                return Err(Fault::bad_value("no material expands so much")
                    .help("give the share per degree: 0.0000115 for steel"));
            }
            let origin = match origin {
                None => cx.frames().actual * Point3::origin(),
                Some(ThermalOrigin::Offset(offset)) => cx.frames().actual * Point3::from(cx.offset(offset)?),
                Some(ThermalOrigin::Frame(label)) => crate::frames::named(cx, label)? * Point3::origin(),
            };
            Some(Expansion { origin, coefficient, temperature: temperature(cx, sensors).await? })
        }
    };
    cx.set_modal(|modal| modal.probing.thermal.part = part);
    cx.echo()
}

/// The mean reading of some of the part's temperature sensors.
async fn temperature(cx: &mut Context, wanted: &Thermometers) -> Outcome<f64> {
    let Reply::Temperatures(readings) = cx.issue(Command::ReadTemperatures).await? else { return Err(wrong_reply()) };
    let missing =
        |what: String| Fault::new(Code::Undefined, what).help("list the part's temperature sensors in the cell file");
    let chosen: Vec<f64> = match wanted {
        Thermometers::All => readings.iter().map(|(_, reading)| *reading).collect(),
        Thermometers::Named(names) => {
            let read = |name| {
                let name = cx.text(name)?;
                let found = readings.iter().find(|(sensor, _)| sensor.eq_ignore_ascii_case(&name));
                found
                    .map(|(_, reading)| *reading)
                    .ok_or_else(|| missing(format!("the cell has no temperature sensor '{name}'")))
            };
            names.iter().map(|name| read(name)).collect::<Outcome<_>>()?
        }
    };
    if chosen.is_empty() {
        return Err(missing("the cell has no temperature sensor".into()));
    }
    Ok(chosen.iter().sum::<f64>() / chosen.len() as f64)
}
