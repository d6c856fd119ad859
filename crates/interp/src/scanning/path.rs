//! `PATH` (clause 6.136).

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Point3};
use tandem_dmis::statement::{self as dmis, PathShape};
use tandem_record::{Code, Name};

use super::course::{self, Piece};
use super::settings::positive;
use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::features::{Form, Geometry, SurfacePoint, across};
use crate::output::Line;
use crate::sensors::Attitude;

/// `P()`. Like a nominal, it is read in the coordinate system that is active when it is scanned.
pub(super) struct Path {
    pub course: Course,
    /// What the wrist is set to before the scan.
    pub attitude: Option<Attitude>,
    written: Line,
}

pub(super) enum Course {
    Fixed(Vec<Piece>),
    /// To and fro across a centre line, with the width at each of its points.
    Sweep(Vec<(SurfacePoint, f64)>),
    /// Over the feature that is measured: from the first point, by way of the second, to the third.
    Unknown([Point3<f64>; 3]),
}

impl Labelled for Path {
    const KIND: &'static str = "P";
}

impl Definition for Path {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.written.clone())
    }
}

pub(crate) fn path(cx: &Context, statement: &dmis::Path) -> Outcome {
    let on_surface = |point: &dmis::Point, normal: &dmis::Direction| {
        Outcome::Ok(SurfacePoint { point: cx.point(point)?, normal: *cx.direction(normal)? })
    };
    let straight = |from, to, normal| {
        Outcome::Ok(Course::Fixed(vec![Piece::straight(on_surface(from, normal)?, on_surface(to, normal)?)]))
    };
    let spline = |points: Outcome<Vec<_>>| points.map(|points| Course::Fixed(Piece::spline(&points)));
    let mut attitudes = vec![];
    let course = match &statement.shape {
        PathShape::Point { at, normal } => straight(&at.point, &at.point, normal)?,
        PathShape::Line { start, start_attitude, end, end_attitude, normal } => {
            attitudes.extend(start_attitude.iter().chain(end_attitude));
            straight(start, end, normal)?
        }
        PathShape::PlainLine { start, end, normal } => straight(&start.point, end, normal)?,
        PathShape::Arc { center, axis, radius, start, sweep, zero } => {
            let (pose, radius, start) =
                (pose(cx, center, axis, zero.as_ref())?, positive(cx.length(radius)?)?, cx.angle(start)?);
            Course::Fixed(vec![Piece::Helix {
                pose,
                from: [radius, start, 0.0],
                to: [radius, start + cx.angle(sweep)?, 0.0],
            }])
        }
        PathShape::Helix { center, axis, radius, start, sweep, zero, pitch, taper } => {
            let (pose, radius, start) =
                (pose(cx, center, axis, zero.as_ref())?, positive(cx.length(radius)?)?, cx.angle(start)?);
            let sweep = cx.angle(sweep)?;
            let rise = cx.length(pitch)? * sweep.abs() / TAU;
            let widening =
                taper.as_ref().map_or(Ok(0.0), |taper| cx.angle(taper).map(|taper| rise * (taper / 2.0).tan()))?;
            Course::Fixed(vec![Piece::Helix {
                pose,
                from: [radius, start, 0.0],
                to: [radius + widening, start + sweep, rise],
            }])
        }
        PathShape::Curve(points) => spline(points.iter().map(|at| on_surface(&at.point, &at.normal)).collect())?,
        PathShape::AimedCurve(points) => {
            attitudes.extend(points.iter().flat_map(|point| &point.attitude));
            spline(points.iter().map(|point| on_surface(&point.at.point, &point.at.normal)).collect())?
        }
        PathShape::Surface(points) => {
            attitudes.extend(points.iter().flat_map(|point| &point.attitude));
            let read = |point: &dmis::SweepPoint| {
                Ok((on_surface(&point.at.point, &point.at.normal)?, cx.length(&point.width)?))
            };
            Course::Sweep(points.iter().map(read).collect::<Outcome<_>>()?)
        }
        PathShape::Unknown { start, toward, end, normal } => {
            let points = [cx.point(start)?, cx.point(toward)?, cx.point(end)?];
            let spanned = (points[1] - points[0]).cross(&(points[2] - points[0])).try_normalize(1e-9);
            match (spanned, normal.as_ref().map(|normal| cx.direction(normal)).transpose()?) {
                (None, None) => {
                    return Err(Fault::new(
                        Code::Degenerate,
                        "the three points lie on one line, and no plane is given",
                    ));
                }
                (Some(spanned), Some(given)) if spanned.cross(&given).norm() > 0.05 => {
                    return Err(Fault::bad_value("the three points do not lie in the plane that is given"));
                }
                _ => Course::Unknown(points),
            }
        }
    };
    let attitudes = attitudes.into_iter().map(|attitude| Attitude::read(cx, attitude)).collect::<Outcome<Vec<_>>>()?;
    if attitudes.windows(2).any(|pair| pair[0] != pair[1]) {
        return Err(Fault::unsupported("a wrist does not turn during a scan")
            .help("give each of its attitudes a PATH and a PAMEAS of its own"));
    }
    cx.define(
        &cx.name(&statement.label)?,
        Path { course, attitude: attitudes.into_iter().next(), written: cx.evaluated()? },
    )
}

fn pose(
    cx: &Context,
    center: &dmis::Point,
    axis: &dmis::Direction,
    zero: Option<&dmis::Direction>,
) -> Outcome<Isometry3<f64>> {
    let secondary = zero.map_or(Ok(cx.modal.plane.axes()[0]), |zero| cx.direction(zero).map(|zero| *zero))?;
    Ok(Geometry { secondary, ..Geometry::new(Form::Point, cx.point(center)?, *cx.direction(axis)?) }.pose())
}

/// A zigzag over a band, which crosses its centre line every `pitch`.
pub(super) fn zigzag(band: &[(SurfacePoint, f64)], pitch: f64) -> Outcome<Vec<Piece>> {
    let mut corners = vec![band[0].0];
    for pair in band.windows(2) {
        let ([(from, from_width), (to, to_width)], along) = ([pair[0], pair[1]], pair[1].0.point - pair[0].0.point);
        let count = (along.norm() / pitch).round().max(1.0);
        course::check_size(corners.len() as f64 + count)?;
        for k in 0..count as u32 {
            let t = (f64::from(k) + 0.5) / count;
            let normal = from.normal.lerp(&to.normal, t).try_normalize(1e-9).unwrap_or(to.normal);
            let side = normal.cross(&across(&normal, &along)) * if corners.len() % 2 == 1 { 0.5 } else { -0.5 };
            corners.push(SurfacePoint {
                point: from.point + along * t + side * (from_width + (to_width - from_width) * t),
                normal,
            });
        }
    }
    corners.push(band[band.len() - 1].0);
    Ok(corners.windows(2).map(|ends| Piece::straight(ends[0], ends[1])).collect())
}
