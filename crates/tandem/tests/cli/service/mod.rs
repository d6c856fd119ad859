//! `tandem serve`, `token` and `backup`, over real sockets and real files.

mod access;
mod control;
mod delivery;
mod durability;
mod events;
mod expressions;
mod history;
mod holding;
mod jobs;
mod journal;
mod library;
mod machine;
mod manual;
mod models;
mod programs;
mod reference;
mod served;
mod standard;
