//! `tandem balance`

use std::path::PathBuf;
use std::time::Duration;

use indicatif::ProgressBar;
use tandem_plan::{Balanced, Progress, Search, Source, Timing};

use crate::exit::Exit;
use crate::inputs::{Answers, CellFile, Surroundings, keep_inputs, read_program};
use crate::model::ModelOption;
use crate::{Outcome, console, snippet};

/// Share a program's work among the carriages of a cell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem balance one-arm.dmi --cell cell.toml --output two-arms.dmi")]
pub(crate) struct Args {
    /// The DMIS program, for one carriage or several
    program: PathBuf,
    /// The cell file
    #[arg(long, value_name = "FILE")]
    cell: PathBuf,
    #[command(flatten)]
    model: ModelOption,
    /// Write the new program here
    #[arg(long, value_name = "OUT")]
    output: PathBuf,
    /// Take the best plan so far after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    answers: Answers,
    /// Print the times as JSON
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("write a number of seconds")
}

pub(super) fn execute(args: Args) -> Outcome {
    let (mut cell, model) = (CellFile::read(&args.cell)?, args.model.read()?);
    cell.config = cell.config.with_model(model.model);
    let surroundings = Surroundings::of(&args.program, Some(&cell), false);
    keep_inputs(&args.output, &args.cell, &model.paths, &surroundings.load(&args.program)?.0)?;
    let (name, bytes, setup) =
        (args.program.display().to_string(), read_program(&args.program)?, surroundings.setup(&args.answers));
    let Surroundings { files, options, .. } = &surroundings;
    let bar = ProgressBar::new_spinner();
    bar.enable_steady_tick(Duration::from_millis(200));
    let show = |progress| {
        bar.set_message(match progress {
            Progress::Reading => "running the program".to_owned(),
            Progress::Planning(share) => format!("planning, {:.0}%", share * 100.0),
            Progress::Proving => "verifying the plan".to_owned(),
        });
    };
    let source = Source { name: &name, bytes: &bytes, files, options, cell: &cell.config, setup: &setup };
    let balanced = tandem_plan::balance(&source, &Search { time_limit: args.time_limit, progress: Some(&show) });
    bar.finish_and_clear();
    let Balanced { text, lower_bound, before, after, diagnostics } = balanced?;
    console::write(&args.output, text.as_bytes())?;
    if args.json {
        let [before, after] = [before, after]
            .map(|Timing { cycle_time, usage, .. }| serde_json::json!({ "cycle_time": cycle_time, "usage": usage }));
        console::json(
            &serde_json::json!({ "before": before, "after": after, "lower_bound": lower_bound, "diagnostics": diagnostics }),
        )?;
        return Ok(Exit::Done);
    }
    snippet::show(&diagnostics);
    let gain = if after.cycle_time > 0.0 { before.cycle_time / after.cycle_time } else { 1.0 };
    console::text(&format!(
        "{} Cycle time {:.1} s before, {:.1} s after: {gain:.2} times as fast. Lower bound {lower_bound:.1} s\n Wrote {}\n",
        console::usage(after.usage.iter()),
        before.cycle_time,
        after.cycle_time,
        args.output.display(),
    ))?;
    Ok(Exit::Done)
}
