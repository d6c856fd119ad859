//! The lines of the protocol. A client sends [`Command`]s, a server [`Reply`]s, and both are made of [`Item`]s.

mod command;
mod data;
mod errors;
mod item;
mod lines;
mod reply;
mod tag;
mod vocabulary;

pub use command::{Command, Method};
pub use errors::{ErrorCode, ErrorReport, Malformed};
pub use item::Item;
pub(crate) use item::{Items, is_sendable};
pub use lines::Lines;
pub use reply::{Body, Reply};
pub use tag::Tag;
pub(crate) use vocabulary::{FACETS, PARAMETERS};
