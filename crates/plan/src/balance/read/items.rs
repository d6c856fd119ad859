//! Groups lines into measurements, the moves between them, and everything else.

use std::collections::HashMap;

use tandem_cell::{Motion, Operation};
use tandem_dmis::statement::Goto;
use tandem_dmis::{Kind, Placement};
use tandem_motion::{Point, Vector};

use super::roles::{Barrier, Role};
use super::script::Line;
use crate::balance::arm::first_stop;

/// A measurement joins one that it depends on only if fewer than this many lie between them.
const LONGEST_CHAIN: usize = 8;

/// Places in the script's lines.
#[derive(Clone, Debug)]
pub(super) enum Item {
    Move(usize),
    /// What one carriage measures in one go.
    Work(Vec<usize>),
    /// A definition or an evaluation.
    Note(usize),
    Bar(Barrier, Vec<usize>),
}

impl Item {
    pub(super) fn lines(&self) -> &[usize] {
        match self {
            Self::Move(line) | Self::Note(line) => std::slice::from_ref(line),
            Self::Work(lines) | Self::Bar(_, lines) => lines,
        }
    }
}

pub(super) fn items(lines: &[Line]) -> Vec<Item> {
    let (mut items, mut at) = (vec![], 0);
    let mut may_have_strayed = vec![false; lines.first().map_or(0, |line| line.before.len())];
    while let Some(line) = lines.get(at) {
        let opens = line.kept.is_none() && (line.kind.opens_measurement() || matches!(line.kind, Kind::Gotarg(_)));
        let closes = |line: &Line| {
            matches!(line.kind, Kind::Endmes | Kind::Endgo)
                && matches!(line.kind, Kind::Endgo) == matches!(lines[at].kind, Kind::Gotarg(_))
        };
        let length = lines[at..].iter().position(|line| !opens || closes(line)).unwrap_or(0) + 1;
        let block: Vec<_> = (at..at + length).collect();
        // No new way is safe from an unknown place, past a carriage in one, or with an unknown sensor; and another carriage
        // would have other settings.
        let is_astray = may_have_strayed.contains(&true);
        let is_tied = is_astray || block.iter().any(|&at| lines[at].state().is_private());
        match &line.kept {
            Some(kept) if kept.may_stray && kept.mode.is_some() => may_have_strayed.fill(true),
            Some(kept) => may_have_strayed[line.carriage] |= kept.may_stray,
            None => may_have_strayed[line.carriage] &= !block.iter().any(|&at| ends_at_known_place(&lines[at])),
        }
        match line.role {
            Role::Barrier(Barrier::Turn | Barrier::Visit) if is_astray => items.push(Item::Bar(Barrier::Pose, block)),
            Role::Barrier(barrier) => items.push(Item::Bar(barrier, block)),
            Role::Move | Role::Measurement if is_tied => items.push(Item::Bar(Barrier::Pose, block)),
            Role::Move => items.push(Item::Move(at)),
            Role::Measurement => items.extend(measurement(lines, block)),
            _ => items.push(Item::Note(at)),
        }
        at += length;
    }
    items
}

/// Whether a line takes its carriage to a place that does not depend on where that was.
fn ends_at_known_place(line: &Line) -> bool {
    let is_relative = matches!(line.kind, Kind::Goto(goto) if !matches!(**goto, Goto::To { .. } | Goto::Arc { .. }));
    !is_relative && line.motions().any(|motion| !matches!(motion.operation, Operation::Select { .. }))
}

fn measurement(lines: &[Line], block: Vec<usize>) -> Vec<Item> {
    let inner = || block.iter().map(|&at| &lines[at]);
    let is_manual = |motion: &Motion| matches!(&motion.operation, Operation::Touch(touch, _) if touch.manual);
    let turns = |motion: &Motion| matches!(&motion.operation, Operation::Scan(scan, ..) if scan.turn.is_some());
    let is_bound =
        |line: &Line| line.kind.placement() == Placement::Common || line.motions().any(|m| is_manual(m) || turns(m));
    let mut movers = inner().filter(|line| line.motions().next().is_some()).map(|line| line.carriage);
    match movers.next() {
        Some(_) if inner().any(is_bound) => vec![Item::Bar(Barrier::Pose, block)],
        Some(first) if movers.all(|other| other == first) => vec![Item::Work(block)],
        Some(_) => touch_by_touch(lines, &block).unwrap_or_else(|| vec![Item::Bar(Barrier::Pose, block)]),
        None => vec![Item::Bar(Barrier::Still, block)],
    }
}

/// A measurement block as one piece of work for each touch, so that carriages can share it.
pub(super) fn touch_by_touch(lines: &[Line], block: &[usize]) -> Option<Vec<Item>> {
    let [open, inner @ .., close] = block else { return None };
    let piece = |&at: &usize| match lines[at].kind {
        Kind::Ptmeas(_) | Kind::Pameas(_) if lines[at].motions().next().is_some() => Some(Item::Work(vec![at])),
        _ => (lines[at].role == Role::Move).then_some(Item::Move(at)),
    };
    let [open, close] =
        [open, close].map(|&at| Some(Item::Bar(Barrier::Still, vec![at])).filter(|_| lines[at].acts.is_empty()));
    [open].into_iter().chain(inner.iter().map(piece)).chain([close]).collect()
}

