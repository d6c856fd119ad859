//! Features: what is kept of them, how they are defined and how they are written.

mod define;
mod document;
mod feature;
mod operand;
mod storage;
mod words;
mod written;

pub(crate) use tandem_gdt::{
    Evidence, Fixes, Foot, Form, Geometry, Located, Patch, Shared, SurfacePoint, Wall, across, nearest, outside,
    turn_between,
};
pub(crate) use tandem_metrology::{Ends, Side, centroid};
use tandem_record::Name;

pub(crate) use define::{bound, define, vector};
pub(crate) use document::{numbers, placement};
pub(crate) use feature::{Feature, Hit, Made, Nominal, Notation};
use operand::hit_range;
pub(crate) use operand::{Operand, selected_hits};
pub(crate) use storage::{delete_all_sensors, recall, save};
pub(crate) use words::InDmis;
pub(crate) use written::{output, point_data, write};

use crate::engine::{Fault, Outcome};

/// Checks that `F(name)` is of the type whose minor word a statement gives.
pub(crate) fn expect_type(name: &Name, nominal: &Nominal, word: &str) -> Outcome {
    let defined = nominal.geometry.form.word();
    if defined == word { Ok(()) } else { Err(Fault::wrong_type(format!("F({name}) is a {defined}, not a {word}"))) }
}
