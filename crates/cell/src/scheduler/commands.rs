//! Carrying out what the interpreter asks for.

use tandem_interp::{CarriageId, CarriageMode, Command, Extension, Order, Origin, Reply, Step};
use tandem_motion::Point;
use tandem_record::{Alarm, Code, Diagnostic, JobState, Name};

use super::locks::LockKey;
use super::track::{COMMON, Status, Sync, Task, Wait, track_of};
use super::{Effect, Fallible, Progress, Scheduler, Ticket};
use crate::driver::{Device, Operation};
use crate::layout::{Resolved, error_at};

impl Scheduler {
    /// Fetches the track's next step, or carries out the one that it holds.
    pub(super) fn interpret(&mut self, track: usize) -> Fallible<Progress> {
        let own = &mut self.tracks[track];
        let step = match std::mem::replace(&mut own.status, Status::Busy) {
            Status::Holding(step) if own.is_at_rest() || may_overtake(&step) => step,
            Status::Ready => {
                self.fetch(track);
                return Ok(Progress::Made);
            }
            other => {
                own.status = other;
                return Ok(Progress::Later);
            }
        };
        if self.needs_machine(track, &step) {
            self.tracks[track].status = Status::Holding(step);
            return Ok(Progress::Waits(Wait::Replay));
        }
        self.tracks[track].step_is_past = false;
        match step {
            Step::Command(order) => self.obey(track, order),
            Step::Statement(origin) => Ok(self.begin_statement(track, origin)),
            Step::Fault(fault) => self.meet_fault(track, fault),
            Step::Finished if track == COMMON => {
                self.check_leftovers()?;
                self.layout.warn_of_untouched();
                self.layout.conclude_model(&self.interpreter);
                self.collect_news();
                self.end(JobState::Completed);
                Ok(Progress::Later)
            }
            Step::Finished => {
                self.retire(track);
                Ok(Progress::Later)
            }
        }
    }

    fn obey(&mut self, track: usize, order: Order) -> Fallible<Progress> {
        let Order { carriage, origin, command } = order;
        let resolved = self.layout.resolve(&self.interpreter, self.tracks[track].lane, carriage, &origin, command);
        self.collect_news();
        let command = match resolved? {
            Resolved::Operation(device, operation) => {
                self.accept(track, Task::new(device, operation, origin))?;
                return Ok(Progress::Made);
            }
            Resolved::Done(reply) => {
                self.reply(track, reply);
                return Ok(Progress::Made);
            }
            Resolved::Reshaped(carriage) => {
                self.reshape(carriage);
                self.reply(track, Reply::Done);
                return Ok(Progress::Made);
            }
            Resolved::Other(command) => command,
        };
        match command {
            Command::Phase { mode, sections } => {
                self.log(&origin, || format!("a phase of {} sections begins, {mode:?}", sections.len()));
                self.begin_phase(mode, sections);
            }
            Command::Compute(work) => {
                self.computing += 1;
                self.effects.push(Effect::Compute(Ticket(track), work));
            }
            Command::Ask(prompt) => self.ask(track, *prompt, &origin),
            Command::ReadTemperatures => self.read_temperatures(track, &origin),
            command => {
                if let Some(progress) = self.coordinate(track, &origin, &command)? {
                    if !matches!(progress, Progress::Made) {
                        self.tracks[track].status = Status::Holding(Step::Command(Order { carriage, origin, command }));
                    }
                    return Ok(progress);
                }
                self.reply(track, Reply::Done);
            }
        }
        Ok(Progress::Made)
    }

    /// Puts an operation in the backlog. A move is answered at once where the next one should follow without a stop.
    fn accept(&mut self, track: usize, mut task: Task) -> Fallible<()> {
        if !task.is_travel() && !self.tracks[track].suspended.is_empty() {
            let message = "an interrupt routine may move its carriage, but not measure, change sensors or turn a table";
            return Err(error_at(Code::Unsupported, &task.origin, message).into());
        }
        if let Device::Carriage(carriage) = task.device
            && self.real.iter().any(|(real, _)| *real == task.device)
        {
            self.layout.check_telling(carriage, &task.operation, &task.origin)?;
        }
        if let Some((touch, probing)) = task.operation.probe() {
            self.number_touch(track, probing.number);
            if self.phase == Some(CarriageMode::Synchronous) && !touch.manual {
                task.sync = Sync::Gathering;
            }
        }
        let own = &self.tracks[track];
        let opens_block = own.suspended.is_empty() && self.interpreter.take_block_began(own.lane);
        task.ends_replay = opens_block && task.operation.probe().is_none() && self.is_past_its_hits(track);
        self.extend_trail(track, &task, opens_block);
        let own = &self.tracks[track];
        let runs_ahead = task.is_travel()
            && (self.is_real(task.device) || self.layout.arms[own.carriage.0].fly.is_some())
            && !self.operator.stepping
            && !self.interpreter.handles_errors(own.lane);
        if runs_ahead {
            let from = self.layout.place_of(task.device);
            self.reply(track, Reply::At(task.operation.destination(from).tip()));
        }
        task.answers = !runs_ahead;
        self.tracks[track].backlog.push_back(task);
        Ok(())
    }

