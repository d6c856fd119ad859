//! `tandem token`

use std::path::PathBuf;

use tandem_record::{Code, Diagnostic};
use tandem_store::{Role, Store, Token};

use crate::exit::{Exit, Failure};
use crate::{Outcome, console};

/// Create, list and revoke the server's access tokens
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem token create line-mes --role mes --db cell.db")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
    /// The server's database
    #[arg(long, value_name = "FILE", global = true, default_value = "tandem.db")]
    db: PathBuf,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print a new token, this once; from then on the server needs one for every request
    #[command(after_help = "Example:\n  tandem token create line-mes --role mes --db cell.db")]
    Create {
        /// Who will hold it, as the audit log will name them
        name: String,
        /// viewer, mes, operator or admin
        #[arg(long)]
        role: Role,
    },
    /// List the tokens, without their secrets
    #[command(after_help = "Example:\n  tandem token list --db cell.db")]
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Revoke a token; a running server refuses it at once
    #[command(after_help = "Example:\n  tandem token revoke line-mes --db cell.db")]
    Revoke {
        /// The token's name
        name: String,
    },
}

pub(super) fn execute(args: Args) -> Outcome {
    let user = ["USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    let who = user.map_or_else(|| "terminal".to_owned(), |user| format!("{user} at the terminal"));
    let existing = || Store::open_existing(&args.db);
    match args.action {
        Action::Create { name, role } => {
            if name.trim().is_empty() || name.contains(char::is_control) {
                return Err(Failure::refused(Code::Input, "a token's name must be one line of text"));
            }
            let secret = Store::open(&args.db).and_then(|store| store.create_token(&name, role, &who));
            console::text(&format!("{}\n", secret.map_err(Diagnostic::from)?))?;
        }
        Action::List { json } => {
            let tokens = existing().and_then(|store| store.tokens()).map_err(Diagnostic::from)?;
            if json { console::json(&serde_json::json!({ "items": tokens })) } else { console::text(&table(&tokens)) }?;
        }
        Action::Revoke { name } => {
            existing().and_then(|store| store.revoke_token(&name, &who)).map_err(Diagnostic::from)?
        }
    }
    Ok(Exit::Done)
}

fn table(tokens: &[Token]) -> String {
    let width = tokens.iter().map(|token| token.name.chars().count()).max().unwrap_or(0);
    let line = |token: &Token| {
        let revoked = token.revoked_at.map(|time| format!("  revoked {time}")).unwrap_or_default();
        format!("{:width$}  {:8}  created {}{revoked}\n", token.name, token.role, token.created_at)
    };
    tokens.iter().map(line).collect()
}
