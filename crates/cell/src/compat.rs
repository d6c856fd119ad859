//! What release 0.1 made public, and the cell itself no longer uses.

use tandem_interp::Sensor;
use tandem_motion::Body;

/// A carriage's body once it holds this sensor.
#[deprecated = "a `Body` has no head, solids or rail; `nominal_run` gives what a carriage really sweeps"]
pub fn body_with(body: &Body, sensor: &Sensor) -> Body {
    Body { tip_radius: sensor.radius, offset: sensor.offset, ..*body }
}
