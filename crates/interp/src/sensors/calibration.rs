//! `CALIB`, and the calibration of tips (clauses 5.4.4.3 and 6.6).
//!
//! A calibration measures an artefact whose place and size are known. What the measurement misses them by is the error
//! of the tip, and is taken off every later move and hit.

use std::rc::Rc;

use nalgebra::Isometry3;
use tandem_dmis::statement::Calib;
use tandem_record::{Code, Name};

use super::calibrated::{Calibrated, Calibration, to_save};
use super::selection::{self, Selected};
use super::{mapping, table};
use crate::Stand;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, Hit, Made, Nominal, Operand};
use crate::measurement::{self, Placement, Purpose};
use crate::motion::{Stands, Table};

/// The most that a tip may be off its nominal place, and its radius off its nominal size. More means the wrong
/// stylus, the wrong artefact or a bent probe.
const MOST_SHIFT: f64 = 2.0;
const MOST_GROWTH: f64 = 0.25;

/// The most that the hits on an artefact may scatter. More means dirt or a loose stylus.
const MOST_FORM: f64 = 0.1;

/// The touches on a sphere where a statement gives no number.
const TOUCHES: usize = 5;

/// What a `CALIB` block calibrates.
#[derive(Clone)]
pub(crate) enum Task {
    Sensor,
    /// The artefact is located, or the carriage is mapped onto another that has located it.
    Master,
    Table(table::Task),
}

pub(crate) async fn calib(cx: &mut Context, statement: &Calib) -> Outcome {
    match statement {
        Calib::Sensor { sensor, artefact, routine, touches } => {
            if routine.is_some() {
                cx.warn(
                    Code::Assumed,
                    "Tandem has one calibration routine, and uses it in place of the one that is named",
                );
            }
            let count = touches.as_ref().map_or(Ok(TOUCHES), |touches| cx.count(touches, "the number of touches"))?;
            let name = cx.name(sensor)?;
            if cx.modal.probing.sensor.as_ref().is_none_or(|selected| selected.name != name) {
                selection::select(cx, selection::by_label(cx, sensor)?).await?;
            }
            let operand = Operand::read(cx, artefact)?;
            let made_at = operand.feature.as_ref().map(|feature| feature.made_at * cx.frames().actual);
            open_on(cx, cx.name(artefact)?, where_it_stands(cx, known(&operand, true)?, made_at)?, count, Task::Sensor)
        }
        Calib::SensorAgain => {
            let selected = selection::selected(cx)?;
            let calibration = to_save(cx, &selected.name)?;
            let never = || Fault::new(Code::Undefined, format!("S({}) has no calibration to repeat", selected.name));
            let last = calibration.of(&selected).or(calibration.poses.last()).ok_or_else(never)?;
            let to_active = (cx.tables().mount().actual * cx.frames().actual).inverse();

            open_on(cx, last.artefact.clone(), last.known.transformed(&to_active), TOUCHES, Task::Sensor)
        }
        Calib::Master(artefact) => {
            let name: Name = tandem_dmis::canonical_name(&cx.text(artefact)?).into();
            let sphere = cx
                .get::<Nominal>(&name)
                .map_err(|fault| fault.help("define the artefact as a FEAT/SPHERE with this label"))?;
            crate::features::expect_type(&name, &sphere, "SPHERE")?;
            let geometry = where_it_stands(cx, sphere.geometry.clone(), None)?;
            let sphere = Rc::new(Nominal { geometry, ..Nominal::clone(&sphere) });
            measurement::open(cx, name, sphere, TOUCHES, Purpose::Calibration(Task::Master))
        }
        Calib::Table { table, artefact, touches } => {
            let task = table::Task::by_turning(cx, table, cx.count(touches, "the number of positions")?)?;
            open_on(cx, cx.name(artefact)?, known(&Operand::read(cx, artefact)?, false)?, TOUCHES, Task::Table(task))
        }
        Calib::TableFrom { table, first, second } => {
            let (first, second) = (Operand::read(cx, first)?, Operand::read(cx, second)?);
            let task = table::Task::from_features(cx, table, &first, &second)?;
            open_on(cx, cx.name(table)?, first.geometry, 0, Task::Table(task))
        }
        Calib::TableAgain => {
            let (artefact, sphere, task) = table::Task::again(cx)?;
            open_on(cx, artefact, sphere, TOUCHES, Task::Table(task))
        }
    }
}

impl Task {
    /// What its artefact rides, which is at this point of the machine.
    pub(crate) fn stand(&self, cx: &Context, artefact: &nalgebra::Point3<f64>) -> Outcome<Stand> {
        match self {
            Self::Table(task) => cx.get::<Table>(&task.table)?.stand(cx),
            _ => Ok(Stands::of(cx)?.holding(artefact).unwrap_or(Stand::Bed)),
        }
    }
}

/// An artefact that no table's load holds has stayed where it was, whatever has turned the active system since. That system's
/// numbers then lay at `made_at` in the machine; for a nominal, where they lay when the system became active.
fn where_it_stands(cx: &Context, artefact: Geometry, made_at: Option<Isometry3<f64>>) -> Outcome<Geometry> {
    let (then, now) = (made_at.unwrap_or(cx.modal.frames.began_at), cx.tables().mount().actual * cx.frames().actual);
    let stays = then != now && Stands::of(cx)?.holding(&(then * artefact.point)).is_none();
    Ok(if stays { artefact.transformed(&now.inv_mul(&then)) } else { artefact })
}

