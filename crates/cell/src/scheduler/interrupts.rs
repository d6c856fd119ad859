//! Cell inputs, and the routines that they interrupt a carriage with.

use std::collections::{BTreeSet, VecDeque};

use tandem_interp::{CarriageId, Command, Extension, Lane, Origin, Routine, Step};
use tandem_motion::Point;
use tandem_record::{Alarm, Code, Name, Reaction, same_name};

use super::track::{COMMON, Purpose, Status, Task, Wait};
use super::{Fallible, Progress, Scheduler};
use crate::driver::Device;
use crate::files::ScriptedInput;
use crate::layout::{error_at, upper};

/// The cell's inputs, and what each carriage is to do about them.
pub(super) struct Inputs {
    pub(super) raised: BTreeSet<Name>,
    /// Raised inputs that no routine deals with. The job stands still while there are any.
    pub(super) holding: BTreeSet<Name>,
    /// By carriage.
    bindings: Vec<Vec<Binding>>,
    /// The part file's changes still to come: the time, the input, and whether it rises.
    script: VecDeque<(f64, Name, bool)>,
    /// The inputs that the part file changes.
    scripted: BTreeSet<Name>,
}

struct Binding {
    routine: Routine,
    enabled: bool,
    /// The input has risen, and the routine has yet to begin.
    requested: bool,
}

/// What a track was doing when a routine interrupted it.
pub(super) struct Suspended {
    routine: Routine,
    status: Status,
    origin: Origin,
    begun: Option<f64>,
    backlog: VecDeque<Task>,
    /// The places to go back through: the end of the retraction, if there was one, and where the path was left.
    way_back: Vec<Point>,
}

impl Inputs {
    pub(super) fn new(carriages: usize, script: &[ScriptedInput]) -> Self {
        let edges = |input: &ScriptedInput| {
            [(input.at, upper(&input.name), true), (input.at + input.duration, upper(&input.name), false)]
        };
        let mut script: Vec<_> = script.iter().flat_map(edges).collect();
        script.sort_by(|a, b| a.0.total_cmp(&b.0));
        let bindings = (0..carriages).map(|_| vec![]).collect();
        let scripted = script.iter().map(|(_, name, _)| name.clone()).collect();
        Self { raised: BTreeSet::new(), holding: BTreeSet::new(), bindings, script: script.into(), scripted }
    }

    /// A raised input that some carriage has a routine for.
    pub(super) fn raised_and_bound(&self) -> Option<&Name> {
        let bound = self.bindings.iter().flatten().filter(|binding| binding.enabled);
        bound.map(|binding| &binding.routine.input).find(|input| self.raised.contains(*input))
    }

    pub(super) fn next_scripted(&self) -> Option<f64> {
        self.script.front().map(|&(time, ..)| time)
    }
}

impl Scheduler {
    pub(super) fn play_script(&mut self) {
        while let Some((_, name, raised)) = self.inputs.script.pop_front_if(|(time, ..)| *time <= self.now) {
            self.set_input(name, raised);
        }
    }

    /// Whether only an input's dropping can get the job on.
    pub(super) fn awaits_input(&self) -> bool {
        !self.inputs.holding.is_empty()
            || (!self.inputs.raised.is_empty()
                && self.tracks.iter().any(|track| matches!(track.blocked_by(), Some(Wait::Input(_)))))
    }

    /// The inputs that are raised when the job begins.
    pub(crate) fn raise_inputs(&mut self, names: &[String]) {
        for name in names {
            self.set_input(upper(name), true);
        }
    }

    pub(super) fn set_input(&mut self, name: Name, raised: bool) {
        if raised {
            if self.inputs.raised.insert(name.clone()) {
                self.rise(&name);
            }
        } else if self.inputs.raised.remove(&name) {
            if self.inputs.holding.remove(&name) {
                self.announce(true);
            }
            // A carriage that stands still has nothing to interrupt, and must not run its routine late.
            let rests = |&carriage: &CarriageId| self.driver_of(carriage).is_none_or(|track| self.is_held(track));
            let resting: Vec<_> = self.layout.carriages().filter(rests).collect();
            for carriage in resting {
                let bindings = self.inputs.bindings[carriage.0].iter_mut();
                bindings.filter(|binding| binding.routine.input == name).for_each(|binding| binding.requested = false);
            }
        }
        self.wake_all();
    }

