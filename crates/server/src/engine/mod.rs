//! Runs the queue on the cell, one job at a time, and passes the operator's commands on.
//!
//! The database is the queue. What lives only here is the job that is on the cell now, and the [`Panel`].

mod disposition;
mod panel;
mod reevaluation;
mod run;
mod workshop;

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use tandem_cell::Survey;
use tandem_record::{Alarm, CellState, Control, JobState, Reaction};
use tandem_store::{Error, Job, JobId, Recorder, sha256};

pub(crate) use self::disposition::results_of;
use self::panel::Panel;
pub(crate) use self::reevaluation::reevaluate;
use self::run::Run;
pub(crate) use self::workshop::Workshop;
use crate::app::lock;
use crate::config::Speed;
use crate::http::problem::{Problem, Reply};

/// How soon the engine tries again when the database has failed.
const RETRY: Duration = Duration::from_secs(1);

pub(crate) struct Engine {
    pub workshop: Workshop,
    speed: Speed,
    /// Held while a job goes onto the cell or off it, so that a command never finds it in between.
    turn: Mutex<()>,
    floor: Mutex<Floor>,
    woken: Condvar,
    panel: Arc<Mutex<Panel>>,
}

#[derive(Default)]
struct Floor {
    run: Option<Arc<Run>>,
    /// How the last job left the cell.
    rest: CellState,
    lost: Option<Lost>,
    has_news: bool,
    stopping: bool,
}

/// A job that is off the cell, and which the database still believes to be running.
#[derive(Clone)]
struct Lost {
    job: JobId,
    /// The alarm about the database, which waits until that can take it.
    alarm: Option<Alarm>,
}

impl Floor {
    fn lose(&mut self, job: JobId) {
        self.lost = Some(Lost { job, alarm: None });
    }

    fn lost_job(&self) -> Option<JobId> {
        self.lost.as_ref().map(|lost| lost.job)
    }
}

/// The cell at this moment.
pub(crate) struct Live {
    pub job: Option<JobId>,
    pub state: CellState,
    pub inputs: Vec<String>,
    pub messages: Vec<String>,
}

impl Engine {
    pub(crate) fn new(workshop: Workshop, speed: Speed) -> Self {
        let rest = workshop.cell.config.as_ref().map(|config| Survey::new(config, None).state()).unwrap_or_default();
        let floor = Mutex::new(Floor { rest, ..Floor::default() });
        Self { workshop, speed, turn: Mutex::default(), floor, woken: Condvar::new(), panel: Arc::default() }
    }

    /// Works through the queue until [`Self::stop`].
    pub(crate) fn run(&self) {
        loop {
            match self.next_run() {
                Ok(Some(run)) => self.see_through(&run),
                Ok(None) if lock(&self.floor).stopping => return,
                Ok(None) => self.idle(),
                Err(error) => {
                    self.raise_storage_alarm(&error);
                    if lock(&self.floor).stopping {
                        return;
                    }
                    std::thread::sleep(RETRY);
                }
            }
        }
    }

    /// Says that there may be a job to start.
    pub(crate) fn wake(&self) {
        lock(&self.floor).has_news = true;
        self.woken.notify_one();
    }

    /// Starts no further job, and takes the running one off the cell so that it can be resumed.
    pub(crate) fn stop(&self) {
        let run = {
            let _turn = lock(&self.turn);
            lock(&self.floor).stopping = true;
            self.current()
        };
        self.wake();
        if let Some(run) = run {
            run.suspend();
        }
    }

    fn idle(&self) {
        let waited = self.woken.wait_while(lock(&self.floor), |floor| !floor.has_news);
        waited.unwrap_or_else(PoisonError::into_inner).has_news = false;
    }

    fn current(&self) -> Option<Arc<Run>> {
        lock(&self.floor).run.clone()
    }

    /// The job that was resumed meanwhile, or else the head of the queue, now on the cell.
    fn next_run(&self) -> Result<Option<Arc<Run>>, Error> {
        loop {
            let _turn = lock(&self.turn);
            self.settle()?;
            if self.current().is_some()
                || lock(&self.floor).stopping
                || lock(&self.panel).holds_queue(&self.workshop.cell)
            {
                return Ok(self.current());
            }
            let Some(recorder) = self.workshop.store.start_next(self.workshop.cell.text.clone())? else {
                return Ok(None);
            };
            self.launch(recorder, false)?;
        }
    }

    fn launch(&self, recorder: Recorder, resumed: bool) -> Result<(), Error> {
        let id = recorder.job().id;
        tracing::info!(job = id, program = recorder.job().program, resumed, "job starts");
        let _job = tracing::info_span!("job", id).entered();
        let run = Run::start(&self.workshop, recorder, resumed, self.speed, Arc::clone(&self.panel));
        let mut floor = lock(&self.floor);
        floor.run = run.inspect_err(|_| floor.lose(id))?.map(Arc::new);
        Ok(())
    }

    fn see_through(&self, run: &Run) {
        let ending = run.wait();
        let _turn = lock(&self.turn);
        let mut floor = lock(&self.floor);
        (floor.run, floor.rest) = (None, at_rest(run.state()));
        match ending {
            Ok(JobState::Interrupted) => floor.lose(run.id()),
            Ok(state) => tracing::info!(job = run.id(), %state, "job ends"),
            Err(error) => {
                floor.lose(run.id());
                drop(floor);
                self.raise_storage_alarm(&error);
            }
        }
    }

