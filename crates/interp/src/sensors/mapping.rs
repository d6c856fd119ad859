//! `CALIB/MASTER`: locating a sphere, and mapping one carriage onto another that has located it.

use std::rc::Rc;

use nalgebra::{Isometry3, Point3};
use tandem_metrology::construct::rigid_motion;
use tandem_record::{Code, Name};

use super::calibration::{measure_artefact, now, plausible};
use crate::engine::names::Key;
use crate::engine::{Context, Fault, Outcome};
use crate::features::Feature;
use crate::measurement::{self, Placement};

/// The most that two carriages may disagree about where a sphere is.
const MOST_DISAGREEMENT: f64 = 5.0;

/// How a carriage's own coordinates lie in those of the carriage that located the spheres.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mapping {
    pub correction: Isometry3<f64>,
    pub date: String,
    /// This job's spheres: each one's label, where this carriage found it and where the other did.
    pub spheres: Vec<(Name, [Point3<f64>; 2])>,
}

impl Mapping {
    /// What an earlier job found for this lane's carriage; else no correction.
    pub(super) fn recalled(cx: &Context) -> Outcome<Rc<Self>> {
        Ok(Rc::new(cx.recall(&key(cx), None)?.unwrap_or_default()))
    }
}

fn key(cx: &Context) -> Key {
    ("CR", cx.carriage_name().to_uppercase().into())
}

pub(super) async fn calibrate(cx: &mut Context) -> Outcome {
    let found = measure_artefact(cx).await?;
    let (placement, carriage, open) = (Placement::now(cx)?, cx.carriage_name(), measurement::block(cx)?.clone());
    let located = cx.find::<Feature>(&open.label)?;
    let Some(located) = located.filter(|sphere| !sphere.carriages.contains(&carriage)) else {
        return open.into_feature(cx, found).store(cx);
    };
    let mut mapping = Mapping::clone(&cx.modal.probing.mapping);
    let block_to_machine = placement.to_carriage.inverse() * placement.to_machine;
    let own = mapping.correction.inverse() * block_to_machine * found.geometry.point;
    let other = block_to_machine * open.frames.actual.inverse() * located.actual.point;
    let help = "check that both carriages touch the same sphere with calibrated tips";
    plausible("the disagreement of the two carriages", (other - own).norm(), MOST_DISAGREEMENT, help)?;
    mapping.spheres.retain(|(label, _)| *label != open.label);
    mapping.spheres.push((open.label, [own, other]));
    let pairs: Vec<_> = mapping.spheres.iter().map(|(_, pair)| *pair).collect();
    mapping.correction = rigid_motion(&pairs)
        .map_err(|error| Fault::new(Code::Degenerate, format!("the carriage cannot be mapped: {error}")))?;
    mapping.date = now(cx);
    cx.save(&key(cx), None, &mapping)?;
    cx.modal.probing.mapping = Rc::new(mapping);
    Ok(())
}
