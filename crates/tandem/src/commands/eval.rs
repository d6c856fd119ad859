//! `tandem eval`

use std::io::{BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use serde_json::json;
use tandem_expr::{Error, Evaluator, Results, Source};
use tandem_record::{Code, Document, JobState, Severity};

use crate::exit::{Exit, Failure};
use crate::{Outcome, console};

/// Evaluate a PC-DMIS expression, alone or on a result
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem eval 'BORE2.X-BORE1.X' --result result.json")]
pub(crate) struct Args {
    /// Statements separated by `;`. Without it, expressions are read from stdin, one a line, and share their variables
    #[arg(allow_hyphen_values = true)]
    expression: Option<String>,
    /// The result document, from `run --json`, whose features and dimensions the expression reads
    #[arg(long, value_name = "FILE")]
    result: Option<PathBuf>,
    /// Turn a mistake into 0 as PC-DMIS does, with a warning
    #[arg(long)]
    lenient: bool,
    /// Print {"value": ...} for each expression
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: Args) -> Outcome {
    let document = args.result.as_deref().map(read_result).transpose()?;
    let document = document.unwrap_or_else(|| Document::new(JobState::Completed, true));
    let source = Results::new(&document);
    let evaluator = if args.lenient { Evaluator::lenient() } else { Evaluator::strict() };
    let mut session = Session { evaluator, source: &source, json: args.json };
    match args.expression {
        Some(expression) => session.answer(&expression),
        None => session.prompt(),
    }
}

fn read_result(path: &Path) -> Result<Document, Failure> {
    serde_json::from_str(&tandem_dmis::decode(console::read(path)?)).map_err(|cause| {
        let message = format!("{} is not one result document, as `run --json` prints it: {cause}", path.display());
        Failure::refused(Code::Input, message)
    })
}

struct Session<'s> {
    evaluator: Evaluator,
    source: &'s dyn Source,
    json: bool,
}

impl Session<'_> {
    /// Answers each line of stdin. At a terminal a mistake is only a step on the way; in a pipe it sets the exit status.
    fn prompt(&mut self) -> Outcome {
        let interactive = std::io::stdin().is_terminal();
        if interactive {
            console::remark("Type an expression. `quit` or Ctrl-D leaves.");
        }
        let (mut lines, mut worst) = (std::io::stdin().lock().split(b'\n'), Exit::Done);
        loop {
            if interactive && !self.json {
                console::text("> ")?;
            }
            let line = lines.next().transpose().map_err(|cause| Failure::file("read", Path::new("stdin"), cause))?;
            match line.as_deref().map(String::from_utf8_lossy).as_deref().map(str::trim) {
                None | Some("quit" | "exit") => return Ok(if interactive { Exit::Done } else { worst }),
                Some("") => {}
                Some(expression) => worst = worst.max(self.answer(expression)?),
            }
        }
    }

    fn answer(&mut self, expression: &str) -> Outcome {
        let (value, severity, mistakes) = match self.evaluator.run(expression, self.source) {
            Ok(evaluation) => (Some(evaluation.value), Severity::Warning, evaluation.warnings),
            Err(error) => (None, Severity::Error, vec![error]),
        };
        if self.json {
            let diagnostics: Vec<_> = mistakes.iter().map(|mistake| mistake.diagnostic(severity)).collect();
            console::json(&match &value {
                Some(value) if diagnostics.is_empty() => json!({ "value": value.to_json() }),
                Some(value) => json!({ "value": value.to_json(), "diagnostics": diagnostics }),
                None => json!({ "diagnostics": diagnostics }),
            })?;
        } else {
            mistakes.iter().for_each(|mistake| show(severity, mistake));
            value.iter().try_for_each(|value| console::text(&console::printable(&format!("{value}\n"))))?;
        }
        Ok(if value.is_some() { Exit::Done } else { Exit::Refused })
    }
}

fn show(severity: Severity, mistake: &Error) {
    console::remark(&console::printable(&format!("{severity}[{}]: {mistake:#}", mistake.code)));
}
