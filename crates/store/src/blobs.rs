use rusqlite::Connection;
use sha2::{Digest, Sha256};

use crate::sql::Sql;
use crate::{Error, Result};

/// The SHA-256 digest of `bytes`, in lower-case hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// Keeps `bytes` under their digest, and gives it.
pub(crate) fn put(db: &Connection, bytes: &[u8]) -> Result<String> {
    let digest = sha256(bytes);
    db.run("INSERT OR IGNORE INTO blobs VALUES (?, ?)", (&digest, bytes))?;
    Ok(digest)
}

pub(crate) fn get(db: &Connection, digest: &str) -> Result<Vec<u8>> {
    db.value("SELECT bytes FROM blobs WHERE sha256 = ?", [digest])?
        .ok_or_else(|| Error::NotFound(format!("file with the digest {digest}")))
}
