//! `tandem home`

use std::path::PathBuf;

use tandem_record::Code;

use crate::exit::{Exit, Failure};
use crate::inputs::CellFile;
use crate::{Outcome, console};

/// Home real machines, one after another. Each controller chooses its own path, which is not guarded
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem home ARM1 ARM2 --cell cell.toml")]
pub(crate) struct Args {
    /// The carriages or tables, in the order in which to home them
    #[arg(required = true, value_name = "DEVICE")]
    devices: Vec<String>,
    /// The cell file
    #[arg(long, value_name = "FILE")]
    cell: PathBuf,
}

pub(super) fn execute(args: Args) -> Outcome {
    let cell = CellFile::read(&args.cell)?.config;
    for device in &args.devices {
        tandem_ipp::home(&cell, device).map_err(|fault| Failure {
            exit: if fault.code == Code::Machine { Exit::Stopped } else { Exit::Refused },
            diagnostics: vec![*fault],
        })?;
        console::text(&format!("{} is homed\n", console::printable(device)))?;
    }
    Ok(Exit::Done)
}
