//! The job that is on the cell.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use tandem_cell::{JobHandle, Refusal};
use tandem_record::{Alarm, CellState, Control, Event, JobState, Prompt, PromptKind, Reaction};
use tandem_store::{Answer, Error, JobId, Recorder};

use super::panel::Panel;
use super::workshop::{Workshop, refuse, wrong_cell};
use crate::app::lock;
use crate::config::Speed;
use crate::http::problem::Reply;
use crate::served_cell::Commands;

/// How long a stopping server waits for the touches under way to finish.
const COMING_TO_REST: Duration = Duration::from_secs(15);

pub(super) struct Run {
    handle: JobHandle,
    listener: Arc<Listener>,
    /// The seconds that the job should take on the cell's clock.
    expected: Option<f64>,
    /// How many of those pass in one second on the wall.
    pace: f64,
}

/// Hears the job's events, on the job's thread.
struct Listener {
    workshop: Workshop,
    recorder: Recorder,
    panel: Arc<Mutex<Panel>>,
    handle: OnceLock<JobHandle>,
    heard: Mutex<Heard>,
    state_changed: Condvar,
}

struct Heard {
    state: JobState,
    /// The names of the questions that wait, by id.
    questions: BTreeMap<u32, String>,
    /// What the operator answered before the job was cut off.
    earlier_answers: VecDeque<Answer>,
    /// True until a resumed job has its devices. If it cannot have them, it stays interrupted rather than fail.
    reconnecting: bool,
    /// The job is leaving the cell unfinished, and its end is no part of its record.
    suspended: bool,
}

impl Run {
    /// Puts a job on the cell. None where it failed at once.
    pub(super) fn start(
        workshop: &Workshop,
        recorder: Recorder,
        resumed: bool,
        speed: Speed,
        panel: Arc<Mutex<Panel>>,
    ) -> Result<Option<Self>, Error> {
        let (store, job, simulated) = (&workshop.store, recorder.job(), workshop.cell.is_simulated());
        if job.source != workshop.cell.source() {
            return refuse(&recorder, vec![wrong_cell(job.source)]).map(|()| None);
        }
        let inputs = store.inputs(job.id)?;
        let Some(mut spec) = workshop.prepare(&recorder, &inputs, &workshop.cell, Commands::Run)? else {
            return Ok(None);
        };
        spec.attended = true;
        spec.ask_on_fault = inputs.ask_on_fault;
        spec.speed = speed.factor();
        spec.connect = Some(Box::new(tandem_ipp::connect));
        if resumed {
            spec.resume = store.hits(job.id, None)?;
            // With no hit to go back to there is no way back to confirm, but the carriages may stand anywhere.
            spec.paused = !simulated && spec.resume.is_empty();
        }
        let raised = {
            let mut panel = lock(&panel);
            panel.messages.clear();
            if spec.paused {
                panel.tell("The job starts over. Drive the carriages clear of the part, then resume it again.".into());
            }
            spec.feed_override = panel.feed_override;
            panel.inputs.clone()
        };
        let expected = store.expected_cycle_time(job)?;
        let pace = if simulated { speed.factor().unwrap_or(f64::INFINITY) } else { 1.0 };

        let (questions, earlier_answers) = (BTreeMap::new(), inputs.answers.into());
        let heard = Mutex::new(Heard {
            state: JobState::Running,
            questions,
            earlier_answers,
            reconnecting: resumed,
            suspended: false,
        });
        let (handle, state_changed) = Default::default();
        let listener = Arc::new(Listener { workshop: workshop.clone(), recorder, panel, handle, heard, state_changed });
        let sink = Arc::clone(&listener);
        let handle = tandem_cell::start(spec, move |event| sink.hear(event).map_err(|error| error.to_string()));
        listener.handle.get_or_init(|| handle.clone());
        for name in raised {
            handle.control(Control::Input { name, raised: true }).ok();
        }
        Ok(Some(Self { handle, listener, expected, pace }))
    }

    pub(super) fn id(&self) -> JobId {
        self.listener.recorder.job().id
    }

    pub(super) fn state(&self) -> CellState {
        self.handle.state()
    }

