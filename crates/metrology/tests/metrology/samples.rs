//! Point sets whose best fit is known.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_metrology::{Form, Frame, Hit, Point, Shape, Vector};

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub(crate) fn within(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub(crate) fn vector(&mut self, size: f64) -> Vector {
        Vector::from_fn(|_, _| self.within(-size, size))
    }

    /// Any way up, and up to `far` from the origin.
    pub(crate) fn pose(&mut self, far: f64) -> Frame {
        Frame::new(self.vector(far), self.vector(2.0))
    }

    /// Points of `form` in its own frame, over `sweep` about Z and from `low` to `high` in its other parameter.
    pub(crate) fn patch(&mut self, form: Form, count: usize, sweep: f64, [low, high]: [f64; 2]) -> Vec<Point> {
        let point = |_| {
            let ((sin, cos), t) = (self.within(0.0, sweep).sin_cos(), self.within(low, high));
            let (rho, z) = match form {
                Form::Circle { radius } => (radius, 0.0),
                Form::Cylinder { radius } => (radius, t),
                Form::Sphere { radius } => (radius * t.sin(), radius * t.cos()),
                Form::Cone { angle, .. } => (t * (angle / 2.0).sin(), t * (angle / 2.0).cos()),
                Form::Torus { major, minor } => (major + minor * t.cos(), minor * t.sin()),
                _ => (t, 0.0),
            };
            Point::new(rho * cos, rho * sin, z)
        };
        (0..count).map(point).collect()
    }

    /// Moves `points` off `form` by about `size`, in a way that leaves `form` their least-squares fit.
    ///
    /// The residuals are made square to every way in which the shape can change, which is what a minimum means.
    pub(crate) fn roughen(&mut self, form: Form, points: &mut [Point], size: f64) {
        let shape = at_origin(form);
        let changes = |point: &Point| {
            let normal = shape.normal_at(point);
            let (turn, rho) = (point.coords.cross(&normal), point.coords.xy().norm());
            let second_size = match form {
                Form::Cone { .. } => point.coords.norm(),
                Form::Torus { .. } => normal.xy().dot(&point.coords.xy()) / rho,
                _ => 0.0,
            };
            [normal.x, normal.y, normal.z, turn.x, turn.y, turn.z, 1.0, second_size]
        };
        let mut residuals = DVector::from_fn(points.len(), |_, _| self.within(-size, size));
        let columns = DMatrix::from_fn(points.len(), 8, |row, column| changes(&points[row])[column]);
        let mut basis: Vec<DVector<f64>> = vec![];
        let reduce = |basis: &[DVector<f64>], mut vector: DVector<f64>| {
            basis.iter().chain(basis).for_each(|unit| vector -= unit * unit.dot(&vector));
            vector
        };
        for column in columns.column_iter() {
            basis.extend(reduce(&basis, column.into()).try_normalize(1e-10));
        }
        residuals = reduce(&basis, residuals);
        points.iter_mut().zip(&residuals).for_each(|(point, residual)| *point += shape.normal_at(point) * *residual);
    }
}

pub(crate) fn at_origin(form: Form) -> Shape {
    Shape::new(form, Point::origin(), Vector::z_axis())
}

pub(crate) fn moved(points: &[Point], pose: &Frame) -> Vec<Point> {
    points.iter().map(|point| pose * point).collect()
}

pub(crate) fn bare(points: &[Point]) -> Vec<Hit> {
    points.iter().copied().map(Hit::at).collect()
}

/// `count` points evenly round the Z axis, at the radius that `radius` gives for each angle.
pub(crate) fn ring(count: usize, z: f64, radius: impl Fn(f64) -> f64) -> Vec<Point> {
    let angles = (0..count).map(|k| TAU * k as f64 / count as f64);
    angles.map(|angle| Point::new(radius(angle) * angle.cos(), radius(angle) * angle.sin(), z)).collect()
}

#[track_caller]
pub(crate) fn assert_near(got: f64, want: f64, within: f64) {
    assert!((got - want).abs() <= within, "got {got}, want {want} within {within}");
}
