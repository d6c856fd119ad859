//! Shewhart charts: individuals with moving ranges, and X-bar with R.

use serde::Serialize;
use utoipa::ToSchema;

use super::{RESOLUTION, SpcError, Violation, mean, nelson};

/// The mean (d2) and standard deviation (d3) of the range of 2 to 25 standard normal values.
#[rustfmt::skip]
const RANGE_MOMENTS: [(f64, f64); 24] = [
    (std::f64::consts::FRAC_2_SQRT_PI, 0.8525),
    (1.6926, 0.8884), (2.0588, 0.8798), (2.3259, 0.8641), (2.5344, 0.8480), (2.7044, 0.8332),
    (2.8472, 0.8198), (2.9700, 0.8078), (3.0775, 0.7971), (3.1729, 0.7873), (3.2585, 0.7785), (3.3360, 0.7704),
    (3.4068, 0.7630), (3.4718, 0.7562), (3.5320, 0.7499), (3.5879, 0.7441), (3.6401, 0.7386), (3.6890, 0.7335),
    (3.7350, 0.7287), (3.7783, 0.7242), (3.8194, 0.7199), (3.8583, 0.7159), (3.8953, 0.7121), (3.9306, 0.7084),
];

/// The centre line and the three-sigma limits of a chart.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ControlLimits {
    /// The mean of the points.
    pub center: f64,
    /// The lower control limit.
    pub lower: f64,
    /// The upper control limit.
    pub upper: f64,
}

/// One control chart.
#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Chart {
    /// The charted statistic, oldest first.
    pub points: Vec<f64>,
    /// Absent until there is a range to estimate them from.
    pub control: Option<ControlLimits>,
    /// The points that signal, in order.
    pub violations: Vec<Violation>,
}

pub(super) struct Charts {
    pub(super) location: Chart,
    pub(super) spread: Chart,
    pub(super) sigma_within: Option<f64>,
}

impl Charts {
    pub(super) fn of(values: &[f64], subgroup: usize) -> Result<Self, SpcError> {
        let (points, ranges): (Vec<f64>, Vec<f64>) = match subgroup {
            1 => (values.to_vec(), values.windows(2).map(range).collect()),
            2..=25 => values.chunks_exact(subgroup).filter_map(|group| Some((mean(group)?, range(group)))).unzip(),
            _ => return Err(SpcError::Subgroup(subgroup)),
        };
        let mut location = Chart { points, ..Chart::default() };
        let mut spread = Chart { points: ranges, ..Chart::default() };
        let (Some(center), Some(mean_range)) = (mean(&location.points), mean(&spread.points)) else {
            return Ok(Self { location, spread, sigma_within: None });
        };

        let (d2, d3) = RANGE_MOMENTS[subgroup.max(2) - 2];
        let sigma = mean_range / d2;
        let point_sigma = sigma / (subgroup as f64).sqrt();
        let (lower, upper) = (center - 3.0 * point_sigma, center + 3.0 * point_sigma);
        location.control = Some(ControlLimits { center, lower, upper });
        location.violations = nelson::violations(&location.points, center, point_sigma);

        let (lower, upper) = ((mean_range - 3.0 * d3 * sigma).max(0.0), mean_range + 3.0 * d3 * sigma);
        spread.control = Some(ControlLimits { center: mean_range, lower, upper });
        spread.violations = (spread.points.iter().enumerate())
            .filter(|&(_, &range)| range < lower - RESOLUTION || range > upper + RESOLUTION)
            .map(|(index, _)| Violation { index, rules: vec![1] })
            .collect();
        Ok(Self { location, spread, sigma_within: Some(sigma) })
    }
}

fn range(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max) - values.iter().copied().fold(f64::MAX, f64::min)
}

#[cfg(test)]
mod tests {
    use super::RANGE_MOMENTS;

    /// Integrates P(range > w) = 1 - n ∫ φ(x) (Φ(x + w) - Φ(x))^(n-1) dx for the range's first two moments.
    #[test]
    fn tabulated_moments_match_the_normal_distribution() {
        const STEP: f64 = 0.02;
        let density = |x: f64| (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt();
        let grid: Vec<f64> = (-350..=850).map(|i| f64::from(i) * STEP).collect();
        let mut cumulative = vec![0.0];
        for (i, &x) in grid.iter().enumerate() {
            let slice = STEP / 6.0 * (density(x) + 4.0 * density(x + STEP / 2.0) + density(x + STEP));
            cumulative.push(cumulative[i] + slice);
        }
        for (n, (d2, d3)) in (2..).zip(RANGE_MOMENTS) {
            let (mut first, mut second) = (STEP / 2.0, 0.0);
            for w in 1..500 {
                let within = |i: usize| density(grid[i]) * (cumulative[i + w] - cumulative[i]).powi(n - 1);
                let beyond = 1.0 - f64::from(n) * STEP * (0..700).step_by(5).map(within).sum::<f64>() * 5.0;
                first += beyond * STEP;
                second += 2.0 * w as f64 * STEP * beyond * STEP;
            }
            assert!((first - d2).abs() < 2e-4, "d2 of {n}: {first}");
            assert!(((second - first * first).sqrt() - d3).abs() < 2e-4, "d3 of {n}");
        }
    }
}
