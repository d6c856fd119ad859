//! What `SAVE` and `CALIB` keep from one job for the next.

use std::collections::BTreeMap;

use rusqlite::Connection;
use tandem_record::Saved;

use crate::sql::{Json, Sql, json};
use crate::{Job, Result, Source, Store, Time, blobs};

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

fn all(db: &Connection, source: Source) -> Result<BTreeMap<String, serde_json::Value>> {
    let sql = "SELECT key, value FROM saved WHERE source = ?";
    Ok(db.rows(sql, [source.as_str()], |row| Ok((row.get(0)?, json(row, 1)?)))?.into_iter().collect())
}

/// Keeps the saved data as it is now, if there is any, and gives the digest of that copy.
pub(crate) fn snapshot(db: &Connection, source: Source) -> Result<Option<String>> {
    let items = all(db, source)?;
    if items.is_empty() {
        return Ok(None);
    }
    blobs::put(db, &serde_json::to_vec(&items)?).map(Some)
}

impl Store {
    /// What the jobs of one source have saved so far.
    pub fn saved(&self, source: Source) -> Result<BTreeMap<String, serde_json::Value>> {
        self.read(|db| all(db, source))
    }
}
