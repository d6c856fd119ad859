//! The scheduling rules, as a state machine with no threads, sockets or clock.
//!
//! The [`Scheduler`] is told what happened (a device's [`Report`], a [`Control`](tandem_record::Control), the passing
//! of time), does all that follows from it, and leaves [`Effect`]s and events for its actor to deliver. Each lane of the
//! interpreter has a [`Track`]; [`Scheduler::advance`] is the one step that a track takes.
//!
//! A simulated device reports as soon as it is started, and its report is kept until its time has come. Time stands
//! still while any such report is outstanding, so the order of the actors' messages never shows in a result.

mod bodies;
mod commands;
mod control;
mod deadlock;
mod detour;
mod dialog;
mod dispatch;
mod ending;
mod flights;
mod guard;
mod halting;
mod interrupts;
mod live;
mod locks;
mod log;
mod markers;
mod phase;
mod positions;
mod replay;
mod resume;
#[cfg(test)]
mod tests;
mod track;
mod waits;
mod watch;

use std::collections::{BTreeMap, VecDeque};

use tandem_interp::{CarriageMode, Lane, Reply, Step, Work};
use tandem_record::journal::Told;
use tandem_record::{Diagnostic, Event, Hit, JobState, Name};

pub(crate) use self::control::FEED_OVERRIDES;
use self::control::Operator;
pub(crate) use self::dialog::is_curable;
use self::guard::Guard;
use self::interrupts::Inputs;
use self::locks::Locks;
use self::markers::Markers;
pub(crate) use self::replay::Replay;
use self::track::{COMMON, Status, Track, Wait};
pub(crate) use self::watch::Watcher;
use crate::course::Leg;
use crate::driver::{Device, Operation, Outcome, Place};
use crate::files::ScriptedInput;
use crate::job::{Trace, Tracer};
use crate::journal::Journaled;
use crate::layout::Layout;

/// How many steps the tracks may take before the actor gets to look at its mailbox.
const STEPS_PER_TURN: usize = 4096;

/// A step's result: an error fails the job.
type Fallible<T> = Result<T, Box<Diagnostic>>;

/// Tells the reports and replies for one track from those for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ticket(usize);

/// What the scheduler asks of the world.
#[allow(clippy::large_enum_variant, reason = "nearly every effect is the large one")]
pub(crate) enum Effect {
    /// Begin an operation. `from_rest` if nothing was under way when it was planned.
    Start { device: Device, ticket: Ticket, operation: Operation, from_rest: bool },
    /// Tell a carriage more about the selection that it is started on next.
    Mount(Device, crate::driver::Mounting),
    /// Stop a device at once.
    Halt(Device),
    /// A simulated device is here, and not where its last operation would have left it.
    Put(Device, Place),
    /// The replay is over: the device's real driver takes over.
    GoLive(Device),
    /// Run this elsewhere, and hand back what it returns.
    Compute(Ticket, Work),
}

/// How an operation went.
pub(crate) struct Report {
    pub(crate) ticket: Ticket,
    pub(crate) outcome: Outcome,
    pub(crate) legs: Vec<Leg>,
    /// Where it left the device.
    pub(crate) place: Place,
    /// The sensor's hits; the scheduler gives them their line and time.
    pub(crate) hits: Vec<Hit>,
    /// How long ago a real sensor triggered.
    pub(crate) contact_age: Option<f64>,
}

/// How the job's time passes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tempo {
    /// From event to event.
    Fastest,
    /// At this many times real time, and not at all while nothing is under way.
    Paced(f64),
    /// It is real time.
    Wall,
}

/// What a scheduler is given besides its interpreter and layout.
#[cfg_attr(test, derive(Default))]
pub(crate) struct Options {
    pub(crate) speed: Option<f64>,
    pub(crate) attended: bool,
    pub(crate) ask_on_fault: bool,
    pub(crate) feed_override: f64,
    pub(crate) paused: bool,
    /// It goes on from its journal.
    pub(crate) is_resumed: bool,
    /// The devices that have a controller, and where each said that it was.
    pub(crate) real: Vec<(Device, Place)>,
    pub(crate) replay: Replay,
    pub(crate) script: Vec<ScriptedInput>,
    pub(crate) tracer: Option<Tracer>,
    pub(crate) watch: Option<Watcher>,
}

