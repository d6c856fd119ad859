//! Drives the real binary as its users do. One module a topic.

mod calibration;
mod eval;
mod export;
mod help;
mod ipp;
mod language;
mod service;
mod support;
