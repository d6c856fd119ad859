//! Runout, concentricity and symmetry, which are judged about the datum feature itself.

use std::f64::consts::{PI, TAU};

use tandem_metrology::{Direction, Element, Error, Frame, Point, Zone, extremes, sections};

use super::Reference;
use super::reference::{as_datum, datum_frame};
use crate::features::{Form, Geometry, Wall, across, turn_between};
use crate::frames::{Measured, unit};

fn actual_datum(datum: &Measured) -> Result<Element, Error> {
    Ok(as_datum(&datum.actual)?.through(datum.element()?.point()))
}

pub(super) fn concentricity([datum, feature]: [&Measured; 2]) -> Result<f64, Error> {
    let axis = actual_datum(datum)?;
    if [axis, feature.element()?].iter().any(|element| matches!(element, Element::Plane(..))) {
        return Err(Error::Unsuitable("CONCEN compares centres and axes; for planes use SYM"));
    }
    Ok(Zone::around(axis, 0.0, feature.extent()?).width(&Frame::identity()))
}

pub(super) fn symmetry([datum, feature]: [&Measured; 2], along: Option<Direction>) -> Result<f64, Error> {
    let own = as_datum(&feature.actual).ok().filter(|element| matches!(element, Element::Plane(..)));
    let normal = along.or(own.and_then(|plane| plane.direction()));
    let normal = normal.ok_or(Error::Unsuitable("SYM needs a centre plane, or a direction such as XDIR"));
    let (plane, slant) = match actual_datum(datum)? {
        plane @ Element::Plane(_, own) => (plane, along.map_or(1.0, |along| along.dot(&own).abs())),
        Element::Line(point, axis) => (Element::Plane(point, unit(across(&axis, &*normal?))), 1.0),
        Element::Point(point) => (Element::Plane(point, normal?), 1.0),
    };
    if slant < 0.1 {
        return Err(Error::Unsuitable("the direction of SYM must lie across the datum's centre plane"));
    }
    let points = match feature.actual.form {
        Form::Slot { length, width, .. } => {
            [-0.5, 0.5].map(|share| feature.actual.point + feature.actual.secondary * (length - width) * share).to_vec()
        }
        _ => feature.extent()?,
    };
    Ok(Zone::around(plane, 0.0, points).width(&Frame::identity()) / slant)
}

/// The full movement of an indicator that is held against the surface, normal to it or `along` a direction, while
/// the part turns about the datum axis. Circular runout takes the worst circle; total runout the whole surface.
pub(super) fn runout(
    feature: &Measured,
    datums: &[Reference],
    total: bool,
    along: Option<Direction>,
) -> Result<f64, Error> {
    let frame = datum_frame(&[feature], datums)?;
    let drawn_axis =
        datums.iter().filter_map(|datum| as_datum(&datum.feature.drawn).ok()).find(|e| matches!(e, Element::Line(..)));
    let Some(axis @ Element::Line(_, direction)) = drawn_axis.map(|axis| axis.transformed(&frame.motion)) else {
        return Err(Error::Unsuitable("runout needs a datum that has an axis"));
    };
    let points = feature.all_points();
    if points.len() < 3 {
        return Err(Error::Degenerate("runout needs at least three measured points"));
    }
    let actual = &feature.actual;
    let is_face = matches!(actual.form, Form::Plane);
    if !(is_face || matches!(as_datum(actual)?, Element::Line(..)) || actual.form.diameter().is_some()) {
        return Err(Error::Unsuitable("runout applies to surfaces of revolution and to faces"));
    }
    // The drawn surface, turned true about the datum axis. Its size drops out of a range.
    let true_axis = *direction * direction.dot(&actual.direction).signum();
    let form = if matches!(actual.form, Form::Revolution { .. }) || total { &feature.drawn.form } else { &actual.form };
    let running = Geometry { side: actual.side, ..Geometry::new(form.clone(), axis.nearest(&actual.point), true_axis) };
    let wall = Wall::of(&running);
    let indicated = |point: &Point| {
        let foot = wall.foot(point).ok_or(Error::Unsuitable("this feature has no surface to indicate"))?;
        // The indicator's direction turns with the point, so only its angle to the axis counts.
        let slant = along.map_or(1.0, |along| {
            let (rise, normal_rise) = (along.dot(&direction).abs(), foot.normal.dot(&direction).abs());
            (rise.min(1.0).asin() - normal_rise.min(1.0).asin()).cos()
        });
        if slant < 0.1 {
            Err(Error::Unsuitable("the runout's direction lies along the surface"))
        } else {
            Ok(foot.gap / slant)
        }
    };
    let circles = if total || actual.form.is_outline() {
        None
    } else if is_face {
        Some(sections(&points, |point| axis.offset(point).norm(), 0.5))
            .filter(|rings| rings.iter().all(|ring| ring.len() > 2))
    } else {
        super::form::cross_sections(&points, &Element::Line(actual.point, unit(actual.direction)), 3)
    };
    // Part of a turn shows only part of an eccentricity.
    let circles = circles.filter(|circles| {
        let widest = (widest_gap(&points, &axis) + 0.3).max(PI + 0.01);
        circles.iter().all(|circle| widest_gap(circle, &axis) <= widest)
    });
    circles.unwrap_or(vec![points]).iter().try_fold(0.0, |worst: f64, circle| {
        let (low, high) = extremes(circle.iter().map(indicated).collect::<Result<Vec<_>, _>>()?);
        Ok(worst.max(high - low))
    })
}

/// The greatest angle round `axis` in which there is no point.
fn widest_gap(points: &[Point], axis: &Element) -> f64 {
    let (Some(first), Some(along)) = (points.first(), axis.direction()) else { return TAU };
    let turn = |point| turn_between(&along, &axis.offset(first), &axis.offset(point)).rem_euclid(TAU);
    let mut angles: Vec<f64> = points.iter().map(turn).chain([0.0, TAU]).collect();
    angles.sort_by(f64::total_cmp);
    angles.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max)
}
