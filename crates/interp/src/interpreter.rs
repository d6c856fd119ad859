//! The interpreter as a cell sees it.

use std::rc::Rc;
use std::sync::Arc;

use tandem_dmis::Program;
use tandem_record::journal::Told;
use tandem_record::{Event, Name};

use crate::command::{CarriageId, Command, Lane, Order, Origin, Reply, Step};
use crate::engine::{self, Answer, Coroutine, Job};
use crate::inspection::Inspection;
use crate::language::standard::Standards;
use crate::measurement::WayOut;
use crate::setup::Setup;

/// What an operator can do about a [`Step::Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// Measure the feature again from its start; outside a measurement, execute the statement again.
    Retry,
    /// Leave the feature unmeasured, and with it whatever needs the feature. The job can then no longer pass.
    Skip,
}

/// One job's way through its program.
///
/// Ask a lane for its [`next`](Self::next) step, carry it out, [`reply`](Self::reply), and take the
/// [`events`](Self::events). Start with [`Lane::Common`].
pub struct Interpreter {
    job: Rc<Job>,
    common: Coroutine,
    carriages: Vec<(CarriageId, Coroutine)>,
}

impl Interpreter {
    /// Stands before the first statement of `program`.
    pub fn new(program: Arc<Program>, setup: Setup) -> Self {
        Self::with_standards(program, setup, Standards::default())
    }

    /// As [`new`](Self::new), where the job or its cell has chosen a standard.
    #[doc(hidden)]
    pub fn with_standards(program: Arc<Program>, setup: Setup, standards: Standards) -> Self {
        let job = Rc::new(Job::new(program, setup, standards));
        Self { common: engine::start(job.clone()), job, carriages: vec![] }
    }

    /// Tells it the load of each table.
    #[doc(hidden)]
    pub fn with_loads(self, loads: Vec<crate::Load>) -> Self {
        self.job.loads.replace(loads);
        self
    }

    /// Tells it the way that each carriage's ram points, where that is known.
    #[doc(hidden)]
    pub fn with_rams(self, rams: Vec<Option<nalgebra::Vector3<f64>>>) -> Self {
        self.job.rams.replace(rams);
        self
    }

    /// Gives it the part and its fixture. With `finds_ways` it asks the cell for ways round them.
    #[doc(hidden)]
    pub fn with_model(self, model: Option<Arc<tandem_model::Model>>, finds_ways: bool) -> Self {
        self.job.has_routes.set(finds_ways);
        self.job.model.replace(model);
        self
    }

    /// Where the systems lie in the machine that have a body in them and were made since the last call.
    #[doc(hidden)]
    pub fn take_placed_systems(&self) -> Vec<crate::PlacedSystem> {
        self.job.placed_systems.take()
    }

    /// More about the latest commands for `carriage`.
    #[doc(hidden)]
    pub fn aside(&self, carriage: CarriageId) -> std::cell::Ref<'_, crate::Aside> {
        std::cell::Ref::map(self.job.asides.borrow(), |asides| &asides[carriage.0])
    }

    /// Runs a lane up to its next step. A carriage that has no section left is [`Step::Finished`].
    pub fn next(&mut self, lane: Lane) -> Step {
        let step = self.lane(lane).map_or(Step::Finished, Coroutine::resume);
        if let Step::Command(Order { command: Command::Phase { .. }, .. }) = step {
            self.carriages = self.common.take_launched();
        }
        step
    }

    /// Says how a lane's command ended.
    pub fn reply(&mut self, lane: Lane, reply: Reply) {
        self.answer(lane, Answer::Reply(reply));
    }

    /// Lets a lane go on after a [`Step::Fault`]. Without this, or where the fault is one that cannot be skipped, its
    /// next step is the same fault.
    pub fn recover(&mut self, lane: Lane, recovery: Recovery) {
        self.answer(lane, Answer::Recovery(recovery));
    }

    /// Whether the program would deal with a failure of the lane's present command. If not, a cell may reply to a move
    /// before it has ended.
    pub fn handles_errors(&mut self, lane: Lane) -> bool {
        self.lane(lane).is_some_and(|lane| lane.handles_errors())
    }

    /// Whether the lane has begun a measurement block since this was last asked.
    #[doc(hidden)]
    pub fn take_block_began(&mut self, lane: Lane) -> bool {
        self.lane(lane).is_some_and(|lane| lane.take_block_began())
    }

    /// How the lane's [`Step::Fault`] lies in its block.
    #[doc(hidden)]
    pub fn take_way_out(&mut self, lane: Lane) -> Option<WayOut> {
        self.lane(lane)?.take_way_out()
    }

    /// Whether lanes yield [`Step::Statement`] before each statement.
    pub fn set_stepping(&mut self, stepping: bool) {
        self.job.stepping.set(stepping);
    }

    /// Looks at the statement ahead of a lane whose last step was [`Step::Statement`].
    pub fn inspect(&mut self, lane: Lane, with_text: bool) -> Option<Inspection> {
        self.lane(lane)?.inspect(with_text)
    }

    /// The file of a statement, unless that is the main one. Results name only included files.
    pub fn included_file(&self, origin: &Origin) -> Option<Name> {
        self.job.included_file(origin)
    }

    /// Takes what the program has produced since the last call, in program order.
    pub fn events(&mut self) -> impl Iterator<Item = Event> {
        std::iter::from_fn(|| self.take_told()).filter_map(|told| match told {
            Told::Event(event) => Some(event),
            _ => None,
        })
    }

    /// Takes the next of the [`events`](Self::events), or of what goes with them.
    #[doc(hidden)]
    pub fn take_told(&mut self) -> Option<Told> {
        self.job.journal.borrow_mut().pop()
    }

    /// Ends a job that will not reach [`Step::Finished`]. The [`events`](Self::events) then hold all that was measured,
    /// also by carriages that were ahead of their turn, and the files written so far.
    pub fn stop(&mut self) {
        self.job.close();
    }

    fn answer(&mut self, lane: Lane, answer: Answer) {
        if let Some(lane) = self.lane(lane) {
            lane.answer(answer);
        }
    }

    fn lane(&mut self, lane: Lane) -> Option<&mut Coroutine> {
        match lane {
            Lane::Common => Some(&mut self.common),
            Lane::Carriage(id) => self.carriages.iter_mut().find(|(of, _)| *of == id).map(|(_, lane)| lane),
        }
    }
}
