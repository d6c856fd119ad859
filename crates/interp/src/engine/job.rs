//! What all the lanes of one job share.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tandem_dmis::{Kind, Program};
use tandem_record::{Code, Name};

use super::names::Names;
use super::phase::Span;
use super::{Fault, Outcome};
use crate::command::{Lane, Origin};
use crate::derived::History;
use crate::language::calls::{self, External};
use crate::language::standard::{Choice, Standards};
use crate::language::{Memory, Scope};
use crate::output::report::Interest;
use crate::output::{Journal, push_quoted};
use crate::setup::Setup;

/// More different warnings than this help nobody, and a loop could make them without end.
const MAX_WARNINGS: usize = 10_000;

pub(crate) struct Job {
    pub(crate) program: Arc<Program>,
    pub(crate) setup: Setup,
    pub(crate) names: RefCell<Names>,
    pub(crate) globals: Rc<Scope>,
    pub(crate) memory: Rc<Memory>,
    pub(crate) journal: RefCell<Journal>,
    pub(crate) history: RefCell<History>,
    pub(crate) standard: RefCell<Choice>,
    /// Counts the beginnings and the ends of phases.
    pub(crate) epoch: Cell<u64>,
    pub(crate) stepping: Cell<bool>,
    /// Whether a `SETINT` has been executed.
    pub(crate) has_routines: Cell<bool>,
    /// The names of the job's answers that no question has taken.
    pub(crate) unasked: RefCell<BTreeSet<String>>,
    /// The commands to run when the program has ended.
    pub(crate) attached: RefCell<Vec<External>>,
    pub(crate) macros: FxHashMap<Name, usize>,
    pub(crate) interest: Interest,
    /// By carriage.
    pub(crate) asides: RefCell<Vec<crate::Aside>>,
    /// By table, as far as the cell has told them.
    pub(crate) loads: RefCell<Vec<crate::Load>>,
    /// By carriage, where the cell file states them.
    pub(crate) rams: RefCell<Vec<Option<nalgebra::Vector3<f64>>>>,
    pub(crate) model: RefCell<Option<Arc<tandem_model::Model>>>,
    /// Whether the cell finds ways round that.
    pub(crate) has_routes: Cell<bool>,
    /// The systems that bodies lie in and that the cell has not heard of yet, each with its place in the machine.
    pub(crate) placed_systems: RefCell<Vec<crate::PlacedSystem>>,
    /// Whether the program defines several carriages, so that each needs a lane.
    pub(super) has_lanes: bool,
    /// How often each label was measured before the present phase.
    pub(super) measured: RefCell<FxHashMap<Name, u32>>,
    /// The sections of the phase that is running.
    pub(super) spans: RefCell<Vec<Span>>,
    file_names: Vec<Name>,
    commands: Cell<u64>,
    output_bytes: Cell<usize>,
    warnings: RefCell<FxHashSet<(Lane, usize, String)>>,
}

impl Job {
    pub(crate) fn new(program: Arc<Program>, setup: Setup, standards: Standards) -> Self {
        Self {
            names: RefCell::default(),
            globals: Rc::default(),
            memory: Rc::new(Memory::new(setup.limits)),
            journal: RefCell::new(Journal::new(setup.header.clone())),
            history: RefCell::new(History::of(&program)),
            standard: RefCell::new(Choice::new(standards)),
            epoch: Cell::new(0),
            stepping: Cell::new(false),
            has_routines: Cell::new(false),
            has_lanes: program.statements().iter().filter(|s| matches!(s.kind, Kind::Crgdef(_))).nth(1).is_some(),
            file_names: program.files().iter().map(|file| file.name.as_str().into()).collect(),
            attached: RefCell::default(),
            asides: RefCell::new(vec![crate::Aside::default(); setup.carriages.len().max(1)]),
            loads: RefCell::default(),
            rams: RefCell::default(),
            model: RefCell::default(),
            has_routes: Cell::new(false),
            placed_systems: RefCell::default(),
            interest: program.statements().iter().fold(Interest::default(), |interest, statement| {
                match &statement.kind {
                    Kind::Report(report) => interest.including(report),
                    _ => interest,
                }
            }),
            measured: RefCell::default(),
            macros: calls::main_macros(&program),
            unasked: RefCell::new(setup.answers.keys().cloned().collect()),
            spans: RefCell::default(),
            commands: Cell::new(0),
            output_bytes: Cell::new(0),
            warnings: RefCell::default(),
            program,
            setup,
        }
    }

    pub(crate) fn kind(&self, at: usize) -> &Kind {
        &self.program.statements()[at].kind
    }

    /// The other end of the block that the statement `at` opens or closes.
    pub(crate) fn partner(&self, at: usize) -> Outcome<usize> {
        let partner = self.program.statements()[at].partner();
        partner.ok_or_else(|| Fault::new(Code::Section, "this statement's block is not closed"))
    }

    pub(crate) fn origin(&self, at: usize) -> Origin {
        let statement = &self.program.statements()[at];
        Origin { file: self.file_names[statement.file()].clone(), line: statement.line }
    }

    /// The file of a statement, unless that is the main one.
    pub(crate) fn included_file(&self, origin: &Origin) -> Option<Name> {
        (self.file_names.first() != Some(&origin.file)).then(|| origin.file.clone())
    }

    pub(super) fn count_command(&self) -> Outcome {
        let limit = self.setup.limits.commands;
        self.commands.set(self.commands.get() + 1);
        if self.commands.get() <= limit {
            return Ok(());
        }
        Err(Fault::new(Code::Limit, format!("the job has issued {limit} commands")).help("look for an endless loop"))
    }

    pub(crate) fn count_output(&self, bytes: usize) {
        self.output_bytes.set(self.output_bytes.get() + bytes);
    }

    pub(super) fn check_output(&self) -> Outcome {
        let limit = self.setup.limits.output_bytes;
        if self.output_bytes.get() + self.journal.borrow().files.copied <= limit {
            return Ok(());
        }
        Err(Fault::new(Code::Limit, format!("the job has written {limit} bytes")).help("look for an endless loop"))
    }

    pub(super) fn is_first_warning(&self, lane: Lane, at: usize, message: &str) -> bool {
        let mut warnings = self.warnings.borrow_mut();
        warnings.len() < MAX_WARNINGS && warnings.insert((lane, at, message.to_owned()))
    }

    /// A `FILNAM` line for a job that executes none, after the program's own name.
    pub(crate) fn default_file_name(&self) -> String {
        let name = self.program.statements().iter().find_map(|statement| match &statement.kind {
            Kind::Dmismn(header) => header.name.text(),
            _ => None,
        });
        let mut line = String::from("FILNAM/");
        push_quoted(&mut line, name.unwrap_or_default());
        line + ",05.2"
    }

    /// Lets out all that is still held back.
    pub(crate) fn close(&self) {
        self.journal.borrow_mut().close(self.default_file_name());
    }
}
