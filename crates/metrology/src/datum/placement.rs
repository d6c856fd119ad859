//! The position of the drawing on the part, as a problem for the solvers.

use super::freedom::Twist;
use super::zone::Zone;
use crate::Frame;
use crate::solve::{MAX_UNKNOWNS, Model, Unknowns};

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
    pub(super) motion: Frame,
    /// The motions allowed, in the drawing's coordinates.
    pub(super) twists: &'a [Twist],
    pub(super) misfit: Misfit<'a>,
}

impl Placement<'_> {
    /// Moving the drawing moves the points the other way within it.
    fn row(&self, probe: &Twist, weight: f64) -> Unknowns {
        let mut row = [0.0; MAX_UNKNOWNS];
        row.iter_mut().zip(self.twists).for_each(|(x, twist)| *x = -weight * probe.dot(twist));
        row
    }

    fn excesses(&self, zone: &Zone, weight: f64, visit: &mut impl FnMut(f64, &Unknowns)) {
        zone.excesses(&self.motion, &mut |value, probe| visit(weight * value, &self.row(&probe, weight)));
    }
}

impl Model for Placement<'_> {
    fn unknowns(&self) -> usize {
        self.twists.len()
    }

    fn scale(&self) -> f64 {
        let (Misfit::Distances(zones) | Misfit::Excesses { zones, .. }) = self.misfit;
        zones.iter().filter_map(|zone| zone.points.first()).fold(1.0, |most, point| point.coords.norm().max(most))
    }

    fn residuals(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        match self.misfit {
            Misfit::Excesses { zones, .. } => {
                // Each excess counts as a share of its zone, so that wide zones take more of the error than narrow ones.
                let size = |zone: &Zone| (zone.band[1] - zone.band[0]).clamp(Zone::NARROWEST, 1e3);
                let least = zones.iter().map(size).fold(f64::INFINITY, f64::min);
                zones.iter().for_each(|zone| self.excesses(zone, least / size(zone), &mut visit));
            }
            Misfit::Distances(zones) => {
                for zone in zones {
                    let weight = zone.weight;
                    zone.components(&self.motion, &mut |value, probe| visit(weight * value, &self.row(&probe, weight)));
                }
            }
        }
    }

    fn constraints(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        if let Misfit::Excesses { limits, .. } = self.misfit {
            limits.iter().for_each(|zone| self.excesses(zone, 1.0, &mut visit));
        }
    }

    fn stepped(&self, step: &Unknowns) -> Self {
        let twist = self.twists.iter().zip(step).fold(Twist::default(), |sum, (twist, x)| sum.plus(*x, twist));
        let mut motion = self.motion * twist.motion();
        motion.rotation.renormalize();
        Self { motion, ..*self }
    }
}
