//! The server's side of the protocol, without sockets or a clock: sessions, the two queues, errors and the daemon (6.2).

use std::collections::VecDeque;
use std::fmt::Write;
use std::time::{Duration, Instant};

use tandem_motion::Vector;

use super::machine::Machine;
use super::motion::{Axes, Leg};
use super::{Conditions, ServerOptions};
use crate::stations::Station;
use crate::wire::{Body, Command, ErrorCode, ErrorReport, Item, Items, Malformed, Method, Reply, Tag};

/// With this many commands waiting, the next is not acknowledged until there is room.
const QUEUE: usize = 100;

/// The protocol allows ten position reports a second.
const SHORTEST_INTERVAL: f64 = 0.1;

const LONGEST_WAIT: f64 = 86_400.0;

/// How long a machine stood still between one motion command and the next of the same session.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Idle {
    /// How many such gaps there were.
    pub gaps: u32,
    /// Their sum.
    pub total: Duration,
}

/// The command being carried out.
struct Running {
    tag: Tag,
    legs: VecDeque<Leg>,
    /// When the first of the legs began.
    since: Instant,
    is_motion: bool,
    /// It has been dropped, and ends once the machine has braked.
    is_braking: bool,
}

/// `OnMoveReportE`.
struct Daemon {
    tag: Tag,
    queries: Vec<Item>,
    interval: Duration,
    due: Instant,
    reported: Axes,
}

pub(super) struct Controller {
    machine: Machine,
    /// Real seconds for each of the machine's.
    slowness: f64,
    in_session: bool,
    /// What must be cleared before anything else is done.
    error: Option<ErrorReport>,
    /// The running command has failed, and those behind it are dropped when it ends.
    dropping: bool,
    queue: VecDeque<(Tag, Result<Command, ErrorReport>)>,
    running: Option<Running>,
    daemon: Option<Daemon>,
    output: String,
    idle: Idle,
    still_since: Option<Instant>,
    /// The `AbortE`s that end when the machine stands.
    aborts: Vec<Tag>,
    /// Its clock stands still, so braking must not wait for that.
    is_stalled: bool,
}

impl Controller {
    pub(super) fn new(station: Station, options: &ServerOptions, conditions: Conditions) -> Self {
        Self {
            machine: Machine::new(station, !options.unhomed, conditions),
            slowness: options.speed.map_or(0.0, f64::recip),
            in_session: false,
            error: None,
            dropping: false,
            queue: VecDeque::new(),
            running: None,
            daemon: None,
            output: String::new(),
            idle: Idle::default(),
            still_since: None,
            aborts: vec![],
            is_stalled: false,
        }
    }

