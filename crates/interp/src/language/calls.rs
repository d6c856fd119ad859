//! Macros, modules and external commands (clause 5.2.4.3 and 6.7).

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tandem_dmis::statement::{self, Any, Argument, CallTiming, MacroParameter};
use tandem_dmis::{Kind, Program};
use tandem_record::{Code, Name, PromptKind};

use super::{ErrorHandling, Scope, variables};
use crate::command::Lane;
use crate::dialog;
use crate::engine::{Call, Context, Definition, Fault, Labelled, Outcome, Sharing, run_until};
use crate::host::HostError;
use crate::output::Entry;

/// `M()`
struct Macro {
    /// Its `MACRO` statement.
    at: usize,
    /// The scope in which that was executed.
    outer: Rc<Scope>,
}

impl Definition for Macro {}

impl Labelled for Macro {
    const KIND: &'static str = "M";
}

/// The variables that a module declares outside its macros. It is named by the place of its `DMISMD`.
struct Module(Rc<Scope>);

impl Definition for Module {}

impl Labelled for Module {
    const KIND: &'static str = "module";
    const SHARING: Sharing = Sharing::Private;
}

/// A command of `CALL/EXTERN,SYS`.
pub(crate) struct External {
    path: String,
    arguments: Vec<String>,
    /// Its `CALL`.
    at: usize,
}

/// `MACRO`
pub(crate) fn define_macro(cx: &mut Context, statement: &statement::Macro) -> Outcome {
    cx.define(&cx.name(&statement.label)?, Macro { at: cx.thread.at, outer: cx.thread.scope().clone() })?;
    cx.thread.next = cx.job.partner(cx.thread.at)? + 1;
    Ok(())
}

/// `CALL`
pub(crate) async fn call(cx: &mut Context, call: &statement::Call) -> Outcome {
    let line = cx.echoed()?;
    match call {
        statement::Call::Macro { label, arguments } => {
            let called = find_macro(cx, &cx.name(label)?)?;
            enter_macro(cx, &called, arguments)?;
        }
        statement::Call::ExternalMacro { label, arguments } => {
            let name = cx.name(label)?;
            let called = external_macro(cx, &name)?.ok_or_else(|| cx.undefined(&(Macro::KIND, name)))?;
            enter_macro(cx, &called, arguments)?;
        }
        statement::Call::Module { id } => {
            let id = cx.text(id)?;
            let at = cx.job.program.module(&id).ok_or_else(|| {
                Fault::new(Code::Undefined, format!("there is no module '{id}'")).help("name its file in an EXTFIL")
            })?;
            let end = (at..).find(|&at| matches!(cx.job.kind(at), Kind::Endfil)).unwrap_or(at);
            enter(cx, Scope::inside(cx.job.globals.clone(), vec![]), at, end)?;
        }
        statement::Call::Routine { name, .. } => {
            return Err(Fault::unsupported(format!("Tandem has no routine '{}' of its own", cx.text(name)?))
                .help("write it as a DMIS macro"));
        }
        statement::Call::Command { path, timing, arguments } => {
            let command =
                External { path: cx.text(path)?.to_string(), arguments: plain(cx, arguments)?, at: cx.thread.at };
            match timing {
                Some(CallTiming::Attach) => cx.job.attached.borrow_mut().push(command),
                Some(CallTiming::Continue | CallTiming::Spawn) => run_command(cx, command, false).await?,
                Some(CallTiming::Wait) | None => run_command(cx, command, true).await?,
            }
        }
    }
    cx.write_text(line);
    Ok(())
}

fn plain(cx: &Context, arguments: &[Any]) -> Outcome<Vec<String>> {
    arguments.iter().map(|argument| Ok(cx.value(argument)?.plain(None))).collect()
}

