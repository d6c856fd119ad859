//! Questions to the history. Every answer is from one source, and says which.

use axum::Json;
use serde::{Deserialize, Serialize};
use tandem_record::Usage;
use tandem_report::spc::{self, ParetoBar, SpecLimits, Study};
use tandem_store::{JobFilter, Period, Sample, Series, Source};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{List, Routes, State};
use crate::app::App;
use crate::http::extract::{Filtered, Path, Query, within};
use crate::http::problem::{Problem, Reply};

const MOST_SAMPLES: u32 = 100_000;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_characteristics))
        .routes(routes!(study_characteristic))
        .routes(routes!(get_pareto))
        .routes(routes!(get_production))
}

/// Which results an answer is made from.
#[derive(Serialize, ToSchema)]
pub(super) struct Provenance {
    /// The one source that was used: the filter's, else the first of `sources`. Null where no job matches.
    source: Option<Source>,
    /// Every source that has jobs matching the rest of the filter, in the order real, simulated, imported.
    sources: Vec<Source>,
}

impl Provenance {
    /// Narrows a filter to one source, and keeps re-evaluations from counting a part twice.
    pub(super) fn narrow(app: &App, filter: &mut JobFilter) -> Reply<Self> {
        filter.reevaluation.get_or_insert(filter.reevaluates.is_some());
        let sources = app.store.sources(filter)?;
        filter.source = filter.source.or(sources.first().copied());
        Ok(Self { source: filter.source, sources })
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Which {
    /// Only this program's.
    program: Option<String>,
    /// Only those with this tolerance label.
    label: Option<String>,
}

/// List the characteristics that jobs have evaluated
#[utoipa::path(get, path = "/characteristics", tag = "statistics", params(Which), responses((status = 200, body = List<Series>, description = "In the order of their first evaluation")))]
async fn list_characteristics(app: State, Query(which): Query<Which>) -> Reply<Json<List<Series>>> {
    app.blocking(move |app| Ok(Json(app.store.all_series(which.program.as_deref(), which.label.as_deref())?.into())))
        .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Sampling {
    /// How many of the newest values to study; 1000 by default.
    #[param(minimum = 1, maximum = 100_000)]
    limit: Option<u32>,
    /// 1, the default, for an individuals chart; 2 to 25 for X-bar/R.
    #[param(minimum = 1, maximum = 25)]
    subgroup: Option<usize>,
}

/// One characteristic over the jobs that match.
#[derive(Serialize, ToSchema)]
struct Trend {
    characteristic: Series,
    #[serde(flatten)]
    provenance: Provenance,
    /// True where older values match too, and `limit` left them out.
    truncated: bool,
    /// True where the samples' limits differ. The study takes the newest, without any bonus.
    limits_changed: bool,
    /// The values, oldest first.
    samples: Vec<Sample>,
    study: Study,
}

fn stated_limits(sample: &Sample) -> SpecLimits {
    SpecLimits { lower: sample.lower, upper: sample.upper.map(|upper| upper - sample.bonus.unwrap_or(0.0)) }
}

fn differ(a: SpecLimits, b: SpecLimits) -> bool {
    let differs = |(a, b): (Option<f64>, Option<f64>)| a.zip(b).map_or(a != b, |(a, b)| (a - b).abs() > 1e-9);
    [(a.lower, b.lower), (a.upper, b.upper)].into_iter().any(differs)
}

/// Study a characteristic (SPC)
///
/// Control charts with the Nelson rules, Cp, Cpk, Pp, Ppk and a histogram.
#[utoipa::path(get, path = "/characteristics/{id}/spc", tag = "statistics", params(("id" = i64, Path), JobFilter, Sampling),
    responses((status = 200, body = Trend, description = "The study and its values")))]
async fn study_characteristic(
    app: State,
    Path(id): Path<i64>,
    Filtered(mut filter, sampling): Filtered<Sampling>,
) -> Reply<Json<Trend>> {
    let limit = within("limit", sampling.limit.unwrap_or(1000), 1..=MOST_SAMPLES)?;
    app.blocking(move |app| {
        let characteristic = app.store.series(id)?;
        filter.program.get_or_insert_with(|| characteristic.program.clone());
        let provenance = Provenance::narrow(app, &mut filter)?;
        let mut samples = app.store.samples(id, &filter, limit + 1)?;
        let truncated = samples.len() > limit as usize;
        samples.drain(..usize::from(truncated));
        let limits = samples.last().map(stated_limits).unwrap_or_default();
        let limits_changed = samples.iter().any(|sample| differ(stated_limits(sample), limits));
        let values: Vec<f64> = samples.iter().map(|sample| sample.measured).collect();
        let study = Study::of(&values, limits, sampling.subgroup.unwrap_or(1))
            .map_err(|why| Problem::invalid("subgroup", why))?;
        Ok(Json(Trend { characteristic, provenance, truncated, limits_changed, samples, study }))
    })
    .await
}

/// Which characteristics were out of tolerance most often.
#[derive(Serialize, ToSchema)]
struct Pareto {
    #[serde(flatten)]
    provenance: Provenance,
    items: Vec<ParetoBar<Series>>,
}

/// Rank the failures
#[utoipa::path(get, path = "/pareto", tag = "statistics", params(JobFilter), responses((status = 200, body = Pareto, description = "The most frequent first")))]
async fn get_pareto(app: State, Query(mut filter): Query<JobFilter>) -> Reply<Json<Pareto>> {
    app.blocking(move |app| {
        let provenance = Provenance::narrow(app, &mut filter)?;
        let failures = app.store.failures(&filter)?.into_iter().map(|(series, count)| (series, count.into()));
        Ok(Json(Pareto { provenance, items: spc::pareto(failures) }))
    })
    .await
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum PeriodLength {
    Hour = 3600,
    #[default]
    Day = 86_400,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Periods {
    /// `day` by default.
    period: Option<PeriodLength>,
    /// How many minutes the plant's clock is ahead of UTC, so that a day starts at its midnight.
    #[param(minimum = -840, maximum = 840)]
    utc_offset: Option<i32>,
}

/// Yield and utilisation.
#[derive(Serialize, ToSchema)]
struct Production {
    #[serde(flatten)]
    provenance: Provenance,
    /// Oldest first. A period in which no job ended is left out.
    periods: Vec<Period>,
    /// How each device spent those jobs.
    devices: Vec<Usage>,
}

/// Get yield and utilisation by day or hour
#[utoipa::path(get, path = "/production", tag = "statistics", params(JobFilter, Periods), responses((status = 200, body = Production, description = "The sums")))]
async fn get_production(app: State, Filtered(mut filter, query): Filtered<Periods>) -> Reply<Json<Production>> {
    let offset = within("utc_offset", query.utc_offset.unwrap_or(0), -840..=840)? * 60;
    app.blocking(move |app| {
        let provenance = Provenance::narrow(app, &mut filter)?;
        let periods = app.store.periods(&filter, query.period.unwrap_or_default() as u32, offset)?;
        Ok(Json(Production { provenance, periods, devices: app.store.device_usage(&filter)? }))
    })
    .await
}
