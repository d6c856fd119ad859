//! `GOTO`, `GOTARG`, `FROM`, `GOHOME`, `RAPID` and `FLY` (clause 5.4.6).

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use tandem_dmis::statement::{self as dmis, Fly, Goto, Real};

use crate::command::{Command, Pace, Rate, Reply};
use crate::engine::{Context, Fault, Outcome, wrong_reply};
use crate::features::turn_between;
use crate::{measurement, sensors};

/// How far the chords of a `GOTO/ARC` may stray from the arc.
const ARC_SAG: f64 = 0.05;

/// How far the last `GOTO` of a `GOTARG` block may end from its point.
const SAME_END: f64 = 0.01;

/// The settings of moves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moving {
    home: Home,
    /// The speed of the next move only, or of a whole `GOTARG` block.
    rapid: Option<Rate>,
    /// While a `GOTARG` block is open: its end, and where its last `GOTO` led.
    sequence: Option<[Point3<f64>; 2]>,
    /// Whether that `GOTO` was left out, as there was no way to it.
    is_left_out: bool,
    pub fly: Option<f64>,
    /// The radius that the carriage was last given.
    flown: Option<f64>,
    /// `FINPOS`: each move ends exactly at its point, so no corner is rounded.
    pub fine: bool,
    /// `CROSCL`
    pub crosses: bool,
}

impl Moving {
    /// Takes back what `POP/DME` restores.
    pub(crate) fn restore(&mut self, pushed: &Self) {
        *self = Self {
            fly: self.fly,
            flown: self.flown,
            sequence: self.sequence,
            is_left_out: self.is_left_out,
            ..*pushed
        };
    }
}

/// Where `GOHOME` goes, in machine coordinates.
#[derive(Clone, Copy, Debug, Default)]
enum Home {
    /// The carriage's own home.
    #[default]
    Carriage,
    Tip(Point3<f64>),
    Ram(Point3<f64>),
}

pub(crate) async fn goto(cx: &mut Context, statement: &Goto) -> Outcome {
    if !measurement::may_move(cx).await? {
        return Ok(());
    }
    let (to_machine, pace) = (measurement::program_to_machine(cx), pace(cx));
    let to = match statement {
        Goto::To { to, sensor } => {
            if let Some(change) = sensor {
                sensors::change_during_move(cx, change).await?;
            }
            measurement::program_to_machine(cx) * cx.point(&to.point)?
        }
        Goto::Relative { distance, direction } => {
            let by = to_machine * cx.direction(direction)?.into_inner() * cx.length(distance)?;
            last_point(cx).await? + by
        }
        Goto::Axes(targets) => {
            let mut to = to_machine.inverse() * last_point(cx).await?;
            for target in targets {
                to[target.axis as usize] = cx.length(&target.to)?;
            }
            to_machine * to
        }
        Goto::Aim(aim) => {
            let here = locate(cx).await?;
            sensors::aim(cx, aim).await?;
            here
        }
        Goto::Arc { via, to, aim } => {
            let (via, to) = (to_machine * cx.point(via)?, to_machine * cx.point(to)?);
            let path = arc(locate(cx).await?, via, to)?;
            if let Some(aim) = aim {
                sensors::aim(cx, aim).await?;
            }
            return go(cx, to, Command::Follow { path, pace }).await;
        }
    };
    // In automatic mode the machine is to find its own way through a `GOTARG` block (5.4.6.3). Only its end must be reached.
    if let Some([end, _]) = cx.modal.probing.moving.sequence
        && matches!(cx.modal.mode, dmis::Mode::AutoMan | dmis::Mode::AutoProgMan)
        && !find_way(cx, to, pace).await?
        && (end - to).norm() > SAME_END
    {
        let moving = &mut cx.modal.probing.moving;
        (moving.sequence, moving.is_left_out) = (Some([end, to]), true);
        return Ok(());
    }
    go(cx, to, Command::Move { to, pace }).await
}

/// Where the program has last sent the tip, which a relative move counts from.
async fn last_point(cx: &mut Context) -> Outcome<Point3<f64>> {
    match cx.modal.probing.moving {
        Moving { sequence: Some([_, point]), is_left_out: true, .. } => Ok(point),
        _ => locate(cx).await,
    }
}

/// Moves round the model to where a straight move to `goal` is free. Says whether there is such a way.
pub(crate) async fn find_way(cx: &mut Context, goal: Point3<f64>, pace: Pace) -> Outcome<bool> {
    let (mut last, mut is_found) = (None, true);
    while cx.job.has_routes.get() {
        let corner = ask_position(cx, Some(goal)).await?;
        if corner == goal {
            break;
        }
        if last.replace(corner) == Some(corner) {
            is_found = false;
            break;
        }
        // The way is free only with its corners sharp.
        if cx.modal.probing.moving.flown.take().is_some() {
            cx.issue(Command::Fly(None)).await?;
        }
        cx.issue(Command::Move { to: corner, pace }).await?;
    }
    if last.is_some() {
        update_fly(cx).await?;
    }
    Ok(is_found)
}

async fn go(cx: &mut Context, to: Point3<f64>, command: Command) -> Outcome {
    update_fly(cx).await?;
    cx.modal.probing.moving.is_left_out = false;
    if let Some([_, reached]) = &mut cx.modal.probing.moving.sequence {
        *reached = to;
    }
    cx.issue(command).await.map(drop)
}

/// `GOTARG`. The program may know of more than a model does, so its `GOTO`s are followed in automatic mode too.
pub(crate) fn begin_sequence(cx: &mut Context, target: &dmis::Destination) -> Outcome {
    cx.modal.probing.moving.sequence = Some([measurement::program_to_machine(cx) * cx.point(&target.point)?; 2]);
    Ok(())
}

