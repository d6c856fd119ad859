//! The extensions of a feature: `.X`, `.TD`, `.SURFIJK` and the rest.

use nalgebra::Vector3;
use tandem_record::{Geometry, Xyz};

use super::Instance;
use crate::context::Context;
use crate::error::{Mistake, Outcome, suggestion};
use crate::value::Value;

/// A point or vector of a feature.
#[derive(Clone, Copy)]
enum Triple {
    Centroid,
    Start,
    End,
    Vector,
    Surface,
    Angle,
    Polar,
}

/// The extension of each whole triple, then those of its components.
const TRIPLES: [(Triple, [&str; 4]); 7] = [
    (Triple::Centroid, ["XYZ", "X", "Y", "Z"]),
    (Triple::Start, ["SXYZ", "SX", "SY", "SZ"]),
    (Triple::End, ["EXYZ", "EX", "EY", "EZ"]),
    (Triple::Vector, ["IJK", "I", "J", "K"]),
    (Triple::Surface, ["SURFIJK", "SURFI", "SURFJ", "SURFK"]),
    (Triple::Angle, ["ANGIJK", "ANGI", "ANGJ", "ANGK"]),
    (Triple::Polar, ["RAH", "PR", "PA", "PH"]),
];

const SIZES: [&str; 7] = ["D", "R", "A", "L", "W", "D2", "FORM"];

/// Any start of one of these words means the same as its first letter.
const LONG_NAMES: [&str; 5] = ["DIAMETER", "RADIUS", "ANGLE", "LENGTH", "WIDTH"];

/// `D` for `DIAM`, `TR` for `TRADIUS`, and any other name as it is.
pub(crate) fn short_name(name: &str) -> String {
    let (prefix, word) = name.split_at(usize::from(name.starts_with('T')));
    match LONG_NAMES.iter().find(|long| !word.is_empty() && long.starts_with(word)) {
        Some(long) => format!("{prefix}{}", &long[..1]),
        None => name.to_owned(),
    }
}

fn extensions() -> impl Iterator<Item = String> {
    let measured = TRIPLES.iter().flat_map(|(_, names)| *names).chain(SIZES);
    measured.flat_map(|name| [name.to_owned(), format!("T{name}")])
}

pub(super) fn member(cx: &mut Context, instance: &Instance, name: &str) -> Outcome<Value> {
    let feature = &instance.feature;
    match name {
        "ID" => Ok(Value::Text(feature.label.clone())),
        "TYP" => Ok(Value::Text(feature.kind.clone())),
        "NUMHITS" => Ok((feature.hits as usize).into()),
        "ALL" => {
            let mut fields = Vec::new();
            for name in extensions() {
                fields.extend(quantity(cx, instance, &name)?.map(|value| (name, value)));
            }
            for name in ["ID", "TYP", "NUMHITS"] {
                fields.push((name.to_owned(), member(cx, instance, name)?));
            }
            Ok(Value::structure(fields.iter().map(|(name, value)| (name.as_str(), value.clone()))))
        }
        _ => quantity(cx, instance, name)?
            .ok_or_else(|| Mistake::undefined(format!("the {} {} has no .{name}", feature.kind, feature.label))),
    }
}

/// A set has the centroid of its members. Its other extensions give an array with one element for each.
pub(super) fn of_set(cx: &mut Context, members: &[Instance], name: &str) -> Outcome<Value> {
    if name == "NUMHITS" {
        return Ok(members.iter().map(|member| member.feature.hits as usize).sum::<usize>().into());
    }
    let (theoretical, bare) = split_prefix(name);
    let Some((triple @ (Triple::Centroid | Triple::Polar), component)) = find_triple(bare) else {
        let values = members.iter().map(|instance| member(cx, instance, name));
        return Ok(Value::array(values.collect::<Outcome<Vec<_>>>()?));
    };
    let mut sum = Vector3::zeros();
    for instance in members {
        let point = geometry(instance, theoretical).point;
        sum += Vector3::from(
            point.ok_or_else(|| Mistake::undefined(format!("{} has no .{name}", instance.feature.label)))?,
        );
    }
    let centroid = (sum / members.len() as f64).into();
    Ok(pick(if matches!(triple, Triple::Polar) { polar(cx, centroid) } else { centroid }, component))
}

