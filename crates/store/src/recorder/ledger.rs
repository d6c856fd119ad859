//! Turns one job's events into rows.

use std::collections::BTreeMap;

use rusqlite::{Connection, ToSql, params};
use serde_json::json;
use tandem_record::journal::Told;
use tandem_record::{Diagnostic, Event, Header, Hit, JobState, Name, Span, Status, usage};

use super::hits::HitWriter;
use crate::characteristics::{self, SeriesIndex};
use crate::results::Log;
use crate::sql::{Json, Sql};
use crate::{Job, Result, Time, job, lifecycle, outbox, saved, standard, timeline};

/// Knows the place of the next row of each kind. Rows are written by place, so that a resumed job, which tells its
/// events from the beginning again, overwrites its own.
pub(crate) struct Ledger {
    job: Job,
    backdated: Option<Time>,
    /// Tells this run's logs from those written before the job was resumed.
    pub(crate) run: u32,
    series: SeriesIndex,
    hits: HitWriter,
    counts: Counts,
    /// Seconds busy and waiting, by device.
    usage: BTreeMap<Name, (f64, f64)>,
    pub(crate) disposition: Option<String>,
}

#[derive(Default)]
struct Counts {
    time: f64,
    features: u32,
    skipped: u32,
    characteristics: u32,
    out: u32,
    undecided: u32,
}

/// What is gathered from a run of events and written as one row each.
#[derive(Default)]
struct Logs {
    timeline: Vec<Span>,
    output: String,
    diagnostics: Vec<Diagnostic>,
    skipped: Vec<String>,
    messages: Vec<String>,
}

impl Ledger {
    pub(crate) fn new(job: Job, backdated: Option<Time>) -> Self {
        Self {
            series: SeriesIndex::new(&job.program),
            hits: HitWriter::new(job.id),
            job,
            backdated,
            run: 0,
            counts: Counts::default(),
            usage: BTreeMap::new(),
            disposition: None,
        }
    }

    pub(crate) fn job(&self) -> &Job {
        &self.job
    }

    pub(crate) fn write(&mut self, db: &Connection, events: Vec<Told>) -> Result<()> {
        if events.is_empty() {
            return Ok(());
        }
        let id = self.job.id;
        let mut logs = Logs::default();
        let mut hits = vec![];
        for told in events {
            let event = match told {
                Told::Event(event) => event,
                Told::Details(details) => {
                    characteristics::add_details(db, id, self.counts.characteristics - 1, &details)?;
                    continue;
                }
                Told::Standard(chosen) => {
                    standard::choose(db, id, chosen)?;
                    continue;
                }
                Told::Body(body) => {
                    db.run("INSERT INTO bodies (job, body) VALUES (?, ?)", (id, Json(body)))?;
                    continue;
                }
                Told::Placing(placing) => {
                    db.run("INSERT OR REPLACE INTO placings VALUES (?, ?, ?)", (id, &placing.body, Json(&placing)))?;
                    continue;
                }
                Told::Scan(scan) => {
                    hits.extend(scan);
                    continue;
                }
                Told::Entry(entry) => {
                    db.run("INSERT INTO journal (job, entry) VALUES (?, ?)", (id, entry.text))?;
                    if let Some((carriage, touch)) = entry.voids {
                        self.hits.write(db, std::mem::take(&mut hits))?;
                        self.hits.void(db, &carriage, touch)?;
                    }
                    continue;
                }
                Told::Sync(_) => continue,
            };
            match event {
                Event::Hit(hit) => hits.push(hit),
                Event::Span(span) => logs.timeline.push(span),
                Event::Output(text) => logs.output.push_str(&text),
                Event::Diagnostic(diagnostic) => logs.diagnostics.push(*diagnostic),
                Event::Skipped(label) => logs.skipped.push(label),
                Event::Message(text) => logs.messages.push(text),
                Event::Feature { index, feature } => {
                    self.counts.features = self.counts.features.max(index as u32 + 1);
                    db.run("INSERT OR REPLACE INTO features VALUES (?, ?, ?)", (id, index as i64, Json(feature)))?;
                }
                Event::Characteristic(characteristic) => {
                    self.series.insert(db, id, self.counts.characteristics, &characteristic)?;
                    self.counts.characteristics += 1;
                    self.counts.out += u32::from(characteristic.status == Status::Out);
                    self.counts.undecided += u32::from(characteristic.status == Status::Undecided);
                }
                Event::Header(header) => write_header(db, &self.job, &header)?,
                Event::File(file) => {
                    db.run("INSERT OR REPLACE INTO job_files VALUES (?, ?, ?)", (id, file.name, file.text))?;
                }
                // Looking at an old part again must not change what the next part is measured with.
                Event::Saved(_) if self.job.reevaluates.is_some() => {}
                Event::Saved(item) => saved::put(db, &self.job, &item)?,
                Event::Prompt(prompt) => outbox::publish(db, "prompt", &json!({ "job": id, "prompt": prompt }))?,
                Event::Alarm(alarm) => outbox::publish_alarm(db, id, &alarm)?,
                Event::State { state, time } => {
                    self.counts.time = self.counts.time.max(time);
                    self.write_gathered(db, std::mem::take(&mut hits), std::mem::take(&mut logs), state)?;
                    self.write_state(db, state)?;
                    if state.has_ended() {
                        return Ok(());
                    }
                }
            }
        }
        self.write_gathered(db, hits, logs, JobState::Running)
    }

