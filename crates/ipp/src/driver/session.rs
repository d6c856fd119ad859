//! A controller's queue of operations: sending ahead, ending each in order, stopping, and recovering from a fault.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, at, never, select_biased};
use tandem_cell::{Device, Failure, Operation, Outcome, Place, Reporter, Signal};

use super::connection::{Connection, News, Transaction, Trouble};
use super::opening::Opened;
use super::outcome::{self, Answer};
use super::plan::{Planner, Sending, Step};
use super::{describe, opening};
use crate::stations::Station;
use crate::wire::{Command, ErrorCode, ErrorReport, Item, Method};

/// How long `AbortE` waits for its turn. A busy server withholds its acknowledgement, and must be stopped all the same.
const ABORT_PATIENCE: Duration = Duration::from_millis(50);

/// Manual hits that an operator may be ahead of the program.
const MOST_EARLY_HITS: usize = 1000;

/// How often a standing controller is asked where it is, if it does not tell by itself.
const ASKING_INTERVAL: Duration = Duration::from_millis(250);

/// A table that ends further than this from its target, in degrees, has not settled badly but counts in another way.
const WRONG_ANGLE: f64 = 1.0;

/// What the cell asks.
pub(super) enum Request {
    Start(Device, Box<Operation>),
    /// For the next selection.
    Align(tandem_cell::Alignment),
    Stop,
    Resume,
    Close,
}

/// An operation that has not ended.
struct Task {
    device: Device,
    operation: Box<Operation>,
    unsent: VecDeque<Step>,
    /// Its commands that have not finished.
    sent: VecDeque<(Command, Sending)>,
    answers: Vec<Answer>,
    by_hand: bool,
    /// One of its commands was dropped, so it cannot end well.
    broken: bool,
}

enum State {
    Running,
    /// `AbortE` is to be sent once the last command is acknowledged, or at this moment.
    Aborting(Instant),
    /// The controller is dropping its queue, because of this.
    Halting(Failure),
    /// An operation has failed, and those that the cell planned before it knew must not run.
    Held(Vec<(Device, Place)>),
}

pub(super) struct Session {
    connection: Connection,
    station: Station,
    planner: Planner,
    reporter: Reporter,
    /// The device that speaks for the whole controller.
    first_device: Device,
    state: State,
    tasks: VecDeque<Task>,
    /// `Some` while the jog box is on.
    manual_hits: Option<VecDeque<Answer>>,
    /// Each is given once.
    warnings: Vec<String>,
    reports_positions: bool,
}

impl Session {
    pub(super) fn new(connection: Connection, station: Station, opened: &Opened, reporter: Reporter) -> Self {
        Self {
            connection,
            planner: Planner::new(station.clone(), &opened.places),
            station,
            reporter,
            first_device: opened.places[0].0,
            reports_positions: opened.reports_positions,
            state: State::Running,
            tasks: VecDeque::new(),
            manual_hits: None,
            warnings: Vec::new(),
        }
    }

    /// Serves the cell until it closes the session or the controller cannot be trusted any more.
    pub(super) fn run(mut self, requests: &Receiver<Request>) {
        if let Err(Trouble(words)) = self.serve(requests) {
            let device = self.tasks.front().map_or(self.first_device, |task| task.device);
            (self.reporter)(device, Signal::Fault(describe(&self.station, &words)));
        }
    }

