use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Name, Xyz, words};

/// A feature's numbers, always Cartesian. Each type of feature has only some of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Geometry {
    /// The centre, a point on the feature, or a cone's apex.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<[f64; 3]>)]
    pub point: Option<Xyz>,
    /// The normal or the axis; a cone's leads to its wide end.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<[f64; 3]>)]
    pub direction: Option<Xyz>,
    /// A second direction: along a slot or an ellipse's major axis, or the normal of a line's plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<[f64; 3]>)]
    pub orientation: Option<Xyz>,
    /// The diameter; the major one of a torus or an ellipse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<f64>,
    /// The minor diameter of a torus or an ellipse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minor_diameter: Option<f64>,
    /// A cone's full angle, or the angle that an arc spans.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub angle: Option<f64>,
    /// The length of a bounded line, a cylinder or a slot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    /// The width of a slot or of parallel planes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// The range of the fit's residuals.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub form: Option<f64>,
}

/// Where a coordinate system lies.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Placement {
    /// Its origin.
    #[schema(value_type = [f64; 3])]
    pub origin: Xyz,
    /// Its X axis.
    #[schema(value_type = [f64; 3])]
    pub x: Xyz,
    /// Its Z axis.
    #[schema(value_type = [f64; 3])]
    pub z: Xyz,
}

/// A measured or constructed feature.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Feature {
    /// Its label, in upper case.
    #[schema(value_type = String)]
    pub label: Name,
    /// Its DMIS type, such as `CIRCLE`.
    #[serde(rename = "type")]
    #[schema(value_type = String)]
    pub kind: Name,
    /// The line that measured or constructed it.
    pub line: u32,
    /// The carriages that touched it.
    #[schema(value_type = Vec<String>)]
    pub carriages: Vec<Name>,
    /// How many hits it was fitted to.
    pub hits: u32,
    /// As drawn.
    pub nominal: Geometry,
    /// As measured.
    pub actual: Geometry,
    /// True for a hole or a slot, false for a boss or a tab.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inner: Option<bool>,
    /// The coordinate system of these numbers, in machine coordinates with every table at zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frame: Option<Placement>,
    /// The hits as points on the surface, in the same coordinate system.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<[f64; 3]>)]
    pub points: Vec<Xyz>,
}

words! {
    /// How a characteristic compares with its limits.
    Status {
        /// Within them.
        In = "in",
        /// Outside them.
        Out = "out",
        /// Too near a limit for the measurement's uncertainty, or not evaluated.
        Undecided = "undecided",
    }
}

/// One tolerance, evaluated on a feature or a pair.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Characteristic {
    /// The tolerance's label, in upper case.
    #[schema(value_type = String)]
    pub label: Name,
    /// Its DMIS type, such as `DIAM`.
    #[serde(rename = "type")]
    #[schema(value_type = String)]
    pub kind: Name,
    /// The features that it judges.
    #[schema(value_type = Vec<String>)]
    pub features: Vec<Name>,
    /// The line that evaluated it.
    pub line: u32,
    /// The included file that holds that line; none for the main file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub file: Option<Name>,
    /// The value as drawn; 0 for a zone. Null where an imported file does not give it.
    pub nominal: Option<f64>,
    /// The quantity itself: a size, coordinate, distance, angle, signed profile deviation or zone width.
    pub measured: Option<f64>,
    /// Measured less nominal.
    pub deviation: Option<f64>,
    /// The absolute lower limit; null for a zone.
    pub lower: Option<f64>,
    /// The absolute upper limit, bonus included.
    pub upper: Option<f64>,
    /// In or out.
    pub status: Status,
    /// True where the values are degrees rather than millimetres.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub angular: bool,
    /// The part of `upper` that a material condition added.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bonus: Option<f64>,
    /// The expanded uncertainty of `measured`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<f64>,
    /// The datums that it refers to, primary first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub datums: Vec<Name>,
    /// The DMIS words that qualify its type, such as `XAXIS`, `RADIAL`, `2D` or `MMC`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub qualifiers: Vec<Name>,
}

impl Characteristic {
    /// A tolerance that could not be evaluated.
    pub fn undecided(label: Name, kind: Name, features: Vec<Name>, line: u32) -> Self {
        let (nominal, measured, deviation, lower, upper, bonus, uncertainty) = Default::default();
        let (file, angular, datums, qualifiers) = Default::default();
        let status = Status::Undecided;
        Self {
            label,
            kind,
            features,
            line,
            file,
            nominal,
            measured,
            deviation,
            lower,
            upper,
            status,
            angular,
            bonus,
            uncertainty,
            datums,
            qualifiers,
        }
    }

    /// The share of the tolerance used: 0 in the middle of two limits or at a zone's nominal, -1 at the lower limit and
    /// 1 at the upper one.
    pub fn used(&self) -> Option<f64> {
        let measured = self.measured?;
        let (middle, half) = match (self.lower, self.upper) {
            (Some(lower), Some(upper)) => ((lower + upper) / 2.0, (upper - lower) / 2.0),
            (None, Some(upper)) => (self.nominal.unwrap_or(0.0), upper - self.nominal.unwrap_or(0.0)),
            (Some(lower), None) => (self.nominal?, self.nominal? - lower),
            (None, None) => return None,
        };
        (half > 0.0).then(|| (measured - middle) / half)
    }
}