/// Makes one piece of work of items that begin and end with one, or `None` if a barrier or another carriage is among
/// them. Their evaluations follow it.
pub(super) fn joined(lines: &[Line], items: &[Item]) -> Option<Vec<Item>> {
    let (mut work, mut after) = (vec![], vec![]);
    let carriage = carriage_of(lines, items.first()?.lines());
    for item in items {
        match item {
            Item::Note(at) if lines[*at].role == Role::Definition => work.push(*at),
            Item::Note(_) => after.push(item.clone()),
            Item::Move(_) | Item::Work(_) if carriage_of(lines, item.lines()) == carriage => work.extend(item.lines()),
            _ => return None,
        }
    }
    Some([Item::Work(work)].into_iter().chain(after).collect())
}

/// Joins a measurement to the ones just before it that it refers to, as an `RMEAS` does, where `is_possible`.
pub(super) fn join_chains(lines: &[Line], items: Vec<Item>, is_possible: impl Fn(&[usize]) -> bool) -> Vec<Item> {
    // For each label, the earliest line of work that it is made from.
    let mut sources: HashMap<&str, usize> = HashMap::new();
    let mut chained: Vec<Item> = Vec::with_capacity(items.len());
    for item in items {
        let labels = || item.lines().iter().map(|&at| &lines[at].labels);
        let source =
            labels().flat_map(|labels| &labels.reads).filter_map(|label| sources.get(label.as_str())).min().copied();
        let own = matches!(item, Item::Work(_)).then(|| item.lines()[0]);
        for label in labels().flat_map(|labels| &labels.writes) {
            match own.or(source) {
                Some(line) => sources.insert(label, line),
                None => sources.remove(label.as_str()),
            };
        }
        if matches!(item, Item::Bar(..)) {
            sources.clear();
        }
        chained.push(item);
        let works = chained.iter().enumerate().rev().filter(|(_, item)| matches!(item, Item::Work(_)));
        let first = own
            .and(source)
            .and_then(|source| works.take(LONGEST_CHAIN).find(|(_, work)| work.lines().contains(&source)));
        if let Some(first) = first.map(|(first, _)| first)
            && let Some(chain) = joined(lines, &chained[first..]).filter(|chain| is_possible(chain[0].lines()))
        {
            chained.splice(first.., chain);
        }
    }
    chained
}

pub(super) fn carriage_of(lines: &[Line], own: &[usize]) -> usize {
    own.iter().map(|&at| &lines[at]).find(|line| line.motions().next().is_some()).unwrap_or(&lines[own[0]]).carriage
}

/// The motions of some lines, each with its line. The moves with which an automatic measurement comes from wherever the
/// carriage is are left out.
pub(crate) fn motions<'a, 'b>(
    lines: &'b [Line<'a>],
    own: &'b [usize],
) -> impl Iterator<Item = (&'b Line<'a>, &'a Motion)> {
    let all = own.iter().map(|&at| &lines[at]).flat_map(|line| line.motions().map(move |motion| (line, motion)));
    all.skip_while(|(line, motion)| {
        line.role == Role::Measurement && matches!(motion.operation, Operation::Move { .. })
    })
}

/// Where the first motion of some lines leads, and where the last one ends.
pub(super) fn ends(lines: &[Line], own: &[usize]) -> [Point; 2] {
    let standing = lines[own[0]].end();
    let entry = motions(lines, own).next().map_or(standing, |(_, motion)| first_stop(motion));
    [entry, motions(lines, own).last().map_or(standing, |(_, motion)| motion.rest.from())]
}

/// Every point that the tip goes to in a motion, but for the search beyond the surface.
pub(super) fn stops(motion: &Motion) -> impl Iterator<Item = Point> {
    let search = probed(motion).next().map(|_| 2);
    let sweeps = motion.sweeps.iter().enumerate().filter(move |(at, _)| Some(*at) != search);
    sweeps.map(|(_, sweep)| sweep.to()).chain([motion.rest.from()])
}

/// The ball's centre and the surface's normal at each point that a motion probes.
pub(super) fn probed(motion: &Motion) -> impl Iterator<Item = (Point, Vector)> {
    let (touch, path, radius) = match &motion.operation {
        Operation::Touch(touch, probing) => (Some((touch.target, touch.normal)), &[][..], probing.tip_radius),
        Operation::Scan(scan, probing, _) => (None, &scan.path[..], probing.tip_radius),
        _ => (None, &[][..], 0.0),
    };
    let points = touch.into_iter().chain(path.iter().map(|point| (point.target, point.normal)));
    points.map(move |(target, normal)| (target + normal.scale(radius), *normal))
}
