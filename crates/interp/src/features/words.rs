//! What DMIS says of each type of feature.

use super::{Ends, Form};

pub(crate) trait InDmis {
    /// The minor word of its `FEAT` statement.
    fn word(&self) -> &'static str;

    /// The fewest points that fix it (clause 6.125).
    fn least_points(&self) -> usize;
}

impl InDmis for Form {
    fn word(&self) -> &'static str {
        match self {
            Self::Point => "POINT",
            Self::EdgePoint => "EDGEPT",
            Self::Line { .. } => "LINE",
            Self::Plane => "PLANE",
            Self::Circle { .. } => "CIRCLE",
            Self::Arc { .. } => "ARC",
            Self::Ellipse { .. } => "ELLIPS",
            Self::Slot { .. } => "CPARLN",
            Self::Sphere { .. } => "SPHERE",
            Self::Cylinder { .. } => "CYLNDR",
            Self::Cone { .. } => "CONE",
            Self::Torus { .. } => "TORUS",
            Self::ParallelPlanes { .. } => "PARPLN",
            Self::SymmetricPlanes { .. } => "SYMPLN",
            Self::ElongatedCylinder { .. } => "ELONGCYL",
            Self::Prism { .. } => "RCTNGL",
            Self::CylinderSegment { .. } => "CYLRADSEGMNT",
            Self::ConeSegment { .. } => "CONRADSEGMNT",
            Self::SphereSegment { .. } => "SPHRADSEGMNT",
            Self::TorusSegment { .. } => "TORRADSEGMNT",
            Self::Revolution { .. } => "REVSURF",
            Self::Curve { .. } => "GCURVE",
            Self::Surface { .. } => "GSURF",
            Self::Pattern { .. } => "PATERN",
            Self::Compound { .. } => "COMPOUND",
            Self::Object { .. } => "OBJECT",
        }
    }

    fn least_points(&self) -> usize {
        match self {
            Self::Point | Self::EdgePoint | Self::Object { .. } | Self::Pattern { .. } | Self::Compound { .. } => 1,
            Self::Line { .. } | Self::Curve { .. } => 2,
            Self::Plane | Self::Circle { .. } | Self::Arc { .. } | Self::Surface { .. } => 3,
            Self::Slot { ends: Ends::Open, .. } => 3,
            Self::Sphere { .. } | Self::SphereSegment { .. } | Self::ParallelPlanes { .. } => 4,
            Self::Ellipse { .. } | Self::Slot { .. } => 5,
            Self::Cylinder { .. } | Self::CylinderSegment { .. } | Self::Cone { .. } | Self::ConeSegment { .. } => 6,
            Self::SymmetricPlanes { .. } | Self::Revolution { .. } => 6,
            Self::Torus { .. } | Self::TorusSegment { .. } | Self::ElongatedCylinder { .. } | Self::Prism { .. } => 9,
        }
    }
}
