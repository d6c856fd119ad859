//! The extensions of an alignment. Theoretical ones begin with C, for CAD.

use nalgebra::Vector3;

use crate::error::{Mistake, Outcome};
use crate::source::Alignment;
use crate::value::Value;

const EXTENSIONS: [&str; 8] = ["ORIGIN", "XAXIS", "YAXIS", "ZAXIS", "CORIGIN", "CXAXIS", "CYAXIS", "CZAXIS"];

pub(super) fn is_extension(name: &str) -> bool {
    EXTENSIONS.contains(&name)
}

pub(super) fn member(alignment: &Alignment, name: &str) -> Outcome<Value> {
    let points = [alignment.measured, alignment.theoretical].into_iter().flat_map(|placement| {
        let y = Vector3::from(placement.z).cross(&Vector3::from(placement.x));
        [placement.origin, placement.x, y.into(), placement.z].map(Value::Point)
    });
    let mut fields = EXTENSIONS.into_iter().zip(points);
    if name == "ALL" {
        return Ok(Value::structure(fields));
    }
    fields
        .find(|(extension, _)| *extension == name)
        .map(|(_, point)| point)
        .ok_or_else(|| Mistake::undefined(format!("an alignment has no .{name}; it has {}", EXTENSIONS.join(", "))))
}
