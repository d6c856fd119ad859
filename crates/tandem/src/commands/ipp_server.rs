//! `tandem ipp-server`

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tandem_cell::{CellConfig, PartFile, VirtualPart};
use tandem_ipp::{Conditions, Port, Server, ServerOptions};
use tandem_record::{Code, Diagnostic};
use tandem_server::Speed;

use crate::exit::Failure;
use crate::inputs::{Answers, CellFile, Surroundings};
use crate::{Outcome, console};

/// What can be typed with `--attended`.
const COMMANDS: &str = "jog CARRIAGE X Y Z, turn TABLE DEGREES, estop DEVICE";

/// A table that misses by more than this, in degrees, is broken.
const LARGEST_MISS: f64 = 10.0;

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
    /// How the part differs from its drawing; without it every touch lands on its target
    #[arg(long, value_name = "FILE", requires = "program", requires = "cell")]
    part: Option<PathBuf>,
    /// The program that will be run, which says where the part file's features lie
    #[arg(long, value_name = "FILE", requires = "part")]
    program: Option<PathBuf>,
    #[command(flatten)]
    answers: Answers,
    /// Let every table come to rest this many degrees past its target
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, allow_negative_numbers = true)]
    table_miss: f64,
    /// Take commands from stdin: jog CARRIAGE X Y Z, turn TABLE DEGREES, estop DEVICE
    #[arg(long)]
    attended: bool,
}

pub(super) fn execute(args: Args) -> Outcome {
    let file = args.cell.as_deref().map(CellFile::read).transpose()?;
    let conditions = conditions(&args, file.as_ref())?;
    let cell = match file {
        Some(file) => file.config,
        None => CellConfig::read("", b"name = 'virtual'")?.into(),
    };
    let options = ServerOptions {
        listen: args.listen,
        speed: args.speed.factor(),
        latency: Duration::from_millis(args.latency.into()),
        unhomed: args.unhomed,
    };
    let server = Server::start_under(&conditions, &cell, &options).map_err(|refusal| *refusal)?;
    for port in server.ports() {
        console::text(&format!("listening on ipp://{} for {}\n", port.address, console::printable(&port.devices)))?;
    }
    if args.attended {
        for line in std::io::stdin().lines().map_while(Result::ok) {
            console::text(&format!("{}\n", obey(server.ports(), &line)))?;
        }
    }
    loop {
        std::thread::park();
    }
}

fn conditions(args: &Args, cell: Option<&CellFile>) -> Result<Conditions, Failure> {
    if !(-LARGEST_MISS..=LARGEST_MISS).contains(&args.table_miss) {
        return Err(
            Diagnostic::error(Code::Input, format!("--table-miss must be within {LARGEST_MISS} degrees")).into()
        );
    }
    let mut conditions = Conditions { part: None, table_miss: args.table_miss };
    if let (Some(part), Some(program), Some(cell)) = (&args.part, &args.program, cell) {
        let PartFile { part, scatter } = PartFile::read(&part.display().to_string(), &console::read(part)?)?;
        if scatter != 0.0 {
            let message = "the part file has `scatter`, which the virtual CMM does not simulate; leave it out, or \
                           give the file to `tandem run --part`";
            return Err(Diagnostic::error(Code::Input, message).into());
        }
        if !part.inputs.is_empty() {
            let message =
                "the part file raises inputs, which a controller cannot; raise them at `tandem run` or over the API";
            return Err(Diagnostic::error(Code::Input, message).into());
        }
        let surroundings = Surroundings::of(program, Some(cell), false);
        let (program, _) = surroundings.load(program)?;
        let part = VirtualPart::new(&program, &cell.config, &surroundings.setup(&args.answers), part)
            .map_err(|fault| *fault)?;
        conditions.part = Some(Arc::new(Mutex::new(part)));
    }
    Ok(conditions)
}

/// Does what was typed, and gives the answer.
fn obey(ports: &[Port], line: &str) -> String {
    let words: Vec<_> = line.split_whitespace().collect();
    let [command, name, numbers @ ..] = &words[..] else { return format!("type one of: {COMMANDS}") };
    let numbers: Option<Vec<f64>> =
        numbers.iter().map(|word| word.parse().ok().filter(|number: &f64| number.is_finite())).collect();
    let (carriage, table) =
        (ports.iter().find(|port| port.has_carriage(name)), ports.iter().find(|port| port.has_table(name)));
    let Some(device) = carriage.or(table) else {
        return format!("the cell has no device {}", console::printable(name));
    };
    let is_done = match (command.to_lowercase().as_str(), numbers.as_deref(), carriage, table) {
        ("jog", Some(&[x, y, z]), Some(port), _) => port.jog([x, y, z].into()),
        ("turn", Some(&[degrees]), _, Some(port)) => port.turn(degrees),
        ("estop", Some([]), ..) => {
            device.emergency_stop();
            true
        }
        _ => return format!("type one of: {COMMANDS}"),
    };
    if is_done { "done".into() } else { "the machine is moving; pause the job first".into() }
}
