//! How the centre and the size of a round surface change along its axis, where it was not touched in rings.

use nalgebra::{DMatrix, DVector, Vector2};
use tandem_metrology::extremes;

use super::ring::Sample;

/// From so many hits on, how many powers of the height are fitted, and up to how many lobes. Lobes that were left out
/// would pass for a bend.
const MODELS: [(usize, usize, usize); 3] = [(48, 4, 5), (20, 3, 3), (12, 3, 1)];
/// Below this ratio of singular values, the hits cannot tell a bend from something else.
const LEAST_CONDITIONING: f64 = 0.02;

/// Polynomials in the height for the two coordinates of the centre and for the radius.
pub(super) struct Trend {
    pub heights: [f64; 2],
    powers: usize,
    /// Three for each power, and then those of the lobes.
    shares: DVector<f64>,
}

impl Trend {
    /// The richest model that `samples` fix.
    pub(super) fn of(samples: &[Sample]) -> Option<Self> {
        let heights: [f64; 2] = extremes(samples.iter().map(|sample| sample.height)).into();
        let mut models = MODELS.iter().filter(|(least, ..)| samples.len() >= *least && heights[1] > heights[0]);
        models
            .find_map(|&(_, powers, lobes)| Self { heights, powers, shares: DVector::zeros(0) }.fitted(samples, lobes))
    }

    fn fitted(self, samples: &[Sample], lobes: usize) -> Option<Self> {
        let count = 3 * self.powers + 2 * (lobes - 1);
        let (mut normal, mut right, mut row) = (DMatrix::zeros(count, count), DVector::zeros(count), Vec::new());
        for sample in samples {
            let (sin, cos) = sample.angle.sin_cos();
            row.clear();
            row.extend(self.polynomials(sample.height).flat_map(|value| [value * cos, value * sin, value]));
            row.extend((2..=lobes).flat_map(|k| <[f64; 2]>::from((k as f64 * sample.angle).sin_cos())));
            let terms = DVector::from_column_slice(&row);
            normal.ger(1.0, &terms, &terms, 1.0);
            right.axpy(sample.out, &terms, 1.0);
        }
        let squares = normal.symmetric_eigenvalues();
        if squares.min() < LEAST_CONDITIONING.powi(2) * squares.max() {
            return None;
        }
        Some(Self { shares: normal.cholesky()?.solve(&right), ..self })
    }

    /// Legendre's, which are square to each other over the touched length.
    fn polynomials(&self, height: f64) -> impl Iterator<Item = f64> {
        let x = 2.0 * (height - self.heights[0]) / (self.heights[1] - self.heights[0]) - 1.0;
        [1.0, x, 1.5 * x * x - 0.5, 2.5 * x * x * x - 1.5 * x].into_iter().take(self.powers)
    }

    fn value(&self, height: f64, which: usize) -> f64 {
        self.polynomials(height).enumerate().map(|(power, value)| value * self.shares[3 * power + which]).sum()
    }

    /// The centre of the section at `height`, from the axis.
    pub(super) fn center(&self, height: f64) -> Vector2<f64> {
        Vector2::new(self.value(height, 0), self.value(height, 1))
    }

    /// `sample` as it would be if it had been touched at `height`.
    pub(super) fn moved(&self, sample: &Sample, height: f64) -> Sample {
        let way = Vector2::new(sample.angle.cos(), sample.angle.sin());
        let out = |height| self.center(height).dot(&way) + self.value(height, 2);
        let change = out(height) - out(sample.height);
        let shed = self.value(sample.height, 2) - self.value(height, 2);
        Sample { height, radius: sample.radius + change, out: sample.out + change, shed, ..*sample }
    }
}
