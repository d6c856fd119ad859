//! Geometric least squares, from a nominal or from nothing.

use super::start::{bent, reseated, sample, trial_axes};
use super::surface::Surface;
use crate::solve::{least_squares, sum_of_squares};
use crate::space::{Spread, range};
use crate::{Direction, Error, Form, Hit, Shape, Side, centroid, direction};

/// Below this ratio of singular values, some change of the shape leaves the residuals as they are.
const LEAST_CONDITIONING: f64 = 1e-10;
/// Hits whose extent in a needed direction is below this share of their size owe that extent to probing noise.
const SLIVER: f64 = 1e-3;
/// The number of hits on which starting values are found and compared.
const SAMPLE: usize = 100;

/// The hits of one fit.
#[derive(Clone, Copy)]
struct Cloud<'a> {
    hits: &'a [Hit],
    spread: &'a Spread,
    side: Side,
}

impl<'a> Cloud<'a> {
    fn problem(&self, shape: Shape) -> Surface<'a> {
        Surface { shape, hits: self.hits, side: self.side, free: shape.form.unknowns(), reach: self.spread.reach() }
    }

    fn cost(&self, shape: &Shape) -> f64 {
        Some(sum_of_squares(&self.problem(*shape))).filter(|cost| cost.is_finite()).unwrap_or(f64::INFINITY)
    }

    /// The minimum downhill from `start`.
    fn descend(&self, start: Shape) -> Result<Shape, Error> {
        let (solved, there) = least_squares(self.problem(centred(start, self.spread)))?;
        if there.conditioning() < LEAST_CONDITIONING {
            return Err(Error::Degenerate("the points do not fix the shape; spread them over more of its surface"));
        }
        Ok(solved.shape)
    }
}

/// The same surface with its origin beside the hits, where a turn does not also shift it.
pub(super) fn centred(mut shape: Shape, spread: &Spread) -> Shape {
    let (axis, point) = (shape.direction(), shape.point());
    let Form::Cone { angle, offset } = &mut shape.form else { return shape.anchored_near(&spread.center) };
    let slide = axis.dot(&(spread.center - point));
    *offset += slide * (*angle / 2.0).sin();
    shape.moved_to(point + *axis * slide)
}

fn signed_like(axis: Direction, like: Direction) -> Direction {
    if axis.dot(&like) < 0.0 { -axis } else { axis }
}

pub(super) fn from_nominal(hits: &[Hit], spread: &Spread, nominal: &Shape, side: Side) -> Result<Shape, Error> {
    let cloud = Cloud { hits, spread, side };
    let axis = nominal.direction();
    let start = match nominal.form {
        Form::Point => return Ok(point(hits, nominal)),
        Form::Line => return line(cloud, axis),
        _ if spread.widths[1] < SLIVER / 10.0 * spread.widths[0] => {
            return Err(Error::Degenerate("the points all lie on one line"));
        }
        Form::Sphere { .. } if spread.widths[2] < SLIVER * spread.widths[0] => {
            return Err(Error::Degenerate("the points all lie on one circle; add one near the pole"));
        }
        Form::Plane => {
            return cloud.descend(Shape::new(Form::Plane, spread.center, signed_like(spread.axes[2], axis)));
        }
        Form::Cylinder { .. } | Form::Cone { .. } | Form::ElongatedCylinder { .. }
            if range(hits.iter().map(|hit| axis.dot(&hit.center.coords))) < SLIVER * spread.reach() =>
        {
            return Err(Error::Degenerate("the points all lie at one height, which leaves the axis open"));
        }
        form if form.is_planar_curve() => {
            let plane = mean_plane(hits, spread, axis)?;
            Shape::oriented(form, plane.nearest(&nominal.point()), plane.direction(), *nominal.x_axis())
        }
        _ => centred(*nominal, spread),
    };
    // The part may lie far from its nominal, as it does before the first alignment.
    let few = sample(hits, SAMPLE);
    let trial = Cloud { hits: &few, ..cloud };
    let start = reseated(&start, &few, spread).filter(|moved| trial.cost(moved) < trial.cost(&start)).unwrap_or(start);
    let shape = cloud.descend(start)?;
    let reversed = shape.direction().dot(&axis) < 0.0 && !matches!(shape.form, Form::Cone { .. });
    Ok(if reversed { Shape::oriented(shape.form, shape.point(), -shape.direction(), *shape.x_axis()) } else { shape })
}

