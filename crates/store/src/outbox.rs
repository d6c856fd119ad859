//! The log of events, and how far each target has got in it.

use rusqlite::Connection;
use serde::Serialize;
use tandem_record::Alarm;
use utoipa::ToSchema;

use crate::sql::{Json, Sql, json};
use crate::{Job, JobId, Result, Store, Time, standard};

/// The types of event about jobs and programs.
pub const EVENT_TYPES: [&str; 12] = [
    "job.queued",
    "job.released",
    "job.changed",
    "job.running",
    "job.paused",
    "job.interrupted",
    "job.completed",
    "job.failed",
    "job.aborted",
    "program.uploaded",
    "prompt",
    "alarm",
];

/// Something that happened, written in the same transaction as the change itself.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct StoredEvent {
    /// Rises with every event, and is never used twice.
    pub id: i64,
    /// When it happened.
    pub time: Time,
    /// `job.` and the job's new state; `job.released`, `job.changed`, `program.uploaded`, `prompt`, `alarm`,
    /// `alarm.cleared`, `cell.held`, `cell.released`, `cell.input`, `cell.feed` or `cell.device`.
    #[serde(rename = "type")]
    pub kind: String,
    /// The job, for every `job.` event.
    #[schema(value_type = Object)]
    pub data: serde_json::Value,
}

pub(crate) fn publish(db: &Connection, kind: &str, data: &impl Serialize) -> Result<()> {
    db.run("INSERT INTO events (time, type, data) VALUES (?, ?, ?)", (Time::now(), kind, Json(data))).map(drop)
}

pub(crate) fn publish_job(db: &Connection, kind: &str, job: &Job) -> Result<()> {
    publish(db, kind, &standard::with(db, job.clone())?)
}

pub(crate) fn publish_state(db: &Connection, job: &Job) -> Result<()> {
    publish_job(db, &format!("job.{}", job.state), job)
}

pub(crate) fn publish_alarm(db: &Connection, job: JobId, alarm: &Alarm) -> Result<()> {
    publish(db, "alarm", &serde_json::json!({ "job": job, "alarm": alarm }))
}

pub(crate) fn newest(db: &Connection) -> Result<i64> {
    Ok(db.value("SELECT max(id) FROM events", [])?.unwrap_or(0))
}

impl Store {
    /// The id of the newest event; 0 where there is none.
    pub fn newest_event(&self) -> Result<i64> {
        self.read(newest)
    }

    /// Up to `limit` of the events that follow the one with the id `after`.
    pub fn events(&self, after: i64, limit: u32) -> Result<Vec<StoredEvent>> {
        self.read(|db| {
            db.rows("SELECT id, time, type, data FROM events WHERE id > ? ORDER BY id LIMIT ?", (after, limit), |row| {
                Ok(StoredEvent { id: row.get(0)?, time: row.get(1)?, kind: row.get(2)?, data: json(row, 3)? })
            })
        })
    }

    /// Publishes an alarm that could not be stored with its job.
    pub fn publish_alarm(&self, job: JobId, alarm: Alarm) -> Result<()> {
        self.write(move |db| publish_alarm(db, job, &alarm))
    }

    /// The last event that each target has acknowledged.
    pub fn deliveries(&self) -> Result<Vec<(String, i64)>> {
        self.read(|db| db.rows("SELECT target, event FROM deliveries", [], |row| Ok((row.get(0)?, row.get(1)?))))
    }

    /// The last event that `target` has acknowledged. A new target starts at the present.
    pub fn open_delivery(&self, target: &str) -> Result<i64> {
        let target = target.to_owned();
        self.write(move |db| {
            db.run("INSERT OR IGNORE INTO deliveries VALUES (?, ?)", (&target, newest(db)?))?;
            Ok(db.value("SELECT event FROM deliveries WHERE target = ?", [target])?.unwrap_or(0))
        })
    }

    /// Notes that `target` has every event up to this one.
    pub fn delivered(&self, target: &str, event: i64) -> Result<()> {
        let target = target.to_owned();
        self.write(move |db| db.run("UPDATE deliveries SET event = ? WHERE target = ?", (event, target)).map(drop))
    }

    /// Forgets the events up to and including this one.
    pub fn forget_events(&self, up_to: i64) -> Result<()> {
        self.write(move |db| db.run("DELETE FROM events WHERE id <= ? AND id < ?", (up_to, newest(db)?)).map(drop))
    }
}
