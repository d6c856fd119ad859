//! The cell: a scheduler, an actor for each device, the guard and the simulator.
//!
//! [`start`] runs a [`JobSpec`] and gives a [`JobHandle`]; the job's results leave as [`tandem_record::Event`]s. The
//! simulator, recorded hits and real controllers all stand behind the one [`Driver`] trait. [`nominal_run`] and
//! [`Survey`] answer questions about a program or a cell without running a job.
//!
//! Inside, read `scheduler/mod.rs` for the rules, `layout/` for the geometry, `anatomy/` for a carriage's body, and `actors/` for the messages. Units are
//! millimetres, radians and seconds, but degrees in the files. The crate knows neither HTTP nor SQL.

mod actors;
mod anatomy;
mod compat;
mod course;
mod driver;
mod drivers;
mod dry_run;
mod files;
mod host;
mod job;
mod journal;
mod layout;
mod navigator;
mod nominal;
mod preparation;
mod rehearsal;
mod routines;
mod scheduler;
mod survey;
mod virtual_part;

#[doc(hidden)]
pub use anatomy::{Anatomy, Probes};
#[allow(deprecated)]
pub use compat::body_with;
#[doc(hidden)]
pub use driver::Alignment;
pub use driver::{Connect, Device, Driver, Failure, Link, Operation, Outcome, Place, Probing, Reporter, Signal};
pub use dry_run::dry_run;
pub use files::*;
pub use host::FolderHost;
pub use job::{JobHandle, JobSpec, Refusal, Source, Trace, Tracer, start};
#[doc(hidden)]
pub use job::{Launch, Receipt, launch};
#[doc(hidden)]
pub use journal::{Journal, Past, Unjournaled};
#[doc(hidden)]
pub use layout::sweeps_of;
#[doc(hidden)]
pub use navigator::{Limits, Navigator};
pub use nominal::{Act, Deed, Executed, Motion, NominalRun, Stage, nominal_run};
#[doc(hidden)]
pub use preparation::lack_of;
pub use survey::{Blocker, Clearance, MoveCheck, Survey, SurveyError};
#[doc(hidden)]
pub use virtual_part::{Found, VirtualPart};
