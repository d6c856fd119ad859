//! `SNSLCT`, and the turning of wrists during moves and touches (clause 6.179).

use std::rc::Rc;

use nalgebra::{Rotation3, Unit, Vector3};
use tandem_dmis::statement::{self as dmis, Aim, SensorMove, Snslct, Toward, WristSetting, WristTarget};
use tandem_dmis::{Kind, Label};
use tandem_record::{Code, Name};

use super::calibrated::{Calibrated, Calibration, Group};
use super::definition::Sensor;
use super::wrist::{self, Joint, Link};
use super::{Mapping, cluster, components};
use crate::command::{self, Command};
use crate::engine::{Context, Fault, Outcome};
use crate::features::Operand;
use crate::{measurement, scanning};

/// One tip of a sensor with its wrists set: what a carriage measures with.
#[derive(Clone, Debug)]
pub(crate) struct Selected {
    pub name: Name,
    pub(super) sensor: Sensor,
    pub(super) tip: usize,
    /// What to add to a reported centre, along the machine's axes.
    pub shift: Vector3<f64>,
    /// What to add to a reported radius.
    pub growth: f64,
}

/// How a sensor is to be held.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Attitude {
    /// `PCS`: from the tip towards the sensor, in the active coordinate system.
    Shank(Vector3<f64>),
    /// `HEADCS`: the angle of each axis.
    Head(Vec<f64>),
}

impl Attitude {
    pub(crate) fn read(cx: &Context, attitude: &dmis::Attitude) -> Outcome<Self> {
        Ok(match attitude {
            // The last angle turns about the stylus itself, which moves no tip.
            dmis::Attitude::Part(turn, tilt, _) => {
                let tilted = Rotation3::from_axis_angle(&Vector3::y_axis(), cx.angle(tilt)?) * Vector3::z();
                Self::Shank(Rotation3::from_axis_angle(&Vector3::z_axis(), cx.angle(turn)?) * tilted)
            }
            dmis::Attitude::Head(first, second, third) => Self::Head(
                [first, second].into_iter().chain(third).map(|angle| cx.angle(angle)).collect::<Outcome<_>>()?,
            ),
        })
    }
}

impl Selected {
    pub(super) fn new(name: Name, sensor: &Sensor, tip: usize) -> Self {
        Self { name, sensor: sensor.clone(), tip, shift: Vector3::zeros(), growth: 0.0 }
    }

    /// From the ram to the tip, along the machine's axes.
    pub(crate) fn offset(&self) -> Vector3<f64> {
        self.sensor.offset(self.tip)
    }

    /// The way the stylus points in the machine.
    pub(crate) fn direction(&self) -> Vector3<f64> {
        self.sensor.direction(self.tip)
    }

    pub(crate) fn radius(&self) -> f64 {
        self.sensor.tips[self.tip].radius
    }

    /// Whether it is a cylinder or a disk, which touches only square to its stylus.
    pub(crate) fn has_rim(&self) -> bool {
        self.sensor.tips[self.tip].rim
    }

    pub(super) fn angles(&self) -> Vec<f64> {
        wrist::joints(&self.sensor.chain).map(|joint| joint.angle).collect()
    }

    /// The same with its wrists at these angles.
    pub(super) fn at(mut self, angles: &[f64]) -> Self {
        wrist::joints_mut(&mut self.sensor.chain).zip(angles).for_each(|(joint, angle)| joint.angle = *angle);
        self
    }

    /// The setting of one angle of a wrist.
    pub(crate) fn angle(&self, wrist: &str, name: &str) -> Option<f64> {
        wrist::joints(&self.sensor.chain).find(|joint| joint.is(wrist, name)).map(|joint| joint.angle)
    }

    pub(super) fn choose_tip(&mut self, cx: &Context, tip: &dmis::Tip) -> Outcome {
        let id = components::tip_id(cx, tip)?;
        let found = self.sensor.tips.iter().position(|tip| tip.id.as_ref() == Some(&id));
        self.tip = found.ok_or_else(|| Fault::new(Code::Undefined, format!("S({}) has no tip {id}", self.name)))?;
        Ok(())
    }

    pub(super) fn set_wrists(&mut self, cx: &Context, settings: &[WristSetting]) -> Outcome {
        for setting in settings {
            set_angles(cx, &mut self.sensor.chain, setting)?;
        }
        // Angles that are aimed are found together, as each depends on the others.
        let (mut free, mut target) = (vec![], None);
        for setting in settings {
            for angle in &setting.angles {
                if let WristTarget::Toward(toward) = &angle.to {
                    free.push((cx.name(&setting.wrist)?, cx.text(&angle.name)?));
                    target = Some(toward);
                }
            }
        }
        let is_free = |joint: &Joint| free.iter().any(|(wrist, name)| joint.is(wrist, name));
        target.map_or(Ok(()), |toward| self.point_toward(cx, toward, &is_free))
    }

