//! Calibrated sensors: `SA()`, its groups, and how they are saved, recalled and written.

use std::rc::Rc;

use nalgebra::Vector3;
use tandem_dmis::statement::{self as dmis, WristSetting};
use tandem_dmis::{Label, label};
use tandem_record::{Code, Name, same_name};

use super::definition::{Sensor, Tip};
use super::selection::{self, Selected};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::Geometry;
use crate::output::Line;

/// The diameter of a sensor that nothing describes.
const ASSUMED_DIAMETER: f64 = 2.0;

/// `SA()`: a sensor, and what is known of its tips.
#[derive(Clone, Debug)]
pub(crate) struct Calibration {
    pub sensor: Sensor,
    pub poses: Vec<Calibrated>,
}

/// One tip at one setting of the wrists.
#[derive(Clone, Debug)]
pub(crate) struct Calibrated {
    pub tip: usize,
    pub angles: Vec<f64>,
    pub shift: Vector3<f64>,
    pub growth: f64,
    pub artefact: Name,
    /// The artefact, in machine coordinates.
    pub known: Geometry,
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
    pub(super) fn is_of(&self, choice: &Selected) -> bool {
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
        line.length(pose.known.form.diameter().unwrap_or(0.0))
            .deviation(pose.form)
            .label("F", &pose.artefact)
            .point(pose.known.point)
            .text(&pose.date)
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
    if let Some(listed) = cx.carriage_setup().sensors.iter().find(|sensor| same_name(&sensor.name, name)) {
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
