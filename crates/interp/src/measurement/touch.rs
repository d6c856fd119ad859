//! `PTMEAS`, and the way from a block's numbers to the machine and back (clause 6.145).

use std::sync::Arc;

use nalgebra::{Isometry3, Translation3, Unit};
use tandem_dmis::statement as dmis;
use tandem_metrology::Form as Whole;
use tandem_record::Code;

use super::Guidance;
use super::block::{Block, Purpose, block, outside_a_block};
use super::relative;
use crate::command::{Command, Reply};
use crate::engine::{Context, Fault, Outcome, wrong_reply};
use crate::features::{self, Hit, InDmis, Side, SurfacePoint, Wall, across};
use crate::frames::Frames;
use crate::probing::{Contact, ScanPoint, Subject, Surface, Touch};
use crate::{motion, scanning, sensors};

/// A target further than this from its nominal's wall was not taken from that nominal.
pub(super) const OFF_THE_WALL: f64 = 2.0;

/// A point to touch, in the open block's numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    /// Where the probe is sent.
    pub aimed: SurfacePoint,
    /// Where the drawing has it.
    pub drawn: SurfacePoint,
}

/// Where the open block's numbers lie for this carriage, with the tables as they stand.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    /// To the coordinates that the carriage is told and reports.
    pub to_machine: Isometry3<f64>,
    /// To the machine by the drawing: the `D()` chain and `ROTDEF`.
    drawn: Isometry3<f64>,
    /// From true machine coordinates to the carriage's own.
    pub to_carriage: Isometry3<f64>,
    /// From the numbers of the active coordinate system.
    from_active: Frames,
    growth: f64,
}

/// From true machine coordinates to those that this carriage, with its present tip, is told and reports.
fn to_carriage(cx: &Context) -> Isometry3<f64> {
    let probing = &cx.modal.probing;
    let unshift =
        probing.sensor.as_ref().map_or_else(Translation3::identity, |sensor| Translation3::from(-sensor.shift));
    unshift * probing.mapping.correction.inverse()
}

/// From the numbers of a move to the coordinates that the carriage is told. In `RMEAS`, moves shift with the touches.
pub(crate) fn program_to_machine(cx: &Context) -> Isometry3<f64> {
    let active = to_carriage(cx) * cx.tables().mount().actual * cx.frames().actual;
    match &cx.block {
        Some(open) => {
            let into_block = Placement::of(cx, open).from_active.actual;
            active * into_block.inverse() * open.relative.shift * into_block
        }
        None => active,
    }
}

impl Target {
    /// One that is aimed at where it is drawn.
    pub(crate) fn at(point: SurfacePoint) -> Self {
        Self { aimed: point, drawn: point }
    }
}

impl Placement {
    /// The same after a table has carried the part by `motion`.
    pub(crate) fn carried(&self, motion: &Isometry3<f64>) -> Self {
        Self { to_machine: self.to_carriage * motion * self.to_carriage.inverse() * self.to_machine, ..*self }
    }

    pub(crate) fn now(cx: &Context) -> Outcome<Self> {
        cx.block.as_ref().map(|open| Self::of(cx, open)).ok_or_else(outside_a_block)
    }

    fn of(cx: &Context, open: &Block) -> Self {
        let (probing, to_carriage) = (&cx.modal.probing, to_carriage(cx));
        let placed = probing.tables.of(open.stand).carried * open.at_rest;
        Self {
            to_machine: to_carriage * placed.actual,
            drawn: placed.nominal,
            to_carriage,
            from_active: placed.inverse() * probing.tables.mount() * cx.frames(),
            growth: probing.sensor.as_ref().map_or(0.0, |sensor| sensor.growth),
        }
    }

    /// The target at a point that is given in the active coordinate system.
    pub(crate) fn target(&self, at: &SurfacePoint) -> Target {
        Target { aimed: at.transformed(&self.from_active.actual), drawn: at.transformed(&self.from_active.nominal) }
    }

    /// From the block's numbers to the active coordinate system's.
    pub(crate) fn block_to_active(&self) -> Isometry3<f64> {
        self.from_active.actual.inverse()
    }

