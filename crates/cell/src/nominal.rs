//! A program's nominal run: what each carriage would sweep and wait for, with no timing and no guard.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use tandem_dmis::Program;
use tandem_interp::{
    Assembly, CarriageId, CarriageMode, Command, Extension, Inspection, Lane, Order, Origin, Setup, TableId,
};
use tandem_motion::{Bounds, Point, Sweep};
use tandem_record::{Code, Diagnostic, Name, Severity};

use crate::anatomy::{Anatomy, Probes};
use crate::course;
use crate::driver::{Device, Operation, Outcome};
use crate::drivers::Simulator;
use crate::files::{CellConfig, SIMULATED};
use crate::layout::Layout;
use crate::navigator::Navigator;
use crate::rehearsal::{Cast, Stop, on_deep_stack, rehearse};
use crate::routines::Interrupter;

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
    /// The places in the program's statements of those that only interrupt routines execute.
    #[doc(hidden)]
    pub routine_statements: BTreeSet<usize>,
    /// What its sensors are built from.
    #[doc(hidden)]
    pub probes: Probes,
    /// Where the model's bodies lie at last, as far as they have a place.
    #[doc(hidden)]
    pub placings: Vec<tandem_record::Placing>,
    /// Each table's axis, with all of them at 0.
    #[doc(hidden)]
    pub axes: Vec<tandem_motion::Axis>,
    /// Whether there is a model, and every target lies on it.
    #[doc(hidden)]
    pub is_on_model: bool,
    /// Each carriage's body and travel, once the program's `CRGDEF` has spoken.
    #[doc(hidden)]
    pub arms: Vec<(Anatomy, Bounds)>,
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
    /// The space that the ram of each carriage of the cell takes up when the stage begins, and a straight probe with it.
    pub rests: Vec<Sweep>,
    /// That of their whole bodies.
    #[doc(hidden)]
    pub whole_rests: Vec<Vec<Sweep>>,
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
    /// All that the body passes through, or might in flying round the corner before it or in an interrupt routine.
    pub sweeps: Vec<Sweep>,
    /// The space that its ram takes up afterwards, and a straight probe with it.
    pub rest: Sweep,
    /// Where the model's bodies are meanwhile.
    #[doc(hidden)]
    pub scene: Option<Arc<tandem_model::Scene>>,
    /// What could find it another way, if there is a model and it cannot be made as it is.
    #[doc(hidden)]
    pub navigator: Option<Box<Navigator>>,
    /// That of its whole body, where that is more.
    more_rest: Vec<Sweep>,
    /// How long it takes, stopping at its end.
    pub duration: f64,
    /// For a touch or scan that `SYNC` holds back, how long after its start it makes contact. Its first sweep is then the
    /// way to the approach point, where it waits for the others.
    pub contact: Option<f64>,
}

impl Motion {
    /// The space that the whole body takes up afterwards.
    #[doc(hidden)]
    pub fn whole_rest(&self) -> &[Sweep] {
        if self.more_rest.is_empty() { std::slice::from_ref(&self.rest) } else { &self.more_rest }
    }
}

/// Runs a program against a cell, with every touch landing on its target.
pub fn nominal_run(program: &Arc<Program>, cell: &Arc<CellConfig>, setup: &Setup, with_values: bool) -> NominalRun {
    let layout = || {
        let mut layout = Layout::new(cell.clone(), true, None);
        // No part is judged here, so nobody is to be warned that no standard is chosen.
        layout.standards.cell.get_or_insert_default();
        layout
    };
    on_deep_stack(|| {
        let (layout, count) = (&layout, cell.carriages.len());
        let mut observer = Observer {
            run: NominalRun::default(),
            sections_left: 0,
            with_values,
            violations: HashSet::new(),
            flown_from: vec![None; count],
            has_routines: false,
        };
        let first = layout();
        observer.run.carriages = first.arms.iter().map(|arm| arm.name.clone()).collect();
        observer.reshape(&first);
        let ending = match cell.check_model(program) {
            Ok(()) => rehearse(program, setup, first, None, true, &mut observer),
            Err(message) => Err(Stop::Fault(Diagnostic::error(Code::Input, message).into())),
        };
        observer.run.completed = ending.is_ok();
        if let Err(Stop::Fault(fault) | Stop::Question(fault)) = ending {
            observer.run.diagnostics.push(*fault);
        }
        if observer.has_routines && observer.run.completed {
            let mut interrupter = Interrupter::new(count);
            let ending = rehearse(program, setup, layout(), None, true, &mut interrupter);
            observer.run.add_routines(interrupter, ending);
        }
        observer.run
    })
}

