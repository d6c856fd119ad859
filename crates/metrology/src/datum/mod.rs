//! Datum reference frames, best-fit alignments and tolerance zones.
//!
//! All three ask where the drawing lies on the part. A [`DatumFrame`] holds that motion and the [`Freedom`] that is
//! left in it. Datums and best fits use the freedom up; tolerance [`Zone`]s may then use what remains.

mod freedom;
mod placement;
mod seat;
mod zone;

use std::f64::consts::PI;

pub use freedom::Freedom;
use freedom::{FIRM, NEGLIGIBLE, Region, Twist};
use placement::{Misfit, Placement};
pub use seat::Seat;
pub use zone::{Gap, Ideal, Zone};

use crate::element::square_to;
use crate::solve::{Goal, Model, least_squares, sum_of_squares, towards_minimax};
use crate::{Direction, Element, Error, Frame, Point, Vector, direction, extremes};

/// The cosine of 25 degrees. No real datum feature is further from its nominal than that.
const FAR_OFF: f64 = 0.9;
/// What a millimetre on a tether costs, in millimetres at every point of the zones.
const PULLS: [f64; 4] = [1e-4, 1e-3, 1e-2, 0.1];

/// What a datum feature does to the frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It orients the frame, and then locates it.
    Full,
    /// The middle of a slot or tab. As `Full`, but once the frame can only swing about an earlier datum, it is swung
    /// to the slot's centre: that says more than the direction of a short slot does.
    Width,
    /// One point of a surface, which stops motion along its normal alone.
    Contact,
}

/// One datum of a frame.
#[derive(Debug, Clone)]
pub struct Datum {
    /// The feature as drawn.
    pub drawn: Element,
    /// The same kind of element as measured, through the middle of what was measured.
    pub actual: Element,
    /// What it does.
    pub role: Role,
    /// For a datum at a material condition: the play that its size leaves, and the ends of its measured axis or plane.
    pub play: Option<(f64, Vec<Point>)>,
}

/// Where the drawing lies on the part, and how it may still move.
#[derive(Clone)]
pub struct DatumFrame {
    /// From the drawing's coordinates to the part's.
    pub motion: Frame,
    /// What is left when every datum is held fast.
    freedom: Freedom,
    /// What is left when the datums that have play are let go; `limits` then keep them within that play.
    mobility: Freedom,
    limits: Vec<Zone>,
    /// Whether zones may shift as they like, while `limits` still say how the frame may lean.
    floats: bool,
    /// Points that must stay in these zones however free the frame is.
    tethers: Vec<Zone>,
}

impl DatumFrame {
    /// A frame that no datum holds yet.
    pub fn new(motion: Frame, freedom: Freedom) -> Self {
        Self { motion, mobility: freedom.clone(), freedom, limits: vec![], floats: false, tethers: vec![] }
    }

    /// The degrees of freedom that are left.
    pub fn freedom(&self) -> &Freedom {
        &self.freedom
    }

    /// Lets `datum` take every degree of freedom that it can from those that earlier datums left.
    ///
    /// # Errors
    /// When the datum cannot be reached by the motions that are left, or its nominal does not describe it.
    pub fn hold(&mut self, datum: &Datum) -> Result<(), Error> {
        let turns = datum.drawn.direction().map_or(vec![], |direction| square_to(direction).to_vec());
        // Nothing would limit the lean of a datum that has no length, such as a circle.
        let may_lean = datum.play.as_ref().is_some_and(|(_, ends)| ends.len() > 1);
        self.hold_as(datum, &turns, !may_lean, datum.play.is_none())?;
        if let Some((play, ends)) = &datum.play {
            self.limit(Zone::around(datum.drawn, *play, ends.clone()));
        }
        Ok(())
    }

    /// As [`hold`](Self::hold), for a datum whose points fix only the turns about `turns`. Unless it is held `fast`, the
    /// frame keeps what it takes as mobility, which the caller must [`confine`](Self::confine).
    #[doc(hidden)]
    pub fn hold_about(&mut self, datum: &Datum, turns: &[Vector], fast: bool) -> Result<(), Error> {
        self.hold_as(datum, turns, fast, fast)
    }

    fn hold_as(&mut self, datum: &Datum, turns: &[Vector], turns_fast: bool, place_fast: bool) -> Result<(), Error> {
        let directions = datum.drawn.direction().zip(datum.actual.direction()).filter(|_| datum.role != Role::Contact);
        let swings = datum.role == Role::Width && directions.is_some_and(|(n, _)| !self.freedom.slides_along(&n));
        if swings {
            self.locate(datum, place_fast)?;
        }
        if let Some((drawn, actual)) = directions {
            self.orient(drawn, actual, turns, turns_fast);
        }
        if !swings {
            self.locate(datum, place_fast)?;
        }
        if directions.is_some_and(|(drawn, actual)| (self.motion * drawn).dot(&actual).abs() < FAR_OFF) {
            return Err(Error::Degenerate(
                "a datum's nominal is far from the angle that it really makes with the others",
            ));
        }
        Ok(())
    }