    pub(crate) fn scan_point(&self, target: &Target) -> ScanPoint {
        ScanPoint {
            target: self.to_machine * target.aimed.point,
            normal: Unit::new_unchecked(self.to_machine * target.aimed.normal),
            nominal_target: target.drawn.point,
            nominal_normal: Unit::new_unchecked(target.drawn.normal),
        }
    }

    /// The command for one touch, with the present settings.
    pub(crate) fn touch(&self, cx: &Context, target: &Target) -> Outcome<Touch> {
        sensors::selected(cx)?;
        let (open, probing) = (cx.block.as_ref().ok_or_else(outside_a_block)?, &cx.modal.probing);
        let ScanPoint { target: point, normal, nominal_target, nominal_normal } = self.scan_point(target);
        let subject = Subject {
            label: open.label.clone(),
            occurrence: open.occurrence,
            frame: self.drawn,
            surface: surface(open, &target.drawn),
            artefact: matches!(&open.purpose, Purpose::Calibration(_)),
        };
        Ok(Touch {
            target: point,
            normal,
            approach: probing.distances.approach,
            search: probing.distances.search,
            retract: probing.distances.retract,
            travel: probing.paces.travel,
            probing: probing.paces.touch,
            manual: open.guidance == Guidance::Operator,
            subject: Arc::new(subject),
            nominal_target,
            nominal_normal,
            index: open.next_index,
        })
    }

    pub(crate) fn hit(&self, contact: &Contact, target: &Target) -> Hit {
        let center = self.to_machine.inverse_transform_point(&contact.center);
        let normal = self.to_machine.inverse_transform_vector(&contact.direction);
        Hit { center, radius: contact.radius + self.growth, normal, surface: center, target: target.drawn }
    }
}

/// The nominal surface under a target, as a simulator needs it.
fn surface(open: &Block, target: &SurfacePoint) -> Surface {
    let (nominal, wall) = (&open.nominal.geometry, Wall::with_shape(&open.nominal.geometry, open.shape));
    let is_on_it = |foot: features::Foot| foot.gap.abs() <= OFF_THE_WALL && foot.normal.dot(&target.normal) > 0.0;
    if open.nominal.blank || nominal.side.is_none() || !wall.foot(&target.point).is_some_and(is_on_it) {
        return Surface::Flat;
    }
    let inner = nominal.side == Some(Side::Inner);
    let Some(shape) = open.shape else { return Surface::Wall { inner } };
    let (point, axis) = (shape.point(), shape.direction());
    match shape.form {
        Whole::Circle { radius } | Whole::Cylinder { radius } => Surface::Cylinder { point, axis, radius, inner },
        Whole::Sphere { radius } => Surface::Sphere { center: point, radius, inner },
        Whole::Cone { angle, .. } => Surface::Cone { apex: point, axis, half_angle: angle / 2.0, inner },
        Whole::Torus { major, minor } => {
            Surface::Torus { center: point, axis, major_radius: major, minor_radius: minor, inner }
        }
        Whole::Ellipse { semi_major: major, semi_minor: minor } => {
            // The circle that has the ellipse's curvature at the target.
            let (along, normal) = (shape.x_axis(), shape.normal_at(&target.point));
            let reach = (major * along.dot(&normal)).hypot(minor * along.cross(&normal).norm());
            let radius = (major * minor).powi(2) / reach.powi(3);
            Surface::Cylinder {
                point: target.point - normal * (radius + shape.distance(&target.point)),
                axis,
                radius,
                inner,
            }
        }
        Whole::Slot { length, width, ends: tandem_metrology::Ends::Round }
        | Whole::ElongatedCylinder { length, width } => {
            let (along, straight) = (shape.x_axis().dot(&(target.point - point)), (length - width) / 2.0);
            let end = point + *shape.x_axis() * straight.copysign(along);
            if along.abs() > straight + 1e-6 {
                Surface::Cylinder { point: end, axis, radius: width / 2.0, inner }
            } else {
                Surface::Wall { inner }
            }
        }
        _ => Surface::Wall { inner },
    }
}

