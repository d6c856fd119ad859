//! A program's disposition rules.

use axum::Json;
use serde::{Deserialize, Serialize};
use tandem_expr::DispositionRules;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Routes, State};
use crate::http::access::{May, Program};
use crate::http::extract::{Body, Path};
use crate::http::problem::Reply;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(get_disposition_rules, set_disposition_rules))
}

/// What sorts a program's completed jobs into accept, rework and scrap.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Sorting {
    /// One rule a line; the first that holds decides. Empty for none.
    #[schema(example = "SCRAP IF BORE.D>20.05\nREWORK IF GETPROGRAMINFO(\"NUMOOT\")>0\nACCEPT")]
    rules: String,
}

/// Get a program's disposition rules
#[utoipa::path(get, path = "/programs/{name}/disposition", tag = "expressions", params(("name" = String, Path)),
    responses((status = 200, body = Sorting, description = "The rules")))]
async fn get_disposition_rules(app: State, Path(name): Path<String>) -> Reply<Json<Sorting>> {
    app.blocking(move |app| {
        app.store.program(&name, None)?;
        Ok(Json(Sorting { rules: app.store.disposition_rules(&name)?.unwrap_or_default() }))
    })
    .await
}

/// Set a program's disposition rules
///
/// They hold for all its versions, and for jobs that complete from now on. A mistake is 422, with its place in
/// `diagnostics`. Needs `program`.
#[utoipa::path(put, path = "/programs/{name}/disposition", tag = "expressions", params(("name" = String, Path)),
    request_body = Sorting, responses((status = 200, body = Sorting, description = "The rules, now in force")))]
async fn set_disposition_rules(
    app: State,
    _: May<Program>,
    Path(name): Path<String>,
    Body(sorting): Body<Sorting>,
) -> Reply<Json<Sorting>> {
    app.computing(move |app| {
        DispositionRules::parse(&sorting.rules)?;
        app.store.set_disposition_rules(&name, &sorting.rules)?;
        Ok(Json(sorting))
    })
    .await
}
