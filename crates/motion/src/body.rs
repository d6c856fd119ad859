//! The simplest body: a straight stylus and a ram.

use crate::part::{Part, Role, Way};
use crate::{Figure, Point, Sweep, Vector};

/// The thinnest stylus that is modelled, so that a sensor without a ball still takes up space.
#[doc(hidden)]
pub const LEAST_STYLUS_RADIUS: f64 = 0.01;

/// A stylus that runs back from the tip, and behind it the ram, a capsule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    /// The way the ram points, towards the tip; a unit vector.
    pub ram: Vector,
    /// The ram's radius.
    pub ram_radius: f64,
    /// The length of the ram's axis.
    pub ram_length: f64,
    /// From the tip's centre to the ram's surface.
    pub stylus_length: f64,
    /// The radius of the ball, and of the stylus.
    pub tip_radius: f64,
    /// From the ram to the tip. Its sideways part displaces the ram.
    pub offset: Vector,
}

impl Body {
    /// The space that the body takes up with its tip at `tip`.
    pub fn at(&self, tip: Point) -> Sweep {
        self.sweep(tip, tip)
    }

    /// The space swept by a straight move.
    pub fn sweep(&self, from: Point, to: Point) -> Sweep {
        Sweep::new(self.parts().map(Some), from, Way::straight(to - from))
    }

    /// The space swept along a polyline, in few pieces.
    pub fn sweep_path(&self, path: &[Point]) -> Vec<Sweep> {
        Figure::new(self.parts()).sweep_path(path).collect()
    }

    /// The space swept while this body becomes `other` with the tip staying at `tip`.
    pub fn sweep_change(&self, other: &Self, tip: Point) -> Sweep {
        let ([stylus, ram], [other_stylus, other_ram]) = (self.parts(), other.parts());
        let stylus = Part {
            near: tip.coords,
            along: -self.ram * self.stylus_length.max(other.stylus_length),
            radius: stylus.radius.max(other_stylus.radius),
            follows: [false; 3],
            ..stylus
        };
        let still = Vector::zeros();
        Sweep::new([Some(stylus), Some(ram)], tip, Way::Among([still, other_ram.near - ram.near, still]))
    }

    fn parts(&self) -> [Part; 2] {
        let sideways = self.offset - self.ram * self.offset.dot(&self.ram);
        let front = -sideways - self.ram * (self.stylus_length + self.ram_radius);
        let radius = self.tip_radius.max(LEAST_STYLUS_RADIUS);
        [
            Part::rod(Role::Stylus, Vector::zeros(), -self.ram * self.stylus_length, radius),
            Part::rod(Role::Ram, front, front - self.ram * self.ram_length, self.ram_radius),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn body(ram: Vector) -> Body {
        Body { ram, ram_radius: 50.0, ram_length: 2000.0, stylus_length: 80.0, tip_radius: 2.0, offset: ram * 50.0 }
    }

    fn p(x: f64, y: f64, z: f64) -> Point {
        Point::new(x, y, z)
    }

    #[test]
    fn rams_may_stand_at_exactly_their_clearance() {
        let arm = body(-Vector::z());
        let at_origin = arm.at(p(0.0, 0.0, 0.0));
        assert!(at_origin.is_clear_of(&arm.at(p(72.0, 96.0, 0.0)), 20.0));
        assert!(!at_origin.is_clear_of(&arm.at(p(72.0, 95.99, 0.0)), 20.0));
    }

    #[test]
    fn a_tip_that_passes_high_above_another_meets_its_ram() {
        let arm = body(-Vector::z());
        assert!(!arm.sweep(p(900.0, 0.0, 500.0), p(-500.0, 0.0, 500.0)).is_clear_of(&arm.at(p(0.0, 0.0, 0.0)), 20.0));
    }

    #[test]
    fn styli_may_search_towards_each_other_across_a_wall() {
        let (left, right) = (body(Vector::y()), body(-Vector::y()));
        let facing = right.at(p(0.0, 2.5, 0.0));
        let search = left.sweep(p(0.0, -2.5, 0.0), p(0.0, 5.0, 0.0));
        assert!(left.at(p(0.0, -2.5, 0.0)).is_clear_of(&facing, 20.0));
        assert!(!search.is_clear_of(&facing, 20.0));
        assert!(search.searching().is_clear_of(&facing, 20.0));
        assert!(!left.sweep(p(0.0, -2.5, 0.0), p(0.0, 70.0, 0.0)).searching().is_clear_of(&facing, 20.0));
    }

    #[test]
    fn a_sideways_offset_displaces_the_ram() {
        let straight = body(-Vector::z());
        let cranked = Body { offset: Vector::new(40.0, 0.0, -50.0), ..straight };
        let (tip, neighbour) = (p(0.0, 0.0, 0.0), straight.at(p(-130.0, 0.0, 0.0)));
        assert!(straight.at(tip).is_clear_of(&neighbour, 20.0));
        assert!(!cranked.at(tip).is_clear_of(&neighbour, 20.0));
        assert!(!straight.sweep_change(&cranked, tip).is_clear_of(&neighbour, 20.0));
    }

    fn point() -> impl Strategy<Value = Point> {
        // A coarse grid makes the parallel and coplanar cases, which are the hard ones, common.
        prop::array::uniform3(-4..4i32).prop_map(|xyz| Point::from(xyz.map(|n| f64::from(n) * 150.0)))
    }

    proptest! {
        #[test]
        fn the_gap_is_the_distance_of_its_nearest_points(
            ends in prop::array::uniform4(point()),
            rams in prop::array::uniform2(0..3usize),
        ) {
            let [first, second] = rams.map(|axis| body(Vector::ith(axis, -1.0)));
            let found = first.sweep(ends[0], ends[1]).gap(&second.sweep(ends[2], ends[3]));
            let sampled = first.at(ends[0].lerp(&ends[1], 0.3)).gap(&second.at(ends[2].lerp(&ends[3], 0.6)));
            prop_assert!(found.distance <= sampled.distance.max(0.0) + 1e-4);
            if found.distance > 0.0 {
                prop_assert!(((found.to - found.from).norm() - found.distance).abs() < 1e-4);
            }
        }
    }
}
