//! Choosing jobs: the one filter behind the history and every statistic.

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

/// A filter as SQL on the table `jobs`.
pub(crate) struct Condition {
    /// How to reach the rows: by the index that leaves the fewest.
    pub(crate) access: &'static str,
    /// Whether that index leaves only a handful.
    pub(crate) selective: bool,
    /// The ids between which every match lies.
    pub(crate) ids: (JobId, JobId),
    pub(crate) sql: String,
    values: Vec<Value>,
}

impl Condition {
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
    /// The condition for matching jobs with ids below `before`.
    pub(crate) fn condition(&self, db: &Connection, before: Option<JobId>) -> Result<Condition> {
        let (first, last) = self.id_range(db)?;
        let ids = (first, before.map_or(last, |before| last.min(before.saturating_sub(1))));
        let (access, selective) = self.access();
        let mut condition = Condition { access, selective, ids, sql: "1".into(), values: vec![] };
        let text = |text: Option<&str>| text.map(|text| Value::Text(text.to_owned()));
        let terms = [
            ("jobs.id >= ?", Some(ids.0.into())),
            ("jobs.id <= ?", Some(ids.1.into())),
            ("state = ?", text(self.state.map(JobState::as_str))),
            ("verdict = ?", text(self.verdict.map(Verdict::as_str))),
            ("disposition = ?", text(self.disposition.as_deref())),
            ("source = ?", text(self.source.map(Source::as_str))),
            ("jobs.program = ?", text(self.program.as_deref())),
            ("version = ?", self.version.map(Value::from)),
            ("serial = ?", text(self.serial.as_deref())),
            ("part_id = ?", text(self.part_id.as_deref())),
            ("lot = ?", text(self.lot.as_deref())),
            ("order_number = ?", text(self.order.as_deref())),
            ("batch = ?", self.batch.map(Value::from)),
            ("reevaluates = ?", self.reevaluates.map(Value::from)),
            ("(reevaluates IS NOT NULL) = ?", self.reevaluation.map(Value::from)),
            ("submitted >= ?", self.from.map(|time| time.0.into())),
            ("submitted < ?", self.to.map(|time| time.0.into())),
        ];
        for (term, value) in terms {
            if let Some(value) = value {
                condition.and(term, value);
            }
        }
        Ok(condition)
    }

    /// Ids and times nearly always rise together, so dates narrow the ids, and the rows still come in id order.
    fn id_range(&self, db: &Connection) -> Result<(JobId, JobId)> {
        if self.from.is_none() && self.to.is_none() {
            return Ok((0, JobId::MAX));
        }
        let sql = "SELECT coalesce(min(id), 1), coalesce(max(id), 0) FROM jobs INDEXED BY jobs_by_time
                   WHERE submitted >= ? AND submitted < ?";
        let times = (self.from.unwrap_or(Time(i64::MIN)), self.to.unwrap_or(Time(i64::MAX)));
        Ok(db.row(sql, times, |row| Ok((row.get(0)?, row.get(1)?)))?.unwrap_or((1, 0)))
    }

    /// SQLite has no statistics to choose by, so the choice is made here, from what the fields mean.
    fn access(&self) -> (&'static str, bool) {
        let choices = [
            (self.serial.is_some(), "INDEXED BY jobs_by_serial", true),
            (self.reevaluates.is_some(), "INDEXED BY jobs_by_original", true),
            (self.batch.is_some(), "INDEXED BY jobs_by_batch", true),
            (self.order.is_some(), "INDEXED BY jobs_by_order", true),
            (self.lot.is_some(), "INDEXED BY jobs_by_lot", true),
            (self.state.is_some_and(|state| state != JobState::Completed), "INDEXED BY jobs_by_state", true),
            (self.program.is_some(), "INDEXED BY jobs_by_program", false),
            (self.source.is_some(), "INDEXED BY jobs_by_source", false),
        ];
        let chosen = choices.into_iter().find(|(applies, ..)| *applies);
        chosen.map_or(("NOT INDEXED", false), |(_, access, selective)| (access, selective))
    }
}

impl Store {
    /// One page of the jobs that match, newest first. `cursor` is the `next` of the page before.
    pub fn jobs(&self, filter: &JobFilter, cursor: Option<JobId>, limit: u32) -> Result<Page<Job>> {
        self.read(|db| {
            let jobs = filter.condition(db, cursor)?;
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
                // Most cells have one source, and the index rules out the others at once.
                if db.value::<i64>("SELECT 1 FROM jobs WHERE source = ?", [source.as_str()])?.is_none() {
                    continue;
                }
                let jobs = JobFilter { source: Some(source), ..filter.clone() }.condition(db, None)?;
                let sql = format!("SELECT 1 FROM jobs {} WHERE {} ORDER BY id DESC LIMIT 1", jobs.access, jobs.sql);
                found.extend(db.value::<i64>(&sql, jobs.params())?.map(|_| source));
            }
            Ok(found)
        })
    }
}
