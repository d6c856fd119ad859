//! Moves tasks from one carriage to another.

use std::collections::HashSet;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{Round, Routes, Schedule};
use crate::balance::Watch;

/// Rounds with more tasks than this are not annealed: their regions are already as even as one task allows.
const MOST_ANNEALED: usize = 24;

/// Annealing steps, for each task squared.
const STEPS: usize = 200;

/// How many of the annealed routes are scheduled in full.
const MOST_SCHEDULES: usize = 400;

/// Hands tasks across the borders for as long as that shortens the longer of two routes.
pub(super) fn level(round: &Round, crew: &[usize], routes: &mut Routes, ranks: &mut [u8]) {
    let mut seconds: Vec<f64> = routes.iter().enumerate().map(|(own, route)| round.seconds(own, route)).collect();
    let mut places = vec![(0, 0); round.tasks.len()];
    for _ in round.all() {
        for (own, route) in routes.iter().enumerate() {
            route.iter().enumerate().for_each(|(at, &task)| places[task] = (own, at));
        }
        // What a task adds between two others.
        let added = |own: usize, before: Option<usize>, task: usize, after: Option<&usize>| {
            let detour =
                after.map_or(0.0, |&after| round.cost(own, Some(task), after) - round.cost(own, before, after));
            round.cost(own, before, task) + detour
        };
        let before = |own: usize, cut: usize| cut.checked_sub(1).map(|at| routes[own][at]);
        let mut best = None;
        for (task, &(giver, at)) in places.iter().enumerate() {
            let beside = round.neighbours[task]
                .iter()
                .flat_map(|&other| [0, 1].map(|side| (places[other].0, places[other].1 + side)));
            let idle = crew.iter().filter(|&&own| routes[own].is_empty()).map(|&own| (own, 0));
            for (taker, cut) in
                beside.chain(idle).filter(|&(taker, _)| seconds[taker] < seconds[giver] && round.can(taker, task))
            {
                let given = seconds[giver] - added(giver, before(giver, at), task, routes[giver].get(at + 1));
                let taken = seconds[taker] + added(taker, before(taker, cut), task, routes[taker].get(cut));
                let growth = given + taken - seconds[giver] - seconds[taker];
                if given.max(taken) < seconds[giver] - 1e-6 && best.is_none_or(|(least, _, _, _)| growth < least) {
                    best = Some((growth, task, (taker, cut), [given, taken]));
                }
            }
        }
        let Some((_, task, (taker, cut), times)) = best else { return };
        let (giver, at) = places[task];
        ranks[task] = before(taker, cut).or(routes[taker].get(cut).copied()).map_or(1, |beside| ranks[beside]);
        routes[giver].remove(at);
        routes[taker].insert(cut, task);
        [seconds[giver], seconds[taker]] = times;
    }
}

/// Searches a small round at random, where single tasks matter too much for regions to be the best cut.
pub(super) fn anneal(round: &Round, mut best: Option<Schedule>, watch: &Watch) -> Option<Schedule> {
    let count = round.tasks.len();
    if count > MOST_ANNEALED {
        return best;
    }
    let mut routes = best.as_ref().map(|best| best.routes.clone()).unwrap_or_else(|| {
        let own =
            |carriage| round.all().filter(|&task| round.task(task).carriages().next() == Some(carriage)).collect();
        (0..round.starts.len()).map(own).collect()
    });
    let row =
        |own: usize, after: Option<usize>| round.all().map(|task| round.cost(own, after, task)).collect::<Vec<_>>();
    let table = |own: usize| round.all().map(Some).chain([None]).map(|after| row(own, after)).collect::<Vec<_>>();
    // By carriage, the task before (or `count` at the start), and the task.
    let costs: Vec<_> = (0..routes.len()).map(table).collect();
    // The longest route, and a little of the others so that they do not wander.
    let judge = |routes: &Routes| {
        let each = routes.iter().zip(&costs).map(|(route, costs)| {
            [count].iter().chain(route).zip(route).map(|(&after, &task)| costs[after][task]).sum::<f64>()
        });
        let (longest, total) = each.fold((0.0f64, 0.0), |(longest, total), own| (longest.max(own), total + own));
        (longest, longest + 0.1 * total)
    };
    let (mut random, mut tried, (longest, mut score)) = (ChaCha8Rng::seed_from_u64(0), HashSet::new(), judge(&routes));
    let (steps, hottest) = (STEPS * count * count.min(12), 0.5 * longest.min(1e3) / count as f64);
    for step in (0..steps).take_while(|step| step % 256 != 0 || !watch.is_out_of_time()) {
        let trial = changed(&routes, count, &mut random);
        let (longest, new) = judge(&trial);
        let heat = hottest * (1.0 - step as f64 / steps as f64).powi(2);
        if new - score > -heat * random.random::<f64>().ln() {
            continue;
        }
        let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.seconds - 1e-6);
        if longest < to_beat && tried.len() < MOST_SCHEDULES && tried.insert(trial.clone()) {
            match Schedule::of(round, trial.clone()) {
                Some(schedule) if schedule.seconds < to_beat => best = Some(schedule),
                // It only looked good because the carriages' bodies were ignored, so the search turns back.
                _ => continue,
            }
        }
        (routes, score) = (trial, new);
    }
    best
}

fn changed(routes: &Routes, count: usize, random: &mut ChaCha8Rng) -> Routes {
    let mut routes = routes.clone();
    let [(one, at), (other, there)] = [(); 2].map(|()| {
        let places = routes.iter().enumerate().flat_map(|(own, route)| (0..route.len()).map(move |at| (own, at)));
        places.into_iter().nth(random.random_range(0..count)).unwrap_or_default()
    });
    match random.random_range(0..3) {
        0 if one == other => routes[one][at.min(there)..=at.max(there)].reverse(),
        1 => (routes[one][at], routes[other][there]) = (routes[other][there], routes[one][at]),
        _ => {
            let (task, taker) = (routes[one].remove(at), random.random_range(0..routes.len()));
            let cut = random.random_range(0..=routes[taker].len());
            routes[taker].insert(cut, task);
        }
    }
    routes
}
