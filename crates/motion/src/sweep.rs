//! The space that a body passes through, and whether that is clear of others.

use crate::convex::Convex;
use crate::part::{Moving, Part, Role, Way};
use crate::{Bounds, Gap, Point, Solid, TOLERANCE, Vector};

/// The space that a body passes through on one straight move, or takes up at rest.
///
/// It holds a stylus and a ram. A body of more parts has several sweeps for each move, all with the same way of the tip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    tip: Point,
    way: Way,
    parts: [Option<Part>; 2],
    bounds: Bounds,
    search: bool,
}

impl Sweep {
    pub(crate) fn new(parts: [Option<Part>; 2], tip: Point, way: Way) -> Self {
        let mut sweep = Self { tip, way, parts, bounds: Bounds::EMPTY, search: false };
        sweep.bounds = sweep.moving().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds()));
        sweep
    }

    /// That of a capsule whose ends each go straight from where they are as `before` to where they are as `after`, while the
    /// tip goes from one of `tips` to the other. `None` if it stays where it is.
    #[doc(hidden)]
    pub fn swung(before: &Part, after: &Part, tips: [Point; 2]) -> Option<Self> {
        let tip = tips[1] - tips[0];
        let near = after.near - before.near + before.followed(&tip);
        let far = near + after.along - before.along;
        (near.norm().max(far.norm()) > TOLERANCE)
            .then(|| Self::new([Some(*before), None], tips[0], Way::Swing { tip, near, far }))
    }

    /// Each of its parts on its way.
    #[doc(hidden)]
    pub fn moving(&self) -> impl Iterator<Item = Moving<'_>> {
        self.parts.iter().flatten().map(|part| Moving { part, tip: &self.tip, way: &self.way })
    }

    /// The first `share` of its way.
    #[doc(hidden)]
    pub fn until(&self, share: f64) -> Self {
        Self { search: self.search, ..Self::new(self.parts, self.tip, self.way.until(share)) }
    }

    /// The same space as search travel beyond the nominal surface, which does not count against another stylus.
    pub fn searching(self) -> Self {
        Self { search: true, ..self }
    }

    /// The same space with `margin` added all round.
    pub fn widened(mut self, margin: f64) -> Self {
        self.parts.iter_mut().flatten().for_each(|part| part.radius += margin);
        self.bounds = self.bounds.grown(margin);
        self
    }

    /// Where the tip starts.
    pub fn from(&self) -> Point {
        self.tip
    }

    /// Where the tip ends.
    pub fn to(&self) -> Point {
        self.tip + self.way.end()
    }

    /// A box around it. Sweeps whose boxes are apart by the clearance are clear of each other.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Whether it is a carriage's stretch of its rail.
    #[doc(hidden)]
    pub fn is_rail(&self) -> bool {
        matches!(self.parts[0], Some(Part { role: Role::Rail(_), .. }))
    }

    /// How far along `direction` its probe comes.
    #[doc(hidden)]
    pub fn probe_reach(&self, direction: &Vector) -> f64 {
        let probe = self.moving().filter(|own| matches!(own.part.role, Role::Stylus | Role::Probe));
        probe.map(|own| own.support(*direction).coords.dot(direction) + own.skin()).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether it is on the way to a rack.
    #[doc(hidden)]
    pub fn is_into_box(&self) -> bool {
        matches!(self.way, Way::IntoBox { .. })
    }

    /// Whether each ram keeps `clearance` from the other body and the probes do not meet.
    pub fn is_clear_of(&self, other: &Self, clearance: f64) -> bool {
        let keeps = |own: &Moving, theirs: &Moving| {
            own.part.least_gap(theirs.part, clearance, self.search || other.search).is_none_or(|least| {
                own.bounds().is_apart(&theirs.bounds(), least) || own.gap(theirs).distance >= least - TOLERANCE
            })
        };
        self.bounds.is_apart(&other.bounds, clearance)
            || self.moving().all(|own| other.moving().all(|theirs| keeps(&own, &theirs)))
    }

    /// Whether the ram keeps `clearance` from the solid and the probe stays out of it.
    pub fn is_clear_of_solid(&self, solid: &Solid, clearance: f64) -> bool {
        self.bounds.is_apart(solid.bounds(), clearance) || self.margin_to(solid, clearance) >= -TOLERANCE
    }

    /// The least gap between the two bodies, whichever parts are nearest.
    pub fn gap(&self, other: &Self) -> Gap {
        let mut least = self.no_gap();
        for own in self.moving() {
            let theirs = other.moving().filter(|theirs| own.part.can_meet(theirs.part));
            least = theirs.fold(least, |least, theirs| least.least(own.gap(&theirs)));
        }
        least
    }

    fn no_gap(&self) -> Gap {
        Gap { distance: f64::INFINITY, from: self.tip, to: self.tip }
    }

    /// The body at the point of this move where it is nearest to `other`; where they overlap, where that begins.
    pub fn nearest_moment(&self, other: &Self) -> Self {
        const SAMPLES: u32 = 64;
        // A step of a swing is hardly more than a moment.
        if matches!(self.way, Way::Swing { .. }) {
            return *self;
        }
        let at = |sample: u32| {
            let tip = self.tip + self.way.end() * f64::from(sample) / f64::from(SAMPLES);
            Self::new(self.parts, tip, Way::straight(Vector::zeros()))
        };
        let gaps = (0..=SAMPLES).map(|sample| (at(sample).gap(other).distance.max(0.0), sample));
        at(gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, sample)| sample))
    }

    /// The least gap between the body and a solid.
    pub fn gap_to_solid(&self, solid: &Solid) -> Gap {
        let parts = self.moving().filter(|own| own.part.least_gap_to_solid(0.0).is_some());
        parts.fold(self.no_gap(), |least, own| least.least(solid.gap(&own)))
    }

    /// Whether one of the carriage's own solids reaches into `space`.
    #[doc(hidden)]
    pub fn has_solid_in(&self, space: &Solid) -> bool {
        self.moving().any(|own| own.role() == crate::Role::Solid && space.gap(&own).distance <= 0.0)
    }

    /// How much nearer the solid could come before it is too near.
    pub(crate) fn margin_to(&self, solid: &Solid, clearance: f64) -> f64 {
        let margin = |own: Moving| own.part.least_gap_to_solid(clearance).map(|least| solid.gap(&own).distance - least);
        self.moving().filter_map(margin).fold(f64::INFINITY, f64::min)
    }
}
