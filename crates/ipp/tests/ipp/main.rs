//! The wire, the server and the driver, over real sockets on loopback.

mod client;
mod driver;
mod faults;
mod jobs;
mod nist;
mod scripted;
mod server;
mod tips;
mod wire;
