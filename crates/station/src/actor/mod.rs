//! What may start when, and what each command does to that. Nothing here waits.

mod operator;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use actix::{Actor, AsyncContext, Context};
use crossbeam_channel::Sender;
use tandem_cell::Receipt;
use tandem_ipp::Controllers;
use tandem_record::{Control, JobState};
use tandem_store::JobId;

use crate::devices::{Devices, poll_interval};
use crate::handle::Address;
use crate::panel::Panel;
use crate::run::Run;
use crate::scribe::{Saving, Scribe};
use crate::start::{self, Attempt};
use crate::{Error, Setting};

/// How often the actor looks for something that has fallen due.
const TICK: Duration = Duration::from_millis(100);

/// How soon it tries again when the database has failed.
const RETRY: Duration = Duration::from_secs(1);

/// Preparing a job loads its program, which nests as deeply as on a main thread.
const STACK: usize = 8 << 20;

/// What the cell is taken up with.
enum Floor {
    Free,
    /// Its controllers are being asked, for a job or just so.
    Asking,
    /// The database is being told that a job runs.
    Starting,
    Running {
        run: Arc<Run>,
        aborted_at: Option<Instant>,
    },
    /// A job is off the cell, and the database still has it as running.
    Lost {
        job: JobId,
        state: JobState,
        is_settling: bool,
    },
}

/// What becomes of a command for a job.
pub(crate) enum Steering {
    /// It has been sent to the job on the cell.
    Sent(Arc<Run>, Receipt),
    /// It has been carried out here.
    Done(Saving),
    /// The database must first be told this state of that job.
    Unsettled(JobId, JobState),
    /// The job is the database's business.
    OffCell,
}

pub(crate) struct StationActor {
    setting: Arc<Setting>,
    address: Address,
    floor: Floor,
    panel: Panel,
    scribe: Scribe,
    devices: Devices,
    /// The last things that the present job has told the operator.
    messages: VecDeque<String>,
    /// Commands that wait until a job is on the cell or off it.
    deferred: Vec<(JobId, Control, Sender<Steering>)>,
    /// Whether jobs may start at all: not before the server runs, nor once it is stopping.
    pub(crate) is_open: bool,
    /// There may be a job to start.
    has_news: bool,
    /// Nothing that needs the database is tried before this.
    retry_at: Instant,
    /// When the controllers are next asked, if ever.
    poll_at: Option<Instant>,
}

impl Actor for StationActor {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        context.run_interval(TICK, |station, _| station.carry_on());
    }
}

impl StationActor {
    pub(crate) fn new(setting: Arc<Setting>, address: Address, panel: Panel) -> Self {
        Self {
            devices: setting.cell.as_deref().map(Devices::of).unwrap_or_default(),
            poll_at: setting.real_cell().and_then(|cell| poll_interval(cell)).map(|_| Instant::now()),
            setting,
            address,
            floor: Floor::Free,
            panel,
            scribe: Scribe::default(),
            messages: VecDeque::new(),
            deferred: vec![],
            is_open: false,
            has_news: true,
            retry_at: Instant::now(),
        }
    }

    /// Begins whatever is due. It follows every message.
    pub(crate) fn carry_on(&mut self) {
        let now = Instant::now();
        if now >= self.retry_at {
            self.write_panel();
        }
        let may_start = self.has_news && now >= self.retry_at && self.obstacle().is_none();
        match &mut self.floor {
            Floor::Free if may_start => {
                (self.floor, self.has_news) = (Floor::Asking, false);
                self.errand(|setting, station| {
                    let attempt = start::start_next(setting, station);
                    station.tell(move |station| station.attempted(attempt));
                });
            }
            Floor::Free if self.is_open && self.poll_at.is_some_and(|due| now >= due) => self.poll(),
            Floor::Lost { job, state, is_settling } if !*is_settling && now >= self.retry_at => {
                let (job, state) = (*job, *state);
                *is_settling = true;
                self.errand(move |setting, station| {
                    let result = setting.store.settle(job, state).map(drop);
                    station.tell(move |station| station.settled(job, state, result));
                });
            }
            _ => {}
        }
    }

