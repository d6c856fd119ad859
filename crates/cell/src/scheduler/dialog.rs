//! What the job puts to the operator: holds, alarms, questions and faults.

use tandem_interp::{Mishap, Origin, Recovery, Reply, Step};
use tandem_record::{Alarm, Code, Diagnostic, Event, JobState, Prompt, PromptKind, Reaction, Severity, same_name};

use super::control::wrong_state;
use super::track::{Status, Wait};
use super::{Fallible, Progress, Scheduler};
use crate::job::Refusal;
use crate::layout::{error_at, located};

/// How many of its latest alarms a job keeps for the live view.
const ALARMS_SHOWN: usize = 100;

/// Any answer confirms, except one that plainly means the opposite.
const REFUSALS: [&str; 8] = ["no", "n", "0", "false", ".FALSE.", "abort", "cancel", "stop"];

/// Whether an operator might cure a fault. The interpreter's `collision` is an illegal touch; the guard's never gets here.
pub(crate) fn is_curable(fault: &Diagnostic) -> bool {
    matches!(fault.code, Code::NoTouch | Code::Collision | Code::Degenerate)
}

impl Scheduler {
    pub(super) fn is_asking(&self) -> bool {
        !self.operator.prompts.is_empty()
    }

    /// Whether somebody is there to be asked. What a replay passes through was dealt with the first time.
    pub(super) fn has_operator(&self) -> bool {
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

    pub(super) fn show_alarm(&mut self, alarm: Alarm) {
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

    pub(super) fn answer(&mut self, id: u32, value: String) -> Result<(), Refusal> {
        let Some(place) = self.operator.prompts.iter().position(|(_, prompt)| prompt.id == id) else {
            return wrong_state(format!("prompt {id} is not waiting for an answer"));
        };
        let prompt = &self.operator.prompts[place].1;
        match prompt.kind {
            PromptKind::Number if !value.trim().replace(',', ".").parse().is_ok_and(f64::is_finite) => {
                return Err(Refusal::Value(format!("`{value}` is not a number")));
            }
            PromptKind::Confirm if REFUSALS.iter().any(|word| same_name(word, value.trim())) => {
                return Err(Refusal::Value(format!(
                    "`{value}` does not confirm; leave the prompt open, or abort the job"
                )));
            }
            PromptKind::Choice if !prompt.choices.iter().any(|choice| same_name(choice, value.trim())) => {
                return Err(Refusal::Value(format!("`{value}` is not one of {}", prompt.choices.join(", "))));
            }
            _ => {}
        }
        match self.operator.prompts.remove(place).0 {
            Some(track) => self.reply(track, Reply::Answer(value)),
            None => self.confirm_way_back(),
        }
        self.announce(true);
        self.wake_all();
        Ok(())
    }

    /// A fault that the program does not handle. One that an operator might cure holds the job for a decision.
    pub(super) fn meet_fault(&mut self, track: usize, fault: Box<Diagnostic>) -> Fallible<Progress> {
        let own = &self.tracks[track];
        if !is_curable(&fault) {
            return Err(fault);
        }
        let recorded = self.interpreter.recorded_decision(own.lane);
        if let Some(recovery) = recorded.or_else(|| self.replay.skipped(own.carriage, &self.layout, &fault)) {
            self.take_recovery(track, recovery, *fault);
            return Ok(Progress::Made);
        }
        if !self.operator.ask_on_fault {
            return Err(fault);
        }
        let device = (!self.is_shared(track)).then(|| self.layout.name_of(own.device()).clone());
        let (text, line) = (fault.message.clone(), fault.line);
        self.show_alarm(Alarm { number: None, text, reaction: Reaction::Pause, device, line });
        self.operator.way_out = self.interpreter.take_way_out(self.tracks[track].lane);
        self.operator.fault = Some((track, (*fault).clone()));
        self.tracks[track].status = Status::Holding(Step::Fault(fault));
        self.pause();
        Ok(Progress::Waits(Wait::Pause))
    }

    pub(super) fn recover(&mut self, recovery: Recovery) -> Result<(), Refusal> {
        let Some((track, fault)) = self.operator.fault.clone() else { return wrong_state("the job has no fault") };
        self.leave_block(track, recovery)?;
        self.operator.fault = None;
        self.take_recovery(track, recovery, fault);
        // Otherwise the job would start by itself when the input drops, as a curtain does behind a person.
        if self.inputs.holding.is_empty() {
            self.unpause();
        }
        Ok(())
    }

    pub(super) fn take_recovery(&mut self, track: usize, recovery: Recovery, fault: Diagnostic) {
        let lane = self.tracks[track].lane;
        let decision = if recovery == Recovery::Retry { "tried again" } else { "skipped the feature" };
        let (severity, message) = (Severity::Warning, format!("{}; the operator {decision}", fault.message));
        self.remark(Diagnostic { severity, message, help: None, ..fault });
        self.interpreter.recover(lane, recovery, &mut self.layout);
        self.tracks[track].status = Status::Ready;
    }
}
