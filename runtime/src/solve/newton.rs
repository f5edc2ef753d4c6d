//! Newton's method with a line search.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::vectors::{add_scaled, scale};
use super::{Automatic, Krylov, System};
use crate::assembly::Matrix;
use crate::space::{Constraints, Element, Field};
use crate::{Error, ErrorKind, Result};

/// How often the line search halves a step.
const MAX_HALVINGS: i32 = 20;

/// Solves `residual(field) = 0`. It keeps the Jacobian's pattern and analysis from one solve to the next.
pub struct Newton {
    tolerance: f64,
    max_iterations: usize,
    jacobian: Matrix,
    solver: Linear,
}

// Every iteration prepares its preconditioner afresh.
impl UnwindSafe for Newton {}
impl RefUnwindSafe for Newton {}

enum Linear {
    Automatic(Box<Automatic>),
    Chosen(Krylov),
}

impl Linear {
    fn solve(&mut self, system: &System, vector: &mut [f64]) -> Result<()> {
        match self {
            Self::Automatic(solver) => solver.solve(system, vector),
            Self::Chosen(solver) => {
                solver.prepare(system)?;
                solver.solve_prepared(system, vector).map(drop)
            }
        }
    }
}

impl Default for Newton {
    fn default() -> Self {
        Self::new()
    }
}

impl Newton {
    /// A solver with a tolerance of 1e-10 and at most 50 iterations.
    pub fn new() -> Self {
        Self {
            tolerance: 1e-10,
            max_iterations: 50,
            jacobian: Matrix::default(),
            solver: Linear::Automatic(Box::default()),
        }
    }

    /// Stops when the residual has fallen by this factor, or a step is this fraction of the field.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Gives up after so many iterations.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Takes each step with this solver, or with GMRES and this [`Preconditioner`](crate::Preconditioner).
    /// The default chooses as [`solve`](crate::solve()) does.
    #[must_use]
    pub fn solver(self, solver: impl Into<Krylov>) -> Self {
        Self { solver: Linear::Chosen(solver.into()), ..self }
    }

    /// Starts from `field`, which need not obey the constraints yet, and leaves the last iterate there.
    /// Returns the norm of the residual before the first iteration and after each.
    pub fn solve<E: Element>(
        &mut self,
        field: &mut Field<E>,
        constraints: &Constraints,
        mut residual: impl FnMut(&Field<E>) -> Result<Vec<f64>>,
        mut jacobian: impl FnMut(&Field<E>, &mut Matrix) -> Result<()>,
    ) -> Result<Vec<f64>> {
        constraints.check_field(field)?;
        let (mut current, mut norms) = (residual(field)?, Vec::new());
        field.space().check_len(current.len(), "the residual")?;
        if !constraints.free_norm(&current).is_finite() {
            return Err(Error::invalid(
                "the residual is not finite at the first guess; start from a field for which the form is defined",
            ));
        }
        let failure = |cause: String| {
            Err(Error::new(
                ErrorKind::NotConverged,
                format!("Newton's method {cause}; try a smaller load or time step"),
            ))
        };
        for _ in 0..self.max_iterations {
            // Moving the boundary alone could turn cells inside out, so its move is part of the step.
            let (start, mut step) = (field.values().to_vec(), field.values().to_vec());
            constraints.impose(&mut step);
            let is_admissible = field.space().mesh().communicator().max(f64::from(step != start)) == 0.0;
            add_scaled(&mut step, -1.0, &start);
            jacobian(field, &mut self.jacobian)?;
            let system = System::of(&self.jacobian, constraints)?;
            self.jacobian.add_product(1.0, &step, &mut current);
            scale(&mut current, -1.0);
            let before = constraints.free_norm(&current);
            norms.extend(norms.is_empty().then_some(before));
            self.solver.solve(&system, &mut current)?;
            add_scaled(&mut step, 1.0, &current);
            let is_last = field.space().norm(&step) <= self.tolerance * field.space().norm(&start);

            let mut accepted = None;
            for length in (0..=MAX_HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
                field.values_mut().copy_from_slice(&start);
                add_scaled(field.values_mut(), length, &step);
                if length == 1.0 {
                    constraints.impose(field.values_mut());
                }
                current = residual(field)?;
                let after = constraints.free_norm(&current);
                if after <= (1.0 - 1e-4 * length) * before
                    || (after.is_finite() && (is_last || !is_admissible))
                {
                    accepted = Some((after, is_admissible || length == 1.0));
                    break;
                }
            }
            let Some((after, is_admissible)) = accepted else {
                field.values_mut().copy_from_slice(&start);
                return failure(format!("found no step that lowers the residual below {before:.2e}"));
            };
            norms.push(after);
            if is_admissible && (is_last || after <= self.tolerance * norms[0]) {
                return Ok(norms);
            }
        }
        failure(format!("did not converge in {} iterations", self.max_iterations))
    }
}

impl std::fmt::Debug for Newton {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Newton").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}
