//! The real surface between its points: round a ring, along a helix, on two walls, and a drawn free form between its own.

mod free_form;
mod ring;
mod round;
mod trend;
mod walls;

pub(crate) use free_form::FreeForm;
pub(crate) use round::{LEAST_IN_A_SECTION, Round, opposed_on_sphere};
use tandem_metrology::{Point, Vector};
pub(crate) use walls::Walls;

/// Two points of a surface that face each other across a feature of size.
#[derive(Clone, Copy)]
pub(crate) struct Opposed {
    /// Half way between them.
    pub median: Point,
    /// By how much they are further apart than the fitted size.
    pub excess: f64,
    /// Whether both were touched, or lie between hits. Otherwise they stand for the mean of a ring or a wall.
    pub is_local: bool,
}

impl Opposed {
    /// Those that stand `out` beyond the fitted surface along `way` from its `middle`, and the other way.
    fn new(middle: Point, way: Vector, out: [f64; 2]) -> Self {
        Self { median: middle + way * (out[0] - out[1]) / 2.0, excess: out[0] + out[1], is_local: true }
    }
}
