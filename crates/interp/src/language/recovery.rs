//! What follows a fault: the program's own handling (clause 5.4.2.1), and an operator's retry or skip.

use std::rc::Rc;

use tandem_dmis::Kind;
use tandem_dmis::statement::{ErrorClass, FeatureType, OnError, Resume};
use tandem_record::{Code, Name};

use super::Scope;
use super::unmeasured::{Unmeasured, give_up, mark_unmeasured, pass_over_dependent, skip};
use crate::engine::{Block, Call, Cause, Context, Fault, Measuring, Outcome, first_label};
use crate::interpreter::Recovery;

pub(super) const ILLEGAL_TOUCH: i64 = 1;
pub(super) const NO_TOUCH: i64 = 2;

/// The code by which `ERROR` knows a fault. Faults of the program's text and of safety have none, and stop the job.
fn error_code(fault: &Fault) -> Option<i64> {
    match fault.code() {
        _ if *fault.cause() == Cause::Stopped => None,
        _ if *fault.cause() == Cause::IllegalTouch => Some(ILLEGAL_TOUCH),
        Code::NoTouch => Some(NO_TOUCH),
        Code::Degenerate => Some(3),
        Code::Travel => Some(4),
        Code::Io => Some(5),
        Code::Value => Some(6),
        _ => None,
    }
}

fn error_word(code: i64) -> String {
    match code {
        ILLEGAL_TOUCH => "ILLEGALTOUCH".into(),
        NO_TOUCH => "NOTOUCH".into(),
        _ => code.to_string(),
    }
}

/// One `ERROR` statement that is in force.
#[derive(Clone)]
struct Handler {
    /// `None` stands for all.
    code: Option<i64>,
    /// The label's name and line, and the scope of the statement; `None` for `AUTO`.
    target: Option<(Name, usize, Rc<Scope>)>,
    /// The statement, for the output file.
    text: String,
}

/// What `ERROR` and `BADTST` have set.
#[derive(Clone, Default)]
pub(crate) struct ErrorHandling {
    /// The latest is last.
    handlers: Vec<Handler>,
    pub(super) polling: bool,
}

impl ErrorHandling {
    /// Whether the program has asked to hear of faults.
    pub(crate) fn is_on(&self) -> bool {
        self.polling || !self.handlers.is_empty()
    }

    /// What `VALUE/ERROR,ERR` and `VALUE/ERROR,ERRMODE` give.
    pub(super) fn describe(&self) -> (String, String) {
        let Some(handler) = self.handlers.last() else { return ("OFF".into(), "NONE".into()) };
        let target = handler.target.as_ref().map_or("AUTO", |(name, ..)| name);
        (target.into(), handler.code.map_or("ALL".into(), error_word))
    }
}

/// The statement that a handler has interrupted.
struct Suspended {
    fault: Fault,
    at: usize,
    calls: Vec<Call>,
    measuring: Option<Measuring>,
    block: Option<Block>,
}

#[derive(Default)]
pub(crate) struct ErrorState {
    pub(super) bad_move: bool,
    pub(super) bad_point: bool,
    /// Statements of this section have been repeated or passed over after a fault.
    pub(crate) has_recovered: bool,
    last_code: Option<i64>,
    /// The statement that `ERROR/AUTO` is trying again.
    retried: Option<usize>,
    suspended: Option<Box<Suspended>>,
}

impl ErrorState {
    pub(super) fn is_handling(&self) -> bool {
        self.suspended.is_some()
    }

    pub(super) fn last_error(&self) -> String {
        self.last_code.map(error_word).unwrap_or_default()
    }
}

/// What `SCFEAT()` gives: in a handler, the feature whose measurement failed.
pub(super) fn feature_in_hand(cx: &Context) -> &str {
    let interrupted = cx.thread.errors.suspended.as_ref().and_then(|suspended| suspended.measuring.as_ref());
    cx.thread.measuring.as_ref().or(interrupted).map_or("", |measuring| &measuring.label)
}

/// `BADTST`
pub(crate) fn set_polling(cx: &mut Context, on: bool) -> Outcome {
    cx.set_modal(|modal| modal.errors.polling = on);
    Ok(())
}

