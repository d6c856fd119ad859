//! The log on stderr. `docs/troubleshooting.md` shows how to read it.

use std::io::IsTerminal;

use tandem_server::LogFormat;
use tracing_subscriber::EnvFilter;

/// How much is logged.
#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Verbosity {
    /// Log each move, wait and I++ DME line on stderr; twice, each statement too. RUST_LOG can say more exactly
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
}

impl Verbosity {
    /// Starts the log of a command whose results are its output, so that it is silent unless asked.
    pub(crate) fn start_quiet(self) {
        self.start("error", LogFormat::Text);
    }

    /// Starts the log of a server, which tells of every job.
    pub(crate) fn start_for_server(self, format: LogFormat) {
        self.start("warn,tandem=info", format);
    }

    fn start(self, usual: &str, format: LogFormat) {
        let setting = std::env::var(EnvFilter::DEFAULT_ENV).unwrap_or_default();
        // Of two directives for one target the later counts, so RUST_LOG refines what -v asks for.
        let directives = match self.verbose {
            0 if setting.trim().is_empty() => usual.to_owned(),
            0 => setting,
            1 => format!("warn,tandem=debug,{setting}"),
            _ => format!("warn,tandem=trace,{setting}"),
        };
        let filter = EnvFilter::builder().parse_lossy(directives);
        // A log that cannot be written, on a full disk say, must not take a job down.
        let log =
            tracing_subscriber::fmt().log_internal_errors(false).with_env_filter(filter).with_writer(std::io::stderr);
        match format {
            LogFormat::Text => log.with_target(false).with_ansi(std::io::stderr().is_terminal()).init(),
            LogFormat::Json => log.json().flatten_event(true).init(),
        }
    }
}