/// What a `PTMEAS` aims at. One that gives no direction takes its feature's.
pub(super) fn target_of(cx: &mut Context, statement: &dmis::Ptmeas) -> Outcome<Target> {
    let (placement, point) = (Placement::now(cx)?, cx.point(&statement.at)?);
    let given = statement.normal.as_ref().map(|normal| features::vector(cx, normal)).transpose()?.flatten();
    let open = block(cx)?;
    let normal = match given {
        Some(normal) => normal,
        None => {
            let foot = Wall::of(&open.nominal.geometry)
                .foot(&(placement.from_active.actual * point))
                .filter(|_| !open.nominal.blank);
            let unknown =
                || Fault::new(Code::Value, "this touch has no direction, and its feature's nominal gives none");
            placement.block_to_active()
                * foot.ok_or_else(|| unknown().help("add i,j,k, pointing out of the material"))?.normal
        }
    };
    Ok(placement.target(&SurfacePoint { point, normal }))
}

pub(crate) async fn ptmeas(cx: &mut Context, statement: &dmis::Ptmeas) -> Outcome {
    let scans = cx.modal.probing.scanning.on;
    let open = block(cx)?;
    let is_done = open.guidance == Guidance::Operator
        && !open.nominal.blank
        && open.hits.len() >= open.count.max(open.nominal.geometry.form.least_points());
    if open.guidance == Guidance::Automatic || is_done {
        return Ok(());
    }
    let scans = scans && open.guidance == Guidance::Program && open.nominal.geometry.form.least_points() > 1;
    let target = target_of(cx, statement)?;
    if let Some(attitude) = &statement.attitude {
        sensors::attitude(cx, &sensors::Attitude::read(cx, attitude)?).await?;
    }
    let outcome = if scans { scanning::add_waypoint(cx, target).await } else { take(cx, target, None).await };
    block(cx)?.missed |= outcome.is_err();
    outcome
}

/// Touches the open block's feature and keeps the hit. `room` shortens the approach and the retract.
pub(crate) async fn take(cx: &mut Context, target: Target, room: Option<f64>) -> Outcome {
    let target = relative::adjust(cx, target).await?;
    let mut hit = probe(cx, &target.target, room).await?;
    hit.normal = target.normal.unwrap_or(hit.normal);
    let sensor = sensors::selected(cx)?;
    if sensor.has_rim() {
        let stylus = Placement::now(cx)?.to_machine.inverse_transform_vector(&sensor.direction());
        if stylus.dot(&hit.normal).abs() > 0.5 {
            return Err(Fault::bad_value(
                "a cylinder or disk tip touches with its rim, but this surface faces its end",
            ));
        }
        hit.normal = across(&stylus, &hit.normal);
    }
    keep(cx, [hit])
}

/// Adds hits of this lane's carriage to the open block.
pub(crate) fn keep(cx: &mut Context, hits: impl IntoIterator<Item = Hit>) -> Outcome {
    let (carriage, stand) = (cx.carriage_name(), block(cx)?.stand);
    let carried = cx.tables().of(stand).carried.actual;
    let open = block(cx)?;
    open.note_station(open.hits.len(), carried);
    open.hits.extend(hits);
    open.note_carriage(&carriage);
    open.relative.learn(&open.nominal.geometry, &open.hits);
    cx.modal.probing.last_contact = open.hits.last().map(|hit| open.frames.actual * hit.contact());
    Ok(())
}

/// Touches a target just as it is.
pub(super) async fn probe(cx: &mut Context, target: &Target, room: Option<f64>) -> Outcome<Hit> {
    let placement = Placement::now(cx)?;
    let mut touch = placement.touch(cx, target)?;
    if let Some(room) = room {
        (touch.approach, touch.retract) = (touch.approach.min(room), touch.retract.min(room));
    }
    motion::update_fly(cx).await?;
    let Reply::Hit(contact) = cx.issue(Command::Touch(Arc::new(touch))).await? else { return Err(wrong_reply()) };
    block(cx)?.next_index += 1;
    Ok(placement.hit(&contact, target))
}
