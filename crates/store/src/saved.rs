//! What `SAVE` and `CALIB` keep from one job for the next.

use std::collections::BTreeMap;

use rusqlite::Connection;
use tandem_record::Saved;

use crate::sql::{Json, Sql, json};
use crate::{Job, Result, Source, Time, blobs};

pub(crate) fn put(db: &Connection, job: &Job, item: &Saved) -> Result<()> {
    let source = job.source.as_str();
    match &item.value {
        Some(value) => db.run(
            "INSERT OR REPLACE INTO saved VALUES (?, ?, ?, ?, ?)",
            (source, &item.key, Json(value), job.id, Time::now()),
        ),
        None => db.run("DELETE FROM saved WHERE source = ? AND key = ?", (source, &item.key)),
    }
    .map(drop)
}

/// Keeps the saved data as it is now, if there is any, and gives the digest of that copy.
pub(crate) fn snapshot(db: &Connection, source: Source) -> Result<Option<String>> {
    let sql = "SELECT key, value FROM saved WHERE source = ?";
    let items = db.rows(sql, [source.as_str()], |row| Ok((row.get(0)?, json(row, 1)?)))?;
    if items.is_empty() {
        return Ok(None);
    }
    let items: BTreeMap<String, serde_json::Value> = items.into_iter().collect();
    blobs::put(db, &serde_json::to_vec(&items)?).map(Some)
}
