//! The REST API, a file for each subject. Each handler's attribute is also its entry in the OpenAPI document.

mod batches;
mod cell;
mod control;
mod disposition;
mod eval;
mod events;
mod jobs;
mod later_fields;
pub(crate) mod models;
pub(crate) mod once;
mod planning;
mod programs;
mod results;
mod statistics;
mod submission;
pub(crate) mod system;

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::routing::get;
use serde::{Deserialize, Serialize};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Content, OpenApi, Ref, ResponseBuilder};
use utoipa::{IntoParams, OpenApi as _, ToSchema};
use utoipa_axum::router::OpenApiRouter;

use crate::app::App;
use crate::http::extract::within;
use crate::http::problem::{Problem, Reply};

type Routes = OpenApiRouter<Arc<App>>;

/// What a handler reaches the server through.
type State = axum::extract::State<Arc<App>>;

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "Tandem", description = include_str!("overview.md")),
    paths(system::health, crate::metrics::scrape),
    components(schemas(Problem, tandem_record::Member, tandem_record::Standard, tandem_report::Format, statistics::PeriodLength)),
    security((), ("token" = [])),
)]
struct Outline;

pub(crate) fn router() -> Router<Arc<App>> {
    let subjects = [
        programs::routes(),
        models::routes(),
        planning::routes(),
        jobs::routes(),
        batches::routes(),
        control::routes(),
        results::routes(),
        cell::routes(),
        events::routes(),
        statistics::routes(),
        eval::routes(),
        disposition::routes(),
        system::routes(),
    ];
    let api = subjects.into_iter().fold(Routes::new(), Routes::merge);
    let (router, document) = Routes::with_openapi(Outline::openapi()).nest("/api/v1", api).split_for_parts();
    let mut document = serde_json::json!(complete(document));
    later_fields::describe(&mut document["components"]["schemas"]);
    let document = Bytes::from(document.to_string());
    let describe = get(async move || ([(header::CONTENT_TYPE, "application/json")], document));
    router.route("/api/v1/openapi.json", describe.clone()).route("/openapi.json", describe)
}

/// Adds what holds for every route: the token, the idempotency key, and the form of a refusal.
fn complete(mut document: OpenApi) -> OpenApi {
    let token = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("token", token);
    let problem = Content::new(Some(Ref::from_schema_name("Problem")));
    let refusal = ResponseBuilder::new().description("A refusal").content("application/problem+json", problem).build();
    for (route, path) in &mut document.paths.paths {
        if let Some(command) = path.post.as_mut().filter(|_| once::ROUTES.contains(&route.as_str())) {
            command.parameters.get_or_insert_default().extend(once::parameters().into_iter().map(Into::into));
        }
        for operation in [&mut path.get, &mut path.post, &mut path.put, &mut path.patch].into_iter().flatten() {
            operation.responses.responses.insert("default".into(), refusal.clone().into());
        }
    }
    document
}

/// A list that is never cut into pages.
#[derive(Serialize, ToSchema)]
struct List<T> {
    items: Vec<T>,
}

impl<T> From<Vec<T>> for List<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Paging {
    /// How many items a page has; 50 by default, and at most the config file's `limits.page`.
    #[param(minimum = 1)]
    limit: Option<u32>,
    /// The `next` of the page before.
    #[param(value_type = Option<String>, pattern = "^[0-9]{1,18}$")]
    cursor: Option<i64>,
}

impl Paging {
    fn limit(&self, app: &App) -> Reply<u32> {
        let most = app.config.limits.page;
        within("limit", self.limit.unwrap_or(most.min(50)), 1..=most)
    }
}
