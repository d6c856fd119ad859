//! What a characteristic says besides its one value: which member of a pattern is out, and which way.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Characteristic, Name, Status, Xyz};

/// The fields that a [`Characteristic`] has gained since its release. In JSON they are its own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Details {
    /// For a position, the vector from the true position to the feature's worst point, in the coordinate system that
    /// was active.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<[f64; 3]>)]
    pub components: Option<Xyz>,
    /// For a pattern, each member's own result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Member>,
}

impl Details {
    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        self.components.is_none() && self.members.is_empty()
    }

    /// Whether the characteristic or any member has `components`.
    pub fn has_components(&self) -> bool {
        self.components.is_some() || self.members.iter().any(|member| member.components.is_some())
    }
}

/// The result of one member of a pattern. Its fields mean what a characteristic's do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Member {
    /// Its label, in upper case.
    #[schema(value_type = String)]
    pub feature: Name,
    /// The quantity itself.
    pub measured: f64,
    /// The absolute lower limit; null for a zone.
    pub lower: Option<f64>,
    /// The absolute upper limit, its own bonus included.
    pub upper: f64,
    /// The part of `upper` that a material condition added.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bonus: Option<f64>,
    /// In or out.
    pub status: Status,
    /// For a position, the vector from the true position to the member's worst point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<[f64; 3]>)]
    pub components: Option<Xyz>,
}

impl Default for Member {
    fn default() -> Self {
        let (feature, measured, lower, upper, bonus, components) = Default::default();
        Self { feature, measured, lower, upper, bonus, status: Status::Undecided, components }
    }
}

impl Member {
    /// The pattern's tolerance on this member alone, for a row of its own in a table.
    pub fn within(&self, pattern: &Characteristic) -> Characteristic {
        Characteristic {
            features: vec![self.feature.clone()],
            measured: Some(self.measured),
            deviation: pattern.nominal.map(|nominal| self.measured - nominal),
            lower: self.lower,
            upper: Some(self.upper),
            bonus: self.bonus,
            status: self.status,
            uncertainty: None,
            ..pattern.clone()
        }
    }
}
