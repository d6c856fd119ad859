//! Where in the text a zone can be taken and given up.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use tandem_cell::{Deed, NominalRun};
use tandem_dmis::{Kind, Program};
use tandem_interp::{CarriageMode, Extension};

use crate::blocks::Blocks;

/// How far a new zone reaches.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// No further than the blocks round the hazard demand, also inside a macro.
    Narrow,
    /// Round the program's own zones, so that it is always taken before them.
    AroundLocks,
    /// The same, but not at all where the carriage would wait for another inside it.
    ClearOfWaits,
}

pub(super) struct Sites<'a> {
    program: &'a Program,
    run: &'a NominalRun,
    reach: Reach,
    blocks: Blocks,
    /// For each executed step, the step of the `CALL` that it runs under.
    callers: Vec<Option<usize>>,
    /// How often each macro is called, by its first statement.
    calls: HashMap<usize, usize>,
    /// The steps at which a carriage waits for another to arrive, in order.
    meetings: Vec<usize>,
}

impl<'a> Sites<'a> {
    pub(super) fn new(program: &'a Program, run: &'a NominalRun, reach: Reach) -> Self {
        let (mut callers, mut calls, mut stack) = (vec![], HashMap::new(), vec![]);
        for (at, step) in run.steps.iter().enumerate() {
            stack.truncate(step.depth);
            if stack.last().is_some_and(|&caller| caller + 1 == at) {
                *calls.entry(step.statement).or_default() += 1;
            }
            callers.push(stack.last().copied());
            stack.push(at);
        }
        let mut sites = Self { program, run, reach, blocks: Blocks::of(program), callers, calls, meetings: vec![] };
        let mut taken = HashMap::new();
        for (stage, act) in run.stages.iter().flat_map(|stage| stage.acts.iter().map(move |act| (stage, act))) {
            match &act.deed {
                Deed::EnterZone(name) | Deed::Extension(Extension::Get(name)) => {
                    taken.insert((act.carriage, name), act.step);
                }
                Deed::LeaveZone(name) | Deed::Extension(Extension::Release(name)) if reach != Reach::Narrow => {
                    let ends = [taken.remove(&(act.carriage, name)).unwrap_or(act.step), act.step];
                    let [from, to] = ends.map(|step| run.steps[sites.ancestors(step).last().unwrap_or(step)].statement);
                    (from..=to).for_each(|inner| sites.blocks.tie(from, inner));
                }
                Deed::Extension(Extension::WaitMarker { .. } | Extension::WaitEnd(_)) => sites.meetings.push(act.step),
                Deed::Motion(motion) if motion.contact.is_some() && stage.mode == Some(CarriageMode::Synchronous) => {
                    sites.meetings.push(act.step);
                }
                _ => {}
            }
        }
        sites
    }

    /// A step, the call that it runs under, the call that this runs under, and so on.
    fn ancestors(&self, step: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(step), |&step| self.callers[step])
    }

    /// The statements that a zone must enclose to be held from one step to another.
    pub(super) fn around(&self, first: usize, last: usize) -> Option<RangeInclusive<usize>> {
        let meets = self.meetings.get(self.meetings.partition_point(|&step| step < first)).is_some_and(|&s| s <= last);
        if meets && self.reach == Reach::ClearOfWaits {
            return None;
        }
        let (from, to) = self
            .ancestors(first)
            .filter(|&from| self.may_edit(from))
            .find_map(|from| Some((from, self.ancestors(last).find(|&to| self.callers[to] == self.callers[from])?)))?;
        // In a loop the later step may be the earlier statement.
        let level = (from..=to).filter(|&step| self.callers[step] == self.callers[from]);
        let (low, high) = level
            .map(|step| self.run.steps[step].statement)
            .fold((usize::MAX, 0), |(low, high), at| (low.min(at), high.max(at)));
        let range = self.blocks.around(low, high);
        let leaves_section = self.program.statements()[range.clone()].iter().any(|s| matches!(s.kind, Kind::Crslct(_)));
        (!leaves_section).then_some(range)
    }

    /// A line put into a macro is executed by every call, so only a macro that is called once gets one.
    fn may_edit(&self, step: usize) -> bool {
        self.callers[step].is_none_or(|caller| {
            let start = self.run.steps[caller + 1].statement;
            self.reach == Reach::Narrow && self.program.statements()[start].file() == 0 && self.calls[&start] == 1
        })
    }
}
