//! A program's nominal run: what each carriage would sweep and wait for, with no timing and no guard.

use std::collections::HashSet;
use std::sync::Arc;

use tandem_dmis::Program;
use tandem_interp::{CarriageId, CarriageMode, Command, Extension, Inspection, Lane, Order, Origin, Setup, TableId};
use tandem_motion::{Point, Sweep};
use tandem_record::{Code, Diagnostic, Name};

use crate::course;
use crate::driver::{Device, Operation, Outcome};
use crate::drivers::Simulator;
use crate::files::CellConfig;
use crate::layout::Layout;
use crate::rehearsal::{Cast, Stop, on_deep_stack, rehearse};

/// A nominal run is kept whole in memory, so it ends after this many statements.
const MOST_STEPS: usize = 2_000_000;

/// A program for the wrong cell violates its travel on every line; this many say as much.
const MOST_VIOLATIONS: usize = 1000;

/// What a program does to a perfect part, section by section.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct NominalRun {
    /// The cell's carriages, by [`CarriageId`].
    pub carriages: Vec<Name>,
    /// The phases and the common sections between them, in order.
    pub stages: Vec<Stage>,
    /// Every violation of travel, of a protection zone and of a table's load; the program's warnings; and the fault
    /// that stopped the run, if one did. Carriages are not checked against each other.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether it reached `ENDFIL`.
    pub completed: bool,
    /// The statements that were executed: a phase's in text order, each section whole.
    pub steps: Vec<Executed>,
}

/// One execution of a statement.
#[derive(Debug)]
#[non_exhaustive]
pub struct Executed {
    /// Its place in the program's statements.
    pub statement: usize,
    /// Its line.
    pub origin: Origin,
    /// Who executed it.
    pub lane: Lane,
    /// How many calls that lane was inside.
    pub depth: usize,
    /// Its values and its coordinate system, if they were asked for.
    pub values: Option<Box<Inspection>>,
}

/// A phase, or the common sections between two phases.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The phase's mode; `None` for common sections, in which a program for one carriage does all that it does.
    pub mode: Option<CarriageMode>,
    /// The space that each carriage of the cell takes up when the stage begins.
    pub rests: Vec<Sweep>,
    /// In text order; those of one carriage are in the order in which it does them.
    pub acts: Vec<Act>,
}

/// One thing that a carriage does.
#[derive(Debug)]
pub struct Act {
    /// Who does it.
    pub carriage: CarriageId,
    /// Its statement.
    pub origin: Origin,
    /// That statement's place in [`NominalRun::steps`].
    pub step: usize,
    /// What it is.
    pub deed: Deed,
}

/// What an [`Act`] is.
#[derive(Debug)]
pub enum Deed {
    /// A move, touch, scan or sensor change. The guard reserves its sweeps together.
    Motion(Box<Motion>),
    /// A delay.
    Pause(f64),
    /// A table's turn.
    Turn {
        /// Which.
        table: TableId,
        /// By how much.
        by: f64,
        /// How long it takes.
        duration: f64,
    },
    /// `CZSLCT` on.
    EnterZone(Name),
    /// `CZSLCT` off.
    LeaveZone(Name),
    /// A marker, a resource or another extension.
    Extension(Extension),
    /// The end of one of the carriage's sections.
    SectionEnd,
}

/// The space and time of one operation.
#[derive(Debug)]
#[non_exhaustive]
pub struct Motion {
    /// What is done.
    pub operation: Operation,
    /// Where the tip starts.
    pub from: Point,
    /// All that the body passes through.
    pub sweeps: Vec<Sweep>,
    /// The space that it takes up afterwards.
    pub rest: Sweep,
    /// How long it takes, stopping at its end.
    pub duration: f64,
    /// For a touch or scan that `SYNC` holds back, how long after its start it makes contact. Its first sweep is then the
    /// way to the approach point, where it waits for the others.
    pub contact: Option<f64>,
}

/// Runs a program against a cell, with every touch landing on its target.
pub fn nominal_run(program: &Arc<Program>, cell: &Arc<CellConfig>, setup: &Setup, with_values: bool) -> NominalRun {
    on_deep_stack(|| {
        let mut layout = Layout::new(cell.clone(), true, None);
        // No part is judged here, so nobody is to be warned that no standard is chosen.
        layout.standards.cell.get_or_insert_default();
        let carriages = layout.arms.iter().map(|arm| arm.name.clone()).collect();
        let mut observer = Observer {
            run: NominalRun { carriages, ..NominalRun::default() },
            sections_left: 0,
            with_values,
            violations: HashSet::new(),
        };
        observer.begin_stage(&layout, None);
        let ending = rehearse(program, setup, layout, None, true, &mut observer);
        observer.run.completed = ending.is_ok();
        if let Err(Stop::Fault(fault) | Stop::Question(fault)) = ending {
            observer.run.diagnostics.push(*fault);
        }
        observer.run
    })
}

