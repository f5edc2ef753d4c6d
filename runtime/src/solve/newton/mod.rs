//! Newton's method: for one field from its forms, or for any problem that finds its own steps.

mod bounds;
mod field;
mod iteration;
mod linear;
mod problem;
mod residual;
mod stopping;
mod weights;

use super::krylov::Krylov;
use crate::Result;
use crate::assembly::Matrix;
use crate::space::{AnyField, Constraints, Element, Field};
use bounds::{Bounds, Limits};
use field::{FieldProblem, Progress};
use linear::Linear;
pub use problem::{Descent, NonlinearProblem, Proposal, Reached, Request};
pub use residual::Residual;

/// Solves `residual(field) = 0`. It keeps the Jacobian's pattern and analysis from one solve to the next.
pub struct Newton {
    tolerance: f64,
    max_iterations: usize,
    jacobian: Matrix,
    solver: Linear,
    limits: Limits,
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
            limits: Limits::default(),
        }
    }

    /// Stops when a step is this fraction of each member of the field, and of each component of a vector of a stated
    /// length. It stops sooner if the residual has fallen by this factor, and so fast that the next step would be that
    /// small. Each equation counts relative to the size of its terms, so neither test depends on units.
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

    /// Keeps each unknown at or above that of a field, which may be −∞. Where a bound holds an unknown, it takes the
    /// place of its equation, as in contact with an obstacle. The forms are never evaluated out of bounds.
    #[must_use]
    pub fn at_least<E>(mut self, bound: &Field<E>) -> Self {
        self.limits.lower = Some(AnyField::clone(bound));
        self
    }

    /// Keeps each unknown at or below that of a field, as [`at_least`](Self::at_least) keeps it above one.
    #[must_use]
    pub fn at_most<E>(mut self, bound: &Field<E>) -> Self {
        self.limits.upper = Some(AnyField::clone(bound));
        self
    }

    /// Like [`solve`](Self::solve), from a residual form with its inputs, which its Jacobian takes too. The form's own
    /// unknown is the first guess. Returns the solution and the norms.
    pub fn solve_form<R: Residual>(
        &mut self,
        form: &R,
        constraints: &Constraints,
    ) -> Result<(Field<R::Element>, Vec<f64>)> {
        let mut field = form.guess().clone();
        let residual = |field: &_| form.residual_at(field);
        let norms =
            self.solve(&mut field, constraints, residual, |field, matrix| form.jacobian_at(field, matrix))?;
        Ok((field, norms))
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
        let bounds = Bounds::new(&self.limits, constraints)?;
        let bounds = bounds.as_ref();
        if let Some(bounds) = bounds {
            bounds.clamp(field.values_mut());
        }
        let kept = (&mut self.jacobian, &mut self.solver);
        let progress = Progress::new(constraints, bounds, kept, residual(field)?)?;
        let mut problem = FieldProblem { field, residual: &mut residual, jacobian: &mut jacobian, progress };
        iteration::iterate(&mut problem, self.tolerance, self.max_iterations)?;
        Ok(problem.progress.norms)
    }

    /// Iterates on a problem that finds its own steps. Of this solver it takes only the tolerance and the limit on
    /// iterations.
    pub fn solve_problem<P: NonlinearProblem>(&self, problem: &mut P) -> Result<(), P::Error> {
        iteration::iterate(problem, self.tolerance, self.max_iterations)
    }
}

impl std::fmt::Debug for Newton {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Newton").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}
