//! `tandem export`

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tandem_record::{Code, Diagnostic};
use tandem_report::Format;
use tandem_store::{JobId, Store};

use crate::exit::{Exit, Failure};
use crate::inputs::resolved;
use crate::{Outcome, console};

/// Write a stored job's results for another system, or as a report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem export 41 --db cell.db --output report.html")]
pub(crate) struct Args {
    /// The job's number
    job: JobId,
    /// The database that holds it; a server may be using it
    #[arg(long, value_name = "FILE", default_value = "tandem.db")]
    db: PathBuf,
    /// The format; by default the extension of --output, else json
    #[arg(long, value_parser = format_parser())]
    format: Option<Format>,
    /// The file to write, in place of stdout
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn format_named(name: &str) -> Option<Format> {
    Format::ALL.into_iter().find(|format| name.eq_ignore_ascii_case(format.extension()))
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(Format::extension))
        .try_map(|name| format_named(&name).ok_or("no such format"))
}

pub(super) fn execute(args: Args) -> Outcome {
    let format = match (args.format, &args.output) {
        (Some(format), _) => format,
        (None, None) => Format::default(),
        (None, Some(path)) => {
            path.extension().and_then(|extension| format_named(extension.to_str()?)).ok_or_else(|| {
                let formats = Format::ALL.map(Format::extension).join(", ");
                Failure::refused(
                    Code::Input,
                    format!("{} names no format; give --format, one of {formats}", path.display()),
                )
            })?
        }
    };
    let store = Store::open_existing(&args.db).map_err(Diagnostic::from)?;
    let text = tandem_server::export(&store, args.job, format).map_err(Diagnostic::from)?;
    match &args.output {
        Some(path) if resolved(path) == resolved(&args.db) => {
            return Err(Failure::refused(Code::Input, "--output is the database itself; name another file"));
        }
        Some(path) => console::write(path, text.as_bytes())?,
        None => console::text(&text)?,
    }
    Ok(Exit::Done)
}
