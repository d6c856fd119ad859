//! The operator: pauses, single steps, questions, faults, alarms, and the end of a job.

use tandem_interp::{Mishap, Origin, Recovery, Reply, Step};
use tandem_record::{Alarm, Code, Control, Diagnostic, Event, JobState, Prompt, PromptKind, Reaction};

use super::track::{Status, Track, Wait};
use super::{Effect, Fallible, Options, Progress, Scheduler};
use crate::driver::{Device, Signal};
use crate::job::{Refusal, Trace};
use crate::layout::{error_at, upper};

/// The feed overrides that make sense. To stand still there is the pause.
pub(crate) const FEED_OVERRIDES: std::ops::RangeInclusive<f64> = 0.01..=2.0;
/// How many of its latest alarms a job keeps for the live view.
const ALARMS_SHOWN: usize = 100;

/// What the operator has asked for, and is being asked.
pub(super) struct Operator {
    attended: bool,
    ask_on_fault: bool,
    paused: bool,
    pub(super) stepping: bool,
    /// One more statement may begin.
    may_step: bool,
    pub(super) feed_override: f64,
    /// Each with the track that waits for its answer; the way back of a resumed job has none.
    pub(super) prompts: Vec<(Option<usize>, Prompt)>,
    prompts_asked: u32,
    /// The fault that waits for a retry, a skip or an abort, and its track.
    pub(super) fault: Option<(usize, Diagnostic)>,
    pub(super) alarms: Vec<Alarm>,
    /// The state that the events last gave.
    announced: JobState,
    /// How the job will end, once it stands still.
    ending: Option<JobState>,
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
            alarms: vec![],
            announced: JobState::Running,
            ending: None,
        }
    }
}

fn wrong_state<T>(message: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::State(message.into()))
}

impl Scheduler {
    /// How the job ended, once it has.
    pub(crate) fn outcome(&self) -> Option<JobState> {
        Some(self.operator.announced).filter(|state| state.has_ended())
    }

    pub(super) fn is_ending(&self) -> bool {
        self.operator.ending.is_some()
    }

    pub(super) fn is_paused(&self) -> bool {
        self.operator.paused || !self.inputs.holding.is_empty()
    }

    pub(super) fn is_asking(&self) -> bool {
        !self.operator.prompts.is_empty()
    }

    /// Does what the operator says, or says why not.
    pub(crate) fn control(&mut self, control: Control) -> Result<(), Refusal> {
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

    fn pause(&mut self) {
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
        if !self.operator.paused {
            return match self.operator.prompts.first() {
                Some((_, prompt)) => wrong_state(format!("the job waits for the answer to prompt {}", prompt.id)),
                None => wrong_state("the job is not paused"),
            };
        }
        // Finishing the moves that a pause cut short is a step in itself.
        let was_cut_short = |track: &Track| !track.backlog.is_empty() && track.waits_for(&Wait::Pause);
        self.operator.may_step = single_step && !self.tracks.iter().any(was_cut_short);
        self.operator.stepping = single_step;
        self.interpreter.set_stepping(single_step);
        self.unpause();
        Ok(())
    }

    fn unpause(&mut self) {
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
            self.emit(Event::State { state, time: self.now });
        }
    }

    fn set_feed_override(&mut self, factor: f64) -> Result<(), Refusal> {
        if !FEED_OVERRIDES.contains(&factor) {
            return Err(Refusal::Value(format!("a feed override is from 0.01 to 2, not {factor}")));
        }
        if std::mem::replace(&mut self.operator.feed_override, factor) != factor {
            // The moves under way start again from where they are, at the new speed.
            self.halt_moves();
        }
        Ok(())
    }

    /// Whether somebody is there to be asked. What a replay passes through was dealt with the first time.
    fn has_operator(&self) -> bool {
        self.operator.attended && !self.replay.is_under_way()
    }

    /// Stops for the operator. A simulation that nobody attends goes on; a machine does not.
    pub(super) fn hold(&mut self, origin: Option<&Origin>, why: &str) -> Fallible<()> {
        if self.has_operator() {
            self.pause();
        } else if !self.real.is_empty() && !self.replay.is_under_way() && self.inputs.holding.is_empty() {
            let fault = Diagnostic::error(Code::Operator, format!("{why}, and nobody attends this job"));
            return Err(located(fault, origin).into());
        }
        Ok(())
    }

    pub(super) fn raise_alarm(&mut self, alarm: Alarm, origin: Option<&Origin>) {
        let message = alarm.number.map_or(alarm.text.clone(), |number| format!("alarm {number}: {}", alarm.text));
        let reaction = alarm.reaction;
        self.show_alarm(alarm);
        if reaction == Reaction::Abort {
            let fault = located(Diagnostic::error(Code::Operator, message), origin);
            return self.stop_at_once(Some(fault), JobState::Failed);
        }
        self.remark(located(Diagnostic::warning(Code::Operator, &message), origin));
        if reaction == Reaction::Pause
            && let Err(fault) = self.hold(origin, "an alarm paused the job")
        {
            self.fail(*fault);
        }
    }