    fn errand(&self, work: impl FnOnce(&Setting, &Address) + Send + 'static) {
        let (setting, station) = (Arc::clone(&self.setting), self.address.clone());
        let thread = std::thread::Builder::new().name("queue".into()).stack_size(STACK);
        thread.spawn(move || work(&setting, &station)).expect("the system can start a thread");
    }

    fn poll(&mut self) {
        let Some(cell) = self.setting.real_cell().cloned() else { return };
        let station = self.address.clone();
        self.floor = Floor::Asking;
        std::thread::spawn(move || {
            let reports = Controllers::look(&cell);
            station.tell(move |station| {
                station.hear_devices(reports);
                station.floor = Floor::Free;
            });
        });
    }

    /// Says that there may be a job to start.
    pub(crate) fn wake(&mut self) {
        self.has_news = true;
    }

    /// Why no job may start or be resumed now.
    fn obstacle(&self) -> Option<Error> {
        if !self.is_open {
            return Some(Error::NotFree);
        }
        if self.panel.has_stopping_input(self.setting.cell.as_deref()) {
            return Some(Error::InputRaised);
        }
        self.panel.hold.as_ref().map(|hold| Error::Held(hold.reason.clone()))
    }

    /// Takes the cell for a job that is to be resumed. False while the controllers are being asked.
    pub(crate) fn claim_for_resuming(&mut self) -> Result<bool, Error> {
        self.obstacle().map_or(Ok(()), Err)?;
        match self.floor {
            Floor::Free => self.floor = Floor::Asking,
            Floor::Asking => return Ok(false),
            _ => return Err(Error::NotFree),
        }
        Ok(true)
    }

    /// The controllers are ready, and the database is about to be told.
    pub(crate) fn commit_to_start(&mut self) -> Result<(), Error> {
        self.obstacle().map_or(Ok(()), Err)?;
        self.floor = Floor::Starting;
        Ok(())
    }

    pub(crate) fn attempted(&mut self, attempt: Attempt) {
        self.floor = Floor::Free;
        match attempt {
            Attempt::Ready(mut ready) => {
                self.messages.clear();
                ready.launch.spec.feed_override = self.panel.feed_override;
                ready.launch.inputs = self.panel.inputs.iter().cloned().collect();
                let id = ready.recorder.job().id;
                let is_stopped = self.deferred.iter().any(|(job, control, _)| *job == id && *control == Control::Abort);
                if self.panel.hold.is_some() || !self.is_open || is_stopped {
                    ready.launch.spec.paused = true;
                    self.show_message("The cell was held as this job started, so it waits to be resumed.".into());
                }
                self.floor = Floor::Running { run: Run::start(*ready, &self.setting, &self.address), aborted_at: None };
            }
            Attempt::Nothing => {}
            Attempt::Overtaken(_) => self.wake(),
            Attempt::Unready { job, is_resumed: true, reason } => self.cannot_resume(job, &reason),
            Attempt::Unready { job, reason, .. } => {
                self.panel.raise_alarm(format!("no job can start: {reason}"), Some(job));
                self.panel.set_hold(reason, None, Some(job));
                self.save();
            }
            Attempt::Refused(job) => {
                self.hold_after(job, JobState::Failed, None);
                self.wake();
            }
            Attempt::Broken(job, error) => {
                if let Some(job) = job {
                    self.floor = Floor::Lost { job, state: JobState::Interrupted, is_settling: false };
                }
                self.database_failed(job, &error);
            }
        }
        self.take_up_deferred();
    }

    /// The job's thread has ended, and all of the job is stored or cannot be.
    pub(crate) fn job_left(&mut self, ending: tandem_store::Result<JobState>) {
        let Floor::Running { run, aborted_at } = std::mem::replace(&mut self.floor, Floor::Free) else { return };
        let job = run.id();
        self.devices.come_to_rest(run.state(), run.bodies());
        match ending {
            Ok(state) if state.has_ended() => tracing::info!(job, %state, "job ends"),
            unfinished => {
                let state = if aborted_at.is_some() { JobState::Aborted } else { JobState::Interrupted };
                self.floor = Floor::Lost { job, state, is_settling: false };
                if state == JobState::Aborted {
                    self.hold_after(job, state, None);
                }
                if let Err(error) = unfinished {
                    self.database_failed(Some(job), &error);
                }
            }
        }
        self.wake();
        self.take_up_deferred();
    }