struct Observer {
    with_values: bool,
    /// Those reported so far, since a line in a loop is reported once.
    violations: HashSet<(Code, Origin)>,
    run: NominalRun,
    /// Of the present phase.
    sections_left: usize,
}

impl Observer {
    fn begin_stage(&mut self, layout: &Layout, mode: Option<CarriageMode>) {
        self.run.stages.pop_if(|stage| stage.acts.is_empty());
        let rests = layout.carriages().map(|carriage| layout.at_rest(carriage)).collect();
        self.run.stages.push(Stage { mode, rests, acts: vec![] });
    }

    fn note(&mut self, carriage: CarriageId, origin: &Origin, deed: Deed) {
        if let Some(stage) = self.run.stages.last_mut() {
            stage.acts.push(Act {
                carriage,
                origin: origin.clone(),
                step: self.run.steps.len().saturating_sub(1),
                deed,
            });
        }
    }
}

impl Cast for Observer {
    fn perform(
        &mut self,
        layout: &mut Layout,
        device: Device,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<Outcome, Stop> {
        let (from, outcome) = (layout.place_of(device), Simulator::default().simulate(operation));
        let sweeps = layout.sweeps(device, from.tip(), operation);
        if self.violations.len() < MOST_VIOLATIONS
            && let Err(violation) = layout.check(device, operation, &sweeps, origin)
            && self.violations.insert((violation.code, origin.clone()))
        {
            self.run.diagnostics.push(*violation);
            if self.violations.len() == MOST_VIOLATIONS {
                let message = "there may be more violations of travel and zones than these";
                self.run.diagnostics.push(Diagnostic::warning(Code::Limit, message));
            }
        }
        let legs = course::legs(from, 0.0, operation, &outcome);
        let duration = course::duration(&legs);
        match device {
            Device::Table(table) => {
                let by = operation.destination(from).angle() - from.angle();
                self.note(CarriageId(0), origin, Deed::Turn { table, by, duration });
            }
            Device::Carriage(carriage) => {
                let is_manual = operation.probe().is_some_and(|(touch, _)| touch.manual);
                let contact = course::legs_before_contact(&legs).filter(|_| !is_manual);
                let contact = contact.map(|count| course::duration(&legs[..count]));
                let rest = layout.body_after(carriage, operation).at(operation.destination(from).tip());
                let motion = Motion { operation: operation.clone(), from: from.tip(), sweeps, rest, duration, contact };
                self.note(carriage, origin, Deed::Motion(Box::new(motion)));
            }
        }
        Ok(outcome)
    }

    fn hear(&mut self, layout: &Layout, order: &Order) {
        let deed = match &order.command {
            Command::Phase { mode, sections } => {
                self.sections_left = sections.len();
                return self.begin_stage(layout, Some(*mode));
            }
            Command::SectionEnd => {
                self.note(order.carriage, &order.origin, Deed::SectionEnd);
                self.sections_left -= 1;
                if self.sections_left == 0 {
                    self.begin_stage(layout, None);
                }
                return;
            }
            Command::EnterZone(name) => Deed::EnterZone(name.clone()),
            Command::LeaveZone(name) => Deed::LeaveZone(name.clone()),
            Command::Extension(extension) => Deed::Extension(extension.clone()),
            Command::Delay(seconds) => Deed::Pause(*seconds),
            _ => return,
        };
        self.note(order.carriage, &order.origin, deed);
    }

    fn statement(&mut self, lane: Lane, origin: Origin, inspection: Inspection) -> Result<(), Stop> {
        let Inspection { statement, depth, .. } = inspection;
        if self.run.steps.len() == MOST_STEPS {
            let fault =
                Diagnostic::error(Code::Limit, format!("the nominal run has not ended after {MOST_STEPS} statements"));
            let fault = fault.at(&*origin.file, origin.line).with_help("look for an endless loop");
            return Err(Stop::Fault(fault.into()));
        }
        self.run.steps.push(Executed {
            statement,
            origin,
            lane,
            depth,
            values: self.with_values.then(|| inspection.into()),
        });
        Ok(())
    }

    fn reads_statements(&self) -> bool {
        self.with_values
    }

    fn remark(&mut self, diagnostic: Diagnostic) {
        self.run.diagnostics.push(diagnostic);
    }
}
