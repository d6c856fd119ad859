//! The position of the drawing on the part, as a problem for the solvers.

use nalgebra::Translation3;

use super::freedom::Twist;
use super::zone::Zone;
use crate::solve::{MAX_UNKNOWNS, Model, Unknowns};
use crate::{Frame, Vector};

/// What is to be made small.
#[derive(Clone, Copy)]
pub(super) enum Misfit<'a> {
    /// The points' distances from the middles of their zones.
    Distances(&'a [Zone]),
    /// How far points stand outside `zones`, while those of `limits` stay inside theirs.
    Excesses { zones: &'a [Zone], limits: &'a [Zone] },
}

#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    /// From the drawing to the part.
    motion: Frame,
    /// The motions allowed, in the drawing's coordinates.
    twists: &'a [Twist],
    misfit: Misfit<'a>,
    /// How far the zones have floated away from the limits, and the shifts by which they may.
    drift: Vector,
    floats: &'a [Twist],
}

impl<'a> Placement<'a> {
    pub(super) fn new(motion: Frame, twists: &'a [Twist], misfit: Misfit<'a>) -> Self {
        Self { motion, twists, misfit, drift: Vector::zeros(), floats: &[] }
    }

    /// The same with zones that start `drift` away, and may also shift by `floats` while the limits stay.
    pub(super) fn floating(self, drift: Vector, floats: &'a [Twist]) -> Self {
        Self { drift, floats, ..self }
    }

    /// From the drawing to the part, for the zones.
    pub(super) fn motion(&self) -> Frame {
        self.motion * Translation3::from(self.drift)
    }

    /// Moving the drawing moves the points the other way within it.
    #[inline]
    fn limit_row(&self, probe: &Twist, weight: f64) -> Unknowns {
        let mut row = [0.0; MAX_UNKNOWNS];
        row.iter_mut().zip(self.twists).for_each(|(x, twist)| *x = -weight * probe.dot(twist));
        row
    }

    #[inline(always)]
    fn zone_row(&self, probe: &Twist, weight: f64) -> Unknowns {
        if self.floats.is_empty() {
            return self.limit_row(probe, weight);
        }
        let mut row = self.limit_row(&Twist { turn: probe.turn + self.drift.cross(&probe.shift), ..*probe }, weight);
        row[self.twists.len()..].iter_mut().zip(self.floats).for_each(|(x, shift)| *x = -weight * probe.dot(shift));
        row
    }
}

impl Model for Placement<'_> {
    fn unknowns(&self) -> usize {
        self.twists.len() + self.floats.len()
    }

    fn scale(&self) -> f64 {
        let (Misfit::Distances(zones) | Misfit::Excesses { zones, .. }) = self.misfit;
        zones.iter().filter_map(|zone| zone.points.first()).fold(1.0, |most, point| point.coords.norm().max(most))
    }

    fn residuals(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        let motion = self.motion();
        match self.misfit {
            Misfit::Excesses { zones, .. } => {
                // Each excess counts as a share of its zone, so that wide zones take more of the error than narrow ones.
                // One that is open on one side has no width, and counts in full.
                let size = |zone: &Zone| (zone.band[1] - zone.band[0]).max(Zone::NARROWEST);
                let least = zones.iter().map(size).fold(f64::INFINITY, f64::min);
                for zone in zones {
                    let weight = if size(zone).is_finite() { least / size(zone) } else { 1.0 };
                    zone.excesses(&motion, &mut |value, probe| visit(weight * value, &self.zone_row(&probe, weight)));
                }
            }
            Misfit::Distances(zones) => {
                for zone in zones {
                    let weight = zone.weight;
                    zone.components(&motion, &mut |value, probe| visit(weight * value, &self.zone_row(&probe, weight)));
                }
            }
        }
    }

    fn constraints(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        let Misfit::Excesses { limits, .. } = self.misfit else { return };
        for limit in limits {
            limit.excesses(&self.motion, &mut |value, probe| visit(value, &self.limit_row(&probe, 1.0)));
        }
    }

    fn stepped(&self, step: &Unknowns) -> Self {
        let sum = |twists: &[Twist], shares: &[f64]| {
            twists.iter().zip(shares).fold(Twist::default(), |sum, (twist, x)| sum.plus(*x, twist))
        };
        let mut motion = self.motion * sum(self.twists, step).motion();
        motion.rotation.renormalize();
        Self { motion, drift: self.drift + sum(self.floats, &step[self.twists.len()..]).shift, ..*self }
    }
}
