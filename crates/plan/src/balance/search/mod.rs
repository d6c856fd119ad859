//! Gives each task of a round a carriage and a place in its route.
//!
//! `split` cuts the part into a region for each carriage, `route` orders each region, and `exchange` moves tasks between
//! routes. All three ignore the other carriages' bodies; `schedule` then finds where they must park and wait.

mod exchange;
mod reposition;
mod route;
mod schedule;
mod split;

use std::cell::OnceCell;
use std::sync::Arc;

use tandem_cell::{Operation, sweeps_of};
use tandem_interp::Sensor;
use tandem_motion::{Point, Sweep};

pub(super) use self::reposition::{Wave, reposition};
pub(super) use self::schedule::Schedule;
use super::Watch;
use super::read::{Departure, Outline, Task, motions};
use super::way::{Way, path_time};

/// The cost of a way that does not exist. It is finite so that sums can still be compared.
const IMPOSSIBLE: f64 = 1e7;

/// How many of a task's nearest others the local searches try it next to.
const NEIGHBOURS: usize = 10;

/// Where a carriage is between rounds.
#[derive(Clone)]
pub(super) struct Stand {
    pub(super) at: Point,
    pub(super) sensor: Option<Arc<Sensor>>,
    /// The task that it has just left.
    pub(super) task: Option<usize>,
}

impl Stand {
    pub(super) fn moved_to(&self, at: Point) -> Self {
        Self { at, sensor: self.sensor.clone(), task: None }
    }
}

/// How a carriage comes to a task.
#[expect(
    clippy::large_enum_variant,
    reason = "the search makes one for each way that it weighs: a box would allocate each time"
)]
pub(super) enum Approach<'a> {
    /// By these lines of the input.
    Own(&'a [usize]),
    New(Way),
}

/// For each carriage, places in [`Round::tasks`].
type Routes = Vec<Vec<usize>>;

/// Tasks that one phase does.
pub(super) struct Round<'a> {
    outline: &'a Outline<'a>,
    /// Places in the outline's tasks.
    pub(super) tasks: Vec<usize>,
    starts: Vec<Stand>,
    neighbours: Vec<Vec<usize>>,
    /// By task and carriage.
    sweeps: Vec<OnceCell<Vec<Sweep>>>,
}

impl<'a> Round<'a> {
    pub(super) fn new(outline: &'a Outline<'a>, tasks: Vec<usize>, starts: Vec<Stand>) -> Self {
        let neighbours = nearest(&tasks.iter().map(|&task| outline.tasks[task].entry).collect::<Vec<_>>());
        Self { outline, sweeps: vec![OnceCell::new(); tasks.len() * starts.len()], tasks, starts, neighbours }
    }

    /// The fastest safe schedule that the search finds. Past the time limit it takes the first.
    pub(super) fn plan(&self, watch: &Watch, progress: impl Fn(f64)) -> Option<Schedule> {
        let mut best: Option<Schedule> = None;
        let mut crew: Vec<usize> =
            (0..self.starts.len()).filter(|&own| self.all().any(|task| self.can(own, task))).collect();
        let mut crews = vec![crew.clone()];
        // Where carriages are in each other's way, fewer can be faster.
        while !crews.is_empty() {
            let before = best.as_ref().map_or(f64::INFINITY, |best| best.seconds);
            for trial in
                crews.iter().filter(|trial| self.all().all(|task| trial.iter().any(|&own| self.can(own, task))))
            {
                let even = self.all().map(|task| self.task(task).least_seconds()).sum::<f64>() / trial.len() as f64;
                for (done, flow) in (1..).zip(split::FLOWS) {
                    if best.as_ref().is_some_and(|best| best.seconds <= even || watch.is_out_of_time()) {
                        break;
                    }
                    let schedule = Schedule::of(self, split::routes(self, trial, flow, watch));
                    if let Some(schedule) =
                        schedule.filter(|new| best.as_ref().is_none_or(|best| new.seconds < best.seconds))
                    {
                        (best, crew) = (Some(schedule), trial.clone());
                    }
                    progress(f64::from(done) / (split::FLOWS.len() + 1) as f64);
                }
            }
            let is_hindered = best.as_ref().is_none_or(|best| best.seconds < before && best.is_hindered());
            if best.is_none()
                && let Some(fewer) =
                    crews.iter().find(|fewer| self.all().all(|t| fewer.iter().any(|&own| self.can(own, t))))
            {
                crew.clone_from(fewer);
            } else if best.is_none() {
                break;
            }
            let without = |gone: &usize| crew.iter().copied().filter(|own| own != gone).collect();
            crews = if is_hindered && crew.len() > 1 { crew.iter().rev().map(without).collect() } else { vec![] };
        }
        exchange::anneal(self, best, watch)
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.tasks.len()
    }

