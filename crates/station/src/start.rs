//! A job's way from the database to the cell. All of it may wait, so it runs off the actor's thread.

use tandem_cell::{CellConfig, Launch};
use tandem_ipp::Controllers;
use tandem_record::{Code, Diagnostic, Event, JobState};
use tandem_store::{Job, JobId, Recorder, Source};

use crate::actor::StationActor;
use crate::handle::Address;
use crate::{Error, Setting};

/// A job that the database has as running, and that has not moved yet.
pub(crate) struct Ready {
    pub(crate) recorder: Recorder,
    pub(crate) launch: Launch,
    pub(crate) is_resumed: bool,
    /// The seconds that it should take on the cell's clock.
    pub(crate) expected: Option<f64>,
}

/// How an attempt to start a job has ended.
pub(crate) enum Attempt {
    Ready(Box<Ready>),
    /// The queue is empty.
    Nothing,
    /// Meanwhile the cell was held, or the job aborted or passed by another.
    Overtaken(Error),
    /// A controller is not ready. The job stays queued, or interrupted.
    Unready {
        job: JobId,
        is_resumed: bool,
        reason: String,
    },
    /// The job has failed before any motion.
    Refused(JobId),
    /// The database failed; it may have this job as running.
    Broken(Option<JobId>, tandem_store::Error),
}

/// Starts the head of the queue.
pub(crate) fn start_next(setting: &Setting, station: &Address) -> Attempt {
    match setting.store.next_job() {
        Ok(Some(job)) => begin(setting, station, &job, false),
        Ok(None) => Attempt::Nothing,
        Err(error) => Attempt::Broken(None, error),
    }
}

/// Opens the controllers first, so that a job which cannot have them is never touched.
pub(crate) fn begin(setting: &Setting, station: &Address, job: &Job, is_resumed: bool) -> Attempt {
    let unready = |reason| Attempt::Unready { job: job.id, is_resumed, reason };
    let cell_source = if setting.real_cell().is_some() { Source::Real } else { Source::Simulated };
    let is_for_another_cell = !is_resumed && job.source != cell_source;
    let mut controllers = None;
    if let (Some(cell), false) = (setting.real_cell(), is_for_another_cell) {
        match tracing::info_span!("job", id = job.id).in_scope(|| open(cell, station)) {
            Ok(opened) => controllers = Some(opened),
            Err(fault) => return unready(fault.message),
        }
    }
    let is_rehearsal = controllers.as_ref().is_some_and(Controllers::is_rehearsal);
    let source = if is_rehearsal { Source::Simulated } else { cell_source };
    if is_resumed && job.source != source {
        return unready("of its two runs one would be a rehearsal, and the other on the real machine".into());
    }
    // Opening may have taken seconds, in which the cell may have been held.
    if let Err(refusal) = station.ask(StationActor::commit_to_start).flatten() {
        return Attempt::Overtaken(refusal);
    }
    let begun = if is_resumed {
        setting.store.resume(job.id).map(Some)
    } else {
        let standard = setting.cell.as_ref().and_then(|cell| cell.standard);
        setting.store.start_head(Some(job.id), setting.cell_text.clone(), standard, is_rehearsal)
    };
    let prepared = match begun {
        Ok(Some(recorder)) if is_for_another_cell => {
            refuse(&recorder, vec![wrong_cell(job.source)]).map(|()| Attempt::Refused(job.id))
        }
        Ok(Some(recorder)) => prepare(setting, recorder, controllers, is_resumed),
        Ok(None) => return Attempt::Overtaken(Error::NotFree),
        Err(error @ tandem_store::Error::WrongState { .. }) => return Attempt::Overtaken(error.into()),
        Err(error) => return Attempt::Broken(None, error),
    };
    prepared.unwrap_or_else(|error| Attempt::Broken(Some(job.id), error))
}

/// The sessions with a cell's controllers, if all are ready. The station hears how they are.
fn open(cell: &CellConfig, station: &Address) -> Result<Controllers, Box<Diagnostic>> {
    let controllers = Controllers::open(cell)?;
    let reports = controllers.devices();
    station.tell(move |station| station.hear_devices(reports));
    controllers.fault().map_or(Ok(controllers), Err)
}

fn prepare(
    setting: &Setting,
    mut recorder: Recorder,
    controllers: Option<Controllers>,
    is_resumed: bool,
) -> tandem_store::Result<Attempt> {
    let Some(mut launch) = setting.jobs.prepare(&recorder, is_resumed)? else {
        return Ok(Attempt::Refused(recorder.job().id));
    };
    (launch.spec.attended, launch.spec.speed) = (true, setting.speed);
    if let Some(controllers) = controllers {
        launch.spec.connect = Some(controllers.into_connect());
        recorder = recorder.without_waiting();
    }
    let expected = setting.store.expected_cycle_time(recorder.job())?;
    Ok(Attempt::Ready(Box::new(Ready { recorder, launch, is_resumed, expected })))
}

/// Fails a job before any motion.
pub fn refuse(recorder: &Recorder, diagnostics: Vec<Diagnostic>) -> tandem_store::Result<()> {
    diagnostics.into_iter().try_for_each(|diagnostic| recorder.record(Event::Diagnostic(diagnostic.into())))?;
    recorder.record(Event::State { state: JobState::Failed, time: 0.0 })
}

/// The fault of a job that was queued for the simulator and finds a real machine, or the other way round.
fn wrong_cell(source: Source) -> Diagnostic {
    let message = format!("this job was submitted as a {source} one, and the server has since been given another cell");
    Diagnostic::error(Code::Input, message).with_help("submit it again")
}

impl Attempt {
    /// What whoever asked for it is to hear.
    pub(crate) fn error(&self) -> Option<Error> {
        match self {
            Self::Overtaken(error) => Some(error.clone()),
            Self::Broken(_, error) => Some(error.clone().into()),
            Self::Ready(_) | Self::Nothing | Self::Unready { .. } | Self::Refused(_) => None,
        }
    }
}
