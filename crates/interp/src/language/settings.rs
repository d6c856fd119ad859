//! The modal statements of the language itself, and `PUSH` and `POP`.

use tandem_dmis::statement::{self, DecimalPlaces, Digits, Dmehw, Mode, Plane, Printed, StackItem, TemperatureUnit};
use tandem_record::Code;

use super::{Units, WorkPlane};
use crate::engine::{Context, Fault, Hold, Outcome};
use crate::output::Decimals;

/// An `f64` has no more digits to show.
const MAX_DECIMALS: usize = 17;

/// `UNITS`
pub(crate) fn units(cx: &mut Context, units: &statement::Units) -> Outcome {
    cx.set_modal(|modal| {
        let fahrenheit = units.temperature.map_or(modal.units.fahrenheit, |unit| unit == TemperatureUnit::Fahrenheit);
        modal.units = Units { length: units.length, angle: units.angle, fahrenheit };
    });
    cx.echo()
}

/// `DECPL`
pub(crate) fn decimals(cx: &mut Context, settings: &[DecimalPlaces]) -> Outcome {
    for DecimalPlaces { of, digits } in settings {
        let places = match digits {
            Digits::Default => Decimals::DEFAULT,
            Digits::Count(count) => cx.count(count, "the number of decimal places")?,
        };
        if places > MAX_DECIMALS {
            return Err(Fault::new(
                Code::Limit,
                format!("a number cannot have more than {MAX_DECIMALS} decimal places"),
            ));
        }
        cx.set_modal(|modal| match of {
            Printed::All => modal.decimals = Decimals::all(places),
            Printed::Angle => modal.decimals.angle = places,
            Printed::Length => modal.decimals.distance = places,
            Printed::Humidity => modal.decimals.humidity = places,
            Printed::Deviation => modal.decimals.deviation = places,
            Printed::Temperature => modal.decimals.temperature = places,
            Printed::Direction => modal.decimals.vector = places,
        });
    }
    cx.echo()
}

/// `WKPLAN`
pub(crate) fn work_plane(cx: &mut Context, plane: Plane) -> Outcome {
    cx.set_modal(|modal| modal.plane = WorkPlane(plane));
    cx.echo()
}

/// `MODE`
pub(crate) fn mode(cx: &mut Context, mode: Mode) -> Outcome {
    cx.set_modal(|modal| modal.mode = mode);
    Ok(())
}

/// `DMEHW`
pub(crate) fn hardware(cx: &mut Context, statement: &Dmehw) -> Outcome {
    let change: fn(&mut Hold) = match statement {
        Dmehw::Pause => |hold| hold.pending = true,
        Dmehw::Continue => |hold| hold.pending = false,
        Dmehw::Single => |hold| hold.single = true,
        Dmehw::Auto => |hold| *hold = Hold::default(),
        Dmehw::Joints { .. } => {
            cx.warn(Code::Assumed, "JOINTCONFIG is for robots; a carriage has only one way to reach a point");
            |_| ()
        }
    };
    cx.set_modal(|modal| change(&mut modal.hold));
    cx.echo()
}

/// A line that is not read as DMIS. It goes to the output file (6.50), except after `DMESW/PAUSE` (6.47).
pub(crate) fn pass_over(cx: &Context, line: &str) -> Outcome {
    if !cx.thread.ignoring {
        cx.write_text(line.to_owned());
    }
    Ok(())
}

/// `PUSH`. Each carriage keeps its own settings.
pub(crate) fn push(cx: &mut Context, groups: &[StackItem]) -> Outcome {
    let limit = cx.setup().limits.call_depth;
    if cx.thread.pushed.len() + groups.len() > limit {
        return Err(Fault::new(Code::Limit, format!("more than {limit} settings are pushed")).help("POP each PUSH"));
    }
    let keep = |cx: &mut Context| cx.thread.pushed.extend(groups.iter().map(|group| (*group, cx.modal.clone())));
    keep(cx);
    cx.carriages.iter_mut().for_each(keep);
    Ok(())
}

/// `POP`. A group that was not pushed stays as it is (6.138).
pub(crate) fn pop(cx: &mut Context, groups: &[StackItem]) -> Outcome {
    let restore = |cx: &mut Context| {
        for group in groups {
            if let Some(top) = cx.thread.pushed.iter().rposition(|(pushed, _)| pushed == group) {
                cx.modal.restore(*group, cx.thread.pushed.remove(top).1);
            }
        }
    };
    restore(cx);
    cx.carriages.iter_mut().for_each(restore);
    Ok(())
}
