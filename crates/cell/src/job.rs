//! Starting a job, steering it and waiting for its end.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use tandem_dmis::Program;
use tandem_interp::{Order, Origin, Setup, Standards};
use tandem_record::journal::Told;
use tandem_record::{CellState, Control, Diagnostic, Event, Hit, JobState, Standard};

pub use crate::actors::Receipt;
use crate::actors::{self, Remote};
use crate::driver::Connect;
use crate::files::{CellConfig, HitsFile, Part, PartFile};
use crate::host::FolderHost;
use crate::journal::Journal;

/// All that a job is made from. Begin with [`JobSpec::new`].
pub struct JobSpec {
    /// What to run.
    pub program: Arc<Program>,
    /// The mode, the answers, the host and so on. The job fills in the carriages and tables.
    pub setup: Setup,
    /// Without one the cell is made from the program's `CRGDEF` and `ROTDEF`, and has no bodies.
    pub cell: Option<Arc<CellConfig>>,
    /// Where the hits come from.
    pub source: Source,
    /// The hits that this job took before it was cut off. They are replayed without motion and emitted again like
    /// everything else, and the job goes on from the start of the unfinished measurement.
    pub resume: Vec<Hit>,
    /// Simulate at this many times real time, or as fast as possible. Real devices always run on the wall clock.
    pub speed: Option<f64>,
    /// Somebody answers questions and ends holds. Otherwise a question with no answer fails the job, and a hold stops
    /// only a real machine, for good.
    pub attended: bool,
    /// A missed touch or a failed fit waits for a retry, a skip or an abort. Otherwise it fails the job.
    pub ask_on_fault: bool,
    /// The factor on every speed at the start, from 0.01 to 2.
    pub feed_override: f64,
    /// Start paused before the first statement, for single steps.
    pub paused: bool,
    /// Opens the sessions with real devices.
    pub connect: Option<Connect>,
    /// Is shown every command, and while stepping every statement.
    pub tracer: Option<Tracer>,
}

/// Where a job's hits come from.
#[derive(Clone, Debug)]
pub enum Source {
    /// The cell's own drivers. Its simulated carriages measure this part, or without one land on every target.
    Drivers(Option<Arc<Part>>),
    /// A hits file; no machine moves.
    File(Arc<HitsFile>),
    /// An earlier job's hits, in the order that it emitted them; no machine moves.
    Stored(Vec<Hit>),
}

/// What a [`Tracer`] is shown.
#[derive(Clone, Copy, Debug)]
pub enum Trace<'a> {
    /// A canonical command, as the interpreter yields it.
    Command(&'a Order),
    /// The statement that a single step has just begun.
    Statement(&'a Origin),
}

/// Follows a job command by command.
pub type Tracer = Box<dyn FnMut(Trace) + Send>;

impl JobSpec {
    /// An unattended job with no cell file and a perfect part, simulated as fast as possible.
    pub fn new(program: Arc<Program>) -> Self {
        Self {
            program,
            setup: Setup { host: Arc::new(FolderHost::default()), ..Setup::default() },
            cell: None,
            source: Source::Drivers(None),
            resume: vec![],
            speed: None,
            attended: false,
            ask_on_fault: false,
            feed_override: 1.0,
            paused: false,
            connect: None,
            tracer: None,
        }
    }

    /// Whether no real device takes part.
    pub fn is_simulated(&self) -> bool {
        !matches!(self.source, Source::Drivers(_)) || self.cell.as_ref().is_none_or(|cell| cell.is_simulated())
    }
}

/// Why a job did not do as it was told.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The job is in the wrong state for that, or has ended.
    #[error("{0}")]
    State(String),
    /// The value is wrong in any state.
    #[error("{0}")]
    Value(String),
}

/// Runs a job on a thread of its own.
///
/// `sink` gets every event, on that thread, and may block. If it fails, the job stops with an alarm, and the sink is
/// still offered the remaining events. The last event is always a [`JobState`] that has ended; a job that was refused
/// before any motion never says `Running`.
pub fn start(spec: JobSpec, mut sink: impl FnMut(Event) -> Result<(), String> + Send + 'static) -> JobHandle {
    launch(Launch::new(spec), move |told| told.into_events(&mut sink))
}

/// A [`JobSpec`], and what a job that is stored or served needs besides.
#[doc(hidden)]
#[non_exhaustive]
pub struct Launch {
    pub spec: JobSpec,
    /// Without one the job keeps no journal.
    pub journal: Option<Journal>,
    /// The cell's inputs that are raised already.
    pub inputs: Vec<String>,
    /// The job's own choice, which outranks the program's and the cell file's.
    pub standard: Option<Standard>,
    /// The part and its fixture.
    pub model: Option<Arc<tandem_model::Model>>,
    /// See [`PartFile::scatter`].
    pub(crate) scatter: f64,
}

impl Launch {
    /// A job with no journal and no raised input.
    pub fn new(spec: JobSpec) -> Self {
        Self { spec, journal: None, inputs: vec![], standard: None, model: None, scatter: 0.0 }
    }

    /// Lets the cell's simulated carriages measure this part.
    pub fn simulate(&mut self, file: PartFile) {
        self.spec.source = Source::Drivers(Some(Arc::new(file.part)));
        self.scatter = file.scatter;
    }

    /// What the job and its cell have chosen.
    pub fn standards(&self) -> Standards {
        Standards { job: self.standard, cell: self.spec.cell.as_ref().and_then(|cell| cell.standard) }
    }
}

/// As [`start`], with a sink that gets the job's journal too.
#[doc(hidden)]
pub fn launch(launch: Launch, sink: impl FnMut(Told) -> Result<(), String> + Send + 'static) -> JobHandle {
    let state = Arc::new(Mutex::new(CellState::default()));
    let (remote, thread) = actors::spawn(launch, Box::new(sink), state.clone());
    JobHandle { remote, state, thread: Arc::new(Mutex::new(Ending::Running(thread))) }
}

/// Steers a job. Clones steer the same one, and dropping them all does not stop it.
#[derive(Clone)]
pub struct JobHandle {
    remote: Remote,
    state: Arc<Mutex<CellState>>,
    thread: Arc<Mutex<Ending>>,
}

enum Ending {
    Running(JoinHandle<JobState>),
    Ended(JobState),
}

impl JobHandle {
    /// Tells the job something, and blocks until it has accepted or refused. Never call this from the job's sink.
    ///
    /// The effect shows in the events: after `Pause`, the state is `Paused` once every device stands still.
    pub fn control(&self, control: Control) -> Result<(), Refusal> {
        self.send(control).wait()
    }

    /// As [`Self::control`], without waiting. The job hears its commands in the order in which they are sent.
    #[doc(hidden)]
    pub fn send(&self, control: Control) -> Receipt {
        self.remote.send(control)
    }

    /// Stops the job at once because of a fault outside it, such as a full disk. It ends as `Failed`.
    pub fn fail(&self, fault: Diagnostic) {
        self.remote.fail(fault);
    }

    /// The cell as it was a few hundredths of a second ago, or when the job ended.
    pub fn state(&self) -> CellState {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Blocks until the sink has had the last event.
    pub fn wait(&self) -> JobState {
        let mut ending = self.thread.lock().unwrap_or_else(PoisonError::into_inner);
        let state = match std::mem::replace(&mut *ending, Ending::Ended(JobState::Failed)) {
            Ending::Running(thread) => thread.join().unwrap_or(JobState::Failed),
            Ending::Ended(state) => state,
        };
        *ending = Ending::Ended(state);
        state
    }
}
