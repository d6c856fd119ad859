//! The `tandem` command. Each subcommand is one file in `commands/`.

mod commands;
mod console;
mod exit;
mod inputs;
mod log;
mod model;
mod points;
mod snippet;

use std::process::ExitCode;

use clap::Parser;
use tandem_record::{Code, Diagnostic};

use crate::exit::{Exit, Failure};

/// Reading and executing a program is mostly small, short-lived allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs one DMIS program on several carriages and rotary tables at once.
#[derive(Parser)]
#[command(name = "tandem", version, arg_required_else_help = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    verbosity: log::Verbosity,
}

const AFTER_HELP: &str = "\
Exit status:
  0  done, and nothing out of tolerance
  1  done, with a characteristic out or undecided, or a hazard found
  2  refused before any motion
  3  stopped during the run

Example:
  tandem init my-cell && tandem run my-cell/program.dmi --cell my-cell/cell.toml";

fn main() -> ExitCode {
    // Read from the raw arguments, because a usage error has to be JSON too.
    let json = std::env::args_os().skip(1).take_while(|arg| arg != "--").any(|arg| arg == "--json");
    let outcome = match Cli::try_parse() {
        Ok(cli) => cli.command.execute(cli.verbosity),
        Err(usage) if json && usage.use_stderr() => {
            let text = usage.to_string();
            Err(Failure::from(Diagnostic::error(Code::Input, text.trim_start_matches("error: ").trim_end())))
        }
        Err(usage) => usage.exit(),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.report(json)) as u8)
}

/// How a subcommand ends.
type Outcome = Result<Exit, Failure>;
