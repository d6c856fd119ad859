//! Sizes: the fitted one, two-point sizes and envelopes, and what they give under a material condition.

mod bonus;
mod envelope;

pub(crate) use bonus::{Allowance, departure};
pub use bonus::{Control, SizeLimits};
pub(crate) use envelope::{Envelope, Hull, surround};
use tandem_metrology::{Direction, Ends, Error, Side, Vector, extremes};

use crate::surface::{Opposed, Round, Walls, opposed_on_sphere};
use crate::{Caveat, Condition, Form, Geometry, Measured, Reading, Standard, Tier, Wall};

/// The cosine of 25 degrees. A hit whose normal is nearer to a width's direction than that is on one of its walls.
const FACING: f64 = 0.9;

/// Which size of a feature is meant.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Diameter,
    /// Of an ellipse or a torus; for anything else, its diameter.
    Major,
    Minor,
    Radius,
    Width,
    Length,
    /// The width whose direction is nearest to this one.
    Along(Direction),
}

/// One size of one feature.
#[derive(Clone, Copy)]
pub(crate) struct Dimension {
    pub value: f64,
    /// The direction in which it is taken; `None` if that is all round.
    pub across: Option<Vector>,
}

/// Those sizes of a feature that are between walls. The first is its width.
pub(crate) fn widths(geometry: &Geometry) -> Vec<Dimension> {
    let Geometry { direction, secondary, .. } = *geometry;
    let found = match geometry.form {
        Form::Slot { ends: Ends::Open, width, .. } => vec![(width, geometry.third())],
        Form::Slot { length, width, .. } => vec![(width, geometry.third()), (length, secondary)],
        Form::ElongatedCylinder { size, radius, .. } => vec![(2.0 * radius, direction), (size, geometry.third())],
        Form::Prism { widths } => widths.into_iter().zip([direction, secondary, geometry.third()]).collect(),
        _ => geometry.form.width().map(|width| (width, direction)).into_iter().collect(),
    };
    found.into_iter().map(|(value, across)| Dimension { value, across: Some(across) }).collect()
}

impl Size {
    /// That of `geometry`. `like` chooses among several widths.
    fn of(self, geometry: &Geometry, like: &Geometry) -> Option<Dimension> {
        let round = |value: f64| Some(Dimension { value, across: None });
        let best = |score: &dyn Fn(&Dimension) -> f64| {
            let (k, _) = widths(like).into_iter().enumerate().max_by(|a, b| score(&a.1).total_cmp(&score(&b.1)))?;
            widths(geometry).get(k).copied()
        };
        match (self, &geometry.form) {
            (Self::Diameter | Self::Major | Self::Minor, &Form::Ellipse { major, minor, by_minor }) => {
                let is_minor = self == Self::Minor || (self == Self::Diameter && by_minor);
                let (value, across) = if is_minor { (minor, geometry.third()) } else { (major, geometry.secondary) };
                Some(Dimension { value, across: Some(across) })
            }
            (Self::Minor, &Form::Torus { minor, .. }) => round(minor),
            (Self::Minor, &Form::TorusSegment { minor, .. }) => round(2.0 * minor),
            (Self::Diameter | Self::Major | Self::Minor, form) => round(form.diameter()?),
            (Self::Radius, &Form::Torus { minor, .. }) => round(minor / 2.0),
            (Self::Radius, &(Form::TorusSegment { minor: radius, .. } | Form::ElongatedCylinder { radius, .. })) => {
                round(radius)
            }
            (Self::Radius, form) => round(form.diameter()? / 2.0),
            (Self::Width, Form::Prism { .. }) => best(&|width| -width.value),
            (Self::Length, Form::Prism { .. }) => best(&|width| width.value),
            (Self::Width, _) => widths(geometry).first().copied(),
            (Self::Length, _) => widths(geometry).get(1).copied(),
            (Self::Along(way), _) => best(&|width| width.across.map_or(0.0, |across| across.dot(&way).abs())),
        }
    }

    /// How much it grows when the surface moves outwards by one.
    fn rate(self) -> f64 {
        if self == Self::Radius { 1.0 } else { 2.0 }
    }
}

/// The points of `feature` that face each other across one of its sizes.
pub(crate) fn opposed(feature: &Measured, dimension: Dimension) -> Vec<Opposed> {
    match (dimension.across, &feature.actual.form) {
        _ if feature.surface().is_empty() => vec![],
        (_, Form::Sphere { .. } | Form::SphereSegment { .. }) => opposed_on_sphere(feature),
        (Some(across), _) => Walls::of_size(feature, across, dimension.value).map_or(vec![], |walls| walls.opposed()),
        (None, _) => Round::of(feature).map_or(vec![], |round| round.opposed()),
    }
}

