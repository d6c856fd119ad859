//! The optimisers, and the description of a problem that they share.

mod constrained;
mod least_squares;
mod minimax;
mod simplex;

pub(crate) use constrained::constrained_least_squares;
pub use least_squares::linear_least_squares;
pub(crate) use least_squares::{Linearised, least_squares, sum_of_squares};
pub(crate) use minimax::{Goal, minimax, towards_minimax};

/// The most unknowns that a problem may have.
pub(crate) const MAX_UNKNOWNS: usize = 9;

/// One number for each unknown. Those beyond the problem's count are zero.
pub(crate) type Unknowns = [f64; MAX_UNKNOWNS];

/// A candidate solution, which can say how wrong it is and take a step.
///
/// Unknowns are scaled so that a unit step moves the geometry by about a millimetre.
pub(crate) trait Model: Sized {
    /// The number of unknowns.
    fn unknowns(&self) -> usize;

    /// The length against which rounding errors in the residuals are judged.
    fn scale(&self) -> f64;

    /// Visits each residual with its derivatives.
    fn residuals(&self, visit: impl FnMut(f64, &Unknowns));

    /// Visits each quantity that [`minimax`] and [`constrained_least_squares`] must keep at or below zero, with its derivatives.
    fn constraints(&self, _visit: impl FnMut(f64, &Unknowns)) {}

    /// The candidate that lies `step` away.
    fn stepped(&self, step: &Unknowns) -> Self;

    /// The problem made linear where it is.
    fn linearised(&self) -> Option<Linearised> {
        Linearised::at(self)
    }
}
