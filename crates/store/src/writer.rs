//! The one thread that writes. Changes that arrive during a commit share the next one.

use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};
use rusqlite::Connection;

use crate::sql::Sql;
use crate::{Error, Result, outbox};

const WAITING_CHANGES: usize = 4096;
const CHANGES_PER_COMMIT: usize = 512;

/// Told the id of the newest event after each commit.
pub(crate) type Listener = Box<dyn Fn(i64) + Send + Sync>;

trait Change: Send {
    fn apply(&mut self, db: &Connection) -> Result<()>;

    /// Reports the outcome, given that of the transaction.
    fn settle(self: Box<Self>, committed: Result<()>);
}

type Changes = Sender<Box<dyn Change>>;

struct Pending<T, A, D> {
    apply: Option<A>,
    outcome: Result<T>,
    done: D,
}

impl<T: Send, A, D> Change for Pending<T, A, D>
where
    A: FnOnce(&Connection) -> Result<T> + Send,
    D: FnOnce(Result<T>) + Send,
{
    fn apply(&mut self, db: &Connection) -> Result<()> {
        if let Some(apply) = self.apply.take() {
            self.outcome = apply(db);
        }
        self.outcome.as_ref().map(drop).map_err(Error::clone)
    }

    fn settle(self: Box<Self>, committed: Result<()>) {
        (self.done)(committed.and(self.outcome));
    }
}

pub(crate) struct Writer {
    running: Option<(Changes, JoinHandle<()>)>,
    pub(crate) listener: Arc<OnceLock<Listener>>,
}

impl Writer {
    pub(crate) fn start(db: Connection) -> std::io::Result<Self> {
        let (sender, changes) = crossbeam_channel::bounded(WAITING_CHANGES);
        let listener = Arc::new(OnceLock::new());
        let told = Arc::clone(&listener);
        let thread = std::thread::Builder::new().name("store".into()).spawn(move || work(&db, &changes, &told))?;
        Ok(Self { running: Some((sender, thread)), listener })
    }

    /// Whether [`Self::queue`] would have to wait.
    pub(crate) fn is_full(&self) -> bool {
        self.running.as_ref().is_some_and(|(sender, _)| sender.is_full())
    }

    /// Queues a change. `done` runs on the writer's thread, after the commit.
    pub(crate) fn queue<T: Send + 'static>(
        &self,
        apply: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
        done: impl FnOnce(Result<T>) + Send + 'static,
    ) {
        let change = Box::new(Pending { apply: Some(apply), outcome: Err(Error::Stopped), done });
        if let Some((sender, _)) = &self.running
            && let Err(unsent) = sender.send(change)
        {
            unsent.0.settle(Err(Error::Stopped));
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            thread.join().ok();
        }
    }
}

fn work(db: &Connection, changes: &Receiver<Box<dyn Change>>, listener: &OnceLock<Listener>) {
    while let Ok(first) = changes.recv() {
        let mut group = vec![first];
        group.extend(changes.try_iter().take(CHANGES_PER_COMMIT));
        let committed = commit(db, &mut group);
        if !db.is_autocommit()
            && let Err(error) = db.run("ROLLBACK", [])
        {
            tracing::error!(%error, "cannot roll back");
        }
        if let (Ok(newest), Some(listener)) = (&committed, listener.get()) {
            listener(*newest);
        }
        for change in group {
            change.settle(committed.clone().map(drop));
        }
    }
}

/// Applies each change under a savepoint, so that one that is refused spoils no other. Gives the newest event's id.
fn commit(db: &Connection, group: &mut [Box<dyn Change>]) -> Result<i64> {
    db.run("BEGIN IMMEDIATE", [])?;
    for change in group {
        db.run("SAVEPOINT change", [])?;
        if let Err(error) = change.apply(db) {
            if db.is_autocommit() {
                // SQLite has given up the whole transaction, as it does on a full disk.
                return Err(error);
            }
            db.run("ROLLBACK TO change", [])?;
        }
        db.run("RELEASE change", [])?;
    }
    let newest = outbox::newest(db)?;
    db.run("COMMIT", [])?;
    Ok(newest)
}
