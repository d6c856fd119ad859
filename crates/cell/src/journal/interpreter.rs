//! An interpreter whose outside inputs go through a journal.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use tandem_dmis::Program;
use tandem_interp::{CarriageId, Interpreter, Lane, MemoryHost, Recovery, Reply, Setup, Step, TableId};
use tandem_record::Name;
use tandem_record::journal::Told;

use super::Journal;
use super::entry::{Entry, Subject, Value};
use super::host::{JournaledHost, set_caller};
use super::keeper::{CarriageRecord, Keeper, LaneRecord, Pending, Taken, lack_of};
use super::tape::SharedTape;
use crate::layout::{Layout, upper};

/// An [`Interpreter`] whose `next`, `reply` and `recover` replay what the tape has and note what it has not. Without a
/// tape it is the interpreter itself.
pub(crate) struct Journaled {
    interpreter: Interpreter,
    keeper: Option<Keeper>,
}

fn place_of(lane: Lane) -> usize {
    match lane {
        Lane::Common => 0,
        Lane::Carriage(carriage) => carriage.0 + 1,
    }
}

impl Deref for Journaled {
    type Target = Interpreter;

    fn deref(&self) -> &Interpreter {
        &self.interpreter
    }
}

impl DerefMut for Journaled {
    fn deref_mut(&mut self) -> &mut Interpreter {
        &mut self.interpreter
    }
}

impl Drop for Journaled {
    fn drop(&mut self) {
        self.close_journal();
    }
}

impl Journaled {
    /// `setup` is told about the layout's devices here.
    pub(crate) fn new(
        program: Arc<Program>,
        mut setup: Setup,
        layout: &Layout,
        journal: Option<(&Journal, SharedTape)>,
    ) -> Self {
        layout.describe(&mut setup);
        let Some((journal, tape)) = journal else {
            return Self { interpreter: start(program, setup, layout), keeper: None };
        };
        let own = MemoryHost { files: journal.own_files.clone(), ..MemoryHost::default() };
        setup.host = Arc::new(JournaledHost::new(own, setup.host, tape.clone()));
        let names = || layout.arms.iter().map(|arm| arm.name.clone());
        let has_disturbances = tape.lock().has_disturbances();
        let keeper = Keeper {
            lanes: [Name::default()]
                .into_iter()
                .chain(names())
                .map(|name| LaneRecord { name, ..LaneRecord::default() })
                .collect(),
            carriages: names().map(|name| CarriageRecord { name, ..CarriageRecord::default() }).collect(),
            tables: layout.tables.iter().map(|table| (table.name.clone(), 0.0)).collect(),
            thermometers: layout.config.thermometer_names(true).into_iter().map(upper).collect(),
            has_disturbances,
            is_on_machine: false,
            may_retry: false,
            tape,
        };
        Self { interpreter: start(program, setup, layout), keeper: Some(keeper) }
    }

    /// The lane's next step that the tape has no answer to.
    pub(crate) fn next(&mut self, lane: Lane) -> Step {
        let Some(keeper) = &mut self.keeper else { return self.interpreter.next(lane) };
        loop {
            let own = &keeper.lanes[place_of(lane)];
            set_caller(&own.name, own.mark);
            let step = self.interpreter.next(lane);
            let tape = keeper.tape.lock();
            // `EXIST` takes a refused file for a missing one, and would go on.
            let lack = tape.lack.as_deref().filter(|_| !matches!(step, Step::Fault(_))).map(lack_of);
            if let Some(fault) = lack.or_else(|| tape.overflow()) {
                return Step::Fault(fault.into());
            }
            drop(tape);
            let Step::Command(order) = step else { return step };
            match keeper.take_up(place_of(lane), order) {
                Taken::Answered(reply) => self.interpreter.reply(lane, reply),
                Taken::ForTheCell(order) => return Step::Command(order),
            }
        }
    }

    pub(crate) fn reply(&mut self, lane: Lane, reply: Reply) {
        let reply = match &mut self.keeper {
            Some(keeper) => keeper.hear(place_of(lane), reply),
            None => reply,
        };
        self.interpreter.reply(lane, reply);
    }

    /// Runs an interrupt's routine before the lane's command is answered.
    pub(crate) fn interrupt(&mut self, lane: Lane, routine: Name, scripted: bool) {
        if let Some(keeper) = &mut self.keeper {
            let own = &mut keeper.lanes[place_of(lane)];
            own.interrupted.push((std::mem::take(&mut own.pending), None));
            let mut tape = keeper.tape.lock();
            let key = tape.next_key(&own.name, Subject::Interrupt);
            tape.note(key, own.mark, Value::Routine { name: routine.clone(), scripted });
        }
        self.interpreter.reply(lane, Reply::Interrupt(routine));
    }

