//! Convergence of the discrete methods.
