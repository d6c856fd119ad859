//! Whole jobs, from DMIS text through the actors to their events.

mod modes;
mod rig;
mod watch;
