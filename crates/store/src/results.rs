//! Reading back what a job found.

use rusqlite::Connection;
use serde::de::DeserializeOwned;
use tandem_record::{Annex, Document, Header, Hit, Span};

use crate::sql::{Sql, json};
use crate::{Error, Job, JobId, Result, Source, Store, characteristics, job, standard, timeline};

/// The kinds of row in the table `logs`.
#[derive(Clone, Copy)]
pub(crate) enum Log {
    Timeline,
    Output,
    Diagnostics,
    Skipped,
    Messages,
}

impl Log {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Timeline => "timeline",
            Self::Output => "output",
            Self::Diagnostics => "diagnostics",
            Self::Skipped => "skipped",
            Self::Messages => "messages",
        }
    }
}

/// A log's pieces from the run that got furthest, so that a resumed job hides nothing while it catches up. Diagnostics
/// are the newest run's, which say why the job is as it is now.
const PIECES: &str = "SELECT body FROM logs WHERE job = ?1 AND kind = ?2 AND run = (
    SELECT run FROM logs WHERE job = ?1 AND kind = ?2 GROUP BY run
    ORDER BY iif(?2 = 'diagnostics', 0, sum(size)) DESC, run DESC LIMIT 1
) ORDER BY id";

fn items<T: DeserializeOwned>(db: &Connection, id: JobId, log: Log) -> Result<Vec<T>> {
    Ok(db.rows(PIECES, (id, log.as_str()), |row| json::<Vec<T>>(row, 0))?.into_iter().flatten().collect())
}

fn spans(db: &Connection, id: JobId) -> Result<Vec<Span>> {
    let mut spans = vec![];
    for piece in db.rows(PIECES, (id, Log::Timeline.as_str()), |row| row.get::<_, Vec<u8>>(0))? {
        timeline::unpack(&piece, &mut spans)?;
    }
    Ok(spans)
}

fn document(db: &Connection, job: &Job) -> Result<Document> {
    let told: Option<Header> = db.row("SELECT header FROM job_details WHERE job = ?", [job.id], |row| json(row, 0))?;
    let (serial, part_id, lot) = (job.serial.clone(), job.part_id.clone(), job.lot.clone());
    Ok(Document {
        verdict: job.verdict,
        cycle_time: job.cycle_time,
        header: Header { serial, part_id, lot, ..told.unwrap_or_default() },
        features: db.rows("SELECT body FROM features WHERE job = ? ORDER BY seq", [job.id], |row| json(row, 0))?,
        characteristics: characteristics::of_job(db, job.id)?,
        skipped: items(db, job.id, Log::Skipped)?,
        diagnostics: items(db, job.id, Log::Diagnostics)?,
        ..Document::new(job.state, job.source == Source::Simulated)
    })
}

impl Store {
    /// A job and its result document so far, from one instant.
    pub fn results(&self, id: JobId) -> Result<(Job, Document)> {
        self.read_job(id, |db, job| {
            let document = Document { timeline: spans(db, id)?, ..document(db, &job)? };
            Ok((job, document))
        })
    }

    /// The same without the timeline, which is most of a document.
    pub fn measurements(&self, id: JobId) -> Result<(Job, Document)> {
        self.read_job(id, |db, job| document(db, &job).map(|document| (job, document)))
    }

    /// A job and its whole result document, from one instant.
    #[doc(hidden)]
    pub fn annexed_results(&self, id: JobId, with_timeline: bool) -> Result<(Job, Document, Annex)> {
        self.read_job(id, |db, job| {
            let timeline = if with_timeline { spans(db, id)? } else { vec![] };
            let document = Document { timeline, ..document(db, &job)? };
            let annex = Annex { standard: standard::of(db, &job)?, details: characteristics::details_of_job(db, id)? };
            Ok((job, document, annex))
        })
    }

    /// A job's timeline so far.
    pub fn timeline(&self, id: JobId) -> Result<Vec<Span>> {
        self.read_job(id, |db, _| spans(db, id))
    }

    /// A job's DMIS output so far.
    pub fn output(&self, id: JobId) -> Result<String> {
        self.read_job(id, |db, _| {
            Ok(db.rows(PIECES, (id, Log::Output.as_str()), |row| row.get::<_, String>(0))?.concat())
        })
    }

    /// What a job's program has told the operator.
    pub fn messages(&self, id: JobId) -> Result<Vec<String>> {
        self.read_job(id, |db, _| items(db, id, Log::Messages))
    }

    /// A job's raw hits: carriage after carriage, each one's in the order in which it took them.
    /// With `after`, only those taken later than so many seconds into the job.
    pub fn hits(&self, id: JobId, after: Option<f64>) -> Result<Vec<Hit>> {
        let sql = "SELECT carriage, feature, line, x, y, z, i, j, k, radius, time, touch FROM hits
                   WHERE job = ?1 AND (?2 IS NULL OR time > ?2) ORDER BY carriage, touch, point";
        self.read_job(id, |db, _| {
            db.rows(sql, (id, after), |row| {
                Ok(Hit {
                    carriage: row.get(0)?,
                    feature: row.get(1)?,
                    line: row.get(2)?,
                    center: [row.get(3)?, row.get(4)?, row.get(5)?],
                    direction: [row.get(6)?, row.get(7)?, row.get(8)?],
                    radius: row.get(9)?,
                    time: row.get(10)?,
                    touch: row.get(11)?,
                })
            })
        })
    }

    /// The names of the files that a job's program wrote.
    pub fn file_names(&self, id: JobId) -> Result<Vec<String>> {
        self.read_job(id, |db, _| {
            db.rows("SELECT name FROM job_files WHERE job = ? ORDER BY name", [id], |row| row.get(0))
        })
    }

    /// The text of a file that a job's program wrote.
    pub fn file(&self, id: JobId, name: &str) -> Result<String> {
        self.read_job(id, |db, _| {
            db.value("SELECT text FROM job_files WHERE job = ? AND name = ?", (id, name))?
                .ok_or_else(|| Error::NotFound(format!("file `{name}` in job {id}")))
        })
    }

    fn read_job<T>(&self, id: JobId, read: impl FnOnce(&Connection, Job) -> Result<T>) -> Result<T> {
        self.read(|db| read(db, job::find(db, id)?))
    }
}
