//! Bodies that could come too close, standing or moving.

use std::collections::{BTreeMap, BTreeSet};

use tandem_cell::{Act, Deed, NominalRun};
use tandem_interp::Origin;
use tandem_motion::{Point, Sweep};
use tandem_record::{Code, Diagnostic};

use super::order::Phase;
use super::tracks::Cause;
use crate::conflicts::{self, Claim, Group, Index, Run, Search};

/// How many further lines a finding names.
const MOST_RELATED: usize = 12;

/// The claims of a phase that are too close and that nothing separates in time.
pub(crate) struct Conflicts<'a> {
    phase: &'a Phase<'a>,
    indexes: Vec<Index<'a>>,
}

impl<'a> Conflicts<'a> {
    pub(crate) fn new(phase: &'a Phase<'a>, clearance: f64) -> Self {
        Self { phase, indexes: phase.laid.tracks.iter().map(|track| Index::new(&track.claims, clearance)).collect() }
    }

    pub(crate) fn runs(&self) -> Vec<Run> {
        conflicts::runs(&self.phase.laid.tracks.iter().map(|track| track.claims.len()).collect::<Vec<_>>(), self)
    }

    /// The first and the last act that a zone round this run must hold. `None` if the hazard is there already where the
    /// carriage stands when the phase begins, or still when it ends.
    ///
    /// A run may begin or end at a place that only a neighbouring lock or marker makes safe. The zone then holds that
    /// statement too.
    pub(crate) fn acts(&self, run: &Run) -> Option<[&'a Act; 2]> {
        let track = &self.phase.laid.tracks[run.carriage];
        let (first, last) = (run.claims.start, run.claims.end - 1);
        let is_unsafe_after = |claim: usize, step: u32| {
            let rest = match track.causes[claim] {
                Cause::Moves(Act { deed: Deed::Motion(motion), .. }) => motion.whole_rest(),
                _ => track.claims[claim].sweeps,
            };
            let rest = Claim::new(rest, step..step + 1, track.steps[step as usize].locks);
            let mut others = (0..self.indexes.len()).filter(|&other| other != run.carriage);
            others.any(|other| self.earliest(run.carriage, &rest, other, &mut |_| true).is_some())
        };
        let (from, to) = (track.claims[first].during.start, track.claims[last].during.end);
        let begins = match track.causes[first] {
            Cause::Moves(act) if !is_unsafe_after(first.checked_sub(1)?, from) => act,
            _ => track.steps[from as usize].act?,
        };
        let ends = match track.causes[last] {
            Cause::Moves(act) if !is_unsafe_after(last, to - 1) => act,
            _ => track.steps.get(to as usize)?.act?,
        };
        Some([begins, ends])
    }

    fn earliest(
        &self,
        own: usize,
        claim: &Claim,
        other: usize,
        counts: &mut dyn FnMut(usize) -> bool,
    ) -> Option<usize> {
        let (phase, tracks) = (self.phase, &self.phase.laid.tracks);
        let [first, last] = [claim.during.start, claim.during.end - 1].map(|step| phase.window((own, step), other));
        let may_hold = |group: &Group| {
            group.during.start < last.end
                && first.start < group.during.end
                && group.locks.is_none_or(|locks| !phase.exclude(locks, claim.locks))
        };
        let coincides = |theirs: &Claim| {
            let mut steps = claim.during.clone();
            steps.any(|step| theirs.during.clone().any(|their_step| phase.coincide((own, step), (other, their_step))))
        };
        self.indexes[other]
            .earliest(claim, may_hold, |theirs| counts(theirs) && coincides(&tracks[other].claims[theirs]))
    }
}

impl Search for Conflicts<'_> {
    fn search(&self, own: usize, claim: usize, other: usize, counts: &mut dyn FnMut(usize) -> bool) -> Option<usize> {
        self.earliest(own, &self.phase.laid.tracks[own].claims[claim], other, counts)
    }
}