pub(crate) fn end_sequence(cx: &mut Context) -> Outcome {
    let moving = &mut cx.modal.probing.moving;
    moving.rapid = None;
    match moving.sequence.take() {
        Some([target, reached]) if (target - reached).norm() > SAME_END => Err(Fault::bad_value(format!(
            "the last GOTO ends {:.3} mm from the point of its GOTARG",
            (target - reached).norm()
        ))),
        _ => Ok(()),
    }
}

pub(crate) async fn go_home(cx: &mut Context) -> Outcome {
    if !measurement::may_move(cx).await? {
        return Ok(());
    }
    let pace = pace(cx);
    let offset = cx.modal.probing.sensor.as_ref().map_or_else(Vector3::zeros, |sensor| sensor.offset());
    let command = match cx.modal.probing.moving.home {
        Home::Carriage => Command::Home(pace),
        Home::Tip(to) => Command::Move { to, pace },
        Home::Ram(ram) => Command::Move { to: ram + offset, pace },
    };
    cx.issue(command).await.map(drop)
}

/// `FROM`
pub(crate) fn set_home(cx: &mut Context, home: &dmis::Home) -> Outcome {
    let home = match home {
        dmis::Home::Dme => Home::Carriage,
        dmis::Home::Scale => Home::Ram(Point3::origin()),
        dmis::Home::At { at, ram } => {
            let point = measurement::program_to_machine(cx) * cx.point(&at.point)?;
            if *ram { Home::Ram(point) } else { Home::Tip(point) }
        }
    };
    cx.set_modal(|modal| modal.probing.moving.home = home);
    Ok(())
}

pub(crate) fn rapid(cx: &mut Context, share: &Real) -> Outcome {
    let rate = super::rates::share(cx, share)?;
    cx.set_modal(|modal| modal.probing.moving.rapid = Some(rate));
    Ok(())
}

pub(crate) fn fly(cx: &mut Context, fly: &Fly) -> Outcome {
    let radius = match fly {
        Fly::Off => None,
        Fly::Radius(radius) => Some(cx.length(radius)?),
    };
    if radius.is_some_and(|radius| radius < 0.0) {
        return Err(Fault::bad_value("the radius of FLY cannot be negative"));
    }
    cx.set_modal(|modal| modal.probing.moving.fly = radius.filter(|&radius| radius > 0.0));
    Ok(())
}

pub(crate) fn finpos(cx: &mut Context, on: bool) -> Outcome {
    cx.set_modal(|modal| modal.probing.moving.fine = on);
    Ok(())
}

/// `CROSCL` chooses between two poses of a machine with two linear axes. A carriage with three has only one.
pub(crate) fn croscl(cx: &mut Context, on: bool) -> Outcome {
    cx.set_modal(|modal| modal.probing.moving.crosses = on);
    cx.echo()
}

/// Tells the carriage of a change of `FLY` or `FINPOS`, which a common section may have made for it.
pub(crate) async fn update_fly(cx: &mut Context) -> Outcome {
    let moving = &mut cx.modal.probing.moving;
    let radius = moving.fly.filter(|_| !moving.fine);
    if std::mem::replace(&mut moving.flown, radius) != radius {
        cx.issue(Command::Fly(radius)).await?;
    }
    Ok(())
}

/// Where the tip's centre is, in machine coordinates.
pub(crate) async fn locate(cx: &mut Context) -> Outcome<Point3<f64>> {
    ask_position(cx, None).await
}

async fn ask_position(cx: &mut Context, goal: Option<Point3<f64>>) -> Outcome<Point3<f64>> {
    cx.aside(cx.carriage).goal = goal;
    match cx.issue(Command::Locate).await? {
        Reply::At(point) => Ok(point),
        _ => Err(wrong_reply()),
    }
}

/// Moves at the usual pace to a point in machine coordinates.
pub(crate) async fn move_to(cx: &mut Context, to: Point3<f64>) -> Outcome {
    cx.issue(Command::Move { to, pace: cx.modal.probing.paces.travel }).await.map(drop)
}

/// The pace of the next move, which uses up a `RAPID`.
fn pace(cx: &mut Context) -> Pace {
    let probing = &mut cx.modal.probing;
    let moving = &mut probing.moving;
    let rapid = if moving.sequence.is_some() { moving.rapid } else { moving.rapid.take() };
    Pace { speed: rapid.unwrap_or(probing.paces.travel.speed), ..probing.paces.travel }
}

/// The points after `from` of the circular arc through three points.
fn arc(from: Point3<f64>, via: Point3<f64>, to: Point3<f64>) -> Outcome<Vec<Point3<f64>>> {
    let (a, b) = (via - from, to - from);
    let normal = a.cross(&b);
    if normal.norm() <= 1e-9 * a.norm() * b.norm() {
        return Err(Fault::new(tandem_record::Code::Degenerate, "the tip and the arc's two points lie on one line"));
    }
    let center = from + (b * a.norm_squared() - a * b.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared());
    let (axis, arm) = (Unit::new_normalize(normal), from - center);
    let sweep = turn_between(&axis, &arm, &(to - center));
    let chords = (sweep / (8.0 * ARC_SAG / arm.norm()).sqrt()).ceil().clamp(4.0, 2000.0);
    let on_the_way =
        (1..chords as u32).map(|k| center + Rotation3::from_axis_angle(&axis, sweep * f64::from(k) / chords) * arm);
    Ok(on_the_way.chain([to]).collect())
}