/// The sizes that the shape of its hits hints at, where they have none opposite.
fn hinted(feature: &Measured, size: Size, dimension: Dimension) -> Vec<f64> {
    let excesses = match dimension.across {
        Some(across) => Walls::of_size(feature, across, dimension.value).map(|walls| walls.excesses_of_planes()),
        None => Round::of(feature).map(|round| round.excesses_of_arcs()),
    };
    excesses.into_iter().flatten().map(|excess| dimension.value + excess * size.rate() / 2.0).collect()
}

/// The size that each point would give if the whole surface lay as far out as it does.
fn by_each_point(feature: &Measured, size: Size, dimension: Dimension) -> Vec<f64> {
    let sized = feature.as_sized();
    let (wall, outwards) = (Wall::of(&sized), feature.actual.side.map_or(1.0, Side::sign));
    let across = dimension.across.filter(|_| !matches!(feature.actual.form, Form::Ellipse { .. }));
    let feet = feature.evidence.points.iter().filter_map(|at| wall.foot(&at.point));
    let facing = feet.filter(|foot| across.is_none_or(|across| foot.normal.dot(&across).abs() > FACING));
    facing.map(|foot| dimension.value + size.rate() * outwards * foot.gap).collect()
}

/// Whether every size that any standard takes is within the limits. None lies beyond the sizes of the single points.
pub(crate) fn is_clear(feature: &Measured, tier: &Tier, size: Size) -> bool {
    let by_points = judge(feature, tier, (size, true, false), Standard::Fitted);
    feature.surface().is_empty() || by_points.is_ok_and(|reading| reading.is_within_limits())
}

/// With `local` every point is judged, and with `average` their mean. Otherwise `standard` says which sizes count.
pub(crate) fn judge(
    feature: &Measured,
    tier: &Tier,
    (size, local, average): (Size, bool, bool),
    standard: Standard,
) -> Result<Reading, Error> {
    const NO_SUCH_SIZE: Error = Error::Unsuitable("this type of feature does not have that size");
    let nominal = size.of(&feature.numbers, &feature.actual).ok_or(NO_SUCH_SIZE)?.value;
    let fitted = size.of(&feature.actual, &feature.actual).ok_or(NO_SUCH_SIZE)?;
    let reading = tier.read(nominal, fitted.value);
    if local || average {
        let sizes = by_each_point(feature, size, fitted);
        if sizes.is_empty() {
            return Err(Error::Degenerate("a local or average size needs measured points on that wall"));
        }
        let value = if average { sizes.iter().sum::<f64>() / sizes.len() as f64 } else { fitted.value };
        return Ok(Reading { value, spread: local.then(|| extremes(sizes).into()), ..reading });
    }
    if standard == Standard::Fitted || !reading.is_within_limits() {
        return Ok(reading);
    }
    // Y14.5 2.7 and ISO 14405-1: every two-point size. Y14.5 2.7.1, its rule 1: the envelope at maximum material too. A
    // radius has no opposed points, and is no feature of size.
    let pairs = if size == Size::Radius { vec![] } else { opposed(feature, fitted) };
    let mut sizes: Vec<f64> = pairs.iter().map(|pair| fitted.value + pair.excess).collect();
    if standard == Standard::Asme && size != Size::Radius {
        sizes.extend(Envelope::of(feature, fitted, Condition::MostMaterial)?.map(|envelope| envelope.size));
    }
    let spread = (!sizes.is_empty()).then(|| extremes(sizes.into_iter().chain([fitted.value])).into());
    let reading = Reading { spread, ..reading };
    let single = if feature.surface().is_empty() { vec![] } else { by_each_point(feature, size, fitted) };
    let lacks_opposites = pairs.iter().filter(|pair| pair.is_local).count() < single.len();
    let would_fail = |sizes: Vec<f64>| {
        !sizes.is_empty() && !Reading { spread: Some(extremes(sizes).into()), ..reading.clone() }.is_within_limits()
    };
    let caveat = if !lacks_opposites || !reading.is_within_limits() {
        None
    } else if would_fail(single) {
        Some(Caveat::Unopposed(feature.feature.clone()))
    } else {
        would_fail(hinted(feature, size, fitted)).then(|| Caveat::SeemsTapered(feature.feature.clone()))
    };
    Ok(Reading { value: reading.shown(), ..reading }.noting(caveat))
}
