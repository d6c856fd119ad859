//! Constructed points (input formats 4 and 6).

use nalgebra::{Point3, Vector3, center};
use tandem_dmis::Label;
use tandem_dmis::label::IndexedFeature;
use tandem_dmis::statement::{Construction, Displacement, ExtremeDirection, MinMax};
use tandem_metrology::construct::{
    Impossible, Line, Outline, Plane, closest_points, crossings, line_and_plane, pierce, two_planes,
};

use super::{Goal, onto_plane, outline_of, read_pair};
use crate::engine::{Context, Outcome};
use crate::features::{Form, Geometry, Hit, Located, Operand, Side, SurfacePoint, Wall, centroid};

pub(super) fn construct(cx: &Context, goal: &Goal, method: &Construction) -> Outcome<Option<Geometry>> {
    let drawn = goal.drawn().direction;
    let point_of = |label: &IndexedFeature| Operand::read_indexed(cx, label)?.middle(cx);
    let (point, direction) = match method {
        Construction::MidPoint(first, second) => (center(&point_of(first)?, &point_of(second)?), drawn),
        Construction::Centroid(labels) => (centroid(labels.iter().map(point_of).collect::<Outcome<Vec<_>>>()?), drawn),
        Construction::Move { from, by: Displacement::By(offset) } => (point_of(from)? + cx.offset(offset)?, drawn),
        Construction::Move { from, by: Displacement::Along { feature, distance } } => {
            (point_of(from)? + Operand::read(cx, feature)?.direction()? * cx.length(distance)?, drawn)
        }
        Construction::ProjectPoint { of, onto } => {
            let from = point_of(of)?;
            let foot = project(cx, &from, onto.as_deref())?;
            (foot, (from - foot).try_normalize(1e-9).unwrap_or(drawn))
        }
        Construction::Vertex(cone) => {
            let cone = Operand::read(cx, cone)?;
            let apex = cone.geometry.shape().filter(|shape| matches!(shape.form, tandem_metrology::Form::Cone { .. }));
            apex.map(|shape| (shape.point(), *shape.direction())).ok_or_else(|| cone.is_not("a vertex"))?
        }
        Construction::Pierce(line, surface) => {
            let (line, surface) = read_pair(cx, line, surface)?;
            pierced(goal, &Line::new(line.line()?), &surface)?
        }
        Construction::Curve(first, second) => {
            let (first, second) = read_pair(cx, first, second)?;
            let [first, second] =
                [first, second].map(|of| Outcome::Ok(Plane::new((of.geometry.center(), of.direction()?))));
            (two_planes(&first?, &second?)?.project(&goal.drawn().point), drawn)
        }
        Construction::Extreme { end, of, along } => extreme(cx, *end, &Operand::read(cx, of)?, along)?,
        Construction::Intersection(first, second) => {
            let (first, second) = read_pair(cx, first, second)?;
            intersection(goal, &first, &second)?
        }
        _ => return Ok(None),
    };
    Ok(Some(Geometry::new(Form::Point, point, direction)))
}

fn project(cx: &Context, point: &Point3<f64>, onto: Option<&Label>) -> Outcome<Point3<f64>> {
    let onto_line = onto.map(|label| Operand::read(cx, label)).transpose()?.filter(|onto| onto.plane().is_err());
    Ok(match onto_line {
        Some(onto) => {
            Line::new(onto.geometry.as_line().ok_or_else(|| onto.is_not("a plane or a line"))?).project(point)
        }
        None => onto_plane(cx, onto)?.project(point),
    })
}

fn pierced(goal: &Goal, line: &Line, surface: &Operand) -> Outcome<Located> {
    if let Form::Plane = surface.geometry.form {
        return Ok((line_and_plane(line, &Plane::new(surface.plane()?))?, surface.geometry.direction));
    }
    let (wall, near) = (Wall::of(&surface.geometry), goal.drawn().point);
    wall.foot(&near).ok_or_else(|| surface.is_not("a surface"))?;
    let point = pierce(line, &near, |point| wall.foot(point).map_or(f64::NAN, |foot| foot.gap))?;
    Ok((point, wall.foot(&point).map_or(*line.direction, |foot| foot.normal)))
}

