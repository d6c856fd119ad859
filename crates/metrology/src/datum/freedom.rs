//! The rigid motions that are still allowed, as a basis of twists.

use nalgebra::UnitQuaternion;

use super::zone::Zone;
use crate::space::Spread;
use crate::{Frame, Point, Vector};

/// A motion that moves a constraint by less than this, per millimetre of its own, is not stopped by it. Nominal
/// directions are often written with only three or four decimals.
pub(super) const NEGLIGIBLE: f64 = 5e-3;
/// The same for a datum: the sine of 3 degrees. At less, a micrometre on the datum would move the frame by a fiftieth of a
/// millimetre or more, so that noise would place it.
pub(super) const FIRM: f64 = 0.05;

/// A small rigid motion, under which the point `p` moves by `shift + turn x p`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Twist {
    pub(super) shift: Vector,
    pub(super) turn: Vector,
}

impl Twist {
    /// The twist whose product with a motion is how far that moves `point` along `normal`.
    pub(super) fn probe(point: &Point, normal: &Vector) -> Self {
        Self { shift: *normal, turn: point.coords.cross(normal) }
    }

    pub(super) fn shifting(shift: Vector) -> Self {
        Self { shift, ..Self::default() }
    }

    pub(super) fn dot(&self, other: &Self) -> f64 {
        self.shift.dot(&other.shift) + self.turn.dot(&other.turn)
    }

    /// This twist and `times` another.
    pub(super) fn plus(self, times: f64, other: &Self) -> Self {
        Self { shift: self.shift + other.shift * times, turn: self.turn + other.turn * times }
    }

    /// The screw motion that it generates. Following the screw keeps a turn about a datum axis on that axis.
    pub(super) fn motion(&self) -> Frame {
        let angle = self.turn.norm();
        let (a, b) = if angle < 1e-4 {
            (0.5 - angle * angle / 24.0, 1.0 / 6.0)
        } else {
            (2.0 * ((angle / 2.0).sin() / angle).powi(2), (angle - angle.sin()) / angle.powi(3))
        };
        let swept = self.turn.cross(&self.shift);
        let shift = self.shift + swept * a + self.turn.cross(&swept) * b;
        Frame::from_parts(shift.into(), UnitQuaternion::new_eps(self.turn, 0.0))
    }

    pub(super) fn is_shift(&self) -> bool {
        self.turn.norm() < 1e-12
    }
}

/// The degrees of freedom of a coordinate system.
#[derive(Debug, Clone)]
pub struct Freedom {
    /// The pure shifts come first.
    pub(super) twists: Vec<Twist>,
    /// The whole part.
    pub(super) part: Region,
}

/// Where motions are compared. A turn that is nothing to a small hole is much to the part that it is in.
#[derive(Debug, Clone, Copy)]
pub(super) struct Region {
    center: Point,
    /// The lever that turns an angle into a length.
    pub(super) reach: f64,
}

impl Region {
    pub(super) fn of(points: impl Iterator<Item = Point> + Clone) -> Self {
        let spread = Spread::of(points);
        Self { center: spread.center, reach: spread.reach().max(1.0) }
    }

    /// That of the points of `zones`, in the drawing at `motion`. A few of a scan's points are enough to show it.
    pub(super) fn of_zones<'a>(zones: impl Iterator<Item = &'a Zone> + Clone, motion: &Frame) -> Self {
        const ENOUGH: usize = 211;
        let to_drawing = motion.inverse();
        let few = zones.flat_map(|zone| zone.points.iter().step_by(zone.points.len() / ENOUGH + 1));
        Self::of(few.map(|point| to_drawing * point))
    }

    /// Where a datum stops motion: a turn about an axis that is nearer to it than half a millimetre does not move it firmly.
    pub(super) fn at(center: Point) -> Self {
        Self { center, reach: 10.0 }
    }

    /// So much larger that only the angle of a motion counts, wherever its axis lies.
    pub(super) fn for_angles(self) -> Self {
        Self { reach: 100.0 * self.reach, ..self }
    }

    /// The turn about `axis` through the middle that moves the region by one.
    pub(super) fn turn_about(&self, axis: &Vector) -> Twist {
        let turn = axis / self.reach;
        Twist { shift: self.center.coords.cross(&turn), turn }
    }

    /// The scalar product under which a twist's length is how far it moves the region.
    fn product(&self, a: &Twist, b: &Twist) -> f64 {
        let at_center = |twist: &Twist| twist.shift + twist.turn.cross(&self.center.coords);
        at_center(a).dot(&at_center(b)) + a.turn.dot(&b.turn) * self.reach * self.reach
    }

    /// `twist` with no share of the mutually square `others` left in it. A pure shift stays one.
    fn without(&self, twist: Twist, others: &[Twist]) -> Twist {
        let others = others.iter().filter(|other| other.is_shift() || !twist.is_shift());
        others.fold(twist, |rest, other| rest.plus(-self.product(&rest, other), other))
    }
}

