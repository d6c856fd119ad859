//! `ITERAT`: measuring the datum features again until the alignment settles.

use tandem_dmis::statement::{Convergence, CriterionDirection, Iterat};
use tandem_gdt::Measured;

use super::Axial;
use crate::engine::{Context, Outcome};
use crate::output::Line;

/// An `ITERAT` that has sent the program back.
#[derive(Clone)]
pub(super) struct Iteration {
    statement: usize,
    count: usize,
    deviations: Vec<f64>,
}

pub(crate) fn iterat(cx: &mut Context, statement: &Iterat) -> Outcome {
    let deviations = deviations(cx, statement)?;
    let earlier = cx.modal.frames.iteration.take().filter(|earlier| earlier.statement == cx.thread.at);
    let count = earlier.as_ref().map_or(1, |earlier| earlier.count + 1);
    let incremental = statement.measure == Convergence::Incremental;
    let before = |k: usize| earlier.as_ref().filter(|_| incremental).map_or(0.0, |earlier| earlier.deviations[k]);
    let reached = deviations.iter().enumerate().map(|(k, now)| (now - before(k)).abs()).fold(0.0, f64::max);
    let line = Line::new("ITERAT").label("", &cx.name(&statement.repeat)?).label("", &cx.name(&statement.fail)?);
    cx.write(&line.deviation(reached).word(statement.measure.word()).integer(count as i64));
    cx.assign(&statement.variable, cx.length_value(reached)?)?;
    // A change between iterations needs two of them.
    if reached <= cx.length(&statement.convergence)? && !(incremental && count == 1) {
        return Ok(());
    }
    if count >= cx.count(&statement.limit, "the limit")? {
        return cx.jump(&statement.fail);
    }
    cx.modal.frames.iteration = Some(Iteration { statement: cx.thread.at, count, deviations });
    cx.jump(&statement.repeat)
}

/// Each feature's actual less its nominal, along its criterion's direction.
fn deviations(cx: &Context, statement: &Iterat) -> Outcome<Vec<f64>> {
    let mut deviations = Vec::new();
    for criterion in &statement.criteria {
        for label in &criterion.features {
            let Measured { actual, numbers, .. } = cx.measured(label)?;
            let along = match &criterion.along {
                CriterionDirection::Axis(axis) => *axis.axis(),
                CriterionDirection::Vector(vector) => *cx.direction(vector)?,
                CriterionDirection::Nominal => numbers.direction,
            };
            deviations.push(along.dot(&(actual.point - numbers.point)));
        }
    }
    Ok(deviations)
}
