//! Which steps of two carriages can be under way at the same time.
//!
//! Picture a grid with one carriage's steps down and the other's across. Markers leave a window of each row open, and a
//! lock that both would hold blocks a cell. A run is a path from the top left corner that only goes down or right, so
//! some open cells lie in a shadow that no path reaches.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;

use tandem_cell::NominalRun;

use super::tracks::{Point, Step, Tracks};

/// The tracks of one phase, and the order among their steps.
pub(crate) struct Phase<'a> {
    pub(crate) run: &'a NominalRun,
    pub(crate) laid: Tracks<'a>,
    /// For each pair of carriages, the shadows of each row that has any. Made when first asked for.
    shadows: Vec<OnceCell<HashMap<u32, Vec<Range<u32>>>>>,
}

impl<'a> Phase<'a> {
    pub(super) fn new(run: &'a NominalRun, laid: Tracks<'a>) -> Self {
        Self { run, shadows: vec![OnceCell::new(); laid.tracks.len().pow(2)], laid }
    }

    pub(crate) fn step(&self, (carriage, step): Point) -> &Step<'a> {
        &self.laid.tracks[carriage].steps[step as usize]
    }

    /// The steps of `other` that come neither wholly before nor wholly after this one.
    pub(super) fn window(&self, point: Point, other: usize) -> Range<u32> {
        let theirs = &self.laid.tracks[other].steps;
        self.step(point).clock[other]..theirs.partition_point(|step| step.clock[point.0] <= point.1) as u32
    }

    /// Whether two sets of locks have one in common.
    pub(super) fn exclude(&self, one: u32, other: u32) -> bool {
        !self.laid.lock_sets[one as usize].is_disjoint(&self.laid.lock_sets[other as usize])
    }

    /// Whether some timing has two carriages in these steps at once.
    pub(super) fn coincide(&self, one: Point, other: Point) -> bool {
        let (row, column) = (one.min(other), one.max(other));
        let (down, across) = (self.step(row), self.step(column));
        down.clock[column.0] <= column.1 && across.clock[row.0] <= row.1 && !self.exclude(down.locks, across.locks) && {
            let shadows =
                self.shadows[row.0 * self.laid.tracks.len() + column.0].get_or_init(|| self.shade(row.0, column.0));
            shadows.get(&row.1).is_none_or(|shadows| !holds(shadows, column.1))
        }
    }

    fn shade(&self, down: usize, across: usize) -> HashMap<u32, Vec<Range<u32>>> {
        let mut shadows = HashMap::new();
        // Past a certain deadlock every cell is in shadow, yet the hazards there are worth reporting too.
        if !self.laid.stuck.is_empty() {
            return shadows;
        }
        let mut open_by_locks = HashMap::new();
        let (mut above, mut reached) = (Vec::from_iter(std::iter::once(0..1)), vec![]);
        for (row, step) in (0..).zip(&self.laid.tracks[down].steps) {
            let window = self.window((down, row), across);
            let open: &Vec<Range<u32>> =
                open_by_locks.entry(step.locks).or_insert_with(|| self.open(step.locks, across));
            let open = open[open.partition_point(|open| open.end <= window.start)..].iter();
            let mut entries = above.iter().peekable();
            for open in open.take_while(|open| open.start < window.end) {
                let open = open.start.max(window.start)..open.end.min(window.end);
                while entries.next_if(|entry: &&Range<u32>| entry.end <= open.start).is_some() {}
                let first = entries.peek().map_or(open.end, |entry| entry.start.clamp(open.start, open.end));
                if open.start < first {
                    shadows.entry(row).or_insert_with(Vec::new).push(open.start..first);
                }
                if first < open.end {
                    reached.push(first..open.end);
                }
            }
            std::mem::swap(&mut above, &mut reached);
            reached.clear();
        }
        shadows
    }

    /// The stretches of a carriage's steps that hold none of these locks.
    fn open(&self, locks: u32, carriage: usize) -> Vec<Range<u32>> {
        let mut open: Vec<Range<u32>> = vec![];
        for (at, _) in (0..).zip(&self.laid.tracks[carriage].steps).filter(|(_, step)| !self.exclude(locks, step.locks))
        {
            match open.last_mut().filter(|last| last.end == at) {
                Some(last) => last.end += 1,
                None => open.push(at..at + 1),
            }
        }
        open
    }
}

fn holds(sorted: &[Range<u32>], step: u32) -> bool {
    sorted.get(sorted.partition_point(|range| range.end <= step)).is_some_and(|range| range.start <= step)
}
