//! Tests of the dialect through its public interface.

mod bounds;
mod coercion;
mod manual;
mod part;
mod references;
mod rules;
