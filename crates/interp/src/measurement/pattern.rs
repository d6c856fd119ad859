//! `MEAS/PATERN`, by which programs before DMIS 5.0 measure every member of a pattern in one block (Annex G.6.1).

use std::rc::Rc;

use tandem_record::Name;

use super::block::{Block, block, finish_feature};
use crate::engine::{Context, Outcome};
use crate::features::{Feature, Form, Geometry, Hit, Made, Nominal};

/// Each hit belongs to the member whose centre is nearest. A member that gets none is touched automatically.
pub(super) async fn finish(cx: &mut Context) -> Outcome {
    let whole = block(cx)?.clone();
    let outcome = measure_members(cx, &whole).await;
    cx.block = Some(whole);
    outcome
}

async fn measure_members(cx: &mut Context, whole: &Block) -> Outcome {
    let Form::Pattern { members: names } = &whole.nominal.geometry.form else { return Ok(()) };
    let labels: Vec<Name> = names.iter().map(|name| name.as_str().into()).collect();
    let nominals = labels.iter().map(|label| cx.get(label)).collect::<Outcome<Vec<Rc<Nominal>>>>()?;
    let owner = |hit: &Hit| {
        let apart = |place: &usize| (nominals[*place].geometry.center() - hit.target.point).norm();
        (0..nominals.len()).min_by(|a, b| apart(a).total_cmp(&apart(b)))
    };
    let mut members: Vec<Rc<Feature>> = vec![];
    for (place, (label, nominal)) in labels.iter().zip(&nominals).enumerate() {
        let mut part = whole.clone();
        part.hits.retain(|hit| owner(hit) == Some(place));
        (part.label, part.nominal, part.count) =
            (label.clone(), nominal.clone(), whole.count.div_ceil(labels.len()).max(1));
        cx.block = Some(part);
        finish_feature(cx, None).await?;
        members.push(cx.get(label)?);
    }
    let pattern = Geometry::pattern(names.clone(), members.iter().map(|member| &member.actual));
    let made = Made::exactly(pattern.transformed(&whole.frames.actual.inverse()));
    Feature { members, ..whole.clone().into_feature(cx, made) }.store(cx)
}
