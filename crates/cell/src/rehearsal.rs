//! Running a program with no clock and no waiting: each section to its end, in text order.
//!
//! Carriages share no data within a phase, so each does here just what it does under any `CRMODE`.

use std::sync::Arc;

use tandem_dmis::Program;
use tandem_interp::{
    CarriageId, Command, Host, HostError, Inspection, Lane, Mishap, Order, Origin, Recovery, Reply, Routine, Setup,
    Step,
};
use tandem_motion::Point;
use tandem_record::journal::Told;
use tandem_record::{Code, Diagnostic, Event, PromptKind};

use crate::actors::STACK_SIZE;
use crate::driver::{Device, Failure, Operation, Outcome};
use crate::files::Part;
use crate::journal::{Journal, Journaled, SharedTape};
use crate::layout::{Layout, Resolved, error_at, upper};
use crate::scheduler::is_curable;

/// Stands in for the devices, and may take notes.
pub(crate) trait Cast {
    /// How an operation ends. The layout is as it is before the operation. An error stops this lane.
    fn perform(
        &mut self,
        layout: &mut Layout,
        device: Device,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<Outcome, Stop>;

    /// A command that needs no device.
    fn hear(&mut self, _layout: &Layout, _lane: Lane, _order: &Order) {}

    /// A carriage is about to do an operation, and could be interrupted first.
    fn interrupt(&mut self, _: &mut Interruption, _operation: &Operation, _origin: &Origin) -> Result<(), Stop> {
        Ok(())
    }

    /// A `CRGDEF` may have changed a body.
    fn reshape(&mut self, _layout: &Layout) {}

    /// A statement begins. Only called if the rehearsal is `stepping`.
    fn statement(&mut self, _lane: Lane, _origin: Origin, _statement: Inspection) -> Result<(), Stop> {
        Ok(())
    }

    /// Whether it wants each statement's text, which takes longer to print than the statement takes to run.
    fn reads_statements(&self) -> bool {
        false
    }

    /// The interpreter has warned of something.
    fn remark(&mut self, _diagnostic: Diagnostic) {}

    /// The program has ended, or stopped.
    fn conclude(&mut self, _layout: &Layout) {}

    /// What the rehearsal would have added to its journal.
    fn note(&mut self, _news: Vec<Told>) {}

    /// What to do about a fault that an operator might cure, where no journal says.
    fn decide(
        &mut self,
        _layout: &Layout,
        _lane: Lane,
        _carriage: CarriageId,
        _fault: &Diagnostic,
    ) -> Option<Recovery> {
        None
    }
}

/// A lane whose command has not been answered yet.
pub(crate) struct Interruption<'a> {
    interpreter: &'a mut Journaled,
    pub(crate) layout: &'a mut Layout,
    lane: Lane,
    pub(crate) carriage: CarriageId,
}

impl Interruption<'_> {
    /// Runs `routine` as if the tip were `at` that place, and gives where the tip goes until it is back.
    pub(crate) fn path_of(&mut self, routine: &Routine, at: Point, cast: &mut dyn Cast) -> Result<Vec<Point>, Stop> {
        let arm = &self.layout.arms[self.carriage.0];
        let start: Vec<Point> =
            [at].into_iter().chain(routine.retract.map(|distance| arm.lifted(at, distance))).collect();
        let (mut path, home) = (start.clone(), self.layout.config.carriages[self.carriage.0].home());
        self.interpreter.interrupt(self.lane, routine.name.clone(), false);
        loop {
            let order = match self.interpreter.next(self.lane) {
                Step::Command(order) => order,
                Step::Statement(origin) => {
                    let statement = self.interpreter.inspect(self.lane, false);
                    statement.map_or(Ok(()), |statement| cast.statement(self.lane, origin, statement))?;
                    continue;
                }
                Step::Fault(fault) => return Err(Stop::Fault(fault)),
                Step::Finished => return Err(Stop::Exhausted),
            };
            let reply = match order.command {
                Command::Return => return Ok(path.into_iter().chain(start.into_iter().rev()).collect()),
                Command::Touch(_) | Command::Scan(_) | Command::Ask(_) => return Err(Stop::Exhausted),
                Command::Compute(work) => Reply::Computed(work.0()),
                Command::Move { .. } | Command::Home(_) | Command::Follow { .. } | Command::Locate => {
                    match order.command {
                        Command::Move { to, .. } => path.push(to),
                        Command::Home(_) => path.push(home),
                        Command::Follow { path: points, .. } => path.extend(points),
                        _ => {}
                    }
                    Reply::At(path[path.len() - 1])
                }
                _ => Reply::Done,
            };
            self.interpreter.reply(self.lane, reply);
        }
    }
}

