//! What the touches of a feature show of the part, and what they do not.

use tandem_metrology::{Frame, Vector};

use crate::SurfacePoint;

/// The cosine of 8 degrees. Directions that are drawn alike are found nearer than this on any part.
pub(crate) const ALIKE: f64 = 0.99;

/// In which directions a feature's place is the part's own. In the others it is where the probe was sent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fixes {
    /// In all that its shape has.
    #[default]
    All,
    /// It was touched from the side, as a hole or an edge is. Its depth along this direction says nothing of the part, nor
    /// does any tilt of that direction.
    Across(Vector),
    /// It is one touch on a surface with this normal.
    Along(Vector),
}

impl Fixes {
    /// Whether it says nothing of the place along `direction`.
    pub fn is_blind_along(&self, direction: &Vector) -> bool {
        match self {
            Self::All => false,
            Self::Across(up) => up.dot(direction).abs() > ALIKE,
            Self::Along(normal) => normal.cross(direction).norm() > ALIKE,
        }
    }

    /// The direction of the depth that it does not know.
    pub fn up(&self) -> Option<Vector> {
        if let Self::Across(up) = self { Some(*up) } else { None }
    }

    pub fn transformed(&self, by: &Frame) -> Self {
        match self {
            Self::All => Self::All,
            Self::Across(up) => Self::Across(by * up),
            Self::Along(normal) => Self::Along(by * normal),
        }
    }
}

/// All that is known of a feature besides its fitted numbers. A constructed one has that of its sources.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// Its own points, where they were taken.
    pub points: Vec<SurfacePoint>,
    /// Whether they lie on its surface, with their normals out of the material. Otherwise they are other features' centres.
    pub is_surface: bool,
    /// The points of the features that it is derived from. It reaches as far as they do.
    pub reach: Vec<SurfacePoint>,
    pub fixes: Fixes,
    /// Whether the depth that `fixes` leaves open was taken from a surface that was measured.
    pub has_depth: bool,
}

impl Evidence {
    pub fn transformed(&self, by: &Frame) -> Self {
        let moved = |points: &[SurfacePoint]| points.iter().map(|point| point.transformed(by)).collect();
        Self { points: moved(&self.points), reach: moved(&self.reach), fixes: self.fixes.transformed(by), ..*self }
    }
}
