//! The distribution of values in bins of equal, round width.

use serde::Serialize;
use utoipa::ToSchema;

/// Nobody reads a length finer than ten nanometres, so equal values get one bin of this width.
const FINEST_BIN: f64 = 1e-5;

/// Bin i counts the values from `start + i * width` up to, but without, the next edge.
#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Histogram {
    /// The left edge of the first bin.
    pub start: f64,
    /// The width of each bin: 1, 2 or 5 times a power of ten.
    pub width: f64,
    /// Values per bin.
    pub counts: Vec<usize>,
}

impl Histogram {
    pub(super) fn of(values: &[f64]) -> Self {
        let Some(min) = values.iter().copied().reduce(f64::min) else { return Self::default() };
        let max = values.iter().copied().fold(min, f64::max);
        let most_bins = (2.0 * (values.len() as f64).sqrt()).clamp(5.0, 60.0);
        let width = round_up((max / most_bins - min / most_bins).max(FINEST_BIN));
        let first = (min / width).floor();
        let bin = |value: f64| ((value / width).floor() - first) as usize;
        let mut counts = vec![0; bin(max) + 1];
        for &value in values {
            counts[bin(value)] += 1;
        }
        Self { start: first * width, width, counts }
    }
}

fn round_up(width: f64) -> f64 {
    let decade = 10f64.powf(width.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= width).unwrap_or(10.0)
}
