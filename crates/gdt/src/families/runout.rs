//! Runout: the full movement of an indicator that is held against a surface while the part turns about the datum axis.

use tandem_metrology::{Direction, Element, Error, Point, extremes, rings};

use super::{ACROSS, lies_about};
use crate::datum::{Held, as_datum, first_axis};
use crate::evidence::ALIKE;
use crate::{Case, Caveat, Form, Geometry, Measured, Reading, Wall, turn_between};

/// The indicator is normal to the surface, or `along` a direction. Circular runout takes the worst circle, and `total`
/// runout the whole surface (Y14.5 6.7).
pub(crate) fn judge(case: &Case, feature: &Measured, total: bool, along: Option<Direction>) -> Result<Reading, Error> {
    let (tier, actual) = (&case.tiers[0], &feature.actual);
    let Some(drawn_axis @ Element::Line(..)) = first_axis(&tier.datums) else {
        return Err(Error::Unsuitable("runout needs a datum that has an axis"));
    };
    let Held { frame, caveats } = Held::by(&tier.datums, &[feature], case.standard)?;
    let axis = drawn_axis.transformed(&frame.motion);
    let direction = axis.direction().unwrap_or(tandem_metrology::Vector::z_axis());
    let points = feature.all_points();
    if points.len() < 3 {
        return Err(Error::Degenerate("runout needs at least three measured points"));
    }
    let is_face = matches!(actual.form, Form::Plane);
    let is_round = matches!(as_datum(actual)?, Element::Line(..)) || actual.form.diameter().is_some();
    if !(is_face || is_round) || !(runs_about(&feature.drawn, &drawn_axis) || runs_about(actual, &axis)) {
        return Err(Error::Unsuitable(
            "runout applies to surfaces round the datum axis, and to faces that are square to it",
        ));
    }
    // The drawn surface, turned true about the datum axis. Its size drops out of a range.
    let true_axis = *direction * direction.dot(&actual.direction).signum();
    let form = if matches!(actual.form, Form::Revolution { .. }) || total { &feature.drawn.form } else { &actual.form };
    let running = Geometry { side: actual.side, ..Geometry::new(form.clone(), axis.nearest(&actual.point), true_axis) };
    let wall = Wall::of(&running);
    let indicated = |point: &Point| {
        let foot = wall.foot(point).ok_or(Error::Unsuitable("this feature has no surface to indicate"))?;
        // The indicator's direction turns with the point, so only its angle to the axis counts.
        let rise = |way: &tandem_metrology::Vector| way.dot(&direction).abs().min(1.0).asin();
        let slant = along.map_or(1.0, |along| (rise(&along) - rise(&foot.normal)).cos());
        if slant < ACROSS {
            return Err(Error::Unsuitable("the runout's direction lies along the surface"));
        }
        Ok(foot.gap / slant)
    };
    // Part of a turn shows only part of an eccentricity, so hits that are not in whole circles are taken together.
    let zero = axis.normals()[0];
    let angle = |point: &Point| turn_between(&direction, &zero, &axis.offset(point));
    let circles = match actual.form {
        _ if total || actual.form.is_outline() => None,
        Form::Plane => rings(&points, |point| axis.offset(point).norm(), angle),
        _ => rings(&points, |point| direction.dot(&point.coords), angle),
    };
    let (low, high) = extremes(points.iter().map(indicated).collect::<Result<Vec<_>, _>>()?);
    let (mut worst, mut has_lone_hits, over_all) = (0.0f64, false, high - low);
    for circle in circles.map_or(vec![points], tandem_metrology::Rings::all) {
        has_lone_hits |= circle.len() == 1;
        let (low, high) = extremes(circle.iter().map(indicated).collect::<Result<Vec<_>, _>>()?);
        worst = worst.max(high - low);
    }
    let is_own_datum = tier.datums.iter().any(|datum| datum.feature.feature == feature.feature);
    let fits_exactly = actual.shape().is_some_and(|shape| feature.point_count() <= shape.form.minimum_points());
    let caveat = (is_own_datum && fits_exactly).then_some(Caveat::CannotFail("the feature is its own datum"));
    let is_unproven = has_lone_hits && worst <= tier.upper && over_all > tier.upper;
    Ok(tier.read(0.0, worst).noting(caveats).noting(caveat).noting(is_unproven.then_some(Caveat::LoneHits)))
}

/// Whether `geometry` is a face that is square to `axis`, or goes round it.
fn runs_about(geometry: &Geometry, axis: &Element) -> bool {
    let is_parallel = axis.direction().is_some_and(|axis| axis.dot(&geometry.direction).abs() > ALIKE);
    let is_centred = lies_about(axis, &[geometry.center()], &[geometry.center()]);
    match geometry.form {
        Form::Plane => is_parallel,
        Form::Sphere { .. } | Form::SphereSegment { .. } => is_centred,
        _ => is_parallel && is_centred,
    }
}
