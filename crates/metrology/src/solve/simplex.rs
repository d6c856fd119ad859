//! Linear programs with a handful of variables and any number of constraints, by the dual simplex method.

use super::MAX_UNKNOWNS;

/// The unknowns of a problem and up to three bounds on its residuals.
pub(super) const MAX_VARIABLES: usize = MAX_UNKNOWNS + 3;
const MAX_PIVOTS: usize = 2000;

pub(super) type Variables = [f64; MAX_VARIABLES];

/// `normal . x <= bound`.
#[derive(Clone, Copy)]
pub(super) struct HalfSpace {
    pub(super) normal: Variables,
    pub(super) bound: f64,
}

fn dot(a: &Variables, b: &Variables) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The vertex that minimises `cost . x` over the constraints met so far.
pub(super) struct Simplex {
    cost: Variables,
    constraints: Vec<HalfSpace>,
    /// For each constraint that is tight at the vertex, the edge along which it alone changes, by one.
    edges: Vec<Variables>,
    pub(super) vertex: Variables,
}

impl Simplex {
    /// Starts at the best corner of the box whose sides are `limits`, one (low, high) for each variable.
    pub(super) fn in_box(cost: Variables, limits: &[(f64, f64)]) -> Self {
        let mut simplex = Self { cost, constraints: Vec::new(), edges: Vec::new(), vertex: [0.0; MAX_VARIABLES] };
        for (k, &(low, high)) in limits.iter().enumerate() {
            let unit = |sign| std::array::from_fn(|j| if j == k { sign } else { 0.0 });
            simplex.constraints.push(HalfSpace { normal: unit(-1.0), bound: -low });
            simplex.constraints.push(HalfSpace { normal: unit(1.0), bound: high });
            let (sign, corner) = if cost[k] < 0.0 { (1.0, high) } else { (-1.0, low) };
            simplex.edges.push(unit(sign));
            simplex.vertex[k] = corner;
        }
        simplex
    }

    /// Adds constraints and moves to the new optimum, within `tolerance`. False if there is none.
    pub(super) fn restrict(&mut self, more: impl Iterator<Item = HalfSpace>, tolerance: f64) -> bool {
        self.constraints.extend(more);
        for _ in 0..MAX_PIVOTS {
            let excesses = self.constraints.iter().map(|c| (dot(&c.normal, &self.vertex) - c.bound, c));
            match excesses.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((excess, &worst)) if excess > tolerance => {
                    if !self.pivot(&worst.normal, excess) {
                        return false;
                    }
                }
                _ => return true,
            }
        }
        false
    }

    /// Makes the constraint with `normal` tight, leaving along the edge that raises the cost least.
    fn pivot(&mut self, normal: &Variables, excess: f64) -> bool {
        let rates: Vec<f64> = self.edges.iter().map(|edge| dot(normal, edge)).collect();
        let least_rate = 1e-10 * rates.iter().fold(0.0, |most, rate| rate.abs().max(most));
        let price = |k: usize| (-dot(&self.cost, &self.edges[k])).max(0.0) / rates[k];
        let usable = (0..rates.len()).filter(|&k| rates[k] > least_rate);
        // Of the edges that cost about the same the steepest is taken, which keeps the basis well conditioned.
        let cheapest = usable.clone().map(|k| price(k) + 1e-13 / rates[k]).fold(f64::INFINITY, f64::min);
        let Some(leaving) = usable.filter(|&k| price(k) <= cheapest).max_by(|&a, &b| rates[a].total_cmp(&rates[b]))
        else {
            return false;
        };
        let edge = self.edges[leaving].map(|x| x / rates[leaving]);
        self.vertex.iter_mut().zip(&edge).for_each(|(x, e)| *x -= excess * e);
        for (other, rate) in self.edges.iter_mut().zip(&rates) {
            other.iter_mut().zip(&edge).for_each(|(x, e)| *x -= rate * e);
        }
        self.edges[leaving] = edge;
        true
    }
}
