//! Timing a program on a cell's simulator, whatever drivers the cell has.

use std::sync::Arc;

use tandem_dmis::Program;
use tandem_interp::Setup;
use tandem_record::{Document, Event, JobState};

use crate::files::{CellConfig, Part, SIMULATED};
use crate::job::{JobSpec, Source, start};
use crate::rehearsal::Inert;

/// Simulates a job under the guard, with no watch rules of the cell's. No machine is touched, no external command is
/// run and nothing is stored.
pub fn dry_run(program: &Arc<Program>, cell: &CellConfig, setup: &Setup, part: Option<Part>) -> Document {
    let mut cell = CellConfig { watch: vec![], ..cell.clone() };
    cell.carriages.iter_mut().for_each(|carriage| carriage.driver = SIMULATED.into());
    cell.tables.iter_mut().for_each(|table| table.driver = SIMULATED.into());
    let spec = JobSpec {
        setup: Setup { host: Arc::new(Inert(setup.host.clone())), ..setup.clone() },
        cell: Some(Arc::new(cell)),
        source: Source::Drivers(part.map(Arc::new)),
        ..JobSpec::new(program.clone())
    };
    let (sender, finished) = crossbeam_channel::bounded(1);
    let empty = || Document::new(JobState::Failed, true);
    let mut document = empty();
    let job = start(spec, move |event| {
        let is_last = matches!(event, Event::State { state, .. } if state.has_ended());
        document.apply(event);
        if is_last {
            sender.send(std::mem::replace(&mut document, empty())).map_err(|cause| cause.to_string())?;
        }
        Ok(())
    });
    job.wait();
    finished.try_recv().unwrap_or_else(|_| empty())
}
