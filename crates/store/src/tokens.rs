use rusqlite::Row;
use serde::Serialize;
use tandem_record::words;
use utoipa::ToSchema;

use crate::sql::{Sql, word};
use crate::{Error, Result, Store, Time, audit, sha256};

words! {
    /// What a token may do.
    Role {
        /// Read.
        Viewer = "viewer",
        /// Also submit and cancel jobs, and hold the cell.
        Mes = "mes",
        /// Also resume, step, retry, skip, answer prompts and set the feed override.
        Operator = "operator",
        /// Also upload programs and read the audit log.
        Admin = "admin",
    }
}

/// A token, without its secret: the database keeps only a digest of that.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Token {
    /// Who holds it, as the audit log names them.
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// When it was made.
    pub created_at: Time,
    /// When it was revoked.
    pub revoked_at: Option<Time>,
}

const SELECT: &str = "SELECT name, role, created, revoked FROM tokens";

fn read(row: &Row) -> rusqlite::Result<Token> {
    Ok(Token { name: row.get(0)?, role: word(row, 1)?, created_at: row.get(2)?, revoked_at: row.get(3)? })
}

impl Store {
    /// Makes a token on behalf of `who`, and gives its secret, which cannot be had again.
    pub fn create_token(&self, name: &str, role: Role, who: &str) -> Result<String> {
        // With 256 random bits there is nothing to guess, so a fast digest protects it as well as a slow one would.
        let secret = format!("tdm_{}", hex::encode(rand::random::<[u8; 32]>()));
        let (name, who, digest) = (name.to_owned(), who.to_owned(), sha256(secret.as_bytes()));
        self.write(move |db| {
            let sql = "INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?, NULL)";
            if db.run(sql, (digest, &name, role.as_str(), Time::now()))? == 0 {
                return Err(Error::TokenExists(name));
            }
            audit::add(db, &who, "token create", Some(&format!("{name} ({role})")))
        })?;
        Ok(secret)
    }

    /// Revokes a token on behalf of `who`. A running server refuses it from then on.
    pub fn revoke_token(&self, name: &str, who: &str) -> Result<()> {
        let (name, who) = (name.to_owned(), who.to_owned());
        self.write(move |db| {
            if db.run("UPDATE tokens SET revoked = ? WHERE name = ? AND revoked IS NULL", (Time::now(), &name))? == 0 {
                return Err(Error::NotFound(format!("valid token named `{name}`")));
            }
            audit::add(db, &who, "token revoke", Some(&name)).map(drop)
        })
    }

    /// Every token, the revoked ones too, oldest first.
    pub fn tokens(&self) -> Result<Vec<Token>> {
        self.read(|db| db.rows(&format!("{SELECT} ORDER BY rowid"), [], read))
    }

    /// Whether a token was ever made. Revoking the last one does not open the server again.
    pub fn has_tokens(&self) -> Result<bool> {
        self.read(|db| Ok(db.value::<i64>("SELECT 1 FROM tokens", [])?.is_some()))
    }

    /// The valid token that has this secret.
    pub fn token(&self, secret: &str) -> Result<Option<Token>> {
        self.read(|db| {
            db.row(&format!("{SELECT} WHERE sha256 = ? AND revoked IS NULL"), [sha256(secret.as_bytes())], read)
        })
    }
}
