//! What a job found, and what it was given.

use std::collections::BTreeMap;

use axum::Json;
use axum::http::header;
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use tandem_cell::CellConfig;
use tandem_record::{Document, Hit, Span, SpanKind};
use tandem_report::Format;
use tandem_store::{Answer, JobId};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{List, Routes, State};
use crate::export::export;
use crate::http::extract::{Path, Query};
use crate::http::problem::Reply;
use crate::served_cell::ServedCell;

/// The HTML report is one file with its style inside, and has no script.
const REPORT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_results))
        .routes(routes!(get_measurements))
        .routes(routes!(get_bodies))
        .routes(routes!(list_spans))
        .routes(routes!(list_hits))
        .routes(routes!(get_details))
        .routes(routes!(get_job_file))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Wanted {
    /// `json` by default.
    format: Option<Format>,
}

/// Get a job's results
///
/// What is stored so far, also while the job runs.
#[utoipa::path(get, path = "/jobs/{id}/results", tag = "results", params(("id" = i64, Path), Wanted), responses(
    (status = 200, description = "The result document, or an export of it", content(
        (Document = "application/json"), (String = "text/plain"), (String = "text/csv"), (String = "application/xml"), (String = "text/html"),
    )),
))]
async fn get_results(app: State, Path(id): Path<JobId>, Query(wanted): Query<Wanted>) -> Reply<impl IntoResponse> {
    let format = wanted.format.unwrap_or_default();
    let text = app.blocking(move |app| Ok(export(&app.store, id, format)?)).await?;
    let name = [(header::CONTENT_DISPOSITION, format!("inline; filename=\"job-{id}.{}\"", format.extension()))];
    Ok(([(header::CONTENT_TYPE, format.media_type()), (header::CONTENT_SECURITY_POLICY, REPORT_POLICY)], name, text))
}

/// Get the bodies that a job's carriages had
///
/// One for each selection of a sensor. Before its first, and in a job of release 0.1, a carriage has the cell file's ram
/// and a straight stylus.
#[utoipa::path(get, path = "/jobs/{id}/bodies", tag = "results", params(("id" = i64, Path)),
    responses((status = 200, body = Vec<tandem_record::CarriageBody>, description = "In the order of their times")))]
async fn get_bodies(app: State, Path(id): Path<JobId>) -> Reply<impl IntoResponse> {
    app.blocking(move |app| Ok(Json(app.store.bodies(id)?))).await
}

/// Get a job's results without the timeline
///
/// The timeline is most of a result document; here it is left empty.
#[utoipa::path(get, path = "/jobs/{id}/measurements", tag = "results", params(("id" = i64, Path)),
    responses((status = 200, body = Document, description = "The result document")))]
async fn get_measurements(app: State, Path(id): Path<JobId>) -> Reply<impl IntoResponse> {
    app.blocking(move |app| {
        let (_, document, annex) = app.store.annexed_results(id, false)?;
        Ok(Json(annex.with(&document)).into_response())
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct OfKind {
    /// Only spans of this kind.
    kind: Option<SpanKind>,
}

/// List a job's timeline
#[utoipa::path(get, path = "/jobs/{id}/timeline", tag = "results", params(("id" = i64, Path), OfKind),
    responses((status = 200, body = List<Span>, description = "The spans, as in the result document")))]
async fn list_spans(app: State, Path(id): Path<JobId>, Query(wanted): Query<OfKind>) -> Reply<impl IntoResponse> {
    app.blocking(move |app| {
        let mut spans = app.store.timeline(id)?;
        spans.retain(|span| wanted.kind.is_none_or(|kind| span.kind == kind));
        Ok(Json(List::from(spans)).into_response())
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Since {
    /// Only hits whose `time` is later than this, for following a running job.
    after: Option<f64>,
}

/// List a job's raw hits
#[utoipa::path(get, path = "/jobs/{id}/hits", tag = "results", params(("id" = i64, Path), Since),
    responses((status = 200, body = List<Hit>, description = "The hits, in the order of their times")))]
async fn list_hits(app: State, Path(id): Path<JobId>, Query(since): Query<Since>) -> Reply<impl IntoResponse> {
    app.blocking(move |app| {
        let mut hits = app.store.hits(id, since.after)?;
        hits.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(Json(List::from(hits)).into_response())
    })
    .await
}

/// What a job was given, and what it left besides its results.
#[derive(Serialize, ToSchema)]
struct JobDetails {
    /// The answers that came with the job.
    parameters: BTreeMap<String, String>,
    /// What the operator answered, in order.
    answers: Vec<Answer>,
    /// The simulated part.
    #[schema(value_type = Option<Object>)]
    simulate: Option<serde_json::Value>,
    /// The cell that it ran with, with the keys of the cell file; null without one.
    #[schema(value_type = Option<Object>)]
    cell: Option<CellConfig>,
    /// What the program has told the operator.
    messages: Vec<String>,
    /// The names of the files that the program wrote.
    files: Vec<String>,
}

/// Get a job's inputs, messages and file names
#[utoipa::path(get, path = "/jobs/{id}/details", tag = "results", params(("id" = i64, Path)), responses((status = 200, body = JobDetails, description = "The details")))]
async fn get_details(app: State, Path(id): Path<JobId>) -> Reply<Json<JobDetails>> {
    app.blocking(move |app| {
        let inputs = app.store.inputs(id)?;
        Ok(Json(JobDetails {
            cell: ServedCell::recorded(inputs.cell)?.layout(),
            parameters: inputs.parameters,
            answers: inputs.answers,
            simulate: inputs.part,
            messages: app.store.messages(id)?,
            files: app.store.file_names(id)?,
        }))
    })
    .await
}

/// Get a file that a job's program wrote
#[utoipa::path(get, path = "/jobs/{id}/files/{name}", tag = "results", params(("id" = i64, Path), ("name" = String, Path)),
    responses((status = 200, body = String, content_type = "text/plain", description = "Its text")))]
async fn get_job_file(app: State, Path((id, name)): Path<(JobId, String)>) -> Reply<String> {
    app.blocking(move |app| Ok(app.store.file(id, &name)?)).await
}
