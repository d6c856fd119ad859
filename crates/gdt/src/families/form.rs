//! Circularity, cylindricity and flatness: minimum zones of the hits, however the feature was fitted.

use tandem_metrology::{
    self as metrology, Algorithm, Element, Error, Hit, Point, Shape, Vector, minimum_zone, per_unit_seeing,
    section_circle,
};

use super::BLIND;
use crate::derived::medians;
use crate::measured::is_inside;
use crate::surface::{LEAST_IN_A_SECTION, Round};
use crate::{Caveat, Form, Measured, Reading, Tier, unit};

pub(super) const EXACT: Caveat = Caveat::CannotFail("so few points always fit exactly, and can show no form error");
pub(super) const NO_POINTS: Error =
    Error::Degenerate("a form tolerance needs measured points, and this feature has none");

pub(super) fn bare(points: &[Point]) -> Vec<Hit> {
    points.iter().copied().map(Hit::at).collect()
}

/// The reading of the narrowest zone like `shape` that holds all the points of `feature`.
fn whole(feature: &Measured, shape: &Shape, tier: &Tier) -> Result<Reading, Error> {
    let points = feature.all_points();
    if points.is_empty() {
        return Err(NO_POINTS);
    }
    let is_exact = points.len() <= shape.form.minimum_points();
    Ok(tier.read(0.0, minimum_zone(&bare(&points), shape)?).noting(is_exact.then_some(EXACT)))
}

pub(crate) fn circularity(feature: &Measured, tier: &Tier) -> Result<Reading, Error> {
    const UNSUITABLE: Error = Error::Unsuitable("circularity applies to round features");
    let actual = &feature.actual;
    if matches!(actual.form, Form::Sphere { .. } | Form::SphereSegment { .. }) {
        return whole(feature, &actual.shape().ok_or(UNSUITABLE)?, tier);
    }
    let sections =
        Round::of(feature).ok_or(if feature.point_count() == 0 { NO_POINTS } else { UNSUITABLE })?.sections();
    let shows_form = !sections.is_empty() && sections.iter().all(|section| section.len() >= LEAST_IN_A_SECTION);
    if !shows_form && !actual.form.is_outline() {
        // Without sections, the zone of the whole surface is an upper bound for each of them.
        return whole(
            feature,
            &actual.shape().ok_or(Error::Degenerate("circularity needs sections of four hits or more"))?,
            tier,
        );
    }
    let mut worst: f64 = 0.0;
    for section in &sections {
        worst = worst.max(section_circle(section, unit(actual.direction), Algorithm::MinimumZone)?.form);
    }
    let has_lone_hits = sections.iter().map(Vec::len).sum::<usize>() < feature.point_count();
    let mut is_unproven = false;
    if let (Some(shape), true) = (actual.shape(), has_lone_hits && worst <= tier.upper) {
        is_unproven = !whole(feature, &shape, tier)?.is_within_limits();
    }
    Ok(tier.read(0.0, worst).noting((!shows_form).then_some(EXACT)).noting(is_unproven.then_some(Caveat::LoneHits)))
}

pub(crate) fn cylindricity(feature: &Measured, tier: &Tier) -> Result<Reading, Error> {
    let shape = feature.actual.shape().filter(|shape| matches!(shape.form, metrology::Form::Cylinder { .. }));
    whole(feature, &shape.ok_or(Error::Unsuitable("cylindricity applies to cylinders"))?, tier)
}

/// A unit area has its sides along the two axes that lie best in the plane, either way round.
pub(crate) fn flatness(feature: &Measured, tier: &Tier, bounds: &[Element]) -> Result<Reading, Error> {
    let actual = &feature.actual;
    let plane = Shape::new(metrology::Form::Plane, actual.point, unit(actual.direction));
    let faces: Vec<Vec<Point>> = match actual.form {
        _ if actual.form.is_outline() && feature.evidence.fixes.up().is_some() => {
            return Ok(tier.read(0.0, 0.0).noting([BLIND]));
        }
        Form::ParallelPlanes { .. } | Form::SymmetricPlanes { .. } => {
            let wall = |sense: f64| {
                let own = feature.evidence.points.iter().filter(|at| at.normal.dot(&actual.direction) * sense > 0.0);
                own.map(|at| at.point).collect()
            };
            vec![wall(1.0), wall(-1.0)]
        }
        Form::Plane if feature.point_count() == 0 => {
            vec![medians(feature).into_iter().filter(|point| is_inside(bounds, point)).collect()]
        }
        _ if actual.form.is_outline() || actual.shape().is_some_and(|shape| shape.form == plane.form) => {
            vec![feature.all_points()]
        }
        _ => return Err(Error::Unsuitable("flatness applies to planes")),
    };
    let mut worst = Width::default();
    for face in &faces {
        if face.is_empty() {
            return Err(NO_POINTS);
        }
        worst = worst.or_wider(flat_zone(&bare(face), &plane, &tier.unit)?);
    }
    let is_exact = faces.iter().all(|face| face.len() <= plane.form.minimum_points());
    let is_blind = feature.is_blind_along(&actual.direction);
    Ok(tier
        .read(0.0, worst.value)
        .noting(worst.caveat())
        .noting(is_exact.then_some(EXACT))
        .noting(is_blind.then_some(BLIND)))
}

fn flat_zone(points: &[Hit], plane: &Shape, unit_area: &[f64]) -> Result<Width, Error> {
    let (x, y) = (*plane.x_axis(), plane.direction().cross(&plane.x_axis()));
    match *unit_area {
        [a, b] => Width::of(points, plane, &[&[(x, a), (y, b)], &[(x, b), (y, a)]]),
        _ => Width::of(points, plane, &[]),
    }
}

/// That of a zone of form.
#[derive(Clone, Copy, Default)]
pub(super) struct Width {
    pub value: f64,
    /// Whether some hit lies in no unit that has hits enough to show a form error.
    misses_hits: bool,
}

impl Width {
    /// That of all `points`; or with `units`, that of the worst window of any of those sizes.
    pub(super) fn of(points: &[Hit], shape: &Shape, units: &[&[(Vector, f64)]]) -> Result<Self, Error> {
        let mut seen = vec![units.is_empty(); points.len()];
        let zones = units.iter().map(|window| per_unit_seeing(points, shape, window, &mut seen));
        let worst = zones.reduce(|first, second| match (first, second) {
            (Ok(first), Ok(second)) => Ok(first.max(second)),
            (first, second) => first.or(second),
        });
        Ok(Self { value: worst.unwrap_or_else(|| minimum_zone(points, shape))?, misses_hits: seen.contains(&false) })
    }

    pub(super) fn or_wider(self, other: Self) -> Self {
        Self { value: self.value.max(other.value), misses_hits: self.misses_hits || other.misses_hits }
    }

    pub(super) fn caveat(&self) -> Option<Caveat> {
        self.misses_hits.then_some(Caveat::SparseUnits)
    }
}
