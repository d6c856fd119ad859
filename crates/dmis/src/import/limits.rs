//! The limits that a `T()` line gives.

use super::geometry::Scale;
use crate::expr::Expr;
use crate::statement::{AngleLimits, DistanceLimits, Flatness, Limits, Profile, Straightness, Tolerance};

/// The limits of one row of a tolerance, in millimetres or degrees.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Specified {
    /// Where the tolerance itself gives it, rather than its feature.
    pub(super) nominal: Option<f64>,
    /// From the nominal.
    pub(super) below: Option<f64>,
    pub(super) above: Option<f64>,
}

impl Scale {
    pub(super) fn specify(self, tolerance: &Tolerance) -> Vec<Specified> {
        let zone = |width: &Expr| Specified { nominal: Some(0.0), below: None, above: self.millimetres(width) };
        let lengths = |nominal, limits: &Limits| Specified {
            nominal,
            below: self.millimetres(&limits.lower),
            above: self.millimetres(&limits.upper),
        };
        let angles = |nominal, limits: &AngleLimits| Specified {
            nominal,
            below: self.degrees(&limits.lower),
            above: self.degrees(&limits.upper),
        };
        let profile = |profile: &Profile| lengths(Some(0.0), &profile.limits);
        use Tolerance::*;
        match tolerance {
            Diameter { limits, .. } | Radius { limits, .. } | Width { limits, .. } => vec![lengths(None, limits)],
            Coordinate { limits, .. } | PolarRadius(limits) => vec![lengths(None, limits)],
            Angle(limits) | PolarAngle(limits) => vec![angles(None, limits)],
            AngleBetween { nominal, limits, .. } | AngleTo { nominal, limits, .. } => {
                vec![angles(self.degrees(nominal), limits)]
            }
            DistanceBetween { limits, .. } | DistanceTo { limits, .. } => vec![match limits {
                DistanceLimits::Nominal { distance, limits } => lengths(self.millimetres(distance), limits),
                DistanceLimits::Absolute { lower, upper } => {
                    let ends = self.millimetres(lower).zip(self.millimetres(upper));
                    let half = ends.map(|(lower, upper)| (upper - lower) / 2.0);
                    Specified {
                        nominal: ends.map(|(lower, upper)| lower.midpoint(upper)),
                        below: half.map(|half| -half),
                        above: half,
                    }
                }
            }],
            Circularity(width) | Cylindricity(width) => vec![zone(width)],
            Concentricity { zone: width, .. } | Symmetry { zone: width, .. } => vec![zone(width)],
            CircularRunout { zone: width, .. } | TotalRunout { zone: width, .. } => vec![zone(width)],
            Flatness(self::Flatness::Overall(width) | self::Flatness::PerUnit { unit_zone: width, .. }) => {
                vec![zone(width)]
            }
            Flatness(self::Flatness::Both { zone: overall, unit_zone, .. }) => vec![zone(overall), zone(unit_zone)],
            Straightness { zone: form, .. } => match form {
                self::Straightness::Overall { zone: width, .. }
                | self::Straightness::PerUnit { unit_zone: width, .. } => vec![zone(width)],
                self::Straightness::Both { zone: overall, unit_zone, .. } => vec![zone(overall), zone(unit_zone)],
            },
            Angularity { orientation, .. } | Parallelism(orientation) | Perpendicularity(orientation) => {
                vec![zone(&orientation.zone)]
            }
            Position { segment, .. } => vec![zone(&segment.zone)],
            CompositePosition { pattern, feature } => vec![zone(&pattern.zone), zone(&feature.zone)],
            LineProfile { profile: only, .. } | PointProfile(only) | SurfaceProfile(only) => vec![profile(only)],
            CompositeLineProfile { pattern, feature } | CompositeSurfaceProfile { pattern, feature } => {
                vec![profile(pattern), profile(feature)]
            }
            Gauge { .. } | UserDefined(_) => vec![],
        }
    }
}
