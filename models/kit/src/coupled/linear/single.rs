//! Solves with the matrices of a single field to a relative error: for a projection, or for the constants of cells.

use poroform::{Constraints, DirectSolver, LinearProblem, Matrix, System};

use super::method::Method;
use super::solver::{MAX_ITERATIONS, stalled};
use crate::coupled::unknown::Layout;
use crate::coupled::vectors::add_scaled;
use crate::error::Result;

/// An operator, with the share of its solution that may be wrong.
pub struct Relative<'a> {
    pub layout: &'a Layout,
    pub product: &'a dyn Fn(&[f64], &mut [f64]),
    pub error: f64,
}

impl LinearProblem for Relative<'_> {
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        (self.product)(x, y);
    }

    fn allowed_errors(&self, first: &[f64]) -> Vec<f64> {
        vec![self.error * self.layout.root_mean_square(first)]
    }
}

/// Collective. The unknowns of a field that solve `mass * x = load`.
pub fn project(
    (layout, field): (&Layout, usize),
    method: Method,
    constraints: &Constraints,
    (mass, load): (&Matrix, &[f64]),
) -> Result<Vec<f64>> {
    let system = System::of(mass, constraints)?;
    let mut krylov = method.for_one(layout, field, "projection_", DirectSolver::symmetric());
    krylov.prepare(&system)?;
    let problem = Relative { layout, product: &|x, y| system.apply(x, y), error: 1e-8 };
    let mut values = vec![0.0; load.len()];
    // The second pass removes the round-off that the nearly dependent parts of EG magnify.
    for _ in 0..2 {
        let mut correction = load.to_vec();
        mass.add_product(-1.0, &values, &mut correction);
        let outcome = krylov.solve_problem(&problem, &mut correction, MAX_ITERATIONS)?;
        if !outcome.converged {
            return Err(stalled(outcome));
        }
        add_scaled(&mut values, 1.0, &correction);
        constraints.recentre(&mut values);
    }
    Ok(values)
}
