//! The scheduler, the device actors and the simulator.
