//! A carriage's body, and the space that it sweeps.

use crate::convex::{Convex, Slab, gap};
use crate::path::chords;
use crate::{Bounds, Gap, Point, Solid, TOLERANCE, Vector};

/// The thinnest stylus that is modelled, so that a sensor without a ball still takes up space.
const LEAST_STYLUS_RADIUS: f64 = 0.01;
/// How far a curved path may lie from the chords that stand for it.
const CHORD_SLACK: f64 = 0.05;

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
        Sweep::new(self.stylus(from, to - from), self.ram(from, to - from))
    }

    /// The space swept along a polyline, in few pieces.
    pub fn sweep_path(&self, path: &[Point]) -> Vec<Sweep> {
        let slack = if path.len() > 2 { CHORD_SLACK } else { 0.0 };
        chords(path, CHORD_SLACK).into_iter().map(|(from, to)| self.sweep(from, to).widened(slack)).collect()
    }

    /// The space swept while this body becomes `other` with the tip staying at `tip`.
    pub fn sweep_change(&self, other: &Self, tip: Point) -> Sweep {
        let still = Vector::zeros();
        let (before, after) = (self.ram(tip, still), other.ram(tip, still));
        let stylus = Slab {
            along: -self.ram * self.stylus_length.max(other.stylus_length),
            radius: self.tip_radius.max(other.tip_radius).max(LEAST_STYLUS_RADIUS),
            ..self.stylus(tip, still)
        };
        Sweep::new(stylus, Slab { travel: after.corner - before.corner, ..before })
    }

    fn stylus(&self, tip: Point, travel: Vector) -> Slab {
        let radius = self.tip_radius.max(LEAST_STYLUS_RADIUS);
        Slab { corner: tip, along: -self.ram * self.stylus_length, travel, radius }
    }

    fn ram(&self, tip: Point, travel: Vector) -> Slab {
        let sideways = self.offset - self.ram * self.offset.dot(&self.ram);
        let corner = tip - sideways - self.ram * (self.stylus_length + self.ram_radius);
        Slab { corner, along: -self.ram * self.ram_length, travel, radius: self.ram_radius }
    }
}

/// The space that a body passes through on one straight move, or takes up at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    stylus: Slab,
    ram: Slab,
    bounds: Bounds,
    search: bool,
}

impl Sweep {
    fn new(stylus: Slab, ram: Slab) -> Self {
        Self { stylus, ram, bounds: stylus.bounds().union(&ram.bounds()), search: false }
    }

    /// The same space as search travel beyond the nominal surface, which does not count against another stylus.
    pub fn searching(self) -> Self {
        Self { search: true, ..self }
    }

    /// The same space with `margin` added all round.
    pub fn widened(mut self, margin: f64) -> Self {
        self.stylus.radius += margin;
        self.ram.radius += margin;
        self.bounds = self.bounds.grown(margin);
        self
    }

    /// Where the tip starts.
    pub fn from(&self) -> Point {
        self.stylus.corner
    }

    /// Where the tip ends.
    pub fn to(&self) -> Point {
        self.stylus.corner + self.stylus.travel
    }

    /// A box around it. Sweeps whose boxes are apart by the clearance are clear of each other.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Whether each ram keeps `clearance` from the other body and the styli do not meet.
    pub fn is_clear_of(&self, other: &Self, clearance: f64) -> bool {
        let styli = (!self.search && !other.search).then_some((&self.stylus, &other.stylus, 0.0));
        let rams = [(&self.ram, &other.ram), (&self.ram, &other.stylus), (&self.stylus, &other.ram)];
        self.bounds.is_apart(&other.bounds, clearance)
            || rams
                .into_iter()
                .map(|(a, b)| (a, b, clearance))
                .chain(styli)
                .all(|(a, b, least)| a.bounds().is_apart(&b.bounds(), least) || gap(a, b).distance >= least - TOLERANCE)
    }

    /// Whether the ram keeps `clearance` from the solid and the stylus stays out of it.
    pub fn is_clear_of_solid(&self, solid: &Solid, clearance: f64) -> bool {
        self.bounds.is_apart(solid.bounds(), clearance) || self.margin_to(solid, clearance) >= -TOLERANCE
    }

    /// The least gap between the two bodies, whichever parts are nearest.
    pub fn gap(&self, other: &Self) -> Gap {
        let to_other = |part: &Slab| gap(part, &other.ram).least(gap(part, &other.stylus));
        to_other(&self.ram).least(to_other(&self.stylus))
    }

    /// The body at the point of this move where it is nearest to `other`; where they overlap, where that begins.
    pub fn nearest_moment(&self, other: &Self) -> Self {
        const SAMPLES: u32 = 64;
        let at = |sample: u32| {
            let gone = |slab: Slab| slab.corner + slab.travel * f64::from(sample) / f64::from(SAMPLES);
            let [stylus, ram] =
                [self.stylus, self.ram].map(|slab| Slab { corner: gone(slab), travel: Vector::zeros(), ..slab });
            Self::new(stylus, ram)
        };
        let gaps = (0..=SAMPLES).map(|sample| (at(sample).gap(other).distance.max(0.0), sample));
        at(gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, sample)| sample))
    }

    /// The least gap between the body and a solid.
    pub fn gap_to_solid(&self, solid: &Solid) -> Gap {
        solid.gap(&self.ram).least(solid.gap(&self.stylus))
    }

    /// How much nearer the solid could come before it is too near.
    pub(crate) fn margin_to(&self, solid: &Solid, clearance: f64) -> f64 {
        (solid.gap(&self.ram).distance - clearance).min(solid.gap(&self.stylus).distance)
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
