//! Submitting jobs and looking them up.

use std::time::Duration;

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use tandem_record::{JobState, Standard};
use tandem_station::Live;
use tandem_store::{Job, JobFilter, JobId, JobWithStandard, Page};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::submission::{IdempotencyKey, JobRequest};
use super::{Paging, Routes, State};
use crate::app::App;
use crate::http::access::{May, Submit};
use crate::http::extract::{Body, Filtered, Path, Query, within};
use crate::http::problem::{Problem, Reply};
use crate::workshop;

const LONGEST_WAIT: f64 = 3600.0;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(submit_job, list_jobs))
        .routes(routes!(get_job, change_job))
        .routes(routes!(reevaluate_job))
        .routes(routes!(requeue_job))
}

/// A job, and how far it has got.
#[derive(Serialize, ToSchema)]
pub(super) struct JobStatus {
    #[serde(flatten)]
    #[schema(value_type = Job)]
    job: JobWithStandard,
    /// From 0 to 1 while the job is on the cell, where the program's cycle time is known.
    progress: Option<f64>,
    /// The seconds, by the clock on the wall, until it should end.
    remaining: Option<f64>,
}

impl JobStatus {
    pub(super) fn of(app: &App, job: Job) -> Reply<Self> {
        Ok(Self::on(&app.station.live()?, app.store.with_standard(job)?))
    }

    pub(super) fn on(live: &Live, mut job: JobWithStandard) -> Self {
        live.correct(&mut job.job);
        let is_under_way = live.job == Some(job.job.id) && !job.job.state.has_ended();
        let (progress, remaining) = if is_under_way { live.progress.unzip() } else { (None, None) };
        Self { job, progress, remaining }
    }
}

/// Submit a job
///
/// Needs `submit`. The job is on disk before the answer.
#[utoipa::path(post, path = "/jobs", tag = "jobs", params(IdempotencyKey), request_body = JobRequest, responses(
    (status = 202, body = Job, description = "The job, also when this key has made it before",
        headers(("Location" = String), ("Idempotent-Replayed" = bool, description = "True where an earlier request made it"))),
))]
async fn submit_job(
    app: State,
    caller: May<Submit>,
    key: IdempotencyKey,
    Body(request): Body<JobRequest>,
) -> Reply<impl IntoResponse> {
    let key = key.with(&request);
    let job = request.checked(&app, &caller.name)?;
    let (job, repeated) = app
        .blocking(move |app| {
            let submitted = app.store.enqueue(job, key, app.config.limits.queue).map_err(Problem::naming("program"))?;
            app.station.wake();
            Ok((app.store.with_standard(submitted.job)?, submitted.repeated))
        })
        .await?;
    let location = [(header::LOCATION, format!("/api/v1/jobs/{}", job.job.id))];
    Ok((StatusCode::ACCEPTED, location, [("idempotent-replayed", repeated.to_string())], Json(job)))
}

