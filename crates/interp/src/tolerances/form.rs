//! Circularity, cylindricity, flatness and straightness: minimum zones of the hits, whatever `GEOALG` says.

use tandem_metrology::{
    self as metrology, Algorithm, Direction, Element, Error, Hit, Point, Shape, Vector, minimum_zone, per_unit,
    section_circle, sections,
};

use crate::features::{Form, Wall, across};
use crate::frames::{Measured, unit};

const NO_POINTS: Error = Error::Degenerate("a form tolerance needs measured points, and this feature has none");

pub(super) fn hits(feature: &Measured) -> Result<Vec<Hit>, Error> {
    let own = feature.points.iter().map(|at| Hit { normal: at.normal, ..Hit::at(at.point) });
    let hits: Vec<Hit> =
        if feature.points.is_empty() { feature.all_points().into_iter().map(Hit::at).collect() } else { own.collect() };
    if hits.is_empty() { Err(NO_POINTS) } else { Ok(hits) }
}

/// The cross-sections in which a surface of revolution was probed, if each of them has `least` points.
pub(super) fn cross_sections(points: &[Point], axis: &Element, least: usize) -> Option<Vec<Vec<Point>>> {
    let along = axis.direction()?;
    let radius = points.iter().map(|point| axis.offset(point).norm()).fold(0.0, f64::max);
    let found = sections(points, |point| along.dot(&point.coords), (0.02 * radius).min(0.2));
    found.iter().all(|section| section.len() >= least).then_some(found)
}

pub(super) fn circularity(feature: &Measured) -> Result<f64, Error> {
    const UNSUITABLE: Error = Error::Unsuitable("CIRLTY applies to round features");
    let (hits, actual) = (hits(feature)?, &feature.actual);
    let whole = || minimum_zone(&hits, &actual.shape().ok_or(UNSUITABLE)?);
    match actual.form {
        Form::Circle { .. } | Form::Arc { .. } | Form::Sphere { .. } | Form::SphereSegment { .. } => whole(),
        Form::Cylinder { .. }
        | Form::CylinderSegment { .. }
        | Form::Cone { .. }
        | Form::ConeSegment { .. }
        | Form::Revolution { .. } => {
            let (direction, wall) = (unit(actual.direction), Wall::of(actual));
            let axis = Element::Line(actual.point, direction);
            // Without sections, the zone of the whole surface is an upper bound for each of them.
            let Some(found) = cross_sections(&feature.all_points(), &axis, 4) else { return whole() };
            let roundness = |section: Vec<Point>| {
                // A hit that lands a little high on a cone is slid along the surface to the section's level.
                let level = direction.dot(&section[0].coords);
                let levelled = section.iter().map(|point| {
                    let slope = wall.foot(point).map_or(*direction, |foot| across(&foot.normal, &direction));
                    point + slope * ((level - direction.dot(&point.coords)) / slope.dot(&direction))
                });
                section_circle(&levelled.collect::<Vec<_>>(), direction, Algorithm::MinimumZone).map(|fit| fit.form)
            };
            found.into_iter().try_fold(0.0, |worst, section| Ok(roundness(section)?.max(worst)))
        }
        _ => Err(UNSUITABLE),
    }
}

pub(super) fn cylindricity(feature: &Measured) -> Result<f64, Error> {
    let shape = feature.actual.shape().filter(|shape| matches!(shape.form, metrology::Form::Cylinder { .. }));
    minimum_zone(&hits(feature)?, &shape.ok_or(Error::Unsuitable("CYLCTY applies to cylinders"))?)
}