/// `ERROR`
pub(crate) fn set_handler(cx: &mut Context, statement: &OnError) -> Outcome {
    let (class, target) = match statement {
        OnError::Off => {
            cx.set_modal(|modal| modal.errors.handlers.clear());
            return Ok(());
        }
        OnError::Automatic(class) => (class, None),
        OnError::Jump { handler, class } => {
            (class, Some((cx.name(handler)?, cx.jump_target(handler)?, cx.thread.scope().clone())))
        }
    };
    let code = match class {
        ErrorClass::All => None,
        ErrorClass::IllegalTouch => Some(ILLEGAL_TOUCH),
        ErrorClass::NoTouch => Some(NO_TOUCH),
        ErrorClass::Code(code) => Some(cx.integer(code)?),
    };
    let handler = Handler { code, target, text: cx.echoed()? };
    cx.set_modal(|modal| {
        modal.errors.handlers.retain(|earlier| code.is_some() && earlier.code != code);
        modal.errors.handlers.push(handler.clone());
    });
    Ok(())
}

/// Notes what a statement begins, before it is executed.
pub(crate) fn before(cx: &mut Context, kind: &Kind) -> Outcome {
    let label = match kind {
        Kind::Goto(_) => {
            cx.thread.errors.bad_move = false;
            return Ok(());
        }
        Kind::Endmes if cx.thread.measuring.as_ref().is_some_and(|measuring| measuring.spoiled) => {
            return Err(Unmeasured::here(cx, &feature_in_hand(cx).into()).fault());
        }
        Kind::Meas(meas) => Some(&meas.label.0),
        Kind::Rmeas(_) | Kind::Calib(_) => first_label(kind),
        _ => return Ok(()),
    };
    let label = label.map_or(Ok("".into()), |label| cx.name(label))?;
    let (at, depth) = (cx.thread.at, cx.thread.calls.len());
    let settings = (cx.modal.probing.distances.clone(), cx.modal.probing.paces);
    cx.thread.measuring =
        Some(Measuring { at, depth, label, sections: 0, spoiled: false, has_lasting_effects: false, settings });
    cx.thread.errors.bad_point &= !measures_point(cx);
    Ok(())
}

/// Notes that a statement has succeeded.
pub(crate) fn after(cx: &mut Context, kind: &Kind) {
    cx.thread.errors.retried = None;
    match (kind, &mut cx.thread.measuring) {
        (Kind::Endmes, measuring) => *measuring = None,
        // A loop sets its variable anew each time that it begins.
        (Kind::Do(_), _) => {}
        (_, Some(measuring)) if assigns(kind) => measuring.has_lasting_effects = true,
        _ => {}
    }
}

/// Whether a statement gives a variable a value.
pub(crate) fn assigns(kind: &Kind) -> bool {
    matches!(
        kind,
        Kind::Assign { .. } | Kind::Obtain(_) | Kind::Value(_) | Kind::Do(_) | Kind::Prompt(_) | Kind::Read { .. }
    )
}

fn measures_point(cx: &Context) -> bool {
    let opening = cx.thread.measuring.as_ref().map(|measuring| cx.job.kind(measuring.at));
    matches!(opening, Some(Kind::Meas(meas)) if meas.shape == FeatureType::Point)
}

/// Lets the program deal with a fault. What it does not deal with comes back.
pub(crate) fn by_program(cx: &mut Context, fault: Fault) -> Outcome {
    if matches!(fault.cause(), Cause::Unmeasured(_)) {
        return pass_over_dependent(cx, fault);
    }
    let Some(code) = error_code(&fault) else { return Err(fault) };
    cx.thread.errors.last_code = Some(code);
    if cx.modal.errors.polling && matches!(code, ILLEGAL_TOUCH | NO_TOUCH) {
        let is_move = matches!(cx.job.kind(cx.thread.at), Kind::Goto(_));
        cx.thread.errors.bad_move |= is_move;
        if measures_point(cx) {
            cx.thread.errors.bad_point = true;
            return give_up(cx);
        }
        if is_move {
            return Ok(());
        }
    }
    let handlers = cx.modal.errors.handlers.iter().rev();
    let handler = handlers.filter(|_| !cx.thread.errors.is_handling()).find(|h| h.code.is_none_or(|own| own == code));
    let Some(Handler { target, text, .. }) = handler.cloned() else { return Err(fault) };
    let at = cx.thread.at;
    match target {
        None if code != NO_TOUCH || cx.thread.errors.retried == Some(at) => return Err(fault),
        None => (cx.thread.errors.retried, cx.thread.next) = (Some(at), at),
        Some((_, to, scope)) => {
            let calls = cx.thread.calls.clone();
            match calls.iter().rposition(|call| Rc::ptr_eq(&call.scope, &scope)) {
                Some(depth) => cx.thread.calls.truncate(depth + 1),
                None if Rc::ptr_eq(&scope, &cx.job.globals) => cx.thread.calls = vec![Call::outermost(scope)],
                // The macro that set the handler has ended.
                None => return Err(fault),
            }
            let (measuring, block) = (cx.thread.measuring.take(), cx.block.take());
            cx.thread.errors.suspended =
                Some(Box::new(Suspended { fault: fault.clone(), at, calls, measuring, block }));
            cx.thread.next = to;
        }
    }
    cx.thread.errors.has_recovered = true;
    cx.warn_of(fault);
    cx.write_text(text);
    Ok(())
}

