//! `tandem ipp-server`

use std::path::PathBuf;
use std::time::Duration;

use tandem_cell::CellConfig;
use tandem_ipp::{Server, ServerOptions};
use tandem_server::Speed;

use crate::inputs::CellFile;
use crate::{Outcome, console};

/// Serve the simulator over I++ DME on loopback, one port for each carriage
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem ipp-server --cell cell.toml --listen 127.0.0.1:1294 --speed 1")]
pub(crate) struct Args {
    /// The cell file; without it, one carriage with unlimited travel
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
    /// The first carriage's address; the others take the next ports, and port 0 picks free ones
    /// [default: each carriage's own `driver` if that is on loopback, else 127.0.0.1:1294]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Move at this many times real time
    #[arg(long, value_name = "N|max", default_value = "max")]
    speed: Speed,
    /// Hold up every command for this many milliseconds, as a network would
    #[arg(long, value_name = "MS", default_value_t = 0)]
    latency: u16,
    /// Start unhomed, like a machine that has just been switched on
    #[arg(long)]
    unhomed: bool,
}

pub(super) fn execute(args: Args) -> Outcome {
    let cell = match &args.cell {
        Some(path) => CellFile::read(path)?.config,
        None => CellConfig::read("", b"name = 'virtual'")?.into(),
    };
    let options = ServerOptions {
        listen: args.listen,
        speed: args.speed.factor(),
        latency: Duration::from_millis(args.latency.into()),
        unhomed: args.unhomed,
    };
    let server = Server::start(&cell, &options).map_err(|refusal| *refusal)?;
    for port in server.ports() {
        console::text(&format!("listening on ipp://{} for {}\n", port.address, console::printable(&port.devices)))?;
    }
    loop {
        std::thread::park();
    }
}
