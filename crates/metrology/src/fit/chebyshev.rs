//! Minimum-zone, inscribed and circumscribed shapes, found from the least-squares one.

use super::Algorithm;
use super::start::sample;
use super::surface::Surface;
use crate::distance::FIRST_SIZE;
use crate::solve::{Goal, MAX_UNKNOWNS, Model, minimax};
use crate::space::{Spread, extremes};
use crate::{Direction, Ends, Error, Form, Hit, Shape, Side, Vector, direction};

/// Up to this many hits, the optimum is also sought from starts all round the least-squares shape.
const FEW: usize = 400;

pub(super) fn refine(
    shape: Shape,
    hits: &[Hit],
    spread: &Spread,
    side: Side,
    algorithm: Algorithm,
) -> Result<Shape, Error> {
    let goal = match algorithm {
        Algorithm::LeastSquares => return Ok(shape),
        Algorithm::MinimumZone => Goal::Range,
        Algorithm::MaximumInscribed => Goal::Valley,
        Algorithm::MinimumCircumscribed => Goal::Peak,
    };
    if goal != Goal::Range && matches!(shape.form, Form::Point | Form::Line | Form::Plane) {
        return Err(Error::Unsuitable("only a shape with a size can be inscribed or circumscribed"));
    }
    match shape.form {
        Form::Point => Ok(shape),
        Form::Line => line(shape, hits, spread),
        form => {
            // Growing the shape evenly changes every residual alike, so that is left out and done afterwards.
            let (even, _) = growth(&form)[0];
            let keeps = |parameter: &usize| match goal {
                Goal::Range => *parameter != even || matches!(form, Form::Ellipse { .. }),
                _ => *parameter < FIRST_SIZE || (*parameter != even && growth(&form).len() == 1),
            };
            let free: Vec<usize> = form.unknowns().iter().copied().filter(keeps).collect();
            settle(Surface { shape, hits, side, free: &free, reach: spread.reach() }, goal)
        }
    }
}

/// The parameters that move the whole surface outwards, and how far each must change for one millimetre.
fn growth(form: &Form) -> &'static [(usize, f64)] {
    match form {
        Form::Point | Form::Line | Form::Plane => &[(2, 1.0)],
        Form::Slot { ends: Ends::Open, .. } => &[(7, 2.0)],
        Form::Slot { .. } | Form::ElongatedCylinder { .. } => &[(6, 2.0), (7, 2.0)],
        Form::Ellipse { .. } => &[(6, 1.0), (7, 1.0)],
        Form::ParallelPlanes { .. } => &[(6, 2.0)],
        Form::Block { .. } => &[(6, 2.0), (7, 2.0), (8, 2.0)],
        _ => &[(6, 1.0)],
    }
}

fn residual(problem: &Surface, hit: &Hit) -> f64 {
    problem.shape.distance(&hit.center) - problem.side.sign() * hit.radius
}

fn residual_extremes(problem: &Surface) -> (f64, f64) {
    extremes(problem.hits.iter().map(|hit| residual(problem, hit)))
}

/// [`minimax`] for any number of hits. Only a handful touch the zone, so a scan is solved on a few of its hits, which
/// the worst of the others join until none lies outside.
fn optimum(start: Surface<'_>, goal: Goal) -> Result<(Surface<'_>, f64), Error> {
    const RUNS: usize = 64;
    if start.hits.len() <= FEW {
        return minimax(start, goal);
    }
    let (mut chosen, mut best) = (sample(start.hits, 2 * RUNS), None);
    loop {
        let shape = best.map_or(start.shape, |(shape, _)| shape);
        let known = Surface { shape, hits: &chosen, ..start };
        let (low, high) = residual_extremes(&known);
        let (mut outside, slack) = (Vec::<Hit>::new(), 1e-14 * known.scale());
        for run in start.hits.chunks(start.hits.len().div_ceil(RUNS)) {
            let (mut lowest, mut highest) = ((low - slack, None), (high + slack, None));
            for (value, hit) in run.iter().map(|hit| (residual(&known, hit), hit)) {
                lowest = if value < lowest.0 { (value, Some(hit)) } else { lowest };
                highest = if value > highest.0 { (value, Some(hit)) } else { highest };
            }
            outside.extend(
                lowest.1.filter(|_| goal != Goal::Peak).into_iter().chain(highest.1.filter(|_| goal != Goal::Valley)),
            );
        }
        if let Some((shape, value)) = best.filter(|_| outside.is_empty()) {
            return Ok((Surface { shape, ..start }, value));
        }
        chosen.extend(outside);
        let (found, value) = minimax(Surface { shape, hits: &chosen, ..start }, goal)?;
        best = Some((found.shape, value));
    }
}

