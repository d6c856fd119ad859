//! Every request that is not a read goes into the audit log, the refused ones too.

use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;

use super::access::Caller;
use super::problem::{Problem, Reply};
use crate::app::App;

/// How much of a JSON body the log keeps, in bytes.
const DETAIL: usize = 1024;

pub(super) async fn log_commands(
    State(app): State<Arc<App>>,
    caller: Caller,
    request: Request,
    next: Next,
) -> Response {
    if request.method().is_safe() {
        return next.run(request).await;
    }
    let (parts, body) = request.into_parts();
    let body = match parts.uri.path() {
        crate::routes::models::UPLOAD => read(body, "model", app.config.limits.model).await,
        _ => read(body, "body", app.config.limits.body).await,
    };
    let json = body.as_deref().ok().filter(|bytes| bytes.starts_with(b"{"));
    let detail = json.map(|bytes| String::from_utf8_lossy(&bytes[..bytes.len().min(DETAIL)]).into_owned());
    let target = parts.uri.path_and_query().map_or("", |target| target.as_str());
    let ticket = app.store.audit(caller.name, format!("{} {target:.DETAIL$}", parts.method), detail);
    let response = match body {
        Ok(bytes) => next.run(Request::from_parts(parts, bytes.into())).await,
        Err(problem) => problem.into_response(),
    };
    app.store.audit_outcome(ticket, response.status().as_u16());
    response
}

/// Reads a whole body. One that is too large is read on and dropped, up to a point, since most clients hear the answer
/// only when they have finished sending.
async fn read(body: Body, limit_name: &str, limit: usize) -> Reply<Bytes> {
    let (mut chunks, mut bytes, mut length) = (body.into_data_stream(), vec![], 0);
    while length <= limit.saturating_mul(16)
        && let Some(chunk) = chunks.next().await
    {
        let chunk =
            chunk.map_err(|error| Problem::new(StatusCode::BAD_REQUEST, format!("the body broke off: {error}")))?;
        length += chunk.len();
        if length <= limit {
            bytes.extend_from_slice(&chunk);
        }
    }
    if length > limit {
        let detail =
            format!("the body is larger than {limit} bytes; `limits.{limit_name}` in the config file raises that");
        return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
    }
    Ok(bytes.into())
}
