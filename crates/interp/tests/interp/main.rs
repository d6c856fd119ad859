//! Runs DMIS programs against a cell that does exactly what it is told.

mod carriages;
mod derived;
mod devices;
mod dialog;
mod expressions;
mod flow;
mod limits;
mod macros;
mod random;
mod recovery;
mod reports;
mod rig;
mod sharing;
