//! From hits to an actual: where its fit starts, and what bounds the result.

use nalgebra::Vector3;

use tandem_metrology::{self as metrology, Algorithm, Error, Primitive};
use tandem_record::{Code, Name};

use super::Fitting;
use super::sideways::{NOTABLE_TILT, Taken, narrow_strip, solve_as_taken};
use super::solve::solve;
use super::touch::OFF_THE_WALL;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, Hit, InDmis, Made, Nominal, Side, Wall, across, centroid, turn_between};

/// A fit to more hits than this is handed off, so that it holds up no other carriage.
const QUICK_HITS: usize = 256;

/// Fits a feature to hits that are in its nominal's numbers, by the present `GEOALG` and `PRCOMP`.
pub(crate) async fn fit(
    cx: &mut Context,
    label: &Name,
    nominal: &Nominal,
    hits: Vec<Hit>,
    taken: Taken,
) -> Outcome<Made> {
    let fitting = cx.modal.probing.fitting(nominal.geometry.form.word());
    let (drawn, blank, compensate) = (nominal.geometry.clone(), nominal.blank, cx.modal.probing.compensate);
    let is_long = hits.len() > QUICK_HITS;
    cx.thread.spend(10 + hits.len().min(QUICK_HITS));
    let work = move || fit_as_drawn(&drawn, blank, hits, taken, &fitting, compensate);
    let made = if is_long { cx.compute(work).await? } else { work() }.map_err(|error| blame(label, &error))?;
    if made.geometry.side != nominal.geometry.side {
        cx.warn(
            Code::Assumed,
            format!("F({label}) was touched from the other side than its INNER or OUTER says; the touches count"),
        );
    }
    let tilt = made.geometry.direction.cross(&nominal.geometry.direction).norm();
    if taken == Taken::ByOperator && made.geometry.form.is_outline() && !nominal.blank && tilt > NOTABLE_TILT {
        cx.warn(
            Code::Value,
            format!("F({label}) was not touched at one height, which tilts it and stretches its size"),
        );
    }
    if taken == Taken::ByProgram
        && let Some(width) = narrow_strip(&made.geometry, &made.hits)
    {
        let message = format!(
            "F({label}) is touched in a strip of only {width:.2} mm, so its lean is unsure, and may hide or add errors"
        );
        cx.warn_of(Fault::new(Code::Assumed, message).help("spread the touches, or measure a line or a circle"));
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
    taken: Taken,
    fitting: &Fitting,
    compensate: bool,
) -> Result<Made, Error> {
    let is_taught = blank || is_elsewhere(drawn, &hits);
    let mut start = if is_taught { start_from_hits(drawn, blank, &hits)? } else { drawn.clone() };
    if is_touched_from_behind(&start, &hits, is_taught) {
        start.side = start.side.map(|side| if side == Side::Inner { Side::Outer } else { Side::Inner });
    }
    let mut made = solve_as_taken(&start, Some(drawn).filter(|_| !blank), hits, taken, &|start, hits| {
        solve(start, hits, fitting, compensate)
    })?;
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
