//! `tandem check`

use std::path::{Path, PathBuf};

use tandem_record::{Diagnostic, Severity};

use crate::exit::{Exit, Failure};
use crate::inputs::{CellFile, Surroundings, read_program};
use crate::{Outcome, console, snippet};

/// Find the errors in programs, without running them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem check programs/*.dmi --cell cell.toml")]
pub(crate) struct Args {
    /// DMIS programs
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<PathBuf>,
    /// The cell file, for its carriages, its sensors and the folders that programs may read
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
    let cell = args.cell.as_deref().map(CellFile::read).transpose()?;
    let diagnostics: Vec<_> = args.programs.iter().flat_map(|path| check(path, cell.as_ref(), args.strict)).collect();
    if args.json {
        console::json(&serde_json::json!({ "diagnostics": diagnostics }))?;
    } else {
        snippet::show(&diagnostics);
        summarise(args.programs.len(), &diagnostics)?;
    }
    Ok(if diagnostics.iter().any(Diagnostic::is_error) { Exit::Refused } else { Exit::Done })
}

fn check(path: &Path, cell: Option<&CellFile>, strict: bool) -> Vec<Diagnostic> {
    let Surroundings { files, mut options, .. } = Surroundings::of(path, cell, strict);
    options.carriages = cell.iter().flat_map(|cell| &cell.config.carriages).map(|own| own.name.clone()).collect();
    match read_program(path) {
        Ok(bytes) => tandem_dmis::check(&path.display().to_string(), bytes, &files, &options),
        Err(failure) => failure.diagnostics,
    }
}

fn summarise(programs: usize, diagnostics: &[Diagnostic]) -> Result<(), Failure> {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let of = |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
    let (errors, warnings) = (counted(of(Severity::Error), "error"), counted(of(Severity::Warning), "warning"));
    console::text(&format!("{} checked: {errors}, {warnings}\n", counted(programs, "program")))
}
