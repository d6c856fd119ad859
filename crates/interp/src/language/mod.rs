//! The high-level language of DMIS (clause 5.2): values, variables, expressions, flow, macros and error handling.

pub(crate) mod calls;
pub(crate) mod clock;
mod expressions;
pub(crate) mod flow;
mod intrinsics;
mod parameters;
pub(crate) mod queries;
pub(crate) mod recovery;
pub(crate) mod settings;
pub(crate) mod software;
pub(crate) mod standard;
mod storage;
pub(crate) mod strings;
mod units;
pub(crate) mod unmeasured;
mod value;
pub(crate) mod variables;

pub(crate) use parameters::AsWritten;
pub(crate) use recovery::{ErrorHandling, ErrorState};
pub(crate) use units::{Units, WorkPlane};
pub(crate) use unmeasured::Unmeasured;
pub(crate) use value::{Value, parse_real};
pub(crate) use variables::{Memory, Scope};
