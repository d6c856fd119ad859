//! The intrinsic functions (6.115).

use nalgebra::Vector3;
use tandem_dmis::{Expr, Function, Label, LabelKind};

use super::value::overflow;
use super::{Value, clock, recovery, strings};
use crate::engine::{Cause, Context, Fault, Outcome};
use crate::output::devices;

/// Only this small function is on the stack while nested calls are evaluated.
pub(super) fn call(cx: &Context, function: Function, arguments: &[Expr]) -> Outcome<Value> {
    if let [Expr::Label(label)] = arguments {
        return apply(cx, function, &[], Some(label));
    }
    let mut values = Vec::with_capacity(arguments.len());
    for argument in arguments {
        values.push(cx.value(argument)?);
    }
    apply(cx, function, &values, None)
}

#[inline(never)]
fn apply(cx: &Context, function: Function, arguments: &[Value], label: Option<&Label>) -> Outcome<Value> {
    use Function::*;
    let value = |index: usize| {
        arguments.get(index).ok_or_else(|| Fault::wrong_type(format!("{} has too few arguments", function.word())))
    };
    let real = |index| value(index)?.real();
    let text = |index| value(index)?.text().map(|text| &**text);
    let vector = |index| value(index)?.vector();
    let label = || label.ok_or_else(|| Fault::wrong_type(format!("{} takes a label", function.word())));
    let optional_count = |index: usize, what| arguments.get(index).map(|value| value.count(what)).transpose();
    let within = |domain: fn(f64) -> bool, needs: &str| match real(0)? {
        x if domain(x) => Ok(x),
        x => Err(Fault::bad_value(format!("{} needs a number {needs}, not {x}", function.word()))),
    };
    match function {
        // Numbers
        Abs => match value(0)? {
            Value::Integer(integer) => integer.checked_abs().map(Value::Integer).ok_or_else(overflow),
            other => Value::finite(other.real()?.abs()),
        },
        Acos => Value::finite(within(is_sine, "from -1 to 1")?.clamp(-1.0, 1.0).acos()),
        Asin => Value::finite(within(is_sine, "from -1 to 1")?.clamp(-1.0, 1.0).asin()),
        Atan => Value::finite(real(0)?.atan()),
        Atan2 => match (real(0)?, real(1)?) {
            (0.0, 0.0) => Err(Fault::bad_value("ATAN2(0,0) has no angle")),
            (y, x) => Value::finite(y.atan2(x)),
        },
        Cos => Value::finite(real(0)?.cos()),
        Sin => Value::finite(real(0)?.sin()),
        Tan => Value::finite(real(0)?.tan()),
        Dtor => Value::finite(real(0)?.to_radians()),
        Rtod => Value::finite(real(0)?.to_degrees()),
        Exp => Value::finite(real(0)?.exp()),
        Ln => Value::finite(within(|x| x > 0.0, "above 0")?.ln()),
        Log => Value::finite(within(|x| x > 0.0, "above 0")?.log10()),
        Sqrt => Value::finite(within(|x| x >= 0.0, "that is not negative")?.sqrt()),
        Dble | Rl => Value::finite(real(0)?),
        Int | Nint => match value(0)? {
            Value::Integer(whole) => Ok(Value::Integer(*whole)),
            other => Value::truncated(if function == Nint { other.real()?.round() } else { other.real()? }),
        },
        Mn => Value::finite((1..arguments.len()).try_fold(real(0)?, |least, i| real(i).map(|x| least.min(x)))?),
        Mx => Value::finite((1..arguments.len()).try_fold(real(0)?, |most, i| real(i).map(|x| most.max(x)))?),
        Mod => match real(1)? {
            0.0 => Err(Fault::bad_value("MOD divides by zero")),
            divisor => Value::finite(real(0)? % divisor),
        },
        Sign => Value::finite(if real(1)? < 0.0 { -real(0)? } else { real(0)? }),
        Rand => Ok(Value::Real(random(cx, arguments.first().map(Value::real).transpose()?))),

        // Strings
        Chr => strings::character(value(0)?.integer()?),
        Concat => {
            let pieces = (0..arguments.len()).map(text).collect::<Outcome<Vec<_>>>()?;
            cx.check_text(pieces.iter().map(|piece| piece.len()).sum())?;
            cx.new_text(&pieces.concat())
        }
        Elemnt => strings::element(value(0)?.integer()?, text(1)?, text(2)?),
        Indx => Ok(strings::position(text(0)?, text(1)?).into()),
        Len => Ok(text(0)?.chars().count().into()),
        Lwc => cx.new_text(&text(0)?.to_lowercase()),
        Upc => cx.new_text(&text(0)?.to_uppercase()),
        Trim => cx.new_text(text(0)?.trim_matches(' ')),
        Ord => strings::ordinal(value(0)?),
        Rpt => {
            let (piece, times) = (text(0)?, value(1)?.count("the count of RPT")?);
            cx.check_text(piece.len().saturating_mul(times))?;
            cx.new_text(&piece.repeat(times))
        }
        Str => {
            let (width, places) = (optional_count(1, "a width")?, optional_count(2, "a number of decimals")?);
            cx.new_text(&strings::number(value(0)?, width, places)?)
        }
        Substr => strings::part(cx, text(0)?, value(1)?.integer()?, arguments.get(2).map(Value::integer).transpose()?),
        Val => strings::to_number(text(0)?),

        // Vectors
        Vcart => Ok(Value::Vector(Vector3::new(real(0)?, real(1)?, real(2)?))),
        Vpol => Value::finite_vector(
            cx.modal.plane.cartesian(real(0)?, cx.modal.units.to_radians(real(1)?), real(2)?).coords,
        ),
        Vcross => Value::finite_vector(vector(0)?.cross(&vector(1)?)),
        Vdot => Value::finite(vector(0)?.dot(&vector(1)?)),
        Vecx => Value::finite(vector(0)?.x),
        Vecy => Value::finite(vector(0)?.y),
        Vecz => Value::finite(vector(0)?.z),
        Vmag => Value::finite(vector(0)?.norm()),
        Vunit => match vector(0)?.try_normalize(0.0) {
            Some(unit) => Value::finite_vector(unit),
            None => Err(Fault::bad_value("VUNIT needs a vector that has a length")),
        },

        // The date and the time
        Sdate => Ok(clock::date(cx.setup().host.now()).into()),
        Stime => Ok(clock::time(cx.setup().host.now()).into()),
        Sdatetime => Ok(clock::date_and_time(cx.setup().host.now()).into()),
        Selapsetime => clock::elapsed(text(0)?, text(1)?, text(2)? == "LONG").map(Value::from),

        // The state of the job
        Badgt => Ok(cx.thread.errors.bad_move.into()),
        Badpt => Ok(cx.thread.errors.bad_point.into()),
        Serror => Ok(cx.thread.errors.last_error().into()),
        Siltch => Ok(Value::Integer(recovery::ILLEGAL_TOUCH)),
        Sensnotouch => Ok(Value::Integer(recovery::NO_TOUCH)),
        Scfeat => Ok(recovery::feature_in_hand(cx).into()),
        Smode => Ok(cx.modal.mode_word().into()),
        Eof => devices::at_end(cx, label()?, false).map(Value::from),
        Eoln => devices::at_end(cx, label()?, true).map(Value::from),
        Exist => exists(cx, label()?).map(Value::from),
        Ptdata => crate::measurement::buffered_points(cx, label()?),
        Scsns => Ok(crate::measurement::sensor_name(cx)),
        Vmcs => Value::finite_vector(crate::frames::active_to_machine(cx).transform_point(&vector(0)?.into()).coords),
        Vpcs => Value::finite_vector(
            crate::frames::active_to_machine(cx).inverse_transform_point(&vector(0)?.into()).coords,
        ),
        Qtemp => crate::measurement::qtemp(cx, text(0)?),
    }
}

/// The dot product of two unit vectors can pass 1 by a rounding error.
fn is_sine(x: f64) -> bool {
    x.abs() <= 1.0 + 1e-12
}

/// SplitMix64, written out so that a seed gives the same numbers in every release.
fn random(cx: &Context, seed: Option<f64>) -> f64 {
    let state = seed.map_or(cx.thread.random.get(), f64::to_bits).wrapping_add(0x9e37_79b9_7f4a_7c15);
    cx.thread.random.set(state);
    let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
}

/// Something exists if it is defined, or if `RECALL` would find it.
fn exists(cx: &Context, label: &Label) -> Outcome<bool> {
    if label.kind == LabelKind::Did {
        return devices::exists(cx, label);
    }
    match cx.find_key(&cx.key(label)?) {
        Ok(found) => Ok(found.is_some() || cx.is_saved(label)?),
        Err(fault) if matches!(fault.cause(), Cause::Unmeasured(_)) => Ok(false),
        Err(fault) => Err(fault),
    }
}
