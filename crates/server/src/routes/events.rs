//! The outbox as server-sent events. Each reader pulls from the database at its own pace, so none can slow the cell.

use std::convert::Infallible;
use std::sync::Arc;

use axum::http::HeaderMap;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{Stream, StreamExt, stream};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{Routes, State};
use crate::app::App;
use crate::delivery::Envelope;
use crate::http::access::Caller;
use crate::http::extract::Query;
use crate::http::problem::{Problem, Reply};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(follow_events))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Start {
    /// Like `Last-Event-ID`, for a client that cannot set headers; the header outranks it.
    after: Option<u32>,
}

/// Follow the events
///
/// Server-sent events. Each has its `type` as its name and an `Envelope` as its data. Without `Last-Event-ID` the
/// stream starts at the present. An event named `gap` says that the events that you asked for are no longer kept, or
/// are not of this database; read the jobs again.
#[utoipa::path(get, path = "/events", tag = "events",
    params(Start, ("Last-Event-ID" = Option<u32>, Header, nullable = false, description = "The `id` of the last event that you have; 0 for all")),
    responses((status = 200, body = Envelope, content_type = "text/event-stream", description = "A stream that does not end")))]
async fn follow_events(
    app: State,
    caller: Caller,
    headers: HeaderMap,
    Query(start): Query<Start>,
) -> Reply<Sse<impl Stream<Item = Result<Event, Infallible>>>> {
    let newest = app.blocking(|app| Ok(app.store.newest_event()?)).await?;
    let asked = last_event_id(&headers)?.or(start.after.map(i64::from)).unwrap_or(newest);
    let opening = if asked > newest { gap() } else { Event::default().comment("following") };
    let batches = stream::unfold((app.0, caller, asked.min(newest)), async |(app, caller, mut last)| {
        let events = next_batch(&app, &caller, &mut last).await?;
        Some((stream::iter(events), (app, caller, last)))
    });
    Ok(Sse::new(stream::iter([opening]).chain(batches.flatten()).map(Ok)).keep_alive(KeepAlive::default()))
}

fn last_event_id(headers: &HeaderMap) -> Reply<Option<i64>> {
    const NAME: &str = "Last-Event-ID";
    let read = |value: &axum::http::HeaderValue| value.to_str().ok()?.parse().ok().filter(|id| *id >= 0);
    let given = headers.get(NAME).filter(|value| !value.is_empty());
    given.map(|value| read(value).ok_or_else(|| Problem::invalid(NAME, "must be an event's id"))).transpose()
}

fn gap() -> Event {
    Event::default().event("gap").data(r#"{"type":"gap"}"#)
}

/// Waits for the events after `last`. None ends the stream: the server is stopping, or the token was revoked.
async fn next_batch(app: &Arc<App>, caller: &Caller, last: &mut i64) -> Option<Vec<Event>> {
    let stored = app.events_after(*last).await?.ok().filter(|_| caller.is_still_admitted(app))?;
    let mut events = Vec::from_iter((stored.first()?.id > *last + 1).then(gap));
    for event in stored {
        *last = event.id;
        let named = Event::default().id(event.id.to_string()).event(&event.kind);
        events.push(named.data(Envelope::new(app, event).to_json()));
    }
    Some(events)
}
