//! Divides the moves between two measurements into the first one's lead-out, travel, and the second one's lead-in.

use tandem_motion::Point;

use super::ability::{Crew, sensor_of};
use super::items::{Item, carriage_of, ends, joined, motions};
use super::roles::Barrier;
use super::script::Line;
use crate::balance::arm::{Arm, NEAR};
use crate::balance::settings::is_alike;

/// One carriage's moves from a piece of work, or a barrier that moves it, to the next.
#[derive(Clone, Default)]
pub(super) struct Transfer {
    /// The items at its ends; `None` for the start and the end of the program.
    pub(super) from: Option<usize>,
    pub(super) to: Option<usize>,
    pub(super) moves: Vec<usize>,
    /// How many of the moves come before a change of sensors, if there is one.
    pub(super) change: Option<usize>,
}

pub(super) struct Transfers<'a> {
    lines: &'a [Line<'a>],
    items: &'a [Item],
    pub(super) all: Vec<Transfer>,
    /// For each item that is work, the transfers before and after it.
    around: Vec<[usize; 2]>,
}

impl<'a> Transfers<'a> {
    pub(super) fn of(lines: &'a [Line<'a>], items: &'a [Item]) -> Self {
        let carriages = lines.first().map_or(0, |line| line.before.len());
        let mut all = vec![Transfer::default(); carriages];
        let (mut open, mut around) = (Vec::from_iter(0..carriages), vec![[0, 0]; items.len()]);
        for (at, item) in items.iter().enumerate() {
            let ended = match item {
                Item::Move(line) => {
                    all[open[lines[*line].carriage]].moves.push(*line);
                    continue;
                }
                Item::Work(work) => carriage_of(lines, work)..carriage_of(lines, work) + 1,
                Item::Note(_) | Item::Bar(Barrier::Still, _) => continue,
                Item::Bar(..) => 0..carriages,
            };
            for carriage in ended {
                around[at] = [std::mem::replace(&mut open[carriage], all.len()), all.len()];
                all[around[at][0]].to = Some(at);
                all.push(Transfer { from: Some(at), ..Transfer::default() });
            }
        }
        for transfer in &mut all {
            let work = |item: Option<usize>| {
                item.and_then(|at| if let Item::Work(work) = &items[at] { Some(work) } else { None })
            };
            let earlier = work(transfer.from).and_then(|work| motions(lines, work).last()).map(|(line, _)| line);
            let later = work(transfer.to).and_then(|work| motions(lines, work).next()).map(|(line, _)| line);
            let mut steps = transfer.moves.iter().map(|&at| &lines[at]).chain(later);
            let first = earlier.or(steps.clone().next()).and_then(sensor_of);
            transfer.change = first.and_then(|_| steps.position(|line| !is_alike(sensor_of(line), first)));
        }
        Self { lines, items, all, around }
    }

    pub(super) fn before(&self, work: usize) -> &Transfer {
        &self.all[self.around[work][0]]
    }

    pub(super) fn after(&self, work: usize) -> &Transfer {
        &self.all[self.around[work][1]]
    }

    /// The points on the way to a piece of work, from its own first one back to where the transfer or a change began.
    pub(super) fn coming(&self, work: usize) -> Vec<Point> {
        let (transfer, own) = (self.before(work), self.items[work].lines());
        let moves = &transfer.moves[transfer.change.unwrap_or(0)..];
        let start = self.lines[*moves.first().unwrap_or(&own[0])].before[carriage_of(self.lines, own)].0;
        let between = moves.iter().rev().map(|&at| self.lines[at].end());
        [ends(self.lines, own)[0]].into_iter().chain(between).chain([start]).collect()
    }

    /// The same away from it. The last point is no move of the transfer's.
    fn going(&self, work: usize) -> Vec<Point> {
        let transfer = self.after(work);
        let moves =
            transfer.moves[..transfer.change.unwrap_or(transfer.moves.len())].iter().map(|&at| self.lines[at].end());
        let mut points: Vec<_> = [ends(self.lines, self.items[work].lines())[1]].into_iter().chain(moves).collect();
        let next = transfer.to.filter(|&to| transfer.change.is_none() && matches!(self.items[to], Item::Work(_)));
        points.push(next.map_or(points[points.len() - 1], |next| ends(self.lines, self.items[next].lines())[0]));
        points
    }

    /// How many moves before and after a piece of work belong to it. `None` on a side where the carriage never gets to a
    /// point that it can draw back from.
    pub(super) fn leads(&self, crew: &Crew, work: usize) -> [Option<usize>; 2] {
        let (own, coming) = (self.items[work].lines(), self.coming(work));
        let able = crew.able(self.lines, own, &coming);
        let Some(arm) = able.first().map(|&carriage| &crew.arms[carriage]) else { return [Some(0); 2] };
        let sensors = [motions(self.lines, own).next(), motions(self.lines, own).last()]
            .map(|end| end.and_then(|(line, _)| sensor_of(line)));
        let sides = [(coming, sensors[0], self.before(work).from), (self.going(work), sensors[1], self.after(work).to)];
        sides.map(|(points, sensor, neighbour)| {
            let (last, travel) = (points.len() - 2, travel_begins(arm, &points));
            let is_reached = |point: &Point| able.iter().any(|&carriage| crew.arms[carriage].reaches(point));
            let is_gate = |&at: &usize| {
                (at >= travel.min(last)
                    || arm.height(&points[at]) >= arm.heights.level - NEAR
                    || !is_reached(&points[at + 1]))
                    && arm.may_lift(&points[at], sensor)
            };
            // Where the program starts, ends, turns a table or lets a person in, its carriage is clear of the part.
            let ends_clear =
                neighbour.is_none_or(|at| matches!(self.items[at], Item::Bar(Barrier::Turn | Barrier::Visit, _)));
            (0..=last).find(is_gate).or(ends_clear.then_some(last))
        })
    }
}