    fn serve(&mut self, requests: &Receiver<Request>) -> Result<(), Trouble> {
        let (arrivals, no_requests) = (self.connection.arrivals.clone(), never());
        loop {
            self.advance()?;
            // Waiting for an answer would drop the hits of an operator who is ahead of the program.
            let asks = !self.reports_positions && self.tasks.is_empty() && self.manual_hits.is_none();
            let (requests, deadline) = match self.state {
                State::Running | State::Held(_) if asks => (requests, Some(Instant::now() + ASKING_INTERVAL)),
                State::Running | State::Held(_) => (requests, self.connection.deadline()),
                State::Aborting(turn) => (&no_requests, Some(turn)),
                State::Halting(_) => (&no_requests, self.connection.deadline()),
            };
            select_biased! {
                recv(requests) -> request => match request {
                    Ok(Request::Start(device, operation)) => self.start(device, operation)?,
                    Ok(Request::Align(alignment)) => self.planner.alignment = alignment,
                    Ok(Request::Stop) => self.stop(),
                    Ok(Request::Resume) => self.state = State::Running,
                    Ok(Request::Close) | Err(_) => return Ok(()),
                },
                recv(arrivals) -> arrival => {
                    let news = self.connection.receive(arrival.unwrap_or_else(|_| Err(Trouble("fell silent".into()))))?;
                    self.hear(news)?;
                }
                recv(deadline.map_or_else(never, at)) -> _ => match self.state {
                    State::Aborting(_) => {}
                    State::Running | State::Held(_) if asks => {
                        let places = opening::locate(&mut self.connection, &self.station)?;
                        self.tell_places(places);
                    }
                    _ => return Err(self.connection.timed_out()),
                },
            }
        }
    }

    fn start(&mut self, device: Device, operation: Box<Operation>) -> Result<(), Trouble> {
        if let State::Held(places) = &self.state {
            self.fail(device, Failure::Stopped, places);
            return Ok(());
        }
        let unsent = self.planner.plan(&operation)?;
        if let (Operation::Rotate { rate, .. }, Some((_, table))) = (&*operation, &self.station.table) {
            let is_own = |asked: f64, own: f64| (asked / own.to_radians() - 1.0).abs() < 1e-9;
            if !is_own(rate.speed, table.speed) || !is_own(rate.accel, table.accel) {
                let words = "turns its table at its own speed: I++ DME cannot send FEDRAT/ROTVEL, ACLRAT/ROTACL or the feed override";
                self.warn_as(device, words);
            }
        }
        let by_hand = unsent.iter().any(|step| matches!(step, Step::ManualHit));
        self.tasks.push_back(Task {
            device,
            operation,
            unsent,
            sent: VecDeque::new(),
            answers: vec![],
            by_hand,
            broken: false,
        });
        Ok(())
    }

    fn stop(&mut self) {
        if !self.tasks.is_empty() {
            self.state = State::Aborting(Instant::now() + ABORT_PATIENCE);
        }
    }

    /// Does whatever needs nothing more from the controller or the cell.
    fn advance(&mut self) -> Result<(), Trouble> {
        match self.state {
            State::Running => {
                while self.send_next()? {}
                self.end_finished()
            }
            State::Aborting(turn) if self.connection.may_send() || Instant::now() >= turn => {
                self.state = State::Halting(Failure::Stopped);
                self.connection.abort()
            }
            State::Halting(_) if self.connection.is_idle() => self.recover(),
            State::Aborting(_) | State::Halting(_) | State::Held(_) => Ok(()),
        }
    }

    /// Takes the next step if the protocol allows; there is no need to wait for earlier commands to finish (6.2.3).
    fn send_next(&mut self) -> Result<bool, Trouble> {
        let must_wait = self.tasks.iter().any(|task| task.broken || task.sent.back().is_some_and(|(_, how)| how.alone));
        let Some(task) = self.tasks.iter_mut().find(|task| !task.unsent.is_empty()) else { return Ok(false) };
        if must_wait || !self.connection.may_send() {
            return Ok(false);
        }
        match task.unsent.pop_front() {
            Some(Step::Send(command, sending)) => {
                match command.method {
                    Method::EnableUser => self.manual_hits = self.manual_hits.take().or(Some(VecDeque::new())),
                    Method::Get => {}
                    _ => self.manual_hits = None,
                }
                self.connection.send(&command, sending.allowance)?;
                task.sent.push_back((command, sending));
            }
            _ => match self.manual_hits.as_mut().and_then(VecDeque::pop_front) {
                Some(hit) => task.answers.push(hit),
                None => {
                    task.unsent.push_front(Step::ManualHit);
                    return Ok(false);
                }
            },
        }
        Ok(true)
    }