    /// Whether a track is paused, or waits for an input to drop without having run a routine.
    fn is_held(&self, track: usize) -> bool {
        let own = &self.tracks[track];
        self.is_paused() || (own.suspended.is_empty() && matches!(own.blocked_by(), Some(Wait::Input(_))))
    }

    fn rise(&mut self, name: &Name) {
        let mut bound = false;
        for carriage in self.layout.carriages() {
            // A carriage that has finished cannot answer for the input, and nor can a replay's stand-in.
            let is_at_work = self.driver_of(carriage).is_some() && !self.replay.stands_in();
            let Some(binding) =
                self.inputs.bindings[carriage.0].iter_mut().find(|binding| binding.routine.input == *name)
            else {
                continue;
            };
            bound |= is_at_work;
            binding.requested |= binding.enabled;
            if binding.enabled
                && !binding.routine.finish_move
                && let Some(track) = self.driver_of(carriage).filter(|&track| self.urgent_request(track).is_some())
            {
                self.halt_move(track);
            }
        }
        if !bound {
            let config = self.layout.config.inputs.iter().find(|input| same_name(&input.name, name));
            let reaction = config.and_then(|input| input.reaction).unwrap_or(Reaction::Pause);
            let (number, text) = (config.and_then(|input| input.alarm), format!("input {name} is raised"));
            if reaction == Reaction::Pause {
                self.inputs.holding.insert(name.clone());
                self.halt_moves();
                // Also while a resumed job asks for its way back, it is the operator who lets a machine go on.
                if self.operator.attended && !self.real.is_empty() {
                    self.pause();
                }
            }
            self.raise_alarm(Alarm { number, text, reaction, device: None, line: None }, None);
        }
    }

    /// Whether an input would let a carriage finish its move (`BLSYNC`). It then must have no other queued.
    pub(super) fn finishes_moves(&self, carriage: CarriageId) -> bool {
        self.inputs.bindings[carriage.0].iter().any(|binding| binding.enabled && binding.routine.finish_move)
    }

    /// The track that moves this carriage now, if any does.
    fn driver_of(&self, carriage: CarriageId) -> Option<usize> {
        let drives = |&track: &usize| self.tracks[track].carriage == carriage && !self.tracks[track].is_idle();
        if self.phase.is_some() { (COMMON + 1..self.tracks.len()).find(drives) } else { Some(COMMON).filter(drives) }
    }

