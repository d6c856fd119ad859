//! A stored job's hits under another version of its program.

use std::collections::BTreeMap;

use tandem_store::{Answer, Job, JobId, NewJob, Source};

use super::Workshop;
use crate::http::problem::{Problem, Reply};
use crate::served_cell::{Commands, ServedCell};

/// Makes and runs the new job. It sees the cell, the saved data and the answers of the original.
pub(crate) fn reevaluate(workshop: &Workshop, id: JobId, version: Option<u32>, who: String) -> Reply<Job> {
    let store = &workshop.store;
    let original = store.job(id)?;
    if original.source == Source::Imported {
        return Err(Problem::conflict(format!("job {id} was imported, so it has no hits")));
    }
    if !original.state.has_ended() || original.started_at.is_none() {
        return Err(Problem::conflict(format!(
            "job {id} is {}, and only one that has run can be re-evaluated",
            original.state
        )));
    }
    let inputs = store.inputs(id)?;
    let cell = ServedCell { folders: workshop.cell.folders.clone(), ..ServedCell::recorded(inputs.cell.clone())? };
    let hits = store.hits(id, None)?;
    let mut parameters = inputs.parameters.clone();
    parameters.extend(unanimous(&inputs.answers));
    let job = NewJob {
        program: original.program,
        version,
        simulated: original.source == Source::Simulated,
        serial: original.serial,
        part_id: original.part_id,
        lot: original.lot,
        order: original.order,
        parameters,
        part: inputs.part,
        reevaluates: Some(id),
        submitted_by: Some(who),
        ..NewJob::default()
    };
    let recorder = store.begin(job, inputs.cell).map_err(Problem::naming("version"))?;
    let new = recorder.job().id;
    if let Some(mut spec) = workshop.prepare(&recorder, &store.inputs(new)?, &cell, Commands::PassOver)? {
        spec.source = tandem_cell::Source::Stored(hits);
        workshop.run_unattended(&recorder, spec)?;
    }
    Ok(store.job(new)?)
}

/// The answers that were the same each time their question was asked. Any other question then has no answer, and fails
/// the job rather than give it a wrong one.
fn unanimous(answers: &[Answer]) -> BTreeMap<String, String> {
    let agrees =
        |answer: &&Answer| answers.iter().all(|other| other.name != answer.name || other.value == answer.value);
    answers.iter().filter(agrees).map(|answer| (answer.name.clone(), answer.value.clone())).collect()
}
