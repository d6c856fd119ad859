//! The bounds on one evaluation. Expressions arrive over REST, so time and memory are both finite.

/// Bytes in the text of an expression.
pub(crate) const TEXT: usize = 64 * 1024;
/// Bytes in a name or an ID.
pub(crate) const NAME: usize = 256;
/// Parameters of a function and of those around it.
pub(crate) const PARAMETERS: usize = 255;
/// Brackets, signs and function bodies inside each other.
pub(crate) const NESTING: usize = 64;
/// Units of work. Whatever is allocated or searched is paid for in steps, so this bounds memory too.
pub(crate) const STEPS: usize = 5_000_000;
/// The same for a watch rule, which is evaluated after every move.
pub(crate) const WATCH_STEPS: usize = 200_000;
/// Steps paid for each element of an array that is made or copied.
pub(crate) const STEPS_PER_ELEMENT: usize = 3;
/// Bytes of a string that one step pays for.
pub(crate) const BYTES_PER_STEP: usize = 8;
/// Function calls in progress.
pub(crate) const CALLS: usize = 10_000;
/// Elements and string bytes in one value, shared parts counted each time they appear.
pub(crate) const VALUE_SIZE: usize = 1_000_000;
/// Arrays, structures and functions inside each other.
pub(crate) const VALUE_DEPTH: usize = 64;
/// Warnings kept by a lenient evaluation.
pub(crate) const WARNINGS: usize = 20;
/// Watch rules in force at once, and lines in a program's disposition rules.
pub(crate) const RULES: usize = 255;
