//! Whole jobs, from DMIS text through the actors to their events.

mod bodies;
mod calibration;
mod control;
mod controller;
mod coordination;
mod files;
mod guard;
mod interrupts;
mod journal;
mod machine;
mod manual;
mod modes;
mod random;
mod recovery;
mod replay;
mod rig;
mod scatter;
mod simulator;
mod stops;
mod survey;
mod tables;
mod watch;
