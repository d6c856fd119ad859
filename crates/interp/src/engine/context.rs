//! What a statement's handler works with.

use std::any::Any;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tandem_record::{Characteristic, Code, Details, Diagnostic, Event, Feature, Name, Severity};

use super::names::{self, Key, Place};
use super::port::{Answer, Port};
use super::{Block, Definition, Fault, Job, Labelled, Modal, Outcome, Sharing, Thread};
use crate::command::{CarriageId, Command, Lane, Order, Origin, Reply, Step, Work};
use crate::language::{Unmeasured, calls};
use crate::output::{Entry, FeatureSlot, Line, Notation, View};
use crate::setup::{CarriageSetup, Setup};

/// What a line of output costs, in statements.
const OUTPUT_COST: usize = 10;

/// One lane's view of its job.
pub(crate) struct Context {
    /// The lane's settings. Change them with [`set_modal`](Self::set_modal).
    pub(crate) modal: Modal,
    /// The measurement block that is open.
    pub(crate) block: Option<Block>,
    /// How often this lane has measured each label in the present phase.
    pub(super) measured: FxHashMap<Name, u32>,
    pub(crate) job: Rc<Job>,
    pub(crate) lane: Lane,
    /// The carriage that carries out this lane's commands.
    pub(crate) carriage: CarriageId,
    /// Where the lane is in the program.
    pub(crate) thread: Thread,
    /// On the common lane of a program for several carriages: their contexts.
    pub(crate) carriages: Vec<Context>,
    /// The present section's place in its phase.
    pub(super) section: usize,
    pub(super) port: Rc<Port>,
}

impl Context {
    pub(super) fn new(job: Rc<Job>, lane: Lane, carriage: CarriageId, modal: Modal) -> Self {
        let thread = Thread::new(job.globals.clone(), carriage);
        Self {
            modal,
            block: None,
            measured: FxHashMap::default(),
            job,
            lane,
            carriage,
            thread,
            carriages: vec![],
            section: 0,
            port: Rc::default(),
        }
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.job.setup
    }

    /// What the cell says of this lane's carriage.
    pub(crate) fn carriage_setup(&self) -> &CarriageSetup {
        &self.job.setup.carriages[self.carriage.0]
    }

    /// The name of this lane's carriage.
    pub(crate) fn carriage_name(&self) -> Name {
        self.carriage_setup().name.clone()
    }

    /// Whether this is a common section of a program for several carriages, where no carriage is selected.
    pub(crate) fn is_shared(&self) -> bool {
        self.lane == Lane::Common && self.job.has_lanes
    }

    /// Counts a measurement of `label`, and says how many came before it, apart from other carriages' in this phase.
    pub(crate) fn count_measurement(&mut self, label: &Name) -> u32 {
        let mut settled = self.job.measured.borrow_mut();
        let earlier = settled.get(label).unwrap_or(&0) + self.measured.get(label).unwrap_or(&0);
        let counts = if self.lane == Lane::Common { &mut settled } else { &mut self.measured };
        *counts.entry(label.clone()).or_default() += 1;
        earlier
    }

    /// The statement being executed.
    pub(crate) fn origin(&self) -> Origin {
        self.job.origin(self.thread.at)
    }

