//! The standard by which each job is judged.

use rusqlite::Connection;
use serde::Serialize;
use tandem_record::Standard;

use crate::sql::{Sql, optional_word};
use crate::{Job, JobId, Result, Source, Store};

/// A job as the API and its events show it. The released [`Job`] cannot get the field itself.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct JobWithStandard {
    /// The released fields.
    #[serde(flatten)]
    pub job: Job,
    /// None for an imported result, and while a job that was submitted without one has not begun.
    pub standard: Option<Standard>,
}

fn chosen(db: &Connection, id: JobId) -> Result<Option<Standard>> {
    Ok(db.row("SELECT standard FROM job_details WHERE job = ?", [id], |row| optional_word(row, 0))?.flatten())
}

pub(crate) fn choose(db: &Connection, id: JobId, standard: Standard) -> Result<()> {
    db.run("UPDATE job_details SET standard = ? WHERE job = ?", (standard.as_str(), id)).map(drop)
}

/// A job that begins without a standard of its own takes the cell file's, until its program chooses.
pub(crate) fn take_from_cell(db: &Connection, id: JobId, of_cell: Option<Standard>) -> Result<()> {
    let sql = "UPDATE job_details SET standard = coalesce(standard, ?) WHERE job = ?";
    db.run(sql, (of_cell.map(Standard::as_str), id)).map(drop)
}

pub(crate) fn of(db: &Connection, job: &Job) -> Result<Option<Standard>> {
    let is_judged_here = job.source != Source::Imported && job.started_at.is_some();
    Ok(chosen(db, job.id)?.or(is_judged_here.then(Standard::default)))
}

pub(crate) fn with(db: &Connection, job: Job) -> Result<JobWithStandard> {
    Ok(JobWithStandard { standard: of(db, &job)?, job })
}

impl Store {
    /// What the job, its program or its cell file has chosen, if any of them has.
    #[doc(hidden)]
    pub fn chosen_standard(&self, id: JobId) -> Result<Option<Standard>> {
        self.read(|db| chosen(db, id))
    }

    /// A job, as the API shows it.
    #[doc(hidden)]
    pub fn with_standard(&self, job: Job) -> Result<JobWithStandard> {
        self.read(|db| with(db, job))
    }

    /// Many jobs, as the API shows them.
    #[doc(hidden)]
    pub fn with_standards(&self, jobs: Vec<Job>) -> Result<Vec<JobWithStandard>> {
        self.read(|db| jobs.into_iter().map(|job| with(db, job)).collect())
    }
}
