//! The actor that owns one cell's queue, hold, inputs and alarms, and tells of every change in order. Internal: only
//! Tandem's own crates use it.
//!
//! Start with [`Station`], the way to it from other threads. `actor` has the rules for what may start when, and never
//! waits, so that a stop is heard whatever else is stuck. What does wait, for the database or a controller, is in `start`
//! and `run`, on threads of their own. `panel` is what outlives a restart. The queue itself is in the database.
//!
//! The crate knows no HTTP, and nothing of programs: [`Jobs`] makes a stored job ready to run.

mod actor;
mod devices;
mod handle;
mod panel;
mod run;
mod scribe;
mod start;

use std::sync::Arc;

use tandem_cell::{CellConfig, Launch};
use tandem_record::journal::Told;
use tandem_store::{Recorder, Store};

pub use self::devices::{DeviceState, DeviceStatus};
pub use self::handle::{Live, Station};
pub use self::panel::Hold;
pub use self::start::refuse;

/// What a station is given.
pub struct Setting {
    /// The queue and the results.
    pub store: Store,
    /// Without one, each job's cell is made from its program.
    pub cell: Option<Arc<CellConfig>>,
    /// The cell file, as each job records it.
    pub cell_text: Option<String>,
    /// Simulate at this many times real time, or as fast as possible.
    pub speed: Option<f64>,
    /// Makes its jobs ready, and stores them.
    pub jobs: Arc<dyn Jobs>,
}

impl Setting {
    /// The cell, if any of its devices has a controller.
    fn real_cell(&self) -> Option<&Arc<CellConfig>> {
        self.cell.as_ref().filter(|cell| !cell.is_simulated())
    }
}

/// What a station needs done that takes knowing about programs. Both may block.
pub trait Jobs: Send + Sync {
    /// A job that has begun, ready to run on the cell. None where it cannot run; it has then failed, with the reason.
    fn prepare(&self, recorder: &Recorder, is_resumed: bool) -> tandem_store::Result<Option<Launch>>;

    /// Stores what a job tells.
    fn record(&self, recorder: &Recorder, told: Told) -> tandem_store::Result<()>;
}

/// Why a station did not do as it was told.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The database failed, or does not have the job in that state.
    #[error(transparent)]
    Store(#[from] tandem_store::Error),
    /// The job on the cell refused.
    #[error(transparent)]
    Job(#[from] tandem_cell::Refusal),
    /// The job runs, but from another program's hands.
    #[error("job {0} is not on this cell")]
    Elsewhere(tandem_store::JobId),
    /// The job to resume ran with another cell file.
    #[error("this job began with another cell file; serve that one again to resume it, or abort the job")]
    OtherCell,
    /// Another job is on the cell, or the server is stopping.
    #[error("the cell is not free; try again in a moment")]
    NotFree,
    /// An input that stops jobs is raised.
    #[error("an input is raised; lower it first")]
    InputRaised,
    /// The queue is held.
    #[error("the cell is held ({0}); release it first")]
    Held(String),
    /// Neither the cell file nor a running job knows the input.
    #[error("the cell file has no [[input]] named `{0}`")]
    NoSuchInput(String),
    /// The actor has died.
    #[error("the cell's queue has stopped; restart Tandem")]
    Stopped,
}
