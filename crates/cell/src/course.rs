//! The way that a device takes through an operation, and how long each leg of it lasts.

use std::sync::Arc;

use tandem_interp::{Contact, Scan, Touch};
use tandem_motion::{Point, Profile, Rate, path_length, point_along};
use tandem_record::{Position, SpanKind};

use crate::driver::{Failure, Operation, Outcome, Place, Probing};

/// A move shorter than this is rounding, not motion.
pub(crate) const NO_LENGTH: f64 = 1e-9;

/// One span of the timeline, before it is given its time.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub(crate) kind: SpanKind,
    pub(crate) from: Place,
    pub(crate) to: Place,
    pub(crate) duration: f64,
    pub(crate) profile: Profile,
    /// Every point of a curved leg, both ends too.
    pub(crate) path: Option<Arc<[Point]>>,
}

impl Leg {
    fn new(kind: SpanKind, from: Place, to: Place, profile: Profile) -> Self {
        Self { kind, from, to, duration: profile.duration(), profile, path: None }
    }

    /// A selection, in which the tip ends elsewhere without the carriage going anywhere.
    pub(crate) fn change(from: Place, to: Place, duration: f64) -> Self {
        Self { duration, ..Self::new(SpanKind::Change, from, to, Profile::steady((to.tip() - from.tip()).norm(), 1.0)) }
    }

    fn line(from: Point, to: Point, rate: Rate) -> Self {
        Self::new(SpanKind::Move, Place::Tip(from), Place::Tip(to), Profile::new((to - from).norm(), rate))
    }

    fn probe(kind: SpanKind, from: Point, to: Point, speed: f64) -> Self {
        Self::new(kind, Place::Tip(from), Place::Tip(to), Profile::steady((to - from).norm(), speed))
    }

    fn curve(kind: SpanKind, path: Arc<[Point]>, rate: Rate) -> Option<Self> {
        let (from, to) = (Place::Tip(*path.first()?), Place::Tip(*path.last()?));
        let profile = Profile::new(path_length(&path), rate);
        Some(Self { path: Some(path), ..Self::new(kind, from, to, profile) })
    }

    /// How far along the leg the device is after `elapsed`. The leg may have been given another duration than its own.
    pub(crate) fn distance_at(&self, elapsed: f64) -> f64 {
        let share = if self.duration > 0.0 { elapsed / self.duration } else { 1.0 };
        self.profile.distance_at(share * self.profile.duration())
    }

    pub(crate) fn place_at(&self, elapsed: f64) -> Place {
        let distance = self.distance_at(elapsed);
        let share = if self.profile.length() > 0.0 { distance / self.profile.length() } else { 1.0 };
        match (&self.path, self.from, self.to) {
            (Some(path), ..) => point_along(path, distance).map_or(self.to, Place::Tip),
            (None, Place::Tip(from), Place::Tip(to)) => Place::Tip(from.lerp(&to, share)),
            (None, from, to) => Place::Angle(from.angle() + (to.angle() - from.angle()) * share),
        }
    }
}

impl Place {
    /// A table has no tip; it gives the origin.
    pub(crate) fn tip(self) -> Point {
        match self {
            Self::Tip(point) => point,
            Self::Angle(_) => Point::origin(),
        }
    }

    /// A carriage has no angle; it gives 0.
    pub(crate) fn angle(self) -> f64 {
        match self {
            Self::Tip(_) => 0.0,
            Self::Angle(angle) => angle,
        }
    }

    pub(crate) fn recorded(self) -> Position {
        match self {
            Self::Tip(point) => Position::Tip(point.into()),
            Self::Angle(angle) => Position::Angle(angle.to_degrees()),
        }
    }
}

/// The places of the ball's centre during a touch or a scan, were the surface where it should be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stations {
    pub(crate) approach: Point,
    pub(crate) contact: Point,
    pub(crate) search_end: Point,
    /// Where the sensor leaves the surface: `contact`, or the end of a scan.
    pub(crate) lift_off: Point,
    pub(crate) retract: Point,
}

