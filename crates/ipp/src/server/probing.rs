//! Touches (6.3.2.13) and scans of known contours (11.2). Without a part the surface is where the client expects it.

use nalgebra::{Rotation3, Unit};
use tandem_cell::Found;
use tandem_motion::{Point, Vector};

use super::lock;
use super::machine::{Machine, Work};
use super::motion::{Axes, Leg};
use crate::wire::{ErrorCode, Item, Items};

const POINTS_PER_LINE: usize = 20;
const MOST_POINTS: f64 = 200_000.0;

/// How far a ball that has missed can go sideways, in millimetres, before it meets the wall of the hole.
const PLAY: f64 = 0.5;

/// A point on the surface and its unit normal, in machine coordinates.
pub(super) type Target = (Point, Vector);

impl Machine {
    pub(super) fn touch(&mut self, arguments: &[Item]) -> Work {
        let point = self.target(arguments);
        let normal = match arguments.vector("IJK") {
            Some(ijk) => self.direction(ijk.as_slice())?,
            None => (self.axes.tip - point).try_normalize(1e-9).ok_or(ErrorCode::NO_NORM)?,
        };
        let found = self.search((point, normal), false);
        let [approach, mut probe] = self.make_contact((point, normal), found)?;
        let Found::Surface(height) = found else { return Ok(vec![approach, probe]) };
        probe.data.push(self.report(&self.hit_report, probe.end(), normal));
        let retract = self.retract((point + normal * height, normal), "PtMeasPar.Retract")?;
        Ok(vec![approach, probe, retract])
    }

    pub(super) fn scan_line(&mut self, numbers: &[f64]) -> Work {
        let (start, end, normal) =
            (self.point(&numbers[..3]), self.point(&numbers[3..6]), self.direction(&numbers[6..9])?);
        self.scan(shares((end - start).norm(), numbers[9])?.map(|share| (start + (end - start) * share, normal)))
    }

    pub(super) fn scan_circle(&mut self, numbers: &[f64]) -> Work {
        let (center, axis) = (self.point(&numbers[..3]), self.direction(&numbers[6..9])?);
        let (radial, sweep, slope) = (self.point(&numbers[3..6]) - center, numbers[9], numbers[10].to_radians());
        let outward = radial.try_normalize(1e-9).filter(|outward| outward.dot(&axis).abs() < 1e-3);
        let normal = outward.ok_or(ErrorCode::INCORRECT_ARGUMENTS)? * slope.cos() + axis * slope.sin();
        self.scan(shares(sweep.abs(), numbers[11])?.map(|share| {
            let turn = Rotation3::from_axis_angle(&Unit::new_unchecked(axis), (sweep * share).to_radians());
            (center + turn * radial, turn * normal)
        }))
    }

    pub(super) fn scan_curve(&mut self, arguments: &[Item]) -> Work {
        let columns = arguments.inside("Format").unwrap_or_default().len() + 2;
        let data = arguments.inside("Data").and_then(Items::as_numbers).unwrap_or_default();
        let on_surface = data.chunks(columns).filter(|row| row[6] >= 0.0);
        let targets = on_surface.map(|row| Ok((self.point(&row[..3]), self.direction(&row[3..6])?)));
        self.scan(targets.collect::<Result<Vec<_>, _>>()?.into_iter())
    }

    fn scan(&mut self, targets: impl Iterator<Item = Target>) -> Work {
        let mut targets: Vec<Target> = targets.collect();
        let first = *targets.first().ok_or(ErrorCode::INCORRECT_ARGUMENTS)?;
        let found: Vec<_> = targets.iter().map(|target| self.search(*target, true)).collect();
        let [approach, probe] = self.make_contact(first, found[0])?;
        if probe.error.is_some() {
            return Ok(vec![approach, probe]);
        }
        // Where the probe loses the surface it follows the nominal path, and marks the points as bad.
        let mut rows = vec![];
        for ((point, normal), found) in targets.iter_mut().zip(found) {
            let (height, quality) = if let Found::Surface(height) = found { (height, 0.0) } else { (0.0, 100.0) };
            *point += *normal * height;
            rows.push((self.above((*point, *normal), 0.0)?, *normal, quality));
        }
        let centers: Vec<_> = rows.iter().map(|(center, ..)| *center).collect();
        let mut along = Leg::along(probe.end(), &centers, self.tool.rate("ScanPar"));
        let values = |&(tip, normal, quality): &(Point, Vector, f64)| {
            let report = self.report(&self.scan_report, Axes { tip, ..self.axes }, normal);
            report.into_iter().flat_map(move |item| match item {
                Item::Call(name, _) if name == "Q" => vec![Item::Number(quality)],
                Item::Call(_, values) => values,
                _ => Vec::new(),
            })
        };
        for rows in rows.chunks(POINTS_PER_LINE) {
            along.data.push(rows.iter().flat_map(values).collect());
        }
        Ok(vec![approach, probe, along, self.retract(targets[targets.len() - 1], "ScanPar.Retract")?])
    }

    /// The gap between ball and surface at the approach point.
    fn approach(&self) -> f64 {
        let radius = if self.carriage.ipp.adds_tip_radius { 0.0 } else { self.tool.radius };
        self.tool.parameter("PtMeasPar.Approach") - radius
    }

    fn search(&self, target: Target, scans: bool) -> Found {
        let (Some(part), Some(carriage)) = (&self.conditions.part, self.carriage_index) else {
            return Found::Surface(0.0);
        };
        let distances = [self.approach(), self.tool.parameter("PtMeasPar.Search")];
        lock(part).search(carriage, target, self.tool.radius, distances, scans)
    }

    /// The move to the approach point, and the probing from there. A miss leaves the ball at the end of its search.
    fn make_contact(&mut self, target: Target, found: Found) -> Result<[Leg; 2], ErrorCode> {
        let start = self.above(target, self.approach())?;
        let approach = Leg::along(self.axes, &[start], self.tool.rate("GoToPar"));
        let (end, error) = match found {
            Found::Surface(height) => (self.above(target, height)?, None),
            Found::Obstacle => (start, Some(ErrorCode::ILLEGAL_TOUCH)),
            Found::Nothing => {
                self.last_miss = Some(target);
                (target.0 - target.1 * self.tool.parameter("PtMeasPar.Search"), Some(ErrorCode::SURFACE_NOT_FOUND))
            }
        };
        let mut probe = Leg::along(approach.end(), &[end], self.tool.rate("PtMeasPar"));
        probe.error = error;
        Ok([approach, probe])
    }

    /// Whether the ball is still below the surface where it missed.
    pub(super) fn is_in_hole(&self, (point, normal): Target) -> bool {
        let height = (self.axes.tip - point).dot(&normal);
        self.tool.radius - height > PLAY && (self.axes.tip - point - normal * height).norm() <= PLAY
    }

    /// Whether a ball that lies there would meet the part on its way to `to`.
    pub(super) fn would_strike(&self, (point, normal): Target, to: Point) -> bool {
        let depth = self.tool.radius - (self.axes.tip - point).dot(&normal);
        let way = to - self.axes.tip;
        let rise = way.dot(&normal);
        let aside = (way - normal * rise).norm();
        let share_below_surface = if rise > depth { depth / rise } else { 1.0 };
        aside * share_below_surface > PLAY
    }

    /// A negative distance means back to the approach point.
    fn retract(&self, target: Target, parameter: &str) -> Result<Leg, ErrorCode> {
        let distance = Some(self.tool.parameter(parameter)).filter(|distance| *distance >= 0.0);
        let end = self.above(target, distance.unwrap_or(self.approach()))?;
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