    fn aim(&mut self, cx: &Context, aim: &Aim) -> Outcome {
        match aim {
            Aim::Toward(toward) => self.point_toward(cx, toward, &|_| true),
            Aim::Attitude(attitude) => self.take(cx, &Attitude::read(cx, attitude)?),
        }
    }

    fn take(&mut self, cx: &Context, attitude: &Attitude) -> Outcome {
        match attitude {
            Attitude::Shank(shank) => self.point(cx, &-(measurement::program_to_machine(cx) * shank), None, &|_| true),
            Attitude::Head(angles) => {
                let axes = wrist::joints(&self.sensor.chain).count();
                if axes != angles.len() {
                    return Err(Fault::bad_value(format!(
                        "HEADCS gives {} angles, but S({}) has {axes} axes",
                        angles.len(),
                        self.name
                    )));
                }
                wrist::joints_mut(&mut self.sensor.chain)
                    .zip(angles)
                    .try_for_each(|(joint, angle)| turn_to(joint, *angle))
            }
        }
    }

    fn point_toward(&mut self, cx: &Context, toward: &Toward, free: &dyn Fn(&Joint) -> bool) -> Outcome {
        let (wanted, slack) = wanted(cx, toward)?;
        self.point(cx, &wanted, slack, free)
    }

    fn point(
        &mut self,
        cx: &Context,
        wanted: &Vector3<f64>,
        slack: Option<f64>,
        free: &dyn Fn(&Joint) -> bool,
    ) -> Outcome {
        let miss = wrist::aim(&mut self.sensor.chain, &self.sensor.tips[self.tip].direction, wanted, free);
        check_miss(cx, &self.name, miss, slack)
    }
}

/// Without `FZ`, a stylus that misses its direction by more than this gets a warning.
const NOTABLE_MISS: f64 = 0.1;

fn check_miss(cx: &Context, sensor: &Name, miss: f64, slack: Option<f64>) -> Outcome {
    let message = || format!("S({sensor}) comes no nearer than {:.2} degrees to this direction", miss.to_degrees());
    match slack {
        Some(slack) if miss > slack + 1e-9 => {
            return Err(Fault::bad_value(message()).help("allow more with FZ, or choose another sensor"));
        }
        None if miss > NOTABLE_MISS => cx.warn(Code::Assumed, message()),
        _ => {}
    }
    Ok(())
}

/// The way a stylus must point in the machine to face a feature or a vector, and by how much it may miss.
fn wanted(cx: &Context, toward: &Toward) -> Outcome<(Vector3<f64>, Option<f64>)> {
    let (direction, slack) = match toward {
        Toward::Feature { label, slack } => (Operand::read(cx, label)?.direction()?, slack),
        Toward::Vector { direction, slack } => (*cx.direction(direction)?, slack),
    };
    Ok((-(measurement::program_to_machine(cx) * direction), slack.as_ref().map(|slack| cx.angle(slack)).transpose()?))
}

/// Sets those of a wrist's angles that are given as numbers.
pub(super) fn set_angles(cx: &Context, chain: &mut [Link], setting: &WristSetting) -> Outcome {
    let wrist = cx.name(&setting.wrist)?;
    for angle in &setting.angles {
        let name = cx.text(&angle.name)?;
        let joint = wrist::joints_mut(chain).find(|joint| joint.is(&wrist, &name));
        let joint = joint
            .ok_or_else(|| Fault::new(Code::Undefined, format!("this sensor has no angle '{name}' on SW({wrist})")))?;
        if let WristTarget::Angle(angle) = &angle.to {
            turn_to(joint, cx.angle(angle)?)?;
        }
    }
    Ok(())
}

fn turn_to(joint: &mut Joint, angle: f64) -> Outcome {
    let stop = joint.stop_near(angle);
    if !joint.can_stop_at(angle) {
        let message = format!("'{}' cannot stop at {:.3} degrees", joint.name, angle.to_degrees());
        return Err(Fault::bad_value(message).help(format!("its nearest stop is {:.3} degrees", stop.to_degrees())));
    }
    joint.angle = stop;
    Ok(())
}

