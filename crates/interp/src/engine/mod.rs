//! What executes statements: lanes and phases, the context that handlers get, and the names that a program defines.
//!
//! Start with [`Context`], then `dispatch.rs`, which leads from each statement to its handler.

pub(crate) mod carriages;
mod context;
mod dispatch;
mod fault;
mod job;
mod lane;
mod modal;
pub(crate) mod names;
mod phase;
mod port;
mod thread;

pub(crate) use context::{Context, wrong_reply};
pub(crate) use fault::{Cause, Fault, Outcome};
pub(crate) use job::Job;
pub(crate) use lane::{run_until, start};
pub(crate) use modal::{Hold, Modal};
pub(crate) use names::{Definition, Labelled, Sharing};
pub(crate) use phase::first_label;
pub(crate) use port::{Answer, Coroutine};
pub(crate) use thread::{Call, Loop, Measuring, Thread};

pub(crate) use crate::measurement::Block;
