//! What an evaluation finds.

use std::fmt;

use tandem_metrology::{Conformance, Error, Frame, Vector, Zone};

use crate::{Condition, Name, Tier};

/// A best fit leaves several features with the same share of their zones, as far as this.
const SAME_SHARE: f64 = 1e-5;
/// Rounding must not choose between two values that are equally near their limits.
const SAME_ROOM: f64 = 1e-12;

/// What was found for one tier. Limits are absolute.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub nominal: f64,
    pub value: f64,
    /// The least and greatest local values, where those must be within the limits too.
    pub spread: Option<[f64; 2]>,
    pub lower: Option<f64>,
    pub upper: f64,
    pub bonus: Option<f64>,
    /// For a position, from the true position to the worst point, along the drawing's axes.
    pub components: Option<Vector>,
    /// The datum reference frame as drawn and as found: Z along its primary direction and X along its secondary.
    pub frame: Option<[Frame; 2]>,
    /// For a pattern, each member's own.
    pub members: Vec<(Name, Reading)>,
    pub caveats: Vec<Caveat>,
}

/// Why a reading says less than its tolerance asks.
#[derive(Clone, Debug, PartialEq)]
pub enum Caveat {
    /// No flaw of the part could have made it fail, for this reason.
    CannotFail(&'static str),
    /// The same, for a result that fails nonetheless.
    FailsByChance(&'static str),
    /// A zone in the working plane does not see the surface that a point is drawn on.
    SeenEdgeOn,
    /// The datums leave the zone free to go wherever the feature is.
    NotHeld,
    /// The same, for a surface that has points enough to show its form.
    OnlyForm,
    /// The same, for an axis or a plane whose lean they do hold.
    OnlyOrientation,
    /// This datum takes no freedom that the earlier ones left.
    IdleDatum(Name),
    /// This datum feature does not go on its gauge. By a standard, that leaves the tolerance unproven.
    Binds { datum: Name, is_unproven: bool },
    /// The length of this feature's axis leads away from all its hits.
    Untouched(Name),
    /// This point was touched further from its nominal than scatter explains.
    TouchedAside(Name),
    /// This feature has hits that would break its limits of size if the opposite side, which was not touched, were alike.
    Unopposed(Name),
    /// The same for the distance between two walls.
    UnopposedWalls,
    /// The arcs or walls of this feature would break its limits of size if they went on as they were touched.
    SeemsTapered(Name),
    /// This feature's form could take the middles of opposed points out of the zone, but it has too few such points.
    NoMedians(Name),
    /// Some hits lie in no unit length or area that has enough of them.
    SparseUnits,
    /// Some hits lie in no ring that has enough of them, and would fail if they were judged with the others.
    LoneHits,
    /// A distance holds beside the smaller feature, but not over the whole of this one.
    OnlyBeside(Name),
    /// This elongated cylinder is further off along its length than its zone would allow, if it were round.
    OffLengthwise(Name),
    /// It passes only since the program has chosen how to fit. Otherwise it would read so.
    Outranked(f64),
    /// This feature has no limits of size across the zone, so its condition gives it nothing.
    NoSizeLimits(Name, Condition),
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CannotFail(reason) => write!(f, "this result could not have failed: {reason}"),
            Self::FailsByChance(reason) => write!(f, "this result says nothing of the part: {reason}"),
            Self::SeenEdgeOn => write!(
                f,
                "the point's surface stands on the working plane, so a 2D zone misses one direction in it; choose WKPLAN"
            ),
            Self::NotHeld => {
                write!(f, "the datums do not locate it, so the coordinate system it was measured in stands in")
            }
            Self::OnlyForm => write!(f, "the datums do not hold its zone in any way, so only its form is judged"),
            Self::OnlyOrientation => {
                write!(f, "the datums leave its zone free to shift, so only its orientation is judged")
            }
            Self::LoneHits => write!(f, "some hits are too far from the others for any ring to judge them"),
            Self::IdleDatum(datum) => {
                write!(f, "the datum {datum} holds nothing that the datums before it have left free")
            }
            Self::Binds { datum, .. } => {
                write!(f, "the datum {datum} does not fit a gauge of its boundary's size, so the frame has no shift")
            }
            Self::Untouched(feature) => write!(
                f,
                "the length of {feature} leads away from all its hits; check the nominal's point and direction"
            ),
            Self::TouchedAside(feature) => {
                write!(f, "{feature} was touched beside its nominal, and only its place along its normal is judged")
            }
            Self::Unopposed(feature) => write!(
                f,
                "hits of {feature} lie beyond its limits of size, and have none opposite to prove its size there"
            ),
            Self::SeemsTapered(feature) => write!(
                f,
                "hits of {feature} suggest a taper beyond its limits of size, and have none opposite to prove its size"
            ),
            Self::NoMedians(feature) => write!(
                f,
                "hits of {feature} have none opposite, and its form error could take its median points out of the zone"
            ),
            Self::UnopposedWalls => {
                write!(
                    f,
                    "hits of the two walls have none opposite, and their form errors together could break its limits"
                )
            }
            Self::SparseUnits => write!(f, "some hits are too far from the others for any unit to judge them"),
            Self::OnlyBeside(feature) => {
                write!(f, "it holds beside the other feature, but not over the whole of {feature}, which is askew")
            }
            Self::OffLengthwise(feature) => {
                write!(f, "only the centre plane of {feature} is judged, and it lies further off along its length")
            }
            Self::Outranked(value) => {
                write!(
                    f,
                    "it passes by the fit that the program has chosen, but by the standard's it reads {value:.4} mm and does not"
                )
            }
            Self::NoSizeLimits(feature, _) => {
                write!(f, "{feature} has no size tolerance across the zone, and so no bonus")
            }
        }
    }
}

