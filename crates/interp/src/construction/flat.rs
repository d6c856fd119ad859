//! Constructed lines and planes (input formats 2, 3, 6, 7 and 8).

use nalgebra::{Point3, Unit, Vector3, center};
use tandem_dmis::label;
use tandem_dmis::statement::Construction;
use tandem_metrology::construct::{self, Circle, Impossible, Line, Plane};

use super::{Goal, circle_of, onto_plane, read_pair};
use crate::engine::{Context, Outcome};
use crate::features::{Form, Geometry, Operand, across};

/// In choosing among solutions, a turn of one radian from the nominal weighs as much as this many millimetres.
const LEVER: f64 = 100.0;

pub(super) fn line(cx: &Context, goal: &Goal, method: &Construction) -> Outcome<Option<Geometry>> {
    let nearest = |lines| {
        goal.best(lines, |line: &Line, drawn| {
            (line.project(&drawn.center()) - drawn.center()).norm()
                + LEVER * line.direction.cross(&drawn.direction).norm()
        })
    };
    let line = match method {
        Construction::Intersection(first, second) => {
            let (first, second) = read_pair(cx, first, second)?;
            construct::two_planes(&Plane::new(first.plane()?), &Plane::new(second.plane()?))?
        }
        Construction::MidLine(first, second) => {
            let (first, second) = read_pair(cx, first, second)?;
            if let (Some([a, b]), Some([c, d])) = (ends(&first.geometry), ends(&second.geometry)) {
                let pairings = [[center(&a, &c), center(&b, &d)], [center(&a, &d), center(&b, &c)]];
                let along = |[from, to]: &[Point3<f64>; 2], drawn: &Geometry| -(to - from).dot(&drawn.direction).abs();
                return between(goal, goal.best(pairings.to_vec(), along)?).map(Some);
            }
            nearest(construct::mid_lines(&Line::new(first.line()?), &Line::new(second.line()?)))?
        }
        Construction::ProjectLine { of, onto } => {
            let (of, onto) = (Operand::read(cx, of)?, onto_plane(cx, onto.as_deref())?);
            let line = construct::project_line(&Line::new(of.line()?), &onto)?;
            if let Some(ends) = ends(&of.geometry) {
                return between(goal, ends.map(|end| onto.project(&end))).map(Some);
            }
            line
        }
        Construction::Tangent(first, second) => {
            let (first, second) = read_pair(cx, first, second)?;
            nearest(construct::tangents_of(&circle(&first)?, &circle(&second)?)?)?
        }
        Construction::TangentThrough { to, through } => {
            let (to, through) = read_pair(cx, to, through)?;
            nearest(construct::tangents_through(&circle(&to)?, &through.middle(cx)?)?)?
        }
        Construction::Parallel { to, through } => {
            let (to, through) = read_pair(cx, to, through)?;
            match to.geometry.as_line() {
                Some((_, direction)) => Line::new((through.middle(cx)?, direction)),
                None => Line::new((through.middle(cx)?, within(goal, &to.plane()?.1)?)),
            }
        }
        Construction::Perpendicular { to, through } => {
            let (to, through) = read_pair(cx, to, through)?;
            let point = through.middle(cx)?;
            match (to.geometry.as_plane(), to.geometry.as_line()) {
                (Some((_, normal)), _) => Line::new((point, normal)),
                // From a point that is drawn on the line, only the nominal says which way to go.
                (None, Some((_, direction))) if is_drawn_on(&through, &to) => {
                    Line::new((point, within(goal, &direction)?))
                }
                (None, Some(line)) => {
                    let towards = (Line::new(line).project(&point) - point).try_normalize(1e-9);
                    Line::new((point, towards.ok_or(Impossible("the point lies on the line"))?))
                }
                (None, None) => Line::new((point, to.plane()?.1)),
            }
        }
        Construction::Offset(from) => {
            let pose = goal.drawn().pose();
            let (direction, normal) = (pose * Vector3::z_axis(), pose * Vector3::x_axis());
            construct::offset_line(&offsets(cx, goal, from, &normal.cross(&direction))?, direction, normal)?
        }
        _ => return Ok(None),
    };
    let drawn = goal.drawn();
    let start = if goal.nominal.blank { line.point } else { line.project(&drawn.point) };
    let length = drawn.form.axial_length().map(|length| length * line.direction.dot(&drawn.direction).abs());
    Ok(Some(as_line(goal, start, goal.signed(*line.direction), length)))
}

fn as_line(goal: &Goal, point: Point3<f64>, direction: Vector3<f64>, length: Option<f64>) -> Geometry {
    Geometry {
        form: Form::Line { length },
        side: None,
        point,
        direction,
        secondary: across(&direction, &goal.drawn().secondary),
    }
}

/// The line between two points, bounded by them if the nominal is bounded.
fn between(goal: &Goal, [from, to]: [Point3<f64>; 2]) -> Outcome<Geometry> {
    let (direction, length) = Unit::try_new_and_get(to - from, 1e-9).ok_or(Impossible("its ends coincide"))?;
    let signed = goal.signed(*direction);
    Ok(as_line(
        goal,
        if signed == *direction { from } else { to },
        signed,
        goal.drawn().form.axial_length().map(|_| length),
    ))
}

