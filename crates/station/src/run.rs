//! The job that is on the cell.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tandem_cell::{JobHandle, Receipt};
use tandem_record::journal::Told;
use tandem_record::{CarriageBody, CellState, Control, Event, JobState, PromptKind};
use tandem_store::{Answer, JobId, Recorder};

use crate::handle::Address;
use crate::start::Ready;
use crate::{Error, Setting};

/// How long a stopping server waits for a scan or a change of sensors to finish.
const COMING_TO_REST: Duration = Duration::from_secs(15);

pub(crate) struct Run {
    handle: JobHandle,
    listener: Arc<Listener>,
    /// The seconds that the job should take on the cell's clock.
    expected: Option<f64>,
    /// How many of those pass in one second on the wall.
    pace: f64,
}

/// Hears the job, on the job's thread.
struct Listener {
    setting: Arc<Setting>,
    station: Address,
    recorder: Recorder,
    heard: Mutex<Heard>,
    state_changed: Condvar,
}

struct Heard {
    state: JobState,
    /// The names of the questions that wait, by id.
    questions: BTreeMap<u32, String>,
    first_error: Option<String>,
    /// The latest of each carriage that has had another than its bare one.
    bodies: Vec<CarriageBody>,
    /// True until a resumed job runs. If it is refused, it stays interrupted rather than fail.
    is_resuming: bool,
    /// The job is leaving the cell unfinished, and its end is no part of its record.
    is_suspended: bool,
}

impl Run {
    /// Puts a job on the cell. The station is told when it has left.
    pub(crate) fn start(ready: Ready, setting: &Arc<Setting>, station: &Address) -> Arc<Self> {
        let Ready { recorder, launch, is_resumed, expected } = ready;
        let _job = tracing::info_span!("job", id = recorder.job().id).entered();
        tracing::info!(program = recorder.job().program, resumed = is_resumed, "job starts");
        let pace = if setting.real_cell().is_some() { 1.0 } else { setting.speed.unwrap_or(f64::INFINITY) };
        let heard = Heard {
            state: JobState::Running,
            questions: BTreeMap::new(),
            first_error: None,
            bodies: vec![],
            is_resuming: is_resumed,
            is_suspended: false,
        };
        let listener = Arc::new(Listener {
            setting: Arc::clone(setting),
            station: station.clone(),
            recorder,
            heard: Mutex::new(heard),
            state_changed: Condvar::new(),
        });
        let sink = Arc::clone(&listener);
        let handle = tandem_cell::launch(launch, move |told| sink.hear(told).map_err(|error| error.to_string()));
        let run = Arc::new(Self { handle, listener, expected, pace });
        let (watched, station) = (Arc::clone(&run), station.clone());
        std::thread::spawn(move || {
            let ending = watched.wait();
            drop(watched);
            station.tell(move |station| station.job_left(ending));
        });
        run
    }

    pub(crate) fn id(&self) -> JobId {
        self.listener.recorder.job().id
    }

    pub(crate) fn state(&self) -> CellState {
        self.handle.state()
    }

    pub(crate) fn bodies(&self) -> Vec<CarriageBody> {
        self.listener.heard().bodies.clone()
    }

    pub(crate) fn has_stopped(&self) -> bool {
        let heard = self.listener.heard();
        heard.state.has_ended() || heard.is_suspended
    }

    /// The share that is done, and the seconds on the wall clock that remain.
    pub(crate) fn progress(&self, state: &CellState) -> Option<(f64, f64)> {
        let expected = self.expected.filter(|seconds| *seconds > 0.0)?;
        let feed = if state.feed_override > 0.0 { state.feed_override } else { 1.0 };
        let left = (expected - state.time).max(0.0) / feed;
        Some(((state.time / (state.time + left)).min(0.99), left / self.pace))
    }

    pub(crate) fn send(&self, control: Control) -> Receipt {
        self.handle.send(control)
    }

    /// Waits until what an accepted command changed at once is stored.
    pub(crate) fn keep(&self, control: Control) -> Result<(), Error> {
        if let Control::Answer { prompt, value } = control {
            let question = self.listener.heard().questions.remove(&prompt);
            if let Some(name) = question {
                self.listener.setting.store.add_answer(self.id(), Answer { name, value })?;
            }
        }
        // The command has been carried out even if the database fails; that has an alarm of its own.
        self.listener.recorder.flush().ok();
        Ok(())
    }

    /// Pauses the job, and then takes it off the cell without ending it.
    pub(crate) fn suspend(&self) {
        self.handle.control(Control::Pause).ok();
        let is_moving = |heard: &mut Heard| heard.state == JobState::Running && !heard.is_suspended;
        let waited = self.listener.state_changed.wait_timeout_while(self.listener.heard(), COMING_TO_REST, is_moving);
        let (mut heard, _) = waited.unwrap_or_else(PoisonError::into_inner);
        heard.is_suspended = !heard.state.has_ended();
        drop(heard);
        self.handle.control(Control::Abort).ok();
    }

    /// Waits until the job is off the cell and all of it is stored. `Interrupted` where it has not ended.
    fn wait(&self) -> tandem_store::Result<JobState> {
        self.handle.wait();
        self.listener.recorder.flush()?;
        let heard = self.listener.heard();
        Ok(if heard.is_suspended || !heard.state.has_ended() { JobState::Interrupted } else { heard.state })
    }
}

impl Listener {
    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.heard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn hear(&self, told: Told) -> tandem_store::Result<()> {
        let (id, mut heard) = (self.recorder.job().id, self.heard());
        if heard.is_suspended {
            return Ok(());
        }
        let (mut alarm, mut trouble) = (None, None);
        match &told {
            Told::Event(Event::Alarm(raised)) => alarm = Some(*raised.clone()),
            Told::Body(body) => {
                heard.bodies.retain(|earlier| earlier.carriage != body.carriage);
                heard.bodies.push(body.clone());
            }
            Told::Event(Event::Message(text)) => {
                let text = text.clone();
                self.station.tell(move |station| station.show_message(text));
            }
            Told::Event(Event::Diagnostic(fault)) if fault.is_error() && heard.is_resuming => {
                let reason = fault.to_string();
                self.station.tell(move |station| station.cannot_resume(id, &reason));
                heard.is_suspended = true;
                return Ok(());
            }
            Told::Event(Event::Diagnostic(fault)) if fault.is_error() => {
                heard.first_error.get_or_insert_with(|| fault.message.clone());
            }
            Told::Event(Event::State { state, .. }) => {
                (heard.state, heard.is_resuming) = (*state, false);
                self.state_changed.notify_all();
                if matches!(state, JobState::Failed | JobState::Aborted) {
                    trouble = Some((*state, heard.first_error.clone()));
                }
            }
            Told::Event(Event::Prompt(prompt)) if prompt.kind != PromptKind::Confirm => {
                heard.questions.insert(prompt.id, prompt.name.clone());
            }
            _ => {}
        }
        drop(heard);
        // The hold goes onto the disk first. The other way round, a crash between the two would let the next job start.
        if let Some((state, why)) = trouble
            && let Ok(Some(saving)) = self.station.ask(move |station| station.hold_after(id, state, why))
        {
            saving.wait();
        }
        let recorded = self.setting.jobs.record(&self.recorder, told);
        if let Some(alarm) = alarm {
            self.station.tell(move |station| station.show_alarm(alarm));
        }
        recorded
    }
}
