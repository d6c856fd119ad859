//! How a running job's events reach the disk without making the cell wait for each commit.

mod hits;
mod ledger;

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use rusqlite::Connection;
use tandem_record::Event;
use tandem_record::journal::Told;

pub(crate) use self::ledger::Ledger;
use crate::database::lock;
use crate::{Error, Job, Result, Store};

/// How many events may wait behind those that are being written. It bounds the memory that a fast simulation takes.
const BACKLOG: usize = 16_384;

/// Stores one job's events as they come.
///
/// What is on disk is always a prefix of the events: after a write has failed, nothing later is written, and every call
/// gives that error.
#[derive(Clone)]
pub struct Recorder {
    store: Store,
    job: Arc<Job>,
    shared: Arc<Shared>,
    may_wait: bool,
}

struct Shared {
    backlog: Mutex<Backlog>,
    /// The writer has taken the backlog, or has failed.
    room: Condvar,
    ledger: Mutex<Ledger>,
}

#[derive(Default)]
struct Backlog {
    events: Vec<Told>,
    /// How many events they are, with each hit of a scan.
    weight: usize,
    failure: Option<Error>,
}

impl Shared {
    fn write_backlog(&self, db: &Connection) -> Result<()> {
        let events = {
            let mut backlog = lock(&self.backlog);
            backlog.failure.clone().map_or(Ok(()), Err)?;
            backlog.weight = 0;
            std::mem::take(&mut backlog.events)
        };
        self.room.notify_all();
        // Noted at once, since a later piece may be waiting in this same transaction.
        lock(&self.ledger).write(db, events).inspect_err(|error| self.fail(error))
    }

    fn fail(&self, error: &Error) {
        lock(&self.backlog).failure.get_or_insert_with(|| error.clone());
        self.room.notify_all();
    }
}

impl Recorder {
    pub(crate) fn new(store: Store, ledger: Ledger) -> Self {
        let job = Arc::new(ledger.job().clone());
        let shared = Shared { backlog: Mutex::default(), room: Condvar::new(), ledger: Mutex::new(ledger) };
        Self { store, job, shared: Arc::new(shared), may_wait: true }
    }

    /// A recorder that does not make its job wait for the disk. A job that drives a machine must stay free to stop it,
    /// and cannot outrun a disk for long.
    #[doc(hidden)]
    pub fn without_waiting(self) -> Self {
        Self { may_wait: false, ..self }
    }

    /// The job, as it was when it began.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// Takes one event. It is written a moment later; but a state that ends the job is on disk, with all that went
    /// before it, when this returns.
    pub fn record(&self, event: Event) -> Result<()> {
        self.take(Told::Event(event))
    }

    /// As [`Self::record`], for all that a job with a journal tells.
    #[doc(hidden)]
    pub fn take(&self, told: Told) -> Result<()> {
        if let Told::Sync(done) = told {
            self.write_soon(move |result| done(result.is_ok()));
            return Ok(());
        }
        let ends = matches!(told, Told::Event(Event::State { state, .. }) if state.has_ended());
        let weight = if let Told::Scan(hits) = &told { hits.len() } else { 1 };
        let waiting = {
            let is_full =
                |backlog: &mut Backlog| self.may_wait && backlog.weight >= BACKLOG && backlog.failure.is_none();
            let backlog = self.shared.room.wait_while(lock(&self.shared.backlog), is_full);
            let mut backlog = backlog.unwrap_or_else(PoisonError::into_inner);
            backlog.failure.clone().map_or(Ok(()), Err)?;
            backlog.events.push(told);
            backlog.weight += weight;
            backlog.events.len()
        };
        if ends {
            return self.flush();
        }
        if waiting == 1 {
            self.write_soon(drop);
        }
        Ok(())
    }

    /// Waits until every event so far is on disk.
    pub fn flush(&self) -> Result<()> {
        let (reply, outcome) = crossbeam_channel::bounded(1);
        self.write_soon(move |result| drop(reply.send(result)));
        outcome.recv().unwrap_or(Err(Error::Stopped))
    }

    /// Sets the part's disposition. It is written together with the state that ends the job.
    pub fn dispose(&self, disposition: Option<String>) {
        lock(&self.shared.ledger).disposition = disposition;
    }

    fn write_soon(&self, done: impl FnOnce(Result<()>) + Send + 'static) {
        let (writing, settling) = (Arc::clone(&self.shared), Arc::clone(&self.shared));
        self.store.writer().queue(
            move |db| writing.write_backlog(db),
            move |result| done(result.inspect_err(|error| settling.fail(error))),
        );
    }
}
