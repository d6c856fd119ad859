//! Verifies a program against a cell, and shares its work among the carriages.
//!
//! Both begin with the cell's nominal run, which says what each carriage sweeps and waits for but not when.
//! [`verify()`] finds what any timing could make of that, [`fix()`] adds the zones that are missing, and [`balance()`]
//! writes a new program and has the other two check it. Millimetres, radians and seconds; the crate knows neither HTTP
//! nor SQL.

mod balance;
mod blocks;
mod conflicts;
mod fix;
mod source;
mod verify;

pub use balance::{Balanced, Progress, Search, Timing, balance};
pub use fix::{Fixed, fix};
pub use source::Source;
pub use verify::{Verification, Wait, verify};
