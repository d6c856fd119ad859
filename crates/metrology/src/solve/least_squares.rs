//! Levenberg-Marquardt on a QR factorisation, which keeps the digits that normal equations lose on a short arc.

use nalgebra::{DMatrix, DVector, SMatrix};

use super::{MAX_UNKNOWNS, Model, Unknowns};
use crate::Error;

const MAX_ITERATIONS: usize = 300;
/// Over a step that is shorter than this, in millimetres, a problem is linear.
const SHORT_STEP: f64 = 1e-5;
/// Rows reduced at a time, so that memory does not grow with the number of points.
const BLOCK: usize = 128;
/// A singular value this far below the greatest marks a direction that the data do not fix.
const RANK_TOLERANCE: f64 = 1e-11;

/// The triangular factor of the rows `[derivatives, residual]` seen so far, above the rows not yet reduced.
struct Triangle {
    columns: Vec<[f64; BLOCK]>,
    filled: usize,
}

impl Triangle {
    fn new(unknowns: usize) -> Self {
        Self { columns: vec![[0.0; BLOCK]; unknowns + 1], filled: 0 }
    }

    fn of(model: &impl Model) -> Self {
        let mut triangle = Self::new(model.unknowns());
        model.residuals(|residual, derivatives| triangle.push(residual, derivatives));
        triangle
    }

    #[inline]
    fn push(&mut self, residual: f64, derivatives: &[f64]) {
        let unknowns = self.columns.len() - 1;
        for (column, value) in self.columns.iter_mut().zip(&derivatives[..unknowns]) {
            column[self.filled] = *value;
        }
        self.columns[unknowns][self.filled] = residual;
        self.filled += 1;
        if self.filled == BLOCK {
            self.reduce();
        }
    }

    /// Modified Gram-Schmidt, which leaves the factor in the first rows and zeros below.
    fn reduce(&mut self) {
        let (size, rows) = (self.columns.len(), self.filled.next_multiple_of(4));
        let mut factor = [[0.0; MAX_UNKNOWNS + 1]; MAX_UNKNOWNS + 1];
        for k in 0..size {
            let (done, rest) = self.columns.split_at_mut(k + 1);
            let pivot = &done[k][..rows];
            let norm = dot(pivot, pivot).sqrt();
            factor[k][k] = norm;
            for (j, column) in rest.iter_mut().enumerate().filter(|_| norm > 0.0) {
                let along = dot(pivot, &column[..rows]) / norm;
                factor[k + 1 + j][k] = along;
                let share = along / norm;
                column.iter_mut().zip(pivot).for_each(|(x, p)| *x -= share * p);
            }
        }
        for (column, reduced) in self.columns.iter_mut().zip(&factor) {
            column[..rows].fill(0.0);
            column[..size].copy_from_slice(&reduced[..size]);
        }
        self.filled = size;
    }

    fn decompose(mut self) -> Option<Linearised> {
        self.reduce();
        let n = self.columns.len() - 1;
        let residuals = &self.columns[n][..self.filled.next_multiple_of(4)];
        let cost = dot(residuals, residuals);
        let factor = DMatrix::from_fn(n, n, |row, column| self.columns[column][row]);
        if !(cost + factor.sum()).is_finite() {
            return None;
        }
        let svd = factor.try_svd(true, true, f64::EPSILON, 1000)?;
        let projected = svd.u?.tr_mul(&DVector::from_column_slice(&residuals[..n]));
        Some(Linearised { cost, singular: svd.singular_values, directions: svd.v_t?, projected })
    }
}

/// Four running sums, so that the compiler can use vector instructions. Lengths are multiples of four.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    for (a, b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    sums.iter().sum()
}

/// A problem made linear at one candidate, as a singular value decomposition.
pub(crate) struct Linearised {
    cost: f64,
    singular: DVector<f64>,
    directions: DMatrix<f64>,
    projected: DVector<f64>,
}

impl Linearised {
    /// `None` if a residual is not finite. The model must have an unknown.
    pub(crate) fn at(model: &impl Model) -> Option<Self> {
        Triangle::of(model).decompose()
    }

