//! The exports, read back by independent readers, and the statistics against worked examples.

mod exports;
mod qif;
mod sample;
mod spc;
