//! One rigid part of a carriage, and the space that it passes through while the tip goes some way.

use crate::convex::{Convex, gap};
use crate::{Bounds, Gap, Point, Vector};

/// What a part is, which says how near others may come to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It only must not meet anything, and may search past another stylus.
    Stylus,
    /// A head or an extension. It only must not meet anything.
    Probe,
    /// Only against a model does a ball count apart from its stem, or a head from its probe.
    Ball,
    /// See [`Self::Ball`].
    Head,
    /// It keeps the clearance.
    Ram,
    /// A box such as a column, from `near` along the diagonal `along`. It keeps the clearance.
    Solid,
    /// The stretch of the rail with this number that lies within `radius` of `near`, in the direction `along`. It keeps the
    /// clearance from the others on that rail, and is nothing to anything else.
    Rail(usize),
}

impl Role {
    /// Whether it is a ball or a stem, which are meant to come to the part.
    pub fn is_tip(self) -> bool {
        matches!(self, Self::Ball | Self::Stylus)
    }
}

/// A capsule, unless its role says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    /// What it is.
    pub role: Role,
    /// One end: from the tip along the axes that it follows, and from the machine's zero along the others.
    pub near: Vector,
    /// To the other end.
    pub along: Vector,
    /// Its radius.
    pub radius: f64,
    /// Along which of X, Y and Z it moves with the tip.
    pub follows: [bool; 3],
}

impl Part {
    /// A capsule between two places, each from the tip.
    pub fn rod(role: Role, from: Vector, to: Vector, radius: f64) -> Self {
        Self { role, near: from, along: to - from, radius, follows: [true; 3] }
    }

    /// What it follows of a displacement of the tip.
    pub fn followed(&self, by: &Vector) -> Vector {
        Vector::from_fn(|axis, _| if self.follows[axis] { by[axis] } else { 0.0 })
    }

    fn keeps_clearance(&self) -> bool {
        !matches!(self.role, Role::Stylus | Role::Probe)
    }

    /// Whether the two can be in each other's way at all.
    pub(crate) fn can_meet(&self, other: &Self) -> bool {
        let is_rail = |part: &Self| matches!(part.role, Role::Rail(_));
        self.role == other.role || !(is_rail(self) || is_rail(other))
    }

    /// What it must keep from `other`, if anything.
    pub(crate) fn least_gap(&self, other: &Self, clearance: f64, is_searching: bool) -> Option<f64> {
        let are_styli = self.role == Role::Stylus && other.role == Role::Stylus;
        let least = if self.keeps_clearance() || other.keeps_clearance() { clearance } else { 0.0 };
        (self.can_meet(other) && !(are_styli && is_searching)).then_some(least)
    }

    /// What it must keep from a zone or a load, if anything.
    pub(crate) fn least_gap_to_solid(&self, clearance: f64) -> Option<f64> {
        match self.role {
            Role::Rail(_) => None,
            _ => Some(if self.keeps_clearance() { clearance } else { 0.0 }),
        }
    }
}

/// Where the tip goes, from where it starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Way {
    /// Anywhere between there and these places. It ends at the first.
    Among([Vector; 3]),
    /// Straight to any place in a box.
    IntoBox { center: Vector, half: Vector },
    /// It goes by `tip`, while the two ends of the one part each go by their own amount.
    Swing { tip: Vector, near: Vector, far: Vector },
}

impl Way {
    pub(crate) fn straight(by: Vector) -> Self {
        Self::Among([by, Vector::zeros(), Vector::zeros()])
    }

    pub(crate) fn end(&self) -> Vector {
        match *self {
            Self::Among([end, ..]) | Self::IntoBox { center: end, .. } | Self::Swing { tip: end, .. } => end,
        }
    }

    /// The first `share` of it.
    pub(crate) fn until(&self, share: f64) -> Self {
        match *self {
            Self::Among(places) => Self::Among(places.map(|place| place * share)),
            Self::IntoBox { center, half } => Self::IntoBox { center: center * share, half: half * share },
            Self::Swing { tip, near, far } => Self::Swing { tip: tip * share, near: near * share, far: far * share },
        }
    }

    /// The least and the greatest displacement along each axis.
    fn range(&self) -> [Vector; 2] {
        let [a, b, c] = match *self {
            Self::Among(places) => places,
            Self::IntoBox { center, half } => [center - half, center + half, center],
            Self::Swing { near, far, .. } => [near, far, far],
        };
        let zero = Vector::zeros();
        [a.inf(&b).inf(&c).inf(&zero), a.sup(&b).sup(&c).sup(&zero)]
    }
}

/// A part on a way.
pub struct Moving<'a> {
    pub(crate) part: &'a Part,
    pub(crate) tip: &'a Point,
    pub(crate) way: &'a Way,
}

impl Moving<'_> {
    /// What its part is.
    pub fn role(&self) -> Role {
        self.part.role
    }

    fn start(&self) -> Point {
        (self.part.near + self.part.followed(&self.tip.coords)).into()
    }

    pub(crate) fn gap(&self, other: &Self) -> Gap {
        if !matches!(self.part.role, Role::Rail(_)) {
            return gap(self, other);
        }
        let apart = |way: Vector| {
            let (from, to) = (self.support(way) + way * self.skin(), other.support(-way) - way * other.skin());
            Gap { distance: way.dot(&(to - from)), from, to }
        };
        let (ahead, behind) = (apart(self.part.along), apart(-self.part.along));
        if ahead.distance > behind.distance { ahead } else { behind }
    }
}

/// The one of `places` that lies farthest along `direction`, or zero.
fn farthest(places: &[Vector], direction: &Vector) -> Vector {
    let (mut best, mut reach) = (Vector::zeros(), 0.0);
    for place in places {
        if place.dot(direction) > reach {
            (best, reach) = (*place, place.dot(direction));
        }
    }
    best
}

impl Convex for Moving<'_> {
    fn support(&self, direction: Vector) -> Point {
        let (part, felt) = (self.part, self.part.followed(&direction));
        let travel = match *self.way {
            Way::Among(ref places) => farthest(places, &felt),
            Way::IntoBox { center, half } => farthest(&[center + half.zip_map(&felt, f64::copysign)], &felt),
            Way::Swing { near, far, .. } => {
                return self.start() + farthest(&[part.along, near, part.along + far], &direction);
            }
        };
        let own = match part.role {
            Role::Rail(_) => Vector::zeros(),
            Role::Solid => part.along.zip_map(&direction, |size, way| if way > 0.0 { size } else { 0.0 }),
            _ => farthest(&[part.along], &direction),
        };
        self.start() + own + part.followed(&travel)
    }

    fn skin(&self) -> f64 {
        self.part.radius
    }

    fn bounds(&self) -> Bounds {
        let (part, zero) = (self.part, Vector::zeros());
        let [low, high] = self.way.range().map(|travel| self.start() + part.followed(&travel));
        if !matches!(part.role, Role::Rail(_)) {
            return Bounds { min: low + part.along.inf(&zero), max: high + part.along.sup(&zero) }.grown(part.radius);
        }
        // Across its rail a carriage is in the way wherever it is.
        let (mut bounds, axis) = (Bounds::UNLIMITED, part.along.iamax());
        if part.along[axis].abs() == 1.0 {
            (bounds.min[axis], bounds.max[axis]) = (low[axis] - part.radius, high[axis] + part.radius);
        }
        bounds
    }
}
