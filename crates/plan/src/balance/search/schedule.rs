//! Makes routes safe: where each carriage stands before and after, and how long the zones make it wait.

use std::collections::HashMap;
use std::sync::Arc;

use tandem_interp::Sensor;
use tandem_motion::{Point, Sweep};

use super::reposition::{self, Wave, places_aside, sweeps_along};
use super::{Approach, Round, Routes, Stand};
use crate::balance::arm::Arm;
use crate::balance::settings::is_alike;
use crate::balance::way::Way;
use crate::conflicts::{self, Claim, Index, Search};

/// Room left round a parked carriage, because an alignment moves the real paths a little.
const PARKING_MARGIN: f64 = 5.0;

/// A round, planned.
pub(crate) struct Schedule {
    /// The phases that take carriages out of the others' way first.
    pub(crate) prelude: Vec<Wave>,
    pub(crate) routes: Routes,
    /// Where each carriage goes after its last task, if it cannot stay there.
    pub(crate) parks: Vec<Option<(Way, Point)>>,
    pub(crate) seconds: f64,
    /// The longest route alone.
    unhindered: f64,
}

/// One carriage's part of a round, as stretches of space and time. The first and the last are where it stands.
struct Course {
    legs: Vec<(Vec<Sweep>, f64)>,
    /// For each leg, the task whose own space it also takes.
    tasks: Vec<Option<usize>>,
    end: Stand,
}

impl Schedule {
    /// `None` if some carriage has nowhere to stand.
    pub(super) fn of(round: &Round, routes: Routes) -> Option<Self> {
        let (count, clearance) = (routes.len(), round.outline.cell.clearance);
        let (mut starts, mut parks) = (round.starts.clone(), vec![None; count]);
        for _ in 0..4 * count + 1 {
            let course = |own: usize| Course::of(round, own, &starts[own], &routes[own], parks[own]);
            let courses: Vec<Course> = (0..count).map(course).collect::<Option<_>>()?;
            let claims: Vec<_> = courses.iter().enumerate().map(|(own, course)| course.claims(round, own)).collect();
            let traffic = Traffic {
                indexes: claims.iter().map(|claims| Index::new(claims, clearance)).collect(),
                claims: &claims,
            };
            let is_free = |own: usize, stand: &Stand, margin: f64| {
                let body = round.outline.crew.arms[own].body(stand.sensor.as_ref());
                let rest: Vec<Sweep> = body.at(stand.at).map(|sweep| sweep.widened(margin)).collect();
                (0..count).all(|other| other == own || !traffic.indexes[other].meets(&Claim::new(&rest, 0..1, 0)))
            };
            let blocked_start = (0..count).find(|&own| !is_free(own, &starts[own], 0.0));
            let blocked_end = || {
                (0..count)
                    .find(|&own| !is_free(own, &courses[own].end, PARKING_MARGIN / 2.0) && !routes[own].is_empty())
            };
            if let Some(own) = blocked_start {
                let (from, next) = (&round.starts[own], routes[own].first());
                let onward = |stand: &Stand| next.map_or(Some(0.0), |&task| Some(round.approach(own, stand, task)?.1));
                let (_, at) = park(round, own, &routes[own], from, |stand| {
                    onward(stand).filter(|_| is_free(own, stand, PARKING_MARGIN))
                })?;
                starts[own] = from.moved_to(at);
            } else if let Some(own) = blocked_end() {
                let from = round.stand_after(*routes[own].last()?);
                parks[own] = Some(park(round, own, &routes[own], &from, |stand| {
                    is_free(own, stand, PARKING_MARGIN).then_some(0.0)
                })?);
            } else {
                let goals: Vec<_> = starts.iter().map(|start| start.at).collect();
                let prelude = reposition::directly(round.outline, &round.starts, &goals)?;
                let seconds = reposition::seconds(&prelude) + traffic.makespan(&courses);
                let unhindered = (0..count).map(|own| round.seconds(own, &routes[own])).fold(0.0, f64::max);
                return Some(Self { prelude, routes, parks, seconds, unhindered });
            }
        }
        None
    }

    /// Whether parking and waiting cost so much that fewer carriages might do better.
    pub(super) fn is_hindered(&self) -> bool {
        self.seconds > 1.1 * self.unhindered
    }
}

/// The quickest place for a carriage to stand. `onward` gives the seconds that a place costs later, or rules it out.
fn park(
    round: &Round,
    own: usize,
    route: &[usize],
    from: &Stand,
    onward: impl Fn(&Stand) -> Option<f64>,
) -> Option<(Way, Point)> {
    let (arm, sensor) = (&round.outline.crew.arms[own], from.sensor.as_ref());
    let (home, base) = (arm.config.home(), arm.lifted(&from.at, arm.heights.level));
    let above_tasks =
        route.iter().step_by(route.len() / 24 + 1).map(|&task| arm.lifted(&round.task(task).entry, arm.heights.high));
    let places = [home, base]
        .into_iter()
        .chain(above_tasks)
        .chain(places_aside(arm, &from.at))
        .filter(|at| arm.reaches(at) && arm.can_stand(at, sensor));
    let timed = places.filter_map(|at| {
        let way = arm.way([&from.at, &at], arm.heights.high, [sensor; 2], arm.top_rate())?;
        Some((way.seconds + onward(&from.moved_to(at))?, way, at))
    });
    timed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, way, at)| (way, at))
}

