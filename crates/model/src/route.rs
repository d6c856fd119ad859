//! A short, free way for a carriage's tip.
//!
//! Most ways are a *bridge*: out along the stylus, aside in one direction, across, and back in. Those are tried first, since
//! they are what a programmer would write. Only if none is free are two random trees grown towards each other. The seed is
//! fixed, so the same question always has the same answer.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_motion::{Bounds, Point, TOLERANCE, Vector};

/// What a way keeps from everything beyond what it must, in millimetres, since a real part lies a little off its model.
/// Where an end has less, the first of the others that it has.
const ROOMS: [f64; 6] = [2.5, 1.0, 0.4, 0.1, 0.01, 0.0];
/// The least step aside, in millimetres. Each further one is twice as long.
const FIRST_STEP: f64 = 4.0;
/// How often the height of a bridge, or the pull on a corner, is halved.
const HALVINGS: u32 = 3;
/// How many random places are tried before there is said to be no way.
const MOST_SAMPLES: usize = 4000;
/// A corner costs a stop, which takes about as long as so many millimetres.
const CORNER_COST: f64 = 20.0;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Bridges only, for one who asks thousands of times. They have four corners at most.
    Quick,
    /// Any way, and pulled tight.
    Thorough,
}

/// Where a carriage is to go, and what is in its way.
pub struct Journey<'a> {
    /// Its tip now.
    pub from: Point,
    /// Its tip then.
    pub to: Point,
    /// Back along its ram.
    pub up: Vector,
    /// Back along its stylus.
    pub way_out: Vector,
    /// Where the corners may lie. It is finite.
    pub within: Bounds,
    /// Whether a straight move is free with so much room to spare.
    pub is_free: &'a dyn Fn(Point, Point, f64) -> bool,
}

/// The corners between the two ends: none if the straight move is free. `None` if no way is found.
pub fn route(journey: &Journey, effort: Effort) -> Option<Vec<Point>> {
    let Journey { from, to, is_free, .. } = *journey;
    let room_at = |end: Point| ROOMS.into_iter().find(|&room| is_free(end, end, room));
    let rooms = [room_at(from)?, room_at(to)?];
    let planner = Planner { journey, rooms, usual_room: ROOMS[0] };
    if planner.is_free(from, to) {
        return Some(vec![]);
    }
    let narrow = Planner { usual_room: rooms[0].min(rooms[1]).min(ROOMS[2]), ..planner };
    let (planner, way) = match planner.best_bridge() {
        Some(way) => (planner, way),
        // A straight move that is only just free is better than none.
        None if is_free(from, to, 0.0) => return Some(vec![]),
        None => match narrow.best_bridge() {
            Some(way) => (narrow, way),
            None if effort == Effort::Thorough => (narrow, narrow.by_trees()?),
            None => return None,
        },
    };
    let mut way = planner.without_needless_corners(way);
    if effort == Effort::Thorough {
        way = planner.without_needless_corners(planner.pulled_tight(way));
    }
    Some(way[1..way.len() - 1].to_vec())
}

/// Its ways include both ends.
#[derive(Clone, Copy)]
struct Planner<'a> {
    journey: &'a Journey<'a>,
    /// What the two ends have.
    rooms: [f64; 2],
    usual_room: f64,
}

fn cost(way: &[Point]) -> f64 {
    way.windows(2).map(|leg| (leg[1] - leg[0]).norm() + CORNER_COST).sum()
}

