//! Refusals, as RFC 9457 problem details.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use tandem_cell::Refusal;
use tandem_record::Diagnostic;
use tandem_store::Error;
use utoipa::ToSchema;

/// What a route answers.
pub(crate) type Reply<T> = Result<T, Problem>;

/// Why a request was refused.
#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct Problem {
    /// The HTTP status.
    status: u16,
    /// The name of that status.
    title: &'static str,
    /// What is wrong, and what to do about it.
    pub detail: String,
    /// The field, query parameter or header at fault, such as `simulate.feature.BORE.size`.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    /// The faults in a program or an expression.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    diagnostics: Vec<Diagnostic>,
}

impl Problem {
    pub(crate) fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self { status: status.as_u16(), title, detail: detail.into(), field: None, diagnostics: vec![] }
    }

    /// A field whose value cannot be used.
    pub(crate) fn invalid(field: impl Into<String>, why: impl std::fmt::Display) -> Self {
        let field = field.into();
        let problem = Self::new(StatusCode::UNPROCESSABLE_ENTITY, format!("{field}: {why}"));
        Self { field: Some(field), ..problem }
    }

    pub(crate) fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    /// A request that the present state does not allow.
    pub(crate) fn conflict(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, detail)
    }

    pub(crate) fn internal(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail)
    }

    /// For a request that names, in `field`, something that is not there.
    pub(crate) fn naming(field: &'static str) -> impl Fn(Error) -> Self {
        move |error| match error {
            Error::NotFound(_) => Self::invalid(field, error),
            other => other.into(),
        }
    }
}

/// A program or an expression with errors.
impl From<Vec<Diagnostic>> for Problem {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        let mut errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let first = errors.next().map(ToString::to_string).unwrap_or_default();
        let detail = match errors.count() {
            0 => first,
            more => format!("{first} (and {more} more)"),
        };
        Self { diagnostics, ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail) }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::KeyReused => return Self::invalid("Idempotency-Key", error),
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::WrongState { .. } => StatusCode::CONFLICT,
            Error::QueueFull(_) => StatusCode::TOO_MANY_REQUESTS,
            Error::Disk(_) | Error::Locked => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error.to_string())
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::State(why) => Self::conflict(why),
            Refusal::Value(why) => Self::invalid("value", why),
        }
    }
}

impl From<tandem_station::Error> for Problem {
    fn from(error: tandem_station::Error) -> Self {
        use tandem_station::Error::{
            Elsewhere, Held, InputRaised, Job, NoSuchInput, NotFree, OtherCell, Stopped, Store,
        };
        match error {
            Store(error) => error.into(),
            Job(refusal) => refusal.into(),
            NoSuchInput(_) => Self::not_found(error.to_string()),
            Elsewhere(_) | OtherCell | NotFree | InputRaised | Held(_) => Self::conflict(error.to_string()),
            Stopped => Self::internal(error.to_string()),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        if status.is_server_error() {
            tracing::error!(status = self.status, "{}", self.detail);
        }
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => Some([(header::RETRY_AFTER, "5")]),
            _ => None,
        };
        (status, advice, [(header::CONTENT_TYPE, "application/problem+json")], Json(self)).into_response()
    }
}
