//! The verifier and the balancer, on programs of the tests' own.

mod balance;
mod fix;
mod parts;
mod random;
mod support;
mod verify;
