use std::collections::BTreeMap;

use rusqlite::{Connection, Row};
use serde::{Deserialize, Serialize};
use tandem_record::{JobState, Standard, Verdict, words};
use utoipa::ToSchema;

use crate::sql::{Json, Sql, json, optional_word, word};
use crate::{Error, Result, Store, Time, blobs};

/// A job's number. Later jobs have higher ones.
pub type JobId = i64;

words! {
    /// Where a job's numbers come from. Statistics never mix two of these.
    Source {
        /// A machine measured a part.
        Real = "real",
        /// The simulator made them, or the virtual CMM in a rehearsal.
        Simulated = "simulated",
        /// They were read from a DMIS output file.
        Imported = "imported",
    }
}

/// One run of one program on one part.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Job {
    /// Its number. Later jobs have higher ones.
    #[schema(value_type = i64)]
    pub id: JobId,
    /// The program's name.
    pub program: String,
    /// The program's version; null for an imported result.
    pub version: Option<u32>,
    /// Where its numbers come from.
    pub source: Source,
    /// Where it is in its life.
    pub state: JobState,
    /// What it says about its part so far.
    pub verdict: Verdict,
    /// What the program's disposition rules made of the finished part.
    pub disposition: Option<String>,
    /// The part's serial number.
    pub serial: Option<String>,
    /// The part number.
    pub part_id: Option<String>,
    /// The lot.
    pub lot: Option<String>,
    /// The production order.
    pub order: Option<String>,
    /// The batch that it was submitted in.
    pub batch: Option<i64>,
    /// The job whose hits it evaluates again.
    pub reevaluates: Option<i64>,
    /// A higher priority runs first.
    pub priority: i32,
    /// True while it waits at the start gate for "part loaded".
    pub waiting_for_part: bool,
    /// When it was submitted.
    pub submitted_at: Time,
    /// Who submitted it.
    pub submitted_by: Option<String>,
    /// When it began to run.
    pub started_at: Option<Time>,
    /// When it ended.
    pub finished_at: Option<Time>,
    /// The seconds that it has run, on the cell's clock.
    pub cycle_time: f64,
    /// How many hits are stored.
    pub hits: u32,
    /// How many features are stored.
    pub features: u32,
    /// How many features were skipped after a fault.
    pub skipped: u32,
    /// How many characteristics are stored.
    pub characteristics: u32,
    /// How many of them are out of tolerance.
    pub out: u32,
    /// How many of them are undecided.
    pub undecided: u32,
    /// The digest of the cell file that it ran with.
    pub cell_sha256: Option<String>,
}

pub(crate) const SELECT: &str = "SELECT id, program, version, source, state, verdict, disposition, serial, part_id, lot,
    order_number, batch, reevaluates, priority, waiting_for_part, submitted, submitted_by, started, finished, cycle_time,
    hits, features, skipped, characteristics, out, undecided, cell FROM jobs";

pub(crate) fn read(row: &Row) -> rusqlite::Result<Job> {
    Ok(Job {
        id: row.get(0)?,
        program: row.get(1)?,
        version: row.get(2)?,
        source: word(row, 3)?,
        state: word(row, 4)?,
        verdict: word(row, 5)?,
        disposition: row.get(6)?,
        serial: row.get(7)?,
        part_id: row.get(8)?,
        lot: row.get(9)?,
        order: row.get(10)?,
        batch: row.get(11)?,
        reevaluates: row.get(12)?,
        priority: row.get(13)?,
        waiting_for_part: row.get(14)?,
        submitted_at: row.get(15)?,
        submitted_by: row.get(16)?,
        started_at: row.get(17)?,
        finished_at: row.get(18)?,
        cycle_time: row.get(19)?,
        hits: row.get(20)?,
        features: row.get(21)?,
        skipped: row.get(22)?,
        characteristics: row.get(23)?,
        out: row.get(24)?,
        undecided: row.get(25)?,
        cell_sha256: row.get(26)?,
    })
}

pub(crate) fn find(db: &Connection, id: JobId) -> Result<Job> {
    db.row(&format!("{SELECT} WHERE id = ?"), [id], read)?.ok_or_else(|| Error::NotFound(format!("job {id}")))
}

/// What an operator answered to a prompt.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Answer {
    /// The prompt's name.
    pub name: String,
    /// The answer, as typed.
    pub value: String,
}

