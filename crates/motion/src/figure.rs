//! A carriage of any number of parts, which all move with its tip.

use crate::part::{Part, Role, Way};
use crate::path::chords;
use crate::{Bounds, Point, Sweep, TOLERANCE, Vector};

/// How far a curved path may lie from the chords that stand for it.
const CHORD_SLACK: f64 = 0.05;

/// A carriage with one probe at one attitude.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// Those of each sweep.
    groups: Vec<[Option<Part>; 2]>,
}

impl Figure {
    /// That of `parts`. Like rods that run on in one line become one, so a straight probe and its ram are one sweep.
    pub fn new(parts: impl IntoIterator<Item = Part>) -> Self {
        let mut joined: Vec<Part> = vec![];
        for part in parts {
            match joined.last_mut() {
                Some(last) if runs_on(last, &part) => last.along += part.along,
                _ => joined.push(part),
            }
        }
        // A rail's box is endless, and would hide how far another part is from everything.
        let (rails, others): (Vec<Part>, Vec<Part>) =
            joined.iter().partition(|part| matches!(part.role, Role::Rail(_)));
        let groups = others.chunks(2).chain(rails.chunks(1)).map(|group| [0, 1].map(|k| group.get(k).copied()));
        Self { groups: groups.collect() }
    }

    /// Its parts.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.groups.iter().flatten().flatten()
    }

    fn on(&self, tip: Point, way: Way) -> impl Iterator<Item = Sweep> {
        self.groups.iter().map(move |group| Sweep::new(*group, tip, way))
    }

    /// The space that it takes up with its tip at `tip`.
    pub fn at(&self, tip: Point) -> impl Iterator<Item = Sweep> {
        self.sweep(tip, tip)
    }

    /// The space swept by a straight move.
    pub fn sweep(&self, from: Point, to: Point) -> impl Iterator<Item = Sweep> {
        self.on(from, Way::straight(to - from))
    }

    /// The space swept along a polyline, in few pieces.
    pub fn sweep_path(&self, path: &[Point]) -> impl Iterator<Item = Sweep> + use<'_> {
        let slack = if path.len() > 2 { CHORD_SLACK } else { 0.0 };
        let chords = chords(path, CHORD_SLACK).into_iter();
        chords.flat_map(|(from, to)| self.sweep(from, to)).map(move |sweep| sweep.widened(slack))
    }

    /// The space that it may take up with its tip anywhere between `from`, `to` and two `others`.
    pub fn sweep_among(&self, from: Point, to: Point, others: [Point; 2]) -> impl Iterator<Item = Sweep> {
        self.on(from, Way::Among([to, others[0], others[1]].map(|place| place - from)))
    }

    /// The space swept by every straight move from `from` to a place in `goal`.
    pub fn sweep_into(&self, from: Point, goal: &Bounds) -> impl Iterator<Item = Sweep> {
        let half = (goal.max - goal.min) / 2.0;
        self.on(from, Way::IntoBox { center: goal.min + half - from, half })
    }

    /// How far its probe reaches beyond the tip's centre along `direction`.
    pub fn reach(&self, direction: &Vector) -> f64 {
        self.at(Point::origin()).map(|sweep| sweep.probe_reach(direction)).fold(0.0, f64::max)
    }
}

fn runs_on(last: &Part, next: &Part) -> bool {
    let is_alike =
        last.role == next.role && last.radius == next.radius && matches!(last.role, Role::Stylus | Role::Probe);
    is_alike
        && (last.near + last.along - next.near).norm() <= TOLERANCE
        && last.along.norm() + next.along.norm() - (last.along + next.along).norm() <= TOLERANCE * TOLERANCE
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_clear(own: impl Iterator<Item = Sweep>, other: &Figure, tip: [f64; 3]) -> bool {
        let theirs: Vec<Sweep> = other.at(tip.into()).collect();
        own.into_iter().all(|own| theirs.iter().all(|theirs| own.is_clear_of(theirs, 20.0)))
    }

    fn ball() -> Figure {
        Figure::new([Part::rod(Role::Stylus, Vector::zeros(), Vector::zeros(), 1.0)])
    }

    #[test]
    fn a_column_follows_only_its_axes() {
        let (near, along) = (Vector::new(-100.0, 900.0, 0.0), Vector::new(200.0, 200.0, 2000.0));
        let column = Figure::new([Part { role: Role::Solid, near, along, radius: 0.0, follows: [true, false, false] }]);
        let moved = || column.sweep(Point::origin(), Point::new(500.0, -700.0, 300.0));
        let places = [[620.0, 1000.0, 5.0], [622.0, 1000.0, 5.0], [300.0, 880.0, 5.0], [300.0, 878.0, 5.0]];
        assert_eq!(places.map(|tip| is_clear(moved(), &ball(), tip)), [false, true, false, true]);
    }

    #[test]
    fn a_rail_is_shared_whatever_its_direction_and_nothing_to_others() {
        let on = |rail: usize| {
            let along = Vector::new(0.6, 0.8, 0.0);
            Figure::new([Part { role: Role::Rail(rail), along, ..Part::rod(Role::Ram, Vector::zeros(), along, 300.0) }])
        };
        let far_aside = |along: f64| [0.6 * along + 8000.0, 0.8 * along - 6000.0, 900.0];
        assert!(!is_clear(on(0).at(Point::origin()), &on(0), far_aside(619.0)));
        assert!(is_clear(on(0).at(Point::origin()), &on(0), far_aside(-621.0)));
        assert!(is_clear(on(0).at(Point::origin()), &on(1), [0.0; 3]));
        assert!(is_clear(on(0).at(Point::origin()), &ball(), [0.0; 3]));
    }

    #[test]
    fn the_way_into_a_box_widens_towards_it() {
        let rack = Bounds::between(Point::new(1000.0, -100.0, 0.0), Point::new(1100.0, 100.0, 0.0));
        let places = [[500.0, 51.0, 0.0], [500.0, 53.0, 0.0], [1100.0, -101.0, 0.0], [1103.0, 0.0, 0.0]];
        let clear = places.map(|tip| is_clear(ball().sweep_into(Point::origin(), &rack), &ball(), tip));
        assert_eq!(clear, [false, true, false, true]);
    }
}