fn extreme(cx: &Context, end: MinMax, of: &Operand, along: &ExtremeDirection) -> Outcome<Located> {
    let fixed = match along {
        ExtremeDirection::Axis(axis) => Some(Vector3::ith(*axis as usize, 1.0)),
        ExtremeDirection::Vector(direction) => Some(*cx.direction(direction)?),
        ExtremeDirection::Feature(label) => Some(Operand::read(cx, label)?.direction()?),
        ExtremeDirection::Radial if of.geometry.side.is_none() => return Err(of.is_not("a radial direction")),
        ExtremeDirection::Radial => None,
    };
    let (wall, outward) = (Wall::of(&of.geometry), of.geometry.side.map_or(1.0, Side::sign));
    let rate = |hit: &Hit| match fixed {
        Some(direction) => Some((direction.dot(&hit.surface.coords), hit.surface, direction)),
        None => wall.foot(&hit.surface).map(|foot| (foot.gap * outward, hit.surface, foot.normal * outward)),
    };
    let sign = if end == MinMax::Max { 1.0 } else { -1.0 };
    let furthest = of.hits(cx)?.iter().filter_map(rate).max_by(|a, b| (a.0 * sign).total_cmp(&(b.0 * sign)));
    furthest.map(|(_, point, direction)| (point, direction)).ok_or_else(|| of.is_not("a surface"))
}

fn intersection(goal: &Goal, first: &Operand, second: &Operand) -> Outcome<Located> {
    for (a, b) in [(first, second), (second, first)] {
        let plane = b.geometry.as_plane().map(Plane::new);
        match (&a.geometry.form, a.geometry.as_line().map(Line::new), plane) {
            (Form::Curve { points }, _, Some(plane)) => {
                return Ok((curve_and_plane(goal, points, &plane)?, *plane.normal));
            }
            (Form::Curve { points }, _, None) => return curve_and_line(goal, points, &Line::new(b.line()?)),
            (Form::Surface { .. }, ..) => return pierced(goal, &Line::new(b.line()?), a),
            (_, Some(line), Some(plane)) => return Ok((line_and_plane(&line, &plane)?, *plane.normal)),
            _ => {}
        }
    }
    let (a, b) = (outline_of(first)?, outline_of(second)?);
    let point = goal.best(crossings(&a, &b)?, |point, drawn| (point - drawn.point).norm())?;
    let direction = match (a, b) {
        (Outline::Line(a), Outline::Line(b)) => b.direction.cross(&a.direction).normalize(),
        (Outline::Circle(circle), Outline::Line(line)) => line.direction.cross(&circle.normal).normalize(),
        (_, Outline::Circle(circle)) => {
            (point - circle.center).normalize() * second.geometry.side.map_or(1.0, Side::sign)
        }
    };
    Ok((point, direction))
}

fn curve_and_plane(goal: &Goal, points: &[SurfacePoint], plane: &Plane) -> Outcome<Point3<f64>> {
    let crossing = |ends: &[SurfacePoint]| {
        let (from, to) = (plane.distance(&ends[0].point), plane.distance(&ends[1].point));
        (from * to <= 0.0 && from != to).then(|| ends[0].point.lerp(&ends[1].point, from / (from - to)))
    };
    let crossings: Vec<_> = points.windows(2).filter_map(crossing).collect();
    if crossings.is_empty() {
        return Err(Impossible("the curve does not cross the plane").into());
    }
    goal.best(crossings, |point, drawn| (point - drawn.point).norm())
}

/// Half way between a line and a curve, where they cross or come nearest.
fn curve_and_line(goal: &Goal, points: &[SurfacePoint], line: &Line) -> Outcome<Located> {
    // A measured curve passes a line that it is drawn to cross at about this distance or less, each time.
    const CROSSES: f64 = 0.1;
    let approach = |ends: &[SurfacePoint]| {
        let (along, length) = nalgebra::Unit::try_new_and_get(ends[1].point - ends[0].point, 0.0)?;
        let [free, _] = closest_points(&Line { point: ends[0].point, direction: along }, line).ok()?;
        let reach = (free - ends[0].point).dot(&along);
        let on_curve = ends[0].point + *along * reach.clamp(0.0, length);
        let on_line = line.project(&on_curve);
        Some((
            (on_line - on_curve).norm(),
            (0.0..=length).contains(&reach),
            center(&on_curve, &on_line),
            along.cross(&line.direction),
        ))
    };
    let mut found: Vec<_> = points.windows(2).filter_map(approach).collect();
    let least = found.iter().map(|(gap, ..)| *gap).fold(f64::INFINITY, f64::min);
    found.retain(|&(gap, within, ..)| gap == least || (within && gap <= least + CROSSES));
    let (_, _, point, direction) = goal.best(found, |(_, _, point, _), drawn| (point - drawn.point).norm())?;
    Ok((point, direction.normalize()))
}