    fn end_finished(&mut self) -> Result<(), Trouble> {
        while let Some(task) =
            self.tasks.front().filter(|task| task.unsent.is_empty() && task.sent.is_empty() && !task.broken)
        {
            let outcome = outcome::outcome(&task.operation, &task.answers, task.by_hand)?;
            if let Operation::Rotate { to, .. } = *task.operation {
                let reached = Place::Angle(self.angle_reached(task, to)?);
                self.planner.put(reached);
                (self.reporter)(task.device, Signal::Settled(reached));
            } else if let Some(position) = outcome::position(&task.operation, &task.answers, &outcome)? {
                (self.reporter)(task.device, Signal::Settled(self.planner.settle(Place::Tip(position))));
            }
            (self.reporter)(task.device, Signal::Ended(outcome));
            self.tasks.pop_front();
        }
        Ok(())
    }

    /// Where a turn to `to` has really ended.
    fn angle_reached(&self, task: &Task, to: f64) -> Result<f64, Trouble> {
        let answer = task.answers.iter().find(|answer| answer.method == Method::Get);
        let places = answer.map(|answer| opening::places(&self.station, &answer.data)).unwrap_or_default();
        let Some(&(_, Place::Angle(angle))) = places.last() else {
            return Err(Trouble("did not answer Get with R".into()));
        };
        let reached = self.planner.unwrapped(angle, to);
        if (reached - to).abs() > WRONG_ANGLE.to_radians() {
            let [reached, to] = [reached, to].map(f64::to_degrees);
            return Err(Trouble(format!(
                "reports {reached:.4}° after a turn to {to:.4}°; check ipp.sign and ipp.range"
            )));
        }
        Ok(reached)
    }

    fn tell_places(&mut self, places: Vec<(Device, Place)>) {
        for (device, place) in places {
            // The planner has a carriage where its queued moves will end.
            let is_planned = matches!(device, Device::Carriage(_)) && !self.tasks.is_empty();
            let place = if is_planned { place } else { self.planner.settle(place) };
            (self.reporter)(device, Signal::Position(place));
        }
    }

    fn hear(&mut self, news: News) -> Result<(), Trouble> {
        match news {
            News::Nothing => {}
            News::Position(items) => self.tell_places(opening::places(&self.station, &items)),
            News::Event(items, at) => self.hear_event(items, at)?,
            News::Error(method, error) => self.hear_error(method.is_some(), &error)?,
            News::Finished(transaction) if transaction.method == Method::AbortE => {}
            News::Finished(transaction) => self.hear_end(transaction)?,
        }
        Ok(())
    }

    fn hear_event(&mut self, mut items: Vec<Item>, at: Instant) -> Result<(), Trouble> {
        let Some(Item::Call(name, data)) = items.pop() else { return Ok(()) };
        match (name.as_str(), &mut self.manual_hits) {
            ("PtMeas", Some(hits)) if hits.len() < MOST_EARLY_HITS => {
                hits.push_back(Answer { method: Method::PtMeas, data, at: Some(at) });
            }
            ("PtMeas", _) => self.warn("reported a manual hit that the program had not asked for; it was not used"),
            ("SetProp", _) => self.planner.forget_parameters(),
            ("ChangeTool", _) if !matches!(&data[..], [Item::Text(tool)] if self.planner.has_tool(tool)) => {
                return Err(Trouble(format!("reports {}, which the program did not ask for", Item::Call(name, data))));
            }
            _ => {}
        }
        Ok(())
    }

