//! What a program's interrupt routines would sweep, whenever their inputs came.
//!
//! A second rehearsal runs each bound routine from every corner of every motion. It is kept apart from the nominal run,
//! since a routine may change variables.

use std::collections::{BTreeSet, HashSet};

use tandem_interp::{CarriageId, Command, Extension, Inspection, Lane, Order, Origin, Routine};
use tandem_model::Meeting;
use tandem_motion::{Figure, Point, Sweep, chords};
use tandem_record::{Code, Diagnostic};

use crate::driver::{Device, Operation, Outcome};
use crate::drivers::Simulator;
use crate::layout::{Layout, error_at};
use crate::rehearsal::{Cast, Interruption, Stop};

/// A curve is interrupted at the ends of chords that lie within this many millimetres of it.
const CURVE_SLACK: f64 = 1.0;

pub(crate) struct Interrupter {
    /// For each carriage, its routines and whether each is enabled.
    bound: Vec<Vec<(Routine, bool)>>,
    /// What the routines add to the motion that comes next.
    pending: Vec<Sweep>,
    /// For each carriage, the line of each of its motions, and what the routines add to it.
    pub(crate) motions: Vec<Vec<(Origin, Vec<Sweep>)>>,
    /// The statements of routines that were executed.
    pub(crate) reached: BTreeSet<usize>,
    is_interrupted: bool,
    pub(crate) violations: Vec<Diagnostic>,
    reported: HashSet<Origin>,
}

impl Interrupter {
    pub(crate) fn new(carriages: usize) -> Self {
        Self {
            bound: vec![vec![]; carriages],
            pending: vec![],
            motions: vec![vec![]; carriages],
            reached: BTreeSet::new(),
            is_interrupted: false,
            violations: vec![],
            reported: HashSet::new(),
        }
    }

    /// Adds what `routine` sweeps if it comes anywhere on a straight way. `paths` are its own from the two ends of that.
    /// Gives where that meets the model.
    fn cover(&mut self, layout: &Layout, carriage: CarriageId, paths: [&[Point]; 2], slack: f64) -> Option<Meeting> {
        let legs = |path: &[Point]| path.windows(2).map(|leg| [leg[0], leg[1]]).collect::<Vec<_>>();
        let [first, second] = paths.map(legs);
        // A routine that decides by where it is has no one shape between the two.
        let pairs: Vec<_> = match first.len() == second.len() {
            true => first.iter().zip(&second).collect(),
            false => first.iter().chain(&second).map(|leg| (leg, leg)).collect(),
        };
        let sweep = |figure: &Figure| {
            let each = pairs.iter().flat_map(|([from, to], others)| figure.sweep_among(*from, *to, **others));
            each.map(|sweep| sweep.widened(slack)).collect::<Vec<_>>()
        };
        self.pending.extend(sweep(&layout.arms[carriage.0].figure));
        layout.meeting_in(carriage, sweep)
    }
}

/// The places between which an operation goes straight while it can be interrupted, and how far it strays from that.
fn corners(from: Point, operation: &Operation) -> (Vec<Vec<Point>>, f64) {
    match (operation, operation.stations()) {
        (Operation::Move { to, .. }, _) => (vec![vec![from, *to]], 0.0),
        (Operation::Follow { path, .. }, _) => {
            let ends = chords(&[&[from], &path[..]].concat(), CURVE_SLACK).into_iter().map(|(_, end)| end);
            (vec![std::iter::once(from).chain(ends).collect()], CURVE_SLACK)
        }
        // Probing is finished first.
        (_, Some(stations)) => (vec![vec![from, stations.approach], vec![stations.retract; 2]], 0.0),
        _ => (vec![vec![from; 2]], 0.0),
    }
}

impl Cast for Interrupter {
    fn interrupt(
        &mut self,
        interruption: &mut Interruption,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<(), Stop> {
        let carriage = interruption.carriage;
        let (ways, slack) = corners(interruption.layout.arms[carriage.0].position, operation);
        for (routine, _) in self.bound[carriage.0].clone().iter().filter(|(_, is_enabled)| *is_enabled) {
            let (earlier, mut meeting) = (self.pending.len(), None);
            for way in &ways {
                self.is_interrupted = true;
                let paths: Result<Vec<_>, _> = way.iter().map(|&at| interruption.path_of(routine, at, self)).collect();
                self.is_interrupted = false;
                for pair in paths?.windows(2) {
                    meeting = meeting.or(self.cover(interruption.layout, carriage, [&pair[0], &pair[1]], slack));
                }
            }
            let layout = &*interruption.layout;
            let zone = self.pending[earlier..].iter().find_map(|sweep| layout.zone_hit(carriage, sweep));
            let (name, Routine { input, name: called, .. }) = (&layout.arms[carriage.0].name, routine);
            let fault = match (zone, meeting) {
                (Some(zone), _) => {
                    let message = format!(
                        "if input {input} comes here, {called} takes {name} into protection zone {}",
                        zone.name
                    );
                    error_at(Code::Collision, origin, message)
                }
                (None, Some(meeting)) => {
                    layout.fault_of(carriage, &meeting, &format!(", if input {input} starts {called} here,"), origin)
                }
                (None, None) => continue,
            };
            if self.reported.insert(origin.clone()) {
                self.violations.push(
                    fault.with_help(format!("give the routine a way round it, or DISABLE({input}) over this stretch")),
                );
            }
        }
        Ok(())
    }

    fn perform(
        &mut self,
        _: &mut Layout,
        device: Device,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<Outcome, Stop> {
        if let Device::Carriage(carriage) = device {
            self.motions[carriage.0].push((origin.clone(), std::mem::take(&mut self.pending)));
        }
        Ok(Simulator::default().simulate(operation))
    }

    fn hear(&mut self, layout: &Layout, lane: Lane, order: &Order) {
        let Command::Extension(extension) = &order.command else { return };
        for carriage in layout.concerned(lane) {
            let bound = &mut self.bound[carriage.0];
            match extension {
                Extension::SetInterrupt(routine) => {
                    bound.retain(|(other, _)| other.input != routine.input);
                    bound.push((routine.clone(), true));
                }
                Extension::ClearInterrupt(input) => bound.retain(|(routine, _)| routine.input != *input),
                Extension::EnableInterrupt { input, enabled } => {
                    bound.iter_mut().filter(|(routine, _)| routine.input == *input).for_each(|own| own.1 = *enabled);
                }
                _ => {}
            }
        }
    }

    fn statement(&mut self, _: Lane, _: Origin, inspection: Inspection) -> Result<(), Stop> {
        if self.is_interrupted {
            self.reached.insert(inspection.statement);
        }
        Ok(())
    }
}
