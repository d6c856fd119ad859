//! `CALIB` of sensors, and what is kept of it (clauses 5.4.4.3 and 6.6).
//!
//! A calibration measures a sphere whose place and size are known. What the measurement misses them by is the error
//! of the tip, and is taken off every later move and hit.

use std::rc::Rc;

use nalgebra::{Point3, Vector3};
use serde::{Deserialize, Serialize};
use tandem_dmis::statement::{self as dmis, Calib, WristSetting};
use tandem_dmis::{Label, label};
use tandem_record::{Code, Name};

use super::definition::{Sensor, Tip};
use super::selection::{self, Selected};
use super::{mapping, table};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::saved::xyz;
use crate::features::{Form, Geometry, Hit, Made, Nominal, Operand};
use crate::measurement::{self, Placement, Purpose};
use crate::output::Line;

/// The most that a tip may be off its nominal place, and its radius off its nominal size. More means the wrong
/// stylus, the wrong artefact or a bent probe.
const MOST_SHIFT: f64 = 2.0;
const MOST_GROWTH: f64 = 0.25;

/// The most that the hits on an artefact may scatter. More means dirt or a loose stylus.
const MOST_FORM: f64 = 0.1;

/// The touches on a sphere where a statement gives no number.
pub(super) const TOUCHES: usize = 5;

/// The diameter of a sensor that nothing describes.
const ASSUMED_DIAMETER: f64 = 2.0;

/// What a `CALIB` block calibrates.
#[derive(Clone)]
pub(crate) enum Task {
    Sensor,
    /// The artefact is located, or the carriage is mapped onto another that has located it.
    Master,
    Table(table::Task),
}

/// `SA()`: a sensor, and what is known of its tips.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Calibration {
    pub sensor: Sensor,
    pub(super) poses: Vec<Calibrated>,
}

/// One tip at one setting of the wrists.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Calibrated {
    tip: usize,
    angles: Vec<f64>,
    #[serde(with = "xyz")]
    pub shift: Vector3<f64>,
    pub growth: f64,
    pub artefact: Name,
    /// In machine coordinates.
    #[serde(with = "xyz")]
    pub center: Point3<f64>,
    pub diameter: f64,
    pub form: f64,
    pub date: String,
}

/// `GSA()`
pub(super) struct Group(Vec<Name>);

impl Labelled for Calibration {
    const KIND: &'static str = "SA";
    const SHARING: Sharing = Sharing::Private;
}

impl Definition for Calibration {
    fn statement(&self, name: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line(&Selected::new(name.clone(), &self.sensor, 0)))
    }
}

impl Labelled for Group {
    const KIND: &'static str = "GSA";
    const SHARING: Sharing = Sharing::Private;
}

impl Definition for Group {
    fn statement(&self, name: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.0.iter().fold(Line::labelled("GSA", name, "GROUP"), |line, sensor| line.label("SA", sensor)))
    }
}

impl Calibrated {
    fn is_of(&self, choice: &Selected) -> bool {
        self.tip == choice.tip && self.angles.iter().zip(choice.angles()).all(|(a, b)| (a - b).abs() < 1e-6)
    }
}

impl Calibration {
    pub(super) fn of(&self, choice: &Selected) -> Option<&Calibrated> {
        self.poses.iter().find(|pose| pose.is_of(choice))
    }

    /// The effective diameter of a tip.
    pub(super) fn diameter(&self, choice: &Selected) -> f64 {
        2.0 * (choice.radius() + self.of(choice).map_or(0.0, |pose| pose.growth))
    }

    /// The output format of clause 6.171. A tip that was never calibrated has only its nominal offset and size.
    fn line(&self, choice: &Selected) -> Line {
        let pose = self.of(choice);
        let offset = choice.offset() + pose.map_or_else(Vector3::zeros, |pose| pose.shift);
        let line = Line::labelled("SA", &choice.name, "SNSDEF")
            .word("OFFSET")
            .point(offset.into())
            .length(self.diameter(choice));
        let Some(pose) = pose else { return line };
        line.length(pose.diameter).deviation(pose.form).label("F", &pose.artefact).point(pose.center).text(&pose.date)
    }
}

