//! The shapes of protection zones and table loads.

use std::f64::consts::TAU;

use nalgebra::{Unit, UnitQuaternion};

use crate::convex::{Convex, Piece, gap};
use crate::{Bounds, Gap, Point, Pose, Sweep, TOLERANCE, Vector};

/// The least step by which a turning solid is advanced, and so the most by which it can graze a body unseen.
const TURN_RESOLUTION: f64 = 0.05;

/// The line that a table turns about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// A point on it.
    pub point: Point,
    /// Its unit direction; positive angles are right-handed about it.
    pub direction: Vector,
}

impl Axis {
    /// The placement that turning by `angle` gives.
    pub fn turn(&self, angle: f64) -> Pose {
        let rotation = UnitQuaternion::from_axis_angle(&Unit::new_unchecked(self.direction), angle);
        Pose::rotation_wrt_point(rotation, self.point)
    }

    /// The same axis carried by `pose`.
    pub fn placed(&self, pose: &Pose) -> Self {
        Self { point: pose * self.point, direction: pose * self.direction }
    }

    /// How far a point is from it.
    #[doc(hidden)]
    pub fn distance_to(&self, point: &Point) -> f64 {
        (point - self.point).cross(&self.direction).norm()
    }
}

/// Why a contour bounds no area.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ContourError {
    /// It has fewer than three corners, or they lie on one line.
    #[error("it encloses no area; give three or more corners that are not on one line")]
    NoArea,
    /// Two of its edges cross.
    #[error("its edges cross; list the corners in order around the outline")]
    Crossing,
}

/// A box, a cylinder or an extruded contour.
#[derive(Clone, Debug, PartialEq)]
pub struct Solid {
    pieces: Vec<Piece>,
    bounds: Bounds,
}

impl Solid {
    fn new(pieces: Vec<Piece>) -> Self {
        let bounds = pieces.iter().fold(Bounds::EMPTY, |all, piece| all.union(&piece.bounds()));
        Self { pieces, bounds }
    }

    /// An axis-aligned box.
    pub fn cuboid(min: Point, max: Point) -> Self {
        let corner = |bits: usize| Point::from([0, 1, 2].map(|axis| [min, max][bits >> axis & 1][axis]));
        Self::new(vec![Piece::Hull((0..8).map(corner).collect())])
    }

    /// A cylinder from the centre of its `base` along `height`, which is not zero.
    pub fn cylinder(base: Point, height: Vector, radius: f64) -> Self {
        Self::new(vec![Piece::Cylinder { base, height, radius }])
    }

    /// A contour in the XY plane, convex or not, extruded from `bottom` to `top` along Z.
    pub fn extrusion(contour: &[[f64; 2]], bottom: f64, top: f64) -> Result<Self, ContourError> {
        let prism = |corners: [[f64; 2]; 4]| {
            Piece::Hull(corners.iter().flat_map(|&[x, y]| [Point::new(x, y, bottom), Point::new(x, y, top)]).collect())
        };
        Ok(Self::new(trapezoids(contour)?.into_iter().map(prism).collect()))
    }

    /// The same solid carried by `pose`.
    pub fn placed(&self, pose: &Pose) -> Self {
        Self::new(self.pieces.iter().map(|piece| piece.placed(pose)).collect())
    }

    /// A box around it.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Whether the solid can turn by `angle` about `axis` and stay clear of `sweep` all the way.
    ///
    /// It advances by as much as its margin at each angle shows to be safe.
    pub fn turns_clear_of(&self, axis: &Axis, angle: f64, sweep: &Sweep, clearance: f64) -> bool {
        let pace = self.pieces.iter().map(|piece| surface_pace(piece, axis)).fold(TOLERANCE, f64::max);
        let (whole, mut turned) = (angle.abs().min(TAU), 0.0f64);
        loop {
            let margin = sweep.margin_to(&self.placed(&axis.turn(turned.copysign(angle))), clearance);
            if margin < -TOLERANCE {
                return false;
            }
            if turned >= whole {
                return true;
            }
            turned = (turned + margin.max(TURN_RESOLUTION) / pace).min(whole);
        }
    }

    pub(crate) fn gap(&self, shape: &impl Convex) -> Gap {
        let nowhere = Gap { distance: f64::INFINITY, from: self.bounds.min, to: self.bounds.min };
        self.pieces.iter().map(|piece| gap(shape, piece)).fold(nowhere, Gap::least)
    }
}

/// The most that a piece's surface advances per radian. A cylinder spinning about itself does not advance at all.
fn surface_pace(piece: &Piece, axis: &Axis) -> f64 {
    match piece {
        Piece::Hull(corners) => corners.iter().map(|corner| axis.distance_to(corner)).fold(0.0, f64::max),
        Piece::Cylinder { base, height, radius } => {
            let tilt = height.normalize().cross(&axis.direction).norm();
            axis.distance_to(base).max(axis.distance_to(&(base + height))) + radius * tilt
        }
    }
}

