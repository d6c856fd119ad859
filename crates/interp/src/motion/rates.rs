//! `FEDRAT` and `ACLRAT` (clauses 6.1 and 6.99).

use std::f64::consts::TAU;

use tandem_dmis::statement::{Acceleration, Feed, Parameter, Ramp, Real, Velocity};
use tandem_record::Code;

use crate::command::{Pace, Rate};
use crate::engine::{Context, Fault, Outcome};

const INCH: f64 = 25.4;

/// The share of a device's own rate that `LOW` stands for. `HIGH` is all of it.
const LOW: f64 = 0.25;

/// How fast each kind of motion is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Paces {
    pub travel: Pace,
    pub touch: Pace,
    pub scan: Pace,
    pub table: Pace,
    /// For `VALUE`: the number and the unit that each was given, by `Velocity` and by `Acceleration`.
    pub written: [[Option<(f64, &'static str)>; 4]; 2],
}

pub(crate) fn fedrat(cx: &mut Context, motion: Velocity, feed: &Feed) -> Outcome {
    let rate = speed(cx, feed)?;
    let pace: fn(&mut Paces) -> &mut Pace = match motion {
        Velocity::Move => |paces| &mut paces.travel,
        Velocity::Touch => |paces| &mut paces.touch,
        Velocity::Scan => |paces| &mut paces.scan,
        Velocity::Table => |paces| &mut paces.table,
        Velocity::HeadTouch | Velocity::HeadRotation | Velocity::HeadScan => return head_keeps_its_pace(cx),
    };
    cx.set_modal(|modal| pace(&mut modal.probing.paces).speed = rate);
    note(cx, 0, motion as usize)
}

pub(crate) fn aclrat(cx: &mut Context, motion: Acceleration, ramp: &Ramp) -> Outcome {
    let rate = match ramp {
        Ramp::MetresPerMinuteSquared(value) => absolute(cx, value, 1000.0 / 3600.0)?,
        Ramp::MillimetresPerSecondSquared(value) => absolute(cx, value, 1.0)?,
        Ramp::InchesPerMinuteSquared(value) => absolute(cx, value, INCH / 3600.0)?,
        Ramp::InchesPerSecondSquared(value) => absolute(cx, value, INCH)?,
        Ramp::TurnsPerMinuteSquared(value) => absolute(cx, value, TAU / 3600.0)?,
        Ramp::Share(value) => share(cx, value)?,
        Ramp::High => Rate::Share(1.0),
        Ramp::Low => Rate::Share(LOW),
        Ramp::Default => Rate::Default,
    };
    let pace: fn(&mut Paces) -> &mut Pace = match motion {
        Acceleration::Move => |paces| &mut paces.travel,
        Acceleration::Touch => |paces| &mut paces.touch,
        Acceleration::Scan => |paces| &mut paces.scan,
        Acceleration::Table => |paces| &mut paces.table,
        Acceleration::HeadTouch | Acceleration::HeadRotation | Acceleration::HeadScan => {
            return head_keeps_its_pace(cx);
        }
    };
    cx.set_modal(|modal| pace(&mut modal.probing.paces).accel = rate);
    note(cx, 1, motion as usize)
}

fn note(cx: &mut Context, row: usize, motion: usize) -> Outcome {
    let written = match cx.job.kind(cx.thread.at).parameters()[..] {
        [_, Parameter::Word(unit), Parameter::Value(_, value)] => Some((cx.real(value)?, unit)),
        [_, Parameter::Word(word)] => Some((0.0, word)),
        _ => None,
    };
    cx.set_modal(|modal| modal.probing.paces.written[row][motion] = written);
    Ok(())
}

pub(crate) fn speed(cx: &Context, feed: &Feed) -> Outcome<Rate> {
    match feed {
        Feed::MetresPerMinute(value) => absolute(cx, value, 1000.0 / 60.0),
        Feed::MillimetresPerSecond(value) => absolute(cx, value, 1.0),
        Feed::InchesPerMinute(value) => absolute(cx, value, INCH / 60.0),
        Feed::InchesPerSecond(value) => absolute(cx, value, INCH),
        Feed::TurnsPerMinute(value) => absolute(cx, value, TAU / 60.0),
        Feed::Share(value) => share(cx, value),
        Feed::High => Ok(Rate::Share(1.0)),
        Feed::Low => Ok(Rate::Share(LOW)),
        Feed::Default => Ok(Rate::Default),
    }
}

fn head_keeps_its_pace(cx: &Context) -> Outcome {
    cx.warn(Code::Unsupported, "a probe head turns at its own pace, so this rate has no effect");
    Ok(())
}

fn absolute(cx: &Context, value: &Real, unit: f64) -> Outcome<Rate> {
    let value = cx.real(value)?;
    if value > 0.0 {
        Ok(Rate::Absolute(value * unit))
    } else {
        Err(Fault::bad_value("a speed or an acceleration must be above 0"))
    }
}

/// A fraction of the device's own rate. Programs in the field also write it as a percentage.
pub(super) fn share(cx: &Context, value: &Real) -> Outcome<Rate> {
    match cx.real(value)? {
        value if value > 0.0 && value <= 1.0 => Ok(Rate::Share(value)),
        value if value > 1.0 && value <= 100.0 => {
            cx.warn(
                Code::Vendor,
                format!("{value} is read as a percentage; the standard writes it as {}", value / 100.0),
            );
            Ok(Rate::Share(value / 100.0))
        }
        value => Err(Fault::bad_value(format!("a share of the top rate must lie between 0.01 and 1, not {value}"))),
    }
}
