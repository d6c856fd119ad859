//! From a program's nominal run to tasks that can be done in any order, between barriers that they cannot cross.

mod ability;
mod doubts;
mod items;
mod leads;
mod roles;
mod script;
mod stretches;
mod survey;
mod units;

use std::sync::Arc;

use tandem_cell::{CellConfig, Deed, NominalRun, Operation};
use tandem_dmis::Program;
use tandem_interp::Sensor;
use tandem_motion::{Point, Rate};
use tandem_record::{Code, Diagnostic};

pub(super) use self::ability::{Crew, sensor_of};
pub(super) use self::items::motions;
use self::items::{Item, carriage_of, ends};
use self::leads::Transfers;
pub(super) use self::roles::{Barrier, Role, role};
pub(super) use self::script::{Frame, Kept, Line, Script};
pub(super) use self::stretches::{Part, Stretch};
use super::arm::Arm;

/// A measurement with its lead-in and lead-out: what one carriage does in one go.
pub(super) struct Task {
    /// Places in the script.
    pub(super) lines: Vec<usize>,
    /// The one among them that first probes.
    pub(super) anchor: usize,
    /// The one that probes last.
    pub(super) last_probe: usize,
    /// Where its first move leads, and where its last one ends.
    pub(super) entry: Point,
    pub(super) exit: Point,
    /// What it begins and ends with.
    pub(super) sensors: [Option<Arc<Sensor>>; 2],
    /// For each carriage that can do it, the seconds from `entry` to `exit`, and the rate on the way there.
    pub(super) costs: Vec<Option<(f64, Rate)>>,
    /// Where the input comes from, and its own moves from there.
    pub(super) follows: Option<(Departure, Vec<usize>)>,
}

/// A place from which the input's own moves lead to a task.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Departure {
    /// The end of this task.
    Task(usize),
    /// The home of this carriage.
    Home(usize),
}

/// A program, ready to be planned.
pub(super) struct Outline<'a> {
    pub(super) cell: &'a CellConfig,
    pub(super) script: Script<'a>,
    pub(super) crew: Crew<'a>,
    pub(super) tasks: Vec<Task>,
    pub(super) parts: Vec<Part>,
    /// Whether a measurement was taken apart into its touches.
    pub(super) shares_a_feature: bool,
    /// Whether the input leaves the part after its last measurement.
    pub(super) withdraws: bool,
}

impl<'a> Outline<'a> {
    /// Fails with every feature that no carriage can measure.
    pub(super) fn of(program: &'a Program, run: &'a NominalRun, cell: &'a CellConfig) -> Result<Self, Vec<Diagnostic>> {
        let mut script = script::unroll(program, run);
        let lines = &script.lines[..];
        let mut crew =
            Crew::new((0..cell.carriages.len()).map(|carriage| Arm::new(cell, run, carriage)).collect(), lines);
        let items = share_out_of_reach(lines, &crew, items::items(lines));
        let shares_a_feature = items.iter().any(|item| matches!(item, Item::Work(work) if work.len() == 1));
        crew.survey(lines, &items);
        let items = items::join_chains(lines, items, |work| !crew.able(lines, work, &[]).is_empty());
        let hooked = leads::first_hooked(lines, &crew, &items).map(|at| crank_warning(program, lines[at].number));
        let mut items = leads::join_inseparable(lines, &crew, items);

        let transfers = Transfers::of(lines, &items);
        let (mut tasks, mut task_of, mut is_claimed) =
            (Vec::<Task>::new(), vec![None; items.len()], vec![false; lines.len()]);
        for (at, work) in items.iter().enumerate().filter(|(_, item)| matches!(item, Item::Work(_))) {
            let ([into, out], before) =
                (transfers.leads(&crew, at).map(Option::unwrap_or_default), transfers.before(at));
            let (travel, lead_in) = before.moves.split_at(before.moves.len() - into);
            let own = [lead_in, work.lines(), &transfers.after(at).moves[..out]].concat();
            let unclaimed = travel.iter().copied().filter(|&line| !is_claimed[line]).collect();
            let home = Departure::Home(carriage_of(lines, work.lines()));
            let departure = before.from.map_or(Some(home), |from| task_of[from].map(Departure::Task));
            let follows = departure.map(|departure| (departure, unclaimed));
            own.iter().for_each(|&line| is_claimed[line] = true);
            task_of[at] = Some(tasks.len());
            tasks.push(Task::new(lines, &crew, own, crew.able(lines, work.lines(), &transfers.coming(at)), follows));
        }
        let is_pose = |item: Option<usize>| item.is_some_and(|at| matches!(items[at], Item::Bar(Barrier::Pose, _)));
        let unclaimed = |wanted: &dyn Fn(&leads::Transfer) -> bool| -> Vec<usize> {
            transfers
                .all
                .iter()
                .filter(|t| wanted(t))
                .flat_map(|t| &t.moves)
                .copied()
                .filter(|&line| !is_claimed[line])
                .collect()
        };
        // The moves to and from what is left as it is stay as they are too.
        let mut posed = unclaimed(&|transfer| is_pose(transfer.from) || is_pose(transfer.to));
        posed.sort_unstable();
        let withdraws = !unclaimed(&|transfer| transfer.to.is_none() && !is_pose(transfer.from)).is_empty();
        for item in &mut items {
            if let Item::Move(line) = *item
                && posed.binary_search(&line).is_ok()
            {
                *item = Item::Bar(Barrier::Pose, vec![line]);
            }
        }

        let refusals: Vec<_> = tasks
            .iter()
            .filter(|task| task.carriages().next().is_none())
            .map(|task| task.refusal(program, lines))
            .collect();
        if !refusals.is_empty() {
            return Err(refusals);
        }
        let (parts, reused) = stretches::parts(lines, &items, &task_of, &mut tasks);
        let remarks: Vec<_> = reused.into_iter().map(|(label, line)| reuse_warning(program, label, line)).collect();
        script.remarks.extend(hooked.into_iter().chain(remarks));
        Ok(Self { cell, script, crew, tasks, parts, shares_a_feature, withdraws })
    }

