//! `tandem serve`, `token` and `backup`, over real sockets and real files.

mod access;
mod control;
mod delivery;
mod durability;
mod events;
mod expressions;
mod history;
mod jobs;
mod library;
mod manual;
mod programs;
mod reference;
mod served;
