//! `tandem init`

use std::path::PathBuf;

use tandem_record::Code;

use crate::exit::{Exit, Failure};
use crate::{Outcome, console};

/// Write a starter cell file, program and part file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem init my-cell")]
pub(crate) struct Args {
    /// Where to write them; it is made if need be
    #[arg(default_value = ".")]
    folder: PathBuf,
}

const FILES: [(&str, &str); 3] = [
    ("program.dmi", include_str!("../../../../examples/starter/program.dmi")),
    ("cell.toml", include_str!("../../../../examples/starter/cell.toml")),
    ("part.toml", include_str!("../../../../examples/starter/part.toml")),
];

pub(super) fn execute(args: Args) -> Outcome {
    let paths = FILES.map(|(name, _)| args.folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let message = format!("{} exists already, so nothing was written; name another folder", taken.display());
        return Err(Failure::refused(Code::Input, message));
    }
    std::fs::create_dir_all(&args.folder).map_err(|cause| Failure::file("make", &args.folder, cause))?;
    for (path, (_, text)) in paths.iter().zip(FILES) {
        console::write(path, text.as_bytes())?;
    }
    let [program, cell, part] = paths.each_ref().map(|path| path.display());
    console::text(&format!("Written. Try it:\n  tandem run {program} --cell {cell} --part {part}\n"))?;
    Ok(Exit::Done)
}