/// What came of a track's step.
enum Progress {
    /// It got somewhere, and may take another.
    Made,
    /// Its own device, work or question will wake it.
    Later,
    /// It depends on something else.
    Waits(Wait),
}

/// One job's state.
pub(crate) struct Scheduler {
    interpreter: Journaled,
    layout: Layout,
    now: f64,
    /// The common lane's, then each carriage's.
    tracks: Vec<Track>,
    /// When each track's flight or delay ends; infinite if that is not known.
    due: Vec<f64>,
    /// The tracks that may be able to take a step.
    awake: Vec<usize>,
    /// The tracks whose simulated flights have no time yet, and how many of their reports are outstanding.
    launched: Vec<usize>,
    outstanding: usize,
    /// How many tracks wait for work on another thread.
    computing: usize,
    /// The present phase's mode.
    phase: Option<CarriageMode>,
    had_phase: bool,
    /// Some track has begun a wait that could be part of a deadlock.
    newly_blocked: bool,
    guard: Guard,
    /// The way each real carriage's stylus was found to point, while a replay stands in for it.
    pointings: Vec<(tandem_interp::CarriageId, tandem_motion::Vector)>,
    locks: Locks,
    markers: Markers,
    inputs: Inputs,
    operator: Operator,
    replay: Replay,
    speed: Option<f64>,
    real: Vec<(Device, Place)>,
    /// The track that backs out of a miss which the program will not handle. The others stand still meanwhile.
    faulting: Option<usize>,
    /// The devices that have reported a new place since they last moved, and where each was.
    moved_in_hold: Vec<(Device, Place)>,
    skew: flights::Skew,
    hits: u64,
    temperatures: BTreeMap<Name, f64>,
    tracer: Option<Tracer>,
    watch: Option<Watcher>,
    pub(crate) effects: Vec<Effect>,
    pub(crate) events: VecDeque<Told>,
}

impl Scheduler {
    pub(crate) fn new(mut interpreter: Journaled, layout: Layout, mut options: Options) -> Self {
        let lanes = std::iter::once(Lane::Common).chain(layout.carriages().map(Lane::Carriage));
        let mut tracks: Vec<_> = lanes.map(Track::new).collect();
        tracks[COMMON].status = Status::Ready;
        let is_on_machine = !options.real.is_empty() && !options.replay.is_under_way();
        // With no hit to go back to there is no way back to confirm, but the carriages may stand anywhere.
        let starts_over = is_on_machine && options.is_resumed;
        options.paused |= starts_over;
        options.replay.set_journaled(options.is_resumed);
        interpreter.set_stepping(options.paused);
        if options.ask_on_fault {
            interpreter.allow_retries();
        }
        if is_on_machine {
            interpreter.go_on_machine();
        }
        let mut scheduler = Self {
            interpreter,
            now: 0.0,
            due: vec![f64::INFINITY; tracks.len()],
            tracks,
            awake: vec![],
            launched: vec![],
            outstanding: 0,
            computing: 0,
            phase: None,
            had_phase: false,
            newly_blocked: false,
            guard: Guard::new(&layout),
            pointings: vec![],
            locks: Locks::default(),
            markers: Markers::default(),
            inputs: Inputs::new(layout.arms.len(), &options.script),
            operator: Operator::new(&options),
            replay: options.replay,
            speed: options.speed,
            real: options.real,
            faulting: None,
            moved_in_hold: vec![],
            skew: flights::Skew::default(),
            hits: 0,
            temperatures: BTreeMap::new(),
            tracer: options.tracer,
            watch: options.watch,
            effects: vec![],
            events: VecDeque::new(),
            layout,
        };
        scheduler.emit(Event::State { state: JobState::Running, time: 0.0 });
        if starts_over {
            scheduler.leave_record();
            let advice = "The job starts over. Drive the carriages clear of the part, then resume it again.";
            scheduler.emit(Event::Message(advice.into()));
        }
        scheduler.wake(COMMON);
        scheduler
    }

