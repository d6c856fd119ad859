//! Who gave which command.

use std::sync::{Arc, OnceLock};

use rusqlite::Connection;
use serde::Serialize;
use utoipa::ToSchema;

use crate::sql::Sql;
use crate::{Page, Result, Store, Time};

/// One command.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct AuditEntry {
    /// Its place in the log.
    pub id: i64,
    /// When it was given.
    pub time: Time,
    /// The token's name; `local` on a server without tokens.
    pub who: String,
    /// The method and the path, or the words on the command line.
    pub command: String,
    /// The beginning of the request's JSON body, or the command's arguments.
    pub detail: Option<String>,
    /// The HTTP status of the answer.
    pub status: Option<u16>,
}

/// Stands for an entry whose outcome is not known yet.
#[derive(Debug)]
pub struct AuditTicket(Arc<OnceLock<i64>>);

pub(crate) fn add(db: &Connection, who: &str, command: &str, detail: Option<&str>) -> Result<i64> {
    db.run("INSERT INTO audit (time, who, command, detail) VALUES (?, ?, ?, ?)", (Time::now(), who, command, detail))?;
    Ok(db.last_insert_rowid())
}

impl Store {
    /// Logs a command before it is carried out. This does not wait, so that a full disk never keeps anybody from
    /// stopping the cell; the entry is still on disk no later than any change that the command makes.
    pub fn audit(&self, who: String, command: String, detail: Option<String>) -> AuditTicket {
        let id = Arc::new(OnceLock::new());
        let (adding, lost) = (Arc::clone(&id), format!("{command} by {who}"));
        self.writer().queue(
            move |db| add(db, &who, &command, detail.as_deref()).map(|id| adding.set(id).ok()),
            move |result| drop(result.inspect_err(|error| tracing::error!(%error, "not in the audit log: {lost}"))),
        );
        AuditTicket(id)
    }

    /// Adds the HTTP status of its answer to a logged command, without waiting.
    pub fn audit_outcome(&self, ticket: AuditTicket, status: u16) {
        let sql = "UPDATE audit SET status = ? WHERE id = ? AND status IS NULL";
        self.writer().queue(move |db| db.run(sql, (status, ticket.0.get())), drop);
    }

    /// One page of the audit log, newest first.
    pub fn audit_log(&self, cursor: Option<i64>, limit: u32) -> Result<Page<AuditEntry>> {
        let sql = "SELECT id, time, who, command, detail, status FROM audit WHERE id < ? ORDER BY id DESC LIMIT ? + 1";
        let entries = self.read(|db| {
            db.rows(sql, (cursor.unwrap_or(i64::MAX), limit), |row| {
                Ok(AuditEntry {
                    id: row.get(0)?,
                    time: row.get(1)?,
                    who: row.get(2)?,
                    command: row.get(3)?,
                    detail: row.get(4)?,
                    status: row.get(5)?,
                })
            })
        })?;
        Ok(Page::cut(entries, limit, |entry| entry.id))
    }
}
