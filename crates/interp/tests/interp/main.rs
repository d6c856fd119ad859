//! Runs DMIS programs against a cell that does exactly what it is told.

mod carriages;
mod constructions;
mod derived;
mod devices;
mod dialog;
mod expressions;
mod features;
mod flow;
mod limits;
mod macros;
mod manual;
mod measurement;
mod motion;
mod mutants;
mod part;
mod random;
mod recovery;
mod relative;
mod reports;
mod rig;
mod scanning;
mod sensors;
mod sharing;
