//! What every way of running a stored job shares: making its spec, and recording what it tells.

mod disposition;
mod reevaluation;

use std::sync::Arc;

use tandem_cell::{JobSpec, Journal, Launch, PartFile, Past, Unjournaled};
use tandem_record::journal::Told;
use tandem_record::{Event, Header, JobState};
use tandem_station::{Jobs, refuse};
use tandem_store::{Error, Job, JobInputs, Recorder, Store};

pub(crate) use self::disposition::results_of;
pub(crate) use self::reevaluation::reevaluate;
use crate::library::{Library, Ready};
use crate::served_cell::{Commands, ServedCell};

#[derive(Clone)]
pub(crate) struct Workshop {
    pub store: Store,
    pub cell: Arc<ServedCell>,
    pub library: Arc<Library>,
}

impl Jobs for Workshop {
    fn prepare(&self, recorder: &Recorder, is_resumed: bool) -> Result<Option<Launch>, Error> {
        self.prepare_with(recorder, is_resumed, Commands::Run)
    }

    /// A job that completes gets its disposition in the same transaction as its last state.
    fn record(&self, recorder: &Recorder, told: Told) -> Result<(), Error> {
        if let Told::Event(Event::State { state: JobState::Completed, time }) = told {
            disposition::decide(&self.store, recorder, time)?;
        }
        recorder.take(told)
    }
}

impl Workshop {
    fn prepare_with(&self, recorder: &Recorder, is_resumed: bool, commands: Commands) -> Result<Option<Launch>, Error> {
        let job = recorder.job();
        let ready = match self.library.ready(&job.program, job.version) {
            Ok(ready) => ready,
            Err(diagnostics) => return refuse(recorder, diagnostics).map(|()| None),
        };
        record_warnings(recorder, &ready)?;
        let inputs = self.store.inputs(job.id)?;
        let past = is_resumed.then(|| self.past_of(job, &inputs)).transpose()?;
        let mut launch = launch_of(job, &inputs, &ready, &self.cell, commands, past)?;
        launch.spec.ask_on_fault = inputs.ask_on_fault && commands == Commands::Run;
        if is_resumed {
            // The present cell file may choose another standard, though it differs in nothing else.
            match ServedCell::recorded(inputs.cell) {
                Ok(cell) => launch.spec.cell = cell.config,
                Err(diagnostics) => return refuse(recorder, diagnostics).map(|()| None),
            }
            launch.spec.resume = self.store.hits(job.id, None)?;
        }
        Ok(Some(launch))
    }

    /// What is stored of a job's run, besides its hits.
    fn past_of(&self, job: &Job, inputs: &JobInputs) -> Result<Past, Error> {
        let temperature = part_of(inputs)?.unwrap_or_default().part.temperature;
        let started =
            job.started_at.and_then(|time| time.to_string().parse::<jiff::Timestamp>().ok()).unwrap_or_default();
        let unjournaled = Unjournaled {
            answers: inputs.answers.iter().map(|answer| (answer.name.clone(), answer.value.clone())).collect(),
            started: jiff::tz::TimeZone::system().to_datetime(started),
            simulated_temperature: (job.source == tandem_store::Source::Simulated).then_some(temperature),
        };
        Ok(Past { entries: self.store.journal(job.id)?, unjournaled, ..Past::default() })
    }

    /// Runs a job to its end with nobody at the cell.
    fn run_unattended(&self, recorder: &Recorder, launch: Launch) -> Result<(), Error> {
        let _job = tracing::info_span!("job", id = recorder.job().id).entered();
        let (workshop, sink) = (self.clone(), recorder.clone());
        let state =
            tandem_cell::launch(launch, move |told| workshop.record(&sink, told).map_err(|error| error.to_string()))
                .wait();
        // Changes nothing, unless the job's thread died before it could tell.
        recorder.record(Event::State { state, time: 0.0 })
    }

    /// Simulates a job that has begun outside the queue.
    pub(crate) fn simulate(&self, recorder: &Recorder) -> Result<(), Error> {
        let launch = self.prepare_with(recorder, false, Commands::PassOver)?;
        launch.map_or(Ok(()), |launch| self.run_unattended(recorder, launch))
    }
}

fn record_warnings(recorder: &Recorder, ready: &Ready) -> Result<(), Error> {
    ready.warnings.iter().try_for_each(|warning| recorder.record(Event::Diagnostic(warning.clone().into())))
}

fn part_of(inputs: &JobInputs) -> Result<Option<PartFile>, Error> {
    Ok(inputs.part.clone().map(serde_json::from_value).transpose()?)
}

/// A job on the drivers of `cell`: unattended, at full speed, and with a journal.
fn launch_of(
    job: &Job,
    inputs: &JobInputs,
    ready: &Ready,
    cell: &ServedCell,
    commands: Commands,
    past: Option<Past>,
) -> Result<Launch, Error> {
    let mut spec = JobSpec::new(Arc::clone(&ready.program));
    spec.cell = cell.config.clone();
    spec.setup.answers = inputs.parameters.clone();
    spec.setup.saved = inputs.saved.clone();
    spec.setup.host = cell.host(ready.files.clone(), commands);
    spec.setup.header =
        Header { serial: job.serial.clone(), part_id: job.part_id.clone(), lot: job.lot.clone(), ..Header::default() };
    let mut launch = Launch::new(spec);
    if let Some(part) = part_of(inputs)? {
        launch.simulate(part);
    }
    (launch.standard, launch.model) = (inputs.standard, ready.model.clone());
    launch.journal = Some(Journal { own_files: ready.files.clone(), past });
    Ok(launch)
}
