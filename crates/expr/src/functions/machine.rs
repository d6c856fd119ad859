//! Functions that ask about the job and the machine. The [`Source`](crate::Source) has the answers.

use tandem_record::Code;

use super::{Builtin, builtin, clock};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::source::Topic;
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("GETSETTING", 1..=1, |cx, a| ask(cx, Topic::Setting, a, "")),
    builtin("GETTRACEVALUE", 1..=1, |cx, a| ask(cx, Topic::Trace, a, "")),
    builtin("GETPROGRAMINFO", 1..=2, |cx, a| match key(cx, &a[0])?.as_str() {
        "DATE" => clock::now(cx, "yyyy-MM-dd"),
        "TIME" => clock::now(cx, "HH:mm:ss"),
        "ELAPSEDTIME" => elapsed(cx, "CYCLETIME"),
        _ => ask(cx, Topic::Program, a, ""),
    }),
    builtin("ELAPSEDEXECUTIONTIME", 0..=0, |cx, _| elapsed(cx, "CYCLETIME")),
    builtin("LASTEXECUTIONTIME", 0..=0, |cx, _| elapsed(cx, "LASTCYCLETIME")),
    builtin("PROBEDATA", 0..=3, |cx, a| ask(cx, Topic::Probe, a, "ID")),
    builtin("QUALTOOLDATA", 0..=3, |cx, a| ask(cx, Topic::Artefact, a, "ID")),
    builtin("GETROTABDATA", 1..=2, |cx, a| ask(cx, Topic::Table, a, "")),
    builtin("SETROTABDATA", 2..=3, |_, _| {
        Err(Mistake::new(Code::Denied, "an expression cannot change a table; use ROTDEF or CALIB/RTAB"))
    }),
    // A cell's inputs belong to no one arm.
    builtin("ISIOCHANNELSET", 1..=2, |cx, a| ask(cx, Topic::Input, &a[..1], "")),
];

/// A key in the one spelling that sources know.
fn key(cx: &mut Context, value: &Value) -> Outcome<String> {
    let key = cx.text(value)?.to_uppercase().replace(' ', "");
    Ok(match key.as_str() {
        "DIAM" => "DIAMETER".into(),
        "TDIAM" => "TDIAMETER".into(),
        "THICK" => "THICKNESS".into(),
        "TTHICK" => "TTHICKNESS".into(),
        "DRAWING" => "REVISION".into(),
        _ => key,
    })
}

/// Asks for the key in the first argument, about the subject in the second.
fn ask(cx: &mut Context, topic: Topic, arguments: &[Value], default_key: &str) -> Outcome<Value> {
    let key = arguments.first().map_or(Ok(default_key.into()), |value| key(cx, value))?;
    let subject = arguments.get(1).map(|value| cx.text(value)).transpose()?.map(|text| text.to_uppercase());
    fact(cx, topic, &key, subject.as_deref().filter(|subject| !subject.is_empty()))
}

fn fact(cx: &mut Context, topic: Topic, key: &str, subject: Option<&str>) -> Outcome<Value> {
    cx.spend(500)?;
    cx.source.fact(topic, key, subject).ok_or_else(|| {
        let of = subject.map(|subject| format!(" of {subject:.40}")).unwrap_or_default();
        Mistake::undefined(format!("\"{key:.40}\"{of} is not known here"))
    })
}

/// A number of seconds as `hh:mm:ss`.
fn elapsed(cx: &mut Context, key: &str) -> Outcome<Value> {
    let seconds = fact(cx, Topic::Program, key, None).and_then(|seconds| cx.integer(&seconds))?;
    Ok(format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60).into())
}
