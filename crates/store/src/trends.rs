//! One characteristic across many jobs.

use rusqlite::Row;
use serde::Serialize;
use tandem_record::Status;
use utoipa::ToSchema;

use crate::sql::{Sql, json, word};
use crate::{Error, JobFilter, JobId, Result, Store, Time};

/// One characteristic of a program, across its jobs and versions.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Series {
    /// Its number.
    pub id: i64,
    /// The program's name.
    pub program: String,
    /// The tolerance's label.
    pub label: String,
    /// The tolerance's DMIS type.
    #[serde(rename = "type")]
    pub kind: String,
    /// The features that it judges.
    pub features: Vec<String>,
    /// From 1, where a job evaluates the same tolerance on the same features more than once.
    pub occurrence: u32,
}

/// A characteristic's value in one job.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Sample {
    /// The job.
    #[schema(value_type = i64)]
    pub job: JobId,
    /// When the job began.
    pub time: Time,
    /// The part's serial number.
    pub serial: Option<String>,
    /// The lot.
    pub lot: Option<String>,
    /// The value.
    pub measured: f64,
    /// The value as drawn.
    pub nominal: Option<f64>,
    /// The lower limit in that job.
    pub lower: Option<f64>,
    /// The upper limit in that job, bonus included.
    pub upper: Option<f64>,
    /// The part of `upper` that a material condition added.
    pub bonus: Option<f64>,
    /// True where the values are degrees.
    pub angular: bool,
    /// The words that qualify its type; `NUMBER` marks values without a unit.
    pub qualifiers: Vec<String>,
    /// In or out.
    pub status: Status,
}

const COLUMNS: &str = "series.id, series.program, label, type, series.features, occurrence";

fn read_series(row: &Row) -> rusqlite::Result<Series> {
    Ok(Series {
        id: row.get(0)?,
        program: row.get(1)?,
        label: row.get(2)?,
        kind: row.get(3)?,
        features: json(row, 4)?,
        occurrence: row.get(5)?,
    })
}

fn read_sample(row: &Row) -> rusqlite::Result<Sample> {
    Ok(Sample {
        job: row.get(0)?,
        time: row.get(1)?,
        serial: row.get(2)?,
        lot: row.get(3)?,
        measured: row.get(4)?,
        nominal: row.get(5)?,
        lower: row.get(6)?,
        upper: row.get(7)?,
        bonus: row.get(8)?,
        angular: row.get::<_, Option<bool>>(9)?.unwrap_or(false),
        status: word(row, 10)?,
        qualifiers: json(row, 11)?,
    })
}

impl Store {
    /// One series.
    pub fn series(&self, id: i64) -> Result<Series> {
        self.read(|db| db.row(&format!("SELECT {COLUMNS} FROM series WHERE id = ?"), [id], read_series))?
            .ok_or_else(|| Error::NotFound(format!("characteristic {id}")))
    }

    /// The series of one program or of all, perhaps only those with one label, in the order of their first evaluation.
    pub fn all_series(&self, program: Option<&str>, label: Option<&str>) -> Result<Vec<Series>> {
        let matching = "(?1 IS NULL OR program = ?1) AND (?2 IS NULL OR label = upper(?2))";
        let sql = format!("SELECT {COLUMNS} FROM series WHERE {matching} ORDER BY id");
        self.read(|db| db.rows(&sql, (program, label), read_series))
    }

    /// A series' values in the newest `limit` matching jobs that have one, oldest first.
    pub fn samples(&self, series: i64, filter: &JobFilter, limit: u32) -> Result<Vec<Sample>> {
        let mut samples = self.read(|db| {
            let mut jobs = filter.condition(db)?;
            jobs.and("series = ?", series);
            // A characteristic that only some versions of the program had lies within a short run of jobs.
            jobs.and("id >= (SELECT min(job) FROM characteristics WHERE series = ?)", series);
            jobs.and("id <= (SELECT max(job) FROM characteristics WHERE series = ?)", series);
            let sql = format!(
                "SELECT job, started, serial, lot, measured, nominal, lower, upper, extra ->> 'bonus', extra ->> 'angular', status,
                    coalesce(extra -> 'qualifiers', '[]')
                 FROM jobs {} CROSS JOIN characteristics ON job = id
                 WHERE {} AND measured IS NOT NULL ORDER BY id DESC LIMIT {limit}",
                jobs.access, jobs.sql
            );
            db.rows(&sql, jobs.params(), read_sample)
        })?;
        samples.reverse();
        samples.sort_by_key(|sample| sample.time);
        Ok(samples)
    }

    /// The characteristics that were out of tolerance in the jobs that match, and in how many: the most frequent first.
    pub fn failures(&self, filter: &JobFilter) -> Result<Vec<(Series, u32)>> {
        self.read(|db| {
            let jobs = filter.condition(db)?;
            let sql = format!(
                "SELECT {COLUMNS}, count FROM series JOIN (
                    SELECT series AS failed, count(*) AS count
                    FROM jobs {} CROSS JOIN characteristics INDEXED BY failures ON job = id
                    WHERE {} AND out > 0 AND status = 'out' GROUP BY series
                 ) ON failed = series.id ORDER BY count DESC, series.id",
                jobs.access, jobs.sql
            );
            db.rows(&sql, jobs.params(), |row| Ok((read_series(row)?, row.get(6)?)))
        })
    }
}