    /// The axes of the turns, among those that are left, that would take the place of turns about `axes`.
    #[doc(hidden)]
    pub fn free_turns(&self, axes: &[Vector]) -> Vec<Vector> {
        self.clone().take_turns(axes, true).iter().map(|twist| twist.turn.normalize()).collect()
    }

    /// Holds several features as one: by a best fit of `ties`, after which `surfaces`, if there are any, grow together
    /// until they mate. For `fast`, see [`hold_about`](Self::hold_about).
    #[doc(hidden)]
    pub fn hold_group(&mut self, ties: &[Zone], surfaces: &[Zone], fast: bool) -> Result<(), Error> {
        let region = self.region(ties.iter());
        let taken = self.take(&self.probes(ties), region, NEGLIGIBLE, fast);
        self.descend(&taken, ties)?;
        if !surfaces.is_empty() {
            (self.motion, _) =
                Seat::Mating.lay_by(&self.motion, surfaces, &taken, self.region(surfaces.iter().take(1)))?;
        }
        Ok(())
    }

    /// Keeps the frame's mobility to where the points of `limits` stay in them.
    #[doc(hidden)]
    pub fn confine(&mut self, limits: Vec<Zone>) {
        self.limits.extend(limits);
    }

    /// Keeps [`settle`](Self::settle) from taking the points of `zone` out of it, by motions that its own zones barely feel.
    #[doc(hidden)]
    pub fn tether(&mut self, zone: Zone) {
        self.tethers.push(zone);
    }

    /// Moves the frame into its confines, if it can, and gives how far the worst point still stands outside them.
    #[doc(hidden)]
    pub fn enter_confines(&mut self) -> f64 {
        let outside = |frame: &Self| extremes(frame.limits.iter().map(|limit| limit.excess(&frame.motion))).1;
        if outside(self) > 0.0 && !self.mobility.twists.is_empty() {
            let twists = self.felt(&self.probes(&self.limits), self.region(self.limits.iter()));
            let misfit = Misfit::Excesses { zones: &self.limits, limits: &[] };
            self.motion = towards_minimax(Placement::new(self.motion, &twists, misfit), Goal::Peak).motion();
        }
        outside(self)
    }

    /// Holds a pattern at a material condition: by a best fit, with each zone's width as that feature's play.
    ///
    /// # Errors
    /// When the iteration does not settle.
    pub fn hold_loosely(&mut self, zones: &[Zone]) -> Result<(), Error> {
        self.hold_group(zones, &[], false)?;
        zones.iter().for_each(|zone| self.limit(zone.clone()));
        Ok(())
    }

    /// A datum feature that is further out than its play may stay there, but go no further.
    fn limit(&mut self, zone: Zone) {
        let half = zone.band[1].max(zone.width(&self.motion) / 2.0);
        self.limits.push(Zone { band: [-half, half], ..zone });
    }

