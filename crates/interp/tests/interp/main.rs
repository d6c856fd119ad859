//! Runs DMIS programs against a cell that does exactly what it is told.

mod expressions;
mod rig;