impl Stations {
    pub(crate) fn of_touch(touch: &Touch, tip_radius: f64) -> Self {
        let out = |distance: f64| touch.target + touch.normal.scale(distance);
        Self {
            approach: out(tip_radius + touch.approach),
            contact: out(tip_radius),
            search_end: out(-touch.search),
            lift_off: out(tip_radius),
            retract: out(tip_radius + touch.retract),
        }
    }

    pub(crate) fn of_scan(scan: &Scan, tip_radius: f64) -> Self {
        let first = Self::of_touch(&scan.start, tip_radius);
        let Some(last) = scan.path.last() else { return first };
        let out = |distance: f64| last.target + last.normal.scale(distance);
        Self { lift_off: out(tip_radius), retract: out(tip_radius + scan.start.retract), ..first }
    }
}

/// The ball's centre at each point of a scan, were the surface where it should be.
pub(crate) fn scan_centers(scan: &Scan, tip_radius: f64) -> Vec<Point> {
    scan.path.iter().map(|point| point.target + point.normal.scale(tip_radius)).collect()
}

impl Operation {
    /// The touch, or the one that begins the scan.
    #[doc(hidden)]
    pub fn probe(&self) -> Option<(&Touch, &Probing)> {
        match self {
            Self::Touch(touch, probing) => Some((touch, probing)),
            Self::Scan(scan, probing, _) => Some((&scan.start, probing)),
            _ => None,
        }
    }

    pub(crate) fn stations(&self) -> Option<Stations> {
        match self {
            Self::Touch(touch, probing) => Some(Stations::of_touch(touch, probing.tip_radius)),
            Self::Scan(scan, probing, _) => Some(Stations::of_scan(scan, probing.tip_radius)),
            _ => None,
        }
    }

    /// Where it leaves a device that starts at `from`. What a selection does to the tip only the layout knows.
    pub(crate) fn destination(&self, from: Place) -> Place {
        match self {
            Self::Move { to, .. } => Place::Tip(*to),
            Self::Follow { path, .. } => path.last().copied().map_or(from, Place::Tip),
            Self::Rotate { to, .. } => Place::Angle(*to),
            _ => self.stations().map_or(from, |stations| Place::Tip(stations.retract)),
        }
    }

    /// What the timeline calls its main leg.
    pub(crate) fn kind(&self) -> SpanKind {
        match self {
            Self::Move { .. } | Self::Follow { .. } => SpanKind::Move,
            Self::Touch(..) => SpanKind::Touch,
            Self::Scan(..) => SpanKind::Scan,
            Self::Select { .. } => SpanKind::Change,
            Self::Rotate { .. } => SpanKind::Rotate,
        }
    }
}

/// The legs of an operation that began at `from` with `entry_speed` and ended so. A move of no length has none.
pub(crate) fn legs(from: Place, entry_speed: f64, operation: &Operation, outcome: &Outcome) -> Vec<Leg> {
    let mut legs = match (operation, outcome) {
        (_, Outcome::Contact { contacts, .. }) => probing_legs(from.tip(), operation, contacts),
        (_, Outcome::Failed { failure: Failure::NoTouch, position }) => {
            let mut legs = probing_legs(from.tip(), operation, &[]);
            if let (Some(last), Some(position)) = (legs.last_mut(), position) {
                last.to = *position;
            }
            legs
        }
        (_, Outcome::Failed { position, .. }) => {
            position.iter().filter_map(|&to| cut_leg(from, to, operation)).collect()
        }
        (Operation::Move { to, rate, exit_speed }, _) => {
            let profile = Profile::blended((to - from.tip()).norm(), *rate, entry_speed, *exit_speed);
            vec![Leg::new(SpanKind::Move, from, Place::Tip(*to), profile)]
        }
        (Operation::Follow { path, rate }, _) => {
            let whole = std::iter::once(from.tip()).chain(path.iter().copied()).collect();
            Leg::curve(SpanKind::Move, whole, *rate).into_iter().collect()
        }
        (Operation::Select { duration, .. }, _) => vec![Leg::change(from, from, *duration)],
        (Operation::Rotate { to, by, rate }, _) => {
            vec![Leg::new(SpanKind::Rotate, from, Place::Angle(*to), Profile::new(by.abs(), *rate))]
        }
        (Operation::Touch(..) | Operation::Scan(..), _) => vec![],
    };
    legs.retain(|leg| match leg.kind {
        SpanKind::Move | SpanKind::Rotate => leg.profile.length() > NO_LENGTH,
        SpanKind::Change => leg.duration > 0.0,
        _ => true,
    });
    legs
}