impl Freedom {
    /// Shifts along, and turns about, the chosen ones of the X, Y and Z axes, for a part that has these `points`.
    pub fn new(shifts: [bool; 3], turns: [bool; 3], points: &[Point]) -> Self {
        let chosen = |axes: [bool; 3]| (0..3).filter(move |&k| axes[k]).map(|k| Vector::ith(k, 1.0));
        let shifts = chosen(shifts).map(Twist::shifting);
        let turns = chosen(turns).map(|turn| Twist { turn, ..Twist::default() });
        let mut freedom = Self { twists: shifts.chain(turns).collect(), part: Region::of(points.iter().copied()) };
        freedom.normalise(freedom.part);
        freedom
    }

    /// All six.
    pub fn all(points: &[Point]) -> Self {
        Self::new([true; 3], [true; 3], points)
    }

    /// How many are left.
    pub fn count(&self) -> usize {
        self.twists.len()
    }

    /// Makes the twists mutually square, each moving `region` by one. A turn is then about the region's own middle as
    /// far as the shifts allow.
    fn normalise(&mut self, region: Region) {
        for k in 0..self.twists.len() {
            let twist = region.without(self.twists[k], &self.twists[..k]);
            self.twists[k] = Twist::default().plus(region.product(&twist, &twist).sqrt().recip(), &twist);
        }
    }

    /// Keeps the motions that none of `probes` feels by more than `least`, and returns one for each freedom that is taken away.
    pub(super) fn restrict(&mut self, probes: &[Twist], region: Region, least: f64) -> Vec<Twist> {
        let mut taken = Vec::new();
        loop {
            self.normalise(region);
            let felt = self.twists.iter().enumerate().flat_map(|(k, twist)| {
                // A shift is preferred, as no turn about a fixed axis reaches everywhere that a shift does.
                let preference = if twist.is_shift() { 20.0 } else { 1.0 };
                let responses = probes.iter().map(move |probe| (probe.dot(twist).abs(), probe));
                responses.filter(|(response, _)| *response > least).map(move |(r, probe)| (r * preference, k, probe))
            });
            let Some((_, k, probe)) = felt.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                // Using them must not disturb what stays free, whichever way the coordinate axes happen to point.
                return taken.into_iter().map(|twist| region.without(twist, &self.twists)).collect();
            };
            let pivot = self.twists.remove(k);
            for twist in self.twists.iter_mut().filter(|twist| pivot.is_shift() || !twist.is_shift()) {
                *twist = twist.plus(-probe.dot(twist) / probe.dot(&pivot), &pivot);
            }
            taken.push(pivot);
        }
    }

    /// Whether the part can slide along `normal` without turning.
    pub(super) fn slides_along(&self, normal: &Vector) -> bool {
        self.twists.iter().any(|twist| twist.is_shift() && twist.shift.dot(normal).abs() > FIRM)
    }

    /// The same turns, with every shift allowed.
    pub(super) fn with_shifts(&self) -> Self {
        let shifts = (0..3).map(|k| Twist::shifting(Vector::ith(k, 1.0)));
        let turns = self.twists.iter().filter(|twist| !twist.is_shift()).copied();
        Self { twists: shifts.chain(turns).collect(), part: self.part }
    }
}
