//! `PAMEAS`: from paths to the legs of a scan (clause 6.132).

use std::f64::consts::TAU;
use std::rc::Rc;

use nalgebra::{Point3, Unit, Vector3};
use tandem_dmis::statement::{Length, PathScan, Trim};
use tandem_record::{Code, Name};

use super::course::{self, Piece, Sample};
use super::path::{self, Course, Path};
use super::scan::{Leg, end_scan, rates, run};
use super::settings::{Stop, positive};
use crate::command::Lane;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, SurfacePoint, Wall, across};
use crate::measurement::{self, Guidance, Placement, block};
use crate::motion::{self, Table};
use crate::sensors;

/// Paths of one `PAMEAS` may end and begin this far apart, since programs round their numbers.
const GAP: f64 = 0.05;

pub(crate) async fn pameas(cx: &mut Context, scans: &[PathScan]) -> Outcome {
    end_scan(cx).await?;
    if block(cx)?.guidance == Guidance::Automatic {
        return Ok(());
    }
    let attitudes = scans.iter().map(|scan| Ok(cx.get::<Path>(&cx.name(&scan.path)?)?.attitude.clone()));
    let attitudes: Vec<_> = attitudes.collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect();
    if attitudes.windows(2).any(|pair| pair[0] != pair[1]) {
        return Err(
            Fault::unsupported("a wrist does not turn during a scan").help("give each path a PAMEAS of its own")
        );
    }
    if let Some(attitude) = attitudes.first() {
        sensors::attitude(cx, attitude).await?;
    }
    let (placement, nominal) = (Placement::now(cx)?, block(cx)?.nominal.clone());
    let feature = Some(nominal.geometry.transformed(&placement.block_to_active())).filter(|_| !nominal.blank);
    let mut legs: Vec<Leg> = vec![];
    for scan in scans {
        let mut leg = leg(cx, scan, feature.as_ref(), &placement)?;
        let end = legs.last().and_then(|last| last.targets.last());
        if end.is_some_and(|end| (end.aimed.point - leg.targets[0].aimed.point).norm() > GAP) {
            let message = format!("P({}) does not begin where the path before it ends", cx.name(&scan.path)?);
            return Err(Fault::bad_value(message).help("give it a PAMEAS of its own"));
        }
        match legs.last_mut() {
            Some(last) if last.pace == leg.pace && last.turn.is_none() && leg.turn.is_none() => {
                last.targets.extend(leg.targets.drain(1..));
                last.kept.extend(leg.kept.drain(1..));
            }
            _ => legs.push(leg),
        }
    }
    let count = legs.len();
    for (place, leg) in legs.into_iter().enumerate() {
        // Between legs the tip stays on the surface.
        run(cx, leg, [place > 0, place + 1 < count].map(|joined| joined.then_some(0.0))).await?;
    }
    Ok(())
}

fn leg(cx: &Context, scan: &PathScan, feature: Option<&Geometry>, placement: &Placement) -> Outcome<Leg> {
    if scan.self_center.is_some() {
        return Err(Fault::unsupported(
            "SELFCENTER needs a controller that steers by the probing force, which no driver offers",
        ));
    }
    let length = |given: &Option<Length>| given.as_ref().map(|given| positive(cx.length(given)?)).transpose();
    let speed = scan.speed.as_ref().map(|feed| motion::speed(cx, feed)).transpose()?;
    let (pace, sampling, speed) = rates(cx, speed, length(&scan.spacing)?);
    let approach = scan.approach.as_ref().map(|approach| cx.direction(approach)).transpose()?.map(Unit::into_inner);
    let path: Rc<Path> = cx.get(&cx.name(&scan.path)?)?;
    let sample = |pieces: &[Piece]| course::sample(pieces, sampling, speed, &Default::default());
    let (samples, first) = match &path.course {
        Course::Fixed(pieces) => (sample(pieces)?, pieces.first()),
        Course::Sweep(band) => {
            let pitch =
                length(&scan.pitch)?.ok_or_else(|| Fault::bad_value("a PATH/SURFACE needs a PITCH in its PAMEAS"))?;
            (sample(&path::zigzag(band, pitch)?)?, None)
        }
        Course::Unknown(points) => {
            let (feature, pieces) = follow(feature, points)?;
            (stopped(course::onto(feature, sample(&pieces)?), cx.modal.probing.scanning.stop, &points[2]), None)
        }
    };
    let normal_at = normals(feature, first, approach);
    let targets = samples
        .iter()
        .map(|sample| Ok(placement.target(&SurfacePoint { point: sample.0, normal: normal_at(sample)? })));
    let targets = targets.collect::<Outcome<Vec<_>>>()?;
    let turn = scan.table.as_ref().map(|table| table_turn(cx, cx.name(table)?, first)).transpose()?;
    Ok(Leg { kept: kept(cx, scan, &samples)?, targets, pace, turn })
}

