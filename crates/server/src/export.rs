use tandem_report::{Format, JobFacts, Report};
use tandem_store::{JobId, Result, Source, Store};

use crate::served_cell::ServedCell;

/// What is stored of a job so far, as a file in this format.
pub fn export(store: &Store, id: JobId, format: Format) -> Result<String> {
    if format == Format::Dmo {
        return store.output(id);
    }
    let (job, document, annex) = store.annexed_results(id, format == Format::Json)?;
    let cell = ServedCell::recorded(store.inputs(id)?.cell).unwrap_or_default();
    let facts = JobFacts {
        id: id.to_string(),
        program: job.program,
        version: job.version,
        cell: cell.name().map(str::to_owned),
        order: job.order,
        imported: job.source == Source::Imported,
        time: job.finished_at.or(job.started_at).map(|time| time.timestamp()),
    };
    Ok(Report { job: &facts, document: &document, dmis_output: "" }.export_with(&annex, format))
}