    pub(super) fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output)
    }

    pub(super) fn idle(&self) -> Idle {
        self.idle
    }

    /// When [`Self::advance`] next has something to do.
    pub(super) fn next_event(&self) -> Option<Instant> {
        let leg_end = self.leg_end()?;
        Some(self.daemon.as_ref().map_or(leg_end, |daemon| daemon.due.min(leg_end)))
    }

    /// The client has gone: the machine stops, and the next client starts afresh.
    pub(super) fn hang_up(&mut self, now: Instant) {
        self.drop_everything(now);
        self.skip_braking(now);
        self.end_session();
        self.output.clear();
    }

    /// Its clock has stopped, or runs again.
    pub(super) fn stall(&mut self, is_stalled: bool, now: Instant) {
        self.advance(now);
        self.is_stalled = is_stalled;
        if is_stalled && self.running.as_ref().is_some_and(|running| running.is_braking) {
            self.skip_braking(now);
        }
    }

    /// An operator moves the machine with the jog box. Returns false if it is busy.
    pub(super) fn jog(&mut self, axes: Axes, now: Instant) -> bool {
        if self.running.is_some() {
            return false;
        }
        self.machine.put(axes);
        self.report_position(now);
        true
    }

    pub(super) fn emergency_stop(&mut self, now: Instant) {
        self.advance(now);
        self.fail(Tag::Unsolicited, ErrorReport::of(ErrorCode::EMERGENCY_STOP, "button"), now);
    }

    pub(super) fn receive(&mut self, line: Result<Vec<u8>, Malformed>, now: Instant) {
        self.advance(now);
        let bytes = line.as_deref().unwrap_or_default();
        let tag = bytes.get(..5).and_then(Tag::parse).unwrap_or(Tag::Unsolicited);
        let parsed = line.and_then(|line| Command::parse(&line)).map(|(_, command)| command);
        match (tag, parsed.map_err(|malformed| ErrorReport::of(malformed.code, &malformed.reason))) {
            (_, Err(error)) if tag == Tag::Unsolicited || error.code == ErrorCode::ILLEGAL_TAG => {
                self.fail(Tag::Unsolicited, error, now);
            }
            (Tag::Fast(_), command) => {
                self.say(tag, Body::Accepted);
                let is_abort = command.as_ref().is_ok_and(|command| command.method == Method::AbortE);
                let legs = self.carry_out(tag, command, now);
                legs.into_iter().flat_map(|leg| leg.data).for_each(|items| self.say(tag, Body::Data(items)));
                if is_abort && self.running.as_ref().is_some_and(|running| running.is_braking) {
                    self.aborts.push(tag);
                } else {
                    self.say(tag, Body::Finished);
                }
            }
            (_, command) => {
                if self.queue.len() < QUEUE {
                    self.say(tag, Body::Accepted);
                }
                self.queue.push_back((tag, command));
                if self.queue.len() > 2 * QUEUE {
                    self.fail(Tag::Unsolicited, ErrorReport::of(ErrorCode::PROTOCOL, "it did not wait for &"), now);
                }
            }
        }
        self.advance(now);
    }

    /// Does all that is due by `now`. A waiting command starts at the moment that the one before it ends, however late
    /// this is called.
    pub(super) fn advance(&mut self, now: Instant) {
        let mut free_at = now;
        loop {
            match (self.leg_end(), &mut self.running) {
                (Some(end), _) if end > now => break,
                (Some(end), Some(running)) => {
                    running.since = end;
                    let (tag, leg) = (running.tag, running.legs.pop_front());
                    if let Some(leg) = leg {
                        self.machine.put(leg.end());
                        leg.data.into_iter().for_each(|items| self.say(tag, Body::Data(items)));
                        if let Some(code) = leg.error {
                            self.fail(tag, ErrorReport::of(code, "probing"), end);
                        }
                    }
                }
                (_, Some(_)) => free_at = self.finish().unwrap_or(free_at),
                (_, None) => {
                    let Some((tag, command)) = self.dequeue() else { break };
                    self.begin(tag, command, free_at);
                }
            }
        }
        if self.daemon.as_ref().is_some_and(|daemon| daemon.due <= now) {
            self.report_position(now);
        }
    }

    fn dequeue(&mut self) -> Option<(Tag, Result<Command, ErrorReport>)> {
        if let Some((withheld, _)) = self.queue.get(QUEUE) {
            self.say(*withheld, Body::Accepted);
        }
        self.queue.pop_front()
    }

    fn begin(&mut self, tag: Tag, command: Result<Command, ErrorReport>, at: Instant) {
        let legs = self.carry_out(tag, command, at);
        let is_motion = legs.iter().any(|leg| leg.duration() > 0.0);
        if let Some(since) = self.still_since.filter(|_| is_motion) {
            self.idle = Idle { gaps: self.idle.gaps + 1, total: self.idle.total + (at - since) };
        }
        self.running = Some(Running { tag, legs: legs.into(), since: at, is_motion, is_braking: false });
    }

    /// Ends the running command, and says when.
    fn finish(&mut self) -> Option<Instant> {
        let Running { tag, since, is_motion, is_braking, .. } = self.running.take()?;
        if is_motion {
            self.still_since = Some(since);
            self.report_position(since);
        }
        if is_braking {
            self.say(tag, Body::Error(ErrorReport::of(ErrorCode::ABORTED, "queue")));
        }
        self.say(tag, Body::Finished);
        if self.dropping {
            self.drop_everything(since);
        }
        Some(since)
    }

    /// The legs of a command; none if it fails.
    fn carry_out(&mut self, tag: Tag, command: Result<Command, ErrorReport>, now: Instant) -> Vec<Leg> {
        let work = command.and_then(|command| {
            self.execute(tag, &command, now).map_err(|code| ErrorReport::of(code, command.method.name()))
        });
        work.unwrap_or_else(|error| {
            self.fail(tag, error, now);
            Vec::new()
        })
    }

    fn execute(&mut self, tag: Tag, command: &Command, now: Instant) -> Result<Vec<Leg>, ErrorCode> {
        use Method::*;
        match command.method {
            EndSession => self.end_session(),
            StartSession if !self.in_session => {
                (self.in_session, self.error) = (true, None);
                self.machine.start_session();
            }
            _ if !self.in_session => return Err(ErrorCode::PROTOCOL),
            StartSession => return Err(ErrorCode::PROTOCOL),
            ClearAllErrors => self.error = None,
            AbortE => {
                self.drop_everything(now);
                self.error.get_or_insert_with(|| ErrorReport::of(ErrorCode::ABORTED, "AbortE"));
            }
            GetErrStatusE => self.say(tag, Body::Data(vec![Item::flag("ErrStatus", self.error.is_some())])),
            GetXtdErrStatus => {
                self.say(tag, Body::Data(vec![Item::flag("IsHomed", self.machine.homed)]));
                self.say(tag, Body::Data(vec![Item::flag("IsUserEnabled", self.machine.user_enabled)]));
                self.error.clone().into_iter().for_each(|error| self.say(tag, Body::Error(error)));
            }
            _ if self.error.is_some() => return Err(ErrorCode::CLEAR_FIRST),
            OnMoveReportE => self.start_daemon(tag, &command.arguments, now)?,
            StopAllDaemons => drop(self.daemon.take().ok_or(ErrorCode::NO_DAEMONS)?),
            StopDaemon => {
                let is_meant = |daemon: &mut Daemon| command.arguments == [Item::Word(daemon.tag.to_string())];
                self.daemon.take_if(is_meant).ok_or(ErrorCode::NO_SUCH_DAEMON)?;
            }
            _ => return self.machine.execute(command),
        }
        Ok(Vec::new())
    }

    fn end_session(&mut self) {
        (self.in_session, self.daemon, self.still_since) = (false, None, None);
    }

    fn start_daemon(&mut self, tag: Tag, arguments: &[Item], now: Instant) -> Result<(), ErrorCode> {
        let seconds = arguments.number("Time").unwrap_or(SHORTEST_INTERVAL);
        if self.daemon.is_some() {
            return Err(ErrorCode::DAEMON_EXISTS);
        }
        if seconds < SHORTEST_INTERVAL || arguments.number("Dis").is_some_and(|distance| distance < 0.0) {
            return Err(ErrorCode::BAD_ARGUMENT);
        }
        let (queries, interval) =
            (self.machine.reportable(arguments)?, Duration::from_secs_f64(seconds.min(LONGEST_WAIT)));
        self.daemon = Some(Daemon { tag, queries, interval, due: now + interval, reported: self.machine.axes });
        Ok(())
    }

    fn report_position(&mut self, now: Instant) {
        let axes = self.axes_at(now);
        let Some(daemon) = &mut self.daemon else { return };
        daemon.due = now + daemon.interval;
        if std::mem::replace(&mut daemon.reported, axes) != axes && !daemon.queries.is_empty() {
            let (tag, items) = (daemon.tag, self.machine.report(&daemon.queries, axes, Vector::z()));
            self.say(tag, Body::Data(items));
        }
    }

    /// Reports an error. From severity 2 on, everything else is dropped (6.2.5).
    fn fail(&mut self, tag: Tag, error: ErrorReport, now: Instant) {
        self.say(tag, Body::Error(error.clone()));
        if !error.halts() || !self.in_session || self.error.is_some() {
            return;
        }
        self.error = Some(error);
        match tag {
            // Its own `%` must come before those of the commands behind it.
            Tag::Ordinary(_) => self.dropping = true,
            _ => self.drop_everything(now),
        }
    }

    /// Drops every command. A machine that moves brakes first, and only then says so.
    fn drop_everything(&mut self, now: Instant) {
        let elapsed = self.elapsed(now);
        if let Some(running) = &mut self.running
            && let Some(braking) = running.legs.front().and_then(|leg| leg.braked(elapsed))
        {
            (running.legs, running.since, running.is_braking) = ([braking].into(), now, true);
            self.dropping = true;
            if self.is_stalled {
                self.skip_braking(now);
            }
            return;
        }
        self.machine.put(self.axes_at(now));
        self.dropping = false;
        let mut running = self.running.take().map(|running| running.tag);
        while let Some(tag) = running.take().or_else(|| self.dequeue().map(|(tag, _)| tag)) {
            self.say(tag, Body::Error(ErrorReport::of(ErrorCode::ABORTED, "queue")));
            self.say(tag, Body::Finished);
        }
        for tag in std::mem::take(&mut self.aborts) {
            self.say(tag, Body::Finished);
        }
    }

    /// Puts a braking machine where it will come to rest, for when no time passes.
    fn skip_braking(&mut self, now: Instant) {
        let Some(running) = &mut self.running else { return };
        running.since = now;
        if let Some(leg) = running.legs.pop_front() {
            self.machine.put(leg.end());
        }
        self.finish();
    }

    fn leg_end(&self) -> Option<Instant> {
        let running = self.running.as_ref()?;
        let seconds = running.legs.front()?.duration() * self.slowness;
        Some(running.since + Duration::from_secs_f64(seconds.min(LONGEST_WAIT)))
    }

    /// How long the present leg has run, in the machine's seconds.
    fn elapsed(&self, now: Instant) -> f64 {
        let since = self.running.as_ref().map_or(now, |running| running.since);
        (now - since).as_secs_f64() / self.slowness.max(f64::MIN_POSITIVE)
    }

    pub(super) fn axes_at(&self, now: Instant) -> Axes {
        let leg = self.running.as_ref().and_then(|running| running.legs.front());
        leg.map_or(self.machine.axes, |leg| leg.after(self.elapsed(now)))
    }

    fn say(&mut self, tag: Tag, body: Body) {
        let _ = write!(self.output, "{}\r\n", Reply { tag, body });
    }
}