    fn task(&self, task: usize) -> &'a Task {
        &self.outline.tasks[self.tasks[task]]
    }

    fn can(&self, carriage: usize, task: usize) -> bool {
        self.task(task).costs[carriage].is_some()
    }

    pub(super) fn stand_after(&self, task: usize) -> Stand {
        Stand { at: self.task(task).exit, sensor: self.task(task).sensors[1].clone(), task: Some(self.tasks[task]) }
    }

    /// The quicker way to a task, and its seconds.
    fn come(
        &self,
        carriage: usize,
        from: (&Point, Option<&Arc<Sensor>>, Option<usize>),
        task: usize,
    ) -> Option<(Approach<'a>, f64)> {
        let (arm, task, (at, sensor, left)) = (&self.outline.crew.arms[carriage], self.task(task), from);
        let (_, rate) = task.costs[carriage]?;
        let floor =
            self.outline.crew.floor(carriage, left.map(|left| self.outline.tasks[left].last_probe), task.anchor);
        let new = arm
            .way([at, &task.entry], floor, [sensor, task.sensors[0].as_ref()], rate)
            .map(|way| (Approach::New(way), way.seconds));
        let departure = left.map(Departure::Task).or(arm.is_home(at).then_some(Departure::Home(carriage)));
        let own = task.follows.as_ref().filter(|(before, _)| Some(*before) == departure).and_then(|(_, own)| {
            let points = own.iter().map(|&line| self.outline.script.lines[line].end());
            let seconds = path_time([*at].into_iter().chain(points.clone()).chain([task.entry]), rate);
            let seconds = seconds + arm.change_time(sensor, task.sensors[0].as_ref());
            points.into_iter().all(|point| arm.reaches(&point)).then_some((Approach::Own(own), seconds))
        });
        match (own, new) {
            (Some(own), Some(new)) if new.1 < own.1 - 1e-6 => Some(new),
            (own, new) => own.or(new),
        }
    }

    pub(super) fn approach(&self, carriage: usize, from: &Stand, task: usize) -> Option<(Approach<'a>, f64)> {
        self.come(carriage, (&from.at, from.sensor.as_ref(), from.task), task)
    }

    /// The seconds that a task adds to a route, after another or at the start.
    fn cost(&self, carriage: usize, after: Option<usize>, task: usize) -> f64 {
        let come = match after.map(|after| (self.task(after), self.tasks[after])) {
            Some((before, number)) => {
                self.come(carriage, (&before.exit, before.sensors[1].as_ref(), Some(number)), task)
            }
            None => self.approach(carriage, &self.starts[carriage], task),
        };
        come.zip(self.task(task).costs[carriage]).map_or(IMPOSSIBLE, |((_, travel), (own, _))| travel + own)
    }

    /// How long a route takes with nobody in its way.
    fn seconds(&self, carriage: usize, route: &[usize]) -> f64 {
        let before = std::iter::once(None).chain(route.iter().copied().map(Some));
        before.zip(route).map(|(after, &task)| self.cost(carriage, after, task)).sum()
    }

    /// The space that a carriage sweeps in a task.
    fn sweeps(&self, carriage: usize, task: usize) -> &[Sweep] {
        self.sweeps[task * self.starts.len() + carriage].get_or_init(|| {
            let (arm, task) = (&self.outline.crew.arms[carriage], self.task(task));
            let (mut held, mut at) = (task.sensors[0].as_ref(), task.entry);
            let mut sweeps: Vec<Sweep> = arm.body(held).at(at).collect();
            for (_, motion) in motions(&self.outline.script.lines, &task.lines) {
                match &motion.operation {
                    Operation::Select { sensor, .. } => {
                        sweeps.extend(held.replace(sensor).map_or(vec![], |old| arm.selection([old, sensor], at)));
                    }
                    operation => sweeps.extend(sweeps_of(&arm.body(held), at, operation)),
                }
                at = motion.rest.from();
            }
            sweeps
        })
    }
}

/// For each point, its nearest others.
fn nearest(points: &[Point]) -> Vec<Vec<usize>> {
    let axis = split::widest(points.iter().copied());
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a][axis].total_cmp(&points[b][axis]));
    let mut all = vec![vec![]; points.len()];
    for (place, &own) in order.iter().enumerate() {
        let mut found: Vec<(f64, usize)> = vec![];
        let sides: [&mut dyn Iterator<Item = &usize>; 2] =
            [&mut order[..place].iter().rev(), &mut order[place + 1..].iter()];
        for side in sides {
            for &other in side {
                if found
                    .get(NEIGHBOURS - 1)
                    .is_some_and(|(far, _)| (points[other][axis] - points[own][axis]).abs() >= *far)
                {
                    break;
                }
                let distance = (points[other] - points[own]).norm();
                found.insert(found.partition_point(|(nearer, _)| *nearer <= distance), (distance, other));
                found.truncate(NEIGHBOURS);
            }
        }
        all[own] = found.into_iter().map(|(_, other)| other).collect();
    }
    all
}