    pub(super) fn has_stopped(&self) -> bool {
        lock(&self.listener.heard).state.has_ended()
    }

    pub(super) fn progress(&self) -> Option<(f64, f64)> {
        let (expected, state) = (self.expected.filter(|seconds| *seconds > 0.0)?, self.state());
        let feed = if state.feed_override > 0.0 { state.feed_override } else { 1.0 };
        let left = (expected - state.time).max(0.0) / feed;
        Some(((state.time / (state.time + left)).min(0.99), left / self.pace))
    }

    /// Gives a command, and waits until what it changed at once is stored.
    pub(super) fn control(&self, control: Control) -> Reply<()> {
        self.handle.control(control.clone())?;
        if let Control::Answer { prompt, value } = control {
            let question = lock(&self.listener.heard).questions.remove(&prompt);
            if let Some(name) = question {
                self.listener.workshop.store.add_answer(self.id(), Answer { name, value })?;
            }
        }
        // The command has been carried out even if the database fails; that has an alarm of its own.
        self.listener.recorder.flush().ok();
        Ok(())
    }

    /// Passes on a setting of the cell, and says whether the job was still there to take it.
    pub(super) fn offer(&self, control: Control) -> Reply<bool> {
        match self.handle.control(control) {
            Ok(()) => Ok(true),
            Err(Refusal::State(_)) => Ok(false),
            Err(refusal) => Err(refusal.into()),
        }
    }

    /// Pauses the job, and then takes it off the cell without ending it.
    pub(super) fn suspend(&self) {
        self.handle.control(Control::Pause).ok();
        let is_moving = |heard: &mut Heard| heard.state == JobState::Running;
        let waited =
            self.listener.state_changed.wait_timeout_while(lock(&self.listener.heard), COMING_TO_REST, is_moving);
        let (mut heard, _) = waited.unwrap_or_else(PoisonError::into_inner);
        heard.suspended = !heard.state.has_ended();
        drop(heard);
        self.handle.control(Control::Abort).ok();
    }

    /// Waits until the job is off the cell and all of it is stored. `Interrupted` where it has not ended.
    pub(super) fn wait(&self) -> Result<JobState, Error> {
        self.handle.wait();
        self.listener.recorder.flush()?;
        let heard = lock(&self.listener.heard);
        Ok(if heard.suspended || !heard.state.has_ended() { JobState::Interrupted } else { heard.state })
    }
}

impl Listener {
    fn hear(self: &Arc<Self>, event: Event) -> Result<(), Error> {
        let mut heard = lock(&self.heard);
        if heard.suspended {
            return Ok(());
        }
        match &event {
            Event::Alarm(alarm) => drop(lock(&self.panel).raise(*alarm.clone())),
            Event::Message(text) => lock(&self.panel).tell(text.clone()),
            Event::Diagnostic(fault) if heard.reconnecting && fault.is_error() => {
                let text = format!("the job cannot be resumed now: {}", fault.message);
                lock(&self.panel).raise(Alarm {
                    number: None,
                    text,
                    reaction: Reaction::Abort,
                    device: None,
                    line: fault.line,
                });
                heard.suspended = true;
                return Ok(());
            }
            Event::State { state, .. } => {
                (heard.state, heard.reconnecting) = (*state, false);
                self.state_changed.notify_all();
            }
            // A confirmation is about the cell as it stands, so it is never given from memory.
            Event::Prompt(prompt) if prompt.kind != PromptKind::Confirm => {
                let earlier = heard.earlier_answers.iter().position(|answer| answer.name == prompt.name);
                if let Some(answer) = earlier.and_then(|place| heard.earlier_answers.remove(place)) {
                    self.answer_again(prompt, answer.value);
                    return Ok(());
                }
                heard.questions.insert(prompt.id, prompt.name.clone());
            }
            _ => {}
        }
        drop(heard);
        self.workshop.record(&self.recorder, event)
    }

    /// A job's own thread cannot give it a command.
    fn answer_again(self: &Arc<Self>, prompt: &Prompt, value: String) {
        let (listener, prompt) = (Arc::clone(self), prompt.id);
        std::thread::spawn(move || listener.handle.wait().control(Control::Answer { prompt, value }));
    }
}
