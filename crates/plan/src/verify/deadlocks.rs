//! Cycles of waits that some timing can close.

use std::collections::{BTreeMap, HashSet};

use tandem_cell::{Act, Deed};
use tandem_interp::{Extension, Origin};
use tandem_record::{Code, Diagnostic};

use super::order::Phase;
use super::tracks::{Gate, Lock, Point, lock_of};

/// Pairs of steps that one phase's search may look at.
const MOST_TRIALS: u64 = 200_000_000;

/// A carriage, the act at which it waits, and the carriage that it waits for.
type Link<'a> = (usize, &'a Act, usize);

pub(super) fn find(phase: &Phase) -> Vec<Diagnostic> {
    let mut found: Vec<_> = phase.laid.stuck.iter().filter_map(|links| finding(phase, links)).collect();
    for fleeting in phase.laid.fleeting.iter().filter(|fleeting| phase.coincide(fleeting.waiting, fleeting.cleared)) {
        let [waiter, setter] = [fleeting.waiting, fleeting.cleared].map(|(carriage, _)| &phase.run.carriages[carriage]);
        if let (Some(wait), Some(clear)) = (phase.step(fleeting.waiting).act, phase.step(fleeting.cleared).act) {
            let message =
                format!("{waiter} could miss this marker, because {setter} may have cleared it again by then");
            let finding = Diagnostic::error(Code::Deadlock, message).at(&*wait.origin.file, wait.origin.line);
            let finding = finding.with_related(&clear.origin.file, clear.origin.line, format!("{setter} clears it"));
            found.push(finding.with_help("clear a marker only once the other carriage is known to have passed it"));
        }
    }
    if phase.laid.stuck.is_empty() {
        found.extend(Cycles::search(phase));
    }
    found
}

/// Waits at markers alone do not depend on timing, and laying the tracks has found those. So every other cycle has a
/// carriage that waits while it holds a lock, and the search starts from each of these.
struct Cycles<'a> {
    phase: &'a Phase<'a>,
    /// For each lock, the steps after which a carriage may wait while it holds that lock.
    holders: BTreeMap<&'a Lock, Vec<Point>>,
    /// For each carriage, the steps after which it may wait.
    stops: Vec<Vec<u32>>,
    chain: Vec<Point>,
    seen: HashSet<Vec<(usize, Option<&'a Origin>)>>,
    found: Vec<Diagnostic>,
    trials: u64,
}

impl<'a> Cycles<'a> {
    fn search(phase: &'a Phase<'a>) -> Vec<Diagnostic> {
        let (mut holders, mut stops, mut starts) = (BTreeMap::<_, Vec<_>>::new(), vec![], vec![]);
        for (carriage, track) in phase.laid.tracks.iter().enumerate() {
            // After its last step a carriage waits for the join.
            let may_wait = |step: &u32| !matches!(gate_after(phase, (carriage, *step)), Some(Gate::Open));
            stops.push((0..track.steps.len() as u32).filter(may_wait).collect::<Vec<_>>());
            for point in stops[carriage].iter().map(|&step| (carriage, step)) {
                let held = &phase.laid.lock_sets[phase.step(point).locks as usize];
                held.iter().for_each(|lock| holders.entry(lock).or_default().push(point));
                starts.extend(held.first().map(|_| point));
            }
        }
        let mut cycles = Self { phase, holders, stops, chain: vec![], seen: HashSet::new(), found: vec![], trials: 0 };
        starts.into_iter().for_each(|start| cycles.follow(start));
        if cycles.trials > MOST_TRIALS {
            let message = "the zones and markers are too intricate to rule out every deadlock";
            cycles.found.push(Diagnostic::error(Code::Limit, message).with_help("split the phase with CRSLCT/ALL"));
        }
        cycles.found
    }

    /// Adds a waiting carriage to the chain, and tries every carriage that could be keeping it.
    fn follow(&mut self, point: Point) {
        self.chain.push(point);
        if self.chain.len() > 1 && self.keeps(self.chain[0], point) {
            self.report();
        } else {
            for next in self.candidates(point) {
                self.trials += 1;
                let fits = |earlier: &Point| earlier.0 != next.0 && self.phase.coincide(*earlier, next);
                if self.trials <= MOST_TRIALS && self.keeps(next, point) && self.chain.iter().all(fits) {
                    self.follow(next);
                }
            }
        }
        self.chain.pop();
    }