/// Why a lane stopped early. The other sections of its phase still run.
pub(crate) enum Stop {
    /// The program has a fault.
    Fault(Box<Diagnostic>),
    /// It asks a question that has no answer.
    Question(Box<Diagnostic>),
    /// The cast has nothing more to give.
    Exhausted,
}

/// Rehearses a program. It runs no external command, and its results are dropped.
pub(crate) fn rehearse(
    program: &Arc<Program>,
    setup: &Setup,
    layout: Layout,
    journal: Option<(&Journal, SharedTape)>,
    stepping: bool,
    cast: &mut impl Cast,
) -> Result<(), Stop> {
    let setup = Setup { host: Arc::new(Inert(setup.host.clone())), ..setup.clone() };
    let mut interpreter = Journaled::new(program.clone(), setup, &layout, journal);
    interpreter.set_stepping(stepping);
    let mut rehearsal = Rehearsal { interpreter, layout, cast, carriage: CarriageId(0) };
    let ending = rehearsal.run(Lane::Common);
    if ending.is_ok() {
        rehearsal.layout.conclude_model(&rehearsal.interpreter);
    }
    rehearsal.layout.take_warnings().into_iter().for_each(|warning| rehearsal.cast.remark(warning));
    rehearsal.cast.conclude(&rehearsal.layout);
    rehearsal.cast.note(rehearsal.interpreter.take_news());
    ending
}

/// Does work that runs the interpreter, which may need a deeper stack than the caller has.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        thread.expect("the system can start a thread").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

struct Rehearsal<'a, C> {
    interpreter: Journaled,
    layout: Layout,
    cast: &'a mut C,
    /// The carriage of the latest command.
    carriage: CarriageId,
}