    /// Tries a command that may have to wait, and is then tried again. `None` if it is done and needs its reply.
    fn coordinate(&mut self, track: usize, origin: &Origin, command: &Command) -> Fallible<Option<Progress>> {
        let wait = match command {
            Command::SectionEnd => {
                self.end_section(track);
                None
            }
            Command::EnterZone(name) => self.acquire(track, LockKey::Zone(name.clone()), origin),
            Command::LeaveZone(name) => self.release(track, LockKey::Zone(name.clone()), origin),
            Command::Delay(seconds) => {
                let until = *self.tracks[track].begun.get_or_insert(self.now) + seconds;
                // On the wall clock the time may pass before it is reached, and must not then fall due on the next move.
                let is_over = self.now >= until;
                self.due[track] = if is_over { f64::INFINITY } else { until };
                (!is_over).then_some(Wait::Delay)
            }
            Command::Hold => self.hold(Some(origin), "the program waits for the operator").map(|()| None)?,
            Command::Return => return Ok(Some(self.return_to_path(track))),
            Command::Extension(Extension::WaitMarker { marker, carriages, .. }) if !self.tracks[track].is_at_rest() => {
                return Ok(self.fly_past_marker(track, *marker, carriages));
            }
            Command::Extension(extension) => self.extend(track, origin, extension)?,
            other => {
                return Err(error_at(Code::Unsupported, origin, format!("the cell cannot carry out {other:?}")).into());
            }
        };
        if wait.is_some() {
            self.tracks[track].begun.get_or_insert(self.now);
        }
        Ok(wait.map(Progress::Waits))
    }

    fn extend(&mut self, track: usize, origin: &Origin, extension: &Extension) -> Fallible<Option<Wait>> {
        let (lane, carriage) = (self.tracks[track].lane, self.tracks[track].carriage);
        match extension {
            // A common section is itself a meeting of all the carriages.
            Extension::WaitMarker { .. } if self.is_shared(track) => {}
            Extension::WaitMarker { marker, carriages, .. } => {
                if self.tracks[track].begun.is_none() {
                    self.reach_marker(carriage, *marker, carriages);
                }
                let missing = self.markers.pass(carriage, *marker, carriages).err();
                return Ok(missing.map(|missing| Wait::Marker(*marker, missing)));
            }
            Extension::WaitEnd(carriages) => {
                let runs = |other: &CarriageId| *other != carriage && !self.tracks[track_of(*other)].is_idle();
                let running: Vec<_> = carriages.iter().copied().filter(runs).collect();
                return Ok((!running.is_empty()).then_some(Wait::End(running)));
            }
            Extension::Get(name) => return Ok(self.acquire(track, LockKey::Resource(name.clone()), origin)),
            Extension::Release(name) => return Ok(self.release(track, LockKey::Resource(name.clone()), origin)),
            Extension::SetMarkers(markers) => {
                let setters = if self.is_shared(track) { self.layout.carriages().collect() } else { vec![carriage] };
                setters.into_iter().for_each(|setter| self.markers.set(setter, markers));
                self.wake_waiting(|wait| matches!(wait, Wait::Marker(..)));
            }
            Extension::ClearMarkers(markers) => {
                self.layout.concerned(lane).for_each(|carriage| self.markers.clear(carriage, markers));
            }
            Extension::Alarm { number, text, reaction } => {
                let device = (!self.is_shared(track)).then(|| self.layout.arms[carriage.0].name.clone());
                let (number, text, reaction, line) = (Some(*number), text.clone(), *reaction, Some(origin.line));
                self.raise_alarm(Alarm { number, text, reaction, device, line }, Some(origin));
            }
            Extension::FeedOverride(factor) => self.operator.feed_override = *factor,
            Extension::Watch(command) => self.change_watch(command, origin)?,
            binding => self.bind(lane, origin, binding)?,
        }
        Ok(None)
    }

