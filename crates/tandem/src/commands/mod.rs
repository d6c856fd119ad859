//! The subcommands. Each module has an `Args`, whose doc comment is its help, and an `execute`.

mod manual;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Manual(manual::Args),
}

impl Command {
    pub(crate) fn execute(self) -> Outcome {
        match self {
            Self::Manual(args) => manual::execute(args),
        }
    }
}
