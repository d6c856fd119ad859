//! Datum reference frames: each datum in turn takes the freedom that its evidence fixes, of what the earlier ones left.

mod boundary;
mod offer;
mod simulator;
mod ties;

pub(crate) use offer::{Offer, as_datum};
use tandem_metrology::{DatumFrame, Element, Error, Frame, Freedom, Point, Role, Vector, extremes, frame_from_axes};

use crate::{Caveat, Condition, Fixes, Form, Measured, Name, Source, Standard, unit};

/// A datum feature that reaches no further into its gauge than this, in millimetres, goes on it.
const GOES_ON: f64 = 1e-7;
/// A point or an edge holds only to first order, so the later datums disturb it. Each round before the last squares that.
const ROUGH_ROUNDS: usize = 2;
/// An ellipse that is rounder than this ratio of its axes owes their direction to its form error.
const CLOCKS: f64 = 0.95;
/// The sine of 30 degrees. A slot whose normal is nearer than this to an axis does not run across that.
const SQUARE_TO_AXIS: f64 = 0.5;

/// One datum of a feature control frame.
#[derive(Clone)]
pub struct Reference {
    pub feature: Measured,
    pub condition: Option<Condition>,
}

impl Reference {
    /// A datum that is taken regardless of its size.
    pub fn fast(feature: Measured) -> Self {
        Self { feature, condition: None }
    }

    /// Whether its simulator is fitted to several features, or to points that have no shape.
    fn is_group(&self) -> bool {
        self.feature.source == Source::Targets || self.feature.is_pattern() || self.feature.drawn.form.is_free()
    }

    /// Gives whether it has play.
    fn hold(
        &self,
        frame: &mut DatumFrame,
        earlier: &[Self],
        rules: Rules,
        caveats: &mut Vec<Caveat>,
    ) -> Result<bool, Error> {
        let limits = match self.condition.filter(|_| rules.allows_play) {
            Some(condition) => {
                boundary::limits(&self.feature, condition, earlier, rules.standard, &frame.motion, caveats)?
            }
            None => vec![],
        };
        let (before, has_play) = (frame.freedom().count(), !limits.is_empty());
        if self.is_group() {
            let surfaces = simulator::of_pattern(&self.feature, rules.standard, &frame.motion)?;
            frame.hold_group(&self.feature.ties_at(&frame.motion)?, &surfaces, !has_play)?;
        } else {
            let mut offer = Offer::of(&self.feature)?;
            if offer.role == Role::Width
                && first_axis(earlier).is_some_and(|axis| straddles(&self.feature, &offer, &axis))
            {
                offer.role = Role::Full;
            }
            let simulated = simulator::simulate(&self.feature, &offer, frame, rules.standard)?;
            frame.hold_about(&offer.datum(simulated.element), &offer.turns, !has_play)?;
            if let Some(apex) = simulated.apex {
                frame.hold_about(&apex, &[], true)?;
            }
        }
        if frame.freedom().count() == before {
            caveats.push(Caveat::IdleDatum(self.feature.name.clone()));
        }
        frame.confine(limits);
        Ok(has_play)
    }
}

/// Whether a slot was touched on both sides of the `axis` that the frame swings about. Its middle then has next to no lever,
/// and only its direction can stop the swing.
fn straddles(slot: &Measured, offer: &Offer, axis: &Element) -> bool {
    let Some((normal, up)) = offer.drawn.direction().zip(axis.direction()) else { return false };
    let Some(along) = normal.cross(&up).try_normalize(SQUARE_TO_AXIS) else { return false };
    let place = |point: &Point| along.dot(&(slot.expected.inverse_transform_point(point) - axis.point()));
    let (low, high) = extremes(slot.all_points().iter().map(place));
    low < 0.0 && 0.0 < high
}

#[derive(Clone, Copy)]
struct Rules {
    standard: Standard,
    allows_play: bool,
}

const AS_FITTED: Rules = Rules { standard: Standard::Fitted, allows_play: false };

/// Lets each of `datums`, as it was fitted, take what it can of the freedom that is left in `frame`.
pub fn hold_all(datums: &[Reference], frame: &mut DatumFrame) -> Result<(), Error> {
    for (place, datum) in datums.iter().enumerate() {
        datum.hold(frame, &datums[..place], AS_FITTED, &mut vec![])?;
    }
    Ok(())
}

/// The frame that some datums give.
pub(crate) struct Held {
    pub frame: DatumFrame,
    pub caveats: Vec<Caveat>,
}

impl Held {
    /// That of `datums` in their order, for judging `features`.
    pub(crate) fn by(datums: &[Reference], features: &[&Measured], standard: Standard) -> Result<Self, Error> {
        let all = features.iter().copied().chain(datums.iter().map(|datum| &datum.feature));
        let points: Vec<Point> = all.flat_map(Measured::drawn_points).collect();
        let mut free =
            DatumFrame::new(features.first().map_or(Frame::identity(), |first| first.expected), Freedom::all(&points));
        if datums.iter().any(|datum| datum.is_group() || datum.feature.evidence.fixes != Fixes::All) {
            for _ in 0..ROUGH_ROUNDS {
                free.motion = Self::in_turn(free.clone(), datums, AS_FITTED)?.0.frame.motion;
            }
        }
        let (held, binding) = Self::in_turn(free.clone(), datums, Rules { standard, allows_play: true })?;
        let Some(datum) = binding else { return Ok(held) };
        // Y14.5 5.3.2.2: the shift is the datum feature's clearance on its gauge, and this one has none.
        let (mut fast, _) = Self::in_turn(free, datums, Rules { standard, allows_play: false })?;
        fast.caveats = held.caveats;
        fast.caveats.push(Caveat::Binds { datum, is_unproven: standard != Standard::Fitted });
        Ok(fast)
    }