    fn write_gathered(&mut self, db: &Connection, hits: Vec<Hit>, logs: Logs, state: JobState) -> Result<()> {
        self.hits.write(db, hits)?;
        self.write_logs(db, logs)?;
        self.write_counts(db, state)
    }

    fn write_logs(&mut self, db: &Connection, logs: Logs) -> Result<()> {
        self.counts.skipped += logs.skipped.len() as u32;
        self.counts.time = logs.timeline.iter().map(|span| span.end).fold(self.counts.time, f64::max);
        for used in usage(&logs.timeline) {
            let (busy, waiting) = self.usage.entry(used.device).or_default();
            (*busy, *waiting) = (*busy + used.busy, *waiting + used.waiting);
        }
        self.write_piece(db, Log::Timeline, logs.timeline.len(), timeline::pack(logs.timeline)?)?;
        self.write_piece(db, Log::Diagnostics, logs.diagnostics.len(), Json(logs.diagnostics))?;
        self.write_piece(db, Log::Skipped, logs.skipped.len(), Json(logs.skipped))?;
        self.write_piece(db, Log::Messages, logs.messages.len(), Json(logs.messages))?;
        self.write_piece(db, Log::Output, logs.output.len(), logs.output)
    }

    fn write_piece(&self, db: &Connection, log: Log, size: usize, body: impl ToSql) -> Result<()> {
        if size > 0 {
            let piece = (self.job.id, log.as_str(), self.run, size as i64, body);
            db.run("INSERT INTO logs (job, kind, run, size, body) VALUES (?, ?, ?, ?, ?)", piece)?;
        }
        Ok(())
    }

    fn write_counts(&self, db: &Connection, state: JobState) -> Result<()> {
        let mut job = job::find(db, self.job.id)?;
        // Until a resumed job has caught up, the rows of its first run are still there.
        let count = |stored: u32, told: u32| if state == JobState::Completed { told } else { stored.max(told) };
        job.cycle_time =
            if state == JobState::Completed { self.counts.time } else { job.cycle_time.max(self.counts.time) };
        job.hits = count(job.hits, self.hits.count());
        job.features = count(job.features, self.counts.features);
        job.skipped = count(job.skipped, self.counts.skipped);
        job.characteristics = count(job.characteristics, self.counts.characteristics);
        job.out = count(job.out, self.counts.out);
        job.undecided = count(job.undecided, self.counts.undecided);
        db.run(
            "UPDATE jobs SET verdict = ?, cycle_time = ?, hits = ?, features = ?, skipped = ?, characteristics = ?, out = ?,
                undecided = ? WHERE id = ?",
            params![
                lifecycle::verdict(&job).as_str(),
                job.cycle_time,
                job.hits,
                job.features,
                job.skipped,
                job.characteristics,
                job.out,
                job.undecided,
                job.id,
            ],
        )?;
        Ok(())
    }

    fn write_state(&self, db: &Connection, state: JobState) -> Result<()> {
        let id = self.job.id;
        if state == JobState::Completed {
            // A resumed job may have taken a shorter way than its first run.
            db.run("DELETE FROM features WHERE job = ? AND seq >= ?", (id, self.counts.features))?;
            db.run("DELETE FROM characteristics WHERE job = ? AND seq >= ?", (id, self.counts.characteristics))?;
            self.hits.drop_leftovers(db)?;
            db.run("DELETE FROM logs WHERE job = ? AND run < ?", (id, self.run))?;
        }
        if state.has_ended() {
            db.run("UPDATE jobs SET disposition = ? WHERE id = ?", (&self.disposition, id))?;
            for (device, (busy, waiting)) in &self.usage {
                db.run("INSERT OR REPLACE INTO device_usage VALUES (?, ?, ?, ?)", (id, &**device, busy, waiting))?;
            }
        }
        let at = self.backdated.map_or_else(Time::now, |start| start.plus(self.counts.time));
        lifecycle::set_state(db, id, state, at).map(drop)
    }
}

/// What the job was submitted with stands; the program fills in the rest.
fn write_header(db: &Connection, job: &Job, header: &Header) -> Result<()> {
    db.run("UPDATE job_details SET header = ? WHERE job = ?", (Json(header), job.id))?;
    let either = |submitted: &Option<String>, told: &Option<String>| submitted.clone().or_else(|| told.clone());
    db.run(
        "UPDATE jobs SET serial = ?, part_id = ?, lot = ? WHERE id = ?",
        (
            either(&job.serial, &header.serial),
            either(&job.part_id, &header.part_id),
            either(&job.lot, &header.lot),
            job.id,
        ),
    )?;
    Ok(())
}