    fn hear_error(&mut self, is_answer: bool, error: &ErrorReport) -> Result<(), Trouble> {
        let Some(task) = self.tasks.iter_mut().find(|task| !task.sent.is_empty()) else {
            return match error.halts() {
                true if error.is_consequence() && matches!(self.state, State::Halting(_)) => Ok(()),
                true => Err(error.into()),
                false => {
                    self.warn(&format!("warns {error}"));
                    Ok(())
                }
            };
        };
        let (command, sending) = &task.sent[0];
        let is_probing = matches!(command.method, Method::PtMeas | Method::ScanOnCurve);
        let failure = match error.code {
            ErrorCode::OUT_OF_RANGE if command.method == Method::SetProp && sending.alone => {
                return Err(Trouble(format!("reports {error} for {command}; use distances that it allows")));
            }
            _ if !error.halts() => {
                let warning = if is_answer {
                    format!("warns {error} about {:.200}", command.to_string())
                } else {
                    format!("warns {error}")
                };
                self.warn(&warning);
                return Ok(());
            }
            _ if error.is_consequence() => return Ok(()),
            ErrorCode::SURFACE_NOT_FOUND | ErrorCode::NO_TOUCH if is_probing => Failure::NoTouch,
            ErrorCode::ILLEGAL_TOUCH => Failure::IllegalTouch,
            code if is_answer && sending.optional && code.refuses_command() => return Ok(()),
            _ => return Err(error.into()),
        };
        task.broken = true;
        if !matches!(self.state, State::Halting(Failure::NoTouch | Failure::IllegalTouch)) {
            self.state = State::Halting(failure);
        }
        Ok(())
    }

    fn hear_end(&mut self, transaction: Transaction) -> Result<(), Trouble> {
        let Some(task) = self.tasks.iter_mut().find(|task| !task.sent.is_empty()) else { return Ok(()) };
        let is_optional = task.sent.pop_front().is_some_and(|(_, sending)| sending.optional);
        match (transaction.error, &self.state) {
            (None, _) => {
                task.answers.push(Answer {
                    method: transaction.method,
                    data: transaction.data,
                    at: transaction.data_at,
                });
            }
            (Some(_), State::Halting(_)) => task.broken = true,
            (Some(error), _) if is_optional && !error.is_consequence() => {
                drop(self.connection.call(Method::ClearAllErrors)?)
            }
            (Some(error), _) => return Err(self.connection.explain(&error)),
        }
        self.end_finished()
    }

    /// The queue is empty and the machine stands. Clears the error, finds out where it stands, and ends every operation.
    fn recover(&mut self) -> Result<(), Trouble> {
        self.connection.call(Method::ClearAllErrors)?;
        if self.manual_hits.take().is_some() {
            self.connection.call(Method::DisableUser)?;
        }
        let found = opening::locate(&mut self.connection, &self.station)?;
        let places: Vec<_> = found.into_iter().map(|(device, place)| (device, self.planner.settle(place))).collect();
        self.planner.forget();
        let State::Halting(mut failure) = std::mem::replace(&mut self.state, State::Running) else { return Ok(()) };
        let was_asked = matches!(failure, Failure::Stopped);
        for task in std::mem::take(&mut self.tasks) {
            self.fail(task.device, std::mem::replace(&mut failure, Failure::Stopped), &places);
        }
        if !was_asked {
            self.state = State::Held(places);
        }
        Ok(())
    }

    fn fail(&self, device: Device, failure: Failure, places: &[(Device, Place)]) {
        let position = places.iter().find(|(known, _)| *known == device).map(|(_, place)| *place);
        (self.reporter)(device, Signal::Ended(Outcome::Failed { failure, position }));
    }

    fn warn(&mut self, predicate: &str) {
        self.warn_as(self.first_device, predicate);
    }

    fn warn_as(&mut self, device: Device, predicate: &str) {
        const MOST: usize = 20;
        if self.warnings.len() < MOST && !self.warnings.iter().any(|known| known == predicate) {
            self.warnings.push(predicate.to_owned());
            (self.reporter)(device, Signal::Warning(describe(&self.station, predicate)));
        }
    }
}