/// One finding for each pair of runs that conflict.
pub(super) fn find(phase: &Phase, clearance: f64) -> Vec<Diagnostic> {
    let conflicts = Conflicts::new(phase, clearance);
    let runs = conflicts.runs();
    let run_of = |(carriage, claim)| runs.partition_point(|run| (run.carriage, run.claims.end) <= (carriage, claim));
    let mut pairs: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for run in &runs {
        for claim in run.claims.clone() {
            for other in (0..phase.laid.tracks.len()).filter(|&other| other != run.carriage) {
                if let Some(theirs) = conflicts.search(run.carriage, claim, other, &mut |_| true) {
                    let mut pair = [(run.carriage, claim), (other, theirs)];
                    pair.sort_unstable();
                    pairs.entry(pair.map(run_of)).or_default().insert(pair);
                }
            }
        }
    }
    let findings = pairs.into_iter().filter_map(|(both, pairs)| {
        let is_parked = both.iter().any(|&run| conflicts.acts(&runs[run]).is_none());
        finding(phase, &pairs, is_parked, clearance)
    });
    findings.collect()
}

/// A carriage and one of its claims.
type Side = (usize, usize);

fn finding(phase: &Phase, pairs: &BTreeSet<[Side; 2]>, is_parked: bool, clearance: f64) -> Option<Diagnostic> {
    let cause = |(carriage, claim): Side| phase.laid.tracks[carriage].causes[claim];
    let name = |(carriage, _): Side| &phase.run.carriages[carriage];
    let act = |side| match cause(side) {
        Cause::Moves(act) => Some(act),
        Cause::Stands(act) => act,
    };
    let doing = |side| match cause(side) {
        Cause::Moves(_) => "moving",
        Cause::Stands(Some(_)) => "standing",
        Cause::Stands(None) => "standing at its home",
    };
    let mut sides = *pairs.first()?;
    sides.sort_by_key(|&side| (act(side).is_none(), matches!(cause(side), Cause::Stands(_))));
    let [one, other] = sides;
    let [own, theirs] = sides.map(|(carriage, claim)| phase.laid.tracks[carriage].claims[claim].sweeps);
    let (tips, gap, is_on_rail) = closest(own, theirs, clearance)?;
    let outcome = if gap > 0.0 { format!("come within {gap:.1} mm of") } else { "hit".to_owned() };
    let place = if is_on_rail { ", on their rail" } else { "" };
    let [here, there] = tips.map(|tip| format!("({:.0}, {:.0}, {:.0})", tip.x + 0.0, tip.y + 0.0, tip.z + 0.0));
    let message = format!(
        "{}, {}, could {outcome} {}, {}{place}: their tips are then at {here} and {there}",
        name(one),
        doing(one),
        name(other),
        doing(other),
    );
    let mut finding = Diagnostic::error(Code::Collision, message).with_help(match is_parked {
        true => "move the carriage that stays there out of the way first; no zone can hold across a common section",
        false => "put both stretches in one collision zone; `tandem verify --fix` does that",
    });
    if let Some(act) = act(one) {
        finding = finding.at(&*act.origin.file, act.origin.line);
    }
    let calls = sides.iter().filter_map(|&side| Some((side, outermost_call(phase.run, act(side)?)?, "in this call")));
    let lines =
        sides.iter().chain(pairs.iter().flatten()).filter_map(|&side| Some((side, &act(side)?.origin, doing(side))));
    let mut named = BTreeSet::from_iter(act(one).map(|act| (one.0, &act.origin)));
    for (side, origin, part) in calls.chain(lines) {
        if finding.related.len() < MOST_RELATED && named.insert((side.0, origin)) {
            finding = finding.with_related(&origin.file, origin.line, format!("{}, {part}", name(side)));
        }
    }
    Some(finding.with_place(name(one), tips[0].into()).with_place(name(other), tips[1].into()))
}

/// Where the two tips are when the bodies are nearest, the gap that is then left, and whether that is on a rail.
fn closest(own: &[Sweep], theirs: &[Sweep], clearance: f64) -> Option<([Point; 2], f64, bool)> {
    let pairs = own.iter().flat_map(|own| theirs.iter().map(move |theirs| (own, theirs)));
    let (own, theirs) = pairs.into_iter().find(|(own, theirs)| !own.is_clear_of(theirs, clearance))?;
    let own_at = own.nearest_moment(theirs);
    Some(([own_at.from(), theirs.nearest_moment(&own_at).from()], own.gap(theirs).distance, own.is_rail()))
}

/// For an act inside a macro, the `CALL` in the carriage's section.
fn outermost_call<'a>(run: &'a NominalRun, act: &Act) -> Option<&'a Origin> {
    let call = run.steps[..=act.step].iter().rposition(|step| step.depth == 0)?;
    (call != act.step).then(|| &run.steps[call].origin)
}