/// Cuts a contour into trapezoids by a vertical line through every corner.
fn trapezoids(contour: &[[f64; 2]]) -> Result<Vec<[[f64; 2]; 4]>, ContourError> {
    let mut cuts: Vec<f64> = contour.iter().map(|corner| corner[0]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let edges = || contour.iter().zip(contour.iter().cycle().skip(1));
    let mut found = Vec::new();
    for strip in cuts.windows(2) {
        let (left, right) = (strip[0], strip[1]);
        let mut heights: Vec<[f64; 2]> = edges()
            .filter(|(a, b)| a[0].min(b[0]) <= left && a[0].max(b[0]) >= right)
            .map(|(a, b)| [left, right].map(|x| a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0])))
            .collect();
        heights.sort_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
        if heights.windows(2).any(|pair| (0..2).any(|side| pair[0][side] > pair[1][side] + TOLERANCE)) {
            return Err(ContourError::Crossing);
        }
        for pair in heights.chunks_exact(2) {
            let (low, high) = (pair[0], pair[1]);
            if high[0] + high[1] - low[0] - low[1] > TOLERANCE {
                found.push([[left, low[0]], [right, low[1]], [right, high[1]], [left, high[0]]]);
            }
        }
    }
    if found.is_empty() { Err(ContourError::NoArea) } else { Ok(found) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Body;

    fn tip_at(x: f64, y: f64, z: f64) -> Sweep {
        let ram = -Vector::z();
        let body = Body { ram, ram_radius: 50.0, ram_length: 900.0, stylus_length: 80.0, tip_radius: 2.0, offset: ram };
        body.at(Point::new(x, y, z))
    }

    #[test]
    fn a_tip_may_come_near_a_box_but_a_ram_may_not() {
        let (low, tall) = (Point::new(100.0, 100.0, 20.0), Point::new(100.0, 100.0, 200.0));
        let beside = tip_at(103.0, 50.0, 10.0);
        assert!(beside.is_clear_of_solid(&Solid::cuboid(Point::origin(), low), 20.0));
        assert!(!beside.is_clear_of_solid(&Solid::cuboid(Point::origin(), tall), 20.0));
        assert!(!tip_at(50.0, 50.0, 10.0).is_clear_of_solid(&Solid::cuboid(Point::origin(), low), 20.0));
    }

    #[test]
    fn a_cylinder_is_round() {
        let post = Solid::cylinder(Point::origin(), Vector::z() * 20.0, 50.0);
        assert!((tip_at(45.0, 60.0, 5.0).gap_to_solid(&post).distance - 23.0).abs() < 1e-4);
        assert!(tip_at(40.0, 40.0, 5.0).is_clear_of_solid(&post, 20.0));
    }

    #[test]
    fn the_notch_of_a_contour_is_free() {
        let outline = [[0.0, 0.0], [90.0, 0.0], [90.0, 30.0], [30.0, 30.0], [30.0, 60.0], [90.0, 90.0], [0.0, 90.0]];
        let bracket = Solid::extrusion(&outline, 0.0, 20.0).unwrap();
        assert!(tip_at(60.0, 45.0, 10.0).is_clear_of_solid(&bracket, 20.0));
        assert!(!tip_at(15.0, 45.0, 10.0).is_clear_of_solid(&bracket, 20.0));
        assert!(!tip_at(60.0, 80.0, 10.0).is_clear_of_solid(&bracket, 20.0));
    }

    #[test]
    fn contours_without_an_inside_are_refused() {
        let bow_tie = [[0.0, 0.0], [10.0, 10.0], [10.0, 0.0], [0.0, 10.0]];
        assert_eq!(Solid::extrusion(&bow_tie, 0.0, 1.0), Err(ContourError::Crossing));
        assert_eq!(Solid::extrusion(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]], 0.0, 1.0), Err(ContourError::NoArea));
    }

    #[test]
    fn a_turning_clamp_hits_what_lies_between_its_two_places() {
        let clamp = Solid::cuboid(Point::new(190.0, -10.0, 0.0), Point::new(210.0, 10.0, 30.0));
        let axis = Axis { point: Point::origin(), direction: Vector::z() };
        let north = tip_at(0.0, 200.0, 10.0);
        assert!(!clamp.turns_clear_of(&axis, 3.0, &north, 20.0));
        assert!(clamp.turns_clear_of(&axis, -3.0, &north, 20.0));
        assert!(clamp.turns_clear_of(&axis, 7.0, &tip_at(0.0, 100.0, 10.0), 20.0));
    }
}
