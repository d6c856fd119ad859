//! Where a lane is in the program, and how it got there.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use nalgebra::Point3;
use tandem_dmis::statement::StackItem;
use tandem_record::Name;

use super::Modal;
use crate::command::{CarriageId, Command};
use crate::language::{ErrorState, Scope};
use crate::measurement::Distances;
use crate::motion::Paces;

/// What a command that moves nothing costs, in statements.
const COMMAND_COST: usize = 10;

/// The main program, a carriage section, or a macro or module that is running.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) scope: Rc<Scope>,
    /// The statements of the macro or module.
    pub(crate) body: Range<usize>,
    /// Where the caller goes on.
    pub(crate) back: usize,
    pub(crate) loops: Vec<Loop>,
}

impl Call {
    pub(crate) fn outermost(scope: Rc<Scope>) -> Self {
        Self { scope, body: 0..usize::MAX, back: 0, loops: vec![] }
    }
}

/// A `DO` that has begun.
#[derive(Clone, Copy)]
pub(crate) struct Loop {
    pub(crate) at: usize,
    pub(crate) last: i64,
    pub(crate) step: i64,
}

/// Where the open measurement block began.
#[derive(Clone)]
pub(crate) struct Measuring {
    /// Its `MEAS`, `RMEAS` or `CALIB`.
    pub(crate) at: usize,
    /// How many calls were running there; 0 on a carriage's lane if a common section opened it.
    pub(crate) depth: usize,
    pub(crate) label: Name,
    /// How many carriage sections it has had.
    pub(crate) sections: usize,
    /// A carriage has given up its part of the block.
    pub(crate) spoiled: bool,
    /// It has turned a table, selected a sensor or assigned a variable, so its start would now do something else.
    pub(crate) has_lasting_effects: bool,
    /// The settings that it began with.
    pub(crate) settings: (Distances, Paces),
}

pub(crate) struct Thread {
    /// The statement being executed.
    pub(crate) at: usize,
    /// The one to execute after it.
    pub(crate) next: usize,
    /// Innermost last; never empty.
    pub(crate) calls: Vec<Call>,
    /// On a carriage's lane, the statements of its present section.
    pub(crate) section: Option<Range<usize>>,
    pub(crate) measuring: Option<Measuring>,
    pub(crate) errors: ErrorState,
    /// The collision zones that the lane holds, and the statements that took them.
    pub(crate) zones: Vec<(Name, usize)>,
    pub(crate) pushed: Vec<(StackItem, Modal)>,
    /// An interrupt's routine is running.
    pub(crate) interrupted: bool,
    /// Between `DMESW/PAUSE` and `DMESW/CONTIN`.
    pub(crate) ignoring: bool,
    /// Work done since the last motion, in statements.
    pub(crate) idle: Cell<u64>,
    /// Whether the lane has moved in this phase.
    pub(super) has_moved: bool,
    /// Whether its last command was a move, which a cell may have answered before its end.
    pub(super) is_travelling: bool,
    /// Where the last motion went, if it was a plain move.
    last_move: Option<Point3<f64>>,
    /// The state of `RAND()`. It starts alike in every job, so that recorded hits replay.
    pub(crate) random: Cell<u64>,
}

impl Thread {
    pub(super) fn new(scope: Rc<Scope>, carriage: CarriageId) -> Self {
        Self {
            at: 0,
            next: 0,
            calls: vec![Call::outermost(scope)],
            section: None,
            measuring: None,
            errors: ErrorState::default(),
            zones: vec![],
            pushed: vec![],
            interrupted: false,
            ignoring: false,
            idle: Cell::new(0),
            has_moved: false,
            is_travelling: false,
            last_move: None,
            random: Cell::new(carriage.0 as u64),
        }
    }

    pub(crate) fn scope(&self) -> &Rc<Scope> {
        &self.calls[self.calls.len() - 1].scope
    }

    pub(crate) fn loops(&mut self) -> &mut Vec<Loop> {
        let innermost = self.calls.len() - 1;
        &mut self.calls[innermost].loops
    }

    /// Motion is progress. Other commands are not, and nor is a move to where the last one went.
    pub(super) fn note_command(&mut self, command: &Command) {
        self.is_travelling = matches!(command, Command::Move { .. } | Command::Follow { .. } | Command::Home(_));
        let to = if let Command::Move { to, .. } = command { Some(*to) } else { None };
        if command.is_motion() && (std::mem::replace(&mut self.last_move, to) != to || to.is_none()) {
            self.has_moved = true;
            self.idle.set(0);
        } else {
            self.spend(COMMAND_COST);
        }
    }

    /// Counts work towards [`Limits::idle_statements`](crate::Limits::idle_statements).
    pub(crate) fn spend(&self, statements: usize) {
        self.idle.set(self.idle.get() + statements as u64);
    }
}
