//! `TECOMP`: bringing hits back to what they would be at 20 °C (clause 6.181).

use nalgebra::Point3;
use tandem_dmis::statement::{Tecomp, ThermalOrigin, Thermometers};
use tandem_dmis::{Expr, Function, Kind};
use tandem_record::{Code, same_name};

use crate::command::{Command, Reply};
use crate::engine::{Context, Fault, Outcome, wrong_reply};
use crate::features::Hit;
use crate::language::Value;
use crate::output::report::AIR_SENSOR;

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
    coefficient: f64,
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
    read(cx).await?;
    let chosen: Vec<f64> = match wanted {
        Thermometers::All => {
            let on_part =
                cx.modal.probing.temperatures.iter().filter(|(name, _)| !name.eq_ignore_ascii_case(AIR_SENSOR));
            on_part.map(|(_, reading)| *reading).collect()
        }
        Thermometers::Named(names) => names.iter().map(|name| reading(cx, &cx.text(name)?)).collect::<Outcome<_>>()?,
    };
    if chosen.is_empty() {
        return Err(missing("the cell has no temperature sensor".into()));
    }
    Ok(chosen.iter().sum::<f64>() / chosen.len() as f64)
}

async fn read(cx: &mut Context) -> Outcome {
    let Reply::Temperatures(readings) = cx.issue(Command::ReadTemperatures).await? else { return Err(wrong_reply()) };
    cx.modal.probing.temperatures = readings;
    Ok(())
}

fn reading(cx: &Context, sensor: &str) -> Outcome<f64> {
    let found = cx.modal.probing.temperatures.iter().find(|(name, _)| same_name(name, sensor));
    found.map(|(_, reading)| *reading).ok_or_else(|| missing(format!("the cell has no temperature sensor '{sensor}'")))
}

fn missing(message: String) -> Fault {
    Fault::new(Code::Undefined, message).help("list the part's sensors as [[thermometer]] in the cell file")
}

/// Reads the sensors if a statement will call `QTEMP`, since an expression cannot wait for the cell.
pub(crate) async fn read_for(cx: &mut Context, statement: &Kind) -> Outcome {
    let asks = match statement {
        Kind::Assign { value, .. } => calls_qtemp(value),
        Kind::If(condition) => calls_qtemp(condition),
        Kind::Text(message) => calls_qtemp(&message.text),
        Kind::Write { fields, .. } => fields.iter().any(|field| calls_qtemp(&field.value)),
        _ => false,
    };
    if asks { read(cx).await } else { Ok(()) }
}

fn calls_qtemp(expr: &Expr) -> bool {
    match expr {
        Expr::Call(function, arguments) => *function == Function::Qtemp || arguments.iter().any(calls_qtemp),
        Expr::Group(inner) | Expr::Unary(_, inner) => calls_qtemp(inner),
        Expr::Binary(_, operands) => operands.iter().any(calls_qtemp),
        _ => false,
    }
}

/// `QTEMP()`
pub(crate) fn qtemp(cx: &Context, sensor: &str) -> Outcome<Value> {
    if !matches!(cx.job.kind(cx.thread.at), Kind::Assign { .. } | Kind::If(_) | Kind::Text(_) | Kind::Write { .. }) {
        return Err(Fault::unsupported("QTEMP can stand only in ASSIGN, IF, TEXT and WRITE")
            .help("assign it to a variable first"));
    }
    Value::finite(cx.modal.units.temperature_of(reading(cx, sensor)?))
}
