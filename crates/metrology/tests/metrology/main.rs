//! Checks the mathematics against known answers, brute force and invariants.

mod conditioning;
mod datums;
mod hard_sets;
mod optima;
mod properties;
mod reference;
mod samples;
mod seats;
