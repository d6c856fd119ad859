//! The verifier and the balancer, on programs of the tests' own.

mod balance;
mod branches;
mod fix;
mod parts;
mod promises;
mod random;
mod support;
mod travel;
mod verify;
