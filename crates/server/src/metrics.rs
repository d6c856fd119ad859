//! Prometheus metrics, and the log line of each request.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::app::App;
use crate::http::problem::{Problem, Reply};

type Labels<const N: usize> = [(&'static str, String); N];

/// What the server counts as it goes. The rest is read from the database at each scrape.
pub(crate) struct Metrics {
    requests: Family<Labels<2>, Counter>,
    request_seconds: Family<Labels<1>, Histogram>,
    delivery_failures: Family<Labels<1>, Counter>,
}

impl Metrics {
    pub(crate) fn new() -> Self {
        Self {
            requests: Family::default(),
            request_seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
            delivery_failures: Family::default(),
        }
    }

    pub(crate) fn count_failed_delivery(&self, target: &str) {
        self.delivery_failures.get_or_create(&[("target", target.to_owned())]).inc();
    }
}

pub(crate) async fn observe(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let (method, uri, began) = (request.method().clone(), request.uri().clone(), Instant::now());
    let response = next.run(request).await;
    let (status, seconds) = (response.status().as_u16(), began.elapsed().as_secs_f64());
    tracing::debug!(%method, %uri, status, seconds, "request");
    app.metrics.request_seconds.get_or_create(&[("route", route.clone())]).observe(seconds);
    app.metrics.requests.get_or_create(&[("route", route), ("status", status.to_string())]).inc();
    response
}

/// Get the Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "server",
    responses((status = 200, body = String, content_type = "application/openmetrics-text", description = "The metrics")))]
pub(crate) async fn scrape(State(app): State<Arc<App>>) -> Reply<impl IntoResponse> {
    let registry = app.blocking(gather).await?;
    let mut text = String::new();
    encode(&mut text, &registry).map_err(|cause| Problem::internal(cause.to_string()))?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

fn gauges<const N: usize>(values: impl IntoIterator<Item = (Labels<N>, i64)>) -> Family<Labels<N>, Gauge> {
    let family = Family::<_, Gauge>::default();
    for (labels, value) in values {
        family.get_or_create(&labels).set(value);
    }
    family
}

fn gauge(value: f64) -> Gauge<f64, AtomicU64> {
    let gauge = Gauge::default();
    gauge.set(value);
    gauge
}

fn gather(app: &App) -> Reply<Registry> {
    let jobs = app.store.job_counts()?.into_iter().map(|(state, count)| ([("state", state.to_string())], count.into()));
    let parts = app.store.part_counters()?.into_iter().flat_map(|counter| {
        let other = counter.measured - counter.passed - counter.failed;
        [("pass", counter.passed), ("fail", counter.failed), ("other", other)].map(|(verdict, count)| {
            let (program, source) = (counter.program.clone(), counter.source.to_string());
            ([("program", program), ("source", source), ("verdict", verdict.into())], count.into())
        })
    });
    let newest = app.store.newest_event()?;
    let behind = crate::delivery::progress(app)?.into_iter().map(|(name, event)| ([("target", name)], newest - event));
    let live = app.station.live()?;

    let mut registry = Registry::with_prefix("tandem");
    registry.register("jobs", "Jobs in the database", gauges(jobs));
    registry.register("parts", "Completed parts since their counter was reset", gauges(parts));
    registry.register("alarms", "Alarms that nobody has acknowledged", gauge(live.state.alarms.len() as f64));
    registry.register("held", "1 while the queue is held", gauge(f64::from(u8::from(live.hold.is_some()))));
    registry.register("feed_override", "The factor on every speed", gauge(live.state.feed_override));
    registry.register("outbox_backlog", "Events that a target has not acknowledged", gauges(behind));
    registry.register(
        "delivery_failures",
        "Attempts to deliver an event that failed",
        app.metrics.delivery_failures.clone(),
    );
    registry.register("http_requests", "Requests that were answered", app.metrics.requests.clone());
    registry.register("http_request_seconds", "How long an answer took to begin", app.metrics.request_seconds.clone());
    Ok(registry)
}
