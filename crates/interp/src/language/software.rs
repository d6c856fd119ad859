//! `DMESW` (6.47), and through its `COMAND` the extensions that are not DMIS.

use tandem_dmis::statement::Dmesw;
use tandem_expr::Directive;
use tandem_record::{Code, Name};

use super::calls;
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
        Dmesw::Command(text) => command(cx, &cx.text(text)?).await?,
    }
    Ok(())
}

async fn command(cx: &mut Context, text: &str) -> Outcome {
    let carriages: Vec<Name> = cx.setup().carriages.iter().map(|carriage| carriage.name.clone()).collect();
    if let Some(extension) = Extension::parse(text, &carriages) {
        let extension = extension.map_err(|problem| Fault::new(Code::Syntax, problem))?;
        if let Extension::SetInterrupt(routine) = &extension {
            calls::check_routine(cx, &routine.name)?;
        }
        return cx.issue(Command::Extension(extension)).await.map(drop);
    }
    if let Some(directive) = Directive::parse(text) {
        return derived::execute(cx, directive).await;
    }
    cx.warn(Code::Vendor, format!("'{text}' is not a command of Tandem's, and does nothing"));
    Ok(())
}