    /// `SETINT`, `CLRINT`, `ENABLE` and `DISABLE`. In a common section they are for every carriage.
    pub(super) fn bind(&mut self, lane: Lane, origin: &Origin, extension: &Extension) -> Fallible<()> {
        for carriage in self.layout.concerned(lane) {
            let bindings = &mut self.inputs.bindings[carriage.0];
            match extension {
                Extension::SetInterrupt(routine) => {
                    bindings.retain(|binding| binding.routine.input != routine.input);
                    let requested = self.inputs.raised.contains(&routine.input);
                    bindings.push(Binding { routine: routine.clone(), enabled: true, requested });
                }
                Extension::ClearInterrupt(input) => bindings.retain(|binding| binding.routine.input != *input),
                Extension::EnableInterrupt { input, enabled } => {
                    match bindings.iter_mut().find(|binding| binding.routine.input == *input) {
                        Some(binding) => {
                            let missed = !binding.enabled && self.inputs.raised.contains(input);
                            (binding.enabled, binding.requested) =
                                (*enabled, *enabled && (binding.requested || missed));
                        }
                        None if lane == Lane::Common => {}
                        None => {
                            return Err(
                                error_at(Code::Undefined, origin, format!("no SETINT binds input {input}")).into()
                            );
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The place of the most urgent request, if it is more urgent than the routine that the track is in.
    fn urgent_request(&self, track: usize) -> Option<usize> {
        let own = &self.tracks[track];
        let running = own.suspended.last().map_or(u32::MAX, |suspended| suspended.routine.priority);
        let bindings = self.inputs.bindings[own.carriage.0].iter().enumerate();
        let urgent = bindings.filter(|(_, binding)| binding.requested && binding.routine.priority < running);
        urgent.min_by_key(|(_, binding)| binding.routine.priority).map(|(place, _)| place)
    }

    /// Starts the routine that a track owes, or keeps it from moving until it can. `None` if it is to go on as usual.
    pub(super) fn interrupt(&mut self, track: usize) -> Option<Progress> {
        let place = self.urgent_request(track).filter(|_| !self.replay.stands_in())?;
        let own = &self.tracks[track];
        if !own.flights.is_empty() {
            return Some(Progress::Later);
        }
        // A routine's moves must not start from below the surface.
        if own.backlog.front().is_some_and(|task| matches!(task.purpose, Purpose::BackOut(_))) {
            return None;
        }
        let (carriage, input) = (own.carriage, &self.inputs.bindings[own.carriage.0][place].routine.input);
        let moves_carriage = own.backlog.front().is_some_and(|task| matches!(task.device, Device::Carriage(_)));
        let interruptible = match &own.status {
            Status::Ready => {
                self.fetch(track);
                return Some(Progress::Made);
            }
            // A routine may move, which a common section of several carriages must not.
            _ if self.is_shared(track) => false,
            Status::Busy => moves_carriage,
            Status::Holding(Step::Command(order)) => {
                !matches!(order.command, Command::SectionEnd | Command::Phase { .. } | Command::Compute(_))
                    && (moves_carriage || own.begun.is_some() || matches!(order.command, Command::Locate))
            }
            _ => false,
        };
        if !interruptible {
            let held = !own.backlog.is_empty() && self.inputs.raised.contains(input);
            return held.then(|| Progress::Waits(Wait::Input(input.clone())));
        }
        let binding = &mut self.inputs.bindings[carriage.0][place];
        binding.requested = false;
        let routine = binding.routine.clone();
        self.suspend(track, routine);
        Some(Progress::Made)
    }

    fn suspend(&mut self, track: usize, routine: Routine) {
        self.give_up_claims(track);
        self.due[track] = f64::INFINITY;
        let (carriage, origin) = (self.tracks[track].carriage, self.tracks[track].origin.clone());
        let arm = &self.layout.arms[carriage.0];
        let lifted = routine.retract.map(|distance| arm.lifted(arm.position, distance));
        let way_back = lifted.into_iter().chain([arm.position]).collect();
        let text = format!("input {} interrupted {} with {}", routine.input, arm.name, routine.name);
        let (device, line) = (Some(arm.name.clone()), Some(origin.line));
        self.raise_alarm(Alarm { number: None, text, reaction: Reaction::Display, device, line }, Some(&origin));

        let retraction = lifted.map(|to| self.own_move(carriage, to, &origin));
        let own = &mut self.tracks[track];
        let (name, status) = (routine.name.clone(), std::mem::replace(&mut own.status, Status::Busy));
        let backlog = std::mem::replace(&mut own.backlog, retraction.into_iter().collect());
        let is_scripted = self.inputs.scripted.contains(&routine.input);
        own.suspended.push(Suspended { routine, status, origin, begun: own.begun, backlog, way_back });
        (own.status, own.begun) = (Status::Ready, None);
        self.interpreter.interrupt(own.lane, name, is_scripted);
    }

    /// The routine has ended. Once its input has dropped, the carriage goes back to where it left its path, through the
    /// guard like any move, and takes up what it was doing (`REPOS`).
    pub(super) fn return_to_path(&mut self, track: usize) -> Progress {
        let own = &mut self.tracks[track];
        let Some(suspended) = own.suspended.pop_if(|suspended| !self.inputs.raised.contains(&suspended.routine.input))
        else {
            own.begun.get_or_insert(self.now);
            let input = own.suspended.last().map(|suspended| suspended.routine.input.clone());
            return Progress::Waits(Wait::Input(input.unwrap_or_default()));
        };
        let carriage = own.carriage;
        let moves = suspended.way_back.iter().map(|&to| self.own_move(carriage, to, &suspended.origin));
        let backlog = moves.chain(suspended.backlog).collect();
        let own = &mut self.tracks[track];
        (own.status, own.origin, own.begun, own.backlog) =
            (suspended.status, suspended.origin, suspended.begun, backlog);
        // A single step must not release all that the routine had put aside.
        own.may_launch = own.may_launch.or(self.operator.stepping.then_some(true));
        Progress::Made
    }
}
