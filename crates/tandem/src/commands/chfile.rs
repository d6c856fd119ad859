//! `tandem chfile`

use crate::exit::Exit;
use crate::{Outcome, console};

/// Print the DMIS characterization file: the grammar that Tandem reads, and how far it supports each statement
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem chfile > tandem.chf")]
pub(crate) struct Args {}

pub(super) fn execute(_: Args) -> Outcome {
    console::text(&tandem_dmis::reference::characterization_file())?;
    Ok(Exit::Done)
}
