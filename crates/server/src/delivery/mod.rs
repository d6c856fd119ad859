//! Sends the outbox to the targets in the config file: to each in order, at least once, for as long as it takes.

mod mqtt;
mod webhook;

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use tandem_record::Diagnostic;
use tandem_store::{Store, StoredEvent};
use utoipa::ToSchema;

use crate::app::App;
use crate::config::Config;
use crate::http::problem::Reply;
use crate::served_cell::ServedCell;

/// How long a target may take to acknowledge.
const TIMEOUT: Duration = Duration::from_secs(10);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LONGEST_RETRY: Duration = Duration::from_secs(60);

/// How often the outbox is looked at for events of other programs, and trimmed.
const TENDING: Duration = Duration::from_secs(1);

/// An event, the same over SSE, webhooks and MQTT.
#[derive(Serialize, ToSchema)]
pub(crate) struct Envelope {
    #[serde(flatten)]
    event: StoredEvent,
    /// The cell's name. With `id` it tells a repeated delivery from a new event.
    cell: Option<String>,
}

impl Envelope {
    pub(crate) fn new(app: &App, event: StoredEvent) -> Self {
        Self { event, cell: app.cell.name().map(str::to_owned) }
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::json!(self).to_string()
    }
}

pub(crate) struct Target {
    name: String,
    /// The types that it wants; all if none.
    events: Option<Vec<String>>,
    /// The last event that it has acknowledged.
    last: i64,
    channel: Channel,
}

enum Channel {
    Webhook(webhook::Sender),
    Mqtt(Box<mqtt::Publisher>),
}

pub(crate) fn targets(config: &Config, cell: &ServedCell, store: &Store) -> Result<Vec<Target>, Vec<Diagnostic>> {
    let target = |name: &String, events: &Option<Vec<String>>, channel| {
        let last = store.open_delivery(name).map_err(|error| vec![error.into()])?;
        Ok(Target { name: name.clone(), events: events.clone(), last, channel })
    };
    let webhooks =
        config.webhooks.iter().map(|to| target(&to.name, &to.events, Channel::Webhook(webhook::Sender::new(to)?)));
    let brokers = config
        .brokers
        .iter()
        .map(|to| target(&to.name, &to.events, Channel::Mqtt(mqtt::Publisher::new(to, cell.name())?.into())));
    webhooks.chain(brokers).collect()
}

/// The last event that each target in the config file has acknowledged.
pub(crate) fn progress(app: &App) -> Reply<Vec<(String, i64)>> {
    let is_configured = |name: &String| {
        app.config.webhooks.iter().any(|to| to.name == *name) || app.config.brokers.iter().any(|to| to.name == *name)
    };
    Ok(app.store.deliveries()?.into_iter().filter(|(name, _)| is_configured(name)).collect())
}

pub(crate) async fn run(app: Arc<App>, targets: Vec<Target>) {
    for target in targets {
        tokio::spawn(target.follow(Arc::clone(&app)));
    }
    let mut forgotten = 0;
    while !app.is_stopping() {
        match app.blocking(move |app| tend(app, forgotten)).await {
            Ok(up_to) => forgotten = up_to,
            Err(problem) => tracing::warn!("cannot trim the outbox: {}", problem.detail),
        }
        tokio::time::sleep(TENDING).await;
    }
}

/// Forgets the events that are old and that every target has, and says up to which.
fn tend(app: &App, forgotten: i64) -> Reply<i64> {
    let old = app.notice_events()? - i64::from(app.config.limits.events);
    let up_to = progress(app)?.into_iter().map(|(_, event)| event).fold(old, i64::min);
    if up_to > forgotten {
        app.store.forget_events(up_to)?;
    }
    Ok(up_to)
}

impl Target {
    async fn follow(mut self, app: Arc<App>) {
        while let Some(events) = app.events_after(self.last).await {
            let Ok(events) = events else {
                tokio::time::sleep(TENDING).await;
                continue;
            };
            let final_id = events.last().map(|event| event.id);
            for event in events {
                let (id, wanted) = (event.id, self.events.as_ref().is_none_or(|wanted| wanted.contains(&event.kind)));
                if wanted {
                    self.insist(&app, &Envelope::new(&app, event)).await;
                }
                self.last = id;
                if wanted || Some(id) == final_id {
                    // If this is not written, the event is only delivered again after a restart.
                    let name = self.name.clone();
                    app.blocking(move |app| Ok(app.store.delivered(&name, id)?)).await.ok();
                }
            }
        }
    }

    /// Tries until the target has acknowledged, waiting twice as long after each failure.
    async fn insist(&mut self, app: &App, envelope: &Envelope) {
        let mut pause = FIRST_RETRY;
        while let Err(cause) = self.channel.send(envelope).await {
            app.metrics.count_failed_delivery(&self.name);
            tracing::warn!(to = self.name, event = envelope.event.id, retry_in = ?pause, "not delivered: {cause}");
            // The cells of a plant should not all come back to a restarted receiver in the same instant.
            tokio::time::sleep(pause.mul_f64(rand::random_range(0.75..1.0))).await;
            pause = (pause * 2).min(LONGEST_RETRY);
        }
    }
}

impl Channel {
    async fn send(&mut self, envelope: &Envelope) -> Result<(), String> {
        match self {
            Self::Webhook(sender) => sender.send(envelope).await,
            Self::Mqtt(publisher) => publisher.send(envelope).await,
        }
    }
}