impl Group {
    /// Every tip of every sensor, at each setting of its wrists that was calibrated.
    pub(super) fn choices(&self, cx: &Context) -> Outcome<Vec<Selected>> {
        let mut choices = vec![];
        for name in &self.0 {
            let Calibration { sensor, poses } = &*cx.get(name)?;
            let at = |pose: &Calibrated| Selected::new(name.clone(), sensor, pose.tip).at(&pose.angles);
            choices.extend(poses.iter().map(at));
            choices.extend(
                (0..sensor.tips.len()).filter(|_| poses.is_empty()).map(|tip| Selected::new(name.clone(), sensor, tip)),
            );
        }
        Ok(choices)
    }
}

pub(crate) fn group(cx: &Context, label: &Label, sensors: &[label::Sa]) -> Outcome {
    let names = sensors.iter().map(|sensor| Ok(selection::by_label(cx, sensor)?.name)).collect::<Outcome<_>>()?;
    cx.define(&cx.name(label)?, Group(names))?;
    cx.echo()
}

/// What `SAVE` keeps of `S()` or `SA()`.
pub(crate) fn to_save(cx: &Context, name: &Name) -> Outcome<Rc<Calibration>> {
    let sensor = cx.get::<Sensor>(name)?;
    let calibration = cx.find::<Calibration>(name)?.filter(|calibration| calibration.sensor.is_like(&sensor));
    Ok(calibration.unwrap_or_else(|| Rc::new(Calibration { sensor: Sensor::clone(&sensor), poses: vec![] })))
}

/// Defines `S()` and `SA()` from what was saved, else from this program's definition or the cell file's.
pub(crate) fn recall(cx: &Context, label: &Label, device: Option<&Label>) -> Outcome {
    let name = cx.name(label)?;
    let saved: Option<Calibration> = cx.recall(&("SA", name.clone()), device)?;
    let calibration = match (saved, cx.find::<Sensor>(&name)?) {
        (Some(saved), Some(defined)) if !saved.sensor.is_like(&defined) => {
            cx.warn(
                Code::Assumed,
                format!("the saved SA({name}) is of a different sensor than S({name}), and is not used"),
            );
            return cx.define::<Calibration>(&name, to_save(cx, &name)?);
        }
        (None, Some(_)) => return cx.define::<Calibration>(&name, to_save(cx, &name)?),
        (Some(saved), Some(_)) => return cx.define(&name, saved),
        (Some(saved), None) => saved,
        (None, None) => Calibration { sensor: undefined_sensor(cx, &name)?, poses: vec![] },
    };
    cx.define(&name, calibration.sensor.clone())?;
    cx.define(&name, calibration)
}

fn undefined_sensor(cx: &Context, name: &Name) -> Outcome<Sensor> {
    if let Some(listed) = cx.carriage_setup().sensors.iter().find(|sensor| sensor.name.eq_ignore_ascii_case(name)) {
        let tip = Tip::ball(listed.offset, listed.radius);
        return Ok(Sensor::fixed(Tip {
            direction: listed.direction.map_or(tip.direction, |direction| *direction),
            ..tip
        }));
    }
    if cx.setup().has_cell_file {
        let fault = Fault::new(
            Code::Undefined,
            format!("the sensor {name} is neither defined nor saved, nor in the cell file"),
        );
        return Err(fault.help("define it with SNSDEF, or add a [[carriage.sensor]] with this name to the cell file"));
    }
    cx.warn(
        Code::Assumed,
        format!("the sensor {name} is not defined; a ball of {ASSUMED_DIAMETER} mm diameter is assumed"),
    );
    Ok(Sensor::fixed(Tip::ball(Vector3::zeros(), ASSUMED_DIAMETER / 2.0)))
}

