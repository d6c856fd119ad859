//! Motion that measures nothing: the moves of carriages, and rotary tables.

mod moves;
mod rates;
mod stands;
mod tables;

pub(crate) use moves::{
    Moving, begin_sequence, croscl, end_sequence, find_way, finpos, fly, go_home, goto, locate, move_to, rapid,
    set_home, update_fly,
};
pub(crate) use rates::{Paces, aclrat, fedrat, speed};
pub(crate) use stands::{Stands, Tables};
pub(crate) use tables::{Table, TableAxis, rotab, rotdef, rotset, turn};
