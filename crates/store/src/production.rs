//! How much the cell has measured: part counters, yield and utilisation.

use rusqlite::Connection;
use serde::Serialize;
use tandem_record::{JobState, Usage, Verdict};
use utoipa::ToSchema;

use crate::sql::{Sql, word};
use crate::{Job, JobFilter, Result, Source, Store, Time};

/// The parts that one program has completed since its counter was reset.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct PartCounter {
    /// The program's name.
    pub program: String,
    /// Where the numbers come from.
    pub source: Source,
    /// Completed jobs.
    pub measured: u32,
    /// Those that passed.
    pub passed: u32,
    /// Those that failed.
    pub failed: u32,
    /// When the first of them ended.
    pub since: Time,
}

/// The jobs that ended in one stretch of time.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Period {
    /// When it begins.
    pub start: Time,
    /// How many jobs ended in it.
    pub jobs: u32,
    /// Those whose part passed.
    pub passed: u32,
    /// Those whose part failed.
    pub failed: u32,
    /// The sum of their cycle times.
    pub busy: f64,
    /// The share of the judged parts that passed; null where none was judged.
    #[serde(rename = "yield")]
    pub yield_share: Option<f64>,
    /// `busy` as a share of the period, or of as much of it as has gone by.
    pub utilisation: f64,
}

pub(crate) fn count(db: &Connection, job: &Job, at: Time) -> Result<()> {
    db.run(
        "INSERT INTO part_counters VALUES (?1, ?2, 1, ?3, ?4, ?5)
         ON CONFLICT DO UPDATE SET measured = measured + 1, passed = passed + ?3, failed = failed + ?4",
        (&job.program, job.source.as_str(), job.verdict == Verdict::Pass, job.verdict == Verdict::Fail, at),
    )
    .map(drop)
}

impl Store {
    /// The part counters, by program.
    pub fn part_counters(&self) -> Result<Vec<PartCounter>> {
        self.read(|db| {
            db.rows("SELECT program, source, measured, passed, failed, since FROM part_counters", [], |row| {
                Ok(PartCounter {
                    program: row.get(0)?,
                    source: word(row, 1)?,
                    measured: row.get(2)?,
                    passed: row.get(3)?,
                    failed: row.get(4)?,
                    since: row.get(5)?,
                })
            })
        })
    }

    /// Resets the part counters of one program, or of all.
    pub fn reset_part_counters(&self, program: Option<String>) -> Result<()> {
        self.write(|db| db.run("DELETE FROM part_counters WHERE ?1 IS NULL OR program = ?1", [program]).map(drop))
    }

    /// How many of the jobs that match have each state and verdict.
    pub fn tally(&self, filter: &JobFilter) -> Result<Vec<(JobState, Verdict, u32)>> {
        self.read(|db| {
            let jobs = filter.condition(db)?;
            let sql =
                format!("SELECT state, verdict, count(*) FROM jobs {} WHERE {} GROUP BY 1, 2", jobs.access, jobs.sql);
            db.rows(&sql, jobs.params(), |row| Ok((word(row, 0)?, word(row, 1)?, row.get(2)?)))
        })
    }

    /// The matching jobs that ran, summed over periods of `length` seconds on a clock `offset` seconds ahead of UTC.
    /// A period without jobs is left out.
    pub fn periods(&self, filter: &JobFilter, length: u32, offset: i32) -> Result<Vec<Period>> {
        let (length, offset, now) = (i64::from(length.max(1)) * 1000, i64::from(offset) * 1000, Time::now());
        self.read(|db| {
            let jobs = filter.condition(db)?;
            let sql = format!(
                "SELECT (finished + {offset}) / {length} * {length} - ({offset}), count(*), sum(verdict = 'pass'),
                    sum(verdict = 'fail'), total(cycle_time)
                 FROM jobs {} WHERE {} AND started IS NOT NULL AND finished IS NOT NULL GROUP BY 1 ORDER BY 1",
                jobs.access, jobs.sql
            );
            db.rows(&sql, jobs.params(), |row| {
                let (start, passed, failed, busy): (Time, u32, u32, f64) =
                    (row.get(0)?, row.get(2)?, row.get(3)?, row.get(4)?);
                let yield_share = (passed + failed > 0).then(|| f64::from(passed) / f64::from(passed + failed));
                let elapsed = (now.0 - start.0).clamp(1, length) as f64 / 1000.0;
                // A job counts wholly in the period in which it ends, and a simulation may outrun the clock.
                let utilisation = (busy / elapsed).min(1.0);
                Ok(Period { start, jobs: row.get(1)?, passed, failed, busy, yield_share, utilisation })
            })
        })
    }

    /// How each device spent the matching jobs.
    pub fn device_usage(&self, filter: &JobFilter) -> Result<Vec<Usage>> {
        self.read(|db| {
            let jobs = filter.condition(db)?;
            let sql = format!(
                "SELECT device, total(busy), total(waiting) FROM jobs {} CROSS JOIN device_usage ON job = id
                 WHERE {} GROUP BY device ORDER BY device",
                jobs.access, jobs.sql
            );
            db.rows(&sql, jobs.params(), |row| {
                Ok(Usage { device: row.get(0)?, busy: row.get(1)?, waiting: row.get(2)? })
            })
        })
    }
}
