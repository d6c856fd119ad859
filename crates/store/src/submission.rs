//! The ways in which a job enters the database: through the queue, straight from the terminal, or as a finished file.

use std::collections::BTreeMap;

use rusqlite::{Connection, params};
use tandem_record::journal::Told;
use tandem_record::{Document, Event, JobState, Standard};

use crate::recorder::{Ledger, Recorder};
use crate::sql::{Json, Sql};
use crate::{Error, Job, JobId, Result, Source, Store, Time, blobs, job, lifecycle, outbox, programs, standard};

/// A job to store.
#[derive(Clone, Debug, Default)]
pub struct NewJob {
    /// The name of a stored program.
    pub program: String,
    /// Its version; by default the newest.
    pub version: Option<u32>,
    /// False where a machine takes the hits.
    pub simulated: bool,
    /// The part's serial number.
    pub serial: Option<String>,
    /// The part number.
    pub part_id: Option<String>,
    /// The lot.
    pub lot: Option<String>,
    /// The production order.
    pub order: Option<String>,
    /// A higher priority runs first.
    pub priority: i32,
    /// Whether it waits at the start gate.
    pub wait_for_part: bool,
    /// Whether a fault waits for an operator, rather than fail the job.
    pub ask_on_fault: bool,
    /// Answers to the program's prompts.
    pub parameters: BTreeMap<String, String>,
    /// The simulated part.
    pub part: Option<serde_json::Value>,
    /// The job whose hits it evaluates again.
    pub reevaluates: Option<JobId>,
    /// Who submits it.
    pub submitted_by: Option<String>,
    /// When it ran, for a job of the past; it then ends its cycle time later.
    pub backdated: Option<Time>,
}

/// A [`NewJob`], and what that released type has no field for.
#[derive(Clone, Debug, Default)]
pub struct Submission {
    /// The released fields.
    pub job: NewJob,
    /// The job's own choice.
    pub standard: Option<Standard>,
}

impl From<NewJob> for Submission {
    fn from(job: NewJob) -> Self {
        Self { job, standard: None }
    }
}

/// What tells a retried request from a new one.
#[derive(Clone, Debug)]
pub struct Idempotency {
    /// The client's key.
    pub key: String,
    /// A digest of the request, which must be the same whenever the key is.
    pub digest: String,
}

/// The outcome of submitting or importing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Submitted {
    /// The job; of a batch, the first.
    pub job: Job,
    /// True where an earlier request made it.
    pub repeated: bool,
}

/// Who runs a job, which decides how it is first stored.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    Queue,
    Direct,
    Import,
}

fn insert(db: &Connection, submission: &Submission, route: Route, batch: Option<JobId>) -> Result<JobId> {
    let job = &submission.job;
    let (version, source) = match route {
        Route::Import => (None, Source::Imported),
        _ => {
            let source = if job.simulated { Source::Simulated } else { Source::Real };
            (Some(programs::resolve(db, &job.program, job.version)?), source)
        }
    };
    db.run(
        "INSERT INTO jobs (program, version, source, state, serial, part_id, lot, order_number, batch, reevaluates,
            priority, in_queue, waiting_for_part, submitted, submitted_by)
         VALUES (?, ?, ?, 'queued', ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        params![
            job.program,
            version,
            source.as_str(),
            job.serial,
            job.part_id,
            job.lot,
            job.order,
            batch,
            job.reevaluates,
            job.priority,
            route == Route::Queue,
            job.wait_for_part,
            job.backdated.unwrap_or_else(Time::now),
            job.submitted_by,
        ],
    )?;
    let id = db.last_insert_rowid();
    let sql = "INSERT INTO job_details (job, parameters, part, ask_on_fault, gated, asked_standard, standard)
               VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?6)";
    let (part, standard) = (job.part.as_ref().map(Json), submission.standard.map(Standard::as_str));
    db.run(sql, (id, Json(&job.parameters), part, job.ask_on_fault, job.wait_for_part, standard))?;
    Ok(id)
}

/// Runs `make` unless this key has made a job before.
fn once(
    db: &Connection,
    scope: &str,
    key: Option<Idempotency>,
    make: impl FnOnce() -> Result<Job>,
) -> Result<Submitted> {
    let Some(Idempotency { key, digest }) = key else {
        return Ok(Submitted { job: make()?, repeated: false });
    };
    let sql = "SELECT digest, job FROM submissions WHERE scope = ? AND key = ?";
    match db.row(sql, (scope, &key), |row| Ok((row.get::<_, String>(0)?, row.get(1)?)))? {
        Some((earlier, id)) if earlier == digest => Ok(Submitted { job: job::find(db, id)?, repeated: true }),
        Some(_) => Err(Error::KeyReused),
        None => {
            let job = make()?;
            db.run("INSERT INTO submissions VALUES (?, ?, ?, ?)", (scope, key, digest, job.id))?;
            Ok(Submitted { job, repeated: false })
        }
    }
}

