use rusqlite::{Connection, Row};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tandem_record::Diagnostic;
use utoipa::ToSchema;

use crate::sql::{Json, Sql, json};
use crate::{Error, Result, Store, Time, blobs, outbox};

/// One file of a program, as it was saved.
#[derive(Clone, Debug, PartialEq)]
pub struct SourceFile {
    /// The name by which the program and its diagnostics know it.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

/// What the name of a model's file begins with among a version's files. It stands for a folder that no system allows.
const MODEL_MARK: &str = ":model/";

impl SourceFile {
    /// One that belongs to a version's model.
    #[doc(hidden)]
    pub fn of_model(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: format!("{MODEL_MARK}{name}"), bytes }
    }
}

impl FileEntry {
    /// Its name in the version's model, if it belongs to that.
    #[doc(hidden)]
    pub fn in_model(&self) -> Option<&str> {
        self.name.strip_prefix(MODEL_MARK)
    }
}

/// A program to store.
#[derive(Clone, Debug, Default)]
pub struct NewProgram {
    /// The name that jobs ask for.
    pub name: String,
    /// The main file, then its includes and modules.
    pub files: Vec<SourceFile>,
    /// What checking and verifying found.
    pub diagnostics: Vec<Diagnostic>,
    /// The seconds that a nominal run takes.
    pub cycle_time: Option<f64>,
    /// Who uploads it.
    pub uploaded_by: Option<String>,
}

/// One file of a stored program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FileEntry {
    /// The name by which the program and its diagnostics know it.
    pub name: String,
    /// The digest of its bytes.
    pub sha256: String,
}

/// One version of a program. It never changes.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct ProgramVersion {
    /// The name that jobs ask for.
    pub name: String,
    /// Counted from 1.
    pub version: u32,
    /// The digest of the main file's bytes.
    pub sha256: String,
    /// The main file, then its includes and modules, and then the files of its model, each with `:model/` before its name.
    pub files: Vec<FileEntry>,
    /// What checking it and verifying it against the cell found when it was uploaded.
    pub diagnostics: Vec<Diagnostic>,
    /// The seconds that a nominal run took, where one could be made.
    pub cycle_time: Option<f64>,
    /// When it was uploaded.
    pub uploaded_at: Time,
    /// Who uploaded it.
    pub uploaded_by: Option<String>,
}

const SELECT: &str =
    "SELECT name, version, sha256, files, diagnostics, cycle_time, uploaded, uploaded_by FROM programs";

fn read(row: &Row) -> rusqlite::Result<ProgramVersion> {
    Ok(ProgramVersion {
        name: row.get(0)?,
        version: row.get(1)?,
        sha256: row.get(2)?,
        files: json(row, 3)?,
        diagnostics: json(row, 4)?,
        cycle_time: row.get(5)?,
        uploaded_at: row.get(6)?,
        uploaded_by: row.get(7)?,
    })
}

fn find(db: &Connection, name: &str, version: Option<u32>) -> Result<ProgramVersion> {
    let sql = format!("{SELECT} WHERE name = ? AND version = ?");
    db.row(&sql, (name, resolve(db, name, version)?), read)?.ok_or_else(|| missing(name, version))
}

/// The number of the version asked for, or of the newest.
pub(crate) fn resolve(db: &Connection, name: &str, version: Option<u32>) -> Result<u32> {
    let sql = "SELECT max(version) FROM programs WHERE name = ?1 AND (?2 IS NULL OR version = ?2)";
    db.value(sql, (name, version))?.ok_or_else(|| missing(name, version))
}

fn missing(name: &str, version: Option<u32>) -> Error {
    Error::NotFound(match version {
        Some(version) => format!("version {version} of a program named `{name}`"),
        None => format!("program named `{name}`"),
    })
}

fn add(db: &Connection, program: NewProgram) -> Result<ProgramVersion> {
    let entry = |file: &SourceFile| Ok(FileEntry { name: file.name.clone(), sha256: blobs::put(db, &file.bytes)? });
    let files = program.files.iter().map(entry).collect::<Result<Vec<_>>>()?;
    let main = files.first().ok_or_else(|| Error::NotFound("main file".into()))?;
    let version = match find(db, &program.name, None) {
        Ok(newest) if newest.files == files => return Ok(newest),
        Ok(newest) => newest.version + 1,
        Err(Error::NotFound(_)) => 1,
        Err(error) => return Err(error),
    };
    let NewProgram { name, diagnostics, cycle_time, uploaded_by, .. } = program;
    db.run(
        "INSERT INTO programs VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (&name, version, &main.sha256, Json(&files), Json(diagnostics), cycle_time, Time::now(), uploaded_by),
    )?;
    let data = serde_json::json!({ "name": name, "version": version, "sha256": main.sha256 });
    outbox::publish(db, "program.uploaded", &data)?;
    find(db, &name, Some(version))
}

impl Store {
    /// Stores a program as a new version. Where its files are those of the newest version, that one is returned.
    pub fn add_program(&self, program: NewProgram) -> Result<ProgramVersion> {
        self.write(|db| add(db, program))
    }

    /// One version of a program; by default the newest.
    pub fn program(&self, name: &str, version: Option<u32>) -> Result<ProgramVersion> {
        self.read(|db| find(db, name, version))
    }

    /// The newest version of every program, by name.
    pub fn programs(&self) -> Result<Vec<ProgramVersion>> {
        let newest = "(name, version) IN (SELECT name, max(version) FROM programs GROUP BY name)";
        self.read(|db| db.rows(&format!("{SELECT} WHERE {newest} ORDER BY name"), [], read))
    }

    /// Every version of a program, newest first.
    pub fn program_versions(&self, name: &str) -> Result<Vec<ProgramVersion>> {
        self.read(|db| {
            resolve(db, name, None)?;
            db.rows(&format!("{SELECT} WHERE name = ? ORDER BY version DESC"), [name], read)
        })
    }

    /// Keeps a file under its digest, for a later version to carry, and gives that.
    #[doc(hidden)]
    pub fn add_file(&self, bytes: Vec<u8>) -> Result<String> {
        self.write(move |db| blobs::put(db, &bytes))
    }

    /// The file with this digest.
    #[doc(hidden)]
    pub fn file_by_digest(&self, sha256: &str) -> Result<Vec<u8>> {
        self.read(|db| blobs::get(db, sha256))
    }

    /// The content of a version's files, the main one first. Those of its model are left out.
    pub fn program_files(&self, program: &ProgramVersion) -> Result<Vec<SourceFile>> {
        self.read(|db| {
            let load =
                |file: &FileEntry| Ok(SourceFile { name: file.name.clone(), bytes: blobs::get(db, &file.sha256)? });
            program.files.iter().filter(|file| file.in_model().is_none()).map(load).collect()
        })
    }

    /// The rules that sort a program's finished parts, if it has any. They hold for all its versions.
    pub fn disposition_rules<T: DeserializeOwned>(&self, program: &str) -> Result<Option<T>> {
        self.read(|db| db.row("SELECT rules FROM disposition_rules WHERE program = ?", [program], |row| json(row, 0)))
    }

    /// Replaces a program's disposition rules.
    pub fn set_disposition_rules(&self, program: &str, rules: &impl Serialize) -> Result<()> {
        let (program, rules) = (program.to_owned(), serde_json::to_string(rules)?);
        self.write(move |db| {
            resolve(db, &program, None)?;
            db.run("INSERT OR REPLACE INTO disposition_rules VALUES (?, ?)", (program, rules)).map(drop)
        })
    }
}
