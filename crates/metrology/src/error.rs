//! Why geometry gives no answer.

/// A reason for which no trustworthy number exists. The caller adds the feature's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are fewer points than the shape has unknowns.
    #[error("a {shape} needs at least {needed} points, but there are {found}")]
    TooFewPoints {
        /// The name of the shape.
        shape: &'static str,
        /// The least number that can fix it.
        needed: usize,
        /// The number given.
        found: usize,
    },
    /// The input does not fix the answer; the text says how.
    #[error("{0}")]
    Degenerate(&'static str),
    /// The iteration did not settle.
    #[error("the fit does not converge; check that the points lie on this kind of shape and cover enough of it")]
    NoConvergence,
    /// The operation has no meaning for this kind of shape; the text says what is needed.
    #[error("{0}")]
    Unsuitable(&'static str),
}
