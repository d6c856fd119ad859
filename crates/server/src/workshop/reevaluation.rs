//! A stored job's hits and journal under another version of its program, or another standard.

use std::sync::Arc;

use tandem_record::{Code, Diagnostic, Event, Standard};
use tandem_store::{JobId, JobWithStandard, NewJob, Source, Submission};

use super::{Workshop, launch_of, record_warnings};
use crate::http::problem::{Problem, Reply};
use crate::served_cell::{Commands, ServedCell};

/// Makes and runs the new job. It sees the cell, the saved data and the journal of the job that measured the part.
pub(crate) fn reevaluate(
    workshop: &Workshop,
    id: JobId,
    version: Option<u32>,
    standard: Option<Standard>,
    who: String,
) -> Reply<JobWithStandard> {
    let store = &workshop.store;
    let original = store.job(id)?;
    if original.source == Source::Imported {
        return Err(Problem::conflict(format!("job {id} was imported, so it has no hits")));
    }
    if !original.state.has_ended() || original.started_at.is_none() {
        let detail = format!("job {id} is {}, and only one that has run can be re-evaluated", original.state);
        return Err(Problem::conflict(detail));
    }
    let mut measured = original.clone();
    while let Some(earlier) = measured.reevaluates {
        measured = store.job(earlier)?;
    }
    let version = store.program(&original.program, version).map_err(Problem::naming("version"))?.version;
    let ready = workshop.library.ready(&original.program, Some(version))?;
    // As the new job's own choice, it outranks that of any version of the program.
    let standard = standard.or(store.chosen_standard(id)?);

    let inputs = store.inputs(measured.id)?;
    let mut past = workshop.past_of(&measured, &inputs)?;
    past.measured_under = store.chosen_standard(measured.id)?;
    let mut model = ready.model.clone();
    if measured.version != Some(version) || past.measured_under != standard {
        let theirs = workshop.library.ready(&measured.program, measured.version)?;
        past.measured_by = Some((Arc::clone(&theirs.program), theirs.files.clone()));
        // The moves must be made again as they were: round a model if there was one, and else not.
        (past.had_no_model, model) = (theirs.model.is_none(), model.or(theirs.model.clone()));
    }
    let cell = ServedCell::recorded(inputs.cell.clone())?;
    let mut launch = launch_of(&original, &inputs, &ready, &cell, Commands::PassOver, Some(past))?;
    let borrows_model = ready.model.is_none() && model.is_some();
    (launch.standard, launch.model) = (standard, model);
    launch.spec.source = tandem_cell::Source::Stored(store.hits(measured.id, None)?);
    if let Some(lack) = tandem_cell::lack_of(&launch) {
        return Err(Problem::conflict(format!("job {id} cannot be re-evaluated: {lack}")));
    }

    let job = NewJob {
        version: Some(version),
        priority: 0,
        wait_for_part: false,
        ask_on_fault: false,
        reevaluates: Some(id),
        submitted_by: Some(who),
        ..store.submission(id)?.job
    };
    let recorder = store.begin_on(Submission { job, standard }, inputs.cell, cell.standard())?;
    record_warnings(&recorder, &ready)?;
    if borrows_model {
        let message = format!("version {version} has no model, so that of job {} is used", measured.id);
        recorder.record(Event::Diagnostic(Diagnostic::warning(Code::Assumed, message).into()))?;
    }
    workshop.run_unattended(&recorder, launch)?;
    Ok(store.with_standard(store.job(recorder.job().id)?)?)
}