    /// What the cell is told of `carriage` beside the next command.
    pub(crate) fn aside(&self, carriage: crate::CarriageId) -> std::cell::RefMut<'_, crate::Aside> {
        std::cell::RefMut::map(self.job.asides.borrow_mut(), |asides| &mut asides[carriage.0])
    }

    /// Changes a setting: in a common section for every carriage, else for this one (clause 5.4.5.4).
    pub(crate) fn set_modal(&mut self, change: impl Fn(&mut Modal)) {
        change(&mut self.modal);
        self.carriages.iter_mut().for_each(|carriage| change(&mut carriage.modal));
    }

    /// Has the cell carry out a command. A failure comes back as a fault.
    pub(crate) async fn issue(&mut self, command: Command) -> Outcome<Reply> {
        let changes_machine = matches!(command, Command::Rotate { .. } | Command::SelectSensor(_));
        if changes_machine && let Some(measuring) = &mut self.thread.measuring {
            measuring.has_lasting_effects = true;
        }
        if self.thread.interrupted && changes_machine {
            return Err(Fault::new(Code::Section, "an interrupt's routine cannot turn a table or change the sensor")
                .help("the interrupted move was worked out for the present ones; do this after it instead"));
        }
        if let Some(open) = &self.block {
            self.aside(self.carriage).stand = open.stand;
        }
        if command.is_motion() && self.modal.hold.take() {
            self.send(Command::Hold).await?;
        }
        self.send(command).await
    }

    async fn send(&mut self, command: Command) -> Outcome<Reply> {
        let mut reply = self.exchange(command).await?;
        while let Reply::Interrupt(routine) = reply {
            calls::run_routine(self, &routine).await?;
            reply = self.exchange(Command::Return).await?;
        }
        Ok(reply)
    }

    async fn exchange(&mut self, command: Command) -> Outcome<Reply> {
        self.job.count_command()?;
        self.port.handles_errors.set(self.modal.errors.is_on());
        self.thread.note_command(&command);
        let order = Order { carriage: self.carriage, origin: self.origin(), command };
        match self.port.exchange(Step::Command(order)).await {
            Some(Answer::Reply(Reply::Failed(mishap))) => Err(mishap.into()),
            Some(Answer::Reply(reply)) => Ok(reply),
            _ => Err(Fault::new(Code::Machine, "the cell did not reply to a command")),
        }
    }

    /// Waits for the end of the lane's moves, before a step at which an interrupt's routine could no longer run.
    pub(crate) async fn finish_moves(&mut self) -> Outcome {
        if self.thread.is_travelling && self.job.has_routines.get() {
            self.issue(Command::Locate).await?;
        }
        Ok(())
    }

    /// Does long work, such as a fit to a scan, without holding up the other carriages.
    pub(crate) async fn compute<T: Send + 'static>(&mut self, work: impl FnOnce() -> T + Send + 'static) -> Outcome<T> {
        self.finish_moves().await?;
        match self.issue(Command::Compute(Work(Box::new(|| Box::new(work()))))).await? {
            Reply::Computed(result) => result.downcast().map(|result| *result).map_err(|_| wrong_reply()),
            _ => Err(wrong_reply()),
        }
    }

    /// Gives a label its meaning, in this lane's layer.
    pub(crate) fn define<T: Labelled>(&self, name: &Name, value: impl Into<Rc<T>>) -> Outcome {
        let value: Rc<T> = value.into();
        self.define_key((T::KIND, name.clone()), T::SHARING, value)
    }

    pub(crate) fn define_key(&self, key: Key, sharing: Sharing, value: Rc<dyn Definition>) -> Outcome {
        self.job.names.borrow_mut().define(key, sharing, value, self.place())
    }

    /// As [`find`](Self::find), whatever the type.
    pub(crate) fn find_key(&self, key: &Key) -> Outcome<Option<Rc<dyn Definition>>> {
        let found = self.job.names.borrow_mut().find(key, &self.place())?;
        match found.as_deref().and_then(|found| (found as &dyn Any).downcast_ref::<Unmeasured>()) {
            Some(unmeasured) => Err(unmeasured.fault()),
            None => Ok(found),
        }
    }

    /// As [`get`](Self::get), whatever the type.
    pub(crate) fn get_key(&self, key: &Key) -> Outcome<Rc<dyn Definition>> {
        self.find_key(key)?.ok_or_else(|| self.undefined(key))
    }

    /// What a label means here, if anything. It is a fault to ask for one that this lane may not use.
    pub(crate) fn find<T: Labelled>(&self, name: &Name) -> Outcome<Option<Rc<T>>> {
        let found = self.find_key(&(T::KIND, name.clone()))?;
        Ok(found.and_then(|found| (found as Rc<dyn Any>).downcast().ok()).map(|found: Rc<T>| found.in_view(self)))
    }

    /// What a label means here.
    pub(crate) fn get<T: Labelled>(&self, name: &Name) -> Outcome<Rc<T>> {
        self.find(name)?.ok_or_else(|| self.undefined(&(T::KIND, name.clone())))
    }

    /// Every name of one label type that this lane can see, in alphabetical order.
    pub(crate) fn visible<T: Labelled>(&self) -> Vec<Name> {
        self.job.names.borrow().visible(T::KIND, self.lane)
    }

    /// The fault of using a name that means nothing here.
    pub(crate) fn undefined(&self, key: &Key) -> Fault {
        match self.job.names.borrow().maker(key).cloned().or_else(|| self.made_by_another_carriage(key)) {
            Some(maker) => names::made_meanwhile(key, &maker),
            None if key.0 == "FA" => {
                Fault::new(Code::Undefined, format!("{} has not been measured or constructed", names::show(key)))
            }
            None if key.0.is_empty() => Fault::new(Code::Undefined, format!("{} is not declared", key.1)),
            None => Fault::new(Code::Undefined, format!("{} is not defined", names::show(key))),
        }
    }

    pub(crate) fn place(&self) -> Place {
        Place { lane: self.lane, section: self.section, origin: self.origin() }
    }

    /// Passes a statement to the output file, in this lane's units.
    pub(crate) fn write(&self, line: &Line) {
        self.write_text(line.print(self.modal.units, self.modal.decimals));
    }

    pub(crate) fn write_text(&self, line: String) {
        let Some(line) = self.modal.tolerancing.hold_back(line) else { return };
        self.job.count_output(line.len());
        self.thread.spend(OUTPUT_COST);
        self.record(Entry::Statement(line, Notation { units: self.modal.units, plane: self.modal.plane }));
    }

    /// Sends out a result, in program order.
    pub(crate) fn emit(&self, event: Event) {
        self.record(Entry::Event(event));
    }

    /// Sends out an evaluated tolerance, in program order.
    pub(crate) fn emit_characteristic(&self, characteristic: Characteristic, details: Details) {
        self.emit(Event::Characteristic(Box::new(characteristic)));
        if !details.is_empty() {
            self.record(Entry::Details(details));
        }
    }

    /// Puts a feature into the result document, in the active coordinate system: at the end for a new slot, else in
    /// place of what the slot held. One that this section has just put there in that system is left as it is.
    pub(crate) fn emit_feature(&self, slot: &FeatureSlot, feature: impl FnOnce() -> Feature) {
        if slot.show(View { epoch: self.job.epoch.get(), section: self.section, frame: self.frames().actual }) {
            self.record(Entry::Feature(slot.clone(), Box::new(feature())));
        }
    }

    /// Warns about the statement being executed, once however often it runs.
    pub(crate) fn warn(&self, code: Code, message: impl Into<String>) {
        self.warn_of(Fault::new(code, message));
    }

    /// Reports a fault that the job survives.
    pub(crate) fn warn_of(&self, fault: Fault) {
        if self.job.is_first_warning(self.lane, self.thread.at, fault.message()) {
            let warning = Diagnostic { severity: Severity::Warning, ..fault.into_diagnostic(&self.origin()) };
            self.emit(Event::Diagnostic(Box::new(warning)));
        }
    }

    pub(crate) fn record(&self, entry: Entry) {
        self.job.history.borrow_mut().observe(self, &entry);
        self.job.journal.borrow_mut().push(self.lane, self.section, entry);
    }
}

/// The fault of a reply that does not fit its command.
pub(crate) fn wrong_reply() -> Fault {
    Fault::new(Code::Machine, "the cell's reply does not fit the command")
}
