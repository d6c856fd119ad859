//! PC-DMIS expressions, on one job or over the history.

use std::time::{Duration, Instant};

use axum::Json;
use serde::{Deserialize, Serialize};
use tandem_expr::{Error, Evaluation, Evaluator, Expression};
use tandem_record::{Diagnostic, Severity};
use tandem_store::{JobFilter, JobId, Time};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::statistics::Provenance;
use super::{Routes, State};
use crate::http::extract::{Body, Filtered, Path, within};
use crate::http::problem::{Problem, Reply};
use crate::workshop::results_of;

const MOST_JOBS: u32 = 5000;

/// One evaluation is bounded by its steps; this bounds a whole history of them.
const HISTORY_TIME: Duration = Duration::from_secs(10);

/// The JSON of the values of one history, in bytes.
const HISTORY_SIZE: usize = 16 << 20;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(evaluate_on_job)).routes(routes!(evaluate_over_history))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Question {
    /// In the PC-DMIS dialect.
    #[schema(example = "BORE2.X-BORE1.X")]
    expression: String,
    /// Turn a mistake into 0 as PC-DMIS does, with a warning.
    #[serde(default)]
    lenient: bool,
}

impl Question {
    fn evaluator(&self) -> Evaluator {
        if self.lenient { Evaluator::lenient() } else { Evaluator::strict() }
    }
}

/// The value of an expression.
#[derive(Serialize, ToSchema)]
struct ExpressionValue {
    /// A number, a string, a list for a point or an array, or an object for a structure.
    #[schema(value_type = Value)]
    value: serde_json::Value,
    /// The mistakes that `lenient` forgave.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    diagnostics: Vec<Diagnostic>,
}

impl From<Evaluation> for ExpressionValue {
    fn from(Evaluation { value, warnings, .. }: Evaluation) -> Self {
        let diagnostics = warnings.iter().map(|warning| warning.diagnostic(Severity::Warning)).collect();
        Self { value: value.to_json(), diagnostics }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        vec![error.diagnostic(Severity::Error)].into()
    }
}

/// Evaluate an expression on a job
///
/// It reads what the job has stored so far, and changes nothing. A mistake is 422, with its place in `diagnostics`.
#[utoipa::path(post, path = "/jobs/{id}/eval", tag = "expressions", params(("id" = i64, Path)), request_body = Question,
    responses((status = 200, body = ExpressionValue, description = "The value")))]
async fn evaluate_on_job(
    app: State,
    Path(id): Path<JobId>,
    Body(question): Body<Question>,
) -> Reply<Json<ExpressionValue>> {
    app.computing(move |app| {
        let results = results_of(&app.store, id)?;
        Ok(Json(question.evaluator().run(&question.expression, &results)?.into()))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Reach {
    /// How many of the newest jobs to ask; 200 by default.
    #[param(minimum = 1, maximum = 5000)]
    limit: Option<u32>,
}

/// An expression on one job of the history. It has a `value` or an `error`.
#[derive(Serialize, ToSchema)]
struct JobValue {
    #[schema(value_type = i64)]
    job: JobId,
    /// When it ended, or else when it was submitted.
    time: Time,
    serial: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Value)]
    value: Option<serde_json::Value>,
    /// Why it has no value, such as a feature that this job did not measure.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

/// An expression over the jobs that match.
#[derive(Serialize, ToSchema)]
struct ValueHistory {
    #[serde(flatten)]
    provenance: Provenance,
    /// True where older jobs match too, but `limit` or the bounds on time and size left them out.
    truncated: bool,
    /// Oldest first.
    items: Vec<JobValue>,
}

/// Evaluate an expression over the history
#[utoipa::path(post, path = "/eval", tag = "expressions", params(JobFilter, Reach), request_body = Question,
    responses((status = 200, body = ValueHistory, description = "One item for each job")))]
async fn evaluate_over_history(
    app: State,
    Filtered(mut filter, reach): Filtered<Reach>,
    Body(question): Body<Question>,
) -> Reply<Json<ValueHistory>> {
    let limit = within("limit", reach.limit.unwrap_or(200), 1..=MOST_JOBS)?;
    app.computing(move |app| {
        let expression = Expression::parse(&question.expression)?;
        let provenance = Provenance::narrow(app, &mut filter)?;
        let page = app.store.jobs(&filter, None, limit)?;
        let (mut items, mut size, deadline) = (Vec::new(), 0, Instant::now() + HISTORY_TIME);
        for job in &page.items {
            let results = results_of(&app.store, job.id)?;
            let (value, error) = match question.evaluator().evaluate(&expression, &results) {
                Ok(evaluation) => (Some(evaluation.value.to_json()), None),
                Err(error) => (None, Some(error.message)),
            };
            size += value.as_ref().map_or(0, |value| value.to_string().len());
            let time = job.finished_at.unwrap_or(job.submitted_at);
            items.push(JobValue { job: job.id, time, serial: job.serial.clone(), value, error });
            if size > HISTORY_SIZE || Instant::now() > deadline {
                break;
            }
        }
        items.reverse();
        Ok(Json(ValueHistory { provenance, truncated: page.next.is_some() || items.len() < page.items.len(), items }))
    })
    .await
}