/// Optimises `goal`, then grows the shape until it touches the outermost point or the innermost, or lies midway.
fn settle(start: Surface, goal: Goal) -> Result<Shape, Error> {
    const RUNAWAY: Error =
        Error::Degenerate("the points do not surround the shape, so there is no largest one inside them");
    let (low, high) = residual_extremes(&start);
    let enclosed = |found: &Surface| {
        goal != Goal::Valley || (found.shape.point() - start.shape.point()).norm() < start.reach + (high - low)
    };
    let first = optimum(start, goal);
    if goal == Goal::Valley && !first.as_ref().is_ok_and(|(found, _)| enclosed(found)) {
        return Err(RUNAWAY);
    }
    let (mut best, mut value) = first?;
    // The problem is convex to first order; rival optima differ by the square of the form error over the size.
    let rivals = if start.hits.len() <= FEW && high - low > 1e-7 * start.reach { start.free.len() } else { 0 };
    for (unknown, distance) in (0..rivals).flat_map(|k| [-3.0, -0.7, 0.7, 3.0].map(|d| (k, d * (high - low)))) {
        let mut step = [0.0; MAX_UNKNOWNS];
        step[unknown] = distance;
        if let Ok((rival, lower)) = minimax(start.stepped(&step), goal)
            && lower < value - 1e-12 * start.reach
            && enclosed(&rival)
        {
            (best, value) = (rival, lower);
        }
    }
    let (free, rates): (Vec<usize>, Vec<f64>) = growth(&best.shape.form).iter().copied().unzip();
    let mut grown = Surface { free: &free, ..best };
    // Once is exact for all but the ellipse, whose parallel curves are not ellipses.
    for _ in 0..if matches!(best.shape.form, Form::Ellipse { .. }) { 8 } else { 1 } {
        let (low, high) = residual_extremes(&grown);
        let by = match goal {
            Goal::Peak => high,
            Goal::Valley => low,
            Goal::Range => (low + high) / 2.0,
        };
        grown = grown.stepped(&std::array::from_fn(|k| rates.get(k).map_or(0.0, |rate| rate * by)));
    }
    Ok(grown.shape)
}

/// The direction in which a line's points deviate: the probing direction, else the one in the points' own plane.
///
/// `None` for points scattered in space.
pub(super) fn across_line(line: &Shape, points: &[Hit]) -> Option<Direction> {
    let axis = line.direction();
    let square = |v: Vector| v - *axis * axis.dot(&v);
    let probed: Vector = points.iter().map(|point| point.normal).sum();
    if probed.norm() > 0.5 * points.len() as f64 {
        return direction(square(probed));
    }
    let offsets = points.iter().map(|point| square(point.center - line.point()));
    let furthest = offsets.clone().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    let across = direction(furthest)?;
    let flat = offsets.into_iter().all(|offset| offset.cross(&across).norm() <= 1e-6 * furthest.norm());
    flat.then_some(across)
}

/// The middle of the narrowest strip, or for points in space the axis of the thinnest cylinder.
fn line(line: Shape, hits: &[Hit], spread: &Spread) -> Result<Shape, Error> {
    let points: Vec<Hit> = hits.iter().map(|hit| line.contact(hit, Side::Outer)).collect();
    let problem = |shape, free| Surface { shape, hits: &points, side: Side::Outer, free, reach: spread.reach() };
    if let Some(across) = across_line(&line, &points) {
        let strip = Shape::oriented(Form::Plane, line.point(), across, *line.direction());
        let strip = settle(problem(strip, &[4]), Goal::Range)?;
        return Ok(Shape::new(Form::Line, strip.point(), strip.x_axis()));
    }
    let tube = Shape { form: Form::Cylinder { radius: 0.0 }, ..line };
    Ok(Shape { form: Form::Line, ..settle(problem(tube, &[0, 1, 3, 4]), Goal::Peak)? })
}