/// The least-squares plane of the balls' centres.
fn mean_plane(hits: &[Hit], spread: &Spread, like: Direction) -> Result<Shape, Error> {
    let centers: Vec<Hit> = hits.iter().map(|hit| Hit::at(hit.center)).collect();
    let start = Shape::new(Form::Plane, spread.center, signed_like(spread.axes[2], like));
    Cloud { hits: &centers, spread, side: Side::Outer }.descend(start)
}

/// The mean of the contacts, each offset along its own probing direction.
fn point(hits: &[Hit], nominal: &Shape) -> Shape {
    let contacts = hits.iter().map(|hit| nominal.contact(hit, Side::Outer));
    let normal = direction(contacts.clone().map(|contact| contact.normal).sum()).unwrap_or(nominal.direction());
    Shape::new(Form::Point, centroid(contacts.map(|contact| contact.center)), normal)
}

/// Compensation is square to the line, and with mixed tips turns it, so the two are repeated in turn.
fn line(cloud: Cloud, like: Direction) -> Result<Shape, Error> {
    let mut line = Shape::new(Form::Line, cloud.spread.center, signed_like(cloud.spread.axes[0], like));
    for _ in 0..50 {
        let contacts: Vec<Hit> = cloud.hits.iter().map(|hit| line.contact(hit, Side::Outer)).collect();
        let before = line.direction();
        line = Cloud { hits: &contacts, ..cloud }.descend(line)?;
        if line.direction().cross(&before).norm() < 1e-12 {
            return Ok(line);
        }
    }
    Err(Error::NoConvergence)
}

/// The lowest minimum that can be found for `form`, whose sizes are ignored.
pub(super) fn search(hits: &[Hit], spread: &Spread, form: Form, side: Side) -> Result<Shape, Error> {
    let cloud = Cloud { hits, spread, side };
    let few = sample(hits, SAMPLE);
    let trial = Cloud { hits: &few, ..cloud };
    let seed = |axis| reseated(&Shape::new(form, spread.center, axis), &few, spread);
    match form {
        Form::Line => line(cloud, spread.axes[0]),
        Form::Plane => mean_plane(hits, spread, spread.axes[2]),
        Form::Circle { .. } => {
            let plane = mean_plane(hits, spread, spread.axes[2])?;
            cloud.descend(seed(plane.direction()).ok_or(Error::NoConvergence)?)
        }
        Form::Sphere { .. } => cloud.descend(seed(crate::Vector::z_axis()).ok_or(Error::NoConvergence)?),
        _ if spread.widths[2] <= 1e-9 * spread.widths[0] => {
            Err(Error::Degenerate("the points all lie in one plane, which leaves the axis open"))
        }
        _ => {
            // A few points have many shallow minima, and are cheap to search from every side.
            let tries = (600 / hits.len()).max(14);
            let mut seeds: Vec<_> = trial_axes(spread).filter_map(seed).map(|s| (trial.cost(&s), s)).collect();
            let principal = seeds.len().min(3);
            seeds[principal..].sort_by(|a, b| a.0.total_cmp(&b.0));
            let tube = || search(&few, spread, Form::Cylinder { radius: 1.0 }, side).ok();
            let piece = matches!(form, Form::Torus { .. }).then(tube).flatten().and_then(|tube| bent(&tube, &few));
            let starts = seeds.into_iter().take(tries).map(|(_, seed)| seed).chain(piece);
            let minima = starts.filter_map(|seed| trial.descend(seed).ok());
            let best = minima.map(|shape| (trial.cost(&shape), shape)).min_by(|a, b| a.0.total_cmp(&b.0));
            cloud.descend(best.ok_or(Error::NoConvergence)?.1)
        }
    }
}
