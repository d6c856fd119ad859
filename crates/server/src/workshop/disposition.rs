//! A stored job as the source of expressions, and sorting a finished part by its program's disposition rules.

use tandem_expr::{DispositionRules, Results};
use tandem_record::{Event, JobState, Severity};
use tandem_store::{JobId, Recorder, Result, Store};

/// What expressions can read of a job.
pub(crate) fn results_of(store: &Store, id: JobId) -> Result<Results> {
    let (job, document) = store.measurements(id)?;
    let results = Results::new(document)
        .with_program(&job.program, job.version.unwrap_or_default())
        .with_last_cycle_time(store.expected_cycle_time(&job)?);
    let traces = store.inputs(id)?.parameters.into_iter().chain(job.order.map(|order| ("ORDER".into(), order)));
    Ok(traces.fold(results, |results, (name, value)| results.with_trace(&name, value.into())))
}

/// Sets the disposition of a job that is about to complete at `time`. A rule that cannot be evaluated leaves the part
/// without one, and a warning in its results.
pub(super) fn decide(store: &Store, recorder: &Recorder, time: f64) -> Result<()> {
    let Some(rules) = store.disposition_rules::<String>(&recorder.job().program)? else { return Ok(()) };
    recorder.flush()?;
    let mut results = results_of(store, recorder.job().id)?;
    results.apply(Event::State { state: JobState::Completed, time });
    match DispositionRules::parse(&rules).and_then(|rules| rules.decide(&results)) {
        Ok(decision) => {
            recorder.dispose(decision.map(|decision| decision.disposition.as_str().to_owned()));
            Ok(())
        }
        Err(mistake) => {
            let warning = mistake.diagnostic(Severity::Warning).in_file("disposition rules");
            recorder.record(Event::Diagnostic(
                warning.with_help("the part has no disposition; correct the rule and re-evaluate the job").into(),
            ))
        }
    }
}