impl Planner<'_> {
    fn is_free(&self, from: Point, to: Point) -> bool {
        let mut room = self.usual_room;
        for (end, own) in [self.journey.from, self.journey.to].into_iter().zip(self.rooms) {
            if end == from || end == to {
                room = room.min(own);
            }
        }
        (self.journey.is_free)(from, to, room)
    }

    fn size(&self) -> f64 {
        (self.journey.within.max - self.journey.within.min).norm()
    }

    /// As far towards `distance` along `direction` as the travel allows.
    fn stepped(&self, from: Point, direction: &Vector, distance: f64) -> Point {
        let wanted = from + direction * distance;
        from.lerp(&wanted, self.journey.within.union(&Bounds::between(from, from)).share_inside(&from, &wanted))
    }

    /// The lengths of steps, up to the size of the whole space.
    fn steps(&self) -> impl Iterator<Item = f64> + use<> {
        let size = self.size();
        std::iter::successors(Some(FIRST_STEP), move |step| (*step < size).then_some(step * 2.0))
    }

    fn best_bridge(&self) -> Option<Vec<Point>> {
        let Journey { from, to, up, way_out, .. } = *self.journey;
        let aside = up.cross(&(to - from)).try_normalize(TOLERANCE);
        let aside = aside.unwrap_or_else(|| up.cross(&Vector::ith(up.iamin(), 1.0)).normalize());
        let is_straight = (up - way_out).norm() < TOLERANCE;
        let directions = [up, way_out, aside, -aside, up.cross(&aside), aside.cross(&up)];
        let mut ends = [from, to];
        // A stylus that points aside may have to leave a bore before it can rise.
        for escape in std::iter::once(0.0).chain(self.steps().take_while(|_| !is_straight)) {
            for (end, start) in ends.iter_mut().zip([from, to]) {
                let further = self.stepped(start, &way_out, escape);
                if escape > 0.0 && self.is_free(start, further) {
                    *end = further;
                }
            }
            let mut best: Option<Vec<Point>> = None;
            for (place, direction) in directions.iter().enumerate() {
                if place == 1 && is_straight {
                    continue;
                }
                let bound = best.as_deref().map_or(f64::INFINITY, cost);
                best = self.bridge(ends, direction, bound).or(best);
            }
            if best.is_some() {
                return best;
            }
        }
        None
    }

    /// The lowest free bridge between `ends` in one direction, if it costs less than `bound`.
    fn bridge(&self, ends: [Point; 2], direction: &Vector, bound: f64) -> Option<Vec<Point>> {
        let heights = ends.map(|end| direction.dot(&end.coords));
        let tops = |rise: f64| {
            [0, 1].map(|k| self.stepped(ends[k], direction, heights[0].max(heights[1]) + rise - heights[k]))
        };
        let whole = |[first, second]: [Point; 2]| {
            let mut way = vec![self.journey.from, ends[0], first, second, ends[1], self.journey.to];
            way.dedup();
            way
        };
        let mut too_low = 0.0;
        for rise in std::iter::once(0.0).chain(self.steps()) {
            if cost(&whole(tops(too_low))) >= bound {
                return None;
            }
            let [first, second] = tops(rise);
            if !self.is_free(first, second) {
                too_low = rise;
                continue;
            }
            let mut enough = rise;
            for _ in 0..if rise > FIRST_STEP { HALVINGS } else { 0 } {
                let between = (too_low + enough) / 2.0;
                let [first, second] = tops(between);
                if self.is_free(first, second) { enough = between } else { too_low = between }
            }
            // What is in the way of its sides is in the way of every higher bridge's too.
            let [first, second] = tops(enough);
            let way = whole([first, second]);
            return (cost(&way) < bound && self.is_free(ends[0], first) && self.is_free(second, ends[1]))
                .then_some(way);
        }
        None
    }

    /// Grows a tree of free moves from each end until they meet.
    fn by_trees(&self) -> Option<Vec<Point>> {
        let Journey { from, to, up, way_out, within, .. } = *self.journey;
        let mut random = ChaCha8Rng::seed_from_u64(0);
        // Each place has that from which it was reached.
        let mut trees = [vec![(from, 0)], vec![(to, 0)]];
        let nearest = |tree: &[(Point, usize)], goal: Point| {
            let distance = |place: &usize| (tree[*place].0 - goal).norm_squared();
            (0..tree.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
        };
        for sample in 0..MOST_SAMPLES {
            let own = sample % 2;
            let anywhere = within.min + (within.max - within.min).map(|length| length * random.random::<f64>());
            // Narrow places run along the stylus or the machine's axes far more often than chance would find.
            let (parent, direction) = if random.random_bool(0.5) {
                let parent = nearest(&trees[own], anywhere);
                (parent, (anywhere - trees[own][parent].0).normalize())
            } else {
                let axis = Vector::ith(random.random_range(0..3), if random.random() { 1.0 } else { -1.0 });
                (random.random_range(0..trees[own].len()), [up, way_out, axis, axis, axis][random.random_range(0..5)])
            };
            let (start, length) = (trees[own][parent].0, FIRST_STEP * (self.size() / FIRST_STEP).powf(random.random()));
            let next = self.stepped(start, &direction, length);
            if (next - start).norm() < TOLERANCE || !self.is_free(start, next) {
                continue;
            }
            trees[own].push((next, parent));
            let theirs = nearest(&trees[1 - own], next);
            if self.is_free(next, trees[1 - own][theirs].0) {
                let mut met = [theirs; 2];
                met[own] = trees[own].len() - 1;
                let [mut out, back] = [0, 1].map(|side| {
                    let tree = &trees[side];
                    let places = std::iter::successors(Some(met[side]), |&place| (place > 0).then(|| tree[place].1));
                    places.map(|place| tree[place].0).collect::<Vec<_>>()
                });
                out.reverse();
                return Some([out, back].concat());
            }
        }
        None
    }

    fn without_needless_corners(&self, way: Vec<Point>) -> Vec<Point> {
        let (mut kept, mut at) = (vec![way[0]], 0);
        while at + 1 < way.len() {
            at = (at + 2..way.len()).rev().find(|&next| self.is_free(way[at], way[next])).unwrap_or(at + 1);
            kept.push(way[at]);
        }
        kept
    }

    /// Moves each corner towards each of its neighbours, as far as that leaves the way free.
    fn pulled_tight(&self, mut way: Vec<Point>) -> Vec<Point> {
        for _ in 0..2 {
            for corner in 1..way.len() - 1 {
                let [before, after] = [way[corner - 1], way[corner + 1]];
                for towards in [after, before] {
                    for halving in 1..=HALVINGS {
                        let pulled = way[corner].lerp(&towards, 0.5f64.powi(halving as i32));
                        if self.is_free(before, pulled) && self.is_free(pulled, after) {
                            way[corner] = pulled;
                        }
                    }
                }
            }
        }
        way
    }
}
