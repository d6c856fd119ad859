//! The way to, between and from generated touches.

use nalgebra::{Point3, Vector3};
use tandem_metrology::extremes;

use super::route::{Standoff, round_the_wall};
use super::touch::{Placement, Target};
use super::{Guidance, block, relative, targets};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, Nominal, Side, SurfacePoint, Wall, across};
use crate::{motion, sensors};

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
    /// For touches of the open block's nominal at `spots`.
    pub(crate) fn new(cx: &mut Context, spots: &[SurfacePoint]) -> Outcome<Self> {
        let (distances, sensor) = (cx.modal.probing.distances.clone(), sensors::selected(cx)?);
        let (radius, shank) =
            (sensor.radius(), -Placement::now(cx)?.to_machine.inverse_transform_vector(&sensor.direction()));
        let open = block(cx)?;
        let (nominal, shift) = (&open.nominal, open.relative.shift);
        let room = half_span(&nominal.geometry, spots).map(|half| half - radius);
        if room.is_some_and(|room| room <= 0.0) {
            let message = format!("a tip of {:.3} mm does not fit into F({})", 2.0 * radius, open.label);
            return Err(Fault::bad_value(message).help("select a smaller one"));
        }
        let (feature, entrance) =
            (nominal.geometry.transformed(&shift), entrance(nominal, spots, &shank).transformed(&shift));
        let above =
            |plane: SurfacePoint, height: f64| SurfacePoint { point: plane.point + plane.normal * height, ..plane };
        let clearance = match (&distances.clearance, &feature.form) {
            (Some(level), _) => {
                let plane = level.plane.map_or(entrance, |plane| plane.transformed(&open.frames.actual.inverse()));
                Some(above(plane, level.distance))
            }
            (None, Form::ParallelPlanes { .. } | Form::SymmetricPlanes { .. }) => None,
            (None, form) if feature.side.is_some() || matches!(form, Form::EdgePoint) => {
                Some(above(entrance, radius + distances.approach))
            }
            (None, _) => None,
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
        // If there is no way, the guard says what is in it.
        motion::find_way(cx, Placement::now(cx)?.to_machine * next, cx.modal.probing.paces.travel).await?;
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
            // These points only know the feature, and may lie in something else of the model.
            let point = Placement::now(cx)?.to_machine * point;
            if motion::find_way(cx, point, cx.modal.probing.paces.travel).await? {
                motion::move_to(cx, point).await?;
            }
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

/// Half the narrowest width of a hole or slot, where it is touched.
fn half_span(feature: &Geometry, spots: &[SurfacePoint]) -> Option<f64> {
    // How far a spot's normal runs before it meets the axis.
    let to_axis = |spot: &SurfacePoint| {
        (spot.point - feature.point).cross(&feature.direction).norm() / spot.normal.cross(&feature.direction).norm()
    };
    let span = match feature.form {
        _ if feature.side != Some(Side::Inner) => None,
        Form::Cone { .. } | Form::ConeSegment { .. } | Form::Revolution { .. } => {
            spots.iter().map(|spot| 2.0 * to_axis(spot)).reduce(f64::min)
        }
        Form::Ellipse { minor, .. } | Form::Torus { minor, .. } => Some(minor),
        Form::TorusSegment { minor, .. } => Some(2.0 * minor),
        Form::Prism { widths } => widths.into_iter().reduce(f64::min),
        ref form => form.width().or(form.diameter()),
    };
    span.map(|span| span / 2.0)
}

/// The plane through which a tip reaches a feature. `shank` points from the tip to its sensor.
fn entrance(nominal: &Nominal, spots: &[SurfacePoint], shank: &Vector3<f64>) -> SurfacePoint {
    let feature = &nominal.geometry;
    let outward = feature.side.map_or(1.0, Side::sign);
    // Programs direct an axis either way, but its open end must face the sensor.
    let open_end = |axis: Vector3<f64>, otherwise: f64| {
        axis * if axis.dot(shank).abs() > 0.7 { axis.dot(shank).signum() } else { otherwise }
    };
    let through = |normal: Vector3<f64>, height: f64| SurfacePoint { point: feature.point + normal * height, normal };
    let up = match feature.form {
        Form::EdgePoint | Form::Line { .. } => return through(feature.secondary, 0.0),
        ref form if form.is_outline() => return through(open_end(feature.direction, 1.0), 0.0),
        Form::Sphere { diameter, .. } | Form::Torus { minor: diameter, .. } => {
            return through(feature.direction, (outward * diameter / 2.0).max(0.0));
        }
        Form::Prism { widths } => {
            let (pose, half) = (feature.pose(), Vector3::new(widths[1], widths[2], widths[0]) / 2.0);
            return through(*shank, pose.inverse_transform_vector(shank).abs().dot(&half));
        }
        Form::Cone { .. } => feature.direction * -outward,
        Form::ElongatedCylinder { .. } => open_end(feature.secondary, outward),
        Form::Cylinder { .. } | Form::CylinderSegment { .. } | Form::ConeSegment { .. } | Form::Revolution { .. } => {
            open_end(feature.direction, outward)
        }
        Form::SphereSegment { .. }
        | Form::TorusSegment { .. }
        | Form::ParallelPlanes { .. }
        | Form::SymmetricPlanes { .. } => *shank,
        _ => return through(feature.direction, 0.0),
    };
    let (low, high) = extremes(spots.iter().map(|spot| up.dot(&(spot.point - feature.point))));
    through(up, high + if targets::has_extent(nominal) { targets::margin_of(high - low) } else { targets::SPREAD })
}