    fn show_alarm(&mut self, alarm: Alarm) {
        if self.operator.alarms.len() == ALARMS_SHOWN {
            self.operator.alarms.remove(0);
        }
        self.operator.alarms.push(alarm.clone());
        self.emit(Event::Alarm(Box::new(alarm)));
    }

    pub(super) fn ask(&mut self, track: usize, prompt: Prompt, origin: &Origin) {
        if self.operator.attended {
            self.put_question(Some(track), prompt);
        } else if prompt.kind == PromptKind::Confirm && self.real.is_empty() {
            self.reply(track, Reply::Answer(String::new()));
        } else {
            let fault = error_at(Code::Input, origin, format!("nobody is there to answer \"{}\"", prompt.text))
                .with_help(format!("give the answer beforehand, as `--set {}=VALUE` or a job parameter", prompt.name));
            self.reply(track, Reply::Failed(Mishap::Other(Box::new(fault))));
        }
    }

    pub(super) fn put_question(&mut self, track: Option<usize>, prompt: Prompt) {
        self.operator.prompts_asked += 1;
        let prompt = Prompt { id: self.operator.prompts_asked, ..prompt };
        self.operator.prompts.push((track, prompt.clone()));
        self.emit(Event::Prompt(Box::new(prompt)));
    }

    fn answer(&mut self, id: u32, value: String) -> Result<(), Refusal> {
        let Some(place) = self.operator.prompts.iter().position(|(_, prompt)| prompt.id == id) else {
            return wrong_state(format!("prompt {id} is not waiting for an answer"));
        };
        let prompt = &self.operator.prompts[place].1;
        match prompt.kind {
            PromptKind::Number if !value.trim().replace(',', ".").parse().is_ok_and(f64::is_finite) => {
                return Err(Refusal::Value(format!("`{value}` is not a number")));
            }
            PromptKind::Choice if !prompt.choices.iter().any(|choice| choice.eq_ignore_ascii_case(value.trim())) => {
                return Err(Refusal::Value(format!("`{value}` is not one of {}", prompt.choices.join(", "))));
            }
            _ => {}
        }
        match self.operator.prompts.remove(place).0 {
            Some(track) => self.reply(track, Reply::Answer(value)),
            None => self.go_live(),
        }
        self.announce(true);
        self.wake_all();
        Ok(())
    }

    /// A fault that the program does not handle. One that an operator might cure holds the job for a decision.
    pub(super) fn meet_fault(&mut self, track: usize, fault: Box<Diagnostic>) -> Fallible<Progress> {
        let own = &self.tracks[track];
        if self.replay.skipped(own.carriage, &self.layout, &fault) {
            self.take_recovery(track, Recovery::Skip, *fault);
            return Ok(Progress::Made);
        }
        if !self.operator.ask_on_fault || !matches!(fault.code, Code::NoTouch | Code::Machine | Code::Degenerate) {
            return Err(fault);
        }
        let device = (!self.is_shared(track)).then(|| self.layout.name_of(own.device()).clone());
        let (text, line) = (fault.message.clone(), fault.line);
        self.show_alarm(Alarm { number: None, text, reaction: Reaction::Pause, device, line });
        self.operator.fault = Some((track, (*fault).clone()));
        self.tracks[track].status = Status::Holding(Step::Fault(fault));
        self.pause();
        Ok(Progress::Waits(Wait::Pause))
    }

    fn recover(&mut self, recovery: Recovery) -> Result<(), Refusal> {
        let Some((track, fault)) = self.operator.fault.take() else { return wrong_state("the job has no fault") };
        self.take_recovery(track, recovery, fault);
        self.unpause();
        Ok(())
    }

    fn take_recovery(&mut self, track: usize, recovery: Recovery, fault: Diagnostic) {
        let lane = self.tracks[track].lane;
        for carriage in self.layout.concerned(lane) {
            self.layout.arms[carriage.0].touches.retrying = recovery == Recovery::Retry;
        }
        let decision = if recovery == Recovery::Retry { "tried again" } else { "skipped the feature" };
        let (severity, message) =
            (tandem_record::Severity::Warning, format!("{}; the operator {decision}", fault.message));
        self.remark(Diagnostic { severity, message, help: None, ..fault });
        self.interpreter.recover(lane, recovery);
        self.tracks[track].status = Status::Ready;
    }

    /// Takes a real device's signal, other than the end of an operation.
    pub(crate) fn signal(&mut self, device: Device, signal: Signal) {
        if self.outcome().is_some() {
            return;
        }
        let mut flights = self.tracks.iter_mut().filter_map(|track| track.flights.front_mut());
        let flight = flights.find(|flight| flight.task.device == device);
        let origin = flight.as_ref().map(|flight| flight.task.origin.clone());
        let words = |text| format!("{}: {text}", self.layout.name_of(device));
        match signal {
            Signal::Position(place) => flight.into_iter().for_each(|flight| flight.passing = Some(place)),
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

    /// Fails the job. The other carriages stop moving, but finish a touch that they have begun.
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

pub(super) fn located(diagnostic: Diagnostic, origin: Option<&Origin>) -> Diagnostic {
    match origin {
        Some(origin) => diagnostic.at(&*origin.file, origin.line),
        None => diagnostic,
    }
}
