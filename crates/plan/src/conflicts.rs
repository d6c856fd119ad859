//! Which of one carriage's movements come too close to which of another's.

use std::ops::Range;

use tandem_motion::{Bounds, Sweep};

/// Space that a carriage needs all at once.
#[derive(Clone, Debug)]
pub(crate) struct Claim<'a> {
    pub(crate) sweeps: &'a [Sweep],
    bounds: Bounds,
    /// The steps of the carriage's track during which it may hold this space.
    pub(crate) during: Range<u32>,
    /// Claims that are made under the same locks have the same number.
    pub(crate) locks: u32,
}

impl<'a> Claim<'a> {
    pub(crate) fn new(sweeps: &'a [Sweep], during: Range<u32>, locks: u32) -> Self {
        let bounds = sweeps.iter().fold(Bounds::EMPTY, |all, sweep| all.union(sweep.bounds()));
        Self { sweeps, bounds, during, locks }
    }

    fn meets(&self, other: &Self, clearance: f64) -> bool {
        self.sweeps.iter().any(|own| other.sweeps.iter().any(|sweep| !own.is_clear_of(sweep, clearance)))
    }
}

/// What some claims have in common, so that a search can pass over them all.
pub(crate) struct Group {
    bounds: Bounds,
    earliest: usize,
    pub(crate) during: Range<u32>,
    /// Their locks, if all have the same.
    pub(crate) locks: Option<u32>,
}

/// A tree of boxes over one carriage's claims. A carriage's path is continuous, so claims that follow each other lie
/// close together and the tree needs no sorting in space.
pub(crate) struct Index<'a> {
    claims: &'a [Claim<'a>],
    clearance: f64,
    /// Node `n` has the children `2n` and `2n + 1`; the second half are the leaves.
    nodes: Vec<Option<Group>>,
}

impl<'a> Index<'a> {
    pub(crate) fn new(claims: &'a [Claim<'a>], clearance: f64) -> Self {
        let mut order: Vec<usize> = (0..claims.len()).collect();
        order.sort_by_key(|&at| claims[at].locks);
        let width = claims.len().next_power_of_two();
        let mut nodes: Vec<Option<Group>> = std::iter::repeat_with(|| None).take(2 * width).collect();
        for (leaf, earliest) in nodes[width..].iter_mut().zip(order) {
            let Claim { bounds, during, locks, .. } = claims[earliest].clone();
            *leaf = Some(Group { bounds, earliest, during, locks: Some(locks) });
        }
        for node in (1..width).rev() {
            nodes[node] = nodes[2 * node].as_ref().map(|left| {
                let right = nodes[2 * node + 1].as_ref().unwrap_or(left);
                Group {
                    bounds: left.bounds.union(&right.bounds),
                    earliest: left.earliest.min(right.earliest),
                    during: left.during.start.min(right.during.start)..left.during.end.max(right.during.end),
                    locks: left.locks.filter(|_| left.locks == right.locks),
                }
            });
        }
        Self { claims, clearance, nodes }
    }

    /// The earliest claim that `other` comes too close to, among the groups that `may_hold` one and those that count.
    pub(crate) fn earliest(
        &self,
        other: &Claim,
        may_hold: impl Fn(&Group) -> bool,
        mut counts: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let (mut found, mut node) = (None, 1);
        loop {
            let group = self.nodes[node].as_ref().filter(|group| {
                found.is_none_or(|found| group.earliest < found)
                    && !group.bounds.is_apart(&other.bounds, self.clearance)
                    && may_hold(group)
            });
            match group {
                Some(_) if 2 * node < self.nodes.len() => {
                    node *= 2;
                    continue;
                }
                Some(leaf) if counts(leaf.earliest) && self.claims[leaf.earliest].meets(other, self.clearance) => {
                    found = Some(leaf.earliest);
                }
                _ => {}
            }
            // Up past the right children, and on to the next subtree.
            node >>= node.trailing_ones();
            if node == 0 {
                return found;
            }
            node += 1;
        }
    }

    /// Whether `other` comes too close to any claim, whenever that is made.
    pub(crate) fn meets(&self, other: &Claim) -> bool {
        self.earliest(other, |_| true, |_| true).is_some()
    }
}

/// Consecutive claims of one carriage that are each in conflict with another carriage's. The carriage is safe where it
/// stands before the first and after the last, so a zone can be taken there.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) carriage: usize,
    pub(crate) claims: Range<usize>,
    /// Runs that conflict, directly or through others, have the same zone.
    pub(crate) zone: usize,
}

/// Finds conflicts: `search(carriage, claim, other, counts)` is the earliest of `other`'s claims that conflicts with
/// this one and that `counts`.
pub(crate) trait Search {
    fn search(
        &self,
        carriage: usize,
        claim: usize,
        other: usize,
        counts: &mut dyn FnMut(usize) -> bool,
    ) -> Option<usize>;
}

/// Every run, given how many claims each carriage has.
pub(crate) fn runs(sizes: &[usize], conflicts: &impl Search) -> Vec<Run> {
    let others = |carriage: usize| (0..sizes.len()).filter(move |&other| other != carriage);
    let mut runs: Vec<Run> = vec![];
    let mut run_of: Vec<Vec<Option<usize>>> = sizes.iter().map(|&size| vec![None; size]).collect();
    for (carriage, own) in run_of.iter_mut().enumerate() {
        for (claim, run) in own.iter_mut().enumerate() {
            if others(carriage).any(|other| conflicts.search(carriage, claim, other, &mut |_| true).is_some()) {
                match runs.last_mut().filter(|run| run.carriage == carriage && run.claims.end == claim) {
                    Some(open) => open.claims.end += 1,
                    None => runs.push(Run { carriage, claims: claim..claim + 1, zone: 0 }),
                }
                *run = Some(runs.len() - 1);
            }
        }
    }
    let mut zones = Partition::new(runs.len());
    for (at, run) in runs.iter().enumerate() {
        for claim in run.claims.clone() {
            for (other, their_runs) in run_of.iter().enumerate().skip(run.carriage + 1) {
                while let Some(theirs) = conflicts
                    .search(run.carriage, claim, other, &mut |theirs| {
                        their_runs[theirs].is_some_and(|theirs| zones.find(theirs) != zones.find(at))
                    })
                    .and_then(|theirs| their_runs[theirs])
                {
                    zones.join(at, theirs);
                }
            }
        }
    }
    runs.iter_mut().enumerate().for_each(|(at, run)| run.zone = zones.find(at));
    runs
}

/// Disjoint sets of numbers, each named by its least member.
pub(crate) struct Partition(Vec<usize>);

impl Partition {
    pub(crate) fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    pub(crate) fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub(crate) fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one.max(other)] = one.min(other);
    }
}
