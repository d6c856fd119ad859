//! Taking a scan, and the scans that have no `PATH`: touches that `SCNMOD/ON` joins, and generated ones.

use tandem_dmis::Kind;
use tandem_record::Name;

use super::course::{self, Piece, Sample};
use super::settings::Sampling;
use crate::command::{Command, Pace, Rate, Reply};
use crate::engine::{Context, Fault, Outcome, wrong_reply};
use crate::features::{Form, Geometry, Hit, SurfacePoint};
use crate::measurement::{self, Guide, Placement, Target, block};
use crate::motion::Table;
use crate::probing::Scan;

/// The speed of a scan that is sampled by time, where the program gives none.
const TIMED_SPEED: f64 = 10.0;

/// A stretch of a scan with one speed.
pub(super) struct Leg {
    /// At least one.
    pub targets: Vec<Target>,
    /// Which of them give hits.
    pub kept: Vec<bool>,
    pub pace: Pace,
    /// A table that turns meanwhile, and by how much.
    pub turn: Option<(Name, f64)>,
}

/// The pace, the sampling and the speed of a scan. Time only gives a spacing if the speed is known.
pub(super) fn rates(cx: &Context, speed: Option<Rate>, spacing: Option<f64>) -> (Pace, Sampling, f64) {
    let (pace, sampling) =
        (cx.modal.probing.paces.scan, spacing.map_or(cx.modal.probing.scanning.sampling, Sampling::every));
    match (speed.unwrap_or(pace.speed), sampling) {
        (Rate::Absolute(speed), _) => (Pace { speed: Rate::Absolute(speed), ..pace }, sampling, speed),
        (_, Sampling::Time(_)) => (Pace { speed: Rate::Absolute(TIMED_SPEED), ..pace }, sampling, TIMED_SPEED),
        (speed, _) => (Pace { speed, ..pace }, sampling, TIMED_SPEED),
    }
}

/// Scans one leg. `room` limits its approach and its retract.
pub(super) async fn run(cx: &mut Context, mut leg: Leg, room: [Option<f64>; 2]) -> Outcome {
    // A closed path ends where it began, and that point must not count twice in the fit.
    if let ([first, _, .., last], [true, .., keeps_last]) = (&leg.targets[..], &mut leg.kept[..]) {
        *keeps_last &= (first.aimed.point - last.aimed.point).norm() > 1e-6;
    }
    if (cx.modal.probing.scanning.pecks && leg.turn.is_none()) || leg.targets.len() == 1 {
        for (target, _) in leg.targets.into_iter().zip(leg.kept).filter(|(_, kept)| *kept) {
            measurement::take(cx, target, room[0].filter(|&room| room > 0.0)).await?;
        }
        return Ok(());
    }
    let targets = leg.targets.into_iter().map(|target| measurement::placed(cx, target)).collect::<Outcome<Vec<_>>>()?;
    let at_start = Placement::now(cx)?;
    let turning = leg.turn.as_ref().map(|(name, by)| Outcome::Ok((cx.get::<Table>(name)?, *by))).transpose()?;
    let base = turning.as_ref().map(|(table, _)| table.base_pose(cx)).transpose()?.unwrap_or_default();
    let placement = |k: usize| match &turning {
        Some((table, by)) => at_start.carried(&table.motion(&base, by * k as f64 / (targets.len() - 1) as f64).actual),
        None => at_start,
    };
    let mut start = at_start.touch(cx, &targets[0])?;
    start.approach = room[0].map_or(start.approach, |room| room.min(start.approach));
    start.retract = room[1].map_or(start.retract, |room| room.min(start.retract));
    let path = targets.iter().enumerate().map(|(k, target)| placement(k).scan_point(target)).collect();
    let scan = Scan { start, path, pace: leg.pace, turn: turning.as_ref().map(|(table, by)| (table.id, *by)) };
    let contacts = match cx.issue(Command::Scan(scan.into())).await? {
        Reply::Hits(contacts) if contacts.len() == targets.len() => contacts,
        _ => return Err(wrong_reply()),
    };
    let hits = contacts.iter().zip(&targets).enumerate().filter(|(k, _)| leg.kept[*k]);
    let hits: Vec<Hit> = hits.map(|(k, (contact, target))| placement(k).hit(contact, target)).collect();
    block(cx)?.next_index += contacts.len() as u64;
    measurement::keep(cx, hits)?;
    match (turning, leg.turn) {
        (Some((table, by)), Some((name, _))) => table.advance(cx, &name, by, true),
        _ => Ok(()),
    }
}

