//! `F.HIT[i]` and `F.RAWHIT[a..b]`. The hits of a set are those of its members, one after another.

use tandem_record::Xyz;

use super::{Choice, Hits, Instance, Pointer};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::source::ProbedPoint;
use crate::value::Value;

pub(super) fn chosen(cx: &mut Context, members: &[Instance], which: &Choice) -> Outcome<Vec<ProbedPoint>> {
    let label = &members[0].feature.label;
    let count: usize = members.iter().map(|member| member.feature.hits as usize).sum();
    if count == 0 {
        return Err(Mistake::undefined(format!("{label} has no hits")));
    }
    let every = Choice::Range(1..=i32::try_from(count).unwrap_or(i32::MAX));
    let which = if *which == Choice::Default { &every } else { which };
    let places = which.places(cx, count, format_args!("the hits of {label}"))?;
    let (mut hits, mut first) = (Vec::new(), 0);
    for Instance { place, feature } in members {
        let end = first + feature.hits as usize;
        for index in first.max(*places.start())..end.min(places.end() + 1) {
            let hit = cx.source.hit(&feature.label, *place, index - first);
            hits.push(hit.ok_or_else(|| Mistake::undefined(format!("the hits of {} were not kept", feature.label)))?);
        }
        first = end;
    }
    Ok(hits)
}

/// The surface points of whatever `pointer` names.
pub(crate) fn surface_points(cx: &mut Context, pointer: &Pointer) -> Outcome<Vec<Xyz>> {
    let members = pointer.features(cx)?;
    let which = pointer.hits.as_ref().map_or(&Choice::Default, |hits| &hits.which);
    Ok(chosen(cx, &members, which)?.iter().map(|hit| hit.point).collect())
}

pub(super) fn member(cx: &mut Context, members: &[Instance], hits: &Hits, name: &str) -> Outcome<Value> {
    let (theoretical, bare) = name.strip_prefix('T').map_or((false, name), |bare| (true, bare));
    let (is_vector, component) = match bare {
        "XYZ" | "IJK" => (bare == "IJK", None),
        "X" | "Y" | "Z" => (false, "XYZ".find(bare)),
        "I" | "J" | "K" => (true, "IJK".find(bare)),
        _ => {
            let known = "X, Y, Z, XYZ, I, J, K and IJK, each also with T before it";
            return Err(Mistake::undefined(format!("a hit has no .{name}; it has {known}")));
        }
    };
    let read = |hit: &ProbedPoint| {
        let triple = match (is_vector, theoretical) {
            (false, false) if hits.raw => hit.center,
            (false, false) => Some(hit.point),
            (false, true) => hit.target,
            (true, false) => hit.direction,
            (true, true) => hit.target_direction,
        };
        let triple = triple.ok_or_else(|| Mistake::undefined("only the surface points of these hits were kept"))?;
        Ok(component.map_or(triple.into(), |at| triple[at].into()))
    };
    let chosen = chosen(cx, members, &hits.which)?;
    match hits.which {
        Choice::One(_) => read(&chosen[0]),
        _ => Ok(Value::array(chosen.iter().map(read).collect::<Outcome<Vec<_>>>()?)),
    }
}
