//! Measurement uncertainty by simulation, and the decisions that allow for it.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

/// How a result moves when the measurement is repeated with simulated probing errors.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Uncertainty {
    /// The mean of the simulated results, less the measured one.
    pub bias: f64,
    /// Their standard deviation.
    pub deviation: f64,
}

impl Uncertainty {
    /// The uncertainty of each of the `measured` results over `trials` runs of `measure`.
    ///
    /// `measure` is given a source of normal errors of standard deviation `sigma`. The source always starts from the
    /// same seed, so the same hits give the same uncertainty.
    ///
    /// # Errors
    /// The first that `measure` returns.
    pub fn simulate<E>(
        measured: &[f64],
        sigma: f64,
        trials: usize,
        mut measure: impl FnMut(&mut dyn FnMut() -> f64) -> Result<Vec<f64>, E>,
    ) -> Result<Vec<Self>, E> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut error = || sigma * Distribution::<f64>::sample(&StandardNormal, &mut random);
        let mut sums = vec![(0.0, 0.0); measured.len()];
        for _ in 0..trials {
            for ((sum, squares), (result, measured)) in sums.iter_mut().zip(measure(&mut error)?.iter().zip(measured)) {
                *sum += result - measured;
                *squares += (result - measured).powi(2);
            }
        }
        let count = trials as f64;
        let summary = |&(sum, squares): &(f64, f64)| Self {
            bias: sum / count,
            deviation: ((squares - sum * sum / count).max(0.0) / (count - 1.0)).sqrt(),
        };
        Ok(sums.iter().map(summary).collect())
    }

    /// The half-width of the interval that `coverage` standard deviations give, with the bias left uncorrected.
    pub fn expanded(&self, coverage: f64) -> f64 {
        self.bias.abs() + coverage * self.deviation
    }
}

/// Whether a result meets its specification. The later variants are the worse ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conformance {
    /// It is inside the limits by at least the guard band.
    Proven,
    /// It is within the guard band of a limit.
    Undecided,
    /// It is outside the limits by more than the guard band, or is not a number.
    Disproven,
}

impl Conformance {
    /// Rounding in the arithmetic must not fail a result that is exactly on its limit.
    const ROUNDING: f64 = 1e-9;

    /// Judges `value` against a `lower` limit, if it has one, and an `upper` one.
    pub fn of(value: f64, lower: Option<f64>, upper: f64, guard_band: f64) -> Self {
        let margin = (upper - value).min(lower.map_or(f64::INFINITY, |lower| value - lower)) + Self::ROUNDING;
        match margin {
            _ if !value.is_finite() => Self::Disproven,
            margin if margin >= guard_band => Self::Proven,
            margin if margin >= -guard_band => Self::Undecided,
            _ => Self::Disproven,
        }
    }
}
