//! Process capability and performance indices, for normally distributed values.

use serde::Serialize;
use utoipa::ToSchema;

use super::{RESOLUTION, SpecLimits, mean};

/// How the process's spread compares with the tolerance. Cp and Pp need both limits, Cpk and Ppk either.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Capability {
    /// Short-term sigma: the mean range over d2.
    pub sigma_within: Option<f64>,
    /// Long-term sigma: the sample standard deviation.
    pub sigma_overall: Option<f64>,
    /// The tolerance over six short-term sigmas.
    pub cp: Option<f64>,
    /// The way from the mean to the nearer limit over three short-term sigmas.
    pub cpk: Option<f64>,
    /// The tolerance over six long-term sigmas.
    pub pp: Option<f64>,
    /// The way from the mean to the nearer limit over three long-term sigmas.
    pub ppk: Option<f64>,
}

impl Capability {
    pub(super) fn of(values: &[f64], sigma_within: Option<f64>, limits: SpecLimits) -> Self {
        let mean = mean(values);
        let sigma_overall = mean.filter(|_| values.len() > 1).map(|mean| {
            (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
        });
        let half_width = limits.upper.zip(limits.lower).map(|(upper, lower)| (upper - lower) / 2.0);
        let margin = mean.and_then(|mean| {
            let margins = [limits.upper.map(|upper| upper - mean), limits.lower.map(|lower| mean - lower)];
            margins.into_iter().flatten().reduce(f64::min)
        });
        let index = |room: Option<f64>, sigma: Option<f64>| Some(room? / (3.0 * sigma.filter(|&s| s > RESOLUTION)?));
        Self {
            sigma_within,
            sigma_overall,
            cp: index(half_width, sigma_within),
            cpk: index(margin, sigma_within),
            pp: index(half_width, sigma_overall),
            ppk: index(margin, sigma_overall),
        }
    }
}