    /// Also gives the first datum that does not go on its gauge.
    fn in_turn(mut frame: DatumFrame, datums: &[Reference], rules: Rules) -> Result<(Self, Option<Name>), Error> {
        let (mut caveats, mut loose) = (vec![], vec![]);
        for (place, datum) in datums.iter().enumerate() {
            if datum.hold(&mut frame, &datums[..place], rules, &mut caveats)? {
                loose.push(datum.feature.name.clone());
            }
        }
        // A tilt that no datum fixes is the nominal's. It is not the zones' to use, for the real feature would stop it.
        for datum in datums {
            keep_upright(&mut frame, &datum.feature.each());
            keep_clocked(&mut frame, &datum.feature);
        }
        let binds = !loose.is_empty() && frame.enter_confines() > GOES_ON;
        let binding = binds.then(|| loose.join(" or ").into());
        Ok((Self { frame, caveats }, binding))
    }
}

/// Where `features` were all touched from the side of one plane, takes away the freedom to tilt that plane. They have no
/// depth, so a frame that tilted would foreshorten them without meeting anything.
pub(crate) fn keep_upright(frame: &mut DatumFrame, features: &[&Measured]) {
    const PARALLEL: f64 = 0.9999;
    let Some(drawn) = features.first().and_then(|first| first.drawn_up()) else { return };
    let found = |feature: &&Measured| {
        let sense = feature.drawn_up()?.dot(&drawn);
        feature.evidence.fixes.up().filter(|_| sense.abs() > PARALLEL).map(|up| up * sense)
    };
    if let Some(actual) = features.iter().map(found).sum::<Option<Vector>>() {
        frame.lay_flat(unit(drawn), unit(actual));
    }
}

/// An ellipse or a block offers its centre, but its sides also stop any turn that the later datums have left.
fn keep_clocked(frame: &mut DatumFrame, feature: &Measured) {
    let (drawn, actual) = (&feature.drawn, &feature.actual);
    let ways = match drawn.form {
        Form::Ellipse { major, minor, .. } if minor < CLOCKS * major => vec![(drawn.secondary, actual.secondary)],
        Form::Prism { .. } => vec![(drawn.direction, actual.direction), (drawn.secondary, actual.secondary)],
        _ => vec![],
    };
    for (drawn, actual) in ways {
        frame.lay_flat(unit(drawn), unit(actual * (frame.motion * drawn).dot(&actual).signum()));
    }
}

/// The frame as a coordinate system, as drawn and when the drawing lies at `motion`.
///
/// Z is the primary direction, X the secondary, and the origin is on each datum as far as the earlier ones allow.
pub(crate) fn pose(datums: &[Reference], motion: &Frame) -> [Frame; 2] {
    // The sines below which a direction adds nothing to the earlier ones, and a datum's second direction nothing more.
    const NEW: f64 = 0.05;
    const ALSO_NEW: f64 = 0.3;
    let elements: Vec<Element> = datums.iter().filter_map(|datum| as_datum(&datum.feature.drawn).ok()).collect();
    let offers = datums.iter().filter_map(|datum| Offer::of(&datum.feature).ok());
    let (mut origin, mut fixed) = (Point::origin(), Vec::<Vector>::new());
    for element in offers.map(|offer| offer.drawn).chain(elements.iter().copied()) {
        let earlier = fixed.len();
        for normal in element.normals() {
            let free = fixed.iter().fold(normal, |rest, taken| rest - taken * taken.dot(&rest));
            if let Some(free) = free.try_normalize(if fixed.len() == earlier { NEW } else { ALSO_NEW }) {
                origin += free * (normal.dot(&(element.point() - origin)) / normal.dot(&free));
                fixed.push(free);
            }
        }
    }
    let z = elements.iter().find_map(Element::direction).unwrap_or(Vector::z_axis());
    let directions = elements.iter().filter_map(Element::direction).map(|direction| *direction);
    let bearings = elements
        .iter()
        .filter(|element| !matches!(element, Element::Plane(..)))
        .map(|element| -element.offset(&origin));
    let x = directions.chain(bearings).find(|towards| towards.cross(&z).norm() > NEW).unwrap_or_default();
    let nominal = frame_from_axes(origin, z, x);
    [nominal, motion * nominal]
}

/// The first of `datums` that offers an axis, as drawn.
pub(crate) fn first_axis(datums: &[Reference]) -> Option<Element> {
    let offers = datums.iter().filter_map(|datum| Offer::of(&datum.feature).ok());
    offers
        .filter(|offer| offer.role == Role::Full)
        .map(|offer| offer.drawn)
        .find(|drawn| matches!(drawn, Element::Line(..)))
}