pub(crate) fn selected(cx: &Context) -> Outcome<Rc<Selected>> {
    let missing = || {
        Fault::new(Code::Undefined, "no sensor is selected").help("define one with SNSDEF and select it with SNSLCT")
    };
    cx.modal.probing.sensor.clone().ok_or_else(missing)
}

pub(super) fn by_label(cx: &Context, label: &Label) -> Outcome<Selected> {
    Ok(Selected::new(cx.name(label)?, &*Sensor::named(cx, label)?, 0))
}

pub(crate) async fn snslct(cx: &mut Context, statement: &Snslct) -> Outcome {
    scanning::end_scan(cx).await?;
    let choice = match statement {
        Snslct::Group { group, toward } => {
            let (wanted, slack) = wanted(cx, toward)?;
            let miss = |choice: &Selected| choice.direction().angle(&wanted);
            let choices = cx.get::<Group>(&cx.name(group)?)?.choices(cx)?;
            let best = choices.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
            let best = best.ok_or_else(|| Fault::bad_value("the group has no sensor"))?;
            check_miss(cx, &best.name, miss(&best), slack)?;
            best
        }
        Snslct::Sensors { sensors, tip, wrists, aim } => {
            let [label] = &sensors[..] else {
                return Err(
                    Fault::unsupported("a carriage measures with one sensor at a time").help("select each in turn")
                );
            };
            let mut choice = by_label(cx, label)?;
            tip.iter().try_for_each(|tip| choice.choose_tip(cx, tip))?;
            choice.set_wrists(cx, wrists)?;
            aim.iter().try_for_each(|aim| choice.aim(cx, aim))?;
            choice
        }
    };
    select(cx, choice).await?;
    cx.echo()
}

/// The sensor's part of a `GOTO`. The wrist turns first and the move follows.
pub(crate) async fn change_during_move(cx: &mut Context, change: &SensorMove) -> Outcome {
    match change {
        SensorMove::Sensor(label) => select(cx, by_label(cx, label)?).await,
        SensorMove::Wrists(settings) => adjust(cx, |choice, cx| choice.set_wrists(cx, settings)).await,
        SensorMove::Aim(to) => aim(cx, to).await,
    }
}

pub(crate) async fn aim(cx: &mut Context, aim: &Aim) -> Outcome {
    adjust(cx, |choice, cx| choice.aim(cx, aim)).await
}

pub(crate) async fn attitude(cx: &mut Context, attitude: &Attitude) -> Outcome {
    adjust(cx, |choice, cx| choice.take(cx, attitude)).await
}

async fn adjust(cx: &mut Context, change: impl FnOnce(&mut Selected, &Context) -> Outcome) -> Outcome {
    let present = selected(cx)?;
    let mut choice = Selected::clone(&present);
    change(&mut choice, cx)?;
    if choice.angles() == present.angles() { Ok(()) } else { select(cx, choice).await }
}

/// Has the cell change to `choice`, and takes up its calibration.
pub(super) async fn select(cx: &mut Context, mut choice: Selected) -> Outcome {
    let defined = cx.get::<Sensor>(&choice.name)?;
    let calibration = cx.find::<Calibration>(&choice.name)?.filter(|calibration| calibration.sensor.is_like(&defined));
    let found = calibration.as_ref().and_then(|calibration| calibration.of(&choice));
    let is_calibrating = matches!(cx.job.kind(cx.thread.at), Kind::Calib(_) | Kind::Endmes);
    if found.is_none()
        && !is_calibrating
        && calibration.as_ref().is_some_and(|calibration| !calibration.poses.is_empty())
    {
        cx.warn(
            Code::Assumed,
            format!("S({}) is not calibrated with this tip at these angles; its nominal is used", choice.name),
        );
    }
    (choice.shift, choice.growth) =
        found.map_or((Vector3::zeros(), 0.0), |found: &Calibrated| (found.shift, found.growth));
    let turns = !choice.angles().is_empty() || choice.sensor.tips.len() > 1;
    let direction = turns.then(|| Unit::new_normalize(choice.direction()));
    let sensor =
        command::Sensor { name: choice.name.clone(), radius: choice.radius(), offset: choice.offset(), direction };
    let assembly = cluster::assembly(cx, &choice)?;
    cx.aside(cx.carriage).assembly = Some(assembly);
    cx.aside(cx.carriage).late_tip = None;
    cx.issue(Command::SelectSensor(Box::new(sensor))).await?;
    if cx.modal.probing.sensor.is_none() {
        cx.modal.probing.mapping = Mapping::recalled(cx)?;
    }
    cx.modal.probing.sensor = Some(Rc::new(choice));
    Ok(())
}
