//! `[[zone]]` of the cell file.

use serde::{Deserialize, Serialize};
use tandem_motion::{Solid, Vector};
use tandem_record::Xyz;

use super::cell::CellConfig;
use super::checks::Checks;

/// A space that no tip or ram may enter: a box, a cylinder or an extruded contour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ZoneConfig {
    /// The name that `CPROT` uses.
    pub name: String,
    /// A box's least corner.
    pub min: Option<Xyz>,
    /// A box's greatest corner.
    pub max: Option<Xyz>,
    /// The centre of a cylinder's base.
    pub center: Option<Xyz>,
    /// A cylinder's axis; Z if absent.
    pub axis: Option<Xyz>,
    /// A cylinder's radius.
    pub radius: Option<f64>,
    /// A cylinder's or a contour's height.
    pub height: Option<f64>,
    /// The X and Y of a contour's corners, in order.
    pub contour: Option<Vec<[f64; 2]>>,
    /// The Z of a contour's lower face; 0 if absent.
    pub bottom: Option<f64>,
    /// The table that it rides on. Its shape is then given for that table at angle 0.
    pub table: Option<String>,
    /// Whether it is on when a job starts; true if absent.
    pub active: Option<bool>,
}

impl ZoneConfig {
    /// Its shape, or the key at fault and what is wrong with it.
    pub fn solid(&self) -> Result<Solid, (&'static str, String)> {
        let extras = (self.axis.is_some(), self.bottom.is_some());
        match (self.min, self.max, self.center, self.radius, self.height, &self.contour, extras) {
            (Some(min), Some(max), None, None, None, None, (false, false)) => {
                if (0..3).any(|axis| min[axis] > max[axis]) {
                    return Err(("max", "must not be below `min` on any axis".into()));
                }
                Ok(Solid::cuboid(min.into(), max.into()))
            }
            (None, None, Some(center), Some(radius), Some(height), None, (_, false)) => {
                let axis = self.axis.map_or(Vector::z(), |axis| Vector::from(axis).normalize());
                Ok(Solid::cylinder(center.into(), axis * height, radius))
            }
            (None, None, None, None, Some(height), Some(contour), (false, _)) => {
                let bottom = self.bottom.unwrap_or(0.0);
                Solid::extrusion(contour, bottom, bottom + height)
                    .map_err(|error| ("contour", format!("cannot be used: {error}")))
            }
            _ => {
                let shapes = "`min` and `max`; or `center`, `radius` and `height`; or `contour` and `height`";
                Err(("name", format!("needs exactly one shape: {shapes}")))
            }
        }
    }

    pub(super) fn check(&self, checks: &mut Checks, cell: &CellConfig) {
        for (key, point) in [("min", self.min), ("max", self.max), ("center", self.center)] {
            checks.numbers(key, &point.unwrap_or_default());
        }
        checks.direction("axis", self.axis.unwrap_or([0.0, 0.0, 1.0]));
        checks.positive("radius", self.radius.unwrap_or(1.0));
        checks.positive("height", self.height.unwrap_or(1.0));
        checks.numbers("bottom", self.bottom.as_slice());
        checks.numbers("contour", self.contour.as_deref().unwrap_or_default().as_flattened());
        if let Err((key, message)) = self.solid() {
            checks.require(key, false, message);
        }
        if let Some(table) = &self.table {
            let found = cell.table_named(table).map(|place| &cell.tables[place]);
            let is_placed = found.is_none_or(|table| table.center.is_some() && table.axis.is_some());
            checks.require("table", found.is_some(), format!("names {table}, which is no [[table]]"));
            checks.require(
                "table",
                is_placed,
                format!("names {table}, which needs its `center` and `axis` to carry a zone"),
            );
        }
    }
}
