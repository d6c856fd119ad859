//! Least squares under inequalities, by Goldfarb and Idnani's dual method.

use nalgebra::SVector;

use super::least_squares::Linearised;
use super::{MAX_UNKNOWNS, Model, Unknowns};
use crate::Error;

/// The problem is made linear at most this often. Two rounds are usual.
const MOST_ROUNDS: usize = 30;
/// A step that is shorter than this, in millimetres, ends the search.
const SETTLED: f64 = 1e-6;
/// A constraint that is broken by less than this is kept.
const KEPT: f64 = 1e-10;
/// Each constraint that joins raises the cost, so only rounding can make the method need this many.
const MOST_JOINS: usize = 200;
/// A normal that stands out of the span of the others by less than this share of its length lies in that span.
const DEPENDENT: f64 = 1e-7;
/// The constraints are split into this many runs, and the worst of each run is kept in view.
const RUNS: usize = 128;

type Column = SVector<f64, MAX_UNKNOWNS>;
/// A value that must not be positive, and its derivatives.
type Constraint = (f64, Unknowns);

/// A constraint that holds with equality, in coordinates in which the cost is the squared length.
struct Tight {
    normal: Column,
    multiplier: f64,
}

/// The least sum of squares near `model` that keeps its constraints.
pub(crate) fn constrained_least_squares<M: Model>(mut model: M) -> Result<M, Error> {
    let mut constraints = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let here = Linearised::at(&model).ok_or(Error::NoConvergence)?;
        constraints.clear();
        model.constraints(|value, derivatives| constraints.push((value, *derivatives)));
        let step = best_step(&here, &constraints);
        model = model.stepped(&step.into());
        if step.amax() < SETTLED {
            break;
        }
    }
    Ok(model)
}

/// Starts from the free optimum, and lets the worst broken constraint join until none is broken.
fn best_step(here: &Linearised, constraints: &[Constraint]) -> Column {
    let (mut step, whitening) = (Column::from(here.free_step()), here.whitening());
    let mut tight: Vec<Tight> = Vec::new();
    // A scan is gone through only when none is broken of the few that have stood out so far.
    let mut suspects: Vec<Constraint> = Vec::new();
    for _ in 0..MOST_JOINS {
        let unknowns: Unknowns = step.into();
        if worst_broken(&suspects, &unknowns).is_none() {
            let runs = constraints.chunks(constraints.len().div_ceil(RUNS).max(1));
            suspects.extend(runs.filter_map(|run| worst_broken(run, &unknowns)).map(|(_, constraint)| *constraint));
        }
        let Some((excess, (_, derivatives))) = worst_broken(&suspects, &unknowns) else { break };
        let Some(moved) = join(&mut tight, whitening.tr_mul(&Column::from(*derivatives)), excess) else { break };
        step += whitening * moved;
    }
    step
}

/// The constraint that `step` breaks most, and by how much.
fn worst_broken<'a>(constraints: &'a [Constraint], step: &Unknowns) -> Option<(f64, &'a Constraint)> {
    let (mut greatest, mut worst) = (KEPT, None);
    for constraint @ (value, derivatives) in constraints {
        let excess = value + derivatives.iter().zip(step).map(|(rate, x)| rate * x).sum::<f64>();
        if excess > greatest {
            (greatest, worst) = (excess, Some(constraint));
        }
    }
    worst.map(|constraint| (greatest, constraint))
}

/// Makes a broken constraint tight, releasing those that it relieves, and gives the move. `None` if it cannot be kept.
fn join(tight: &mut Vec<Tight>, normal: Column, mut excess: f64) -> Option<Column> {
    let (mut moved, mut multiplier) = (Column::zeros(), 0.0);
    loop {
        let (shares, outside) = resolve(&normal, tight);
        let is_independent = tight.len() < MAX_UNKNOWNS && outside.norm() > DEPENDENT * normal.norm();
        let full = if is_independent { excess / outside.norm_squared() } else { f64::INFINITY };
        let relieved = (0..tight.len()).filter(|&k| shares[k] > 0.0).map(|k| (tight[k].multiplier / shares[k], k));
        let first_relieved = relieved.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(length, _)| *length < full);
        let length = first_relieved.map_or(full, |(length, _)| length);
        if !length.is_finite() {
            return None;
        }
        if is_independent {
            moved -= outside * length;
            excess -= outside.norm_squared() * length;
        }
        multiplier += length;
        for (other, share) in tight.iter_mut().zip(&shares) {
            other.multiplier -= length * share;
        }
        let Some((_, released)) = first_relieved else {
            tight.push(Tight { normal, multiplier });
            return Some(moved);
        };
        tight.remove(released);
    }
}

/// `normal` as a sum of shares of the tight normals, and a part that is square to them all.
fn resolve(normal: &Column, tight: &[Tight]) -> (Column, Column) {
    // Gram-Schmidt: each axis, and the shares of the tight normals that make it.
    let mut axes: Vec<(Column, Column)> = Vec::with_capacity(tight.len());
    let split = |vector: &Column, axes: &[(Column, Column)]| {
        let (mut shares, mut rest) = (Column::zeros(), *vector);
        for (axis, made_of) in axes {
            let along = axis.dot(&rest);
            shares += made_of * along;
            rest -= axis * along;
        }
        (shares, rest)
    };
    for (k, other) in tight.iter().enumerate() {
        let (shares, rest) = split(&other.normal, &axes);
        axes.push((rest / rest.norm(), (Column::ith(k, 1.0) - shares) / rest.norm()));
    }
    split(normal, &axes)
}
