//! Commands that must not be carried out twice, by their idempotency keys.

use crate::sql::Sql;
use crate::{Error, Idempotency, Result, Store};

/// What is known of a key.
#[derive(Debug)]
pub enum Claim {
    /// Nothing; it is now taken.
    New,
    /// Its command was begun, and the answer never stored.
    Unanswered,
    /// Its command was answered with this status and body.
    Answered(u16, Vec<u8>),
}

#[doc(hidden)]
impl Store {
    /// Takes a key for a command, before that is carried out.
    pub fn claim_command(&self, route: &str, Idempotency { key, digest }: Idempotency) -> Result<Claim> {
        let route = route.to_owned();
        self.write(move |db| {
            let sql = "SELECT digest, status, answer FROM commands WHERE route = ? AND key = ?";
            let read =
                |row: &rusqlite::Row| Ok((row.get::<_, String>(0)?, row.get::<_, Option<u16>>(1)?.zip(row.get(2)?)));
            match db.row(sql, (&route, &key), read)? {
                Some((earlier, _)) if earlier != digest => Err(Error::KeyReused),
                Some((_, answer)) => {
                    Ok(answer.map_or(Claim::Unanswered, |(status, body)| Claim::Answered(status, body)))
                }
                None => db
                    .run("INSERT INTO commands VALUES (?, ?, ?, NULL, NULL)", (route, key, digest))
                    .map(|_| Claim::New),
            }
        })
    }

    /// Keeps a command's answer. Without one the command was refused, and its key is free again.
    pub fn settle_command(&self, route: &str, key: &str, answer: Option<(u16, Vec<u8>)>) -> Result<()> {
        let (route, key) = (route.to_owned(), key.to_owned());
        self.write(move |db| match answer {
            Some((status, body)) => db.run(
                "UPDATE commands SET status = ?, answer = ? WHERE route = ? AND key = ?",
                (status, body, route, key),
            ),
            None => db.run("DELETE FROM commands WHERE route = ? AND key = ?", (route, key)),
        })
        .map(drop)
    }
}
