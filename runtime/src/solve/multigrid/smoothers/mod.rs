//! Smoothers, which remove the part of the error that a coarser level cannot represent.

mod chebyshev;
mod gauss_seidel;
mod lines;

pub use chebyshev::{Chebyshev, Product};
pub use gauss_seidel::GaussSeidel;
pub use lines::{LineSolver, joins_nodes};

/// Smoothing before and after a coarse correction. The two halves are each other's transposes, so that a cycle is
/// symmetric.
pub trait Smoother: Send + Sync {
    /// Sets `x` to a first guess at the solution, and `residual` to what that leaves of `rhs`.
    fn before(&mut self, rhs: &[f64], x: &mut [f64], residual: &mut [f64]);

    /// Improves `x`, and overwrites `scratch`.
    fn after(&mut self, rhs: &[f64], x: &mut [f64], scratch: &mut [f64]);
}