/// An artefact where it was found, with the size that its nominal certifies.
fn known(artefact: &Operand, may_be_a_ring: bool) -> Outcome<Geometry> {
    match artefact.drawn.form {
        Form::Sphere { diameter, .. } if diameter > 0.0 => {
            Ok(Geometry { point: artefact.geometry.point, ..artefact.drawn.clone() })
        }
        Form::Circle { diameter } if diameter > 0.0 && may_be_a_ring => {
            Ok(Geometry { form: Form::Circle { diameter }, ..artefact.geometry.clone() })
        }
        _ => Err(artefact.is_not("a calibration artefact of known size")),
    }
}

fn open_on(cx: &mut Context, name: Name, geometry: Geometry, count: usize, task: Task) -> Outcome {
    measurement::open(cx, name, Nominal::plain(geometry).into(), count, Purpose::Calibration(task))
}

/// The `ENDMES` of a `CALIB` block.
pub(crate) async fn calibrate(cx: &mut Context, task: Task) -> Outcome {
    match task {
        Task::Table(task) => table::calibrate(cx, task).await,
        Task::Master => mapping::calibrate(cx).await,
        Task::Sensor => {
            let first = selection::selected(cx)?;
            let is_automatic = measurement::block(cx)?.hits.is_empty();
            calibrate_tip(cx).await?;
            for tip in (0..first.sensor.tips.len()).filter(|&tip| is_automatic && tip != first.tip) {
                selection::select(cx, Selected { tip, ..Selected::clone(&first) }).await?;
                measurement::block(cx)?.start_over();
                calibrate_tip(cx).await?;
            }
            if first.sensor.tips.len() > 1 { selection::select(cx, Selected::clone(&first)).await } else { Ok(()) }
        }
    }
}

/// Completes the open block's touches, and fits its sphere to them.
pub(super) async fn measure_artefact(cx: &mut Context) -> Outcome<Made> {
    let stylus = Placement::now(cx)?.to_machine.inverse_transform_vector(&selection::selected(cx)?.direction());
    let open = measurement::block(cx)?;
    // A stylus reaches the half of a sphere that faces it.
    if let Form::Sphere { .. } = open.nominal.geometry.form {
        Rc::make_mut(&mut open.nominal).geometry.direction = -stylus;
    }
    measurement::complete(cx).await?;
    let open = measurement::block(cx)?;
    fit_artefact(&open.label, &open.nominal.geometry, open.hits.clone())
}

pub(super) fn fit_artefact(name: &Name, sphere: &Geometry, hits: Vec<Hit>) -> Outcome<Made> {
    let made = measurement::fit_plainly(name, sphere, hits)?;
    plausible(
        "the scatter of the hits on the artefact",
        made.form.unwrap_or(0.0),
        MOST_FORM,
        "clean the tip and the artefact",
    )?;
    Ok(made)
}

/// Refuses a calibration whose correction, in millimetres, is too large to be true.
pub(super) fn plausible(what: &str, found: f64, most: f64, help: &str) -> Outcome {
    if found.abs() <= most {
        return Ok(());
    }
    let message = format!(
        "the calibration is refused: {what} is {:.3} mm, and more than {most} mm is not plausible",
        found.abs()
    );
    Err(Fault::bad_value(message).help(help))
}

/// The date as clause 6.171 writes it.
pub(super) fn now(cx: &Context) -> String {
    cx.setup().host.now().strftime("%Y/%m/%d %H:%M:%S%.3f").to_string()
}

async fn calibrate_tip(cx: &mut Context) -> Outcome {
    let found = measure_artefact(cx).await?;
    let (selected, placement) = (selection::selected(cx)?, Placement::now(cx)?);
    let open = measurement::block(cx)?;
    let (known, artefact) = (open.nominal.geometry.clone(), open.label.clone());
    let (diameter, measured) = (known.form.diameter().unwrap_or(0.0), found.geometry.form.diameter().unwrap_or(0.0));
    let mut miss = known.point - found.geometry.point;
    if known.form.is_outline() {
        // A ring says nothing of the tip's height.
        miss -= known.direction * miss.dot(&known.direction);
    }
    let shift = selected.shift + placement.to_machine * miss;
    let growth = selected.growth + known.side.map_or(1.0, |side| side.sign()) * (measured - diameter) / 2.0;
    plausible(
        "the tip's offset",
        shift.norm(),
        MOST_SHIFT,
        "check the stylus against its SNSDEF, and the artefact's place",
    )?;
    plausible("the error of the tip's radius", growth, MOST_GROWTH, "check the diameters of the tip and the artefact")?;

    let known = known.transformed(&(placement.to_carriage.inverse() * placement.to_machine));
    let (tip, angles, form) = (selected.tip, selected.angles(), found.form.unwrap_or(0.0));
    let mut calibration = Calibration::clone(&*to_save(cx, &selected.name)?);
    calibration.poses.retain(|pose| !pose.is_of(&selected));
    calibration.poses.push(Calibrated { tip, angles, shift, growth, artefact, known, form, date: now(cx) });
    cx.save(&("SA", selected.name.clone()), None, &calibration)?;
    cx.define(&selected.name, calibration)?;
    cx.modal.probing.sensor = Some(Rc::new(Selected { shift, growth, ..Selected::clone(&selected) }));
    Ok(())
}