    /// The same for a problem in two halves, each on a thread of its own.
    pub(crate) fn of_halves<M: Model + Sync>([first, second]: &[M; 2]) -> Option<Self> {
        let (mut whole, mut other) = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || Triangle::of(second));
            let own = Triangle::of(first);
            (own, thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(|| Triangle::of(second)))
        });
        other.reduce();
        for row in 0..other.filled {
            let values: Vec<f64> = other.columns.iter().map(|column| column[row]).collect();
            whole.push(values[first.unknowns()], &values);
        }
        whole.decompose()
    }

    /// The least singular value as a share of the greatest.
    pub(crate) fn conditioning(&self) -> f64 {
        self.singular.min() / self.singular.max().max(f64::MIN_POSITIVE)
    }

    /// The step to the optimum of the linear problem.
    pub(super) fn free_step(&self) -> Unknowns {
        self.step(0.0).0
    }

    /// Its columns are steps that move the residuals by one, each square to the others.
    pub(super) fn whitening(&self) -> SMatrix<f64, MAX_UNKNOWNS, MAX_UNKNOWNS> {
        let (count, least) = (self.singular.len(), RANK_TOLERANCE * self.singular.max());
        SMatrix::from_fn(|unknown, k| {
            let is_felt = unknown < count && k < count && self.singular[k] > least;
            if is_felt { self.directions[(k, unknown)] / self.singular[k] } else { 0.0 }
        })
    }

    /// The damped step, and the length by which it is expected to move the residuals.
    fn step(&self, damping: f64) -> (Unknowns, f64) {
        let greatest = self.singular.max();
        let (mut step, mut moved) = ([0.0; MAX_UNKNOWNS], 0.0);
        for (k, &sigma) in self.singular.iter().enumerate().filter(|(_, s)| **s > RANK_TOLERANCE * greatest) {
            let length = -self.projected[k] * sigma / (sigma * sigma + damping * greatest * greatest);
            step.iter_mut().zip(self.directions.row(k).iter()).for_each(|(x, v)| *x += length * v);
            moved += (length * sigma).powi(2);
        }
        (step, moved.sqrt())
    }
}

/// The shortest `x` that best satisfies the equations `coefficients . x = value`.
pub fn linear_least_squares<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<[f64; N]> {
    let mut triangle = Triangle::new(N);
    rows.for_each(|(coefficients, value)| triangle.push(-value, &coefficients));
    let (step, _) = triangle.decompose()?.step(0.0);
    step.first_chunk().copied()
}

/// The quantity that [`least_squares`] makes small.
pub(crate) fn sum_of_squares(model: &impl Model) -> f64 {
    let mut sum = 0.0;
    model.residuals(|residual, _| sum += residual * residual);
    sum
}

/// The local minimum of the sum of squares that lies downhill from `model`, and the problem made linear there.
///
/// Directions that the residuals do not depend on keep their starting values.
pub(crate) fn least_squares<M: Model>(mut model: M) -> Result<(M, Linearised), Error> {
    let mut here = model.linearised().ok_or(Error::NoConvergence)?;
    let mut damping = 0.0;
    let mut last_move = f64::INFINITY;
    for _ in 0..MAX_ITERATIONS {
        let rounding = 4.0 * f64::EPSILON * model.scale() * here.singular.max();
        let (step, moved) = here.step(damping);
        // Near the minimum the cost is too flat to tell steps apart. They are then taken as long as they shrink.
        let flat = moved * moved <= 8.0 * rounding * here.cost.sqrt() + 1e-14 * here.cost;
        if moved <= rounding || (flat && moved >= last_move) {
            return Ok((model, here));
        }
        let candidate = model.stepped(&step);
        // Steps that shrink so fast leave nothing but rounding to the next, which would cost a pass over all points.
        let is_short = step.iter().all(|x| x.abs() < SHORT_STEP);
        if flat && is_short && damping == 0.0 && last_move.is_finite() && moved * (moved / last_move) <= rounding {
            return Ok((candidate, here));
        }
        match candidate.linearised().filter(|there| flat || there.cost < here.cost) {
            Some(there) => {
                let gain = (here.cost - there.cost) / (moved * moved);
                damping = if flat || gain > 0.25 { damping / 5.0 } else { more_damping(damping, &here) };
                (model, here, last_move) = (candidate, there, moved);
            }
            None => damping = more_damping(damping, &here),
        }
    }
    Err(Error::NoConvergence)
}

/// Damping has no effect until it is comparable with the least singular value, so it starts there.
fn more_damping(damping: f64, here: &Linearised) -> f64 {
    (4.0 * damping).max(0.25 * here.conditioning().max(RANK_TOLERANCE).powi(2))
}
