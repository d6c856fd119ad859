//! The components that `SNSDEF/BUILD` assembles, and the holders that keep them.

use std::ops::Deref;
use std::rc::Rc;

use nalgebra::Isometry3;
use tandem_dmis::statement::{self as dmis, Extension, JointRange, JointStep, SensorHead, Stylus};
use tandem_dmis::{Label, LabelKind, label};
use tandem_record::Name;

use super::Sensor;
use super::definition::Tip;
use super::wrist::{Joint, Link};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::{Form, Geometry};
use crate::output::Line;

/// The most links of one component. Groups of groups could otherwise double in size with each statement.
const MOST_LINKS: usize = 256;

/// Some links, and the tips if it ends in a sensor.
pub(super) struct Component {
    pub chain: Vec<Link>,
    pub tips: Vec<Tip>,
    written: Line,
}

/// Gives each label type its own table of components.
macro_rules! component_kinds {
    ($($kind:ident $prefix:literal),*) => {
        $(
            struct $kind(Rc<Component>);

            impl Labelled for $kind {
                const KIND: &'static str = $prefix;
                const SHARING: Sharing = Sharing::Private;
            }

            impl Definition for $kind {
                fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
                    Ok(self.0.written.clone())
                }
            }
        )*

        pub(super) fn read(cx: &Context, label: &Label) -> Outcome<Rc<Component>> {
            match label.kind {
                $(LabelKind::$kind => Ok(cx.get::<$kind>(&cx.name(label)?)?.0.clone()),)*
                _ => Err(not_a_component(label)),
            }
        }

        fn define(cx: &Context, label: &Label, chain: Vec<Link>, tips: Vec<Tip>) -> Outcome {
            if chain.len() > MOST_LINKS {
                return Err(Fault::new(tandem_record::Code::Limit, format!("a sensor can have {MOST_LINKS} components at most")));
            }
            let component = Rc::new(Component { chain, tips, written: cx.evaluated()? });
            match label.kind {
                $(LabelKind::$kind => cx.define(&cx.name(label)?, $kind(component)),)*
                _ => Err(not_a_component(label)),
            }
        }
    };
}

component_kinds!(Ss "SS", Sx "SX", Sw "SW", Rm "RM", Sg "SG", Sgs "SGS", Th "TH");

fn not_a_component(label: &Label) -> Fault {
    Fault::wrong_type(format!("a {} is not a component of a sensor", label.kind.meaning()))
}

pub(super) fn radius(cx: &Context, diameter: &dmis::Length) -> Outcome<f64> {
    Some(cx.length(diameter)? / 2.0)
        .filter(|&radius| radius >= 0.0)
        .ok_or_else(|| Fault::bad_value("a tip's diameter cannot be negative"))
}

/// The coordinate system that `SNSMNT` or `REFMNT` sets up.
pub(super) fn mount(cx: &Context, mount: &dmis::Mount) -> Outcome<Isometry3<f64>> {
    let (x, z) = (*cx.direction(&mount.x)?, *cx.direction(&mount.z)?);
    if x.dot(&z).abs() > 0.01 {
        return Err(Fault::bad_value("XVEC and ZVEC must be square to each other"));
    }
    Ok(Geometry { secondary: x, ..Geometry::new(Form::Point, cx.offset(&mount.offset)?.into(), z) }.pose())
}

pub(crate) fn refmnt(cx: &Context, label: &Label, statement: &dmis::Mount) -> Outcome {
    define(cx, label, vec![Link::Rigid(mount(cx, statement)?)], vec![])
}

pub(crate) fn extens(cx: &Context, label: &Label, extension: &Extension) -> Outcome {
    let by = match extension {
        Extension::Along { direction, length } => *cx.direction(direction)? * cx.length(length)?,
        Extension::Offset(offset) => cx.offset(offset)?,
    };
    define(cx, label, vec![Link::shift(by)], vec![])
}

