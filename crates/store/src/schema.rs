//! Opening a file: whose it is, how old its schema is, and the settings of a connection.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use rusqlite_migration::{M, Migrations};

use crate::sql::Sql;
use crate::{Error, Result};

const MIGRATIONS: &[M] = &[
    M::up(include_str!("../../../migrations/0001-initial.sql")),
    M::up(include_str!("../../../migrations/0002-journal-and-panel.sql")),
    M::up(include_str!("../../../migrations/0003-standards-and-bodies.sql")),
];

/// "TNDM", which marks a SQLite file as ours.
const APPLICATION_ID: i64 = 0x544E_444D;

/// How long a write waits for another program's lock before it fails.
const PATIENCE: Duration = Duration::from_secs(5);

/// Opens the connection that writes, creating or migrating the file first.
pub(crate) fn open_writer(path: &Path) -> Result<Connection> {
    if path.exists() {
        check(path)?;
    }
    let prepare = || -> std::result::Result<Connection, Box<dyn std::error::Error>> {
        let mut db = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE)?;
        // Checkpoints are rare, since each one writes the last page of every series again.
        db.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
             PRAGMA cache_size = -4096; PRAGMA temp_store = MEMORY;
             PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 67108864;",
        )?;
        if pragma(&db, "application_id")? != APPLICATION_ID {
            db.execute_batch(&format!("PRAGMA application_id = {APPLICATION_ID}"))?;
        }
        let migrations = Migrations::from_slice(MIGRATIONS);
        // Of two programs that create the file at once, the slower finds the work done on its second try.
        migrations.to_latest(&mut db).or_else(|_| migrations.to_latest(&mut db))?;
        Ok(db)
    };
    prepare().map_err(|cause| Error::file(path, cause))
}

pub(crate) fn open_reader(path: &Path) -> Result<Connection> {
    connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(|cause| Error::file(path, cause))
}

fn connect(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let db = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    db.busy_timeout(PATIENCE)?;
    db.set_prepared_statement_cache_capacity(96);
    Ok(db)
}

/// Refuses a file that is not ours or is too new, without writing to it.
pub(crate) fn check(path: &Path) -> Result<()> {
    let db = open_reader(path)?;
    let owner = pragma(&db, "application_id").map_err(|cause| Error::file(path, cause))?;
    if owner != APPLICATION_ID && db.value::<i64>("SELECT 1 FROM sqlite_schema", [])?.is_some() {
        return Err(Error::file(path, "it is the database of another program"));
    }
    let (found, known) = (pragma(&db, "user_version")?, MIGRATIONS.len() as i64);
    if found > known {
        return Err(Error::NewerSchema { path: path.to_owned(), found, known });
    }
    Ok(())
}

fn pragma(db: &Connection, name: &str) -> rusqlite::Result<i64> {
    db.query_row(&format!("PRAGMA {name}"), [], |row| row.get(0))
}