/// With a `unit` area, its sides run along the two axes that lie best in the plane, either way round.
pub(super) fn flatness(feature: &Measured, unit_area: &[f64]) -> Result<f64, Error> {
    let (points, actual) = (hits(feature)?, &feature.actual);
    let plane = Shape::new(metrology::Form::Plane, actual.point, unit(actual.direction));
    let zone = |points: &[Hit]| match *unit_area {
        [a, b] => {
            let (x, y) = (*plane.x_axis(), plane.direction().cross(&plane.x_axis()));
            let zones = [[(x, a), (y, b)], [(x, b), (y, a)]].map(|window| per_unit(points, &plane, &window));
            match zones {
                [Ok(first), Ok(second)] => Ok(first.max(second)),
                [first, second] => first.or(second),
            }
        }
        _ => minimum_zone(points, &plane),
    };
    match actual.form {
        Form::ParallelPlanes { .. } | Form::SymmetricPlanes { .. } => {
            let (front, back): (Vec<Hit>, Vec<Hit>) = points.iter().partition(|hit| plane.distance(&hit.center) > 0.0);
            Ok(zone(&front)?.max(zone(&back)?))
        }
        ref form if form.is_outline() || actual.shape().is_some_and(|shape| shape.form == metrology::Form::Plane) => {
            zone(&points)
        }
        _ => Err(Error::Unsuitable("FLAT applies to planes")),
    }
}

/// `across` makes the zone two planes with that normal; `along` is the direction of a plane's line elements.
pub(super) fn straightness(
    feature: &Measured,
    unit_length: &[f64],
    across_zone: Option<Direction>,
    along: Option<Direction>,
) -> Result<f64, Error> {
    let (points, actual) = (hits(feature)?, &feature.actual);
    let zone = |mut points: Vec<Hit>, axis: Vector| {
        let line = Shape::new(metrology::Form::Line, points[0].center, unit(axis));
        if let Some(normal) = across_zone {
            if normal.cross(&axis).norm() < 0.1 {
                return Err(Error::Unsuitable("the zone's axis must lie across the feature, not along it"));
            }
            points.iter_mut().for_each(|hit| hit.normal = *normal);
        }
        unit_length
            .first()
            .map_or_else(|| minimum_zone(&points, &line), |&length| per_unit(&points, &line, &[(axis, length)]))
    };
    let worst_row = |rows: Vec<Vec<Hit>>, axis: Vector| {
        if rows.iter().any(|row| row.len() < 3) {
            return Err(Error::Degenerate(
                "straightness needs the points in rows, or three sections, of at least three",
            ));
        }
        rows.into_iter().try_fold(0.0, |worst, row| Ok(zone(row, axis)?.max(worst)))
    };
    match feature.element()? {
        Element::Line(_, axis) if matches!(actual.form, Form::Line { .. }) => zone(points, *axis),
        axis @ Element::Line(_, direction) => {
            let Some(found) = cross_sections(&feature.all_points(), &axis, 3).filter(|found| found.len() > 2) else {
                // Probed along its generators rather than round its sections.
                let pose = actual.pose();
                let turn = |hit: &Hit| {
                    crate::features::turn_between(
                        &direction,
                        &(pose * Vector::new(1.0, 0.37, 0.0)),
                        &axis.offset(&hit.center),
                    )
                };
                return worst_row(sections(&points, turn, 0.02), *direction);
            };
            let center = |section: &Vec<Point>| {
                section_circle(section, direction, Algorithm::LeastSquares).map(|fit| Hit::at(fit.shape.point()))
            };
            zone(found.iter().map(center).collect::<Result<_, _>>()?, *direction)
        }
        plane @ Element::Plane(_, normal) => {
            let along =
                along.ok_or(Error::Unsuitable("STRGHT on a plane needs the direction of its lines, such as XDIR"))?;
            let along = across(&normal, &along);
            let (front, back): (Vec<Hit>, Vec<Hit>) =
                points.iter().partition(|hit| actual.side.is_none() || normal.dot(&plane.offset(&hit.center)) > 0.0);
            let rows =
                [front, back].map(|wall| sections(&wall, |hit| normal.cross(&along).dot(&hit.center.coords), 0.2));
            worst_row(rows.concat(), along)
        }
        Element::Point(_) => Err(Error::Unsuitable("STRGHT applies to lines, axes and planes")),
    }
}
