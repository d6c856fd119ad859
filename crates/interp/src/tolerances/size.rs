//! `DIAM`, `RAD` and `WIDTH`, and the bonus that a size gives under a material condition.

use tandem_dmis::statement::{MajorMinor, MaterialCondition};
use tandem_metrology::{Direction, Error, Point, Vector, extremes};
use tandem_record::{Code, Name};

use super::case::each;
use super::{Reading, Requirement, Test, Tier};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::features::{Form, Geometry, Side, Wall};
use crate::frames::Measured;

/// Which size of a feature is meant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Size {
    Diameter(Option<MajorMinor>),
    Radius,
    Width,
    Length,
    /// The width whose direction is nearest to this one.
    Along(Direction),
}

impl Size {
    /// Its value, and for a width the direction in which that is taken. `like` chooses among several widths.
    fn of(self, geometry: &Geometry, like: &Geometry) -> Option<(f64, Option<Vector>)> {
        let widths = |g: &Geometry| {
            let third = g.direction.cross(&g.secondary);
            match g.form {
                Form::Slot { ends: crate::features::Ends::Open, width, .. } => vec![(width, third)],
                Form::Slot { length, width, .. } => vec![(width, third), (length, g.secondary)],
                Form::ElongatedCylinder { size, radius, .. } => vec![(2.0 * radius, g.direction), (size, third)],
                Form::Prism { widths } => widths.into_iter().zip([g.direction, g.secondary, third]).collect(),
                _ => g.form.width().map(|width| (width, g.direction)).into_iter().collect(),
            }
        };
        let best = |score: &dyn Fn(&(f64, Vector)) -> f64| {
            let (k, _) = widths(like).into_iter().enumerate().max_by(|a, b| score(&a.1).total_cmp(&score(&b.1)))?;
            widths(geometry).get(k).map(|&(width, direction)| (width, Some(direction)))
        };
        let both = match geometry.form {
            Form::Ellipse { major, minor, .. } | Form::Torus { major, minor } => Some([major, minor]),
            Form::TorusSegment { major, minor, .. } => Some([2.0 * major, 2.0 * minor]),
            _ => None,
        };
        let is_prism = matches!(like.form, Form::Prism { .. });
        let round = match self {
            Self::Diameter(Some(which)) if both.is_some() => {
                both.map(|both| both[usize::from(which == MajorMinor::Minor)])
            }
            Self::Diameter(_) => geometry.form.diameter(),
            Self::Radius => match geometry.form {
                Form::Torus { minor, .. } => Some(minor / 2.0),
                Form::TorusSegment { minor: radius, .. } | Form::ElongatedCylinder { radius, .. } => Some(radius),
                _ => geometry.form.diameter().map(|diameter| diameter / 2.0),
            },
            Self::Width | Self::Length if is_prism => return best(&|w| if self == Self::Width { -w.0 } else { w.0 }),
            Self::Width | Self::Length => {
                return widths(geometry)
                    .get(usize::from(self == Self::Length))
                    .map(|&(width, along)| (width, Some(along)));
            }
            Self::Along(direction) => return best(&|w| w.1.dot(&direction).abs()),
        };
        round.map(|size| (size, None))
    }

    /// How much it grows when the surface moves outwards by one.
    fn rate(self) -> f64 {
        if self == Self::Radius { 1.0 } else { 2.0 }
    }
}

pub(super) fn judge(feature: &Measured, tier: &Tier, size: Size, local: bool, average: bool) -> Result<Reading, Error> {
    const NO_SUCH_SIZE: Error = Error::Unsuitable("this type of feature does not have that size");
    let (nominal, _) = size.of(&feature.numbers, &feature.actual).ok_or(NO_SUCH_SIZE)?;
    let (value, across) = size.of(&feature.actual, &feature.actual).ok_or(NO_SUCH_SIZE)?;
    if !(local || average) {
        return Ok(tier.read(nominal, value));
    }
    // The size that each point would give if the whole surface lay as far out as it does.
    let (wall, outwards) = (Wall::of(&feature.actual), feature.actual.side.map_or(1.0, Side::sign));
    let feet = feature.points.iter().filter_map(|at| wall.foot(&at.point));
    let facing = feet.filter(|foot| across.is_none_or(|across| foot.normal.dot(&across).abs() > 0.9));
    let sizes: Vec<f64> = facing.map(|foot| value + size.rate() * outwards * foot.gap).collect();
    if sizes.is_empty() {
        return Err(Error::Degenerate("a local or average size needs measured points on that wall"));
    }
    let value = if average { sizes.iter().sum::<f64>() / sizes.len() as f64 } else { value };
    Ok(Reading { spread: local.then(|| extremes(sizes).into()), ..tier.read(nominal, value) })
}

/// The size tolerance that was last applied to a feature (clause 5.3.3.1.4).
#[derive(Clone, Copy)]
pub(crate) struct SizeLimits {
    size: Size,
    deviations: [f64; 2],
}

