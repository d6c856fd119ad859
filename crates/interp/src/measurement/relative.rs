//! What moves a block's targets from where they are written: `RMEAS` (clauses 6.154 to 6.160) and `SNSET/DEPTH`.

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Point3, Translation3, UnitQuaternion, Vector3};
use tandem_dmis::LabelKind;
use tandem_dmis::statement::{self as dmis, Reference};
use tandem_record::Code;

use super::block::{block, open_feature, outside_a_block};
use super::touch::{Placement, Target, probe};
use super::{Guidance, fit_plainly};
use crate::engine::{Context, Fault, Outcome, carriages};
use crate::features::{Form, Geometry, Hit, Located, Nominal, Operand, Side, SurfacePoint, across};
use crate::{motion, sensors};

/// How a block departs from its nominal.
#[derive(Clone, Default)]
pub(super) struct Relative {
    /// Takes the nominal to where the feature is expected.
    pub shift: Isometry3<f64>,
    /// Whether that comes from another feature or from samples, even if it is nothing.
    has_reference: bool,
    /// The axis along which every touch travels.
    axis: Option<Vector3<f64>>,
    /// Samples to take round each point of a curve.
    samples: Option<Samples>,
    /// Each touch is shifted by the deviation of the one before.
    follows_itself: bool,
    /// A slot's first two touches turn the rest.
    orients: bool,
    /// How far below its nominal an outline was touched.
    sunk: f64,
    /// Whether that depth was counted from a plane.
    is_below_plane: bool,
}

/// `VECBLD`: touches of the surface round a feature.
#[derive(Clone, Copy)]
struct Samples {
    radius: f64,
    count: usize,
    axis: Option<Vector3<f64>>,
}

/// A target after all adjustments.
pub(crate) struct Adjusted {
    pub target: Target,
    /// The surface's normal, where the touch does not travel along it.
    pub normal: Option<Vector3<f64>>,
}

impl Relative {
    /// The nominal, moved to where the feature is expected.
    pub(super) fn moved(&self, nominal: &Nominal) -> Nominal {
        Nominal { blank: nominal.blank, ..Nominal::plain(nominal.geometry.transformed(&self.shift)) }
    }

    /// What brings a feature that was touched at a depth back to the surface in which it is drawn.
    pub(super) fn lift(&self, fitted: &Geometry) -> Vector3<f64> {
        self.sunk * if matches!(fitted.form, Form::EdgePoint) { fitted.secondary } else { fitted.direction }
    }

    /// Whether the feature's depth comes from a surface that was measured.
    pub(super) fn gives_depth(&self) -> bool {
        self.has_reference || self.is_below_plane
    }

    /// Takes note of the latest hit.
    pub(super) fn learn(&mut self, nominal: &Geometry, hits: &[Hit]) {
        match hits {
            [.., last] if self.follows_itself => {
                let normal = last.target.normal;
                self.shift = Translation3::from(normal * normal.dot(&(last.contact() - last.target.point))).into();
            }
            [first, second] if self.orients => {
                let normal = self.shift * nominal.direction;
                let drawn = across(&normal, &(self.shift * (second.target.point - first.target.point)));
                let found = across(&normal, &(second.contact() - first.contact()));
                let turn = UnitQuaternion::rotation_between(&drawn, &found).unwrap_or_default();
                // The balls' centres run parallel to the wall however it is turned.
                let (pivot, side) =
                    (self.shift * (first.target.point + first.target.normal * first.radius), normal.cross(&found));
                let aside = Translation3::from(side * side.dot(&(first.center - pivot)));
                self.shift = aside * Isometry3::rotation_wrt_point(turn, pivot) * self.shift;
            }
            _ => {}
        }
    }
}

