//! The I++ DME driver and server.