impl Course {
    fn of(round: &Round, own: usize, start: &Stand, route: &[usize], park: Option<(Way, Point)>) -> Option<Self> {
        let arm = &round.outline.crew.arms[own];
        let mut course = Self { legs: vec![], tasks: vec![], end: start.clone() };
        course.travel(arm, [start.at], 0.0);
        for &task in route {
            let (approach, seconds) = round.approach(own, &course.end, task)?;
            let via: Vec<Point> = match approach {
                Approach::Own(lines) => lines.iter().map(|&line| round.outline.script.lines[line].end()).collect(),
                Approach::New(way) => course.select(arm, &way, round.task(task).sensors[0].as_ref()),
            };
            course.travel(arm, via.into_iter().chain([round.task(task).entry]), seconds);
            course.legs.push((vec![], round.task(task).costs[own]?.0));
            course.tasks.push(Some(task));
            course.end = round.stand_after(task);
        }
        if let Some((way, at)) = park {
            course.travel(arm, way.points_to(at), way.seconds);
            course.end = course.end.moved_to(at);
        }
        Some(course)
    }

    /// Goes along `way` to where it selects `sensor`, if that is another. Gives the corners that are left.
    fn select(&mut self, arm: &Arm, way: &Way, sensor: Option<&Arc<Sensor>>) -> Vec<Point> {
        let held = self.end.sensor.clone();
        let Some((old, new)) = held.as_ref().zip(sensor).filter(|_| !is_alike(held.as_ref(), sensor)) else {
            return [way.before(), way.after()].concat();
        };
        self.travel(arm, way.before().iter().copied(), 0.0);
        self.legs.push((arm.selection([old, new], way.selected - (new.offset - old.offset)), 0.0));
        self.tasks.push(None);
        self.end = self.end.moved_to(way.selected);
        self.end.sensor = Some(new.clone());
        way.after().to_vec()
    }

    fn travel(&mut self, arm: &Arm, points: impl IntoIterator<Item = Point>, seconds: f64) {
        self.legs.push((sweeps_along(arm, &self.end, points), seconds));
        self.tasks.push(None);
    }

    fn claims<'a>(&'a self, round: &'a Round, own: usize) -> Vec<Claim<'a>> {
        let spaces = self
            .legs
            .iter()
            .zip(&self.tasks)
            .map(|((sweeps, _), task)| task.map_or(&sweeps[..], |task| round.sweeps(own, task)));
        spaces.map(|sweeps| Claim::new(sweeps, 0..1, 0)).collect()
    }
}

/// Every carriage's claims in a round. Nothing orders them.
struct Traffic<'a> {
    claims: &'a [Vec<Claim<'a>>],
    indexes: Vec<Index<'a>>,
}

impl Search for Traffic<'_> {
    fn search(&self, own: usize, claim: usize, other: usize, counts: &mut dyn FnMut(usize) -> bool) -> Option<usize> {
        self.indexes[other].earliest(&self.claims[own][claim], |_| true, counts)
    }
}

impl Traffic<'_> {
    /// When the last carriage finishes, with the zones that `fix` will add taken first come, first served.
    fn makespan(&self, courses: &[Course]) -> f64 {
        let runs = conflicts::runs(&self.claims.iter().map(Vec::len).collect::<Vec<_>>(), self);
        let seconds = |own: usize, legs: std::ops::Range<usize>| {
            courses[own].legs[legs].iter().map(|(_, seconds)| seconds).sum::<f64>()
        };
        let mut queues: Vec<_> =
            (0..courses.len()).map(|own| runs.iter().filter(move |run| run.carriage == own).peekable()).collect();
        // For each carriage, the time at which it has done so many legs.
        let (mut clocks, mut free_at) = (vec![(0.0, 0); courses.len()], HashMap::new());
        loop {
            let arrivals = queues.iter_mut().filter_map(|queue| queue.peek().copied()).map(|run| {
                let (time, done) = clocks[run.carriage];
                (time + seconds(run.carriage, done..run.claims.start), run)
            });
            let Some((arrival, run)) = arrivals.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let free = free_at.entry(run.zone).or_insert(0.0);
            *free = arrival.max(*free) + seconds(run.carriage, run.claims.clone());
            clocks[run.carriage] = (*free, run.claims.end);
            queues[run.carriage].next();
        }
        clocks
            .iter()
            .enumerate()
            .map(|(own, &(time, done))| time + seconds(own, done..courses[own].legs.len()))
            .fold(0.0, f64::max)
    }
}
