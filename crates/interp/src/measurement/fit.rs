//! From hits to an actual: which fit each type of feature gets, and what bounds the result.

use nalgebra::Vector3;
use tandem_metrology::construct::{self, Plane};
use tandem_metrology::{self as metrology, Algorithm, Error, Primitive};
use tandem_record::{Code, Name};

use super::Fitting;
use super::touch::OFF_THE_WALL;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{
    self, Form, Geometry, Hit, Made, Nominal, Side, SurfacePoint, Wall, across, centroid, turn_between,
};

/// A fit to more hits than this is handed off, so that it holds up no other carriage.
const QUICK_HITS: usize = 256;

/// Fits a feature to hits that are in its nominal's numbers, by the present `GEOALG` and `PRCOMP`.
pub(crate) async fn fit(cx: &mut Context, label: &Name, nominal: &Nominal, hits: Vec<Hit>) -> Outcome<Made> {
    let fitting = cx.modal.probing.fitting(nominal.geometry.form.word());
    let (drawn, blank, compensate) = (nominal.geometry.clone(), nominal.blank, cx.modal.probing.compensate);
    let is_long = hits.len() > QUICK_HITS;
    cx.thread.spend(10 + hits.len().min(QUICK_HITS));
    let work = move || fit_as_drawn(&drawn, blank, hits, &fitting, compensate);
    let made = if is_long { cx.compute(work).await? } else { work() }.map_err(|error| blame(label, &error))?;
    if made.geometry.side != nominal.geometry.side {
        cx.warn(
            Code::Assumed,
            format!("F({label}) was touched from the other side than its INNER or OUTER says; the touches count"),
        );
    }
    Ok(made)
}

/// A least-squares fit with tip compensation, whatever the settings are.
pub(crate) fn fit_plainly(label: &Name, start: &Geometry, hits: Vec<Hit>) -> Outcome<Made> {
    solve(start, hits, &Fitting::default(), true).map_err(|error| blame(label, &error))
}

fn blame(label: &Name, error: &Error) -> Fault {
    let code = if matches!(error, Error::Unsuitable(_)) { Code::Unsupported } else { Code::Degenerate };
    Fault::new(code, format!("FA({label}) cannot be fitted: {error}"))
}

fn fit_as_drawn(
    drawn: &Geometry,
    blank: bool,
    hits: Vec<Hit>,
    fitting: &Fitting,
    compensate: bool,
) -> Result<Made, Error> {
    let is_taught = blank || is_elsewhere(drawn, &hits);
    let mut start = if is_taught { start_from_hits(drawn, blank, &hits)? } else { drawn.clone() };
    if is_touched_from_behind(&start, &hits, is_taught) {
        start.side = start.side.map(|side| if side == Side::Inner { Side::Outer } else { Side::Inner });
    }
    let mut made = solve(&start, hits, fitting, compensate)?;
    match made.geometry.form {
        // A place in an unbounded plane or line means most where the hits are.
        Form::Plane | Form::Line { length: None } => {
            let middle = centroid(made.hits.iter().map(|hit| hit.surface));
            made.geometry.point = made.geometry.shape().map_or(middle, |shape| shape.anchored_near(&middle).point());
        }
        _ if is_taught => made.geometry = bounded_by(&made.geometry, &made.hits),
        _ => {}
    }
    Ok(made)
}

/// Whether the targets have nothing to do with the nominal, as when they were taught on the part.
fn is_elsewhere(drawn: &Geometry, hits: &[Hit]) -> bool {
    let wall = Wall::of(drawn);
    let targets = || hits.iter().step_by(hits.len() / 16 + 1).map(|hit| hit.target);
    match drawn.form {
        Form::Plane => hits.iter().all(|hit| hit.radius > 0.0 && hit.target.normal.dot(&drawn.direction).abs() < 0.5),
        Form::Line { .. } => {
            targets().all(|at| (at.point - drawn.point).cross(&drawn.direction).norm() > 5.0 * OFF_THE_WALL)
        }
        _ => {
            drawn.side.is_some()
                && targets().all(|at| wall.foot(&at.point).is_some_and(|foot| foot.gap.abs() > OFF_THE_WALL))
        }
    }
}

/// Whether every touch came from where the nominal has its material. Compensating those would err by two tips.
fn is_touched_from_behind(start: &Geometry, hits: &[Hit], is_taught: bool) -> bool {
    let wall = Wall::of(start);
    let opposes = |hit: &Hit| {
        let foot = wall.foot(if is_taught { &hit.center } else { &hit.target.point });
        hit.radius > 0.0 && foot.is_some_and(|foot| foot.normal.dot(&hit.normal) < -0.5)
    };
    start.side.is_some() && !hits.is_empty() && hits.iter().all(opposes)
}

