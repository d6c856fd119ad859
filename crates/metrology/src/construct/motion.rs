//! Rigid motions that bring points onto other points, or onto a surface.

use nalgebra::UnitQuaternion;

use crate::solve::{Model, Unknowns, least_squares};
use crate::space::Spread;
use crate::{Error, Frame, Point, Vector, centroid};

/// Points that move together, each with a distance that is to vanish.
struct Rigid<'a, F> {
    points: &'a [Point],
    /// For a point's place in the list and where it has moved to: its residuals, each with its gradient.
    residuals: &'a F,
    motion: Frame,
    /// Turns are about this, and are scaled by `reach`.
    center: Point,
    reach: f64,
    /// What is taken off every residual, if that is an unknown too.
    growth: Option<f64>,
}

/// Where growing a surface does the same as moving it, as on a cone, this faint pull keeps its drawn size.
const KEEPS_SIZE: f64 = 1e-4;
/// The place of the growth among the unknowns.
const GROWTH: usize = 6;

impl<F: Fn(usize, &Point, &mut dyn FnMut(f64, Vector))> Model for Rigid<'_, F> {
    fn unknowns(&self) -> usize {
        if self.growth.is_some() { GROWTH + 1 } else { GROWTH }
    }

    fn scale(&self) -> f64 {
        self.reach + self.center.coords.norm()
    }

    fn residuals(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        for (place, point) in self.points.iter().enumerate() {
            let moved = self.motion * point;
            (self.residuals)(place, &moved, &mut |residual, gradient| {
                let mut derivatives = Unknowns::default();
                derivatives[..3].copy_from_slice(gradient.as_slice());
                derivatives[3..6].copy_from_slice(((moved - self.center).cross(&gradient) / self.reach).as_slice());
                derivatives[GROWTH] = -1.0;
                visit(residual - self.growth.unwrap_or(0.0), &derivatives);
            });
        }
        if let Some(growth) = self.growth {
            visit(KEEPS_SIZE * growth, &std::array::from_fn(|k| if k == GROWTH { KEEPS_SIZE } else { 0.0 }));
        }
    }

    fn stepped(&self, step: &Unknowns) -> Self {
        let turn = UnitQuaternion::from_scaled_axis(Vector::from_column_slice(&step[3..6]) / self.reach);
        let shift = Frame::translation(step[0], step[1], step[2]);
        let growth = self.growth.map(|growth| growth + step[GROWTH]);
        Self { motion: shift * Frame::rotation_wrt_point(turn, self.center) * self.motion, growth, ..*self }
    }
}

fn solve(
    points: &[Point],
    growth: Option<f64>,
    residuals: impl Fn(usize, &Point, &mut dyn FnMut(f64, Vector)),
) -> Result<Frame, Error> {
    let spread = Spread::of(points.iter().copied());
    let start = Rigid {
        points,
        residuals: &residuals,
        motion: Frame::identity(),
        center: spread.center,
        reach: spread.reach().max(1.0),
        growth,
    };
    Ok(least_squares(start)?.0.motion)
}

/// The small motion that takes the first of each pair nearest to the second, by least squares.
/// Points on one line leave a turn open, and then the motion is only a shift.
///
/// # Errors
/// When the iteration does not settle.
pub fn rigid_motion(pairs: &[[Point; 2]]) -> Result<Frame, Error> {
    let from: Vec<Point> = pairs.iter().map(|[from, _]| *from).collect();
    let spread = Spread::of(from.iter().copied());
    if spread.widths[1] <= 0.01 * spread.widths[0].max(1.0) {
        return Ok((centroid(pairs.iter().map(|[_, to]| *to)) - spread.center).into());
    }
    solve(&from, None, |place, moved, visit| {
        (0..3).for_each(|axis| visit((moved - pairs[place][1])[axis], Vector::ith(axis, 1.0)))
    })
}

/// Where a surface of fixed size lies among some balls, each a centre and its signed distance from the surface.
/// `outside` gives a point's distance and the normal in the surface's own coordinates, which `start` places roughly.
///
/// # Errors
/// When the iteration does not settle.
pub fn settle(
    balls: &[(Point, f64)],
    start: &Frame,
    outside: impl Fn(&Point) -> (f64, Vector),
) -> Result<Frame, Error> {
    settle_with(balls, start, None, outside)
}

/// As [`settle`], for a surface that may be evenly larger or smaller than it is drawn.
#[doc(hidden)]
pub fn settle_at_any_size(
    balls: &[(Point, f64)],
    start: &Frame,
    outside: impl Fn(&Point) -> (f64, Vector),
) -> Result<Frame, Error> {
    settle_with(balls, start, Some(0.0), outside)
}

fn settle_with(
    balls: &[(Point, f64)],
    start: &Frame,
    growth: Option<f64>,
    outside: impl Fn(&Point) -> (f64, Vector),
) -> Result<Frame, Error> {
    let centers: Vec<Point> = balls.iter().map(|(center, _)| start.inverse_transform_point(center)).collect();
    let motion = solve(&centers, growth, |place, moved, visit| {
        let (distance, normal) = outside(moved);
        visit(distance - balls[place].1, normal);
    })?;
    Ok(start * motion.inverse())
}
