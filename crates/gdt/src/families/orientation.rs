//! Angularity, parallelism and perpendicularity: zones that the datums turn but do not place.

use std::f64::consts::FRAC_PI_2;

use tandem_metrology::{
    self as metrology, Algorithm, Direction, Element, Error, Hit, Point, Seat, Shape, Zone, at_angle,
};

use super::{ACROSS, BLIND, of_itself};
use crate::datum::{Held, as_datum, keep_upright};
use crate::derived::{Derived, Piece, slot_medians};
use crate::gauge::{Demand, Placed};
use crate::{Case, Caveat, Form, Measured, Reading, Standard, ZoneForm, across, unit};

/// The cosine of 10 degrees. A feature that is both drawn and found further from the stated angle is not meant to have it.
const MEANT: f64 = 0.985;
/// The sine below which two directions are drawn parallel.
const PARALLEL: f64 = 0.01;

/// The least zone that holds `feature` and makes `angle` with the primary datum.
pub(crate) fn judge(
    case: &Case,
    feature: &Measured,
    angle: f64,
    form: Option<ZoneForm>,
    across_zone: Option<Direction>,
) -> Result<Reading, Error> {
    let tier = &case.tiers[0];
    let Held { mut frame, caveats } = Held::by(&tier.datums, &[feature], case.standard)?;
    let references: Vec<Element> = tier.datums.iter().filter_map(|datum| as_datum(&datum.feature.drawn).ok()).collect();
    let drawn = feature.drawn.directed()?;
    let ideal = ideal_direction(feature, &drawn, &references, angle, &frame.motion)?;
    let derived = Derived::of(feature, case.scope(tier, &frame.motion))?;
    let mut points = points(case, feature, &derived, form)?;
    if matches!(drawn, Element::Line(..)) && feature.facing().is_some() {
        points.extend(slot_medians(feature, case.scope(tier, &frame.motion)).map_or(vec![], |piece| piece.points));
    }
    let middle = frame.motion.inverse_transform_point(&metrology::centroid(points.iter().copied()));

    let facing = feature.facing().map(|[facing, _]| facing);
    let lean = || references.iter().filter_map(Element::direction).find(|datum| datum.cross(&ideal).norm() > PARALLEL);
    let asked = across_zone.or_else(|| lean().filter(|_| form == Some(ZoneForm::ParallelPlanes)));
    let is_blind = asked.is_some_and(|way| facing.is_some_and(|facing| facing.dot(&way).abs() < ACROSS));
    let zone = match (drawn, facing.or(asked)) {
        (Element::Plane(..), _) => {
            let is_elongated = matches!(feature.drawn.form, Form::ElongatedCylinder { .. });
            if is_elongated && across_zone.is_some_and(|way| way.dot(&ideal).abs() < 0.5) {
                return Err(Error::Unsuitable(
                    "an elongated cylinder is judged by its centre plane, so only across that",
                ));
            }
            Element::Plane(middle, ideal)
        }
        _ if asked.is_some_and(|way| way.cross(&ideal).norm() < PARALLEL) => {
            return Err(Error::Unsuitable("the zone's direction must lie across the axis, not along it"));
        }
        _ if is_blind => return Ok(tier.read(0.0, 0.0).noting(caveats).noting([BLIND])),
        (_, Some(normal)) => {
            // Rolled about the line, two planes could be laid along any lean.
            frame.keep_view(&ideal);
            Element::Plane(middle, unit(across(&ideal, &normal)))
        }
        (_, None) => Element::Line(middle, ideal),
    };
    keep_upright(&mut frame, &[feature]);
    let demand = Demand::centred((0, feature), tier, &derived, Piece { drawn: zone, points }, zone, &frame.motion);
    let placed = Placed::find(&frame.floating(), std::slice::from_ref(&demand), true)?;
    // All that the datums ask of this edge is its slope in the wall.
    let is_slope = |datum: &Element| matches!(datum, Element::Plane(_, normal) if feature.is_blind_along(&(frame.motion * **normal)));
    if placed.caveat == Some(Caveat::NotHeld) && facing.is_some() && asked.is_none() && references.iter().all(is_slope)
    {
        return Ok(tier.read(0.0, 0.0).noting(caveats).noting([BLIND]));
    }
    let reading = demand.read(tier, &placed.motion);
    let caveat = of_itself(feature, tier, &reading);
    Ok(reading.noting(caveats).noting(placed.caveat).noting(caveat))
}