    /// The database has been told the state of the job that was lost, or could not be.
    pub(crate) fn settled(&mut self, id: JobId, told: JobState, result: tandem_store::Result<()>) {
        let Floor::Lost { job, state, is_settling } = &mut self.floor else { return };
        *is_settling = false;
        match result {
            // It may have been aborted meanwhile.
            Ok(()) if (*job, *state) == (id, told) => {
                tracing::warn!(job = id, state = %told, "job is off the cell");
                self.floor = Floor::Free;
                self.retry_at = Instant::now();
                self.wake();
            }
            Ok(()) => {}
            Err(error) => self.database_failed(Some(id), &error),
        }
    }

    fn database_failed(&mut self, job: Option<JobId>, error: &tandem_store::Error) {
        self.retry_at = Instant::now() + RETRY;
        self.panel.raise_alarm(error.to_string(), job);
        self.scribe.note();
        self.wake();
    }

    /// A real cell starts no job by itself after one has ended badly: a probe may be anywhere, and the part too.
    pub(crate) fn hold_after(&mut self, job: JobId, state: JobState, why: Option<String>) -> Option<Saving> {
        self.setting.real_cell()?;
        if self.panel.hold.as_ref().is_none_or(|hold| hold.job != Some(job)) {
            let ended = if state == JobState::Aborted { "was aborted" } else { "failed" };
            let why = why.map(|why| format!(": {why}")).unwrap_or_default();
            self.panel.set_hold(format!("job {job} {ended}{why}"), None, Some(job));
        }
        Some(self.save())
    }

    pub(crate) fn cannot_resume(&mut self, job: JobId, reason: &str) {
        self.panel.raise_alarm(format!("the job cannot be resumed now: {reason}"), Some(job));
        self.save();
    }

    /// Passes a command on to its job, or says where that is.
    pub(crate) fn steer(&mut self, id: JobId, control: Control, answer: Sender<Steering>) {
        let is_abort = control == Control::Abort;
        let steering = match &mut self.floor {
            Floor::Starting => return self.deferred.push((id, control, answer)),
            Floor::Running { run, aborted_at } if run.id() == id => {
                if is_abort {
                    aborted_at.get_or_insert_with(Instant::now);
                }
                if run.has_stopped() {
                    return self.deferred.push((id, control, answer));
                }
                Steering::Sent(Arc::clone(run), run.send(control))
            }
            Floor::Lost { job, state, .. } if *job == id && is_abort => {
                *state = JobState::Aborted;
                Steering::Done(self.hold_after(id, JobState::Aborted, None).unwrap_or_else(|| self.save()))
            }
            Floor::Lost { job, state, .. } => Steering::Unsettled(*job, *state),
            _ => Steering::OffCell,
        };
        // Whoever asked may have stopped waiting.
        let _ = answer.send(steering);
    }

    fn take_up_deferred(&mut self) {
        for (id, control, answer) in std::mem::take(&mut self.deferred) {
            self.steer(id, control, answer);
        }
    }

    /// For a server that is stopping: the job that is still on the cell, and whether anything else is yet to finish.
    pub(crate) fn wind_down(&mut self) -> (Option<Arc<Run>>, bool) {
        self.is_open = false;
        match &self.floor {
            Floor::Running { run, .. } => (Some(Arc::clone(run)), true),
            Floor::Starting => (None, true),
            // A database that has just failed is not waited for; the next start settles the job.
            Floor::Lost { .. } => (None, Instant::now() >= self.retry_at),
            Floor::Free | Floor::Asking => (None, false),
        }
    }

    fn run(&self) -> Option<&Arc<Run>> {
        if let Floor::Running { run, .. } = &self.floor { Some(run) } else { None }
    }
}
