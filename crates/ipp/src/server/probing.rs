//! Touches (6.3.2.13) and scans of known contours (11.2). The surface is always where the client expects it.

use nalgebra::{Rotation3, Unit};
use tandem_motion::{Point, Vector};

use super::machine::{Machine, Work};
use super::motion::{Axes, Leg};
use crate::wire::{ErrorCode, Item, Items};

const POINTS_PER_LINE: usize = 20;
const MOST_POINTS: f64 = 200_000.0;

/// A point on the surface and its unit normal, in machine coordinates.
type Target = (Point, Vector);

impl Machine {
    pub(super) fn touch(&self, arguments: &[Item]) -> Work {
        let point = self.target(arguments);
        let normal = match arguments.vector("IJK") {
            Some(ijk) => self.direction(ijk.as_slice())?,
            None => (self.axes.tip - point).try_normalize(1e-9).ok_or(ErrorCode::NO_NORM)?,
        };
        let [approach, mut probe] = self.make_contact((point, normal))?;
        probe.data.push(self.report(&self.hit_report, probe.end(), normal));
        let retract = self.retract((point, normal), "PtMeasPar.Retract")?;
        Ok(vec![approach, probe, retract])
    }

    pub(super) fn scan_line(&self, numbers: &[f64]) -> Work {
        let (start, end, normal) =
            (self.point(&numbers[..3]), self.point(&numbers[3..6]), self.direction(&numbers[6..9])?);
        self.scan(shares((end - start).norm(), numbers[9])?.map(|share| (start + (end - start) * share, normal)))
    }

    pub(super) fn scan_circle(&self, numbers: &[f64]) -> Work {
        let (center, axis) = (self.point(&numbers[..3]), self.direction(&numbers[6..9])?);
        let (radial, sweep, slope) = (self.point(&numbers[3..6]) - center, numbers[9], numbers[10].to_radians());
        let outward = radial.try_normalize(1e-9).filter(|outward| outward.dot(&axis).abs() < 1e-3);
        let normal = outward.ok_or(ErrorCode::INCORRECT_ARGUMENTS)? * slope.cos() + axis * slope.sin();
        self.scan(shares(sweep.abs(), numbers[11])?.map(|share| {
            let turn = Rotation3::from_axis_angle(&Unit::new_unchecked(axis), (sweep * share).to_radians());
            (center + turn * radial, turn * normal)
        }))
    }

    pub(super) fn scan_curve(&self, arguments: &[Item]) -> Work {
        let columns = arguments.inside("Format").unwrap_or_default().len() + 2;
        let data = arguments.inside("Data").and_then(Items::as_numbers).unwrap_or_default();
        let on_surface = data.chunks(columns).filter(|row| row[6] >= 0.0);
        let targets = on_surface.map(|row| Ok((self.point(&row[..3]), self.direction(&row[3..6])?)));
        self.scan(targets.collect::<Result<Vec<_>, _>>()?.into_iter())
    }

    fn scan(&self, targets: impl Iterator<Item = Target>) -> Work {
        let targets: Vec<Target> = targets.collect();
        let (first, last) = targets.first().zip(targets.last()).ok_or(ErrorCode::INCORRECT_ARGUMENTS)?;
        let centers = targets.iter().map(|target| self.above(*target, 0.0)).collect::<Result<Vec<_>, _>>()?;
        let [approach, probe] = self.make_contact(*first)?;
        let mut along = Leg::along(probe.end(), &centers, self.tool.rate("ScanPar"));
        let values = |(tip, (_, normal)): (&Point, &Target)| {
            let report = self.report(&self.scan_report, Axes { tip: *tip, ..self.axes }, *normal);
            report.into_iter().flat_map(|item| if let Item::Call(_, values) = item { values } else { Vec::new() })
        };
        for (centers, targets) in centers.chunks(POINTS_PER_LINE).zip(targets.chunks(POINTS_PER_LINE)) {
            along.data.push(centers.iter().zip(targets).flat_map(values).collect());
        }
        Ok(vec![approach, probe, along, self.retract(*last, "ScanPar.Retract")?])
    }

    /// The move to the approach point, and the probing from there.
    fn make_contact(&self, target: Target) -> Result<[Leg; 2], ErrorCode> {
        let start = self.above(target, self.tool.parameter("PtMeasPar.Approach"))?;
        let approach = Leg::along(self.axes, &[start], self.tool.rate("GoToPar"));
        let probe = Leg::along(approach.end(), &[self.above(target, 0.0)?], self.tool.rate("PtMeasPar"));
        Ok([approach, probe])
    }

    /// A negative distance means back to the approach point.
    fn retract(&self, target: Target, parameter: &str) -> Result<Leg, ErrorCode> {
        let distance = Some(self.tool.parameter(parameter)).filter(|distance| *distance >= 0.0);
        let end = self.above(target, distance.unwrap_or(self.tool.parameter("PtMeasPar.Approach")))?;
        Ok(Leg::along(Axes { tip: self.above(target, 0.0)?, ..self.axes }, &[end], self.tool.rate("GoToPar")))
    }

    /// The ball's centre with this gap between ball and surface.
    fn above(&self, (point, normal): Target, gap: f64) -> Result<Point, ErrorCode> {
        self.reachable(point + normal * (self.tool.radius + gap))
    }

    fn point(&self, xyz: &[f64]) -> Point {
        self.frame() * Point::from_slice(xyz)
    }
}

/// From 0 to 1 in equal steps of about `step` over `length`.
fn shares(length: f64, step: f64) -> Result<impl Iterator<Item = f64>, ErrorCode> {
    let count = (length / step).round().max(1.0);
    if length > 0.0 && step > 0.0 && count <= MOST_POINTS {
        Ok((0..=count as u32).map(move |at| f64::from(at) / count))
    } else {
        Err(ErrorCode::INCORRECT_ARGUMENTS)
    }
}
