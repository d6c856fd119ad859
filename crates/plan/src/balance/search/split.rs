//! Cuts the part into one region for each carriage, of about equal work.

use tandem_motion::{Bounds, Point};

use super::{Round, Routes, exchange, route};
use crate::balance::Watch;
use crate::conflicts::{Claim, Index};

/// Which way the carriages work through their regions. If all go the same way, each is at a border at the other end of
/// the cycle from its neighbour.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Up,
    Down,
    Free,
}

pub(super) const FLOWS: [Flow; 3] = [Flow::Up, Flow::Down, Flow::Free];

/// How often the regions are cut, each time by the costs of the routes before.
const PASSES: usize = 2;

pub(super) fn routes(round: &Round, crew: &[usize], flow: Flow, watch: &Watch) -> Routes {
    let mut weights: Vec<f64> = round.all().map(|task| round.task(task).least_seconds() + 1.0).collect();
    let (mut routes, mut ranks) = (vec![], vec![]);
    for _ in 0..PASSES {
        routes = vec![vec![]; round.starts.len()];
        let mut order = crew.to_vec();
        bisect(round, &mut order, round.all().collect(), &weights, &mut routes);
        ranks = border_ranks(round, &order, &routes, flow);
        for (carriage, own) in routes.iter_mut().enumerate() {
            route::order(round, carriage, own, &ranks, watch);
            let lead = own.first().map_or(0.0, |&first| round.cost(carriage, None, first) / own.len() as f64);
            own.iter().for_each(|&task| weights[task] = lead);
            own.windows(2).for_each(|pair| weights[pair[1]] += round.cost(carriage, Some(pair[0]), pair[1]));
        }
        if watch.is_out_of_time() {
            return routes;
        }
    }
    exchange::level(round, crew, &mut routes, &mut ranks);
    routes.iter_mut().enumerate().for_each(|(carriage, own)| route::improve(round, carriage, own, &ranks, watch));
    routes
}

/// The axis along which points are furthest apart.
pub(super) fn widest(points: impl Iterator<Item = Point>) -> usize {
    let bounds = points.fold(Bounds::EMPTY, |all, point| all.union(&Bounds::between(point, point)));
    (bounds.max - bounds.min).imax()
}

/// Halves the carriages along the line of their homes, and the tasks with them. Leaves `crew` in that order.
fn bisect(round: &Round, crew: &mut [usize], mut tasks: Vec<usize>, weights: &[f64], routes: &mut Routes) {
    if let [only] = crew {
        tasks.sort_unstable();
        routes[*only] = tasks;
        return;
    }
    let home = |carriage: usize| round.outline.crew.arms[carriage].config.home();
    let axis = widest(crew.iter().map(|&carriage| home(carriage)));
    crew.sort_by(|&a, &b| home(a)[axis].total_cmp(&home(b)[axis]));
    let share = (crew.len() / 2) as f64 / crew.len() as f64;
    let (low, high) = crew.split_at_mut(crew.len() / 2);
    let is_able = |side: &[usize], task: usize| side.iter().any(|&carriage| round.can(carriage, task));
    // Those that only the low side can do come first, and those that only the high side can do last.
    let place = |task: usize| {
        let at = round.task(task).entry;
        (
            i8::from(!is_able(low, task)) - i8::from(!is_able(high, task)),
            at[axis],
            at[(axis + 1) % 3],
            at[(axis + 2) % 3],
        )
    };
    tasks.sort_by(|&a, &b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mut room = share * tasks.iter().map(|&task| weights[task]).sum::<f64>();
    let (below, above) = tasks.into_iter().partition(|&task| {
        let fits = room > weights[task] / 2.0;
        room -= weights[task];
        is_able(low, task) && (fits || !is_able(high, task))
    });
    bisect(round, low, below, weights, routes);
    bisect(round, high, above, weights, routes);
}

/// For each task, whether it is done early (0), in the middle (1) or late (2), by the neighbour that it borders on.
fn border_ranks(round: &Round, crew: &[usize], routes: &Routes, flow: Flow) -> Vec<u8> {
    let mut ranks = vec![1; round.tasks.len()];
    if flow == Flow::Free {
        return ranks;
    }
    let claims = |&own: &usize| routes[own].iter().map(|&task| Claim::new(round.sweeps(own, task), 0..1, 0)).collect();
    let claims: Vec<Vec<Claim>> = crew.iter().map(claims).collect();
    let indexes: Vec<_> = claims.iter().map(|claims| Index::new(claims, round.outline.cell.clearance)).collect();
    for (place, &own) in crew.iter().enumerate() {
        for (claim, &task) in claims[place].iter().zip(&routes[own]) {
            if let Some(other) = (0..crew.len()).find(|&other| other != place && indexes[other].meets(claim)) {
                ranks[task] = if (other < place) == (flow == Flow::Up) { 0 } else { 2 };
            }
        }
    }
    ranks
}
