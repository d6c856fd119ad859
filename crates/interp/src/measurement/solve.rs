//! The fit that each type of feature gets.

use nalgebra::{Point3, Vector3};
use tandem_metrology::construct::{self, Plane};
use tandem_metrology::{self as metrology, Algorithm, Conditioning, Error, Shape};

use super::Fitting;
use crate::features::{self, Form, Geometry, Hit, InDmis, Made, Side, SurfacePoint, Wall, across};

/// Fits from `start`, and puts each hit's point and normal on the result.
pub(super) fn solve(start: &Geometry, mut hits: Vec<Hit>, fitting: &Fitting, compensate: bool) -> Result<Made, Error> {
    let needed = start.form.least_points();
    if hits.len() < needed && start.shape().is_none() {
        return Err(Error::TooFewPoints { shape: start.form.word(), needed, found: hits.len() });
    }
    let (conditions, is_free) = (fitting.conditioning != Conditioning::default(), start.form.is_free());
    if conditions && is_free {
        hits = along_the_way(&hits, &fitting.conditioning)?;
    }
    let radius = |hit: &Hit| if compensate { hit.radius } else { 0.0 };
    let ball = |hit: &Hit| metrology::Hit { center: hit.center, radius: radius(hit), normal: hit.normal };
    let mut balls: Vec<_> = hits.iter().map(ball).collect();
    let (side, algorithm) = (start.side.unwrap_or_default(), fitting.algorithm.unwrap_or_default());
    let (geometry, form) = match start.shape() {
        Some(shape) => {
            if conditions {
                let kept = fitting.conditioning.apply(&balls, &shape, side)?;
                hits = kept.iter().map(|(place, ball)| Hit { center: ball.center, ..hits[*place] }).collect();
                balls = kept.into_iter().map(|(_, ball)| ball).collect();
            }
            let fit = metrology::fit(&balls, &shape, side, algorithm)?;
            for (hit, ball) in hits.iter_mut().zip(&balls) {
                hit.normal = fit.shape.contact(ball, side).normal.try_normalize(0.0).unwrap_or(hit.normal);
            }
            (start.with_shape(&fit.shape), Some(fit.form).filter(|_| needed > 1))
        }
        None if (conditions && !is_free) || algorithm != Algorithm::LeastSquares => {
            return Err(Error::Unsuitable("this type of feature has least squares only, and no ELIMINATE or FILTER"));
        }
        None => without_a_shape(start, &mut hits, &balls)?,
    };
    hits.iter_mut().for_each(|hit| hit.surface = hit.center - hit.normal * radius(hit));
    Ok(Made { hits, form, ..Made::exactly(geometry) })
}

/// Free forms, which are their points; drafted walls; and surfaces of revolution, which keep their drawn profile at any size.
fn without_a_shape(
    start: &Geometry,
    hits: &mut [Hit],
    balls: &[metrology::Hit],
) -> Result<(Geometry, Option<f64>), Error> {
    let points = || {
        balls
            .iter()
            .map(|ball| SurfacePoint { point: ball.center - ball.normal * ball.radius, normal: ball.normal })
            .collect()
    };
    let sign = start.side.map_or(1.0, Side::sign);
    let fitted = match start.form {
        Form::Curve { .. } => return Ok((Geometry { form: Form::Curve { points: points() }, ..start.clone() }, None)),
        Form::Surface { .. } => return Ok((Geometry::surface(points()), None)),
        Form::SymmetricPlanes { .. } => drafted_walls(start, balls)?,
        Form::Revolution { .. } => {
            let balls: Vec<_> = balls.iter().map(|ball| (ball.center, sign * ball.radius)).collect();
            let outside = |point: &_| features::outside(&start.form, point).unwrap_or((f64::NAN, Vector3::z()));
            start
                .transformed(&(construct::settle_at_any_size(&balls, &start.pose(), outside)? * start.pose().inverse()))
        }
        _ => return Ok((start.clone(), None)),
    };
    let wall = Wall::of(&fitted);
    let feet: Vec<_> = balls.iter().filter_map(|ball| wall.foot(&ball.center)).collect();
    hits.iter_mut().zip(&feet).for_each(|(hit, foot)| hit.normal = foot.normal);
    let (low, high) = metrology::extremes(feet.iter().zip(balls).map(|(foot, ball)| foot.gap - ball.radius));
    Ok((fitted, Some(high - low)))
}

/// Each wall is a plane of its own; the centre plane bisects them.
fn drafted_walls(start: &Geometry, balls: &[metrology::Hit]) -> Result<Geometry, Error> {
    let (low, high) = metrology::extremes(balls.iter().map(|ball| start.direction.dot(&ball.center.coords)));
    let facing = start.side.map_or(1.0, Side::sign);
    // A touch's direction says which wall it met; a bare point goes by where it lies.
    let side_of = |ball: &metrology::Hit| match ball.radius > 0.0 {
        true => start.direction.dot(&ball.normal) * facing,
        false => start.direction.dot(&ball.center.coords) - (low + high) / 2.0,
    };
    let wall = |sign: f64| {
        let outward = start.direction * sign;
        let normal = outward * facing;
        let own = balls.iter().filter(|ball| side_of(ball) * sign > 0.0).map(|ball| metrology::Hit { normal, ..*ball });
        let plane = Shape::new(metrology::Form::Plane, start.point, metrology::Direction::new_normalize(outward));
        let found =
            metrology::fit(&own.collect::<Vec<_>>(), &plane, metrology::Side::Outer, Algorithm::LeastSquares)?.shape;
        Ok::<_, Error>(Plane { point: found.point(), normal: found.direction() })
    };
    let (first, second) = (wall(1.0)?, wall(-1.0)?);
    let planes = construct::mid_planes(&first, &second);
    let center = planes.last().ok_or(Error::Degenerate("the walls have no centre plane"))?;
    let (point, direction, lean) = (center.project(&start.point), *center.normal, -(*first.normal + *second.normal));
    let width = -2.0 * first.distance(&point) / first.normal.dot(&direction);
    let form = Form::SymmetricPlanes { width, draft: (lean.norm() / 2.0).asin() };
    let secondary = across(&direction, &lean.try_normalize(1e-9).unwrap_or(start.secondary));
    Ok(Geometry { form, side: start.side, point, direction, secondary })
}

/// Conditions a free form's hits by their deviations from their targets, laid out along a straight line.
fn along_the_way(hits: &[Hit], conditioning: &Conditioning) -> Result<Vec<Hit>, Error> {
    let (mut gone, mut last) = (0.0, None);
    let unroll = |hit: &Hit| {
        gone += last.replace(hit.target.point).map_or(0.0, |last: Point3<f64>| (hit.target.point - last).norm());
        let deviation = hit.normal.dot(&(hit.contact() - hit.target.point));
        metrology::Hit { center: Point3::new(gone, deviation, 0.0), radius: 0.0, normal: Vector3::y() }
    };
    let profile: Vec<_> = hits.iter().map(unroll).collect();
    let line = Shape::new(metrology::Form::Line, Point3::origin(), Vector3::x_axis());
    let roll_up = |(place, after): (usize, metrology::Hit)| {
        let hit = hits[place];
        Hit { center: hit.center + hit.normal * (after.center.y - profile[place].center.y), ..hit }
    };
    Ok(conditioning.apply(&profile, &line, metrology::Side::Outer)?.into_iter().map(roll_up).collect())
}
