//! Statistical process control for one characteristic, from its values in the order of measurement.

mod capability;
mod chart;
mod histogram;
mod nelson;
mod pareto;

pub use capability::Capability;
pub use chart::{Chart, ControlLimits};
pub use histogram::Histogram;
pub use nelson::Violation;
pub use pareto::{ParetoBar, pareto};

use serde::Serialize;
use utoipa::ToSchema;

/// The absolute limits that a characteristic must keep; a zone has no lower one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, ToSchema)]
pub struct SpecLimits {
    /// The smallest value that is in tolerance.
    pub lower: Option<f64>,
    /// The largest value that is in tolerance.
    pub upper: Option<f64>,
}

/// Why a study cannot be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpcError {
    /// The range chart's constants are tabulated for small subgroups only.
    #[error("a subgroup of {0} is not possible: use 1 for an individuals chart, or 2 to 25 for X-bar/R")]
    Subgroup(usize),
    /// A value, counted from 0, is infinite or not a number.
    #[error("value {0} is not a finite number")]
    NotFinite(usize),
}

/// Control charts, capability and distribution of one characteristic.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Study {
    /// How many values were studied.
    pub count: usize,
    /// Consecutive values per charted point. Values after the last whole subgroup are not charted.
    pub subgroup: usize,
    /// The limits that capability is judged against.
    pub limits: SpecLimits,
    /// The mean of all values.
    pub mean: Option<f64>,
    /// The smallest value.
    pub min: Option<f64>,
    /// The largest value.
    pub max: Option<f64>,
    /// Individuals, or subgroup means. Its violations are those of all eight Nelson rules.
    pub location: Chart,
    /// Moving ranges (point i spans values i and i + 1), or subgroup ranges. Only rule 1 applies to it.
    pub spread: Chart,
    /// Cp, Cpk, Pp and Ppk.
    pub capability: Capability,
    /// The distribution of all values.
    pub histogram: Histogram,
}

impl Study {
    /// Studies `values`, oldest first. A `subgroup` of 1 gives individuals and moving ranges, 2 to 25 X-bar and R.
    ///
    /// A figure that the values cannot support (too few of them, or no variation) is `None`.
    pub fn of(values: &[f64], limits: SpecLimits, subgroup: usize) -> Result<Self, SpcError> {
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(SpcError::NotFinite(index));
        }
        let charts = chart::Charts::of(values, subgroup)?;
        Ok(Self {
            count: values.len(),
            subgroup,
            limits,
            mean: mean(values),
            min: values.iter().copied().reduce(f64::min),
            max: values.iter().copied().reduce(f64::max),
            capability: Capability::of(values, charts.sigma_within, limits),
            location: charts.location,
            spread: charts.spread,
            histogram: Histogram::of(values),
        })
    }
}

/// Sums offsets from the first value, so that equal values have exactly that mean and no variation.
fn mean(values: &[f64]) -> Option<f64> {
    let first = *values.first()?;
    Some(first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64)
}

/// Differences below this (a picometre, for a length) are rounding in the fits, not the process.
const RESOLUTION: f64 = 1e-9;
