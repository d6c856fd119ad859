//! A job's way from the queue to its end. Every change of state publishes an event in the same transaction.

use rusqlite::Connection;
use tandem_record::{JobState, Standard, Status, Verdict};

use crate::recorder::{Ledger, Recorder};
use crate::sql::Sql;
use crate::{Error, Job, JobId, Result, Source, Store, Time, blobs, job, outbox, production, saved, standard};

/// The verdict that a job's state and counts imply.
pub(crate) fn verdict(job: &Job) -> Verdict {
    let counts = [(job.out, Status::Out), (job.undecided, Status::Undecided), (job.characteristics, Status::In)];
    let present = counts.into_iter().filter(|(count, _)| *count > 0).map(|(_, status)| status);
    Verdict::of(present, job.state == JobState::Completed && job.skipped == 0)
}

pub(crate) fn set_state(db: &Connection, id: JobId, state: JobState, at: Time) -> Result<Job> {
    let mut job = job::find(db, id)?;
    if job.state == state {
        return Ok(job);
    }
    job.state = state;
    job.verdict = verdict(&job);
    job.finished_at = state.has_ended().then_some(at);
    job.waiting_for_part = false;
    db.run(
        "UPDATE jobs SET state = ?, verdict = ?, finished = ?, waiting_for_part = 0 WHERE id = ?",
        (state.as_str(), job.verdict.as_str(), job.finished_at, id),
    )?;
    if state == JobState::Completed && job.reevaluates.is_none() {
        production::count(db, &job, at)?;
    }
    outbox::publish_state(db, &job)?;
    Ok(job)
}

/// Marks a job as running, and notes the cell and the saved data that it starts from.
pub(crate) fn start(db: &Connection, id: JobId, cell: Option<&str>, at: Time) -> Result<Job> {
    let job = job::find(db, id)?;
    let cell = cell.map(|text| blobs::put(db, text.as_bytes())).transpose()?;
    db.run("UPDATE jobs SET started = ?, cell = ? WHERE id = ?", (at, cell, id))?;
    match job.reevaluates {
        Some(original) => db.run(
            "UPDATE job_details SET (saved, answers) = (SELECT saved, answers FROM job_details WHERE job = ?) WHERE job = ?",
            (original, id),
        )?,
        None => db.run("UPDATE job_details SET saved = ? WHERE job = ?", (saved::snapshot(db, job.source)?, id))?,
    };
    set_state(db, id, JobState::Running, at)
}

fn expect(db: &Connection, id: JobId, holds: impl FnOnce(&Job) -> bool) -> Result<Job> {
    let job = job::find(db, id)?;
    if holds(&job) { Ok(job) } else { Err(Error::WrongState { job: id, state: job.state }) }
}

fn interrupted(db: &Connection) -> Result<Option<Job>> {
    db.row(&format!("{} WHERE state = 'interrupted'", job::SELECT), [], job::read)
}

/// The head of the jobs that wait at the start gate, or of those that do not.
fn head(db: &Connection, waiting_for_part: bool, limit: u32) -> Result<Vec<Job>> {
    let rest = "INDEXED BY queue WHERE state = 'queued' AND waiting_for_part = ? ORDER BY priority DESC, id LIMIT ?";
    db.rows(&format!("{} {rest}", job::SELECT), (waiting_for_part, limit), job::read)
}

fn next(db: &Connection) -> Result<Option<Job>> {
    if interrupted(db)?.is_some() { Ok(None) } else { Ok(head(db, false, 1)?.pop()) }
}

fn release(db: &Connection, id: JobId) -> Result<Job> {
    let job = Job { waiting_for_part: false, ..expect(db, id, |job| job.waiting_for_part)? };
    db.run("UPDATE jobs SET waiting_for_part = 0 WHERE id = ?", [id])?;
    outbox::publish_job(db, "job.released", &job)?;
    Ok(job)
}

impl Store {
    /// The first `limit` queued jobs in the order in which they will run, those at the start gate last.
    pub fn queue(&self, limit: u32) -> Result<Vec<Job>> {
        self.read(|db| {
            let mut jobs = head(db, false, limit)?;
            jobs.extend(head(db, true, limit - jobs.len() as u32)?);
            Ok(jobs)
        })
    }

    /// The interrupted job that holds the queue, if there is one.
    pub fn interrupted(&self) -> Result<Option<Job>> {
        self.read(interrupted)
    }