/// All that a job was given besides its program. With these, its hits and its journal it can be computed again.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct JobInputs {
    /// The answers that came with the job.
    pub parameters: BTreeMap<String, String>,
    /// The simulated part.
    pub part: Option<serde_json::Value>,
    /// Whether a fault waits for an operator, rather than fail the job.
    pub ask_on_fault: bool,
    /// The standard that it was submitted with.
    pub standard: Option<Standard>,
    /// The text of the cell file.
    pub cell: Option<String>,
    /// What earlier jobs had saved when this one began.
    pub saved: BTreeMap<String, serde_json::Value>,
    /// What the operator answered, in order.
    pub answers: Vec<Answer>,
}

impl Store {
    /// One job.
    pub fn job(&self, id: JobId) -> Result<Job> {
        self.read(|db| find(db, id))
    }

    /// What a job was given.
    pub fn inputs(&self, id: JobId) -> Result<JobInputs> {
        self.read(|db| {
            let cell = find(db, id)?.cell_sha256.map(|digest| blobs::get(db, &digest)).transpose()?;
            let sql = "SELECT parameters, part, bytes, answers, ask_on_fault, asked_standard FROM job_details
                       LEFT JOIN blobs ON sha256 = saved WHERE job = ?";
            let inputs = db.row(sql, [id], |row| {
                Ok(JobInputs {
                    parameters: json(row, 0)?,
                    part: row.get::<_, Option<Json<_>>>(1)?.map(|part| part.0),
                    cell: cell.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()),
                    saved: row.get::<_, Option<Json<_>>>(2)?.map(|saved| saved.0).unwrap_or_default(),
                    answers: json(row, 3)?,
                    ask_on_fault: row.get(4)?,
                    standard: optional_word(row, 5)?,
                })
            })?;
            Ok(inputs.unwrap_or_default())
        })
    }

    /// Each body that a job's carriages took, in order.
    #[doc(hidden)]
    pub fn bodies(&self, id: JobId) -> Result<Vec<tandem_record::CarriageBody>> {
        self.job(id)?;
        let body = |row: &rusqlite::Row| row.get(0).map(|crate::sql::Json(body)| body);
        self.read(|db| db.rows("SELECT body FROM bodies WHERE job = ? ORDER BY id", [id], body))
    }

    /// Where a job last had each body of its model, by name.
    #[doc(hidden)]
    pub fn placings(&self, id: JobId) -> Result<Vec<tandem_record::Placing>> {
        self.job(id)?;
        let placing = |row: &rusqlite::Row| row.get(0).map(|crate::sql::Json(placing)| placing);
        self.read(|db| db.rows("SELECT placing FROM placings WHERE job = ? ORDER BY body", [id], placing))
    }

    /// The entries of a job's journal, in order.
    #[doc(hidden)]
    pub fn journal(&self, id: JobId) -> Result<Vec<String>> {
        self.read(|db| db.rows("SELECT entry FROM journal WHERE job = ? ORDER BY id", [id], |row| row.get(0)))
    }

    /// Keeps an operator's answer, for those who look at the job later.
    pub fn add_answer(&self, id: JobId, answer: Answer) -> Result<()> {
        let sql = "UPDATE job_details SET answers = json_insert(answers, '$[#]', json(?)) WHERE job = ?";
        self.write(move |db| db.run(sql, (Json(answer), id)).map(drop))
    }

    /// How long a job should take: as long as the last whole run of its version among the program's recent jobs, or else
    /// the nominal run.
    pub fn expected_cycle_time(&self, job: &Job) -> Result<Option<f64>> {
        let sql = "SELECT coalesce(
            (SELECT cycle_time FROM (SELECT * FROM jobs WHERE program = ?1 AND id < ?4 ORDER BY id DESC LIMIT 50)
             WHERE version = ?2 AND source = ?3 AND state = 'completed' AND reevaluates IS NULL ORDER BY id DESC),
            (SELECT cycle_time FROM programs WHERE name = ?1 AND version = ?2))";
        self.read(|db| db.value(sql, (&job.program, job.version, job.source.as_str(), job.id)))
    }

    /// How many jobs are in each state that has any.
    pub fn job_counts(&self) -> Result<Vec<(JobState, u32)>> {
        self.read(|db| db.rows("SELECT state, jobs FROM job_counts", [], |row| Ok((word(row, 0)?, row.get(1)?))))
    }
}
