//! The server itself: its health, who is calling, the tokens and the audit log.

use axum::Json;
use axum::http::StatusCode;
use serde::Serialize;
use serde_json::{Value, json};
use tandem_store::{AuditEntry, Page, Role, Token};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{List, Paging, Routes, State};
use crate::config::Limits;
use crate::http::access::{Audit, Caller, May, Permission};
use crate::http::extract::Query;
use crate::http::problem::{Problem, Reply};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(who_am_i)).routes(routes!(list_tokens)).routes(routes!(read_audit_log))
}

/// Check the server's health
///
/// Open to anybody. The status is 503 while a job is stopped because the database cannot be written.
#[utoipa::path(get, path = "/healthz", tag = "server", security(()), responses((status = 200, body = Object, description = "All is well")))]
pub(crate) async fn health(app: State) -> Reply<Json<Value>> {
    if app.station.live()?.unstored_state.is_some() {
        return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the database cannot be written"));
    }
    Ok(Json(json!({ "status": "ok" })))
}

/// The caller, and the server that it has reached.
#[derive(Serialize, ToSchema)]
struct Identity {
    /// The token's name; `local` on a server without tokens.
    name: String,
    role: Role,
    /// What the role may do besides reading.
    permissions: Vec<Permission>,
    /// Whether this server needs a token.
    tokens: bool,
    /// Tandem's version.
    version: &'static str,
    limits: Limits,
}

/// Who am I
#[utoipa::path(get, path = "/me", tag = "access", responses((status = 200, body = Identity, description = "The caller")))]
async fn who_am_i(app: State, caller: Caller) -> Json<Identity> {
    Json(Identity {
        permissions: caller.permissions().to_vec(),
        tokens: caller.has_token(),
        name: caller.name,
        role: caller.role,
        version: env!("CARGO_PKG_VERSION"),
        limits: app.config.limits,
    })
}

/// List the tokens
///
/// Needs `audit`. Tokens are made and revoked with `tandem token`, on the server's computer.
#[utoipa::path(get, path = "/tokens", tag = "access", responses((status = 200, body = List<Token>, description = "Without their secrets")))]
async fn list_tokens(app: State, _: May<Audit>) -> Reply<Json<List<Token>>> {
    app.blocking(|app| Ok(Json(app.store.tokens()?.into()))).await
}

/// Read the audit log
///
/// Needs `audit`.
#[utoipa::path(get, path = "/audit", tag = "access", params(Paging), responses((status = 200, body = Page<AuditEntry>, description = "One page")))]
async fn read_audit_log(app: State, _: May<Audit>, Query(paging): Query<Paging>) -> Reply<Json<Page<AuditEntry>>> {
    let limit = paging.limit(&app)?;
    app.blocking(move |app| Ok(Json(app.store.audit_log(paging.cursor, limit)?))).await
}
