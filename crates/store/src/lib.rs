//! Programs, jobs and results in one SQLite file.
//!
//! Start with [`Store`]. All writes go through one thread, which commits whatever has gathered as one synchronous
//! transaction; a call that writes returns once its change is on disk. Reads use their own connections and see only what
//! is committed. A running job writes through a [`Recorder`]. Every call blocks.
//!
//! Units are those of the result document: millimetres, degrees and seconds.

mod audit;
mod blobs;
mod characteristics;
mod commands;
mod database;
mod error;
mod filter;
mod job;
mod lifecycle;
mod outbox;
mod panel;
mod production;
mod programs;
mod recorder;
mod results;
mod saved;
mod schema;
mod sql;
mod standard;
mod submission;
mod time;
mod timeline;
mod tokens;
mod trends;
mod writer;

pub use audit::{AuditEntry, AuditTicket};
pub use blobs::sha256;
#[doc(hidden)]
pub use commands::Claim;
pub use database::{ServerLock, Store};
pub use error::{Error, Result};
pub use filter::{JobFilter, Page};
pub use job::{Answer, Job, JobId, JobInputs, Source};
pub use outbox::{EVENT_TYPES, StoredEvent};
#[doc(hidden)]
pub use panel::CELL_EVENT_TYPES;
pub use production::{PartCounter, Period};
pub use programs::{FileEntry, NewProgram, ProgramVersion, SourceFile};
pub use recorder::Recorder;
#[doc(hidden)]
pub use standard::JobWithStandard;
#[doc(hidden)]
pub use submission::Submission;
pub use submission::{Idempotency, NewJob, Submitted};
pub use time::Time;
pub use tokens::{Role, Token};
pub use trends::{Sample, Series};