/// `OUTPUT/S()` and `OUTPUT/SA()`
pub(crate) fn output(
    cx: &Context,
    label: &Label,
    current: bool,
    tip: Option<&dmis::Tip>,
    wrists: &[WristSetting],
) -> Outcome {
    let mut choice = selection::by_label(cx, label)?;
    if label.kind == tandem_dmis::LabelKind::S {
        cx.write(&choice.sensor.statement(&choice.name, cx)?);
        return Ok(());
    }
    if current {
        choice = Selected::clone(&*selection::selected(cx)?);
    }
    tip.iter().try_for_each(|tip| choice.choose_tip(cx, tip))?;
    choice.set_wrists(cx, wrists)?;
    cx.write(&to_save(cx, &choice.name)?.line(&choice));
    Ok(())
}

/// `VALUE/SA()`: the effective diameter of a tip.
pub(crate) fn diameter(cx: &Context, label: &Label, tip: Option<&dmis::Tip>) -> Outcome<f64> {
    let mut choice = selection::by_label(cx, label)?;
    tip.iter().try_for_each(|tip| choice.choose_tip(cx, tip))?;
    Ok(to_save(cx, &choice.name)?.diameter(&choice))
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
            open_on(cx, cx.name(artefact)?, known_sphere(&Operand::read(cx, artefact)?)?, count, Task::Sensor)
        }
        Calib::SensorAgain => {
            let selected = selection::selected(cx)?;
            let calibration = to_save(cx, &selected.name)?;
            let never = || Fault::new(Code::Undefined, format!("S({}) has no calibration to repeat", selected.name));
            let last = calibration.of(&selected).or(calibration.poses.last()).ok_or_else(never)?;
            let to_active = (cx.modal.probing.tables.mount.actual * cx.frames().actual).inverse();
            let sphere = Geometry::ball(last.center, last.diameter, -selected.direction());
            open_on(cx, last.artefact.clone(), sphere.transformed(&to_active), TOUCHES, Task::Sensor)
        }
        Calib::Master(artefact) => {
            let name: Name = tandem_dmis::canonical_name(&cx.text(artefact)?).into();
            let sphere = cx
                .get::<Nominal>(&name)
                .map_err(|fault| fault.help("define the artefact as a FEAT/SPHERE with this label"))?;
            crate::features::expect_type(&name, &sphere, "SPHERE")?;
            measurement::open(cx, name, sphere, TOUCHES, Purpose::Calibration(Task::Master))
        }
        Calib::Table { table, artefact, touches } => {
            let task = table::Task::by_turning(cx, table, cx.count(touches, "the number of positions")?)?;
            open_on(cx, cx.name(artefact)?, known_sphere(&Operand::read(cx, artefact)?)?, TOUCHES, Task::Table(task))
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

/// An artefact where it was found, with the size that its nominal certifies.
fn known_sphere(artefact: &Operand) -> Outcome<Geometry> {
    match artefact.drawn.form {
        Form::Sphere { diameter, .. } if diameter > 0.0 => {
            Ok(Geometry { point: artefact.geometry.point, ..artefact.drawn.clone() })
        }
        _ => Err(artefact.is_not("a calibration sphere of known size")),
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
    Rc::make_mut(&mut open.nominal).geometry.direction = -stylus;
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
    let shift = selected.shift + placement.to_machine * (known.point - found.geometry.point);
    let growth = selected.growth + known.side.map_or(1.0, |side| side.sign()) * (measured - diameter) / 2.0;
    plausible(
        "the tip's offset",
        shift.norm(),
        MOST_SHIFT,
        "check the stylus against its SNSDEF, and the artefact's place",
    )?;
    plausible("the error of the tip's radius", growth, MOST_GROWTH, "check the diameters of the tip and the artefact")?;

    let center = placement.to_carriage.inverse() * placement.to_machine * known.point;
    let (tip, angles, form) = (selected.tip, selected.angles(), found.form.unwrap_or(0.0));
    let mut calibration = Calibration::clone(&*to_save(cx, &selected.name)?);
    calibration.poses.retain(|pose| !pose.is_of(&selected));
    calibration.poses.push(Calibrated { tip, angles, shift, growth, artefact, center, diameter, form, date: now(cx) });
    cx.save(&("SA", selected.name.clone()), None, &calibration)?;
    cx.define(&selected.name, calibration)?;
    cx.modal.probing.sensor = Some(Rc::new(Selected { shift, growth, ..Selected::clone(&selected) }));
    Ok(())
}
