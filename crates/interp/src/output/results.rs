//! `OUTPUT` (6.131)

use tandem_dmis::LabelKind;
use tandem_dmis::statement::Output;

use super::report::{self, KeyCharacteristic};
use crate::engine::names::Key;
use crate::engine::{Context, Fault, Outcome};

pub(crate) async fn output(cx: &mut Context, output: &Output) -> Outcome {
    cx.echo()?;
    match output {
        Output::Report(label) => report::write(cx, label, &[]).await,
        Output::KeyCharacteristic(label) if label.kind == LabelKind::Kc => {
            let name = cx.name(label)?;
            let key = cx.get::<KeyCharacteristic>(&name)?;
            cx.write(&key.line(&name, false));
            key.features.iter().try_for_each(|name| write_definition(cx, &("F", name.clone())))?;
            key.tolerances.iter().try_for_each(|name| write_definition(cx, &("T", name.clone())))
        }
        _ => Err(Fault::unsupported("Tandem does not execute this form of OUTPUT")),
    }
}

fn write_definition(cx: &Context, key: &Key) -> Outcome {
    cx.write(&cx.get_key(key)?.statement(&key.1, cx)?);
    Ok(())
}
