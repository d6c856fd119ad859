//! The service around one cell: a durable job queue, the REST API, event delivery and the dashboard.
//!
//! Start with [`Server`], which a [`Config`] describes. Behind it, `workshop` makes stored jobs ready for the
//! station that runs the queue, `routes` is the API, `http` holds what all routes share, and `delivery` sends the outbox to webhooks and brokers.
//!
//! Units are those of the result document: millimetres, degrees and seconds. The server knows no DMIS semantics.

mod app;
mod config;
mod delivery;
mod demo;
mod export;
mod http;
mod library;
mod metrics;
mod models;
mod routes;
mod served_cell;
mod server;
mod workshop;

pub use config::{Config, LogFormat, Speed};
pub use export::export;
pub use server::Server;
