//! What the operator tells the job: pauses, single steps and the feed override.

use tandem_interp::{Origin, Recovery, Step, WayOut};
use tandem_record::{Alarm, Control, Diagnostic, Event, JobState, Prompt};

use super::track::{Status, Wait};
use super::{Options, Progress, Scheduler};
use crate::driver::Device;
use crate::job::{Refusal, Trace};
use crate::layout::upper;

/// The feed overrides that make sense. To stand still there is the pause.
pub(crate) const FEED_OVERRIDES: std::ops::RangeInclusive<f64> = 0.01..=2.0;

/// What the operator has asked for, and is being asked.
pub(super) struct Operator {
    pub(super) attended: bool,
    pub(super) ask_on_fault: bool,
    paused: bool,
    pub(super) stepping: bool,
    /// One more statement may begin.
    may_step: bool,
    pub(super) feed_override: f64,
    /// Each with the track that waits for its answer; the way back of a resumed job has none.
    pub(super) prompts: Vec<(Option<usize>, Prompt)>,
    pub(super) prompts_asked: u32,
    /// The fault that waits for a retry, a skip or an abort, and its track.
    pub(super) fault: Option<(usize, Diagnostic)>,
    /// How that fault lies in its block.
    pub(super) way_out: Option<WayOut>,
    pub(super) alarms: Vec<Alarm>,
    /// The state that the events last gave.
    pub(super) announced: JobState,
    /// How the job will end, once it stands still.
    pub(super) ending: Option<JobState>,
}

impl Operator {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            attended: options.attended,
            ask_on_fault: options.ask_on_fault,
            paused: options.paused,
            stepping: options.paused,
            may_step: false,
            feed_override: options.feed_override,
            prompts: vec![],
            prompts_asked: 0,
            fault: None,
            way_out: None,
            alarms: vec![],
            announced: JobState::Running,
            ending: None,
        }
    }
}

pub(super) fn wrong_state<T>(message: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::State(message.into()))
}

impl Scheduler {
    pub(super) fn is_paused(&self) -> bool {
        self.operator.paused || !self.inputs.holding.is_empty()
    }

    /// Does what the operator says, or says why not.
    pub(crate) fn control(&mut self, control: Control) -> Result<(), Refusal> {
        tracing::debug!(?control, "the job is told");
        if self.outcome().is_some() || (self.is_ending() && control != Control::Abort) {
            return wrong_state("the job has ended");
        }
        match control {
            Control::Pause if self.operator.paused => return wrong_state("the job is paused already"),
            Control::Pause => self.pause(),
            Control::Resume => self.go_on(false)?,
            Control::Step => self.go_on(true)?,
            Control::Abort => {
                let fault = self.operator.fault.take().map(|(_, fault)| fault);
                self.stop_at_once(fault, JobState::Aborted);
            }
            Control::Retry => self.recover(Recovery::Retry)?,
            Control::Skip => self.recover(Recovery::Skip)?,
            Control::FeedOverride(factor) => self.set_feed_override(factor)?,
            Control::Answer { prompt, value } => self.answer(prompt, value)?,
            Control::Input { name, .. } if name.trim().is_empty() => {
                return Err(Refusal::Value("the input needs a name".into()));
            }
            Control::Input { name, raised } => self.set_input(upper(name.trim()), raised),
        }
        self.settle();
        Ok(())
    }

    pub(super) fn pause(&mut self) {
        self.operator.paused = true;
        self.halt_moves();
        self.wake_all();
    }

    fn go_on(&mut self, single_step: bool) -> Result<(), Refusal> {
        if self.operator.fault.is_some() {
            return wrong_state("the job has a fault; retry, skip the feature or abort");
        }
        if let Some(input) = self.inputs.holding.first() {
            return wrong_state(format!("input {input} is still raised"));
        }
        // The step would be made later, when the input drops and nobody expects it.
        if single_step
            && !self.real.is_empty()
            && let Some(input) = self.inputs.raised_and_bound()
        {
            return wrong_state(format!("input {input} is still raised; lower it, or resume to run its routine"));
        }
        if !self.operator.paused {
            return match self.operator.prompts.first() {
                Some((_, prompt)) => wrong_state(format!("the job waits for the answer to prompt {}", prompt.id)),
                None => wrong_state("the job is not paused"),
            };
        }
        // Finishing the move that a pause cut short is a step in itself, and so is each that was queued behind it.
        for track in &mut self.tracks {
            track.may_launch =
                (single_step && track.has_motion_in_hand() && track.waits_for(&Wait::Pause)).then_some(true);
        }
        self.operator.may_step = single_step && self.tracks.iter().all(|track| track.may_launch.is_none());
        self.operator.stepping = single_step;
        self.interpreter.set_stepping(single_step);
        self.unpause();
        Ok(())
    }

    pub(super) fn unpause(&mut self) {
        self.operator.paused = false;
        self.announce(true);
        self.wake_all();
    }

    pub(super) fn begin_statement(&mut self, track: usize, origin: Origin) -> Progress {
        if self.operator.stepping && !std::mem::take(&mut self.operator.may_step) {
            self.tracks[track].origin = origin.clone();
            self.tracks[track].status = Status::Holding(Step::Statement(origin));
            return Progress::Waits(Wait::Pause);
        }
        if let Some(tracer) = self.tracer.as_mut().filter(|_| self.operator.stepping) {
            tracer(Trace::Statement(&origin));
        }
        self.tracks[track].status = Status::Ready;
        Progress::Made
    }

    /// Pauses again if nothing happens only because no statement may begin.
    pub(super) fn end_single_step(&mut self) -> bool {
        self.operator.paused = self.operator.stepping && self.tracks.iter().any(|track| track.waits_for(&Wait::Pause));
        self.operator.paused
    }

    /// Says so if the job has come to rest or is running again.
    pub(super) fn announce(&mut self, moving: bool) {
        let state = match self.operator.announced {
            _ if self.is_asking() || (self.is_paused() && !moving) => JobState::Paused,
            before if self.is_paused() => before,
            _ => JobState::Running,
        };
        if std::mem::replace(&mut self.operator.announced, state) != state {
            if state == JobState::Running {
                self.layout.carriages().for_each(|carriage| self.tell_of_move_by_hand(Device::Carriage(carriage)));
            }
            self.emit(Event::State { state, time: self.now });
        }
    }

    fn set_feed_override(&mut self, factor: f64) -> Result<(), Refusal> {
        if !FEED_OVERRIDES.contains(&factor) {
            return Err(Refusal::Value(format!("a feed override is from 0.01 to 2 (1% to 200%), not {factor}")));
        }
        if std::mem::replace(&mut self.operator.feed_override, factor) != factor {
            // The moves under way start again from where they are, at the new speed.
            self.halt_moves();
        }
        Ok(())
    }
}
