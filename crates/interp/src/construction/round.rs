//! Constructed circles and other outlines (input formats 5, 6, 7 and 12).

use nalgebra::{Isometry3, Translation3, UnitQuaternion, Vector3};
use tandem_dmis::statement::Construction;
use tandem_metrology::construct::{self, Circle, Ellipse, Impossible, Line, Outline, Plane, SKEW};
use tandem_metrology::{Form as Whole, Shape};

use super::{Goal, onto_plane, outline_of, read_pair};
use crate::engine::{Context, Outcome};
use crate::features::{Form, Geometry, InDmis, Operand, SurfacePoint, across};

pub(super) fn construct(cx: &Context, goal: &Goal, method: &Construction) -> Outcome<Option<Geometry>> {
    let drawn = goal.drawn();
    let circle = match (method, &drawn.form) {
        (Construction::Project { of, onto }, _) => {
            return project(goal, &Operand::read(cx, of)?, &onto_plane(cx, onto.as_deref())?).map(Some);
        }
        (Construction::Intersection(first, second), Form::Ellipse { by_minor, .. }) => {
            let (plane, solid) = plane_and_solid(read_pair(cx, first, second)?)?;
            let Ellipse { center, major_axis, major_radius, minor_radius, .. } = construct::section(&solid, &plane)?;
            let form = Form::Ellipse { major: 2.0 * major_radius, minor: 2.0 * minor_radius, by_minor: *by_minor };
            let secondary = *major_axis * major_axis.dot(&drawn.secondary).signum();
            return Ok(Some(Geometry { form, side: drawn.side, point: center, direction: *plane.normal, secondary }));
        }
        (Construction::Intersection(first, second), Form::Circle { .. }) => {
            let (plane, solid) = plane_and_solid(read_pair(cx, first, second)?)?;
            square_section(&solid, &plane)?
        }
        (Construction::Tangent(first, second), Form::Circle { diameter }) => {
            let (first, second) = read_pair(cx, first, second)?;
            let circles = construct::circles_touching(&outline_of(&first)?, &outline_of(&second)?, diameter / 2.0)?;
            goal.best(circles, |circle, drawn| (circle.center - drawn.point).norm())?
        }
        (Construction::TangentThrough { to, through }, Form::Circle { .. }) => {
            let (to, through) = read_pair(cx, to, through)?;
            let point = through.middle(cx)?;
            let outline = match to.geometry.as_plane().map(Plane::new) {
                Some(plane) => {
                    let along = plane.normal.cross(&across(&plane.normal, &drawn.direction));
                    Outline::Line(Line::new((plane.project(&point), along)))
                }
                None => outline_of(&to)?,
            };
            construct::circle_touching(&outline, &point)?
        }
        (Construction::ConeAtDiameter { diameter, cone }, Form::Circle { .. }) => {
            let radius = cx.length(diameter)? / 2.0;
            on_cone(&Operand::read(cx, cone)?, |slope| radius / slope)?
        }
        (Construction::ConeAtDistance { distance, cone }, Form::Circle { .. }) => {
            let distance = cx.length(distance)?;
            on_cone(&Operand::read(cx, cone)?, |_| distance)?
        }
        _ => return Ok(None),
    };
    let form = Form::Circle { diameter: 2.0 * circle.radius };
    Ok(Some(Geometry { side: drawn.side, ..Geometry::new(form, circle.center, goal.signed(*circle.normal)) }))
}

fn plane_and_solid((first, second): (Operand, Operand)) -> Outcome<(Plane, Shape)> {
    let (plane, solid) = if first.geometry.as_plane().is_some() { (first, second) } else { (second, first) };
    let is_round =
        |shape: &Shape| matches!(shape.form, Whole::Cylinder { .. } | Whole::Cone { .. } | Whole::Sphere { .. });
    let shape =
        solid.geometry.shape().filter(is_round).ok_or_else(|| solid.is_not("a cylinder, a cone or a sphere"))?;
    Ok((Plane::new(plane.plane()?), shape))
}

/// The circle in which a plane cuts a sphere, or a cylinder or cone that stands square to it.
fn square_section(solid: &Shape, plane: &Plane) -> Outcome<Circle> {
    let Ellipse { center, minor_radius, .. } = construct::section(solid, plane)?;
    if matches!(solid.form, Whole::Sphere { .. }) {
        return Ok(Circle { center, normal: plane.normal, radius: minor_radius });
    }
    if solid.direction().cross(&plane.normal).norm() > SKEW {
        return Err(Impossible("the axis is not square to the plane, so the section is an ellipse").into());
    }
    let center = construct::line_and_plane(&Line { point: solid.point(), direction: solid.direction() }, plane)?;
    let radius = match solid.form {
        Whole::Cone { angle, .. } => (center - solid.point()).norm() * (angle / 2.0).tan(),
        _ => minor_radius,
    };
    Ok(Circle { center, normal: plane.normal, radius })
}

/// The circle of a cone at the height that `height` gives for the slope of its side.
fn on_cone(cone: &Operand, height: impl Fn(f64) -> f64) -> Outcome<Circle> {
    let Some(shape @ Shape { form: Whole::Cone { angle, .. }, .. }) = cone.geometry.shape() else {
        return Err(cone.is_not("a cone"));
    };
    let (slope, normal) = ((angle / 2.0).tan(), shape.direction());
    let radius = Some((height(slope) * slope).abs())
        .filter(|&radius| radius > 0.0)
        .ok_or(Impossible("it would have no size"))?;
    Ok(Circle { center: shape.point() + *normal * height(slope), normal, radius })
}

/// An outline laid into a plane with its size unchanged, or a curve's shadow on it.
fn project(goal: &Goal, of: &Operand, onto: &Plane) -> Outcome<Geometry> {
    let (source, drawn) = (&of.geometry, goal.drawn());
    let normal = *onto.normal * onto.normal.dot(&source.direction).signum();
    let form = match (&drawn.form, &source.form) {
        (Form::Curve { .. }, Form::Curve { points }) => {
            let shadow = |at: &SurfacePoint| SurfacePoint { point: onto.project(&at.point), ..*at };
            let form = Form::Curve { points: points.iter().map(shadow).collect() };
            return Ok(Geometry::new(form, onto.project(&source.point), goal.signed(normal)));
        }
        (Form::Circle { .. }, Form::Arc { radius, .. }) => Form::Circle { diameter: 2.0 * radius },
        (Form::Circle { .. }, Form::Sphere { diameter, .. }) => {
            let circle =
                Geometry::new(Form::Circle { diameter: *diameter }, onto.project(&source.point), goal.signed(normal));
            return Ok(Geometry { side: drawn.side, ..circle });
        }
        (wanted, given) if wanted.word() == given.word() && given.is_outline() => given.clone(),
        (wanted, _) => return Err(of.is_not(&format!("a {}", wanted.word()))),
    };
    if normal.dot(&source.direction) < SKEW {
        return Err(Impossible("it stands square to the plane").into());
    }
    let turn = UnitQuaternion::rotation_between(&source.direction, &normal).unwrap_or_default();
    let shift: Vector3<f64> = onto.project(&source.point) - source.point;
    let laid = source.transformed(&(Translation3::from(shift) * Isometry3::rotation_wrt_point(turn, source.point)));
    // An arc's angles count about its direction, which therefore stays.
    let direction = if matches!(form, Form::Arc { .. }) { laid.direction } else { goal.signed(laid.direction) };
    Ok(Geometry { form, side: drawn.side, direction, ..laid })
}