pub(crate) async fn rmeas(cx: &mut Context, statement: &dmis::Rmeas) -> Outcome {
    open_feature(cx, statement.shape, &statement.label, &statement.touches, None)?;
    let nominal = block(cx)?.nominal.clone();
    let along = |axis: usize| Vector3::ith(axis, 1.0);
    let mut relative = Relative { orients: statement.orient, ..Relative::default() };
    match &statement.reference {
        Reference::Axis(axis) => relative.axis = Some(along(*axis as usize)),
        Reference::Feature { label, axis } => {
            relative.axis = axis.map(|axis| along(axis as usize));
            if label.kind == LabelKind::F && cx.name(label)? == cx.name(&statement.label)? {
                relative.follows_itself = true;
            } else {
                relative.shift = deviation(&Operand::read(cx, label)?, &nominal.geometry)?;
            }
        }
        Reference::Surface { radius, touches, edge_offset, direction, axis } => {
            carriages::require_carriage(cx)?;
            let (radius, count) = (cx.length(radius)?, cx.count(touches, "the number of samples")?);
            if matches!(count, 0 | 2 | 1001..) || (count > 1 && radius <= 0.0) {
                return Err(Fault::bad_value("VECBLD takes one sample, or 3 to 1000 at a radius above 0"));
            }
            relative.axis = axis.map(|axis| along(axis as usize));
            let samples = Samples { radius, count, axis: direction.map(|direction| along(direction as usize)) };
            if matches!(nominal.geometry.form, Form::Curve { .. } | Form::Line { .. }) {
                relative.samples = Some(samples);
            } else {
                let inset = edge_offset.as_ref().map_or(Ok(0.0), |offset| cx.length(offset))?;
                relative.shift = sample_round(cx, &nominal.geometry, samples, inset).await?;
                cross_the_edge(cx, &nominal.geometry.transformed(&relative.shift)).await?;
            }
        }
    }
    relative.has_reference = !matches!(statement.reference, Reference::Axis(_)) && !relative.follows_itself;
    block(cx)?.relative = relative;
    Ok(())
}

/// The motion that keeps a feature's drawn relation to a measured reference.
fn deviation(reference: &Operand, feature: &Geometry) -> Outcome<Isometry3<f64>> {
    if let (Some(drawn), Some(found)) = (reference.drawn.as_plane(), reference.geometry.as_plane()) {
        return Ok(onto_plane(&feature.point, drawn, found));
    }
    let (drawn, found) = reference
        .drawn
        .as_point()
        .zip(reference.geometry.as_point())
        .ok_or_else(|| reference.is_not("a point or a plane"))?;
    Ok(Translation3::from(found - drawn).into())
}

/// The least motion near `point` that lays one plane onto another.
fn onto_plane(point: &Point3<f64>, (on_drawn, drawn): Located, (on_found, found): Located) -> Isometry3<f64> {
    let found = found * found.dot(&drawn).signum();
    let foot = point - drawn * drawn.dot(&(point - on_drawn));
    let turn = UnitQuaternion::rotation_between(&drawn, &found).unwrap_or_default();
    Translation3::from(found * found.dot(&(on_found - foot))) * Isometry3::rotation_wrt_point(turn, foot)
}

/// Samples the surface in which a feature lies, and returns the motion that lays the feature into it.
async fn sample_round(cx: &mut Context, feature: &Geometry, samples: Samples, inset: f64) -> Outcome<Isometry3<f64>> {
    let half_sizes = match feature.form {
        Form::Circle { diameter } => [diameter / 2.0; 2],
        Form::Arc { radius, .. } => [radius; 2],
        Form::Ellipse { major, minor, .. } => [major / 2.0, minor / 2.0],
        // The ellipse through a slot's corners.
        Form::Slot { length, width, .. } => [length, width].map(|size| size / 2.0_f64.sqrt()),
        _ => [0.0; 2],
    };
    let is_edge = matches!(feature.form, Form::EdgePoint);
    let surface = match is_edge {
        true => Geometry::new(Form::Plane, feature.point - feature.direction * inset, feature.secondary),
        false => Geometry { form: Form::Plane, side: None, ..feature.clone() },
    };
    // A lone sample of a point or an edge needs no ring.
    let radius = if samples.count == 1 && half_sizes[0] == 0.0 { 0.0 } else { samples.radius };
    let (pose, normal) = (surface.pose(), surface.direction);
    let spot = |k: usize| {
        let angle = match feature.form {
            Form::Arc { start, sweep, .. } => start + sweep * (k as f64 + 0.5) / samples.count as f64,
            _ => TAU * k as f64 / samples.count as f64,
        };
        // The sheet round an outer arc is on its inside.
        let margin = if matches!(feature.form, Form::Arc { .. }) && feature.side == Some(Side::Outer) {
            -radius
        } else {
            radius
        };
        SurfacePoint {
            point: pose
                * Point3::new((half_sizes[0] + margin) * angle.cos(), (half_sizes[1] + margin) * angle.sin(), 0.0),
            normal,
        }
    };
    let label = block(cx)?.label.clone();
    let mut hits = vec![];
    for spot in (0..samples.count).map(spot) {
        let aimed = SurfacePoint { normal: travel(samples.axis, &normal)?, ..spot };
        hits.push(Hit { normal, ..probe(cx, &Target { aimed, drawn: spot }, None).await? });
    }
    let found = match hits[..] {
        [hit] => (hit.contact(), normal),
        _ => fit_plainly(&label, &surface, hits).map(|made| (made.geometry.point, made.geometry.direction))?,
    };
    Ok(onto_plane(&feature.point, (surface.point, normal), found))
}