fn enqueue(db: &Connection, job: &Submission, batch: Option<JobId>, limit: u32) -> Result<Job> {
    if db.value("SELECT jobs FROM job_counts WHERE state = 'queued'", [])?.unwrap_or(0) >= limit {
        return Err(Error::QueueFull(limit));
    }
    let job = job::find(db, insert(db, job, Route::Queue, batch)?)?;
    outbox::publish_state(db, &job)?;
    Ok(job)
}

fn events_of(document: Document, output: String) -> Vec<Event> {
    let features = document.features.into_iter().enumerate();
    let mut events = vec![Event::Header(document.header.into()), Event::Output(output)];
    events.extend(features.map(|(index, feature)| Event::Feature { index, feature: feature.into() }));
    events.extend(document.characteristics.into_iter().map(|c| Event::Characteristic(c.into())));
    events.extend(document.skipped.into_iter().map(Event::Skipped));
    events.extend(document.timeline.into_iter().map(Event::Span));
    events.extend(document.diagnostics.into_iter().map(|d| Event::Diagnostic(d.into())));
    events.push(Event::State { state: document.state, time: document.cycle_time });
    events
}

impl Store {
    /// Puts a job in the queue, unless that already holds `limit` jobs.
    pub fn submit(&self, job: NewJob, key: Option<Idempotency>, limit: u32) -> Result<Submitted> {
        self.enqueue(job.into(), key, limit)
    }

    /// As [`Self::submit`].
    #[doc(hidden)]
    pub fn enqueue(&self, job: Submission, key: Option<Idempotency>, limit: u32) -> Result<Submitted> {
        self.write(move |db| once(db, "job", key, || enqueue(db, &job, None, limit)))
    }

    /// Puts all these jobs in the queue as one batch, or none of them.
    pub fn submit_batch(&self, jobs: Vec<NewJob>, key: Option<Idempotency>, limit: u32) -> Result<Submitted> {
        self.enqueue_batch(jobs.into_iter().map(Submission::from).collect(), key, limit)
    }

    /// As [`Self::submit_batch`].
    #[doc(hidden)]
    pub fn enqueue_batch(&self, jobs: Vec<Submission>, key: Option<Idempotency>, limit: u32) -> Result<Submitted> {
        self.write(move |db| {
            once(db, "batch", key, || {
                let first = db.value("SELECT max(id) FROM jobs", [])?.unwrap_or(0) + 1;
                for job in &jobs {
                    enqueue(db, job, Some(first), limit)?;
                }
                job::find(db, first)
            })
        })
    }

    /// What a job was submitted as, so that it can be submitted again.
    #[doc(hidden)]
    pub fn submission(&self, id: JobId) -> Result<Submission> {
        let (job, inputs) = (self.job(id)?, self.inputs(id)?);
        let gated = self.read(|db| db.value("SELECT gated FROM job_details WHERE job = ?", [id]))?;
        let job = NewJob {
            program: job.program,
            version: job.version,
            simulated: job.source == Source::Simulated,
            serial: job.serial,
            part_id: job.part_id,
            lot: job.lot,
            order: job.order,
            priority: job.priority,
            wait_for_part: gated.unwrap_or(false),
            ask_on_fault: inputs.ask_on_fault,
            parameters: inputs.parameters,
            part: inputs.part,
            ..NewJob::default()
        };
        Ok(Submission { job, standard: inputs.standard })
    }

    /// Stores a job that the caller runs now, outside the queue, with the cell file whose text is `cell`.
    pub fn begin(&self, job: NewJob, cell: Option<String>) -> Result<Recorder> {
        self.begin_on(job.into(), cell, None)
    }

    /// As [`Self::begin`], with the standard that the cell file chooses.
    #[doc(hidden)]
    pub fn begin_on(&self, job: Submission, cell: Option<String>, cell_standard: Option<Standard>) -> Result<Recorder> {
        let backdated = job.job.backdated;
        let job = self.write(move |db| {
            let id = insert(db, &job, Route::Direct, None)?;
            standard::take_from_cell(db, id, cell_standard)?;
            lifecycle::start(db, id, cell.as_deref(), backdated.unwrap_or_else(Time::now))
        })?;
        Ok(Recorder::new(self.clone(), Ledger::new(job, backdated)))
    }

    /// Stores the result read from the DMIS output file `text`, under the name of the program that wrote it.
    /// The same text makes one job, however often it is imported.
    pub fn import(&self, program: &str, text: &str, document: &Document) -> Result<Submitted> {
        let digest = blobs::sha256(text.as_bytes());
        let key = Idempotency { key: digest.clone(), digest };
        let measured = document.header.measured_at.as_deref().and_then(Time::local).unwrap_or_else(Time::now);
        let job = NewJob { program: program.to_owned(), backdated: Some(measured), ..NewJob::default() };
        let events = events_of(document.clone(), text.to_owned()).into_iter().map(Told::Event).collect();
        self.write(move |db| {
            once(db, "import", Some(key), || {
                let id = insert(db, &job.into(), Route::Import, None)?;
                db.run(
                    "UPDATE jobs SET state = ?, started = submitted WHERE id = ?",
                    (JobState::Running.as_str(), id),
                )?;
                Ledger::new(job::find(db, id)?, Some(measured)).write(db, events)?;
                job::find(db, id)
            })
        })
    }
}
