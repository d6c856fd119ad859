//! What the scheduler writes to the log: each decision, under its carriage and its statement.

use tandem_interp::Origin;
use tandem_record::{Event, Name};
use tracing::{Level, Span, debug, debug_span, enabled};

use super::Scheduler;
use super::locks::LockKey;
use super::track::{Task, Wait};
use crate::driver::{Device, Operation, Outcome, Place};
use crate::layout::show_place;

impl Scheduler {
    /// The span of a track's carriage. The common sections of several carriages have none.
    pub(super) fn carriage_span(&self, track: usize) -> Span {
        if self.is_shared(track) {
            return Span::none();
        }
        debug_span!("carriage", name = %self.layout.name_of(self.tracks[track].device()))
    }

    /// Logs something that a statement led to. `what` is only worked out if somebody listens.
    pub(super) fn log(&self, origin: &Origin, what: impl FnOnce() -> String) {
        if enabled!(Level::DEBUG) {
            let file = self.interpreter.included_file(origin);
            let _statement = debug_span!("statement", line = origin.line, file = file.as_deref()).entered();
            debug!(time = %format_args!("{:.3}", self.now), "{}", what());
        }
    }

    pub(super) fn log_start(&self, task: &Task, from: Place) {
        self.log(&task.origin, || {
            let (name, kind) = (self.layout.name_of(task.device), task.operation.kind());
            match &task.operation {
                Operation::Select { sensor, .. } => format!("{name} selects {}", sensor.name),
                operation => {
                    format!(
                        "{name} starts a {kind} from {} to {}",
                        show_place(from),
                        show_place(operation.destination(from))
                    )
                }
            }
        });
    }

    pub(super) fn log_end(&self, task: &Task, outcome: &Outcome, at: Place) {
        self.log(&task.origin, || {
            let (name, kind, at) = (self.layout.name_of(task.device), task.operation.kind(), show_place(at));
            match outcome {
                Outcome::Failed { failure, .. } => format!("{name} breaks off its {kind} at {at}: {failure:?}"),
                _ => format!("{name} ends its {kind} at {at}"),
            }
        });
    }

    pub(super) fn log_wait(&self, origin: &Origin, wait: &Wait) {
        self.log(origin, || format!("waits ({}){}", wait.reason(&self.layout), self.cause_of(wait)));
    }

    /// Whom a wait depends on, and where that carriage is in the program.
    fn cause_of(&self, wait: &Wait) -> String {
        let others = match wait {
            Wait::Way(other) => vec![*other],
            Wait::Marker(_, others) | Wait::End(others) => others.clone(),
            Wait::Lock(key) => self.holders_of(key),
            _ => return String::new(),
        };
        let describe = |other| {
            let (at, activity) = self.doing(Device::Carriage(other));
            let doing =
                activity.map_or("idle".into(), |activity| format!("in a {} at line {}", activity.kind, activity.line));
            let name: &Name = self.layout.name_of(Device::Carriage(other));
            format!(" for {name}, which is {doing}, at {}", show_place(at))
        };
        others.into_iter().map(describe).collect::<Vec<_>>().join(";")
    }

    fn holders_of(&self, key: &LockKey) -> Vec<tandem_interp::CarriageId> {
        self.layout.carriages().filter(|&carriage| self.locks.held_by(carriage).any(|(held, _)| held == key)).collect()
    }
}

/// Logs the events that change what the job does.
pub(super) fn log_event(event: &Event) {
    match event {
        Event::State { state, .. } => debug!("the job is {state}"),
        Event::Diagnostic(remark) => debug!(line = remark.line, text = remark.message, "{}", remark.severity),
        Event::Prompt(prompt) => debug!(line = prompt.line, text = prompt.text, "asks the operator"),
        _ => {}
    }
}
