//! What every route shares: who is calling, how a request is read and how a refusal is told.

pub(crate) mod access;
pub(crate) mod audit;
pub(crate) mod dashboard;
pub(crate) mod extract;
pub(crate) mod problem;

use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Router, middleware};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::set_header::SetResponseHeaderLayer;

use self::problem::Problem;
use crate::app::App;
use crate::{metrics, routes};

const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// The whole site. A layer covers what stands above it, and a request meets the lowest first.
pub(crate) fn router(app: Arc<App>) -> Router {
    let default_header = |name, value| SetResponseHeaderLayer::if_not_present(name, HeaderValue::from_static(value));
    let wrong_method = async || Problem::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take that method");
    let panicked = |_| Problem::internal("the request could not be handled").into_response();
    routes::router()
        .route("/metrics", get(metrics::scrape))
        .route_layer(middleware::from_fn_with_state(app.clone(), routes::once::at_most_once))
        .route_layer(middleware::from_fn_with_state(app.clone(), audit::log_commands))
        .route_layer(middleware::from_fn_with_state(app.clone(), access::authenticate))
        .fallback(dashboard::file)
        .layer(middleware::from_fn_with_state(app.clone(), access::refuse_foreign_sites))
        .route("/healthz", get(routes::system::health))
        .method_not_allowed_fallback(wrong_method)
        .layer(DefaultBodyLimit::disable())
        .layer(CatchPanicLayer::custom(panicked))
        .layer(middleware::from_fn_with_state(app.clone(), metrics::observe))
        .layer(default_header(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY))
        .layer(default_header(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .layer(default_header(header::REFERRER_POLICY, "no-referrer"))
        .layer(default_header(header::CACHE_CONTROL, "no-store"))
        .with_state(app)
}
