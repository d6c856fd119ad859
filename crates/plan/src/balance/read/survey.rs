//! How high the input travels, and so how high a new way must cross.

use tandem_cell::Motion;
use tandem_motion::Point;

use super::items::{Item, carriage_of, motions, probed, stops};
use super::leads::Transfers;
use super::roles::Barrier;
use super::script::Line;
use crate::balance::arm::{Arm, Heights, NEAR};

/// Measurements between which the input never rises above a carriage's level. Something taller may stand between two
/// areas.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Area {
    /// The input's carriage.
    pub(super) carriage: usize,
    number: usize,
}

/// All that one of the input's carriages does between two pieces of work, whatever the statement that moves it.
#[derive(Default)]
pub(super) struct Gap {
    carriage: usize,
    /// The items at its ends; `None` for the start and the end of the program.
    ends: [Option<usize>; 2],
    points: Vec<Point>,
    /// Whether it makes room for a change of sensors, a table or a person, often far higher than travel needs.
    makes_room: bool,
}

/// Each carriage's gaps, in their order.
pub(super) fn gaps(lines: &[Line], items: &[Item], transfers: &Transfers, carriages: usize) -> Vec<Gap> {
    let mut open: Vec<Gap> = (0..carriages).map(|carriage| Gap { carriage, ..Gap::default() }).collect();
    let mut closed = vec![];
    for (at, item) in items.iter().enumerate() {
        let own = || item.lines().iter().map(|&line| &lines[line]);
        if let Item::Work(work) = item {
            let carriage = carriage_of(lines, work);
            let next = Gap { carriage, ends: [Some(at), None], ..Gap::default() };
            let mut gap = std::mem::replace(&mut open[carriage], next);
            // An automatic measurement begins with travel of its own.
            let travel = own().flat_map(Line::motions).count() - motions(lines, work).count();
            gap.points.extend(own().flat_map(Line::motions).take(travel).flat_map(stops));
            gap.makes_room |= transfers.before(at).change.is_some();
            gap.ends[1] = Some(at);
            closed.push(gap);
            continue;
        }
        for (carriage, motion) in own().flat_map(Line::motions_by_carriage) {
            open[carriage].points.extend(stops(motion));
        }
        if matches!(item, Item::Bar(Barrier::Turn | Barrier::Visit, _)) {
            open.iter_mut().for_each(|gap| gap.makes_room = true);
        }
    }
    closed.into_iter().chain(open).collect()
}

/// The input, seen along one carriage's ram.
pub(super) struct Survey<'a> {
    pub(super) arm: &'a Arm<'a>,
    pub(super) lines: &'a [Line<'a>],
    pub(super) items: &'a [Item],
    pub(super) transfers: &'a Transfers<'a>,
    pub(super) gaps: &'a [Gap],
    /// For each item, whether it is work that the carriage faces.
    pub(super) faced: Vec<bool>,
}

impl Survey<'_> {
    fn highest(&self, points: impl IntoIterator<Item = Point>) -> f64 {
        points.into_iter().map(|point| self.arm.height(&point)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn faced_ends(&self, gap: &Gap) -> usize {
        gap.ends.iter().flatten().filter(|&&at| self.faced[at]).count()
    }

    fn works(&self) -> impl Iterator<Item = (usize, &[usize])> {
        self.items.iter().map(Item::lines).enumerate().filter(|&(at, _)| self.faced[at])
    }

    fn motions(&self) -> impl Iterator<Item = &Motion> {
        self.works().flat_map(|(_, work)| motions(self.lines, work)).map(|(_, motion)| motion)
    }

    pub(super) fn heights(&self) -> Heights {
        let top = self.highest(self.lines.iter().flat_map(Line::motions).flat_map(probed).map(|(ball, _)| ball));
        let plain = self.gaps.iter().filter(|gap| self.faced_ends(gap) == 2 && !gap.makes_room);
        let travel = self.highest(plain.flat_map(|gap| gap.points.iter().copied()));
        let nearest = self.works().flat_map(|(at, _)| {
            self.transfers.before(at).moves.last().into_iter().chain(self.transfers.after(at).moves.first())
        });
        let near = self.highest(self.motions().flat_map(stops).chain(nearest.map(|&line| self.lines[line].end())));
        let level = travel.max(near).max(top + 1.0);

        let (mut high, mut homes) = (level, self.arm.height(&self.arm.config.home()));
        for gap in self.gaps.iter().filter(|gap| self.faced_ends(gap) > 0) {
            let (home, is_outer) = (self.lines[0].before[gap.carriage].0, gap.ends.contains(&None));
            let points = gap.points.iter().copied().filter(|point| !is_outer || (point - home).norm() > NEAR);
            high = high.max(self.highest(points));
            homes = homes.max(self.arm.height(&home));
        }
        let ceiling = high.max(homes.min(self.arm.roof()));
        let change = self.highest(self.changes());
        if travel > top + 1.0 {
            Heights { top, level, high, ceiling, change, unhooked: level.max(top + self.arm.clearance).min(high) }
        } else {
            // An input that stays among its touches goes round the part, and does not show how tall that is.
            Heights { top, level: ceiling, high: ceiling, ceiling, change, unhooked: high }
        }
    }

    /// Where the input changes sensors.
    fn changes(&self) -> impl Iterator<Item = Point> {
        self.works().filter_map(|(at, work)| {
            let before = self.transfers.before(at);
            let line = before.moves.get(before.change?).unwrap_or(&work[0]);
            Some(self.lines[*line].before[carriage_of(self.lines, work)].0)
        })
    }

    /// For each line of work, its area.
    pub(super) fn areas(&self, level: f64) -> Vec<Area> {
        let mut areas = vec![Area::default(); self.lines.len()];
        for (number, gap) in self.gaps.iter().enumerate() {
            let is_low = self.faced_ends(gap) == 2 && self.highest(gap.points.iter().copied()) <= level + NEAR;
            let earlier = gap.ends[0].filter(|_| is_low).map(|from| areas[self.items[from].lines()[0]]);
            for &line in gap.ends[1].iter().flat_map(|&to| self.items[to].lines()) {
                areas[line] = earlier.unwrap_or(Area { carriage: gap.carriage, number });
            }
        }
        areas
    }
}
