//! Functions of points, vectors and pointers to features.

use nalgebra::Vector3;
use tandem_record::{Feature, Xyz};

use super::{Builtin, builtin};
use crate::access;
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::references;
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("MPOINT", 3..=3, |cx, a| Ok([cx.real(&a[0])?, cx.real(&a[1])?, cx.real(&a[2])?].into())),
    builtin("DOT", 2..=2, |_, a| Ok(vector(&a[0])?.dot(&vector(&a[1])?).into())),
    builtin("CROSS", 2..=2, |_, a| Ok(point(vector(&a[0])?.cross(&vector(&a[1])?)))),
    builtin("UNIT", 1..=1, |_, a| Ok(point(vector(&a[0])?.try_normalize(0.0).unwrap_or(Vector3::z())))),
    builtin("DELTA", 3..=3, |cx, a| Ok(point(vector(&a[0])? + direction(vector(&a[1])?)? * cx.real(&a[2])?))),
    builtin("ANGLEBETWEEN", 2..=2, |_, a| {
        let (first, second) = (direction(vector(&a[0])?)?, direction(vector(&a[1])?)?);
        Ok(first.cross(&second).norm().atan2(first.dot(&second)).to_degrees().into())
    }),
    builtin("DIST3D", 2..=2, |cx, a| Ok((centroid(cx, &a[1])? - centroid(cx, &a[0])?).norm().into())),
    builtin("DIST2D", 3..=3, distance_2d),
    builtin("TUTORELEMENT", 1..=1, tutor_element),
];

fn point(vector: Vector3<f64>) -> Value {
    Value::Point(vector.into())
}

fn vector(value: &Value) -> Outcome<Vector3<f64>> {
    match value {
        Value::Point(point) => Ok((*point).into()),
        other => Err(Mistake::wrong_type("a point", other)),
    }
}

fn direction(vector: Vector3<f64>) -> Outcome<Vector3<f64>> {
    vector.try_normalize(0.0).ok_or_else(|| Mistake::value("a vector of no length has no direction"))
}

fn centroid(cx: &mut Context, feature: &Value) -> Outcome<Vector3<f64>> {
    vector(&access::member(cx, feature, "XYZ", false)?)
}

fn feature(cx: &mut Context, value: &Value) -> Outcome<Feature> {
    match value {
        Value::Pointer(pointer) => pointer.feature(cx),
        Value::Text(label) => references::pointer(cx, label).and_then(|pointer| feature(cx, &pointer)),
        other => Err(Mistake::wrong_type("a feature", other)),
    }
}

/// Along a plane's normal, or square to an axis within the working plane.
fn distance_2d(cx: &mut Context, a: &[Value]) -> Outcome<Value> {
    let between = centroid(cx, &a[1])? - centroid(cx, &a[0])?;
    let reference = feature(cx, &a[2])?;
    let distance = match (&*reference.kind, reference.actual.direction.map(Vector3::from)) {
        ("PLANE" | "PARPLN" | "SYMPLN", Some(normal)) => between.dot(&normal),
        ("LINE" | "CYLNDR" | "CONE", Some(axis)) => {
            let up = Vector3::ith(cx.upright_axis(), 1.0);
            // An axis that stands on the working plane is square to all of it.
            match up.cross(&axis).try_normalize(STANDING) {
                Some(across) => between.dot(&across),
                None => between.cross(&up).norm(),
            }
        }
        (kind, _) => return Err(Mistake::value(format!("the third feature is a {kind}, not a plane or an axis"))),
    };
    Ok(distance.abs().into())
}

/// The sine of the tilt below which a measured axis counts as standing on the working plane: about one degree.
const STANDING: f64 = 0.0175;

/// The result structure of the Tutor software: empty, an array of empty ones, or filled from a feature.
fn tutor_element(cx: &mut Context, a: &[Value]) -> Outcome<Value> {
    if a[0].as_number().is_none() {
        return Ok(tutor_structure(&feature(cx, &a[0])?));
    }
    let blank = tutor_structure(&Feature::default());
    match usize::try_from(cx.integer(&a[0])?) {
        Ok(1) => Ok(blank),
        Ok(count @ 2..) => cx.spend_on_elements(count).map(|()| Value::array(std::iter::repeat_n(blank, count))),
        _ => Err(Mistake::value("the number of elements must be at least 1")),
    }
}

fn tutor_structure(feature: &Feature) -> Value {
    let shape = &feature.actual;
    let (at @ [x, y, z], [i, j, k]): (Xyz, Xyz) =
        (shape.point.unwrap_or_default(), shape.direction.unwrap_or_default());
    let is_blank = feature.label.is_empty();
    let located = [("X", x), ("Y", y), ("Z", z), ("PR", x.hypot(y)), ("PA", y.atan2(x).to_degrees())];
    let turned =
        [("AXY", j.atan2(i)), ("AYZ", k.atan2(j)), ("AZX", i.atan2(k))].map(|(name, a)| (name, a.to_degrees()));
    let aimed = [("I", i), ("J", j), ("K", k), ("CX", i), ("CY", j), ("CZ", k), ("DS", Vector3::from(at).norm())];
    let offset = shape.point.zip(feature.nominal.point).map(|(a, n)| (Vector3::from(a) - Vector3::from(n)).norm());
    let optional = [
        ("DM", shape.diameter.or(shape.width)),
        ("DM2", shape.minor_diameter),
        ("A", shape.angle),
        ("F", shape.form),
        ("TP", offset.map(|offset| 2.0 * offset)),
        ("SDEV", None),
    ];
    let present = optional.into_iter().filter_map(|(name, value)| Some((name, value.or(is_blank.then_some(0.0))?)));
    let numbers = located.into_iter().chain(turned).chain(aimed).chain(present).map(|(name, x)| (name, x.into()));
    Value::structure(numbers.chain([("ID", (*feature.label).into()), ("TYPE", (*feature.kind).into())]))
}
