//! What a machine needs to know to leave a block that an operator has given up or wants measured again.

use nalgebra::{Point3, Vector3};
use tandem_dmis::statement::{Goto, Ptmeas};
use tandem_dmis::{Kind, Major};
use tandem_record::Code;

use super::touch::target_of;
use super::{Guidance, Placement, placed, program_to_machine};
use crate::engine::{Context, Fault, Measuring};
use crate::language::recovery::{assigns, retry_starts_over};

type WayPoint = (Point3<f64>, Vector3<f64>);

/// How a fault lies in its block.
#[doc(hidden)]
pub struct WayOut {
    /// What a retry would repeat.
    pub again: Again,
    /// What a skip would leave out.
    pub rest: Rest,
}

/// What is repeated after a fault.
#[doc(hidden)]
#[derive(PartialEq)]
pub enum Again {
    /// The block, from its start.
    Block,
    /// One touch or one straight move, which is taken up from where the tip is.
    Step,
    /// A statement of many moves, whose start may lie beyond the feature.
    Stretch,
    /// The block, though its table is no longer as it was at the start.
    TurnedBlock,
}

/// The rest of a block, after a fault.
#[doc(hidden)]
pub enum Rest {
    /// The tip would have gone through these points, had it touched nothing. Each has the direction in which the tip's
    /// centre lies one radius from it, which for a `GOTO` is zero.
    Way(Vec<(Point3<f64>, Vector3<f64>)>),
    /// Its touches are generated, and so are its ways in and out.
    Generated,
    /// Its way is not known without executing it, or the fault has shown that the program's ways are not free.
    Unknown,
    /// It calibrates, turns a table, changes the sensor or assigns a variable, and what follows counts on that.
    Needed,
}

/// `None` outside a block.
pub(crate) fn way_out(cx: &mut Context, fault: &Fault) -> Option<WayOut> {
    let (measuring, guidance) = (cx.thread.measuring.clone()?, cx.block.as_ref()?.guidance);
    let is_at_end = matches!(cx.job.kind(cx.thread.at), Kind::Endmes);
    let again = match cx.job.kind(cx.thread.at) {
        _ if guidance == Guidance::Operator => Again::Step,
        _ if retry_starts_over(cx) && measuring.has_lasting_effects => Again::TurnedBlock,
        _ if retry_starts_over(cx) => Again::Block,
        Kind::Ptmeas(_) if !cx.modal.probing.scanning.on => Again::Step,
        Kind::Goto(goto) if matches!(**goto, Goto::To { .. }) && !cx.modal.probing.scanning.on => Again::Step,
        Kind::Endmes if fault.code() == Code::Degenerate => Again::Step,
        _ => Again::Stretch,
    };
    let rest = match (fault.code(), cx.job.kind(cx.thread.at)) {
        _ if matches!(cx.job.kind(measuring.at), Kind::Calib(_)) => Rest::Needed,
        _ if !is_at_end && is_rest_needed(cx, &measuring) => Rest::Needed,
        _ if guidance == Guidance::Operator => Rest::Way(vec![]),
        (Code::Degenerate, Kind::Endmes) => Rest::Way(vec![]),
        (_, Kind::Endmes) if again == Again::Block && !cx.modal.probing.scanning.on => Rest::Generated,
        (Code::NoTouch, Kind::Ptmeas(_)) if !cx.modal.probing.scanning.on => {
            rest_of_block(cx).map_or(Rest::Unknown, Rest::Way)
        }
        _ => Rest::Unknown,
    };
    Some(WayOut { again, rest })
}

fn is_rest_needed(cx: &Context, measuring: &Measuring) -> bool {
    let end = cx.job.partner(measuring.at).unwrap_or(measuring.at);
    let kinds = |from: usize| (from..end).map(|at| cx.job.kind(at));
    let goes_back = kinds(measuring.at).any(|kind| matches!(kind.major(), Major::Do | Major::Jumpto));
    let is_in_line = !goes_back && (measuring.at..end).contains(&cx.thread.at);
    kinds(if is_in_line { cx.thread.at + 1 } else { measuring.at }).any(|kind| match kind {
        Kind::Goto(goto) => {
            matches!(**goto, Goto::Aim(_) | Goto::Arc { aim: Some(_), .. } | Goto::To { sensor: Some(_), .. })
        }
        Kind::Ptmeas(touch) => touch.attitude.is_some(),
        other if assigns(other) => true,
        other => matches!(other.major(), Major::Rotab | Major::Rotset | Major::Snslct | Major::Call),
    })
}

/// From the retract of the touch that has missed.
fn rest_of_block(cx: &mut Context) -> Option<Vec<WayPoint>> {
    let (program, mut way) = (cx.job.program.clone(), vec![]);
    for statement in &program.statements()[cx.thread.at..] {
        match &statement.kind {
            Kind::Endmes | Kind::Crslct(_) => return Some(way.split_off(2)),
            Kind::Goto(goto) => way.push(destination(cx, goto, *way.last()?)?),
            Kind::Ptmeas(touch) => way.extend(approach_and_retract(cx, touch)?),
            other if leaves_the_way_alone(other) => {}
            _ => return None,
        }
    }
    None
}

fn destination(cx: &Context, goto: &Goto, (from, away): WayPoint) -> Option<WayPoint> {
    let to_machine = program_to_machine(cx);
    match goto {
        Goto::To { to, .. } => Some((to_machine * cx.point(&to.point).ok()?, Vector3::zeros())),
        Goto::Relative { distance, direction } => {
            let by = cx.direction(direction).ok()?.scale(cx.length(distance).ok()?);
            Some((from + to_machine * by, away))
        }
        _ => None,
    }
}

fn leaves_the_way_alone(kind: &Kind) -> bool {
    use Major::*;
    matches!(kind.major(), Fedrat | Aclrat | Rapid | Finpos | Gotarg | Endgo | Text | JumpTarget)
}

fn approach_and_retract(cx: &mut Context, touch: &Ptmeas) -> Option<[WayPoint; 2]> {
    let target = target_of(cx, touch).and_then(|target| placed(cx, target)).ok()?;
    let aim = Placement::now(cx).ok()?.scan_point(&target);
    let distances = &cx.modal.probing.distances;
    Some([distances.approach, distances.retract].map(|distance| (aim.target + aim.normal.scale(distance), *aim.normal)))
}
