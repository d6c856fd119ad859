//! `tandem check`

use std::path::{Path, PathBuf};

use tandem_cell::CellConfig;
use tandem_dmis::{Folder, Options};
use tandem_record::{Diagnostic, Severity};

use crate::exit::{Exit, Failure};
use crate::{Outcome, console, snippet};

/// Find the errors in programs, without running them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem check programs/*.dmi --cell cell.toml")]
pub(crate) struct Args {
    /// DMIS programs
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<PathBuf>,
    /// The cell file, for its sensors and the folders that programs may read
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
    /// Refuse what is not standard DMIS, instead of warning about it
    #[arg(long)]
    strict: bool,
    /// Print the diagnostics as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: Args) -> Outcome {
    let mut options = Options { strict: args.strict, ..Options::default() };
    let mut libraries = vec![];
    if let Some(path) = &args.cell {
        let cell = CellConfig::read(&path.display().to_string(), &console::read(path)?)?;
        options.sensors = cell.carriages.iter().flat_map(|c| &c.sensors).map(|sensor| sensor.name.clone()).collect();
        libraries = cell.folders.iter().map(|folder| path.with_file_name(folder)).collect();
    }
    let diagnostics: Vec<_> = args.programs.iter().flat_map(|path| check(path, &libraries, &options)).collect();
    if args.json {
        console::json(&serde_json::json!({ "diagnostics": diagnostics }))?;
    } else {
        snippet::show(&diagnostics);
        summarise(args.programs.len(), &diagnostics)?;
    }
    Ok(if diagnostics.iter().any(Diagnostic::is_error) { Exit::Refused } else { Exit::Done })
}

fn check(path: &Path, libraries: &[PathBuf], options: &Options) -> Vec<Diagnostic> {
    let name = path.display().to_string();
    match tandem_dmis::read_file(path) {
        Ok(bytes) => tandem_dmis::check(&name, bytes, &Folder::of(path).with_libraries(libraries.to_vec()), options),
        Err(cause) => vec![tandem_dmis::unreadable(&name, &cause)],
    }
}

fn summarise(programs: usize, diagnostics: &[Diagnostic]) -> Result<(), Failure> {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let of = |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
    let (errors, warnings) = (counted(of(Severity::Error), "error"), counted(of(Severity::Warning), "warning"));
    console::text(&format!("{} checked: {errors}, {warnings}\n", counted(programs, "program")))
}
