//! What every way of running a stored job shares: making its spec, and recording its events.

use std::sync::Arc;

use tandem_cell::{JobSpec, Part, Source};
use tandem_record::{Code, Diagnostic, Event, Header, JobState};
use tandem_store::{Error, JobInputs, Recorder, Store};

use super::disposition;
use crate::library::Library;
use crate::served_cell::{Commands, ServedCell};

#[derive(Clone)]
pub(crate) struct Workshop {
    pub store: Store,
    pub cell: Arc<ServedCell>,
    pub library: Arc<Library>,
}

impl Workshop {
    /// The spec of a job that has begun: unattended, at full speed, on the drivers of `cell`. None where the job
    /// cannot run; it has then failed, with the reason.
    pub(super) fn prepare(
        &self,
        recorder: &Recorder,
        inputs: &JobInputs,
        cell: &ServedCell,
        commands: Commands,
    ) -> Result<Option<JobSpec>, Error> {
        let job = recorder.job();
        let part = inputs.part.clone().map(serde_json::from_value::<Part>).transpose()?;
        let ready = match self.library.ready(&job.program, job.version) {
            Ok(ready) => ready,
            Err(diagnostics) => return refuse(recorder, diagnostics).map(|()| None),
        };
        ready.warnings.iter().try_for_each(|warning| recorder.record(Event::Diagnostic(warning.clone().into())))?;

        let mut spec = JobSpec::new(Arc::clone(&ready.program));
        spec.cell = cell.config.clone();
        spec.source = Source::Drivers(part.map(Arc::new));
        spec.setup.answers = inputs.parameters.clone();
        spec.setup.saved = inputs.saved.clone();
        spec.setup.host = cell.host(ready.files.clone(), commands);
        spec.setup.header = Header {
            serial: job.serial.clone(),
            part_id: job.part_id.clone(),
            lot: job.lot.clone(),
            ..Header::default()
        };
        Ok(Some(spec))
    }

    /// Stores an event. A job that completes gets its disposition in the same transaction as its last state.
    pub(super) fn record(&self, recorder: &Recorder, event: Event) -> Result<(), Error> {
        if let Event::State { state: JobState::Completed, time } = event {
            disposition::decide(&self.store, recorder, time)?;
        }
        recorder.record(event)
    }

    /// Runs a job to its end with nobody at the cell.
    pub(super) fn run_unattended(&self, recorder: &Recorder, spec: JobSpec) -> Result<(), Error> {
        let (workshop, sink) = (self.clone(), recorder.clone());
        let state =
            tandem_cell::start(spec, move |event| workshop.record(&sink, event).map_err(|error| error.to_string()))
                .wait();
        // Changes nothing, unless the job's thread died before it could tell.
        recorder.record(Event::State { state, time: 0.0 })
    }

    /// Simulates a job that has begun outside the queue.
    pub(crate) fn simulate(&self, recorder: &Recorder) -> Result<(), Error> {
        let spec = self.prepare(recorder, &self.store.inputs(recorder.job().id)?, &self.cell, Commands::PassOver)?;
        spec.map_or(Ok(()), |spec| self.run_unattended(recorder, spec))
    }
}

/// Fails a job before any motion.
pub(super) fn refuse(recorder: &Recorder, diagnostics: Vec<Diagnostic>) -> Result<(), Error> {
    diagnostics.into_iter().try_for_each(|diagnostic| recorder.record(Event::Diagnostic(diagnostic.into())))?;
    recorder.record(Event::State { state: JobState::Failed, time: 0.0 })
}

/// The fault of a job that was queued for the simulator and finds a real machine, or the other way round.
pub(super) fn wrong_cell(source: tandem_store::Source) -> Diagnostic {
    let message = format!("this job was submitted as a {source} one, and the server has since been given another cell");
    Diagnostic::error(Code::Input, message).with_help("submit it again")
}