impl NominalRun {
    /// Adds to each motion what the interrupt routines would sweep, as far as the run with them went the same way.
    fn add_routines(&mut self, found: Interrupter, ending: Result<(), Stop>) {
        let mut added: Vec<_> = found.motions.into_iter().map(Vec::into_iter).collect();
        let mut strayed_at = None;
        for act in self.stages.iter_mut().flat_map(|stage| &mut stage.acts) {
            let Deed::Motion(motion) = &mut act.deed else { continue };
            match added[act.carriage.0].next().filter(|(origin, _)| *origin == act.origin) {
                Some((_, sweeps)) => motion.sweeps.extend(sweeps),
                None => {
                    added[act.carriage.0] = Vec::new().into_iter();
                    strayed_at.get_or_insert(&act.origin);
                }
            }
        }
        if let Some(origin) = strayed_at {
            let why = match ending {
                Err(Stop::Fault(fault)) => fault.message,
                _ => "they measure or ask, or change the program's course".into(),
            };
            let message = format!("the interrupt routines are not verified from here on: {why}");
            self.diagnostics
                .push(Diagnostic::new(Severity::Note, Code::Assumed, message).at(&*origin.file, origin.line));
        }
        self.diagnostics.extend(found.violations.into_iter().take(MOST_VIOLATIONS));
        self.routine_statements = found.reached;
    }
}

struct Observer {
    with_values: bool,
    /// Those reported so far, since a line in a loop is reported once.
    violations: HashSet<(Code, Origin)>,
    run: NominalRun,
    /// Of the present phase.
    sections_left: usize,
    /// For each carriage that may fly on from its last motion, where that began.
    flown_from: Vec<Option<Point>>,
    has_routines: bool,
}

impl Observer {
    fn begin_stage(&mut self, layout: &Layout, mode: Option<CarriageMode>) {
        self.run.stages.pop_if(|stage| stage.acts.is_empty());
        let whole_rests: Vec<_> = layout.carriages().map(|carriage| layout.at_rest(carriage)).collect();
        let rests = whole_rests.iter().map(|whole| whole[0]).collect();
        self.run.stages.push(Stage { mode, rests, whole_rests, acts: vec![] });
    }

    /// Reports what is wrong with an operation, once for each line.
    fn report(&mut self, checked: Result<(), Box<Diagnostic>>, origin: &Origin) {
        if let Err(violation) = checked
            && self.violations.len() < MOST_VIOLATIONS
            && self.violations.insert((violation.code, origin.clone()))
        {
            self.run.diagnostics.push(*violation);
            if self.violations.len() == MOST_VIOLATIONS {
                let message = "there may be more violations of travel and zones than these";
                self.run.diagnostics.push(Diagnostic::warning(Code::Limit, message));
            }
        }
    }

    /// What a carriage may cut off the corner before `operation`.
    fn rounding(
        &mut self,
        layout: &Layout,
        carriage: CarriageId,
        operation: &Operation,
        origin: &Origin,
    ) -> Vec<Sweep> {
        let arm = &layout.arms[carriage.0];
        let before = std::mem::take(&mut self.flown_from[carriage.0]);
        let (Operation::Move { to, .. }, Some(radius)) = (operation, arm.fly) else { return vec![] };
        self.flown_from[carriage.0] = Some(arm.position);
        let Some(before) = before else { return vec![] };
        let (rounding, checked) = layout.rounding(carriage, [before, arm.position, *to], radius, origin);
        self.report(checked, origin);
        rounding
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
        let mut sweeps = layout.sweeps(device, from.tip(), operation);
        let mut is_refused = false;
        if self.violations.len() < MOST_VIOLATIONS {
            let checked = layout.check(device, operation, &sweeps, origin);
            is_refused = checked.is_err();
            self.report(checked, origin);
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
                if let Operation::Select { sensor, .. } = operation {
                    self.run.probes.add(sensor, Assembly::clone(&layout.probes.of(sensor)));
                }
                if layout.config.carriages[carriage.0].driver != SIMULATED {
                    self.report(layout.check_telling(carriage, operation, origin), origin);
                }
                sweeps.extend(self.rounding(layout, carriage, operation, origin));
                let mut more_rest: Vec<Sweep> =
                    layout.figure_after(carriage, operation).at(layout.destination(device, operation).tip()).collect();
                let rest = more_rest[0];
                if more_rest.len() == 1 {
                    more_rest = vec![];
                }
                let motion = Motion {
                    operation: operation.clone(),
                    from: from.tip(),
                    sweeps,
                    rest,
                    more_rest,
                    scene: layout.obstacles.as_ref().map(|obstacles| obstacles.scene(carriage).clone()),
                    navigator: is_refused.then(|| layout.navigator(carriage)).flatten().map(Box::new),
                    duration,
                    contact,
                };
                self.note(carriage, origin, Deed::Motion(Box::new(motion)));
            }
        }
        Ok(outcome)
    }

    fn conclude(&mut self, layout: &Layout) {
        self.run.placings = layout.placings();
        self.run.axes = layout.tables.axes_at_zero();
        self.run.is_on_model = layout.obstacles.as_ref().is_some_and(|obstacles| obstacles.has_all_targets());
    }

    fn reshape(&mut self, layout: &Layout) {
        self.run.arms = layout.arms.iter().map(|arm| (arm.anatomy.clone(), arm.travel)).collect();
        self.begin_stage(layout, self.run.stages.last().and_then(|stage| stage.mode));
    }

    fn hear(&mut self, layout: &Layout, lane: Lane, order: &Order) {
        // Anything but a `WAITMC` waits until the carriage stands.
        if !matches!(order.command, Command::Extension(Extension::WaitMarker { flying: true, .. })) {
            layout.concerned(lane).for_each(|carriage| self.flown_from[carriage.0] = None);
        }
        self.has_routines |= matches!(order.command, Command::Extension(Extension::SetInterrupt(_)));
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
