//! How a lane stops and goes on.
//!
//! A lane is a future that the [`Interpreter`](crate::Interpreter) polls by hand, so that a handler can say
//! `cx.issue(command).await` in the middle of its work. There is no runtime: a lane is only ever pending because it has
//! left a [`Step`] at its port.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use crate::command::{CarriageId, Reply, Step};
use crate::inspection::Inspection;
use crate::interpreter::Recovery;
use crate::measurement::WayOut;

/// What a stopped lane is told.
pub(crate) enum Answer {
    Reply(Reply),
    Recovery(Recovery),
    /// Leave an [`Inspection`] and stay at the statement.
    Inspect {
        with_text: bool,
    },
}

/// Where a lane and its caller leave things for each other.
#[derive(Default)]
pub(crate) struct Port {
    step: Cell<Option<Step>>,
    answer: Cell<Option<Answer>>,
    pub(super) inspection: Cell<Option<Inspection>>,
    /// Whether a failure of the last command would go to an `ERROR` handler.
    pub(super) handles_errors: Cell<bool>,
    /// Whether a measurement block has begun since the caller last looked.
    pub(super) block_began: Cell<bool>,
    /// That of the last fault.
    pub(super) way_out: Cell<Option<WayOut>>,
    launched: Cell<Vec<(CarriageId, Coroutine)>>,
}

impl Port {
    /// Yields `step`, and returns what the caller answered before it polled again.
    pub(crate) async fn exchange(&self, step: Step) -> Option<Answer> {
        self.step.set(Some(step));
        let mut yielded = false;
        poll_fn(|_| if std::mem::replace(&mut yielded, true) { Poll::Ready(()) } else { Poll::Pending }).await;
        self.answer.take()
    }

    /// Hands the carriages' lanes to the caller along with the next step.
    pub(crate) fn launch(&self, lanes: Vec<(CarriageId, Coroutine)>) {
        self.launched.set(lanes);
    }
}

/// A lane as its caller holds it.
pub(crate) struct Coroutine {
    port: Rc<Port>,
    future: Option<Pin<Box<dyn Future<Output = ()>>>>,
    at_statement: bool,
}

impl Coroutine {
    pub(crate) fn new(port: Rc<Port>, future: impl Future<Output = ()> + 'static) -> Self {
        Self { port, future: Some(Box::pin(future)), at_statement: false }
    }

    /// Runs the lane to its next step.
    pub(crate) fn resume(&mut self) -> Step {
        if let Some(future) = &mut self.future
            && future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready()
        {
            self.future = None;
        }
        let step = self.port.step.take().unwrap_or(Step::Finished);
        self.at_statement = matches!(step, Step::Statement(_));
        step
    }

    pub(crate) fn inspect(&mut self, with_text: bool) -> Option<Inspection> {
        if self.at_statement {
            self.answer(Answer::Inspect { with_text });
            self.resume();
        }
        self.port.inspection.take()
    }

    pub(crate) fn handles_errors(&self) -> bool {
        self.port.handles_errors.get()
    }

    pub(crate) fn take_block_began(&self) -> bool {
        self.port.block_began.take()
    }

    pub(crate) fn take_way_out(&self) -> Option<WayOut> {
        self.port.way_out.take()
    }

    pub(crate) fn answer(&self, answer: Answer) {
        self.port.answer.set(Some(answer));
    }

    pub(crate) fn take_launched(&self) -> Vec<(CarriageId, Coroutine)> {
        self.port.launched.take()
    }
}