    fn acquire(&mut self, track: usize, key: LockKey, origin: &Origin) -> Option<Wait> {
        if !self.locks.acquire(&key, self.tracks[track].carriage, origin) {
            return Some(Wait::Lock(key));
        }
        self.log(origin, || format!("takes {key}"));
        None
    }

    fn release(&mut self, track: usize, key: LockKey, origin: &Origin) -> Option<Wait> {
        let carriage = self.tracks[track].carriage;
        if self.locks.release(&key, carriage) {
            self.log(origin, || format!("gives up {key}"));
            self.wake_waiting(|wait| matches!(wait, Wait::Lock(wanted) if *wanted == key));
        } else {
            let message = format!("{} gives up {key}, which it does not hold", self.layout.arms[carriage.0].name);
            self.layout.warn(Code::Assumed, origin, message);
            self.collect_news();
        }
        None
    }

    pub(super) fn reach_marker(&mut self, carriage: CarriageId, marker: u32, partners: &[CarriageId]) {
        self.markers.reach(carriage, marker, partners);
        self.wake_waiting(|wait| matches!(wait, Wait::Marker(wanted, _) if *wanted == marker));
    }

    /// `WAITMC` on the move: if the others are there already, go on, and count as there when the move before it ends.
    /// Otherwise it becomes a plain `WAITM`.
    fn fly_past_marker(&mut self, track: usize, marker: u32, partners: &[CarriageId]) -> Option<Progress> {
        let own = &mut self.tracks[track];
        let last = own.backlog.back_mut().or(own.flights.back_mut().map(|flight| &mut flight.task));
        match last.filter(|task| task.reaches.is_none()) {
            Some(task) if self.markers.can_pass(own.carriage, marker, partners) => {
                task.reaches = Some((marker, self.markers.waiting_at(own.carriage, marker, partners)));
                self.markers.pass(own.carriage, marker, partners).err().map(|_| Progress::Later)
            }
            _ => Some(Progress::Later),
        }
    }

    /// Whether the track's next step is one that could let its last move run on without a stop.
    pub(super) fn may_run_on(&self, track: usize) -> bool {
        let own = &self.tracks[track];
        match &own.status {
            Status::Ready => true,
            Status::Holding(Step::Command(Order { command, .. })) => match command {
                Command::Move { .. } | Command::Home(_) => true,
                Command::Extension(Extension::WaitMarker { marker, carriages, flying: true }) => {
                    own.backlog.iter().all(|task| task.reaches.is_none())
                        && self.markers.can_pass(own.carriage, *marker, carriages)
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// Whether the track's next step is a `WAITMC`.
    pub(super) fn is_before_flying_marker(&self, track: usize) -> bool {
        let Status::Holding(Step::Command(order)) = &self.tracks[track].status else { return false };
        matches!(order.command, Command::Extension(Extension::WaitMarker { flying: true, .. }))
    }

    fn read_temperatures(&mut self, track: usize, origin: &Origin) {
        if self.replay.has_no_machine() {
            let message = "recorded hits carry no temperature, so every sensor reads 20 °C";
            self.layout.warn(Code::Assumed, origin, message.into());
            self.collect_news();
        }
        let readings = self.temperatures.iter().map(|(name, celsius)| (name.clone(), *celsius)).collect();
        self.reply(track, Reply::Temperatures(readings));
    }

    /// A temperature sensor's latest reading, or why it has none.
    pub(crate) fn set_temperature(&mut self, name: Name, reading: Result<f64, String>) {
        match reading {
            Ok(celsius) => {
                self.temperatures.insert(name, celsius);
            }
            Err(why) => {
                self.temperatures.remove(&name);
                self.remark(Diagnostic::warning(
                    Code::Machine,
                    format!("temperature sensor {name} has no reading: {why}"),
                ));
            }
        }
    }

    /// A move for the scheduler's own purposes, at the carriage's usual speed.
    pub(super) fn own_move(&self, carriage: CarriageId, to: Point, origin: &Origin) -> Task {
        let device = Device::Carriage(carriage);
        Task::new(device, Operation::Move { to, rate: self.layout.top_rate(device), exit_speed: 0.0 }, origin.clone())
    }
}

/// Whether a step may be taken up while earlier moves are still under way. All others wait for an exact stop.
fn may_overtake(step: &Step) -> bool {
    let Step::Command(order) = step else { return false };
    matches!(
        order.command,
        Command::Move { .. }
            | Command::Home(_)
            | Command::Follow { .. }
            | Command::Touch(_)
            | Command::Extension(Extension::WaitMarker { flying: true, .. })
    )
}
