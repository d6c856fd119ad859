//! Orders one carriage's tasks: 2-opt and Or-opt among near neighbours, with costs that differ by direction.

use std::collections::HashMap;

use super::Round;
use crate::balance::Watch;
use crate::balance::settings::is_alike;

/// What it costs to go back to a task of an earlier rank; more than any route saves.
const OUT_OF_RANK: f64 = 1e5;

/// A change must save this many seconds, so that rounding cannot make the search go round in circles.
const WORTHWHILE: f64 = 1e-6;

/// Sorts by rank and sensor, otherwise as the input has them, and improves on that.
pub(super) fn order(round: &Round, carriage: usize, route: &mut Vec<usize>, ranks: &[u8], watch: &Watch) {
    let mut sensors = vec![round.starts[carriage].sensor.as_ref()];
    let mut keyed: Vec<_> = (route.iter())
        .map(|&task| {
            let own = round.task(task).sensors[0].as_ref();
            let group = sensors.iter().position(|&known| is_alike(known, own)).unwrap_or_else(|| {
                sensors.push(own);
                sensors.len() - 1
            });
            (ranks[task], group, task)
        })
        .collect();
    // Each rank begins with the sensor that the one before it ended with.
    keyed.sort_by_key(|&(rank, group, task)| (rank, if rank == 1 { sensors.len() - group } else { group }, task));
    *route = keyed.into_iter().map(|(_, _, task)| task).collect();
    improve(round, carriage, route, ranks, watch);
}

pub(super) fn improve(round: &Round, carriage: usize, route: &mut Vec<usize>, ranks: &[u8], watch: &Watch) {
    let count = route.len();
    let mut tour = Tour { round, carriage, ranks, route, places: HashMap::new(), edges: vec![[0.0; 2]; count + 1] };
    tour.relink(0..count, 0..=count);
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) && !watch.is_out_of_time() {
        for at in 0..count {
            let neighbours =
                round.neighbours[tour.route[at]].iter().filter_map(|other| tour.places.get(other).copied());
            // The ends of the route are worth trying however far away they are.
            let cuts: Vec<_> = neighbours.flat_map(|other| [other, other + 1]).chain([0, count]).collect();
            has_improved |= cuts.into_iter().any(|cut| {
                tour.reverse(at, cut) || tour.reverse(at + 1, cut) || (1..=3).any(|length| tour.shift(at, length, cut))
            });
        }
    }
}

/// Cut `n` lies before the route's task `n`; the last one lies after the route.
struct Tour<'a> {
    round: &'a Round<'a>,
    carriage: usize,
    ranks: &'a [u8],
    route: &'a mut Vec<usize>,
    places: HashMap<usize, usize>,
    /// For each cut, the cost of crossing it forwards and backwards.
    edges: Vec<[f64; 2]>,
}

impl Tour<'_> {
    fn before(&self, cut: usize) -> Option<usize> {
        cut.checked_sub(1).map(|at| self.route[at])
    }

    fn after(&self, cut: usize) -> Option<usize> {
        self.route.get(cut).copied()
    }

    /// From a task or the start, to a task or the end.
    fn cost(&self, from: Option<usize>, to: Option<usize>) -> f64 {
        let Some(to) = to else { return 0.0 };
        let own = self.round.task(to).costs[self.carriage].map_or(0.0, |(seconds, _)| seconds);
        let goes_back = from.map_or(0, |from| self.ranks[from].saturating_sub(self.ranks[to]));
        self.round.cost(self.carriage, from, to) - own + OUT_OF_RANK * f64::from(goes_back)
    }

    fn relink(&mut self, moved: std::ops::Range<usize>, cuts: impl IntoIterator<Item = usize>) {
        self.places.extend(moved.map(|at| (self.route[at], at)));
        for cut in cuts {
            let (before, after) = (self.before(cut), self.after(cut));
            self.edges[cut] = [self.cost(before, after), after.map_or(0.0, |_| self.cost(after, before))];
        }
    }

    /// Reverses the tasks between two cuts if that is quicker.
    fn reverse(&mut self, one: usize, other: usize) -> bool {
        let (low, high) = (one.min(other), one.max(other));
        if high < low + 2 {
            return false;
        }
        let new = self.cost(self.before(low), self.before(high)) + self.cost(self.after(low), self.after(high));
        let saved = self.edges[low][0] + self.edges[high][0] - new;
        let inside = || self.edges[low + 1..high].iter().map(|[forwards, backwards]| forwards - backwards).sum::<f64>();
        if saved < WORTHWHILE || saved + inside() < WORTHWHILE {
            return false;
        }
        self.route[low..high].reverse();
        self.edges[low + 1..high].reverse();
        self.edges[low + 1..high].iter_mut().for_each(|edge| edge.reverse());
        self.relink(low..high, [low, high]);
        true
    }

    /// Moves `length` tasks from `start` on to another cut if that is quicker.
    fn shift(&mut self, start: usize, length: usize, cut: usize) -> bool {
        let end = start + length;
        if end > self.route.len() || (start..=end).contains(&cut) {
            return false;
        }
        let old = self.edges[start][0] + self.edges[end][0] + self.edges[cut][0];
        let links = [
            (self.before(cut), self.after(start)),
            (self.before(end), self.after(cut)),
            (self.before(start), self.after(end)),
        ];
        let saved = links
            .into_iter()
            .try_fold(old, |left, (from, to)| Some(left - self.cost(from, to)).filter(|left| *left > WORTHWHILE));
        if saved.is_none() {
            return false;
        }
        let (low, middle, high) = if cut < start { (cut, start, end) } else { (start, end, cut) };
        self.route[low..high].rotate_left(middle - low);
        self.edges[low..high].rotate_left(middle - low);
        self.relink(low..high, [low, low + high - middle, high]);
        true
    }
}