async fn run_command(cx: &mut Context, External { path, arguments, at }: External, wait: bool) -> Outcome {
    cx.job.journal.borrow_mut().deliver_files();
    let (host, act) = (cx.setup().host.clone(), format!("run '{path}'"));
    let ended = cx.compute(move || host.run(&path, &arguments, wait)).await?;
    if matches!(ended, Err(HostError::CutOff)) {
        // What it was to write may be old or half there, and only a person can look.
        cx.warn(Code::Assumed, format!("the job was cut off as it went to {act}, and has not run it again"));
        let text =
            format!("The job was cut off as it went to {act}. Confirm that this has ended and succeeded, or abort.");
        return dialog::Question::new("CUT_OFF", text, PromptKind::Confirm).ask(cx, |_| Ok(())).await;
    }
    ended.map_err(|error| Fault::from_host(&act, &error).at(&cx.job.origin(at)))
}

/// Fails unless there is a macro of this name that takes no arguments.
pub(crate) fn check_routine(cx: &mut Context, name: &Name) -> Outcome {
    let at = find_macro(cx, name)?.at;
    match cx.job.kind(at) {
        Kind::Macro(statement) if statement.parameters.is_empty() => Ok(()),
        _ => Err(Fault::wrong_type(format!("M({name}) has parameters, so it cannot be an interrupt's routine"))),
    }
}

/// Runs a macro in the middle of the present statement, and leaves the lane as it was.
pub(crate) async fn run_routine(cx: &mut Context, name: &Name) -> Outcome {
    let (at, depth) = (cx.thread.at, cx.thread.calls.len());
    let called = find_macro(cx, name)?;
    enter_macro(cx, &called, &[])?;
    let (modal, block, measuring) = (cx.modal.clone(), cx.block.take(), cx.thread.measuring.take());
    // The handlers lie outside the routine, and could not come back into the statement that it interrupts.
    cx.modal.errors = ErrorHandling::default();
    let nested = std::mem::replace(&mut cx.thread.interrupted, true);
    run_until(cx, &|thread| thread.calls.len() <= depth).await;
    cx.thread.interrupted = nested;
    (cx.modal, cx.block, cx.thread.measuring, cx.thread.at) = (modal, block, measuring, at);
    Ok(())
}

fn find_macro(cx: &mut Context, name: &Name) -> Outcome<Rc<Macro>> {
    if let Some(found) = cx.find::<Macro>(name)? {
        return Ok(found);
    }
    if let Some(&at) = cx.job.macros.get(name) {
        return Ok(Rc::new(Macro { at, outer: cx.job.globals.clone() }));
    }
    external_macro(cx, name)?.ok_or_else(|| cx.undefined(&(Macro::KIND, name.clone())))
}

/// The first `MACRO` of each name in the main unit. Programs often keep these at their end, after the calls.
pub(crate) fn main_macros(program: &Program) -> FxHashMap<Name, usize> {
    let mut macros = FxHashMap::default();
    let main = program.statements().iter().take_while(|statement| !matches!(statement.kind, Kind::Endfil));
    for (at, statement) in main.enumerate() {
        if let Kind::Macro(definition) = &statement.kind
            && let Some(name) = definition.label.name.fixed()
        {
            macros.entry(name.as_str().into()).or_insert(at);
        }
    }
    macros
}

/// A macro of an `EXTFIL` module. The first call of any of a module's macros makes the module's own declarations.
fn external_macro(cx: &mut Context, name: &Name) -> Outcome<Option<Rc<Macro>>> {
    let program = cx.job.program.clone();
    let Some(at) = program.external_macro(name) else { return Ok(None) };
    let start = (0..at).rfind(|&at| matches!(cx.job.kind(at), Kind::Dmismd(_))).unwrap_or(at);
    let key: Name = start.to_string().into();
    if let Some(module) = cx.find::<Module>(&key)? {
        return Ok(Some(Rc::new(Macro { at, outer: module.0.clone() })));
    }
    let scope = Scope::inside(cx.job.globals.clone(), vec![]);
    cx.thread.calls.push(Call::outermost(scope.clone()));
    let declared = declare_module(cx, start);
    cx.thread.calls.pop();
    declared?;
    cx.define(&key, Module(scope.clone()))?;
    Ok(Some(Rc::new(Macro { at, outer: scope })))
}