pub(crate) fn wrist(cx: &Context, statement: &dmis::Wrist) -> Outcome {
    let (wrist, mut chain) = (cx.name(&statement.label)?, vec![]);
    for joint in &statement.joints {
        let range = match &joint.range {
            JointRange::Endless => None,
            JointRange::Between(a, b) => Some([cx.angle(a)?, cx.angle(b)?]).map(|[a, b]| [a.min(b), a.max(b)]),
        };
        let step = match &joint.step {
            JointStep::Continuous => None,
            JointStep::Every(step) => Some(cx.angle(step)?.abs()).filter(|&step| step > 0.0),
        };
        let (name, axis) = (cx.text(&joint.name)?.to_string(), *cx.direction(&joint.axis)?);
        let at_zero = Joint { wrist: wrist.clone(), name, axis, range, step, angle: 0.0 };
        chain.extend([
            Link::shift(cx.offset(&joint.center)?),
            Link::Joint(Joint { angle: at_zero.stop_near(0.0), ..at_zero }),
        ]);
    }
    chain.push(Link::shift(cx.offset(&statement.mount)?));
    define(cx, &statement.label, chain, vec![])
}

pub(crate) fn sensor(cx: &Context, statement: &dmis::Sensor) -> Outcome {
    let tip = |offset, normal, radius| {
        Outcome::Ok(Tip { direction: *cx.direction(normal)?, ..Tip::ball(cx.offset(offset)?, radius) })
    };
    let ball = |stylus: &Stylus| {
        let ball = Tip::ball(cx.offset(&stylus.offset)?, radius(cx, &stylus.diameter)?);
        Outcome::Ok(Tip { direction: *cx.direction(&stylus.normal)?, ..ball })
    };
    let tips = match &statement.head {
        SensorHead::Probe { stylus, tip } => vec![ball(stylus)?.shaped(cx, tip.as_ref())?],
        SensorHead::Star { count, tips } => {
            if cx.integer(count)? != tips.len() as i64 {
                return Err(Fault::bad_value(format!(
                    "MLTPRB counts {} tips but lists {}",
                    cx.integer(count)?,
                    tips.len()
                )));
            }
            tips.iter()
                .map(|star| Ok(Tip { id: Some(tip_id(cx, &star.id)?), ..ball(&star.stylus)? }))
                .collect::<Outcome<_>>()?
        }
        SensorHead::Video { optics, .. }
        | SensorHead::Laser { optics, .. }
        | SensorHead::Infrared { optics, .. }
        | SensorHead::NonContact { optics, .. }
        | SensorHead::Point { optics, .. }
        | SensorHead::Line { optics, .. }
        | SensorHead::Area { optics, .. } => vec![tip(&optics.offset, &optics.normal, 0.0)?],
    };
    define(cx, &statement.label, vec![], tips)
}

pub(super) fn tip_id(cx: &Context, tip: &dmis::Tip) -> Outcome<String> {
    Ok(match tip {
        dmis::Tip::Name(name) => cx.text(name)?.to_uppercase(),
        dmis::Tip::Number(number) => cx.integer(number)?.to_string(),
    })
}

pub(crate) fn cmpntgrp(cx: &Context, label: &Label, components: &[label::Component]) -> Outcome {
    assemble(cx, label, components.iter().map(Deref::deref))
}

pub(crate) fn snsgrp(cx: &Context, statement: &dmis::Snsgrp) -> Outcome {
    assemble(cx, &statement.label, statement.components.iter().map(Deref::deref).chain([&*statement.sensor]))
}

fn assemble<'a>(cx: &Context, label: &Label, parts: impl Iterator<Item = &'a Label>) -> Outcome {
    let parts = parts.map(|part| read(cx, part)).collect::<Outcome<Vec<_>>>()?;
    let tips = parts.last().map(|last| last.tips.clone()).unwrap_or_default();
    define(cx, label, parts.iter().flat_map(|part| part.chain.clone()).collect(), tips)?;
    cx.echo()
}

/// `THLDEF`. The controller finds its own way to a pocket, so the holder is only checked and kept for `OBTAIN`.
pub(crate) fn thldef(cx: &Context, label: &Label, pockets: &[dmis::Pocket]) -> Outcome {
    let mut taken = vec![];
    for pocket in pockets {
        match pocket.holds.kind {
            LabelKind::S => Sensor::named(cx, &pocket.holds).map(drop)?,
            _ => read(cx, &pocket.holds).map(drop)?,
        }
        // The tips of one star probe are several sensors in one pocket.
        let number = cx.integer(&pocket.number)?;
        if pocket.holds.kind != LabelKind::S && taken.contains(&number) {
            return Err(Fault::bad_value(format!("pocket {number} is given two components")));
        }
        taken.push(number);
    }
    define(cx, label, vec![], vec![])
}
