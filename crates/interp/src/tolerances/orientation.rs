//! Angularity, parallelism and perpendicularity: zones that the datums turn but do not place.

use std::f64::consts::FRAC_PI_2;

use tandem_dmis::statement::ZoneForm;
use tandem_metrology::{self as metrology, Algorithm, Direction, Element, Error, Hit, Point, Shape, Zone, at_angle};

use super::Case;
use super::direct::directed;
use super::location::{NOT_HELD, judged_points};
use super::reference::{as_datum, datum_frame};
use crate::features::{Form, across};
use crate::frames::{Measured, unit};

/// The least zone that holds `feature` and makes `angle` with the primary datum, and any caveat.
pub(super) fn width(
    case: &Case,
    feature: &Measured,
    angle: f64,
    form: Option<ZoneForm>,
    across_zone: Option<Direction>,
) -> Result<(f64, Option<&'static str>), Error> {
    // The play of a later datum would mostly shift the frame, which the zone is free to do anyway.
    let mut datums = case.datums[0].clone();
    datums.iter_mut().skip(1).for_each(|datum| datum.condition = None);
    let frame = datum_frame(&[feature], &datums)?;
    let references: Vec<Element> = datums.iter().filter_map(|datum| as_datum(&datum.feature.drawn).ok()).collect();
    let primary = references.iter().find_map(|element| Some((element, element.direction()?)));
    let (primary, towards) = primary.ok_or(Error::Unsuitable("the datum has no direction to orient by"))?;
    let drawn = directed(&feature.drawn)?;
    let alike = matches!(drawn, Element::Plane(..)) == matches!(primary, Element::Plane(..));
    // The statement gives the angle exactly; the nominal only says to which side the feature leans.
    let ideal = at_angle(drawn.direction().unwrap_or(towards), towards, if alike { angle } else { FRAC_PI_2 - angle });
    let is_elongated = matches!(feature.drawn.form, Form::ElongatedCylinder { .. });
    if is_elongated && across_zone.is_some_and(|across| across.dot(&ideal).abs() < 0.5) {
        return Err(Error::Unsuitable("an elongated cylinder is judged by its centre plane, so only across that"));
    }
    let points = points(case, feature, form, &frame.motion)?;
    let middle = frame.motion.inverse_transform_point(&metrology::centroid(points.iter().copied()));
    let element = if matches!(drawn, Element::Plane(..)) {
        Element::Plane(middle, ideal)
    } else {
        let lean = || references.iter().filter_map(Element::direction).find(|datum| datum.cross(&ideal).norm() > 0.01);
        let normal = across_zone
            .or_else(|| lean().filter(|_| form == Some(ZoneForm::ParallelPlanes)))
            .or_else(|| feature.probed_across(&frame.motion, &ideal));
        match normal {
            Some(normal) if normal.cross(&ideal).norm() < 0.01 => {
                return Err(Error::Unsuitable("the zone's direction must lie across the axis, not along it"));
            }
            Some(normal) => Element::Plane(middle, unit(across(&ideal, &normal))),
            None => Element::Line(middle, ideal),
        }
    };
    let mut frame = frame.oriented_about(&middle);
    if let (Element::Line(..), Element::Plane(..)) = (drawn, element) {
        frame.keep_view(&ideal);
    }
    let zone = [Zone::around(element, 0.0, points)];
    if frame.absorbs(&zone) {
        return Ok((zone[0].width(&frame.motion), Some(NOT_HELD)));
    }
    Ok((zone[0].width(&frame.settle(&zone)?), None))
}

/// A surface's own points, or its tangent plane's; else the ends of the axis or centre plane.
fn points(
    case: &Case,
    feature: &Measured,
    form: Option<ZoneForm>,
    motion: &metrology::Frame,
) -> Result<Vec<Point>, Error> {
    let (actual, surface) = (&feature.actual, feature.all_points());
    let points = match actual.form {
        Form::Plane if form == Some(ZoneForm::TangentPlane) && !surface.is_empty() => {
            let hits: Vec<Hit> = surface.iter().copied().map(Hit::at).collect();
            let plane = Shape::new(metrology::Form::Plane, actual.point, unit(actual.direction));
            let plane = metrology::fit(&hits, &plane, metrology::Side::Outer, Algorithm::MinimumZone)?.shape;
            surface.iter().map(|point| plane.nearest(point)).collect()
        }
        Form::Plane if !surface.is_empty() => surface,
        Form::Line { .. } if case.bounds.is_empty() && feature.probed_across(motion, &actual.direction).is_some() => {
            surface
        }
        Form::Slot { length, .. } | Form::Ellipse { major: length, .. } => {
            [-0.5, 0.5].map(|share| actual.point + actual.secondary * length * share).to_vec()
        }
        _ => judged_points(case, feature, motion)?,
    };
    if points.len() < 2 {
        return Err(Error::Degenerate("the feature has no extent to judge; measure it, give it a length, or BOUND it"));
    }
    Ok(points)
}
