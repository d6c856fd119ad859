//! Features: what is kept of them, how they are defined and how they are written.

mod define;
mod document;
mod feature;
mod geometry;
mod level;
mod operand;
mod shape;
mod storage;
mod wall;
mod written;

pub(crate) use tandem_metrology::centroid;
use tandem_record::Name;

pub(crate) use define::{bound, define, geom, vector};
pub(crate) use document::{numbers, placement};
pub(crate) use feature::{Feature, Hit, Made, Nominal, Notation};
pub(crate) use geometry::{Ends, Form, Geometry, Located, Patch, Shared, Side, SurfacePoint, across, turn_between};
pub(crate) use level::Level;
use operand::hit_range;
pub(crate) use operand::{Operand, selected_hits};
pub(crate) use storage::{delete_all_sensors, recall, save};
pub(crate) use wall::{Foot, Wall, nearest, outside};
pub(crate) use written::{output, point_data, write};

use crate::engine::{Fault, Outcome};

/// Checks that `F(name)` is of the type whose minor word a statement gives.
pub(crate) fn expect_type(name: &Name, nominal: &Nominal, word: &str) -> Outcome {
    let defined = nominal.geometry.form.word();
    if defined == word { Ok(()) } else { Err(Fault::wrong_type(format!("F({name}) is a {defined}, not a {word}"))) }
}

/// The fault of a statement that cannot be executed without a CAD model.
pub(crate) fn needs_cad(what: &str) -> Fault {
    Fault::unsupported(format!("{what} needs a CAD model, and Tandem reads none"))
        .help("give the points with FEAT/POINT, FEAT/GCURVE or FEAT/GSURF")
}
