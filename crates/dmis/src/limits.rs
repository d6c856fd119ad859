//! How large a program may be. Past one of these, reading ends with the error `limit`.

/// The bytes of a program, with every file that it includes or declares.
pub(crate) const PROGRAM_BYTES: usize = 512 << 20;

/// The bytes of one statement, continuation lines included.
pub(crate) const STATEMENT_BYTES: usize = 16 << 20;

/// The operators, calls and parentheses on any one path through an expression.
pub const EXPRESSION_DEPTH: usize = 256;

/// Blocks inside blocks.
pub const BLOCK_DEPTH: usize = 1000;

/// Included files inside included files.
pub(crate) const INCLUDE_DEPTH: usize = 32;

/// The files read for one program, each as often as it is included.
pub const FILES: usize = 10_000;

/// The errors reported for one program, and likewise the warnings.
pub const DIAGNOSTICS: usize = 1000;
