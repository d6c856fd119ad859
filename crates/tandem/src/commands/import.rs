//! `tandem import`

use std::path::{Path, PathBuf};

use tandem_dmis::Imported;
use tandem_record::{Diagnostic, Status};
use tandem_store::{Store, Submitted};

use crate::exit::{Exit, Failure};
use crate::{Outcome, console, snippet};

/// Read DMIS output files, from Tandem or another system, into result documents and the history
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem import archive/*.dmo --db tandem.db")]
pub(crate) struct Args {
    /// DMIS output files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Add each inspection to this database, unless it is there already
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// The program to file them under, instead of the one that each file names
    #[arg(long, value_name = "NAME", requires = "db")]
    program: Option<String>,
    /// Print one result document a line
    #[arg(long)]
    json: bool,
}

/// A file that cannot be read does not keep the others out. The exit status is that of the worst.
pub(super) fn execute(args: Args) -> Outcome {
    let store = args.db.as_deref().map(Store::open).transpose().map_err(Diagnostic::from)?;
    let mut exit = Exit::Done;
    for path in &args.files {
        exit = exit.max(import(path, store.as_ref(), &args).unwrap_or_else(|failure| failure.report(args.json)));
    }
    Ok(exit)
}

fn import(path: &Path, store: Option<&Store>, args: &Args) -> Outcome {
    let name = path.display().to_string();
    let text =
        tandem_dmis::decode(tandem_dmis::read_file(path).map_err(|cause| tandem_dmis::unreadable(&name, &cause))?);
    let mut exit = Exit::Done;
    for imported in tandem_dmis::import(&name, &text).map_err(|refusal| *refusal)? {
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let program = args.program.clone().or_else(|| imported.program.clone()).unwrap_or_else(stem);
        // A copy that has only passed through another system's line ends is the same inspection.
        let content = text[imported.bytes.clone()].trim().replace("\r\n", "\n").replace('\r', "\n") + "\n";
        let stored = store.map(|store| store.import(&program, &content, &imported.document));
        let stored = stored.transpose().map_err(Diagnostic::from)?;
        if args.json {
            console::json(&imported.document)?;
        } else {
            describe(&name, &imported, stored)?;
        }
        exit = exit.max(Exit::of(&imported.document));
    }
    Ok(exit)
}

fn describe(name: &str, Imported { document, .. }: &Imported, stored: Option<Submitted>) -> Result<(), Failure> {
    snippet::show(&document.diagnostics);
    let out = document.characteristics.iter().filter(|characteristic| characteristic.status == Status::Out).count();
    let (features, characteristics) = (document.features.len(), document.characteristics.len());
    let mut line = format!(
        "{name}: verdict {}; features {features}, characteristics {characteristics}, out {out}",
        document.verdict
    );
    line.extend(document.header.serial.iter().map(|serial| format!("; serial {serial}")));
    line.extend(document.header.measured_at.iter().map(|time| format!("; measured {time}")));
    line.extend(
        stored.map(|stored| format!("; {} job {}", if stored.repeated { "already" } else { "now" }, stored.job.id)),
    );
    console::text(&format!("{}\n", console::printable(&line)))
}
