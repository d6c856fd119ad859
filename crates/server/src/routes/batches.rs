//! Many parts of one kind: batches, and the counters of finished parts.

use std::collections::BTreeMap;

use axum::Json;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use tandem_record::{JobState, Verdict};
use tandem_store::{JobFilter, JobId, PartCounter, Submission};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::submission::{IdempotencyKey, JobRequest};
use super::{List, Routes, State};
use crate::app::App;
use crate::http::access::{May, Submit};
use crate::http::extract::{Body, Path, short, within};
use crate::http::problem::{Problem, Reply};

const LARGEST_BATCH: usize = 1000;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(submit_batch))
        .routes(routes!(get_batch))
        .routes(routes!(list_counters))
        .routes(routes!(reset_counters))
}

/// Several parts to measure alike. Give either `serials` or `count`.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BatchRequest {
    /// What all the jobs share.
    job: JobRequest,
    /// One job for each, in this order.
    #[schema(min_items = 1, max_items = 1000)]
    serials: Option<Vec<String>>,
    /// This many jobs, for parts without serial numbers.
    #[schema(minimum = 1, maximum = 1000)]
    count: Option<usize>,
}

/// How far a batch has got. `GET /jobs?batch=ID` lists its jobs.
#[derive(Default, Serialize, ToSchema)]
struct Batch {
    /// The id of its first job; the others follow without a gap.
    id: i64,
    /// How many jobs it has.
    jobs: u32,
    /// How many of them have not ended.
    open: u32,
    /// Its jobs, counted by state.
    states: BTreeMap<JobState, u32>,
    /// Those that have ended, counted by verdict.
    verdicts: BTreeMap<Verdict, u32>,
}

impl Batch {
    fn read(app: &App, id: JobId) -> Reply<Self> {
        let mut batch = Self { id, ..Self::default() };
        for (state, verdict, count) in app.store.tally(&JobFilter { batch: Some(id), ..JobFilter::default() })? {
            batch.jobs += count;
            *batch.states.entry(state).or_default() += count;
            *(if state.has_ended() { batch.verdicts.entry(verdict).or_default() } else { &mut batch.open }) += count;
        }
        if batch.jobs == 0 { Err(Problem::not_found(format!("there is no batch {id}"))) } else { Ok(batch) }
    }
}

impl BatchRequest {
    fn checked(self, app: &App, who: &str) -> Reply<Vec<Submission>> {
        if self.job.serial.is_some() {
            return Err(Problem::invalid("job.serial", "the parts of a batch take theirs from `serials`"));
        }
        let job = self.job.checked(app, who)?;
        match (self.serials, self.count) {
            (None, Some(count)) => Ok(vec![job; within("count", count, 1..=LARGEST_BATCH)?]),
            (Some(serials), None) => {
                within("serials", serials.len(), 1..=LARGEST_BATCH)?;
                let numbered = |serial: String| {
                    short("serials", &serial)?;
                    let mut part = job.clone();
                    part.job.serial = Some(serial);
                    Ok(part)
                };
                serials.into_iter().map(numbered).collect()
            }
            _ => Err(Problem::invalid("serials", "give either this or `count`")),
        }
    }
}

/// Submit a batch
///
/// Needs `submit`. Either every job is queued or none is.
#[utoipa::path(post, path = "/batches", tag = "jobs", params(IdempotencyKey), request_body = BatchRequest,
    responses((status = 202, body = Batch, description = "The batch, also when this key has made it before")))]
async fn submit_batch(
    app: State,
    caller: May<Submit>,
    key: IdempotencyKey,
    Body(request): Body<BatchRequest>,
) -> Reply<impl IntoResponse> {
    let key = key.with(&request);
    let jobs = request.checked(&app, &caller.name)?;
    app.blocking(move |app| {
        let first =
            app.store.enqueue_batch(jobs, key, app.config.limits.queue).map_err(Problem::naming("job.program"))?;
        app.station.wake();
        let replayed = [("idempotent-replayed", first.repeated.to_string())];
        Ok((StatusCode::ACCEPTED, replayed, Json(Batch::read(app, first.job.id)?)))
    })
    .await
}

/// Get a batch
#[utoipa::path(get, path = "/batches/{id}", tag = "jobs", params(("id" = i64, Path)), responses((status = 200, body = Batch, description = "The batch")))]
async fn get_batch(app: State, Path(id): Path<JobId>) -> Reply<Json<Batch>> {
    app.blocking(move |app| Batch::read(app, id).map(Json)).await
}

/// List the part counters
#[utoipa::path(get, path = "/counters", tag = "statistics", responses((status = 200, body = List<PartCounter>, description = "One for each program and source")))]
async fn list_counters(app: State) -> Reply<Json<List<PartCounter>>> {
    app.blocking(|app| Ok(Json(app.store.part_counters()?.into()))).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CounterReset {
    /// The program whose counters to reset; by default all.
    program: Option<String>,
}

/// Reset part counters
///
/// Needs `submit`. The history is not touched.
#[utoipa::path(post, path = "/counters/reset", tag = "statistics", request_body = Option<CounterReset>, responses((status = 204, description = "They are reset")))]
async fn reset_counters(app: State, _: May<Submit>, Body(reset): Body<CounterReset>) -> Reply<StatusCode> {
    app.blocking(|app| Ok(app.store.reset_part_counters(reset.program)?)).await?;
    Ok(StatusCode::NO_CONTENT)
}