    fn region<'a>(&self, zones: impl Iterator<Item = &'a Zone> + Clone) -> Region {
        Region::of_zones(zones, &self.motion)
    }

    /// Whether the freedom that is left could put every point of `zones` exactly where it is drawn.
    pub fn absorbs(&self, zones: &[Zone]) -> bool {
        if zones.iter().map(|zone| zone.points.len()).sum::<usize>() > self.freedom.count() {
            return false;
        }
        let probes = self.probes(zones);
        self.freedom.clone().restrict(&probes, self.region(zones.iter()), NEGLIGIBLE).len() == probes.len()
    }

    /// Takes away what `probes` feel. Unless the datum is held `fast`, the frame keeps that as mobility.
    fn take(&mut self, probes: &[Twist], region: Region, least: f64, fast: bool) -> Vec<Twist> {
        let taken = self.freedom.restrict(probes, region, least);
        // A datum holds only what it took: a tertiary hole stops a swing, not a shift towards the secondary.
        let held = |twist: &Twist| {
            let strength = probes.iter().map(|probe| probe.dot(twist).powi(2)).sum::<f64>().sqrt();
            probes.iter().fold(Twist::default(), |sum, probe| sum.plus(probe.dot(twist) / strength, probe))
        };
        if fast {
            self.mobility.restrict(&taken.iter().map(held).collect::<Vec<_>>(), region, least);
        }
        taken
    }

    fn take_turns(&mut self, axes: &[Vector], fast: bool) -> Vec<Twist> {
        let region = self.freedom.part.for_angles();
        let probes: Vec<Twist> =
            axes.iter().map(|axis| Twist { turn: axis * region.reach, ..Twist::default() }).collect();
        self.take(&probes, region, FIRM, fast)
    }

    fn orient(&mut self, drawn: Direction, actual: Direction, turns: &[Vector], fast: bool) {
        let actual = self.motion.inverse_transform_vector(&actual);
        let twist = match self.take_turns(turns, fast)[..] {
            [] => return,
            [only] => {
                let axis = only.turn.normalize();
                let (from, to) = (axis.cross(&drawn), axis.cross(&actual));
                Twist::default().plus(axis.dot(&from.cross(&to)).atan2(from.dot(&to)) / only.turn.norm(), &only)
            }
            // Two turns are free only when all three are, so the shortest one is among the motions allowed.
            [first, second, ..] => {
                let axis = direction(drawn.cross(&actual)).map_or(square_to(drawn)[0], |axis| *axis);
                let turn = axis * drawn.cross(&actual).norm().atan2(drawn.dot(&actual));
                let spin = self.freedom.twists.iter().find(|twist| !twist.is_shift()).copied().unwrap_or_default();
                let basis = [first, second, spin];
                let rows = (0..3).map(|k| (basis.map(|twist| twist.turn[k]), turn[k]));
                let shares = crate::solve::linear_least_squares(rows).unwrap_or_default();
                basis.iter().zip(shares).fold(Twist::default(), |sum, (twist, share)| sum.plus(share, twist))
            }
        };
        self.motion *= twist.motion();
    }

    fn locate(&mut self, datum: &Datum, fast: bool) -> Result<(), Error> {
        let probes: Vec<_> = datum.drawn.normals().iter().map(|n| Twist::probe(&datum.drawn.point(), n)).collect();
        let taken = self.take(&probes, Region::at(datum.drawn.point()), FIRM, fast);
        self.descend(&taken, &[Zone::around(datum.drawn, 0.0, vec![datum.actual.point()])])
    }

    fn descend(&mut self, twists: &[Twist], zones: &[Zone]) -> Result<(), Error> {
        if !twists.is_empty() {
            self.motion = least_squares(Placement::new(self.motion, twists, Misfit::Distances(zones)))?.0.motion();
        }
        Ok(())
    }

    fn probes(&self, zones: &[Zone]) -> Vec<Twist> {
        let mut probes = Vec::new();
        zones.iter().for_each(|zone| zone.components(&self.motion, &mut |_, probe| probes.push(probe)));
        probes
    }

    /// Brings `zones` as near their points as it can, by least squares, and takes away the freedom that this needs.
    ///
    /// # Errors
    /// When the iteration does not settle.
    pub fn best_fit(&mut self, zones: &[Zone]) -> Result<(), Error> {
        self.hold_group(zones, &[], true)
    }

    /// As [`best_fit`](Self::best_fit) for a part that may lie any way up, and without using any freedom up.
    pub fn rough_fit(&mut self, zones: &[Zone]) {
        let twists = &self.freedom.twists;
        let start = Placement::new(self.motion, twists, Misfit::Distances(zones));
        let half_turns = twists.iter().enumerate().filter(|(_, twist)| !twist.is_shift()).map(|(k, twist)| {
            start.stepped(&std::array::from_fn(|j| if j == k { PI / twist.turn.norm() } else { 0.0 }))
        });
        let starts = std::iter::once(start).chain(half_turns).filter(|_| !twists.is_empty());
        let mut least = f64::INFINITY;
        for (found, _) in starts.filter_map(|start| least_squares(start).ok()) {
            // A symmetric pattern fits upside down as well as upright, and must then stay upright.
            let cost = sum_of_squares(&found);
            if cost < 0.5 * least - 1e-6 {
                (self.motion, least) = (found.motion(), cost);
            }
        }
    }

    /// Takes away the freedom to roll about `axis` of the drawing.
    ///
    /// A zone of two planes round a line holds in one view only. Rolled about the line, it could be laid along any lean.
    pub fn keep_view(&mut self, axis: &Vector) {
        self.take_turns(&[*axis], true);
    }

    /// Uses what freedom is left to turn `drawn` towards `actual`, and takes that away.
    pub fn lay_flat(&mut self, drawn: Direction, actual: Direction) {
        self.orient(drawn, actual, &square_to(drawn), true);
    }

    /// The frame that keeps only the orientation of this one, as orientation tolerances and lower tiers do.
    pub fn oriented_only(&self) -> Self {
        Self { tethers: self.tethers.clone(), ..Self::new(self.motion, self.freedom.with_shifts()) }
    }

    /// As [`oriented_only`](Self::oriented_only) for a zone centred on `pivot`, but the frame may still lean within
    /// the play of its primary datum. No later datum may have play.
    pub fn oriented_about(&self, pivot: &Point) -> Self {
        let [Zone { ideal: Ideal::Element(datum), points, .. }] = &self.limits[..] else { return self.oriented_only() };
        // Moved onto the pivot, the datum limits how the frame leans and no longer where it lies.
        let shift = self.motion * pivot - crate::centroid(points.iter().copied());
        let limit = Zone {
            ideal: Ideal::Element(datum.through(*pivot)),
            points: points.iter().map(|point| point + shift).collect(),
            ..self.limits[0]
        };
        Self { mobility: self.mobility.with_shifts(), limits: vec![limit], ..self.oriented_only() }
    }

    /// As [`oriented_only`](Self::oriented_only), but the frame may still lean within the confines of all its datums.
    #[doc(hidden)]
    pub fn floating(&self) -> Self {
        if self.limits.is_empty() {
            return self.oriented_only();
        }
        Self { freedom: self.freedom.with_shifts(), floats: true, ..self.clone() }
    }

    /// The motions of the frame's mobility that `probes` feel.
    fn felt(&self, probes: &[Twist], region: Region) -> Vec<Twist> {
        self.mobility.clone().restrict(probes, region, NEGLIGIBLE)
    }

    /// The motion, among those that the datums allow, under which the worst point uses the least share of its zone. Where
    /// the search does not settle it is the best that was found, which can only overstate that share.
    ///
    /// # Errors
    /// When zones that float cannot be brought near their points.
    pub fn settle(&self, zones: &[Zone]) -> Result<Frame, Error> {
        if (self.mobility.twists.is_empty() && !self.floats) || zones.is_empty() {
            return Ok(self.motion);
        }
        let (mut start, mut drift, mut floats) = (self.motion, Vector::zeros(), vec![]);
        // Least squares only shortens the way, and leaves the points that are not the worst where one expects them.
        if self.floats {
            let mut near = Self::new(self.motion, Freedom::new([true; 3], [false; 3], &[]));
            floats = near.felt(&near.probes(zones), near.region(zones.iter()));
            near.tethers.clone_from(&self.tethers);
            drift = self.motion.inv_mul(&near.near(zones).ok_or(Error::NoConvergence)?).translation.vector;
        } else if self.freedom.count() > 0 {
            start = self.near(zones).unwrap_or(start);
        }
        let near = Self { motion: start, ..self.clone() };
        let probes = [near.probes(zones), near.probes(&self.limits)].concat();
        let twists = self.felt(&probes, near.region(zones.iter().chain(&self.limits)));
        let limits = [&self.limits[..], &self.tethers].concat();
        let placement = Placement::new(start, &twists, Misfit::Excesses { zones, limits: &limits });
        Ok(towards_minimax(placement.floating(drift, &floats), Goal::Peak).motion())
    }

    /// The least-squares motion for `zones`, with the tethers pulling as lightly as keeps their points in.
    fn near(&self, zones: &[Zone]) -> Option<Frame> {
        let twists = self.freedom.clone().restrict(&self.probes(zones), self.region(zones.iter()), NEGLIGIBLE);
        let points = zones.iter().map(|zone| zone.points.len()).sum::<usize>() as f64;
        let with_pull = |pull: f64| {
            let weight = pull * (points / self.tethers.len() as f64).sqrt();
            let tethers = self.tethers.iter().map(|zone| Zone { weight, ..zone.clone() });
            let mut near = Self::new(self.motion, self.freedom.clone());
            near.descend(&twists, &zones.iter().cloned().chain(tethers).collect::<Vec<_>>()).ok()?;
            self.tethers.iter().all(|zone| zone.excess(&near.motion) <= 0.0).then_some(near.motion)
        };
        PULLS.into_iter().take(if self.tethers.is_empty() { 1 } else { PULLS.len() }).find_map(with_pull)
    }
}

/// The direction nearest to `like` that makes `angle` with `axis`, or its supplement if that is nearer.
pub fn at_angle(like: Direction, axis: Direction, angle: f64) -> Direction {
    let sideways: Vector = direction(*like - *axis * axis.dot(&like)).map_or(square_to(axis)[0], |side| *side);
    Direction::new_normalize(sideways * angle.sin().abs() + *axis * angle.cos().abs().copysign(axis.dot(&like)))
}
