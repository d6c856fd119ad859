//! The actors of a job: the scheduler, and one for each carriage, sensor, table and temperature sensor.
//!
//! They share one arbiter, on a thread of the job's own, where a message costs a fraction of a microsecond. A touch goes
//! from the scheduler to its carriage, on to that carriage's sensor, and back to the scheduler.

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
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use actix::dev::channel::{self, AddressReceiver};
use actix::{Addr, AsyncContext, Context, System};
use crossbeam_channel::RecvTimeoutError;
use tandem_interp::Interpreter;
use tandem_record::{CellState, Code, Control, Diagnostic, Event, JobState};

use self::devices::{Unmanned, start_thermometers};
use self::scheduler::{Notice, SchedulerActor};
use crate::job::{JobSpec, Refusal};
use crate::preparation::Preparation;
use crate::scheduler::{Options, Scheduler, Watcher};

/// The interpreter recurses as deeply as a program's macros do.
pub(crate) const STACK_SIZE: usize = 256 << 20;

type Sink = Box<dyn FnMut(Event) -> Result<(), String> + Send>;

/// Where a job's events go, and how it ended.
struct Outlet {
    sink: Sink,
    has_failed: bool,
    /// The last state and its time, once the scheduler has come to one.
    ending: Option<(JobState, f64)>,
}

impl Outlet {
    /// Gives the sink's error, if it is its first.
    fn send(&mut self, event: Event) -> Option<String> {
        (self.sink)(event).err().filter(|_| !std::mem::replace(&mut self.has_failed, true))
    }
}

/// The way to a job's scheduler from other threads.
#[derive(Clone)]
pub(crate) struct Remote(Addr<SchedulerActor>);

impl Remote {
    pub(crate) fn control(&self, control: Control) -> Result<(), Refusal> {
        let (answer, answered) = crossbeam_channel::bounded(1);
        self.0.do_send(Notice::Control(control, answer));
        loop {
            match answered.recv_timeout(Duration::from_millis(100)) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if self.0.connected() => {}
                Err(_) => return Err(Refusal::State("the job has ended".into())),
            }
        }
    }

    pub(crate) fn fail(&self, fault: Diagnostic) {
        self.0.do_send(Notice::Fault(Box::new(fault)));
    }
}

/// Starts a job's thread.
pub(crate) fn spawn(spec: JobSpec, sink: Sink, view: Arc<Mutex<CellState>>) -> (Remote, JoinHandle<JobState>) {
    let (sender, mailbox) = channel::channel(0);
    let thread = std::thread::Builder::new().name("job".into()).stack_size(STACK_SIZE);
    // Whoever starts a job knows what to call it.
    let span = tracing::Span::current();
    let thread =
        thread.spawn(move || span.in_scope(|| run(spec, sink, view, mailbox))).expect("the system can start a thread");
    (Remote(Addr::new(sender)), thread)
}

fn run(spec: JobSpec, sink: Sink, view: Arc<Mutex<CellState>>, mailbox: AddressReceiver<SchedulerActor>) -> JobState {
    let outlet = Rc::new(RefCell::new(Outlet { sink, has_failed: false, ending: None }));
    let ran = catch_unwind(AssertUnwindSafe(|| {
        // Dropping the system drops the actors, and with them the drivers, which end their sessions.
        let system = System::new();
        system.block_on(async { assemble(spec, Context::with_receiver(mailbox), outlet.clone(), view) })?;
        system.run().map_err(|error| vec![Diagnostic::error(Code::Io, error.to_string())])
    }));
    let mut outlet = outlet.borrow_mut();
    let faults = match ran {
        Ok(Err(faults)) => faults,
        Ok(Ok(())) if outlet.ending.is_some() => vec![],
        _ => vec![internal_error("the scheduler")],
    };
    for fault in faults {
        outlet.send(Event::Diagnostic(Box::new(fault)));
    }
    let (state, time) = outlet.ending.unwrap_or((JobState::Failed, 0.0));
    let state = if outlet.has_failed && state == JobState::Completed { JobState::Failed } else { state };
    outlet.send(Event::State { state, time });
    state
}

/// Connects, prepares and starts the actors. An error refuses the job before anything has moved.
fn assemble(
    mut spec: JobSpec,
    context: Context<SchedulerActor>,
    outlet: Rc<RefCell<Outlet>>,
    view: Arc<Mutex<CellState>>,
) -> Result<(), Vec<Diagnostic>> {
    let Preparation { mut layout, drivers, replay, part, warnings } = Preparation::new(&spec)?;
    let unmanned = Unmanned::new(&layout.config);
    let links = if spec.is_simulated() {
        vec![]
    } else {
        unmanned.connect(&layout, spec.connect.take()).map_err(|fault| vec![*fault])?
    };
    let real: Vec<_> = links.iter().map(|link| (link.device, link.position)).collect();
    let replaying = replay.is_under_way();
    if !replaying {
        real.iter().for_each(|&(device, place)| layout.put(device, place));
    }
    let address = context.address();
    let devices = unmanned.man(&layout, drivers, links, replaying, &address);
    let part = part.unwrap_or_default();
    let readings = start_thermometers(&layout.config, real.is_empty().then_some(part.temperature), &address);

    let JobSpec { program, mut setup, speed, attended, ask_on_fault, feed_override, paused, tracer, .. } = spec;
    layout.describe(&mut setup);
    let options = Options {
        speed,
        attended,
        ask_on_fault,
        feed_override,
        paused,
        real,
        replay,
        script: part.inputs.clone(),
        tracer,
        watch: Watcher::of(&layout.config, &program, &setup.header),
    };
    let mut scheduler = Scheduler::new(Interpreter::new(program, setup), layout, options);
    warnings.into_iter().for_each(|warning| scheduler.remark(warning));
    readings.into_iter().for_each(|(name, reading)| scheduler.set_temperature(name, reading));
    scheduler.consult_watch();
    context.run(SchedulerActor::new(scheduler, devices, outlet, view));
    Ok(())
}

fn internal_error(part: &str) -> Diagnostic {
    Diagnostic::error(Code::Machine, format!("{part} stopped on an internal error"))
        .with_help("this is a fault in Tandem; please report it with the program and the cell file")
}
