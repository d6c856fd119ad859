//! Touches that a program puts at different heights on a wall.
//!
//! A line or an outline is touched from the side, so how high a hit lies is the program's choice and says nothing of the
//! part. Left in, it would tilt the feature and stretch its sizes.

use nalgebra::Vector3;

use super::{Form, Hit, Nominal};

/// The sine of how far a touch may point up or down, and still be one from the side.
const SIDEWAYS: f64 = 0.02;

/// The height at which a feature is taken, in its nominal's numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    /// Along the wall, and across the feature.
    pub up: Vector3<f64>,
    /// The mean of the targets' heights.
    pub height: f64,
}

impl Level {
    /// `None` unless this is a line or an outline that is touched from the side.
    pub(crate) fn of(nominal: &Nominal, hits: &[Hit]) -> Option<Self> {
        let drawn = Some(&nominal.geometry).filter(|_| !nominal.blank && !hits.is_empty())?;
        let up = match drawn.form {
            Form::Line { .. } => drawn.direction.cross(&hits[0].target.normal).try_normalize(0.5)?,
            ref form if form.is_outline() => drawn.direction,
            _ => return None,
        };
        let height = hits.iter().map(|hit| up.dot(&hit.target.point.coords)).sum::<f64>() / hits.len() as f64;
        hits.iter()
            .all(|hit| hit.radius > 0.0 && up.dot(&hit.target.normal).abs() < SIDEWAYS)
            .then_some(Self { up, height })
    }

    /// What brings a hit to this level. Only what its target asked for is undone: a tilt of the part stays.
    pub(crate) fn shift(&self, hit: &Hit) -> Vector3<f64> {
        self.up * (self.height - self.up.dot(&hit.target.point.coords))
    }

    /// Brings hits to this level; or back, with a `sense` of -1.
    pub(crate) fn slide(&self, hits: &mut [Hit], sense: f64) {
        for hit in hits {
            let by = self.shift(hit) * sense;
            (hit.center, hit.surface) = (hit.center + by, hit.surface + by);
        }
    }

    /// From the nominal's own height to this one.
    pub(crate) fn beside(&self, nominal: &Nominal) -> Vector3<f64> {
        self.up * (self.height - self.up.dot(&nominal.geometry.point.coords))
    }
}
