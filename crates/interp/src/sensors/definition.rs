//! `SNSDEF` and `SNSMNT` (clauses 6.171 to 6.176 and 6.180).

use std::f64::consts::PI;
use std::rc::Rc;

use nalgebra::{Isometry3, Vector3};
use tandem_dmis::statement::{
    self as dmis, BuildPart, Mounting, ProbeLocation, SensorDefinition, SensorLocation, TipShape,
};
use tandem_dmis::{Label, LabelKind};
use tandem_record::{Code, Name};

use super::wrist::{self, Joint, Link};
use super::{Calibration, components, selection};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::{Form, Geometry, vector};
use crate::output::Line;

/// No head brings a stylus nearer than these 75 degrees to its own ram.
const INTO_THE_RAM: f64 = 1.3;

/// One ball of a probe, or the measuring point of a non-contact sensor. Its vectors are given at the chain's end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tip {
    /// Its name or number on a star probe.
    pub id: Option<String>,
    pub offset: Vector3<f64>,
    /// The way its stylus or beam points.
    pub direction: Vector3<f64>,
    /// 0 for a non-contact sensor.
    pub radius: f64,
    /// A cylinder or a disk, which touches only with its rim.
    pub rim: bool,
    /// How much further than a ball a cylinder reaches beyond its centre.
    pub overhang: f64,
}

/// `S()`: a sensor, with its wrists at some angles.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sensor {
    /// From the ram to the tips.
    pub chain: Vec<Link>,
    /// At least one.
    pub tips: Vec<Tip>,
    /// Its `SNSDEF`, unless it came from the cell file or an earlier job.
    pub written: Option<Line>,
}

impl Labelled for Sensor {
    const KIND: &'static str = "S";
    const SHARING: Sharing = Sharing::Private;
}

impl Definition for Sensor {
    fn statement(&self, name: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.written.clone().unwrap_or_else(|| {
            let head = Line::labelled("S", name, "SNSDEF").word("PROBE").word("FIXED").word("CART");
            head.point(self.offset(0).into()).direction(self.direction(0)).length(2.0 * self.tips[0].radius)
        }))
    }
}

impl Tip {
    /// A ball at the end of a straight stylus.
    pub(super) fn ball(offset: Vector3<f64>, radius: f64) -> Self {
        Self {
            id: None,
            offset,
            direction: offset.try_normalize(0.0).unwrap_or(-Vector3::z()),
            radius,
            rim: false,
            overhang: 0.0,
        }
    }

    pub(super) fn shaped(self, cx: &Context, shape: Option<&TipShape>) -> Outcome<Self> {
        let length = if let Some(TipShape::Cylinder(length)) = shape { cx.length(length)? } else { 0.0 };
        let rim = matches!(shape, Some(TipShape::Cylinder(_) | TipShape::Disk(_)));
        Ok(Self { rim, overhang: (length / 2.0 - self.radius).max(0.0), ..self })
    }
}

impl Sensor {
    /// One tip, fixed to the ram.
    pub(super) fn fixed(tip: Tip) -> Self {
        Self { chain: vec![], tips: vec![tip], written: None }
    }

    /// From the ram to a tip, along the machine's axes.
    pub(super) fn offset(&self, tip: usize) -> Vector3<f64> {
        wrist::pose(&self.chain).transform_point(&self.tips[tip].offset.into()).coords
    }

    pub(super) fn direction(&self, tip: usize) -> Vector3<f64> {
        wrist::pose(&self.chain) * self.tips[tip].direction
    }

    /// Whether the two are built alike, wherever they were defined.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.tips.len() == other.tips.len()
            && (0..self.tips.len()).all(|tip| {
                (self.offset(tip) - other.offset(tip)).norm() + (self.tips[tip].radius - other.tips[tip].radius).abs()
                    < 1e-6
            })
    }

    /// What `S()` or `SA()` names.
    pub(super) fn named(cx: &Context, label: &Label) -> Outcome<Rc<Self>> {
        let name = cx.name(label)?;
        match cx.find(&name)? {
            Some(sensor) if label.kind == LabelKind::S || cx.find::<Calibration>(&name)?.is_some() => Ok(sensor),
            _ => super::recall(cx, label, None).and_then(|()| cx.get(&name)),
        }
    }
}