    pub(crate) fn now(&self) -> f64 {
        self.now
    }

    pub(crate) fn tempo(&self) -> Tempo {
        match self.speed {
            _ if self.replay.is_under_way() => Tempo::Fastest,
            _ if !self.real.is_empty() => Tempo::Wall,
            speed => speed.map_or(Tempo::Fastest, Tempo::Paced),
        }
    }

    /// Whether a simulated device has yet to report. Nothing else may be told to the scheduler until it has.
    pub(crate) fn awaits_reports(&self) -> bool {
        self.outstanding > 0
    }

    /// Whether [`Self::settle`] has more to do.
    pub(crate) fn is_restless(&self) -> bool {
        !self.awake.is_empty() && !self.awaits_work()
    }

    /// Work takes no simulated time, and those who waited for it go on in program order whichever ends first.
    fn awaits_work(&self) -> bool {
        self.computing > 0 && self.tempo() != Tempo::Wall
    }

    /// When something next happens by itself, unless time stands still.
    pub(crate) fn next_due(&self) -> Option<f64> {
        let wall = self.tempo() == Tempo::Wall;
        if self.outstanding > 0 || !self.awake.is_empty() || self.awaits_work() || (!wall && self.is_asking()) {
            return None;
        }
        let paused = self.is_paused();
        let dues = self.due.iter().zip(&self.tracks).filter(|(_, track)| !paused || !track.flights.is_empty());
        let own = dues.fold(f64::INFINITY, |first, (&due, _)| first.min(due));
        let scripted = self.inputs.next_scripted().filter(|_| wall || own.is_finite() || self.awaits_input());
        Some(scripted.map_or(own, |time| time.min(own))).filter(|time| time.is_finite())
    }

    /// Lets time pass, though nothing falls due.
    pub(crate) fn set_time(&mut self, time: f64) {
        self.now = self.now.max(time);
    }

    /// Moves on to `time`, which [`Self::next_due`] gave, and does all that falls due then.
    pub(crate) fn reach(&mut self, time: f64) {
        self.set_time(time);
        for track in 0..self.tracks.len() {
            if self.due[track] <= time {
                self.due[track] = f64::INFINITY;
                self.land(track);
            }
        }
        self.play_script();
        self.consult_watch();
        self.settle();
    }

    /// Hands a track what its work returned.
    pub(crate) fn computed(&mut self, ticket: Ticket, reply: Reply) {
        self.computing -= 1;
        if self.outcome().is_none() {
            self.reply(ticket.0, reply);
            self.wake(ticket.0);
            self.settle();
        }
    }

    /// Lets every track go as far as it can at this instant. Ties go to program order.
    pub(crate) fn settle(&mut self) {
        if self.outcome().is_some() || (self.awaits_work() && !self.is_ending()) {
            return;
        }
        let mut steps = 0;
        while let Some(place) = (0..self.awake.len()).min_by_key(|&place| self.tracks[self.awake[place]].rank) {
            let track = self.awake.swap_remove(place);
            self.tracks[track].awake = false;
            let _carriage = self.carriage_span(track).entered();
            loop {
                steps += 1;
                if steps > STEPS_PER_TURN {
                    return self.wake(track);
                }
                match self.advance(track) {
                    Ok(Progress::Made) => self.end_wait(track),
                    Ok(Progress::Later) => break,
                    Ok(Progress::Waits(wait)) => break self.begin_wait(track, wait),
                    Err(fault) => break self.fail(*fault),
                }
            }
            self.pass_turn();
        }
        self.take_stock();
    }

    /// One step of one track.
    fn advance(&mut self, track: usize) -> Fallible<Progress> {
        let own = &self.tracks[track];
        if self.is_ending() || (own.backlog.is_empty() && matches!(own.status, Status::Idle | Status::Busy)) {
            return Ok(Progress::Later);
        }
        if self.is_paused() || own.has_had_its_step() || self.faulting.is_some_and(|faulting| faulting != track) {
            return Ok(Progress::Waits(Wait::Pause));
        }
        if self.replay.is_returning() && track != COMMON {
            return Ok(Progress::Waits(Wait::Replay));
        }
        // A wait that has begun may end out of turn, since nothing moves by that.
        if own.begun.is_none() && !self.has_turn(track) {
            return Ok(Progress::Waits(Wait::Turn));
        }
        if let Some(progress) = self.interrupt(track) {
            return Ok(progress);
        }
        if let Some(progress) = self.dispatch(track)? {
            return Ok(progress);
        }
        self.interpret(track)
    }

