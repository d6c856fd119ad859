//! Measuring with generated touches: `MODE/AUTO`, and any block that has too few of its own.

use nalgebra::{Point3, Vector3};
use tandem_record::Code;

use super::route::{Standoff, round_the_wall};
use super::touch::{Placement, Target, take};
use super::{Guidance, block};
use super::{relative, targets};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, Side, SurfacePoint, Wall, across};
use crate::{motion, scanning, sensors};

/// Takes whatever touches the open block still lacks.
pub(crate) async fn complete(cx: &mut Context) -> Outcome {
    let is_shared = cx.is_shared();
    let open = block(cx)?;
    let (nominal, label) = (open.nominal.clone(), open.label.clone());
    let least = nominal.geometry.form.least_points();
    let wanted = if least == 1 { 1 } else { open.count.max(least) };
    let programmed = open.hits.len() - open.generated;
    if programmed >= wanted || (programmed > 0 && (is_shared || open.guidance != Guidance::Operator)) {
        return Ok(());
    }
    if is_shared {
        let fault = Fault::new(
            Code::Section,
            format!("F({label}) is measured in a common section, but no carriage touches it"),
        );
        return Err(
            fault.help("put its touches after a CRSLCT inside the block, or move the block into a carriage's section")
        );
    }
    let Some(mut spots) = targets::generate(&nominal, wanted).filter(|_| !nominal.blank) else {
        let fault = Fault::new(Code::Degenerate, format!("the nominal of F({label}) does not say where to touch it"));
        return Err(fault.help("give its touches with PTMEAS or PAMEAS"));
    };
    let (taken, guidance) = (open.hits.len().min(spots.len()), open.guidance);
    if guidance != Guidance::Operator && !targets::has_extent(&nominal) {
        let spread = targets::SPREAD;
        cx.warn(
            Code::Assumed,
            format!("F({label}) has no extent, so it is touched within about {spread} mm; BOUND it or give PTMEAS"),
        );
    }
    if guidance != Guidance::Operator && cx.modal.probing.scanning.on && least > 1 {
        return scanning::scan_automatically(cx, &spots).await;
    }
    measure_automatically(cx, &spots.split_off(taken)).await
}

/// Touches the open block's feature at these points of its nominal, by ways that keep clear of it.
async fn measure_automatically(cx: &mut Context, spots: &[SurfacePoint]) -> Outcome {
    let mut guide = Guide::new(cx)?;
    for spot in spots {
        let target = Target::at(*spot);
        guide.lead_to(cx, target).await?;
        take(cx, target, guide.room).await?;
        block(cx)?.generated += 1;
    }
    guide.leave(cx).await
}

/// Leads the tip to and from generated targets. Its points are in the open block's numbers.
pub(crate) struct Guide {
    /// Where the feature is expected.
    feature: Geometry,
    radius: f64,
    approach: f64,
    retract: f64,
    /// The most that the tip can back off inside a narrow feature.
    pub room: Option<f64>,
    /// The plane on which the tip comes and goes.
    clearance: Option<SurfacePoint>,
    /// Whether `clearance` is the program's own, which also holds for the way from the last feature.
    is_set: bool,
    by_hand: bool,
    /// Where the last touch left the tip.
    last: Option<Point3<f64>>,
}

impl Guide {
    pub(crate) fn new(cx: &mut Context) -> Outcome<Self> {
        let (distances, radius) = (cx.modal.probing.distances.clone(), sensors::selected(cx)?.radius());
        let open = block(cx)?;
        let feature = open.nominal.geometry.transformed(&open.relative.shift);
        let span = match feature.form {
            Form::Ellipse { minor, .. } | Form::Torus { minor, .. } => Some(minor),
            Form::Prism { widths } => widths.into_iter().reduce(f64::min),
            ref form => form.width().or(form.diameter()),
        };
        let room = span.filter(|_| feature.side == Some(Side::Inner)).map(|span| span / 2.0 - radius);
        if room.is_some_and(|room| room <= 0.0) {
            let message = format!("a tip of {:.3} mm does not fit into F({})", 2.0 * radius, open.label);
            return Err(Fault::bad_value(message).help("select a smaller one"));
        }
        let up = if matches!(feature.form, Form::EdgePoint) { feature.secondary } else { feature.direction };
        let above =
            |plane: SurfacePoint, height: f64| SurfacePoint { point: plane.point + plane.normal * height, ..plane };
        let own = SurfacePoint { point: feature.point, normal: up };
        let clearance = match &distances.clearance {
            Some(level) => {
                let plane = level
                    .plane
                    .map_or_else(|| entrance(&feature, own), |plane| plane.transformed(&open.frames.actual.inverse()));
                Some(above(plane, level.distance))
            }
            None if feature.form.is_outline() || matches!(feature.form, Form::EdgePoint) => {
                Some(above(own, radius + distances.approach))
            }
            None => None,
        };
        let within = |distance: f64| room.map_or(distance, |room| room.min(distance));
        Ok(Self {
            radius,
            approach: within(distances.approach),
            retract: within(distances.retract),
            room,
            clearance,
            is_set: distances.clearance.is_some(),
            by_hand: open.guidance == Guidance::Operator,
            last: None,
            feature,
        })
    }