pub(crate) fn snsmnt(cx: &mut Context, mount: &dmis::Mount) -> Outcome {
    let mount = components::mount(cx, mount)?;
    cx.set_modal(|modal| modal.probing.sensor_mount = Some(mount));
    Ok(())
}

pub(crate) fn snsdef(cx: &mut Context, statement: &dmis::Snsdef) -> Outcome {
    let name = cx.name(&statement.label)?;
    let sensor = match &statement.sensor {
        SensorDefinition::Probe { mounting, location, diameter, tip } => {
            let mut sensor = probe(cx, &name, *mounting, location)?;
            let radius = components::radius(cx, diameter)?;
            sensor.tips = vec![Tip { radius, ..sensor.tips[0].clone() }.shaped(cx, tip.as_ref())?];
            sensor
        }
        SensorDefinition::Video { mounting, location, .. }
        | SensorDefinition::Laser { mounting, location, .. }
        | SensorDefinition::Infrared { mounting, location, .. }
        | SensorDefinition::NonContact { mounting, location, .. } => {
            let (place, socket) = match location {
                SensorLocation::Cartesian { offset, socket } => (Place::Offset(cx.offset(offset)?), socket),
                SensorLocation::Polar { tilt, rotation, socket } => {
                    (Place::Polar(cx.angle(tilt)?, cx.angle(rotation)?, 0.0), socket)
                }
                SensorLocation::Vector { direction, socket } => (Place::Along(*cx.direction(direction)?, 0.0), socket),
            };
            on_head(cx, &name, *mounting, place, socket)?
        }
        SensorDefinition::Build { parts, sensor } => build(cx, parts, sensor)?,
        SensorDefinition::Xray(_) => {
            return Err(Fault::unsupported(
                "X-ray sensors were deleted from the standard, which no longer describes them",
            ));
        }
    };
    let master = match &statement.sensor {
        SensorDefinition::Probe {
            location: ProbeLocation::OffsetFrom { sensor, .. } | ProbeLocation::AlongFrom { sensor, .. },
            ..
        } => Some(cx.name(sensor)?),
        _ => None,
    };
    let is_held = |cx: &Context| {
        let probing = &cx.modal.probing;
        probing.sensor.as_ref().is_some_and(|held| probing.clusters.are_one_star(&held.name, &name))
    };
    let was_held = is_held(cx);
    cx.set_modal(|modal| modal.probing.clusters.define(&name, master.as_ref()));
    if is_held(cx) && !was_held {
        cx.aside(cx.carriage).late_tip = Some((name.clone(), cx.origin()));
    }
    cx.define(&name, Sensor { written: Some(cx.evaluated()?), ..sensor })
}

/// Where a tip is, in the sensor's coordinate system.
enum Place {
    Offset(Vector3<f64>),
    /// A direction and a length.
    Along(Vector3<f64>, f64),
    /// Tilt, rotation and length.
    Polar(f64, f64, f64),
}

fn probe(cx: &Context, name: &Name, mounting: Mounting, location: &ProbeLocation) -> Outcome<Sensor> {
    let (master, offset) = match location {
        ProbeLocation::Cartesian { offset, socket } => {
            return on_head(cx, name, mounting, Place::Offset(cx.offset(offset)?), socket);
        }
        ProbeLocation::Polar { tilt, rotation, socket, length } => {
            let place = Place::Polar(cx.angle(tilt)?, cx.angle(rotation)?, cx.length(length)?);
            return on_head(cx, name, mounting, place, socket);
        }
        ProbeLocation::Vector { direction, socket, length } => {
            return on_head(cx, name, mounting, Place::Along(*cx.direction(direction)?, cx.length(length)?), socket);
        }
        ProbeLocation::OffsetFrom { sensor, offset } => (sensor, cx.offset(offset)?),
        ProbeLocation::AlongFrom { sensor, direction, length } => {
            (sensor, *cx.direction(direction)? * cx.length(length)?)
        }
    };
    let master = Sensor::named(cx, master)?;
    let in_machine = cx.modal.probing.sensor_mount.unwrap_or_default() * offset;
    let arm = Tip::ball(wrist::pose(&master.chain).inverse_transform_vector(&in_machine), 0.0);
    let chain = [&master.chain[..], &[Link::shift(master.tips[0].offset)]].concat();
    Ok(Sensor { chain, ..Sensor::fixed(arm) })
}

