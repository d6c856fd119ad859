//! `tandem manual`

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::exit::{Exit, Failure};
use crate::{Cli, Outcome};

/// Write the man pages and the shell completions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem manual ~/.local/share")]
pub(crate) struct Args {
    /// A `share` folder; the files go where man, bash, fish and zsh look for them in it
    folder: PathBuf,
}

const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions"),
    (Shell::Fish, "fish/vendor_completions.d"),
    (Shell::Zsh, "zsh/vendor-completions"),
];

pub(super) fn execute(args: Args) -> Outcome {
    let write = || {
        let pages = args.folder.join("man/man1");
        std::fs::create_dir_all(&pages)?;
        clap_mangen::generate_to(Cli::command(), pages)?;
        for (shell, place) in COMPLETIONS {
            let place = args.folder.join(place);
            std::fs::create_dir_all(&place)?;
            clap_complete::generate_to(shell, &mut Cli::command(), "tandem", place)?;
        }
        std::io::Result::Ok(Exit::Done)
    };
    write().map_err(|cause| Failure::file("write into", &args.folder, cause))
}