    /// Tells the database of a job that lost its run, as soon as it can be written.
    fn settle(&self) -> Result<(), Error> {
        let Some(Lost { job: id, alarm }) = lock(&self.floor).lost.clone() else { return Ok(()) };
        let job = self.workshop.store.interrupt(id)?;
        tracing::warn!(job = id, state = %job.state, "job is off the cell");
        alarm.map_or(Ok(()), |alarm| self.workshop.store.publish_alarm(id, alarm))?;
        lock(&self.floor).lost = None;
        Ok(())
    }

    fn raise_storage_alarm(&self, error: &Error) {
        let alarm =
            Alarm { number: None, text: error.to_string(), reaction: Reaction::Abort, device: None, line: None };
        if lock(&self.panel).raise(alarm.clone()) {
            tracing::error!("{error}");
        }
        if let Some(lost) = &mut lock(&self.floor).lost {
            lost.alarm = Some(alarm);
        }
    }

    pub(crate) fn cannot_store(&self) -> bool {
        lock(&self.floor).lost.is_some()
    }

    /// Gives a job the state that the database could not be told.
    pub(crate) fn correct(&self, job: &mut Job) {
        if lock(&self.floor).lost_job() == Some(job.id) && !job.state.has_ended() {
            job.state = JobState::Interrupted;
        }
    }

    pub(crate) fn control(&self, id: JobId, control: Control) -> Reply<()> {
        // The job on the cell hears a command at once, whatever else waits for the database.
        if let Some(run) = self.current().filter(|run| run.id() == id && !run.has_stopped()) {
            return run.control(control);
        }
        let _turn = lock(&self.turn);
        if let Some(run) = self.current().filter(|run| run.id() == id) {
            return run.control(control);
        }
        self.settle()?;
        let job = self.workshop.store.job(id)?;
        match (control, job.state) {
            (Control::Abort, JobState::Queued | JobState::Interrupted) => drop(self.workshop.store.cancel(id)?),
            (Control::Resume, JobState::Interrupted) => self.resume(&job)?,
            (_, JobState::Running | JobState::Paused) => {
                return Err(Problem::conflict(format!("job {id} is not on this cell")));
            }
            (_, state) => return Err(Error::WrongState { job: id, state }.into()),
        }
        self.wake();
        Ok(())
    }

    fn resume(&self, job: &Job) -> Reply<()> {
        if job.cell_sha256 != self.workshop.cell.text.as_ref().map(|text| sha256(text.as_bytes())) {
            let detail = "this job began with another cell file; serve that one again to resume it, or abort the job";
            return Err(Problem::conflict(detail));
        }
        if self.current().is_some() || lock(&self.floor).stopping {
            return Err(Problem::conflict("the cell is not free; try again in a moment"));
        }
        if lock(&self.panel).holds_queue(&self.workshop.cell) {
            return Err(Problem::conflict("an input is raised; lower it first"));
        }
        Ok(self.launch(self.workshop.store.resume(job.id)?, true)?)
    }

    pub(crate) fn set_feed_override(&self, factor: f64) -> Reply<()> {
        let _turn = lock(&self.turn);
        if let Some(run) = self.current() {
            run.offer(Control::FeedOverride(factor))?;
        }
        lock(&self.panel).feed_override = factor;
        Ok(())
    }

    pub(crate) fn set_input(&self, name: &str, raised: bool) -> Reply<()> {
        let name = name.to_uppercase();
        let tell = |run: &Run| run.offer(Control::Input { name: name.clone(), raised });
        // A light curtain does not wait for its turn.
        let running = self.current();
        let mut heard = running.as_deref().map_or(Ok(false), tell)?;
        let _turn = lock(&self.turn);
        if let Some(run) = self.current().filter(|run| running.is_none_or(|told| !Arc::ptr_eq(&told, run))) {
            heard = tell(&run)?;
        }
        if !lock(&self.panel).set_input(&self.workshop.cell, name.clone(), raised, heard) {
            return Err(Problem::not_found(format!("the cell file has no [[input]] named `{name}`")));
        }
        self.wake();
        Ok(())
    }

    pub(crate) fn acknowledge(&self) {
        lock(&self.panel).alarms.clear();
    }

    pub(crate) fn live(&self) -> Live {
        let (run, rest, lost) = {
            let floor = lock(&self.floor);
            (floor.run.clone(), floor.rest.clone(), floor.lost_job())
        };
        // A job says nothing of the cell until its devices are up.
        let running = run.as_ref().map(|run| run.state()).filter(|state| !state.carriages.is_empty());
        let panel = lock(&self.panel);
        let state = running.unwrap_or(CellState { feed_override: panel.feed_override, ..rest });
        Live {
            job: run.map(|run| run.id()).or(lost),
            state: CellState { alarms: panel.alarms.iter().cloned().collect(), ..state },
            inputs: panel.inputs.iter().cloned().collect(),
            messages: panel.messages.iter().cloned().collect(),
        }
    }

    /// The share of a job that is done, and the seconds on the wall clock that remain.
    pub(crate) fn progress(&self, job: &Job) -> Option<(f64, f64)> {
        self.current().filter(|run| run.id() == job.id && !job.state.has_ended())?.progress()
    }
}

fn at_rest(mut state: CellState) -> CellState {
    for carriage in &mut state.carriages {
        (carriage.activity, carriage.holds) = (None, vec![]);
    }
    for table in &mut state.tables {
        table.activity = None;
    }
    CellState { prompts: vec![], fault: None, ..state }
}
