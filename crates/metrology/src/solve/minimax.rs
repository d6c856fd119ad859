//! Chebyshev problems, as a sequence of linear programs inside a trust region.

use super::simplex::{HalfSpace, MAX_VARIABLES, Simplex, Variables};
use super::{MAX_UNKNOWNS, Model, Unknowns};
use crate::Error;

/// Progress is reviewed after this many steps, up to this many times.
const STEPS_PER_REVIEW: usize = 25;
const REVIEWS: i32 = 18;
/// What a millimetre of broken constraint costs, in millimetres of the goal. Any weight above the constraints' leverage
/// gives the exact constrained optimum, but a heavy one makes steps short, so they are tried in turn.
const PENALTIES: [f64; 4] = [3.0, 30.0, 300.0, 3000.0];
/// A constraint that is broken by less than this is kept.
const KEPT: f64 = 1e-8;
/// One that is broken by more than this, in millimetres, would change a result.
const STRAYED: f64 = 1e-6;
/// The rows are split into about this many runs, and the worst of each run joins the linear program in one round.
const RUNS: usize = 48;

/// What is to be made as small as possible.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The greatest residual.
    Peak,
    /// The depth of the least residual below zero.
    Valley,
    /// The greatest residual less the least.
    Range,
}

/// The three bounds that follow the unknowns in the linear program.
const PEAK: usize = 0;
const VALLEY: usize = 1;
const BREACH: usize = 2;

impl Goal {
    /// The weight of each bound in the cost.
    fn weights(self, penalty: f64) -> [f64; 3] {
        [f64::from(self != Self::Valley), f64::from(self != Self::Peak), penalty]
    }
}

/// The residuals and constraints of one candidate, each row being a value and then its derivatives.
struct Rows {
    unknowns: usize,
    residuals: Vec<f64>,
    constraints: Vec<f64>,
    /// The present value of each bound.
    bounds: [f64; 3],
}

impl Rows {
    fn of(model: &impl Model) -> Self {
        let unknowns = model.unknowns();
        let (mut residuals, mut constraints) = (Vec::new(), Vec::new());
        let mut bounds = [f64::NEG_INFINITY, f64::NEG_INFINITY, 0.0];
        model.residuals(|value, derivatives| {
            bounds[PEAK] = bounds[PEAK].max(value);
            bounds[VALLEY] = bounds[VALLEY].max(-value);
            residuals.push(value);
            residuals.extend_from_slice(&derivatives[..unknowns]);
        });
        model.constraints(|value, derivatives| {
            bounds[BREACH] = bounds[BREACH].max(value);
            constraints.push(value);
            constraints.extend_from_slice(&derivatives[..unknowns]);
        });
        Self { unknowns, residuals, constraints, bounds }
    }

    fn cost(&self, weights: [f64; 3]) -> f64 {
        weights.iter().zip(self.bounds).map(|(weight, bound)| weight * bound).sum()
    }

    /// The best step of at most `radius` in each unknown for the linear problem, and the gain that it promises.
    ///
    /// The variables are the step and the change in each bound, in units of `radius`.
    fn best_step(&self, weights: [f64; 3], radius: f64) -> Option<(Unknowns, f64)> {
        const FAR: f64 = 1e4;
        let n = self.unknowns;
        let mut cost = [0.0; MAX_VARIABLES];
        cost[n..n + 3].copy_from_slice(&weights);
        let mut limits = vec![(-1.0, 1.0); n];
        limits.extend([(-FAR, FAR), (-FAR, FAR), ((-self.bounds[BREACH] / radius).max(-FAR), FAR)]);
        let mut simplex = Simplex::in_box(cost, &limits);
        loop {
            let bounded = (0..3).filter(|&bound| weights[bound] > 0.0);
            let cuts: Vec<_> = bounded.flat_map(|bound| self.cuts(bound, &simplex.vertex, radius)).collect();
            if cuts.is_empty() {
                break;
            }
            simplex.restrict(cuts.into_iter(), 1e-11).then_some(())?;
        }
        let mut step = [0.0; MAX_UNKNOWNS];
        step.iter_mut().zip(&simplex.vertex[..n]).for_each(|(step, x)| *step = x * radius);
        Some((step, -radius * weights.iter().zip(&simplex.vertex[n..]).map(|(w, x)| w * x).sum::<f64>()))
    }

