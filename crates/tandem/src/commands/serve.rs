//! `tandem serve`

use std::path::PathBuf;

use tandem_server::{Config, LogFormat, Server, Speed};

use crate::exit::{Exit, Failure};
use crate::log::Verbosity;
use crate::{Outcome, console};

/// Run the job queue, the REST API and the dashboard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem serve --demo\n  tandem serve --cell cell.toml --db cell.db")]
pub(crate) struct Args {
    /// The cell file; without one, each job's cell is made from its program
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
    /// The database [default: tandem.db]
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// The address and port; port 0 picks a free one [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Simulate at this many times real time, or as fast as possible [default: 1]
    #[arg(long, value_name = "N|max")]
    speed: Option<Speed>,
    /// The config file; the options here outrank it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How to write the log on stderr [default: text]
    #[arg(long, value_name = "text|json")]
    log: Option<LogFormat>,
    /// Serve a simulated two-arm cell with some days of history, and keep it measuring, at 5 times real time
    #[arg(long, conflicts_with = "cell")]
    demo: bool,
}

pub(super) fn execute(args: Args, verbosity: Verbosity) -> Outcome {
    let mut config = args.config.as_deref().map_or_else(|| Ok(Config::default()), Config::read)?;
    config.demo = args.demo;
    config.cell = args.cell.or(config.cell);
    config.db = args.db.or(config.db);
    config.listen = args.listen.unwrap_or(config.listen);
    config.speed = args.speed.or(args.demo.then_some(Speed::Times(5.0))).unwrap_or(config.speed);
    verbosity.start_for_server(args.log.unwrap_or(config.log));

    let server = Server::bind(config)?;
    console::text(&format!("listening on {}\n", server.url()))?;
    server.run().map_err(|diagnostics| Failure { exit: Exit::Stopped, diagnostics })?;
    Ok(Exit::Done)
}