/// List jobs
///
/// Newest first. Jobs that arrive while you page never shift a page.
#[utoipa::path(get, path = "/jobs", tag = "jobs", params(JobFilter, Paging), responses((status = 200, body = Page<Job>, description = "One page")))]
async fn list_jobs(app: State, Filtered(filter, paging): Filtered<Paging>) -> Reply<Json<Page<JobWithStandard>>> {
    let limit = paging.limit(&app)?;
    app.blocking(move |app| {
        let Page { mut items, next } = app.store.jobs(&filter, paging.cursor, limit)?;
        let live = app.station.live()?;
        items.iter_mut().for_each(|job| live.correct(job));
        Ok(Json(Page { items: app.store.with_standards(items)?, next }))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Waiting {
    /// Answer as soon as the job has ended, or with its present state after this many seconds.
    #[param(minimum = 0, maximum = 3600)]
    wait: Option<f64>,
}

/// Get a job, or wait for its end
#[utoipa::path(get, path = "/jobs/{id}", tag = "jobs", params(("id" = i64, Path), Waiting), responses((status = 200, body = JobStatus, description = "The job")))]
async fn get_job(app: State, Path(id): Path<JobId>, Query(query): Query<Waiting>) -> Reply<Json<JobStatus>> {
    let patience = Duration::from_secs_f64(within("wait", query.wait.unwrap_or(0.0), 0.0..=LONGEST_WAIT)?);
    let job = app.wait_for_end(id, patience).await?;
    app.blocking(move |app| JobStatus::of(app, job).map(Json)).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct JobChange {
    /// A higher priority runs first.
    priority: i32,
}

/// Change a queued job's priority
///
/// Needs `submit`.
#[utoipa::path(patch, path = "/jobs/{id}", tag = "jobs", params(("id" = i64, Path)), request_body = JobChange, responses((status = 200, body = Job, description = "The job")))]
async fn change_job(
    app: State,
    _: May<Submit>,
    Path(id): Path<JobId>,
    Body(change): Body<JobChange>,
) -> Reply<Json<JobWithStandard>> {
    app.blocking(move |app| Ok(Json(app.store.with_standard(app.store.set_priority(id, change.priority)?)?))).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Reevaluation {
    /// The version of the job's program to judge by; by default the newest.
    version: Option<u32>,
    /// The standard to judge by; by default the job's.
    standard: Option<Standard>,
}

/// Evaluate a job's hits again
///
/// Needs `submit`. Judges the stored hits and journal by another version of the program or another standard, as a new job
/// whose `reevaluates` names this one. The machine and the queue take no part. The new job fails if that version
/// asks for other touches, or for a file or a temperature that the job did not read. A job of release 0.1 that needs
/// what that release did not store is refused with 409.
#[utoipa::path(post, path = "/jobs/{id}/reevaluate", tag = "jobs", params(("id" = i64, Path)), request_body = Option<Reevaluation>,
    responses((status = 201, body = Job, description = "The new job, which has ended")))]
async fn reevaluate_job(
    app: State,
    caller: May<Submit>,
    Path(id): Path<JobId>,
    Body(request): Body<Reevaluation>,
) -> Reply<(StatusCode, Json<JobWithStandard>)> {
    let job = app
        .computing(move |app| workshop::reevaluate(&app.workshop, id, request.version, request.standard, caller.name))
        .await?;
    Ok((StatusCode::CREATED, Json(job)))
}

/// Queue a failed or aborted job again
///
/// Needs `submit`. Makes a new job with the same version, part, parameters and `standard` field, which waits for its part if this one did.
/// This job stays as it is, and a held cell stays held.
#[utoipa::path(post, path = "/jobs/{id}/requeue", tag = "jobs", params(("id" = i64, Path)), responses((status = 202, body = Job, description = "The new job")))]
async fn requeue_job(
    app: State,
    caller: May<Submit>,
    Path(id): Path<JobId>,
) -> Reply<(StatusCode, Json<JobWithStandard>)> {
    app.blocking(move |app| {
        let (ended, simulated) = (app.store.job(id)?, app.cell.is_simulated());
        if !matches!(ended.state, JobState::Failed | JobState::Aborted) {
            return Err(Problem::conflict(format!(
                "job {id} is {}; only a failed or aborted one can be requeued",
                ended.state
            )));
        }
        if ended.version.is_none() || ended.reevaluates.is_some() {
            return Err(Problem::conflict(format!("job {id} was not measured on a cell")));
        }
        let mut again = app.store.submission(id)?;
        (again.job.simulated, again.job.submitted_by) = (simulated, Some(caller.name));
        if again.job.part.is_some() && !simulated {
            return Err(Problem::conflict(format!("job {id} simulates its part, and this cell has a real machine")));
        }
        let submitted = app.store.enqueue(again, None, app.config.limits.queue)?;
        app.station.wake();
        Ok((StatusCode::ACCEPTED, Json(app.store.with_standard(submitted.job)?)))
    })
    .await
}