    /// Takes the next job from the queue and marks it as running on this cell, unless an interrupted job holds the queue.
    pub fn start_next(&self, cell: Option<String>) -> Result<Option<Recorder>> {
        if self.next_job()?.is_none() {
            return Ok(None);
        }
        self.start_head(None, cell, None, false)
    }

    /// The job that [`Self::start_next`] would take.
    #[doc(hidden)]
    pub fn next_job(&self) -> Result<Option<Job>> {
        self.read(next)
    }

    /// As [`Self::start_next`], unless the next job is another than `wanted`. A rehearsal is stored as simulated.
    #[doc(hidden)]
    pub fn start_head(
        &self,
        wanted: Option<JobId>,
        cell: Option<String>,
        cell_standard: Option<Standard>,
        is_rehearsal: bool,
    ) -> Result<Option<Recorder>> {
        let started = self.write(move |db| {
            let Some(job) = next(db)?.filter(|job| wanted.is_none_or(|id| id == job.id)) else { return Ok(None) };
            if is_rehearsal {
                db.run("UPDATE jobs SET source = ? WHERE id = ?", (Source::Simulated.as_str(), job.id))?;
            }
            standard::take_from_cell(db, job.id, cell_standard)?;
            start(db, job.id, cell.as_deref(), Time::now()).map(Some)
        })?;
        Ok(started.map(|job| Recorder::new(self.clone(), Ledger::new(job, None))))
    }

    /// Marks an interrupted job as running again. The recorder expects the job's events from its very beginning: they
    /// take the places of their stored selves, which stay readable meanwhile.
    pub fn resume(&self, id: JobId) -> Result<Recorder> {
        let ledger = self.write(move |db| {
            expect(db, id, |job| job.state == JobState::Interrupted)?;
            let mut ledger = Ledger::new(set_state(db, id, JobState::Running, Time::now())?, None);
            ledger.run = db.value("SELECT max(run) + 1 FROM logs WHERE job = ?", [id])?.unwrap_or(0);
            Ok(ledger)
        })?;
        Ok(Recorder::new(self.clone(), ledger))
    }

    /// Aborts a job that is not on the cell: one that is queued or interrupted.
    pub fn cancel(&self, id: JobId) -> Result<Job> {
        self.write(move |db| {
            expect(db, id, |job| matches!(job.state, JobState::Queued | JobState::Interrupted))?;
            set_state(db, id, JobState::Aborted, Time::now())
        })
    }

    /// Lets a job through the start gate.
    pub fn release(&self, id: JobId) -> Result<Job> {
        self.write(move |db| release(db, id))
    }

    /// Lets the first job through the start gate, or the first with this serial number.
    pub fn release_first(&self, serial: Option<String>) -> Result<Option<Job>> {
        let sql = "SELECT id FROM jobs INDEXED BY queue WHERE state = 'queued' AND waiting_for_part = 1
                   AND (?1 IS NULL OR serial = ?1) ORDER BY priority DESC, id LIMIT 1";
        self.write(move |db| db.value(sql, [serial])?.map(|id| release(db, id)).transpose())
    }

    /// Changes the priority of a queued job.
    pub fn set_priority(&self, id: JobId, priority: i32) -> Result<Job> {
        self.write(move |db| {
            let job = Job { priority, ..expect(db, id, |job| job.state == JobState::Queued)? };
            db.run("UPDATE jobs SET priority = ? WHERE id = ?", (priority, id))?;
            outbox::publish_job(db, "job.changed", &job)?;
            Ok(job)
        })
    }

    /// Marks a job that has lost its run as interrupted, so that it holds the queue.
    pub fn interrupt(&self, id: JobId) -> Result<Job> {
        self.settle(id, JobState::Interrupted)
    }

    /// Gives a job that has lost its run this state, unless it has ended.
    #[doc(hidden)]
    pub fn settle(&self, id: JobId, state: JobState) -> Result<Job> {
        self.write(move |db| match job::find(db, id)? {
            job if job.state.has_ended() => Ok(job),
            _ => set_state(db, id, state, Time::now()),
        })
    }

    /// Settles the jobs that a crash cut off. One from the queue is interrupted; any other cannot be resumed, and fails.
    pub fn recover(&self) -> Result<Vec<Job>> {
        self.write(|db| {
            let sql = "SELECT id, in_queue FROM jobs WHERE state IN ('running', 'paused')";
            let settle = |(id, in_queue)| {
                set_state(db, id, if in_queue { JobState::Interrupted } else { JobState::Failed }, Time::now())
            };
            db.rows(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?.into_iter().map(settle).collect()
        })
    }
}
