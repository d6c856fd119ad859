//! The actors of a job: the scheduler, and one for each carriage, sensor, table and temperature sensor.
//!
//! They share one arbiter, on a thread of the job's own, where a message costs a fraction of a microsecond. A touch goes
//! from the scheduler to its carriage, on to that carriage's sensor, and back to the scheduler.

mod assembly;
mod carriage;
mod devices;
mod drive;
mod scheduler;
mod sensor;
mod table;
mod thermometer;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use actix::dev::channel::{self, AddressReceiver};
use actix::{Addr, AsyncContext, Context, System};
use crossbeam_channel::{Receiver, RecvTimeoutError};
use tandem_record::journal::Told;
use tandem_record::{CellState, Code, Control, Diagnostic, Event, JobState};

use self::assembly::assemble;
use self::devices::LastWords;
use self::scheduler::{Notice, SchedulerActor};
use crate::job::{Launch, Refusal};

/// The interpreter recurses as deeply as a program's macros do.
pub(crate) const STACK_SIZE: usize = 256 << 20;

type Sink = Box<dyn FnMut(Told) -> Result<(), String> + Send>;

/// Where a job's events go, and how it ended.
struct Outlet {
    sink: Sink,
    has_failed: bool,
    /// The last state and its time, once the scheduler has come to one.
    ending: Option<(JobState, f64)>,
}

impl Outlet {
    /// Gives the sink's error, if it is its first.
    fn send(&mut self, told: Told) -> Option<String> {
        let error = (self.sink)(told).err()?;
        let is_first = !self.has_failed;
        self.has_failed = true;
        is_first.then_some(error)
    }
}

/// The way to a job's scheduler from other threads.
#[derive(Clone)]
pub(crate) struct Remote(Addr<SchedulerActor>);

impl Remote {
    pub(crate) fn send(&self, control: Control) -> Receipt {
        let (answer, answered) = crossbeam_channel::bounded(1);
        self.0.do_send(Notice::Control(control, answer));
        Receipt { job: self.clone(), answered }
    }

    pub(crate) fn fail(&self, fault: Diagnostic) {
        self.0.do_send(Notice::Fault(Box::new(fault)));
    }
}

/// A job's answer to a command, which may be yet to come.
#[doc(hidden)]
pub struct Receipt {
    job: Remote,
    answered: Receiver<Result<(), Refusal>>,
}

impl Receipt {
    /// Blocks until the job has accepted or refused.
    pub fn wait(self) -> Result<(), Refusal> {
        loop {
            match self.answered.recv_timeout(Duration::from_millis(100)) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if self.job.0.connected() => {}
                Err(_) => return Err(Refusal::State("the job has ended".into())),
            }
        }
    }
}

/// Starts a job's thread.
pub(crate) fn spawn(launch: Launch, sink: Sink, view: Arc<Mutex<CellState>>) -> (Remote, JoinHandle<JobState>) {
    let (sender, mailbox) = channel::channel(0);
    let thread = std::thread::Builder::new().name("job".into()).stack_size(STACK_SIZE);
    // Whoever starts a job knows what to call it.
    let span = tracing::Span::current();
    let thread = thread.spawn(move || span.in_scope(|| run(launch, sink, view, mailbox)));
    (Remote(Addr::new(sender)), thread.expect("the system can start a thread"))
}

fn run(launch: Launch, sink: Sink, view: Arc<Mutex<CellState>>, mailbox: AddressReceiver<SchedulerActor>) -> JobState {
    let outlet = Rc::new(RefCell::new(Outlet { sink, has_failed: false, ending: None }));
    let last_words = LastWords::default();
    let ran = catch_unwind(AssertUnwindSafe(|| {
        // Dropping the system drops the actors, and with them the drivers, which end their sessions.
        let system = System::new();
        system.block_on(async {
            let context = Context::with_receiver(mailbox);
            let (scheduler, devices) = assemble(launch, &context.address(), &last_words)?;
            context.run(SchedulerActor::new(scheduler, devices, outlet.clone(), view.clone()));
            Ok::<_, Vec<Diagnostic>>(())
        })?;
        system.run().map_err(|error| vec![Diagnostic::error(Code::Io, error.to_string())])
    }));
    last_words.show(&mut view.lock().unwrap_or_else(PoisonError::into_inner));
    let mut outlet = outlet.borrow_mut();
    let faults = match ran {
        Ok(Err(faults)) => faults,
        Ok(Ok(())) if outlet.ending.is_some() => vec![],
        _ => vec![internal_error("the scheduler")],
    };
    for fault in faults {
        outlet.send(Told::Event(Event::Diagnostic(Box::new(fault))));
    }
    let (state, time) = outlet.ending.unwrap_or((JobState::Failed, 0.0));
    let state = if outlet.has_failed && state == JobState::Completed { JobState::Failed } else { state };
    outlet.send(Told::Event(Event::State { state, time }));
    state
}

fn internal_error(part: &str) -> Diagnostic {
    Diagnostic::error(Code::Machine, format!("{part} stopped on an internal error"))
        .with_help("this is a fault in Tandem; please report it with the program and the cell file")
}