    /// The seconds of the tasks and of the touches that stay as they are, shared evenly.
    pub(super) fn lower_bound(&self) -> f64 {
        let posed = self
            .parts
            .iter()
            .filter_map(|part| if let Part::Bar(Barrier::Pose, own) = part { Some(own) } else { None });
        let acts = posed.flatten().flat_map(|&line| &self.script.lines[line].acts);
        let kept = acts.filter_map(|act| if let Deed::Motion(motion) = &act.deed { motion.contact } else { None });
        self.tasks.iter().map(Task::least_seconds).chain(kept).sum::<f64>() / self.crew.arms.len() as f64
    }
}

/// A warning on a line of the main file.
fn remark(program: &Program, line: u32, message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(Code::Assumed, message).at(&program.files()[0].name, line)
}

fn crank_warning(program: &Program, line: u32) -> Diagnostic {
    let message = "a cranked stylus may be under the part here, so features stay together until it is clear above them";
    remark(program, line, message).with_help("draw it back between features, or give the cell file an [envelope]")
}

fn reuse_warning(program: &Program, label: &str, line: u32) -> Diagnostic {
    let message = format!("{label} is measured again, so the work before and after that is not done at the same time");
    remark(program, line, message)
        .with_help("give each feature a label of its own; in a loop or a macro, write F(@NAME)")
}

/// Takes apart the measurements that no carriage can do whole.
fn share_out_of_reach(lines: &[Line], crew: &Crew, items: Vec<Item>) -> Vec<Item> {
    let transfers = Transfers::of(lines, &items);
    let shared = items.iter().enumerate().flat_map(|(at, item)| {
        let is_too_large = matches!(item, Item::Work(work) if crew.able(lines, work, &transfers.coming(at)).is_empty());
        is_too_large.then(|| items::touch_by_touch(lines, item.lines())).flatten().unwrap_or_else(|| vec![item.clone()])
    });
    shared.collect()
}

impl Task {
    fn new(
        lines: &[Line],
        crew: &Crew,
        own: Vec<usize>,
        able: Vec<usize>,
        follows: Option<(Departure, Vec<usize>)>,
    ) -> Self {
        let ([entry, exit], origin) = (ends(lines, &own), crew.arms[carriage_of(lines, &own)].config);
        let ends = [motions(lines, &own).next(), motions(lines, &own).last()];
        let sensors = ends.map(|end| end.and_then(|(line, _)| sensor_of(line).cloned()));
        let rate = ends[0].and_then(|(_, motion)| match &motion.operation {
            Operation::Move { rate, .. } | Operation::Follow { rate, .. } => Some(*rate),
            Operation::Touch(_, probing) | Operation::Scan(_, probing, _) => Some(probing.travel),
            _ => None,
        });
        let cost = |carriage: usize| {
            let arm = &crew.arms[carriage];
            // The leads were cut for the first carriage, and hold for others whose ram points the same way.
            let may_leave = arm.ram() == crew.arms[*able.first()?].ram()
                || arm.may_lift(&entry, sensors[0].as_ref()) && arm.may_lift(&exit, sensors[1].as_ref());
            (able.contains(&carriage) && may_leave && crew.reaches(carriage, lines, &own)).then(|| {
                let mut at = entry;
                let each = motions(lines, &own)
                    .map(|(_, m)| arm.duration(m, &std::mem::replace(&mut at, m.rest.from()), origin));
                (each.sum(), rate.map_or(arm.top_rate(), |rate| arm.rate(rate, origin)))
            })
        };
        let costs = (0..crew.arms.len()).map(cost).collect();
        let probes = |line: &&usize| lines[**line].motions().any(|motion| items::probed(motion).next().is_some());
        let [anchor, last_probe] = [own.iter().find(probes), own.iter().rfind(probes)].map(|at| *at.unwrap_or(&own[0]));
        Self { anchor, last_probe, lines: own, entry, exit, sensors, costs, follows }
    }

    /// Those that can do it.
    pub(super) fn carriages(&self) -> impl Iterator<Item = usize> {
        (0..self.costs.len()).filter(|&carriage| self.costs[carriage].is_some())
    }

    pub(super) fn least_seconds(&self) -> f64 {
        self.costs.iter().flatten().map(|(seconds, _)| *seconds).fold(f64::INFINITY, f64::min)
    }

    fn refusal(&self, program: &Program, lines: &[Line]) -> Diagnostic {
        let label = lines[self.anchor].motions().find_map(|motion| match &motion.operation {
            Operation::Touch(touch, _) => Some(&*touch.subject.label),
            Operation::Scan(scan, ..) => Some(&*scan.start.subject.label),
            _ => None,
        });
        let (label, at) = (label.unwrap_or_default(), self.entry);
        let message =
            format!("no carriage can both reach and face F({label}) at ({:.0}, {:.0}, {:.0})", at.x, at.y, at.z);
        let refusal = Diagnostic::error(Code::Travel, message).at(&program.files()[0].name, lines[self.anchor].number);
        refusal.with_help("check the cell's travel, rams and sensors against this feature and the moves next to it")
    }
}