impl<C: Cast> Rehearsal<'_, C> {
    /// Runs a lane to the end of its section, or of the program.
    fn run(&mut self, lane: Lane) -> Result<(), Stop> {
        loop {
            let step = self.interpreter.next(lane);
            let warnings = self.interpreter.events().filter_map(|event| match event {
                Event::Diagnostic(diagnostic) => Some(*diagnostic),
                _ => None,
            });
            warnings.chain(self.layout.take_warnings()).for_each(|warning| self.cast.remark(warning));
            match step {
                Step::Finished => return Ok(()),
                Step::Statement(origin) => {
                    if let Some(statement) = self.interpreter.inspect(lane, self.cast.reads_statements()) {
                        self.cast.statement(lane, origin, statement)?;
                    }
                }
                Step::Fault(fault) if is_curable(&fault) => {
                    let recorded = self.interpreter.recorded_decision(lane);
                    match recorded.or_else(|| self.cast.decide(&self.layout, lane, self.carriage, &fault)) {
                        Some(recovery) => self.interpreter.recover(lane, recovery, &mut self.layout),
                        None => return Err(Stop::Fault(fault)),
                    }
                }
                Step::Fault(fault) => return Err(Stop::Fault(fault)),
                Step::Command(order) => {
                    let ends_section = matches!(order.command, Command::SectionEnd);
                    let reply = self.obey(lane, order)?;
                    self.interpreter.reply(lane, reply);
                    if ends_section {
                        return Ok(());
                    }
                }
            }
        }
    }

    fn obey(&mut self, lane: Lane, order: Order) -> Result<Reply, Stop> {
        let Order { carriage, origin, command } = order;
        self.carriage = carriage;
        let order = match self
            .layout
            .resolve(&self.interpreter, lane, carriage, &origin, command)
            .map_err(Stop::Fault)?
        {
            Resolved::Operation(device, operation) => {
                if matches!(device, Device::Carriage(_)) {
                    let mut interruption =
                        Interruption { interpreter: &mut self.interpreter, layout: &mut self.layout, lane, carriage };
                    self.cast.interrupt(&mut interruption, &operation, &origin)?;
                }
                return self.operate(device, &operation, &origin);
            }
            Resolved::Reshaped(_) => {
                self.cast.reshape(&self.layout);
                return Ok(Reply::Done);
            }
            Resolved::Done(reply) => return Ok(reply),
            Resolved::Other(command) => Order { carriage, origin, command },
        };
        self.cast.hear(&self.layout, lane, &order);
        Ok(match order.command {
            Command::Phase { sections, .. } => {
                self.run_phase(sections.iter().map(|section| Lane::Carriage(section.carriage)).collect())?;
                Reply::Done
            }
            Command::Compute(work) => Reply::Computed(work.0()),
            Command::ReadTemperatures => {
                let names = self.layout.config.thermometer_names(true).into_iter();
                Reply::Temperatures(names.map(|name| (upper(name), Part::REFERENCE_TEMPERATURE)).collect())
            }
            Command::Ask(prompt) if prompt.kind == PromptKind::Confirm => Reply::Answer(String::new()),
            Command::Ask(prompt) => {
                let fault =
                    error_at(Code::Input, &order.origin, format!("\"{}\" needs its answer beforehand", prompt.text));
                return Err(Stop::Question(
                    fault.with_help(format!("give it as `--set {}=VALUE`", prompt.name)).into(),
                ));
            }
            _ => Reply::Done,
        })
    }

    fn run_phase(&mut self, sections: Vec<Lane>) -> Result<(), Stop> {
        let (mut stopped, mut first_stop) = (vec![], None);
        for (place, &lane) in sections.iter().enumerate() {
            if stopped.contains(&lane) {
                continue;
            }
            // After its last section a lane has one more step, with which it finishes.
            let is_last = !sections[place + 1..].contains(&lane);
            if let Err(stop) = self.run(lane).and_then(|()| if is_last { self.run(lane) } else { Ok(()) }) {
                stopped.push(lane);
                first_stop.get_or_insert(stop);
            }
        }
        first_stop.map_or(Ok(()), Err)
    }

    fn operate(&mut self, device: Device, operation: &Operation, origin: &Origin) -> Result<Reply, Stop> {
        let outcome = self.cast.perform(&mut self.layout, device, operation, origin)?;
        self.layout.commit(device, operation, origin);
        match outcome {
            Outcome::Failed { failure: Failure::NoTouch, .. } => Ok(Reply::Failed(Mishap::NoTouch)),
            Outcome::Failed { .. } => Err(Stop::Exhausted),
            outcome => Ok(self.layout.reply(device, operation, outcome)),
        }
    }
}

/// A host whose commands all succeed without being run.
pub(crate) struct Inert(pub(crate) Arc<dyn Host>);

impl Host for Inert {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        self.0.read(path)
    }

    fn earlier_files(&self) -> Vec<String> {
        self.0.earlier_files()
    }

    fn read_earlier(&self, name: &str) -> Result<Vec<u8>, HostError> {
        self.0.read_earlier(name)
    }

    fn run(&self, _command: &str, _arguments: &[String], _wait: bool) -> Result<(), HostError> {
        Ok(())
    }

    fn now(&self) -> jiff::civil::DateTime {
        self.0.now()
    }
}