    /// Asks the interpreter for the track's next step.
    fn fetch(&mut self, track: usize) {
        if self.faulting.take_if(|faulting| *faulting == track).is_some() {
            self.wake_all();
        }
        let own = &mut self.tracks[track];
        let step = self.interpreter.next(own.lane);
        if let Step::Command(order) = &step {
            own.carriage = order.carriage;
            own.origin.clone_from(&order.origin);
            if let Some(tracer) = &mut self.tracer {
                tracer(Trace::Command(order));
            }
        }
        own.status = Status::Holding(step);
        self.collect_results();
    }

    /// Takes the journal's new entries. They must be stored before anything that follows from them.
    pub(crate) fn collect_journal(&mut self) {
        self.events.extend(self.interpreter.take_news());
    }

    fn collect_results(&mut self) {
        self.collect_journal();
        while let Some(told) = self.interpreter.take_told() {
            let Told::Event(event) = told else {
                self.events.push_back(told);
                continue;
            };
            let is_result = matches!(event, Event::Feature { .. } | Event::Characteristic(_));
            self.emit(event);
            if is_result {
                self.consult_watch();
            }
        }
    }

    /// Answers the track's command.
    fn reply(&mut self, track: usize, reply: Reply) {
        let own = &mut self.tracks[track];
        (own.status, own.begun) = (Status::Ready, None);
        self.interpreter.reply(own.lane, reply);
    }

    fn emit(&mut self, event: Event) {
        log::log_event(&event);
        if let Some(watch) = &mut self.watch {
            watch.observe(&event);
        }
        self.events.push_back(Told::Event(event));
    }

    /// Gives out the hits of one touch or scan.
    fn emit_hits(&mut self, mut hits: Vec<Hit>) {
        self.collect_journal();
        if hits.len() <= 1 {
            return hits.pop().into_iter().for_each(|hit| self.emit(Event::Hit(hit)));
        }
        if let Some(watch) = &mut self.watch {
            hits.iter().for_each(|hit| watch.observe(&Event::Hit(hit.clone())));
        }
        self.events.push_back(Told::Scan(hits));
    }

    pub(crate) fn remark(&mut self, diagnostic: Diagnostic) {
        self.emit(Event::Diagnostic(Box::new(diagnostic)));
    }

    fn collect_news(&mut self) {
        self.events.extend(self.layout.take_placings().into_iter().map(Told::Placing));
        self.layout.take_warnings().into_iter().for_each(|warning| self.remark(warning));
    }

    /// Whether the device is driven by a controller now.
    fn is_real(&self, device: Device) -> bool {
        self.real.iter().any(|&(real, _)| real == device) && !self.replay.is_under_way()
    }

    /// Whether a track runs the common sections of a program for several carriages, which belong to none of them.
    fn is_shared(&self, track: usize) -> bool {
        track == COMMON && self.had_phase
    }

    fn is_moving(&self) -> bool {
        self.tracks.iter().any(|track| !track.flights.is_empty())
    }

    /// Once no track can take a step: has the job ended, come to rest, or got stuck?
    fn take_stock(&mut self) {
        if std::mem::take(&mut self.newly_blocked)
            && !self.is_ending()
            && let Some(fault) = self.find_deadlock()
        {
            self.fail(fault);
        }
        let moving = self.outstanding > 0 || self.is_moving();
        if self.is_ending() {
            return if moving { self.halt_moves() } else { self.finish() };
        }
        let stalled = !moving
            && self.computing == 0
            && !(self.is_paused() || self.is_asking() || self.awaits_input())
            && self.due.iter().all(|due| due.is_infinite());
        if stalled && !self.end_single_step() && !self.end_replay() {
            self.fail(self.explain_stall());
            return self.finish();
        }
        self.announce(moving);
    }
}
