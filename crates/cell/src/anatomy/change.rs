//! The space that a selection takes. The mount stays where it is and the head turns (DMIS 5.4.4.7), or the carriage goes to
//! its rack and comes back.

use std::f64::consts::{PI, TAU};

use tandem_interp::Assembly;
use tandem_motion::{Point, Sweep, Vector};

use super::Anatomy;

/// How far an arc may lie from the chords that stand for it, in millimetres. They are widened by as much.
const ARC_SLACK: f64 = 0.25;
/// The most chords of one arc. Those of an absurdly long probe are widened by more instead.
const MOST_CHORDS: f64 = 200.0;
/// Angles that differ by less than this, in radians, are the same.
const SAME_ANGLE: f64 = 1e-6;

impl Anatomy {
    /// Whether the head must turn between two probes.
    pub(crate) fn turns(old: &Assembly, new: &Assembly) -> bool {
        old.angles().iter().zip(new.angles()).any(|(old, new)| (old - new).abs() > SAME_ANGLE)
    }

    /// Whether one probe must be put down for the other, rather than be turned, or used by another of its tips.
    pub fn is_change(old: &Assembly, new: &Assembly) -> bool {
        let is_indexed = old.turns_like(new) && Self::turns(old, new);
        !(old.is_built_like(new) && (old.is_named_like(new) || is_indexed))
    }

    /// All that it sweeps where it stands while `old`, whose tip is at `tip`, becomes `new`.
    pub fn sweep_selection(&self, old: &Assembly, new: &Assembly, tip: Point) -> Vec<Sweep> {
        let mount = tip - old.offset();
        let mut sweeps: Vec<Sweep> = self.figure(old).at(tip).collect();
        let is_change = Self::is_change(old, new);
        if old.turns_like(new) {
            self.swing(old, &new.angles(), mount, &mut sweeps);
            // Lengths that differ may be calibrations of one probe, which is then only turned.
            if is_change || old.at(&new.angles()).offset() != new.offset() {
                self.swing(&new.at(&old.angles()), &new.angles(), mount, &mut sweeps);
            }
        }
        // A head docks with its axes at zero.
        if is_change {
            self.swing(old, &old.at_zero().angles(), mount, &mut sweeps);
            self.swing(&new.at_zero(), &new.angles(), mount, &mut sweeps);
        }
        sweeps.extend(self.figure(new).at(mount + new.offset()));
        sweeps
    }

    /// What it sweeps on its way to its rack, there, and back; nothing if it has none or needs none.
    pub fn sweep_rack(&self, old: &Assembly, new: &Assembly, tip: Point) -> Vec<Sweep> {
        let Some(rack) = self.rack().filter(|_| Self::is_change(old, new)) else { return vec![] };
        let mut probes = vec![old.clone(), old.at_zero(), new.at_zero(), new.clone()];
        probes.dedup();
        let mount = tip - old.offset();
        let mut sweeps = vec![];
        for probe in &probes {
            sweeps.extend(self.figure(probe).sweep_into(mount + probe.offset(), &rack));
        }
        sweeps
    }

    /// Adds what `probe` sweeps in turning to the angles `to`. The controller may turn its axes in any order, or all at once.
    fn swing(&self, probe: &Assembly, to: &[f64], mount: Point, sweeps: &mut Vec<Sweep>) {
        let from = probe.angles();
        for goal in goals(&from, to, &probe.endless()) {
            let turning: Vec<usize> =
                (0..from.len()).filter(|&axis| (goal[axis] - from[axis]).abs() > SAME_ANGLE).collect();
            for &axis in &turning {
                let others: Vec<usize> = turning.iter().copied().filter(|&other| other != axis).collect();
                for mut start in stages(&from, &goal, &others) {
                    let before = start.clone();
                    start[axis] = goal[axis];
                    self.arc(probe, [&before, &start], mount, sweeps);
                }
            }
            if turning.len() > 1 {
                self.arc(probe, [&from, &goal], mount, sweeps);
            }
        }
    }

    /// Adds what `probe` sweeps while its angles all go evenly from one setting to another.
    fn arc(&self, probe: &Assembly, [from, to]: [&[f64]; 2], mount: Point, sweeps: &mut Vec<Sweep>) {
        // A point at the distance r that turns by a is at most r a² / 8 from its chord.
        let (whole, reach) = (from.iter().zip(to).map(|(from, to)| (to - from).abs()).sum::<f64>(), probe.length());
        let chords = (whole * (reach / (8.0 * ARC_SLACK)).sqrt()).ceil().clamp(1.0, MOST_CHORDS);
        let slack = reach * (whole / chords).powi(2) / 8.0;
        let after = |chord: u32| {
            let share = f64::from(chord) / chords;
            let turned =
                probe.at(&from.iter().zip(to).map(|(from, to)| from + (to - from) * share).collect::<Vec<_>>());
            (self.parts(&turned), mount + turned.offset())
        };
        let (mut parts, mut tip) = after(0);
        for chord in 1..=chords as u32 {
            let (next_parts, next_tip) = after(chord);
            let swung =
                parts.iter().zip(&next_parts).filter_map(|(part, next)| Sweep::swung(part, next, [tip, next_tip]));
            sweeps.extend(swung.map(|sweep| sweep.widened(slack)));
            (parts, tip) = (next_parts, next_tip);
        }
    }

    /// How far anything of the probe comes beyond the old tip's centre along `direction`, during a selection.
    pub fn reach_of_selection(&self, old: &Assembly, new: &Assembly, direction: &Vector) -> f64 {
        let sweeps = self.sweep_selection(old, new, Point::origin());
        sweeps.iter().map(|sweep| sweep.probe_reach(direction)).fold(0.0, f64::max)
    }
}

/// The settings at which a head may end. An axis whose ends the program does not give may go the short way past half a turn.
fn goals(from: &[f64], to: &[f64], endless: &[bool]) -> Vec<Vec<f64>> {
    let other_way = |axis: usize| {
        let by = to[axis] - from[axis];
        if endless[axis] && by.abs() > PI - SAME_ANGLE { to[axis] - TAU.copysign(by) } else { to[axis] }
    };
    let mut goals = vec![to.to_vec(), (0..to.len()).map(other_way).collect()];
    goals.dedup();
    goals
}

/// The settings in which some of `axes` have reached their goal and the others have not begun.
fn stages(from: &[f64], goal: &[f64], axes: &[usize]) -> Vec<Vec<f64>> {
    // A wrist has three axes at most. With more, only the first few are tried in every order.
    const MOST_AXES: usize = 3;
    let mut stages = vec![from.to_vec()];
    for &axis in axes.iter().take(MOST_AXES) {
        for mut stage in stages.clone() {
            stage[axis] = goal[axis];
            stages.push(stage);
        }
    }
    stages
}