/// The part of an operation that was done before it failed, taken as one straight leg.
fn cut_leg(from: Place, to: Place, operation: &Operation) -> Option<Leg> {
    match operation {
        Operation::Move { rate, .. } | Operation::Follow { rate, .. } => Some(Leg::line(from.tip(), to.tip(), *rate)),
        Operation::Rotate { rate, .. } => {
            Some(Leg::new(SpanKind::Rotate, from, to, Profile::new((to.angle() - from.angle()).abs(), *rate)))
        }
        _ => operation.probe().map(|(_, probing)| Leg::line(from.tip(), to.tip(), probing.travel)),
    }
}

/// With no contacts, the legs of a touch that found nothing.
fn probing_legs(from: Point, operation: &Operation, contacts: &[Contact]) -> Vec<Leg> {
    let (Some((touch, probing)), Some(stations)) = (operation.probe(), operation.stations()) else { return vec![] };
    let mut legs = Vec::with_capacity(4);
    legs.push(Leg::line(from, stations.approach, probing.travel));
    let (Some(first), Some(last)) = (contacts.first(), contacts.last()) else {
        legs.push(Leg::probe(SpanKind::Move, stations.approach, stations.search_end, probing.probing.speed));
        let back = Stations::of_touch(touch, probing.tip_radius).retract;
        legs.push(Leg::line(stations.search_end, back, probing.travel));
        return legs;
    };
    if let Operation::Scan(scan, _, rate) = operation {
        legs.push(Leg::probe(SpanKind::Move, stations.approach, first.center, probing.probing.speed));
        let path = contacts.iter().map(|contact| contact.center).collect();
        legs.extend(
            Leg::curve(SpanKind::Scan, path, *rate)
                .map(|leg| Leg { duration: leg.duration.max(turning_time(scan, probing, *rate)), ..leg }),
        );
    } else {
        legs.push(Leg::probe(SpanKind::Touch, stations.approach, first.center, probing.probing.speed));
    }
    // An operator takes the hit wherever the surface is, and the controller backs off from there.
    let retract = if touch.manual { last.center + last.direction.scale(touch.retract) } else { stations.retract };
    legs.push(Leg::line(last.center, retract, probing.travel));
    legs
}

/// On a turning table the tip hardly moves: the scan lasts as long as its path on the part, or as the table needs.
fn turning_time(scan: &Scan, probing: &Probing, rate: Rate) -> f64 {
    let (Some((_, by)), Some((_, table_rate))) = (scan.turn, probing.turning) else { return 0.0 };
    let on_the_part: Vec<_> = scan.path.iter().map(|point| point.nominal_target).collect();
    Profile::new(path_length(&on_the_part), rate).duration().max(Profile::new(by.abs(), table_rate).duration())
}

/// How many of these legs lie before the sensor first triggers.
pub(crate) fn legs_before_contact(legs: &[Leg]) -> Option<usize> {
    legs.iter().enumerate().find_map(|(place, leg)| match leg.kind {
        SpanKind::Touch => Some(place + 1),
        SpanKind::Scan => Some(place),
        _ => None,
    })
}

pub(crate) fn duration(legs: &[Leg]) -> f64 {
    legs.iter().map(|leg| leg.duration).sum()
}

/// Makes the legs last `total` together, keeping their proportions.
pub(crate) fn stretch(legs: &mut [Leg], total: f64) {
    let (own, count) = (duration(legs), legs.len() as f64);
    for leg in legs {
        leg.duration = total.max(0.0) * if own > 0.0 { leg.duration / own } else { 1.0 / count };
    }
}