/// The pieces of a `PATH/UNKNOWN`, which follows the nominal of the feature that is measured.
fn follow<'a>(feature: Option<&'a Geometry>, points: &[Point3<f64>; 3]) -> Outcome<(&'a Geometry, Vec<Piece>)> {
    let on_it = |feature| points.iter().map(|point| Wall::of(feature).project(point)).collect::<Option<Vec<_>>>();
    let Some((feature, on)) = feature.and_then(|feature| Some((feature, on_it(feature)?))) else {
        let fault = Fault::unsupported("PATH/UNKNOWN follows the feature's nominal, and this one describes no surface");
        return Err(fault.help("give the feature's points with PTDATA, or use PATH/CURVE"));
    };
    let pieces = match (Piece::over(feature, on[0], on[1]).sweep(), Piece::over(feature, on[0], on[2]), &feature.form) {
        // The second point only says which way round to go.
        (way, Piece::Helix { pose, from, mut to }, _) => {
            to[1] += if (to[1] - from[1]) * way.signum() < 1e-6 { TAU.copysign(way) } else { 0.0 };
            vec![Piece::Helix { pose, from, to }]
        }
        (.., Form::Curve { points }) => {
            let [first, last] = [on[0], on[2]].map(|end| {
                points
                    .iter()
                    .enumerate()
                    .min_by(|a, b| (a.1.point - end.point).norm().total_cmp(&(b.1.point - end.point).norm()))
                    .map_or(0, |(place, _)| place)
            });
            let mut between: Vec<_> = points.get(first.min(last) + 1..first.max(last)).unwrap_or_default().to_vec();
            if first > last {
                between.reverse();
            }
            Piece::spline(&[&on[..1], &between, &on[2..]].concat())
        }
        _ => Piece::spline(&on),
    };
    Ok((feature, pieces))
}

/// The samples up to where `SCNSET/STOP` ends the scan.
fn stopped(mut samples: Vec<Sample>, stop: Option<Stop>, end: &Point3<f64>) -> Vec<Sample> {
    let mut steps = samples.windows(2).map(|pair| [pair[0].0 - end, pair[1].0 - end]).enumerate();
    let last = match stop {
        None => None,
        Some(Stop::Sphere { radius }) => steps.find(|(_, [from, to])| from.norm() > radius && to.norm() <= radius),
        Some(Stop::Plane { normal, radius, crossings }) => steps
            .filter(|(_, [from, to])| from.dot(&normal) < 0.0 && to.dot(&normal) >= 0.0 && to.norm() <= radius)
            .nth(crossings - 1),
    };
    samples.truncate(last.map_or(usize::MAX, |(step, _)| step + 2));
    samples
}

/// The surface's normal at a sample: a plane's or a sized feature's own, else the path's, else what the approach implies.
fn normals<'a>(
    feature: Option<&'a Geometry>,
    first: Option<&'a Piece>,
    approach: Option<Vector3<f64>>,
) -> impl Fn(&Sample) -> Outcome<Vector3<f64>> {
    let wall = feature.map(Wall::of);
    let is_sure = feature.is_some_and(|feature| feature.side.is_some() || matches!(feature.form, Form::Plane));
    move |(point, own)| {
        let on_wall = || wall.as_ref()?.foot(point).map(|foot| foot.normal);
        let by_approach = || match (first, approach?) {
            // The approach to an arc's first point turns with the arc.
            (Some(arc @ Piece::Helix { pose, .. }), approach) => {
                let (axis, center) = (pose * Vector3::z(), pose * Point3::origin());
                let [start, here] = [arc.at(0.0).0, *point].map(|at| across(&axis, &(at - center)));
                (axis * axis.dot(&approach) + here * start.dot(&approach)).try_normalize(1e-9)
            }
            (_, approach) => Some(approach),
        };
        let found = if is_sure { on_wall() } else { own.or_else(by_approach).or_else(on_wall) };
        found.ok_or_else(|| {
            Fault::bad_value("nothing says which way the surface faces").help("add i,j,k after the path's label")
        })
    }
}

fn kept(cx: &Context, scan: &PathScan, samples: &[Sample]) -> Outcome<Vec<bool>> {
    let count = samples.len();
    Ok(match &scan.remove {
        _ if scan.no_data => vec![false; count],
        None => vec![true; count],
        Some(Trim::All) => vec![false; count],
        Some(Trim::Count(first, last)) => {
            let (first, last) = (cx.count(first, "the number to remove")?, cx.count(last, "the number to remove")?);
            (0..count).map(|k| k >= first && count - k > last).collect()
        }
        Some(Trim::Distance(first, last)) => {
            let mut gone = vec![0.0];
            samples.windows(2).for_each(|pair| gone.push(gone[gone.len() - 1] + (pair[1].0 - pair[0].0).norm()));
            let range = cx.length(first)? - 1e-9..=gone[count - 1] - cx.length(last)? + 1e-9;
            gone.iter().map(|gone| range.contains(gone)).collect()
        }
    })
}

/// The turn of a table that lets the tip stay where it is while it scans an arc.
fn table_turn(cx: &Context, name: Name, path: Option<&Piece>) -> Outcome<(Name, f64)> {
    if cx.lane != Lane::Common {
        return Err(Fault::new(Code::Section, "a table cannot be a scan's axis in a program for several carriages"));
    }
    let Some(arc @ Piece::Helix { pose, .. }) = path else {
        return Err(Fault::bad_value("ROTARY needs a PATH/ARC or PATH/HELICAL, whose angle the table turns through"));
    };
    let table = cx.get::<Table>(&name)?;
    let axis = table.base_pose(cx)?.actual * table.actual().direction;
    let along = (measurement::program_to_machine(cx) * pose * Vector3::z()).dot(&axis);
    if along.abs() < 0.99 {
        return Err(Fault::bad_value(format!("the path does not run round the axis of RT({name})")));
    }
    Ok((name, -arc.sweep() * along.signum()))
}