fn ends(geometry: &Geometry) -> Option<[Point3<f64>; 2]> {
    let (point, direction) = geometry.as_line()?;
    Some([point, point + direction * geometry.form.axial_length()?])
}

fn is_drawn_on(point: &Operand, line: &Operand) -> bool {
    let apart = |(point, line)| (Line::new(line).project(&point) - point).norm();
    point.drawn.as_point().zip(line.drawn.as_line()).map(apart).is_some_and(|apart: f64| apart < 1e-3)
}

/// The direction square to `normal` that is nearest to the nominal's.
fn within(goal: &Goal, normal: &Vector3<f64>) -> Outcome<Vector3<f64>> {
    let drawn = goal.drawn().direction;
    Ok((drawn - normal * normal.dot(&drawn))
        .try_normalize(1e-3)
        .ok_or(Impossible("its nominal's direction does not suit it"))?)
}

fn circle(operand: &Operand) -> Outcome<Circle> {
    circle_of(operand).ok_or_else(|| operand.is_not("a circle"))
}

/// Each feature's point, and how far along `side` it is drawn from the nominal.
fn offsets(
    cx: &Context,
    goal: &Goal,
    from: &[label::Feature],
    side: &Vector3<f64>,
) -> Outcome<Vec<(Point3<f64>, f64)>> {
    let read = |label: &label::Feature| {
        let operand = Operand::read(cx, label)?;
        let drawn = operand.drawn.as_point().unwrap_or(operand.drawn.center());
        Ok((operand.middle(cx)?, side.dot(&(drawn - goal.drawn().point))))
    };
    from.iter().map(read).collect()
}

pub(super) fn plane(cx: &Context, goal: &Goal, method: &Construction) -> Outcome<Option<Geometry>> {
    let nearest = |planes| {
        goal.best(planes, |plane: &Plane, drawn| {
            plane.distance(&drawn.point).abs() + LEVER * plane.normal.cross(&drawn.direction).norm()
        })
    };
    let plane = match method {
        Construction::MidPlane(first, second) => {
            let (first, second) = read_pair(cx, first, second)?;
            let (a, b) = (&first.geometry, &second.geometry);
            if let (Some(a), Some(b)) = (a.as_plane(), b.as_plane()) {
                // Nearly parallel planes also have a bisector square to them, which nobody means.
                let [a, b] = [a, b].map(Plane::new);
                let mut planes = construct::mid_planes(&a, &b);
                planes.retain(|plane| plane.normal.dot(&a.normal).abs() > construct::SKEW);
                nearest(planes)?
            } else if let (Some(a), Some(b)) = (a.as_line(), b.as_line()) {
                nearest(construct::mid_plane_of_lines(&Line::new(a), &Line::new(b))?)?
            } else {
                let (a, b) = (first.point()?, second.point()?);
                Plane::new((center(&a, &b), (b - a).try_normalize(1e-9).ok_or(Impossible("the points coincide"))?))
            }
        }
        Construction::Parallel { to, through } => {
            let (to, through) = read_pair(cx, to, through)?;
            let normal = to.plane().map_or_else(|_| within(goal, &to.line()?.1), |(_, normal)| Ok(normal))?;
            Plane::new((through.middle(cx)?, normal))
        }
        Construction::Perpendicular { to, through } => {
            let (to, through) = read_pair(cx, to, through)?;
            let normal =
                to.geometry.as_line().map_or_else(|| within(goal, &to.plane()?.1), |(_, direction)| Ok(direction))?;
            Plane::new((through.middle(cx)?, normal))
        }
        Construction::TangentThrough { to, through } => {
            let (to, through) = read_pair(cx, to, through)?;
            let circle = circle(&to)?;
            let upright = |line: Line| Plane::new((line.point, line.direction.cross(&circle.normal)));
            nearest(construct::tangents_through(&circle, &through.middle(cx)?)?.into_iter().map(upright).collect())?
        }
        Construction::Offset(from) => offset_plane(cx, goal, from)?,
        _ => return Ok(None),
    };
    let point = if goal.nominal.blank { plane.point } else { plane.project(&goal.drawn().point) };
    Ok(Some(Geometry::new(Form::Plane, point, goal.signed(*plane.normal))))
}

fn offset_plane(cx: &Context, goal: &Goal, from: &[label::Feature]) -> Outcome<Plane> {
    let drawn = goal.drawn();
    let [only] = from else {
        return Ok(construct::offset_plane(
            &offsets(cx, goal, from, &drawn.direction)?,
            Unit::new_normalize(drawn.direction),
        )?);
    };
    // One plane, as in clause 5.3.2.7.4: the result lies off its actual as the nominal lies off its nominal.
    let base = Operand::read(cx, only)?;
    let ((point, normal), base_drawn) = (base.plane()?, Plane::new((base.drawn.point, base.drawn.direction)));
    if base_drawn.normal.cross(&drawn.direction).norm() > 1e-3 {
        return Err(Impossible("it is not drawn parallel to the plane that it is offset from").into());
    }
    Ok(Plane::new((point + normal * base_drawn.distance(&drawn.point), normal)))
}
