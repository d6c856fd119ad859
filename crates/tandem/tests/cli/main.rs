//! Drives the real binary as its users do. One module a topic.

mod cad;
mod calibration;
mod cases;
mod eval;
mod export;
mod fit;
mod help;
mod ipp;
mod language;
mod log;
mod model;
mod run;
mod service;
mod support;
