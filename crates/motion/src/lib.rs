//! Trajectories, bodies and clearance.
