//! `Idempotency-Key` for the commands that make or release something. Submissions keep their key with the job itself.

use std::sync::Arc;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{FromRequestParts, MatchedPath, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use serde_json::{Value, json};
use tandem_store::{Claim, Idempotency, sha256};
use utoipa::IntoParams;
use utoipa::openapi::path::Parameter;

use super::submission::IdempotencyKey;
use crate::app::App;
use crate::http::problem::{Problem, Reply};

const INPUT: &str = "/api/v1/cell/inputs/{name}";

/// No stop is among them: a key must be on disk before its command is carried out, and a stop must not wait for that.
pub(super) const ROUTES: [&str; 14] = [
    "/api/v1/cell/acknowledge",
    "/api/v1/cell/part-loaded",
    "/api/v1/cell/release",
    INPUT,
    "/api/v1/counters/reset",
    "/api/v1/jobs/{id}/answer",
    "/api/v1/jobs/{id}/reevaluate",
    "/api/v1/jobs/{id}/requeue",
    "/api/v1/jobs/{id}/resume",
    "/api/v1/jobs/{id}/retry",
    "/api/v1/jobs/{id}/skip",
    "/api/v1/jobs/{id}/start",
    "/api/v1/jobs/{id}/step",
    "/api/v1/programs",
];

pub(super) fn parameters() -> Vec<Parameter> {
    IdempotencyKey::into_params(|| None)
}

/// Carries a command out unless its key has been seen, and otherwise answers as it was answered then.
pub(crate) async fn at_most_once(State(app): State<Arc<App>>, request: Request, next: Next) -> Reply<Response> {
    let route = request.extensions().get::<MatchedPath>().map_or("", MatchedPath::as_str).to_owned();
    if request.method() != Method::POST || !ROUTES.contains(&route.as_str()) {
        return Ok(next.run(request).await);
    }
    let (mut parts, body) = request.into_parts();
    let key = IdempotencyKey::from_request_parts(&mut parts, &()).await?;
    // The audit layer has read the body already, and has held it to its limit.
    let body = read(body).await?;
    let content = match serde_json::from_slice::<Value>(&body) {
        _ if body.trim_ascii().is_empty() => json!({}),
        Ok(value) => value,
        Err(_) => sha256(&body).into(),
    };
    let is_stop = route == INPUT && content["raised"] == true;
    let key = key.with(&(parts.uri.to_string(), content));
    let request = Request::from_parts(parts, body.into());
    let Some(key) = key.filter(|_| !is_stop) else { return Ok(next.run(request).await) };
    // A task of its own, since a client that gives up and retries is just what a key is for.
    let task = tokio::spawn(async move {
        let _turn = Turn::take(&app, (route.clone(), key.key.clone())).await;
        carry_out(&app, route, key, next.run(request)).await
    });
    task.await.map_err(|cause| Problem::internal(cause.to_string()))?
}

async fn carry_out(
    app: &Arc<App>,
    route: String,
    key: Idempotency,
    command: impl Future<Output = Response>,
) -> Reply<Response> {
    let (claimed_route, claimed_key) = (route.clone(), key.clone());
    match app.blocking(move |app| Ok(app.store.claim_command(&claimed_route, claimed_key)?)).await? {
        Claim::New => {}
        Claim::Answered(status, body) => return Ok(repeated(status, body)),
        Claim::Unanswered => {
            return Err(Problem::conflict(
                "a request with this key was cut off, and may have been carried out; look at the cell, and use a new key",
            ));
        }
    }
    let (mut parts, body) = command.await.into_parts();
    let body = read(body).await?;
    let answer = parts.status.is_success().then(|| (parts.status.as_u16(), body.to_vec()));
    // The command has been carried out even if its answer cannot be kept; the key then stays taken.
    app.blocking(move |app| Ok(app.store.settle_command(&route, &key.key, answer)?)).await.ok();
    parts.headers.insert("idempotent-replayed", HeaderValue::from_static("false"));
    Ok(Response::from_parts(parts, body.into()))
}

fn repeated(status: u16, body: Vec<u8>) -> Response {
    let has_body = !body.is_empty();
    let mut response = Response::new(body.into());
    *response.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::OK);
    response.headers_mut().insert("idempotent-replayed", HeaderValue::from_static("true"));
    if has_body {
        response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    }
    response
}

async fn read(body: Body) -> Reply<Bytes> {
    to_bytes(body, usize::MAX).await.map_err(|cause| Problem::internal(cause.to_string()))
}

/// The right to use a key. A retry that overtakes its first request waits for it.
struct Turn(Arc<App>, (String, String));

impl Turn {
    async fn take(app: &Arc<App>, key: (String, String)) -> Self {
        let mut changes = app.keys_in_use.subscribe();
        while !app.keys_in_use.send_if_modified(|in_use| in_use.insert(key.clone())) {
            changes.changed().await.ok();
        }
        Self(Arc::clone(app), key)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.0.keys_in_use.send_if_modified(|in_use| in_use.remove(&self.1));
    }
}
