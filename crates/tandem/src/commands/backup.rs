//! `tandem backup`

use std::path::PathBuf;

use tandem_record::Diagnostic;
use tandem_store::Store;

use crate::Outcome;
use crate::exit::Exit;

/// Copy the database to a new file, also while a server is using it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem backup monday.db --db cell.db")]
pub(crate) struct Args {
    /// The file to make. It is a whole database: to restore it, serve it
    copy: PathBuf,
    /// The database to copy
    #[arg(long, value_name = "FILE", default_value = "tandem.db")]
    db: PathBuf,
}

pub(super) fn execute(args: Args) -> Outcome {
    Store::backup(&args.db, &args.copy).map_err(Diagnostic::from)?;
    Ok(Exit::Done)
}