fn split_prefix(name: &str) -> (bool, &str) {
    name.strip_prefix('T').map_or((false, name), |bare| (true, bare))
}

fn find_triple(name: &str) -> Option<(Triple, usize)> {
    TRIPLES.iter().find_map(|(triple, names)| Some((*triple, names.iter().position(|known| *known == name)?)))
}

fn pick(triple: Xyz, component: usize) -> Value {
    component.checked_sub(1).map_or(triple.into(), |at| triple[at].into())
}

fn geometry(instance: &Instance, theoretical: bool) -> &Geometry {
    if theoretical { &instance.feature.nominal } else { &instance.feature.actual }
}

/// `None` where the extension exists but this feature has no such thing.
pub(super) fn quantity(cx: &mut Context, instance: &Instance, name: &str) -> Outcome<Option<Value>> {
    cx.spend_on_elements(2)?;
    let (theoretical, bare) = split_prefix(name);
    let shape = geometry(instance, theoretical);
    if let Some((triple, component)) = find_triple(bare) {
        let is_line = &*instance.feature.kind == "LINE";
        let found = match triple {
            Triple::Centroid => shape.point,
            Triple::Start => ends(cx, instance, theoretical)?.map(|[start, _]| start),
            Triple::End => ends(cx, instance, theoretical)?.map(|[_, end]| end),
            Triple::Vector => shape.direction,
            Triple::Surface if is_line => shape.orientation,
            Triple::Surface => shape.direction,
            Triple::Angle if is_line => shape.direction,
            Triple::Angle => shape.orientation,
            Triple::Polar => shape.point.map(|point| polar(cx, point)),
        };
        return Ok(found.map(|triple| pick(triple, component)));
    }
    let size = match short_name(bare).as_str() {
        "D" => shape.diameter.or(shape.width),
        "R" => shape.diameter.or(shape.width).map(|diameter| diameter / 2.0),
        "A" => shape.angle,
        "L" => match shape.length {
            None => ends(cx, instance, theoretical)?.map(|[a, b]| (Vector3::from(b) - Vector3::from(a)).norm()),
            length => length,
        },
        "W" => shape.width,
        "D2" => shape.minor_diameter,
        "FORM" => shape.form,
        _ => {
            cx.spend_on_elements(500)?;
            let known =
                extensions().chain(LONG_NAMES.into_iter().chain(["NUMHITS", "HIT", "RAWHIT"]).map(String::from));
            return Err(Mistake::undefined(format!("a feature has no extension .{name}{}", suggestion(name, known))));
        }
    };
    Ok(size.map(Value::Real))
}

/// Radius, angle in degrees and height, in the working plane.
fn polar(cx: &Context, point: Xyz) -> Xyz {
    let up = cx.upright_axis();
    let [x, y, z] = [1, 2, 3].map(|after| point[(up + after) % 3]);
    [x.hypot(y), y.atan2(x).to_degrees(), z]
}

/// An axis ends where its length or else its hits do. A curve runs from its first hit to its last.
fn ends(cx: &mut Context, instance: &Instance, theoretical: bool) -> Outcome<Option<[Xyz; 2]>> {
    let (feature, shape) = (&instance.feature, geometry(instance, theoretical));
    let source = cx.source;
    let hit = |index| {
        let hit = source.hit(&feature.label, instance.place, index)?;
        if theoretical { hit.target } else { Some(hit.point) }
    };
    let count = feature.hits as usize;
    let (Some(point), Some(direction), "LINE" | "CYLNDR" | "CONE") = (shape.point, shape.direction, &*feature.kind)
    else {
        let is_curve = ["GCURVE", "GSURF", "ARC"].contains(&&*feature.kind) && count > 0;
        return Ok(is_curve.then(|| Some([hit(0)?, hit(count - 1)?])).flatten());
    };
    let (point, direction) = (Vector3::from(point), Vector3::from(direction));
    let span = match shape.length {
        Some(length) => Some((0.0, length)),
        None => {
            cx.spend(count)?;
            let heights = (0..count).filter_map(hit).map(|hit| (Vector3::from(hit) - point).dot(&direction));
            heights
                .map(|height| (height, height))
                .reduce(|(low, high), (height, _)| (low.min(height), high.max(height)))
        }
    };
    Ok(span.map(|(low, high)| [low, high].map(|height| (point + direction * height).into())))
}