/// A `PTMEAS` under `SCNMOD/ON`: a point that the scan passes through.
pub(crate) async fn add_waypoint(cx: &mut Context, target: Target) -> Outcome {
    block(cx)?.waypoints.push(target);
    // In a block that carriages share, nothing else of this carriage's would end the scan.
    if matches!(cx.job.kind(cx.thread.at + 1), Kind::Crslct(_) | Kind::Endmes) { end_scan(cx).await } else { Ok(()) }
}

/// Scans through the waypoints so far, if there are any.
pub(crate) async fn end_scan(cx: &mut Context) -> Outcome {
    let Some(open) = cx.block.as_mut().filter(|open| !open.waypoints.is_empty()) else { return Ok(()) };
    let points: Vec<_> = open.waypoints.drain(..).map(|target| target.aimed).collect();
    if points.len() == 1 {
        let fault = Fault::bad_value("under SCNMOD/ON a scan needs two PTMEAS in a row, and this one has only one");
        return Err(fault.help("add another, or take single touches under SCNMOD/OFF"));
    }
    let leg = through(cx, &points)?;
    run(cx, leg, [None; 2]).await
}

/// The scan over the open block's feature through some of its points.
fn through(cx: &mut Context, points: &[SurfacePoint]) -> Outcome<Leg> {
    let nominal = block(cx)?.nominal.clone();
    let feature = if nominal.blank { &Geometry::surface([].into()) } else { &nominal.geometry };
    let pieces = match feature.form {
        Form::Curve { .. } | Form::Surface { .. } => Piece::spline(points),
        _ => points.windows(2).map(|ends| Piece::over(feature, ends[0], ends[1])).collect(),
    };
    let (pace, sampling, speed) = rates(cx, None, None);
    let samples =
        course::onto(feature, course::sample(&pieces, sampling, speed, &Placement::now(cx)?.block_to_active())?);
    let target =
        |(point, normal): Sample| Target::at(SurfacePoint { point, normal: normal.unwrap_or(points[0].normal) });
    Ok(Leg { kept: vec![true; samples.len()], targets: samples.into_iter().map(target).collect(), pace, turn: None })
}

/// Scans the open block's feature by way of its generated touches: each ring of a round one, each wall of a flat one.
pub(crate) async fn scan_automatically(cx: &mut Context, spots: &[SurfacePoint]) -> Outcome {
    use Form::*;
    let feature = block(cx)?.nominal.geometry.clone();
    let axis = course::round_about(&feature);
    let is_closed = matches!(
        feature.form,
        Circle { .. } | Ellipse { .. } | Cylinder { .. } | Cone { .. } | Sphere { .. } | Torus { .. } | Plane
    );
    let together = |a: &SurfacePoint, b: &SurfacePoint| match (&axis, &feature.form) {
        (_, Slot { .. } | ElongatedCylinder { .. }) => a.normal.dot(&b.normal) > 0.5,
        (Some(pose), _) => pose.inverse_transform_vector(&(a.point - b.point)).z.abs() < 1e-6,
        (None, _) => feature.side.is_none() || a.normal.dot(&b.normal) > 0.5,
    };
    let mut guide = Guide::new(cx, spots)?;
    for row in spots.chunk_by(together) {
        let points: Vec<_> = row.iter().chain(row.first().filter(|_| is_closed && row.len() > 2)).copied().collect();
        guide.lead_to(cx, Target::at(row[0])).await?;
        if let [only] = points[..] {
            measurement::take(cx, Target::at(only), guide.room).await?;
        } else {
            let leg = through(cx, &points)?;
            run(cx, leg, [guide.room; 2]).await?;
        }
        guide.ends_at(&measurement::placed(cx, Target::at(points[points.len() - 1]))?.aimed);
    }
    guide.leave(cx).await
}