    /// The rows that stand furthest beyond `bound` at `vertex`.
    fn cuts(&self, bound: usize, vertex: &Variables, radius: f64) -> Vec<HalfSpace> {
        let n = self.unknowns;
        let rows = if bound == BREACH { &self.constraints } else { &self.residuals };
        let sign = if bound == VALLEY { -1.0 } else { 1.0 };
        let slack = |row: &[f64]| (self.bounds[bound] - sign * row[0]) / radius;
        let excess = |row: &[f64]| {
            sign * row[1..].iter().zip(vertex).map(|(d, x)| d * x).sum::<f64>() - vertex[n + bound] - slack(row)
        };
        let run = (rows.len() / (n + 1)).div_ceil(RUNS).max(1) * (n + 1);
        let worst_of_each_run = rows.chunks(run).filter_map(|run| {
            let broken = run.chunks_exact(n + 1).map(|row| (excess(row), row)).filter(|(excess, _)| *excess > 1e-10);
            broken.max_by(|a, b| a.0.total_cmp(&b.0))
        });
        worst_of_each_run
            .map(|(_, row)| {
                let mut normal = [0.0; MAX_VARIABLES];
                normal.iter_mut().zip(&row[1..]).for_each(|(x, d)| *x = sign * d);
                normal[n + bound] = -1.0;
                HalfSpace { normal, bound: slack(row) }
            })
            .collect()
    }
}

/// The local optimum of `goal` downhill from `model` that keeps the model's constraints, and the goal's value there.
///
/// Where the constraints cannot all be kept, they are broken as little as possible.
pub(crate) fn minimax<M: Model>(model: M, goal: Goal) -> Result<(M, f64), Error> {
    let Search { model, rows, is_settled } = search(model, goal);
    if is_settled { Ok((model, rows.cost(goal.weights(0.0)))) } else { Err(Error::NoConvergence) }
}

/// As [`minimax`], where any candidate that keeps the constraints is a safe answer: the best that was reached.
pub(crate) fn towards_minimax<M: Model + Copy>(start: M, goal: Goal) -> M {
    let Search { model, rows, .. } = search(start, goal);
    let has_strayed = rows.bounds[BREACH] > STRAYED && rows.bounds[BREACH] > Rows::of(&start).bounds[BREACH];
    if has_strayed { start } else { model }
}

/// Where a search has ended.
struct Search<M> {
    model: M,
    rows: Rows,
    is_settled: bool,
}

fn search<M: Model>(model: M, goal: Goal) -> Search<M> {
    let mut search = Search { rows: Rows::of(&model), model, is_settled: false };
    for penalty in PENALTIES {
        search.is_settled = descend(&mut search.model, &mut search.rows, goal.weights(penalty)).is_ok();
        if search.rows.bounds[BREACH] < KEPT {
            break;
        }
    }
    search
}

fn descend<M: Model>(model: &mut M, rows: &mut Rows, weights: [f64; 3]) -> Result<(), Error> {
    if !rows.cost(weights).is_finite() {
        return Err(Error::NoConvergence);
    }
    let precision = 1e-14 * model.scale();
    let mut radius = rows.bounds.iter().map(|bound| bound.abs()).sum::<f64>().max(1e5 * precision);
    for review in 0..REVIEWS {
        let before = rows.cost(weights);
        for _ in 0..STEPS_PER_REVIEW {
            let (step, promised) = rows.best_step(weights, radius).ok_or(Error::NoConvergence)?;
            if promised <= precision.max(1e-9 * radius) {
                return Ok(());
            }
            let candidate = model.stepped(&step);
            let there = Rows::of(&candidate);
            let kept = (rows.cost(weights) - there.cost(weights)) / promised;
            let length = step.iter().fold(0.0, |most, x| x.abs().max(most));
            if kept > 0.0 {
                (*model, *rows) = (candidate, there);
            }
            if kept > 0.75 {
                radius = radius.max(2.5 * length);
            } else if kept < 0.25 || kept.is_nan() {
                radius = length / 4.0;
            }
        }
        // Where fewer points touch than there are unknowns, the optimum is smooth and the steps only creep up to it.
        // Ever less is asked of them, down to a nanometre in a review.
        if before - rows.cost(weights) < 1e-6 * 2f64.powi(review + 1 - REVIEWS) {
            return Ok(());
        }
    }
    Err(Error::NoConvergence)
}