    /// What the operator made of the lane's present fault the first time.
    pub(crate) fn recorded_decision(&mut self, lane: Lane) -> Option<Recovery> {
        let keeper = self.keeper.as_mut()?;
        let (own, mut tape) = (&mut keeper.lanes[place_of(lane)], keeper.tape.lock());
        let key = match own.decision.take() {
            Some((undecided, _)) => undecided,
            None => tape.next_key(&own.name, Subject::Decision(own.mark.touches)),
        };
        let recorded =
            tape.get(&key).map(|value| if *value == Value::Retry { Recovery::Retry } else { Recovery::Skip });
        own.decision = Some((key, recorded.is_some()));
        recorded
    }

    /// Lets a lane go on after a fault, and tells the layout which touches will be made again.
    pub(crate) fn recover(&mut self, lane: Lane, recovery: Recovery, layout: &mut Layout) {
        for carriage in layout.concerned(lane) {
            // The layout never saw the touches that the tape answered, so it has no numbers to take back.
            let is_unseen = self.keeper.as_ref().is_some_and(|keeper| keeper.carriages[carriage.0].last_was_superseded);
            layout.arms[carriage.0].touches.retrying = recovery == Recovery::Retry && !is_unseen;
        }
        if let Some(keeper) = &mut self.keeper {
            let own = &mut keeper.lanes[place_of(lane)];
            if let Some((key, false)) = own.decision.take() {
                let value = if recovery == Recovery::Retry { Value::Retry } else { Value::Skip };
                keeper.tape.lock().note(key, own.mark, value);
            }
        }
        self.interpreter.recover(lane, recovery);
    }

    /// The lane's touch has got its number. One that was given out before supersedes the touches from there on.
    pub(crate) fn numbered(&mut self, lane: Lane, given: u32, first_of_feature: u32) {
        let Some(keeper) = &mut self.keeper else { return };
        let own = &mut keeper.lanes[place_of(lane)];
        let Pending::Touch { carriage, number, .. } = &mut own.pending else { return };
        *number = given;
        let carriage = &mut keeper.carriages[carriage.0];
        let superseded = carriage.attempts.extract_if(.., |(number, ..)| *number >= given);
        let attempts: Vec<_> = superseded.map(|(_, at, outcome)| (at, outcome)).collect();
        if !attempts.is_empty() {
            let entry = Entry::Superseded { lane: own.name.clone(), attempts };
            keeper.tape.lock().write(entry, Some((carriage.name.clone(), given)));
        }
        if given == first_of_feature {
            carriage.attempts.clear();
        }
    }

    /// A resumed job leaves its record on this lane. `measuring` is its carriage, and the first touch that is made anew.
    pub(crate) fn leave_record(&mut self, lane: Lane, measuring: Option<(CarriageId, u32)>) {
        let Some(keeper) = &mut self.keeper else { return };
        let own = &keeper.lanes[place_of(lane)];
        let voids = measuring.map(|(carriage, number)| (keeper.carriages[carriage.0].name.clone(), number));
        keeper.tape.lock().write(Entry::Rewound { lane: own.name.clone(), at: own.mark }, voids);
    }

    /// From now on real machines answer.
    pub(crate) fn go_on_machine(&mut self) {
        if let Some(keeper) = &mut self.keeper {
            keeper.is_on_machine = true;
        }
    }

    /// An operator may have touches made again, so their outcomes are kept until the measurement has ended.
    pub(crate) fn allow_retries(&mut self) {
        if let Some(keeper) = &mut self.keeper {
            keeper.may_retry = true;
        }
    }

    /// Whether the tape has the end of the turn that the lane asks for.
    pub(crate) fn has_recorded_turn(&self, lane: Lane) -> bool {
        let Some(keeper) = &self.keeper else { return false };
        matches!(&keeper.lanes[place_of(lane)].pending, Pending::Turn(key, _) if keeper.tape.lock().get(key).is_some())
    }

    /// How far off its target the program takes a table to be.
    pub(crate) fn off_target(&self, table: TableId) -> f64 {
        self.keeper.as_ref().map_or(0.0, |keeper| keeper.tables[table.0].1)
    }

    /// What is to be stored since the last call.
    pub(crate) fn take_news(&mut self) -> Vec<Told> {
        self.keeper.as_ref().map(|keeper| keeper.tape.lock().take_news()).unwrap_or_default()
    }

    pub(crate) fn close_journal(&mut self) {
        if let Some(keeper) = &self.keeper {
            keeper.tape.lock().close();
        }
    }
}

fn start(program: Arc<Program>, setup: Setup, layout: &Layout) -> Interpreter {
    let carriages = layout.config.carriages.iter().zip(&layout.arms);
    let rams = carriages.map(|(config, arm)| (!config.is_silent_on_ram()).then_some(arm.anatomy.ram)).collect();
    let finds_ways = layout.guarded && layout.obstacles.as_ref().is_some_and(|obstacles| obstacles.finds_ways);
    Interpreter::with_standards(program, setup, layout.standards)
        .with_loads(layout.tables.loads())
        .with_rams(rams)
        .with_model(layout.config.model.clone(), finds_ways)
}