fn declare_module(cx: &Context, mut at: usize) -> Outcome {
    loop {
        match cx.job.kind(at) {
            Kind::Endfil => return Ok(()),
            Kind::Macro(_) => at = cx.job.partner(at)?,
            Kind::Decl(decl) => variables::declare(cx, decl).map_err(|fault| fault.at(&cx.job.origin(at)))?,
            _ => {}
        }
        at += 1;
    }
}

fn enter_macro(cx: &mut Context, called: &Macro, arguments: &[Argument]) -> Outcome {
    let Kind::Macro(definition) = cx.job.kind(called.at) else { return Ok(()) };
    let mismatch = |message: String| Fault::wrong_type(message).related(&cx.job.origin(called.at), "the macro");
    if definition.parameters.len() != arguments.len() {
        let (wanted, given) = (definition.parameters.len(), arguments.len());
        return Err(mismatch(format!("the macro takes {wanted} arguments, but is given {given}")));
    }
    let (mut labels, mut values) = (vec![], vec![]);
    for (parameter, argument) in definition.parameters.iter().zip(arguments) {
        match (parameter, &argument.label, &argument.value) {
            (MacroParameter::Label(name), Some(label), _) => labels.push((name.clone(), cx.resolve(label)?)),
            (MacroParameter::Label(name), None, Some(value)) => {
                labels.push((name.clone(), super::parameters::label_from(cx.value(value)?.text()?)?));
            }
            (MacroParameter::Value(name), _, Some(value)) => values.push((name, cx.pass(value)?)),
            (MacroParameter::Value(name) | MacroParameter::Label(name), _, None) => {
                return Err(mismatch(format!("the parameter {name} takes a value, but is given a label")));
            }
        }
    }
    let scope = Scope::inside(called.outer.clone(), labels);
    values.into_iter().for_each(|(name, binding)| scope.bind(name, binding));
    enter(cx, scope, called.at + 1, cx.job.partner(called.at)?)
}

/// Goes on at `first`, and comes back after `last`.
fn enter(cx: &mut Context, scope: Rc<Scope>, first: usize, last: usize) -> Outcome {
    let limit = cx.setup().limits.call_depth;
    if cx.thread.calls.len() > limit {
        return Err(Fault::new(Code::Limit, format!("macros are running more than {limit} deep"))
            .help("look for a macro that calls itself without end"));
    }
    cx.thread.calls.push(Call { scope, body: first..last + 1, back: cx.thread.next, loops: vec![] });
    cx.thread.next = first;
    Ok(())
}

/// `ENDMAC`, and the `ENDFIL` of a module.
pub(crate) fn leave(cx: &mut Context) -> Outcome {
    let ended = if cx.thread.calls.len() > 1 { cx.thread.calls.pop() } else { None };
    let ended =
        ended.ok_or_else(|| Fault::new(Code::Section, "the program reached the end of a macro that was not called"))?;
    cx.thread.next = ended.back;
    Ok(())
}

/// `ENDFIL`
pub(crate) async fn end_unit(cx: &mut Context) -> Outcome {
    if cx.thread.calls.len() > 1 {
        return leave(cx);
    }
    if cx.lane != Lane::Common {
        return Err(Fault::new(Code::Section, "a carriage's error handler ran into ENDFIL").help("end it with RESUME"));
    }
    cx.finish_moves().await?;
    dialog::warn_of_unasked(cx);
    cx.record(Entry::FileName(cx.job.default_file_name()));
    cx.job.journal.borrow_mut().files.end_feeds();
    cx.echo()?;
    cx.job.close();
    cx.thread.next = usize::MAX;
    for command in cx.job.attached.take() {
        run_command(cx, command, false).await?;
    }
    Ok(())
}
