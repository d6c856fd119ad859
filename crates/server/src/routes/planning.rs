//! Verifying and balancing a stored program against the cell. Nothing moves, and nothing is stored.

use std::collections::BTreeMap;
use std::time::Duration;

use axum::Json;
use serde::Deserialize;
use tandem_plan::{Balanced, Search, Source, Verification};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::submission::{AnswerValue, typed};
use super::{Routes, State};
use crate::http::access::{May, Program};
use crate::http::extract::{Body, Path, within};
use crate::http::problem::Reply;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(verify_program)).routes(routes!(balance_program))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct VerifyRequest {
    /// Answers to the program's prompts, which may choose the branches that are verified.
    #[serde(default)]
    parameters: BTreeMap<String, AnswerValue>,
}

/// Verify a version against the cell
///
/// Needs `program`. Finds the collisions and deadlocks that any timing of the carriages could produce, and says what
/// each wait costs. An upload is verified too, but without answers and against the cell of that day.
#[utoipa::path(post, path = "/programs/{name}/versions/{version}/verify", tag = "programs",
    params(("name" = String, Path), ("version" = u32, Path)), request_body = Option<VerifyRequest>,
    responses((status = 200, body = Verification, description = "The findings; hazards are errors")))]
async fn verify_program(
    app: State,
    _: May<Program>,
    Path((name, version)): Path<(String, u32)>,
    Body(request): Body<VerifyRequest>,
) -> Reply<Json<Verification>> {
    app.computing(move |app| {
        let ready = app.library.existing(&name, version)?;
        let cell = &app.library.cell_for(&ready)?;
        let setup = app.library.rehearsal(ready.files.clone(), typed(request.parameters))?;
        Ok(Json(tandem_plan::verify(&ready.program, cell, &setup)))
    })
    .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BalanceRequest {
    /// After this many seconds the search takes its best plan so far; 30 by default.
    #[schema(minimum = 0, maximum = 600)]
    time_limit: Option<f64>,
    /// Answers to the program's prompts.
    #[serde(default)]
    parameters: BTreeMap<String, AnswerValue>,
}

/// Share a version's work among the carriages
///
/// Needs `program`. Gives the text of a faster program with the same results, and both timelines. It becomes a version
/// only when you upload it. 422 lists the features that no carriage can measure.
#[utoipa::path(post, path = "/programs/{name}/versions/{version}/balance", tag = "programs",
    params(("name" = String, Path), ("version" = u32, Path)), request_body = Option<BalanceRequest>,
    responses((status = 200, body = Balanced, description = "The proposal")))]
async fn balance_program(
    app: State,
    _: May<Program>,
    Path((name, version)): Path<(String, u32)>,
    Body(request): Body<BalanceRequest>,
) -> Reply<Json<Balanced>> {
    let seconds = within("time_limit", request.time_limit.unwrap_or(30.0), 0.0..=600.0)?;
    app.computing(move |app| {
        let ready = app.library.existing(&name, version)?;
        let cell = &app.library.cell_for(&ready)?;
        let setup = app.library.rehearsal(ready.files.clone(), typed(request.parameters))?;
        let (name, files, options) = (&ready.version.files[0].name, &ready.files, app.library.options());
        let source = Source { name, bytes: &files[name], files, options: &options, cell, setup: &setup };
        let search = Search { time_limit: Some(Duration::from_secs_f64(seconds)), progress: None };
        Ok(Json(tandem_plan::balance(&source, &search)?))
    })
    .await
}
