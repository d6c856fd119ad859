//! Tolerances as DMIS states and prints them. What they mean is the crate `gdt`, which `docs/metrology.md` describes.
//!
//! `TOL` makes a [`Requirement`]. `EVAL` and `OUTPUT` join it with features and datums into an [`Application`], whose case
//! `gdt` evaluates. `verdict` then decides and records.

mod application;
mod applied;
mod define;
mod gauge;
mod requirement;
mod simultaneous;
mod uncertainty;
mod verdict;
mod written;

use std::rc::Rc;

use application::Application;
pub(crate) use applied::bonus_under;
pub(crate) use define::define;
pub(crate) use gauge::{gauge, soft_gauge, soft_part};
use requirement::{Requirement, Tier};
pub(crate) use requirement::{bound, bound_value};
pub(crate) use simultaneous::{apply, begin, end, require_ended};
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
    /// Those of the last `SIMREQT` block, which such an `OUTPUT` must not evaluate again by themselves.
    simultaneous: Rc<[simultaneous::Kept]>,
}