/// A feature near enough to the hits to start a fit from.
fn start_from_hits(drawn: &Geometry, blank: bool, hits: &[Hit]) -> Result<Geometry, Error> {
    let centers: Vec<_> = hits.iter().map(|hit| hit.center).collect();
    let (point, normals) = (centroid(centers.iter().copied()), || hits.iter().map(|hit| hit.normal));
    let directed = |direction: Option<Vector3<f64>>| {
        let direction = direction.and_then(|direction| direction.try_normalize(1e-6)).unwrap_or(drawn.direction);
        Ok(Geometry { point, direction, secondary: across(&direction, &drawn.secondary), ..drawn.clone() })
    };
    let like_drawn =
        |direction: Vector3<f64>| direction * if direction.dot(&drawn.direction) < -0.1 { -1.0 } else { 1.0 };
    let primitive = match drawn.form {
        Form::Point | Form::EdgePoint | Form::Curve { .. } | Form::Surface { .. } | Form::Object { .. } => {
            return Ok(drawn.clone());
        }
        Form::Plane => return directed(Some(normals().sum())),
        Form::Line { .. } => {
            return directed(centers.last().zip(centers.first()).map(|(last, first)| like_drawn(last - first)));
        }
        // A few hits also fit a cylinder that lies across the true one; the directions of probing tell them apart.
        Form::Cylinder { .. } | Form::CylinderSegment { .. } if hits.iter().all(|hit| hit.radius > 0.0) => {
            let axes = normals().map(|normal| hits[0].normal.cross(&normal));
            return directed(axes.max_by(|a, b| a.norm().total_cmp(&b.norm())).map(like_drawn));
        }
        Form::Cylinder { .. } | Form::CylinderSegment { .. } if blank => Primitive::Cylinder,
        Form::Circle { .. } | Form::Arc { .. } => Primitive::Circle,
        Form::Sphere { .. } | Form::SphereSegment { .. } => Primitive::Sphere,
        Form::Cone { .. } => Primitive::Cone,
        Form::Torus { .. } | Form::TorusSegment { .. } => Primitive::Torus,
        _ if blank => {
            return Err(Error::Degenerate("this type of feature needs a nominal with its directions and sizes"));
        }
        _ => return Ok(drawn.clone()),
    };
    let found = drawn.with_shape(&metrology::fit_points(&centers, primitive, Algorithm::LeastSquares)?.shape);
    Ok(match primitive {
        Primitive::Cone => found,
        Primitive::Sphere => Geometry { point: found.point, form: found.form, ..drawn.clone() },
        _ => Geometry { direction: like_drawn(found.direction), ..found },
    })
}

/// A feature whose ends are where its hits end. An arc runs from the first hit, past the middle one, to the last.
pub(crate) fn bounded_by(fitted: &Geometry, hits: &[Hit]) -> Geometry {
    let (mut bounded, [first, .., last]) = (fitted.clone(), hits) else { return fitted.clone() };
    let (low, high) = metrology::extremes(hits.iter().map(|hit| fitted.direction.dot(&(hit.surface - fitted.point))));
    let angle = |hit: &Hit| turn_between(&fitted.direction, &fitted.secondary, &(hit.surface - fitted.point));
    match &mut bounded.form {
        Form::Line { length: Some(length) }
        | Form::Cylinder { length: Some(length), .. }
        | Form::CylinderSegment { length, .. } => {
            (bounded.point, *length) = (fitted.point + fitted.direction * low, high - low);
        }
        Form::Arc { start, sweep, .. } => {
            let past = |from: &Hit, to: &Hit| (angle(to) - angle(from)).rem_euclid(std::f64::consts::TAU);
            let (from, to) =
                if past(first, &hits[hits.len() / 2]) <= past(first, last) { (first, last) } else { (last, first) };
            (*start, *sweep) = (angle(from), past(from, to));
        }
        _ => {}
    }
    bounded
}

/// Fits from `start`, and puts each hit's point and normal on the result.
fn solve(start: &Geometry, mut hits: Vec<Hit>, fitting: &Fitting, compensate: bool) -> Result<Made, Error> {
    let needed = start.form.least_points();
    if hits.len() < needed && start.shape().is_none() {
        return Err(Error::TooFewPoints { shape: start.form.word(), needed, found: hits.len() });
    }
    let radius = |hit: &Hit| if compensate { hit.radius } else { 0.0 };
    let ball = |hit: &Hit| metrology::Hit { center: hit.center, radius: radius(hit), normal: hit.normal };
    let mut balls: Vec<_> = hits.iter().map(ball).collect();
    let side = start.side.map_or(metrology::Side::Outer, Into::into);
    let (geometry, form) = match start.shape() {
        Some(shape) => {
            if fitting.conditioning != Default::default() {
                let kept = fitting.conditioning.apply(&balls, &shape, side)?;
                hits = kept.iter().map(|(place, ball)| Hit { center: ball.center, ..hits[*place] }).collect();
                balls = kept.into_iter().map(|(_, ball)| ball).collect();
            }
            let fit = metrology::fit(&balls, &shape, side, fitting.algorithm)?;
            for (hit, ball) in hits.iter_mut().zip(&balls) {
                hit.normal = fit.shape.contact(ball, side).normal.try_normalize(0.0).unwrap_or(hit.normal);
            }
            (start.with_shape(&fit.shape), Some(fit.form).filter(|_| needed > 1))
        }
        None if fitting.conditioning != Default::default() || fitting.algorithm != Algorithm::LeastSquares => {
            return Err(Error::Unsuitable("this type of feature has least squares only, and no ELIMINATE or FILTER"));
        }
        None => without_a_shape(start, &mut hits, &balls)?,
    };
    hits.iter_mut().for_each(|hit| hit.surface = hit.center - hit.normal * radius(hit));
    Ok(Made { geometry, hits, form })
}

/// Free forms, which are their points; drafted walls; and surfaces of revolution, which keep their drawn profile.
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
            start.transformed(&(construct::settle(&balls, &start.pose(), outside)? * start.pose().inverse()))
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
    let middle = centroid(balls.iter().map(|ball| ball.center));
    let wall = |sign: f64| {
        let outward = start.direction * sign;
        let normal = outward * start.side.map_or(1.0, Side::sign);
        let own = balls
            .iter()
            .filter(|ball| outward.dot(&(ball.center - middle)) > 0.0)
            .map(|ball| metrology::Hit { normal, ..*ball });
        let plane =
            metrology::Shape::new(metrology::Form::Plane, start.point, metrology::Direction::new_normalize(outward));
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
