//! The scheduler's actor: it gives the rules their clock, and delivers what they ask for.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use actix::{Actor, Addr, AsyncContext, Context, Handler, Message, SpawnHandle, System};
use tandem_interp::Reply;
use tandem_record::journal::Told;
use tandem_record::{CellState, Code, Control, Diagnostic, Event, Name};

use super::devices::Devices;
use super::drive::Instruction;
use super::{Outlet, internal_error};
use crate::driver::{Device, Signal};
use crate::job::Refusal;
use crate::scheduler::{Effect, Report, Scheduler, Tempo, Ticket};

/// How often the live view is brought up to date.
const VIEW_INTERVAL: Duration = Duration::from_millis(40);
/// How many instants the actor may pass through before it looks at its mailbox.
const INSTANTS_PER_TURN: usize = 256;

/// What the scheduler can be told.
#[derive(Message)]
#[rtype(result = "()")]
pub(super) enum Notice {
    Report(Box<Report>),
    Signal(Device, Signal),
    Computed(Ticket, Box<dyn std::any::Any + Send>),
    Temperature(Name, Result<f64, String>),
    Remark(Box<Diagnostic>),
    Control(Control, crossbeam_channel::Sender<Result<(), Refusal>>),
    /// Stop at once.
    Fault(Box<Diagnostic>),
    /// Nothing new; go on.
    Nudge,
}

/// A device's way to the scheduler. An actor that dies drops it, and so takes its job down rather than leaving it hung.
pub(super) struct Tether(pub(super) Addr<SchedulerActor>);

impl Tether {
    pub(super) fn tell(&self, notice: Notice) {
        self.0.do_send(notice);
    }
}

impl Drop for Tether {
    fn drop(&mut self) {
        self.tell(Notice::Fault(Box::new(internal_error("a device's actor"))));
    }
}

/// Maps the wall clock to the job's time.
struct Clock {
    tempo: Tempo,
    since: Instant,
    base: f64,
}

impl Clock {
    fn rate(&self) -> Option<f64> {
        match self.tempo {
            Tempo::Fastest => None,
            Tempo::Paced(rate) => Some(rate),
            Tempo::Wall => Some(1.0),
        }
    }

    fn now(&self) -> Option<f64> {
        Some(self.base + self.since.elapsed().as_secs_f64() * self.rate()?)
    }
}

pub(super) struct SchedulerActor {
    scheduler: Scheduler,
    devices: Devices,
    outlet: Rc<RefCell<Outlet>>,
    view: Arc<Mutex<CellState>>,
    /// `None` while the job's time stands still.
    clock: Option<Clock>,
    timer: Option<SpawnHandle>,
    /// What came while simulated devices had yet to report.
    deferred: VecDeque<Notice>,
    retired: bool,
}

impl SchedulerActor {
    pub(super) fn new(
        scheduler: Scheduler,
        devices: Devices,
        outlet: Rc<RefCell<Outlet>>,
        view: Arc<Mutex<CellState>>,
    ) -> Self {
        Self { scheduler, devices, outlet, view, clock: None, timer: None, deferred: VecDeque::new(), retired: false }
    }

    /// Goes on until the job needs a message or the passing of time.
    fn run(&mut self, context: &mut Context<Self>) {
        for _ in 0..INSTANTS_PER_TURN {
            self.deliver(context);
            if self.scheduler.outcome().is_some() {
                return self.retire();
            }
            if self.scheduler.awaits_reports() {
                return;
            }
            let due = self.scheduler.next_due();
            let reached = self.read_clock(due);
            if let Some(notice) = self.deferred.pop_front() {
                self.take(notice, context);
            } else if self.scheduler.is_restless() {
                self.scheduler.settle();
                self.deliver(context);
                break;
            } else if let Some(due) = due.filter(|_| reached) {
                self.scheduler.reach(due);
            } else {
                return self.sleep_until(due, context);
            }
        }
        context.address().do_send(Notice::Nudge);
    }

    /// Lets the job's time follow the wall clock, though not past `due`, and says whether `due` has come.
    fn read_clock(&mut self, due: Option<f64>) -> bool {
        let tempo = self.scheduler.tempo();
        let runs = tempo == Tempo::Wall || (tempo != Tempo::Fastest && due.is_some());
        if !runs {
            self.clock = None;
        } else if self.clock.as_ref().is_none_or(|clock| clock.tempo != tempo) {
            self.clock = Some(Clock { tempo, since: Instant::now(), base: self.scheduler.now() });
        }
        let Some(now) = self.clock.as_ref().and_then(Clock::now) else { return true };
        let reached = due.is_some_and(|due| due <= now);
        if tempo == Tempo::Wall || !reached {
            self.scheduler.set_time(now);
        }
        reached
    }