impl Tier {
    /// The reading of a quantity that is drawn as `nominal`; for a zone that is 0.
    pub fn read(&self, nominal: f64, value: f64) -> Reading {
        let (lower, upper) = (self.lower.map(|lower| nominal + lower), nominal + self.upper);
        Reading { nominal, value, lower, upper, ..Reading::default() }
    }
}

impl Reading {
    /// How far `value` is inside the nearer limit.
    fn room(&self, value: f64) -> f64 {
        (self.upper - value).min(self.lower.map_or(f64::INFINITY, |lower| value - lower))
    }

    /// The value, or the end of the spread that comes nearer to a limit.
    pub fn worst(&self) -> f64 {
        let Some([low, high]) = self.spread else { return self.value };
        if self.room(low) < self.room(high) - SAME_ROOM { low } else { high }
    }

    /// How far the worst value is inside the limits.
    pub fn margin(&self) -> f64 {
        self.room(self.worst())
    }

    pub(crate) fn is_within_limits(&self) -> bool {
        Conformance::of(self.worst(), self.lower, self.upper, 0.0) == Conformance::Proven
    }

    /// The value to show: a local one, where that is what fails.
    pub fn shown(&self) -> f64 {
        if self.is_within_limits() { self.value } else { self.worst() }
    }

    pub fn conformance(&self, guard_band: f64) -> Conformance {
        let by_limits = Conformance::of(self.worst(), self.lower, self.upper, guard_band);
        let is_unproven = self.caveats.iter().any(|caveat| matches!(caveat, Caveat::Binds { is_unproven: true, .. }));
        if is_unproven { by_limits.max(Conformance::Undecided) } else { by_limits }
    }

    /// The same with more caveats, each said once. A datum that binds leaves its members unproven too.
    pub(crate) fn noting(mut self, caveats: impl IntoIterator<Item = Caveat>) -> Self {
        for caveat in caveats {
            if self.caveats.contains(&caveat) {
                continue;
            }
            if matches!(caveat, Caveat::Binds { .. }) {
                self.members.iter_mut().for_each(|(_, member)| member.caveats.push(caveat.clone()));
            }
            self.caveats.push(caveat);
        }
        self
    }

    /// The same with caveats that suit its verdict.
    pub(crate) fn reworded(mut self) -> Self {
        let fails = !self.is_within_limits();
        for caveat in &mut self.caveats {
            if let (true, Caveat::CannotFail(reason)) = (fails, &caveat) {
                *caveat = Caveat::FailsByChance(reason);
            }
        }
        self
    }

    /// The one of `readings` that has the least share of its tolerance left, with the caveats of all.
    pub(crate) fn worst_of<'a>(readings: impl Iterator<Item = &'a Self> + Clone) -> Result<Self, Error> {
        if readings.clone().any(|reading| !(reading.value + reading.worst() + reading.upper).is_finite()) {
            return Err(Error::Degenerate("the result is not a number"));
        }
        let share = |r: &Self| r.margin() / (r.upper - r.lower.unwrap_or(0.0)).max(Zone::NARROWEST);
        let least = readings.clone().map(share).fold(f64::INFINITY, f64::min);
        let all_pass = readings.clone().all(Self::is_within_limits);
        let is_tied = |reading: &&Self| share(reading) <= least + SAME_SHARE && reading.is_within_limits() == all_pass;
        let worst = readings.clone().filter(is_tied).max_by(|a, b| a.value.total_cmp(&b.value));
        let worst = worst.ok_or(Error::Degenerate("there is nothing to judge"))?;
        Ok(worst.clone().noting(readings.flat_map(|reading| reading.caveats.clone())))
    }
}
