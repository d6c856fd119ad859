//! What a machine needs to know to leave a block that an operator has given up or wants measured again.

use nalgebra::{Point3, Vector3};
use tandem_dmis::Kind;
use tandem_dmis::statement::{Goto, Ptmeas};
use tandem_record::Code;

use super::touch::target_of;
use super::{Guidance, Placement, placed, program_to_machine};
use crate::engine::{Context, Fault};

/// How a fault lies in its block.
#[doc(hidden)]
pub struct WayOut {
    /// Whether the block is this carriage's alone. Of a shared one a retry repeats only the statement.
    pub is_own: bool,
    /// Where the tip would have gone in the rest of the block, if it touched nothing. `None` where that is not
    /// known without executing the block, or where the fault has shown that the program's ways are not free.
    pub rest: Option<Vec<WayPoint>>,
}

/// A point, and the direction in which the tip's centre lies one radius from it; zero for a `GOTO`.
type WayPoint = (Point3<f64>, Vector3<f64>);

/// `None` outside a block, and in one that an operator measures by hand.
pub(crate) fn way_out(cx: &mut Context, fault: &Fault) -> Option<WayOut> {
    let is_own = cx.thread.measuring.as_ref()?.depth > 0;
    if cx.block.as_ref()?.guidance == Guidance::Operator {
        return None;
    }
    let rest = match (fault.code(), cx.job.kind(cx.thread.at)) {
        (Code::Degenerate, Kind::Endmes) => Some(vec![]),
        (Code::NoTouch, Kind::Ptmeas(_)) if !cx.modal.probing.scanning.on => rest_of_block(cx),
        _ => None,
    };
    Some(WayOut { is_own, rest })
}

fn rest_of_block(cx: &mut Context) -> Option<Vec<WayPoint>> {
    let (program, mut way) = (cx.job.program.clone(), vec![]);
    for statement in &program.statements()[cx.thread.at + 1..] {
        match &statement.kind {
            Kind::Endmes | Kind::Crslct(_) => return Some(way),
            Kind::Goto(goto) => {
                let Goto::To { to, sensor: None } = &**goto else { return None };
                way.push((program_to_machine(cx) * cx.point(&to.point).ok()?, Vector3::zeros()));
            }
            Kind::Ptmeas(touch) if touch.attitude.is_none() => way.extend(approach_and_retract(cx, touch)?),
            other if leaves_the_way_alone(other) => {}
            _ => return None,
        }
    }
    None
}

fn leaves_the_way_alone(kind: &Kind) -> bool {
    use tandem_dmis::Major::*;
    matches!(kind.major(), Fedrat | Aclrat | Rapid | Finpos | Gotarg | Endgo | Text | JumpTarget)
}

fn approach_and_retract(cx: &mut Context, touch: &Ptmeas) -> Option<[WayPoint; 2]> {
    let target = target_of(cx, touch).and_then(|target| placed(cx, target)).ok()?;
    let aim = Placement::now(cx).ok()?.scan_point(&target);
    let distances = &cx.modal.probing.distances;
    Some([distances.approach, distances.retract].map(|distance| (aim.target + aim.normal.scale(distance), *aim.normal)))
}
