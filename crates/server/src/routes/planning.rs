//! Verifying and balancing a stored program against the cell. Nothing moves, and nothing is stored.

use std::collections::BTreeMap;

use axum::Json;
use serde::Deserialize;
use tandem_plan::Verification;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::submission::{AnswerValue, typed};
use super::{Routes, State};
use crate::http::access::{May, Program};
use crate::http::extract::{Body, Path};
use crate::http::problem::Reply;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(verify_program))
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
        let (cell, ready) = (app.cell.described()?, app.library.existing(&name, version)?);
        let setup = app.library.rehearsal(ready.files.clone(), typed(request.parameters))?;
        Ok(Json(tandem_plan::verify(&ready.program, cell, &setup)))
    })
    .await
}
