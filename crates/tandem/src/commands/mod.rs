//! The subcommands. Each module has an `Args`, whose doc comment is its help, and an `execute`.

mod backup;
mod balance;
mod check;
mod chfile;
mod eval;
mod export;
mod fit;
mod fmt;
mod home;
mod import;
mod init;
mod ipp_server;
mod manual;
mod run;
mod serve;
mod token;
mod verify;

use crate::Outcome;
use crate::log::Verbosity;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Init(init::Args),
    Run(run::Args),
    Check(check::Args),
    Verify(verify::Args),
    Balance(balance::Args),
    Fmt(fmt::Args),
    Import(import::Args),
    Chfile(chfile::Args),
    Fit(fit::Args),
    Serve(serve::Args),
    Token(token::Args),
    Backup(backup::Args),
    Eval(eval::Args),
    Export(export::Args),
    Home(home::Args),
    IppServer(ipp_server::Args),
    Manual(manual::Args),
}

impl Command {
    pub(crate) fn execute(self, verbosity: Verbosity) -> Outcome {
        // The server's log has a format, which its config file may set.
        if !matches!(self, Self::Serve(_)) {
            verbosity.start_quiet();
        }
        match self {
            Self::Init(args) => init::execute(args),
            Self::Run(args) => run::execute(args),
            Self::Check(args) => check::execute(args),
            Self::Verify(args) => verify::execute(args),
            Self::Balance(args) => balance::execute(args),
            Self::Fmt(args) => fmt::execute(args),
            Self::Import(args) => import::execute(args),
            Self::Chfile(args) => chfile::execute(args),
            Self::Fit(args) => fit::execute(args),
            Self::Serve(args) => serve::execute(args, verbosity),
            Self::Token(args) => token::execute(args),
            Self::Backup(args) => backup::execute(args),
            Self::Eval(args) => eval::execute(args),
            Self::Export(args) => export::execute(args),
            Self::Home(args) => home::execute(args),
            Self::IppServer(args) => ipp_server::execute(args),
            Self::Manual(args) => manual::execute(args),
        }
    }
}
