//! Choosing jobs: the one filter behind the history and every statistic.

use std::collections::BTreeMap;

use rusqlite::types::Value;
use rusqlite::{Connection, ParamsFromIter, params_from_iter};
use serde::{Deserialize, Serialize};
use tandem_record::{JobState, Verdict};
use utoipa::{IntoParams, ToSchema};

use crate::sql::Sql;
use crate::{Job, JobId, Result, Source, Store, Time, job};

/// Which jobs to look at. A job must match every field that is given.
#[derive(Clone, Debug, Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct JobFilter {
    /// The job's state.
    pub state: Option<JobState>,
    /// The part's verdict.
    pub verdict: Option<Verdict>,
    /// The part's disposition.
    pub disposition: Option<String>,
    /// Where the numbers come from.
    pub source: Option<Source>,
    /// The program's name.
    pub program: Option<String>,
    /// The program's version.
    #[param(format = Int64, maximum = 4_294_967_295_u32)]
    pub version: Option<u32>,
    /// The part's serial number.
    pub serial: Option<String>,
    /// The part number.
    pub part_id: Option<String>,
    /// The lot.
    pub lot: Option<String>,
    /// The production order.
    pub order: Option<String>,
    /// The batch.
    pub batch: Option<i64>,
    /// Only the re-evaluations of this job.
    pub reevaluates: Option<i64>,
    /// True for re-evaluations alone, false to leave them out. Statistics leave them out by default.
    pub reevaluation: Option<bool>,
    /// Submitted at this time or later. A date alone is its midnight in UTC.
    pub from: Option<Time>,
    /// Submitted before this time. A date alone is its midnight in UTC.
    pub to: Option<Time>,
}

/// One page of a list.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Page<T> {
    /// The items, newest first.
    pub items: Vec<T>,
    /// The cursor of the next page; null on the last.
    pub next: Option<String>,
}

impl<T> Page<T> {
    /// Cuts a page from items that were read with a limit one higher.
    pub(crate) fn cut(mut items: Vec<T>, limit: u32, id: impl Fn(&T) -> i64) -> Self {
        let more = items.len() > limit as usize;
        items.truncate(limit as usize);
        Self { next: items.last().filter(|_| more).map(|last| id(last).to_string()), items }
    }
}

/// An index that leaves this many rows or more is no quicker than reading the table in order.
const TOO_MANY: u32 = 3000;

/// One comparison with one `?`, its value, and the index that serves it.
type Term = (&'static str, Option<Value>, Option<&'static str>);

/// A filter as SQL on the table `jobs`.
pub(crate) struct Condition {
    /// How to reach the rows.
    pub(crate) access: String,
    pub(crate) sql: String,
    values: Vec<Value>,
}

impl Condition {
    fn always() -> Self {
        Self { access: "NOT INDEXED".into(), sql: "1".into(), values: vec![] }
    }

    pub(crate) fn params(&self) -> ParamsFromIter<&Vec<Value>> {
        params_from_iter(&self.values)
    }

    /// Adds a term with one `?`.
    pub(crate) fn and(&mut self, term: &str, value: impl Into<Value>) {
        self.sql.push_str(" AND ");
        self.sql.push_str(term);
        self.values.push(value.into());
    }
}

impl JobFilter {
    /// SQLite has no statistics to choose an index by, so each one that applies is asked how many rows it would leave.
    /// No filter then costs more than one pass over the table.
    pub(crate) fn condition(&self, db: &Connection) -> Result<Condition> {
        let mut whole = Condition::always();
        let mut by_index = BTreeMap::new();
        for (term, value, index) in self.terms() {
            let Some(value) = value else { continue };
            if let Some(index) = index {
                by_index.entry(index).or_insert_with(Condition::always).and(term, value.clone());
            }
            whole.and(term, value);
        }
        let mut fewest = TOO_MANY;
        for (index, served) in by_index {
            let sql = format!(
                "SELECT count(*) FROM (SELECT 1 FROM jobs INDEXED BY {index} WHERE {} LIMIT {TOO_MANY})",
                served.sql
            );
            if let Some(rows) = db.value(&sql, served.params())?.filter(|rows| *rows < fewest) {
                (fewest, whole.access) = (rows, format!("INDEXED BY {index}"));
            }
        }
        Ok(whole)
    }

    fn terms(&self) -> [Term; 15] {
        let text = |text: Option<&str>| text.map(|text| Value::Text(text.to_owned()));
        [
            ("serial = ?", text(self.serial.as_deref()), Some("jobs_by_serial")),
            ("lot = ?", text(self.lot.as_deref()), Some("jobs_by_lot")),
            ("order_number = ?", text(self.order.as_deref()), Some("jobs_by_order")),
            ("batch = ?", self.batch.map(Value::from), Some("jobs_by_batch")),
            ("reevaluates = ?", self.reevaluates.map(Value::from), Some("jobs_by_original")),
            ("part_id = ?", text(self.part_id.as_deref()), None),
            ("disposition = ?", text(self.disposition.as_deref()), None),
            ("verdict = ?", text(self.verdict.map(Verdict::as_str)), None),
            ("submitted >= ?", self.from.map(|time| time.0.into()), Some("jobs_by_time")),
            ("submitted < ?", self.to.map(|time| time.0.into()), Some("jobs_by_time")),
            ("state = ?", text(self.state.map(JobState::as_str)), Some("jobs_by_state")),
            ("version = ?", self.version.map(Value::from), None),
            ("jobs.program = ?", text(self.program.as_deref()), Some("jobs_by_program")),
            ("source = ?", text(self.source.map(Source::as_str)), Some("jobs_by_source")),
            ("(reevaluates IS NOT NULL) = ?", self.reevaluation.map(Value::from), None),
        ]
    }
}

impl Store {
    /// One page of the jobs that match, newest first. `cursor` is the `next` of the page before.
    pub fn jobs(&self, filter: &JobFilter, cursor: Option<JobId>, limit: u32) -> Result<Page<Job>> {
        self.read(|db| {
            let mut jobs = filter.condition(db)?;
            jobs.and("id < ?", cursor.unwrap_or(JobId::MAX));
            let rows = u64::from(limit) + 1;
            let sql = format!("{} {} WHERE {} ORDER BY id DESC LIMIT {rows}", job::SELECT, jobs.access, jobs.sql);
            Ok(Page::cut(db.rows(&sql, jobs.params(), job::read)?, limit, |job| job.id))
        })
    }

    /// The sources of the jobs that match, whatever source the filter names: real first.
    pub fn sources(&self, filter: &JobFilter) -> Result<Vec<Source>> {
        self.read(|db| {
            let mut found = vec![];
            for source in [Source::Real, Source::Simulated, Source::Imported] {
                let jobs = JobFilter { source: Some(source), ..filter.clone() }.condition(db)?;
                let sql = format!("SELECT 1 FROM jobs {} WHERE {} ORDER BY id DESC LIMIT 1", jobs.access, jobs.sql);
                found.extend(db.value::<i64>(&sql, jobs.params())?.map(|_| source));
            }
            Ok(found)
        })
    }
}
