//! Whole jobs, from DMIS text through the actors to their events.

mod control;
mod coordination;
mod files;
mod guard;
mod interrupts;
mod machine;
mod modes;
mod random;
mod replay;
mod rig;
mod watch;
mod simulator;
mod survey;
