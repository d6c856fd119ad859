//! The loop that every lane runs: one statement after another, and what follows a fault.

use std::pin::Pin;
use std::rc::Rc;

use tandem_dmis::Kind;
use tandem_record::Code;

use super::{Answer, Context, Coroutine, Fault, Job, Modal, Outcome, Thread, dispatch};
use crate::command::{CarriageId, Lane, Step};
use crate::inspection::Inspection;
use crate::language::recovery;
use crate::measurement;
use crate::output::Entry;

/// The common lane of a job.
pub(crate) fn start(job: Rc<Job>) -> Coroutine {
    let mut cx = Context::new(job, Lane::Common, CarriageId(0), Modal::default());
    Coroutine::new(cx.port.clone(), async move {
        if cx.setup().carriages.is_empty() {
            return halt(&cx, Fault::new(Code::Input, "the cell has no carriage")).await;
        }
        if !cx.job.program.statements().iter().any(|statement| matches!(statement.kind, Kind::Filnam { .. })) {
            cx.record(Entry::FileName(cx.job.default_file_name()));
        }
        run_until(&mut cx, &|_| false).await;
    })
}

/// Executes statements until `done`, or the end of the program. A fault that nobody handles never returns.
///
/// The future is boxed because a lane can be inside itself: an interrupt's macro runs in the middle of a statement.
pub(crate) fn run_until<'a>(
    cx: &'a mut Context,
    done: &'a dyn Fn(&Thread) -> bool,
) -> Pin<Box<dyn Future<Output = ()> + 'a>> {
    Box::pin(async move {
        let program = cx.job.program.clone();
        while !done(&cx.thread)
            && let Some(statement) = program.statements().get(cx.thread.next)
        {
            cx.thread.at = cx.thread.next;
            cx.thread.next += 1;
            if cx.job.stepping.get() {
                while let Some(Answer::Inspect { with_text }) = cx.port.exchange(Step::Statement(cx.origin())).await {
                    cx.port.inspection.set(Some(Inspection::of(cx, with_text)));
                }
            }
            log_statement(cx);
            if statement.kind.opens_measurement() {
                cx.port.block_began.set(true);
            }
            let outcome = match check_limits(cx).and_then(|()| recovery::before(cx, &statement.kind)) {
                Ok(()) => dispatch::execute(cx, &statement.kind).await,
                Err(fault) => Err(fault),
            };
            match outcome {
                Ok(()) => recovery::after(cx, &statement.kind),
                Err(fault) => deal_with(cx, fault).await,
            }
        }
    })
}

/// The span is not held while the statement runs, since the lanes take turns on one thread.
fn log_statement(cx: &Context) {
    if tracing::enabled!(tracing::Level::TRACE) {
        let origin = cx.origin();
        let file = cx.job.included_file(&origin);
        let _statement = tracing::trace_span!("statement", line = origin.line, file = file.as_deref()).entered();
        tracing::trace!("executes {}", cx.job.kind(cx.thread.at).major().word());
    }
}

fn check_limits(cx: &Context) -> Outcome {
    cx.thread.spend(1);
    cx.check_idle()?;
    cx.job.check_output()
}

impl Context {
    /// Fails once the lane has worked too long without a motion.
    pub(crate) fn check_idle(&self) -> Outcome {
        let limit = self.setup().limits.idle_statements;
        if self.thread.idle.get() <= limit {
            return Ok(());
        }
        let message = format!("the program has done the work of {limit} statements without a move");
        Err(Fault::new(Code::Limit, message).help("look for an endless loop"))
    }
}

/// Offers a fault to the program, then to the operator.
async fn deal_with(cx: &mut Context, fault: Fault) {
    let line = cx.origin().line;
    let Err(fault) = recovery::by_program(cx, fault) else {
        return tracing::debug!(line, "the program's ERROR handler takes a fault");
    };
    let way_out = measurement::way_out(cx, &fault);
    cx.port.way_out.set(way_out);
    loop {
        if let Some(Answer::Recovery(choice)) = cx.port.exchange(step_of(cx, &fault)).await
            && recovery::by_operator(cx, &fault, choice)
        {
            return;
        }
    }
}

/// Stops a lane for good.
pub(super) async fn halt(cx: &Context, fault: Fault) {
    loop {
        cx.port.exchange(step_of(cx, &fault)).await;
    }
}

fn step_of(cx: &Context, fault: &Fault) -> Step {
    Step::Fault(Box::new(fault.clone().into_diagnostic(&cx.origin())))
}
