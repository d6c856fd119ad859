//! Files as they are saved, and sweeps and ways against brute force.

mod files;
mod routes;
mod shapes;
mod step;
mod sweeps;
