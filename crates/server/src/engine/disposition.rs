//! Sorting a finished part by its program's disposition rules.

use tandem_expr::{DispositionRules, Results};
use tandem_record::{Event, JobState, Severity};
use tandem_store::{Recorder, Result, Store};

/// Sets the disposition of a job that is about to complete at `time`. A rule that cannot be evaluated leaves the part
/// without one, and a warning in its results.
pub(super) fn decide(store: &Store, recorder: &Recorder, time: f64) -> Result<()> {
    let Some(rules) = store.disposition_rules::<String>(&recorder.job().program)? else { return Ok(()) };
    recorder.flush()?;
    let (job, mut document) = store.measurements(recorder.job().id)?;
    document.apply(Event::State { state: JobState::Completed, time });
    let results = Results::new(&document).with_program(&job.program, job.version.unwrap_or_default());
    match DispositionRules::parse(&rules).and_then(|rules| rules.decide(&results)) {
        Ok(decision) => {
            recorder.dispose(decision.map(|decision| decision.disposition.as_str().to_owned()));
            Ok(())
        }
        Err(mistake) => recorder
            .record(Event::Diagnostic(mistake.diagnostic(Severity::Warning).in_file("disposition rules").into())),
    }
}