/// From above the last sample to above a hole or beyond an edge, so that the way down clears the sheet.
async fn cross_the_edge(cx: &mut Context, feature: &Geometry) -> Outcome {
    let (radius, distances) = (sensors::selected(cx)?.radius(), &cx.modal.probing.distances);
    let (up, out) = (radius + distances.retract, radius + distances.approach);
    let to = match feature.form {
        _ if block(cx)?.guidance != Guidance::Program => return Ok(()),
        Form::EdgePoint => feature.point + feature.secondary * up + feature.direction * out,
        Form::Arc { .. } => return Ok(()),
        _ if feature.side == Some(Side::Inner) => feature.point + feature.direction * up,
        _ => return Ok(()),
    };
    motion::move_to(cx, Placement::now(cx)?.to_machine * to).await
}

/// The direction against which a touch travels: the surface's normal, or the side of `axis` that is nearer to it.
fn travel(axis: Option<Vector3<f64>>, normal: &Vector3<f64>) -> Outcome<Vector3<f64>> {
    match axis {
        None => Ok(*normal),
        Some(axis) if axis.dot(normal).abs() > 0.05 => Ok(axis * axis.dot(normal).signum()),
        Some(_) => Err(Fault::new(
            Code::Degenerate,
            "the axis of approach runs along the surface, so the probe would never meet it",
        )),
    }
}

/// Applies the depth and all of `RMEAS` to a target that is about to be touched.
pub(super) async fn adjust(cx: &mut Context, target: Target) -> Outcome<Adjusted> {
    if let Some(samples) = block(cx)?.relative.samples {
        let at = Geometry::new(Form::Point, target.drawn.point, target.drawn.normal);
        block(cx)?.relative.shift = sample_round(cx, &at, samples, 0.0).await?;
    }
    let Target { mut aimed, drawn } = placed(cx, target)?;
    let Some(axis) = block(cx)?.relative.axis else {
        return Ok(Adjusted { target: Target { aimed, drawn }, normal: None });
    };
    let normal = aimed.normal;
    aimed.normal = travel(Some(axis), &normal)?;
    // The ball is to meet the surface at the target, though it does not come along the normal.
    aimed.point += (normal - aimed.normal) * sensors::selected(cx)?.radius();
    Ok(Adjusted { target: Target { aimed, drawn }, normal: Some(normal) })
}

/// A target sunk by the depth, and moved to where the feature is expected.
pub(crate) fn placed(cx: &mut Context, mut target: Target) -> Outcome<Target> {
    if let Some(down) = depth(cx)? {
        (target.aimed.point, target.drawn.point) = (target.aimed.point + down, target.drawn.point + down);
    }
    Ok(Target { aimed: target.aimed.transformed(&block(cx)?.relative.shift), ..target })
}

/// What `SNSET/DEPTH` adds to the open block's targets.
fn depth(cx: &mut Context) -> Outcome<Option<Vector3<f64>>> {
    let Some(level) = cx.modal.probing.distances.depth.clone() else { return Ok(None) };
    let open = cx.block.as_ref().ok_or_else(outside_a_block)?;
    let (nominal, sensor) = (&open.nominal.geometry, sensors::selected(cx)?);
    let (up, lifts) = match nominal.form {
        _ if open.nominal.blank => return Ok(None),
        Form::EdgePoint => (nominal.secondary, true),
        ref form if form.is_outline() => (nominal.direction, true),
        Form::Point | Form::Line { .. } | Form::Curve { .. } | Form::Surface { .. } if sensor.has_rim() => {
            (-Placement::now(cx)?.to_machine.inverse_transform_vector(&sensor.direction()), false)
        }
        _ => return Ok(None),
    };
    let above_the_plane = level.plane.map_or(0.0, |plane| {
        (open.relative.shift * nominal.point - open.frames.actual.inverse_transform_point(&plane.point)).dot(&up)
    });
    let sunk = level.distance + above_the_plane;
    if lifts {
        let relative = &mut block(cx)?.relative;
        (relative.sunk, relative.is_below_plane) = (level.distance, level.plane.is_some());
    }
    Ok(Some(-up * sunk))
}