    fn sleep_until(&mut self, due: Option<f64>, context: &mut Context<Self>) {
        if let Some(timer) = self.timer.take() {
            context.cancel_future(timer);
        }
        let Some((due, rate)) = due.zip(self.clock.as_ref().and_then(Clock::rate)) else { return };
        // Anything later is found by the live view's tick.
        let wait = ((due - self.scheduler.now()) / rate).max(0.0);
        if wait <= VIEW_INTERVAL.as_secs_f64() {
            self.timer = Some(context.run_later(Duration::from_secs_f64(wait), Self::run));
        }
    }

    fn take(&mut self, notice: Notice, context: &mut Context<Self>) {
        match notice {
            Notice::Report(report) => self.scheduler.report(report),
            Notice::Signal(device, signal) => self.scheduler.signal(device, signal),
            Notice::Computed(ticket, result) => self.scheduler.computed(ticket, Reply::Computed(result)),
            Notice::Temperature(name, reading) => {
                self.scheduler.set_temperature(name, reading);
                self.scheduler.consult_watch();
                self.scheduler.settle();
            }
            Notice::Remark(remark) => self.scheduler.remark(*remark),
            Notice::Fault(fault) => self.scheduler.abandon(*fault),
            Notice::Control(control, answer) => {
                let result = self.scheduler.control(control);
                self.publish();
                self.deliver(context);
                // Whoever asked may have stopped waiting.
                let _ = answer.send(result);
            }
            Notice::Nudge => {}
        }
    }

    /// Hands on the scheduler's effects, and then its events.
    fn deliver(&mut self, context: &mut Context<Self>) {
        for effect in self.scheduler.effects.drain(..) {
            let (device, instruction) = match effect {
                Effect::Start { device, ticket, operation, from_rest } => {
                    (device, Instruction::Start { ticket, operation, from_rest })
                }
                Effect::Mount(device, mounting) => (device, Instruction::Mount(mounting)),
                Effect::Halt(device) => (device, Instruction::Halt),
                Effect::Put(device, place) => (device, Instruction::Put(place)),
                Effect::GoLive(device) => (device, Instruction::GoLive),
                Effect::Compute(ticket, work) => {
                    let address = context.address();
                    tokio::task::spawn_blocking(move || {
                        address.do_send(match catch_unwind(AssertUnwindSafe(work.0)) {
                            Ok(result) => Notice::Computed(ticket, result),
                            Err(_) => Notice::Fault(Box::new(internal_error("a calculation"))),
                        });
                    });
                    continue;
                }
            };
            self.devices.tell(device, instruction);
        }
        self.scheduler.collect_journal();
        while let Some(told) = self.scheduler.events.pop_front() {
            // Whoever hears of a question or a fault must find it in the live view.
            if matches!(told, Told::Event(Event::State { .. } | Event::Prompt(_) | Event::Alarm(_))) {
                self.publish();
            }
            if let Some(error) = self.outlet.borrow_mut().send(told) {
                let fault = Diagnostic::error(Code::Io, format!("the job's results cannot be kept: {error}"));
                self.deferred.push_back(Notice::Fault(Box::new(fault)));
            }
        }
    }

    fn publish(&self) {
        let state = self.scheduler.state();
        *self.view.lock().unwrap_or_else(PoisonError::into_inner) = state;
    }

    /// Ends the job's thread once the devices have had all that they were sent, such as the order to stop.
    fn retire(&mut self) {
        if std::mem::replace(&mut self.retired, true) {
            return;
        }
        self.publish();
        self.outlet.borrow_mut().ending = self.scheduler.outcome().map(|state| (state, self.scheduler.now()));
        let flushed = self.devices.flush();
        actix::spawn(async {
            flushed.await;
            System::current().stop();
        });
    }
}

impl Actor for SchedulerActor {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        context.run_interval(VIEW_INTERVAL, |actor, context| {
            actor.run(context);
            actor.publish();
        });
        // Behind whatever came while the job was connecting, so that a stop is heard before the first move.
        context.address().do_send(Notice::Nudge);
    }
}

impl Handler<Notice> for SchedulerActor {
    type Result = ();

    fn handle(&mut self, notice: Notice, context: &mut Context<Self>) {
        match notice {
            _ if self.retired => return,
            Notice::Report(report) => {
                if let Some(now) = self.clock.as_ref().filter(|clock| clock.tempo == Tempo::Wall).and_then(Clock::now) {
                    self.scheduler.set_time(now);
                }
                self.scheduler.report(report);
            }
            // Were it put off, it could be taken for news after the report of a later moment.
            Notice::Signal(device, signal @ Signal::Position(_)) => self.scheduler.signal(device, signal),
            Notice::Nudge => {}
            other => self.deferred.push_back(other),
        }
        self.run(context);
    }
}

impl Drop for SchedulerActor {
    /// After a panic in the scheduler nothing else would end the job's thread.
    fn drop(&mut self) {
        if let Some(system) = System::try_current().filter(|_| !self.retired) {
            system.stop();
        }
    }
}
