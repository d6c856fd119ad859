//! The settings that touches, moves and fits follow, and `SNSET`, `PRCOMP` and `PTBUFF`.

use std::rc::Rc;

use nalgebra::{Isometry3, Point3};
use rustc_hash::FxHashMap;
use tandem_dmis::statement::{self as dmis, SensorSetting, StackItem};
use tandem_record::{Code, Name};

use super::Fitting;
use super::thermal::Thermal;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{InDmis, SurfacePoint};
use crate::motion::{Moving, Paces, Tables};
use crate::scanning::Scanning;
use crate::sensors::{Mapping, Selected};

/// One carriage's settings.
#[derive(Clone)]
pub(crate) struct Probing {
    pub distances: Distances,
    /// `PRCOMP`
    pub compensate: bool,
    /// `PTBUFF`. Hits are kept either way.
    pub buffer: bool,
    /// `GEOALG`, by the minor word of the feature type.
    pub fittings: Rc<FxHashMap<&'static str, Fitting>>,
    pub thermal: Thermal,
    /// What the temperature sensors read when `QTEMP` last needed them.
    pub temperatures: Vec<(Name, f64)>,
    pub scanning: Scanning,
    pub paces: Paces,
    pub moving: Moving,
    /// Where the last touch met the surface, in part space.
    pub last_contact: Option<Point3<f64>>,
    pub tables: Tables,
    pub sensor: Option<Rc<Selected>>,
    /// `SNSMNT`
    pub sensor_mount: Option<Isometry3<f64>>,
    pub clusters: crate::sensors::Clusters,
    pub mapping: Rc<Mapping>,
}

/// What `SNSET` sets.
#[derive(Clone, Debug)]
pub(crate) struct Distances {
    pub approach: f64,
    pub retract: f64,
    pub search: f64,
    pub clearance: Option<Level>,
    pub depth: Option<Level>,
}

/// A height for `CLRSRF` or `DEPTH`.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    /// That of the plane.
    pub label: Option<Name>,
    /// In part space; without one, `distance` counts from the feature being measured.
    pub plane: Option<SurfacePoint>,
    pub distance: f64,
}

impl Default for Probing {
    fn default() -> Self {
        Self {
            distances: Distances { approach: 3.0, retract: 3.0, search: 5.0, clearance: None, depth: None },
            compensate: true,
            buffer: false,
            fittings: Rc::default(),
            thermal: Thermal::default(),
            temperatures: vec![],
            scanning: Scanning::default(),
            paces: Paces::default(),
            moving: Moving::default(),
            last_contact: None,
            tables: Tables::default(),
            sensor: None,
            sensor_mount: None,
            clusters: Default::default(),
            mapping: Rc::default(),
        }
    }
}

impl Probing {
    /// How the type of feature with this minor word is fitted.
    pub(crate) fn fitting(&self, word: &str) -> Fitting {
        self.fittings.get(word).copied().unwrap_or_default()
    }

    /// Takes one group of settings back from what `PUSH` kept (clause 6.138).
    pub(crate) fn restore(&mut self, group: StackItem, pushed: &Self) {
        match group {
            StackItem::Algorithms => {
                (self.fittings, self.compensate, self.buffer) =
                    (pushed.fittings.clone(), pushed.compensate, pushed.buffer);
                self.thermal = pushed.thermal;
            }
            StackItem::Dme => {
                (self.distances, self.paces) = (pushed.distances.clone(), pushed.paces);
                self.moving.restore(&pushed.moving);
            }
            StackItem::Datset | StackItem::Report => {}
        }
    }
}

pub(crate) fn prcomp(cx: &mut Context, on: bool) -> Outcome {
    cx.set_modal(|modal| modal.probing.compensate = on);
    cx.echo()
}

pub(crate) fn ptbuff(cx: &mut Context, on: bool) -> Outcome {
    cx.set_modal(|modal| modal.probing.buffer = on);
    Ok(())
}

pub(crate) fn snset(cx: &mut Context, settings: &[SensorSetting]) -> Outcome {
    for setting in settings {
        match setting {
            SensorSetting::Approach(length) => set(cx, distance(cx, length)?, |all| &mut all.approach),
            SensorSetting::Retract(length) => set(cx, distance(cx, length)?, |all| &mut all.retract),
            SensorSetting::Search(length) => set(cx, distance(cx, length)?, |all| &mut all.search),
            SensorSetting::Clearance(standoff) => set(cx, level(cx, standoff)?, |all| &mut all.clearance),
            SensorSetting::Depth(standoff) => set(cx, level(cx, standoff)?, |all| &mut all.depth),
            _ => cx.warn(
                Code::Unsupported,
                "video settings have no effect: a non-contact sensor delivers points as it is set up",
            ),
        }
    }
    Ok(())
}

fn set<T: Clone>(cx: &mut Context, value: T, field: fn(&mut Distances) -> &mut T) {
    cx.set_modal(|modal| *field(&mut modal.probing.distances) = value.clone());
}

fn distance(cx: &Context, length: &dmis::Length) -> Outcome<f64> {
    let value = cx.length(length)?;
    if value < 0.0 { Err(Fault::bad_value("APPRCH, RETRCT and SEARCH cannot be negative")) } else { Ok(value) }
}

fn level(cx: &Context, standoff: &dmis::Standoff) -> Outcome<Option<Level>> {
    let (label, distance) = match standoff {
        dmis::Standoff::Off => return Ok(None),
        dmis::Standoff::Distance(distance) => {
            return Ok(Some(Level { label: None, plane: None, distance: cx.length(distance)? }));
        }
        dmis::Standoff::From { plane, distance } => {
            (plane, distance.as_ref().map_or(Ok(0.0), |distance| cx.length(distance))?)
        }
    };
    let found = cx.measured(label)?;
    let not_a_plane = || {
        Fault::wrong_type(format!(
            "{} is a {}, but CLRSRF and DEPTH need a plane",
            found.name,
            found.actual.form.word()
        ))
    };
    let (point, normal) = found.actual.as_plane().ok_or_else(not_a_plane)?;
    Ok(Some(Level {
        label: Some(cx.name(label)?),
        plane: Some(SurfacePoint { point, normal }.transformed(&cx.frames().actual)),
        distance,
    }))
}
