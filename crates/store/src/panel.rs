//! What a cell's operator panel keeps across restarts, and the events that tell of its changes.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::sql::{Json, Sql, json};
use crate::{Error, Result, Store, outbox};

/// The types of event that are about the cell. They come on top of [`EVENT_TYPES`](crate::EVENT_TYPES).
pub const CELL_EVENT_TYPES: [&str; 6] =
    ["alarm.cleared", "cell.held", "cell.released", "cell.input", "cell.feed", "cell.device"];

#[doc(hidden)]
impl Store {
    /// The panel as it was last saved.
    pub fn panel<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        self.read(|db| db.row("SELECT state FROM panel", [], |row| json(row, 0)))
    }

    /// Saves the panel and publishes these types and data of events, all or nothing. This never waits: `done` is called
    /// with the outcome, on any thread.
    pub fn save_panel(
        &self,
        panel: Value,
        events: Vec<(&'static str, Value)>,
        done: impl FnOnce(Result<()>) + Send + 'static,
    ) {
        if self.writer().is_full() {
            return done(Err(Error::Locked));
        }
        let save = move |db: &rusqlite::Connection| {
            db.run("INSERT OR REPLACE INTO panel VALUES (1, ?)", [Json(panel)])?;
            events.iter().try_for_each(|(kind, data)| outbox::publish(db, kind, data))
        };
        self.writer().queue(save, done);
    }
}
