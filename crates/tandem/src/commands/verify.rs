//! `tandem verify`

use std::path::PathBuf;

use comfy_table::CellAlignment::Right;
use serde::Serialize;
use tandem_plan::{Source, Verification};
use tandem_record::{Code, Diagnostic};

use crate::exit::Exit;
use crate::inputs::{Answers, CellFile, Surroundings, keep_inputs, read_program};
use crate::model::ModelOption;
use crate::{Outcome, console, snippet};

/// Find every collision and deadlock that any timing of the carriages could produce
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem verify program.dmi --cell cell.toml --fix fixed.dmi")]
pub(crate) struct Args {
    /// The DMIS program
    program: PathBuf,
    /// The cell file
    #[arg(long, value_name = "FILE")]
    cell: PathBuf,
    #[command(flatten)]
    model: ModelOption,
    /// Write the program here, with the collision zones and the ways round the model that it lacks
    #[arg(long, value_name = "OUT")]
    fix: Option<PathBuf>,
    #[command(flatten)]
    answers: Answers,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

/// Waits past this many are only summed on the terminal.
const MOST_WAITS: usize = 20;

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    verification: Verification,
    #[serde(skip_serializing_if = "Option::is_none")]
    fix: Option<Fix>,
}

#[derive(Serialize)]
struct Fix {
    file: String,
    zones: usize,
    detours: usize,
    remaining: Vec<Diagnostic>,
}

pub(super) fn execute(args: Args) -> Outcome {
    let (mut cell, model) = (CellFile::read(&args.cell)?, args.model.read()?);
    cell.config = cell.config.with_model(model.model);
    let surroundings = Surroundings::of(&args.program, Some(&cell), false);
    let ((program, warnings), setup) = (surroundings.load(&args.program)?, surroundings.setup(&args.answers));
    args.fix.iter().try_for_each(|out| keep_inputs(out, &args.cell, &model.paths, &program))?;
    let mut verification = tandem_plan::verify(&program, &cell.config, &setup);
    verification.diagnostics.splice(0..0, warnings);
    let mut report = Report { verification, fix: None };
    if let Some(out) = &args.fix {
        let (file, bytes) = (out.display().to_string(), read_program(&args.program)?);
        let Surroundings { files, options, .. } = &surroundings;
        let fixed = tandem_plan::fix(&Source {
            name: &file,
            bytes: &bytes,
            files,
            options,
            cell: &cell.config,
            setup: &setup,
        })?;
        console::write(out, &fixed.bytes)?;
        report.fix = Some(Fix { file, zones: fixed.zones, detours: fixed.detours, remaining: fixed.remaining });
    }
    if args.json {
        console::json(&report)?;
    } else {
        snippet::show(&report.verification.diagnostics);
        console::text(&summary(&report))?;
    }
    Ok(match report.verification {
        Verification { completed: false, .. } => Exit::Refused,
        verification if verification.passes() => Exit::Done,
        _ => Exit::Findings,
    })
}

fn summary(Report { verification, fix }: &Report) -> String {
    let mut text = String::new();
    if !verification.waits.is_empty() {
        let rows = verification.waits.iter().take(MOST_WAITS).map(|wait| {
            let seconds = format!("{:.1} s", wait.seconds);
            [wait.line.to_string(), wait.count.to_string(), seconds, wait.device.clone(), wait.reason.clone()]
        });
        let mut table = console::table(["Line", "Times", "Waiting", "Device", "Reason"], rows);
        table.column_iter_mut().take(3).for_each(|column| column.set_cell_alignment(Right));
        text += &format!("{}\n", table.trim_fmt());
        if let Some(rest @ [_, ..]) = verification.waits.get(MOST_WAITS..) {
            text += &format!(" and {} more, {:.1} s in all\n", rest.len(), rest.iter().map(|w| w.seconds).sum::<f64>());
        }
        text += "\n";
    }
    if let Some(seconds) = verification.cycle_time {
        text += &format!("{} Cycle time {seconds:.1} s\n", console::usage(verification.usage.iter()));
    }
    let errors = verification.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let is_hazard = |code| verification.completed || matches!(code, Code::Collision | Code::Deadlock | Code::Travel);
    let hazards = errors.filter(|error| is_hazard(error.code)).count();
    text += &match (verification.completed, verification.passes()) {
        (false, _) => format!(" Not verified: the nominal run stops at an error. Hazards before it: {hazards}\n"),
        (true, true) => " No hazard found\n".to_owned(),
        (true, false) => format!(" Hazards found: {hazards}\n"),
    };
    if let Some(Fix { file, zones, detours, remaining }) = fix {
        let detours = if *detours > 0 { format!(" Moves led round: {detours}.") } else { String::new() };
        text += &format!(" Wrote {file}.{detours} New zones: {zones}. Hazards that remain: {}\n", remaining.len());
    }
    text
}