    /// Moves to where a straight way to the target's approach point is clear.
    pub(crate) async fn lead_to(&mut self, cx: &mut Context, target: Target) -> Outcome {
        if self.by_hand {
            return Ok(());
        }
        let aimed = relative::placed(cx, target)?.aimed;
        let next = aimed.point + aimed.normal * (self.radius + self.approach);
        let mut via = vec![];
        if let Some(last) = self.last {
            let standoff = Standoff {
                usual: self.radius + self.approach,
                least: self.radius + self.approach.min(self.retract) / 2.0,
            };
            via = round_the_wall(&Wall::of(&self.feature), last, next, standoff)
                .unwrap_or_else(|| self.over_the_top(last, next));
        } else if self.clearance.is_some() {
            if self.is_set {
                let here = motion::locate(cx).await?;
                via.extend(self.raised(Placement::now(cx)?.to_machine.inverse_transform_point(&here)));
            }
            via.extend(self.on_clearance(next));
        }
        self.pass(cx, via).await?;
        self.ends_at(&aimed);
        Ok(())
    }

    /// Notes that the tip has backed off from this point of the surface.
    pub(crate) fn ends_at(&mut self, aimed: &SurfacePoint) {
        self.last = Some(aimed.point + aimed.normal * (self.radius + self.retract));
    }

    /// Goes back to the clearance plane.
    pub(crate) async fn leave(&self, cx: &mut Context) -> Outcome {
        self.pass(cx, self.last.and_then(|last| self.raised(last)).into_iter().collect()).await
    }

    async fn pass(&self, cx: &mut Context, via: Vec<Point3<f64>>) -> Outcome {
        for point in via {
            motion::move_to(cx, Placement::now(cx)?.to_machine * point).await?;
        }
        Ok(())
    }

    fn on_clearance(&self, point: Point3<f64>) -> Option<Point3<f64>> {
        self.raised(point).or(self.clearance.map(|_| point))
    }

    /// The point of the clearance plane above one that lies below it.
    fn raised(&self, point: Point3<f64>) -> Option<Point3<f64>> {
        let plane = self.clearance?;
        let below = (plane.point - point).dot(&plane.normal);
        (below > 0.0).then(|| point + plane.normal * below)
    }

    /// From one face of a block to the other, over an edge that only `CLRSRF` can place.
    fn over_the_top(&self, from: Point3<f64>, to: Point3<f64>) -> Vec<Point3<f64>> {
        let is_across = self.clearance.is_some_and(|plane| plane.normal.dot(&self.feature.direction).abs() < 0.5);
        let guess = across(&self.feature.direction, &Vector3::z()) * (4.0 * targets::SPREAD + self.radius);
        [from, to].into_iter().map(|point| self.raised(point).filter(|_| is_across).unwrap_or(point + guess)).collect()
    }
}

/// The plane through which a tip reaches a feature. A bounded bore runs from its mouth into the material.
fn entrance(feature: &Geometry, own: SurfacePoint) -> SurfacePoint {
    match (feature.form.axial_length(), &feature.form) {
        (_, Form::Line { .. }) => SurfacePoint { normal: feature.secondary, ..own },
        // Its direction may point either way, so the upper end is taken for the open one.
        (Some(_), _) if own.normal.z < 0.0 => SurfacePoint { normal: -own.normal, ..own },
        (Some(length), _) => SurfacePoint { point: own.point + own.normal * length, ..own },
        (None, _) => own,
    }
}
