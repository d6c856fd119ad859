//! The subcommands. Each module has an `Args`, whose doc comment is its help, and an `execute`.

mod eval;
mod home;
mod ipp_server;
mod manual;

use crate::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Eval(eval::Args),
    Home(home::Args),
    IppServer(ipp_server::Args),
    Manual(manual::Args),
}

impl Command {
    pub(crate) fn execute(self) -> Outcome {
        match self {
            Self::Eval(args) => eval::execute(args),
            Self::Home(args) => home::execute(args),
            Self::IppServer(args) => ipp_server::execute(args),
            Self::Manual(args) => manual::execute(args),
        }
    }
}
