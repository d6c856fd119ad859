//! What the routes and the background tasks share, and their ways from async code to blocking code.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tandem_station::{Setting, Station};
use tandem_store::{Job, JobId, Store, StoredEvent};
use tokio::sync::{Semaphore, watch};

use crate::config::Config;
use crate::http::problem::{Problem, Reply};
use crate::library::Library;
use crate::metrics::Metrics;
use crate::served_cell::ServedCell;
use crate::workshop::Workshop;

/// How many long computations run at once. The rest wait, so that the cell keeps a core.
const COMPUTATIONS: usize = 2;

/// As on a main thread, since programs and expressions nest as deeply here as on the command line.
pub(crate) const STACK: usize = 8 << 20;

const EVENTS_PER_READ: u32 = 256;

pub(crate) struct App {
    pub config: Config,
    pub store: Store,
    pub cell: Arc<ServedCell>,
    pub library: Arc<Library>,
    pub workshop: Workshop,
    pub station: Station,
    pub metrics: Metrics,
    /// The id of the newest event. Every change of a job's state moves it.
    newest_event: watch::Sender<i64>,
    stopping: watch::Sender<bool>,
    computations: Arc<Semaphore>,
    seen_token: AtomicBool,
    /// The route and idempotency key of each command that is being carried out.
    pub keys_in_use: watch::Sender<HashSet<(String, String)>>,
}

impl App {
    pub(crate) fn new(config: Config, store: Store, cell: ServedCell) -> tandem_store::Result<Self> {
        let cell = Arc::new(cell);
        let library = Arc::new(Library::new(store.clone(), Arc::clone(&cell)));
        let newest_event = watch::Sender::new(store.newest_event()?);
        let told = newest_event.clone();
        store.listen(move |newest| advance(&told, newest));
        let workshop = Workshop { store: store.clone(), cell: Arc::clone(&cell), library: Arc::clone(&library) };
        let station = Station::new(Setting {
            store: store.clone(),
            cell: cell.config.clone(),
            cell_text: cell.text.clone(),
            speed: config.speed.factor(),
            jobs: Arc::new(workshop.clone()),
        })?;
        Ok(Self {
            workshop,
            station,
            config,
            store,
            cell,
            library,
            metrics: Metrics::new(),
            newest_event,
            stopping: watch::Sender::new(false),
            computations: Arc::new(Semaphore::new(COMPUTATIONS)),
            seen_token: AtomicBool::new(false),
            keys_in_use: watch::Sender::default(),
        })
    }

    /// Whether the database has a token. That never becomes false again.
    pub(crate) fn has_tokens(&self) -> tandem_store::Result<bool> {
        if !self.seen_token.load(Ordering::Relaxed) && self.store.has_tokens()? {
            self.seen_token.store(true, Ordering::Relaxed);
        }
        Ok(self.seen_token.load(Ordering::Relaxed))
    }

    /// Runs work that waits for the database or the cell.
    pub(crate) async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let app = Arc::clone(self);
        tokio::task::spawn_blocking(move || work(&app)).await.map_err(|cause| Problem::internal(cause.to_string()))?
    }

    /// Runs work that keeps a core busy.
    pub(crate) async fn computing<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let turn = Arc::clone(&self.computations).acquire_owned().await;
        self.blocking(move |app| {
            let _turn = turn;
            work(app)
        })
        .await
    }

    /// Gives a job as soon as it has ended, or as it is when patience runs out or the server stops.
    pub(crate) async fn wait_for_end(self: &Arc<Self>, id: JobId, patience: Duration) -> Reply<Job> {
        let deadline = tokio::time::Instant::now() + patience;
        let mut events = self.newest_event.subscribe();
        let mut waiting = !patience.is_zero();
        loop {
            let job = self.blocking(move |app| Ok(app.store.job(id)?)).await?;
            if job.state.has_ended() || !waiting {
                return Ok(job);
            }
            waiting = tokio::select! {
                biased;
                () = tokio::time::sleep_until(deadline) => false,
                () = self.stopped() => false,
                changed = events.changed() => changed.is_ok(),
            };
        }
    }

    /// Waits until there are events after this one, and gives the first of them. None once the server stops.
    pub(crate) async fn events_after(self: &Arc<Self>, last: i64) -> Option<Reply<Vec<StoredEvent>>> {
        let mut events = self.newest_event.subscribe();
        tokio::select! {
            biased;
            () = self.stopped() => return None,
            _ = events.wait_for(|newest| *newest > last) => {}
        }
        Some(self.blocking(move |app| Ok(app.store.events(last, EVENTS_PER_READ)?)).await)
    }

    /// Looks for events that another program, such as `tandem import`, has written. Gives the newest one's id.
    pub(crate) fn notice_events(&self) -> tandem_store::Result<i64> {
        self.store.newest_event().inspect(|newest| advance(&self.newest_event, *newest))
    }

    pub(crate) fn stop(&self) {
        self.stopping.send_replace(true);
    }

    pub(crate) fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    pub(crate) async fn stopped(&self) {
        self.stopping.subscribe().wait_for(|stopping| *stopping).await.ok();
    }
}

fn advance(known: &watch::Sender<i64>, newest: i64) {
    known.send_if_modified(|known| std::mem::replace(known, newest.max(*known)) < newest);
}

/// Locks data that stays whole even if a holder has panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
