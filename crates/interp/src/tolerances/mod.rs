//! Tolerances, after ASME Y14.5M-1994. `docs/metrology.md` says what each one computes.
//!
//! `TOL` makes a [`Requirement`]. `EVAL` and `OUTPUT` join it with features and datums into a [`Case`], which owns its
//! numbers and is evaluated by plain functions, one file to a family. `verdict` then decides and records.

mod case;
mod define;
mod direct;
mod distance;
mod form;
mod gauge;
mod location;
mod orientation;
mod reference;
mod requirement;
mod runout;
mod simultaneous;
mod size;
mod uncertainty;
mod verdict;
mod written;

use std::rc::Rc;

use case::{Case, Reading};
pub(crate) use define::define;
pub(crate) use gauge::{gauge, soft_gauge, soft_part};
pub(crate) use reference::Reference;
use requirement::{Requirement, Test, Tier};
pub(crate) use requirement::{bound, bound_value};
pub(crate) use simultaneous::{apply, begin, end, require_ended};
pub(crate) use size::{SizeLimits, bonus_under};
pub(crate) use uncertainty::{define_algorithm, define_rule, uncertset};
pub(crate) use verdict::{reference_frame, value};

/// What a lane remembers about tolerancing.
#[derive(Clone, Default)]
pub(crate) struct Tolerancing {
    /// What `UNCERTSET` has switched on.
    pub uncertainty: Option<uncertainty::Policy>,
    block: Option<Rc<simultaneous::Block>>,
    /// The latest results of `EVAL`, which an `OUTPUT` of the same thing must not count again.
    evaluated: Vec<Rc<tandem_record::Characteristic>>,
}