/// The point, on the way out from a feature, at which travel to the next begins: the start of the longest move to or
/// from the greatest height.
pub(super) fn travel_begins(arm: &Arm, points: &[Point]) -> usize {
    let highest = points.iter().map(|point| arm.height(point)).fold(f64::NEG_INFINITY, f64::max);
    let high =
        points.windows(2).enumerate().filter(|(_, ends)| ends.iter().any(|end| arm.height(end) > highest - NEAR));
    let lengths = high.map(|(at, ends)| (at, arm.sideways(&ends[0], &ends[1]))).filter(|&(_, length)| length > NEAR);
    lengths.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(points.len().saturating_sub(1), |(at, _)| at)
}

/// The first line of the first work that a cranked stylus cannot be drawn back from.
pub(super) fn first_hooked(lines: &[Line], crew: &Crew, items: &[Item]) -> Option<usize> {
    let transfers = Transfers::of(lines, items);
    let is_hooked = |&at: &usize| matches!(items[at], Item::Work(_)) && transfers.leads(crew, at).contains(&None);
    (0..items.len()).find(is_hooked).map(|at| items[at].lines()[0])
}

/// Joins the pieces of work between which there is no safe way but the program's own. Where a barrier stands between
/// them, they are done as the input does them.
pub(super) fn join_inseparable(lines: &[Line], crew: &Crew, mut items: Vec<Item>) -> Vec<Item> {
    loop {
        let transfers = Transfers::of(lines, &items);
        let leads: Vec<_> =
            (0..items.len()).map(|at| matches!(items[at], Item::Work(_)).then(|| transfers.leads(crew, at))).collect();
        let mut chains: Vec<[usize; 2]> = vec![];
        for transfer in &transfers.all {
            let [out, into] = [(transfer.from, 1), (transfer.to, 0)]
                .map(|(item, side)| item.and_then(|at| leads[at]).map_or(Some(0), |own| own[side]));
            // The two may share their outermost point.
            if out.zip(into).is_none_or(|(out, into)| out + into > transfer.moves.len() + 1) {
                chains.extend(transfer.from.zip(transfer.to).map(<[usize; 2]>::from));
            }
        }
        chains.sort_unstable();
        chains.dedup_by(|next, open| {
            let overlaps = next[0] <= open[1];
            if overlaps {
                open[1] = open[1].max(next[1]);
            }
            overlaps
        });
        if chains.is_empty() {
            return items;
        }
        for [first, last] in chains.into_iter().rev() {
            let posed = |item: &Item| {
                if let Item::Work(work) = item { Item::Bar(Barrier::Pose, work.clone()) } else { item.clone() }
            };
            let chain =
                joined(lines, &items[first..=last]).unwrap_or_else(|| items[first..=last].iter().map(posed).collect());
            items.splice(first..=last, chain);
        }
    }
}
