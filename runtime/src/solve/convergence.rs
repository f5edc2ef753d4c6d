//! The outcome of an iterative solve.

/// How a solve ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use = "the solve may not have converged"]
pub struct Convergence {
    /// Whether the estimated error is within what was allowed.
    pub converged: bool,
    /// Applications of the preconditioner.
    pub iterations: usize,
    /// The last estimate of the error as a fraction of the first.
    pub reduction: f64,
}
