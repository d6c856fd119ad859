//! Internal: what a tolerance means. Features with their evidence, sizes, datums and zones, by a chosen [`Standard`].
//!
//! Millimetres and radians. The crate knows no DMIS word and nothing of the interpreter. Clauses of ASME Y14.5 and of
//! ISO standards say where a rule comes from, and claim no certified conformance. `docs/metrology.md` is the manual.
//!
//! Start with [`Case`], one tolerance on one [`Measured`] feature, whose `evaluate` gives [`Reading`]s. On the way:
//!
//! 1. [`Evidence`] says what the touches of a feature show, and what they do not.
//! 2. `derived` makes of that what is toleranced: a surface, an axis, a median line or a centre plane.
//! 3. `datum` lays the drawing on the part, and leaves it the freedom that the datums leave.
//! 4. `gauge` uses that freedom to bring what was derived into its zones, which `size` may have widened.

#![allow(missing_docs, reason = "an internal crate documents what its names do not say")]

mod case;
mod datum;
mod derived;
mod evidence;
mod families;
mod gauge;
mod geometry;
mod measured;
mod reading;
mod requirement;
mod size;
mod surface;
mod uncertainty;

pub use case::{Case, shared_motion};
pub use datum::{Reference, hold_all};
pub use evidence::{Evidence, Fixes};
pub use families::soft_gauge::{Seating, seat_gauge};
pub use geometry::{
    Foot, Form, Geometry, Located, Patch, Shared, SurfacePoint, Wall, across, nearest, outside, turn_between, unit,
};
pub use measured::{Measured, Source};
pub use reading::{Caveat, Reading};
pub use requirement::{Along, Condition, Extent, Profile, Standard, Test, Tier, ZoneForm};
pub use size::{Control, Size, SizeLimits};

/// The name of a feature or a datum, for messages.
pub type Name = std::sync::Arc<str>;