/// Goes back to the start of the open block; to the statement itself if there is none, or if other carriages share it.
fn start_again(cx: &mut Context) {
    cx.thread.errors.has_recovered = true;
    cx.thread.next = cx.thread.at;
    if let Some(measuring) = cx.thread.measuring.take_if(|measuring| measuring.depth > 0) {
        cx.block = None;
        cx.thread.calls.truncate(measuring.depth);
        cx.thread.next = measuring.at;
    }
}

/// `RESUME`
pub(crate) fn resume(cx: &mut Context, resume: &Resume) -> Outcome {
    let Some(suspended) = cx.thread.errors.suspended.take() else {
        return Err(Fault::new(Code::Section, "RESUME was reached, but no error is being handled")
            .help("jump round the handler with JUMPTO"));
    };
    cx.echo()?;
    let Suspended { fault, at, calls, measuring, block } = *suspended;
    if let Resume::At(target) = resume {
        let to = cx.jump_target(target)?;
        if let Some(measuring) = measuring {
            if (measuring.at + 1..=cx.job.partner(measuring.at)?).contains(&to) {
                (cx.thread.measuring, cx.block) = (Some(measuring), block);
            } else {
                mark_unmeasured(cx, &measuring.label)?;
            }
        }
        return cx.leave_for(to);
    }
    let origin = cx.origin();
    (cx.thread.calls, cx.thread.measuring, cx.block) = (calls, measuring, block);
    (cx.thread.at, cx.thread.next) = (at, at + 1);
    match resume {
        Resume::Current => cx.thread.next = at,
        Resume::Start => start_again(cx),
        Resume::End => skip(cx)?,
        // Without its MEAS or its ENDMES, nothing is left of a block.
        Resume::Next if cx.job.kind(at).opens_measurement() || matches!(cx.job.kind(at), Kind::Endmes) => skip(cx)?,
        Resume::Next | Resume::At(_) => {}
        Resume::Stop => return Err(fault.related(&origin, "the program stops here").caused_by(Cause::Stopped)),
    }
    Ok(())
}

/// Whether the operator's retry goes back to the start of the block. The generated touches of a calibration cannot be
/// taken up halfway.
pub(crate) fn retry_starts_over(cx: &Context) -> bool {
    let Some(measuring) = cx.thread.measuring.as_ref().filter(|measuring| measuring.depth > 0) else { return false };
    let statements = (cx.job.kind(measuring.at), cx.job.kind(cx.thread.at));
    !measuring.has_lasting_effects || matches!(statements, (Kind::Calib(_), Kind::Endmes))
}

/// Does what the operator chose, if the fault allows it.
pub(crate) fn by_operator(cx: &mut Context, fault: &Fault, choice: Recovery) -> bool {
    if *fault.cause() == Cause::Stopped {
        return false;
    }
    match choice {
        Recovery::Retry => {
            match cx.thread.measuring.as_ref().filter(|_| retry_starts_over(cx)) {
                Some(measuring) => {
                    (cx.modal.probing.distances, cx.modal.probing.paces) = measuring.settings.clone();
                    start_again(cx);
                }
                None => (cx.thread.errors.has_recovered, cx.thread.next) = (true, cx.thread.at),
            }
            true
        }
        // Outside a block there is no feature to skip, and passing over a move would send the next one astray.
        Recovery::Skip => cx.thread.measuring.is_some() && skip(cx).is_ok(),
    }
}
