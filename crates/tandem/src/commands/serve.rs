//! `tandem serve`

use std::io::IsTerminal;
use std::path::PathBuf;

use tandem_server::{Config, LogFormat, Server, Speed};
use tracing_subscriber::EnvFilter;

use crate::exit::{Exit, Failure};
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
    /// How to write the log on stderr; RUST_LOG sets how much [default: text]
    #[arg(long, value_name = "text|json")]
    log: Option<LogFormat>,
    /// Serve a simulated two-arm cell with some days of history, and keep it measuring, at 5 times real time
    #[arg(long, conflicts_with = "cell")]
    demo: bool,
}

pub(super) fn execute(args: Args) -> Outcome {
    let mut config = args.config.as_deref().map_or_else(|| Ok(Config::default()), Config::read)?;
    config.demo = args.demo;
    config.cell = args.cell.or(config.cell);
    config.db = args.db.or(config.db);
    config.listen = args.listen.unwrap_or(config.listen);
    config.speed = args.speed.or(args.demo.then_some(Speed::Times(5.0))).unwrap_or(config.speed);
    start_log(args.log.unwrap_or(config.log));

    let server = Server::bind(config)?;
    console::text(&format!("listening on {}\n", server.url()))?;
    server.run().map_err(|diagnostics| Failure { exit: Exit::Stopped, diagnostics })?;
    Ok(Exit::Done)
}

fn start_log(format: LogFormat) {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn,tandem=info"));
    // A log that cannot be written, on a full disk say, must not take the server down.
    let log = tracing_subscriber::fmt().log_internal_errors(false).with_env_filter(filter).with_writer(std::io::stderr);
    match format {
        LogFormat::Text => log.with_target(false).with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).init(),
    }
}
