//! Which characteristics cause most of the failures.

use serde::Serialize;
use utoipa::ToSchema;

/// One cause in a Pareto chart.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub struct ParetoBar<Cause> {
    /// What failed.
    pub cause: Cause,
    /// How often.
    pub failures: u64,
    /// Its share of all failures, from 0 to 1.
    pub share: f64,
    /// The share of this and all more frequent causes.
    pub cumulative: f64,
}

/// Ranks causes by their count of failures, most first; equal counts keep their order and zeros are left out.
pub fn pareto<Cause>(counts: impl IntoIterator<Item = (Cause, u64)>) -> Vec<ParetoBar<Cause>> {
    let mut counts: Vec<_> = counts.into_iter().filter(|&(_, failures)| failures > 0).collect();
    counts.sort_by_key(|&(_, failures)| std::cmp::Reverse(failures));
    let total = counts.iter().map(|(_, failures)| failures).sum::<u64>() as f64;
    let mut so_far = 0;
    let bar = |(cause, failures): (Cause, u64)| {
        so_far += failures;
        ParetoBar { cause, failures, share: failures as f64 / total, cumulative: so_far as f64 / total }
    };
    counts.into_iter().map(bar).collect()
}
