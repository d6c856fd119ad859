//! A perfect surface that is laid on a real one, and may grow or shrink until it touches.

use super::freedom::{Region, Twist};
use super::placement::{Misfit, Placement};
use super::zone::Zone;
use crate::solve::{MAX_UNKNOWNS, Model, Unknowns, constrained_least_squares};
use crate::space::extremes;
use crate::{Error, Frame, Vector};

/// How much harder a surface is pressed on the high points than least squares pulls it away, per root mean square of the
/// form error. Where they hold it, it then lies exactly on them. Where it could rock, least squares chooses its lean
/// instead of noise.
const PRESSURE: f64 = 100.0;
/// Holds the two walls of the closest seat together with the mean, which changes no result.
const FAINT: f64 = 1e-3;

/// How the perfect surface lies. All but the first are outside the material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seat {
    /// By least squares.
    Through,
    /// With the least sum of squared gaps.
    Resting,
    /// With the least greatest gap.
    Closest,
    /// Grown towards the material as far as it will go.
    Mating,
}

/// The unknown offsets of the surface follow the motion's unknowns. The first is where the residuals are counted from.
#[derive(Clone, Copy)]
struct Seated<'a> {
    placement: Placement<'a>,
    seat: Seat,
    offsets: [f64; 3],
    /// The mean deviation at the start, and how far beyond it the surface is drawn.
    mean: f64,
    pull: f64,
    /// Makes the sum of squares a mean.
    weight: f64,
}

const BASE: usize = 0;
const TOP: usize = 1;
const BOTTOM: usize = 2;

impl Seated<'_> {
    /// A row with these derivatives by the offsets, and none by the motion.
    fn row(&self, by_offset: [f64; 3]) -> Unknowns {
        let mut row = [0.0; MAX_UNKNOWNS];
        row[self.placement.unknowns()..][..3].copy_from_slice(&by_offset);
        row
    }

    /// Visits each deviation less one of the offsets, times `factor`.
    fn beyond(&self, offset: usize, factor: f64, visit: &mut impl FnMut(f64, &Unknowns)) {
        let column = self.placement.unknowns() + offset;
        self.placement.residuals(|deviation, derivatives| {
            let mut row = derivatives.map(|rate| rate * factor);
            row[column] = -factor;
            visit((deviation - self.offsets[offset]) * factor, &row);
        });
    }
}

impl Model for Seated<'_> {
    fn unknowns(&self) -> usize {
        let offsets = match self.seat {
            Seat::Through | Seat::Resting => 1,
            Seat::Mating => 2,
            Seat::Closest => 3,
        };
        self.placement.unknowns() + offsets
    }

    fn scale(&self) -> f64 {
        self.placement.scale()
    }

    fn residuals(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        self.beyond(BASE, self.weight, &mut visit);
        let [base, top, bottom] = self.offsets;
        match self.seat {
            Seat::Through | Seat::Resting => {}
            Seat::Mating => visit(top - self.mean + self.pull, &self.row([0.0, 1.0, 0.0])),
            Seat::Closest => {
                visit(top - bottom + self.pull, &self.row([0.0, 1.0, -1.0]));
                visit(FAINT * (top + bottom - 2.0 * base), &self.row([-2.0 * FAINT, FAINT, FAINT]));
            }
        }
    }

    fn constraints(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        match self.seat {
            Seat::Through => {}
            Seat::Resting => self.beyond(BASE, 1.0, &mut visit),
            Seat::Mating => self.beyond(TOP, 1.0, &mut visit),
            Seat::Closest => {
                self.beyond(TOP, 1.0, &mut visit);
                self.beyond(BOTTOM, -1.0, &mut visit);
            }
        }
    }

    fn stepped(&self, step: &Unknowns) -> Self {
        let by_offset = &step[self.placement.unknowns()..];
        let offsets = std::array::from_fn(|k| self.offsets[k] + by_offset[k]);
        Self { placement: self.placement.stepped(step), offsets, ..*self }
    }
}

impl Seat {
    /// Lays the surfaces of `zones` on their points, from `start`, by turns about `turns` and shifts along `shifts` of the
    /// drawing. A zone's band must be nothing, and its deviations positive where material stands out.
    ///
    /// Gives the motion, and how far all the surfaces have moved out.
    ///
    /// # Errors
    /// When a deviation is not a number.
    pub fn lay(
        self,
        start: &Frame,
        zones: &[Zone],
        turns: &[Vector],
        shifts: &[Vector],
    ) -> Result<(Frame, f64), Error> {
        let region = Region::of_zones(zones.iter(), start);
        let twists: Vec<Twist> = shifts
            .iter()
            .copied()
            .map(Twist::shifting)
            .chain(turns.iter().map(|axis| region.turn_about(axis)))
            .collect();
        self.lay_by(start, zones, &twists, region)
    }

    pub(super) fn lay_by(
        self,
        start: &Frame,
        zones: &[Zone],
        twists: &[Twist],
        region: Region,
    ) -> Result<(Frame, f64), Error> {
        let deviations = |motion: &Frame| zones.iter().flat_map(|zone| zone.deviations(motion)).collect::<Vec<_>>();
        let mean_of = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let mut motion = *start;
        if !twists.is_empty() {
            let before = deviations(start);
            let (mean, (low, high)) = (mean_of(&before), extremes(before.iter().copied()));
            let weight = (before.len() as f64).sqrt().recip();
            let form = before.iter().map(|deviation| (deviation - mean).powi(2)).sum::<f64>().sqrt() * weight;
            // Pulled by more than its radius, a round surface would slip out between sparse points.
            let pull = (PRESSURE * form).min(region.reach / 2.0);
            let placement = Placement::new(*start, twists, Misfit::Distances(zones));
            let base = if self == Self::Resting { high } else { mean };
            let seated = Seated { placement, seat: self, offsets: [base, high, low], mean, pull, weight };
            motion = constrained_least_squares(seated)?.placement.motion();
        }
        let after = deviations(&motion);
        let offset = if self == Self::Through { mean_of(&after) } else { extremes(after).1 };
        if offset.is_finite() { Ok((motion, offset)) } else { Err(Error::NoConvergence) }
    }
}
