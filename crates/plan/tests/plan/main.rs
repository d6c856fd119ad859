//! The verifier and the balancer, on programs of the tests' own.

mod balance;
mod bodies;
mod branches;
mod fix;
mod heads;
mod parts;
mod promises;
mod random;
mod support;
mod travel;
mod verify;