/// A sensor with one tip. An indexable one gets a head that turns about the ram's axis and then tilts.
fn on_head(cx: &Context, name: &Name, mounting: Mounting, place: Place, socket: &dmis::Direction) -> Outcome<Sensor> {
    // Without SNSMNT, vectors are the machine's and tilt counts from the ram. Programs give that with either sign, or as Z
    // whatever their machine is, so the cell's and the CRGDEF's count first.
    let given = vector(cx, socket)?.map_or(-Vector3::z(), |socket| if socket.z > 0.5 { -socket } else { socket });
    let ram = cx.job.rams.borrow().get(cx.carriage.0).copied().flatten();
    let ram = ram.or(cx.aside(cx.carriage).ram).unwrap_or(given);
    let mount = cx.modal.probing.sensor_mount;
    let head = mount.unwrap_or_else(|| Geometry::new(Form::Point, Default::default(), ram).pose());
    let polar = |along: Vector3<f64>, length| {
        // No stylus points straight up into its ram, so such a vector counts along the ram.
        let is_the_heads = mount.is_some() || along.z > 0.99 && ram.dot(&along) < -0.99;
        let along = if is_the_heads { along } else { head.inverse_transform_vector(&along) };
        (along.xy().norm().atan2(along.z), along.y.atan2(along.x), length)
    };
    let (tilt, rotation, length) = match place {
        Place::Offset(offset) => polar(offset.try_normalize(0.0).unwrap_or(ram), offset.norm()),
        Place::Along(direction, length) => polar(direction, length),
        Place::Polar(tilt, rotation, length)
            if tilt.abs() < INTO_THE_RAM && (head * Vector3::z()).dot(&ram) < -0.99 =>
        {
            let message =
                format!("S({name}) would point into its ram, so its tilt is counted from the way that the ram points");
            cx.warn(Code::Assumed, message);
            (PI - tilt, rotation, length)
        }
        Place::Polar(tilt, rotation, length) => (tilt, rotation, length),
    };
    let joint = |axis_name: &str, axis, angle| {
        Link::Joint(Joint { wrist: name.clone(), name: axis_name.into(), axis, range: None, step: None, angle })
    };
    let mut chain =
        vec![Link::Rigid(head), joint("rotation", Vector3::z(), rotation), joint("tilt", Vector3::y(), tilt)];
    if mounting == Mounting::Fixed {
        chain = vec![Link::Rigid(wrist::pose(&chain))];
    }
    let tip = Tip { direction: Vector3::z(), ..Tip::ball(Vector3::z() * length, 0.0) };
    Ok(Sensor { chain, ..Sensor::fixed(tip) })
}

fn build(cx: &Context, parts: &[BuildPart], head: &Label) -> Outcome<Sensor> {
    let mut chain = vec![Link::Rigid(cx.modal.probing.sensor_mount.unwrap_or_else(Isometry3::identity))];
    for part in parts {
        match part {
            BuildPart::Component(label) => chain.extend(components::read(cx, label)?.chain.clone()),
            BuildPart::Wrist(setting) => {
                let mut links = components::read(cx, &setting.wrist)?.chain.clone();
                selection::set_angles(cx, &mut links, setting)?;
                chain.extend(links);
            }
        }
    }
    let head = components::read(cx, head)?;
    chain.extend(head.chain.clone());
    Ok(Sensor { chain, tips: head.tips.clone(), written: None })
}