/// Those limits, and the nominal that they were applied to. A label that is defined anew is another feature.
struct Applied {
    limits: SizeLimits,
    nominal: Geometry,
    place: Point,
}

impl Definition for Applied {}

impl Labelled for Applied {
    const KIND: &'static str = "the size tolerance of FA";
    const SHARING: Sharing = Sharing::LastActual;
}

impl SizeLimits {
    fn of(requirement: &Requirement) -> Option<Self> {
        let (Test::Size { size, .. }, [tier]) = (requirement.test, &requirement.tiers[..]) else { return None };
        Some(Self { size, deviations: [tier.lower?, tier.upper] })
    }

    /// How far the feature's size has moved from `condition` towards the other limit, as a diameter or width.
    fn departure(&self, feature: &Measured, condition: MaterialCondition) -> Option<f64> {
        let deviation =
            self.size.of(&feature.actual, &feature.actual)?.0 - self.size.of(&feature.numbers, &feature.actual)?.0;
        let [lower, upper] = self.deviations;
        let from_lower = match condition {
            MaterialCondition::Rfs => return None,
            condition => (condition == MaterialCondition::Mmc) == (feature.actual.side? == Side::Inner),
        };
        let departure = if from_lower { deviation - lower } else { upper - deviation };
        Some(departure.clamp(0.0, upper - lower) * 2.0 / self.size.rate())
    }
}

/// Notes that `requirement`, if it is a size tolerance, now belongs to `feature`.
pub(super) fn associate(cx: &Context, feature: &Measured, requirement: &Requirement) -> Outcome {
    let Some(limits) = SizeLimits::of(requirement) else { return Ok(()) };
    each(feature).into_iter().try_for_each(|member| {
        let across = limits.size.of(&member.actual, &member.actual).and_then(|(_, across)| across);
        cx.define(&size_name(member, across), Applied { limits, nominal: member.numbers.clone(), place: member.place })
    })
}

/// Under which name a size that is taken `across` a direction is kept. A slot's length is kept apart from its width,
/// as it gives a bonus only to a zone that is measured along the slot.
fn size_name(feature: &Measured, across: Option<Vector>) -> Name {
    let lengthwise = across.is_some_and(|across| across.dot(&feature.actual.secondary).abs() > 0.9);
    match feature.actual.form {
        Form::Slot { .. } if lengthwise => format!("{} lengthwise", feature.feature).as_str().into(),
        _ => feature.feature.clone(),
    }
}

/// Gives `feature` the size tolerance that `condition` needs for a zone `across` a direction, and warns if it has none.
pub(super) fn look_up(
    cx: &Context,
    feature: &mut Measured,
    condition: Option<MaterialCondition>,
    across: Option<Vector>,
) -> Outcome {
    let Some(condition) = condition.filter(|&condition| condition != MaterialCondition::Rfs) else { return Ok(()) };
    if matches!(feature.actual.form, Form::Pattern { .. }) {
        return feature.members.iter_mut().try_for_each(|member| look_up(cx, member, Some(condition), across));
    }
    let applied = cx.find::<Applied>(&size_name(feature, across))?;
    feature.size_limits = applied
        .filter(|applied| applied.nominal == feature.numbers && (applied.place - feature.place).norm() < 1e-6)
        .map(|applied| applied.limits);
    if departure(feature, Some(condition)).is_none() {
        let message =
            format!("FA({}) has no size tolerance yet, so {} gives it no bonus", feature.feature, condition.word());
        cx.warn_of(Fault::new(Code::Assumed, message).help("EVAL or OUTPUT its DIAM or WIDTH tolerance first"));
    }
    Ok(())
}

/// The bonus of a toleranced feature, or the play of a datum feature.
pub(super) fn departure(feature: &Measured, condition: Option<MaterialCondition>) -> Option<f64> {
    feature.size_limits?.departure(feature, condition?)
}

/// The bonus that `feature` has under the size tolerance `T(tolerance)`.
pub(crate) fn bonus_under(
    cx: &Context,
    feature: &Measured,
    condition: MaterialCondition,
    tolerance: &Name,
) -> Outcome<f64> {
    let bonus = SizeLimits::of(&*cx.get(tolerance)?).and_then(|limits| limits.departure(feature, condition));
    bonus.ok_or_else(|| {
        Fault::wrong_type(format!("T({tolerance}) is not a size tolerance that fits FA({})", feature.feature))
    })
}

impl Tier {
    /// The reading of a zone of this `width`, whose limit grows by the bonus of `feature`.
    pub(super) fn read_zone(&self, feature: &Measured, width: f64) -> Reading {
        let most = self.most.map_or(f64::INFINITY, |most| (most - self.upper).max(0.0));
        let bonus = departure(feature, self.condition).map(|bonus| bonus.min(most));
        Reading { upper: self.upper + bonus.unwrap_or(0.0), bonus, ..self.read(0.0, width) }
    }
}