    fn candidates(&self, waiter: Point) -> Vec<Point> {
        let others = (0..self.stops.len()).filter(|&other| self.chain.iter().all(|point| point.0 != other));
        let mut candidates = vec![];
        for other in others.filter(|_| self.trials <= MOST_TRIALS) {
            let window = self.phase.window(waiter, other);
            if let Some(Gate::Lock(lock)) = gate_after(self.phase, waiter) {
                let holders = self.holders.get(lock).map_or(&[][..], Vec::as_slice);
                let from = holders.partition_point(|&holder| holder < (other, window.start));
                candidates.extend(holders[from..].iter().take_while(|&&holder| holder < (other, window.end)));
            } else {
                let stops = &self.stops[other];
                let within = stops[stops.partition_point(|&step| step < window.start)..].iter();
                candidates.extend(within.take_while(|&&step| step < window.end).map(|&step| (other, step)));
            }
        }
        candidates
    }

    /// Whether a carriage that stays in one step keeps another from leaving its own.
    fn keeps(&self, keeper: Point, waiter: Point) -> bool {
        match gate_after(self.phase, waiter) {
            Some(Gate::Lock(lock)) => self.phase.laid.lock_sets[self.phase.step(keeper).locks as usize].contains(lock),
            Some(Gate::After(points)) => points.iter().any(|point| point.0 == keeper.0 && keeper.1 < point.1),
            Some(Gate::Open) => false,
            None => gate_after(self.phase, keeper).is_some(),
        }
    }

    fn report(&mut self) {
        let act = |&(carriage, step): &Point| self.phase.laid.tracks[carriage].steps.get(step as usize + 1)?.act;
        let mut lines: Vec<_> = self.chain.iter().map(|point| (point.0, act(point).map(|act| &act.origin))).collect();
        lines.sort();
        if self.seen.insert(lines) {
            let keepers = self.chain.iter().cycle().skip(1);
            let links = self.chain.iter().zip(keepers).filter_map(|(own, keeper)| Some((own.0, act(own)?, keeper.0)));
            self.found.extend(finding(self.phase, &links.collect::<Vec<_>>()));
        }
    }
}

/// `None` after a carriage's last step.
fn gate_after<'a>(phase: &'a Phase, (carriage, step): Point) -> Option<&'a Gate> {
    phase.laid.tracks[carriage].steps.get(step as usize + 1).map(|next| &next.gate)
}

fn finding(phase: &Phase, links: &[Link]) -> Option<Diagnostic> {
    let describe = |&(carriage, act, keeper): &Link| {
        let [own, other] = [carriage, keeper].map(|carriage| &phase.run.carriages[carriage]);
        let finished = if links.iter().any(|link| link.0 == keeper) { "" } else { ", which has finished" };
        match (lock_of(act), &act.deed) {
            (Some((lock, _)), _) => format!("{own} waits for {lock}, held by {other}{finished}"),
            (_, Deed::Extension(Extension::WaitMarker { marker, .. })) => {
                format!("{own} waits at marker {marker} for {other}{finished}")
            }
            (_, Deed::Extension(Extension::WaitEnd(_))) => format!("{own} waits for {other} to finish"),
            _ => format!("{own} waits to touch together with {other}"),
        }
    };
    let (&(_, first, _), rest) = links.split_first()?;
    let message =
        format!("the carriages could wait for ever: {}", links.iter().map(describe).collect::<Vec<_>>().join("; "));
    let mut finding = Diagnostic::error(Code::Deadlock, message).at(&*first.origin.file, first.origin.line);
    for link in rest {
        finding = finding.with_related(&link.1.origin.file, link.1.origin.line, describe(link));
    }
    Some(finding.with_help(match links.iter().all(|link| lock_of(link.1).is_some()) {
        true => "take zones and resources in the same order on every carriage, and give each up again",
        false => {
            "let every carriage reach the same markers in the same order, holding nothing that another needs first"
        }
    }))
}
