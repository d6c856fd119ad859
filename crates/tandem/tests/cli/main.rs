//! Drives the real binary as its users do. One module a topic.

mod help;
mod support;
