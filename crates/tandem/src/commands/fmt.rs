//! `tandem fmt`

use std::path::PathBuf;

use crate::exit::{Exit, Failure};
use crate::{Outcome, console};

/// Print programs in canonical text, with their comments
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem fmt bracket.dmi --write")]
pub(crate) struct Args {
    /// DMIS programs, modules or included files
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<PathBuf>,
    /// Replace each file, in UTF-8, instead of printing it
    #[arg(long, conflicts_with = "check")]
    write: bool,
    /// Name the files that are not canonical, and exit with 1 if there is one
    #[arg(long)]
    check: bool,
}

pub(super) fn execute(args: Args) -> Outcome {
    // Every file is formatted before any is written, so an error changes nothing.
    let (mut files, mut errors) = (vec![], vec![]);
    for path in &args.programs {
        let name = path.display().to_string();
        let bytes = tandem_dmis::read_file(path).map_err(|cause| tandem_dmis::unreadable(&name, &cause))?;
        match tandem_dmis::format(&name, &tandem_dmis::decode(bytes.clone())) {
            Ok(text) => files.push((path, name, bytes, text)),
            Err(found) => errors.extend(found),
        }
    }
    if !errors.is_empty() {
        return Err(Failure::from(errors));
    }
    let mut exit = Exit::Done;
    for (path, name, bytes, text) in files {
        if !args.write && !args.check {
            console::text(&text)?;
        } else if args.check && bytes != text.as_bytes() {
            console::text(&format!("{}\n", console::printable(&name)))?;
            exit = Exit::Findings;
        } else if bytes != text.as_bytes() {
            console::write(path, text.as_bytes())?;
            if std::str::from_utf8(&bytes).is_err() {
                console::remark(&format!("{} is now in UTF-8", console::printable(&name)));
            }
        }
    }
    Ok(exit)
}
