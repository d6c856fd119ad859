//! The ways in which a job ends.

use tandem_record::{Alarm, Code, Diagnostic, JobState, Reaction};

use super::Scheduler;
use crate::driver::{Device, Signal};
use crate::layout::located;

impl Scheduler {
    /// How the job ended, once it has.
    pub(crate) fn outcome(&self) -> Option<JobState> {
        Some(self.operator.announced).filter(|state| state.has_ended())
    }

    pub(super) fn is_ending(&self) -> bool {
        self.operator.ending.is_some()
    }

    /// Takes a real device's signal, other than the end of an operation.
    pub(crate) fn signal(&mut self, device: Device, signal: Signal) {
        if self.outcome().is_some() {
            return;
        }
        let mut flights = self.tracks.iter().filter_map(|track| track.flights.front());
        let flight = flights.find(|flight| flight.task.device == device);
        let origin = flight.map(|flight| flight.task.origin.clone());
        let words = |text| format!("{}: {text}", self.layout.name_of(device));
        match signal {
            Signal::Position(place) => self.observe(device, place),
            Signal::Warning(text) => {
                self.remark(located(Diagnostic::warning(Code::Machine, words(text)), origin.as_ref()))
            }
            Signal::Fault(text) => {
                self.abandon(located(Diagnostic::error(Code::Machine, words(text)), origin.as_ref()))
            }
            Signal::Ended(_) | Signal::Settled(_) => {}
        }
    }

    /// Fails the job at once, with an alarm, for a fault that is not the program's.
    pub(crate) fn abandon(&mut self, fault: Diagnostic) {
        if self.outcome().is_none() {
            let (text, line) = (fault.message.clone(), fault.line);
            self.show_alarm(Alarm { number: None, text, reaction: Reaction::Abort, device: None, line });
            self.stop_at_once(Some(fault), JobState::Failed);
            self.settle();
        }
    }

    /// Fails the job. The other carriages stop as for a pause.
    pub(super) fn fail(&mut self, fault: Diagnostic) {
        self.remark(fault);
        self.end(JobState::Failed);
    }

    pub(super) fn end(&mut self, state: JobState) {
        self.operator.ending.get_or_insert(state);
        self.operator.prompts.clear();
        self.operator.fault = None;
        self.due.iter_mut().zip(&self.tracks).filter(|(_, track)| track.flights.is_empty()).for_each(|(due, _)| {
            *due = f64::INFINITY;
        });
    }

    /// Stops every device where it is.
    pub(super) fn stop_at_once(&mut self, fault: Option<Diagnostic>, state: JobState) {
        fault.into_iter().for_each(|fault| self.remark(fault));
        self.end(state);
        for track in 0..self.tracks.len() {
            self.cut_short(track);
            self.tracks[track].flights.clear();
        }
        self.outstanding = 0;
        self.launched.clear();
    }

    /// The job stands still for good. Its actor gives the last event, once the drivers have closed.
    pub(super) fn finish(&mut self) {
        let state = self.operator.ending.unwrap_or(JobState::Failed);
        (0..self.tracks.len()).for_each(|track| self.end_wait(track));
        self.collect_journal();
        self.interpreter.close_journal();
        if state != JobState::Completed {
            self.interpreter.stop();
            self.collect_results();
        }
        self.close_watch();
        self.skew.summary().into_iter().for_each(|summary| self.remark(summary));
        self.awake.clear();
        self.operator.announced = state;
    }
}
