//! Steering one job. Each command answers with the job, or with 409 in the wrong state.

use std::time::Duration;

use axum::Json;
use serde::Deserialize;
use tandem_record::Control;
use tandem_store::JobId;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::jobs::JobStatus;
use super::submission::AnswerValue;
use super::{Routes, State};
use crate::http::access::{May, Operate, Submit};
use crate::http::extract::{Body, Path};
use crate::http::problem::Reply;

/// How long an abort waits for the job to have stopped, so as to answer with its last state.
const STOPPING: Duration = Duration::from_secs(5);

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(start_job))
        .routes(routes!(pause_job))
        .routes(routes!(resume_job))
        .routes(routes!(step_job))
        .routes(routes!(abort_job))
        .routes(routes!(retry_feature))
        .routes(routes!(skip_feature))
        .routes(routes!(answer_prompt))
}

async fn steer(app: &State, id: JobId, control: Control) -> Reply<Json<JobStatus>> {
    app.blocking(move |app| {
        app.station.control(id, &control)?;
        Ok(Json(JobStatus::of(app, app.store.job(id)?)?))
    })
    .await
}

/// Let a job through the start gate
///
/// Needs `submit`. Says that this job's part is loaded; it runs when its turn comes.
#[utoipa::path(post, path = "/jobs/{id}/start", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn start_job(app: State, _: May<Submit>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    app.blocking(move |app| {
        let job = app.store.release(id)?;
        app.station.wake();
        Ok(Json(JobStatus::of(app, job)?))
    })
    .await
}

/// Pause a job
///
/// Needs `submit`. The state becomes `paused` once every device stands still; a scan or a change of sensors finishes first.
#[utoipa::path(post, path = "/jobs/{id}/pause", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn pause_job(app: State, _: May<Submit>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    steer(&app, id, Control::Pause).await
}

/// Resume a paused or interrupted job
///
/// Needs `operate`. An interrupted job replays its hits and its journal without motion and goes on from the start of the
/// unfinished measurement. On a real machine it then asks the operator to confirm the way back, as a prompt.
#[utoipa::path(post, path = "/jobs/{id}/resume", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn resume_job(app: State, _: May<Operate>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    steer(&app, id, Control::Resume).await
}

/// Execute one statement of a paused job
///
/// Needs `operate`.
#[utoipa::path(post, path = "/jobs/{id}/step", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn step_job(app: State, _: May<Operate>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    steer(&app, id, Control::Step).await
}

/// Abort a job, or cancel a queued one
///
/// Needs `submit`. The cell stops at once, and what was measured is kept. A real cell is then held.
#[utoipa::path(post, path = "/jobs/{id}/abort", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn abort_job(app: State, _: May<Submit>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    app.blocking(move |app| Ok(app.station.control(id, &Control::Abort)?)).await?;
    let job = app.wait_for_end(id, STOPPING).await?;
    app.blocking(move |app| JobStatus::of(app, job).map(Json)).await
}

/// After a fault, measure the feature again
///
/// Needs `operate`.
#[utoipa::path(post, path = "/jobs/{id}/retry", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn retry_feature(app: State, _: May<Operate>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    steer(&app, id, Control::Retry).await
}

/// After a fault, leave the feature unmeasured
///
/// Needs `operate`. The part can then no longer pass.
#[utoipa::path(post, path = "/jobs/{id}/skip", tag = "control", params(("id" = i64, Path)), responses((status = 200, body = JobStatus, description = "The job")))]
async fn skip_feature(app: State, _: May<Operate>, Path(id): Path<JobId>) -> Reply<Json<JobStatus>> {
    steer(&app, id, Control::Skip).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PromptAnswer {
    /// The `id` of one of the cell's `prompts`.
    prompt: u32,
    /// The answer; a confirmation needs none.
    value: Option<AnswerValue>,
}

/// Answer a prompt
///
/// Needs `operate`. `GET /cell` lists the prompts that wait.
#[utoipa::path(post, path = "/jobs/{id}/answer", tag = "control", params(("id" = i64, Path)), request_body = PromptAnswer,
    responses((status = 200, body = JobStatus, description = "The job")))]
async fn answer_prompt(
    app: State,
    _: May<Operate>,
    Path(id): Path<JobId>,
    Body(answer): Body<PromptAnswer>,
) -> Reply<Json<JobStatus>> {
    let value = answer.value.map(AnswerValue::typed).unwrap_or_default();
    steer(&app, id, Control::Answer { prompt: answer.prompt, value }).await
}
