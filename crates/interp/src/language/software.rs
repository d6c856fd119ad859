//! `DMESW` (6.47), and through its `COMAND` the extensions that are not DMIS.

use tandem_dmis::Expr;
use tandem_dmis::statement::Dmesw;
use tandem_expr::Directive;
use tandem_record::{Code, Diagnostic, Name, Standard};

use super::{calls, standard};
use crate::command::Command;
use crate::derived;
use crate::engine::{Context, Fault, Outcome};
use crate::extension::Extension;

pub(crate) async fn execute(cx: &mut Context, statement: &Dmesw) -> Outcome {
    cx.echo()?;
    match statement {
        Dmesw::Pause => cx.thread.ignoring = true,
        Dmesw::Continue => cx.thread.ignoring = false,
        Dmesw::Delay(seconds) => match cx.real(seconds)? {
            ..0.0 => return Err(Fault::bad_value("a delay cannot be negative")),
            seconds => drop(cx.issue(Command::Delay(seconds)).await?),
        },
        Dmesw::Command(text) => command(cx, text).await?,
    }
    Ok(())
}

/// What a `COMAND` text asks for.
enum Request {
    Cell(Extension),
    Derived(Directive),
    Standard(Standard),
    Unknown,
}

fn read(text: &str, carriages: &[Name]) -> Outcome<Request> {
    if let Some(extension) = Extension::parse(text, carriages) {
        return extension.map(Request::Cell).map_err(|problem| Fault::new(Code::Syntax, problem));
    }
    if let Some(standard) = Standard::from_command(text) {
        return standard.map(Request::Standard).map_err(|problem| Fault::new(Code::Syntax, problem));
    }
    if let Some(directive) = Directive::parse(text).transpose()? {
        return Ok(Request::Derived(directive));
    }
    crate::extension::nearly(text, carriages).map_or(Ok(Request::Unknown), |form| {
        let fault = Fault::new(
            Code::Syntax,
            "this is nearly a command that coordinates carriages, and they would run without it",
        );
        Err(fault.help(format!("write it as {form}")))
    })
}

const UNKNOWN: &str = "Tandem does not know this command, and does nothing for it";

/// Finds the mistakes in a `DMESW/COMAND` text before anything moves. Give it to the parser as
/// [`Options::commands`](tandem_dmis::Options::commands).
pub fn check_command(text: &str, carriages: &[tandem_dmis::Name]) -> Option<Diagnostic> {
    let carriages: Vec<Name> = carriages.iter().map(|carriage| carriage.as_str().into()).collect();
    match read(text, &carriages) {
        Ok(Request::Unknown) => Some(Diagnostic::warning(Code::Vendor, UNKNOWN)),
        Ok(_) => None,
        Err(fault) => Some(fault.without_place()),
    }
}

async fn command(cx: &mut Context, text: &Expr) -> Outcome {
    let carriages: Vec<Name> = cx.setup().carriages.iter().map(|carriage| carriage.name.clone()).collect();
    match read(&cx.text(text)?, &carriages)? {
        Request::Cell(extension) => {
            if let Extension::SetInterrupt(routine) = &extension {
                cx.job.has_routines.set(true);
                calls::check_routine(cx, &routine.name)?;
            }
            cx.issue(Command::Extension(extension)).await?;
        }
        Request::Derived(directive) => derived::execute(cx, directive).await?,
        Request::Standard(wanted) => standard::choose(cx, wanted)?,
        // A literal text had its warning when the program was read.
        Request::Unknown if text.text().is_some() => {}
        Request::Unknown => cx.warn(Code::Vendor, UNKNOWN),
    }
    Ok(())
}