/// The feature's axis or normal as it should be. The statement gives the angle exactly; the nominal only says to which side
/// the feature leans.
fn ideal_direction(
    feature: &Measured,
    drawn: &Element,
    references: &[Element],
    angle: f64,
    motion: &metrology::Frame,
) -> Result<Direction, Error> {
    let primary = references.iter().find_map(|element| Some((element, element.direction()?)));
    let (primary, towards) = primary.ok_or(Error::Unsuitable("the datum has no direction to orient by"))?;
    let is_alike = matches!(drawn, Element::Plane(..)) == matches!(primary, Element::Plane(..));
    let ideal_for = |own: Direction| at_angle(own, towards, if is_alike { angle } else { FRAC_PI_2 - angle });
    let found = feature.actual.directed()?.transformed(&motion.inverse());
    let mut directions = [drawn.direction(), found.direction()].into_iter().flatten();
    let meant = directions.find(|own| ideal_for(*own).dot(own) > MEANT);
    meant
        .map(ideal_for)
        .ok_or(Error::Unsuitable("the feature is neither drawn nor found at that angle to its primary datum"))
}

/// What was derived of the feature; but of an edge only its hits, of a tangent plane only where it lies over them, and
/// of a torus its centre line.
fn points(case: &Case, feature: &Measured, derived: &Derived, form: Option<ZoneForm>) -> Result<Vec<Point>, Error> {
    let (actual, is_tangent) = (&feature.actual, form == Some(ZoneForm::TangentPlane));
    let points = match actual.form {
        Form::Line { .. } if !feature.surface().is_empty() => feature.within(&case.bounds).all_points(),
        Form::Plane if is_tangent && case.standard == Standard::Asme && !feature.surface().is_empty() => {
            resting_on(feature, derived.points())?
        }
        Form::Plane if is_tangent && feature.point_count() > 0 => {
            let hits: Vec<Hit> = derived.points().into_iter().map(Hit::at).collect();
            let plane = Shape::new(metrology::Form::Plane, actual.point, unit(actual.direction));
            let plane = metrology::fit(&hits, &plane, metrology::Side::Outer, Algorithm::MinimumZone)?.shape;
            hits.iter().map(|hit| plane.nearest(&hit.center)).collect()
        }
        Form::Torus { .. } | Form::TorusSegment { .. } => {
            let (pose, radius) = (actual.pose(), actual.form.diameter().unwrap_or(0.0) / 2.0);
            let angles = (0..360).map(|degrees| f64::from(degrees).to_radians());
            angles.map(|angle| pose * Point::new(radius * angle.cos(), radius * angle.sin(), 0.0)).collect()
        }
        _ => derived.points(),
    };
    if points.iter().all(|point| (point - points[0]).norm() < super::NOTHING) {
        return Err(Error::Degenerate("the feature has no extent to judge; measure it, give it a length, or bound it"));
    }
    Ok(points)
}

/// The places over some `points` of a face on the plane that rests on them, as a datum's simulator does.
fn resting_on(face: &Measured, points: Vec<Point>) -> Result<Vec<Point>, Error> {
    let (normal, probed) = (face.actual.direction, face.surface()[0].normal);
    let fitted = Element::Plane(points[0], unit(normal * normal.dot(&probed).signum()));
    let turns = Element::Line(points[0], unit(normal)).normals();
    let zones = [Zone::around(fitted, 0.0, points)];
    let (motion, _) = Seat::Resting.lay(&metrology::Frame::identity(), &zones, &turns, &[])?;
    Ok(zones[0].points.iter().map(|point| fitted.transformed(&motion).nearest(point)).collect())
}
